"""``few_row_guard=False`` gives other packages' errors in every estimator that takes it.

Each design has a term that rests on a few rows. Simulated data are synthetic.
"""

import functools
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from linearmodels import PooledOLS
from numpy.testing import assert_allclose
from scipy import stats

import creditecon as ce

pytestmark = pytest.mark.filterwarnings("ignore::creditecon.CrediteconWarning")

ERRORS = {"robust": {"cov_type": "robust"}, "hac": {"cov_type": "hac", "hac_lags": 3}}


def textbook(y, design, cov_type="robust", hac_lags=None):
    model = sm.OLS(y, design)
    if cov_type == "robust":
        return model.fit(cov_type="HC1", use_t=True)
    options = {"maxlags": hac_lags, "use_correction": True}
    return model.fit(cov_type="HAC", cov_kwds=options, use_t=True)


def assert_textbook(ours, theirs):
    """Compare a ``tidy()`` frame with statsmodels' result."""
    expected = [theirs.params, theirs.bse, theirs.tvalues, theirs.pvalues, theirs.conf_int()]
    assert_allclose(ours, np.column_stack(expected), rtol=1e-6)


def said(result):
    return " ".join(str(result.summary()).split())


@functools.cache
def yields():
    table = ce.datasets.load_yields()
    month = table.index.strftime("%Y-%m")
    spell = (month >= "1980-01") & (month <= "1980-06")
    return table.assign(one=1.0 * (month == "2008-09"), six=1.0 * spell)


@functools.cache
def panel():
    rng = np.random.default_rng(0)
    firm, year = np.divmod(np.arange(60 * 50), 50)
    x, noise = rng.normal(size=(2, len(firm)))
    return pd.DataFrame({"firm": firm, "year": year, "x": x, "y": x + noise}).assign(
        one_row=1.0 * ((firm == 7) & (year == 20)),
        one_year=1.0 * (year == 9),
        one_firm=1.0 * (firm == 3),
        five_firms=1.0 * (firm >= 55),
    )


@functools.cache
def quotes():
    """One date and rating, in which a single bond is a sovereign's."""
    table = ce.datasets.synthetic_quotes(n_bonds=400, n_dates=2, freq="M").quotes
    table = table[(table["rating"] == "AA") & (table["date"] == table["date"].min())]
    return table.assign(sovereign=np.arange(len(table)) == 0)


@functools.cache
def spiked_market():
    """Bonds, and a market index that moves in one month and hardly at all in the others."""
    bonds = ce.datasets.synthetic_bond_market(n_bonds=8, months=60, persistence=0.5).observations
    dates = pd.DatetimeIndex(bonds["date"].unique()).sort_values()
    index = pd.Series(np.random.default_rng(0).normal(1, 0.01, len(dates)), dates)
    index.iloc[30] += 5
    return bonds, index


def ardl(cov_type="robust", **options):
    model = ce.ARDLBounds.from_formula("baa ~ aaa", yields(), order=1, fixed=["one", "six"])
    return model.fit(cov_type=cov_type, draws=99, **options)


def idiosyncratic(**options):
    data = yields()
    return ce.cointegration.idiosyncratic_spread(
        data["baa"], data["aaa"], order=1, fixed=data[["one"]], cov_type="robust", **options
    )


@functools.cache
def threshold():
    """A fit whose regressor has one mistyped value."""
    data = yields().assign(aaa=lambda table: table["aaa"] + 20 * table["one"])
    return data, ce.ThresholdCointegration(data["baa"], data["aaa"], lags=1).fit(bootstrap=0)


def ecm(cov_type="robust", **options):
    return threshold()[1].ecm(lags=1, cov_type=cov_type, bootstrap=0, **options)


def cross_sections(**options):
    model = ce.CrossSections.from_formula("y ~ x + one_firm + five_firms", panel(), by="year")
    return model.fit(cov_type="robust", **options)


def premium(**options):
    return ce.LiquidityPremium(quotes()).fit(cov_type="robust", **options)


def regression(formula="y ~ x + one_firm + five_firms", **options):
    return ce.panel_regression(formula, panel(), entity="firm", time="year", **options)


def panel_breaks(**options):
    model = ce.PanelBreaks.from_formula(
        "y ~ x", panel(), entity="firm", time="year", fixed="one_year", max_breaks=1
    )
    return model.fit(1, bootstrap=0, **options)


def decomposition(bootstrap=0, **options):
    bonds, index = spiked_market()
    model = ce.SpreadDecomposition(bonds, ce.Merton(), index)
    return model.fit(hac_lags=3, bootstrap=bootstrap, **options)


#: Each estimator, and the part of its result that has the coefficients.
FITS = {
    "ARDLBounds": (ardl, lambda res: res),
    "idiosyncratic_spread": (idiosyncratic, lambda res: res.ardl),
    "ecm": (ecm, lambda res: res["baa"]),
    "CrossSections": (cross_sections, lambda res: res),
    "LiquidityPremium": (premium, lambda res: res.spread_model),
    "panel_regression": (regression, lambda res: res),
    "PanelBreaks": (panel_breaks, lambda res: res),
    "SpreadDecomposition": (decomposition, lambda res: res.regressions["BBB"]),
}


@pytest.mark.parametrize("name", FITS)
def test_the_guard_is_on_by_default_and_changes_no_estimate(name):
    fit, part = FITS[name]
    on, off = part(fit()), part(fit(few_row_guard=False))
    estimated = off.tidy()["estimate"].notna()
    pd.testing.assert_series_equal(on.tidy()["estimate"], off.tidy()["estimate"])
    assert on.tidy()["pvalue"][estimated].isna().any()
    assert off.tidy()["pvalue"][estimated].notna().all()
    assert "few_row_guard=False gives the uncorrected figures" in said(on)
    assert "few_row_guard=False leaves them uncorrected" in said(off)


@pytest.mark.parametrize("guard", [True, False])
@pytest.mark.parametrize("name", FITS)
def test_a_pickled_result_keeps_the_choice(name, guard):
    fit, part = FITS[name]
    result = fit(few_row_guard=guard)
    copy = pickle.loads(pickle.dumps(result))
    pd.testing.assert_frame_equal(part(copy).tidy(), part(result).tidy())
    assert ("leaves them uncorrected" in said(part(copy))) != guard


@pytest.mark.parametrize("value", ["False", None])
@pytest.mark.parametrize("name", FITS)
def test_only_true_or_false_is_taken(name, value):
    with pytest.raises(ce.InputError, match="few_row_guard"):
        FITS[name][0](few_row_guard=value)


@pytest.mark.parametrize("fit", [cross_sections, regression])
def test_whoever_turns_the_guard_off_is_not_warned(fit):
    with pytest.warns(ce.CrediteconWarning, match="few_row_guard"):
        fit()
    with warnings.catch_warnings():
        warnings.simplefilter("error", ce.CrediteconWarning)
        fit(few_row_guard=False)


@pytest.mark.parametrize("errors", ERRORS)
def test_ardl_matches_statsmodels_in_both_forms(errors):
    data, options = yields(), ERRORS[errors]
    terms = data.assign(const=1.0).join(data.shift().add_suffix(".L1"))
    terms = terms.assign(**{"aaa.L0": data["aaa"], "D.aaa.L0": data["aaa"].diff()})[1:]
    on, off = ardl(**options), ardl(**options, few_row_guard=False)
    forms = [(on, off, data["baa"].diff()), (on.levels, off.levels, data["baa"])]
    for guarded, bare, y in forms:
        theirs = textbook(y[1:], terms[bare.params.index], **options)
        assert_textbook(bare.tidy(), theirs)
        assert (guarded.bse > 1.1 * theirs.bse)[["one", "six"]].all()
    assert_allclose(off.restricted_ecm.pvalues[["one", "six"]], off.pvalues[["one", "six"]])


def test_ardls_long_run_and_its_refit_with_even_lags_follow_the_choice():
    data = threshold()[0]
    model = ce.ARDLBounds(data["baa"], data["aaa"], max_lags=2, asymmetric=["aaa"])
    for guard in (True, False):
        res = model.fit(cov_type="robust", draws=99, long_run_method="delta", few_row_guard=guard)
        res = pickle.loads(pickle.dumps(res))
        refitted = res.test_symmetry("aaa", "impact")
        assert "with even lags" in refitted.method
        assert np.isnan(refitted.pvalue) == guard
        assert res.multipliers(2)["pvalue"].hasnans == guard


@pytest.mark.parametrize("errors", ERRORS)
def test_the_threshold_ecm_matches_statsmodels(errors):
    (data, res), options = threshold(), ERRORS[errors]
    error = sm.OLS(data["baa"], sm.add_constant(data["aaa"])).fit().resid.shift()
    above, changes = error >= res.threshold - 1e-12, data[["baa", "aaa"]].diff()
    terms = [pd.Series(1.0, data.index), error * above, error * ~above, changes.shift()]
    on, off = ecm(**options)["baa"], ecm(**options, few_row_guard=False)["baa"]
    theirs = textbook(changes["baa"][2:], np.column_stack(terms)[2:], **options)
    assert_textbook(off.tidy(), theirs)
    assert off.tests["aaa_lags_zero"].pvalue == pytest.approx(theirs.pvalues.iloc[-1])
    assert np.isnan(on.tests["aaa_lags_zero"].pvalue)
    assert (on.bse > 1.1 * off.bse).any()


def test_cross_sections_match_statsmodels():
    on, off = cross_sections(), cross_sections(few_row_guard=False)
    for year, rows in panel().groupby("year"):
        design = sm.add_constant(rows[["x", "one_firm", "five_firms"]])
        assert_textbook(off.tidy().loc[year], textbook(rows["y"], design))
    assert (on.bse["five_firms"] > 1.1 * off.bse["five_firms"]).all()
    pd.testing.assert_frame_equal(on.fama_macbeth().tidy(), off.fama_macbeth().tidy())


def test_the_liquidity_premium_matches_statsmodels():
    data = quotes().assign(age=0.0, financial=False, coupon=0.05)
    data = data.assign(senior=False, collateralised=False, lower_tier2=False)
    model = ce.LiquidityPremium(data)
    on, off = (model.fit(cov_type="robust", few_row_guard=guard) for guard in (True, False))
    terms = [np.log(data["duration"]), np.log(data["notional"]), data["sovereign"]]
    design = sm.add_constant(np.column_stack(terms))
    bid_ask = (data["ask"] - data["bid"]) / data["bid"]
    first = textbook(np.log(bid_ask), design)
    expected = {
        "bid_ask_model": first,
        "spread_model": textbook(np.log(data["spread"]), np.c_[design, np.exp(first.resid)]),
        "alternative_model": textbook(data["spread"], np.c_[design, bid_ask]),
    }
    for name, theirs in expected.items():
        assert_textbook(getattr(off, name).tidy().dropna(subset="estimate"), theirs)
        assert getattr(on, name).pvalues["sovereign"].isna().all()
    pd.testing.assert_frame_equal(on.premia, off.premia)


@pytest.mark.parametrize(
    ("terms", "ours", "theirs"),
    [
        (["one_row"], {"cov_type": "robust"}, {"cov_type": "robust"}),
        (["one_firm", "five_firms"], {}, {"cov_type": "clustered", "cluster_entity": True}),
        (["one_year"], {"cluster": "year"}, {"cov_type": "clustered", "cluster_time": True}),
        (
            ["one_year"],
            {"cov_type": "driscoll_kraay", "lags": 3},
            {"cov_type": "kernel", "bandwidth": 3},
        ),
    ],
    ids=["robust", "by_firm", "by_year", "driscoll_kraay"],
)
def test_panel_regressions_match_linearmodels(terms, ours, theirs):
    data, formula = panel().set_index(["firm", "year"]), " + ".join(["y ~ x", *terms])
    peer = PooledOLS(data["y"], sm.add_constant(data[["x", *terms]])).fit(debiased=False, **theirs)
    on = regression(formula, small_sample=False, **ours)
    off = regression(formula, small_sample=False, few_row_guard=False, **ours)
    assert_allclose(off.bse, peer.std_errors)
    assert_allclose(off.tvalues, peer.tstats)
    assert np.isnan(on.pvalues[terms[0]])
    assert (on.bse > 1.1 * off.bse)[terms[1:]].all()


def test_the_hausman_tests_refit_follows_the_choice():
    data = panel()
    within = data["x"] - data.groupby("firm")["x"].transform("mean")
    data = data.assign(z=within + 0.1 * data["five_firms"])  # only five firms' means stand out
    means = data.groupby("firm")["z"].transform("mean").rename("mean")
    fit = functools.partial(ce.panel_regression, data=data.join(means), entity="firm", time="year")
    mundlak = fit("y ~ z + mean", random_effects=True, few_row_guard=False).to_linearmodels()
    on, off = (fit("y ~ z", effects="firm", few_row_guard=g).hausman() for g in (True, False))
    assert off.stat == pytest.approx(mundlak.tstats["mean"] ** 2)
    assert on.stat < 0.9 * off.stat


def test_cosine_errors_only_gain_a_p_value():
    """No other package has these errors, and the guard does not widen them."""
    cosine = functools.partial(regression, "y ~ x + one_year", cov_type="driscoll_kraay")
    for fit in (cosine, panel_breaks):
        on, off = fit(), fit(few_row_guard=False)
        pd.testing.assert_series_equal(on.bse, off.bse)
        assert list(on.pvalues.index[on.pvalues.isna()]) == ["one_year"]
        assert_allclose(off.pvalues, 2 * stats.t.sf(np.abs(off.params / off.bse), off.df))


def test_the_decomposition_passes_the_choice_to_every_regression():
    on, off = (decomposition(19, kernel="bartlett", few_row_guard=g) for g in (True, False))
    y, x = off.residual_series("BBB"), off.indexes[["market"]]
    forms = {"regressions": (y, x), "differences": (y.diff()[1:], x.diff()[1:])}
    for form, (left, right) in forms.items():
        theirs = textbook(left, sm.add_constant(right), **ERRORS["hac"])
        assert_textbook(getattr(off, form)["BBB"].tidy(), theirs)
        assert getattr(on, form)["BBB"].bse["market"] > 1.1 * theirs.bse["market"]
    for part in ("panel", "panel_differences", "breaks"):
        assert getattr(on, part).pvalues.hasnans
        assert not getattr(off, part).pvalues.hasnans


def test_a_saved_report_says_that_the_guard_was_off(tmp_path):
    ce.reporting.decomposition_report(decomposition(few_row_guard=False)).save(tmp_path / "r.md")
    text = " ".join((tmp_path / "r.md").read_text(encoding="utf-8").split())
    assert "leaves them uncorrected" in text
