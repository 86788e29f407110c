"""The report on a decomposed spread."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..core.data.dates import label_at
from ..core.hypothesis import pvalue_phrase
from ..decomposition._internal import LARGEST_MEDIAN_SPREAD
from ..decomposition._internal import spread_tables as tables
from ._finish import OKOU, finish, require_decimals
from ._openings.decomposition import decomposition_opening
from ._series import citations
from ._series.part import join
from .document._provenance import reproduction
from .document._report import Chart, Report, Section, Table

if TYPE_CHECKING:
    from ..datasets import SyntheticBondMarket
    from ..decomposition import SpreadDecompositionResult

_CITATIONS = (
    *citations.ARDL[:2],
    OKOU,
    "Ditzen, J., Karavias, Y. and Westerlund, J. (2025). Multiple structural breaks in interactive "
    "effects panel data models. Journal of Applied Econometrics 40, 74–88.",
    "Lazarus, E., Lewis, D. J., Stock, J. H. and Watson, M. W. (2018). HAR inference: "
    "recommendations for practice. Journal of Business and Economic Statistics 36, 541–559.",
)


def _with_pvalues(pvalues: pd.Series) -> str:
    return join(f"{name} ({pvalue_phrase(pvalue)})" for name, pvalue in pvalues.items())


def _default_finding(shares: pd.DataFrame) -> str:
    parts = [
        f"{1e4 * row.default:.0f} of {1e4 * row.observed:.0f} bp for {row.Index}"
        for row in shares.itertuples()
    ]
    return f"Of the mean spread, the default model accounts for {join(parts)}."


def _relation_findings(evidence: pd.DataFrame) -> list[str]:
    """Say which residual spreads are related to illiquidity, and in what sense."""
    finding = evidence["finding"]
    changes, levels = finding.isin(["changes", "both"]), finding.isin(["levels", "both"])
    untested = evidence["bounds_pvalue"].isna()
    sentences = {
        "The residual spread moves with illiquidity from one period to the next for {}.": (
            evidence["differences_adjusted"][changes]
        ),
        "The bounds tests find a relationship in levels for {}.": (
            evidence["bounds_adjusted"][levels]
        ),
        "The bounds tests do not establish a relationship in levels for {}.": (
            evidence["bounds_adjusted"][changes & ~levels & ~untested]
        ),
        "There is no evidence that the residual spread is related to illiquidity for {}.": (
            evidence[["bounds_adjusted", "differences_adjusted"]].min(axis=1)[finding == "none"]
        ),
    }
    text = " ".join(words.format(_with_pvalues(p)) for words, p in sentences.items() if len(p))
    findings = [f"{text} The tests are at 5%, and the p-values allow for their number."]
    misled = evidence.index[(finding == "none") & (evidence["textbook_pvalue"] <= 0.05)]
    if len(misled):
        findings.append(
            f"The textbook regression in levels does look significant for {join(misled)}, as it "
            "often does between persistent series that are unrelated."
        )
    return findings


def _size_findings(result: "SpreadDecompositionResult") -> list[str]:
    """Give the size of the illiquidity part, only where a relation was found."""
    finding = result.evidence["finding"]
    shares = result.shares("supported")[finding != "none"]
    if shares.empty:
        return []
    sizes = [
        f"{1e4 * row.illiquidity:.0f} bp ({row.illiquidity_share:.0%}) for {row.Index}"
        for row in shares.itertuples()
    ]
    text = f"Illiquidity accounts on average for {join(sizes)}."
    if len(short_run := finding.index[finding == "changes"]):
        text += (
            f" For {join(short_run)} that applies the slopes from changes to the level of the "
            "index, which assumes that the effect lasts."
        )
    ratings = shares[~shares.index.str.contains("-")]
    if len(negative := ratings.index[ratings["illiquidity"] < 0]):
        text += (
            f" A negative part, as for {join(negative)}, is no premium: the slope or the mean of "
            "the index is below zero."
        )
    explained = [f"{row.explained_share:.0%} for {row.Index}" for row in shares.itertuples()]
    return [
        text,
        f"The share of the mean spread that default and illiquidity explain is {join(explained)}. "
        "The rest is the intercept, which Okou et al. count as explained.",
    ]


def _panel_findings(result: "SpreadDecompositionResult") -> list[str]:
    if result.panel_differences is None:
        return []
    owners = {"market": "the market's index", "own": "its own"}
    effects = [
        f"{1e4 * row.estimate:.1f} bp for each unit of {owners[row.Index]} "
        f"(t = {row.stat:.2f}, {pvalue_phrase(row.pvalue)})"
        for row in result.panel_differences.tidy().drop("const").itertuples()
    ]
    return [
        f"Bond by bond and in changes, the estimated move in the residual spread is {join(effects)}"
        ". These p-values do not allow for the number of tests."
    ]


def _break_findings(result: "SpreadDecompositionResult") -> list[str]:
    """Say whether the effect of illiquidity shifted, when, and from what to what."""
    if (breaks := result.breaks) is None:
        return []
    test = f"UDmax, {pvalue_phrase(breaks.udmax.pvalue)}"
    if not breaks.n_breaks:
        return [f"There is no evidence that the effect of illiquidity shifted ({test})."]
    period = partial(pd.Period, freq=result.freq)
    dates = [
        f"after {period(date)} (95% interval {period(low)} to {period(high)})"
        for date, low, high in result.shifts.itertuples(index=False)
    ]
    effects = [f"{1e4 * effect:.0f} bp" for effect in tables.regime_effects(breaks)["effect"]]
    finding = (
        f"The effect of illiquidity shifted ({test}): {join(dates)}. A rise of one unit in every "
        f"index moves a bond's spread by {', then '.join(effects)}. The shares above use one "
        "slope for the whole sample, so they blur the regimes."
    )
    return [" ".join([finding, *breaks.cautions])]


def _break_sections(result: "SpreadDecompositionResult") -> list[Section]:
    if (breaks := result.breaks) is None:
        return []
    text = (
        "The test asks whether the slopes of each bond's changes on the indexes' changes shifted, "
        "at dates common to all bonds. A change in how well the index measures illiquidity shifts "
        "them too."
    )
    term = breaks.regime_params.columns[-1]
    caption = (
        f"The slope on the {term} index, in decimals, by date and by regime. A spike at a shift is "
        "the one-off repricing of the index's level."
    )
    chart = Chart.draw(caption, partial(breaks.plot, term=term))
    blocks = tables.break_tables(breaks, result.shifts)
    return [Section("Did the effect shift?", [text, *blocks, chart])]


def _against_truth(result: "SpreadDecompositionResult", planted: "SyntheticBondMarket") -> Section:
    parts = ["default_spread", "illiquidity_spread", "intercept"]
    truth = planted.truth.groupby(["rating", "date"])[parts].mean().groupby("rating").mean()
    ours = result.shares("supported").filter(truth.index, axis=0)
    columns = {}
    for name, part in zip(("default", "illiquidity", "intercept"), parts, strict=True):
        columns[f"Planted {name}"], columns[f"Estimated {name}"] = truth[part], ours[name]
    order = [name for name in result.regressions if name in ours.index]
    table = Table(
        "Estimates beside the planted values, in basis points (synthetic data)",
        1e4 * pd.DataFrame(columns).loc[order].rename_axis("rating"),
        {"*": ".1f"},
        "An index measured from trades is noisy, and its zero is a very liquid bond, not a "
        "perfectly liquid one. Both move some of the planted illiquidity into the intercept.",
    )
    return Section("What was planted", [table])


def decomposition_report(
    result: "SpreadDecompositionResult",
    *,
    files: Sequence[Path] = (),
    planted: "SyntheticBondMarket | None" = None,
    command: str | None = None,
    seed: int | None = None,
) -> Report:
    """Write up a fitted `SpreadDecomposition`, findings first.

    Parameters
    ----------
    result : SpreadDecompositionResult
        The fit. Its spreads must be decimals.
    files : sequence of path
        The input files, to name and hash.
    planted : SyntheticBondMarket, optional
        If the data are synthetic, their source: the report says so and shows the truth.
    command : str, optional
        What to show as the way to reproduce the report.
    seed : int, optional
        The seed of the fit, to record.

    Returns
    -------
    Report
        Print it for the findings, or `Report.save` it as HTML, LaTeX, Markdown or JSON.

    Examples
    --------
    A report on a synthetic market, and its sections:

    >>> market = ce.datasets.synthetic_bond_market(n_bonds=8, months=60, persistence=0.5)
    >>> model = ce.SpreadDecomposition(market.observations, ce.Merton(), market.truth)
    >>> report = ce.reporting.decomposition_report(model.fit(bootstrap=0), planted=market)
    >>> [section.title for section in report.sections]
    ['The decomposition', 'What was planted', 'The evidence', 'The regressions in levels', 'Bond by
     bond', 'The data', 'How to reproduce it']

    References
    ----------
    Okou, C., Maalaoui Chun, O., Dionne, G. and Li, J. (2016). Can higher-order risks explain the
    credit spread puzzle? IFSID research paper DR 16-05.
    """
    require_decimals(result.residuals.spreads["observed"], LARGEST_MEDIAN_SPREAD)
    findings = [
        _default_finding(result.shares("supported")),
        *_relation_findings(result.evidence),
        *_size_findings(result),
        *_panel_findings(result),
        *_break_findings(result),
    ]
    rows, used = result.audit["Rows"], result.audit["Used"]
    lost = f"{rows - used:,} of {rows:,} rows were left out; the section on the data says why."
    if caveats := [*([lost] if used < rows else []), *result.notes]:
        findings.append(" ".join(caveats))

    def each_series(plot: Any, slopes: str) -> list[Any]:
        return [partial(plot, rating=name, slopes=slopes) for name in result.regressions]

    panel = tables.panel_tables(result.panel, result.panel_differences)
    audit = tables.audit_table(result.audit, result.notes)
    sections = [
        Section(
            "The decomposition",
            [
                "The default part is the model's spread. The illiquidity part is the indexes times "
                "their slopes, so it is measured from wherever the indexes are zero. The link is "
                "an association: default risk that the model misses, and that moves with "
                "illiquidity, is counted as illiquidity. Where the next section finds no relation, "
                "that part is noise.",
                tables.share_table(result.shares("supported"), "supported"),
                Chart.draw(
                    "Each spread and its parts. The gap between the stack and the line is the "
                    "error.",
                    *each_series(result.plot, "supported"),
                ),
            ],
        ),
        Section(
            "The evidence",
            [
                "Spreads and illiquidity are so persistent that a regression in levels often "
                "finds a relation where there is none. The findings rest on the bounds tests and "
                "on the regression in differences.",
                tables.evidence_table(result.evidence),
                tables.persistence_table(result.persistence),
                tables.regression_table(result.differences, "differences"),
                *tables.bounds_tables(result.bounds),
            ],
        ),
        Section(
            "The regressions in levels",
            [
                "These are Okou et al.'s Eqs 21 and 22, for comparison with published work.",
                tables.regression_table(result.regressions, "levels"),
                tables.share_table(tables.mean_shares(result.components("levels")), "levels"),
                Chart.draw(
                    "Residual spreads and their fit in levels",
                    *each_series(result.plot_residual, "levels"),
                ),
            ],
        ),
        *([Section("Bond by bond", panel)] if panel else []),
        *_break_sections(result),
        Section("The data", [result.residuals.summary().tables[0], audit]),
    ]
    code = command or (
        "creditecon.reporting.decomposition_report("
        "creditecon.SpreadDecomposition(bonds, model, illiquidity).fit())"
    )
    closing = reproduction(code, files, seed, _CITATIONS, ["linearmodels"])
    dates = result.components().index.unique("date").sort_values()
    sample = f"{used:,} spreads, {label_at(dates, 0)} to {label_at(dates, -1)}"
    title = "Credit spreads split into default and illiquidity"
    draft = Report(title, findings, sections, sample, {"decomposition": result})
    warning = "The market is synthetic, so nothing here describes a real one."
    synthetic = None if planted is None else (warning, _against_truth(result, planted))
    return finish(draft, files, synthetic, closing, decomposition_opening(result))
