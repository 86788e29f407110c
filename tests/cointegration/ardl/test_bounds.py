"""The simulated bounds, the bootstrap and the verdict."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import creditecon as ce
from creditecon.cointegration._regressor_model import rebuild
from creditecon.cointegration.ardl.bounds import _simulation as _bounds_simulation
from creditecon.cointegration.ardl.bounds._bootstrap import null_model
from creditecon.cointegration.ardl.bounds._simulation import Procedure
from creditecon.cointegration.ardl.bounds._tests import joint_verdict
from tests.cointegration.ardl import oracle as oracle
from tests.cointegration.ardl.oracle import sample


@given(
    seed=st.integers(0, 999),
    order=st.tuples(st.integers(1, 3), st.integers(0, 2), st.integers(0, 3)),
    case=st.integers(1, 5),
    ic=st.sampled_from([None, "aic", "bic"]),
    held=st.booleans(),
)
def test_simulated_statistics_repeat_the_whole_procedure(seed, order, case, ic, held):
    y, x = sample(seed, 50, speed=0.2)
    fixed = (np.arange(50) > 20)[:, None] * 1.0
    start = 5 if held else max(order)
    procedure = Procedure(case, order, ic, start, start if held else 1, fixed)
    if ic is not None:
        order = oracle.ranking(y, x, order, ic, start, case, fixed)[0][1]
    expected = oracle.statistics(y, x, order, start if held else max(order), case, fixed)
    levels = np.ascontiguousarray(np.column_stack([y, x]).T[None])
    for paths, cumulate in [(levels, 0), (np.diff(levels, prepend=0), 3)]:
        ours = procedure.statistics(paths, procedure.unlagged(), cumulate=cumulate)
        assert_allclose(np.abs(ours[0]), expected, rtol=1e-6)


def upper(rows, **options):
    res = ce.ARDLBounds(*sample(0, rows, 1), **options).fit(draws=4000)
    return res.bounds_f.critical_values.loc[0.05, "i1"]


def test_bounds_allow_for_small_samples_the_search_and_a_step():
    assert upper(25, order=1) > 1.08 * upper(300, order=1)
    assert upper(50, max_lags=4) > 1.08 * upper(50, order=1)
    assert upper(300, order=1, fixed=np.arange(300) > 150) > 1.08 * upper(300, order=1)


def test_the_lower_bound_is_the_published_one_after_a_search():
    f = ce.ARDLBounds(*sample(0, 600), max_lags=2).fit().bounds_f
    assert f.critical_values.loc[0.05, "i0"] == pytest.approx(3.79, rel=0.04)


def test_a_long_sample_keeps_its_steps_and_not_its_seasons():
    rows = np.arange(9_001)
    extra = np.column_stack([rows > 3000, rows % 5 == 0, rows == 70]) - np.array([0, 0.2, 0])
    short = Procedure(3, (1, 1), None, 1, 1, extra).shortened()
    assert short.extra.shape == (2_001, 1)
    assert abs(np.corrcoef(short.extra[:, 0], np.arange(2_001) > 667)[0, 1]) > 0.99


def test_the_upper_bound_holds_its_size_after_a_search():
    res = ce.ARDLBounds(*sample(0, 100, 3)).fit()
    procedure = res._request.procedure  # the test above shows that it repeats the estimator
    changes = np.random.default_rng(1).standard_normal((2000, 4, 100))
    for impact in (0.0, 0.1, 0.3, 1.0):
        f = procedure.statistics(changes, procedure.unlagged(), 1, 4, impact)[:, 0]
        assert 0.025 <= np.mean(f > res.bounds_f.critical_values.loc[0.05, "i1"]) <= 0.08
        assert np.mean(f > 4.35) > 0.12  # the published bound


def test_the_bootstrap_holds_its_size_when_the_variance_falls():
    scale, rejected = np.where(np.arange(150) < 50, 3.0, 1.0)[:, None], []
    for seed in range(150):
        z = (np.random.default_rng(seed).standard_normal((150, 2)) * scale).cumsum(axis=0)
        f = ce.ARDLBounds(z[:, 0], z[:, 1], order=1).fit(bootstrap=39, draws=999).bounds_f
        rejected.append((f.rejects(), f.pvalue_i1 <= 0.05))
    bootstrap, bound = np.mean(rejected, axis=0)
    assert 0.015 <= bootstrap <= 0.095
    assert bound > 0.15


@pytest.mark.parametrize(("root", "near"), [(0.3, "i0"), (1.0, "i1")])
def test_the_bootstrap_finds_the_bound_that_fits_the_regressors(root, near):
    f = (
        ce.ARDLBounds(*sample(1, 500, 3, root=root), order=1)
        .fit(bootstrap=1999, draws=2000)
        .bounds_f
    )
    distances = (f.critical_values.loc[0.05] - f.bootstrap.critical_values[0.05]).abs()
    assert distances.idxmin() == near
    assert distances[near] < 0.4


def test_the_bootstrap_model_recovers_the_short_run_and_imposes_the_null():
    e = np.random.default_rng(2).standard_normal((4000, 3))
    dx = lfilter([1], [1, -0.5], e[:, 1]) + 0.3
    dy = lfilter([1], [1, -0.3], 0.7 * dx + e[:, 0])
    levels = np.column_stack([dy.cumsum(), dx.cumsum(), lfilter([1], [1, -0.6], e[:, 2]) + 9])
    procedure = Procedure(3, (2, 1, 1), None, 2, 2, np.empty((4000, 0)))
    signs = np.random.default_rng(3).choice([-1.0, 1.0], (1, 2, 3998))
    y, x, stationary = rebuild(levels[:2], *null_model(levels, (2, 1, 1), procedure), signs)[0]
    refit = ce.ARDLBounds(y, np.column_stack([x, stationary]), order=(2, 1, 1)).fit().params
    assert_allclose(refit[["D.y.L1", "D.x1.L0", "y.L1", "x2.L1"]], [0.3, 0.7, 0, 0], atol=0.05)
    assert np.diff(x).mean() == pytest.approx(0.3, abs=0.1)
    assert np.corrcoef(np.diff(x)[1:], np.diff(x)[:-1])[0, 1] == pytest.approx(0.5, abs=0.05)
    assert (stationary.mean(), stationary.std()) == pytest.approx((9, 1.25), abs=0.15)


def test_an_explosive_bootstrap_model_warns():
    y, x = sample(4, 100, 1)
    with pytest.warns(ce.CrediteconWarning, match="explosive"):
        ce.ARDLBounds(lfilter([1], [1, -1.08], y), x, order=2).fit(bootstrap=19)


def test_a_rejection_by_the_bounds_is_doubted_when_the_variance_falls(recwarn):
    def doubted(seed, first_scale, root, bootstrap=0):
        rng = np.random.default_rng(seed)
        shocks = rng.normal(size=(2, 200)) * np.where(np.arange(200) < 60, first_scale, 1)
        y, x = lfilter([1], [1, -root], shocks[0]), shocks[1].cumsum()
        recwarn.clear()
        result = ce.ARDLBounds(y, x, order=1).fit(bootstrap=bootstrap)
        rejects = result.bounds_f.rejects()
        said = [w for w in recwarn if "variance changes" in str(w.message)]
        assert all(w.filename == __file__ for w in said)
        assert bool(said) == ("variance changes" in " ".join(str(result.summary()).split()))
        return rejects, bool(said)

    # Two unrelated random walks: every rejection is false.
    false = [doubted(seed, 3, 1) for seed in range(30)]
    assert any(rejects for rejects, _ in false)
    assert all(rejects == said for rejects, said in false)
    assert all(doubted(seed, 1, 0.5) == (True, False) for seed in range(10))
    assert doubted(0, 3, 0.5, bootstrap=99) == (True, False)


def no_adjustment(seed):
    y, x = sample(seed, 200, 1, root=0.3)
    return y + x[:, 0].cumsum(), x


@pytest.mark.parametrize("bootstrap", [0, 99])
@pytest.mark.parametrize(
    ("draw", "verdict"),
    [
        (lambda seed: sample(seed, 200, 1, speed=0.3), "level_relationship"),
        (lambda seed: sample(seed, 200, 1), "no_relationship"),
        (lambda seed: sample(seed, 200, 1, speed=0.5, theta=0), "degenerate_no_regressors"),
        (no_adjustment, "degenerate_no_adjustment"),
    ],
)
def test_the_verdict_names_what_was_planted(draw, verdict, bootstrap):
    fits = [ce.ARDLBounds(*draw(seed), order=1).fit(bootstrap=bootstrap) for seed in range(12)]
    assert Counter(res.verdict for res in fits)[verdict] >= 9


def test_the_bootstrap_settles_an_inconclusive_verdict():
    models = (ce.ARDLBounds(*sample(seed, 100, 3, speed=0.06), order=1) for seed in range(200))
    model = next(model for model in models if model.fit().bounds_f.verdict == "inconclusive")
    res = model.fit()
    low, high = res.bounds_f.critical_values.loc[0.05]
    assert low < res.bounds_f.stat < high
    assert res.verdict == "inconclusive"
    assert "inconclusive" in res.conclusion
    assert model.fit(bootstrap=199).verdict != "inconclusive"
    assert joint_verdict("reject", "inconclusive", "reject") == "inconclusive"


def test_answers_depend_on_the_seed_and_not_on_the_workers():
    def answer(**options):
        _bounds_simulation._cache.clear()
        f = ce.ARDLBounds(*sample(5)).fit(bootstrap=299, draws=2000, **options).bounds_f
        return f.critical_values.to_dict(), f.bootstrap.critical_values

    assert answer() == answer(n_jobs=2)
    assert all(a != b for a, b in zip(answer(), answer(seed=1), strict=True))
