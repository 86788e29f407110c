"""Coefficients at given dates, with their covariance, and those that cannot be identified."""

from dataclasses import dataclass

import numpy as np

from .._stats.break_dates.regressors import BreakRegressors, Dates, RegimeFit
from .._stats.leverage import few_row_status, guard_cov
from .._stats.long_run.bartlett import newey_west_lags
from ..core.arrays import BoolArray, FloatArray
from ..core.results import ErrorStatus, unguarded
from .wald._covariance import Covariance


@dataclass(frozen=True, eq=False)
class Coefficients:
    """One least-squares solution: the fixed coefficients, then those of each regime.

    Adding any combination of the columns of ``free`` gives another solution, so only the
    coefficients that none of them touches are ``identified``.
    """

    fit: RegimeFit
    values: FloatArray
    cov: FloatArray
    free: FloatArray
    identified: BoolArray
    status: list[ErrorStatus]


def _uncentring(sample: BreakRegressors, fit: RegimeFit) -> FloatArray:
    """Return the matrix that turns coefficients on centred regressors into those on the raw."""
    q, p = sample.q, sample.p
    matrix, x_means = np.eye(len(fit.kept)), sample.x[:, 0] - sample.centred_x[:, 0]
    if sample.constant:
        for j, rows in enumerate(fit.regimes):
            at = p + j * q
            matrix[at, at + 1 : at + q] = -sample.z[1:, rows].mean(axis=1) / sample.z[0, 0]
            matrix[at, :p] = -x_means / sample.z[0, 0]
    elif x_means.any():
        matrix[0, 1:p] = -x_means[1:] / sample.x[0, 0]
    return matrix


def _guard(
    sample: BreakRegressors,
    fit: RegimeFit,
    cov: Covariance,
    solver: FloatArray,
    variance: FloatArray,
    identified: BoolArray,
) -> list[ErrorStatus]:
    """Mark the terms that rest on a few rows, and widen their robust ``variance`` in place.

    Only fixed terms and dummies are widened. Any slope in a short regime rests on few rows, and
    keeps Bai and Perron's standard error, though its p-value may be withheld.
    """
    status: list[ErrorStatus] = ["usual"] * len(solver)
    if cov.kind == "unadjusted" and not sample.p:
        return status
    terms, resting = np.flatnonzero(identified), sample.resting()
    influence, basis = solver[terms] @ fit.basis, fit.basis.T
    lags = newey_west_lags(sample.n) if cov.kind == "hac" else 0
    for term, mark in zip(terms, few_row_status(influence, basis, lags), strict=True):
        if mark == "withheld":
            status[term] = "fragile" if cov.kind == "unadjusted" else mark
    sparse = (terms < sample.p) | np.isin((terms - sample.p) % sample.q, resting)
    if cov.kind != "unadjusted" and sparse.any():
        block = np.ix_(terms[sparse], terms[sparse])
        guarded = guard_cov(variance[block], influence[sparse], fit.resid, lags=lags, basis=basis)
        variance[block] = guarded.cov
        for term, mark in zip(terms[sparse], guarded.status, strict=True):
            status[term] = mark
    return status


def estimate(
    sample: BreakRegressors,
    y: FloatArray,
    dates: Dates,
    cov: Covariance,
    few_row_guard: bool = True,
) -> Coefficients:
    """Estimate the regression with breaks at ``dates``."""
    fit = sample.fit(y, dates)
    size, dropped = len(fit.kept), np.flatnonzero(~fit.kept)
    solver = np.zeros((size, len(fit.basis)))
    solver[fit.kept] = np.linalg.inv(fit.coordinates[:, fit.kept])

    # Each dropped column less its expansion on the others is zero. Terms at noise level go.
    lengths = np.linalg.norm(fit.coordinates, axis=0)
    free = -solver @ fit.coordinates[:, dropped]
    magnitudes = sample.column_rounding(len(dates) + 1)
    noise = np.maximum(1e-9 * lengths, magnitudes * np.sqrt(sample.n))[dropped]
    free[np.abs(free) * lengths[:, None] <= noise] = 0
    free[dropped, np.arange(len(dropped))] = 1

    level = y[0] if sample.constant else 0.0
    values = solver @ (fit.basis @ (y - level))
    matrix = _uncentring(sample, fit)
    values, solver, free = matrix @ values, matrix @ solver, matrix @ free
    if sample.constant:
        values[sample.p :: sample.q] += level / sample.z[0, 0]
    touched = np.abs(free) * magnitudes[:, None] > 1e-11 * magnitudes[dropped]
    variance = solver @ cov.of_fit(sample, fit) @ solver.T
    np.fill_diagonal(variance, np.abs(variance.diagonal()))  # an exact fit can round below zero
    identified = touched.sum(axis=1) == 0
    guarded = variance.copy()
    status = _guard(sample, fit, cov, solver, guarded, identified)
    if not few_row_guard:
        return Coefficients(fit, values, variance, free, identified, list(unguarded(status)))
    return Coefficients(fit, values, guarded, free, identified, status)
