"""The least-squares break dates for every number of breaks."""

from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ..rows import DEPENDENT
from .kernels import TIED, branch_and_bound, extend, partial_fit, pool_pairs, sweep, trace_back
from .moments import Moments, PartialFitter
from .regressors import BreakRegressors, Dates

_LANES = 128  # ends whose segments grow side by side, few enough to stay in the cache
_BATCH = 50_000  # values in the responses of one search, for the same reason
_PROOF_WORK = 150_000_000  # multiplications, roughly, for each number of breaks


@dataclass(frozen=True, eq=False)
class BestDates:
    """The optimum for each of several responses, which run along every array's first axis.

    Attributes
    ----------
    ssr : ndarray
        The least sum of squared residuals with 0, 1, ... breaks.
    edges : ndarray
        Row m - 1 holds 0, the m dates, and then the sample size, repeated to the row's end.
    one_break : ndarray
        The sum of squared residuals with one break, at each date from h to n - h.
    settled : ndarray
        Whether the partial-change iteration converged.
    """

    ssr: FloatArray
    edges: IntArray
    one_break: FloatArray
    settled: BoolArray

    def dates(self, breaks: int) -> Dates:
        """Return the first response's dates for this many breaks."""
        return tuple(self.edges[0, breaks - 1, 1 : breaks + 1].tolist())

    def partitions(self) -> list[Dates]:
        """Return its dates for 1, 2, ... breaks."""
        return [self.dates(m + 1) for m in range(self.edges.shape[1])]


def first_least(ssr: FloatArray) -> IntArray:
    """Return the first position along the last axis that ties with the least sum of squares."""
    return np.asarray((ssr <= TIED * ssr.min(axis=-1, keepdims=True)).argmax(axis=-1))


def _stack(sample: BreakRegressors, ys: FloatArray) -> FloatArray:
    """Return the regressors and responses side by side, a row a date."""
    return np.concatenate([sample.z, sample.x, ys]).T.copy()


def _tails(sample: BreakRegressors, data: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return `sweep` for the rows from each date on."""
    ssr, blocks = sweep(data[::-1].copy(), sample.q, sample.constant, sample.rounding)
    return ssr[::-1], np.ascontiguousarray(blocks[::-1])


def _programme(
    sample: BreakRegressors, z: FloatArray, ys: FloatArray, heads: FloatArray, layers: int
) -> tuple[FloatArray, FloatArray]:
    """Return the tables of `extend` for 0 to ``layers`` - 1 breaks in every coefficient of z."""
    n, h = sample.n, sample.h
    best = np.full((len(ys), layers, n + 1), np.inf)
    last = np.zeros(best.shape)
    best[:, 0, h:] = heads[h:].T
    lanes = min(_LANES, h - h % 8 or h)
    for first in range(2 * h, n - h + 1, lanes):
        stop = min(first + lanes, n - h + 1)
        extend(z, ys, sample.constant, sample.rounding, h, first, stop, best, last)
    return best, last


def _pure_search(
    sample: BreakRegressors, ys: FloatArray, most: int, rough: bool = False
) -> BestDates:
    """Search by dynamic programming. Fixed regressors are allowed only for ``most`` = 1."""
    n, h, q, settled = sample.n, sample.h, sample.q, np.ones(len(ys), dtype=bool)
    moments = Moments.of(sample, ys) if most > 1 else None
    if moments and (quick := moments.search(ys, most, rough)):
        return BestDates(*quick, settled)
    data, inside = _stack(sample, ys), slice(h, n - h + 1)
    heads, head_blocks = sweep(data, q, sample.constant, sample.rounding)
    tails, tail_blocks = _tails(sample, data)
    rest = tails[inside].copy()
    if sample.p:
        noise = np.maximum(sample.rounding[q:], DEPENDENT * np.abs(sample.centred_x).max(axis=1))
        pool_pairs(head_blocks[inside], tail_blocks[inside], noise, rest)
    if most == 1:
        best = last = heads[inside].T[:, None].copy()  # no earlier date is read
    else:
        tables = _programme(sample, sample.z, ys, heads, most)
        best, last = (table[..., inside].copy() for table in tables)
    ssr = np.empty((len(ys), most + 1))
    ssr[:, 0], edges = heads[n], trace_back(best, last, rest, h, ssr)
    return BestDates(ssr, edges, best[:, 0] + rest.T, settled)


def regime_sums(
    sample: BreakRegressors, y: FloatArray, partitions: list[Dates]
) -> list[list[float]]:
    """Return the sum of squares of each regime of each partition, in pure change."""
    shared = (_stack(sample, y[None]), sample.q, sample.constant, sample.rounding)
    spans = [list(pairwise((0, *dates, sample.n))) for dates in partitions]
    sums = {span: partial_fit(*shared, np.array(span))[0] for span in set(chain(*spans))}
    return [[sums[span] for span in partition] for partition in spans]


def _all_breaking(sample: BreakRegressors) -> BreakRegressors:
    both = np.vstack([sample.z, sample.x])
    return BreakRegressors(both, sample.x[:0], sample.h, sample.rounding, sample.floor)


def _partial_fitter(sample: BreakRegressors, ys: FloatArray) -> PartialFitter:
    if moments := Moments.of(sample, ys):
        return moments.partial_fitter(ys)
    data, shared = (
        [_stack(sample, y[None]) for y in ys],
        (sample.q, sample.constant, sample.rounding),
    )

    def fit(responses: IntArray, edges: IntArray) -> tuple[FloatArray, FloatArray]:
        fits = [partial_fit(data[r], *shared, row) for r, row in zip(responses, edges, strict=True)]
        return np.array([ssr for ssr, _ in fits]), np.array([slopes for _, slopes in fits])

    return PartialFitter(fit, sample.centred_x)


def _pure_edges(sample: BreakRegressors, ys: FloatArray, most: int) -> IntArray:
    """Return the edges for responses that the fixed regressors have been taken out of.

    They are only candidates, whose fit is then worked out in full, so a rough search will do.
    """
    pure = replace(sample, x=sample.x[:0], rounding=sample.rounding[: sample.q])
    batches = np.array_split(ys, -(-ys.size // _BATCH))
    return np.concatenate(
        [_pure_search(pure, batch, most, rough=True).edges for batch in batches if len(batch)]
    )


def _one_break_only(sample: BreakRegressors, ys: FloatArray, most: int) -> BestDates:
    """Return a partial-change search with its exact part filled in."""
    single = _pure_search(sample, ys, 1)
    ssr, edges = np.full((len(ys), most + 1), np.inf), np.full((len(ys), most, most + 2), sample.n)
    ssr[:, :2], edges[:, 0, :3] = single.ssr, single.edges[:, 0]
    return replace(single, ssr=ssr, edges=edges)


def _iterate(
    sample: BreakRegressors, ys: FloatArray, starts: IntArray, found: BestDates, rounds: int
) -> None:
    """Alternate between fixed coefficients and dates, improving ``found`` in place.

    ``starts[r, m]`` has m breaks. Each is followed, at its own number of breaks, until it meets a
    partition already seen. Every step also yields dates for the other numbers of breaks, which
    become further starts if they are the best yet. All responses take each round together.
    """
    fitter, most = _partial_fitter(sample, ys), found.edges.shape[1]
    followed: set[tuple[int, bytes]] = set()
    responses, breaks = np.indices(starts.shape[:2]).reshape(2, -1)
    edges, follow = starts.reshape(-1, most + 2), np.ones(len(breaks), dtype=bool)
    for step in range(rounds + 1):
        totals, coefficients = fitter.fit(responses, edges)
        frontier = []
        for i, (r, m) in enumerate(zip(responses.tolist(), breaks.tolist(), strict=True)):
            if m > 1 and totals[i] * TIED < found.ssr[r, m]:
                found.ssr[r, m], found.edges[r, m - 1], follow[i] = totals[i], edges[i], True
            if follow[i] and (key := (r, edges[i].tobytes())) not in followed:
                followed.add(key)
                frontier.append(i)
        responses, own = responses[frontier], breaks[frontier]
        if not frontier or step == rounds:
            break
        adjusted = ys[responses] - coefficients[frontier] @ fitter.fixed
        edges = _pure_edges(sample, adjusted, most)[:, 1:].reshape(-1, most + 2)
        responses, breaks = responses.repeat(most - 1), np.tile(np.arange(2, most + 1), len(own))
        follow = breaks == own.repeat(most - 1)
    found.settled[responses] = False


def search(sample: BreakRegressors, ys: FloatArray, most: int, max_iter: int = 1) -> BestDates:
    """Find the dates of 1 to ``most`` breaks for each row of ``ys``.

    Pure change, and one break in partial change, are exact. Otherwise the search iterates, for
    at most ``max_iter`` rounds, from no break, the best single break, and each optimum of the
    model in which every coefficient breaks.
    """
    if not sample.p or most == 1:
        return _pure_search(sample, ys, most)
    found = _one_break_only(sample, ys, most)
    loose = _pure_search(_all_breaking(sample), ys, most, rough=True).edges
    no_break = np.tile([0] + [sample.n] * (most + 1), (len(ys), 1, 1))
    starts = np.hstack([no_break, found.edges[:, :1], loose[:, 1:]])
    _iterate(sample, ys, starts, found, max_iter)
    return found


def quick_edges(sample: BreakRegressors, ys: FloatArray, most: int) -> IntArray:
    """Return the edges of `search`, but in partial change from one start and two rounds."""
    if not sample.p or most == 1:
        return _pure_search(sample, ys, most).edges
    single, fitter = _one_break_only(sample, ys, most).edges[:, 0], _partial_fitter(sample, ys)
    start = single
    for _ in range(2):
        coefficients = fitter.fit(np.arange(len(ys)), start)[1]
        edges = _pure_edges(sample, ys - coefficients @ fitter.fixed, most)
        start = edges[:, -1].copy()
    edges[:, 0] = single
    return edges


def prove(sample: BreakRegressors, y: FloatArray, found: BestDates) -> list[int]:
    """Check a partial-change search of one response by branch and bound, improving it in place.

    Returns the numbers of breaks whose check did not end within its budget.
    """
    most = found.edges.shape[1]
    if not sample.p or most == 1:
        return []
    data, loose = _stack(sample, y[None]), _all_breaking(sample)
    tails, blocks = _tails(sample, data)
    backwards = _programme(loose, loose.z[:, ::-1].copy(), y[None, ::-1].copy(), tails[::-1], most)
    bounds, steps = backwards[0][0, :, ::-1].copy(), _PROOF_WORK // (data.shape[1] + 2) ** 2
    problem = (data, sample.q, sample.constant, sample.rounding, sample.h, bounds, blocks)
    unproven = []
    for m in range(2, most + 1):
        dates = found.edges[0, m - 1, 1 : m + 1]
        found.ssr[0, m], ended = branch_and_bound(*problem, found.ssr[0, m], dates, steps)
        if not ended:
            unproven.append(m)
    return unproven
