"""Sums of squared residuals by Givens rotations, and the searches built on them.

No cross-product is ever formed. Rotations are Gentleman's, without square roots: a fit is a unit
upper-triangular ``factor`` whose rows have the weights ``pivots``. A pivot stays zero for as long
as its column is a combination of earlier ones, up to ``noise``, so a stretch that cannot identify
a coefficient still gets its least-squares sum. If the first column is a constant (``constant``),
every segment is measured from its own first row, which keeps the digits of a series far from zero.
"""

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import FIRST, kernel
from ..rows import DEPENDENT

#: Sums of squares within this ratio are tied, so that rounding error never picks the dates.
TIED = 1 + 1e-12


@kernel(inline="always")
def absorb(
    factor: FloatArray, pivots: FloatArray, row: FloatArray, weight: float, noise: FloatArray
) -> float:
    """Rotate a row into a fit, and return the weight of the residuals left at the row's end."""
    for k in range(len(pivots)):
        value = row[k]
        square = weight * value * value
        if pivots[k] == 0 and square <= noise[k] * noise[k]:
            continue
        total = pivots[k] + square
        keep, take = pivots[k] / total, weight * value / total
        pivots[k] = total
        weight *= keep
        for j in range(np.uint64(k + 1), np.uint64(len(row))):  # unsigned, so that it vectorises
            old = row[j]
            row[j] = old - value * factor[k, j]
            factor[k, j] = keep * factor[k, j] + take * old
    return weight


@kernel(inline="always")
def _load(
    row: FloatArray, data: FloatArray, t: int, first: int, constant: bool, noise: FloatArray
) -> None:
    """Copy row ``t`` of a segment that begins at ``first``, and raise ``noise`` to match."""
    shift = 1.0 if constant else 0.0
    for j in range(len(row)):
        row[j] = data[t, j] - shift * data[first, j]
    row[0] = data[t, 0]
    for k in range(len(noise)):
        noise[k] = max(noise[k], DEPENDENT * abs(row[k]))


@kernel
def _copy_fixed(factor: FloatArray, pivots: FloatArray, q: int, block: FloatArray) -> None:
    """Copy the fixed regressors' part of a fit, with its pivots on the diagonal."""
    for k in range(block.shape[0]):
        for j in range(block.shape[1]):
            block[k, j] = factor[q + k, q + j]
        block[k, k] = pivots[q + k]


@kernel
def sweep(
    data: FloatArray, q: int, constant: bool, rounding: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Fit the first t rows for every t. Columns are q breaking, then fixed, then the responses.

    Returns the sums of squares by t and response, and each fit's block for `_pool`.
    """
    n, width = data.shape
    size = len(rounding)
    ssr, blocks = np.zeros((n + 1, width - size)), np.zeros((n + 1, size - q, width - q))
    factor, pivots, row = np.zeros((size, width)), np.zeros(size), np.zeros(width)
    noise, resid = rounding.copy(), row[size:]
    for t in range(n):
        _load(row, data, t, FIRST, constant, noise)
        weight = absorb(factor, pivots, row, 1.0, noise)
        for r in range(len(resid)):
            ssr[t + 1, r] = ssr[t, r] + weight * resid[r] * resid[r]
        if size > q:
            _copy_fixed(factor, pivots, q, blocks[t + 1])
    return ssr, blocks


@kernel
def _pool(
    block: FloatArray, other: FloatArray, noise: FloatArray, row: FloatArray, ssr: FloatArray
) -> None:
    """Add to ``ssr`` the cost of two fits' sharing fixed coefficients. Overwrites ``block``."""
    p = len(block)
    pivots = np.zeros(p)
    for k in range(p):
        pivots[k] = block[k, k]
    for k in range(p):
        for j in range(len(row)):
            row[j] = other[k, j]
        row[k] = 1.0
        weight = absorb(block, pivots, row, other[k, k], noise)
        for r in range(len(ssr)):
            ssr[r] += weight * row[p + r] * row[p + r]


@kernel
def pool_pairs(left: FloatArray, right: FloatArray, noise: FloatArray, ssr: FloatArray) -> None:
    """Apply `_pool` at every date."""
    row = np.zeros(left.shape[2])
    for t in range(len(ssr)):
        _pool(left[t], right[t], noise, row, ssr[t])


@kernel(fastmath={"contract"})
def extend(
    z: FloatArray,
    ys: FloatArray,
    constant: bool,
    rounding: FloatArray,
    h: int,
    first: int,
    stop: int,
    best: FloatArray,
    last: FloatArray,
) -> None:
    """Run the dynamic programme for the ends ``first`` to ``stop``, at most ``h`` of them.

    ``best[r, m, t]`` is the least sum of squares of response r's first t rows with m breaks, the
    latest of them at ``last[r, m, t]``; earlier ends are already there. Each end is a lane that
    grows its segment backwards, so every inner loop is elementwise, and the responses share the
    rotations.
    """
    q, lanes, count, layers = len(z), stop - first, len(ys), best.shape[1]
    z_origin, y_origin = np.zeros((q, lanes)), np.zeros((count, lanes))
    noise, pivots, factor = np.zeros((q, lanes)), np.zeros((q, lanes)), np.zeros((q, q, lanes))
    row, keep, take = np.zeros((q, lanes)), np.zeros((q, lanes)), np.zeros((q, lanes))
    weight, resid, barred = np.zeros(lanes), np.zeros(lanes), np.zeros(lanes)
    fit, ssr = np.zeros((count, q, lanes)), np.zeros((count, lanes))
    least, start = np.zeros((count, layers, lanes)), np.zeros((count, layers, lanes))
    least.fill(np.inf)
    for i in range(lanes if constant else 0):
        for k in range(1, q):
            z_origin[k, i] = z[k, first + i - 1]
        for r in range(count):
            y_origin[r, i] = ys[r, first + i - 1]

    for s in range(stop - 2, h - 1, -1):
        for i in range(lanes):
            weight[i] = 1.0 if s < first + i else 0.0
            barred[i] = 0.0 if s + h <= first + i else np.inf
        for k in range(q):
            new, floor = z[k, s], rounding[k]
            for i in range(lanes):
                row[k, i] = (new - z_origin[k, i]) * weight[i]
                noise[k, i] = max(noise[k, i], floor, DEPENDENT * abs(row[k, i]))
        for k in range(q):
            for i in range(lanes):
                pivot, weighted = pivots[k, i], weight[i] * row[k, i]
                total = pivot + weighted * row[k, i]
                used = (pivot > 0) | (total > noise[k, i] * noise[k, i])
                inverse = 1 / total
                pivots[k, i] = total if used else 0.0
                take[k, i] = weighted * inverse if used else 0.0
                keep[k, i] = pivot * inverse if used else 1.0
            for i in range(lanes):
                weight[i] *= keep[k, i]
            for j in range(k + 1, q):
                for i in range(lanes):
                    old, entry = row[j, i], factor[k, j, i]
                    resid[i] = old - row[k, i] * entry
                    factor[k, j, i] = keep[k, i] * entry + take[k, i] * old
                for i in range(lanes):
                    row[j, i] = resid[i]
        for r in range(count):
            new = ys[r, s]
            for i in range(lanes):
                resid[i] = new - y_origin[r, i]
            for k in range(q):
                for i in range(lanes):
                    old, entry = resid[i], fit[r, k, i]
                    resid[i] = old - row[k, i] * entry
                    fit[r, k, i] = keep[k, i] * entry + take[k, i] * old
            for i in range(lanes):
                ssr[r, i] += weight[i] * resid[i] * resid[i]
            for m in range(1, min(layers, s // h + 1) if s + h < stop else 0):
                before = best[r, m - 1, s]
                for i in range(lanes):
                    total, held = before + ssr[r, i] + barred[i], least[r, m, i]
                    start[r, m, i] = s if total <= held * TIED else start[r, m, i]
                    least[r, m, i] = total if total <= held else held

    for r in range(count):
        for m in range(1, layers):
            for i in range(lanes):
                best[r, m, first + i], last[r, m, first + i] = least[r, m, i], start[r, m, i]


@kernel
def trace_back(
    best: FloatArray, last: FloatArray, rest: FloatArray, h: int, ssr: FloatArray
) -> IntArray:
    """Return the edges of the best partitions, and write their sums of squares into ``ssr``.

    The tables of `extend` and ``rest``, the cost of a last regime, hold the dates from h on.
    """
    count, most, size = best.shape
    edges = np.empty((count, most, most + 2), dtype=np.int64)
    for r in range(count):
        for m in range(most):
            least = np.inf
            for t in range(size):
                least = min(least, best[r, m, t] + rest[t, r])
            at = 0
            while at < size - 1 and best[r, m, at] + rest[at, r] > TIED * least:
                at += 1
            ssr[r, m + 1], edges[r, m, 0] = least, 0
            for j in range(most + 1, 0, -1):
                edges[r, m, j] = size - 1 + 2 * h if j > m + 1 else h + at
                if 1 < j <= m + 1:
                    at = max(int(last[r, j - 1, at]) - h, 0)
    return edges


@kernel
def _open_regime(factor: FloatArray, pivots: FloatArray, q: int) -> None:
    """Forget the breaking coefficients, and keep what is known of the fixed ones."""
    for k in range(q):
        pivots[k] = 0.0
        for j in range(factor.shape[1]):
            factor[k, j] = 0.0


@kernel
def partial_fit(
    data: FloatArray, q: int, constant: bool, rounding: FloatArray, edges: IntArray
) -> tuple[float, FloatArray]:
    """Return the sum of squares and the fixed coefficients, for regimes between ``edges``."""
    size = len(rounding)
    factor, pivots, row = np.zeros((size, size + 1)), np.zeros(size), np.zeros(size + 1)
    noise, ssr = rounding.copy(), 0.0
    for j in range(len(edges) - 1):
        _open_regime(factor, pivots, q)
        for t in range(edges[j], edges[j + 1]):
            _load(row, data, t, edges[j], constant, noise)
            weight = absorb(factor, pivots, row, 1.0, noise)
            ssr += weight * row[size] * row[size]
    for k in range(size - 1, q - 1, -1):
        row[k] = factor[k, size]
        for j in range(k + 1, size):
            row[k] -= factor[k, j] * row[j]
    return ssr, row[q:size]


@kernel
def branch_and_bound(
    data: FloatArray,
    q: int,
    constant: bool,
    rounding: FloatArray,
    h: int,
    bounds: FloatArray,
    tails: FloatArray,
    least: float,
    dates: IntArray,
    steps: int,
) -> tuple[float, bool]:
    """Try every partition that might beat ``dates``, whose sum of squares is ``least``.

    ``bounds[k, t]`` is the least sum of squares from row t on, with k breaks in all coefficients,
    and ``tails[t]`` the `sweep` block of those rows. Overwrites ``dates``, and returns their sum
    of squares and whether the search ended within ``steps``.
    """
    n, size, m = len(data), len(rounding), len(dates)
    factors, pivots, ssr = np.zeros((m, size, size + 1)), np.zeros((m, size)), np.zeros(m)
    row, block, total = np.zeros(size + 1), np.zeros((size - q, size - q + 1)), np.zeros(1)
    noise, edges, j = rounding.copy(), np.zeros(m + 1, dtype=np.int64), 0
    for _ in range(steps):
        t = edges[j + 1]
        if t >= n - (m - j) * h or ssr[j] >= least:
            j -= 1
            if j < 0:
                return least, True
            continue
        _load(row, data, t, edges[j], constant, noise)
        weight = absorb(factors[j], pivots[j], row, 1.0, noise)
        ssr[j] += weight * row[size] * row[size]
        edges[j + 1] = t = t + 1
        total[0] = ssr[j] + bounds[m - 1 - j, t]
        if t - edges[j] < h or total[0] >= least:
            continue
        if j < m - 1:
            j += 1
            ssr[j], edges[j + 1] = ssr[j - 1], t
            for k in range(q, size):
                pivots[j, k] = pivots[j - 1, k]
                for i in range(size + 1):
                    factors[j, k, i] = factors[j - 1, k, i]
            _open_regime(factors[j], pivots[j], q)
            continue
        _copy_fixed(factors[j], pivots[j], q, block)
        _pool(block, tails[t], noise[q:], row[q:], total)
        if total[0] * TIED < least:
            least = total[0]
            for k in range(m):
                dates[k] = edges[k + 1]
    return least, False
