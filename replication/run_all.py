"""Replicate all five papers, and write a scorecard.

--data names folders, in which each paper looks for the public files that it can use (see
README.md). To use licensed data, run that paper's own script.
"""

import dataclasses
import sys

import pandas as pd

import cecchetti
import feldhutter_schaefer
import lin_sun
import okou
import van_loon
from _scorecard import parse_options, run
from creditecon.reporting import Report, Section, Table

SCRIPTS = (lin_sun, okou, feldhutter_schaefer, van_loon, cecchetti)


def main() -> None:
    options = parse_options(__doc__, "folders of public data")
    for folder in options.data:
        if not folder.is_dir():
            sys.exit(f"Error: --data takes folders here, and '{folder}' is not one.")
    papers = []
    for script in SCRIPTS:
        names = getattr(script, "PUBLIC_FILES", ())
        files = [f / name for f in options.data for name in names if (f / name).exists()]
        papers.append(run(script.replicate, dataclasses.replace(options, data=files)))
    counts = pd.DataFrame({paper.name: paper.counts() for paper in papers}).T
    table = Table("Printed figures by status", counts.rename_axis(index="Paper", columns=None))
    checked = counts["matches"].sum() + counts["differs"].sum()
    headline = f"Of {checked} printed figures that were checked, {counts['matches'].sum()} match."
    where = "Each paper's page is index.html, in the folder of its name."
    page = Report("Replication scorecard", [headline], [Section("By paper", [table, where])])
    print(table, headline, f"Wrote {page.save(options.out / 'index.html')}", sep="\n\n")
    sys.exit(1 if any(len(paper.regressions()) for paper in papers) else 0)


if __name__ == "__main__":
    main()
