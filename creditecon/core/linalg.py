"""Least squares that does not depend on units, and its covariance matrices."""

from dataclasses import dataclass

import numpy as np

from .arrays import BoolArray, FloatArray
from .options import check_choice, check_int

COV_TYPES = ("unadjusted", "robust", "hac")


def _norms(matrix: FloatArray) -> FloatArray:
    norms = np.linalg.norm(matrix, axis=0)
    return np.where(norms > 0, norms, 1.0)


def dependent_columns(design: FloatArray) -> BoolArray:
    """Mark each column that the columns before it explain, up to rounding error."""
    scaled = design / _norms(design)
    basis = np.empty((design.shape[1], design.shape[0]))
    dependent = np.zeros(design.shape[1], dtype=bool)
    rank = 0
    for j, column in enumerate(scaled.T):
        for _ in range(2):  # a second pass restores the orthogonality that the first loses
            column = column - (basis[:rank] @ column) @ basis[:rank]
        left = np.linalg.norm(column)
        dependent[j] = left <= 1e-12
        if not dependent[j]:
            basis[rank] = column / left
            rank += 1
    return dependent


def orthonormal(columns: FloatArray) -> FloatArray:
    """Return an orthonormal basis of the columns, of which there may be none."""
    return np.linalg.qr(columns[:, ~dependent_columns(columns)])[0]


def project_off(values: FloatArray, basis: FloatArray) -> FloatArray:
    """Return what an orthonormal ``basis`` leaves unexplained of each column."""
    return values - basis @ (basis.T @ values)


def newey_west_lags(nobs: int) -> int:
    """Return the usual rule of thumb, floor(4 (T/100)^(2/9))."""
    return int(4 * (nobs / 100) ** (2 / 9))


def bartlett_sum(scores: FloatArray, lags: int) -> FloatArray:
    """Return the Newey-West sum of the scores' outer products (rows are dates), not scaled."""
    total = scores.T @ scores
    for lag in range(1, min(lags, len(scores) - 1) + 1):
        cross = scores[lag:].T @ scores[:-lag]
        total += (1 - lag / (lags + 1)) * (cross + cross.T)
    return total


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """A full-rank least-squares fit. ``influence @ y`` gives ``coef``."""

    coef: FloatArray
    resid: FloatArray
    influence: FloatArray

    @property
    def ssr(self) -> float:
        return float(self.resid @ self.resid)

    @property
    def df_resid(self) -> int:
        return len(self.resid) - len(self.coef)

    def cov(self, cov_type: str = "unadjusted", hac_lags: int | None = None) -> FloatArray:
        """Return the covariance of ``coef``: classical, White (HC1) or Newey-West.

        All three carry the factor n / (n - k).
        """
        check_choice("cov_type", cov_type, COV_TYPES)
        if cov_type == "unadjusted":
            return self.ssr / self.df_resid * (self.influence @ self.influence.T)
        nobs, lags = len(self.resid), 0
        if cov_type == "hac":
            lags = newey_west_lags(nobs) if hac_lags is None else check_int("hac_lags", hac_lags)
        return bartlett_sum((self.influence * self.resid).T, lags) * nobs / self.df_resid


def least_squares(y: FloatArray, design: FloatArray) -> LeastSquares:
    """Fit by QR on unit-length columns. The caller has checked the rank."""
    norms = _norms(design)
    q, r = np.linalg.qr(design / norms)
    influence = np.linalg.solve(r, q.T) / norms[:, None]
    projected = q.T @ y
    return LeastSquares(np.linalg.solve(r, projected) / norms, y - q @ projected, influence)


def wald(coef: FloatArray, cov: FloatArray, restrictions: FloatArray) -> float:
    """Return the Wald statistic for ``restrictions @ coef = 0``, not divided by their number."""
    value, variance = restrictions @ coef, restrictions @ cov @ restrictions.T
    scale = np.sqrt(np.diag(variance))
    value = value / scale
    return float(value @ np.linalg.solve(variance / np.outer(scale, scale), value))
