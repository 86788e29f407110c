"""Compiled loops for the ARDL order search and the bounds statistics."""

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import REORDER, kernel

#: How a series enters the regression. The last two arise when only one horizon is asymmetric.
LEVEL_AND_CHANGES, LEVEL_ONLY, CHANGES_ONLY = 0, 1, 2


@kernel
def _eliminate(matrix: FloatArray, pivot: int, stop: int) -> None:
    """Partial ``pivot`` out of the later rows and columns, in the upper triangle up to ``stop``."""
    inverse = 1.0 / matrix[pivot, pivot]
    for i in range(pivot + 1, stop):
        factor = matrix[pivot, i] * inverse
        for j in range(np.uint64(i), np.uint64(stop)):  # unsigned indexes need no wraparound test
            matrix[i, j] -= factor * matrix[pivot, j]


@kernel
def search_grid(
    stack: FloatArray, sizes: IntArray, reward: float, width: int, scores: FloatArray
) -> IntArray:
    """Return how many of each series' last lags to drop, to minimise SSR * reward ** dropped.

    ``stack[0]`` is [[-V, b], [b', SSR]] for the largest model's optional terms, where V is their
    block of the inverse cross-product matrix: ``sizes[i]`` terms for series i, the longest lag
    first. Eliminating a pivot drops that term, so models that share their first orders share the
    work. The other ``len(sizes)`` matrices of ``stack`` are scratch space.

    Only the ``width`` best orders of each series are followed further. If that is all of them the
    search is exhaustive, and ``scores``, unless it is empty, receives the whole grid.
    """
    blocks, last = len(sizes), stack.shape[1] - 1
    small = stack[blocks]
    siblings = np.empty((blocks, last + 1))
    dropped, best = np.zeros(blocks, np.int64), np.zeros(blocks, np.int64)
    weights = np.ones(blocks + 1)
    lowest, depth, first, leaf, arrived = np.inf, 0, 0, 0, True
    while depth >= 0:
        matrix, size = stack[depth], sizes[depth]
        if arrived:  # score each order of this series, with the later series at their longest
            for i in range(size):
                for j in range(i, size):
                    small[i, j] = matrix[first + i, first + j]
                small[i, size] = matrix[first + i, last]
            small[size, size] = matrix[last, last]
            weight = weights[depth]
            for i in range(size + 1):
                siblings[depth, i] = small[size, size] * weight
                weight *= reward
                if i < size:
                    _eliminate(small, i, size + 1)
            dropped[depth], arrived = -1, False
        if depth == blocks - 1:
            for i in range(size + 1):
                dropped[depth] = i
                if len(scores):
                    scores[leaf] = siblings[depth, i]
                    leaf += 1
                if siblings[depth, i] < lowest:
                    lowest = siblings[depth, i]
                    for j in range(blocks):
                        best[j] = dropped[j]
        if dropped[depth] == size:
            depth -= 1
            first -= sizes[depth]
            continue
        dropped[depth] += 1
        if dropped[depth] == 0:
            weights[depth + 1] = weights[depth]
        else:
            weights[depth + 1] *= reward
            _eliminate(matrix, first + dropped[depth] - 1, last + 1)
        rank = 0
        for i in range(size + 1):
            rank += siblings[depth, i] < siblings[depth, dropped[depth]]
        if rank < width:
            depth, first, arrived = depth + 1, first + size, True
            for i in range(first, last + 1):
                for j in range(np.uint64(i), np.uint64(last + 1)):
                    stack[depth, i, j] = matrix[i, j]
    return best


@kernel(fastmath=REORDER)
def _cross_products(
    series: FloatArray, rows: IntArray, lags: IntArray, start: int, gram: FloatArray
) -> None:
    """Fill ``gram`` for the columns ``series[rows[c]]`` at ``lags[c]``, from date ``start``.

    Lagging both columns of a product once more only moves its window by one date.
    """
    end = series.shape[1]
    for a in range(len(rows)):
        u, i = rows[a], lags[a]
        for b in range(a, len(rows)):
            v, j = rows[b], lags[b]
            if a > 0 and u == rows[a - 1] and v == rows[b - 1]:
                value = gram[a - 1, b - 1] + series[u, start - i] * series[v, start - j]
                value -= series[u, end - i] * series[v, end - j]
            else:
                value, from_u, from_v = 0.0, np.uint64(start - i), np.uint64(start - j)
                for t in range(np.uint64(end - start)):
                    value += series[u, from_u + np.uint64(t)] * series[v, from_v + np.uint64(t)]
            gram[a, b] = gram[b, a] = value


@kernel(inline="always")
def _load_largest(gram: FloatArray, columns: IntArray, work: FloatArray, out: FloatArray) -> None:
    """Write the matrix that `search_grid` starts from; its terms are the last of ``columns``."""
    count, size = len(columns), len(out)
    for i in range(count):
        for j in range(i, count):
            work[i, j] = gram[columns[i], columns[j]]
    forced = count - size
    for i in range(forced):
        _eliminate(work, i, count)
    for i in range(size):
        for j in range(i, size):
            out[i, j] = out[j, i] = work[forced + i, forced + j]
    for pivot in range(size - 1):  # Goodnight's sweep
        inverse = 1.0 / out[pivot, pivot]
        for j in range(size):
            work[0, j] = out[pivot, j]
        for i in range(size):
            factor = work[0, i] * inverse
            for j in range(size):
                out[i, j] -= factor * work[0, j]
        for i in range(size):
            out[i, pivot] = out[pivot, i] = work[0, i] * inverse
        out[pivot, pivot] = -inverse


@kernel(inline="always")
def _test(work: FloatArray, last: int, k: int, tested: int, nobs: int, out: FloatArray) -> None:
    """Write F, t and F on x, from cross-products that end: tested terms, x, lagged y, Δy."""
    y = last - 1
    overall = levels = y_alone = 0.0
    for i in range(last):
        if i == y - k - tested:
            overall = work[last, last]
        if i == y - k:
            levels, y_alone = work[last, last], work[y, last] ** 2 / work[y, y]
        _eliminate(work, i, last + 1)
    ssr = work[last, last]
    variance = ssr / (nobs - last)
    out[0] = (overall - ssr) / (k + 1 + tested) / variance
    out[1] = work[y, last] / np.sqrt(work[y, y] * variance)
    out[2] = (levels - y_alone - ssr) / k / variance


@kernel
def bounds_statistics(
    paths: FloatArray,
    turns: int,
    cumulate: int,
    impact: float,
    unlagged: FloatArray,
    tested: int,
    order: IntArray,
    roles: IntArray,
    start: int,
    earliest: int,
    reward: float,
    width: int,
) -> FloatArray:
    """Return F, t and F on x for ``paths`` (sets by series by dates), ``turns`` draws a set.

    In a set's first draw y is its first series, in the next its second, and so on. Counting from
    y, ``cumulate`` series are given as changes and the rest as levels; y then gains ``impact``
    times each regressor that may have lags. ``unlagged`` has a row a term, and F tests its last
    ``tested``. With ``width`` 0 the model is ``order``, from date ``start``. Otherwise orders up to
    ``order`` are searched as `search_grid` does, and the winner is refitted from date ``earliest``
    or as soon after as its lags allow. ``roles`` says how each series enters.
    """
    draws, blocks, end = len(paths) * turns, paths.shape[1], paths.shape[2]
    terms, k = len(unlagged), -1
    for i in range(blocks):
        k += roles[i] != CHANGES_ONLY
    # Columns: the unlagged terms, x, lagged y, then each series' changes from lag 0. The current
    # level of x stands in for the lagged one: beside Δx it has the same coefficient.
    target, changes = terms + k + 1, terms + blocks
    sizes, ends = np.empty(blocks, np.int64), np.empty(blocks, np.int64)
    count, optional = target, 0
    for i in range(blocks):
        count += order[i]
        sizes[i], ends[i] = order[i] - (i == 0 or roles[i] == CHANGES_ONLY), count
        optional += sizes[i]
    rows, lags = np.empty(count, np.int64), np.zeros(count, np.int64)
    largest, chosen = np.empty(count, np.int64), np.empty(count, np.int64)
    for c in range(target):
        rows[c] = largest[c] = c
    rows[target - 1], lags[target - 1], largest[count - 1] = changes - 1, 1, target
    level_at, forced_at, at = terms, target, count - 1 - optional
    for i in range(blocks):
        if roles[i] == CHANGES_ONLY:
            largest[forced_at] = ends[i] - order[i]
            forced_at += 1
        elif i:
            rows[level_at], lags[level_at] = terms + i - 1, roles[i] == LEVEL_ONLY
            level_at += 1
        for j in range(order[i]):
            rows[ends[i] - order[i] + j], lags[ends[i] - order[i] + j] = changes + i, j
        for j in range(sizes[i]):
            largest[at] = ends[i] - 1 - j
            at += 1

    series = np.zeros((changes + blocks, end))
    for c in range(terms):
        for t in range(end):
            series[c, t] = unlagged[c, t]
    gram, work = np.empty((count, count)), np.empty((count, count))
    stack = np.empty((blocks + 1, optional + 1, optional + 1))
    dropped, no_scores, out = np.zeros(blocks, np.int64), np.empty(0), np.empty((draws, 3))
    for draw in range(draws):
        for i in range(blocks):
            path, change = paths[draw // turns, (i + draw % turns) % blocks], series[changes + i]
            level = series[terms + i - 1 if i else changes - 1]
            running = 0.0
            if i < cumulate:
                for t in range(end):
                    running += path[t]
                    level[t], change[t] = running, path[t]
            else:
                for t in range(end):
                    level[t], change[t], running = path[t], path[t] - running, path[t]
            if i and impact and order[i]:
                y_level, y_change = series[changes - 1], series[changes]
                for t in range(end):
                    y_level[t] += impact * level[t]
                    y_change[t] += impact * change[t]
        _cross_products(series, rows, lags, start, gram)
        if width:
            _load_largest(gram, largest, work, stack[0])
            dropped = search_grid(stack, sizes, reward, width, no_scores)
        begin, used = earliest, 0
        for i in range(blocks):
            begin = max(begin, order[i] - dropped[i])
            for c in range(ends[i] - order[i] + (i == 0), ends[i] - dropped[i]):
                chosen[used] = c
                used += 1
        for c in range(target + 1):
            chosen[used + c] = c
        last = used + target
        for i in range(last + 1):
            a = chosen[i]
            for j in range(i, last + 1):
                b = chosen[j]
                value = gram[a, b]
                for t in range(begin, start):
                    value += series[rows[a], t - lags[a]] * series[rows[b], t - lags[b]]
                work[i, j] = value
        _test(work, last, k, tested, end - begin, out[draw])
    return out
