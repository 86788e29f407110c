"""Run the tests, choose the dates, and label the estimates."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.data.inputs import name_index
from ..core.errors import warn
from ._coefficients import Coefficients, estimate
from ._criteria import criteria
from ._findings import exact_dates
from ._regimes import Terms
from ._results import BaiPerronResult
from ._summary import edge_note
from .lr._tests import count_breaks, likelihood_ratio_tests
from .wald._tests import WaldTests


class Plan(NamedTuple):
    """Which families of tests to run, how to choose the dates, and how to estimate at them."""

    rule: str | int
    alpha: float
    wald: bool
    lr: bool
    weighted: bool
    few_row_guard: bool


def _label(estimates: Coefficients, terms: Terms, shown: Terms, breaks: int) -> dict[str, Any]:
    """Return the coefficients, covariance and error marks in the user's order, regimes first."""
    q, p = map(len, terms)
    breaking = [p + terms[0].index(term) for term in shown[0]]
    order = [at + j * q for j in range(breaks + 1) for at in breaking]
    order += [terms[1].index(term) for term in shown[1]]
    names = [f"{term} (regime {j + 1})" for j in range(breaks + 1) for term in shown[0]]
    index = name_index(names + shown[1])
    mask = np.where(estimates.identified, 1.0, math.nan)[order]
    params = pd.Series(estimates.values[order] * mask, index, name="estimate", copy=False)
    cov = pd.DataFrame(
        estimates.cov[order][:, order] * mask * mask[:, None], index, index, copy=False
    )
    status = tuple(estimates.status[term] for term in order)
    return {"params": params, "cov": cov, "_error_status": status}


def _warn_if_degenerate(res: BaiPerronResult) -> None:
    if not res._estimates.identified.all():
        lost = res.params.index[res.params.isna()]
        warn(
            f"Some coefficients cannot be identified and are NaN: "
            f"{', '.join(lost)}. Within a regime, a "
            "regressor is constant or collinear with others. The dates and the fit are still the "
            "least-squares ones."
        )
    regimes = (res._estimates.fit.resid[rows] for rows in res._estimates.fit.regimes)
    if any(resid @ resid <= len(resid) * res._tests.sample.floor for resid in regimes):
        warn(
            f"'{res.dependent}' is fitted exactly in at least one regime, so standard errors, "
            "tests and date intervals that rest on that regime's variance are not reliable."
        )


def _warn_if_stopped_early(res: BaiPerronResult) -> None:
    """Warn of no break where UDmax and the most sparing criterion both find some."""
    if res.rule != "sequential" or res.breakpoints or res.udmax is None:
        return
    if res.selected["lwz"] and res.udmax.rejects(res._alpha):
        warn(
            f"The sequential procedure finds no break in '{res.dependent}', but UDmax rejects "
            f"stability ({res.udmax}) and LWZ chooses {res.selected['lwz']}. A test for one break "
            "can miss a change that reverses: compare the fit with n_breaks='lwz'."
        )


def _wald_fields(tests: WaldTests | None, alpha: float, lwz: int) -> dict[str, Any]:
    """Return the result's attributes that hold Wald tests."""
    if tests is None:
        none = dict.fromkeys(("udmax", "ave_f", "exp_f"))
        return none | {
            "sequential_breakpoints": (),
            "sequential_steps": (),
            "sup_f": {},
            "sequential": {},
        }
    stepwise, steps = tests.one_at_a_time(alpha, lwz)
    further = {m: tests.one_more(tests.found.dates(m)) for m in range(tests.most)}
    return {
        "sequential_breakpoints": exact_dates(tests.sample, tests.found) or stepwise,
        "sequential_steps": tuple(steps),
        "sup_f": {k: tests.sup_f(k) for k in range(1, tests.most + 1)},
        "udmax": tests.double_max(),
        "sequential": {m: step[0] for m, step in further.items() if step},
        "ave_f": tests.averaged("ave"),
        "exp_f": tests.averaged("exp"),
    }


def assemble(
    y: pd.Series, terms: Terms, shown: Terms, tests: WaldTests, plan: Plan, unproven: list[int]
) -> BaiPerronResult:
    """Return the result. ``tests`` holds the data and the search, and has run nothing yet."""
    sample, found, rule = tests.sample, tests.found, plan.rule
    partitions = dict(enumerate([(), *found.partitions()]))
    values = criteria(sample, tests.y, found)
    by_criteria = {name: int(scores.argmin()) for name, scores in values.items()}
    exact = exact_dates(sample, found)  # with no errors there is nothing for a test to weigh

    lr, selected = None, {}
    if plan.lr:
        lr = likelihood_ratio_tests(
            sample, tests.y, found, plan.weighted, tests.bootstrap, tests.max_iter
        )
        selected["lr"] = len(exact) if exact else count_breaks(lr, plan.alpha)
    wald = _wald_fields(tests if plan.wald else None, plan.alpha, by_criteria["lwz"])
    if plan.wald:
        selected["sequential"] = len(wald["sequential_breakpoints"])
    selected |= by_criteria

    if lr and rule == "lr":
        dates = exact or lr.partitions[selected["lr"]]
    elif rule == "sequential":
        dates = exact or tests.repartition(wald["sequential_breakpoints"])
    else:
        dates = partitions[selected[rule] if isinstance(rule, str) else rule]
    estimates = estimate(sample, tests.y, dates, tests.cov, plan.few_row_guard)
    res = BaiPerronResult(
        dependent=str(y.name),
        resid=pd.Series(estimates.fit.resid, y.index, name="resid", copy=True),
        nobs=sample.n,
        df_resid=None,
        cov_type=tests.cov.describe(sample.p > 0),
        breakpoints=dates,
        rule=rule,
        selected=selected,
        partitions=partitions,
        lr=lr,
        converged=bool(found.settled[0]) or not unproven,
        unproven=tuple(unproven),
        _alpha=plan.alpha,
        _weighted=plan.weighted,
        _terms=shown,
        _criteria=values,
        _estimates=estimates,
        _tests=tests,
        **_label(estimates, terms, shown, len(dates)),
        **wald,
    )
    _warn_if_degenerate(res)
    _warn_if_stopped_early(res)
    if not exact and (note := edge_note(res)):
        warn(note)
    return res
