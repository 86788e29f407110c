"""The likelihood-ratio tests and date intervals. Simulated data are synthetic."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.datasets import nile
from statsmodels.regression.linear_model import OLS

import creditecon as ce
from creditecon.breaks.lr._errors import ErrorModel, _local_weights, block_length
from tests.breaks.lr import oracle
from tests.breaks.oracle import best_partition, design
from tests.breaks.test_bootstrap import autoregression

pytestmark = pytest.mark.filterwarnings("ignore:The trim holds")
QUICK = {"tests": "lr", "bootstrap": 19}


def step(n, *dates):
    return 1.0 * (np.digitize(np.arange(n), dates) % 2)


@pytest.mark.parametrize(("order", "partial"), [(1, False), (3, False), (2, True)])
def test_the_statistics_match_dense_gls(order, partial):
    rng = np.random.default_rng(order)
    x, w = rng.standard_normal((2, 40))
    y = 5 + x + autoregression(rng, 40, 0.5) * np.linspace(1, 3, 40) + 2 * step(40, 25)
    sample = ce.BaiPerron(y, x + 3, fixed=w if partial else None, trim=0.2)._sample
    errors = ErrorModel.of(sample, y, (), order, True)
    z, fixed, weights = sample.z.T, w[:, None] if partial else None, errors.weights
    weighted = y * weights, z * weights[:, None], fixed * weights[:, None] if partial else None
    expected = []
    for k in (1, 2):
        dates = best_partition(*weighted, 8, k)[1]
        sums = [oracle.innovation_ssr(y, z, fixed, at, weights, order) for at in ((), dates)]
        expected.append((40 - 2 * (k + 1) - partial) / k * np.log(sums[0] / sums[1]))
    assert_allclose(errors.sup_lr(2, sample, y[None])[0], expected, rtol=1e-7)


def test_with_no_weights_or_lags_it_is_statsmodels_likelihood_ratio():
    y, x = np.random.default_rng(0).standard_normal((2, 80))
    model = ce.BaiPerron(y, x)
    errors = ErrorModel(np.zeros(0), np.ones(80), 0, y)
    dates = model.fit(1, bootstrap=0).breakpoints
    fits = [OLS(y, design(model._sample.z.T, None, at)).fit() for at in (dates, ())]
    expected = fits[0].compare_lr_test(fits[1])[0] * 76 / 80
    assert errors.sup_lr(1, model._sample, y[None])[0, 0] == pytest.approx(expected)


def test_the_weights_match_their_definition():
    innovations = np.random.default_rng(0).standard_normal(200) * np.repeat([1, 0.01], 100)
    assert_allclose(_local_weights(innovations), oracle.local_weights(innovations))


def test_blocks_are_longer_where_a_slope_wanders():
    rng, lengths = np.random.default_rng(0), []
    for _ in range(100):
        x, slope = autoregression(rng, 200, 0.5), autoregression(rng, 200, 0.7)
        noise = rng.standard_normal(200)
        sample = ce.BaiPerron(noise, x)._sample
        lengths.append([block_length(sample, errors) for errors in (noise, noise + x * slope)])
    steady, wandering = np.transpose(lengths)
    assert set(steady) | set(wandering) == {10, 20}
    assert np.mean(steady == 20) < 0.2 and np.mean(wandering == 20) > 0.9


@given(st.integers(0, 1000), st.sampled_from([1e-6, -3.0, 1e6]), st.booleans())
def test_units_and_levels_change_nothing(seed, scale, partial):
    y, x, w = np.random.default_rng(seed).standard_normal((3, 60))
    y += 3 * step(60, 30)
    fits = [
        ce.BaiPerron(a, b, fixed=w if partial else None, max_breaks=2).fit(**QUICK)
        for a, b in ((y, x), (scale * (y + 2 * x + 100), (x - 50) / scale))
    ]
    assert fits[0].lr.partitions == fits[1].lr.partitions
    for count, test in fits[0].lr.sequential.items():
        assert fits[1].lr.sequential[count].stat == pytest.approx(test.stat, rel=1e-6)
        assert fits[1].lr.sequential[count].pvalue == test.pvalue
    pd.testing.assert_frame_equal(*(fit.break_conf_int() for fit in fits))


def test_size_power_and_coverage_with_two_regressors():
    rng, rows = np.random.default_rng(1), []
    for seed in range(150):
        errors, *x = (autoregression(rng, 100, 0.5) for _ in range(3))
        stable, broken = (
            ce.BaiPerron(y, np.transpose(x), max_breaks=1).fit(tests="lr", bootstrap=59, seed=seed)
            for y in (errors, errors + 2 * step(100, 50))
        )
        ends = broken.break_conf_int()
        covers = ((ends["lower"] <= 50) & (ends["upper"] >= 50)).mean()
        rows.append([stable.n_breaks, broken.n_breaks, covers])
    size, power, coverage = np.nanmean(rows, axis=0)
    assert 0.01 <= size <= 0.10 and power > 0.68 and coverage > 0.90


@pytest.mark.parametrize("size", [8, 1e6])
@pytest.mark.parametrize("dates", [(50,), (33, 66)])
@pytest.mark.parametrize("kind", ["mean", "partial", "lag"])
def test_very_large_changes_are_found(kind, dates, size):
    rng = np.random.default_rng(2)
    y, w = autoregression(rng, 101, 0.3), autoregression(rng, 100, 0.9)
    y[1:] += size * step(100, *dates)
    options = {"partial": {"fixed": w}, "lag": {"x": y[:-1]}}.get(kind, {})
    res = ce.BaiPerron(y[1:], **options, max_breaks=3).fit(**QUICK)
    assert set(dates) <= set(res.breakpoints)


def test_the_nile_and_the_default_yields():
    flow = nile.load_pandas().data.astype({"year": int}).set_index("year")["volume"]
    assert ce.BaiPerron(flow).fit().break_dates.tolist() == [1898]
    changes = ce.datasets.load_yields().diff().dropna()
    res = ce.BaiPerron.from_formula("baa ~ aaa + tbill", changes).fit(bootstrap=99)
    assert res.rule == "lr" and res.n_breaks == 1 and not res.udmax.rejects()
    text = " ".join(str(res.summary()).split())
    assert "least-squares dates are 2008-09" in text and "Weighted dates" in text
    assert "published statistics" in text and "creditecon's own" in text


@pytest.fixture(scope="module")
def model():
    rng = np.random.default_rng(3)
    return ce.BaiPerron(rng.standard_normal(120) * np.linspace(1, 2, 120) + 3 * step(120, 70))


def test_each_family_gives_the_same_numbers_alone(model):
    both, lr, wald = (model.fit(tests=tests, bootstrap=39) for tests in ("both", "lr", "wald"))
    assert both.lr.udmax.critical_values[0.05] == lr.lr.udmax.critical_values[0.05]
    assert both.udmax.critical_values[0.05] == wald.udmax.critical_values[0.05]
    assert (both.rule, lr.rule, wald.rule) == ("lr", "lr", "sequential")
    assert wald.lr is None and lr.udmax is None and not lr.sup_f
    assert len(lr.summary().tables) == len(wald.summary().tables) == 4
    assert lr.plot_f().lines
    assert model.fit(bootstrap=0).rule == "sequential"


def test_without_weights_the_dates_are_the_least_squares_ones(model):
    res = model.fit(weighted=False, **QUICK)
    assert res.lr.partitions == res.partitions != model.fit(**QUICK).lr.partitions


def test_the_interval_follows_the_rule_that_chose_the_dates(model):
    auto, given = model.fit(**QUICK), model.fit(1, bootstrap=0)
    assert auto.breakpoints == given.breakpoints
    pd.testing.assert_frame_equal(auto.break_conf_int(), given.break_conf_int(method="lr"))
    pd.testing.assert_frame_equal(auto.break_conf_int(method="bai"), given.break_conf_int())
    wide, narrow = (auto.break_conf_int(alpha).loc[1] for alpha in (1e-4, 0.5))
    assert wide["upper"] - wide["lower"] > narrow["upper"] - narrow["lower"]


def test_a_long_sample_gets_an_interval_and_tests_on_request():
    y = np.random.default_rng(4).standard_normal(3000) + 0.5 * step(3000, 2000)
    ends = ce.BaiPerron(y).fit(1).break_conf_int(method="lr").loc[1]
    assert 1800 < ends["lower"] <= 2000 <= ends["upper"] < 2200
    assert "999" in ce.BaiPerron(y, max_breaks=1).fit(tests="lr").lr.udmax.method


def test_a_break_beyond_the_trim_is_flagged_and_its_interval_reaches_it():
    y = np.random.default_rng(5).standard_normal(200) + 2.5 * step(200, 180)
    with pytest.warns(ce.CrediteconWarning, match="at the edge.*may lie beyond"):
        res = ce.BaiPerron(y).fit(1, bootstrap=0)
    assert 160 < res.breakpoints[0] <= 170
    assert res.break_conf_int(method="lr").loc[1, "upper"] >= 180


def test_no_break_names_the_span_searched():
    index = pd.period_range("2000-01", periods=100, freq="M")
    y = pd.Series(np.random.default_rng(6).standard_normal(100), index)
    assert "No break from 2001-03 to 2007-01" in ce.BaiPerron(y).fit(0).summary().tables[0].notes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tests": "lr", "bootstrap": 0}, "no asymptotic p-values"),
        ({"n_breaks": "lr", "tests": "wald"}, "leaves out"),
        ({"n_breaks": "sequential", "tests": "lr"}, "leaves out"),
        ({"tests": "lm"}, "tests must be one of"),
        ({"bootstrap": 5}, "no test can reject"),
    ],
)
def test_options_that_contradict_each_other_are_refused(model, options, message):
    with pytest.raises(ce.InputError, match=message):
        model.fit(**options)


@pytest.mark.parametrize("cov_type", ["hac", "robust"])
def test_a_dummy_for_one_period_gets_no_pvalue(cov_type):
    y = np.random.default_rng(7).standard_normal(120)
    dummy = pd.Series(1.0 * (np.arange(120) == 40), name="crash")
    res = ce.BaiPerron(y, fixed=dummy).fit(1, cov_type=cov_type, bootstrap=0)
    assert res.pvalues.isna().tolist() == [False, False, True]
    assert res.bse["crash"] > 0.8 and "crash" in res.summary().tables[1].notes
