"""Compiled algebra on a few long series, a row each, with no call to BLAS."""

import math

import numpy as np

from ..core.arrays import BoolArray, FloatArray
from ..core.jit import FIRST, REORDER, kernel

#: What is left of a column after projection is rounding error below this share of the column.
DEPENDENT = 1e-11


@kernel(fastmath=REORDER)
def row_dot(a: FloatArray, i: int, b: FloatArray, j: int) -> float:
    total = 0.0
    for t in range(a.shape[1]):
        total += a[i, t] * b[j, t]
    return total


@kernel(fastmath=REORDER)
def cross(a: FloatArray, b: FloatArray) -> FloatArray:
    """Return ``a @ b.T``."""
    out = np.zeros((len(a), len(b)))
    for i in range(len(a)):
        for j in range(len(b)):
            out[i, j] = row_dot(a, i, b, j)
    return out


@kernel(fastmath=REORDER)
def add_mix(out: FloatArray, sign: float, weights: FloatArray, rows: FloatArray) -> FloatArray:
    """Add ``sign * weights.T @ rows`` to ``out``."""
    for i in range(len(out)):
        for j in range(len(rows)):
            weight = sign * weights[j, i]
            for t in range(out.shape[1]):
                out[i, t] += weight * rows[j, t]
    return out


@kernel
def window(rows: FloatArray, start: int, stop: int) -> FloatArray:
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
    columns = window(z, start, stop)
    for k in range(1, len(z) if centre else 0):
        row = columns[k]
        for again in range(2):  # taking off the first value makes a constant exactly zero
            level = _mean(row) if again else row[0]
            for t in range(len(row)):
                row[t] -= level
    return columns


@kernel(fastmath=REORDER)
def orthonormalise(
    columns: FloatArray, rounding: FloatArray
) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Return a basis, the columns' coordinates on it, and which columns add to those before.

    The basis overwrites ``columns``.
    """
    size, n = columns.shape
    coordinates, kept, rank = np.zeros((size, size)), np.zeros(size, dtype=np.bool_), FIRST
    for k in range(size):
        noise = max(
            rounding[k] * math.sqrt(n), DEPENDENT * math.sqrt(row_dot(columns, k, columns, k))
        )
        column = columns[k]
        for _ in range(2):  # a second pass restores the orthogonality that the first loses
            for i in range(rank):
                along = row_dot(columns, i, columns, k)
                coordinates[i, k] += along
                for t in range(n):
                    column[t] -= along * columns[i, t]
        left = math.sqrt(row_dot(columns, k, columns, k))
        if left > noise:
            for t in range(n):
                column[t] *= 1 / left
            for t in range(n if rank < k else 0):
                columns[rank, t] = column[t]
            coordinates[rank, k], kept[k] = left, True
            rank += 1
    return columns[:rank], coordinates[:rank], kept


@kernel
def solve(a: FloatArray, b: FloatArray) -> FloatArray:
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
        for j in range(b.shape[1]):
            b[pivot, j], b[k, j] = b[k, j], b[pivot, j] * scale
        for i in range(size):
            multiple = a[i, k] if i != k else 0.0
            for j in range(size):
                a[i, j] -= multiple * a[k, j]
            for j in range(b.shape[1]):
                b[i, j] -= multiple * b[k, j]
    return b
