"""Look for a seasonal pattern, and take it out for the tests that have no seasonal dummies."""

import calendar
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._stats.seasons import Seasonality, calendar_seasons, seasonal_dummies, seasonality
from ...core.data.dates import is_dated
from ...core.hypothesis import HypothesisTest
from ...core.linalg import orthonormal, project_off
from .part import join
from .sample import ReportSample
from .words import figure

_DEVIATION = "the deviation from the long-run relation"
_CALENDARS = {4: "Q", 12: "M"}
_WILD = 4  # times the distance that nine changes in ten stay within: 6.6 normal deviations


@dataclass(frozen=True, eq=False)
class Seasons:
    """The number of seasons allowed for, or 0, and the tests that found a pattern, by series."""

    period: int
    evident: dict[str, HypothesisTest]
    requested: bool

    def pattern(self, series: pd.Series) -> pd.Series:
        """Estimate the pattern from the changes, so that a unit root does not disturb it.

        A wild change, at a mistyped value or a large shift, counts as its season's median.
        """
        dummies = seasonal_dummies(self.period or None, series.index)
        changes = pd.Series(np.diff(series))
        usual = changes.groupby(changes.index % self.period).transform("median")
        distance = (changes - usual).abs()
        changes = changes.where(distance <= _WILD * distance.quantile(0.9), usual)
        steps = np.column_stack([np.diff(dummies, axis=0), np.ones(len(changes))])
        coef = np.linalg.lstsq(steps, changes, rcond=None)[0][:-1]
        return pd.Series(dummies.to_numpy(float) @ coef, series.index)

    def swing(self, series: pd.Series) -> str:
        """Say how large the pattern is and, in a calendar's seasons, where it peaks."""
        pattern = self.pattern(series)
        size = figure(float(np.ptp(pattern)), 2)
        if calendar_seasons(series.index) != self.period:
            return f"{series.name} swings by {size} in every {self.period} rows"
        high, low = (
            calendar.month_name[date.month] if self.period == 12 else f"Q{date.quarter}"
            for date in (pattern.idxmax(), pattern.idxmin())
        )
        return f"{series.name} is {size} higher in {high} than in {low}"

    def findings(self, y: pd.Series) -> list[str]:
        """Say what was found and what was done, if anything."""
        if not self.evident and not self.period:
            return []
        where = join(f"{name} ({test})" for name, test in self.evident.items())
        found = f"There is a seasonal pattern in {where}." if where else ""
        if not self.period:
            reason = (
                "As requested, the models have no seasonal dummies, so it may pass for reversion."
                if self.requested
                else f"It shows in neither {y.name} nor its deviation, so no dummies are added."
            )
            return [f"{found} {reason}"]
        size = f" On average {self.swing(y)}." if y.name in self.evident else ""
        return [
            f"{found or 'No seasonal pattern was detected.'}{size} The ARDL and threshold models "
            f"have dummies for {self.period} seasons{', as requested' if self.requested else ''}, "
            "and the other tests use the series less their seasonal means."
        ]


def _residual(y: pd.Series, x: pd.DataFrame) -> pd.Series:
    if x.empty:
        return y
    left = project_off((y - y.mean()).to_numpy(), orthonormal((x - x.mean()).to_numpy()))
    return pd.Series(left, y.index)


def _evident(series: dict[str, pd.Series], period: int) -> dict[str, Seasonality]:
    """Test for ``period`` seasons. The test reads dates, so undated rows are lent some."""
    found = {}
    for name, values in series.items():
        index = values.index
        if not is_dated(index):
            index = pd.period_range("1700", periods=len(index), freq=_CALENDARS[period])
            if index[-1].year > 2200:
                break
        if (result := seasonality(values.set_axis(index))) and result.evident:
            found[name] = result
    return found


def find_seasons(sample: ReportSample, seasonal: bool | int | None) -> Seasons:
    """Allow for seasons as asked or, by default, if y or its deviation has a clear pattern."""
    index, y = sample.y.index, str(sample.y.name)
    fixed = sample.x[sample.names("fixed")]  # the user's own dummies may be the seasons'
    series = {name: _residual(values, fixed) for name, values in sample.series.items()}
    if sample.names("series"):
        series[_DEVIATION] = _residual(sample.y, sample.x[sample.names("series", "fixed")])
    periods = [calendar_seasons(index) or 0] if is_dated(index) else list(_CALENDARS)
    tried = {period: _evident(series, period) for period in periods}
    period = max(tried, key=lambda key: sum(found.test.stat for found in tried[key].values()))
    evident = {name: found.test for name, found in tried[period].items()}
    if seasonal is None:
        return Seasons(period if evident.keys() & {y, _DEVIATION} else 0, evident, False)
    dummies = seasonal_dummies(seasonal, index).shape[1]
    return Seasons(dummies + 1 if dummies else 0, evident, True)
