"""Section 3: the order of integration of each series, from arch's tests."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from ...core.hypothesis import LEVELS, HypothesisTest
from ...core.parallel import track
from ...core.tables import Table, format_pvalue
from . import citations
from .part import ALPHA, Part, join
from .sample import Sample

Order = Literal["I(0)", "I(1)", "I(2)", "unclear"]

_UNIT_ROOT_TESTS = ("ADF", "DF-GLS", "Phillips-Perron")
_BREAK_TEST = "Zivot-Andrews"
_MOST_ROWS_FOR_BREAK_TEST = 10_000  # its cost grows with the square of the sample


def arch_test(name: str, null: str, run: Callable[[], Any]) -> tuple[HypothesisTest, float]:
    """Return one of arch's tests and its lags, or NaN where the data do not allow it."""
    from arch.utility.exceptions import InfeasibleTestException

    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            test = run()
            stat, pvalue, lags = float(test.stat), float(test.pvalue), float(test.lags)
            given = {float(str(key).rstrip("%")): v for key, v in test.critical_values.items()}
        critical = {level: float(given[round(100 * level)]) for level in LEVELS}
    except (InfeasibleTestException, np.linalg.LinAlgError, ValueError):
        stat = pvalue = lags = np.nan
        critical = dict.fromkeys(LEVELS, np.nan)
    result = HypothesisTest(
        name=name,
        stat=stat,
        pvalue=pvalue,
        critical_values=critical,
        null_hypothesis=null,
        method="arch's tabulated distribution",
    )
    return result, lags


def _battery(values: np.ndarray, with_break: bool) -> dict[str, tuple[HypothesisTest, float]]:
    from arch import unitroot

    with np.errstate(all="ignore"):
        z = (values - values.mean()) / values.std()
    runs: dict[str, Callable[[], Any]] = {
        "ADF": lambda: unitroot.ADF(z),
        "DF-GLS": lambda: unitroot.DFGLS(z),
        "Phillips-Perron": lambda: unitroot.PhillipsPerron(z),
        "KPSS": lambda: unitroot.KPSS(z),
    }
    if with_break:  # the lags must end before the first candidate date
        most = min(int(np.ceil(12 * (len(z) / 100) ** 0.25)), int(0.15 * len(z)) - 1)
        runs[_BREAK_TEST] = lambda: unitroot.ZivotAndrews(z, max_lags=most)
    return {
        name: arch_test(name, "stationarity" if name == "KPSS" else "a unit root", run)
        for name, run in runs.items()
    }


@dataclass(frozen=True, eq=False)
class Integration:
    """One series' tests on levels and on differences, and what they say together."""

    levels: dict[str, HypothesisTest]
    differences: dict[str, HypothesisTest]

    @property
    def order(self) -> Order:
        """An order is named only if ADF and KPSS, whose nulls are opposite, agree on it."""
        level = {name: test.rejects(ALPHA) for name, test in self.levels.items()}
        change = {name: test.rejects(ALPHA) for name, test in self.differences.items()}
        if np.isnan([self.levels["ADF"].stat, self.differences["ADF"].stat]).any():
            return "unclear"
        if level["ADF"] and not level["KPSS"]:
            return "I(0)"
        if not change["ADF"] and (change["KPSS"] or not change["Phillips-Perron"]):
            return "I(2)"
        outvoted = level["DF-GLS"] and level["Phillips-Perron"]
        return "I(1)" if level["KPSS"] and not level["ADF"] and not outvoted else "unclear"

    def sentence(self, name: str) -> str:
        """State the order, with its evidence and any test that disagrees."""
        adf, kpss, order = self.levels["ADF"], self.levels["KPSS"], self.order
        evidence = f"{adf}; {kpss}"
        if order == "I(2)":
            return (
                f"{name} looks I(2): a unit root is not rejected even in its differences "
                f"({self.differences['ADF']}), which voids the bounds test."
            )
        if np.isnan([adf.stat, self.differences["ADF"].stat]).any():
            return f"{name} has too little random variation for the unit-root tests."
        stationary = adf.rejects(ALPHA)
        against = [
            test
            for key, test in self.levels.items()
            if test.rejects(ALPHA) != stationary
            and (key in _UNIT_ROOT_TESTS or (key == _BREAK_TEST and not stationary))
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
        return f"{name} looks {'stationary' if order == 'I(0)' else order} ({evidence}){but}."


def _table(
    form: str, tests: dict[str, dict[str, tuple[HypothesisTest, float]]], notes: str
) -> Table:
    rows = {
        (name, label): [test.stat, test.pvalue, test.critical_values[0.05], lags]
        for name, battery in tests.items()
        for label, (test, lags) in battery.items()
    }
    frame = pd.DataFrame(
        list(rows.values()),
        index=pd.MultiIndex.from_tuples(list(rows), names=["Series", "Test"]),
        columns=["Statistic", "p-value", "5% critical value", "Lags"],
    )
    formats = {"*": ".2f", "p-value": list(map(format_pvalue, frame["p-value"])), "Lags": "d"}
    return Table(f"Unit-root and stationarity tests on {form}", frame, formats, notes)


def section(sample: Sample, progress: bool) -> Part:
    """Test every series."""
    table = sample.table
    with_break = len(table) <= _MOST_ROWS_FOR_BREAK_TEST
    levels, differences = {}, {}
    for name in track(table, table.shape[1], "Unit-root tests" if progress else None):
        values = table[name].to_numpy()
        levels[name] = _battery(values, with_break)
        differences[name] = _battery(np.diff(values), with_break=False)
    results = {
        name: Integration(
            {label: test for label, (test, _) in levels[name].items()},
            {label: test for label, (test, _) in differences[name].items()},
        )
        for name in table
    }
    break_note = (
        "Zivot-Andrews allows a trend and one shift in level."
        if with_break
        else f"Zivot-Andrews is left out above {_MOST_ROWS_FOR_BREAK_TEST:,} rows: it is too slow."
    )
    rule = (
        "A series is called stationary, I(0), if ADF rejects a unit root at 5% and KPSS does not "
        "reject stationarity. It is called I(1) if the reverse holds, unless DF-GLS and "
        "Phillips-Perron both reject, and I(2) if its differences too seem to have a unit root. "
        "Otherwise its order is unclear. By that rule, "
        f"{join(f'{name} is {result.order}' for name, result in results.items())}."
    )
    notes = (
        "The null hypothesis is a unit root, except for KPSS, where it is stationarity. Each test "
        "has a constant. Lags are chosen by AIC; for Phillips-Perron and KPSS they are the "
        f"kernel's bandwidth. {break_note}"
    )
    return Part(
        [rule, _table("levels", levels, notes), _table("first differences", differences, "")],
        [" ".join(result.sentence(name) for name, result in results.items())],
        {"integration": results},
        citations.INTEGRATION,
    )
