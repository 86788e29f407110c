"""Okou, Maalaoui Chun, Dionne and Li (2016), "Can higher-order risks explain the credit spread
puzzle?".

Tables 1 and 4 and Figure 1 follow from inputs that the paper prints. The rest needs licensed data,
so by default it runs on a synthetic market and is compared with what was planted.

With WRDS's tables as they come, give --trades, --issues, --ratings, --curve, --stocks, --accounts,
--bond-links and --firm-links, and perhaps --amounts. The Merton model then supplies the default
probabilities, at the paper's average Sharpe ratios.

--data SPREADS BONDS TRADES [TRADES ...] takes your own instead, for 2008 to 2014:

  SPREADS, a row for each bond and month
    bond, date, rating, issuer
    spread                  over Treasuries, in decimals a year
    default_probability     the issuer's, over four years, as a decimal
    sharpe, sharpe_down     the excess asset return over its volatility, and over its downside one
    optional, for Tables 2 and 3: default_probability_1y, default_probability_10y, leverage,
    asset_return, asset_vol, return_on_assets, distance_to_default
  BONDS, a row for each bond
    cusip_id, issuer, rating, issue_date, maturity_date, amount_outstanding (par dollars)
  TRADES, CSV or Parquet files of TRACE messages under WRDS's column names

The paper takes its trades from FINRA's TRACE, which WRDS licenses, and the rest from Bloomberg.
"""

import warnings
from typing import Any

import pandas as pd

import creditecon as ce
from _charts import okou as charts
from _inputs import wrds
from _inputs.okou import (
    LATE_DOWNSIDE_SHARPE,
    LATE_RATIO,
    LATE_SHARPE,
    synthetic_spreads,
    users_data,
)
from _scorecard import Options, Replication, main, planted
from _tables.okou import SERIES, fundamentals, table_5
from creditecon.pricing import split_normal
from creditecon.reporting import Chart, Table

THESIS = (
    "The paper argues that skewed asset returns and illiquidity explain most of credit spreads."
)
EXCESS, SIGMA, SIGMA_DOWN, SIGMA_UP = 6.71, 32.08, 23.04, 18.02  # percent, 1974 to 1998
EARLY_RATIO = SIGMA_DOWN / SIGMA_UP
EARLY_RECOVERY, LATE_RECOVERY = 1 - 0.551, 1 - 0.514
EARLY_DEFAULTS = {4: (0.0155, 0.0004), 10: (0.0489, 0.0063)}  # BBB and AAA, by maturity
LATE_DEFAULTS = {4: (0.00319, 0.0001), 10: (0.00796, 0.0002)}
HISTORICAL = 140  # the 10-year BBB less AAA spread of 1974 to 1998, in bp


def spread_grid(
    recovery: float,
    vol_ratio: float,
    default_rates: dict[int, tuple[float, float]],
    grid: list[float],
    starred: dict[str, float],
) -> pd.DataFrame:
    """Return Table 1 or 4, given the BBB and AAA default rates at each maturity."""
    panels = []
    for (label, estimate), ratio in zip(starred.items(), (1.0, vol_ratio), strict=True):
        sharpe = pd.Series({f"{label[0]}: {x:.2f}": x for x in grid} | {label: estimate})
        model, columns = ce.SplitNormalMerton(recovery, ratio), {}
        for years, rates in default_rates.items():
            bbb, aaa = (1e4 * model.spread(rate, sharpe.sort_values(), years) for rate in rates)
            columns |= {f"{years}-year BBB": bbb, f"{years}-year AAA": aaa}
            columns[f"{years}-year BBB-AAA"] = bbb - aaa
        panels.append(pd.DataFrame(columns))
    return pd.concat(panels)


def stated_figures(table_1: pd.DataFrame) -> pd.DataFrame:
    """Return our counterparts of the figures that Section 4 derives from its inputs."""
    early = split_normal.parameters(EARLY_RATIO, scale=SIGMA_DOWN)
    symmetric, asymmetric = table_1.loc["A: 0.21*"], table_1.loc["B: 0.29*"]
    gain = 100 * (asymmetric / symmetric - 1)
    figures = {
        "1974-1998: θ": EXCESS / SIGMA,
        "1974-1998: θd": EXCESS / SIGMA_DOWN,
        "1974-1998: θu": EXCESS / SIGMA_UP,
        "1974-1998: σd/σu": EARLY_RATIO,
        "1974-1998: mode skewness": early["mode_skewness"],
        "1974-1998: σ (%)": early["std"],
        "2008-2014: σd/σu": LATE_RATIO,
        "2008-2014: mode skewness": split_normal.parameters(LATE_RATIO)["mode_skewness"],
        "Gain from asymmetry, 4 years (%)": gain["4-year BBB-AAA"],
        "Gain from asymmetry, 10 years (%)": gain["10-year BBB-AAA"],
        "Asymmetric model, share of 140 bp (%)": 100 * asymmetric["10-year BBB-AAA"] / HISTORICAL,
        "Symmetric model, share of 140 bp (%)": 100 * symmetric["10-year BBB-AAA"] / HISTORICAL,
    }
    return pd.Series(figures).to_frame("Value")


def same_volatility(recovery: float, ratio: float, defaults: dict, sharpe: float) -> float:
    """Return the 10-year BBB less AAA spread if returns are skewed but no less volatile."""
    shape = split_normal.parameters(ratio)
    downside_sharpe = sharpe * shape["std"] / shape["sigma_down"]
    bbb, aaa = ce.SplitNormalMerton(recovery, ratio).spread(defaults[10], downside_sharpe, 10)
    return 1e4 * (bbb - aaa)


def judge_the_model(paper: Replication, table_1: pd.DataFrame, table_4: pd.DataFrame) -> None:
    normal, skewed = table_1.loc[["A: 0.21*", "B: 0.29*"], "10-year BBB-AAA"]
    paper.claim(
        "The asymmetric model comes closer to historical spreads",
        abs(skewed - HISTORICAL) < abs(normal - HISTORICAL),
        f"{skewed:.0f} bp against {normal:.0f}, for a historical {HISTORICAL}.",
    )
    early = same_volatility(EARLY_RECOVERY, EARLY_RATIO, EARLY_DEFAULTS, EXCESS / SIGMA)
    late = same_volatility(LATE_RECOVERY, LATE_RATIO, LATE_DEFAULTS, LATE_SHARPE)
    late_normal = table_4.loc["A: 0.186*", "10-year BBB-AAA"]
    paper.claim(
        "It is the asymmetry that raises the spread",
        [early > normal, late > late_normal],
        f"At the same mean and volatility, it takes the spread from {normal:.0f} to {early:.0f} bp "
        f"in 1974-1998, and from {late_normal:.0f} to {late:.0f} in 2008-2014.",
    )
    paper.claim_notes.append("The model's spreads are BBB less AAA, at 10 years.")
    paper.upshot = (
        f"Of a historical {HISTORICAL} bp between BBB and AAA, its skewed model gives {skewed:.0f} "
        f"and the normal one {normal:.0f}; at the normal one's volatility it gives {early:.0f}."
    )
    models = {"Normal": normal, "Skewed, as printed": skewed, "Skewed, same volatility": early}
    paper.chart = charts.model_spreads(pd.Series(models), HISTORICAL)


def public_part(paper: Replication) -> None:
    early = {"A: 0.21*": EXCESS / SIGMA, "B: 0.29*": EXCESS / SIGMA_DOWN}
    late = {"A: 0.186*": LATE_SHARPE, "B: 0.59*": LATE_DOWNSIDE_SHARPE}
    grid = [0.15, 0.2, 0.25, 0.3, 0.4]
    table_1 = spread_grid(EARLY_RECOVERY, EARLY_RATIO, EARLY_DEFAULTS, [*grid, 0.35], early)
    table_4 = spread_grid(LATE_RECOVERY, LATE_RATIO, LATE_DEFAULTS, grid, late)
    judge_the_model(paper, table_1, table_4)
    notes = (
        "Rows give the panel (A symmetric, B asymmetric) and the downside Sharpe ratio. The paper "
        "appears to round up, so a figure matches within 0.1 bp; within 0.15 bp in Table 4's "
        "starred rows, whose Sharpe ratios are printed rounded."
    )
    paper.section(
        "Model spreads",
        paper.compare("Table 1", table_1, "Spreads in basis points, 1974-1998", notes),
        paper.compare("Table 4", table_4, "Spreads in basis points, 2008-2014", notes),
        paper.compare("Section 4", stated_figures(table_1), "Figures in the text"),
        charts.densities(),
    )
    for number, table in ((1, table_1), (4, table_4)):
        paper.exports.append(Table(f"Our Table {number}: spreads in basis points", table))


def against_truth(market: Any, fit: Any, factors: Any) -> tuple[str, Table]:
    truth = market.truth.groupby(["rating", "date"]).mean(numeric_only=True)
    wanted, found = {}, {}
    for rating in ("BBB", "AAA"):
        true, parts = 1e4 * truth.loc[rating], 1e4 * fit.components().loc[rating]
        mean, deviation = f"{rating}: mean default part", f"{rating}: std of illiquidity part"
        wanted |= {mean: true["default_spread"].mean(), deviation: true["illiquidity_spread"].std()}
        found |= {mean: parts["default"].mean(), deviation: parts["illiquidity"].std()}
    related = fit.evidence["finding"] != "none"
    correlation = factors.market.corr(market.truth.groupby("date")["illiquidity"].mean())
    finding = (
        "Tables 2, 3, 5 and B1 and Figures 2 to 4 are of a synthetic market, so they are not the "
        f"paper's. The market's index has a correlation of {correlation:.2f} with the planted "
        f"illiquidity, whose effect is detected in {related.sum()} of {len(related)} spreads."
    )
    notes = (
        "Basis points, by the asymmetric model, which is the planted one. The index's zero is a "
        "liquid bond and not a costless one, so the illiquidity part's level is not comparable."
    )
    return finding, planted("The parts of the spread", wanted, found, notes)


def residual_spreads(paper: Replication, fits: dict[str, Any]) -> None:
    """Add Table 5 and Figures 3 and 4, and judge the claims about illiquidity."""
    fit = fits["asymmetric"]
    related = fit.evidence.loc[list(SERIES), "finding"] != "none"
    slopes = fit.tidy()["estimate"].xs("market", level=1)[list(SERIES)]
    paper.claim(
        "What default leaves of the spread rises with the market's illiquidity",
        related & (slopes > 0),
        f"In {(related & (slopes > 0)).sum()} of 3 spreads, by tests that allow for persistence.",
    )
    with warnings.catch_warnings():  # the claim is about the paper's own slopes, in levels
        warnings.filterwarnings("ignore", "No relation in levels", ce.CrediteconWarning)
        explained = 100 * fit.shares().loc[list(SERIES), "explained_share"]
    paper.claim(
        "Default and illiquidity explain 70% or more of spreads",
        explained >= 70,
        f"From {explained.min():.0f}% to {explained.max():.0f}%, without the intercept.",
    )
    tests, parts = fit.summary().tables[0], ("illiquidity", "intercept")
    title = "Our addition: tests that allow for persistence"
    paper.section(
        "Residual spreads and illiquidity",
        paper.compare("Table 5", table_5(fits), "Basis points and HAC t"),
        Table(title, tests.data, tests.formats, tests.notes),
        charts.fitted(3, "the explained residual spread", fits, *parts),
        charts.fitted(4, "the explained total spread", fits, "default", *parts),
        paper.compare("Section 5.3", explained.to_frame("Explained (%)"), "Shares"),
    )


def replicate(options: Options) -> Replication:
    paper = Replication("okou", "Okou et al. (2016): higher-order risks and illiquidity", THESIS)
    public_part(paper)
    if options.data or options.vendor:
        market, (spreads, bonds, trades) = None, users_data(paper, options)
        recovery, horizon = LATE_RECOVERY, {"maturity": 4}
    else:
        size = (16, 36) if options.quick else (200, 84)
        market = ce.datasets.synthetic_bond_market(*size, vol_ratio=LATE_RATIO, seed=options.seed)
        spreads, bonds, trades = synthetic_spreads(market), market.bonds, market.messages
        recovery, horizon = 0.378, {"default_probability": "own_probability"}

    measures = ce.illiquidity_measures(
        trades, bonds, unknown_bonds="drop", n_jobs=options.n_jobs, progress=True
    )
    factors = ce.illiquidity_factors(measures, bonds, rating_level="letter")
    models = {"symmetric": (1.0, "sharpe"), "asymmetric": (LATE_RATIO, "sharpe_down")}
    fits = {
        name: ce.SpreadDecomposition(
            spreads, ce.SplitNormalMerton(recovery, ratio), factors, sharpe=sharpe, **horizon
        ).fit(bootstrap=199 if options.quick else 999, **options.random)
        for name, (ratio, sharpe) in models.items()
    }
    if not set(SERIES) <= set(fits["asymmetric"].regressions):
        raise ce.InputError("The paper's tables need 20 months or more of both AAA and BBB bonds.")

    with paper.on_data("TRACE's trades and data on the firms", synthetic=market is not None):
        if market is not None:
            finding, table = against_truth(market, fits["asymmetric"], factors)
            paper.section("Planted and estimated", table)
        else:
            lost = "; ".join(f"{why}: {n:,}" for why, n in measures.attrs["audit"].items() if n)
            used = measures.attrs["n_trades"]
            finding = f"The measures rest on {used:,} trades. Left out: {lost or 'none'}."
        paper.findings.append(finding)
        counts, both = {"count": ",d"}, ["AAA", "BBB"]
        paper.section(
            "Firms and their spreads",
            paper.compare("Table 2", fundamentals(spreads, "AAA"), "AAA firms", formats=counts),
            paper.compare("Table 3", fundamentals(spreads, "BBB"), "BBB firms", formats=counts),
            charts.fitted(2, "observed and default spreads", fits, "default"),
        )
        paper.section(
            "The illiquidity indexes",
            paper.compare("Table B1, eigenvalues", factors.eigenvalues.loc[both]),
            paper.compare("Table B1, loadings", factors.loadings.loc[both]),
            Chart.draw("Our addition: the scree plot", factors.plot_scree),
        )
        residual_spreads(paper, fits)
    return paper


if __name__ == "__main__":
    main(replicate, wrds.FLAGS)
