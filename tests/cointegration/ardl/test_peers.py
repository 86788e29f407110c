"""The ARDL model against R's ARDL, statsmodels and the published bounds."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.stats import chi2
from statsmodels.iolib.summary2 import summary_col
from statsmodels.stats import diagnostic
from statsmodels.tsa.ardl import ARDL

import creditecon as ce
from tests.cointegration.ardl.oracle import sample

EXPECTED = Path(__file__).parent / "expected"
CASES = json.loads((EXPECTED / "ardl_r.json").read_text())["cases"]
PUBLISHED = pd.read_csv(EXPECTED / "published_bounds.csv", comment="#")


def fit(case, data_dir, **inference):
    data = pd.read_csv(data_dir / case["file"], index_col=0, parse_dates=True)
    model = ce.ARDLBounds(
        data[case["y"]], data[case["x"]], fixed=data[case["fixed"]], **case["options"]
    )
    return model.fit(**inference)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_matches_r(case, data_dir):
    res, expected = fit(case, data_dir, draws=99), case["expected"]
    assert list(res.order) == expected["order"]
    ours = {"nobs": res.nobs, "df_resid": res.df_resid, "ssr": res.ssr, "loglik": res.llf}
    ours |= {"aic": res.aic, "bic": res.bic, "bounds_F": res.bounds_f.stat}
    ours |= {"bounds_t": res.bounds_t.stat} if "bounds_t" in expected else {}
    assert ours == pytest.approx({name: expected[name] for name in ours}, rel=1e-9)
    for form, tidy in [
        ("ardl", res.levels.tidy()),
        ("uecm", res.tidy()),
        ("long_run", res.long_run),
    ]:
        assert tidy["estimate"].to_dict() == pytest.approx(expected[form]["coef"], rel=1e-8)
        assert tidy["std_error"].to_dict() == pytest.approx(expected[form]["se"], rel=1e-8)
    if search := expected.get("search"):
        top = res.ranking.head(len(search["top"]))
        assert [list(order) for order in top["order"]] == [row["order"] for row in search["top"]]
        assert_allclose(top.iloc[:, 1], [row["ic"] for row in search["top"]], rtol=1e-9)
        assert top["nobs"].iloc[0] == search.get("nobs", res.nobs)


@pytest.mark.parametrize("name", ["denmark_3132_case1", "denmark_3132_case3"])
def test_asymptotic_pvalues_match_r(name, data_dir):
    case = next(case for case in CASES if case["name"] == name)
    res = fit(case, data_dir, bounds="asymptotic", draws=10_000)
    for test, key in [(res.bounds_f, "bounds_F"), (res.bounds_t, "bounds_t")]:
        theirs = case["expected"][f"{key}_p_upper_approx"]
        assert test.pvalue_i1 == pytest.approx(theirs, abs=4 * np.sqrt(theirs * (1 - theirs) / 8e3))


def errors_against_table(res, case, n, k):
    rows = PUBLISHED.query("case == @case and n == @n and k == @k").set_index("alpha")
    tests = {"F": res.bounds_f, "t": res.bounds_t}
    return np.concatenate(
        [
            tests[name].critical_values.loc[part.index].to_numpy()
            / part[["bound_i0", "bound_i1"]].to_numpy()
            - 1
            for name, part in rows.groupby("statistic")
        ]
    )


@pytest.mark.parametrize(("case", "k"), [(1, 2), (2, 1), (3, 3), (4, 1), (5, 2)])
def test_asymptotic_bounds_match_pesaran_shin_and_smith(case, k):
    res = ce.ARDLBounds(*sample(0, 40, k), order=2, case=case).fit(bounds="asymptotic")
    errors = np.abs(errors_against_table(res, case, "asymptotic", k))
    assert np.median(errors) < 0.015
    assert errors.max() < 0.05


@pytest.mark.parametrize(("case", "n", "k"), [(2, 30, 3), (3, 50, 1), (5, 80, 5)])
def test_small_sample_bounds_match_narayan(case, n, k):
    res = ce.ARDLBounds(*sample(0, n + 1, k), order=(1, *[0] * k), case=case).fit(draws=40_000)
    assert np.median(np.abs(errors_against_table(res, case, str(n), k))) < 0.02


@pytest.fixture(scope="module")
def yields():
    return ce.datasets.load_yields()


def test_levels_form_matches_statsmodels_with_seasons_and_hold_back(yields):
    x = yields[["aaa", "tbill"]]
    ours = ce.ARDLBounds(yields["baa"], x, order=(3, 2, 0), seasonal=True, hold_back=10).fit()
    theirs = ARDL(yields["baa"], 3, x, {"aaa": 2, "tbill": 0}, seasonal=True, hold_back=10).fit()
    slopes = [name for name in ours.levels.params.index if ".L" in name]
    assert_allclose(ours.levels.params[slopes], theirs.params[slopes], rtol=1e-7)
    assert_allclose(ours.resid, theirs.resid, atol=1e-9)


def ordinary(res, **options):
    return sm.OLS(*res._regression).fit(**options)


@pytest.mark.parametrize("case", [1, 2, 3, 4, 5])
def test_summary_col_shows_statsmodels_adjusted_r_squared(yields, case):
    res = ce.ARDLBounds.from_formula("baa ~ aaa", yields[:60], order=2, case=case).fit(draws=99)
    expected = ordinary(res).rsquared_adj
    assert res.rsquared_adj == pytest.approx(expected)
    assert f"R-squared Adj. {expected:.4f}" in summary_col([res]).as_text()


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({"cov_type": "robust"}, {"cov_type": "HC1"}),
        (
            {"cov_type": "hac", "hac_lags": 5},
            {"cov_type": "HAC", "cov_kwds": {"maxlags": 5, "use_correction": True}},
        ),
    ],
)
def test_robust_errors_match_statsmodels_and_leave_the_bounds_alone(yields, ours, theirs):
    model = ce.ARDLBounds.from_formula("baa ~ aaa + tbill", yields, order=2)
    res, plain = model.fit(draws=99, **ours), model.fit(draws=99)
    assert_allclose(res.bse, ordinary(res, **theirs).bse, rtol=1e-7)
    assert not np.allclose(res.long_run["std_error"], plain.long_run["std_error"])
    assert (res.bounds_f.stat, res.bounds_t.stat) == (plain.bounds_f.stat, plain.bounds_t.stat)
    assert "classical covariance" in res.summary().tables[1].notes


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_diagnostics_match_statsmodels(yields):
    res = ce.ARDLBounds.from_formula("baa ~ aaa + tbill", yields, order=(2, 1, 0)).fit()
    ols, tests = ordinary(res), res.diagnose(lags=6, robust=False)
    exog, fitted = ols.model.exog, ols.fittedvalues.to_numpy()
    larger = sm.OLS(ols.model.endog, np.column_stack([exog, fitted**2, fitted**3])).fit()
    reset = res.nobs * (1 - larger.ssr / ols.ssr)
    theirs = {
        "serial_correlation": diagnostic.acorr_breusch_godfrey(ols, 6)[:2],
        "heteroskedasticity": diagnostic.het_breuschpagan(ols.resid, exog)[:2],
        "normality": sm.stats.jarque_bera(ols.resid)[:2],
        "reset": (reset, chi2.sf(reset, 2)),
    }
    for name, (stat, pvalue) in theirs.items():
        assert (tests[name].stat, tests[name].pvalue) == pytest.approx((stat, pvalue), rel=1e-6)
    assert res.rsquared == pytest.approx(ols.rsquared)

    added = np.column_stack([fitted**2, fitted**3])
    scores = sm.OLS(added, exog).fit().resid * ols.resid.to_numpy()[:, None]
    wooldridge = res.nobs - sm.OLS(np.ones(res.nobs), scores).fit().ssr
    assert res.diagnostics["reset"].stat == pytest.approx(wooldridge)


def test_cusum_matches_strucchange(yields):
    # R strucchange 1.5: sctest(efp(dy ~ baa.L1 + aaa.L1 + D.aaa.L0, type = "Rec-CUSUM"))
    res = ce.ARDLBounds.from_formula("baa ~ aaa", yields.loc[:"1990"], order=1).fit()
    test = res.diagnostics["cusum"]
    assert (test.stat, test.pvalue) == pytest.approx((1.4293044, 0.0005399), abs=1e-7)
    assert list(test.critical_values.values()) == pytest.approx([0.850, 0.948, 1.143], abs=5e-4)


def test_lin_and_suns_monthly_models(data_dir):
    rates = pd.read_csv(data_dir / "us_rates_monthly.csv", index_col=0, parse_dates=True)
    rates = rates.loc["1953-05":"2003-09"]
    aaa, baa = ((rates[name] - rates["gs10"]).rename(name) for name in ("aaa", "baa"))
    controls = pd.DataFrame({"tb3m": rates["tb3ms"], "term": rates["gs10"] - rates["tb3ms"]})
    split = ce.cointegration.idiosyncratic_spread(
        baa, aaa, controls=controls["tb3m"], order=(6, 1, 5)
    )
    assert split.theta == pytest.approx(1.109, abs=5e-4)
    given = ce.cointegration.idiosyncratic_spread(baa, aaa, 1.26).series
    for res, printed in [
        (ce.ARDLBounds(aaa, controls["tb3m"], order=3).fit(), (-0.0357, 0.0102)),
        (split.ardl, (-0.0689, 0.0115)),
        (ce.ARDLBounds(given, controls, order=3).fit(), (-0.0609, 0.0143)),
    ]:
        assert (res.adjustment, res.adjustment_std_error) == pytest.approx(printed, abs=5e-5)
