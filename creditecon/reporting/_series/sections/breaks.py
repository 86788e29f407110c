"""Bai and Perron's tests: of the short-run coefficients, or of stationary series in levels."""

from typing import Any

from ....breaks import BaiPerron, BaiPerronResult
from ...document._report import Chart
from .. import citations
from ..level import Level
from ..part import ALPHA, Part, join
from ..study import Study
from ..words import has_labels, last_row


def on_levels(study: Study, result: BaiPerronResult) -> bool:
    """Whether the tests ran on levels. Differences have a row less."""
    return result.nobs == len(study.sample.y)


def break_row(result: BaiPerronResult, position: int) -> str:
    """Name the last row before a break."""
    index = result.resid.index
    return (
        last_row(index, position) if has_labels(index) else f"observation {index[position - 1]:,}"
    )


def _after(result: BaiPerronResult, positions: tuple[int, ...]) -> str:
    return f", after {join(break_row(result, at) for at in positions)}" if positions else ""


def _dated(result: BaiPerronResult) -> list[str]:
    ends = zip(result.breakpoints, result.break_conf_int().itertuples(), strict=True)
    return [
        f"{break_row(result, position)} (95% interval {break_row(result, row.lower)} to "
        f"{break_row(result, row.upper)}"
        f"{', cut at the edge of the sample' if row.lower_cut or row.upper_cut else ''})"
        for position, row in ends
    ]


def _count(breaks: int) -> str:
    return {0: "no break", 1: "one break"}.get(breaks, f"{breaks} breaks")


def _finding(result: BaiPerronResult, subject: str) -> list[str]:
    assert result.lr is not None and result.udmax is not None
    found = result.n_breaks
    steps = "; ".join(str(test) for count, test in result.lr.sequential.items() if count <= found)
    sentences = [f"Likelihood-ratio tests find {_count(found)} in {subject} ({steps})."]
    if found:
        sentences.append(
            f"The change{'s come' if found > 1 else ' comes'} after {join(_dated(result))}."
        )
    wald = result.selected["sequential"]
    if wald == found and result.udmax.rejects(ALPHA) == bool(found):
        sentences.append(f"Bai and Perron's Wald tests count the same ({result.udmax}).")
    elif wald or not result.udmax.rejects(ALPHA):
        weaker = ", which have less power," if wald < found else ""
        sentences.append(
            f"Bai and Perron's sequential Wald tests{weaker} find {_count(wald)}"
            f"{_after(result, tuple(sorted(result.sequential_breakpoints)))} ({result.udmax})."
        )
    else:
        sentences.append(
            f"Bai and Perron's Wald tests are split: {result.udmax} finds at least one break, and "
            "the sequential procedure none."
        )
    if (bic := result.selected["bic"]) != found:
        sentences.append(
            f"BIC, which assumes uncorrelated errors of constant variance, chooses {_count(bic)}"
            f"{_after(result, result.partitions[bic])}."
        )
    return sentences


def _against_verdict(level: Level, result: BaiPerronResult) -> list[str]:
    """Explain where tests on levels say otherwise than the verdict on stability."""
    if level.fit is None or result.breakpoints == level.fit.breakpoints:
        return []
    if not level.reverts:
        return ["They take reversion as given, which the verdict on stability does not find."]
    if not level.positions:
        return ["The verdict on stability finds no shift, so the evidence is mixed."]
    if not result.n_breaks:
        return ["The verdict on stability finds a shift, so the evidence is mixed."]
    return [
        f"The verdict's dates, {join(level.dates)}, differ because it counts shifts by BIC and "
        "weights all rows alike."
    ]


def _form(level: Level, orders: dict[str, Any]) -> tuple[bool, str, list[str]]:
    """Return whether to test levels, why, and the series whose levels may not be stationary."""
    choice = level.study.options.breaks_on
    settled = not level.study.regressors and level.verdict in ("stable", "shifts")
    doubtful = [] if settled else [name for name, order in orders.items() if order != "I(0)"]
    if choice != "auto":
        return choice == "levels", "as requested", doubtful
    if settled:
        return True, f"because {level.study.y} reverts to its level", doubtful
    if doubtful:
        why = f"because ADF and KPSS do not both show {join(doubtful)} to be stationary"
        return False, why, doubtful
    why = "because for every series ADF rejects a unit root and KPSS does not reject stationarity"
    return True, why, doubtful


def section(level: Level, orders: dict[str, Any]) -> Part:
    """Test levels if every series looks stationary, and otherwise differences."""
    study, sample = level.study, level.study.sample
    levels, why, doubtful = _form(level, orders)
    table = level.adjusted
    # The difference of a trend is the constant.
    breaking = sample.names("series", "lag", "trend") if levels else sample.names("series", "lag")
    y, x, fixed = (
        part if levels else part.diff().iloc[1:].add_prefix("Δ")
        for part in (table[[study.y]], table[breaking], table[sample.names("fixed")])
    )
    shortest = 2 * (x.shape[1] + sample.intercept) + 2  # rows that prewhitened HAC errors need
    trim = study.trim(len(y), shortest)
    result = BaiPerron(
        y,
        x if x.shape[1] else None,
        fixed=fixed if fixed.shape[1] else None,
        trend="c" if sample.intercept else "n",
        trim=trim,
    ).fit(alpha=ALPHA, **study.settings._asdict())

    regressors = [*breaking, *sample.names("fixed")]
    form = "levels" if levels else "first differences"
    if regressors:
        subject = f"the regression of {study.y} on {join(regressors)}, in {form}"
    else:
        subject = f"the mean of {study.y}" if levels else f"the mean change in {study.y}"
    cautions = [level.outlier_note.strip()] if level.has_outliers else []
    if not levels:
        cautions.append(
            "In differences they test the short-run coefficients, not the level or the long-run "
            "relation."
        )
    integrated = doubtful if levels else [n for n, order in orders.items() if order == "I(2)"]
    if integrated:
        cautions.append(
            f"Their p-values assume stationary series, which the {form} of {join(integrated)} "
            "may not be, so a break found here can be spurious."
        )
    chart = Chart.draw(
        "The series and its fit in each regime, with the breaks and their 95% intervals; below, "
        "the F statistic for one break at each date, scaled so that its maximum is supF(1).",
        result.plot,
        result.plot_f,
    )
    regimes = f"Every regime has at least {trim:.0%} of the sample."
    if fixed.shape[1]:
        regimes += f" All regimes share one coefficient on {join(fixed.columns)}."
    introduction = " ".join([f"The tests run on {form}, {why}.", *cautions, regimes])
    compared = _against_verdict(level, result) if levels else []
    return Part(
        [introduction, *result.summary().tables, chart],
        [" ".join(_finding(result, subject) + compared + cautions)],
        {"breaks": result},
        citations.BREAKS + citations.DATE_INTERVALS,
    )
