"""Feldhütter and Schaefer (2015): the credit spread puzzle in the Merton model.

Tables 4 and 5 and Figures 4 and 6 need no data. Tables 1 to 3, Figures 1 to 3 and the default
boundary run on a synthetic panel, unless --data gives bond quotes. --data takes any of these
files, and knows each by its columns. Rates, spreads and returns are decimals; maturity is years.

quotes          bond, firm, date, rating, maturity, age, coupon, amount_outstanding (dollars),
                rate (swap), spread (to it), optionally treasury_spread; the issuer's debt, equity,
                and a year's interest, dividends and repurchases; and equity_vol, unless returns
                are given. License: ICE BofA index quotes, the Lehman Brothers Fixed Income
                Database, Mergent FISD, CRSP and Compustat.
returns         firm, date, ret: daily, from three years before the first quote. License: CRSP.
default rates   rating, and cumulative rates in columns 1, 2, ... 20; optionally period, to set
                several samples side by side in Figure 5. The boundary uses the first period.
                License: Moody's annual default study.
default counts  year, rating, obligors, defaults: one-year cohorts, such as S&P's in the R
                package QRM.
"""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import creditecon as ce
from _scorecard import Options, Replication, main, planted
from creditecon import pricing
from creditecon.reporting import Chart, Table

PUBLIC_FILES = ("sp_default_counts_annual.csv",)
FILES = {
    "quotes": "bond firm date rating maturity age coupon amount_outstanding rate spread",
    "returns": "firm date ret",
    "default rates": "rating 4 10",
    "default counts": "year rating obligors defaults",
}
BEST = ["AAA", "AA"]
SPANS = {"short": (0, 2), "medium": (2, 4), "long": (4, 30)}
PERIODS = ("1987Q2-2012Q2", "1987Q2-1997Q1", "1997Q2-2007Q1", "2007Q2-2012Q2")
INPUTS = ["leverage", "equity_vol", "asset_vol", "payout"]


def read(paths: Sequence[Path]) -> dict[str, pd.DataFrame]:
    """Read the user's files, and tell them apart by their columns."""
    files = {}
    for path in paths:
        header = 1 if path.suffix == ".csv" else None  # horizons as names look like data
        table = ce.read_table(path, index=False, header_row=header).rename(columns=str)
        lacks = {kind: [c for c in FILES[kind].split() if c not in table] for kind in FILES}
        kind = min(FILES, key=lambda kind: len(lacks[kind]) / len(FILES[kind].split()))
        if lacks[kind] or kind in files:
            problem = (
                f"lacks {', '.join(lacks[kind])}" if lacks[kind] else "is the second such file"
            )
            raise ce.InputError(f"'{path}' looks like {kind}, but {problem}. See --help.")
        files[kind] = table
    return files


def default_rate_uncertainty(paper: Replication, options: Options) -> None:
    simulate = partial(pricing.simulate_default_rates, seed=options.seed, n_jobs=options.n_jobs)
    short = {f"{rho}%": simulate(0.0439, correlation=rho / 100) for rho in range(0, 51, 5)}
    long = {f"{p:.2%}": simulate(p, cohorts=81) for p in (0.0439, 0.0711)}
    table, bands = (
        100 * pd.concat({row: run.tidy() for row, run in runs.items()}).droplevel(1)
        for runs in (short, long)
    )
    error = "A match is within four standard errors of the difference between two simulations."
    paper.section(
        "How far a realised default rate strays from the true probability",
        "The paper speaks of 18 cohorts, but 1970 to 1988 is 19, and its figures need 19. Its "
        "90 years are 81 cohorts.",
        Table("Our Table 4: the mean and quantiles, in percent", table, {"*": ".2f"}),
        paper.compare("Table 4", table, "Ten-year default rate in percent, by correlation", error),
        paper.compare("Section 4.1", bands, "The same over 90 years, by true probability", error),
        Chart.draw(
            "Figure 4. The realised ten-year default rate over 28 years (top) and 90 years.",
            *(
                lambda ax, r=run: r.plot(ax).set_xlim(0, 20)
                for run in (short["25%"], long["4.39%"])
            ),
        ),
    )


def convexity(paper: Replication) -> None:
    bias = pricing.convexity_bias(stats.norm(0.36, 0.16), 0.24, range(1, 11), 0.05, 0.045)
    table = (bias.tidy() * [1e4, 100, 100]).rename_axis(columns="quantity").stack().unstack(1)
    panels = dict(zip(bias.spread.columns, "ABCD", strict=True))
    table.index = [f"{panels[case]}: {name.replace('_', ' ')}" for case, name in table.index]
    table.columns = [f"{years:g}" for years in table.columns]
    quoted = {
        "Mean leverage": bias.mean_leverage,
        "One-year implied volatility": 100 * bias.asset_vol.loc[1, "matched"],
        "Default probability at 0.36": 100
        * ce.Merton().default_probability(0.36, 0.24, 10, 0.05, 0.045),
    }

    def two_firms(ax: Any) -> None:
        curve = partial(ce.Merton().spread, asset_vol=0.25, maturity=4, rate=0.05, payout=0.05)
        grid, ends = np.linspace(0.1, 0.7, 100), np.array([0.19, 0.59])
        ax.plot(grid, 1e4 * curve(grid), "k", label="Merton spread")
        ax.plot(ends, 1e4 * curve(ends), "o--", color="0.5", label="Two BBB firms")
        ax.plot(ends.mean(), 1e4 * curve(ends).mean(), "k^", label="Their average spread")
        ax.plot(ends.mean(), 1e4 * curve(ends.mean()), "kv", label="Spread at average leverage")
        ax.set(xlabel="Leverage", ylabel="Spread, bp")
        ax.legend(frameon=False)

    paper.section(
        "The convexity bias of a representative firm",
        "The paper draws 100,000 firms; we integrate over the same distribution of leverage. The "
        "representative firm has the mean of that distribution once negative values are set to 0.",
        Table("Our Table 5, by panel and maturity", table, {"*": ".2f"}),
        paper.compare(
            "Table 5",
            table,
            "Spreads in basis points, probabilities and volatilities in percent, by maturity",
            "A match is within 1 bp, 0.1 of a point of volatility, or the paper's sampling error.",
        ),
        paper.compare("Text", pd.DataFrame({"value": quoted}), "Figures quoted in the text"),
        Chart.draw("Figure 6. The paper gives no maturity; this is at four years.", two_firms),
        Chart.draw("Table 5's term structures.", bias.plot),
    )


def summary_tables(bonds: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return Tables 1 and 2, whose class C is all ratings from CCC down."""
    letter = pricing.standard_ratings(bonds["rating"], "letter").astype(object)
    bonds = bonds.assign(
        letter=letter.replace({"CCC": "C", "CC": "C"}), amount=bonds["amount_outstanding"] / 1e6
    )
    classes = {c: bonds[bonds["letter"] == c] for c in ("AAA", "AA", "A", "BBB", "BB", "B", "C")}
    firms, issues, order = {}, {}, [*INPUTS, *SPANS]
    for rating, rows in (classes | {"all": bonds}).items():
        for name in INPUTS:
            tails = {f"{q}th": rows[name].quantile(q / 100) for q in (10, 25, 50, 75, 90)}
            firms[name, rating] = {
                "firms": rows["firm"].nunique(),
                "mean": rows[name].mean(),
            } | tails
        for span, edges in SPANS.items():
            part = rows[rows["maturity"].between(*edges, inclusive="right")]
            quarters = part.groupby(part["date"].dt.to_period("Q"))["bond"]
            issues[span, rating] = {
                "bonds": part["bond"].nunique(),
                "bonds a quarter": quarters.nunique().mean(),
                "quotes a quarter": quarters.size().mean(),
                "coupon": 100 * part["coupon"].mean(),
                **part[["age", "amount", "maturity"]].mean(),
            }
    return {
        name: pd.DataFrame(
            {": ".join(key): rows[key] for key in sorted(rows, key=lambda k: order.index(k[0]))}
        ).T
        for name, rows in (("Table 1", firms), ("Table 2", issues))
    }


def spread_table(bonds: pd.DataFrame, model: ce.Merton) -> pd.DataFrame:
    """Return Table 3: spreads over AAA and AA in basis points, by period and maturity."""
    quarter, columns = bonds["date"].dt.to_period("Q"), {}
    for period in PERIODS:
        if len(rows := bonds[quarter.between(*period.split("-"))]):
            residuals = ce.residual_spreads(rows, model)
            means = residuals.by_rating(less=BEST, groups=["A", "BBB", "speculative"])
            for (rating, bucket), row in means.iterrows():
                for side in ("observed", "model"):
                    columns.setdefault(f"{period} {bucket}", {})[f"{rating}: {side}"] = row[side]
    return 1e4 * pd.DataFrame(columns)


def figures(bonds: pd.DataFrame, model: ce.Merton, source: str) -> list[Chart]:
    residuals = ce.residual_spreads(bonds, model)

    def best_rated(ax: Any, span: tuple[int, int]) -> None:
        residuals.plot(ax, rating=BEST, maturity=span)
        if "treasury_spread" in bonds:
            other = ce.residual_spreads(bonds, model, spread="treasury_spread")
            ax.plot(1e4 * other.series(BEST, maturity=span)["observed"], ":", color="0.3")

    spans, order = list(SPANS.values())[::-1], "at long, medium and short maturities"
    return [
        Chart.draw(
            f"Figure 1. BBB less AAA and AA, {order} ({source}).",
            *(partial(residuals.plot, rating="BBB", less=BEST, maturity=span) for span in spans),
        ),
        Chart.draw(
            f"Figure 2. Observed less model spreads by notch ({source}).",
            partial(residuals.plot_by_notch, maturity=(0, 30)),
        ),
        Chart.draw(
            f"Figure 3. AAA and AA over swaps, and (dotted) over Treasuries, {order} ({source}).",
            *(partial(best_rated, span=span) for span in spans),
        ),
    ]


def real_panel(paper: Replication, files: dict[str, pd.DataFrame]) -> None:
    returns = None
    if "returns" in files:
        returns = files["returns"].pivot(index="date", columns="firm", values="ret")
    bonds, model = pricing.firm_inputs(files["quotes"], returns), ce.Merton()
    tables = summary_tables(bonds) | {"Table 3": spread_table(bonds, model)}
    series = partial(ce.residual_spreads(bonds, model).series, "BBB", less=BEST)
    quoted = {f"Correlation, {s}": series(maturity=SPANS[s]).corr().iloc[0, 1] for s in SPANS}
    if (rates := files.get("default rates")) is not None:
        if "period" in rates:
            rates = rates[rates["period"] == rates["period"].iloc[0]].drop(columns="period")
        quoted["Default boundary"] = pricing.calibrate_boundary(bonds, rates).boundary
    tables["Sections 2.4 and 3.1"] = pd.DataFrame({"value": quoted})
    compared = [paper.compare(name, table) for name, table in tables.items()]
    paper.section(
        "Merton spreads against observed ones", *compared, *figures(bonds, model, "your data")
    )


def synthetic_panel(paper: Replication, options: Options) -> None:
    size = (60, 36) if options.quick else (300, 303)
    market = ce.datasets.synthetic_firm_panel(*size, seed=options.seed)
    bonds = pricing.firm_inputs(market.bonds, market.returns)
    calibration = pricing.calibrate_boundary(bonds, market.default_rates)
    model = ce.Merton(boundary=calibration.boundary)
    tables = summary_tables(bonds) | {"Table 3": spread_table(bonds, model)}
    truth = {"boundary": market.boundary, **market.truth[INPUTS[1:3]].mean()}
    found = {"boundary": calibration.boundary, **bonds[INPUTS[1:3]].mean()}
    exact = market.bonds.join(market.truth).eval("spread = spread - noise")
    premium = ce.residual_spreads(exact, ce.Merton(boundary=market.boundary)).by_notch()["residual"]
    residual = ce.residual_spreads(bonds, model).by_notch()["residual"]
    paper.section(
        "Merton spreads against observed ones, on a synthetic panel",
        "The paper's quotes and firm data are licensed. These synthetic firms have Merton spreads "
        "plus a known premium, so the results show that the method recovers what was planted, and "
        "say nothing about the paper's findings. Spreads use the calibrated boundary.",
        planted("The default boundary and the average volatilities", truth, found),
        Chart.draw("The default boundary by year (synthetic data).", calibration.plot),
        planted("Residual spread by notch, in basis points", 1e4 * premium, 1e4 * residual),
        Table("Table 1. Firms (synthetic data)", tables["Table 1"], {"*": ".3f", "firms": ".0f"}),
        Table("Table 2. Bonds (synthetic data)", tables["Table 2"], {"*": ".1f", "bonds": ".0f"}),
        Table(
            "Table 3. Spreads over AAA and AA, bp (synthetic data)",
            tables["Table 3"].T,
            {"*": ".0f"},
        ),
        *figures(bonds, model, "synthetic data"),
    )
    paper.findings.append(
        f"On a synthetic panel with a default boundary of {market.boundary:g}, the calibration "
        f"finds {calibration.boundary:.3f}."
    )


def spreads_from_default_rates(paper: Replication, rates: pd.DataFrame) -> None:
    """Draw Figure 5, with Chen, Collin-Dufresne and Goldstein's recovery of 44.9%."""
    rates = rates.assign(period=rates.get("period", "Your rates"))
    rates["rating"] = pricing.standard_ratings(rates["rating"], "letter").astype(str)
    rates = rates.set_index(["rating", "period"])[["4", "10"]]
    spreads = 1e4 * ce.Merton(recovery=0.449).spread_from_probability(rates, [4, 10])
    spreads = spreads.sub(spreads.loc["AAA"], level="period").loc[["AA", "A", "BBB"]]

    def panel(ax: Any, years: str) -> None:
        lines = spreads[years].unstack().loc[["AA", "A", "BBB"]]
        lines.plot(ax=ax, style=["o-", "s--", "^:"], ylabel=f"{years} years, bp", xlabel="")

    paper.section(
        "Spreads implied by historical default rates",
        Table("Merton spreads over AAA in basis points, by maturity", spreads, {"*": ".0f"}),
        Chart.draw(
            "Figure 5. Model spreads over AAA. The paper adds Duffee's observed spreads.",
            *(partial(panel, years=years) for years in ("4", "10")),
        ),
    )


def true_probabilities(paper: Replication, counts: pd.DataFrame | None, options: Options) -> None:
    interval = partial(
        pricing.default_probability_interval,
        replications=1000 if options.quick else 20_000,
        seed=options.seed,
        n_jobs=options.n_jobs,
    )
    moodys = interval(0.0439)
    blocks: list[str | Table] = [
        "The paper's band of 0.56% to 13.50% is where realised rates fall if the true probability "
        "is 4.39%. Turned round, the true probabilities consistent with an observed 4.39% run from "
        f"{moodys.ci_low:.1%} to {moodys.ci_high:.1%}, at 95% confidence."
    ]
    if counts is None:
        blocks.append("Give default counts with --data for the same interval on one-year cohorts.")
    else:
        rows = {}
        for rating, cohorts in counts.groupby("rating", sort=False):
            rate = cohorts["defaults"].sum() / cohorts["obligors"].sum()
            for rho in (0, 0.1, 0.25):
                design = {"correlation": rho, "horizon": 1, "firms": cohorts["obligors"]}
                rows[rating, rho] = interval(rate, pooled=True, **design).tidy().iloc[0]
        table = pd.DataFrame(rows).T.rename_axis(["Rating", "Correlation"])
        table.columns = ["Observed rate", "Median-unbiased", "95% low", "95% high"]
        notes = (
            "The rate is all defaults over all obligors. A correlation of 0 gives the binomial "
            "interval, and 0.25 is the paper's. Years are taken to be independent."
        )
        blocks.append(Table("The true one-year default probability", table, {"*": ".3%"}, notes))
        width = (table["95% high"] - table["95% low"]).unstack()
        ratio = width[0.25] / width[0]
        paper.findings.append(
            "Ours, not the paper's: on the default counts, a correlation of 0.25 makes the "
            f"interval for the true probability {ratio.min():.1f} to {ratio.max():.1f} times as "
            "wide as the binomial one."
        )
    paper.section("Beyond the paper: an interval for the true default probability", *blocks)


def replicate(options: Options) -> Replication:
    title = "Feldhütter and Schaefer (2015): the credit spread puzzle in the Merton model"
    paper, files = Replication("feldhutter_schaefer", title), read(options.data)
    default_rate_uncertainty(paper, options)
    convexity(paper)
    if "quotes" in files:
        real_panel(paper, files)
    else:
        synthetic_panel(paper, options)
    if "default rates" in files:
        spreads_from_default_rates(paper, files["default rates"])
    else:
        paper.findings.append("Figure 5 is left out: it needs your default rates (see --help).")
    true_probabilities(paper, files.get("default counts"), options)
    return paper


if __name__ == "__main__":
    main(replicate)
