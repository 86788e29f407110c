"""A checked panel regression, and how R and Stata count its degrees of freedom."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Specification:
    """A checked regression on complete rows. Every code runs from 0 without gaps."""

    y: pd.Series
    x: pd.DataFrame  # led by "const" if there is a constant or any fixed effect
    weights: FloatArray | None  # of mean one
    entities: IntArray
    periods: IntArray
    entity_labels: pd.Index
    effects: dict[Any, IntArray]
    random: bool
    cov_type: str
    clusters: dict[Any, IntArray]
    kernel: str | None  # of Driscoll-Kraay errors
    lags: int | None
    small_sample: bool
    few_row_guard: bool

    @property
    def n_periods(self) -> int:
        return int(self.periods.max()) + 1

    @property
    def error_groups(self) -> list[IntArray]:
        """The groups within which the scores are summed: the clusters, or the dates."""
        return [self.periods] if self.cov_type == "driscoll_kraay" else list(self.clusters.values())

    @property
    def bandwidth(self) -> int:
        """Bartlett lags plus one; by default the rule of Lazarus and others (2018)."""
        if self.lags is not None:
            return self.lags + 1
        return max(min(round(1.3 * self.n_periods**0.5), self.n_periods // 2), 1)

    @cached_property
    def binding_effects(self) -> list[IntArray]:
        """The effects, largest first, less a coarser one that a finer one absorbs."""
        effects = sorted(self.effects.values(), key=np.max, reverse=True)
        return effects[:1] if len(effects) == 2 and is_nested(*effects) else effects

    @cached_property
    def effects_rank(self) -> int:
        """The rank of the effects' dummies, less the constant's one."""
        return _extra_parameters(self.binding_effects)

    @property
    def residual_df(self) -> int:
        """The rows less every coefficient and effect."""
        return len(self.y) - self.x.shape[1] - self.effects_rank


def is_nested(inner: IntArray, outer: IntArray) -> bool:
    """Whether each level of ``inner`` lies within one level of ``outer``."""
    parent = np.empty(inner.max() + 1, dtype=np.int64)
    parent[inner] = outer
    return bool((parent[inner] == outer).all())


def _extra_parameters(effects: Iterable[IntArray]) -> int:
    """Return the rank of the effects' dummies, less the constant's one."""
    from scipy.sparse import coo_array, csgraph

    codes = list(effects)
    sizes = [int(code.max()) + 1 for code in codes]
    if len(codes) < 2:
        return sum(sizes) - len(codes)
    ends = (codes[0].astype(np.int32), (codes[1] + sizes[0]).astype(np.int32))
    links = coo_array((np.ones(len(codes[0])), ends), shape=(sum(sizes),) * 2)
    return sum(sizes) - int(csgraph.connected_components(links, directed=False)[0]) - 1


def scaling(spec: Specification) -> tuple[float, float]:
    """Return the small-sample factor for the rows and coefficients, and the t's degrees."""
    nobs, periods = len(spec.y), spec.n_periods
    groups = spec.error_groups
    counted = [e for e in spec.binding_effects if not any(is_nested(e, g) for g in groups)]
    absorbed = spec.effects_rank if len(counted) == 2 else _extra_parameters(counted)
    left = nobs - spec.x.shape[1] - absorbed
    df: float = min(int(group.max()) for group in groups) if groups else left
    factor = nobs / left
    if spec.cov_type == "driscoll_kraay":
        factor = (nobs - 1) / left * periods / (periods - 1)
        df = min(df, periods / spec.bandwidth) if spec.lags is None else df
    return factor if spec.small_sample else 1.0, df
