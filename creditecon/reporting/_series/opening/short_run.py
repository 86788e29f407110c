"""Did the short-run coefficients change?"""

from ....breaks import BaiPerronResult
from ...document._opening import Answer
from ..level import Level
from ..part import ALPHA, join
from ..sections.breaks import break_row, on_levels
from ..words import coefficient, regime_spans
from .point import Point


def _largest_change(fit: BaiPerronResult) -> str:
    """Return the term whose coefficient differs most clearly between neighbouring regimes."""
    variance = fit.regime_bse**2
    ratios = (fit.regime_params.diff() ** 2 / (variance + variance.shift())).max()
    return str(ratios.fillna(0).idxmax())


def _constant_response(level: Level, fit: BaiPerronResult) -> str:
    tidy, study = fit.tidy(), level.study
    rows = {name: tidy.loc[f"Δ{name} (regime 1)"] for name in study.regressors}
    clear = [
        f"{coefficient(row.estimate)} for each 1 in {name}"
        for name, row in rows.items()
        if row.pvalue <= ALPHA
    ]
    return f"Within a {study.unit}, {study.y} moves by {join(clear[:3])}." if clear else ""


def point(level: Level, fit: BaiPerronResult | None) -> Point:
    """Report Bai and Perron's tests on differences. On levels they only second the verdict."""
    study = level.study
    if fit is None or fit.lr is None:
        return Point()
    dates = [break_row(fit, position) for position in fit.breakpoints]
    text = f"Yes, after {join(dates)}" if dates else "No sign of it"
    if not dates and fit.selected["sequential"]:
        text = "Unclear: not by the main test, but by Bai and Perron's Wald tests"
    if on_levels(study, fit):
        question = "Does a second test find a break?"
        return Point("", [Answer(question, text, fit.lr.udmax)])
    alone = not study.sample.names("series", "lag")
    question = "Did the average change shift?" if alone else "Did the short-run response change?"
    answers = [Answer(question, text, fit.lr.udmax)]
    if not dates:
        return Point("" if level.reverts else _constant_response(level, fit), answers)
    term = _largest_change(fit)
    path = join(
        f"{coefficient(value)} {span}"
        for value, span in zip(fit.regime_params[term].fillna(0), regime_spans(dates), strict=True)
    )
    if term == "const":
        others = "" if alone else ", other things equal,"
        what = f"The average change in {study.y}{others} has shifted: per {study.unit} it is"
    else:
        what = (
            f"The short-run response has changed: within a {study.unit}, a move of 1 in "
            f"{term.removeprefix('Δ')} moves {study.y} by"
        )
    return Point(f"{what} {path}.", answers)
