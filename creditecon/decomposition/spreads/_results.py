"""A decomposed credit spread."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...cointegration import ARDLBoundsResult
from ...core import plotting
from ...core.errors import warn
from ...core.options import check_choice
from ...core.results import Result
from ...core.tables import Table
from ...panel import PanelBreaksResult, PanelResult
from . import _tables as tables
from ._regressions import SpreadRegression, holm
from ._tables import PARTS, SLOPES
from .residuals._results import ResidualSpreads


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SpreadDecompositionResult(Result):
    """Spreads split into default, illiquidity and unexplained parts, with the evidence.

    `SpreadDecomposition.fit` returns it. Read `evidence` first, for whether illiquidity matters at
    all, and then `shares`, for how much.

    Dictionaries and tables are keyed by letter class, and by a difference such as "BBB-AAA".
    Spreads are decimals a year, and dates are the first day of each period.

    Attributes
    ----------
    residuals : ResidualSpreads
        The observed, model and residual spread of each row of the bonds.
    indexes : pandas.DataFrame
        The ``market`` index and each rating's, by date.
    regressions : dict of SpreadRegression
        Each residual spread on the indexes, in levels: Okou et al.'s Eqs 21 and 22. Their errors
        mislead on persistent series: see `evidence`.
    differences : dict of SpreadRegression
        The same regressions in first differences.
    bounds : dict of ARDLBoundsResult
        The bounds tests of a level relationship.
    persistence : pandas.DataFrame
        The AR(1) roots of the ``residual`` spread, the ``market`` index, the rating's ``own``
        index and the ``error`` of the regression in levels.
    panel, panel_differences : PanelResult or None
        Each bond's residual on the ``market`` index and its ``own`` (or else its rating's): in
        levels with bond effects and Driscoll-Kraay errors, and in differences with errors
        clustered by bond and date.
    breaks : PanelBreaksResult or None
        Whether and when the slopes of ``panel_differences`` shifted. `shifts` has the dates.
    audit : pandas.Series
        The rows used, and those left out by cause.
    notes : tuple of str
        What could not be estimated and why, and any share outside 0 to 100%.
    freq, aggregate : str
        The period, and how the indexes were summarised within it.

    Examples
    --------
    In a synthetic market, where the relation shows, and the parts of the mean BBB spread in basis
    points:

    >>> market = ce.datasets.synthetic_bond_market(n_bonds=8, months=60, persistence=0.5)
    >>> model = ce.SpreadDecomposition(market.observations, ce.Merton(), market.truth)
    >>> res = model.fit(bootstrap=0)
    >>> res.evidence.loc["BBB", "finding"]
    'both'
    >>> parts = res.components().loc["BBB", ["observed", "default", "illiquidity", "unexplained"]]
    >>> (1e4 * parts.mean()).round().to_dict()
    {'observed': 201.0, 'default': 80.0, 'illiquidity': 71.0, 'unexplained': 50.0}

    References
    ----------
    Okou, C., Maalaoui Chun, O., Dionne, G. and Li, J. (2016). Can higher-order risks explain the
    credit spread puzzle? IFSID research paper DR 16-05.

    Pesaran, M. H., Shin, Y. and Smith, R. J. (2001). Bounds testing approaches to the analysis of
    level relationships. Journal of Applied Econometrics 16, 289–326.
    """

    residuals: ResidualSpreads
    indexes: pd.DataFrame
    regressions: dict[str, SpreadRegression]
    differences: dict[str, SpreadRegression]
    bounds: dict[str, ARDLBoundsResult]
    persistence: pd.DataFrame
    panel: PanelResult | None
    panel_differences: PanelResult | None
    breaks: PanelBreaksResult | None
    audit: pd.Series
    notes: tuple[str, ...]
    freq: str
    aggregate: str
    _data: dict[str, pd.DataFrame]

    def tidy(self, alpha: float = 0.05, *, differences: bool = False) -> pd.DataFrame:
        """Return the coefficients in levels, or in differences, by rating and term.

        Parameters
        ----------
        alpha : float
            One less the coverage of the intervals: 0.05 gives 95%.
        differences : bool
            Whether to give the regressions in first differences, and not those in levels.
        """
        fits = self.differences if differences else self.regressions
        return tables.stacked(fits, "rating", alpha)

    @cached_property
    def evidence(self) -> pd.DataFrame:
        """Whether each residual spread is related to illiquidity.

        ``bounds_pvalue`` is the largest p-value of the three bounds tests, and
        ``differences_pvalue`` that of the regression in differences. ``bounds_adjusted`` and
        ``differences_adjusted`` allow for all the tests in the table, by Holm's method. From those
        at 5%, ``finding`` is "levels", "changes", "both" or "none". ``textbook_pvalue``, from the
        regression in levels, takes no part in it.
        """
        rows = {}
        for name, fit in self.differences.items():
            ardl, largest = self.bounds.get(name), np.nan
            if ardl is not None:
                tests = ardl.bounds_f, ardl.bounds_t, ardl.bounds_f_regressors
                largest = max(test.pvalue for test in tests)
            rows[name] = {"bounds": largest, "differences": fit.test.pvalue}
        raw = pd.DataFrame(rows).T.rename_axis("rating")
        adjusted = holm(raw)
        found = (adjusted <= 0.05).to_numpy() @ np.array([1, 2])
        table = pd.concat([raw.add_suffix("_pvalue"), adjusted.add_suffix("_adjusted")], axis=1)
        table.insert(0, "textbook_pvalue", [fit.test.pvalue for fit in self.regressions.values()])
        return table.assign(finding=np.array(["none", "levels", "changes", "both"])[found])

    @property
    def shifts(self) -> pd.DataFrame:
        """When the effect of illiquidity shifted: a row a shift, and none without ``breaks``.

        ``date`` is the last period before it, and ``lower`` and ``upper`` a 95% interval. That
        starts a period before the one of ``breaks``, since the change across a shift belongs to
        neither regime, and is often counted with the old one.
        """
        if self.breaks is None:
            return pd.DataFrame(columns=["date", "lower", "upper"], dtype="datetime64[ns]")
        ends, periods = self.breaks.break_conf_int(), self.indexes.index
        before = periods[(periods.get_indexer(ends["lower_date"]) - 1).clip(0)]
        columns = {"date": self.breaks.break_dates, "lower": before, "upper": ends["upper_date"]}
        return pd.DataFrame(columns, ends.index).rename_axis("shift")

    def _choose(self, rating: str | None) -> str:
        """Return the series asked for; the default is BBB, or else the first."""
        if rating is None:
            return "BBB" if "BBB" in self._data else next(iter(self._data))
        return str(check_choice("rating", rating, self._data))

    def residual_series(self, rating: str) -> pd.Series:
        """Return one dated residual spread, ready for `BaiPerron` or `ThresholdCointegration`.

        Parameters
        ----------
        rating : str
            A letter class, or the difference that was decomposed, such as "BBB-AAA".
        """
        return self._data[self._choose(rating)]["residual"].copy()

    def _in_levels(self, name: str, slopes: str) -> bool:
        if check_choice("slopes", slopes, SLOPES) == "supported":
            return self.evidence.loc[name, "finding"] in ("levels", "both")
        return slopes == "levels"

    def components(self, slopes: str = "levels") -> pd.DataFrame:
        """Split each spread, date by date.

        Parameters
        ----------
        slopes : {"levels", "differences", "supported"}
            The regression whose slopes price the indexes. "levels" is the paper's. "supported"
            uses it only where the bounds test finds a level relationship.

        Returns
        -------
        pandas.DataFrame
            By rating and date. ``default``, ``illiquidity`` and ``unexplained`` sum to
            ``observed``; ``intercept`` and ``error`` sum to ``unexplained``.
        """
        parts = {}
        for name, data in self._data.items():
            fit = (self.regressions if self._in_levels(name, slopes) else self.differences)[name]
            prices = fit.params.drop("const")
            illiquidity = data[prices.index] @ prices
            left = data["residual"] - illiquidity
            parts[name] = data[["observed", "default"]].assign(
                illiquidity=illiquidity,
                unexplained=left,
                intercept=left.mean(),
                error=left - left.mean(),
            )
        return pd.concat(parts, names=["rating", "date"])

    def shares(self, slopes: str = "levels") -> pd.DataFrame:
        """Average `components` over time, with each part's share of the mean spread.

        Parameters
        ----------
        slopes : {"levels", "differences", "supported"}
            As for `components`. "levels" warns of ratings that show no relation in levels.

        Returns
        -------
        pandas.DataFrame
            By rating, the mean ``observed``, ``default``, ``illiquidity`` and ``intercept``;
            ``default_share``, ``illiquidity_share`` and ``intercept_share``; ``explained_share``,
            the sum of the first two; and ``variance_share``, the share of the spread's variance
            that those two parts explain. The error averages zero, so the intercept is all of the
            mean unexplained part, and counting it as explained gives 100% whatever the model.
            ``outside_range`` flags a row with any share below 0 or above 100%.
        """
        table = tables.mean_shares(self.components(slopes))
        doubtful = [name for name in table.index if not self._in_levels(name, "supported")]
        if slopes == "levels" and doubtful:
            warn(
                f"No relation in levels was found for {', '.join(doubtful)}, so illiquidity shares "
                "from slopes in levels may be spurious there. Compare shares('supported')."
            )
        return table

    def plot(self, ax: Any = None, *, rating: str | None = None, slopes: str = "levels") -> Any:
        """Stack one spread's `components`, negative parts below zero, and return the axes.

        The gap between the stack and the observed line is the error.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.
        rating : str, optional
            A letter class, or the difference that was decomposed. By default BBB, or the first.
        slopes : {"levels", "differences", "supported"}
            As for `components`.
        """
        name = self._choose(rating)
        parts, ax = 1e4 * self.components(slopes).loc[name], plotting.axes(ax)
        above, below = np.zeros((2, len(parts)))
        for i, (part, label) in enumerate(PARTS.items()):
            up, down = parts[part].clip(lower=0).to_numpy(), parts[part].clip(upper=0).to_numpy()
            style = plotting.fill_style(i)
            ax.fill_between(parts.index, above, above + up, label=label, **style)
            ax.fill_between(parts.index, below, below + down, **style)
            above, below = above + up, below + down
        ax.plot(parts.index, parts["observed"], color="black", linewidth=1.3, label="Observed")
        ax.set_ylabel(f"{name} spread, bp")
        ax.margins(x=0)
        plotting.legend(ax)
        return ax

    def plot_residual(
        self, ax: Any = None, *, rating: str | None = None, slopes: str = "levels"
    ) -> Any:
        """Plot one residual spread and the regression's fit to it, and return the axes.

        Parameters
        ----------
        ax, rating, slopes
            As for `plot`.
        """
        name = self._choose(rating)
        parts, ax = 1e4 * self.components(slopes).loc[name], plotting.axes(ax)
        lines = {
            "Observed less default": parts["observed"] - parts["default"],
            "Illiquidity and intercept": parts["illiquidity"] + parts["intercept"],
        }
        for i, (label, values) in enumerate(lines.items()):
            ax.plot(parts.index, values, label=label, **plotting.line_style(i))
        ax.set_ylabel(f"{name} residual, bp")
        plotting.legend(ax)
        return ax

    def _tables(self) -> list[Table]:
        return [
            tables.evidence_table(self.evidence),
            tables.share_table(tables.mean_shares(self.components("levels")), "levels"),
            tables.share_table(self.shares("differences"), "differences"),
            tables.regression_table(self.regressions, "levels"),
            tables.regression_table(self.differences, "differences"),
            *tables.bounds_tables(self.bounds),
            tables.persistence_table(self.persistence),
            *tables.panel_tables(self.panel, self.panel_differences),
            *tables.break_tables(self.breaks, self.shifts),
            tables.audit_table(self.audit, self.notes),
        ]


def share_notes(result: SpreadDecompositionResult) -> list[str]:
    """Name the shares outside 0 to 100%, under the supported slopes and under the paper's."""
    supported = tables.name_outside(result.shares("supported"))
    levels = tables.name_outside(tables.mean_shares(result.components("levels")))
    found = {"the supported slopes": supported}
    found["the slopes in levels"] = [share for share in levels if share not in supported]
    listed = [f"With {slopes}: {'; '.join(names)}." for slopes, names in found.items() if names]
    if not listed:
        return []
    return [
        "Some shares lie outside 0 to 100%, so the default model, the slopes or the index's zero "
        f"do not fit those spreads. {' '.join(listed)}"
    ]
