"""Run the search and the tests, count the breaks, and label the estimates."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._stats.break_dates.regressors import Dates
from ...core.arrays import FloatArray
from ...core.errors import warn
from ...core.hypothesis import HypothesisTest
from ...core.results import ErrorStatus
from ...core.words import counted
from .._sample import PanelRows
from ..within._cosine import cosine_errors
from ..within._fit import WithinFit
from ._bootstrap import ScoreBootstrap
from ._cautions import describe_few_dates, describe_level_shifts, describe_slopes
from ._inference import Null, Settings, as_test, date_profiles, more_breaks
from ._regression import BreakPanel
from ._results import PanelBreaksResult
from ._search import search
from ._steps import StepRegression

_STABLE = "the slopes never change"
_OVERRULING = 0.2  # of alpha: how small a later test's p-value must be to overrule a failed one


class Labels(NamedTuple):
    """The names of a panel's rows and dates, its breaking and fixed terms, and its averages."""

    rows: PanelRows
    terms: tuple[list[str], list[str]]
    averages: tuple[str, ...]


def _count(udmax: HypothesisTest, sequential: dict[int, HypothesisTest], alpha: float) -> int:
    """Count the breaks. Those left out can hide the next, so a clear later test overrules."""
    if not udmax.rejects(alpha):
        return 0
    clear = [count for count, test in sequential.items() if test.rejects(_OVERRULING * alpha)]
    count = max(clear, default=0) + 1
    while count in sequential and sequential[count].rejects(alpha):
        count += 1
    return count


def _slope_paths(panel: BreakPanel, dates: Dates, fit: WithinFit) -> FloatArray:
    """Return how far each date's own slope lies from its regime's, where the date says much."""
    x = panel.effects(dates).sweep(panel.x) if not panel.only_slopes_break else panel.x
    if panel.time_effects:
        x = x - pd.DataFrame(x).groupby(panel.periods).mean().to_numpy()[panel.periods]
    scores = np.array([np.bincount(panel.periods, column * fit.resid) for column in x.T]).T
    weights = np.array([np.bincount(panel.periods, column**2) for column in x.T]).T
    return scores / np.where(weights > 0.1 * np.median(weights, axis=0), weights, np.nan)


class _Candidates:
    """The best partition for each number of breaks, each of which can serve as a null."""

    def __init__(self, panel: BreakPanel, most: int) -> None:
        self._panel, self._unbroken = panel, StepRegression(panel)
        self.dates, self.unproven, self.of_slopes = search(panel, self._unbroken, most)
        self.resids, self.exact = [], []
        for dates in self.dates:
            fit = panel.fit(dates) if dates else panel.unbroken
            self.resids.append(fit.resid)
            self.exact.append(panel.fits_exactly(fit))

    def null(self, dates: Dates) -> Null:
        """Return the hypothesis that the breaks are at ``dates``."""
        panel, regression = self._panel, self._unbroken
        if dates and not panel.only_slopes_break:
            regression = StepRegression(panel, dates)
        resid = self.resids[len(dates)] if dates in self.dates else panel.fit(dates).resid
        return Null(dates, regression, ScoreBootstrap.of(regression, resid, panel.shortest))


def _run_tests(
    panel: BreakPanel, candidates: _Candidates, most: int, settings: Settings
) -> tuple[dict[int, HypothesisTest], HypothesisTest, dict[int, HypothesisTest]]:
    """Return supF(k), UDmax and supF(l+1|l)."""
    stats, draws = more_breaks(panel, candidates.null(()), most, settings)
    sup_f = {
        k + 1: as_test(f"supF({k + 1})", _STABLE, stats[k], draws[:, k]) for k in range(len(stats))
    }
    udmax = as_test("UDmax", _STABLE, stats.max(), draws.max(axis=1))
    sequential = {0: replace(sup_f[1], name="supF(1|0)")}
    for count in range(1, most):
        # Breaking effects and loadings can pull a date off the change in slopes, which would then
        # count twice.
        dates = candidates.of_slopes[count]
        if len(panel.allowed(dates)) and not candidates.exact[count]:
            stats, draws = more_breaks(panel, candidates.null(dates), 1, settings)
            hypothesis = f"the slopes have {counted(count, 'break')}"
            name = f"supF({count + 1}|{count})"
            sequential[count] = as_test(name, hypothesis, stats[0], draws[:, 0])
    return sup_f, udmax, sequential


def assemble(
    panel: BreakPanel,
    labels: Labels,
    most: int,
    rule: str | int,
    alpha: float,
    settings: Settings,
    few_row_guard: bool,
) -> PanelBreaksResult:
    """Fit the model with up to ``most`` breaks, and choose their number by ``rule``."""
    candidates = _Candidates(panel, most)
    sup_f, udmax, sequential = _run_tests(panel, candidates, most, settings)
    count = _count(udmax, sequential, alpha) if isinstance(rule, str) else rule
    dates, rows = candidates.dates[count], labels.rows
    fit = panel.fit(dates) if dates else panel.unbroken
    errors = cosine_errors(fit, panel.periods, few_row_guard)
    breaking, fixed = labels.terms
    names = pd.Index(
        [f"{term} (regime {j + 1})" for j in range(count + 1) for term in breaking] + fixed
    )
    kept = names[fit.kept]
    known = dict(zip(kept, errors.status, strict=True))
    status: tuple[ErrorStatus, ...] = tuple(known.get(name, "usual") for name in names)
    cautions = [
        describe_level_shifts(panel, dates, fit, rows.dates),
        *describe_slopes(panel, fit, errors, names),
        describe_few_dates(panel) if settings.replications else "",
    ]
    for caution in filter(None, cautions):
        warn(caution)
    return PanelBreaksResult(
        dependent=str(rows.y.name),
        params=pd.Series(fit.coef, kept, name="estimate").reindex(names),
        cov=pd.DataFrame(errors.cov, kept, kept).reindex(index=names, columns=names),
        resid=pd.Series(fit.resid, rows.y.index, name="resid", copy=True),
        nobs=len(panel.y),
        df=pd.Series(errors.df, kept, name="df").reindex(names),
        df_resid=float(errors.df.min()),
        cov_type="Driscoll-Kraay with cosine weights",
        breakpoints=dates,
        rule=rule,
        partitions=dict(enumerate(candidates.dates)),
        ssr_path=pd.Series([e @ e for e in candidates.resids], name="ssr").rename_axis("breaks"),
        sup_f=sup_f,
        udmax=udmax,
        sequential=sequential,
        unproven=candidates.unproven,
        averages=labels.averages,
        n_entities=len(rows.entity_labels),
        n_missing=rows.n_missing,
        cautions=tuple(filter(None, cautions)),
        _alpha=alpha,
        _dates=rows.dates,
        _error_status=status,
        _panel=panel,
        _profiles=date_profiles(panel, candidates.null(dates), settings) if count else (),
        _slope_gaps=_slope_paths(panel, dates, fit),
        _terms=labels.terms,
    )
