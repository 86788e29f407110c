"""Estimate a specification on standardised data, and return to the data's units.

Fixed effects are swept out here. linearmodels fits the pooled and random-effects models.
"""

import warnings
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.errors import InputError, warn
from ..within._cautions import describe_persistence, describe_thin_terms
from ..within._cosine import cosine_errors
from ..within._effects import Effects
from ..within._fit import WithinFit, fit_swept, lengths
from ._fixed_effects import covariance, rsquared
from ._linearmodels import run_linearmodels
from ._specification import Specification, scaling
from ._thin_terms import Errors, guard_thin_terms


@dataclass(frozen=True, eq=False)
class Estimates:
    """Estimates in the data's units. ``measures`` are further attributes of the result."""

    params: pd.Series
    cov: pd.DataFrame
    resid: FloatArray
    errors: Errors
    measures: dict[str, Any]


class _Standardised(NamedTuple):
    """A fit to standardised data. Its covariance has no factor for the rows and coefficients."""

    coef: FloatArray
    cov: FloatArray
    resid: FloatArray
    transformed: WithinFit  # to the rows as weighted and swept, or quasi-demeaned
    measures: dict[str, Any]


def _check_feasible(spec: Specification) -> None:
    if spec.residual_df < 1:
        raise InputError(
            f"Too few rows: the coefficients and effects fit all {len(spec.y):,} exactly. "
            "Drop an effect or some terms."
        )
    entities = len(spec.entity_labels)
    if spec.random and (entities < 2 or entities == len(spec.y)):
        raise InputError("Random effects need several entities, some seen on several dates.")


def _positive(cov: FloatArray, variances: FloatArray) -> FloatArray:
    """Repair a two-way clustered covariance that gives a negative variance."""
    if (variances >= 0).all():
        return cov
    warn(
        "The two-way clustered covariance has a negative variance, as it can with few clusters. "
        "Its negative eigenvalues are set to zero; consider clustering one way."
    )
    values, vectors = np.linalg.eigh(cov)
    return (vectors * np.maximum(values, 0)) @ vectors.T


def _with_fixed_effects(spec: Specification, table: FloatArray) -> _Standardised:
    roots = np.ones(len(table)) if spec.weights is None else np.sqrt(spec.weights)
    weighted = table if spec.weights is None else table * roots[:, None]
    larger, *smaller = spec.binding_effects
    swept = Effects(larger, roots[:, None], *smaller).sweep(weighted)
    fit = fit_swept(swept, lengths(weighted)[:-1])
    if absorbed := [f"'{name}'" for name in spec.x.columns[1:][~fit.kept]]:
        raise InputError(
            f"The effects of {' and '.join(map(str, spec.effects))} absorb {', '.join(absorbed)}: "
            "within them it is constant, or collinear with other terms. Drop it, or the effect."
        )
    _refuse_exact_fit(spec, fit)
    measures = rsquared(spec, table, fit.coef) | {"rsquared": 1 - fit.ssr / lengths(swept)[-1] ** 2}
    return _Standardised(fit.coef, covariance(spec, fit), fit.resid / roots, fit, measures)


def _through_linearmodels(spec: Specification, table: FloatArray, unit: float) -> _Standardised:
    x, y = table[:, :-1], table[:, -1]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            peer = run_linearmodels(spec, y, x, debiased=False)
    except (ValueError, ZeroDivisionError) as error:
        raise InputError(f"The regression cannot be estimated: {error}") from error
    names = ("rsquared", "rsquared_within", "rsquared_between", "rsquared_overall")
    measures: dict[str, Any] = {name: float(getattr(peer, name)) for name in names}
    if spec.random:
        variances = peer.variance_decomposition * unit**2
        theta = peer.theta.iloc[:, 0].sort_index().to_numpy()
        measures |= {
            "sigma2_entity": float(variances["Effects"]),
            "sigma2_idiosyncratic": float(variances["Residual"]),
            "theta": pd.Series(theta, spec.entity_labels, name="theta"),
        }
        means = pd.DataFrame(table).groupby(spec.entities).mean().to_numpy()
        table = table - (theta[:, None] * means)[spec.entities]
    elif spec.weights is not None:
        table = table * np.sqrt(spec.weights)[:, None]
    fit, coef = fit_swept(table, np.zeros(x.shape[1])), peer.params.to_numpy()
    _refuse_exact_fit(spec, fit)
    return _Standardised(coef, peer.cov.to_numpy(), y - x @ coef, fit, measures)


def _refuse_exact_fit(spec: Specification, fit: WithinFit) -> None:
    if fit.ssr < 1e-22 * len(spec.y):
        raise InputError(
            f"The regressors and effects explain '{spec.y.name}' exactly, which leaves no errors "
            "to base a test on. Check that it is not on both sides."
        )


def _errors(spec: Specification, fit: _Standardised, back: FloatArray, names: pd.Index) -> Errors:
    """Return the covariance of ``back @ fit.coef``, and how far it can be trusted."""
    in_units = replace(fit.transformed, inverse=back @ fit.transformed.inverse)
    if spec.kernel == "cosine":
        cosine = cosine_errors(in_units, spec.periods, spec.few_row_guard)
        thin = describe_thin_terms(names, cosine.status, "dates")
        persistent = describe_persistence(names, cosine.too_persistent)
        return Errors(cosine.cov, cosine.df, cosine.status, (thin,), persistent)
    factor, df = scaling(spec)
    cov = fit.cov * factor
    if len(spec.clusters) == 2:
        cov = _positive(cov, np.diag(back @ cov @ back.T))
    return guard_thin_terms(spec, in_units, back @ cov @ back.T, df, names)


def estimate(spec: Specification) -> Estimates:
    """Fit the regression. Fixed effects take the place of the constant."""
    _check_feasible(spec)
    constant = spec.x.columns[0] == "const"
    first = 1 if spec.effects else 0
    names, table = spec.x.columns[first:], np.empty((len(spec.y), spec.x.shape[1] - first + 1))
    table[:, :-1], table[:, -1] = spec.x.to_numpy()[:, first:], spec.y.to_numpy()
    centre = np.einsum("ij->j", table) / len(table) if constant else np.zeros(table.shape[1])
    if constant and not spec.effects:
        centre[0] = 0.0
    table -= centre
    scale = lengths(table) / np.sqrt(len(table))
    table /= scale
    unit = float(scale[-1])
    back = np.diag(unit / scale[:-1])  # from standardised coefficients to the data's
    if spec.effects:
        fit = _with_fixed_effects(spec, table)
        params = back @ fit.coef
    else:
        fit = _through_linearmodels(spec, table, unit)
        back[0] -= centre[:-1] * np.diag(back)
        params = back @ fit.coef
        params[0] += centre[-1]
    errors = _errors(spec, fit, back, names)
    return Estimates(
        pd.Series(params, names, name="estimate"),
        pd.DataFrame(errors.cov, names, names),
        fit.resid * unit,
        errors,
        fit.measures,
    )
