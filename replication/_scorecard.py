"""What the replication scripts share: options, the comparison with the print, and the page.

A script defines ``replicate(options) -> Replication`` and ends with ``main(replicate)``. Its
paper's figures are in ``printed/<name>.csv``, a row each:

- ``table``, ``row``, ``column``: where the figure is printed.
- ``printed``: the figure as printed, a number or a text such as a date.
- ``tolerance``: the largest difference that matches. Empty means half a unit in the last digit.
- ``reason``: why ours differs ("Not known" if it is not). A figure with no reason has to match.
- ``data``: ``licensed`` if it cannot be computed from public inputs.
"""

import argparse
import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import pandas as pd

import creditecon as ce
from creditecon.reporting import Chart, Report, Section, Table

HERE = Path(__file__).parent
STATUSES = ("matches", "differs", "needs licensed data", "data not given")


@dataclass(frozen=True)
class Options:
    """What a script was asked to do."""

    data: Sequence[Path] = ()
    fred: bool = False
    quick: bool = False
    seed: int = 0
    n_jobs: int | None = None
    out: Path = HERE / "output"


def judge(figure: Any, ours: Any) -> tuple[str, float, str]:
    """Return our figure as it is shown, its difference from the print, and the status."""
    if ours is None:
        return "", math.nan, STATUSES[2 if figure.data == "licensed" else 3]
    try:
        decimals = max(0, -int(Decimal(figure.printed).as_tuple().exponent))
    except InvalidOperation:
        return str(ours), math.nan, "matches" if str(ours) == figure.printed else "differs"
    difference = float(ours) - float(figure.printed)
    tolerance = float(figure.tolerance or 0.5 * 10.0**-decimals)
    matches = abs(difference) <= tolerance * (1 + 1e-9)
    return f"{float(ours):.{decimals + 1}f}", difference, "matches" if matches else "differs"


class Replication:
    """One paper's page, built a section at a time."""

    def __init__(self, name: str, title: str) -> None:
        self.name, self.title = name, title
        self.findings: list[str] = []
        self.sections: list[Section] = []
        self.ours: dict[tuple[str, str, str], Any] = {}
        self.printed = pd.read_csv(HERE / "printed" / f"{name}.csv", dtype=str, na_filter=False)

    def section(self, title: str, *blocks: str | Table | Chart) -> None:
        """Add a section of paragraphs, tables and charts."""
        self.sections.append(Section(title, blocks))

    def compare(self, table: str, ours: pd.DataFrame, title: str = "", notes: str = "") -> Table:
        """Score ``ours`` against the printed table, by row and column label, and tabulate both.

        Pass results from real inputs only: a synthetic result goes to `planted`.
        """
        for (row, column), value in ours.stack(future_stack=True).items():
            self.ours[table, str(row), str(column)] = value
        scores = self.scores()
        scores = scores[(scores["Table"] == table) & (scores["Ours"] != "")]
        if scores.empty:
            raise KeyError(f"No printed figure of {table!r} has these row and column labels.")
        return _score_table(f"{table}. {title}".rstrip(". "), scores.drop(columns="Table"), notes)

    def scores(self) -> pd.DataFrame:
        """Return every printed figure beside ours, with the difference and the computed status."""
        rows = []
        for figure in self.printed.itertuples():
            key = (figure.table, figure.row, figure.column)
            shown, difference, status = judge(figure, self.ours.get(key))
            reason = figure.reason if status == "differs" else ""
            rows.append([*key, figure.printed, shown, difference, status, reason])
        names = ["Table", "Row", "Column", "Printed", "Ours", "Difference", "Status", "Reason"]
        return pd.DataFrame(rows, columns=names)

    def counts(self) -> pd.Series:
        """Count the printed figures by status."""
        return self.scores()["Status"].value_counts().reindex(STATUSES, fill_value=0)

    def regressions(self) -> pd.DataFrame:
        """Return the figures from public inputs that differ with no reason on record."""
        scores = self.scores()
        unexplained = (scores["Status"] == "differs") & (scores["Reason"] == "")
        return scores[unexplained & (self.printed["data"] != "licensed")]

    def report(self) -> Report:
        """Return the page: the scorecard, the sections, then the figures that were not checked."""
        scores, counts = self.scores(), self.counts()
        tally = "; ".join(f"{status}: {count}" for status, count in counts.items() if count)
        findings = [f"Printed figures on record: {len(scores)} ({tally or 'none'})."]
        sections = list(self.sections)
        unchecked = scores.loc[
            scores["Ours"] == "", ["Table", "Row", "Column", "Printed", "Status"]
        ]
        if len(unchecked):
            table = Table("Printed figures that this run could not check", _renumber(unchecked))
            sections.append(Section("Not checked", [table]))
        subtitle = f"Replication with creditecon {ce.__version__}"
        return Report(self.title, findings + self.findings, sections, subtitle)

    def save(self, out: Path) -> Path:
        """Write the page, and its tables as LaTeX and CSV, under ``out``."""
        report, folder = self.report(), out / self.name
        for format in ("csv", "tex"):
            report.save_tables(folder / "tables", format)
        return report.save(folder / "index.html")


def _renumber(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.reset_index(drop=True)


def _score_table(title: str, scores: pd.DataFrame, notes: str) -> Table:
    """Tabulate scores, giving each reason once, in the notes."""
    numbers = {reason: i + 1 for i, reason in enumerate(dict.fromkeys(filter(None, scores.Reason)))}
    marks = [f" ({numbers[reason]})" if reason else "" for reason in scores["Reason"]]
    status = [text + mark for text, mark in zip(scores["Status"], marks, strict=True)]
    shown = {
        "Status": status,
        "Printed": list(scores["Printed"]),
        "Ours": list(scores["Ours"]),
        "Difference": "+.2g",
    }
    data = _renumber(scores.drop(columns="Reason"))
    for column in ("Printed", "Ours"):  # numbers stay numbers in the CSV files
        values = pd.to_numeric(data[column], errors="coerce")
        data[column] = values.astype(object).where(values.notna(), data[column])
    reasons = [f"({number}) {reason.rstrip('.')}." for reason, number in numbers.items()]
    return Table(title, data, shown, " ".join([notes, *reasons]).strip())


def planted(title: str, truth: Any, estimate: Any, notes: str = "") -> Table:
    """Set estimates from synthetic data beside the values that were planted in it."""
    frame = pd.DataFrame({"Planted": truth, "Estimated": estimate})
    frame["Difference"] = frame["Estimated"] - frame["Planted"]
    return Table(f"{title} (synthetic data)", frame, notes=notes)


def parse_options(description: str | None, data_help: str) -> Options:
    """Read the command line."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data", type=Path, nargs="+", action="extend", default=[], help=data_help)
    parser.add_argument("--fred", action="store_true", help="download Lin and Sun's data from FRED")
    parser.add_argument("--quick", action="store_true", help="run the simulations at small size")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=-1, dest="n_jobs", help="cores; -1 is all")
    parser.add_argument("--out", type=Path, default=Options.out, help="the output folder")
    return Options(**vars(parser.parse_args()))


def run(replicate: Callable[[Options], Replication], options: Options) -> Replication:
    """Replicate one paper, write its page and print its findings."""
    try:
        paper = replicate(options)
    except ce.InputError as error:
        sys.exit(f"Error: {error}")
    print(paper.report(), f"Wrote {paper.save(options.out)}\n", sep="\n\n")
    if len(lost := paper.regressions()):
        print(f"These figures should match, and do not:\n{lost.to_string(index=False)}\n")
    return paper


def main(replicate: Callable[[Options], Replication]) -> None:
    """Run one script from the command line; fail if a figure has stopped matching."""
    options = parse_options(sys.modules[replicate.__module__].__doc__, "the files described above")
    sys.exit(1 if len(run(replicate, options).regressions()) else 0)
