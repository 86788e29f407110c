"""The model of the errors behind the likelihood ratio: an autoregression, and weights."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._stats.autoregression import autoregress
from ..._stats.break_dates.regressors import BreakRegressors, Dates
from ..._stats.break_dates.search import quick_edges
from ..._stats.sieve import Sieve, burg, longest_order
from ...core.arrays import FloatArray, IntArray
from ...core.parallel import random_signs
from .._criteria import lwz_penalty
from ._kernels import gls_residuals, sums_of_squares

_MEMORY = 0.9  # the weight of a squared innovation in the next row's variance
_LEAST_VARIANCE = 0.01  # as a share of the mean
_WANDERING = 1.28  # a one-sided 10% test: blocks that are too long do less harm than too short


def _local_weights(innovations: FloatArray) -> FloatArray:
    """Return one over a two-sided, exponentially weighted standard deviation."""
    squares = innovations**2 / np.mean(innovations**2)
    own = np.column_stack([squares, np.ones(len(squares))])
    sums = np.stack([own, own[::-1]]).transpose(1, 0, 2).reshape(1, -1, 4).copy()
    autoregress(sums, np.full((1, 1, 1), _MEMORY), 0)
    total, count = (sums[0, :, :2] + sums[0, ::-1, 2:] - own).T
    return np.maximum(total / count, _LEAST_VARIANCE) ** -0.5


def pilot(sample: BreakRegressors, y: FloatArray, alternatives: list[Dates]) -> tuple[Dates, int]:
    """Choose the dates whose residuals describe the errors, and the order of the autoregression.

    Both minimise BIC, with the heavy penalty for a break that `choose_sieve` explains.
    """
    n, most = sample.n, max(longest_order(sample.n), 1)
    scores = np.full((len(alternatives) + 1, most + 1), np.inf)
    for row, dates in zip(scores, ((), *alternatives), strict=True):
        resid, partials = sample.fit(y, dates).resid, np.zeros(most)
        variance = float(np.mean(resid**2))
        if variance <= sample.floor and dates:
            continue
        burg(resid, np.ones(n), partials)
        persistence = 1 - np.cumprod([1, *(1 - partials)])
        row[:] = n * np.log(variance) + np.cumsum(
            [0, *(n * np.log1p(-(partials**2)) + math.log(n))]
        )
        row += len(dates) * (1 + np.maximum(persistence, 0)) * lwz_penalty(max(n, 100), sample.q)
    order = max(int(scores.min(axis=0).argmin()), 1)
    return ((), *alternatives)[int(scores[:, order].argmin())], order


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """An autoregression whose innovations have standard deviations of one over ``weights``.

    It has the partial autocorrelations ``partials``, and describes the residuals ``resid`` of a
    fit with ``breaks`` breaks.
    """

    partials: FloatArray
    weights: FloatArray
    breaks: int
    resid: FloatArray

    @classmethod
    def of(
        cls, sample: BreakRegressors, y: FloatArray, dates: Dates, order: int, weighted: bool
    ) -> "ErrorModel":
        """Alternate between GLS at ``dates``, the autoregression and the weights."""
        basis, edges = sample.basis, np.array([0, *dates, sample.n])
        y, weights, partials = sample.fit(y, dates).resid, np.ones(sample.n), np.zeros(order)
        burg(y.copy(), weights, partials)
        for _ in range(2):
            resid = gls_residuals(basis, sample.q, y, weights, edges, partials)
            innovations = resid.copy()
            burg(innovations, weights, partials)
            innovations[:order] *= np.sqrt(np.cumprod(1 - partials[::-1] ** 2))[::-1]
            if weighted and innovations.any():
                weights = _local_weights(innovations)
        return cls(partials, weights, len(dates), resid)

    def for_drawing(self) -> Sieve:
        """Return the autoregression, with the persistence that fitting it has hidden."""
        partials, innovations = self.partials.copy(), self.resid.copy()
        burg(innovations, self.weights, partials)
        first, n = partials[0], len(innovations)
        bias = (2 * first + (self.breaks + 1) * (1 + first)) / (n * (1 - first**2))
        partials[0] = np.tanh(np.arctanh(first) + bias)
        return Sieve(partials, innovations)

    def weighted(self, sample: BreakRegressors) -> BreakRegressors:
        """Return the regressors of weighted least squares."""
        rows = sample.basis * self.weights
        rounding = 1e-11 * np.abs(rows).max(axis=1)
        return replace(sample, z=rows[: sample.q], x=rows[sample.q :], rounding=rounding)

    def sums_of_squares(
        self, sample: BreakRegressors, ys: FloatArray, edges: IntArray, refit: bool
    ) -> FloatArray:
        """Return the weighted sums of squared innovations, by response and row of its edges."""
        shared = self.weights, edges, self.partials, refit
        sums = sums_of_squares(sample.basis, sample.q, ys, *shared)
        return np.maximum(sums, sample.floor * (self.weights @ self.weights))

    def sup_lr(self, most: int, sample: BreakRegressors, ys: FloatArray) -> FloatArray:
        """Return supLR(1) to supLR(``most``), a row a response. No response has a large level."""
        edges = np.full((len(ys), most + 1, most + 2), sample.n)
        edges[:, 0, 0], edges[:, 1:] = (
            0,
            quick_edges(self.weighted(sample), ys * self.weights, most),
        )
        sums, breaks = self.sums_of_squares(sample, ys, edges, refit=True), np.arange(1, most + 1)
        gain = np.maximum(np.log(sums[:, :1] / sums[:, 1:]), 0)
        return gain * (sample.degrees_of_freedom(0) - breaks * sample.q) / breaks


def block_length(sample: BreakRegressors, innovations: FloatArray) -> int:
    """Return how many rows share a random sign, given each innovation over its variance.

    Blocks keep the dependence that the autoregression misses, such as a moving average. Too few of
    them cost power, the more so the more coefficients can break. A slope that wanders around a
    stable mean needs longer ones, and shows as serial correlation in its scores.
    """
    scores = sample.common[int(sample.constant) :] * innovations
    products = scores[:, 1:] * scores[:, :-1]
    wanders = (products.sum(axis=1) > _WANDERING * np.linalg.norm(products, axis=1)).any()
    return math.ceil((2 if wanders else 1) * math.sqrt(sample.n / min(sample.q, 4)))


def block_errors(sieve: Sieve, length: int, rng: np.random.Generator, size: int) -> FloatArray:
    """Draw series from the innovations, with random signs that hold over blocks of rows."""
    n = len(sieve.innovations)
    blocks = (np.arange(n)[:, None] + rng.integers(length, size=size)) // length
    return sieve.series(np.take_along_axis(random_signs(rng, (n // length + 2, size)), blocks, 0))
