"""Slow, plain versions of the break statistics, written straight from their formulas."""

from itertools import combinations, pairwise

import numpy as np
from scipy.linalg import block_diag


def design(z, x, dates):
    """Return each regime's columns, then the fixed ones."""
    blocks = block_diag(*(z[a:b] for a, b in pairwise((0, *dates, len(z)))))
    return blocks if x is None else np.column_stack([blocks, x])


def least_squares(y, columns):
    scale = np.linalg.norm(columns, axis=0)
    scale[scale == 0] = 1
    coef = np.linalg.lstsq(columns / scale, y, rcond=1e-11)[0] / scale
    return coef, y - columns @ coef


def ssr(y, z, x, dates):
    resid = least_squares(y, design(z, x, dates))[1]
    return resid @ resid


def best_partition(y, z, x, h, breaks):
    """Try every admissible partition."""
    slack = combinations(range(len(y) - (breaks + 1) * h + breaks), breaks)
    every = (tuple(d - i + (i + 1) * h for i, d in enumerate(dates)) for dates in slack)
    return min((ssr(y, z, x, dates), dates) for dates in every)


def long_run(scores, prewhiten, bandwidth):
    """Return the quadratic spectral covariance of one row; "auto" standardises the columns."""
    size = scores.shape[1]
    recolour = np.eye(size)
    if prewhiten:
        slopes = np.linalg.lstsq(scores[:-1], scores[1:], rcond=None)[0]
        scores, recolour = scores[1:] - scores[:-1] @ slopes, np.linalg.inv(recolour - slopes.T)
    n = len(scores)
    if isinstance(bandwidth, str):
        v = scores / np.linalg.norm(scores, axis=0) if bandwidth == "auto" else scores
        rho = (v[1:] * v[:-1]).sum(axis=0) / (v[:-1] ** 2).sum(axis=0)
        weight = ((v[1:] - rho * v[:-1]) ** 2).sum(axis=0) ** 2 / (1 - rho) ** 4
        bandwidth = 1.3221 * (n * weight @ (4 * rho**2 / (1 - rho) ** 4) / weight.sum()) ** 0.2
    angle = 1.2 * np.pi * np.abs(np.subtract.outer(range(n), range(n))) / bandwidth + np.eye(n)
    kernel = 3 * (np.sin(angle) / angle - np.cos(angle)) / angle**2
    np.fill_diagonal(kernel, 1)
    return recolour @ (scores.T @ kernel @ scores / (n - size)) @ recolour.T


def pure_cov(y, z, dates, cov_type, regime_variances, prewhiten=False, bandwidth="auto"):
    """Return the coefficients' covariance under pure change. The constant is z's first column."""
    resid = least_squares(y, design(z, None, dates))[1]

    def omega(rows):
        # The covariance is equivariant, so centring matters only to the bandwidth.
        shift = np.eye(z.shape[1])
        shift[0, 1:] = -z[rows, 1:].mean(axis=0) * (bandwidth != "mbreaks")
        scores, back = z[rows] @ shift * resid[rows, None], np.linalg.inv(shift)
        if cov_type == "hac":
            return back.T @ long_run(scores, prewhiten, bandwidth) @ back
        return back.T @ scores.T @ scores @ back / len(scores)

    blocks = []
    for start, stop in pairwise((0, *dates, len(y))):
        rows = slice(start, stop) if regime_variances else slice(None)
        bread = np.linalg.inv(z[start:stop].T @ z[start:stop])
        if cov_type == "unadjusted":
            blocks.append(np.mean(resid[rows] ** 2) * bread)
        else:
            blocks.append((stop - start) * bread @ omega(rows) @ bread)
    return block_diag(*blocks)


def sup_f(coef, cov, n, q, p, breaks):
    """Return the scaled Wald statistic for equal coefficients in all regimes."""
    size = (breaks + 1) * q
    change = np.kron(np.diff(np.eye(breaks + 1), axis=0), np.eye(q))
    value = change @ coef[:size]
    wald = value @ np.linalg.solve(change @ cov[:size, :size] @ change.T, value)
    return wald * (n - size - p) / (n * breaks)
