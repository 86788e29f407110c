"""Many bootstrap responses at once must give what each gives alone."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import creditecon as ce
from creditecon._stats.break_dates.moments import Moments
from creditecon._stats.break_dates.search import search
from creditecon.breaks.wald._covariance import Covariance

N = 150


def regressors(kind):
    y, x, w, v = np.random.default_rng(0).standard_normal((4, N))
    options = {
        "pure": {"x": 1e4 + x.cumsum()},
        "partial": {"x": x + 50, "fixed": np.column_stack([w, v.cumsum()])},
        "fixed constant": {"x": x + 1, "fixed": np.ones(N), "trend": "n"},
        "fixed step": {"fixed": 1.0 * (np.arange(N) >= 22)},
        "resting": {"x": x * (np.arange(N) < 100), "fixed": w},
    }[kind]
    return ce.BaiPerron(y, **options)._sample


@pytest.mark.parametrize("kind", ["pure", "partial", "fixed constant", "fixed step", "resting"])
def test_searches_and_statistics(kind):
    sample, ys = regressors(kind), np.random.default_rng(1).standard_normal((12, N))
    assert (Moments.of(sample, ys) is None) == (kind == "resting")
    together, alone = search(sample, ys, 4, 50), [search(sample, y[None], 4, 50) for y in ys]
    assert_allclose(together.ssr, [one.ssr[0] for one in alone], rtol=1e-10)
    assert_array_equal(together.edges, [one.edges[0] for one in alone])
    for options in [
        ("hac", None, True, "auto"),
        ("hac", None, False, 3),
        ("robust", None, True, 0),
    ]:
        cov = Covariance.checked(*options)
        each = [
            cov.f_statistics(sample, y[None], f.edges, f.ssr)[0]
            for y, f in zip(ys, alone, strict=True)
        ]
        assert_allclose(cov.f_statistics(sample, ys, together.edges, together.ssr), each, rtol=1e-7)


@given(st.integers(40, 130), st.sampled_from([0.05, 0.1, 0.2, 0.25]), st.integers(0, 1000))
def test_running_sums_find_what_rotations_find_at_any_length_and_trim(n, trim, seed):
    ys = np.random.default_rng(seed).standard_normal((8, n))
    model = ce.BaiPerron(ys[0], trim=trim)
    sample, most = model._sample, model.max_breaks
    ssr, edges, one_break = Moments.of(sample, ys).search(ys, most, rough=False)
    alone = [search(sample, y[None], most) for y in ys]
    assert_allclose(ssr, [one.ssr[0] for one in alone], rtol=1e-10)
    assert_allclose(one_break, [one.one_break[0] for one in alone], rtol=1e-10)
    assert_array_equal(edges, [one.edges[0] for one in alone])


def test_responses_that_breaks_fit_almost_exactly_keep_their_digits():
    sample = regressors("pure")
    ys = 1e-7 * np.random.default_rng(2).standard_normal((8, N)) + np.repeat([0, 1, 0], 50)
    alone = [search(sample, y[None], 4).ssr[0] for y in ys]
    assert_allclose(search(sample, ys, 4).ssr, alone, rtol=1e-9)
