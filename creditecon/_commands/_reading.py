"""Options that settle how a file or FRED is read, shared by all commands."""

from enum import StrEnum
from typing import Annotated

import typer

PER_UNIT = {"decimal": 1, "percent": 100, "bp": 10_000}


class Unit(StrEnum):
    decimal = "decimal"
    percent = "percent"
    bp = "bp"


Sheet = Annotated[str | None, typer.Option(help="The sheet of an Excel file.")]
Encoding = Annotated[str | None, typer.Option(help="The text encoding, such as cp1252.")]
Delimiter = Annotated[
    str | None, typer.Option(help="The character between columns, or tab or space.")
]
Decimal = Annotated[str | None, typer.Option(help="The decimal mark: '.' or ','.")]
HeaderRow = Annotated[int | None, typer.Option(help="The row that has the column names, from 1.")]
DateColumn = Annotated[
    str | None, typer.Option(help="The column that holds the dates, or several: year,month.")
]
DateFormat = Annotated[str | None, typer.Option(help="How dates are written, as in %d/%m/%Y.")]
DayFirst = Annotated[
    bool | None,
    typer.Option("--dayfirst/--monthfirst", help="Whether 01/02/1990 is in February or January."),
]

Frequency = Annotated[
    str | None,
    typer.Option(help="With --fred: aggregate to weekly, monthly, quarterly or annual values."),
]
Aggregate = Annotated[str, typer.Option(help="With --frequency: mean, last or sum.")]
Offline = Annotated[bool, typer.Option("--offline", help="With --fred: use the cache alone.")]
