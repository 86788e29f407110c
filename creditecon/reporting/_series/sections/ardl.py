"""The ARDL error-correction model and its bounds tests."""

from typing import Any

import pandas as pd

from ....cointegration import ARDLBounds, ARDLBoundsResult
from ....core.hypothesis import pvalue_phrase
from ...document._report import Chart
from .. import citations
from ..level import Level, independent
from ..part import ALPHA, Part, join, seem
from ..words import figure

_CASES = {"n": 1, "c": 3, "ct": 5}
# Heteroskedasticity and non-normality are not listed: the wild bootstrap and the robust errors
# allow for them.
_FAULTS = {
    "serial_correlation": "serial correlation",
    "reset": "a nonlinear form",
    "cusum": "unstable coefficients",
}


def _against_verdict(level: Level, verdict: str) -> list[str]:
    """Explain where the bounds tests say otherwise than the verdict on stability."""
    y, related = level.study.y, verdict == "level_relationship"
    if level.fit is None or related == level.reverts:
        return []
    if related:
        return [level.mixed_evidence]
    if verdict != "degenerate_no_regressors":
        return [
            f"The verdict on stability does find reversion. These tests see it only if {y} itself "
            "adjusts, and have less power with more terms."
        ]
    if not level.adds_steps:
        return [f"So the reversion that the other tests find may be that of {y} alone."]
    return ["F on the regressors concerns the last regime only."]


def _long_run(result: ARDLBoundsResult, level: Level) -> list[str]:
    slopes = result.long_run.drop(["const", "trend"], errors="ignore")
    terms = [
        f"{figure(row.estimate)} on {name} (t = {row.stat:.2f}, {pvalue_phrase(row.pvalue)})"
        for name, row in slopes.iterrows()
    ]
    verb = "coefficients are" if len(terms) > 1 else "coefficient is"
    opening = f"After {level.dates[-1]}, the" if level.adds_steps else "The"
    sentences = [
        f"{opening} long-run {verb} {join(terms)}, and the speed of adjustment, with the "
        f"regressors held still, is {result.adjustment:.3f} (robust standard error "
        f"{result.adjustment_std_error:.3f})."
    ]
    if level.fit is not None and level.verdict in ("stable", "shifts"):
        static = level.fit.regime_params.iloc[-1].reindex(slopes.index)
        sentences.append(
            f"The regression behind the verdict on stability gives {join(map(figure, static))}."
        )
    for name, tests in result.symmetry.items():
        long, short = (
            "differ" if t.rejects(ALPHA) else "do not clearly differ" for t in tests.values()
        )
        sentences.append(
            f"The effects of rises and falls in {name} {long} in the long run "
            f"({tests['long_run']}), and {short} in the short run ({tests['short_run']})."
        )
    return sentences


def _feedback(result: ARDLBoundsResult) -> list[str]:
    """Say which series respond to a deviation."""
    speeds = result.adjustments
    if speeds["pvalue"].isna().any():
        return []
    y, moving = speeds.index[0], speeds[speeds["adjusts"]]
    responses = [
        f"{name} moves by {figure(row.estimate, 2)} ({pvalue_phrase(row.pvalue)})"
        for name, row in moving.iterrows()
    ]
    if not responses:
        return ["Taken one at a time, no series clearly responds to a deviation."]
    rest = "; no other series clearly responds" if len(moving) < len(speeds) else ""
    sentences = [f"In the period after {y} is 1 above its long-run level, {join(responses)}{rest}."]
    if result.weak_exogeneity.rejects(ALPHA):
        sentences.append(
            f"The regressors are not weakly exogenous ({result.weak_exogeneity}), so this "
            f"model's speed is not {y}'s own, and its intervals may mislead."
        )
    elif len(moving.drop(y, errors="ignore")):
        sentences.append(
            f"Jointly, the regressors' response is not shown ({result.weak_exogeneity})."
        )
    return sentences


def _finding(result: ARDLBoundsResult, level: Level, orders: dict[str, Any]) -> str:
    sentences = [
        f"The bounds tests use an ARDL{result.order} model.",
        level.allowance,
        result.conclusion,
    ]
    tests = (result.bounds_f, result.bounds_t, result.bounds_f_regressors)
    between = [t.name for t in tests if (t.pvalue_i0 <= ALPHA) != (t.pvalue_i1 <= ALPHA)]
    if between:
        sentences.append(f"The bounds alone are inconclusive for {join(between)}.")
    overruled = [
        t.name
        for t in tests
        if t.name not in between and (t.pvalue_i1 <= ALPHA) != t.rejects(ALPHA)
    ]
    if overruled:
        sentences.append(
            f"For {join(overruled)} the bounds, which assume a constant variance, disagree with "
            "the bootstrap."
        )
    verdict = result.verdict_at(ALPHA)
    sentences += _against_verdict(level, verdict)
    if verdict == "level_relationship":
        sentences += _long_run(result, level)
        trending = [name for name, order in orders.items() if order == "trend-stationary"]
        if trending and result.case < 4:
            sentences.append(
                f"Since {seem(trending)} stationary around a trend, this may reflect no more than "
                "a shared trend: add trend to the formula to find out."
            )
    if verdict == "level_relationship" or level.reverts:
        sentences += _feedback(result)
    if "outliers" in level.caveats:
        sentences.append("This model keeps the outliers, which can distort its speeds.")
    faults = [
        f"{fault} ({result.diagnostics[key]})"
        for key, fault in _FAULTS.items()
        if result.diagnostics[key].rejects(ALPHA)
    ]
    if faults:
        sentences.append(f"Read this with caution: the residuals point to {join(faults)}.")
    return " ".join(filter(None, sentences))


def _fixed_terms(level: Level) -> pd.DataFrame:
    """Return the user's dummies and those for the shifts.

    The first row of each new regime gets a dummy too: its jump would pass for fast adjustment.
    """
    study, shifts = level.study, level.shift_terms(level.study.sample.table, lagged=True)
    terms = pd.concat([study.sample.x[study.sample.names("fixed")], shifts], axis=1)
    jumps = {
        f"first row after {date}": shifts[f"until {date}"].diff().abs().fillna(0)
        for date in level.dates
        if f"until {date}" in shifts
    }
    return pd.concat([terms, independent(pd.DataFrame(jumps, terms.index), terms)], axis=1)


def _model(level: Level) -> ARDLBounds:
    study, options, fixed = level.study, level.study.options, _fixed_terms(level)
    return ARDLBounds(
        study.sample.y,
        study.sample.regressors("series"),
        order=None if options.lags is None else options.lags + 1,
        max_lags=options.max_lags,
        ic=options.ic,
        case=options.case or _CASES["ct" if level.adds_trend else study.sample.trend],
        fixed=fixed if fixed.shape[1] else None,
        seasonal=study.seasons.period or False,
        asymmetric=study.split or None,
    )


def section(level: Level, orders: dict[str, Any]) -> Part:
    """Fit the model, unless the series' number or orders of integration rule it out."""
    study, sample = level.study, level.study.sample
    if not sample.names("series"):
        other = " other than a trend, a dummy or a lag" if sample.roles else ""
        return Part(
            [f"This section does not apply: a level relationship needs a regressor{other}."]
        )
    if doubly := [name for name, order in orders.items() if order == "I(2)"]:
        return Part(
            [
                "This section does not apply: the bounds test is void if any series is I(2), as "
                f"{seem(doubly)} to be. Take differences in the formula, with diff()."
            ]
        )
    result = _model(level).fit(cov_type="robust", **study.settings._asdict())
    introduction = (
        "The bounds tests ask whether the levels of the series are related, whether they are I(0) "
        "or I(1). A relationship needs all three to reject: F on all the levels, t on the "
        "dependent variable's, and F on the regressors'. The wild bootstrap decides, since it "
        "has no inconclusive zone and allows the variance to change."
    )
    if untested := sample.names("trend", "fixed"):
        introduction += f" Trends and dummies enter without lags, untested: {join(untested)}."
    if lags := sample.names("lag"):
        introduction += f" The model chooses its own lags, in place of {join(lags)}."
    if level.allowance:
        introduction += f" {level.allowance}"
    if level.adds_steps:
        introduction += (
            " The first row of each new regime has a dummy too. The long-run coefficients are "
            "those of the last regime."
        )
    cusum = Chart.draw(
        "Cumulative sum of the recursive residuals. A path that crosses a line suggests unstable "
        "coefficients.",
        result.plot_cusum,
    )
    return Part(
        [introduction, *result.summary().tables, cusum],
        [_finding(result, level, orders)],
        {"ardl": result},
        citations.ARDL + (citations.ASYMMETRIC_ARDL if study.split else []),
    )
