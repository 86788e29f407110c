"""The table of limit laws."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import creditecon as ce
from creditecon.breaks import _limits, _simulate_limits

FIELDS = {"name": "F", "null_hypothesis": "no break", "method": "table"}


def law(test, trim, k, level, q):
    if test == "supF":
        return _limits.sup_f(q, trim, k)
    if test == "supF_next":
        return _limits.one_break("sup", q, trim, k + 1)
    return _limits.double_max(q, trim, k, level if test == "WDmax" else None)


@pytest.mark.parametrize("test", ["supF", "supF_next", "UDmax", "WDmax"])
def test_critical_values_agree_with_bai_and_perrons(test):
    table = pd.read_csv(Path(__file__).parent / "expected" / "critical_values.csv")
    printed = table[table["test"] == test].melt(["test", "trim", "k", "level"], var_name="q")
    errors = [
        abs(law(*row[:4], int(row.q)).critical_value(row.level) / row.value - 1)
        for row in printed.itertuples(index=False)
    ]
    assert np.median(errors) < 0.015
    assert np.quantile(errors, 0.99) < 0.05


@pytest.mark.parametrize("q", [1, 7, 20])
@pytest.mark.parametrize("k", [3, 5, 6, 12, 19])
def test_with_no_room_to_move_the_law_is_chi_squared(q, k):
    exact = stats.chi2.isf([0.5, 0.1, 0.05], k * q) / k
    found = [_limits.sup_f(q, 1 / (k + 1), k).critical_value(a) for a in (0.5, 0.1, 0.05)]
    assert_allclose(found, exact, rtol=0.015)


def test_the_simulation_finds_the_same_optimum_as_the_estimator():
    draws = _simulate_limits.draw_sup_f(np.array([1]), np.array([150]), np.random.default_rng(0), 1)
    steps = np.random.default_rng(0).standard_normal(1000, dtype=np.float32)
    ssr = ce.BaiPerron(steps).fit(0, cov_type="unadjusted", bootstrap=0).ssr_path.to_numpy()
    assert_allclose(draws[0, 0, 0, :5], (ssr[0] - ssr[1:]) / np.arange(1, 6), rtol=1e-4)


def test_interpolation_agrees_with_fresh_draws_between_the_grid_points():
    q, trim, rng = 7, 0.16, np.random.default_rng(1)
    draws = _simulate_limits.draw_sup_f(np.array([q]), np.array([160]), rng, 1000)[:, 0, 0, :5]
    medians = [_limits.sup_f(q, trim, k).critical_value(0.5) for k in range(1, 6)]
    assert_allclose(np.median(draws, axis=0), medians, rtol=0.03)
    double = _limits.double_max(q, trim, 5).critical_value(0.5)
    assert np.median(draws.max(axis=1)) == pytest.approx(double, rel=0.03)


@given(st.integers(1, 20), st.floats(0.05, 0.25), st.integers(1, 19), st.floats(0.01, 0.10))
def test_every_law_is_usable_and_its_pvalues_invert_its_critical_values(q, trim, k, alpha):
    k = min(k, int(1 / trim) - 1)
    laws = [law(test, trim, k, alpha, q) for test in ("supF", "UDmax", "WDmax")]
    laws += [_limits.one_break(kind, q, trim) for kind in ("ave", "exp")]
    for each in (*laws, _limits.one_break("sup", q, trim, k)):
        assert (np.diff(each.quantiles) > 0).all()
        test = each.test(each.critical_value(alpha), **FIELDS)
        assert test.pvalue == pytest.approx(alpha) and test.pvalue_bound is None
    sup_f, udmax, wdmax = (each.critical_value(alpha) for each in laws[:3])
    assert sup_f <= udmax <= wdmax * 1.001


def test_a_pvalue_past_the_table_is_a_bound():
    large, small = (_limits.double_max(3, 0.15, 5).test(stat, **FIELDS) for stat in (500, 0))
    assert (large.pvalue, large.pvalue_bound, large.rejects()) == (0.001, "<", True)
    assert (small.pvalue, small.pvalue_bound, small.rejects()) == (0.999, ">", False)
    assert str(large).endswith("p < 0.001")
