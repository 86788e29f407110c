"""Least squares that does not depend on units, and its covariance matrices."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import FloatArray
from ..core.linalg import column_norms
from ..core.options import check_choice, check_int
from ..core.results import unguarded
from .leverage import GuardedCov, few_row_status, guard_cov
from .long_run.bartlett import bartlett_sum, newey_west_lags

COV_TYPES = ("unadjusted", "robust", "hac")


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """A full-rank least-squares fit. ``influence @ y`` gives ``coef``.

    ``basis`` is an orthonormal basis of the design.
    """

    coef: FloatArray
    resid: FloatArray
    influence: FloatArray
    basis: FloatArray

    @property
    def ssr(self) -> float:
        return float(self.resid @ self.resid)

    @property
    def df_resid(self) -> int:
        return len(self.resid) - len(self.coef)

    @property
    def leverage(self) -> FloatArray:
        return np.asarray((self.basis**2).sum(axis=1))

    def cov(self, cov_type: str = "unadjusted", hac_lags: int | None = None) -> FloatArray:
        """Return the covariance of ``coef``: classical, White (HC1) or Newey-West.

        All three carry the factor n / (n - k). The last two are widened for any term that rests
        on a few rows; `guarded_cov` also says which.
        """
        if cov_type == "unadjusted":
            return self.ssr / self.df_resid * (self.influence @ self.influence.T)
        return self.guarded_cov(cov_type, hac_lags).cov

    def guarded_cov(
        self, cov_type: str, hac_lags: int | None = None, few_row_guard: bool = True
    ) -> GuardedCov:
        """Return `cov`, and for each term whether it rests on a few rows.

        Without ``few_row_guard`` the covariance is the textbook one, and such terms are only noted.
        """
        if check_choice("cov_type", cov_type, COV_TYPES) == "unadjusted":
            status = few_row_status(self.influence, self.basis)
            return GuardedCov(
                self.cov(), tuple("fragile" if s == "withheld" else "usual" for s in status)
            )
        lags = self.kernel_lags(cov_type, hac_lags)
        total = bartlett_sum((self.influence * self.resid).T, lags)
        cov = total * len(self.resid) / self.df_resid
        if not few_row_guard:
            return GuardedCov(cov, unguarded(few_row_status(self.influence, self.basis, lags)))
        return guard_cov(cov, self.influence, self.resid, lags=lags, basis=self.basis)

    def kernel_lags(self, cov_type: str, hac_lags: int | None = None) -> int:
        """Return the Newey-West lags, which are 0 unless ``cov_type`` is "hac"."""
        if cov_type != "hac":
            return 0
        if hac_lags is None:
            return newey_west_lags(len(self.resid))
        return check_int("hac_lags", hac_lags)


def least_squares(y: FloatArray, design: FloatArray) -> LeastSquares:
    """Fit by QR on unit-length columns. The caller has checked the rank."""
    norms = column_norms(design)
    q, r = np.linalg.qr(design / norms)
    influence = np.linalg.solve(r, q.T) / norms[:, None]
    projected = q.T @ y
    return LeastSquares(np.linalg.solve(r, projected) / norms, y - q @ projected, influence, q)


def wald(coef: FloatArray, cov: FloatArray, restrictions: FloatArray) -> float:
    """Return the Wald statistic for ``restrictions @ coef = 0``, not divided by their number."""
    value, variance = restrictions @ coef, restrictions @ cov @ restrictions.T
    scale = np.sqrt(np.diag(variance))
    value = value / scale
    return float(value @ np.linalg.solve(variance / np.outer(scale, scale), value))
