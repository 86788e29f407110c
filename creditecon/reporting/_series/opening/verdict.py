"""Is there a stable level or relation, one that shifts, or none?"""

from typing import Any

import numpy as np

from ....core.words import counted
from ...document._opening import Answer
from ..level import Level
from ..part import ALPHA, join
from ..sections.breaks import on_levels
from ..sections.threshold.fits import quoted, supported
from ..words import capitalised, figure
from .point import Point


def _steps(level: Level) -> str:
    """Say when the level moves, and from what to what."""
    moves, amount = level.moves, level.amount
    if not level.study.sample.names("series", "trend"):
        later = [
            f"to {amount(to)} after {date}"
            for (_, to), date in zip(moves, level.dates, strict=True)
        ]
        return f"from {amount(moves[0][0])} {join(later)}"
    return join(
        f"from {amount(before)} to {amount(after)} after {date}"
        for (before, after), date in zip(moves, level.dates, strict=True)
    )


def _trend(level: Level, results: dict[str, Any]) -> str:
    """Write " of +0.1 a year", from the threshold model's relation if it has a trend."""
    long_run = quoted(results)["TAR"].long_run["estimate"] if "tar" in results else {}
    if "trend" not in long_run or not (level.adds_trend or level.study.sample.trend == "ct"):
        return ""
    per_year = {"week": 52.18, "month": 12, "quarter": 4}.get(level.study.unit)
    slope, unit = long_run["trend"] * (per_year or 1), "year" if per_year else level.study.unit
    return f" of {'+' if slope > 0 else ''}{figure(slope, 2)} a {unit}"


def _usual_level(level: Level) -> float:
    """Return the mean of y, over the rows where every dummy is 0 if there are such rows."""
    sample = level.study.sample
    y = level.tested[level.study.y]
    off = (sample.x[sample.names("fixed")] == 0).all(axis=1)
    return float((y[off] if off.any() else y).mean())


def _sign(level: Level, results: dict[str, Any]) -> str:
    """Write "no sign", unless a shift is a near miss or another test finds one."""
    close = level.test("shift").rejects(2 * ALPHA) or _second_opinion(level, results)
    return "no clear sign" if close else "no sign"


def _stable(level: Level, related: bool, results: dict[str, Any]) -> str:
    study, y = level.study, level.study.y
    trend = f"a steady trend{_trend(level, results)}" if study.sample.trend == "ct" else ""
    unshifted = f"with {_sign(level, results)} of a shift"
    if related:
        beside = f", beside {trend}," if trend else ""
        return f"{capitalised(level.subject)}{beside} is stable, {unshifted}"
    anchor = trend or f"a stable level of about {level.amount(_usual_level(level))}"
    if dummies := study.sample.names("fixed"):
        anchor += f", apart from the effect of {join(dummies)}"
    if study.regressors:
        return (
            f"The data show no long-run effect of {join(study.regressors)} on {y}, which keeps "
            f"returning by itself to {anchor}"
        )
    return f"The series {y} keeps returning to {anchor}, {unshifted}"


def _shifting(level: Level, related: bool) -> str:
    y, x = level.study.y, level.study.regressors
    if not x:
        what = "trend line" if level.study.sample.trend == "ct" else "level"
        return f"The {what} of {y} shifts {_steps(level)}"
    if not related:
        return f"The level of {y} shifts {_steps(level)}, with no clear effect of {join(x)}"
    levels = ", and then at ".join(
        f"{level.amount(new)} in place of {level.amount(old)}" for old, new in level.moves
    )
    return (
        f"{capitalised(level.subject)} shifts after {join(level.dates)}: at "
        f"{'each' if len(level.dates) > 1 else 'the'} new regime's average {join(x)}, it puts {y} "
        f"at {levels}"
    )


def _drifting(level: Level, results: dict[str, Any]) -> str:
    given = f", given {join(level.study.regressors)}," if level.study.regressors else ""
    return (
        f"The level of {level.study.y}{given} does not stay put, and either follows a steady "
        f"trend{_trend(level, results)} or moves in steps {_steps(level)}: the data cannot tell "
        "which"
    )


def dissenters(results: dict[str, Any]) -> list[str]:
    """Name the other tests that find reversion."""
    votes = {
        "the bounds test": "ardl" in results
        and results["ardl"].verdict_at(ALPHA) == "level_relationship",
        "Engle-Granger": "engle_granger" in results and results["engle_granger"].rejects(ALPHA),
        "Gregory-Hansen": "gregory_hansen" in results
        and results["gregory_hansen"].zt.rejects(ALPHA),
        "TAR": "tar" in results and supported(results["tar"]),
        "M-TAR": "mtar" in results and supported(results["mtar"]),
    }
    return [name for name, vote in votes.items() if vote]


def _not_reverting(level: Level, results: dict[str, Any]) -> str:
    y, x = level.study.y, join(level.study.regressors)
    slowly = f"by less than 10% a {level.study.unit}"
    keep_outliers = set(dissenters(results)) - {"Engle-Granger", "Gregory-Hansen"}
    misled = ", perhaps misled by outliers" if keep_outliers and level.has_outliers else ""
    doubly = [name for name, tests in results["integration"].items() if tests.order == "I(2)"]
    if doubly:
        return (
            f"Even the changes in {join(doubly)} seem to wander, so no long-run {level.noun} was "
            "tested: try diff() in the formula"
        )
    if level.verdict == "untested":
        text = f"The stability of {level.subject} could not be tested (the findings say why)"
    elif len(dissenters(results)) > 1:
        what = f"has a long-run relation with {x}" if x else "returns to a level"
        main = f"that any return is {slowly}" if level.verdict == "unit_root" else "no clear return"
        return (
            f"The tests disagree on whether {y} {what}: the main one finds {main}, while "
            f"{len(dissenters(results))} others do find one{misled}"
        )
    elif level.verdict == "inconclusive":
        choice = f"has a long-run relation with {x}" if x else "returns to a level"
        text = f"The data cannot tell whether {y} {choice}, stable or shifting, or has none"
    elif x:
        text = f"No long-run relation of {y} to {x} is found: the gap wanders, or closes {slowly}"
    else:
        text = f"No lasting level is found in {y}: it wanders, or returns {slowly}"
    if others := dissenters(results):
        count = "other tests find" if len(others) > 1 else "one other test finds"
        text += f", though {count} that {'the gap closes' if x else 'it returns'}{misled}"
    return text


def _second_opinion(level: Level, results: dict[str, Any]) -> list[str]:
    """Say where the other test of breaks in levels finds more than the verdict, or none at all.

    Kejriwal and Perron's has too little power for its silence to count.
    """
    alone = not level.study.regressors
    breaks = results.get("breaks" if alone else "kejriwal_perron")
    if breaks is None or (alone and not on_levels(level.study, breaks)):
        return []
    if breaks.n_breaks > len(level.positions):
        when = level.study.tested_rows(breaks.breakpoints)
        return [f"another test finds {counted(breaks.n_breaks, 'break')}, after {when}"]
    missed = alone and level.verdict == "shifts" and not breaks.n_breaks
    return ["another test finds no break"] if missed else []


def hedges(level: Level, related: bool, results: dict[str, Any]) -> list[str]:
    """List the reasons to doubt a verdict of reversion, as clauses."""
    clauses = []
    if "trend" in level.caveats and level.verdict != "trend_or_shifts":
        clauses.append("a steady trend fits about as well")
    if level.verdict == "shifts" and not level.test("shift").rejects(ALPHA / 2):
        clauses.append("the evidence of a shift is modest")
    if "negative_ma" in level.caveats:
        clauses.append("a wandering series measured with noise could look the same")
    if level.beyond_trim:
        clauses.append(
            f"date and size are unsure, since a shift after {level.beyond_trim} fits better but is "
            "too near an end to test"
        )
    elif "edge" in level.caveats:
        clauses.append("the rows at one end stand apart, as after a shift too near it to test")
    orders = [tests.order for tests in results["integration"].values()]
    if related and level.explains_little and orders == ["I(0)", "I(1)"]:
        y, (x,) = level.study.y, level.study.regressors
        clauses.append(f"{y} looks stationary while {x} wanders, so the effect may be chance")
    detrended = level.adds_trend or level.study.sample.trend == "ct"
    if orders.count("trend-stationary") > 1 and not detrended:
        clauses.append("the series may only share a trend")
    return clauses + _second_opinion(level, results)


def _answers(level: Level, related: bool, results: dict[str, Any]) -> list[Answer]:
    question = f"Is there a long-run {level.noun}?"
    if level.fit is None:
        return [Answer(question, "Not tested")]
    if not level.reverts:
        slow = f"None found: any return is slower than 10% a {level.study.unit}"
        text = slow if level.verdict == "unit_root" else "Cannot tell"
        if others := dissenters(results):
            text = f"Disputed: found by {join(others)}, but not by the main test"
        elif level.root_test.rejects(ALPHA):
            text += ": the tests conflict"
        return [Answer(question, text, level.root_test)]
    when = f"after {join(level.dates)}"
    if level.beyond_trim:
        when += f"; or {level.beyond_trim}, which is too near an end to test"
    exists, shifts = {
        "stable": ("Yes, a stable one", f"{capitalised(_sign(level, results))} of it"),
        "shifts": ("Yes, one that shifts", f"Yes, {when}"),
        "trend_or_shifts": ("Yes, one that moves", f"Either {when}, or it follows a trend"),
    }[level.verdict]
    if level.study.regressors and not related:
        exists = "None clear: deviations revert, but no regressor has a clear effect"
        question_of_shift = f"Does {level.study.y}'s level shift?"
    else:
        question_of_shift = "Does it shift?"
    return [
        Answer(
            question, exists, level.root_test if related or not level.study.regressors else None
        ),
        Answer(question_of_shift, shifts, level.test("shift")),
    ]


def point(level: Level, related: bool, results: dict[str, Any]) -> Point:
    """Give the verdict. ``related`` says whether any regressor has a clear long-run effect."""
    if level.verdict == "stable":
        sentence = _stable(level, related, results)
    elif level.verdict == "shifts":
        sentence = _shifting(level, related)
    elif level.verdict == "trend_or_shifts":
        sentence = _drifting(level, results)
    else:
        sentence = _not_reverting(level, results)
    return Point(f"{sentence}.", _answers(level, related, results))


def course(level: Level) -> str:
    """Describe a series that has no level to quote."""
    study = level.study
    y, tested = level.whole[study.y], level.tested[study.y]
    typical = figure(float(np.abs(np.diff(tested)).mean()), 2)
    first, last, low, high = map(level.amount, (y.iloc[0], y.iloc[-1], y.min(), y.max()))
    return (
        f"Over the sample {study.y} goes from {first} to {last}, ranging from {low} to {high}, "
        f"and moves by {typical} in an average {study.unit}."
    )
