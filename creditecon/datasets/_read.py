"""Read a data file as people save it."""

import os
from pathlib import Path

import pandas as pd

from ..core.errors import InputError


def read_table(path: str | os.PathLike[str], *, index: bool = True) -> pd.DataFrame:
    """Read a CSV or Parquet file with ISO dates, indexed by date where it has one."""
    file = Path(path)
    if not file.is_file():
        raise InputError(f"There is no file '{file}'.")
    if file.suffix == ".parquet":
        import duckdb

        table = duckdb.connect().read_parquet(str(file)).df()
    else:
        table = pd.read_csv(file)
    for name in table.columns:
        if table[name].dropna().head(20).astype(str).str.match(r"\d{4}-\d\d-\d\d").mean() == 1:
            table[name] = pd.to_datetime(table[name])
    dated = [name for name in table.columns if table[name].dtype.kind == "M"]
    if index and dated:
        table = table.set_index("date" if "date" in dated else dated[0]).sort_index(kind="stable")
    table.attrs["notes"] = []
    return table
