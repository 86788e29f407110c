import pickle

import numpy as np
import pandas as pd
import pytest

import creditecon as ce
from creditecon.datasets import synthetic_bond_market


def test_the_planted_parts_sum_to_the_spread():
    market = synthetic_bond_market()
    rows, truth = market.observations, market.truth
    parts = truth[["default_spread", "illiquidity_spread", "intercept", "noise"]]
    np.testing.assert_allclose(parts.sum(axis=1), rows["spread"])
    np.testing.assert_allclose(parts["illiquidity_spread"], 0.006 * truth["illiquidity"])
    firm = rows[["leverage", "asset_vol", "maturity", "rate", "payout"]]
    np.testing.assert_allclose(ce.Merton().spread(**firm), parts["default_spread"], atol=1e-15)
    assert not rows.duplicated(["bond", "date"]).any()
    assert market.bonds["cusip_id"].is_unique
    assert "Synthetic" in repr(market)


def test_an_asymmetric_default_part():
    market = synthetic_bond_market(8, 3, vol_ratio=1.3)
    arguments = market.observations[["default_probability", "sharpe", "maturity"]]
    spread = ce.SplitNormalMerton(0.378, 1.3).spread(**arguments)
    np.testing.assert_allclose(spread, market.truth["default_spread"])


def test_seeds():
    market, null = (synthetic_bond_market(4, 3, loading=loading) for loading in (0.01, 0))
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(null)).messages, market.messages)
    assert (null.truth["illiquidity_spread"] == 0).all()
    assert not synthetic_bond_market(4, 3, seed=1).trades.equals(market.trades)


def test_series_are_persistent_and_unrelated():
    truth = synthetic_bond_market(16, 600, loading=0, persistence=0.9).truth
    levels = truth.assign(illiquidity=np.log(truth["illiquidity"])).set_index(["bond", "date"])
    levels = levels[["illiquidity", "noise"]]
    before = levels.groupby("bond").shift()
    assert levels["noise"].corr(before["noise"]) == pytest.approx(0.9, abs=0.03)
    assert abs((levels - before).corr().iloc[0, 1]) < 0.06


@pytest.mark.parametrize(
    "options",
    [{"n_bonds": 0}, {"loading": -1}, {"start": "1950"}, {"n_bonds": 100_000, "months": 600}],
)
def test_refusals(options):
    with pytest.raises(ce.InputError):
        synthetic_bond_market(**options)
