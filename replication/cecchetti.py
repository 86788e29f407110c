"""Cecchetti (2020), "A quantitative analysis of risk premia in the corporate bond market".

The prices of risk and the spread curves need only the paper's Table 1. Its CDS quotes and default
frequencies are licensed, so by default the rest runs on a synthetic panel of the same size (102
firms on 2,635 days), and the estimates are compared with what was planted.

--data takes two or three files, in this order:

  CDS spreads           firm, date, 1Y, 3Y, 5Y as decimals a year; sector ("Financial" or
                        "Non-financial"); rating (an agency's)
  default frequencies   firm, date, 1Y, 3Y, 5Y as cumulative probabilities
  rates (optional)      date, and a zero rate or a column for each maturity, as decimals; without
                        it the rate is 2%

The paper uses 102 members of iTraxx Europe Series 26 from January 2007 to 6 February 2017: CDS
quotes from Capital IQ (S&P Global), and expected default frequencies from Moody's KMV.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

import creditecon as ce
from _scorecard import Options, Replication, main, planted
from creditecon.datasets import SyntheticCDSPanel
from creditecon.decomposition import CDSPremiaResult
from creditecon.reporting import Chart, Table

RISK_NEUTRAL = ce.LogOU(0.3288, -4.5333, 1.1908)  # the means of Table 1
PHYSICAL = ce.LogOU(0.4314, -6.6636, 1.1908)
RATE = 0.02  # the paper does not state its rate
EVENTS = ["2016-03-10", "2016-04-21", "2016-06-02"]
SNAPSHOTS = ["2007-01-02", "2009-01-02", "2012-01-02", "2016-03-09", "2016-06-08", "2017-02-06"]
PREMIA = ["excess_return", "distress_premium", "jump_premium"]
SECTORS = ["Financial", "Non-financial"]


def public_part(paper: Replication) -> None:
    """Add what follows from the means of Table 1."""
    gamma = RISK_NEUTRAL.prices_of_risk(PHYSICAL).to_frame("Value")
    maturities = pd.Index([1, 2, 3, 5, 7, 10], name="Maturity")
    curves = {
        (f"λ = {level:g}", measure): 1e4 * process.cds_spread(level, maturities, RATE)
        for level in (0.001, 0.003, 0.01, 0.05)
        for measure, process in (("Q", RISK_NEUTRAL), ("P", PHYSICAL))
    }
    notes = "Eq 11, at a rate of 2% and a recovery of 40%. Q less P is the distress premium."
    paper.section(
        "At the means of Table 1",
        paper.compare("Prices of risk", gamma),
        Table("Spread curves, basis points", pd.DataFrame(curves, maturities), {"*": ".2f"}, notes),
    )


def event_tables(result: CDSPremiaResult) -> dict[str, tuple[str, pd.DataFrame]]:
    """Return Tables 3 to 8 and the text's figures for expected loss, each with its title."""
    studies = {c: result.event_study(EVENTS, c, "sector") for c in [*PREMIA, "expected_loss"]}
    first = pd.concat({c: study.changes.loc[EVENTS[0]] for c, study in studies.items()}, axis=1)
    change, relative, pvalue = (
        first.xs(c, axis=1, level=1) for c in ("change", "relative", "pvalue")
    )
    daily = pd.DataFrame({c: study.ordinary["daily_change"] for c, study in studies.items()})
    kinds = [
        ("Change around 10 March 2016, bp", 1e4 * change, 3, 6),
        ("Ordinary daily change, bp", 1e4 * daily, 4, 8),
        ("Relative change around 10 March 2016, %", 100 * relative, 5, 7),
    ]
    tables = {f"Table {n}": (title, t.loc[["All"], PREMIA]) for title, t, n, _ in kinds}
    tables |= {f"Table {n}": (title, t.reindex(SECTORS)[PREMIA]) for title, t, _, n in kinds}
    loss = {"change in expected loss": change, "its daily change": daily}
    loss = pd.DataFrame({name: 1e4 * table["expected_loss"] for name, table in loss.items()})
    return dict(sorted(tables.items())) | {
        "Section 5": ("Expected loss, bp", loss),
        "Our addition": ("Placebo p-values of the changes around 10 March 2016", pvalue),
    }


def average_medians(premia: pd.DataFrame) -> pd.Series:
    """Return the paper's "(averaged) median" of each component, in bp except for the ratio."""
    medians = premia.groupby("date")[["expected_loss", *PREMIA, "intensity_ratio"]].median().mean()
    return medians.where(medians.index == "intensity_ratio", 1e4 * medians)


def against_truth(paper: Replication, result: CDSPremiaResult, truth: SyntheticCDSPanel) -> None:
    """Set the estimates beside the values planted in the synthetic panel."""
    rows = result.premia.merge(truth.premia, on=["firm", "date"], suffixes=("", "_true"))
    covered = rows["distress_premium_true"].between(rows["distress_low"], rows["distress_high"])
    effects = {c: result.event_study(EVENTS, c).tidy().loc[EVENTS[0], "All"] for c in PREMIA}
    effect = 1e4 * effects["distress_premium"]
    paper.findings.append(
        "The panel is synthetic, so no estimate from it is the paper's. The 95% intervals hold the "
        f"planted distress premium on {covered.mean():.0%} of the firm-days. The first "
        "announcement was planted to move it by "
        f"{1e4 * truth.effects['distress_premium']:.1f} bp, and is "
        f"estimated at {effect['estimate']:.1f} bp ({effect['ci_low']:.1f} to "
        f"{effect['ci_high']:.1f}). Nothing was planted on the other two dates."
    )
    estimates = pd.DataFrame(effects).loc["estimate"]
    pairs = {
        "Table 1's medians": (truth.params.median(), result.params[truth.params.columns].median()),
        "Table 2's medians": (truth.actual_params.median(), result.actual_params.median()[:3]),
        "Average medians": (average_medians(truth.premia), average_medians(result.premia)),
        "The first announcement's effect, bp": (1e4 * truth.effects[PREMIA], 1e4 * estimates),
    }
    paper.section("Planted and estimated", *(planted(name, *pair) for name, pair in pairs.items()))


def figures(result: CDSPremiaResult, mark: str) -> list[Chart]:
    """Draw Figures 1 to 13."""

    def across_firms(column: str) -> list[Callable[[Any], Any]]:
        means = [partial(result.plot, column=column, by=by) for by in result.firms.columns]
        return [partial(result.plot_percentiles, column=column), *means]

    def means(*columns: str) -> list[Callable[[Any], Any]]:
        return [partial(result.plot_means, columns=columns)]

    def around(columns: list[str], groups: list[str]) -> list[Callable[[Any], Any]]:
        def plot(ax: Any, study: Any, group: str) -> None:
            study.plot(ax, group=group, scale=1e4).set_ylabel(f"{study.name.capitalize()}\n{group}")

        studies = [result.event_study(EVENTS, column, "sector") for column in columns]
        return [partial(plot, study=study, group=group) for study in studies for group in groups]

    first, last = result.premia["date"].agg(["min", "max"])
    dates = [date for date in pd.to_datetime(SNAPSHOTS) if first <= date <= last]
    sectors = list(result.firms["sector"].unique().sort_values())
    distress, jump = PREMIA[1:]
    charts = {
        "five-year CDS quotes": across_firms("quote"),
        "five-year default frequencies": across_firms("frequency"),
        "spreads quoted, and fitted under Q and P": means("quote", "spread", "expected_loss"),
        "the distress premium": means(distress) + across_firms(distress),
        "default frequencies, observed and fitted": means("frequency", "fitted_frequency"),
        "the jump-at-default premium": means(jump) + across_firms(jump),
        "the two intensities": means("intensity_q", "intensity_p"),
        "the excess return": means("excess_return"),
        "the median excess return around the announcements, bp": around(PREMIA[:1], ["All"]),
        "the median premia around the announcements, bp": around(PREMIA[1:], ["All"]),
        "the median excess return by sector, bp": around(PREMIA[:1], sectors),
        "the median premia by sector, bp": around(PREMIA[1:], sectors),
        "the components on selected dates": [partial(result.plot_components, dates=dates)],
    }
    return [
        Chart.draw(f"As the paper's Figure {number}: {caption}{mark}", *plots)
        for number, (caption, plots) in enumerate(charts.items(), start=1)
    ]


def replicate(options: Options) -> Replication:
    paper = Replication("cecchetti", "Cecchetti (2020): risk premia in CDS spreads")
    public_part(paper)
    if options.data:
        if len(options.data) not in (2, 3):
            raise ce.InputError("--data takes CDS spreads, default frequencies and perhaps rates.")
        quotes, frequencies = (ce.read_table(path, index=False) for path in options.data[:2])
        rate = ce.read_table(options.data[2]) if options.data[2:] else RATE
        truth, firms, mark = None, None, ""
        if "sector" not in quotes:
            raise ce.InputError("The CDS spreads need a column 'sector'.")
    else:
        size = (4, 400) if options.quick else (102, 2635)
        truth, mark = ce.datasets.synthetic_cds_panel(*size, seed=options.seed), " (synthetic data)"
        quotes, frequencies = truth.quotes, truth.default_frequencies
        rate, firms = truth.rate, truth.firms
    result = ce.CDSPremia(quotes, rate, frequencies, firms=firms).fit(
        compare=True,
        draws=40 if options.quick else 256,
        seed=options.seed,
        n_jobs=1 if options.quick else options.n_jobs,
        progress=True,
    )
    if truth is not None:
        against_truth(paper, result, truth)

    moments = ["mean", "std", "median"]
    medians = average_medians(result.premia).to_frame("average median")
    tables = {
        "Table 1": ("Parameters from CDS spreads", result.params.agg(moments)),
        "Table 2": ("Parameters from default frequencies", result.actual_params.agg(moments)),
        **event_tables(result),
        "Sections 4 and 5": ("Components in bp, and the ratio", medians),
    }
    blocks: list[Any] = [
        paper.compare(name, table, title)
        if truth is None and name in set(paper.printed["table"])
        else Table(f"{name}. {title}{mark}", table)
        for name, (title, table) in tables.items()
    ]
    if result.comparison is not None and len(result.comparison):
        wins = result.comparison["llf_log_ou"] > result.comparison["llf_cir"]
        blocks.append(
            f"Log-OU has a higher likelihood than CIR for {wins.sum()} of {len(wins)} firms{mark}."
        )
    if len(result.failures):
        blocks.append(Table(f"Firms that failed{mark}", result.failures))
    paper.section("Tables", *blocks)
    paper.section("Figures", *figures(result, mark))
    return paper


if __name__ == "__main__":
    main(replicate)
