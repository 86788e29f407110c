"""Driscoll-Kraay errors with equal weights on cosines (Lazarus, Lewis, Stock and Watson 2018).

The variance of a sum over dates is read from the slowest waves in its terms. The number of waves,
and a correction for what the fit takes out of them, are this package's own.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.results import ErrorStatus
from ._effects import group_sums
from ._fit import WithinFit

_FEWEST_WAVES = 2
_FEWEST_SPELLS = 10  # independent dates that the sample must be worth
#: The share of a term's variance that residuals must show. A dummy for m dates shows 1 - 1/m.
LEAST_SEEN = 0.72


class CosineErrors(NamedTuple):
    """A covariance, and for each term how far it can be trusted."""

    cov: FloatArray
    df: FloatArray
    too_persistent: BoolArray
    status: tuple[ErrorStatus, ...]


def _autocorrelation(series: FloatArray, dates: float) -> float:
    """Return the first autocorrelation, less its bias in a sample of so many dates."""
    square = series @ series
    root = series[1:] @ series[:-1] / square if square else 0.0
    return float(np.clip(root + (1 + 4 * max(root, 0)) / dates, 0, 0.99))


def _slow_root(series: FloatArray, dates: float) -> float:
    """Return how slowly a series' autocorrelations decay, which added noise does not change."""
    first = _autocorrelation(series, dates)
    products = [series[lag:] @ series[:-lag] for lag in range(1, 6)]
    if first < 0.3 or min(products) <= 0:
        return first
    decay = sum(products[1:]) / sum(products[:-1])
    return float(np.clip(decay + (1 + 4 * decay) / dates, first, 0.99))


def _persistence(
    scores: FloatArray, weights: FloatArray, shocks: FloatArray, dates: float
) -> float:
    """Return the persistence of a term's scores, or of their part that all entities share.

    That part is a date's total weight times its mean residual. Noise from single entities can hide
    its persistence in the scores, although it makes up most of their long-run variance.
    """
    own = _autocorrelation(scores, dates)
    common = _slow_root(weights, dates) * _slow_root(shocks, dates)
    long_run = np.sum((weights * shocks) ** 2) * (1 + common) / (1 - common)
    matters = long_run > 0.5 * (scores @ scores) * (1 + own) / (1 - own)
    return max(own, common) if matters else own


def _expected_products(
    cosines: FloatArray, scores: FloatArray, shares: FloatArray, fitted: FloatArray
) -> FloatArray:
    """Return the covariance of the waves' amplitudes, if errors are independent over dates.

    It is in units of the term's true variance. ``shares`` splits that by date for errors of one
    size, and ``fitted`` holds each date's weights times the design's basis. The errors' size is
    allowed to change slowly, since a term that lives in a crisis has calm residuals elsewhere.
    """
    from scipy.ndimage import uniform_filter1d

    window = 2 * int(len(scores) ** 0.5) + 1
    local = uniform_filter1d(np.array([scores**2, shares]), window).clip(1e-300)
    sizes = local[0] / np.maximum(local[1], 1e-12)
    variances = shares * np.maximum(sizes, np.median(sizes))  # a close fit can fake a calm spell
    slopes = fitted / np.maximum(shares, 1e-12)[:, None]
    lost = cosines @ fitted
    left = cosines - lost @ slopes.T
    from_other_terms = lost @ (np.eye(fitted.shape[1]) - fitted.T @ slopes) @ lost.T
    return (left * variances / variances.sum()) @ left.T + from_other_terms


def _count_waves(dates: int, root: float) -> int:
    """Return as many waves as an AR(1) spectrum stays nearly flat over, up to 0.6 T^(2/3)."""
    flat = 0.6 * dates * (1 - root) / (np.pi * np.sqrt(max(root, 1e-3)))
    return min(max(int(min(flat, 0.6 * dates ** (2 / 3))), _FEWEST_WAVES), dates - 1)


def cosine_errors(fit: WithinFit, periods: IntArray, few_row_guard: bool = True) -> CosineErrors:
    """Return the covariance of the coefficients, with each term's own number of waves.

    Each variance is divided by its expectation for independent errors (Bell and McCaffrey 2002),
    whose degrees of freedom it takes, and by the fall of an AR(1) spectrum over its waves.
    ``few_row_guard`` withholds the test of a term that rests on very few dates.
    """
    dates, count = int(periods.max()) + 1, len(fit.coef)
    most = _count_waves(dates, 0.0)
    angles = np.pi * np.arange(1, most + 1) / dates
    cosines = np.sqrt(2 / dates) * np.cos(np.outer(angles, np.arange(dates) + 0.5))
    shocks = np.bincount(periods, fit.resid) / np.maximum(np.bincount(periods), 1)
    amplitudes = np.zeros((count, most))
    variance, df, persistence, seen = np.zeros((4, count))
    for term in range(count):
        weights = fit.influence(term)
        by_date, length = group_sums(periods, weights), np.linalg.norm(fit.inverse[term])
        scores, fitted = by_date @ fit.resid, by_date @ fit.basis / length
        shares = np.bincount(periods, weights**2) / length**2
        root = _persistence(scores, by_date.sum(axis=1), shocks, 1 / (shares @ shares))
        used = _count_waves(dates, root)
        slow = cosines[:used]
        expected = _expected_products(slow, scores, shares, fitted)
        mean = max(np.trace(expected), 1e-12)
        fall = np.mean((1 - root) ** 2 / (1 + root**2 - 2 * root * np.cos(angles[:used])))
        amplitudes[term, :used] = slow @ scores
        variance[term] = amplitudes[term] @ amplitudes[term] / mean / max(fall, 0.5)
        df[term] = max(mean**2 / max(np.sum(expected**2), 1e-24), 1.0)
        persistence[term], seen[term] = root, 1 - np.sum(fitted**2)
    squares = np.sum(amplitudes**2, axis=1)
    scaled = amplitudes * np.sqrt(variance / np.where(squares > 0, squares, 1))[:, None]
    thin = seen * dates / (dates - 1) < LEAST_SEEN
    spells = dates * (1 - persistence) / (1 + persistence)
    too_persistent = (spells < min(_FEWEST_SPELLS, dates / 4)) & ~thin
    mark: ErrorStatus = "withheld" if few_row_guard else "unguarded"
    status: tuple[ErrorStatus, ...] = tuple(mark if few else "usual" for few in thin)
    return CosineErrors(scaled @ scaled.T, df, too_persistent, status)
