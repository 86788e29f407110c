"""Section 5: the ARDL error-correction model and its bounds tests."""

from typing import Any

from ...cointegration import ARDLBounds, ARDLBoundsResult
from ...core.hypothesis import pvalue_phrase
from .._document import Chart
from . import citations
from .part import ALPHA, Part, Settings, join
from .sample import Sample

# Heteroskedasticity and non-normality are not listed: the wild bootstrap and the robust errors
# allow for them.
_FAULTS = {
    "serial_correlation": "serial correlation",
    "reset": "a nonlinear form",
    "cusum": "unstable coefficients",
}


def _finding(result: ARDLBoundsResult) -> str:
    sentences = [f"The bounds tests use an ARDL{result.order} model.", result.conclusion]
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
    if result.verdict_at(ALPHA) == "level_relationship":
        slopes = result.long_run.iloc[: len(result.order) - 1]
        terms = [
            f"{row.estimate:#.3g} on {name} (t = {row.stat:.2f}, {pvalue_phrase(row.pvalue)})"
            for name, row in slopes.iterrows()
        ]
        verb = "coefficients are" if len(terms) > 1 else "coefficient is"
        sentences.append(
            f"The long-run {verb} {join(terms)}, and the speed of adjustment is "
            f"{result.adjustment:.3f} (standard error {result.adjustment_std_error:.3f})."
        )
    faults = [
        f"{fault} ({result.diagnostics[key]})"
        for key, fault in _FAULTS.items()
        if result.diagnostics[key].rejects(ALPHA)
    ]
    if faults:
        sentences.append(f"Read this with caution: the residuals point to {join(faults)}.")
    return " ".join(sentences)


def section(sample: Sample, orders: dict[str, Any], settings: Settings) -> Part:
    """Fit the model, unless the series' number or orders of integration rule it out."""
    if sample.regressors is None:
        return Part(["This section does not apply: a level relationship needs a regressor."])
    if doubly := [name for name, order in orders.items() if order == "I(2)"]:
        return Part(
            [
                "This section does not apply: the bounds test is void if any series is I(2), as "
                f"{join(doubly)} seems to be. Difference it in the formula, with diff()."
            ]
        )
    model = ARDLBounds(sample.y, sample.x, case=3 if sample.intercept else 1)
    result = model.fit(cov_type="robust", **settings._asdict())
    introduction = (
        "The bounds tests ask whether the levels of the series are related, whether they are I(0) "
        "or I(1). A relationship needs all three to reject: F on all the levels, t on the "
        "dependent variable's, and F on the regressors'. The wild bootstrap decides, since it "
        "has no inconclusive zone and allows the variance to change."
    )
    cusum = Chart.draw(
        "Cumulative sum of the recursive residuals. A path that crosses a line suggests unstable "
        "coefficients.",
        result.plot_cusum,
    )
    return Part(
        [introduction, *result.summary().tables, cusum],
        [_finding(result)],
        {"ardl": result},
        citations.ARDL,
    )
