"""Turn what users pass (pandas, NumPy, Polars) into checked pandas objects, never changing it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, MissingColumnError, warn
from ..linalg import dependent_columns
from .dates import check_order, describe_gap, is_dated, row_name


def _is_polars(value: Any) -> bool:
    return type(value).__module__.partition(".")[0] == "polars"


def as_table(data: Any, name: str = "data") -> pd.DataFrame:
    """Return a pandas or Polars table, a mapping of columns or a record array as a DataFrame.

    The result may be the user's own object: copy it before writing to it.
    """
    if isinstance(data, pd.DataFrame):
        table = data
    elif isinstance(data, pd.Series):
        table = data.to_frame()
    elif _is_polars(data):
        data = data.collect() if hasattr(data, "collect") else data
        data = data.to_frame() if hasattr(data, "to_frame") else data
        table = pd.DataFrame({column.name: column.to_numpy() for column in data.get_columns()})
    elif isinstance(data, Mapping) or getattr(getattr(data, "dtype", None), "names", None):
        try:
            table = pd.DataFrame(data)
        except ValueError as error:
            raise InputError(f"{name} cannot be made into a table: {error}.") from error
    else:
        remedy = (
            " Read a file with creditecon.read_table." if isinstance(data, str | PathLike) else ""
        )
        raise InputError(
            f"{name} must be a table with named columns (pandas or Polars); "
            f"got {type(data).__name__}.{remedy}"
        )
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()][0]
        raise InputError(f"{name} has more than one column named '{twice}'. Rename one of them.")
    return table


def holds_dates(values: pd.Series | pd.Index) -> bool:
    """Whether values are timestamps, dates or periods, and not text or numbers."""
    return pd.api.types.infer_dtype(values) in ("datetime64", "datetime", "date", "period")


def as_dated_table(data: Any, name: str = "data") -> pd.DataFrame:
    """Like `as_table`, but an unindexed table's single date column becomes its index."""
    table = as_table(data, name)
    if table.index.inferred_type in ("date", "datetime") and not is_dated(table.index):
        return table.set_axis(pd.DatetimeIndex(table.index))
    if is_dated(table.index) or not pd.api.types.is_integer_dtype(table.index.dtype):
        return table
    dated = [column for column in table.columns if holds_dates(table[column])]
    return as_dated_table(table.set_index(dated[0]), name) if len(dated) == 1 else table


def list_columns(table: pd.DataFrame, most: int = 60) -> str:
    """List a table's columns for an error message."""
    names = ", ".join(str(column) for column in table.columns[:most])
    return names + (f" and {table.shape[1] - most} more" if table.shape[1] > most else "")


def require_columns(table: pd.DataFrame, columns: Iterable[Any], name: str = "data") -> None:
    """Refuse a table that lacks any of ``columns``, listing those that it has."""
    if missing := [f"'{column}'" for column in columns if column not in table.columns]:
        raise MissingColumnError(
            f"{name} has no column {', '.join(missing)}. Its columns are: {list_columns(table)}."
        )


def refuse_rows(column: pd.Series, wrong: Any, fault: str) -> None:
    """Refuse a column if any row is ``wrong``. ``fault`` may name the first's {value} and {row}."""
    if np.any(wrong):
        at = int(np.argmax(wrong))
        fault = fault.format(value=column.iloc[at], row=row_name(column.index, at))
        raise InputError(f"Column '{column.name}' {fault}.")


def numeric(column: pd.Series, *, missing: bool = False) -> pd.Series:
    """Return a column as floats. Text and infinities are refused; NaN too, unless ``missing``."""
    if column.dtype.kind in "mMc" or isinstance(column.dtype, pd.PeriodDtype):
        raise InputError(f"Column '{column.name}' holds {column.dtype} values, not real numbers.")
    source = column if column.dtype.kind in "fiub" else column.astype(object)
    values = pd.to_numeric(source, errors="coerce").to_numpy(float, na_value=np.nan, copy=True)
    if not np.isfinite(values).all():
        absent = column.isna().to_numpy()
        remedy = "at {row}. Replace it with a finite number"
        refuse_rows(column, np.isnan(values) & ~absent, "has text ({value!r}) " + remedy)
        refuse_rows(column, np.isinf(values), "has an infinite value " + remedy)
        if not missing:
            count = f" (the first of {absent.sum()})" if absent.sum() > 1 else ""
            remedy = "Fill it, or cut the sample so that it has no gap"
            refuse_rows(column, absent, f"has a missing value at {{row}}{count}. {remedy}")
    return pd.Series(values, index=column.index, name=column.name)


@lru_cache(maxsize=256)
def _known_names(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(names)


def name_index(names: Iterable[str]) -> pd.Index:
    """Return an index of names. Building one takes as long as a small fit, so they are kept."""
    return _known_names(tuple(names)).view()


def _already_clean(values: Any, name: str) -> pd.DataFrame | None:
    """Do `as_frame`'s job in one step for finite floats with usable names, the common case."""
    if type(values) is np.ndarray and values.ndim in (1, 2):
        array, index = values, pd.RangeIndex(len(values))
        several = values.ndim == 2 and values.shape[1] != 1
        names = [f"{name}{i + 1}" for i in range(values.shape[1])] if several else [name]
    elif isinstance(values, pd.Series | pd.DataFrame) and values.index.dtype != object:
        array, index = values.to_numpy(), values.index.copy()
        names = [values.name] if values.ndim == 1 else values.columns.tolist()
    else:
        return None
    named = all(type(column) is str and column for column in names)
    if not (named and len(set(names)) == len(names) and array.dtype == float and array.size):
        return None
    if not np.isfinite(array).all():
        return None
    return pd.DataFrame(array.reshape(len(index), -1), index, name_index(names), copy=True)


def as_frame(values: Any, name: str, *, missing: bool = False) -> pd.DataFrame:
    """Return one or more series as a fresh float DataFrame with text column names.

    A lone unnamed series is called ``name``; several are ``name1``, ``name2`` and so on.
    """
    if (clean := _already_clean(values, name)) is not None:
        return clean
    if isinstance(values, pd.Series) and values.name is None:
        values = values.rename(name)
    if isinstance(values, pd.DataFrame | pd.Series | Mapping) or _is_polars(values):
        table = as_dated_table(values, name)
    else:
        try:
            array = np.ma.asarray(values)
        except ValueError as error:
            raise InputError(f"{name} is not a rectangular array of numbers.") from error
        if array.ndim not in (1, 2):
            raise InputError(f"{name} must be a series or a table; it has {array.ndim} dimensions.")
        table = pd.DataFrame(array if np.ma.is_masked(array) else np.asarray(array))
    if list(table.columns) in ([""], list(range(table.shape[1]))):
        several = table.shape[1] > 1
        names = [f"{name}{i + 1}" if several else name for i in range(table.shape[1])]
    else:
        names = [str(column) for column in table.columns]
    table = as_table(table.set_axis(names, axis=1), name)
    columns = {column: numeric(table[column], missing=missing).to_numpy() for column in names}
    return pd.DataFrame(columns, index=table.index.copy())


def _one_column(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    if frame.shape[1] != 1:
        raise InputError(f"{name} must be one series; it has {frame.shape[1]} columns.")
    return frame


def as_series(values: Any, name: str, *, missing: bool = False) -> pd.Series:
    """Return exactly one series as a fresh float Series."""
    return _one_column(as_frame(values, name, missing=missing), name).iloc[:, 0]


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """Complete float series on one ordered index. ``x`` and ``fixed`` may have no columns."""

    y: pd.Series
    x: pd.DataFrame
    fixed: pd.DataFrame


def time_series(y: Any, x: Any = None, fixed: Any = None) -> TimeSeries:
    """Check and align the input of a time-series estimator.

    Refuses text, missing values, unequal lengths or dates, unordered or duplicate dates, a
    panel, repeated names and a constant ``y``; warns of skipped dates. Collinearity depends on the
    model's deterministic terms, so the model calls `check_rank`.
    """
    given = {"y": y, "x": x, "fixed": fixed}
    frames = {"y": _one_column(as_frame(y, "y"), "y")}
    frames |= {key: as_frame(given[key], key) for key in ("x", "fixed") if given[key] is not None}
    labelled = [
        key
        for key, frame in frames.items()
        if isinstance(given[key], pd.Series | pd.DataFrame) or is_dated(frame.index)
    ]
    index = frames[labelled[0] if labelled else "y"].index
    for key, frame in frames.items():
        if len(frame) != len(frames["y"]):
            raise InputError(
                f"y has {len(frames['y'])} rows but {key} has {len(frame)}. "
                "Give them the same rows."
            )
    for key in labelled[1:]:
        other = frames[key].index
        if not other.equals(index):
            at = next((i for i, (a, b) in enumerate(zip(index, other, strict=True)) if a != b), 0)
            raise InputError(
                f"{labelled[0]} and {key} have different indexes: {row_name(index, at)} against "
                f"{row_name(other, at)}. Align them first."
            )
    check_order(index)
    names = [column for frame in frames.values() for column in frame.columns.tolist()]
    if twice := [name for i, name in enumerate(names) if name in names[:i]]:
        raise InputError(
            f"More than one series is named '{twice[0]}'. If it is the same "
            "series, it is collinear with itself: drop one. Otherwise rename one."
        )
    for frame in frames.values():  # these are fresh copies
        frame.index = index
    empty = pd.DataFrame(np.empty((len(index), 0)), index)
    _, series = next(iter(frames["y"].items()))
    if len(series) < 2:
        raise InputError(f"Too few rows: '{series.name}' has {len(series)}.")
    check_varies(series)
    if gap := describe_gap(index):
        warn(f"There is a gap in the sample: {gap}. The rows are treated as consecutive.")
    return TimeSeries(series, frames.get("x", empty), frames.get("fixed", empty))


def check_varies(series: pd.Series) -> None:
    """Refuse a series that is constant, up to rounding error."""
    values = series.to_numpy()
    if np.ptp(values) <= 16 * np.finfo(float).eps * np.abs(values).max():
        raise InputError(
            f"'{series.name}' is constant (always {values[0]:g}), so nothing can be estimated "
            "from it. Use a series that varies, or a longer sample."
        )


def check_rank(design: pd.DataFrame) -> None:
    """Refuse a design with a column that earlier ones explain exactly, naming the columns.

    Put deterministic terms first, so that the message blames the user's column.
    """
    values = design.to_numpy(float)
    dependent = dependent_columns(values)
    if not dependent.any():
        return
    at = int(np.argmax(dependent))
    name = design.columns[at]
    if at == 0 or np.ptp(values[:, at]) <= 1e-13 * np.abs(values[:, at]).max():
        raise InputError(
            f"'{name}' is constant (always {values[0, at]:g}), so it is collinear with the "
            "intercept or carries no information. Drop it."
        )
    scaled = values[:, : at + 1] / np.linalg.norm(values[:, : at + 1], axis=0)
    weights = np.abs(np.linalg.lstsq(scaled[:, :at], scaled[:, at], rcond=None)[0])
    partners = ", ".join(f"'{column}'" for column in design.columns[:at][weights > 1e-8])
    raise InputError(
        f"'{name}' is collinear with {partners}: it is an exact linear function of them. "
        "Drop one of these series."
    )
