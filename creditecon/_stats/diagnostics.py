"""Tests on the residuals of a regression, from statsmodels where it has the form we need."""

import numpy as np

from ..core.arrays import FloatArray
from ..core.hypothesis import HypothesisTest
from ..core.linalg import orthonormal
from .autoregression import lagged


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
    new = orthonormal(np.hstack([design, added]))[:, design.shape[1] :]
    if robust:
        stat = np.sum(orthonormal(new * resid[:, None]).sum(axis=0) ** 2)
    else:
        stat = len(resid) * np.sum((resid @ new) ** 2) / (resid @ resid)
    form = "heteroskedasticity-robust LM, " if robust else "textbook LM, "
    return _chi_squared(name, null, stat, new.shape[1], form)


def breusch_godfrey(
    resid: FloatArray, design: FloatArray, lags: int, robust: bool = False
) -> HypothesisTest:
    """Test for serial correlation. statsmodels' version adds a constant, and is never robust."""
    past = lagged(np.append(np.zeros(lags), resid), lags, lags)
    null = f"no serial correlation up to lag {lags}"
    return _added_terms("Breusch-Godfrey", null, resid, design, past, robust)


def reset(y: FloatArray, resid: FloatArray, design: FloatArray, robust: bool) -> HypothesisTest:
    """Test whether the square and cube of the fitted values belong in the regression."""
    fitted = (y - resid) / y.std()
    powers = np.column_stack([fitted**2, fitted**3])
    return _added_terms("RESET", "a linear model", resid, design, powers, robust)


def ljung_box(resid: FloatArray, lags: int) -> HypothesisTest:
    """Test for serial correlation by Q, with ``lags`` degrees of freedom."""
    from statsmodels.stats.diagnostic import acorr_ljungbox

    stat = acorr_ljungbox(resid, lags)["lb_stat"].iloc[-1]
    return _chi_squared(
        f"Ljung-Box ({lags})", f"no serial correlation up to lag {lags}", stat, lags
    )


def breusch_pagan(resid: FloatArray, design: FloatArray) -> HypothesisTest:
    """Test whether the regressors explain the squared residuals, in Koenker's form."""
    from statsmodels.stats.diagnostic import het_breuschpagan

    drivers = orthonormal(np.column_stack([np.ones(len(resid)), design]))
    drivers[:, 0] = 1
    stat = het_breuschpagan(resid / resid.std(), drivers)[0]
    return _chi_squared("Breusch-Pagan", "constant error variance", stat, drivers.shape[1] - 1)


def variance_shifts(resid: FloatArray) -> bool:
    """Whether one third of the sample has twice the variance of another, and not by chance.

    The test is Brown and Forsythe's, at 1%, which fat tails do not mislead.
    """
    from scipy import stats

    thirds = np.array_split(resid, 3)
    if len(resid) < 12 or max(map(np.var, thirds)) <= 2 * min(map(np.var, thirds)):
        return False
    return bool(stats.levene(*thirds).pvalue <= 0.01)


def jarque_bera(values: FloatArray) -> HypothesisTest:
    """Test skewness and kurtosis against the normal's. A constant series gives NaN."""
    from statsmodels.stats import stattools

    varies = len(values) > 1 and np.ptp(values) > 0
    stat = stattools.jarque_bera((values - values.mean()) / values.std())[0] if varies else np.nan
    return _chi_squared("Jarque-Bera", "normal errors", stat, 2)
