"""The two threshold models, and which of them to quote."""

from typing import Any

import pandas as pd

from .....cointegration import (
    ThresholdCointegration,
    ThresholdResult,
)
from ...level import Level
from ...part import ALPHA

MODELS = {"tar": "TAR", "mtar": "M-TAR"}

Fits = dict[str, ThresholdResult]


def threshold_model(level: Level, kind: str, table: pd.DataFrame) -> ThresholdCointegration:
    study, options = level.study, level.study.options
    terms = study.long_run_terms(table).drop(columns=study.sample.names("trend"))
    x = pd.concat([terms, level.shift_terms(table)], axis=1)
    return ThresholdCointegration(
        table[study.y],
        x if x.shape[1] else None,
        model=kind,
        trend="ct" if level.adds_trend else study.sample.trend,
        seasonal=study.seasons.period or False,
        lags=options.lags,
        max_lags=options.max_lags,
        ic=options.ic,
    )


def supported(fit: ThresholdResult) -> bool:
    """Whether Φ rejects for the right reason: it is also large if a regime is explosive."""
    return fit.cointegration.rejects(ALPHA) and fit.converges


def readable(level: Level, fit: ThresholdResult) -> bool:
    """Whether this model's test of symmetry can be read, which needs deviations that revert."""
    return level.reverts or supported(fit)


def leading(level: Level, fits: Fits) -> ThresholdResult:
    """Return the model to quote: one that finds asymmetry, or else the better by AIC."""
    tar, mtar = fits.values()
    aic = tar.compare(mtar)["aic"]

    def rank(fit: ThresholdResult) -> tuple[bool, bool, float]:
        return not readable(level, fit), not fit.symmetry.rejects(ALPHA), aic[fit.kind]

    return min(tar, mtar, key=rank)


def timed(level: Level, fits: Fits) -> ThresholdResult | None:
    """Return the model whose half-lives to quote: the leading one, if its speeds converge."""
    candidates = (leading(level, fits), *fits.values())
    return next((fit for fit in candidates if readable(level, fit) and fit.converges), None)


def quoted(results: dict[str, Any]) -> Fits:
    """Return the fits that the opening draws on: those without outliers, if there are any."""
    fits = results.get("without_outliers", results)
    return {name: fits[kind] for kind, name in MODELS.items()}
