"""Split credit spreads into default, illiquidity and the rest, after Okou et al. (2016)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...cointegration import ARDLBounds, ARDLBoundsResult
from ...core.data import ratings
from ...core.data.columns import find_column
from ...core.data.dates import frequency, is_dated
from ...core.data.inputs import check_varies, require_columns
from ...core.errors import InputError, warn
from ...core.options import check_choice, check_int
from ...core.parallel import MAX_REPLICATIONS, check_n_jobs, track
from ._bond_level import bond_level
from ._indexes import MARKET, Names, by_period, letters, long_rows, of_live_bonds, refuse_duplicates
from ._ratings import agree_on_ratings, relabel
from ._regressions import MIN_PERIODS, first_autoregression, independent, regress
from ._results import SpreadDecompositionResult, share_notes
from .residuals._life import bond_keys
from .residuals._pricing import bond_table, residual_spreads

_SPREADS = ["observed", "default", "residual"]
_COARSE = {"annual": "Y", "quarterly": "Q"}


def _choose_periods(
    spreads: pd.Series, indexes: pd.Series, freq: str | None, aggregate: str
) -> tuple[str, str]:
    """Settle the default period, and how an index is summarised within one."""
    dates = pd.DatetimeIndex(spreads.unique())
    if freq is None:
        found = {frequency(dates), frequency(pd.DatetimeIndex(indexes.unique()))}
        freq = next((code for name, code in _COARSE.items() if name in found), "M")
    if aggregate == "auto":
        days_left = (dates.to_period(freq).end_time - dates).days
        aggregate = "last" if days_left.max() <= (2 if freq == "W" else 5) else "mean"
    return freq, aggregate


def _pair(difference: Any, present: list[str]) -> tuple[str, str] | None:
    """Return the two ratings of Eq 22."""
    if difference is None:
        return None
    if isinstance(difference, str) and difference == "auto":
        if {"BBB", "AAA"} <= set(present):
            return "BBB", "AAA"
        return (present[-1], present[0]) if len(present) > 1 else None
    names = difference.split("-") if isinstance(difference, str) else difference
    if isinstance(names, list | tuple) and len(names) == 2:
        lower, higher = letters(pd.Series(names, name="difference"))
        if lower != higher and lower in present and higher in present:
            return lower, higher
    raise InputError(
        f"difference must be two of the ratings that can be decomposed ({', '.join(present)}), "
        f"'auto' or None; got {difference!r}."
    )


def _is_column_of(values: Any, table: pd.DataFrame) -> bool:
    """Whether ``values`` is a Series with the table's row labels, and not one value a date."""
    by_date = is_dated(table.index) and table.index.is_unique
    return isinstance(values, pd.Series) and values.index.equals(table.index) and not by_date


class SpreadDecomposition:
    """Split credit spreads into a part for default, a part for illiquidity, and the rest.

    A pricing model gives each bond's default spread. What it leaves, the residual spread, is
    averaged by rating and regressed on indexes of illiquidity. Both sides are persistent, so a
    regression in levels can find a relation where there is none: bounds tests and regressions in
    differences say whether it is real.

    Parameters
    ----------
    bonds : DataFrame
        A row a bond and date: ``bond``, ``date``, ``rating``, ``spread`` in decimals a year, and a
        column for each argument of ``model.spread``. Without ``bond`` there is no panel. It may
        also be the result of `bond_panel`, or a ready-made panel, as for `residual_spreads`.
    model : object
        The default model: `Merton`, `SplitNormalMerton`, `HybridBarrier`, or anything with a
        ``spread`` method.
    illiquidity : IlliquidityFactors, DataFrame, Series or str
        Higher means less liquid, and zero means liquid. One of:

        - what `illiquidity_factors` returns;
        - a long table with ``date``, ``illiquidity`` and ``bond`` (or ``cusip_id``), whose means
          are the ratings' and the market's indexes;
        - a long table with ``date``, ``illiquidity`` and ``rating``;
        - a dated table with a column a rating;
        - a dated Series, the market's index;
        - a column of ``bonds``, or its name.

        In a table by rating, one labelled "market" is the market's index; without it, the mean of
        the ratings is, leaving out any with under 90% of the best-covered rating's periods.
    freq : {None, "D", "W", "M", "Q", "Y"}
        The period within which spreads are averaged. The default is a month, or the data's own
        period if that is longer.
    aggregate : {"auto", "mean", "last"}
        How an index is summarised within a period. "auto" takes its last value if the spreads
        are all dated at their period's end, and otherwise its mean.
    difference : (str, str), str or None
        The ratings whose difference is also decomposed, such as ``("BB", "A")`` or "BB-A". "auto"
        is BBB less AAA, or failing those the worst rating less the best.
    history, curve : DataFrame, optional
        Dated ratings and ends of life, and Treasury rates, as for `residual_spreads`.
    index : str
        The column that holds the index in a long table.
    bond, date, rating, spread : str
        The names of those columns.
    **arguments
        For an argument of ``model.spread``, the name of its column or its one value.

    Examples
    --------
    The share of each rating's mean spread that illiquidity explains, in a synthetic market:

    >>> market = ce.datasets.synthetic_bond_market(n_bonds=8, months=60, persistence=0.5)
    >>> model = ce.SpreadDecomposition(market.observations, ce.Merton(), market.truth)
    >>> model.fit(bootstrap=0).shares("supported")["illiquidity_share"].round(2).to_dict()
    {'AAA': 0.42, 'A': 0.45, 'BBB': 0.35, 'BB': 0.26, 'BBB-AAA': 0.33}

    References
    ----------
    Okou, C., Maalaoui Chun, O., Dionne, G. and Li, J. (2016). Can higher-order risks explain the
    credit spread puzzle? IFSID research paper DR 16-05.
    """

    def __init__(
        self,
        bonds: Any,
        model: Any,
        illiquidity: Any,
        *,
        freq: str | None = None,
        aggregate: str = "auto",
        difference: Sequence[str] | str | None = "auto",
        history: Any = None,
        curve: Any = None,
        index: str = "illiquidity",
        bond: str = "bond",
        date: str = "date",
        rating: str = "rating",
        spread: str = "spread",
        **arguments: Any,
    ) -> None:
        check_choice("freq", freq, (None, "D", "W", "M", "Q", "Y"))
        check_choice("aggregate", aggregate, ("auto", "mean", "last"))
        table = bond_table(bonds)
        names: dict[str, Any] = {"bond": bond, "date": date, "rating": rating, "spread": spread}
        self._residuals = residual_spreads(
            table, model, history=history, curve=curve, **names, **arguments
        )
        rows = self._residuals.tidy().reset_index(drop=True).rename(columns={"model": "default"})
        rows["rating"], rows["ended"] = letters(rows["rating"]), self._residuals.ended.to_numpy()
        if "bond" in rows:
            rows["bond"] = bond_keys(rows["bond"])
            if rows["bond"].hasnans:
                raise InputError(f"Column '{bond}' of bonds has empty cells. Name every bond.")
            refuse_duplicates(rows, ["bond"], "bonds")
        labels = rows.filter(["bond", "date", "rating"])
        if isinstance(illiquidity, str):
            index = find_column(table, [illiquidity], "bonds") or illiquidity
            require_columns(table, [index], "bonds")
            illiquidity = labels.assign(**{index: table[index].to_numpy()})
        elif _is_column_of(illiquidity, table):
            illiquidity = labels.assign(**{index: illiquidity.to_numpy()})
        given = long_rows(illiquidity, Names(bond, date, rating, index))
        self._freq, self._aggregate = _choose_periods(rows["date"], given["date"], freq, aggregate)
        rows = rows.assign(period=rows["date"].dt.to_period(self._freq))
        rows = rows.sort_values("date", kind="stable")
        given, self._ended = of_live_bonds(given, rows)
        given = given.assign(period=given["date"].dt.to_period(self._freq))
        self._notes = list(self._residuals.notes)
        rows, given = agree_on_ratings(rows, given, self._notes)
        self._residuals = relabel(self._residuals, rows["rating"].sort_index())
        indexes, self._own = by_period(given, rows, self._aggregate, self._notes)
        self._indexes = indexes[[MARKET, *ratings.best_first(indexes.columns.drop(MARKET))]]
        self._select(rows, given)
        check_varies(self._indexes[MARKET].reindex(self._rows["period"].unique()))

        means = self._rows.groupby(["rating", "period"])[_SPREADS].mean()
        present = ratings.best_first(means.index.unique("rating"))
        if indexes.shape[1] > 1 and (bare := [name for name in present if name not in indexes]):
            self._notes.append(
                f"There is no illiquidity index for {', '.join(bare)}: only the market's is used."
            )
        self._series = {name: self._join(means.loc[name], [name]) for name in present}
        if pair := _pair(difference, present):
            gap = (means.loc[pair[0]] - means.loc[pair[1]]).dropna()
            self._series["-".join(pair)] = self._join(gap, list(pair))

    def _join(self, spreads: pd.DataFrame, own: list[str]) -> pd.DataFrame:
        """Set a series' spreads beside the indexes that explain it."""
        return spreads.join(self._indexes.filter([MARKET, *own])).sort_index()

    def _select(self, rows: pd.DataFrame, given: pd.DataFrame) -> None:
        """Keep the rows that can be decomposed, and count the others by cause."""
        # Trading days count by position, so that a weekend or a holiday is no gap.
        periods = pd.PeriodIndex(rows["period"].unique())
        self._clock = pd.Series(
            np.arange(len(periods)) if self._freq == "D" else periods.asi8, periods
        )
        at = self._indexes.reindex(pd.PeriodIndex(rows["period"]))
        unindexed = at[MARKET].isna().to_numpy()
        for name in at.columns.drop(MARKET):
            unindexed = unindexed | (at[name].isna().to_numpy() & (rows["rating"] == name))
        causes = {"Matured or called": rows["ended"]} if rows["ended"].any() else {}
        causes |= {
            "No residual, for want of an input": rows["residual"].isna(),
            "Unrated": rows["rating"].isna(),
            "No illiquidity index in that period": unindexed,
        }
        audit, kept = {"Rows": len(rows)}, pd.Series(True, rows.index)
        for cause, lost in causes.items():
            audit[cause], kept = int((kept & lost).sum()), kept & ~lost
        lengths = rows[kept].groupby("rating")["period"].nunique()
        short = kept & rows["rating"].isin(lengths.index[lengths < MIN_PERIODS])
        audit[f"In a rating with under {MIN_PERIODS} periods"] = int(short.sum())
        self._rows = rows[kept & ~short]
        losses = "; ".join(f"{cause}: {n:,}" for cause, n in list(audit.items())[1:] if n)
        if self._rows.empty:
            raise InputError(
                f"Too few periods: a rating needs {MIN_PERIODS} with both a residual spread and an "
                f"illiquidity index, and the most is {max(lengths, default=0)}. The spreads run "
                f"from {periods[0]} to {periods[-1]}, the index from {self._indexes.index[0]} to "
                f"{self._indexes.index[-1]}. {losses}."
            )
        if len(self._rows) < self._residuals.nobs:
            warn(f"{len(rows) - len(self._rows):,} of {len(rows):,} rows are left out. {losses}.")
        audit["Used"] = len(self._rows)
        audit["Used, with a spread of zero or less"] = int((self._rows["observed"] <= 0).sum())
        audit["Illiquidity values that are missing"] = int(given["value"].isna().sum())
        if "bond" in given and "bond" in rows:
            unknown = ~given["bond"].isin(rows["bond"].unique())
            audit["Illiquidity values of bonds with no spread"] = int(unknown.sum())
        if self._ended:
            audit["Illiquidity values of matured or called bonds"] = self._ended
        self._audit = audit

    def fit(
        self,
        *,
        hac_lags: int | None = None,
        few_row_guard: bool = True,
        bootstrap: int = 999,
        breaks: bool = True,
        kernel: str = "cosine",
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> SpreadDecompositionResult:
        """Run the regressions in levels and differences, the bounds tests and the panel.

        Parameters
        ----------
        hac_lags : int, optional
            The Newey-West lags; the default is 4 (T/100)^(2/9).
        few_row_guard : bool
            Widen the errors of terms that rest on a few periods or bonds, as an index does after
            one spike, or withhold their p-values. False only notes those terms.
        bootstrap : int
            Replications for the bounds tests and the test for breaks. 0 uses the simulated bounds
            alone, and tests for no break.
        breaks : bool
            Whether to test if the effect of illiquidity shifted, by `PanelBreaks`.
        kernel : {"cosine", "bartlett"}
            Of the Driscoll-Kraay errors of the panel in levels, as in `panel_regression`.
        seed, n_jobs, progress
            As in `ARDLBounds.fit`.

        Returns
        -------
        SpreadDecompositionResult
        """
        if hac_lags is not None:
            hac_lags = check_int("hac_lags", hac_lags, 0, max(map(len, self._series.values())) - 2)
        inference: dict[str, Any] = {
            "bootstrap": check_int("bootstrap", bootstrap, 0, MAX_REPLICATIONS),
            "seed": check_int("seed", seed),
            "n_jobs": check_n_jobs(n_jobs),
        }
        check_choice("kernel", kernel, ("cosine", "bartlett"))
        check_choice("few_row_guard", few_row_guard, (False, True))
        fit_series = partial(regress, lags=hac_lags, few_row_guard=few_row_guard)
        testing = inference if check_choice("breaks", breaks, (False, True)) else None
        notes = list(self._notes)
        audit = dict(self._audit)
        data, levels, differences, bounds, roots = {}, {}, {}, {}, {}
        label = "Decomposing the spreads" if progress else None
        for name, table in track(self._series.items(), len(self._series), label):
            follows = self._clock[table.index].diff().eq(1).set_axis(table.index.to_timestamp())
            table = table.set_axis(follows.index.rename("date"))
            changes = table.diff()[follows]
            if len(changes) < MIN_PERIODS - 1:
                notes.append(f"{name} is left out: under {MIN_PERIODS} periods are consecutive.")
                continue
            check_varies(changes["residual"].rename(f"The change in the {name} residual"))
            terms = _terms(name, changes.drop(columns=_SPREADS), notes)
            y = table["residual"].rename(f"{name} residual")
            data[name] = table[_SPREADS + terms]
            levels[name] = fit_series(y, table[terms], levels=True)
            differences[name] = fit_series(
                changes["residual"].rename(f"D.{y.name}"), changes[terms], levels=False
            )
            if test := _bounds_test(name, y, table[terms], follows, notes, inference):
                bounds[name] = test
            watched = {"residual": y, MARKET: table[MARKET], "own": table.get(name)}
            roots[name] = {
                column: np.nan if series is None else first_autoregression(series, follows)
                for column, series in (watched | {"error": levels[name].resid}).items()
            }
        if not data:
            raise InputError(
                f"Too few periods: no rating has {MIN_PERIODS} in a row. Use a longer freq."
            )
        bonds = bond_level(
            self._rows,
            self._indexes,
            self._own,
            self._clock,
            notes,
            audit,
            testing,
            kernel=kernel,
            few_row_guard=few_row_guard,
        )
        result = SpreadDecompositionResult(
            residuals=self._residuals,
            indexes=self._indexes.to_timestamp().rename_axis(index="date", columns=None),
            regressions=levels,
            differences=differences,
            bounds=bounds,
            persistence=pd.DataFrame(roots).T.rename_axis("rating"),
            panel=bonds.levels,
            panel_differences=bonds.differences,
            breaks=bonds.breaks,
            audit=pd.Series(audit, name="rows"),
            notes=tuple(notes),
            freq=self._freq,
            aggregate=self._aggregate,
            _data=data,
        )
        flags, shares = share_notes(result), result.shares("supported")
        # Under a difference of ratings, a small negative intercept is ordinary: it is only noted.
        if shares.loc[shares.index.isin(ratings.LETTERS), "outside_range"].any():
            warn(flags[0])
        return replace(result, notes=(*notes, *flags))


def _terms(name: str, changes: pd.DataFrame, notes: list[str]) -> list[str]:
    """Return the indexes that can be told apart, noting any that cannot."""
    # The market can be the mean of a difference's two ratings; it is then the one to go.
    preferred = changes if changes.shape[1] < 3 else changes.iloc[:, [1, 2, 0]]
    kept = independent(preferred)
    if not kept:
        raise InputError(f"The illiquidity indexes of {name} are constant or pure trends.")
    for term in changes.columns.drop(kept):
        notes.append(f"{name} omits the {term} index, which is constant or collinear there.")
    return [term for term in changes.columns if term in kept]


def _bounds_test(
    name: str,
    y: pd.Series,
    x: pd.DataFrame,
    follows: pd.Series,
    notes: list[str],
    inference: dict[str, Any],
) -> ARDLBoundsResult | None:
    """Run the bounds test on the longest unbroken run of periods."""
    runs = (~follows).cumsum()
    longest = (runs == runs.mode().iloc[-1]).to_numpy()
    if not longest.all():
        notes.append(
            f"{name} has gaps. Its changes use consecutive periods only, and its bounds test the "
            f"longest unbroken run, of {longest.sum()} periods."
        )
    try:
        return ARDLBounds(y[longest], x[longest]).fit(**inference)
    except InputError as reason:
        notes.append(f"{name} has no bounds test. {reason}")
        return None
