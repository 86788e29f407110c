"""Each bond's residual spread on illiquidity: the panel in levels, in changes, and by regime."""

import warnings
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import CrediteconWarning, InputError, warn
from ...panel import PanelBreaks, PanelBreaksResult, PanelResult, panel_regression
from ._indexes import MARKET
from ._regressions import MIN_PERIODS, independent


class BondLevel(NamedTuple):
    """The fits, or None where there is none."""

    levels: PanelResult | None = None
    differences: PanelResult | None = None
    breaks: PanelBreaksResult | None = None


def _bond_periods(rows: pd.DataFrame, indexes: pd.DataFrame, own: pd.Series | None) -> pd.DataFrame:
    """Set each bond's residual beside the market's index and its own, or else its rating's."""
    cells = rows.groupby(["period", "bond"])
    panel = cells.agg(residual=("residual", "mean"), rating=("rating", "last"))
    indexes = indexes.reindex(panel.index.get_level_values("period"))
    panel[MARKET] = indexes[MARKET].to_numpy()
    if own is not None:
        panel["own"] = own.reindex(panel.index)
    elif indexes.shape[1] > 1:
        columns = indexes.columns.get_indexer(panel["rating"])
        panel["own"] = np.where(columns < 0, np.nan, indexes.to_numpy()[range(len(panel)), columns])
    return panel.drop(columns="rating")


def _breaks(
    formula: str, changes: pd.DataFrame, inference: dict[str, Any] | None, notes: list[str]
) -> PanelBreaksResult | None:
    """Date shifts in the slopes. In levels, a residual that merely wanders would pass for one."""
    if inference is None or not inference["bootstrap"]:
        return None
    try:
        return PanelBreaks.from_formula(formula, changes, entity="bond", time="date").fit(
            **inference
        )
    except InputError as reason:
        notes.append(f"There is no test for a shift in the effect of illiquidity. {reason}")
        return None


def bond_level(
    rows: pd.DataFrame,
    indexes: pd.DataFrame,
    own: pd.Series | None,
    clock: pd.Series,
    notes: list[str],
    audit: dict[str, int],
    inference: dict[str, Any] | None,
    *,
    kernel: str,
    few_row_guard: bool,
) -> BondLevel:
    """Fit the bond-level regressions, adding to ``notes`` and ``audit`` what is left out.

    ``inference`` has the options of the test for breaks, or is None for no test.
    """
    if "bond" not in rows:
        notes.append("There is no bond-level regression, since the bonds have no identifier.")
        return BondLevel()
    panel = _bond_periods(rows, indexes, own)
    audit["Bond-periods left out of the panel, with no index"] = int(panel.isna().any(axis=1).sum())
    panel = panel.dropna().reset_index()
    panel["clock"] = clock[panel["period"]].to_numpy()
    panel.index = pd.MultiIndex.from_arrays(
        [panel.pop("bond"), panel.pop("period").dt.to_timestamp()], names=["bond", "date"]
    )
    changes = panel.groupby("bond").diff().query("clock == 1")
    try:
        if len(changes) < MIN_PERIODS - 1:
            raise InputError("Too few bonds have a spread and an index in consecutive periods.")
        terms = independent(changes.drop(columns=["residual", "clock"]))
        formula = f"residual ~ {' + '.join(terms)}"
        fit = partial(
            panel_regression, formula, entity="bond", time="date", few_row_guard=few_row_guard
        )
        with warnings.catch_warnings():  # its cautions are repeated below, with their context
            warnings.simplefilter("ignore", CrediteconWarning)
            levels = fit(panel, effects="bond", cov_type="driscoll_kraay", kernel=kernel)
        differences = fit(changes, cluster=["bond", "date"])
    except InputError as reason:
        notes.append(f"There is no bond-level regression. {reason}")
        return BondLevel()
    for caution in levels.cautions:
        warn(f"This concerns the bond-level panel in levels, on which no finding rests. {caution}")
    if inference is not None:
        inference = inference | {"few_row_guard": few_row_guard}
    return BondLevel(levels, differences, _breaks(formula, changes, inference, notes))
