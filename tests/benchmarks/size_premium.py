"""Size, coverage and power of the bid-ask premium's tests, on synthetic quotes.

Usage: python tests/benchmarks/size_premium.py [REPLICATIONS]
"""

import sys
import warnings
from functools import partial

import pandas as pd

import creditecon as ce
from creditecon.core.parallel import parallel_map

DESIGNS = {
    "no premium, no issuer effects": {"price": 0.0, "issuer_effect": 0.0},
    "planted premium and issuer effects": {},
}


def one_market(options: dict[str, float], seed: int) -> dict[str, float]:
    warnings.simplefilter("ignore", ce.CrediteconWarning)
    market = ce.datasets.synthetic_quotes(400, 24, freq="W", seed=seed, **options)
    result = ce.LiquidityPremium(market.quotes).fit()
    tidy = result.tidy()
    truth = market.spread_params["rbas"].groupby("rating", observed=True).mean()
    fama_macbeth = result.spread_model.fama_macbeth(lags=3).pvalues.filter(like="rbas")
    return {
        "price rejected at 5%": (tidy["pvalue"] <= 0.05).mean(),
        "by Fama-MacBeth, 3 lags": (fama_macbeth <= 0.05).mean(),
        "95% interval covers": truth.between(tidy["ci_low"], tidy["ci_high"]).mean(),
        "bias of the price": (tidy["estimate"] - truth).mean(),
        "bias of the premium (bp)": (result.premia - market.premia)["premium"].mean() * 1e4,
        "mean planted premium (bp)": market.premia["premium"].mean() * 1e4,
        "issuer effects found at 5%": result.issuer_test(permutations=199, seed=seed).rejects(),
    }


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
    rates = {
        name: pd.DataFrame(parallel_map(partial(one_market, options), seeds)).mean()
        for name, options in DESIGNS.items()
    }
    print(f"{len(seeds)} synthetic markets of four ratings each")
    print(pd.DataFrame(rates).round(4).to_string())
