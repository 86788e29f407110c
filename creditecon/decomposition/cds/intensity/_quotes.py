"""Check one firm's quotes, and lay them out for the likelihood."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ....core.arrays import BoolArray, FloatArray, IntArray
from ....core.data.dates import check_order, is_dated, label_at, row_name, timestamps
from ....core.data.inputs import as_frame, check_varies
from ....core.errors import FrequencyUnitError, InputError, SpreadUnitError
from ....core.options import check_number
from ....core.words import counted
from ....pricing._internal import read_maturities, years

WEEKDAYS_A_YEAR = 365.25 * 5 / 7
DEFAULT_EXACT = 3.0
FEWEST_EXACT = 20
FEWEST_OTHERS = 10  # with fewer, the parameters could fit a maturity's quotes without error


@dataclass(frozen=True, eq=False)
class FirmQuotes:
    """One firm's quotes.

    ``table`` has every date and a column a maturity. The arrays cover the days in ``rows``,
    which are those with at least one quote.
    """

    table: pd.DataFrame
    rows: IntArray
    quotes: FloatArray
    clock: FloatArray  # years since the first day
    exact: int  # the column that is priced without error
    notes: tuple[str, ...]

    @property
    def maturities(self) -> FloatArray:
        return self.table.columns.to_numpy(float)

    @property
    def anchored(self) -> BoolArray:
        """Whether each day has a quote at the exact maturity."""
        return ~np.isnan(self.quotes[:, self.exact])

    def spread_out(self, values: FloatArray) -> FloatArray:
        """Put values for the days with quotes on all of the table's dates."""
        full = np.full((len(self.table), *values.shape[1:]), np.nan)
        full[self.rows] = values
        return full


def check_units(table: pd.DataFrame, frequencies: bool) -> list[str]:
    """Refuse quotes that cannot be decimals, and return a note on those that may not be."""
    what = "default frequencies" if frequencies else "CDS spreads"
    notes = []
    for name, column in table.items():
        if not column.notna().any():
            continue
        typical, top = column.median(), column.max()
        if typical > 1 or (frequencies and top > 1 and typical > 0.05):
            likely = "percent (or basis points)" if frequencies else "basis points (or percent)"
            raise (FrequencyUnitError if frequencies else SpreadUnitError)(
                f"Column '{name}' has a median of {typical:g} and reaches {top:g}, so the {what} "
                f"look like {likely}. Give decimals: divide basis points by 10,000, and percent "
                "by 100."
            )
        if top >= (1 if frequencies else 10):
            at = row_name(table.index, int(np.nanargmax(column)))
            raise InputError(
                f"Column '{name}' has {top:g} at {at}, against a median of {typical:g}. The {what} "
                "must all be decimals, not basis points or percent. Correct or blank that quote."
            )
        if typical > (0.6 if frequencies else 0.25):
            notes.append(
                f"Column '{name}' has a median of {typical:g}, which is read as {typical:.0%}. If "
                f"the {what} are in percent, divide them by 100 "
                f"(--{'edf' if frequencies else 'spread'}-unit percent)."
            )
    return notes[:1]


def _clock(index: pd.Index, days_per_year: float) -> FloatArray:
    """Return years since the first row, counted in weekdays. Undated rows are weekdays."""
    if not is_dated(index):
        return np.arange(len(index)) / days_per_year
    days = timestamps(index).to_numpy().astype("datetime64[D]")
    return np.busday_count(days[0], days) / days_per_year


def _exact_maturity(exact: Any, maturities: list[float]) -> float:
    if exact is None:
        exact = maturities[0] if len(maturities) == 1 else DEFAULT_EXACT
    maturity = years(exact)
    if maturity is None or maturity not in maturities:
        listed = ", ".join(f"{value:g}" for value in maturities)
        raise InputError(
            f"The maturity to price exactly, {exact!r}, has no quotes. Set exact to one of the "
            f"maturities that have: {listed}."
        )
    return maturity


def read_sample(
    quotes: Any, *, maturities: Any, exact: Any, days_per_year: float, frequencies: bool
) -> FirmQuotes:
    """Check a table of dates by maturities, of CDS spreads or of default frequencies."""
    table = as_frame(quotes, "quotes", missing=True)
    if table.empty:
        raise InputError("There are no quotes: the table is empty.")
    if maturities is not None:
        maturities = list(np.atleast_1d(np.asarray(maturities, dtype=object)))
        if len(maturities) != table.shape[1]:
            raise InputError(
                f"quotes has {table.shape[1]} columns but maturities has {len(maturities)} values."
            )
    elif isinstance(quotes, pd.DataFrame) and list(quotes.columns) == [1]:
        maturities = [1]
    elif table.columns[0] in ("quotes", "quotes1"):
        raise InputError(
            "The quotes' columns have no names. Name them by maturity, or pass "
            "maturities=[1, 3, 5] in the columns' order."
        )
    if table.index.inferred_type == "string":
        raise InputError("The quotes' index is text. Convert it to dates with pd.to_datetime.")
    repeated = np.zeros(len(table), bool)
    if is_dated(table.index):
        repeated = table.assign(_date=table.index).duplicated().to_numpy()
    table = table[~repeated]
    check_order(table.index)
    spans = read_maturities(table.columns if maturities is None else maturities, "quotes")
    notes = check_units(table, frequencies)
    if repeated.any():
        notes.append(f"Left out, as exact repeats: {counted(int(repeated.sum()), 'row')}.")
    table = table.set_axis(pd.Index(spans, name="maturity"), axis=1).sort_index(axis=1)
    quoted = [float(maturity) for maturity in table.columns if table[maturity].notna().any()]
    if not quoted:
        raise InputError("There are no quotes: every value is missing.")
    maturity = _exact_maturity(exact, quoted)
    anchor = table[maturity].rename(f"The {maturity:g}-year quote")
    if anchor.count() < FEWEST_EXACT:
        raise InputError(
            f"Too few quotes: the exactly priced {maturity:g}-year maturity has {anchor.count()}, "
            f"and needs at least {FEWEST_EXACT}."
        )
    if (anchor <= 0).any():
        at = int(np.argmax(anchor <= 0))
        raise InputError(
            f"{anchor.name} is {anchor.iloc[at]:g} at {row_name(table.index, at)}, which no "
            "intensity gives. Correct it, or set it to NaN."
        )
    check_varies(anchor.dropna())
    counts = table[anchor.notna()].count()
    for thin, count in counts[counts < FEWEST_OTHERS].items():
        notes.append(
            f"The {thin:g}-year maturity is left out: it has {count} quotes on days with a "
            f"{maturity:g}-year quote, and its error variance needs {FEWEST_OTHERS}."
        )
    table = table.loc[:, counts >= FEWEST_OTHERS]
    rows = np.flatnonzero(table.notna().any(axis=1))
    clock = _clock(table.index, check_number("days_per_year", days_per_year, 1, 366))[rows]
    if (np.diff(clock) <= 0).any():
        at = int(np.argmax(np.diff(clock) <= 0))
        first, second = (label_at(table.index, int(row)) for row in rows[at : at + 2])
        raise InputError(
            f"No business day passes from {first} to {second}, and time is counted in business "
            "days. Keep one row a weekday: remove weekends and repeats within a day."
        )
    exact_column = int(table.columns.get_loc(maturity))
    return FirmQuotes(table, rows, table.to_numpy()[rows], clock, exact_column, tuple(notes))
