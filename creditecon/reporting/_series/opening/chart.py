"""The one chart that shows the story."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ....core import plotting
from ...document._report import Chart
from ..level import Level
from ..part import join

_OBSERVED = {"color": "0.55", "linewidth": 0.8}
_UNSHIFTED = {"color": plotting.ACCENT, "linewidth": 0.8, "zorder": 1.5}


def _long_run_level(level: Level) -> pd.Series:
    """Return the fitted level on every row of the whole sample, or NaN if there is no fit."""
    study, fit = level.study, level.fit
    table = level.whole
    if fit is None:
        return pd.Series(np.nan, table.index)
    if not study.thinned.note:
        return level.fitted.set_axis(table.index)
    # The fit is carried from the tested rows to those between, along its own slopes.
    rows, slopes = study.thinned.rows, fit.regime_params.fillna(0)
    series = table[[name for name in study.regressors if name not in study.split]]
    fitted, tested = np.empty(len(table)), np.split(np.arange(len(rows)), fit.breakpoints)
    for j, (start, stop) in enumerate(pairwise((0, *level.positions, len(table)))):
        explained = series.to_numpy() @ slopes.iloc[j][series.columns].to_numpy(float)
        rest = level.fitted.to_numpy()[tested[j]] - explained[rows[tested[j]]]
        span = np.arange(start, stop)
        fitted[span] = explained[span] + np.interp(span, rows[tested[j]], rest)
    return pd.Series(fitted, table.index)


def _first_relation(level: Level) -> pd.Series | None:
    """Carry the first regime's relation on past the shift, which a moving level would hide."""
    study = level.study
    if not (level.fit and level.positions and study.regressors):
        return None
    if study.split or study.sample.names("trend", "fixed"):
        return None
    first = level.fit.regime_params.iloc[0]
    x = level.whole[study.regressors]
    carried = first["const"] + x @ first[study.regressors]
    return carried.where(np.arange(len(carried)) >= level.positions[0])


def _mark_shifts(ax: Any, level: Level, time: Any, named: bool) -> None:
    for position, date in zip(level.positions, level.dates, strict=True):
        ax.axvline(time[position - 1], color=plotting.ACCENT, linewidth=1, linestyle="--")
        if named:
            ax.annotate(
                plotting.literal(date.replace("observation", "row")),
                (time[position - 1], 1),
                xycoords=("data", "axes fraction"),
                xytext=(3, -2),
                textcoords="offset points",
                va="top",
                fontsize="small",
                color=plotting.ACCENT,
                bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
            )


def _fit_axis(ax: Any, usual: pd.Series, margin: float) -> None:
    """Limit the axis to the ``usual`` values, so that an outlier does not flatten them."""
    low, high = usual.min(), usual.max()
    ax.set_ylim(low - margin * (high - low), high + margin * (high - low))


def _caption(level: Level, related: bool) -> str:
    y, x = level.study.y, join(level.study.regressors)
    shifts = " Dashed lines mark the last row before each shift." if level.positions else ""
    if level.verdict == "trend_or_shifts":
        shifts += " A steady trend would fit at least as well."
    if level.fit is None:
        return f"The series {y}."
    if related and level.reverts:
        return f"The series {y} and its long-run level given {x}; below, the gap.{shifts}"
    if x:
        return (
            f"The series {y} and its least-squares fit to {x}; below, the gap. No "
            f"long-run relation is established, so the fit may be spurious.{shifts}"
        )
    if level.reverts:
        return f"The series {y} and the level that it returns to.{shifts}"
    return f"The series {y} and its least-squares level, to which it is not shown to return."


def story_chart(level: Level, related: bool) -> Chart:
    """Plot y against its long-run level and, for a relation, the gap."""
    y, fitted = level.study.whole.y, _long_run_level(level)
    time, clean = plotting.time_axis(y.index), level.whole[y.name]
    flattened = np.ptp(y) > 2 * np.ptp(clean)
    established = level.reverts and (related or not level.study.regressors)

    def levels(ax: Any) -> None:
        ax.plot(time, y.to_numpy(), label=plotting.literal(y.name), **_OBSERVED)
        style = plotting.line_style(0) | ({} if established else {"linestyle": ":"})
        label = "Long-run level" if established else "Least-squares fit"
        for start, stop in pairwise((0, *level.positions, len(y))) if level.fit else ():
            ax.plot(time[start:stop], fitted.iloc[start:stop].to_numpy(), label=label, **style)
            label = "_nolegend_"
        if (earlier := _first_relation(level)) is not None:
            ax.plot(time, earlier.to_numpy(), label="Had it not shifted", **_UNSHIFTED)
        _mark_shifts(ax, level, time, named=True)
        ax.margins(y=0.12)
        if flattened:
            _fit_axis(ax, pd.concat([clean, fitted]), 0.12)
        plotting.legend(ax)

    def gap(ax: Any) -> None:
        ax.plot(time, (y - fitted).to_numpy(), color=plotting.INK, linewidth=0.8)
        ax.axhline(0, **plotting.GUIDE)
        _mark_shifts(ax, level, time, named=False)
        ax.set_ylabel("Gap")
        if flattened:
            _fit_axis(ax, clean - fitted, 0.05)
        ax.get_gridspec().set_height_ratios([2, 1])

    caption = _caption(level, related) + (" Outliers run off the chart." if flattened else "")
    if level.study.regressors and level.fit:
        return Chart.draw(caption, levels, gap, height=4.2)
    return Chart.draw(caption, levels)
