"""A fitted ARDL model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..._stats.diagnostics import variance_shifts
from ...core.data.dates import label_at, period_unit
from ...core.data.formula import FormulaSource
from ...core.errors import warn
from ...core.hypothesis import HypothesisTest, tabulate_tests
from ...core.options import check_choice
from ...core.results import RegressionResult, coefficient_table
from ...core.tables import Table, facts_table
from .._feedback import Feedback, feedback
from .._regressors import known_in_advance
from . import _plots
from ._design import polynomial_terms
from ._plan import Plan
from ._regression import ARDLRegression
from .bounds._tests import SENTENCES, BoundsRequest, BoundsTest, joint_verdict, tabulate_bounds
from .dynamics._forecast import forecast, held_constant, read_future
from .dynamics._long_run import LONG_FORMS
from .dynamics._multipliers import differences, multipliers, scenarios

_CASE_NAMES = {
    1: "no constant",
    2: "restricted constant",
    3: "unrestricted constant",
    4: "unrestricted constant, restricted trend",
    5: "unrestricted constant and trend",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ARDLBoundsResult(ARDLRegression):
    """An ARDL model in unrestricted error-correction form, with its bounds tests.

    `ARDLBounds.fit` returns it. Read `verdict` first. If there is a level relationship, `long_run`
    says what it is, and `adjustment` how fast y returns to it.

    ``params``, ``bse``, ``tidy()`` and the like describe the regression of the change in y. In
    their labels ``x.L2`` is x two periods earlier and ``D.x.L2`` is its change. The bounds, the
    long-run intervals and the other tests are simulated when they are first read.

    Attributes
    ----------
    params, cov : pandas.Series, pandas.DataFrame
        The estimates, and their covariance.
    resid : pandas.Series
        The residuals.
    order : tuple of int
        (p, q1, ...), the lags in levels.
    case : int
        The deterministic terms, numbered as by Pesaran, Shin and Smith.
    ranking : pandas.DataFrame or None
        The 20 best orders, with their criterion and sample size; None if the order was given.
    levels : RegressionResult
        The same model as a regression of y on lagged levels.
    nobs : int
        The number of observations used.
    dependent, cov_type : str
        The name of the series explained, and how ``cov`` was estimated.
    df_resid : float or None
        The degrees of freedom of the coefficients' t tests; None if they use the normal
        distribution.

    Examples
    --------
    In the long run the Baa yield moves more than one for one with the Aaa yield:

    >>> res = ce.ARDLBounds.from_formula("baa ~ aaa", ce.datasets.load_yields(), order=2).fit()
    >>> res.long_run.loc["aaa", ["estimate", "ci_low", "ci_high"]].round(2).tolist()
    [1.09, 1.03, 1.16]
    >>> res.test_long_run({"aaa": 1}).rejects()
    True

    Its next three months, if the Aaa yield rises by half a point a month:

    >>> res.forecast({"aaa": [4.5, 5.0, 5.5]})["estimate"].round(1).tolist()
    [5.5, 5.9, 6.4]

    References
    ----------
    Pesaran, M. H., Shin, Y. and Smith, R. J. (2001). Bounds testing approaches to the analysis of
    level relationships. Journal of Applied Econometrics 16, 289–326.

    Shin, Y., Yu, B. and Greenwood-Nimmo, M. (2014). Modelling asymmetric cointegration and dynamic
    multipliers in a nonlinear ARDL framework. In Sickles, R. C. and Horrace, W. C. (eds.),
    Festschrift in Honor of Peter Schmidt, 281–314. Springer.
    """

    ranking: pd.DataFrame | None
    levels: RegressionResult
    _request: BoundsRequest
    _plan: Plan
    _formula: FormulaSource | None

    @cached_property
    def _bounds(self) -> list[BoundsTest]:
        tests = self._request.run()
        if caution := self._variance_caution(tests[0]):
            warn(caution)
        return tests

    def _variance_caution(self, f: BoundsTest) -> str:
        """Doubt a rejection by the bounds alone, which a shift in the variance can cause."""
        if f.bootstrap is not None or not f.rejects() or not variance_shifts(self.resid.to_numpy()):
            return ""
        return (
            "The errors' variance changes over the sample, and the bounds can then reject far too "
            "often. Confirm the verdict with bootstrap=999."
        )

    @property
    def bounds_f(self) -> BoundsTest:
        """The F test that no level enters, nor the constant in case 2 or the trend in case 4."""
        return self._bounds[0]

    @property
    def bounds_t(self) -> BoundsTest:
        """The t test that the lagged level of y does not enter."""
        return self._bounds[1]

    @property
    def bounds_f_regressors(self) -> BoundsTest:
        """The F test that the regressors' levels do not enter."""
        return self._bounds[2]

    def verdict_at(self, alpha: float) -> str:
        """Return `verdict` for tests of size ``alpha``.

        Parameters
        ----------
        alpha : float
            The size of a test: the chance of rejecting a true null hypothesis.
        """
        return joint_verdict(*(test.verdict_at(alpha) for test in self._bounds))

    @property
    def verdict(self) -> str:
        """What the three tests say together at 5%, by the bootstrap if one was run.

        - ``"level_relationship"``: all three reject.
        - ``"no_relationship"``: F does not reject.
        - ``"degenerate_no_adjustment"``: F rejects, but t does not.
        - ``"degenerate_no_regressors"``: F rejects, but F on the regressors does not.
        - ``"inconclusive"``: a statistic that would decide lies between its bounds.
        """
        return self.verdict_at(0.05)

    @property
    def conclusion(self) -> str:
        """The verdict as a sentence, with the three statistics."""
        y, *x = self._sample.observed.columns
        listed = x[0] if len(x) == 1 else f"{', '.join(x[:-1])} and {x[-1]}"
        evidence = "; ".join(map(str, self._bounds))
        return f"At the 5% level, {SENTENCES[self.verdict].format(y=y, x=listed)} ({evidence})."

    @property
    def long_run(self) -> pd.DataFrame:
        """Long-run coefficients with 95% intervals, in the columns of ``tidy()``.

        There is a row for each regressor, then for the constant and the trend if the case has them.
        The errors are the delta method's; the intervals and p-values follow ``long_run_method``.
        """
        return self._long_run.frame()

    def long_run_at(self, alpha: float) -> pd.DataFrame:
        """Return `long_run` with intervals that cover 1 - ``alpha``.

        Parameters
        ----------
        alpha : float
            One less the coverage of the intervals: 0.05 gives 95%.
        """
        return self._long_run.frame(alpha)

    def test_long_run(self, restrictions: Mapping[Any, float]) -> HypothesisTest:
        """Test that long-run coefficients have given values, such as 1 for full pass-through.

        Parameters
        ----------
        restrictions : mapping
            From rows of `long_run` to values, tested jointly. A tuple of rows stands for their
            sum, and a split regressor's own name for each of its sides.

        Returns
        -------
        HypothesisTest
            A Wald statistic, against a bootstrap that imposes the restrictions.
        """
        return self._long_run.test(restrictions)

    def test_symmetry(self, regressor: str, form: str = "long_run") -> HypothesisTest:
        """Test that a split regressor's rises and falls have the same effect.

        Parameters
        ----------
        regressor : str
            One of the ``asymmetric`` regressors.
        form : {"long_run", "levels", "short_run", "impact", "each_lag", "joint"}
            What is equal: the long-run coefficients; the coefficients of the levels; those of the
            changes in sum, at lag 0 or at every lag; or both the levels' and that sum.

        Returns
        -------
        HypothesisTest
            A Wald statistic, against a bootstrap that imposes that symmetry. After an order
            search, the changes are compared in a model that gives both sides the same lags.
        """
        even = None if form in LONG_FORMS else self._plan.with_even_lags(str(regressor))
        if even is None:
            return self._long_run.test_symmetry(regressor, form)
        test = even.test_symmetry(regressor, form)
        return replace(test, method=f"{test.method}, in an ARDL{even.order} with even lags")

    @cached_property
    def symmetry(self) -> dict[str, dict[str, HypothesisTest]]:
        """For each split regressor, its ``"long_run"`` and ``"short_run"`` `test_symmetry`."""
        return {
            name: {
                form: self.test_symmetry(name, form)
                for form in ("long_run", "short_run")
                if kind in ("both", form)
            }
            for name, kind in self._sample.asymmetric.items()
        }

    @cached_property
    def _feedback(self) -> Feedback:
        sample, how = self._sample, self._inference.how
        split = sample.observed[list(sample.asymmetric)]
        travelled = split.diff().abs().fillna(0).cumsum()  # with x, it spans both partial sums
        terms = known_in_advance(
            np.asarray(sample.deterministic, float), sample.observed.to_numpy()
        )
        return feedback(sample.observed, np.column_stack([terms, travelled]), **how._asdict())

    @property
    def weak_exogeneity(self) -> HypothesisTest:
        """The joint test that no regressor responds to the level of y, as the model assumes."""
        return self._feedback.test

    @property
    def adjustments(self) -> pd.DataFrame:
        """Which series adjust: each one's next change when y is a unit above its long-run level.

        The columns are ``estimate``, ``std_error``, ``stat``, a bootstrap ``pvalue``, and
        ``adjusts`` at 5%. Unlike `adjustment`, y's speed here does not hold the regressors still.
        """
        return self._feedback.speeds.copy()

    @property
    def equilibrium_error(self) -> pd.Series:
        """The gap between y and its long-run level, at every date; fixed terms are left out."""
        levels, theta = self._sample.levels, self._long_run.estimate
        terms = pd.concat([levels.iloc[:, 1:], polynomial_terms(self.case, levels.index)], axis=1)
        return (levels.iloc[:, 0] - terms[theta.index] @ theta).rename("equilibrium_error")

    def multipliers(
        self,
        horizon: int = 24,
        *,
        cumulative: bool = True,
        difference: bool = False,
        alpha: float = 0.05,
    ) -> pd.DataFrame:
        """Return the response of y to each regressor, with bands by ``long_run_method``.

        A split regressor has two: ``x.pos`` for a rise, and ``x.neg`` for a fall. Each is divided
        by the step, so that both tend to their long-run coefficients.

        Parameters
        ----------
        horizon : int
            The last period after the change.
        cumulative : bool
            True for a lasting unit step. False gives that response's change in each period,
            which in a linear model is the response to a rise that lasts one period.
        difference : bool
            Return instead each split regressor's asymmetry: ``x.pos`` less ``x.neg``.
        alpha : float
            One less the coverage of the pointwise bands.

        Returns
        -------
        pandas.DataFrame
            The columns of ``tidy()``, indexed by regressor and horizon.
        """
        if difference:
            return differences(
                self._long_run, self._plan.with_even_lags, horizon, cumulative, alpha
            )
        return multipliers(
            self._long_run, scenarios(self._sample, False), horizon, cumulative, alpha
        )

    def forecast(
        self, future: Any, *, alpha: float = 0.05, parameter_uncertainty: bool = True
    ) -> pd.DataFrame:
        """Forecast y, given the paths of the regressors.

        Parameters
        ----------
        future : table
            The regressors (not split) and the fixed terms, a row for each period after the
            sample. For a model from a formula, the columns that the formula reads will do.
        alpha : float
            One less the coverage of the intervals, which take the regressors' paths as known and
            the errors to have the sample's average variance.
        parameter_uncertainty : bool
            Whether the errors allow for the estimated coefficients as well as future shocks.

        Returns
        -------
        pandas.DataFrame
            The columns of ``tidy()``, a row a period.
        """
        future = read_future(future, self._sample, self._formula)
        model = self._sample, self.order, self._inference.equation
        return forecast(*model, future, alpha, parameter_uncertainty)

    def plot(self, ax: Any = None) -> Any:
        """Plot y and the long-run level that the regressors imply, and return the axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.
        """
        y = self._sample.levels.iloc[:, 0]
        return _plots.long_run_level(ax, y, y - self.equilibrium_error)

    def plot_multipliers(
        self,
        ax: Any = None,
        *,
        regressor: str | None = None,
        horizon: int = 24,
        cumulative: bool = True,
    ) -> Any:
        """Plot `multipliers` with 95% bands, for one regressor or all, and return the axes.

        A split regressor shows its rise, its fall and their difference.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.
        regressor : str, optional
            The regressor to show; by default, all.
        horizon, cumulative
            As for `multipliers`.
        """
        table, split = self.multipliers(horizon, cumulative=cumulative), self._sample.asymmetric
        paths = {name: table.loc[name] for name in table.index.unique("regressor")}
        if split:
            gaps = self.multipliers(horizon, cumulative=cumulative, difference=True)
            paths |= {f"{name}: difference": gaps.loc[name] for name in split}
        if regressor is not None:
            check_choice("regressor", regressor, [*split, *table.index.unique("regressor")])
            shown = [regressor]
            if regressor in split:
                shown = [f"{regressor}.pos", f"{regressor}.neg", f"{regressor}: difference"]
            paths = {name: paths[name] for name in shown}
        unit, kind = period_unit(self.resid.index), "lasting" if cumulative else "one-period"
        label = f"{unit.capitalize()}s after a {kind} unit {'step' if split else 'rise'}"
        return _plots.responses(ax, paths, label, f"Response of {self._sample.names[0]}")

    def plot_forecast(self, future: Any = None, ax: Any = None) -> Any:
        """Plot the end of y and its `forecast` with 95% intervals, and return the axes.

        Parameters
        ----------
        future : table, optional
            As for `forecast`. Without it, the regressors keep their last values for 12 periods.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.
        """
        table = self.forecast(held_constant(self._sample, 12) if future is None else future)
        return _plots.forecast(ax, self._sample.levels.iloc[:, 0], table)

    def _tables(self) -> list[Table]:
        index = self.resid.index
        chosen = "given" if self.ranking is None else f"chosen by {self.ranking.columns[1].upper()}"
        facts = {
            "Order": f"ARDL{self.order}, {chosen}",
            "Case": f"{self.case}: {_CASE_NAMES[self.case]}",
            "Sample": f"{label_at(index, 0)} to {label_at(index, -1)}",
            "Observations": self.nobs,
            "Adjustment": self.adjustment,
            "Std. error of adjustment": self.adjustment_std_error,
            "R²": self.rsquared,
        }
        if self.ranking is not None and len(self.ranking) > 1:
            facts["Runners-up"] = ", ".join(map(str, self.ranking["order"].iloc[1:4]))
        if self._sample.asymmetric:
            facts["Lags of"] = ", ".join(self._sample.order_names)
        symmetry = [test for tests in self.symmetry.values() for test in tests.values()]
        warning = self._feedback.reading if self.weak_exogeneity.rejects() else ""
        notes = f"{self.conclusion} {self._variance_caution(self.bounds_f)}".strip()
        if self.cov_type != "unadjusted":
            notes += " These statistics use the classical covariance, to which the bounds apply."
        errors = f"Standard errors: {self.cov_type}."
        caveat = "The p-values of the levels do not test for a level relationship; the bounds do."
        return [
            facts_table(f"ARDL model of {self._sample.names[0]}", facts, warning),
            tabulate_bounds("Bounds tests", self._bounds, notes),
            coefficient_table(
                "Long-run coefficients",
                self.long_run,
                f"{errors} {self._long_run.notes}",
            ),
            *([tabulate_tests("Symmetry of rises and falls", symmetry)] if symmetry else []),
            coefficient_table(
                f"Error-correction regression of {self.dependent}",
                self.tidy(),
                f"{errors} {caveat} {self._few_rows_note}".strip(),
            ),
            self._feedback.table(),
            tabulate_tests("Residual diagnostics", list(self.diagnostics.values())),
        ]
