"""Lin and Sun's (2007) idiosyncratic spread."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core import plotting
from ...core.data.inputs import time_series
from ...core.errors import InputError, warn
from ...core.options import check_number
from ...core.results import Result, coefficient_frame, coefficient_table
from ...core.tables import Table
from ._model import ARDLBounds
from ._results import ARDLBoundsResult


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IdiosyncraticSpread(Result):
    """A spread split into a multiple of a benchmark spread and the rest.

    `idiosyncratic_spread` returns it.

    Attributes
    ----------
    series : pandas.Series
        The idiosyncratic spread: the spread less ``theta`` times the benchmark.
    systematic : pandas.Series
        ``theta`` times the benchmark.
    theta : float
        The long-run coefficient on the benchmark.
    ardl : ARDLBoundsResult or None
        The model that estimated ``theta``; None if it was given.

    Examples
    --------
    The Baa spread over bills, less a given multiple of the Aaa spread. The parts add up to the
    spread, and the idiosyncratic one was highest in:

    >>> yields = ce.datasets.load_yields()
    >>> spreads = yields[["baa", "aaa"]].sub(yields["tbill"], axis=0)
    >>> res = ce.cointegration.idiosyncratic_spread(spreads["baa"], spreads["aaa"], theta=1.26)
    >>> np.allclose(res.systematic + res.series, spreads["baa"])
    True
    >>> print(f"{res.series.idxmax():%B %Y}")
    April 1980

    References
    ----------
    Lin, W. T. and Sun, D. S. (2007). Are credit spreads too low or too high? A hybrid barrier
    option approach. Working paper.
    """

    series: pd.Series
    systematic: pd.Series
    theta: float
    ardl: ARDLBoundsResult | None

    def tidy(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return ``theta`` as a row of estimates; a given one has no standard error.

        Parameters
        ----------
        alpha : float
            One less the coverage of the intervals: 0.05 gives 95%.
        """
        if self.ardl is None:
            return coefficient_frame(pd.Series({"theta": self.theta}), [np.nan], alpha=alpha)
        return self.ardl.long_run_at(alpha).iloc[:1].set_axis(["theta"])

    def plot(self, ax: Any = None) -> Any:
        """Plot the two parts of the spread, and return the axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.
        """
        ax, dates = plotting.axes(ax), plotting.time_axis(self.series.index)
        ax.plot(dates, self.series, label="Idiosyncratic", **plotting.line_style(0))
        ax.plot(dates, self.systematic, label="Systematic", **plotting.line_style(1))
        ax.axhline(0, **plotting.GUIDE)
        plotting.legend(ax)
        return ax

    def _tables(self) -> list[Table]:
        notes = "Given, not estimated."
        if self.ardl is not None:
            notes = (
                f"The long-run coefficient of an ARDL{self.ardl.order}, with an interval from "
                f"{self.ardl._inference.description}. {self.ardl.conclusion} "
                f"{self.ardl._few_rows_note}"
            ).strip()
        return [coefficient_table("Multiple of the benchmark spread", self.tidy(), notes)]


def idiosyncratic_spread(
    spread: Any,
    benchmark: Any,
    theta: float | None = None,
    *,
    controls: Any = None,
    cov_type: str = "unadjusted",
    few_row_guard: bool = True,
    bootstrap: int = 0,
    long_run_method: str = "bootstrap",
    seed: int = 0,
    n_jobs: int | None = None,
    **specification: Any,
) -> IdiosyncraticSpread:
    """Remove from a spread its long-run multiple of a benchmark: Lin and Sun's Eq 6.

    A lower rating's spread moves with the spread that all corporate bonds share, and usually by
    more than one for one. What is left is specific to that rating.

    Parameters
    ----------
    spread : array_like
        A rating's spread, such as Baa less Treasuries.
    benchmark : array_like
        The systematic spread, such as Aaa less Treasuries.
    theta : float, optional
        The multiple. By default it is the benchmark's long-run coefficient in an ARDL model of
        the spread, with a warning if the bounds test does not find a level relationship.
    controls : array_like, optional
        Further regressors of that model, such as the bill rate. They are not subtracted.
    cov_type, few_row_guard, bootstrap, long_run_method, seed, n_jobs
        As in `ARDLBounds.fit`.
    **specification
        Options of `ARDLBounds`, such as ``order``: the spread, the benchmark, then the controls.

    Returns
    -------
    IdiosyncraticSpread
        What is left, as ``series``, and the multiple ``theta``.

    Examples
    --------
    A synthetic spread that is 1.3 times its benchmark, plus noise:

    >>> steps, noise = np.random.default_rng(0).normal(0, 0.1, (2, 200))
    >>> benchmark = pd.Series(2 + steps.cumsum(), name="benchmark")
    >>> spread = (1.3 * benchmark + noise).rename("spread")
    >>> round(ce.cointegration.idiosyncratic_spread(spread, benchmark, order=1).theta, 1)
    1.3

    References
    ----------
    Lin, W. T. and Sun, D. S. (2007). Are credit spreads too low or too high? A hybrid barrier
    option approach. Working paper.
    """
    data = time_series(spread, benchmark, controls)
    if data.x.shape[1] != 1:
        raise InputError(
            f"benchmark must be one series; it has {data.x.shape[1]}. Pass the others as controls."
        )
    ardl = None
    if theta is None:
        model = ARDLBounds(data.y, pd.concat([data.x, data.fixed], axis=1), **specification)
        if model._sample.layout.asymmetry[0] in ("both", "long_run"):
            raise InputError(
                "The benchmark needs one long-run multiple. Remove it from asymmetric."
            )
        ardl = model.fit(
            cov_type=cov_type,
            few_row_guard=few_row_guard,
            bootstrap=bootstrap,
            long_run_method=long_run_method,
            seed=seed,
            n_jobs=n_jobs,
        )
        theta = float(ardl._long_run.estimate.iloc[0])
        if ardl.verdict != "level_relationship":
            warn(f"theta may be meaningless. {ardl.conclusion}")
    elif controls is not None or specification:
        raise InputError("With theta given no model is estimated; drop it or the model's options.")
    theta = check_number("theta", theta)
    systematic = (theta * data.x.iloc[:, 0]).rename("systematic")
    series = (data.y - systematic).rename("idiosyncratic")
    return IdiosyncraticSpread(series=series, systematic=systematic, theta=theta, ardl=ardl)
