"""The plots of a Bai-Perron result."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core import plotting

if TYPE_CHECKING:
    from ._results import BaiPerronResult


def regimes(res: "BaiPerronResult", ax: Any) -> Any:
    """Draw the series and its fit, with each interval as a bar of its own beneath them."""
    ax = plotting.axes(ax)
    time, y, fitted = plotting.time_axis(res.resid.index), res._tests.y, res.fittedvalues.to_numpy()
    ax.plot(time, y, color="0.62", linewidth=0.8, label="Observed")
    for j, (start, stop) in enumerate(pairwise((0, *res.breakpoints, res.nobs))):
        label = None if j else "Fitted"
        ax.plot(time[start:stop], fitted[start:stop], label=label, **plotting.line_style(0))

    low, high = min(y.min(), fitted.min()), max(y.max(), fitted.max())
    intervals = res.break_conf_int().itertuples()
    for j, (date, row) in enumerate(zip(res.breakpoints, intervals, strict=True)):
        level, ends = low - (high - low) * (0.06 + 0.035 * j), time[[row.lower - 1, row.upper - 1]]
        ax.axvline(time[date - 1], label=None if j else "Break", **plotting.line_style(1))
        label = None if j else "95% interval for the date"
        ax.plot(ends, [level, level], color=plotting.ACCENT, linewidth=2.2, label=label)
        ax.plot([time[date - 1]], [level], "o", color=plotting.INK, markersize=3.5, zorder=3)
        markers = ("<" if row.lower_cut else "|", ">" if row.upper_cut else "|")
        for end, marker in zip(ends, markers, strict=True):
            ax.plot([end], [level], marker=marker, color=plotting.ACCENT, markersize=6)
    ax.set_ylabel(plotting.literal(res.dependent))
    plotting.legend(ax)
    return ax


def f_sequence(res: "BaiPerronResult", ax: Any) -> Any:
    """Draw F for one break at each date, and the critical value of its largest value."""
    ax = plotting.axes(ax)
    f, first = res.f_sequence.to_numpy(), res.min_size - 1
    time = plotting.time_axis(res.resid.index)[first : first + len(f)]
    ax.plot(time, f, label="F for one break", **plotting.line_style(0))
    critical = res.sup_f[1].critical_values[0.05]
    ax.axhline(critical, label="5% critical value of its maximum", **plotting.line_style(1))
    ax.set(ylim=(0, 1.08 * np.nanmax([f.max(), critical])), ylabel="F", xlabel="Date of the break")
    plotting.legend(ax)
    return ax


def criteria(res: "BaiPerronResult", ax: Any) -> Any:
    """Draw each criterion per observation, less its value with no break."""
    ax = plotting.axes(ax)
    table = res.criteria
    for i, (name, values) in enumerate(table.items()):
        change = (values - values.iloc[0]) / (res.nobs if name == "kt" else 1)
        style, least = plotting.line_style(i), res.selected[name]
        style |= {"marker": "osD"[i], "markersize": 4}
        ax.plot(table.index, change, label=name.upper(), markerfacecolor="white", **style)
        ax.plot([least], [change[least]], **(style | {"markersize": 7}))
    ax.set(xticks=table.index, xlabel="Number of breaks (a filled mark is the least)")
    ax.set_ylabel("Change from no break, per observation")
    plotting.legend(ax)
    return ax
