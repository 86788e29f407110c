"""Options that settle how a file is read, shared by all commands."""

from typing import Annotated

import typer

Sheet = Annotated[str | None, typer.Option(help="The sheet of an Excel file.")]
Encoding = Annotated[str | None, typer.Option(help="The text encoding, such as cp1252.")]
Delimiter = Annotated[str | None, typer.Option(help="The character between columns.")]
Decimal = Annotated[str | None, typer.Option(help="The decimal mark: '.' or ','.")]
DateColumn = Annotated[str | None, typer.Option(help="The column that holds the dates.")]
DateFormat = Annotated[str | None, typer.Option(help="How dates are written, as in %d/%m/%Y.")]
DayFirst = Annotated[
    bool | None,
    typer.Option("--dayfirst/--monthfirst", help="Whether 01/02/1990 is in February or January."),
]
