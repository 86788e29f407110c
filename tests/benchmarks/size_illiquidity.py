"""How well cleaning, the measures and the index recover what the synthetic market plants."""

import argparse

import pandas as pd

import creditecon as ce
from creditecon.core.parallel import parallel_map


def one_market(seed: int) -> dict[str, float]:
    market = ce.datasets.synthetic_bond_market(seed=seed)
    trades = ce.clean_trace(market.messages).trades
    measures = ce.illiquidity_measures(trades, market.bonds)
    truth = market.truth.set_index(["bond", "date"])
    planted = truth["illiquidity"]
    irc = measures.set_index(["cusip_id", "date"])["irc"].reindex(truth.index)
    found = {
        "trades recovered exactly": float(trades[market.trades.columns].equals(market.trades)),
        "round-trip cost over the planted cost": (irc / (0.004 * planted)).mean(),
    }
    for weights in ("equal", "pca"):
        factors = ce.illiquidity_factors(measures, market.bonds, ce.IlliquidityIndex(weights))
        index = factors.by_bond.set_index(["cusip_id", "date"])["illiquidity"].reindex(truth.index)
        changes = truth.assign(index=index).groupby("bond")[["index", "noise"]].diff()
        found |= {
            f"{weights}: correlation, market": factors.market.corr(planted.groupby("date").mean()),
            f"{weights}: correlation, bonds": index.corr(planted),
            f"{weights}: correlation of changes with the noise's": changes.corr().iloc[0, 1],
        }
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--markets", type=int, default=20)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    rows = parallel_map(one_market, range(arguments.markets), n_jobs=arguments.jobs)
    print(pd.DataFrame(rows).agg(["mean", "min", "max"]).T.round(3).to_string())
