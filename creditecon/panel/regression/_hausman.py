"""Tests of random against fixed effects."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..._stats.least_squares import wald
from ...core.errors import InputError, warn
from ...core.hypothesis import HypothesisTest
from ...core.linalg import dependent_columns
from ._estimation import estimate
from ._specification import Specification

_NULL = "the entity effects are uncorrelated with the regressors"


def hausman(spec: Specification, method: str) -> HypothesisTest:
    """Test the entity effects of ``spec``, whether it treats them as fixed or as random."""
    entity = {spec.entity_labels.name: spec.entities}
    if not all(np.array_equal(codes, spec.entities) for codes in spec.effects.values()):
        raise InputError(
            "The Hausman test compares fixed and random effects of the entity alone. Put other "
            "effects in the formula, as C(column)."
        )
    if spec.weights is not None:
        raise InputError("The Hausman test takes no weights. Fit the regression without them.")
    slopes = spec.x.drop(columns="const", errors="ignore")
    x = slopes.assign(const=1.0)[["const", *slopes.columns]]
    means = slopes.groupby(spec.entities).transform("mean")
    within = slopes - means
    within = within.loc[:, within.std() > 1e-10 * slopes.std()]
    varying = within.columns[~dependent_columns(within.to_numpy())] if within.size else []
    # A term whose mean is the same for every entity, such as a time dummy, has nothing to test.
    extra = means[varying].loc[:, means[varying].std() > 1e-10 * slopes[varying].std()]
    extra = extra.loc[:, ~dependent_columns(np.column_stack([x, extra]))[x.shape[1] :]]
    if extra.shape[1] == 0:
        raise InputError(
            "No regressor varies both within and between entities, so there is nothing to test."
        )
    random = replace(spec, x=x, effects={}, random=True, kernel=None, small_sample=True)
    if method == "textbook":
        classical = replace(random, cov_type="unadjusted", clusters={})
        fixed = replace(classical, x=x[["const", *varying]], effects=entity, random=False)
        return _contrast(fixed, classical, extra.columns)
    clusters = spec.clusters if len(spec.clusters) == 1 else entity
    if not (pd.Series(*clusters.values()).groupby(spec.entities).nunique() == 1).all():
        clusters = entity
    added = extra.set_axis([f"entity mean of {name}" for name in extra.columns], axis=1)
    augmented = pd.concat([x, added], axis=1)
    return _mundlak(
        replace(random, x=augmented, cov_type="clustered", clusters=clusters), added.columns
    )


def _contrast(fixed: Specification, random: Specification, terms: pd.Index) -> HypothesisTest:
    from scipy import stats

    first, second = estimate(fixed), estimate(random)
    scale = np.sqrt(np.diag(first.cov.loc[terms, terms]))
    gap = (first.params - second.params)[terms].to_numpy() / scale
    cov = (first.cov - second.cov).loc[terms, terms].to_numpy() / np.outer(scale, scale)
    if np.linalg.eigvalsh(cov)[0] <= 0:
        warn(
            "The difference of the two covariances is not positive definite, so the textbook "
            "Hausman statistic is unreliable and may be negative. Use method='robust'."
        )
    return HypothesisTest._from_distribution(
        gap @ np.linalg.pinv(cov) @ gap,
        stats.chi2(len(terms)),
        name="Hausman χ²",
        null_hypothesis=_NULL,
        method=f"textbook χ²({len(terms)}), for independent errors of equal variance",
    )


def _mundlak(spec: Specification, terms: pd.Index) -> HypothesisTest:
    from scipy import stats

    fit, count = estimate(spec), len(terms)
    clusters = float(fit.errors.df[0])  # less one
    if clusters < count:
        raise InputError(
            f"Too few clusters: testing {count} regressors needs more than {count} of them."
        )
    if {"withheld", "unguarded"} & set(fit.errors.status[-count:]):
        warn(
            "The Hausman test may reject far too often here: the regressors' entity means differ "
            "mostly in a very few clusters."
        )
    stat = wald(fit.params[terms].to_numpy(), fit.cov.loc[terms, terms].to_numpy(), np.eye(count))
    df = clusters - count + 1  # Hotelling's, which holds its size better with few clusters
    return HypothesisTest._from_distribution(
        stat * df / (clusters * count),
        stats.f(count, df),
        name="Hausman F",
        null_hypothesis=_NULL,
        method=f"F({count}, {df:g}) for the entity means in Mundlak's regression, clustered by "
        f"{next(iter(spec.clusters))}",
    )
