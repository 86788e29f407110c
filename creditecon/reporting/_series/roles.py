"""Tell the formula's series from its trends, dummies and lags, which the tests treat otherwise."""

from typing import Literal

import numpy as np
import pandas as pd

#: "fixed" is a dummy, or any function of time but the one linear trend.
Role = Literal["series", "trend", "fixed", "lag"]

_LONGEST_LAG = 60
_ROUNDING = 0.02  # of one step: a trend such as 1953.083, 1953.167 is exact only to its decimals


def _is_polynomial(values: np.ndarray, clock: np.ndarray, degree: int) -> bool:
    fitted = np.polynomial.Polynomial.fit(clock, values, degree)(clock)
    return bool(np.abs(values - fitted).max() <= _ROUNDING * np.ptp(values) / len(values))


def _is_shifted(values: np.ndarray, other: np.ndarray) -> bool:
    """Whether ``values`` are a lag, a lead or the first difference of ``other``."""
    tolerance = 1e-9 * np.ptp(other)
    if np.abs(values[1:] - np.diff(other)).max() <= tolerance:
        return True
    return any(
        np.abs(later[lag:] - earlier[:-lag]).max() <= tolerance
        for lag in range(1, min(_LONGEST_LAG, len(values) // 2) + 1)
        for later, earlier in ((values, other), (other, values))
    )


def find_roles(table: pd.DataFrame, clocks: list[np.ndarray], intercept: bool) -> dict[str, Role]:
    """Return the role of each regressor. The first column of ``table`` is the dependent series.

    ``clocks`` are the ways in which the user's own trend may count the rows.
    """
    roles: dict[str, Role] = {}
    series = [table.iloc[:, 0].to_numpy()]
    for name, column in table.iloc[:, 1:].items():
        values = column.to_numpy()
        if any(_is_polynomial(values, clock, 1) for clock in clocks):
            roles[name] = "trend" if intercept and "trend" not in roles.values() else "fixed"
        elif column.nunique() == 2 or any(_is_polynomial(values, clock, 3) for clock in clocks):
            roles[name] = "fixed"
        elif any(_is_shifted(values, other) for other in series):
            roles[name] = "lag"
        else:
            roles[name] = "series"
            series.append(values)
    return roles
