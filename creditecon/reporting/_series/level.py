"""The verdict on the long-run level, in the form that the other sections and the opening need."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from ..._stats.break_dates.regressors import Dates
from ..._stats.irregular import outliers
from ...cointegration import LongRunStabilityResult
from ...core.arrays import IntArray
from ...core.hypothesis import HypothesisTest
from ...core.linalg import dependent_columns
from .part import ALPHA, join
from .study import Study
from .thinning import refine
from .words import amount, last_row, last_rows

_MOSTLY = 0.8  # a relation that leaves more of y's variance than this explains little
_FEWEST_ROWS_A_TERM = 3  # in a regime that is sought beyond the trim


@dataclass(frozen=True, eq=False)
class Level:
    """`LongRunStability`'s fit, or None if it could not be run."""

    study: Study
    fit: LongRunStabilityResult | None = None

    @property
    def verdict(self) -> str:
        return self.fit.verdict if self.fit else "untested"

    @property
    def caveats(self) -> dict[str, str]:
        return self.fit.caveats if self.fit else {}

    @property
    def reverts(self) -> bool:
        """Whether deviations are shown to revert to something: a level, steps or a trend."""
        return self.verdict in ("stable", "shifts", "trend_or_shifts")

    @property
    def explains_little(self) -> bool:
        """Whether y is mostly its own deviation, so that it would revert with any regressor."""
        y = self.tested[self.study.y]
        return bool(self.fit and (y - self.fitted).var() > _MOSTLY * y.var())

    @property
    def noun(self) -> str:
        return "relation" if self.study.regressors else "level"

    @property
    def subject(self) -> str:
        """Write "the level of y" or "the long-run relation of y to x"."""
        y, x = self.study.y, self.study.regressors
        return f"the long-run relation of {y} to {join(x)}" if x else f"the level of {y}"

    @property
    def mixed_evidence(self) -> str:
        """The sentence for a model that keeps outliers, and finds more than the verdict does."""
        if "outliers" in self.caveats:
            return (
                "The verdict on stability does not find that, perhaps since it leaves out outliers."
            )
        return "That is more than the verdict on stability finds, so the evidence is mixed."

    @property
    def outlier_note(self) -> str:
        """A sentence, with a space before it, for tests that run on `adjusted`."""
        return " These tests leave out the verdict's outliers." if self.has_outliers else ""

    def test(self, key: str) -> HypothesisTest:
        """Return one of the verdict's tests: of the gap itself, if the verdict rests on those."""
        assert self.fit is not None
        tests = self.fit.tests
        return tests.get(f"gap_{key}", tests[key]) if self.reverts else tests[key]

    @property
    def root_test(self) -> HypothesisTest:
        """The test of a unit root that the verdict turns on."""
        if self.verdict not in ("shifts", "trend_or_shifts"):
            return self.test("root")
        steps = self.test("root_with_breaks")
        return steps if steps.rejects(ALPHA) else self.test("root_with_trend")

    @property
    def outlier_rows(self) -> IntArray:
        """The positions, among the tested rows, of those that the verdict leaves out."""
        return np.flatnonzero(self.study.adjusted.index.isin(self.fit.outliers if self.fit else []))

    @property
    def has_outliers(self) -> bool:
        return len(self.outlier_rows) > 0

    def _cleaned(self, table: pd.DataFrame, rows: IntArray) -> pd.DataFrame:
        """Take out of a table the verdict's outliers, which are in these of its rows."""
        study = self.study
        if not len(rows):
            return table
        table = _without_rows(table, rows, [study.y, *study.regressors])
        for name in study.sample.names("lag"):  # a lag has them in other rows
            table[name] -= outliers(table[name].to_numpy())
        return table

    @cached_property
    def whole(self) -> pd.DataFrame:
        """The table of all rows, less the outliers."""
        return self._cleaned(self.study.whole.table, self.study.thinned.rows[self.outlier_rows])

    @cached_property
    def tested(self) -> pd.DataFrame:
        """The table of the tested rows, less the outliers."""
        return self._cleaned(self.study.sample.table, self.outlier_rows)

    @cached_property
    def adjusted(self) -> pd.DataFrame:
        """`Study.adjusted`, less the outliers too."""
        return self._cleaned(self.study.adjusted, self.outlier_rows)

    @cached_property
    def fitted(self) -> pd.Series:
        """The long-run level on the tested rows, without what the regressors' outliers add."""
        assert self.fit is not None
        terms = self.study.long_run_terms
        removed = terms(self.study.adjusted) - terms(self.adjusted)
        regimes = np.searchsorted(self.fit.breakpoints, np.arange(len(removed)), side="right")
        slopes = self.fit.regime_params[removed.columns].fillna(0).to_numpy(float)[regimes]
        return self.fit.fittedvalues - (removed.to_numpy(float) * slopes).sum(axis=1)

    def _refined(self, rough: Dates, shortest: int) -> Dates:
        study = self.study
        table = self.adjusted
        if study.thinned.note:  # the verdict has not seen the outliers of rows that were not tested
            table = self.whole.copy()
            for name in [study.y, *study.regressors]:
                table[name] -= outliers(table[name].to_numpy())
        x = study.long_run_terms(table).to_numpy(float)
        return refine(table[study.y].to_numpy(), x, rough, shortest)

    @cached_property
    def positions(self) -> Dates:
        """The number of rows of the whole sample before each shift."""
        found, (_, rows, thinned) = self.fit.breakpoints if self.fit else (), self.study.thinned
        if not found or not thinned:
            return found
        rough = tuple(int(rows[position - 1]) + 1 for position in found)
        return self._refined(rough, int(self.study.long_run_trim * len(self.study.whole.y)))

    @property
    def dates(self) -> list[str]:
        """The last row before each shift."""
        return [last_row(self.study.whole.y.index, position) for position in self.positions]

    @cached_property
    def beyond_trim(self) -> str:
        """The dates that fit better than those next to them, but are too near an end to test."""
        if self.fit is None or self.verdict != "shifts":
            return ""
        index = self.study.whole.y.index
        rows, margin = len(index), int(self.study.long_run_trim * len(index))
        fewest = min(_FEWEST_ROWS_A_TERM * self.fit.regime_params.shape[1], margin)
        held = [min(position, rows - position) < 1.5 * margin for position in self.positions]
        free = self._refined(self.positions, fewest) if any(held) else self.positions
        outside = tuple(
            position
            for position, near in zip(free, held, strict=True)
            if near and min(position, rows - position) < margin
        )
        return last_rows(index, outside) if outside else ""

    def amount(self, value: float) -> str:
        """Write a value in the units of y."""
        deviations = self.fit.resid if self.fit else self.study.sample.y
        return amount(value, float((deviations - deviations.median()).abs().median()) * 1.5)

    @property
    def moves(self) -> list[tuple[float, float]]:
        """The long-run level that the old and the new regime give, at each shift.

        Both take the series at their average in the new regime, and dummies at their usual value.
        """
        assert self.fit is not None
        sample, terms = self.study.sample, self.study.long_run_terms(self.adjusted)
        fitted, slopes = self.fitted, self.fit.regime_params[terms.columns].fillna(0)
        edges, moves = (*self.fit.breakpoints, len(terms)), []
        for j, (start, stop) in enumerate(pairwise(edges)):
            held = terms.iloc[start:stop].mean()
            held[sample.names("fixed")] = terms[sample.names("fixed")].median()
            held[sample.names("trend")] = start
            old, new = (
                fitted.iloc[row] + (held - terms.iloc[row]) @ slopes.iloc[regime]
                for row, regime in ((start - 1, j), (start, j + 1))
            )
            moves.append((float(old), float(new)))
        return moves

    @property
    def adds_trend(self) -> bool:
        """Whether the later models get a trend that the formula lacks, in place of steps."""
        study = self.study
        free = study.sample.trend == "c" and (study.options.case or 5) > 3
        return self.verdict == "trend_or_shifts" and free and "trend" not in study.sample.table

    @property
    def adds_steps(self) -> bool:
        """Whether the later models get `shift_terms`."""
        return not self.shift_terms(self.study.sample.table).empty

    def shift_terms(self, table: pd.DataFrame, lagged: bool = False) -> pd.DataFrame:
        """Return for each shift a dummy that is 1 until it, and its products with the series.

        The coefficients on the series themselves are then those of the last regime. A model of
        changes needs the series ``lagged``: a current level would give away the current change.
        """
        study, terms = self.study, {}
        whole = study.long_run_terms(table)
        sloped = whole.drop(columns=study.sample.names("fixed"))
        sloped = sloped.shift().bfill() if lagged else sloped
        for position, date in zip(self.positions, self.dates, strict=True):
            before = pd.Series(study.thinned.rows < position, whole.index).astype(float)
            terms[f"until {date}"] = before
            terms |= {f"{name} until {date}": before * column for name, column in sloped.items()}
        return independent(pd.DataFrame({} if self.adds_trend else terms, whole.index), whole)

    @property
    def allowance(self) -> str:
        """Say how the ARDL and threshold models allow for a level that moves, if it does."""
        if self.adds_trend:
            return "A linear trend is allowed for, since it fits at least as well as shifts."
        if not self.adds_steps:
            return ""
        several = len(self.dates) > 1
        terms = "its own constant and slopes" if self.study.regressors else "its own level"
        return (
            f"The {'shifts' if several else 'shift'} after {join(self.dates)} "
            f"{'are' if several else 'is'} allowed for by dummies that give each regime {terms}. "
            "The p-values take the estimated dates as known, so they may be too small."
        )


def independent(added: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    """Drop the columns of ``added`` that a constant, ``given`` and those before them span."""
    design = np.column_stack([np.ones(len(added)), given, added]).astype(float)
    return added.loc[:, ~dependent_columns(design)[1 + given.shape[1] :]]


def _without_rows(table: pd.DataFrame, rows: IntArray, columns: list[str]) -> pd.DataFrame:
    """Replace these rows of these columns by a line between their neighbours."""
    time, table = np.arange(len(table)), table.copy()
    for name in columns:
        table[name] = np.interp(time, np.delete(time, rows), np.delete(table[name], rows))
    return table
