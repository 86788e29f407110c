"""Symmetry, half-lives and the asymmetric error-correction model."""

import math

import pandas as pd

from .....cointegration import (
    AsymmetricECMResult,
    ThresholdResult,
)
from .....cointegration._internal import ImpulseResponses
from .....core.errors import InputError
from .....core.tables import Table
from ....document._report import Chart
from ... import citations
from ...level import Level
from ...part import ALPHA, Part, join
from ...words import figure
from .fits import MODELS, Fits, leading, readable, threshold_model, timed


def symmetry(level: Level, fits: Fits) -> list[str]:
    """Interpret symmetry where deviations revert, and account for every test that rejects."""
    usable = [name for name, fit in fits.items() if readable(level, fit)]
    even = [name for name in usable if not fits[name].symmetry.rejects(ALPHA)]
    sentences = []
    for name, fit in fits.items():
        if not fit.symmetry.rejects(ALPHA):
            continue
        if name not in usable:
            sentences.append(
                f"{name} rejects equal speeds ({fit.symmetry}), but that test needs reversion, "
                "which this model does not show."
            )
            continue
        variable = "last change" if fit.kind == "mtar" else "level"
        sentences.append(
            f"Adjustment is asymmetric in the {name} model ({fit.symmetry}): the speed is "
            f"{fit.params['rho_above']:.3f} when the deviation's {variable} is at least "
            f"{figure(fit.thresholds[0])}, and {fit.params['rho_below']:.3f} otherwise."
        )
    evidence = "; ".join(f"{name} {fits[name].symmetry}" for name in even)
    if even and sentences:
        sentences.append(f"The other model does not reject equal speeds ({evidence}).")
    elif even:
        sentences.append(f"There is no evidence that the two speeds differ ({evidence}).")
    return sentences


def _correction_table(ecm: AsymmetricECMResult, name: str) -> Table:
    rows = {
        series: [
            *(
                values[f"ect_{side}"]
                for side in ("above", "below")
                for values in (fit.params, fit.bse)
            ),
            fit.tests["equal_adjustment"].pvalue,
        ]
        for series, fit in ecm.equations.items()
    }
    headings = ["Above", "Std. error above", "Below", "Std. error below", "p-value, equal"]
    frame = pd.DataFrame.from_dict(rows, orient="index", columns=headings).rename_axis("Series")
    method = next(iter(ecm.equations.values())).tests["equal_adjustment"].method
    notes = (
        f"Each series' response to the lagged deviation, on either side of the {name} threshold, "
        "given the lagged changes of all the series. It means something only if deviations "
        f"revert. Standard errors are robust, and take the threshold as known. p-values: {method}."
    )
    return Table("Asymmetric error-correction model", frame, {"p-value, equal": "p"}, notes)


def _uneven_series(ecm: AsymmetricECMResult) -> list[str]:
    uneven = [
        f"{series} ({fit.params['ect_above']:.3f} above the threshold and "
        f"{fit.params['ect_below']:.3f} below; {fit.tests['equal_adjustment']})"
        for series, fit in ecm.equations.items()
        if fit.tests["equal_adjustment"].rejects(ALPHA)
    ]
    opening = "The error-correction model tests each series apart, and finds unequal responses in"
    return [f"{opening} {join(uneven) if uneven else 'none'}."]


def correction(level: Level, fits: Fits) -> Part:
    """Fit the asymmetric error-correction model, which needs a regressor."""
    if not level.study.regressors:
        return Part()
    best = leading(level, fits)
    try:
        ecm = best.ecm(cov_type="robust", **level.study.settings.lighter()._asdict())
    except InputError as error:
        return Part([f"The asymmetric error-correction model was not fitted. {error}"])
    sentences = _uneven_series(ecm) if readable(level, best) else []
    return Part([_correction_table(ecm, MODELS[best.kind])], sentences, {"ecm": ecm})


def _half_life(life: float, band: pd.Series, unit: str) -> str:
    low, high = ("no limit" if math.isinf(end) else figure(end, 2) for end in band)
    if math.isinf(life):
        return "too long to measure"
    return f"{figure(life, 2)} {unit}s (95% interval {low} to {high})"


def _half_lives(level: Level, fit: ThresholdResult, responses: ImpulseResponses) -> str:
    positive, negative = (
        _half_life(life, responses.half_life_bands.loc[shock], level.study.unit)
        for shock, life in responses.half_lives.items()
    )
    cleaned = ", without the outliers," if level.reverts and "outliers" in level.caveats else ""
    return (
        f"In the {MODELS[fit.kind]} model{cleaned} the half-life of a positive shock is "
        f"{positive}, and of a negative one {negative}."
    )


def _without_outliers(level: Level) -> Fits:
    """Fit again without the verdict's outliers, which pass for fast and for uneven reversion."""
    study = level.study
    if not level.reverts or not level.has_outliers:
        return {}
    table = level.tested
    settings = study.settings.lighter()._asdict()
    return {
        name: threshold_model(level, kind, table).fit(**settings) for kind, name in MODELS.items()
    }


def speeds(level: Level, fits: Fits) -> Part:
    """Trace a shock, where deviations revert."""
    part = Part()
    if cleaned := _without_outliers(level):
        part.results["without_outliers"] = {fit.kind: fit for fit in cleaned.values()}
        again = "; ".join(f"{name} {fit.symmetry}" for name, fit in cleaned.items())
        part.findings.append(
            "An outlier can pass for asymmetry, so the answers come from the same models without "
            f"any ({again})."
        )
    if fit := timed(level, cleaned or fits):
        responses = fit.impulse_responses(**level.study.settings.lighter()._asdict())
        caption = f"{MODELS[fit.kind]}: the deviation's mean response to a shock, with 95% bands."
        part.blocks.append(Chart.draw(caption, responses.plot))
        part.findings.append(_half_lives(level, fit, responses))
        part.results["impulse_responses"] = responses
        part.citations += citations.RESPONSES
    return part
