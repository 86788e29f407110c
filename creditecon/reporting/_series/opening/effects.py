"""How strong is each regressor's long-run effect, and is it one for one?"""

from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from ....cointegration import ARDLBoundsResult, LongRunStabilityResult
from ...document._opening import Answer
from ..level import Level
from ..part import ALPHA, join
from ..words import capitalised, coefficient, figure, normal_pvalue, regime_spans
from .point import Point

_MOST_IN_A_SENTENCE = 3


@dataclass(frozen=True)
class Slope:
    """A long-run coefficient in one regime, with the p-values of its being 0 and 1."""

    span: str
    estimate: float
    low: float
    high: float
    zero: float
    one: float

    @property
    def clear(self) -> bool:
        return self.zero <= ALPHA

    @property
    def size(self) -> str:
        return coefficient(self.estimate)

    @property
    def against_one(self) -> str:
        if self.one > ALPHA:
            return "consistent with one for one"
        return f"{'more' if self.estimate > 1 else 'less'} than one for one"


@dataclass(frozen=True)
class Effect:
    """A regressor's slope in each regime, and whether any two neighbours clearly differ."""

    name: str
    slopes: list[Slope]
    changes: bool = False

    @property
    def clear(self) -> bool:
        """Whether any slope differs from zero, allowing for how many there are."""
        return min(slope.zero for slope in self.slopes) * len(self.slopes) <= ALPHA


def _from_ardl(fit: ARDLBoundsResult) -> list[Effect]:
    effects = []
    for name, row in fit.long_run.drop(["const", "trend"], errors="ignore").dropna().iterrows():
        one = fit.test_long_run({name: 1}).pvalue
        slope = Slope("", row.estimate, row.ci_low, row.ci_high, row.pvalue, one)
        effects.append(Effect(name, [slope]))
    return effects


def _from_stability(level: Level, fit: LongRunStabilityResult) -> list[Effect]:
    untested = ["const", *level.study.sample.names("trend", "fixed")]
    tidy, cov, effects = fit.tidy(), fit.cov, []
    for name in fit.regime_params.columns.drop(untested):
        spans = {f"{name} (regime {j})": s for j, s in enumerate(regime_spans(level.dates), 1)}
        rows: pd.DataFrame = tidy.loc[list(spans)].dropna()
        slopes = [
            Slope(
                spans[label],
                row.estimate,
                row.ci_low,
                row.ci_high,
                row.pvalue,
                normal_pvalue(row.estimate - 1, row.std_error**2),
            )
            for label, row in rows.iterrows()
        ]
        changes = any(
            normal_pvalue(
                fit.params[a] - fit.params[b], cov.loc[a, a] + cov.loc[b, b] - 2 * cov.loc[a, b]
            )
            <= ALPHA
            for a, b in pairwise(rows.index)
        )
        effects += [Effect(name, slopes, changes)] if slopes else []
    return effects


def long_run_effects(level: Level, ardl: ARDLBoundsResult | None) -> tuple[list[Effect], str]:
    """Return the effects, if there is a relation to have them, and the model that gives them.

    The ARDL model's intervals cover best, but it has them for one regime only, keeps outliers,
    and needs y to adjust.
    """
    bounds = ardl.verdict_at(ALPHA) if ardl else None
    awkward = level.caveats.keys() & {"outliers", "regressors_adjust"}
    if level.verdict == "stable" and bounds == "degenerate_no_regressors" and level.explains_little:
        return [], ""
    estimated = level.verdict in ("stable", "shifts")
    if ardl and bounds == "level_relationship" and not (estimated and (level.positions or awkward)):
        return _from_ardl(ardl), "the ARDL model"
    if level.fit and estimated:
        return _from_stability(level, level.fit), "the regression behind the verdict"
    return [], ""


def _sizes(effect: Effect) -> str:
    first, last = effect.slopes[0], effect.slopes[-1]
    if effect.changes:
        return join(f"{slope.size} {slope.span}" for slope in effect.slopes)
    if len(effect.slopes) > 1:
        ordered = sorted(effect.slopes, key=lambda slope: slope.estimate)
        sizes = " to ".join(dict.fromkeys([ordered[0].size, ordered[-1].size]))
        readings = {slope.against_one for slope in effect.slopes}
        agreed = f"; {last.against_one}" if len(readings) == 1 and ordered[0].estimate > 0 else ""
        return f"{sizes} (no clear change between regimes{agreed})"
    return f"{first.size} ({last.against_one})" if last.estimate > 0 else first.size


def _cause(level: Level, name: str) -> tuple[str, str]:
    """Return what moves, and how y follows if the slope is positive."""
    whole, _, side = name.rpartition(".")
    if whole not in level.study.split:
        return f"a lasting move of 1 in {name}", "move"
    return (
        (f"a rise of 1 in {whole}", "rise")
        if side == "pos"
        else (f"a fall of 1 in {whole}", "fall")
    )


def _sentence(level: Level, effects: list[Effect]) -> str:
    clear, y = [effect for effect in effects if effect.clear], level.study.y
    if not clear:
        return ""
    clauses: list[str] = []
    for effect in clear[:_MOST_IN_A_SENTENCE]:
        cause, response = _cause(level, effect.name)
        if clauses:
            clauses.append(f"{cause.replace('a lasting move', 'one')} with {_sizes(effect)}")
        else:
            clauses.append(f"{cause} goes with a {response} in {y} of {_sizes(effect)}")
    text = ", and ".join(clauses)
    if more := [effect.name for effect in clear[_MOST_IN_A_SENTENCE:]]:
        text += f"; {join(more)} {'matter' if len(more) > 1 else 'matters'} too"
    if unclear := [effect.name for effect in effects if not effect.clear]:
        text += f"; {join(unclear)} {'have' if len(unclear) > 1 else 'has'} no clear effect"
    return f"{'In the long run' if level.reverts else 'If there is a relation'}, {text}."


def _answers(level: Level, effect: Effect) -> list[Answer]:
    last, several = effect.slopes[-1], len(effect.slopes) > 1
    sizes = "; ".join(
        f"{s.size} {s.span}"
        if several
        else f"{s.size} (95% interval {figure(s.low)} to {figure(s.high)})"
        for s in effect.slopes
    )
    sizes += " (no clear change)" if several and effect.clear and not effect.changes else ""
    lead = "" if effect.clear else "None clear: "
    lead = lead if level.reverts else f"If related: {lead.lower()}"
    answers = [Answer(f"Long-run effect of {effect.name}?", lead + sizes, last.zero)]
    if effect.clear and max(slope.estimate for slope in effect.slopes) > 0:
        readings = [
            "not rejected" if s.one > ALPHA else "no, more" if s.estimate > 1 else "no, less"
            for s in effect.slopes
        ]
        if len(set(readings)) > 1:
            readings = [f"{text} {s.span}" for text, s in zip(readings, effect.slopes, strict=True)]
        text = capitalised("; ".join(dict.fromkeys(readings)))
        answers.append(Answer("Is it one for one?", text, last.one))
    return answers


def point(level: Level, effects: list[Effect], ardl: ARDLBoundsResult | None) -> Point:
    """Give the effects and, for split regressors, whether rises and falls differ."""
    answers = [answer for effect in effects for answer in _answers(level, effect)]
    sentence = _sentence(level, effects)
    for name, tests in ardl.symmetry.items() if ardl and effects else ():
        differ = tests["long_run"].rejects(ALPHA)
        question = f"Do rises and falls in {name} differ?"
        text = "Yes, in the long run" if differ else "No evidence of it in the long run"
        answers.append(Answer(question, text, tests["long_run"]))
        if sentence:
            reading = "clear" if differ else "unclear"
            difference = f"the difference between rises and falls in {name}"
            sentence = f"{sentence[:-1]}; {difference} is statistically {reading}."
    return Point(sentence, answers)
