"""Price a table of bond observations with any model, and keep what the model leaves."""

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ....core.arrays import BoolArray, FloatArray
from ....core.data import ratings
from ....core.data.columns import find_column, flat_table
from ....core.data.date_column import date_column
from ....core.data.inputs import list_columns, numeric, require_columns
from ....core.errors import InputError, warn
from ....core.words import counted
from ....pricing import HybridBarrier, Merton, SplitNormalMerton
from ....pricing._internal import warn_missing
from ._life import has_ended, holds_days, price_days, read_history, years_left
from ._ready_made import with_usual_columns
from ._results import ResidualSpreads

# A typical spread above this is in percent or basis points. Single bonds can exceed it.
LARGEST_MEDIAN_SPREAD = 0.2


def residual_spreads(
    bonds: Any,
    model: Any,
    *,
    history: Any = None,
    curve: Any = None,
    bond: str = "bond",
    date: str = "date",
    rating: str = "rating",
    spread: str = "spread",
    **arguments: Any,
) -> ResidualSpreads:
    """Subtract a model's default spread from each observed spread.

    Parameters
    ----------
    bonds : DataFrame
        A row an observation, with the columns below and one for each argument of
        ``model.spread``. An argument that has a default needs no column. It may also be the
        result of `bond_panel`, or a ready-made panel of WRDS or Open Source Bond Asset Pricing.
    model : object
        `Merton`, `SplitNormalMerton`, `HybridBarrier`, or anything with a ``spread`` method that
        takes NumPy arrays and returns one spread a row. It is not given incomplete rows.
    history : DataFrame, optional
        Rows of ``bond`` and ``date`` with a ``rating``, ``maturity_date`` or
        ``amount_outstanding``, each of which holds until the bond's next row. Its ratings replace
        those of ``bonds``.
    curve : DataFrame, optional
        Treasury zero rates, as for `bond_panel`, for a ready-made panel that has only yields.
    bond, date, rating, spread : str
        The columns (or index levels) of the bond's identifier, which is optional, the date, the
        agency rating and the observed spread in decimals a year.
    **arguments
        For an argument of ``model.spread``, the name of its column or its one value:
        ``asset_vol="sigma", rate=0.05``. ``maturity`` is accepted for any model, since the
        averages use it.

    Returns
    -------
    ResidualSpreads
        Observed, model and residual spreads, and their averages. Rows with a missing input are
        NaN, and are counted in a warning and in ``n_missing``. So, in ``ended``, are those of
        bonds that have matured or been called.

    Examples
    --------
    What Merton's model leaves of synthetic spreads, in basis points:

    >>> bonds = ce.datasets.synthetic_bond_market(n_bonds=8, months=12).observations
    >>> res = ce.residual_spreads(bonds, ce.Merton())
    >>> (1e4 * res.by_rating(buckets=None)["residual"]).round().to_dict()
    {'AAA': 103.0, 'A': 108.0, 'BBB': 129.0, 'BB': 130.0}

    References
    ----------
    Feldhütter, P. and Schaefer, S. (2015). The credit spread puzzle in the Merton model: myth or
    reality? Working paper, London Business School.
    """
    table = bond_table(bonds)
    if len(table) == 0:
        raise InputError("bonds has no rows.")
    sources = {"bond": bond, "date": date, "rating": rating, **arguments}
    table, notes = with_usual_columns(table, sources | {"spread": spread}, curve)
    needed = [date, rating, spread] if history is None else [date, spread]
    require_columns(table, [*needed, *([] if bond == "bond" else [bond])], "bonds")
    labels, ended = _label(table, sources, history, notes)
    for role in ("rating", "maturity") if history is not None else ("maturity",):
        if role in labels and isinstance(name := sources.get(role, role), str):
            table[name] = labels[role].to_numpy()
    signature = _signature(model, arguments)
    inputs, described = _look_up(signature, table, sources)
    observed = numeric(table[spread], missing=True)
    if (typical := observed.dropna().abs().median()) > LARGEST_MEDIAN_SPREAD:
        warn(
            f"The median of '{spread}' is {typical:g}, so it is probably in percent or basis "
            "points. Give decimals, 0.012 for 120 bp, or on the command line set --spread-unit."
        )
    fitted = _evaluate(model, signature, inputs, observed, ended)

    values = observed.to_numpy()
    spreads = {"observed": values, "model": fitted, "residual": values - fitted}
    return ResidualSpreads(
        spreads=pd.DataFrame(spreads, index=table.index.copy()),
        labels=labels.set_axis(table.index.copy()),
        model_name=repr(model) if _is_built_in(model) else type(model).__name__,
        arguments=described,
        ended=pd.Series(ended, table.index.copy(), name="ended"),
        notes=tuple(notes),
    )


def bond_table(bonds: Any) -> pd.DataFrame:
    """Return the table of observations, which may come within the result of `bond_panel`."""
    panel = getattr(bonds, "panel", None)
    return flat_table(panel if isinstance(panel, pd.DataFrame) else bonds, "bonds")


def _label(
    table: pd.DataFrame, sources: Mapping[str, Any], history: Any, notes: list[str]
) -> tuple[pd.DataFrame, BoolArray]:
    """Return each row's bond, date, rating and years left, and whether the bond's life is over."""
    dates, days = date_column(table[sources["date"]]), price_days(table, sources["date"])
    written = table.get(sources["rating"], [None] * len(table))
    labels = pd.DataFrame({"date": dates, "rating": ratings.standardize(written).array})
    bond = "cusip_id" if sources["bond"] not in table else sources["bond"]
    if bond in table:
        labels.insert(0, "bond", table[bond].array)
    ended, years = has_ended(table, days), sources.get("maturity", "maturity")
    if not isinstance(years, str):
        labels["maturity"] = float(years)
    elif years in table and holds_days(table[years]):
        labels["maturity"] = years_left(table[years], days).to_numpy()
    elif "maturity" in sources or (years in table and table[years].dtype.kind in "fiu"):
        require_columns(table, [years], "bonds")
        labels["maturity"] = numeric(table[years], missing=True).to_numpy()
    if "maturity" in labels:
        ended |= (labels["maturity"] <= 0).to_numpy()
    if history is not None:
        require_columns(labels, ["bond"], "bonds")
        known = read_history(history, labels["bond"], days)
        stale = known.listed & (known.rating.codes != labels["rating"].cat.codes)
        if sources["rating"] in table and stale.any():
            notes.append(f"The rating in force replaces that of {counted(stale.sum(), 'row')}.")
        labels["rating"], ended = labels["rating"].mask(stale, known.rating), ended | known.ended
    if ended.all():
        raise InputError(
            "Every row is of a bond that has matured or been called. maturity must be above 0, "
            "and amount_outstanding too; check those columns and any maturity_date."
        )
    if ended.any():
        warn(f"{ended.sum():,} of {len(table):,} rows give NaN: the bond matured or was called.")
    return labels, ended


def _is_built_in(model: Any) -> bool:
    return type(model) in (Merton, SplitNormalMerton, HybridBarrier)


def _signature(model: Any, arguments: Mapping[str, Any]) -> list[inspect.Parameter]:
    """Return the named arguments of ``model.spread``, refusing mappings for any others."""
    if not callable(getattr(model, "spread", None)):
        raise InputError(
            f"model must have a spread method, as Merton() does; got {type(model).__name__}."
        )
    every = inspect.signature(model.spread).parameters
    if isinstance(model, type) and "self" in every:
        raise InputError(f"model is a class. Pass an instance: {model.__name__}(...).")
    named = [p for p in every.values() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    names = [p.name for p in named]
    for name, source in arguments.items():
        if name not in (*names, "maturity"):
            raise InputError(f"model.spread has no argument '{name}'. It takes {', '.join(names)}.")
        if np.ndim(source):
            raise InputError(f"{name} must name a column of bonds, or be a single value.")
    return named


def _look_up(
    signature: list[inspect.Parameter], table: pd.DataFrame, sources: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, str]]:
    """Return each argument's column or single value, and words for where it came from."""
    inputs, described = {}, {}
    for parameter in signature:
        name = parameter.name
        source = sources.get(name, name)
        if not isinstance(source, str):
            inputs[name], described[name] = source, str(source)
        elif source in table.columns:
            inputs[name], described[name] = table[source], f"column '{source}'"
        elif source == name and parameter.default is not parameter.empty:
            if alike := find_column(table, [name], "bonds"):
                warn(
                    f"The column '{alike}' is not used, and {name} takes its default. To use "
                    f"it, pass {name}='{alike}' (--column {name}={alike})."
                )
            inputs[name], described[name] = parameter.default, f"{parameter.default} (the default)"
        else:
            raise InputError(
                f"bonds has no column '{source}' for the model's argument {name}. Add it, or pass "
                f"{name}= with a column's name (--column {name}=NAME) or a number "
                f"(--set {name}=NUMBER). Its columns are: {list_columns(table)}."
            )
    return inputs, described


def _evaluate(
    model: Any,
    signature: list[inspect.Parameter],
    inputs: dict[str, Any],
    observed: pd.Series,
    ended: BoolArray,
) -> FloatArray:
    """Return the model's spread for each row whose inputs are complete, and NaN elsewhere."""
    columns = {name: value for name, value in inputs.items() if isinstance(value, pd.Series)}
    holes = {str(column.name): column.isna().to_numpy() & ~ended for column in columns.values()}
    complete = ~np.logical_or.reduce([np.zeros(len(observed), bool), *holes.values()])
    holes[str(observed.name)] = observed.isna().to_numpy() & ~ended
    if lost := int(np.sum(~complete | holes[str(observed.name)])):
        warn_missing(lost, len(observed), {name: int(marks.sum()) for name, marks in holes.items()})
    fitted, complete = np.full(len(observed), np.nan), complete & ~ended
    if not complete.any():
        return fitted

    given = dict(inputs)
    for name, column in columns.items():
        if _is_built_in(model):  # labelled, so that its errors name the user's row
            given[name] = numeric(column[complete])
        else:
            given[name] = column[complete].to_numpy(copy=True)
    positional = [given.pop(p.name) for p in signature if p.kind is p.POSITIONAL_ONLY]
    result = np.asarray(model.spread(*positional, **given))
    if result.dtype.kind not in "fiu" or result.shape not in ((), (complete.sum(),)):
        raise InputError(
            f"model.spread must return one number for each of the {complete.sum():,} rows it is "
            f"given; it returned {result.dtype} values of shape {result.shape}."
        )
    fitted[complete] = np.where(np.isfinite(result), result, np.nan)
    if failed := np.count_nonzero(np.isnan(fitted[complete])):
        warn(f"The model gave no finite spread for {failed:,} complete rows. They are NaN.")
    return fitted
