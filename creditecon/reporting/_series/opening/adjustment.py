"""Which series adjusts, how fast, and is that symmetric?"""

import math
from typing import Any

import pandas as pd

from ....cointegration import ThresholdResult
from ....cointegration._internal import ImpulseResponses
from ...document._opening import Answer
from ..level import Level
from ..part import ALPHA, join
from ..sections.threshold.fits import Fits, leading, quoted
from ..words import capitalised, duration, figure
from .effects import Effect
from .point import Point

_NOTABLE_RATIO = 1.5  # of the longer half-life to the shorter


def _adjusters(level: Level, speeds: pd.DataFrame, effects: list[Effect]) -> tuple[str, Answer]:
    """Name the series whose response closes a gap; a regressor's must pass through its slope."""
    y = level.study.y
    slopes = {effect.name: effect.slopes[-1].estimate for effect in effects if effect.clear}
    slopes |= {name: slopes.get(f"{name}.pos", 0) for name in level.study.split}
    responding = speeds[speeds["adjusts"]]
    closing = [
        name
        for name, speed in responding["estimate"].items()
        if speed * (-1 if name == y else slopes.get(name, 0)) > 0
    ]
    text = join(closing) if closing else "Cannot tell"
    if others := [name for name in responding.index if name not in closing]:
        verb = "respond" if len(others) > 1 else "responds"
        text += f"; {join(others)} {verb} to a gap without closing it"
    pvalue = speeds.loc[closing or others or [y], "pvalue"].max()
    if closing:
        clause = f"with {join(closing)} doing the adjusting"
    else:
        clause = "though the data cannot tell which series closes it"
    return clause, Answer("Which series closes a gap?", text, pvalue)


def _asymmetry(level: Level, fit: ThresholdResult) -> str:
    """Describe the return in the regime that lies away from zero, against the other."""
    threshold, y = fit.thresholds[0], level.study.y
    high = threshold >= 0
    own, other = fit.params[["rho_above", "rho_below"] if high else ["rho_below", "rho_above"]]
    pace = "faster" if own < other else "slower"
    if min(own, other) < 0 <= max(own, other):  # one regime does not return at all
        pace = "found only" if own < other else "absent"
    size = f"more than {figure(abs(threshold), 2)}"
    if fit.kind == "tar":
        condition = f"when {y} is {size} {'above' if high else 'below'} its long-run level"
    else:
        against = " against its long-run level" if level.study.regressors else ""
        condition = f"just after {y} has {'risen' if high else 'fallen'} by {size}{against}"
    return f"{pace} {condition}"


def _symmetry(level: Level, fit: ThresholdResult, fits: Fits) -> tuple[str, Answer]:
    """Two models get a try, so the abstract asks half the usual p-value of either."""
    question = "Is the return symmetric?"
    if not fit.symmetry.rejects(ALPHA):
        least = min(model.symmetry.pvalue for model in fits.values())
        return "", Answer(question, "No evidence against it", least)
    how = _asymmetry(level, fit)
    if fit.symmetry.rejects(ALPHA / 2):
        return f"; the return is {how}", Answer(question, f"No: {how}", fit.symmetry)
    return "", Answer(question, f"Perhaps not: {how}", fit.symmetry)


def _halving(level: Level, responses: ImpulseResponses | None, uneven: bool) -> tuple[str, Answer]:
    """Say how long a shock takes to halve: for each sign, if they differ enough to matter."""
    question, unit = "How soon does a shock halve?", level.study.unit
    if responses is None or math.isinf(responses.half_lives.max()):
        return "fades too slowly or too unevenly to time", Answer(question, "Cannot tell")
    lives, bands = responses.half_lives, responses.half_life_bands
    time = duration(lives.mean(), unit)
    rise, fall = (duration(life, unit) for life in lives)
    if uneven and rise != fall and lives.max() > _NOTABLE_RATIO * lives.min():
        time = f"{rise} if it is upward and {fall} if downward"
    fastest, slowest = figure(bands["ci_low"].min(), 2), bands["ci_high"].max()
    if math.isinf(slowest):
        spread = f" (plausibly {fastest} or more)"
    else:
        spread = f" (plausibly {fastest} to {figure(slowest, 2)})" if slowest >= 1 else ""
    return f"halves in {time}", Answer(question, capitalised(time) + spread)


def point(level: Level, effects: list[Effect], results: dict[str, Any]) -> Point:
    """Describe the return to the long-run level, if the verdict finds one."""
    if not level.reverts or "tar" not in results:
        return Point()
    fits = quoted(results)
    fit = leading(level, fits)
    uneven, symmetry = _symmetry(level, fit, fits)
    halving, speed = _halving(level, results.get("impulse_responses"), bool(uneven))
    related = any(effect.clear for effect in effects)
    sentence = f"A shock to {'the gap' if related else level.study.y} {halving}"
    system = fit if "without_outliers" in results else results.get("ardl")
    speeds = system.adjustments if system and related else None
    if speeds is not None and speeds["pvalue"].notna().all():
        who, adjusters = _adjusters(level, speeds, effects)
        return Point(f"{sentence}, {who}{uneven}.", [adjusters, speed, symmetry])
    return Point(f"{sentence}{uneven}.", [speed, symmetry])
