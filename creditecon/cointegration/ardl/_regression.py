"""The fit of an ARDL regression, and the checks on its residuals."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from ..._stats import diagnostics as checks
from ..._stats.cusum import cusum_path, cusum_test, recursive_errors
from ..._stats.cusum_squares import CusumOfSquares, cusum_of_squares
from ...core.data.dates import frequency
from ...core.hypothesis import HypothesisTest
from ...core.options import check_int
from ...core.results import RegressionResult
from . import _plots
from ._design import CASES, ARDLSample
from ._layout import Order
from ._search import criterion, log_likelihood
from .dynamics._inference import Inference
from .dynamics._long_run import LongRun


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ARDLRegression(RegressionResult):
    """What an ARDL model offers as a regression: its speed, its fit and its diagnostics."""

    order: Order
    case: int
    _sample: ARDLSample
    _long_run: LongRun

    @property
    def _inference(self) -> Inference:
        return self._long_run.inference

    @property
    def _level_names(self) -> list[str]:
        return self._sample.level_names(self.order)

    @property
    def adjustment(self) -> float:
        """The error-correction coefficient: minus the share of a gap that closes in one period."""
        return float(self.params[self._level_names[0]])

    @property
    def adjustment_std_error(self) -> float:
        """The standard error of `adjustment`. Test it against zero with `bounds_t`."""
        return float(self.bse[self._level_names[0]])

    @property
    def restricted_ecm(self) -> RegressionResult:
        """The model with its levels gathered into one error-correction term, ``ect``.

        The errors allow for the estimated long-run coefficients. The p-value of ``ect`` holds only
        given a level relationship.
        """
        own, *gathered = self._level_names + CASES[self.case][1]
        kept = self.params.index.drop(gathered)
        labels = ["ect" if name == own else name for name in kept]
        return RegressionResult(
            dependent=self.dependent,
            params=self.params[kept].set_axis(labels),
            cov=pd.DataFrame(self.cov.loc[kept, kept].to_numpy(), labels, labels),
            resid=self.resid,
            nobs=self.nobs,
            df_resid=self.df_resid,
            cov_type=self.cov_type,
            _error_status=tuple(self._error_status[i] for i in self.params.index.get_indexer(kept)),
        )

    @property
    def ssr(self) -> float:
        """The sum of squared residuals."""
        return float(self.resid @ self.resid)

    @property
    def fittedvalues(self) -> pd.Series:
        """The fitted changes in y."""
        return (self._regression[0] - self.resid).rename("fitted")

    @property
    def rsquared(self) -> float:
        """The share of the variation in y's changes that is explained; uncentred in case 1."""
        target = self._regression[0]
        return 1 - self.ssr / float(((target - target.mean() * (self.case > 1)) ** 2).sum())

    @property
    def rsquared_adj(self) -> float:
        """`rsquared` adjusted for degrees of freedom."""
        return 1 - (1 - self.rsquared) * (self.nobs - (self.case > 1)) / (
            self.nobs - len(self.params)
        )

    @property
    def llf(self) -> float:
        """The Gaussian log-likelihood."""
        return log_likelihood(self.ssr, self.nobs)

    @property
    def aic(self) -> float:
        """Akaike's criterion on the fitted sample, counting the variance as a parameter."""
        return criterion("aic", self.ssr, self.nobs, len(self.params))

    @property
    def bic(self) -> float:
        """Schwarz's criterion, counted as `aic` is."""
        return criterion("bic", self.ssr, self.nobs, len(self.params))

    @property
    def hqic(self) -> float:
        """Hannan and Quinn's criterion, counted as `aic` is."""
        return criterion("hq", self.ssr, self.nobs, len(self.params))

    @cached_property
    def _regression(self) -> tuple[pd.Series, pd.DataFrame]:
        start = len(self._sample.levels) - self.nobs
        return self._sample.target(start), self._sample.error_correction(self.order, start)

    def diagnose(self, lags: int | None = None, robust: bool = True) -> dict[str, HypothesisTest]:
        """Test the residuals.

        Parameters
        ----------
        lags : int, optional
            Lags in the serial-correlation test: by default 12 for monthly data and otherwise 4,
            but at most a quarter of the residual degrees of freedom.
        robust : bool
            Whether the serial-correlation and RESET tests allow for heteroskedasticity, and the
            CUSUM of squares for fat tails and volatility clustering. False gives the textbook
            tests.

        Returns
        -------
        dict of HypothesisTest
            Keyed ``serial_correlation``, ``heteroskedasticity``, ``normality``, ``reset``,
            ``cusum`` and ``cusum_squares``.
        """
        spare = self.nobs - len(self.params)
        if lags is None:
            lags = min(12 if frequency(self.resid.index) == "monthly" else 4, spare // 4)
        lags = check_int("lags", lags, 1, spare - 1)
        y, design = (values.to_numpy() for values in self._regression)
        resid = self.resid.to_numpy()
        return {
            "serial_correlation": checks.breusch_godfrey(resid, design, lags, robust),
            "heteroskedasticity": checks.breusch_pagan(resid, design),
            "normality": checks.jarque_bera(resid),
            "reset": checks.reset(y, resid, design, robust),
            "cusum": cusum_test(self.cusum),
            "cusum_squares": (self._squares if robust else self._test_squares(False)).test,
        }

    @cached_property
    def diagnostics(self) -> dict[str, HypothesisTest]:
        """The tests of `diagnose`, at its defaults."""
        return self.diagnose()

    @property
    def cusum(self) -> pd.DataFrame:
        """The ``cusum`` of recursive residuals by date, and 5% lines ``lower`` and ``upper``."""
        return cusum_path(*self._regression)

    def _test_squares(self, robust: bool) -> CusumOfSquares:
        return cusum_of_squares(recursive_errors(*self._regression), robust, *self._inference.how)

    @cached_property
    def _squares(self) -> CusumOfSquares:
        return self._test_squares(robust=True)

    @property
    def cusum_squares(self) -> pd.DataFrame:
        """The ``cusum_squares`` of recursive residuals by date, with ``lower`` and ``upper``.

        The 5% lines allow for fat tails and volatility clustering, so a crossing points to a
        lasting change in the variance or the coefficients.
        """
        return self._squares.path.copy()

    def plot_cusum(self, ax: Any = None) -> Any:
        """Plot `cusum` between its 5% lines, and return the axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.
        """
        return _plots.between_lines(ax, self.cusum, "CUSUM")

    def plot_cusum_squares(self, ax: Any = None) -> Any:
        """Plot `cusum_squares` between its 5% lines, and return the axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.
        """
        return _plots.between_lines(ax, self.cusum_squares, "CUSUM of squares")
