"""The error-correction model with one response to the error in each regime."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...._stats.autoregression import lagged
from ...._stats.least_squares import COV_TYPES, LeastSquares, least_squares, wald
from ....core.arrays import FloatArray
from ....core.data.inputs import check_rank
from ....core.errors import InputError
from ....core.hypothesis import HypothesisTest
from ....core.options import check_choice, check_int
from ....core.parallel import MAX_REPLICATIONS, replicate
from .._bootstrap import chunk_size, simulated_test
from .._search import MAX_LAGS, SPARE_ROWS, Threshold, ThresholdSearch, information
from .._system import LongRunSystem
from ._bootstrap import equal_adjustment
from ._results import AsymmetricECMResult, AsymmetricEquation

_WITHHELD = "withheld by few_row_guard, as a term in the test rests on too few rows"
_EQUAL = {2: "equal adjustment in both regimes", 3: "equal adjustment in all three regimes"}


def f_test(
    fit: LeastSquares, cov: FloatArray, restrictions: FloatArray, name: str, null: str
) -> HypothesisTest:
    """Test ``restrictions @ coef = 0`` against the F table."""
    from scipy import stats

    return HypothesisTest._from_distribution(
        wald(fit.coef, cov, restrictions) / len(restrictions),
        stats.f(len(restrictions), fit.df_resid),
        name=name,
        null_hypothesis=null,
        method="F distribution, taking the threshold as known",
    )


def _lags_by_variable(lags: Any, names: list[str]) -> dict[str, int]:
    if isinstance(lags, Mapping | pd.Series):
        lags = {str(name): count for name, count in lags.items()}
        if set(lags) != set(names):
            raise InputError(
                f"lags must name each variable ({', '.join(names)}); it names {', '.join(lags)}."
            )
        lags = [lags[name] for name in names]
    elif np.array(lags, dtype=object).ndim == 0:
        lags = [lags] * len(names)
    if len(lags) != len(names):
        raise InputError(
            f"lags must have one number for each variable ({', '.join(names)}); it has {len(lags)}."
        )
    return {name: check_int("lags", n, 0, MAX_LAGS) for name, n in zip(names, lags, strict=True)}


def _short_run(steps: pd.DataFrame, lags: dict[str, int], split: bool, start: int) -> pd.DataFrame:
    """Return the constant and the lagged changes, for the rows from ``start``."""
    columns = {"const": np.ones(len(steps) - start)}
    for name, count in lags.items():
        for j, past in enumerate(lagged(steps[name].to_numpy(), count, start).T, 1):
            if split and not past.min() < 0 < past.max():
                raise InputError(
                    f"'{name}' never {'falls' if past.max() > 0 else 'rises'}, so its changes "
                    "cannot be split by sign. Give it no lags, or use split=False."
                )
            parts = {".pos": past.clip(min=0), ".neg": past.clip(max=0)} if split else {"": past}
            columns |= {f"D.{name}.L{j}{sign}": part for sign, part in parts.items()}
    return pd.DataFrame(columns, index=steps.index[start:])


def _hypotheses(
    terms: pd.Index, sides: tuple[str, ...], lags: dict[str, int], split: bool
) -> dict[str, tuple[FloatArray, str, str]]:
    """Return each F test's restrictions, name and null hypothesis."""
    unit = dict(zip(terms, np.eye(len(terms)), strict=True))
    speeds = np.array([unit[f"ect_{side}"] for side in sides])
    equal, null = speeds[:-1] - speeds[1:], _EQUAL[len(sides)]
    tests = {"equal_adjustment_textbook": (equal, "Equal adjustment (textbook)", null)}
    for name, count in lags.items():
        if not count:
            continue
        stems = [f"D.{name}.L{j}" for j in range(1, count + 1)]
        signs = (".pos", ".neg") if split else ("",)
        rows = np.array([unit[stem + sign] for stem in stems for sign in signs])
        null = f"past changes in {name} have no effect"
        tests[f"{name}_lags_zero"] = (rows, f"No lags of {name}", null)
        if split:
            gaps, null = rows[::2] - rows[1::2], f"rises and falls in {name} have the same effect"
            for j, gap in enumerate(gaps, 1):
                label = f"Symmetric {name}, lag {j}"
                tests[f"{name}_lag{j}_symmetric"] = (gap[None], label, f"{null} at lag {j}")
            total, label = gaps.sum(axis=0)[None], f"Symmetric {name}, cumulative"
            tests[f"{name}_cumulative_symmetric"] = (total, label, f"{null} in total")
    return tests


@dataclass(frozen=True, eq=False)
class ErrorCorrection:
    """What a threshold fit hands to its error-correction model."""

    system: LongRunSystem
    search: ThresholdSearch
    error: FloatArray
    error_lags: int
    threshold: Threshold

    def fit(
        self,
        lags: Any,
        *,
        split: bool,
        cov_type: str,
        hac_lags: int | None,
        few_row_guard: bool,
        bootstrap: int,
        **simulation: Any,
    ) -> AsymmetricECMResult:
        """Fit and test every variable's equation."""
        check_choice("cov_type", cov_type, COV_TYPES)
        check_choice("few_row_guard", few_row_guard, (False, True))
        split = check_choice("split", split, (False, True))
        bootstrap = check_int("bootstrap", bootstrap, 0, MAX_REPLICATIONS)
        series, seasons = self.system.series, self.system.seasons
        orders = _lags_by_variable(lags, list(series.columns))
        start = self.search.start(max(orders.values()))
        sides = self.search.sides
        width = 1 + len(sides) + (1 + split) * sum(orders.values()) + seasons.shape[1]
        needed = start + width + SPARE_ROWS
        if len(self.error) < needed:
            raise InputError(
                f"Too many lags for the sample: the error-correction model needs at least {needed} "
                f"rows, and there are {len(self.error)}. Use fewer lags."
            )
        steps = series.diff()
        short_run = _short_run(steps, orders, split, start)
        short_run[seasons.columns] = seasons.to_numpy()[start:]
        regimes = self.search.design(self.error, 0, self.threshold, start)
        design = short_run.copy()
        for i, side in enumerate(sides):
            design.insert(1 + i, f"ect_{side}", regimes[:, i])
        steps = steps.iloc[start:].add_prefix("D.")
        for name in steps:
            check_rank(pd.concat([design, steps[name]], axis=1))

        draws = np.empty((0, steps.shape[1]))
        if bootstrap:
            draw = equal_adjustment(
                self.search, self.error, self.error_lags, short_run.to_numpy(), steps.to_numpy()
            )
            chunk = chunk_size(len(self.error))
            draws = replicate(draw, bootstrap, stream=2, chunk=chunk, **simulation)
        searched = ", repeating the threshold search" if self.search.threshold is None else ""
        hypotheses, terms = _hypotheses(design.columns, sides, orders, split), design.columns
        restrictions = hypotheses["equal_adjustment_textbook"][0]
        equations = {}
        for name, (dependent, change), drawn in zip(orders, steps.items(), draws.T, strict=True):
            fit = least_squares(change.to_numpy(), design.to_numpy())
            cov, status = fit.guarded_cov(cov_type, hac_lags, few_row_guard)
            withheld = np.array(status) == "withheld"
            equal = simulated_test(
                wald(fit.coef, fit.cov(), restrictions) / len(restrictions),
                drawn,
                method="wild bootstrap",
                detail=f"with fixed regressors{searched}",
                name="Equal adjustment",
                null_hypothesis=_EQUAL[len(sides)],
            )
            others = {key: f_test(fit, cov, *test) for key, test in hypotheses.items()}
            for key, (rows, *_) in hypotheses.items():
                if rows[:, withheld].any():
                    others[key] = replace(others[key], pvalue=np.nan, method=_WITHHELD)
            equations[name] = AsymmetricEquation(
                dependent=dependent,
                params=pd.Series(fit.coef, index=terms, name="estimate"),
                cov=pd.DataFrame(cov, index=terms, columns=terms),
                resid=pd.Series(fit.resid, index=design.index, name="resid"),
                nobs=len(design),
                df_resid=fit.df_resid,
                cov_type=cov_type,
                _error_status=status,
                tests={"equal_adjustment": equal} | others,
                ssr=fit.ssr,
                rsquared=float(1 - fit.ssr / (len(change) * change.var(ddof=0))),
                **information(fit.ssr, len(design), len(terms)),
            )
        return AsymmetricECMResult(equations=equations, lags=orders, threshold=self.threshold)
