"""The likelihood-ratio tests, and the sequence that counts the breaks."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._stats.break_dates.regressors import BreakRegressors, Dates
from ..._stats.break_dates.search import BestDates, prove, search
from ...core.arrays import FloatArray
from ...core.hypothesis import HypothesisTest
from .._bootstrap import Bootstrap, null_of, testable_regime
from ._errors import ErrorModel, block_errors, block_length, pilot

_CHUNK = 125


@dataclass(frozen=True, eq=False, kw_only=True)
class LikelihoodRatioTests:
    """Likelihood-ratio tests for breaks, with autoregressive errors of a changing variance.

    Attributes
    ----------
    sup : dict of HypothesisTest
        ``sup[k]`` tests no break against k.
    udmax : HypothesisTest
        No break against any number up to the most considered.
    sequential : dict of HypothesisTest
        ``sequential[l]`` tests ``partitions[l]`` against more breaks within any of its regimes.
        ``sequential[0]`` is ``udmax``. It is absent where no regime can be split.
    partitions : dict
        The weighted least-squares positions for each number of breaks, from 0.
    order : int
        The order of the errors' autoregression.
    weighted : bool
        Whether rows were weighted by their local variance.
    """

    sup: dict[int, HypothesisTest]
    udmax: HypothesisTest
    sequential: dict[int, HypothesisTest]
    partitions: dict[int, Dates]
    order: int
    weighted: bool


def count_breaks(tests: LikelihoodRatioTests, alpha: float) -> int:
    """Return the first number of breaks that its test does not reject."""
    count = 0
    while count in tests.sequential and tests.sequential[count].rejects(alpha):
        count += 1
    return count


class Stretch(NamedTuple):
    """supLR(1), supLR(2), ... on some rows, and their bootstrap draws."""

    errors: ErrorModel
    observed: FloatArray
    draws: FloatArray


def bootstrap_stretch(
    sample: BreakRegressors,
    y: FloatArray,
    alternatives: list[Dates],
    weighted: bool,
    bootstrap: Bootstrap,
    stream: int,
    label: str,
) -> Stretch:
    """Test no break in these rows against the numbers of breaks that ``alternatives`` have."""
    errors = ErrorModel.of(sample, y, *pilot(sample, y, alternatives), weighted)
    statistics = partial(errors.sup_lr, len(alternatives))
    sieve = errors.for_drawing()
    draw = partial(block_errors, sieve, block_length(sample, sieve.innovations * errors.weights**2))
    draws = bootstrap.draws(statistics, sample, y, draw, stream, label, _CHUNK)
    return Stretch(errors, statistics(sample, sample.fit(y).resid[None])[0], draws)


def _weighted_partitions(
    sample: BreakRegressors, y: FloatArray, errors: ErrorModel, most: int, max_iter: int
) -> list[Dates]:
    regressors, response = errors.weighted(sample), sample.fit(y).resid * errors.weights
    found = search(regressors, response[None], most, max_iter)
    prove(regressors, response, found)
    return found.partitions()


def likelihood_ratio_tests(
    sample: BreakRegressors,
    y: FloatArray,
    found: BestDates,
    weighted: bool,
    bootstrap: Bootstrap,
    max_iter: int,
) -> LikelihoodRatioTests:
    """Run every test, given the least-squares search ``found``."""
    dates = found.partitions()
    n, most, label = sample.n, len(dates), "Likelihood-ratio tests"
    whole = bootstrap_stretch(sample, y, dates, weighted, bootstrap, 2, label)
    if weighted:
        dates = _weighted_partitions(sample, y, whole.errors, most, max_iter)

    def test_regime(start: int, stop: int) -> Stretch | None:
        regime, rows = testable_regime(sample, start, stop), y[start:stop]
        if not regime or np.mean(regime.fit(rows).resid ** 2) <= regime.floor:
            return None
        room = min(regime.n // regime.h, (regime.n - regime.p - 1) // regime.q) - 1
        rivals = search(regime, rows[None], min(room, most)).partitions()
        named = f"{label} of rows {start + 1} to {stop}"
        return bootstrap_stretch(regime, rows, rivals, weighted, bootstrap, start * n + stop, named)

    def test(name: str, breaks: int, stat: float, draws: FloatArray) -> HypothesisTest:
        method = (
            f"AR-sieve block wild bootstrap under the null, {bootstrap.replications:,} replications"
        )
        return HypothesisTest._from_draws(
            stat, draws, name=name, null_hypothesis=null_of(breaks), method=method
        )

    sequential = {0: test("UDmax LR", 0, whole.observed.max(), whole.draws.max(axis=1))}
    regimes: dict[tuple[int, int], Stretch | None] = {}  # partitions have many in common
    for count, partition in enumerate(dates[:-1], start=1):
        spans = list(pairwise((0, *partition, n)))
        regimes |= {span: test_regime(*span) for span in spans if span not in regimes}
        if tested := [stretch for span in spans if (stretch := regimes[span])]:
            stat = max(stretch.observed.max() for stretch in tested)
            draws = np.hstack([stretch.draws for stretch in tested]).max(axis=1)
            sequential[count] = test(f"supLR({count + 1}|{count})", count, stat, draws)
    return LikelihoodRatioTests(
        sup={
            k: test(f"supLR({k})", 0, whole.observed[k - 1], whole.draws[:, k - 1])
            for k in range(1, most + 1)
        },
        udmax=sequential[0],
        sequential=sequential,
        partitions=dict(enumerate([(), *dates])),
        order=len(whole.errors.partials),
        weighted=weighted,
    )
