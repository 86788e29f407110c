"""The search's costly steps from running sums of cross-products, for many responses at once.

This is several times faster than rotations, and less accurate. So it serves only bootstraps, and
only where every regime identifies its coefficients well and no response is fitted almost exactly.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import kernel
from .regressors import BreakRegressors

_MOST_BREAKING = 6  # the kernel is compiled once for each number of breaking regressors
_MOST_COLUMNS = 20
_FEWEST_RESPONSES = 8

#: Running sums are accurate while what is left of a sum of squares is at least this share of it.
_WELL_POSED = 1e-5
_ROUGH = 0.01  # the same share, in single precision
_TIED = 1 + 1e-11
_BLOCK = 8  # starts whose factors stay in the cache while every response uses them
_PADDING = 32  # loops run over a multiple of this many ends, which leaves no slow remainder


@kernel(fastmath={"contract"})
def _whiten(gram: FloatArray, start: int, ends: int, out: FloatArray) -> None:
    """Write the inverse Cholesky factors of the segments from ``start``, by Gram-Schmidt.

    Those past the first ``ends`` are too short, and NaN bars them.
    """
    padded = (ends + _PADDING - 1) // _PADDING * _PADDING
    pivot, along = np.zeros(padded), np.zeros(padded)
    for a in range(len(gram)):
        own, at = gram[a], gram[a, a, start]
        for j in range(padded):
            pivot[j] = own[a, j] - at
        for b in range(a + 1):
            for j in range(padded):
                out[a, b, j] = a == b
        for c in range(a):
            for j in range(padded):
                along[j] = 0.0
            for b in range(c + 1):
                at = own[b, start]
                for j in range(padded):
                    along[j] += out[c, b, j] * (own[b, j] - at)
            for b in range(c + 1):
                earlier, row = out[c, b], out[a, b]
                for j in range(padded):
                    row[j] -= along[j] * earlier[j]
            for j in range(padded):
                pivot[j] -= along[j] * along[j]
        for j in range(padded):
            pivot[j] = 1 / math.sqrt(pivot[j]) if j < ends else math.nan
        for b in range(a + 1):
            for j in range(padded):
                out[a, b, j] *= pivot[j]


@kernel(fastmath={"contract"})
def _running_sums(basis: FloatArray, resid: FloatArray, dates: IntArray, out: FloatArray) -> None:
    """Write the sums up to each date of each row of ``resid`` times the basis, and times itself."""
    size, n = basis.shape
    sums = np.zeros(n + 1)
    for r in range(len(resid)):
        for k in range(out.shape[1]):
            factor, total = basis[k] if k < size else resid[r], 0.0
            for t in range(n):
                total += factor[t] * resid[r, t]
                sums[t + 1] = total
            for j in range(len(dates)):
                out[r, k, j] = sums[np.uint64(dates[j])]


@kernel(fastmath={"contract"})
def _programme(
    terms: tuple[int, ...],
    gram: FloatArray,
    sums: FloatArray,
    h: int,
    gain: FloatArray,
    last: FloatArray,
    one_break: FloatArray,
) -> None:
    """Run `kernels.extend`'s programme on explained sums of squares, a start at a time.

    The last axes hold the date n, the dates from n - h back to h, and then date 0 as padding, so
    that every inner loop starts at zero. ``last`` holds positions on that axis. Only the length
    of ``terms`` is read: the compiler knows it, and unrolls the loops over it.
    """
    q, layers, size, number = len(terms), gain.shape[1], gain.shape[2], gain.dtype.type
    whitening, own = np.zeros((_BLOCK, q, q, size), number), np.zeros(size, number)
    origin, zero, margin = size - _PADDING, number(0), number(_TIED)  # origin is date 0's position
    for first in range(origin, 0, -_BLOCK):
        for i in range(min(_BLOCK, first)):
            start = first - i
            _whiten(gram, start, start if start == origin else max(start - h, 0) + 1, whitening[i])
        for r in range(len(sums)):
            for i in range(min(_BLOCK, first)):
                start, label = first - i, number(first - i)
                ends = start if start == origin else max(start - h, 0) + 1
                ends = (ends + _PADDING - 1) // _PADDING * _PADDING
                for j in range(ends):
                    explained = zero
                    for a in range(q):
                        along = zero
                        for b in range(q):
                            if b <= a:
                                along += whitening[i, a, b, j] * (sums[r, b, j] - sums[r, b, start])
                        explained += along * along
                    own[j] = explained
                if start == origin:
                    for j in range(ends):
                        gain[r, 0, j] = own[j]
                    continue
                one_break[r, origin - 1 - start] = gain[r, 0, start] + own[0]
                for m in range(1, min(layers, (origin - 1 - start) // h + 2)):
                    before = gain[r, m - 1, start]
                    for j in range(ends):
                        total, held, earlier = before + own[j], gain[r, m, j], last[r, m, j]
                        # Adding zero stops the compiler from using masked stores, which are slow.
                        last[r, m, j] = (label if total > held * margin else earlier) + zero
                        gain[r, m, j] = (total if total > held else held) + zero


def _trace_back(last: FloatArray, dates: IntArray) -> IntArray:
    """Return the edges of each best partition, as `BestDates` holds them."""
    count, most = len(last), last.shape[1] - 1
    at, responses = np.zeros((count, most, most + 2), dtype=np.int64), np.arange(count)[:, None]
    for m in range(most, 0, -1):  # the m-th date of every partition that has one
        at[:, m - 1 :, m] = last[responses, m, at[:, m - 1 :, m + 1]]
    at[..., 0] = -1
    return dates[at]


def _eliminate(matrix: FloatArray, count: int) -> FloatArray:
    """Partial the first ``count`` columns out of cross-products, held on the first two axes."""
    for _ in range(count):
        matrix = matrix[1:, 1:] - matrix[1:, :1] * (matrix[:1, 1:] / matrix[0, 0])
    return matrix


class PartialFitter(NamedTuple):
    """Fits partial change at given dates.

    ``fit(responses, edges)`` returns, for each numbered response and its row of edges, the sum of
    squares and the coefficients on the rows of ``fixed``.
    """

    fit: Callable[[IntArray, IntArray], tuple[FloatArray, FloatArray]]
    fixed: FloatArray


@dataclass(frozen=True, eq=False)
class Moments:
    """Running cross-products of an orthonormal ``basis`` of the regressors, the breaking first."""

    q: int
    h: int
    basis: FloatArray
    gram: FloatArray

    @classmethod
    def of(cls, sample: BreakRegressors, ys: FloatArray) -> "Moments | None":
        """Return the sums, or None if they would be inaccurate, or slower, for these responses."""
        q, h, n = sample.q, sample.h, sample.n
        if len(ys) < _FEWEST_RESPONSES or q > _MOST_BREAKING or q + sample.p > _MOST_COLUMNS:
            return None
        basis = sample.orthonormal(sample.rounding)
        if len(basis) < q + sample.p:
            return None
        gram = np.zeros((len(basis), len(basis), n + 1))
        np.cumsum(basis[:, None] * basis, axis=-1, out=gram[..., 1:])
        shortest = gram[:q, :q, h:] - gram[:q, :q, :-h]
        for _ in range(q):
            if shortest[0, 0].min() < _WELL_POSED * h / n:
                return None
            shortest = _eliminate(shortest, 1)
        return cls(q, h, basis, gram)

    def search(
        self, ys: FloatArray, most: int, rough: bool
    ) -> tuple[FloatArray, IntArray, FloatArray] | None:
        """Return ``ssr``, ``edges`` and ``one_break`` of `BestDates`, for pure change.

        ``rough`` halves the work, and the digits. None means that too few digits were left.
        """
        q, h, (count, n), number = self.q, self.h, ys.shape, np.float32 if rough else np.float64
        resid = ys - (ys @ self.basis.T) @ self.basis
        totals = np.vecdot(resid, resid)[:, None]
        if not (totals[:, 0] > _WELL_POSED**2 * np.vecdot(ys, ys)).all():
            return None
        resid /= np.sqrt(totals)
        dates = np.concatenate([[n], np.arange(n - h, h - 1, -1), np.zeros(_PADDING, np.int64)])
        sums, one_break = np.empty((count, q, len(dates)), number), np.empty((count, n - 2 * h + 1))
        _running_sums(self.basis, resid, dates, sums)
        gain, last = np.zeros((2, count, most + 1, len(dates)), number)
        gain.fill(-np.inf)
        _programme((0,) * q, self.gram.take(dates, axis=-1), sums, h, gain, last, one_break)
        left = 1 - gain[..., 0].astype(float)
        if not (left > (_ROUGH if rough else _WELL_POSED)).all():
            return None
        return left * totals, _trace_back(last, dates), (1 - one_break) * totals

    def partial_fitter(self, ys: FloatArray) -> PartialFitter:
        """Return a `PartialFitter` for these responses."""
        q, (size, n), whole = self.q, self.basis.shape, ys @ self.basis.T
        sums = np.empty((len(ys), size + 1, n + 1))
        _running_sums(self.basis, ys - whole @ self.basis, np.arange(n + 1), sums)

        def fit(responses: IntArray, edges: IntArray) -> tuple[FloatArray, FloatArray]:
            blocks = np.empty((size + 1, size + 1, *edges.shape))
            blocks[:size, :size] = self.gram[:, :, edges]
            blocks[size] = blocks[:, size] = sums[responses[:, None], :, edges].transpose(2, 0, 1)
            regimes = np.diff(blocks)
            regimes[range(q), range(q)] += np.diff(edges) == 0  # edges end in empty regimes
            pooled = _eliminate(regimes, q).sum(axis=-1).transpose(2, 0, 1)
            # The ridge matters only where the regimes absorb a fixed regressor, such as a step.
            gram, cross = pooled[:, :-1, :-1] + 1e-13 * np.eye(size - q), pooled[:, :-1, -1]
            slopes = np.linalg.solve(gram, cross[..., None])[..., 0]
            return pooled[:, -1, -1] - np.vecdot(slopes, cross), slopes + whole[responses, q:]

        return PartialFitter(fit, self.basis[q:])
