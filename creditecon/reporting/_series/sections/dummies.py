"""The effect of each of the user's dummies on the level."""

from typing import Any

import numpy as np
import pandas as pd

from ....cointegration import ARDLBoundsResult
from ....core.hypothesis import pvalue_phrase
from ....core.tables import Table
from ..level import Level
from ..part import ALPHA, Part, join
from ..words import figure, normal_pvalue, regime_spans
from .breaks import on_levels

_LASTING = 4  # a dummy that is on for fewer rows has no long-run effect to speak of

#: The dummy, when the effect applies, its size, and its standard error.
Row = tuple[str, str, float, float]


def _from_ardl(level: Level, fit: ARDLBoundsResult, name: str) -> list[Row]:
    impact, speed = fit.params[name], fit.adjustment
    rows = [(name, "at once", impact, fit.bse[name])]
    if level.study.sample.x[name].value_counts().iloc[1:].sum() >= _LASTING and speed < 0:
        terms = [name, f"{level.study.y}.L1"]
        gradient = np.array([-1 / speed, impact / speed**2])
        variance = gradient @ fit.cov.loc[terms, terms].to_numpy() @ gradient
        rows.append((name, "in the long run", -impact / speed, np.sqrt(variance)))
    return rows


def _rows(level: Level, results: dict[str, Any]) -> tuple[list[Row], str]:
    """Take the effects from the model that suits the verdict, and name it."""
    names, ardl, breaks = (
        level.study.sample.names("fixed"),
        results.get("ardl"),
        results.get("breaks"),
    )
    estimated = level.verdict in ("stable", "shifts")
    misled = estimated and "outliers" in level.caveats  # the ARDL model keeps them
    if ardl and ardl.verdict_at(ALPHA) == "level_relationship" and not misled:
        rows = [row for name in names for row in _from_ardl(level, ardl, name)]
        return rows, (
            "From the ARDL model. The long-run effect, of a dummy that stays on, is its "
            "coefficient over minus the speed of adjustment, with the delta method's error."
        )
    if level.fit and estimated:
        params, bse = level.fit.regime_params, level.fit.regime_bse
        rows = [
            (name, span or "on average", params[name].iloc[j], bse[name].iloc[j])
            for name in names
            for j, span in enumerate(regime_spans(level.dates))
        ]
        return rows, "From the regression behind the verdict on stability."
    if breaks:
        prefix, when = ("", "on average") if on_levels(level.study, breaks) else ("Δ", "at once")
        rows = [
            (name, when, breaks.params[prefix + name], breaks.bse[prefix + name]) for name in names
        ]
        return rows, "From Bai and Perron's regression."
    return [], ""


def section(level: Level, results: dict[str, Any]) -> Part:
    """Say how far y's level is moved when a dummy goes from 0 to 1."""
    rows, source = _rows(level, results)
    headings = ["Dummy", "When", "Effect", "Std. error"]
    effects = pd.DataFrame(rows, columns=headings).dropna(subset="Effect")
    if effects.empty:
        return Part(["No model could estimate these effects."])
    effects["p-value"] = list(map(normal_pvalue, effects["Effect"], effects["Std. error"] ** 2))
    effects = effects.set_index(headings[:2])
    sentences = []
    for name, own in effects.groupby(level="Dummy", sort=False):
        sizes = [
            f"{figure(size)} {when} ({'no p-value' if np.isnan(p) else pvalue_phrase(p)})"
            for (_, when), (size, _, p) in own.iterrows()
        ]
        sentences.append(f"A rise of 1 in {name} moves {level.study.y} by {join(sizes)}.")
    table = Table(f"Effects of the dummies on {level.study.y}", effects, {"p-value": "p"}, source)
    return Part([table], [" ".join([*sentences, source])], {"dummy_effects": effects})
