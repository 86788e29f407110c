"""Van Loon, Cairns, McNeil and Veys (2014), "Modelling the liquidity premium on corporate bonds".

The paper's quotes are licensed, so by default this runs on synthetic quotes of the same size
(1,300 bonds on 2,690 days) and compares the estimates with what was planted.

--data takes one or more files of real quotes, with a row for each bond and date:

  bond, date, rating    an identifier, the date, and an agency or index rating
  bid, ask              prices
  spread, coupon        decimals a year (the paper uses the annual benchmark spread)
  duration, age         years; age is the time since issue
  notional              the amount outstanding
  issuer                optional: for Figures 15 and 16
  financial, sovereign, senior, collateralised, lower_tier2
                        optional: 0 or 1

The paper uses the constituents of the Markit iBoxx GBP investment-grade index from October 2003
to May 2014. The iBoxx indices are licensed by S&P Global.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import creditecon as ce
from _scorecard import Options, Replication, main, planted
from creditecon.liquidity import LiquidityPremiumResult
from creditecon.reporting import Chart, Table

# The coefficient paths that the paper plots: its figure, the regression, and the terms.
PATHS = (
    ("2 and 5", "bid_ask_model", ["log_duration_nonfinancial", "log_duration_financial"]),
    ("3", "bid_ask_model", ["log_notional", "senior"]),
    ("4", "bid_ask_model", ["seasoned", "lower_tier2"]),
    ("6", "spread_model", ["financial", "senior"]),
    ("7", "spread_model", ["log_duration_nonfinancial", "rbas"]),
    ("8", "spread_model", ["coupon", "collateralised"]),
    ("9", "spread_model", ["rsquared"]),
)


def stated_figures(result: LiquidityPremiumResult) -> pd.DataFrame:
    """Return our counterparts of the figures that the paper's text states."""
    rows, beta = result.details, result.bid_ask_model.params.xs("A", level="rating")
    share = result.quantiles("share", 0.5, "M")[0.5].xs("A", level="rating")
    calm = beta.loc[:"2007-09-13"].filter(like="log_duration")
    figures = {
        "Trading days": rows["date"].nunique(),
        "Bonds": rows["bond"].nunique(),
        "Issuers": rows["issuer"].nunique() if "issuer" in rows else np.nan,
        "Regressions": len(result.bid_ask_model.params),
        "A: duration coefficient before the crisis": calm.mean().mean(),
        "A: mean age coefficient": beta["seasoned"].mean(),
        "A: peak share of the spread": share.max(),
    }
    return pd.Series(figures).dropna().to_frame("Value")


def against_truth(result: LiquidityPremiumResult, truth: Any) -> list[Table]:
    """Set the estimates beside the values planted in synthetic quotes."""
    keys = [result.details["date"], result.details["rating"]]

    def by_rating(premia: pd.DataFrame, q: float) -> pd.DataFrame:
        daily = premia.groupby(keys, observed=True).quantile(q)
        return daily.groupby("rating", observed=True).mean()

    def slopes(params: pd.DataFrame) -> pd.Series:
        means = (
            params.drop(columns="const", errors="ignore").groupby("rating", observed=True).mean()
        )
        return means.stack(future_stack=True).dropna()

    def quantiles(premia: pd.DataFrame) -> pd.Series:
        columns = {q: by_rating(premia[["premium"]], q)["premium"] * 1e4 for q in (0.05, 0.5, 0.95)}
        return pd.DataFrame(columns).rename_axis(columns="quantile").stack(future_stack=True)

    pairs = {
        "Premium in bp, by quantile": map(quantiles, (truth.premia, result.premia)),
        "Median share": (
            by_rating(p[["share"]], 0.5)["share"] for p in (truth.premia, result.premia)
        ),
        "Slopes of Eq 1": map(slopes, (truth.bid_ask_params, result.bid_ask_model.params)),
        "Slopes of Eq 3": map(slopes, (truth.spread_params, result.spread_model.params)),
    }
    return [planted(title, *pair, notes="Means over dates.") for title, pair in pairs.items()]


def replicate(options: Options) -> Replication:
    paper = Replication("van_loon", "Van Loon et al. (2014): the premium from bid-ask spreads")
    if options.data:
        tables = [ce.read_table(path, index=False) for path in options.data]
        truth, quotes, mark = None, pd.concat(tables, ignore_index=True), ""
    else:
        size = (
            {"n_dates": 128, "freq": "M"} if options.quick else {"n_bonds": 1300, "n_dates": 2690}
        )
        truth = ce.datasets.synthetic_quotes(**size, seed=options.seed)
        quotes, mark = truth.quotes, " (synthetic data)"
    result = ce.LiquidityPremium(quotes).fit()
    ratings = list(result.tidy().index)
    focus = "A" if "A" in ratings else ratings[0]

    def figure(number: str, caption: str, *plots: Callable[[Any], Any]) -> Chart:
        return Chart.draw(f"As the paper's Figure {number}: {caption}{mark}", *plots)

    def both(plot: Callable[..., Any], kinds: tuple[str, str], **settings: Any) -> list[Any]:
        return [partial(plot, of=of, **settings) for of in kinds]

    if truth is not None:
        price = truth.spread_params["rbas"].groupby("rating", observed=True).mean()
        covered = price.between(result.tidy()["ci_low"], result.tidy()["ci_high"])
        error = (result.premia["premium"] - truth.premia["premium"]).abs().median()
        paper.findings.append(
            "The quotes are synthetic, so no result here is the paper's. The 95% interval holds "
            f"the planted price of illiquidity in {covered.sum()} of {len(covered)} ratings, and a "
            f"bond's premium is estimated with a median error of {error * 1e4:.1f} bp."
        )
        paper.section("Planted and estimated", *against_truth(result, truth))
    elif focus == "A":
        paper.section("Figures in the text", paper.compare("Text", stated_figures(result)))
    summary = [Table(t.title + mark, t.data, t.formats, t.notes) for t in result.summary().tables]
    paper.section("Summary", *summary)

    charts = []
    for number, name, terms in PATHS:
        model = getattr(result, name)
        known = [term for term in terms if term in [*model.params, "rsquared"]]
        caption = "the regressions of " + ("bid-ask" if name == "bid_ask_model" else "credit")
        if known:
            plots = [partial(model.plot, term=term) for term in known]
            charts.append(figure(number, f"{caption} spreads", *plots))
    paper.section("Coefficient paths and fit", *charts)

    units, measures = ("premium", "share"), ("bid_ask", "rbas")
    parts = [partial(result.plot_decomposition, rating=rating, freq="W") for rating in ratings]
    paper.section(
        "Premia",
        figure("10 and 18 to 20", "the spread and its parts", *parts),
        figure("11", "quantiles", *both(result.plot_quantiles, units, rating=focus, freq="W")),
        figure("10 and 12", "median premia", *both(result.plot, units, freq="M")),
    )
    sectors = [True, False] if "financial" in quotes else [None]
    costs = [partial(result.plot, of="bid_ask", financial=kind, freq="W") for kind in sectors]
    paper.section(
        "The alternative method",
        figure("13", "bid-ask spreads" + ", financial then other" * (len(costs) - 1), *costs),
        figure(
            "14", "the two methods", *both(result.plot_alternative, units, rating=focus, freq="W")
        ),
    )
    blocks: list[Any] = [figure("17", "three bonds", *both(result.plot_bonds, measures))]
    if "issuer" in quotes:
        test = result.issuer_test(seed=options.seed, n_jobs=options.n_jobs)
        blocks += [
            figure("15 and 16", "each issuer's bonds", *both(result.plot_issuers, measures)),
            f"Our addition: a permutation test of no issuer effects gives {test}{mark}.",
        ]
    paper.section("Bonds and issuers", *blocks)
    return paper


if __name__ == "__main__":
    main(replicate)
