"""Robust Wald statistics in partial change, for many bootstrap responses at once."""

import math

import numpy as np

from ..._stats.break_dates.regressors import BreakRegressors
from ..._stats.long_run.pieces import cross_pieces, mix_pieces, spectral_sum_of_pieces
from ..._stats.rows import cross, regime_columns, solve
from ...core.arrays import FloatArray, IntArray
from ...core.jit import kernel
from ...core.linalg import orthonormal
from ._kernels import HAC, Settings, weighted_ssr, whiten

_MOST_INFLATION = 1e6  # of a fixed coefficient's variance by the regimes, before digits are lost


@kernel
def _regressors(
    z: FloatArray, fixed: FloatArray, edges: IntArray, centre: bool
) -> tuple[FloatArray, IntArray]:
    """Return each regime's breaking regressors and then the fixed ones, as pieces with spans."""
    (q, n), size = z.shape, (len(edges) - 1) * len(z)
    pieces, spans = np.empty((size + len(fixed), n)), np.empty((size + len(fixed), 2), np.int64)
    for j in range(len(edges)):
        start, stop = (edges[j], edges[j + 1]) if j * q < size else (0, n)
        columns = regime_columns(z, start, stop, centre) if j * q < size else fixed
        for k in range(len(columns)):
            spans[j * q + k, 0], spans[j * q + k, 1] = start, stop
            target = pieces[j * q + k, start:]
            for t in range(stop - start):
                target[t] = columns[k, t]
    return pieces, spans


@kernel
def _statistic(
    z: FloatArray,
    fixed: FloatArray,
    targets: FloatArray,
    edges: IntArray,
    centre: bool,
    settings: Settings,
) -> float:
    """Return one statistic. ``targets`` is a basis of z and then y, less their fit on ``fixed``."""
    pieces, spans = _regressors(z, fixed, edges, centre)
    count, size = len(pieces), len(pieces) - len(fixed)
    whole = np.zeros((len(targets), 2), np.int64)
    for i in range(len(targets)):
        whole[i, 1] = z.shape[1]
    gram, moments = (
        cross_pieces(pieces, spans, pieces, spans),
        cross_pieces(pieces, spans, targets, whole),
    )
    # The coefficients under test multiply what the fixed regressors leave of the breaking ones.
    mix, inverse, own = np.zeros((size, count)), np.zeros((count, count)), np.empty((1, count))
    for i in range(count):
        inverse[i, i], own[0, i] = 1.0, moments[i, -1]
        for j in range(size):
            mix[j, i] = -gram[j, i] if i >= size else i == j
    solve(gram, inverse)
    for i in range(size, count):
        if not 0 < inverse[i, i] < _MOST_INFLATION:
            return math.nan

    fitted = mix_pieces(cross(own, inverse), pieces, spans)[0]
    y = targets[-1]
    for i in range(count):
        for t in range(np.uint64(spans[i, 0]), np.uint64(spans[i, 1])):
            pieces[i, t] *= y[t] - fitted[t]
    kind, prewhiten, _, bandwidth = settings
    if kind == HAC:
        cov = spectral_sum_of_pieces(mix, pieces, spans, prewhiten, bandwidth)
    else:
        cov = cross(mix, cross(mix, cross_pieces(pieces, spans, pieces, spans)))
    return weighted_ssr(moments[:size], whiten(moments[:size], cov, 0.0))


def partial_wald(
    sample: BreakRegressors, ys: FloatArray, edges: IntArray, settings: Settings
) -> FloatArray:
    """Return the statistic by response and partition, or NaN where it could be inaccurate.

    Every regime must identify the breaking coefficients well.
    """
    fixed = np.ascontiguousarray(orthonormal(sample.centred_x.T).T)
    z = regime_columns(sample.z, 0, sample.n, sample.constant)
    z /= np.abs(z).max(axis=1, keepdims=True)
    both = np.vstack([sample.common, ys])
    both -= (both @ fixed.T) @ fixed
    targets, out = both[: sample.q + 1].copy(), np.full(edges.shape[:2], np.nan)
    regimes = np.count_nonzero(edges[0] < sample.n, axis=1).tolist()
    for r, y in enumerate(both[sample.q :]):
        targets[-1] = y
        for k, count in enumerate(regimes):
            if 4 * count * sample.q <= sample.n:
                own = edges[r, k, : count + 1]
                out[r, k] = _statistic(z, fixed, targets, own, sample.constant, settings)
    return out
