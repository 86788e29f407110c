"""Covariances, test statistics and date intervals."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter

import creditecon as ce
from creditecon.breaks._coefficients import estimate
from creditecon.breaks.wald import _intervals
from tests.breaks import oracle

OPTIONS = [
    {"cov_type": "unadjusted", "regime_variances": False},
    {"cov_type": "unadjusted", "regime_variances": True},
    {"cov_type": "robust", "regime_variances": False},
    {"cov_type": "robust", "regime_variances": True},
    {"cov_type": "hac", "regime_variances": False, "prewhiten": True},
    {"cov_type": "hac", "regime_variances": True, "prewhiten": True},
    {"cov_type": "hac", "regime_variances": True, "prewhiten": False},
    {"cov_type": "hac", "regime_variances": True, "prewhiten": True, "bandwidth": 60.0},
]
MBREAKS = {"cov_type": "hac", "regime_variances": True, "prewhiten": True, "bandwidth": "mbreaks"}


def data(seed=0, n=140):
    rng = np.random.default_rng(seed)
    e, *x = lfilter([1], [1, -0.5], rng.standard_normal((4, n)))
    x = np.transpose(x) + np.array([3, -1, 2])
    return x[:, 0] * (1 + (np.arange(n) >= 50)) + e * np.linspace(0.5, 1.5, n), x[:, :2], x[:, 2]


def statistics(res):
    tests = [*res.sup_f.values(), *res.sequential.values(), res.ave_f, res.exp_f, res.wdmax()]
    tests.append(res.chow(positions=[40, 90]))
    return [*(t.stat for t in tests), *(t.pvalue for t in tests), *np.ravel(res._date_bounds(0.05))]


@pytest.mark.parametrize("options", [*OPTIONS, MBREAKS], ids=str)
def test_pure_change_equals_the_plain_formulas(options):
    y, x, _ = data()
    z, model = sm.add_constant(x), ce.BaiPerron(y, x)
    for k in (1, 3):
        res = model.fit(k, bootstrap=0, **options)
        coef = oracle.least_squares(y, oracle.design(z, None, res.breakpoints))[0]
        cov = oracle.pure_cov(y, z, res.breakpoints, **options)
        assert_allclose(res.params, coef, rtol=1e-9)
        assert_allclose(res.cov, cov, rtol=1e-6, atol=1e-12)
        assert res.sup_f[k].stat == pytest.approx(
            oracle.sup_f(coef, cov, len(y), 3, 0, k), rel=1e-6
        )


def test_partial_change_with_robust_errors_equals_statsmodels():
    y, x, w = data()
    res = ce.BaiPerron(y, x, fixed=w).fit(2, cov_type="robust", bootstrap=0)
    peer = sm.OLS(y, oracle.design(sm.add_constant(x), w, res.breakpoints)).fit(cov_type="HC0")
    assert_allclose(res.params, peer.params, rtol=1e-9)
    assert_allclose(res.cov, peer.cov_params(), rtol=1e-7, atol=1e-12)
    assert_allclose(res.fittedvalues, peer.fittedvalues, rtol=1e-9)
    assert res.rsquared == pytest.approx(peer.rsquared)
    expected = oracle.sup_f(peer.params, peer.cov_params(), len(y), 3, 1, 2)
    assert res.sup_f[2].stat == pytest.approx(expected)


def test_without_the_guard_a_dummy_for_two_rows_has_statsmodels_error_and_a_caution():
    y, x, _ = data()
    dummy = 1.0 * np.isin(np.arange(len(y)), [30, 31])[:, None]
    model, options = ce.BaiPerron(y, x, fixed=dummy), {"cov_type": "robust", "bootstrap": 0}
    guarded, res = model.fit(1, **options), model.fit(1, few_row_guard=False, **options)
    peer = sm.OLS(y, oracle.design(sm.add_constant(x), dummy, res.breakpoints)).fit(cov_type="HC0")
    assert_allclose(res.bse, peer.bse, rtol=1e-7)
    assert_allclose(res.pvalues, peer.pvalues, atol=1e-9)
    assert "few_row_guard=False leaves" in " ".join(str(res.summary()).split())
    assert guarded.bse.iloc[-1] > res.bse.iloc[-1]
    assert np.isnan(guarded.pvalues.iloc[-1])


def test_a_constant_that_does_not_break():
    y, x, w = data()
    fixed = np.column_stack([w + 50, np.full(len(y), 2.0)])
    res = ce.BaiPerron(y, x, fixed=fixed, trend="n").fit(1, cov_type="robust", bootstrap=0)
    peer = sm.OLS(y, oracle.design(x, fixed, res.breakpoints)).fit(cov_type="HC0")
    assert_allclose(res.params, peer.params, rtol=1e-8)
    assert_allclose(res.bse, peer.bse, rtol=1e-8)


@settings(max_examples=16)
@given(st.integers(0, 1000), st.sampled_from(OPTIONS), st.booleans())
def test_units_levels_and_column_order_change_no_statistic(seed, options, partial):
    y, x, w = data(seed)

    def fit(y, x, w):
        model = ce.BaiPerron(y, x, fixed=w if partial else None, max_breaks=2)
        return model.fit(2, bootstrap=0 if partial else 19, **options)

    plain = fit(y, x, w)
    moved = fit(
        -1e-5 * (y + 1e3), ((x + np.array([1e8, -40])) * [1e-6, 1e6])[:, ::-1], 1e9 * (w + 1e4)
    )
    assert moved.partitions == plain.partitions
    assert_allclose(statistics(moved), statistics(plain), rtol=2e-5, atol=1e-8)
    assert_allclose(moved.tvalues.filter(like="x2"), -plain.tvalues.filter(like="x1"), rtol=2e-5)


def test_the_mbreaks_bandwidth_depends_on_units_but_copes_with_a_large_level():
    y, x, _ = data()
    plain, scaled, far = (
        ce.BaiPerron(y, z).fit(1, bandwidth="mbreaks", bootstrap=0).sup_f[1].stat
        for z in (x, x * [1, 1e3], x + np.array([1e8, 0]))
    )
    assert abs(scaled / plain - 1) > 1e-4
    assert far == pytest.approx(plain, rel=0.2)


@pytest.mark.parametrize("floor", [0.0, 0.25])
@pytest.mark.parametrize("options", OPTIONS[:6], ids=str)
def test_a_rate_at_its_floor(floor, options):
    y, x, _ = data()
    x[95:, 1], y[100:] = floor, y[100:] + 30
    with pytest.warns(ce.CrediteconWarning, match=r"x2 \(regime 2\)"):
        res = ce.BaiPerron(y, x).fit(1, bootstrap=19, **options)
    assert res.breakpoints == (100,)
    # Away from zero, the floor cannot be told from the constant.
    lost = [False, False, False, floor != 0, False, True]
    assert res.params.isna().tolist() == res.bse.isna().tolist() == lost
    peer = sm.OLS(y[100:], sm.add_constant(x[100:, 0])).fit()
    assert res.params["x1 (regime 2)"] == pytest.approx(peer.params[1])
    assert_allclose(res.resid[100:], peer.resid, atol=1e-10)
    assert np.isfinite(statistics(res)).all() and res.udmax.rejects()
    assert res.break_conf_int().loc[1, ["lower", "upper"]].tolist() == [99, 101]


def test_a_fixed_dummy_that_coincides_with_a_break():
    y, _, _ = data()
    dummy = 1.0 * (np.arange(len(y)) >= 70)
    model = ce.BaiPerron(y, fixed=dummy)
    with pytest.raises(ce.InputError, match="identified"):
        model.fit(0, bootstrap=0).chow(positions=70)
    tests = model.fit(0, bootstrap=0)._tests
    estimates = estimate(tests.sample, y, (70,), tests.cov)
    assert estimates.identified.tolist() == [False, True, False]  # dummy, before, after
    assert estimates.values[1] == pytest.approx(y[:70].mean())


def test_impulse_dummies_do_not_fake_a_break():
    rng = np.random.default_rng(0)
    y, dummy = rng.standard_normal(100), np.isin(np.arange(100), [3, 96]) * 1.0
    for cov_type in ("robust", "hac"):
        res = ce.BaiPerron(y, dummy, max_breaks=1).fit(1, cov_type=cov_type, bootstrap=0)
        assert res.sup_f[1].stat < 15
        assert (res.regime_bse["x"] > 0.7).all()


@pytest.mark.parametrize("cov_type", ["unadjusted", "robust", "hac"])
def test_steps_without_noise(cov_type):
    y = np.repeat([0.1, 0.7, 0.3], [30, 45, 25])
    with pytest.warns(ce.CrediteconWarning, match="fitted exactly"):
        res = ce.BaiPerron(y).fit("bic", cov_type=cov_type, bootstrap=19)
    assert res.breakpoints == (30, 75) and res.udmax.rejects() and 2 not in res.sequential
    assert_allclose(res.params, [0.1, 0.7, 0.3])
    assert (res.break_conf_int().eval("upper - lower") <= 2).all()


def test_chow_is_the_textbook_f_test():
    y, x, w = data()
    res = ce.BaiPerron(y, x, fixed=w).fit(0, cov_type="unadjusted", bootstrap=0)
    z = sm.add_constant(x)
    free, tied = (sm.OLS(y, oracle.design(z, w, dates)).fit() for dates in ((10, 110), ()))
    test = res.chow(positions=[110, 10])
    assert (test.stat, test.pvalue) == pytest.approx(free.compare_f_test(tied)[:2])
    assert test.critical_values[0.05] == pytest.approx(stats.f.isf(0.05, 6, 130))


def test_a_robust_f_sequence_peaks_at_sup_f():
    y, x, _ = data()
    res, plain = (ce.BaiPerron(y, x).fit(1, cov_type=c, bootstrap=0) for c in ("hac", "unadjusted"))
    assert res.f_sequence.idxmax() == res.break_dates[0]
    assert_allclose(res.f_sequence, plain.f_sequence * res.sup_f[1].stat / plain.sup_f[1].stat)
    assert res.ave_f.stat == pytest.approx(res.f_sequence.mean())
    assert res.exp_f.stat == pytest.approx(np.log(np.exp(res.f_sequence / 2).mean()))


def test_repartition_keeps_regimes_long_enough():
    y = np.random.default_rng(0).normal(0, 0.1, 100) + (np.arange(100) >= 50)
    tests = ce.BaiPerron(y).fit(0, bootstrap=0)._tests
    assert tests.repartition((30, 70))[0] == 50
    assert tests.repartition((30, 70))[1] >= 65


def test_symmetric_date_law_has_its_known_quantiles():
    side = _intervals.Side(signal=1.0, noise=1.0)
    assert _intervals.bounds(0, side, side, 0.05) == pytest.approx((-11.03, 11.03), abs=0.01)
    assert _intervals.bounds(0, side, side, 0.10) == pytest.approx((-7.69, 7.69), abs=0.01)


def test_date_intervals_cover_when_the_variance_changes_too():
    rng, after = np.random.default_rng(0), np.arange(400) >= 200
    covered = []
    for _ in range(150):
        y = 0.9 * after + rng.standard_normal(400) * np.where(after, 1.5, 0.6)
        res = ce.BaiPerron(y, max_breaks=1).fit(1, cov_type="robust", bootstrap=0)
        lower, upper = res._date_bounds(0.10)[0]
        covered.append(np.floor(lower) <= 200 <= np.ceil(upper))
    assert 0.83 < np.mean(covered) < 0.98
