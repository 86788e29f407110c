"""The order of integration of each series."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ....core.errors import InputError
from ....core.hypothesis import HypothesisTest
from ....core.parallel import track
from ....core.tables import Table, format_pvalue
from ....unitroot import UnitRoot, UnitRootResult
from ....unitroot import _internal as unitroot
from .. import citations
from ..level import Level
from ..part import ALPHA, Part, join
from ..study import Study

_UNIT_ROOT_TESTS = ("ADF", "DF-GLS", "Phillips-Perron")


class Integration(unitroot.OrderTests):
    """One series' tests and its order, with the words for them."""

    def sentence(self, name: str) -> str:
        """State the order, with its evidence and any test that disagrees."""
        adf, kpss, order = self.levels["ADF"], self.levels["KPSS"], self.order
        evidence = f"{adf}; {kpss}"
        if np.isnan([adf.stat, self.differences["ADF"].stat]).any():
            return f"{name} has too little random variation for the unit-root tests."
        if order in ("I(2)", "unclear") and self.may_be_i2:
            sides: tuple[list[str], list[str]] = ([], [])
            for key, test in self.differences.items():
                sides[test.rejects(ALPHA) != (key == "KPSS")].append(str(test))
            support, dissent = map("; ".join, sides)
            if order == "unclear":
                return (
                    f"For {name} the tests disagree even on the differences: some point to a unit "
                    f"root there ({support}), but others reject it ({dissent}). If it is I(2), "
                    "the bounds test is void."
                )
            but = f" Not all tests on the differences agree ({dissent})." if dissent else ""
            return (
                f"{name} looks I(2): a unit root is not rejected even in its differences "
                f"({support}), which voids the bounds test.{but}"
            )
        stationary = adf.rejects(ALPHA)
        if order == "trend-stationary":
            return (
                f"{name} may be stationary around a trend: a unit root is not rejected without "
                f"one ({evidence}), but is with one ({self.levels[unitroot.TREND_ADF]}; "
                f"{self.levels[unitroot.TREND_KPSS]})."
            )
        against = [
            test
            for key, test in self.levels.items()
            if test.rejects(ALPHA) != stationary
            and (
                key in _UNIT_ROOT_TESTS
                or (key in (unitroot.TREND_ADF, unitroot.BREAK_TEST) and not stationary)
            )
        ]
        dissent = "; ".join(map(str, against))
        if order == "unclear" and stationary != kpss.rejects(ALPHA):
            return (
                f"For {name} the tests disagree: two point to a unit root ({evidence}), but "
                f"others reject it ({dissent})."
            )
        if order == "unclear":
            outcome = (
                "disagree: both a unit root and stationarity are rejected"
                if stationary
                else "are inconclusive: neither a unit root nor stationarity is rejected"
            )
            return f"For {name} the tests {outcome} ({evidence})."
        but = f", though not all tests agree ({dissent})" if against else ""
        steady = "stationary" if unitroot.TREND_ADF in self.levels else "stationary around a trend"
        return f"{name} looks {steady if order == 'I(0)' else order} ({evidence}){but}."


def _table(
    form: str, tests: dict[str, dict[str, tuple[HypothesisTest, float]]], notes: str
) -> Table:
    rows = {
        (name, label): [test.stat, test.pvalue, test.critical_values[0.05], lags]
        for name, results in tests.items()
        for label, (test, lags) in results.items()
    }
    frame = pd.DataFrame(
        list(rows.values()),
        index=pd.MultiIndex.from_tuples(list(rows), names=["Series", "Test"]),
        columns=["Statistic", "p-value", "5% critical value", "Lags"],
    )
    formats = {"*": ".2f", "p-value": list(map(format_pvalue, frame["p-value"])), "Lags": "d"}
    return Table(f"Unit-root and stationarity tests on {form}", frame, formats, notes)


class Batteries(NamedTuple):
    """By series: arch's tests with their lags, on levels and on differences, and what they say."""

    levels: dict[str, dict[str, tuple[HypothesisTest, float]]]
    differences: dict[str, dict[str, tuple[HypothesisTest, float]]]
    results: dict[str, Integration]

    @property
    def orders(self) -> dict[str, Any]:
        return {name: tests.order for name, tests in self.results.items()}


def run_batteries(level: Level) -> Batteries:
    """Test every series."""
    study = level.study
    table = level.adjusted[[study.y, *study.regressors]]
    levels, differences = {}, {}
    for name in track(
        table, table.shape[1], "Unit-root tests" if study.settings.progress else None
    ):
        values = table[name].to_numpy()
        levels[name] = unitroot.battery(values, _trend(study), levels=True)
        differences[name] = unitroot.battery(np.diff(values), "c", levels=False)
    results = {
        name: Integration(
            {label: test for label, (test, _) in levels[name].items()},
            {label: test for label, (test, _) in differences[name].items()},
        )
        for name in table
    }
    return Batteries(levels, differences, results)


def _trend(study: Study) -> Literal["c", "ct"]:
    return "ct" if study.sample.trend == "ct" else "c"


def _bootstrapped(level: Level) -> dict[str, UnitRootResult]:
    study, options, fits = level.study, level.study.options, {}
    for name in [study.y, *study.regressors]:
        with suppress(InputError):  # the finding already says if a series hardly varies
            fits[name] = UnitRoot(
                level.adjusted[name],
                trend=_trend(study),
                lags=options.lags,
                max_lags=options.max_lags,
            ).fit(**study.settings.lighter()._asdict())
    return fits


def _bootstrap_table(fits: dict[str, UnitRootResult]) -> Table:
    tests = {
        name: {
            fit.tests[key].name: (fit.tests[key], float(fit.lags))
            for key in ("adf", "dfgls", "mzt")
        }
        for name, fit in fits.items()
    }
    method = next(iter(fits.values())).tests["adf"].method
    notes = (
        f"The p-values allow the variance to change: {method}. Unless they were given, lags are "
        "chosen by the modified AIC, so the statistics can differ from those above."
    )
    return replace(_table("levels", tests, notes), title="Unit-root tests with bootstrap p-values")


def _reconciled(
    level: Level, results: dict[str, Integration], fits: dict[str, UnitRootResult]
) -> list[str]:
    """Explain where the bootstrap, or the verdict on a lone series, says otherwise."""
    y, sentences = level.study.y, []
    differing = [
        f"{name} ({fit.tests['adf']})"
        for name, fit in fits.items()
        if fit.tests["adf"].rejects(ALPHA) != results[name].levels["ADF"].rejects(ALPHA)
    ]
    if differing:
        sentences.append(
            "With a bootstrap that allows the variance to change, and its own choice of lags, ADF "
            f"goes the other way for {join(differing)}."
        )
    if level.study.regressors and level.positions and results[y].order != "I(0)":
        sentences.append("These tests allow no shift, which can itself look like a unit root.")
    if level.study.regressors or level.fit is None:
        return sentences
    stationary = results[y].order == "I(0)"
    if level.verdict in ("shifts", "trend_or_shifts"):
        sentences.append(
            "These tests do not look for shifts, so the verdict on stability goes further."
            if stationary
            else "A level that moves looks like a unit root to tests that hold it fixed, so the "
            "verdict on stability, which allows for that, takes precedence."
        )
    elif level.reverts and not stationary:
        sentences.append(
            "KPSS rejects too often in a persistent series, and ADF has little power there, so "
            "the verdict on stability takes precedence."
        )
    elif not level.reverts and results[y].order in ("I(0)", "trend-stationary"):
        sentences.append("The test of stability does not confirm this, so the evidence is mixed.")
    elif level.verdict == "inconclusive" and results[y].order == "I(1)":
        sentences.append("A level that shifts would look the same to these tests.")
    return sentences


def section(level: Level, batteries: Batteries) -> Part:
    """Set out the tests, and add those of `UnitRoot`."""
    sample, (levels, differences, results) = level.study.sample, batteries
    trending, most = sample.trend == "ct", unitroot.MOST_ROWS_FOR_BREAK_TEST
    fits = _bootstrapped(level)
    break_note = (
        "Zivot-Andrews allows a trend and one shift in level."
        if len(sample.y) <= most
        else f"Zivot-Andrews is left out above {most:,} rows: it is too slow."
    )
    detrended = (
        "" if trending else ", and trend-stationary if that holds only with a trend (ADF at 1%)"
    )
    terms = "and a trend, as the formula has" if trending else "and, where it says so, a trend"
    rule = (
        "A series is called stationary, I(0), if ADF rejects a unit root at 5% and KPSS does not "
        f"reject stationarity{detrended}. Failing that, it is I(2) if its differences too seem to "
        "have a unit root, and I(1) if KPSS rejects and ADF does not, unless DF-GLS and "
        "Phillips-Perron both do. Otherwise its order is unclear. By that rule, "
        f"{join(f'{name} is {result.order}' for name, result in results.items())}."
    )
    if untested := sample.names("trend", "fixed", "lag"):
        rule += f" Trends, dummies and lags of another series are not tested: {join(untested)}."
    notes = (
        "The null hypothesis is a unit root, except for KPSS, where it is stationarity. Each test "
        f"has a constant {terms}. Lags are chosen by AIC; for Phillips-Perron and KPSS they are "
        f"the kernel's bandwidth. {break_note}"
    )
    sentences = [result.sentence(name) for name, result in results.items()]
    return Part(
        [
            rule,
            _table("levels", levels, notes),
            _table("first differences", differences, "Each test has a constant."),
            *([_bootstrap_table(fits)] if fits else []),
        ],
        [" ".join([*sentences, *_reconciled(level, results, fits)]) + level.outlier_note],
        {"integration": results, "unit_roots": fits},
        citations.INTEGRATION + citations.BOOTSTRAP_UNIT_ROOTS,
    )
