"""Results of a TAR or M-TAR fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..._stats import diagnostics
from ...core.arrays import FloatArray
from ...core.data.dates import period_unit
from ...core.errors import InputError
from ...core.hypothesis import HypothesisTest, tabulate_tests
from ...core.options import check_alpha, check_choice, check_int, check_number
from ...core.parallel import MAX_REPLICATIONS, check_n_jobs
from ...core.results import RegressionResult
from ...core.tables import Table
from .._feedback import Feedback
from . import _plots as plots
from . import _summary as summary
from ._comparison import Choice
from ._dynamics import Dynamics
from ._search import Threshold, ThresholdSearch, information
from ._system import LongRunSystem
from .ecm._model import ErrorCorrection
from .ecm._results import AsymmetricECMResult
from .responses._results import ImpulseResponses
from .responses._simulation import DRAWS, Responses


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ThresholdResult(RegressionResult):
    """A TAR or M-TAR regression of the equilibrium error, and its tests.

    `ThresholdCointegration.fit` returns it. Read ``cointegration`` first, then ``symmetry``.
    `impulse_responses` says how long a shock lasts, and `ecm` which series does the adjusting.

    Attributes
    ----------
    params : pandas.Series
        The speeds ``rho_above``, ``rho_middle`` (with three regimes) and ``rho_below``, then
        ``gamma_1``, ... on the lagged changes. Their standard errors assume cointegration and
        take the threshold as known.
    kind : {"tar", "mtar"}
        The model fitted.
    trend : {"c", "ct", "n"}
        The deterministic terms of the long-run relation.
    threshold : float or pair of float
        As the model takes it, so a pair with three regimes; `thresholds` is always a tuple. An
        estimate is a sample value, so rounding it can move a row between regimes.
    lags : int
        The number of lagged changes.
    ssr : float
        The sum of squared residuals.
    cointegration : HypothesisTest
        Φ, the F statistic for all the speeds being zero.
    t_max : HypothesisTest
        The larger of the t ratios above and below, which rejects when it is far below zero.
    symmetry : HypothesisTest
        The F statistic for equal speeds above and below. Read it only if ``cointegration`` rejects.
    symmetry_textbook : HypothesisTest
        The same statistic against the F table, which rejects too often after a threshold search.
    linearity : HypothesisTest
        The test of one speed in all regimes. With two regimes it is ``symmetry``.
    three_regimes : HypothesisTest or None
        With three regimes, Hansen's F for three against two.
    long_run : pandas.DataFrame
        ``estimate`` and ``std_error`` of the long-run regression. With integrated series these
        least-squares errors do not support t tests.
    equilibrium_error : pandas.Series
        The residual of the long-run regression.
    above : pandas.Series
        Whether each row of the regression is in the upper regime.
    regime : pandas.Series
        Each row's regime: "above", "middle" or "below".
    ssr_path : pandas.Series
        The sum of squared residuals at each candidate threshold; with three regimes, that of the
        best pair that includes it.
    lag_selection : pandas.DataFrame or None
        If the lags were chosen, each order at its best threshold on the common sample.
    cov : pandas.DataFrame
        The covariance of ``params``.
    resid : pandas.Series
        The residuals.
    nobs : int
        The number of observations used.
    dependent, cov_type : str
        The name of the series explained, and how ``cov`` was estimated.
    df_resid : float or None
        The degrees of freedom of the coefficients' t tests; None if they use the normal
        distribution.

    Examples
    --------
    A synthetic gap that closes by 60% a period from above zero, and by 10% from below:

    >>> gap = [0.0]
    >>> for shock in np.random.default_rng(0).normal(size=500):
    ...     gap.append(gap[-1] * (0.4 if gap[-1] >= 0 else 0.9) + shock)
    >>> res = ce.ThresholdCointegration(gap, threshold=0, trend="n", lags=0).fit(bootstrap=99)
    >>> res.params.round(1).to_dict()
    {'rho_above': -0.6, 'rho_below': -0.1}
    >>> res.cointegration.rejects(), res.symmetry.rejects()
    (True, True)

    References
    ----------
    Enders, W. and Siklos, P. L. (2001). Cointegration and threshold adjustment. Journal of Business
    and Economic Statistics 19, 166–176.

    Enders, W. and Granger, C. W. J. (1998). Unit-root tests and asymmetric adjustment with an
    example using the term structure of interest rates. Journal of Business and Economic Statistics
    16, 304–311.
    """

    kind: str
    trend: str
    threshold: Threshold
    lags: int
    ssr: float
    cointegration: HypothesisTest
    t_max: HypothesisTest
    symmetry: HypothesisTest
    symmetry_textbook: HypothesisTest
    linearity: HypothesisTest
    three_regimes: HypothesisTest | None
    long_run: pd.DataFrame
    equilibrium_error: pd.Series
    above: pd.Series
    regime: pd.Series
    ssr_path: pd.Series
    lag_selection: pd.DataFrame | None
    _search: ThresholdSearch
    _system: LongRunSystem
    _simulation: tuple[int, int, int | None]

    @property
    def _error(self) -> FloatArray:
        return self.equilibrium_error.to_numpy()

    @property
    def _choice(self) -> Choice:
        return Choice(self._search, self._error, self.lags, self.threshold)

    @property
    def _speeds(self) -> pd.Series:
        sides = list(self._search.sides)
        return self.params.iloc[: len(sides)].set_axis(sides)

    @property
    def thresholds(self) -> tuple[float, ...]:
        """The threshold or the two thresholds, in ascending order."""
        return self.threshold if isinstance(self.threshold, tuple) else (self.threshold,)

    @property
    def aic(self) -> float:
        """Akaike's criterion. To compare fits, use `compare` or `lag_table`: samples differ."""
        return information(self.ssr, self.nobs, len(self.params))["aic"]

    @property
    def bic(self) -> float:
        """Schwarz's criterion. To compare fits, use `compare` or `lag_table`: samples differ."""
        return information(self.ssr, self.nobs, len(self.params))["bic"]

    @property
    def half_lives(self) -> pd.Series:
        """Periods for the error to halve in each regime, if it stayed in that regime.

        Each is log(1/2) / log|1 + ρ|, and infinite where the error does not shrink. This is not
        how long a shock lasts: it leaves out the lagged changes and every change of regime, which
        in M-TAR comes every few periods. For that, use `impulse_responses`.
        """
        roots = np.abs(1 + self._speeds.to_numpy())
        with np.errstate(divide="ignore"):
            periods = np.where(roots < 1, np.log(0.5) / np.log(roots), np.inf)
        return pd.Series(periods, index=self._speeds.index, name="half_life")

    @property
    def converges(self) -> bool:
        """Whether the speeds above and below imply convergence; that in a band may be anything.

        For TAR that is Petruccelli and Woolford's condition: both are negative, and
        (1 + ρ_above)(1 + ρ_below) < 1. For M-TAR both must lie between -2 and 0.
        """
        roots = 1 + self._speeds[["above", "below"]].to_numpy()
        if self._search.momentum:
            return bool(np.abs(roots).max() < 1)
        return bool(roots.max() < 1 and roots.prod() < 1)

    @cached_property
    def _feedback(self) -> Feedback | None:
        return self._system.feedback(*self._simulation)

    @property
    def weak_exogeneity(self) -> HypothesisTest | None:
        """The joint test that no regressor adjusts; None if no regressor is a series.

        The speeds in ``params`` are the error's. Only if this does not reject are they y's.
        """
        return None if self._feedback is None else self._feedback.test

    @property
    def adjustments(self) -> pd.DataFrame | None:
        """Which series adjust: each one's next change when y is a unit above its long-run level.

        The columns are ``estimate``, ``std_error``, ``stat``, a bootstrap ``pvalue``, and
        ``adjusts`` at 5%. Each speed is an average over the regimes; `ecm` has it by regime. None
        if no regressor is a series.
        """
        return None if self._feedback is None else self._feedback.speeds.copy()

    def ljung_box(self, lags: int = 4) -> HypothesisTest:
        """Test the residuals for autocorrelation up to ``lags`` with Ljung and Box's Q.

        It has ``lags`` degrees of freedom, as in R's apt, and so is conservative when the model
        has lagged changes. `breusch_godfrey` allows for them.

        Parameters
        ----------
        lags : int
            The longest lag tested.
        """
        lags = check_int("lags", lags, 1, self.nobs - 1)
        return diagnostics.ljung_box(self.resid.to_numpy(), lags)

    def breusch_godfrey(self, lags: int = 4) -> HypothesisTest:
        """Test the residuals for autocorrelation up to ``lags`` with Breusch and Godfrey's LM.

        Parameters
        ----------
        lags : int
            The longest lag tested.
        """
        lags = check_int("lags", lags, 1, self.nobs - len(self.params) - 1)
        resid, start = self.resid.to_numpy(), self._search.start(self.lags)
        design = self._search.design(self._error, self.lags, self.threshold, start)
        test = diagnostics.breusch_godfrey(resid, design, lags)
        return replace(test, name=f"{test.name} ({lags})")

    def lag_table(self, max_lags: int | None = None) -> pd.DataFrame:
        """Compare orders 0 to ``max_lags`` on their common sample, holding the threshold fixed.

        Parameters
        ----------
        max_lags : int, optional
            The highest order; by default, the most that the model considers.

        Returns
        -------
        pandas.DataFrame
            By order: ``threshold``, ``nobs``, ``ssr``, ``aic`` and ``bic``.
        """
        return self._choice.by_lags(max_lags)

    def compare(self, other: "ThresholdResult | None" = None) -> pd.DataFrame:
        """Compare TAR with M-TAR on the rows that both can use, each at its lags and threshold.

        Parameters
        ----------
        other : ThresholdResult, optional
            The other model's fit to the same long-run relation. By default it is estimated with
            this fit's options.

        Returns
        -------
        pandas.DataFrame
            Rows "tar" and "mtar": ``lags``, ``threshold``, ``nobs``, ``ssr``, ``aic``, ``bic``.
        """
        if other is None:
            return self._choice.against(self._choice.rival())
        if not isinstance(other, ThresholdResult) or other.kind == self.kind:
            wanted = "TAR" if self._search.momentum else "M-TAR"
            raise InputError(f"other must be the result of the {wanted} model.")
        return self._choice.against(other._choice)

    def ecm(
        self,
        lags: int | Sequence[int] | Mapping[str, int] | None = None,
        *,
        split: bool = False,
        cov_type: str = "unadjusted",
        hac_lags: int | None = None,
        few_row_guard: bool = True,
        bootstrap: int = 999,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> AsymmetricECMResult:
        """Fit the asymmetric error-correction model of every variable, at this threshold.

        Each variable's change is regressed on a constant, the lagged error in each regime, and
        the lagged changes of all the variables, and on any seasonal dummies. Dummies in ``x``,
        their products with a regressor, and exact trends or cycles enter through the error alone.

        Parameters
        ----------
        lags : int, sequence or mapping, optional
            Lagged changes: one number for all variables, one each with ``y`` first, or a mapping
            from their names. By default, as many as this fit has.
        split : bool
            Whether rises and falls have their own coefficients.
        cov_type : {"unadjusted", "robust", "hac"}
            Classical, White or Newey-West errors, for the coefficients and the F-table tests.
        hac_lags : int, optional
            Newey-West lags; by default the usual rule of thumb.
        few_row_guard : bool
            Widen the robust errors of terms that rest on a few rows, or withhold their p-values.
            False gives the textbook figures, and notes those terms.
        bootstrap : int
            Replications for the test of equal adjustment; with 0 it has no p-value.
        seed, n_jobs, progress
            As in `ThresholdCointegration.fit`.

        Returns
        -------
        AsymmetricECMResult
        """
        system = ErrorCorrection(self._system, *self._choice)
        return system.fit(
            self.lags if lags is None else lags,
            split=split,
            cov_type=cov_type,
            hac_lags=hac_lags,
            few_row_guard=few_row_guard,
            bootstrap=bootstrap,
            seed=seed,
            n_jobs=n_jobs,
            label="Equal adjustment" if progress else None,
        )

    def impulse_responses(
        self,
        horizon: int | None = None,
        shock: float | None = None,
        *,
        history: str = "all",
        bootstrap: int = 499,
        alpha: float = 0.05,
        draws: int = DRAWS,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> ImpulseResponses:
        """Trace the error's mean response to a positive and a negative shock, with half-lives.

        These are Koop, Pesaran and Potter's generalised responses. They average over the dates
        of the sample and over later shocks, so the regime changes as often as it does in the data.

        Parameters
        ----------
        horizon : int, optional
            Periods to show; by default twice the longer half-life, and at least 12.
        shock : float, optional
            Its size, in the units of ``y``; by default the residuals' standard deviation.
        history : {"all", "above", "middle", "below"}
            Start from every date, or only from those in one regime.
        bootstrap : int
            Replications for the bands, each with its own search; with 0 there are none.
        alpha : float
            One less the coverage of the bands.
        draws : int
            The simulated paths that each response averages, spread evenly over the dates.
        seed, n_jobs, progress
            As in `ThresholdCointegration.fit`.

        Returns
        -------
        ImpulseResponses

        Examples
        --------
        The months until half of a shock to the gap between the Baa and Aaa yields is gone:

        >>> yields = ce.datasets.load_yields()
        >>> res = ce.ThresholdCointegration(yields["baa"], yields["aaa"], lags=2).fit(bootstrap=0)
        >>> res.impulse_responses(bootstrap=0).half_lives.round().to_dict()
        {'positive': 16.0, 'negative': 16.0}

        References
        ----------
        Koop, G., Pesaran, M. H. and Potter, S. M. (1996). Impulse response analysis in nonlinear
        multivariate models. Journal of Econometrics 74, 119–147.
        """
        sides = self._search.sides
        history = check_choice("history", history, ("all", *sides))
        shock = float(self.resid.std(ddof=0)) if shock is None else shock
        model = Responses(
            search=self._search,
            threshold=self.threshold,
            coef=self.params.to_numpy(),
            error=self._error,
            resid=self.resid.to_numpy(),
            regressors=self._system.regressors.to_numpy(float),
            shock=check_number("shock", shock, 0, strict=True),
            regime=None if history == "all" else sides.index(history),
        )
        return ImpulseResponses._simulate(
            model,
            horizon=None if horizon is None else check_int("horizon", horizon, 1, 10_000),
            draws=check_int("draws", draws, 1, 1_000_000),
            bootstrap=check_int("bootstrap", bootstrap, 0, MAX_REPLICATIONS),
            alpha=check_alpha(alpha),
            unit=period_unit(self.equilibrium_error.index),
            seed=check_int("seed", seed),
            n_jobs=check_n_jobs(n_jobs),
            label="Impulse responses" if progress else None,
        )

    @cached_property
    def _shock_half_lives(self) -> pd.Series:
        return self.impulse_responses(1, bootstrap=0).half_lives

    def shock_paths(self, horizon: int | None = None, shock: float | None = None) -> pd.DataFrame:
        """Follow the error after one shock from equilibrium, with no later shocks.

        Later shocks would change the regime, so this is not the mean response: `impulse_responses`
        gives that.

        Parameters
        ----------
        horizon : int, optional
            Periods to follow; by default three of the longer half-life, from 12 to 120.
        shock : float, optional
            Its size; by default one standard deviation of the equilibrium error, or twice the
            threshold if that is larger, so that the two shocks start in different regimes.

        Returns
        -------
        pandas.DataFrame
            By period from 0, the error after a ``positive`` and after a ``negative`` shock.
        """
        if horizon is None:
            horizon = int(np.clip(3 * self.half_lives[["above", "below"]].max(), 12, 120))
        horizon = check_int("horizon", horizon, 1, 100_000)
        if shock is None:
            shock = max(float(self._error.std()), 2 * max(map(abs, self.thresholds)))
        size = check_number("shock", shock, 0, strict=True)
        law = Dynamics.of(self._search, self.threshold, self.params.to_numpy())
        shocks = np.zeros((horizon + 1, 2))
        shocks[0] = size, -size
        level = np.array(list(law.run(np.zeros((law.depth + 1, 2)), shocks)))
        return pd.DataFrame(level, columns=["positive", "negative"]).rename_axis("period")

    def plot(self, ax: Any = None) -> Any:
        """Plot the error's changes against its lag with each slope, and return the axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.
        """
        marks = () if self._search.momentum else self.thresholds
        return plots.adjustment(ax, self.equilibrium_error, self.regime, self._speeds, marks)

    def plot_threshold(self, ax: Any = None) -> Any:
        """Plot the sum of squared residuals against the threshold, and return the axes.

        If the threshold was given, it is marked among the candidates of a search.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.
        """
        ssr = self.ssr_path
        if self._search.threshold is not None:
            search = replace(self._search, threshold=None)
            searched = search.choose_threshold(self._error, self.lags)[1]
            ssr = ssr.combine_first(searched) if len(self.thresholds) == 1 else searched
        return plots.profile(ax, ssr, self.thresholds, self.ssr)

    def plot_shocks(
        self, ax: Any = None, *, horizon: int | None = None, shock: float | None = None
    ) -> Any:
        """Plot `shock_paths`, the way back from a positive and a negative shock.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.
        horizon, shock
            As for `shock_paths`.
        """
        unit = period_unit(self.equilibrium_error.index)
        return plots.paths(ax, self.shock_paths(horizon, shock), unit)

    def _tables(self) -> list[Table]:
        facts = summary.facts(
            self._search,
            self._system,
            thresholds=self.thresholds,
            lags=self.lags,
            regime=self.regime,
            half_lives=self._shock_half_lives,
            converges=self.converges,
            long_run=self.long_run["estimate"],
            cointegration=self.cointegration,
        )
        tests = [self.cointegration, self.t_max, self.symmetry, self.symmetry_textbook]
        more = [] if self.three_regimes is None else [self.linearity, self.three_regimes]
        checks = [self.ljung_box(lags) for lags in (4, 8, 12) if lags < self.nobs]
        return [
            facts,
            summary.speeds(self.tidy(), self._few_rows_note),
            summary.tests(tests, more),
            *([] if self._feedback is None else [self._feedback.table()]),
            tabulate_tests("Residual autocorrelation", [*checks, self.breusch_godfrey()]),
        ]
