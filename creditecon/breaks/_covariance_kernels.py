"""Orthonormal bases, long-run covariances and Wald statistics. Each series is a row.

A regime is described by the coordinates of y on an orthonormal basis of its regressors. Their
covariance is well conditioned whatever the units, and needs no special case for a lost rank.
"""

import math

import numpy as np

from ..core.arrays import BoolArray, FloatArray, IntArray
from ..core.jit import kernel
from ._search_kernels import DEPENDENT, FIRST, absorb

UNADJUSTED, ROBUST, HAC = range(3)

#: The kind of covariance, whether to prewhiten, whether the bandwidth rule centres and
#: standardises, and a bandwidth to use instead of the rule (or NaN).
Settings = tuple[int, bool, bool, float]

_REORDER = {"reassoc", "contract"}


@kernel(fastmath=_REORDER)
def _dot(a: FloatArray, i: int, b: FloatArray, j: int) -> float:
    total = 0.0
    for t in range(a.shape[1]):
        total += a[i, t] * b[j, t]
    return total


@kernel(fastmath=_REORDER)
def _cross(a: FloatArray, b: FloatArray) -> FloatArray:
    """Return ``a @ b.T``."""
    out = np.zeros((len(a), len(b)))
    for i in range(len(a)):
        for j in range(len(b)):
            out[i, j] = _dot(a, i, b, j)
    return out


@kernel(fastmath=_REORDER)
def _add_mix(out: FloatArray, sign: float, weights: FloatArray, rows: FloatArray) -> FloatArray:
    """Add ``sign * weights.T @ rows`` to ``out``."""
    for i in range(len(out)):
        for j in range(len(rows)):
            weight = sign * weights[j, i]
            for t in range(out.shape[1]):
                out[i, t] += weight * rows[j, t]
    return out


@kernel
def _window(rows: FloatArray, start: int, stop: int) -> FloatArray:
    out = np.empty((len(rows), stop - start))
    for i in range(len(rows)):
        source = rows[i, start:]
        for t in range(stop - start):
            out[i, t] = source[t]
    return out


@kernel(fastmath={"reassoc"})
def _mean(values: FloatArray) -> float:
    total = 0.0
    for t in range(len(values)):
        total += values[t]
    return total / len(values)


@kernel
def regime_columns(z: FloatArray, start: int, stop: int, centre: bool) -> FloatArray:
    """Copy a stretch of ``z``; with ``centre``, all but its first row less their means."""
    columns = _window(z, start, stop)
    for k in range(1, len(z) if centre else 0):
        row = columns[k]
        for again in range(2):  # taking off the first value makes a constant exactly zero
            level = _mean(row) if again else row[0]
            for t in range(len(row)):
                row[t] -= level
    return columns


@kernel(fastmath=_REORDER)
def orthonormalise(
    columns: FloatArray, rounding: FloatArray
) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Return a basis, the columns' coordinates on it, and which columns add to those before.

    The basis overwrites ``columns``.
    """
    size, n = columns.shape
    coordinates, kept, rank = np.zeros((size, size)), np.zeros(size, dtype=np.bool_), FIRST
    for k in range(size):
        noise = max(rounding[k] * math.sqrt(n), DEPENDENT * math.sqrt(_dot(columns, k, columns, k)))
        column = columns[k]
        for _ in range(2):  # a second pass restores the orthogonality that the first loses
            for i in range(rank):
                along = _dot(columns, i, columns, k)
                coordinates[i, k] += along
                for t in range(n):
                    column[t] -= along * columns[i, t]
        left = math.sqrt(_dot(columns, k, columns, k))
        if left > noise:
            for t in range(n):
                column[t] *= 1 / left
            for t in range(n if rank < k else 0):
                columns[rank, t] = column[t]
            coordinates[rank, k], kept[k] = left, True
            rank += 1
    return columns[:rank], coordinates[:rank], kept


@kernel
def _solve(a: FloatArray, b: FloatArray) -> FloatArray:
    """Solve ``a x = b`` in place by Gauss-Jordan elimination, with zeros where it is singular."""
    size, largest = len(a), 0.0
    for k in range(size):
        largest = max(largest, abs(a[k, k]))
    for k in range(size):
        pivot = k
        for i in range(k, size):
            if abs(a[i, k]) > abs(a[pivot, k]):
                pivot = i
        scale = 1 / a[pivot, k] if abs(a[pivot, k]) > 1e-14 * largest else 0.0
        pivot = pivot if scale else k
        for j in range(size):
            a[pivot, j], a[k, j] = a[k, j], a[pivot, j] * scale
            b[pivot, j], b[k, j] = b[k, j], b[pivot, j] * scale
        for i in range(size):
            multiple = a[i, k] if i != k else 0.0
            for j in range(size):
                a[i, j] -= multiple * a[k, j]
                b[i, j] -= multiple * b[k, j]
    return b


@kernel(fastmath=_REORDER)
def _andrews_bandwidth(scores: FloatArray, standardise: bool) -> float:
    """Return Andrews' bandwidth for the quadratic spectral kernel, from an AR(1) on each row."""
    n = scores.shape[1]
    above, below = 0.0, 0.0
    for k in range(len(scores)):
        lagged, current = scores[k, :-1], scores[k, 1:]
        past, both, present = 0.0, 0.0, 0.0
        for t in range(n - 1):
            past += lagged[t] * lagged[t]
            both += lagged[t] * current[t]
            present += current[t] * current[t]
        if past > 0 and both != past:
            rho = both / past
            variance = (present - rho * both) / (present + lagged[0] ** 2 if standardise else n - 1)
            weight = (variance / (1 - rho) ** 2) ** 2
            above += weight * 4 * rho**2 / (1 - rho) ** 4
            below += weight
    return 1.3221 * (n * above / below) ** 0.2 if below > 0 else 0.0


@kernel
def _spectral_weights(n: int, bandwidth: float) -> FloatArray:
    """Return the quadratic spectral weights of lags n - 1 down to 0, the last of them halved."""
    weights = np.zeros(n)
    weights[n - 1] = 0.5
    if bandwidth > 1e-9:
        step = 1.2 * math.pi / bandwidth
        step_sin, step_cos, sin, cos = math.sin(step), math.cos(step), 0.0, 1.0
        for lag in range(1, n):
            sin, cos = sin * step_cos + cos * step_sin, cos * step_cos - sin * step_sin
            angle = lag * step
            square = angle * angle
            if angle < 0.1:  # the closed form cancels
                weights[n - 1 - lag] = 1 - square / 10 * (1 - square / 28 * (1 - square / 54))
            else:
                weights[n - 1 - lag] = 3 * (sin - angle * cos) / (square * angle)
    return weights


@kernel(fastmath=_REORDER)
def _smooth(scores: FloatArray, weights: FloatArray) -> FloatArray:
    """Return each score's weighted sum over its own date and all earlier ones."""
    size, n = scores.shape
    out = np.zeros((size, n))
    for k in range(size):
        for t in range(n):
            total, offset = 0.0, np.uint64(n - 1 - t)
            for s in range(np.uint64(t + 1)):
                total += weights[offset + s] * scores[k, s]
            out[k, t] = total
    return out


@kernel
def _hac(scores: FloatArray, coordinates: FloatArray, settings: Settings) -> FloatArray:
    """Return the long-run covariance of the scores' sum."""
    _, prewhiten, standardise, bandwidth = settings
    size, n = scores.shape
    recolour, filtered = np.zeros((size, size)), np.zeros((size, size))
    for k in range(size):
        recolour[k, k] = filtered[k, k] = 1.0
    if prewhiten:
        lagged = _window(scores, FIRST, n - 1)
        scores = _window(scores, FIRST + 1, n)
        slopes = _solve(_cross(lagged, lagged), _cross(lagged, scores))
        _add_mix(scores, -1.0, slopes, lagged)
        for i in range(size):
            for j in range(size):
                filtered[i, j] -= slopes[j, i]
        _solve(filtered, recolour)
    rows = scores.shape[1]
    if math.isnan(bandwidth):
        natural = _add_mix(np.zeros((coordinates.shape[1], rows)), 1.0, coordinates, scores)
        bandwidth = _andrews_bandwidth(natural, standardise)
    half = _cross(scores, _smooth(scores, _spectral_weights(rows, bandwidth)))
    half = _cross(_cross(recolour, half), recolour)
    for i in range(size):
        for j in range(size):
            filtered[i, j] = (half[i, j] + half[j, i]) * n / (rows - size)
    return filtered


@kernel
def moment_cov(
    basis: FloatArray, coordinates: FloatArray, resid: FloatArray, settings: Settings
) -> FloatArray:
    """Return the covariance of ``basis @ errors``, from the one row of ``resid``.

    The bandwidth rule reads the scores of the columns that have these ``coordinates``.
    """
    size, n = basis.shape
    variance = _dot(resid, FIRST, resid, FIRST) / n
    if settings[0] == UNADJUSTED:
        cov = np.zeros((size, size))
        for k in range(size):
            cov[k, k] = variance
        return cov
    scores, leverage = np.empty((size, n)), np.zeros(n)
    for k in range(size):
        for t in range(n):
            scores[k, t] = basis[k, t] * resid[0, t]
            leverage[t] += basis[k, t] * basis[k, t]
    cov = _hac(scores, coordinates, settings) if settings[0] == HAC else _cross(scores, scores)
    # A row that a coefficient fits by itself has a zero residual, which says nothing of its
    # variance. It gets the average one.
    for t in range(n):
        if leverage[t] > 1 - 1e-10:
            for i in range(size):
                for j in range(size):
                    cov[i, j] += variance * basis[i, t] * basis[j, t]
    return cov


@kernel
def whiten(rows: FloatArray, cov: FloatArray, floor: float) -> FloatArray:
    """Make rows with covariance ``cov`` uncorrelated, in place, and return their precisions."""
    size = len(cov)
    weights = np.zeros(size)
    for k in range(size):
        floor = max(floor, 1e-14 * cov[k, k])
    for k in range(size):
        weights[k] = 1 / max(cov[k, k], floor)
        for i in range(k + 1, size):
            multiple = cov[i, k] * weights[k]
            for j in range(size):
                cov[i, j] -= multiple * cov[k, j]
            for j in range(rows.shape[1]):
                rows[i, j] -= multiple * rows[k, j]
    return weights


@kernel
def weighted_ssr(rows: FloatArray, weights: FloatArray) -> float:
    """Return the weighted sum of squares left when the other columns explain the last."""
    size = rows.shape[1] - 1
    factor, pivots, noise = np.zeros((size, size + 1)), np.zeros(size), np.zeros(size)
    total = 0.0
    for i in range(len(rows)):
        weight = absorb(factor, pivots, rows[i], weights[i], noise)
        total += weight * rows[i, size] * rows[i, size]
    return total


@kernel
def wald_by_regime(
    z: FloatArray,
    common: FloatArray,
    ys: FloatArray,
    edges: IntArray,
    centre: bool,
    rounding: FloatArray,
    floor: float,
    settings: Settings,
) -> FloatArray:
    """Return Wald statistics for equal coefficients, each regime with its own covariance.

    ``edges[r, k]`` bounds the regimes of response r's k-th partition, its last value repeated as
    needed, and ``common`` spans the regressors of the whole sample. The statistic is the
    generalised least-squares distance of the regimes' estimates from a single one.
    """
    q, (count, partitions, width) = len(z), edges.shape
    out = np.zeros((count, partitions))
    seen = np.zeros((partitions * width, 2), dtype=np.int64)
    rows, weights = np.zeros((len(seen), q, q + 1)), np.zeros((len(seen), q))
    for r in range(count):
        known = 0
        for k in range(partitions):
            stacked, precisions = np.zeros((width * q, q + 1)), np.zeros(width * q)
            for j in range(width - 1):
                start, stop = edges[r, k, j], edges[r, k, j + 1]
                if start == stop:
                    break
                at = 0  # partitions have many regimes in common
                while at < known and (seen[at, 0] != start or seen[at, 1] != stop):
                    at += 1
                if at == known:
                    seen[at, 0], seen[at, 1], known = start, stop, known + 1
                    columns = regime_columns(z, start, stop, centre)
                    basis, coordinates, _ = orthonormalise(columns, rounding)
                    resid = _window(ys[r : r + 1], start, stop)
                    estimate = _cross(basis, resid)
                    _add_mix(resid, -1.0, estimate, basis)
                    cov = moment_cov(basis, coordinates, resid, settings)
                    loadings = _cross(basis, _window(common, start, stop))
                    for i in range(len(basis)):
                        for c in range(q):
                            rows[at, i, c] = loadings[i, c]
                        rows[at, i, q] = estimate[i, 0]
                    precision = whiten(rows[at], cov, floor)
                    for i in range(q):
                        weights[at, i] = precision[i] if i < len(basis) else 0.0
                for i in range(q):
                    precisions[j * q + i] = weights[at, i]
                    for c in range(q + 1):
                        stacked[j * q + i, c] = rows[at, i, c]
            out[r, k] = weighted_ssr(stacked, precisions)
    return out
