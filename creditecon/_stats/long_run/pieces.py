"""The long-run covariance of scores that are mixtures of a few short pieces.

With fixed regressors, the scores of every regime's coefficients run over the whole sample. But
they are ``mix @ pieces``, and most pieces last for one regime: row i counts only from column
``spans[i, 0]`` to ``spans[i, 1]``, and is never read elsewhere. Working on the pieces costs no more
with five breaks than with one.
"""

import math

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import REORDER, kernel
from ..rows import add_mix, cross, solve
from .spectral import andrews_bandwidth, smooth, spectral_weights


@kernel(fastmath=REORDER)
def cross_pieces(a: FloatArray, a_spans: IntArray, b: FloatArray, b_spans: IntArray) -> FloatArray:
    """Return ``a @ b.T``."""
    out = np.zeros((len(a), len(b)))
    for i in range(len(a)):
        for j in range(len(b)):
            start, stop = max(a_spans[i, 0], b_spans[j, 0]), min(a_spans[i, 1], b_spans[j, 1])
            total = 0.0
            for t in range(np.uint64(start), np.uint64(stop)):  # unsigned, so that it vectorises
                total += a[i, t] * b[j, t]
            out[i, j] = total
    return out


@kernel(fastmath=REORDER)
def mix_pieces(mix: FloatArray, pieces: FloatArray, spans: IntArray) -> FloatArray:
    """Return ``mix @ pieces``."""
    out = np.zeros((len(mix), pieces.shape[1]))
    for i in range(len(mix)):
        for j in range(len(pieces)):
            weight = mix[i, j]
            if weight != 0:
                for t in range(np.uint64(spans[j, 0]), np.uint64(spans[j, 1])):
                    out[i, t] += weight * pieces[j, t]
    return out


@kernel
def _with_lags(pieces: FloatArray, spans: IntArray) -> tuple[FloatArray, IntArray]:
    """Return the pieces from the second date on, and below them their values a date earlier."""
    count, n = pieces.shape
    both, both_spans = np.empty((2 * count, n - 1)), np.empty((2 * count, 2), np.int64)
    for i in range(2 * count):
        lead = 1 if i < count else 0
        start, stop = max(spans[i % count, 0] - lead, 0), min(spans[i % count, 1] - lead, n - 1)
        both_spans[i, 0], both_spans[i, 1] = start, stop
        source, target = pieces[i % count, start + lead :], both[i, start:stop]
        for t in range(len(target)):
            target[t] = source[t]
    return both, both_spans


@kernel
def _prewhitening(
    mix: FloatArray, both: FloatArray, spans: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Fit a VAR(1). Return the mixture of ``both`` that is its residuals, and I less its slopes."""
    size, count = mix.shape
    past = cross_pieces(both[count:], spans[count:], both[count:], spans[count:])
    ahead = cross_pieces(both[count:], spans[count:], both[:count], spans[:count])
    slopes = solve(cross(mix, cross(mix, past)), cross(mix, cross(mix, ahead)))
    lagged = add_mix(np.zeros((size, count)), -1.0, slopes, mix)
    filtered, polynomial = np.empty((size, 2 * count)), np.empty((size, size))
    for i in range(size):
        for j in range(count):
            filtered[i, j], filtered[i, count + j] = mix[i, j], lagged[i, j]
        for j in range(size):
            polynomial[i, j] = (i == j) - slopes[j, i]
    return filtered, polynomial


@kernel
def _smooth_pieces(
    pieces: FloatArray, spans: IntArray, weights: FloatArray, own: int
) -> tuple[FloatArray, IntArray]:
    """Apply `smooth` to each piece. Those past the first ``own`` are their lags."""
    n = pieces.shape[1]
    out, out_spans = np.empty(pieces.shape), spans.copy()
    for i in range(len(pieces)):
        start, out_spans[i, 1] = spans[i, 0], n
        if i < own:
            smooth(pieces[i, start : spans[i, 1]], weights, out[i, start:])
        else:  # but for its first value, a lag's sums are those of the date before
            first, earlier, later = pieces[i, start], out[i - own, start:], out[i, start + 1 :]
            out[i, start] = weights[0] * first
            first = 0.0 if start else first
            for t in range(len(later)):
                later[t] = earlier[t] + weights[t + 1] * first
    return out, out_spans


@kernel
def spectral_sum_of_pieces(
    mix: FloatArray, pieces: FloatArray, spans: IntArray, prewhiten: bool, bandwidth: float
) -> FloatArray:
    """Return `spectral.spectral_sum`, standardised, of the scores ``mix @ pieces``."""
    size, (count, n) = len(mix), pieces.shape
    unfiltered = mix
    if prewhiten:
        pieces, spans = _with_lags(pieces, spans)
        mix, polynomial = _prewhitening(mix, pieces, spans)
        unfiltered = solve(polynomial, mix.copy())
    rows = pieces.shape[1]
    if math.isnan(bandwidth):
        bandwidth = andrews_bandwidth(mix_pieces(mix, pieces, spans), True)
    smoothed, longer = _smooth_pieces(pieces, spans, spectral_weights(rows, bandwidth), count)
    half = cross(unfiltered, cross(unfiltered, cross_pieces(pieces, spans, smoothed, longer)))
    cov = np.empty((size, size))
    for i in range(size):
        for j in range(size):
            cov[i, j] = (half[i, j] + half[j, i]) * n / (rows - size)
    return cov
