"""The abstract, the answers and the chart, end to end. Data that is not named is synthetic."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

import creditecon as ce
from creditecon.reporting._series.thinning import refine
from creditecon.reporting._series.words import amount, figure

N = 300
LATE = np.arange(N) >= 150  # from 1992-07


def ar(rng, root, n=N):
    return lfilter([1.0], [1.0, -root], rng.normal(size=n))


def run(make, formula="y ~ 1", **options):
    """Report on ``make(rng, x)``, where x is a random walk."""
    rng = np.random.default_rng(0)
    x = ar(rng, 1.0)
    columns = {"y": make(rng, x), "x": x, "slump": 1.0 * (np.arange(N) % 40 < 10)}
    data = pd.DataFrame(columns, pd.date_range("1980", periods=N, freq="MS"))
    return checked(ce.report(data, formula, **{"bootstrap": 99} | options))


def checked(report):
    assert 1 <= len(re.split(r"(?<=\.) (?=[A-Z])", report.abstract)) <= 4
    assert not re.search(r"\bp [=<]|ADF|KPSS|Φ|I\([012]\)|\bnan\b|\binf\b", report.abstract)
    assert report.chart.figure.axes[0].lines
    return report


def numbers(pattern, text):
    found = re.search(pattern.replace("#", r"(-?[\d,]+\.?\d*)"), text)
    assert found, text
    return [float(number.replace(",", "")) for number in found.groups()]


def answer(report, question):
    table = report.answers.data
    return table[table["Question"].str.contains(question)].iloc[0]


def test_a_step_in_white_noise_is_a_shift_and_no_unit_root():
    report = run(lambda rng, x: rng.normal(size=N) + 3 * LATE)
    sizes = numbers("shifts from # to # after 1992-06", report.abstract)
    assert sizes == pytest.approx([0, 3], abs=0.3)
    assert "less than a month" in report.abstract
    assert report.results["breaks"].breakpoints == (150,)
    assert "takes precedence" in " ".join(report.findings)
    assert report.results["tar"].long_run.loc["until 1992-06", "estimate"] < -2.5
    assert "dates as known" in report.answers.notes


def test_the_nile_shifts_after_1898():
    from statsmodels.datasets import nile

    report = checked(ce.report(nile.load_pandas().data, "volume ~ 1", bootstrap=99))
    assert report.abstract.startswith("The level of volume shifts from 1,098 to 850 after 1898.")


def test_the_real_rate_shifts_and_the_third_break_is_named(data_dir):
    data = ce.read_table(data_dir / "peers" / "real_interest_rate.csv")
    report = checked(ce.report(data, "rate ~ 1", bootstrap=199))
    assert "from 1.36 to -1.80 after 1972Q3 and to 5.64 after 1980Q3" in report.abstract
    assert "1966Q4" in report.abstract


def test_a_test_of_symmetry_that_rejects_is_not_passed_over(data_dir):
    data = ce.read_table(data_dir / "gz_ebp_monthly.csv")
    report = checked(ce.report(data, "gz_spread ~ 1", bootstrap=199))
    assert report.results["mtar"].symmetry.rejects()
    assert "no evidence that the two speeds differ" not in " ".join(report.findings)
    assert report.results["without_outliers"]["mtar"].params["rho_above"] > 0
    assert "absent just after gz_spread has risen" in answer(report, "symmetric")["Answer"]


@pytest.mark.parametrize(
    ("make", "formula", "story"),
    [
        (lambda rng, x: x, "y ~ 1", "^(No lasting level|The data cannot tell)"),
        (
            lambda rng, x: x + 3 * np.sin(np.arange(N) * np.pi / 6),
            "y ~ 1",
            "^(No|The data).*seasonal",
        ),
        (lambda rng, x: 5 + ar(rng, 0.5), "y ~ 1", r"stable level of about (4\.[789]|5\.[012])"),
        (
            lambda rng, x: ar(rng, 0.5) + np.arange(N) / 24,
            "y ~ 1",
            r"trend of \+0\.(4[7-9]|5[0-3]) a year",
        ),
        (lambda rng, x: ar(rng, 1.0), "y ~ x", "^(No long-run relation|The data cannot tell)"),
        (lambda rng, x: ar(rng, 0.5), "y ~ x", "no long-run effect of x on y|effect may be chance"),
        (lambda rng, x: x.cumsum(), "y ~ 1", "Even the changes in y"),
    ],
    ids=["walk", "seasonal walk", "stable", "trend", "two walks", "unrelated", "order two"],
)
def test_each_world_gets_its_story(make, formula, story):
    report = run(make, formula)
    assert re.search(story, report.abstract), report.abstract
    assert ("halves" in report.abstract) == bool(re.search("stable|trend", report.abstract))


def test_a_changed_slope_is_given_for_each_regime_and_allowed_for():
    report = run(lambda rng, x: (1 + 0.5 * LATE) * x + ar(rng, 0.5), "y ~ x")
    slopes = numbers(r"of # until 199\d-\d\d and # thereafter", report.abstract)
    assert slopes == pytest.approx([1, 1.5], abs=0.15)
    assert answer(report, "Which series")["Answer"] == "y"
    ardl = report.results["ardl"]
    assert ardl.long_run.loc["x", "estimate"] == pytest.approx(1.5, abs=0.15)
    assert ardl.adjustment == pytest.approx(-0.5, abs=0.15)
    assert sum("take the estimated dates as known" in text for text in report.findings) == 2
    assert {"engle_granger", "gregory_hansen", "kejriwal_perron", "ecm"} <= set(report.results)


def test_seasons_and_a_dummy_are_allowed_for_and_sized():
    season, slump = 2 * np.cos(np.arange(N) * np.pi / 6), np.arange(N) % 40 < 10
    report = run(lambda rng, x: 2 * x + season + 3 * slump + ar(rng, 0.0), "y ~ x | slump")
    assert numbers("move in y of # .more than one", report.abstract) == pytest.approx([2], abs=0.1)
    assert numbers("# higher in January than in July", report.abstract) == pytest.approx(
        [4], abs=0.7
    )
    assert numbers("# in the long run", report.abstract) == pytest.approx([3], abs=0.5)
    assert "season12" in report.results["ardl"].params
    assert "season12" in report.results["tar"].long_run.index


def test_a_mistyped_value_is_named_and_does_not_pass_for_fast_reversion():
    report = run(lambda rng, x: ar(rng, 0.85) + 60 * (np.arange(N) == 77))
    assert "outlying value at 1986-06" in report.abstract
    assert "the return is" not in report.abstract
    assert 2 <= numbers("halves in about #", report.abstract)[0] <= 7  # the truth is 4.3


@pytest.mark.parametrize(
    ("formula", "make", "column"),
    [
        ("y ~ 1", lambda rng, x: 5 + ar(rng, 0.5) + 3 * (np.arange(N) % 12 == 11), "y"),
        ("y ~ 1", lambda rng, x: x, "y"),
        ("y ~ x", lambda rng, x: x + ar(rng, 0.5) + 6 * LATE, "x"),
        ("y ~ x + lag(y, 1)", lambda rng, x: x + ar(rng, 0.5), "y"),
    ],
    ids=["seasonal level", "walk", "regressor of a shifting relation", "lagged"],
)
def test_a_value_that_is_set_aside_changes_nothing_else(formula, make, column):
    clean = run(make, formula)
    data = clean.results["data"].reindex(columns=["y", "x"])
    clean = ce.report(data, formula, bootstrap=99)
    data.loc["1986-06-01", column] = -999
    report = ce.report(data, formula, bootstrap=99)
    assert "outlying value at 1986-06 was set aside" in report.abstract
    for key, facts in {
        "integration": lambda tests: [own.order for own in tests.values()],
        "stability": lambda fit: (fit.verdict, fit.breakpoints),
        "breaks": lambda fit: (fit.nobs, fit.breakpoints),
        "kejriwal_perron": lambda fit: fit and fit.breakpoints,
    }.items():
        assert facts(report.results.get(key)) == facts(clean.results.get(key))
    for pattern in ("level of about #", "# higher in December", "ranging from # to #", "y at # in"):
        if re.search(pattern.replace("#", r"\S+"), clean.abstract):
            expected = numbers(pattern, clean.abstract)
            assert numbers(pattern, report.abstract) == pytest.approx(expected, abs=0.1)
    assert all(ax.get_ylim()[0] > -100 for ax in report.chart.figure.axes)


def test_a_large_shift_does_not_move_the_seasonal_peak():
    season = 3 * (np.arange(N) % 12 == 11)
    report = run(lambda rng, x: 0.3 * ar(rng, 0.5) + season + 200 * LATE)
    assert numbers("# higher in December", report.abstract) == pytest.approx([3], abs=0.4)


def test_a_shift_beyond_the_trim_is_not_misdated_in_silence():
    report = run(lambda rng, x: rng.normal(size=N) + 3 * (np.arange(N) >= 264))
    assert re.search("after (2001-1[12]|2002-01) fits better", report.abstract)  # truly 2001-12


def test_rises_and_falls_get_their_own_effects():
    def make(rng, x):
        steps = np.diff(x, prepend=x[0])
        return np.where(steps > 0, steps, 0.5 * steps).cumsum() + ar(rng, 0.5)

    report = run(make, "y ~ x", asymmetric="X")
    sizes = numbers("rise in y of #.*fall of 1 in x with #", report.abstract)
    assert sizes == pytest.approx([1, 0.5], abs=0.1)
    assert answer(report, "rises and falls")["p-value"] < 0.05


def test_a_long_sample_is_tested_by_the_month_and_dated_by_the_day():
    rng, days = np.random.default_rng(0), pd.bdate_range("1962", periods=13_000)
    y = 0.5 * rng.normal(size=len(days)) + 5 * (days > "1987-10-14")
    y[days == "1988-02-10"] = -9999  # mistyped, on a day that is not tested
    report = checked(ce.report(pd.DataFrame({"y": y}, days), "y ~ 1", bootstrap=39))
    assert "after 1987-10-14" in report.abstract
    assert "last value of each month" in " ".join(report.findings)
    assert len(report.results["data"]) == len(days)
    assert report.results["stability"].nobs == days.to_period("M").nunique()


def test_refined_dates_are_the_least_squares_ones():
    rng = np.random.default_rng(0)
    x = ar(rng, 1.0, 120)
    y = x * (1 + 0.3 * (np.arange(120) >= 70)) + rng.normal(size=120)

    def ssr(at):
        return sum(
            np.polyfit(x[rows], y[rows], 1, full=True)[1][0]
            for rows in np.split(np.arange(120), [at])
        )

    assert refine(y, x[:, None], (50,), 10) == (min(range(10, 111), key=ssr),)


def test_the_options_reach_the_models_and_the_call_that_reproduces_them():
    options = {"lags": 2, "case": 4, "ic": "bic", "trim": 0.2, "seasonal": 4}
    report = run(lambda rng, x: x + ar(rng, 0.5), "y ~ x", bootstrap=19, **options)
    results = report.results
    assert (results["ardl"].order, results["ardl"].case) == ((3, 3), 4)
    assert {results[key].lags for key in ("stability", "gregory_hansen", "tar", "mtar")} == {2}
    assert results["breaks"].min_size == int(0.2 * (N - 1))
    assert "season4" in results["ardl"].params
    assert "lags=2, ic='bic', case=4, trim=0.2, seasonal=4" in str(report.to_dict()["sections"][-1])


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ x", {"lags": 1, "max_lags": 4}, "not both"),
        ("y ~ x", {"lags": 200}, "at most 75"),
        ("y ~ x", {"ic": "cp"}, "ic"),
        ("y ~ x", {"trim": 0.4}, "trim"),
        ("y ~ x", {"asymmetric": ["z"]}, "not among the formula's series: x"),
        ("y ~ 1", {"asymmetric": True}, "needs a regressor"),
        ("y ~ x - 1", {"case": 3}, "removes the intercept"),
        ("y ~ x + trend", {"case": 3}, "Use case 4 or 5"),
        ("y ~ x", {"seasonal": 1}, "seasonal"),
    ],
)
def test_a_bad_option_is_refused_with_its_remedy(formula, options, message):
    with pytest.raises(ce.InputError, match=message):
        run(lambda rng, x: ar(rng, 0.5), formula, **options)


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.floats(-1e3, 1e3), st.integers(-12, 12))
def test_a_written_number_is_near_its_value_in_any_units(value, power):
    spread, value = 10.0**power, value * 10.0**power
    assert float(figure(value).replace(",", "")) == pytest.approx(value, rel=0.0051, abs=1e-300)
    assert abs(float(amount(value, spread).replace(",", "")) - value) <= 0.051 * spread
