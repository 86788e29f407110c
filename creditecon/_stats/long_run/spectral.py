"""Andrews' long-run covariance, with the quadratic spectral kernel. Each series is a row."""

import math

import numpy as np

from ...core.arrays import FloatArray
from ...core.jit import FIRST, REORDER, kernel
from ..rows import add_mix, cross, solve, window

_BLOCK = 8  # dates that `smooth` takes in one pass, few enough to stay in registers


@kernel(fastmath=REORDER)
def andrews_bandwidth(scores: FloatArray, standardise: bool) -> float:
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
def spectral_weights(n: int, bandwidth: float) -> FloatArray:
    """Return the quadratic spectral weights of lags 0 to n - 1, the first of them halved."""
    weights = np.zeros(n)
    weights[0] = 0.5
    if bandwidth > 1e-9:
        step = 1.2 * math.pi / bandwidth
        step_sin, step_cos, sin, cos = math.sin(step), math.cos(step), 0.0, 1.0
        for lag in range(1, n):
            sin, cos = sin * step_cos + cos * step_sin, cos * step_cos - sin * step_sin
            angle = lag * step
            square = angle * angle
            if angle < 0.1:  # the closed form cancels
                weights[lag] = 1 - square / 10 * (1 - square / 28 * (1 - square / 54))
            else:
                weights[lag] = 3 * (sin - angle * cos) / (square * angle)
    return weights


@kernel(fastmath=REORDER)
def smooth(series: FloatArray, weights: FloatArray, out: FloatArray) -> None:
    """Write each date's weighted sum over itself and all earlier ones. ``out`` may be longer."""
    padded, block = np.zeros(len(out) + _BLOCK - 1), np.zeros(_BLOCK)
    for t in range(len(out)):
        padded[t + _BLOCK - 1], out[t] = weights[t], 0.0
    for first in range(0, len(series), _BLOCK):
        for i in range(_BLOCK):
            block[_BLOCK - 1 - i] = series[first + i] if first + i < len(series) else 0.0
        later = out[first:]
        for t in range(len(later)):
            total = later[t]
            for i in range(_BLOCK):
                total += block[i] * padded[t + i]
            later[t] = total


@kernel(inline="always")
def spectral_sum(
    scores: FloatArray,
    coordinates: FloatArray,
    prewhiten: bool,
    standardise: bool,
    bandwidth: float,
) -> FloatArray:
    """Return the long-run covariance of the scores' sum.

    A NaN ``bandwidth`` is chosen by Andrews' rule, from the series with these ``coordinates``.
    """
    size, n = scores.shape
    unfilter, filtered = np.zeros((size, size)), np.zeros((size, size))
    for k in range(size):
        unfilter[k, k] = filtered[k, k] = 1.0
    if prewhiten:
        lagged = window(scores, FIRST, n - 1)
        scores = window(scores, FIRST + 1, n)
        slopes = solve(cross(lagged, lagged), cross(lagged, scores))
        add_mix(scores, -1.0, slopes, lagged)
        for i in range(size):
            for j in range(size):
                filtered[i, j] -= slopes[j, i]
        solve(filtered, unfilter)
    rows = scores.shape[1]
    if math.isnan(bandwidth):
        natural = add_mix(np.zeros((coordinates.shape[1], rows)), 1.0, coordinates, scores)
        bandwidth = andrews_bandwidth(natural, standardise)
    weights, smoothed = spectral_weights(rows, bandwidth), np.empty((size, rows))
    for k in range(size):
        smooth(scores[k], weights, smoothed[k])
    half = cross(cross(unfilter, cross(scores, smoothed)), unfilter)
    for i in range(size):
        for j in range(size):
            filtered[i, j] = (half[i, j] + half[j, i]) * n / (rows - size)
    return filtered
