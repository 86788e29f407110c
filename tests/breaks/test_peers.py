"""Agreement with mbreaks and strucchange."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import creditecon as ce

CASES = json.loads((Path(__file__).parent / "expected" / "peers.json").read_text())


def cases(sequence):
    chosen = [case for case in CASES if ("F_path" in case["expected"]) == sequence]
    return pytest.mark.parametrize("case", chosen, ids=lambda case: case["name"])


def build(case, request):
    spec, options = case["data"], case["options"]
    source, name = spec["dataset"].split(":")
    if source == "file":
        table = pd.read_csv(request.getfixturevalue("data_dir") / name)
    else:
        from statsmodels import datasets

        table = getattr(datasets, name).load_pandas().data
    table = table.assign(const=1.0)
    terms = [spec["y"], *spec["x"], *spec["x_fixed"]]
    data = pd.DataFrame({t: table[t] if t in table else table.eval(t) for t in terms}).dropna()
    assert len(data) == case["expected"]["nobs"]
    assert data[spec["y"]].sum() == pytest.approx(case["expected"]["y_sum"])
    return ce.BaiPerron(
        data[spec["y"]],
        data[spec["x"]],
        fixed=data[spec["x_fixed"]] if spec["x_fixed"] else None,
        trend="n",
        trim=options["trim"],
        max_breaks=options["max_breaks"],
    )


def fit(model, case, n_breaks="sequential"):
    options = case["options"]
    return model.fit(
        n_breaks,
        cov_type="hac" if options["cov"] == "hac" else "unadjusted",
        prewhiten=options.get("prewhiten", False),
        regime_variances=options.get("heterogeneous_errors", False),
        bandwidth="mbreaks",
        bootstrap=0,
    )


@cases(sequence=False)
def test_dates_criteria_and_tests(case, request):
    res, expected = fit(build(case, request), case), case["expected"]
    assert res.min_size == expected["min_segment"]
    assert res.partitions == {0: ()} | {int(m): tuple(d) for m, d in expected["breaks"].items()}
    assert res.converged and not res.unproven
    assert_allclose(res.ssr_path, expected["ssr"], rtol=1e-9)
    assert_allclose(res.criteria, pd.DataFrame(expected["criteria"]), rtol=1e-9)
    assert res.selected == expected["n_breaks"]
    assert res.sequential_breakpoints == tuple(expected["sequential_breaks"])
    assert res.breakpoints == tuple(expected["repartition_breaks"])
    assert_allclose([test.stat for test in res.sup_f.values()], expected["supF"], rtol=1e-7)
    assert res.udmax.stat == pytest.approx(expected["UDmax"], rel=1e-7)
    possible = {m: value for m, value in enumerate(expected["supF_next"]) if value is not None}
    assert {m: test.stat for m, test in res.sequential.items()} == pytest.approx(possible, rel=1e-7)


@cases(sequence=False)
@pytest.mark.parametrize("level", ["0.1", "0.05", "0.025", "0.01"])
def test_wdmax_whose_weights_are_simulated_on_both_sides(case, level, request):
    if (case["name"], level) == ("macro_inflation_ar1_hac", "0.025"):
        reason = (
            "3.9% apart: the two printed critical values are each 1.9% from ours, opposite ways"
        )
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    res = fit(build(case, request), case, 0)
    assert res.wdmax(float(level)).stat == pytest.approx(case["expected"]["WDmax"][level], rel=0.03)


@cases(sequence=False)
def test_coefficients_and_intervals(case, request):
    model = build(case, request)
    for expected in case["expected"]["fits"]:
        res = fit(model, case, expected["n_breaks"])
        assert res.breakpoints == tuple(expected["breaks"])
        for ours, key in ((res.params, "coef"), (res.bse, "se")):
            theirs = [*np.ravel(expected[key]), *expected.get(f"{key}_fixed", [])]
            assert_allclose(ours, theirs, rtol=1e-7)
        for alpha, key in ((0.05, "ci95"), (0.10, "ci90")):
            assert_allclose(res._date_bounds(alpha), expected[f"{key}_unrounded"], atol=1e-3)
            intervals, cut = res.break_conf_int(alpha), np.clip(expected[key], 1, res.nobs - 1)
            assert intervals[["lower", "upper"]].to_numpy().tolist() == cut.tolist()
            assert (intervals[["lower_cut", "upper_cut"]] == (cut != expected[key])).all(axis=None)


@cases(sequence=True)
def test_one_break_statistics(case, request):
    res, expected = fit(build(case, request), case), case["expected"]
    assert_allclose(res.f_sequence, expected["F_path"], rtol=1e-8)
    for test, key in ((res.sup_f[1], "sup_test"), (res.ave_f, "ave_test"), (res.exp_f, "exp_test")):
        assert test.stat == pytest.approx(expected[key]["statistic"], rel=1e-9)
        # strucchange approximates the laws, at the trim that whole rows give.
        assert test.pvalue == pytest.approx(expected[key]["p_value"], abs=0.03)
        assert (test.pvalue_bound == "<") == (expected[key]["p_value"] < 1e-10)
