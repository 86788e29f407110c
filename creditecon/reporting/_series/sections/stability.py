"""Is the level or the relation stable, shifting, or not there? With the published tests beside."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ....cointegration import GregoryHansen, KejriwalPerron, LongRunStability
from ....core.errors import CrediteconWarning, InputError
from ....core.hypothesis import HypothesisTest, tabulate_tests
from ....core.words import counted
from ....unitroot._internal import arch_test
from .. import citations
from ..level import Level
from ..part import ALPHA, Part, join, seem
from ..study import Study
from ..words import capitalised


def _engle_granger(level: Level) -> HypothesisTest:
    from arch.unitroot.cointegration import engle_granger

    study, sample = level.study, level.study.sample
    table = study.long_run_terms(level.adjusted).drop(columns=sample.names("trend"))
    table.insert(0, study.y, level.adjusted[study.y])
    scaled = ((table - table.mean() * sample.intercept) / table.std()).to_numpy()
    return arch_test(
        "Engle-Granger t",
        "a unit root in the residual",
        lambda: engle_granger(scaled[:, 0], scaled[:, 1:], trend=sample.trend),
    )[0]


def _published(level: Level, trim: float) -> tuple[dict[str, Any], list[str]]:
    """Return the published tests of a relation that can be run, and why the others cannot."""
    study = level.study
    y, x = level.adjusted[study.y], study.long_run_terms(level.adjusted)
    results: dict[str, Any] = {}
    refusals = []
    if study.sample.names("fixed") or study.split:
        refusals.append("Engle-Granger's tables do not cover dummies or split regressors.")
    else:
        results["engle_granger"] = _engle_granger(level)
    models: dict[str, Callable[[], Any]] = {
        "Gregory-Hansen": lambda: GregoryHansen(y, x, lags=study.options.lags, trim=trim),
        "Kejriwal-Perron": lambda: KejriwalPerron(y, x, trim=trim, max_breaks=2),
    }
    for name, model in models.items():
        with warnings.catch_warnings():  # they concern coefficients, which are not shown
            warnings.simplefilter("ignore", CrediteconWarning)
            try:
                fit = model().fit(**study.settings.lighter()._asdict())
            except InputError as error:
                refusals.append(f"{name} was not run. {error}")
            else:
                results[name.lower().replace("-", "_")] = fit
    return results, refusals


def _published_tests(results: dict[str, Any]) -> dict[str, HypothesisTest]:
    tests = {}
    if (linear := results.get("engle_granger")) and not math.isnan(linear.stat):
        tests[linear.name] = linear
    if shifting := results.get("gregory_hansen"):
        tests |= {f"Gregory-Hansen {test.name}": test for test in shifting.tests.values()}
    if breaks := results.get("kejriwal_perron"):
        shown = [*breaks.sup_f.values(), breaks.udmax]
        tests |= {f"Kejriwal-Perron {test.name}": test for test in shown}
    return tests


def _compare_reversion(level: Level, results: dict[str, Any]) -> list[str]:
    linear, shifting = results.get("engle_granger"), results.get("gregory_hansen")
    votes = {}
    if linear and not math.isnan(linear.stat):
        votes[f"Engle-Granger ({replace(linear, name='t')})"] = linear.rejects(ALPHA)
    if shifting:
        votes[f"Gregory-Hansen, which allows one break ({shifting.zt})"] = shifting.zt.rejects(
            ALPHA
        )
    ayes, noes = ([name for name in votes if votes[name] == side] for side in (True, False))
    if not votes:
        return []
    if ayes:
        outcome = f"is rejected by {join(ayes)}" + (f", but not by {join(noes)}" if noes else "")
    else:
        outcome = f"is not rejected by {' or by '.join(noes)}"
    sentences = [f"Among the published tests, a unit root in the deviation {outcome}."]
    if level.reverts and not ayes:
        sentences.append("They do not confirm the verdict, which is the weaker for it.")
    elif level.verdict == "shifts" and linear and not linear.rejects(ALPHA):
        sentences.append("Engle-Granger allows no shift, and a shift hides reversion from it.")
    elif level.fit and not level.reverts and ayes:
        sentences.append("That is more than the verdict finds, so the evidence is mixed.")
    return sentences


def _compare_breaks(level: Level, results: dict[str, Any]) -> list[str]:
    if (fit := results.get("kejriwal_perron")) is None or level.fit is None:
        return []
    if not level.reverts:
        unread = f"Kejriwal-Perron's test rejects ({fit.udmax}), but it takes reversion as given."
        return [unread] if fit.udmax.rejects(ALPHA) else []
    if not fit.n_breaks:
        weak = ", but has little power where deviations persist" if level.positions else ""
        return [f"Kejriwal-Perron finds no break ({fit.udmax}){weak}."]
    when = level.study.tested_rows(fit.breakpoints)
    found = f"Kejriwal-Perron finds {counted(fit.n_breaks, 'break')}, after {when} ({fit.udmax})"
    if not level.positions:
        return [f"{found}, against the verdict, so stability is in doubt."]
    same = fit.breakpoints == level.fit.breakpoints
    return [f"{found}{'' if same else '; it counts and dates them by its own regression'}."]


def _undecided(level: Level) -> str:
    assert level.fit is not None
    root, steps, shift, slow = map(level.test, ("root", "root_with_breaks", "shift", "slow"))
    opening = f"The data cannot tell whether {level.subject} is stable, shifts or does not exist"
    if root.rejects(ALPHA):
        return (
            f"{opening}: a unit root is rejected ({root}) and so is stability ({shift}), but "
            f"reversion to a shifting level is not shown ({steps})."
        )
    if steps.rejects(ALPHA):
        return (
            f"{opening}: a unit root is rejected only if shifts are allowed ({steps}; {root}), "
            f"and no shift is shown ({shift})."
        )
    if slow.rejects(ALPHA):
        gap = "; ".join(str(test) for key, test in level.fit.tests.items() if "gap" in key)
        return f"{opening}: {level.study.y} shows no reversion ({root}), but the gap may ({gap})."
    return (
        f"{opening}: neither a unit root ({root}; {steps}) nor reversion of 10% a "
        f"{level.study.unit} ({slow}) is rejected."
    )


def _verdict(level: Level) -> list[str]:
    assert level.fit is not None
    study, root, shift = level.study, level.root_test, level.test("shift")
    subject = capitalised(level.subject)
    if given := study.sample.names("trend", "fixed"):
        subject += f", allowing for {join(given)},"
    if level.verdict == "stable":
        rows = len(study.adjusted)
        margin = int(study.long_run_trim * rows)
        first, last = (study.tested_rows([at]) for at in (margin, rows - margin))
        return [
            f"{subject} is stable: deviations revert ({root}), and no shift is found from "
            f"{first} to {last}, the span that can be searched ({shift})."
        ]
    if level.verdict == "inconclusive":
        return [_undecided(level)]
    if level.verdict == "unit_root":
        what = f"The deviation from {level.subject}" if study.regressors else study.y
        return [
            f"{what} has a unit root, or reverts by less than 10% a {study.unit}: a unit root is "
            f"not rejected, with shifts or without ({level.test('root_with_breaks')}; {root}), "
            f"and faster reversion is ({level.test('slow')})."
        ]
    moves = join(
        f"from {level.amount(before)} to {level.amount(after)} after {date}"
        for (before, after), date in zip(level.moves, level.dates, strict=True)
    )
    held = "it"
    if study.regressors:
        held = f"at the new regime's average {join(study.regressors)}, the level of {study.y}"
    if level.verdict == "shifts":
        return [
            f"{subject} shifts ({shift}), and deviations from it revert ({root}).",
            f"{capitalised(held)} moves {moves}.",
        ]
    return [
        f"{subject} follows a trend or shifts, and deviations from it revert ({root}; {shift}).",
        f"If it shifts, {held} moves {moves}.",
    ]


def _cautions(level: Level) -> list[str]:
    assert level.fit is not None
    study, cautions = level.study, dict(level.caveats)
    if "seasonal" in cautions and not study.seasons.evident:
        cautions["seasonal"] = "A faint seasonal pattern was taken out for this test alone."
    if level.beyond_trim:
        cautions["trim"] = (
            f"A shift after {level.beyond_trim} would fit better, but lies too near an end of the "
            f"sample for a trim of {study.long_run_trim:g}. Try a lower trim."
        )
    if study.thinned.note and level.positions:
        rough = study.tested_rows(level.fit.breakpoints)
        cautions["refined"] = f"The dates come from all rows; the tested rows give {rough}."
    if level.verdict in ("unit_root", "inconclusive"):
        most = counted(len(level.fit.partitions) - 1, "shift")
        cautions["reach"] = f"More than {most}, or one near an end, can pass for a unit root."
    if not study.sample.intercept:
        cautions["constant"] = "This test has a constant, though the formula does not."
    return list(cautions.values())


def section(study: Study, orders: dict[str, Any]) -> Part:
    """Give the verdict. For one series, the published tests have sections of their own."""
    if doubly := [name for name, order in orders.items() if order == "I(2)"]:
        return Part(
            [
                "This section does not apply: its tests allow for one unit root in a series, and "
                f"{seem(doubly)} to have two."
            ]
        )
    x, trim = study.long_run_terms(study.adjusted), study.long_run_trim
    part = Part()
    try:
        fit = LongRunStability(
            study.adjusted[study.y], x if x.shape[1] else None, trim=trim, lags=study.options.lags
        ).fit(alpha=ALPHA, **study.settings._asdict())
    except InputError as error:
        level = Level(study)
        part.blocks = [f"There is no verdict. {error}"]
        part.findings = [f"Long-run stability: not run. {error}"]
    else:
        level = Level(study, fit)
        introduction = (
            "A level that shifts looks like a unit root, and a random walk looks as if it shifts, "
            "so one regression tests for both. Its bootstraps search the dates again, and every "
            f"regime has at least {trim:.0%} of the sample."
        )
        part.blocks = [introduction, *fit.summary().tables]
        part.findings = [" ".join([*_verdict(level), *_cautions(level)])]
        part.results = {"stability": fit}
    if not study.regressors:
        return part

    published, refusals = _published(level, trim)
    nulls = (
        "The null hypothesis of Engle-Granger and Gregory-Hansen is a unit root in the deviation; "
        "the second allows one break in the constant and the slopes. That of Kejriwal-Perron is "
        "no break, given that the deviation reverts." + level.outlier_note
    )
    if tests := _published_tests(published):
        part.blocks.append(tabulate_tests("Published tests of the relation", tests, nulls))
        compared = _compare_reversion(level, published) + _compare_breaks(level, published)
        part.findings += [" ".join(compared)] if compared else []
    part.blocks += refusals
    part.results |= published
    part.citations += citations.ENGLE_GRANGER if "engle_granger" in published else []
    part.citations += citations.RELATION_BREAKS if published.keys() - {"engle_granger"} else []
    return part
