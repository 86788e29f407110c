"""Tests on the residuals of an error-correction regression."""

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.hypothesis import LEVELS, HypothesisTest
from ..core.linalg import orthonormal
from ._ardl_kernels import recursive_residuals


def _basis(*blocks: FloatArray) -> FloatArray:
    return orthonormal(np.column_stack(blocks))


def _chi_squared(name: str, null: str, stat: float, df: int, form: str = "") -> HypothesisTest:
    from scipy import stats

    method = f"{form}chi-squared({df})"
    return HypothesisTest._from_distribution(
        stat, stats.chi2(df), name=name, null_hypothesis=null, method=method
    )


def _added_terms(
    name: str, null: str, resid: FloatArray, design: FloatArray, added: FloatArray, robust: bool
) -> HypothesisTest:
    """Score test that ``added`` does not belong in the regression; robust is Wooldridge's form."""
    new = _basis(design, added)[:, design.shape[1] :]
    if robust:
        stat = np.sum(_basis(new * resid[:, None]).sum(axis=0) ** 2)
    else:
        stat = len(resid) * np.sum((resid @ new) ** 2) / (resid @ resid)
    form = "heteroskedasticity-robust LM, " if robust else "textbook LM, "
    return _chi_squared(name, null, stat, new.shape[1], form)


def cusum_path(target: pd.Series, design: pd.DataFrame) -> pd.DataFrame:
    """Return the CUSUM of recursive residuals with Brown, Durbin and Evans's 5% lines."""
    table = np.column_stack([design, target])
    errors = recursive_residuals(np.ascontiguousarray(table / np.linalg.norm(table, axis=0)))
    kept = pd.Series(errors, index=target.index).dropna()
    line = _cusum_critical(0.05) * (len(kept) + 2 * np.arange(1, len(kept) + 1)) / len(kept) ** 0.5
    return pd.DataFrame({"cusum": kept.cumsum() / kept.std(), "lower": -line, "upper": line})


def _cusum_pvalue(stat: float) -> float:
    """Return the chance that Brownian motion on [0, 1] crosses either line ±stat (1 + 2r)."""
    from scipy.special import ndtr

    j = np.arange(1, 50)
    mass = ndtr((2 * j + 3) * stat) - ndtr((2 * j - 3) * stat)
    reflections = (-1.0) ** (j + 1) * np.exp(-4 * (j * stat) ** 2) * mass
    return 1.0 if stat < 0.1 else float(min(1.0, 2 * (ndtr(-3 * stat) + reflections.sum())))


def _cusum_critical(level: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(lambda stat: _cusum_pvalue(stat) - level, 0.5, 2.0))


def residual_tests(
    target: pd.Series, design: pd.DataFrame, residuals: pd.Series, lags: int, robust: bool
) -> dict[str, HypothesisTest]:
    """Test for serial correlation, heteroskedasticity, normality, linearity and stability."""
    columns, resid = design.to_numpy(), residuals.to_numpy() / residuals.std()
    nobs = len(resid)
    past = np.column_stack([np.append(np.zeros(j), resid[:-j]) for j in range(1, lags + 1)])
    fitted = (target - residuals).to_numpy() / target.std()
    powers = np.column_stack([fitted**2, fitted**3])
    squares = resid**2 - np.mean(resid**2)
    drivers = _basis(np.ones(nobs), columns)
    spread = nobs * np.sum((squares @ drivers) ** 2) / (squares @ squares)
    z = (resid - resid.mean()) / resid.std()
    shape = nobs * (np.mean(z**3) ** 2 / 6 + (np.mean(z**4) - 3) ** 2 / 24)
    path = cusum_path(target, design)
    crossing = float((path["cusum"].abs() / path["upper"]).max()) * _cusum_critical(0.05)
    serial = f"no serial correlation up to lag {lags}"
    return {
        "serial_correlation": _added_terms("Breusch-Godfrey", serial, resid, columns, past, robust),
        "heteroskedasticity": _chi_squared(
            "Breusch-Pagan", "constant error variance", spread, drivers.shape[1] - 1
        ),
        "normality": _chi_squared("Jarque-Bera", "normal errors", shape, 2),
        "reset": _added_terms("RESET", "a linear model", resid, columns, powers, robust),
        "cusum": HypothesisTest(
            name="CUSUM",
            stat=crossing,
            pvalue=_cusum_pvalue(crossing),
            critical_values={level: _cusum_critical(level) for level in LEVELS},
            null_hypothesis="stable coefficients",
            method="Brownian boundary crossing, which assumes a constant error variance",
        ),
    }
