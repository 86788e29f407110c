"""The spread decomposition, on synthetic markets whose parts are known."""

import json
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.stats.multitest import multipletests
from typer.testing import CliRunner

import creditecon as ce
from creditecon.cli import app
from creditecon.decomposition.spreads._regressions import holm, regress

MERTON = ce.Merton()


@pytest.fixture(scope="module")
def market():
    return ce.datasets.synthetic_bond_market(16, 84)


@pytest.fixture(scope="module")
def result(market):
    return ce.SpreadDecomposition(market.observations, MERTON, market.truth).fit(bootstrap=199)


def quick(bonds, illiquidity, model=MERTON, **options):
    return ce.SpreadDecomposition(bonds, model, illiquidity, **options).fit(bootstrap=19)


def two(table):
    return table[table["rating"].isin(["AAA", "BBB"])]


def monthly(table, column, keys=()):
    month = table["date"].dt.to_period("M").dt.to_timestamp()
    return table.groupby([*keys, month])[column].mean()


class Constant:
    """A default model of the user's own."""

    def spread(self, rating):
        return np.full(len(rating), 0.002)


def one_rating(residual, index):
    dates = pd.date_range("2000-01-01", periods=len(index), freq="MS")
    bonds = pd.DataFrame({"date": dates, "rating": "Baa2", "spread": 0.002 + residual})
    return bonds, pd.Series(index, dates)


def test_recovers_the_planted_price_and_parts(market, result):
    assert list(result.regressions) == ["AAA", "A", "BBB", "BB", "BBB-AAA"]
    assert (result.evidence["finding"] != "none").all()
    planted = monthly(market.truth, ["default_spread", "illiquidity_spread"], ["rating"])
    shares = result.shares("differences").drop("BBB-AAA")
    means = planted.groupby("rating").mean().loc[shares.index]
    assert_allclose(shares["default"], means["default_spread"])
    assert_allclose(shares["illiquidity"], means["illiquidity_spread"], rtol=0.12)
    assert_allclose(shares["intercept"], 0.005, atol=0.0012)
    for panel in (result.panel, result.panel_differences):
        assert_allclose(panel.params[["market", "own"]], [0, market.loading], atol=8e-4)


def test_equations_21_and_22_match_statsmodels(market, result):
    truth = market.truth.assign(
        residual=market.observations["spread"] - market.truth["default_spread"]
    )
    residual, own = (monthly(truth, name, ["rating"]) for name in ("residual", "illiquidity"))
    overall = monthly(truth, "illiquidity")
    hac = {"cov_type": "HAC", "cov_kwds": {"maxlags": 3, "use_correction": True}}
    for name, y, x in [
        ("A", residual["A"], [overall, own["A"]]),
        ("BBB-AAA", residual["BBB"] - residual["AAA"], [overall, own["BBB"], own["AAA"]]),
    ]:
        y, x = y.to_numpy(), np.column_stack(x)
        for ours, n in [(result.regressions[name], 0), (result.differences[name], 1)]:
            theirs = sm.OLS(np.diff(y, n), sm.add_constant(np.diff(x, n, axis=0))).fit(**hac)
            assert_allclose(ours.params, theirs.params, rtol=1e-6)
            assert_allclose(ours.bse, theirs.bse, rtol=1e-6)
            assert ours.rsquared == pytest.approx(theirs.rsquared)
        assert result.persistence.loc[name, "residual"] == pytest.approx(
            np.polyfit(y[:-1], y[1:], 1)[0]
        )


@pytest.mark.parametrize("slopes", ["levels", "differences", "supported"])
def test_the_parts_add_up(market, result, slopes):
    parts, shares = result.components(slopes), result.shares(slopes)
    assert_allclose(parts[["default", "illiquidity", "unexplained"]].sum(axis=1), parts["observed"])
    assert_allclose(parts["intercept"] + parts["error"], parts["unexplained"], atol=1e-15)
    assert_allclose(shares["explained_share"] + shares["intercept_share"], 1)
    assert_allclose(
        parts.loc["BB", "observed"], monthly(market.observations, "spread", ["rating"])["BB"]
    )
    if slopes == "levels":
        assert_allclose(shares["intercept"], result.tidy().xs("const", level="term")["estimate"])
    assert_allclose(
        result.plot(slopes=slopes).lines[0].get_ydata(), 1e4 * parts.loc["BBB", "observed"]
    )


def test_finds_nothing_between_persistent_series_where_the_textbook_does():
    rows = []
    for seed in range(50):
        shocks = np.random.default_rng(seed).standard_normal((2, 284))
        y, x = lfilter([1], [1, -0.98], shocks)[:, 200:]
        bonds, index = one_rating(0.02 + 1e-4 * y, x)
        model = ce.SpreadDecomposition(bonds, Constant(), index)
        rows.append(model.fit(bootstrap=79).evidence.iloc[0])
    evidence = pd.DataFrame(rows)
    assert (evidence["textbook_pvalue"] <= 0.05).mean() > 0.3
    assert (evidence["finding"] != "none").mean() <= 0.1


def test_the_test_in_differences_holds_its_size_through_a_crisis():
    scale, rejected = np.where(np.abs(np.arange(83) - 10) < 4, 6.0, 1.0), []
    for seed in range(300):
        e = lfilter([1, 0.4], [1], np.random.default_rng(seed).standard_normal((3, 83)) * scale)
        rejected.append(
            regress(pd.Series(e[0]), pd.DataFrame(e[1:].T), None, levels=False).test.rejects()
        )
    assert np.mean(rejected) <= 0.08


def test_holm_matches_statsmodels_and_skips_tests_that_were_not_run():
    raw = pd.DataFrame({"b": [0.04, np.nan, 0.6], "a": [0.011, 0.01, 0.7]}, index=list("zxy"))
    ours, run = holm(raw).to_numpy(), raw.notna().to_numpy()
    assert_allclose(ours[run], multipletests(raw.to_numpy()[run], method="holm")[1])
    assert np.isnan(ours[~run]).all()


def test_shares_warn_of_slopes_in_levels_that_no_test_supports():
    e = np.random.default_rng(0).standard_normal((2, 150))
    bonds, series = one_rating(0.02 + 2e-4 * e[1].cumsum(), 5 + 0.2 * e[0].cumsum())
    res = ce.SpreadDecomposition(bonds, Constant(), series).fit(bootstrap=199)
    with pytest.warns(ce.CrediteconWarning, match="No relation in levels was found for BBB"):
        res.shares()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        res.shares("supported"), res.summary()


def test_a_level_relationship_is_found_and_its_slopes_are_used():
    e = np.random.default_rng(0).standard_normal((2, 150))
    index = 5 + 0.2 * e[0].cumsum()
    bonds, series = one_rating(0.003 * index + 2e-4 * e[1], index)
    res = ce.SpreadDecomposition(bonds, Constant(), series).fit(bootstrap=199)
    assert res.evidence.loc["BBB", "finding"] == "both"
    assert res.regressions["BBB"].params["market"] == pytest.approx(0.003, rel=0.03)
    pd.testing.assert_frame_equal(res.shares("supported"), res.shares("levels"))
    assert res.panel is None


def test_an_exact_relation_is_recovered_without_a_bounds_test():
    index = 5 + 0.2 * np.random.default_rng(0).standard_normal(60).cumsum()
    res = quick(*one_rating(0.001 + 0.003 * index, index), Constant())
    assert_allclose(res.regressions["BBB"].params, [0.001, 0.003])
    assert "no bounds test" in res.notes[0]
    assert res.evidence.loc["BBB", "finding"] == "changes"
    assert "Persistence" in repr(res)


def test_every_shape_of_illiquidity_gives_the_same_regression(market, result):
    truth, bonds = market.truth, market.observations
    wide = monthly(truth, "illiquidity", ["rating"]).unstack(0)
    wide["market"] = monthly(truth, "illiquidity")
    by_bond = truth[["bond", "date", "illiquidity"]]
    shapes = [
        by_bond.rename(columns={"bond": "cusip_id", "illiquidity": "mine"}).sample(
            frac=1, random_state=0
        ),
        by_bond.set_index(["bond", "date"])["illiquidity"],
        wide.rename(columns={"BBB": "Baa"}).to_period("M"),
        wide.reset_index().astype({"date": str}),
        wide.stack().rename("illiquidity").reset_index(),
        "illiquidity",
    ]
    for shape in shapes:
        model = ce.SpreadDecomposition(
            bonds.assign(illiquidity=truth["illiquidity"]), MERTON, shape
        )
        for name, table in model._series.items():
            assert_allclose(table, result._data[name])
    assert list(quick(two(bonds), wide["market"]).tidy().loc["BBB-AAA"].index) == [
        "const",
        "market",
    ]


def test_measured_factors_are_read_at_the_spreads_dates():
    small = ce.datasets.synthetic_bond_market(8, 36)
    factors = ce.illiquidity_factors(
        ce.illiquidity_measures(small.trades, small.bonds), small.bonds
    )
    res = quick(two(small.observations), factors)
    assert res.aggregate == "last"
    assert_allclose(res.indexes["market"], factors.market.resample("MS").last(), rtol=0.1)
    means = quick(two(small.observations), factors.tidy(), aggregate="mean").indexes
    assert_allclose(means, factors.tidy().resample("MS").mean())


def test_a_market_that_is_the_mean_of_two_ratings_is_dropped_from_their_difference(market):
    wide = monthly(two(market.truth), "illiquidity", ["rating"]).unstack(0)
    res = quick(two(market.observations), wide)
    assert list(res.regressions["BBB-AAA"].params.index) == ["const", "BBB", "AAA"]
    assert "omits the market index" in res.notes[0]


@settings(max_examples=2)
@given(scale=st.floats(1e-4, 1e4), seed=st.integers(0, 99))
def test_units_of_the_index_and_order_of_the_rows_change_nothing(market, result, scale, seed):
    bonds = market.observations.sample(frac=1, random_state=seed)
    truth = market.truth.assign(illiquidity=scale * market.truth["illiquidity"])
    before = bonds.copy()
    res = ce.SpreadDecomposition(bonds, MERTON, truth).fit(bootstrap=199)
    pd.testing.assert_frame_equal(bonds, before)
    pd.testing.assert_frame_equal(res.shares(), result.shares())
    pd.testing.assert_frame_equal(res.evidence, result.evidence)


def test_no_row_vanishes_and_changes_do_not_span_gaps(market):
    bonds = two(market.observations).copy()
    bonds.loc[bonds.index[:4], "rating"] = ["NR", "CCC", "AAA", "AAA"]
    bonds.loc[bonds.index[2:4], "spread"] = [np.nan, -0.001]
    hole = market.truth["date"].dt.to_period("M") == "2010-01"
    with pytest.warns(ce.CrediteconWarning) as caught:
        res = quick(bonds, market.truth[~hole])
    assert "rows are left out" in str(caught[-1].message)
    assert list(res.audit.iloc[1:5]) == [1, 1, hole[bonds.index].sum(), 1]
    assert res.audit.iloc[1:6].sum() == res.audit["Rows"] == len(bonds)
    assert res.audit["Used, with a spread of zero or less"] == 1
    assert (res.regressions["BBB"].nobs, res.differences["BBB"].nobs) == (83, 81)
    assert res.bounds["BBB"].resid.index[0] > pd.Timestamp("2010-01")


def test_the_residual_goes_into_the_time_series_estimators(result):
    series = pickle.loads(pickle.dumps(result)).residual_series("BBB-AAA")
    assert ce.BaiPerron(series).fit(n_breaks=1, bootstrap=0).break_dates[0] in series.index
    assert ce.ThresholdCointegration(series, lags=0).fit(bootstrap=0).nobs == 83


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda b, i: (pd.concat([b, b[:1]]), i), "bonds has duplicate rows for 'Z"),
        (lambda b, i: (b, pd.concat([i, i[:1]])), "illiquidity has duplicate rows"),
        (lambda b, i: (b.drop(columns="leverage"), i), "no column 'leverage'"),
        (lambda b, i: (b, i.drop(columns="illiquidity")), "no column 'illiquidity'"),
        (lambda b, i: (b, i.drop(columns="date")), "has no dates"),
        (lambda b, i: (b, i[["date"]].drop_duplicates()), "no column of values"),
        (lambda b, i: (b, np.ones(84)), "must be a table"),
        (lambda b, i: (b, i.groupby("date")[["noise", "intercept"]].mean()), "neither a rating"),
        (lambda b, i: (b, i.assign(illiquidity=1.0)), "is constant"),
        (lambda b, i: (b, i.assign(illiquidity=np.nan)), "only missing"),
        (
            lambda b, i: (b, i.drop(columns="rating").assign(bond=i["bond"] + "?")),
            "same identifiers",
        ),
        (lambda b, i: (b, i.assign(date=i["date"] + pd.DateOffset(years=20))), "the most is 0"),
        (lambda b, i: (b[b["date"] < "2009"], i), "needs 20 .* the most is 12"),
    ],
)
def test_bad_input_names_the_cause(market, change, message):
    bonds, illiquidity = change(market.observations, market.truth)
    with pytest.raises(ce.InputError, match=message):
        ce.SpreadDecomposition(bonds, MERTON, illiquidity)


def test_the_report_claims_nothing_where_nothing_was_planted():
    empty = ce.datasets.synthetic_bond_market(8, 84, loading=0, persistence=0.98)
    res = ce.SpreadDecomposition(two(empty.observations), MERTON, empty.truth).fit(bootstrap=199)
    text = " ".join(ce.reporting.decomposition_report(res, planted=empty).findings)
    assert "synthetic" in text
    assert "no evidence that the residual spread is related to illiquidity for AAA" in text
    assert "Illiquidity accounts" not in text


def run(*arguments):
    return CliRunner().invoke(app, ["decompose", *map(str, arguments)])


def test_the_command_reads_files_with_the_users_names_and_units(market, result, tmp_path):
    bonds = two(market.observations).drop(columns="rate").rename(columns={"bond": "isin"})
    bonds.assign(spread=1e4 * bonds["spread"]).to_csv(tmp_path / "bonds.csv", index=False)
    index = market.truth[["bond", "date", "rating", "illiquidity"]]
    index.rename(columns={"bond": "cusip_id"}).to_csv(tmp_path / "index.csv", index=False)
    files = [tmp_path / "bonds.csv", tmp_path / "index.csv", "-o", tmp_path / "out.json"]
    options = ["--column", "bond=isin", "--set", "rate=0.03", "--bootstrap", 199, "--jobs", 1]
    done = run(*files, *options, "--spread-unit", "bp", "--tables", tmp_path / "tables")
    assert done.exit_code == 0, done.output
    assert "synthetic" not in done.output
    assert any(
        "Illiquidity accounts" in text for text in json.loads(files[-1].read_text())["findings"]
    )
    written = pd.read_csv(tmp_path / "tables" / "components-levels.csv").query("rating == 'BBB'")
    assert_allclose(
        written["illiquidity"], result.components().loc["BBB", "illiquidity"], rtol=1e-6
    )
    for wrong, message in [
        ([*files, *options], "--spread-unit"),
        ([*files, "--model", "split-normal"], "needs --set recovery=NUMBER"),
        ([*files, "--set", "beta=1"], "--set takes one of recovery"),
        (files[:1], "no column 'illiquidity'"),
    ]:
        refused = run(*wrong)
        assert (refused.exit_code, message in refused.output) == (1, True), refused.output


def test_the_command_runs_on_a_synthetic_market_and_says_so(tmp_path):
    done = run("-o", tmp_path / "out.json", "--bootstrap", 199, "--jobs", 1)
    assert done.exit_code == 0, done.output
    assert "The market is synthetic" in done.output
    assert "moves with illiquidity" in done.output


def by_rating(market):
    return market.truth.pivot_table("illiquidity", "date", "rating", observed=True)


def test_a_rating_whose_index_starts_late_does_not_shorten_the_others(market):
    wide = by_rating(market)
    late = wide.assign(BB=wide["BB"].mask(np.arange(len(wide)) < 70))
    res = quick(two(market.observations), late)
    assert res.regressions["BBB"].nobs == len(wide)
    assert_allclose(res.indexes["market"], wide[["AAA", "A", "BBB"]].mean(axis=1))
    assert "mean of AAA, A, BBB. Too many periods have no index for BB." in res.notes[0]


def test_a_rating_with_no_index_of_its_own_is_noted(market):
    res = quick(two(market.observations), by_rating(market)[["A", "BBB"]], difference="BBB-AAA")
    assert list(res.regressions["AAA"].params.index) == ["const", "market"]
    assert "no illiquidity index for AAA" in res.notes[0] and "BBB-AAA" in res.regressions


def test_a_column_of_the_bonds_is_the_same_as_its_name(market):
    bonds = two(market.observations.assign(lam=market.truth["illiquidity"]))
    pd.testing.assert_frame_equal(quick(bonds, bonds["lam"]).tidy(), quick(bonds, "lam").tidy())
    with pytest.raises(ce.InputError, match=r"hac_lags.*82"):
        ce.SpreadDecomposition(bonds, MERTON, "lam").fit(hac_lags=500)


def test_a_slope_that_rests_on_one_month_has_no_p_value():
    y = pd.Series(np.random.default_rng(0).standard_normal(80))
    spike = pd.DataFrame({"market": (np.arange(80) == 40).astype(float)})
    assert np.isnan(regress(y, spike, None, levels=False).pvalues["market"])
