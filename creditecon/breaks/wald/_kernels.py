"""The covariance of each regime, and Wald statistics. Each series is a row.

A regime is described by the coordinates of y on an orthonormal basis of its regressors. Their
covariance is well conditioned whatever the units, and needs no special case for a lost rank.
"""

import numpy as np

from ..._stats.break_dates.kernels import absorb
from ..._stats.long_run.spectral import spectral_sum
from ..._stats.rows import add_mix, cross, orthonormalise, regime_columns, row_dot, window
from ...core.arrays import FloatArray, IntArray
from ...core.jit import FIRST, kernel

UNADJUSTED, ROBUST, HAC = range(3)

#: The kind of covariance, whether to prewhiten, whether the bandwidth rule centres and
#: standardises, and a bandwidth to use instead of the rule (or NaN).
Settings = tuple[int, bool, bool, float]


@kernel(inline="always")  # numba optimises a callee again at each level of nesting
def moment_cov(
    basis: FloatArray, coordinates: FloatArray, resid: FloatArray, settings: Settings
) -> FloatArray:
    """Return the covariance of ``basis @ errors``, from the one row of ``resid``.

    The bandwidth rule reads the scores of the columns that have these ``coordinates``.
    """
    size, n = basis.shape
    variance = row_dot(resid, FIRST, resid, FIRST) / n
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
    kind, prewhiten, standardise, bandwidth = settings
    if kind == HAC:
        cov = spectral_sum(scores, coordinates, prewhiten, standardise, bandwidth)
    else:
        cov = cross(scores, scores)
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
                    resid = window(ys[r : r + 1], start, stop)
                    estimate = cross(basis, resid)
                    add_mix(resid, -1.0, estimate, basis)
                    cov = moment_cov(basis, coordinates, resid, settings)
                    loadings = cross(basis, window(common, start, stop))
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
