"""Intervals and tests for the long run and the multipliers: bootstrap-t, or the delta method."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ....core.arrays import BoolArray, FloatArray, IntArray
from ....core.hypothesis import HypothesisTest
from ....core.results import coefficient_frame
from ._bootstrap import Generator, Refits, Resampling, generator
from ._equation import Equation, delta_errors

#: Maps coefficients, a draw a row, to estimates (draws, r) and their gradients (draws, r, terms).
Estimator = Callable[[FloatArray], tuple[FloatArray, FloatArray]]

LONG_RUN_METHODS = ("bootstrap", "delta")


def _wald(distance: FloatArray, cov: FloatArray) -> FloatArray:
    scale = np.sqrt(np.diagonal(cov, axis1=1, axis2=2))
    unit = (distance / scale)[..., None]
    return (unit.mT @ np.linalg.solve(cov / scale[:, None] / scale[..., None], unit))[:, 0, 0]


@dataclass(frozen=True, eq=False)
class Inference:
    """An equation, and how to judge what is derived from it.

    ``withheld`` marks the terms that rest on too few rows to be tested.
    """

    equation: Equation
    method: str
    how: Resampling
    withheld: BoolArray

    @property
    def adjusts(self) -> bool:
        """Whether the estimated speed closes gaps at all."""
        return bool(self.equation.fit.coef[self.equation.own[0]] < 0)

    @property
    def description(self) -> str:
        if self.method == "delta":
            return "the delta method"
        return f"a wild bootstrap-t with {self.how.replications:,} replications"

    @cached_property
    def _generator(self) -> Generator:
        return generator(self.equation, self.how)

    def estimates(self, estimator: Estimator) -> tuple[FloatArray, FloatArray]:
        """Return estimates and their delta-method errors."""
        value, gradient = estimator(self.equation.fit.coef[None])
        return value[0], delta_errors(gradient[0], self.equation.cov)

    def t_draws(self, estimator: Estimator) -> FloatArray | None:
        """Return each estimate's absolute t ratios in the bootstrap, sorted; None without one."""
        if self.method == "delta":
            return None
        truth = estimator(self._generator.coef[None])[0]

        def t_ratios(refits: Refits) -> FloatArray:
            value, gradient = estimator(refits.coef)
            count = gradient.shape[2]
            if gradient.shape[1] > count:
                errors = delta_errors(gradient, refits.cov(np.eye(count)))
            else:
                errors = np.sqrt(np.diagonal(refits.cov(gradient), axis1=1, axis2=2))
            return np.nan_to_num(np.abs(value - truth) / errors, nan=np.inf, posinf=np.inf)

        return np.sort(self._generator.draw(t_ratios, self.how), axis=0)

    def frame(
        self, estimate: pd.Series, errors: FloatArray, draws: FloatArray | None, alpha: float
    ) -> pd.DataFrame:
        """Return the columns of ``tidy()``, from `t_draws` if there are any.

        The bootstrap may widen the delta method's interval, but never narrows it: random signs
        on a few residuals can understate a variance.
        """
        frame = coefficient_frame(estimate, errors, self.equation.fit.df_resid, alpha)
        if draws is None:
            return frame
        rank = int(alpha * (len(draws) + 1) + 1e-9)
        reach = errors * (draws[-rank] if rank else np.inf)
        extreme = (draws >= frame["stat"].abs().to_numpy()).sum(axis=0)
        return frame.assign(
            pvalue=np.maximum(frame["pvalue"], (1 + extreme) / (1 + len(draws))),
            ci_low=np.minimum(frame["ci_low"], estimate - reach),
            ci_high=np.maximum(frame["ci_high"], estimate + reach),
        )

    def _test(
        self, distance: Estimator, null: FloatArray, name: str, hypothesis: str
    ) -> HypothesisTest:
        """Test that ``distance`` is zero, which is so when ``null @ coef`` is."""
        from scipy import stats

        def statistic(refits: Refits) -> FloatArray:
            value, gradient = distance(refits.coef)
            return _wald(value, refits.cov(gradient))

        equation = self.equation
        labels: dict[str, Any] = {"name": name, "null_hypothesis": hypothesis}
        value, gradient = distance(equation.fit.coef[None])
        stat = float(_wald(value, gradient @ equation.cov @ gradient.mT)[0])
        if null[:, self.withheld].any():
            why = "withheld by few_row_guard, since a term rests on too few rows"
            return HypothesisTest._from_draws(stat, np.empty(0), method=why, **labels)
        if self.method == "delta":
            count, df = len(null), equation.fit.df_resid
            law, method = stats.f(count, df, scale=count), f"textbook Wald test, F({count}, {df})"
            return HypothesisTest._from_distribution(stat, law, method=method, **labels)
        draws = generator(equation, self.how, null).draw(statistic, self.how)
        method = f"wild bootstrap under the null, {len(draws):,} replications"
        return HypothesisTest._from_draws(stat, draws, method=method, **labels)

    def test_coefficients(self, rows: FloatArray, name: str, hypothesis: str) -> HypothesisTest:
        """Test ``rows @ coef = 0``."""
        return self._test(
            lambda coef: (coef @ rows.T, np.tile(rows, (len(coef), 1, 1))), rows, name, hypothesis
        )

    def test_long_run(
        self, columns: IntArray, rows: FloatArray, values: FloatArray, name: str, hypothesis: str
    ) -> HypothesisTest:
        """Test ``rows @ theta = values``, for the long-run coefficients of ``columns``."""

        def distance(coef: FloatArray) -> tuple[FloatArray, FloatArray]:
            theta, gradient = self.equation.long_run(coef, columns)
            return theta @ rows.T - values, rows @ gradient

        null = np.zeros((len(rows), self.equation.design.shape[1]))
        null[:, columns], null[:, self.equation.own[0]] = rows, values
        return self._test(distance, null, name, hypothesis)
