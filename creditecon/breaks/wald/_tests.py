"""The Wald tests for breaks, and the sequential procedure."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np

from ..._stats.break_dates.regressors import BreakRegressors, Dates
from ..._stats.break_dates.search import BestDates, first_least, search
from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.hypothesis import HypothesisTest
from ...core.parallel import generator
from .. import _limits
from .._bootstrap import Bootstrap, Statistics, choose_sieve, null_of, testable_regime
from ._covariance import Covariance

_NO_BREAK = null_of(0)


def f_sequence(sample: BreakRegressors, found: BestDates, sup_f: FloatArray) -> FloatArray:
    """Return the classical F at each date, scaled so that its largest value is ``sup_f``.

    The scale is 1 under the classical covariance, and otherwise corrects for it.
    """
    ssr = np.maximum(found.one_break, sample.n * sample.floor)
    f = np.maximum(found.ssr[:, :1] - ssr, 0) / ssr
    largest = f.max(axis=1)
    return f * (sup_f / np.where(largest > 0, largest, 1))[:, None]


def _summarise(
    sample: BreakRegressors, cov: Covariance, ys: FloatArray, found: BestDates
) -> FloatArray:
    """Return supF(1), supF(2), ..., aveF and expF, a row a response."""
    sup_f = cov.f_statistics(sample, ys, found.edges, found.ssr)
    f, top = f_sequence(sample, found, sup_f[:, 0]), sup_f[:, :1]
    exp_f = top[:, 0] / 2 + np.log(np.exp(np.minimum(f - top, 0) / 2).mean(axis=1).clip(1e-300))
    return np.column_stack([sup_f, f.mean(axis=1), exp_f])


def _all_statistics(
    cov: Covariance, most: int, max_iter: int, sample: BreakRegressors, ys: FloatArray
) -> FloatArray:
    return _summarise(sample, cov, ys, search(sample, ys, most, max_iter))


def _split_statistic(cov: Covariance, sample: BreakRegressors, ys: FloatArray) -> FloatArray:
    found = search(sample, ys, 1)
    return cov.f_statistics(sample, ys, found.edges, found.ssr)[:, 0]


def _chow_statistic(
    cov: Covariance, dates: Dates, sample: BreakRegressors, ys: FloatArray
) -> FloatArray:
    ssr = np.zeros((len(ys), 2))
    for column, breaks in enumerate([(), dates] if cov.classical else []):
        basis = sample.fit(ys[0], breaks).basis
        ssr[:, column] = ((ys - (ys @ basis.T) @ basis) ** 2).sum(axis=1)
    edges = np.tile([0, *dates, sample.n], (len(ys), 1, 1))
    return cov.f_statistics(sample, ys, edges, ssr)[:, 0]


@dataclass(frozen=True, eq=False)
class _Split:
    """The best further break within one regime, and its test."""

    date: int
    stat: float
    draws: FloatArray | None


@dataclass(frozen=True, eq=False)
class WaldTests:
    """Every test on one series, given its search. Each bootstrap is run once, when first needed."""

    sample: BreakRegressors
    y: FloatArray
    found: BestDates
    trim: float
    cov: Covariance
    bootstrap: Bootstrap
    max_iter: int
    asymptotic_method: str
    _splits: dict[tuple[int, int], _Split | None] = field(default_factory=dict)
    _searches: dict[tuple[int, int], BestDates] = field(default_factory=dict)

    @property
    def most(self) -> int:
        return self.found.edges.shape[1]

    @cached_property
    def _resid(self) -> FloatArray:
        return self.sample.fit(self.y).resid

    @cached_property
    def _observed(self) -> FloatArray:
        y = self.y if self.cov.classical else self._resid  # classical F needs only the sums
        return _summarise(self.sample, self.cov, y[None], self.found)[0]

    @property
    def _bootstrap_method(self) -> str:
        return (
            f"AR-sieve wild bootstrap under the null, {self.bootstrap.replications:,} replications"
        )

    def _simulate(
        self,
        statistics: Statistics,
        sample: BreakRegressors,
        y: FloatArray,
        alternatives: list[Dates],
        stream: int,
        label: str,
    ) -> FloatArray:
        sieve = choose_sieve(sample, y, alternatives, generator(self.bootstrap.seed, stream))
        return self.bootstrap.draws(statistics, sample, y, sieve.errors, stream, label)

    @cached_property
    def _draws(self) -> FloatArray | None:
        if not self.bootstrap.replications:
            return None
        statistics = partial(_all_statistics, self.cov, self.most, self.max_iter)
        rivals = self.found.partitions()
        return self._simulate(statistics, self.sample, self.y, rivals, 0, "Tests of no break")

    def _test(
        self, stat: float, draws: FloatArray | None, law: _limits.Law, name: str, null: str
    ) -> HypothesisTest:
        if draws is None:
            return law.test(stat, name=name, null_hypothesis=null, method=self.asymptotic_method)
        return HypothesisTest._from_draws(
            stat, draws, name=name, null_hypothesis=null, method=self._bootstrap_method
        )

    def _column(self, column: int, law: _limits.Law, name: str) -> HypothesisTest:
        draws = None if self._draws is None else self._draws[:, column]
        return self._test(self._observed[column], draws, law, name, _NO_BREAK)

    def _sup_f_law(self, k: int) -> _limits.Law:
        # Rounding h down can leave the dates room to move where the trim itself leaves none.
        trim = self.trim if (k + 1) * self.trim < 1 - 1e-9 else self.sample.h / self.sample.n
        return _limits.sup_f(self.sample.q, trim, k)

    def sup_f(self, k: int) -> HypothesisTest:
        return self._column(k - 1, self._sup_f_law(k), f"supF({k})")

    def averaged(self, kind: str) -> HypothesisTest:
        """Return the "ave" or the "exp" test for one break."""
        law = _limits.one_break(kind, self.sample.q, self.trim)
        return self._column(-2 if kind == "ave" else -1, law, f"{kind}F")

    def f_sequence(self) -> FloatArray:
        return f_sequence(self.sample, self.found, self._observed[:1])[0]

    def double_max(self, alpha: float | None = None) -> HypothesisTest:
        """Return UDmax, or WDmax with its weights at level ``alpha``."""
        weights, name = np.ones(self.most), "UDmax"
        if alpha is not None:
            critical = [self._sup_f_law(k + 1).critical_value(alpha) for k in range(self.most)]
            weights, name = critical[0] / np.array(critical), f"WDmax({100 * alpha:g}%)"
        stat = (self._observed[:-2] * weights).max()
        draws = None if self._draws is None else (self._draws[:, :-2] * weights).max(axis=1)
        law = _limits.double_max(self.sample.q, self.trim, self.most, alpha)
        return self._test(stat, draws, law, name, _NO_BREAK)

    def _find_split(self, start: int, stop: int) -> _Split | None:
        if stop - start == self.sample.n:
            draws = None if self._draws is None else self._draws[:, 0]
            return _Split(self.found.dates(1)[0], self._observed[0], draws)
        if not (regime := testable_regime(self.sample, start, stop)):
            return None
        y = self.y[start:stop]
        found = self._searches[start, stop] = search(regime, y[None], 1)
        if found.ssr[0, 0] <= regime.n * regime.floor:
            return None
        resid = y if self.cov.classical else regime.fit(y).resid  # classical F needs only the sums
        stat = self.cov.f_statistics(regime, resid[None], found.edges, found.ssr)[0, 0]
        draws = None
        if self.bootstrap.replications:
            rivals = search(regime, y[None], min(regime.n // regime.h - 1, self.most)).partitions()
            statistic, stream = partial(_split_statistic, self.cov), start * self.sample.n + stop
            label = f"Test of rows {start + 1} to {stop}"
            draws = self._simulate(statistic, regime, y, rivals, stream, label)
        return _Split(start + found.dates(1)[0], stat, draws)

    def one_more(self, dates: Dates) -> tuple[HypothesisTest, int] | None:
        """Test ``dates`` against one more break, and say where; None if no regime can be split.

        Under the null the dates are estimated so precisely that the bootstrap can hold them
        fixed. Each regime then has its own sieve and its own draws, which every partition that
        contains the regime shares.
        """
        splits = []
        for regime in pairwise((0, *dates, self.sample.n)):
            if regime not in self._splits:
                self._splits[regime] = self._find_split(*regime)
            if split := self._splits[regime]:
                splits.append(split)
        if not splits:
            return None
        best, count = max(splits, key=lambda split: split.stat), len(dates)
        simulated = [split.draws for split in splits if split.draws is not None]
        draws = np.max(simulated, axis=0) if simulated else None
        law = _limits.one_break("sup", self.sample.q, self.trim, count + 1)
        return self._test(
            best.stat, draws, law, f"supF({count + 1}|{count})", null_of(count)
        ), best.date

    def one_at_a_time(self, alpha: float, lwz: int) -> tuple[Dates, list[HypothesisTest]]:
        """Add breaks, keeping earlier dates, until a test at size ``alpha`` does not reject.

        A change that reverses hides from a test for one more break. So a failed test is overruled
        if the next one rejects, UDmax rejects, and LWZ's count ``lwz`` takes in both breaks.
        Without the bootstrap the procedure is the textbook one, and overrules nothing.
        """
        may_overrule = self.bootstrap.replications and self.double_max().rejects(alpha)
        dates: Dates = ()
        accepted, tests = dates, []
        while len(dates) < self.most and (step := self.one_more(dates)):
            tests.append(step[0])
            dates = tuple(sorted((*dates, step[1])))
            if step[0].rejects(alpha):
                accepted = dates
            elif not (may_overrule and len(accepted) + 1 == len(dates) < lwz):
                break
        return accepted, tests

    def repartition(self, dates: Dates) -> Dates:
        """Estimate each date again between its neighbours, keeping every regime long enough."""
        edges, h, moved = (0, *dates, self.sample.n), self.sample.h, [0]
        for start, stop in zip(edges, edges[2:], strict=False):
            found = self._searches.get((start, stop)) or search(
                self.sample.window(start, stop), self.y[None, start:stop], 1
            )
            barred = max(moved[-1] - start, 0)
            best = first_least(found.one_break[0, barred:])
            moved.append(start + h + barred + int(best))
        return tuple(moved[1:])

    def chow(self, dates: Dates) -> HypothesisTest:
        """Test for breaks at known dates, by F over the restrictions that the regimes identify."""
        from scipy import stats

        sample, rank = self.sample, len(self.sample.fit(self.y, dates).basis)
        restrictions, left = rank - sample.q - sample.p, sample.n - rank
        if restrictions < 1:
            raise InputError("No change at these dates can be identified. Test other dates.")
        scale = len(dates) / restrictions * left / sample.degrees_of_freedom(len(dates))
        statistic = partial(_chow_statistic, self.cov, dates)
        stat = scale * statistic(sample, self._resid[None])[0]
        fields: dict[str, Any] = {
            "name": "Chow F",
            "null_hypothesis": "no break at the given dates",
        }
        if self.bootstrap.replications:
            draws = self._simulate(statistic, sample, self.y, [dates], 1, "Chow test")
            method = self._bootstrap_method
            return HypothesisTest._from_draws(stat, scale * draws, method=method, **fields)
        method = (
            f"F({restrictions}, {left}) distribution{'' if self.cov.classical else ', asymptotic'}"
        )
        law = stats.f(restrictions, left)
        return HypothesisTest._from_distribution(stat, law, method=method, **fields)
