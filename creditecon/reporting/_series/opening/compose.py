"""Put the answers together: an abstract of at most four sentences, a table, and a chart."""

from typing import Any

from ...document._opening import Answer, answers_table
from ..level import Level
from ..part import ALPHA, join
from ..words import capitalised, figure, last_rows
from . import adjustment, effects, short_run, verdict
from .chart import story_chart
from .point import Point

_MOST_SENTENCES = 4
_MOST_OUTLIERS_NAMED = 2


def _seasons(level: Level) -> Point:
    seasons, study = level.study.seasons, level.study
    if not seasons.evident:
        return Point()
    where, test = next(iter(seasons.evident.items()))
    question = "Is there a seasonal pattern?"
    if where == study.y and seasons.period:
        pattern = seasons.swing(study.sample.y)
        clause = f"there is a seasonal pattern, which the tests allow for ({pattern})"
        return Point(clause, [Answer(question, f"Yes, allowed for: {pattern}", test)])
    if seasons.period:
        answer = Answer(question, f"Yes, in {join(seasons.evident)}; allowed for", test)
        return Point("there is a seasonal pattern, which the tests allow for", [answer])
    if seasons.requested:
        answer = Answer(question, f"Yes, in {join(seasons.evident)}; no dummies, as asked", test)
        return Point("a seasonal pattern has no dummies, as asked", [answer])
    return Point("", [Answer(question, f"Only in {join(seasons.evident)}", test)])


def _dummies(level: Level, results: dict[str, Any]) -> Point:
    if "dummy_effects" not in results:
        return Point()
    answers, clauses = [], []
    for name, own in results["dummy_effects"].groupby(level="Dummy", sort=False):
        sizes = join(f"{figure(size, 2)} {when}" for (_, when), size in own["Effect"].items())
        pvalue = own["p-value"].iloc[-1]
        unclear = "None clear: " if (own["p-value"] > ALPHA).all() else ""
        answers.append(Answer(f"Effect of {name} on the level?", unclear + sizes, pvalue))
        clauses += [] if unclear else [f"{name} moves {level.study.y} by {sizes}"]
    return Point(f"the term {', and '.join(clauses[:2])}" if clauses else "", answers)


def _outliers(level: Level) -> str:
    rows = level.study.thinned.rows[level.outlier_rows]
    if len(rows) > _MOST_OUTLIERS_NAMED:
        return f"{len(rows)} outlying values were set aside"
    if not len(rows):
        return ""
    dates = last_rows(level.study.whole.y.index, tuple(rows + 1))
    if len(rows) > 1:
        return f"the outlying values at {dates} were set aside"
    return f"the outlying value at {dates} was set aside"


def _remarks(doubts: list[str], asides: list[str]) -> str:
    """Gather the doubts about the verdict, and what was allowed for, into one sentence."""
    clauses = [clause for clause in asides if clause]
    clauses += [f"bear in mind that {', and that '.join(doubts)}"] if doubts else []
    return f"{capitalised('; '.join(clauses))}." if clauses else ""


def _notes(level: Level, found: list[effects.Effect], source: str) -> str:
    """Say what the table's p-values test, and what they take as given."""
    nulls = "no relation, no effect, one for one" if level.study.regressors else "no level"
    notes = [f"A small p-value rejects the simple case: {nulls}, no change, symmetry."]
    if found:
        notes.append(f"Long-run effects are from {source}.")
    if found and level.has_outliers and "ARDL" in source:
        notes.append("That model keeps the outliers.")
    elif found and level.has_outliers and level.study.split:
        notes.append("The test of rises against falls keeps the outliers.")
    if any(len(effect.slopes) > 1 for effect in found):
        notes.append("The effects' p-values are for the last regime.")
    if level.adds_trend:
        notes.append("Effects and speeds allow for a trend.")
    elif level.positions:
        notes.append("Effects and speeds take the estimated dates as known.")
    if level.study.thinned.note:
        notes.append(f"The tests use one value a {level.study.unit}.")
    return " ".join(notes)


def opening(level: Level, results: dict[str, Any]) -> dict[str, Any]:
    """Return the report's ``abstract``, ``answers`` and ``chart``."""
    ardl = results.get("ardl")
    found, source = effects.long_run_effects(level, ardl) if level.study.regressors else ([], "")
    related = any(effect.clear for effect in found)
    main = [
        verdict.point(level, related, results),
        effects.point(level, found, ardl),
        adjustment.point(level, found, results),
        short_run.point(level, results.get("breaks")),
    ]
    asides = [_dummies(level, results), _seasons(level)]
    sentences = [point.sentence for point in main if point.sentence]
    if not level.reverts and len(sentences) < _MOST_SENTENCES - 1:
        sentences.insert(1, verdict.course(level))
    doubts = verdict.hedges(level, related, results) if level.reverts else []
    if remarks := _remarks(doubts, [*(point.sentence for point in asides), _outliers(level)]):
        sentences = [*sentences[: _MOST_SENTENCES - 1], remarks]
    answers = [answer for point in (*main, *asides) for answer in point.answers]
    return {
        "abstract": " ".join(sentences),
        "answers": answers_table(answers, _notes(level, found, source)),
        "chart": story_chart(level, related),
    }
