"""Find terms that rest on too few rows, clusters or dates for their usual errors to be valid."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._stats.leverage import guard_cov
from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.results import ErrorStatus, unguarded
from ..within._cautions import describe_thin_terms
from ..within._cosine import LEAST_SEEN
from ..within._effects import group_sums
from ..within._fit import WithinFit
from ._specification import Specification

_SHARED_SHOCKS = 2.0  # the variance of dates' mean residuals, over what independent rows would give


class Errors(NamedTuple):
    """A covariance, each term's degrees of freedom and status, and what to tell the user."""

    cov: FloatArray
    df: FloatArray
    status: tuple[ErrorStatus, ...]
    on_thin_terms: tuple[str, ...]
    on_persistence: str = ""


def _screen(fit: WithinFit, codes: IntArray) -> tuple[BoolArray, BoolArray]:
    """Mark the terms whose variance the groups' residuals cannot show, and those in few groups.

    Residuals are orthogonal to the regressors, so a group that fixes a coefficient by itself has a
    score of zero. This is the bias of Bell and McCaffrey (2002).
    """
    count = int(codes.max()) + 1
    hidden, concentrated = np.zeros((2, len(fit.coef)), dtype=bool)
    for term in range(len(fit.coef)):
        weights = fit.influence(term) / np.linalg.norm(fit.inverse[term])
        shares = np.bincount(codes, weights**2)
        concentrated[term] = shares.max() > 5 / count
        # A group hides at most its share times its leverage, and leverages sum to the terms.
        if shares.max() * len(fit.coef) > 1 - LEAST_SEEN:
            seen = 1 - np.sum((group_sums(codes, weights) @ fit.basis) ** 2)
            hidden[term] = seen * count < LEAST_SEEN * (count - 1)
        concentrated[term] &= np.sort(shares)[-(count // 10 or 1) :].sum() > 0.75
    return hidden, concentrated & ~hidden


def _dates_share_shocks(spec: Specification, fit: WithinFit) -> bool:
    sums = np.bincount(spec.periods, fit.resid)
    return bool(sums @ sums > _SHARED_SHOCKS * fit.ssr)


def guard_thin_terms(
    spec: Specification, fit: WithinFit, cov: FloatArray, df: float, names: pd.Index
) -> Errors:
    """Withhold the tests of terms that rest on very few groups, and widen the errors of others.

    A term whose test is withheld keeps the error that other packages give it. Without
    ``spec.few_row_guard`` every term keeps its error and its test, and the thin ones are noted.
    """
    status = np.full(len(names), "usual", dtype=object)
    lags = spec.bandwidth - 1 if spec.kernel else 0
    guarded, withheld = cov.copy(), np.zeros(len(names), dtype=bool)
    for codes in spec.error_groups or [np.arange(len(fit.resid))]:
        hidden, concentrated = _screen(fit, codes)
        withheld |= hidden
        if spec.cov_type == "unadjusted" or not concentrated.any():
            continue
        block, influence = (
            np.ix_(concentrated, concentrated),
            fit.inverse[concentrated] @ fit.basis.T,
        )
        guarded[block], found = guard_cov(
            guarded[block], influence, fit.resid, lags=lags, groups=codes, basis=fit.basis
        )
        status[np.flatnonzero(concentrated)[np.array(found) != "usual"]] = "widened"
    status[withheld] = "fragile" if spec.cov_type == "unadjusted" else "withheld"
    on_few_dates = np.zeros(len(names), dtype=bool)
    by_date = any(np.array_equal(codes, spec.periods) for codes in spec.error_groups)
    if not by_date and _dates_share_shocks(spec, fit):
        # To these errors a dummy for one date has many independent rows, but it has one shock.
        on_few_dates = _screen(fit, spec.periods)[0] & (status != "withheld")
    status[on_few_dates] = "withheld"
    if spec.few_row_guard:
        cov = guarded
    else:
        status[:] = unguarded(status)
    units = "dates" if spec.kernel else "clusters" if spec.clusters else "rows"
    cautions = (
        describe_thin_terms(names[~on_few_dates], tuple(status[~on_few_dates]), units),
        describe_thin_terms(names[on_few_dates], tuple(status[on_few_dates]), "dates"),
    )
    return Errors(cov, np.full(len(names), df), tuple(status), cautions)
