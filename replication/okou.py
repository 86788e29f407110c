"""Okou, Maalaoui Chun, Dionne and Li (2016), "Can higher-order risks explain the credit spread
puzzle?".

Tables 1 and 4 and Figure 1 follow from inputs that the paper prints. The rest needs licensed data,
so by default it runs on a synthetic market and is compared with what was planted.

--data SPREADS BONDS TRADES [TRADES ...] takes the real thing, for 2008 to 2014:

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

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import creditecon as ce
from _scorecard import Options, Replication, main, planted
from creditecon.pricing import split_normal
from creditecon.reporting import Chart, Table

EXCESS, SIGMA, SIGMA_DOWN, SIGMA_UP = 6.71, 32.08, 23.04, 18.02  # percent, 1974 to 1998
EARLY_RATIO, LATE_RATIO = SIGMA_DOWN / SIGMA_UP, 0.22 / 0.59
EARLY_RECOVERY, LATE_RECOVERY = 1 - 0.551, 1 - 0.514
SERIES = ("BBB-AAA", "BBB", "AAA")

# The rows of Tables 2 and 3: the column behind each, and the factor to the printed unit.
FUNDAMENTALS = {
    "DP cum 1-year (%)": ("default_probability_1y", 100),
    "DP cum 4-year (%)": ("default_probability", 100),
    "DP cum 10-year (%)": ("default_probability_10y", 100),
    "Leverage": ("leverage", 1),
    "Expected Asset Return": ("asset_return", 1),
    "Expected Asset Return Volatility": ("asset_vol", 1),
    "Return on Asset": ("return_on_assets", 1),
    "Credit Spread (bp)": ("spread", 1e4),
    "Sharpe ratio": ("sharpe", 1),
    "Distance to Default": ("distance_to_default", 1),
}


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
        "Asymmetric model, share of 140 bp (%)": 100 * asymmetric["10-year BBB-AAA"] / 140,
        "Symmetric model, share of 140 bp (%)": 100 * symmetric["10-year BBB-AAA"] / 140,
    }
    return pd.Series(figures).to_frame("Value")


def plot_densities(ax: Any) -> None:
    z = np.linspace(-4, 4, 801)
    for skew, dash in ((0, "-"), (-1, ":"), (1, "-.")):
        density = split_normal.from_moments(0, 1, skew).pdf(z)
        ax.plot(z, density, dash, color="black", label=f"Mode skewness {skew}")
    ax.set(xlabel="Standard deviations from the mean", ylabel="Density")
    ax.legend(frameon=False, fontsize="small", loc="upper left")


def public_part(paper: Replication) -> None:
    table_1 = spread_grid(
        EARLY_RECOVERY,
        EARLY_RATIO,
        {4: (0.0155, 0.0004), 10: (0.0489, 0.0063)},
        [0.15, 0.2, 0.25, 0.3, 0.35, 0.4],
        {"A: 0.21*": EXCESS / SIGMA, "B: 0.29*": EXCESS / SIGMA_DOWN},
    )
    table_4 = spread_grid(
        LATE_RECOVERY,
        LATE_RATIO,
        {4: (0.00319, 0.0001), 10: (0.00796, 0.0002)},
        [0.15, 0.2, 0.25, 0.3, 0.4],
        {"A: 0.186*": 0.186, "B: 0.59*": 0.59},
    )
    paper.section("The split normal", Chart.draw("The paper's Figure 1", plot_densities))
    rows = "Rows give the panel (A symmetric, B asymmetric) and the downside Sharpe ratio."
    rounding = (
        "The paper appears to round up, so a figure matches within 0.1 bp; within 0.15 bp in Table "
        "4's starred rows, whose Sharpe ratios are printed rounded."
    )
    for name, table, years in (
        ("Table 1", table_1, "1974-1998"),
        ("Table 4", table_4, "2008-2014"),
    ):
        paper.section(
            f"Model spreads, {years}",
            Table(f"Our {name}: spreads in basis points", table, {"*": ".1f"}, rows),
            paper.compare(name, table, "Beside the print", rounding),
        )
    paper.section("Figures in the text", paper.compare("Section 4", stated_figures(table_1)))


def fundamentals(spreads: pd.DataFrame, rating: str) -> pd.DataFrame:
    """Return Table 2 or 3."""
    rows = spreads[ce.pricing.standard_ratings(spreads["rating"], "letter") == rating]
    values = {name: rows[c] * unit for name, (c, unit) in FUNDAMENTALS.items() if c in rows}
    if "Distance to Default" in values:
        values["Inverse Distance to Default"] = 1 / values["Distance to Default"]
    counts = {
        "Number of Monthly Observations": len(rows),
        "Number of US Firms": rows["issuer"].nunique(),
        "Number of US Bonds": rows["bond"].nunique(),
    }
    moments = ce.describe(pd.DataFrame(values))[["min", "max", "mean", "std"]]
    return pd.concat([moments, pd.Series(counts, name="count").to_frame()])


def table_5(fits: dict[str, Any]) -> pd.DataFrame:
    columns = {}
    for model, fit in fits.items():
        tidy = fit.tidy().loc[list(SERIES)]
        fitted = {(name, "R² (%)"): 100 * fit.regressions[name].rsquared for name in SERIES}
        columns[f"{model} estimate"] = pd.concat([1e4 * tidy["estimate"], pd.Series(fitted)])
        columns[f"{model} t"] = tidy["stat"]
    return pd.concat(columns, axis=1, sort=False).loc[list(SERIES)]


def plot_fit(fits: dict[str, Any], name: str, parts: Sequence[str], ax: Any) -> None:
    """Plot each model's sum of ``parts``, and the observed spread if default is among them."""
    for (model, fit), dash in zip(fits.items(), (":", "-."), strict=True):
        components = 1e4 * fit.components().loc[name]
        ax.plot(components[list(parts)].sum(axis=1), dash, label=model.capitalize())
    if "default" in parts:
        ax.plot(components["observed"], color="black", linewidth=1, label="Observed")
    ax.set_ylabel(f"{name}, bp")
    ax.legend(frameon=False, fontsize="small", ncols=3, loc="lower left", bbox_to_anchor=(0, 1))


def synthetic_spreads(market: Any) -> pd.DataFrame:
    """Give the synthetic market's observations the columns that --data has."""
    rows, shape = market.observations, split_normal.parameters(LATE_RATIO)
    model, firm = ce.SplitNormalMerton(0.378, LATE_RATIO), (rows["leverage"], rows["asset_vol"])
    over = partial(model.default_probability, *firm, rate=rows["rate"], payout=rows["payout"])
    sharpe = rows["sharpe"] * shape["sigma_down"] / shape["std"]
    asset_return = rows["rate"] + sharpe * rows["asset_vol"]
    return rows.assign(
        own_probability=rows["default_probability"],
        default_probability_1y=over(1, sharpe=rows["sharpe"]),
        default_probability=over(4, sharpe=rows["sharpe"]),
        default_probability_10y=over(10, sharpe=rows["sharpe"]),
        sharpe_down=rows["sharpe"],
        sharpe=sharpe,
        asset_return=asset_return,
        distance_to_default=ce.pricing.distance_to_default(1, firm[1], firm[0], 1, asset_return),
    )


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


def replicate(options: Options) -> Replication:
    paper = Replication("okou", "Okou et al. (2016): higher-order risks and illiquidity")
    public_part(paper)
    if not options.data:
        size = (16, 36) if options.quick else (200, 84)
        market = ce.datasets.synthetic_bond_market(*size, vol_ratio=LATE_RATIO, seed=options.seed)
        spreads, bonds, trades = synthetic_spreads(market), market.bonds, market.messages
        recovery, horizon = 0.378, {"default_probability": "own_probability"}
    elif len(options.data) >= 3:
        spreads, bonds = (ce.read_table(path, index=False) for path in options.data[:2])
        market, trades, recovery, horizon = (
            None,
            list(options.data[2:]),
            LATE_RECOVERY,
            {"maturity": 4},
        )
        if lacking := {"bond", "issuer", "sharpe_down"} - set(spreads):
            raise ce.InputError(f"SPREADS has no column {', '.join(sorted(lacking))}; see --help.")
    else:
        raise ce.InputError("--data takes the spreads, the bonds, and then the trades; see --help.")

    measures = ce.illiquidity_measures(
        trades, bonds, unknown_bonds="drop", n_jobs=options.n_jobs, progress=True
    )
    factors = ce.illiquidity_factors(measures, bonds, rating_level="letter")
    models = {"symmetric": (1.0, "sharpe"), "asymmetric": (LATE_RATIO, "sharpe_down")}
    fits = {
        name: ce.SpreadDecomposition(
            spreads, ce.SplitNormalMerton(recovery, ratio), factors, sharpe=sharpe, **horizon
        ).fit(bootstrap=199 if options.quick else 999, seed=options.seed, n_jobs=options.n_jobs)
        for name, (ratio, sharpe) in models.items()
    }
    if not set(SERIES) <= set(fits["asymmetric"].regressions):
        raise ce.InputError("The paper's tables need 20 months or more of both AAA and BBB bonds.")
    mark = "" if market is None else " (synthetic data)"

    def show(name: str, title: str, table: pd.DataFrame) -> Table:
        table = table.set_axis([": ".join(map(str, np.atleast_1d(key))) for key in table.index])
        if market is None:
            return paper.compare(name, table, title)
        return Table(f"As {name}: {title}{mark}", table, {"count": ",d"})

    def figure(number: int, caption: str, *parts: str) -> Chart:
        plots = [partial(plot_fit, fits, name, parts) for name in SERIES]
        return Chart.draw(f"As the paper's Figure {number}: {caption}{mark}", *plots)

    if market is not None:
        finding, table = against_truth(market, fits["asymmetric"], factors)
        paper.findings.append(finding)
        paper.section("Planted and estimated", table)
    else:
        lost = "; ".join(f"{why}: {n:,}" for why, n in measures.attrs["audit"].items() if n)
        used = measures.attrs["n_trades"]
        paper.findings.append(f"The measures rest on {used:,} trades. Left out: {lost or 'none'}.")
    paper.section(
        "Firms and their spreads",
        show("Table 2", "AAA firms", fundamentals(spreads, "AAA")),
        show("Table 3", "BBB firms", fundamentals(spreads, "BBB")),
        figure(2, "observed and default spreads", "default"),
    )
    paper.section(
        "The illiquidity indexes",
        show("Table B1, eigenvalues", "by rating", factors.eigenvalues.loc[["AAA", "BBB"]]),
        show("Table B1, loadings", "by rating", factors.loadings.loc[["AAA", "BBB"]]),
        Chart.draw(f"Our addition: the scree plot{mark}", factors.plot_scree),
    )
    explained = 100 * fits["asymmetric"].shares().loc[list(SERIES), "explained_share"]
    evidence = fits["asymmetric"].summary().tables[0]
    paper.section(
        "Residual spreads and illiquidity",
        show("Table 5", "bp and HAC t", table_5(fits)),
        Table(
            f"Our addition: tests that allow for persistence{mark}",
            evidence.data,
            evidence.formats,
            evidence.notes,
        ),
        figure(3, "the explained residual spread", "illiquidity", "intercept"),
        figure(4, "the explained total spread", "default", "illiquidity", "intercept"),
        show("Section 5.3", "shares", explained.to_frame("Explained (%)")),
    )
    return paper


if __name__ == "__main__":
    main(replicate)
