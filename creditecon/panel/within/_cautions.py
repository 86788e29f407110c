"""Say which terms' p-values cannot be trusted, and why."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray
from ...core.results import ErrorStatus, with_guard_option

_MOST_NAMED = 3


def name_terms(terms: pd.Index) -> str:
    """Quote the first few terms, and count the rest."""
    more = f" and {len(terms) - _MOST_NAMED} more" if len(terms) > _MOST_NAMED else ""
    return ", ".join(f"'{name}'" for name in terms[:_MOST_NAMED]) + more


def describe_thin_terms(terms: pd.Index, status: Sequence[ErrorStatus], units: str) -> str:
    """Say what became of the terms that rest on a few ``units``, such as "dates"."""
    sentences = {
        "withheld": "The usual errors of {terms} are not valid, so no p-value or interval is "
        "given: such an estimate rests on very few {units}, whose residuals cannot show their "
        "variance.",
        "widened": "The standard errors of {terms} are widened: such an estimate rests on a few "
        "{units} of high leverage, where the usual error is too small.",
        "fragile": "Read the p-values of {terms} with care: such an estimate rests on very few "
        "{units}, so it needs normal errors of constant variance, however large the panel.",
        "unguarded": "The standard errors and p-values of {terms} may be far too small: such an "
        "estimate rests on a few {units}, and few_row_guard=False leaves them uncorrected.",
    }
    said = [
        sentence.format(terms=name_terms(terms[np.array(status) == kind]), units=units)
        for kind, sentence in sentences.items()
        if kind in status
    ]
    return with_guard_option(said, status)


def describe_persistence(terms: pd.Index, too_persistent: BoolArray) -> str:
    """Say which terms persist for too long for any Driscoll-Kraay error."""
    if not too_persistent.any():
        return ""
    return (
        f"The p-values of {name_terms(terms[too_persistent])} may be far too small: the regressor "
        "and the errors have common movements so persistent that the sample holds too few "
        "independent spells for any bandwidth. Check the regression in differences."
    )
