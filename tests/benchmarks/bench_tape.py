"""Time and peak memory from files of synthetic TRACE messages to the daily measures.

The targets: ten million messages in under 2 GB, in at most 12 times the time of one million.
Each run is a fresh process, timed after a warm-up on a small market. Linux or macOS.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import duckdb
import pandas as pd

import creditecon as ce

ROUTES = {
    "measures(files)": lambda file, bonds: ce.illiquidity_measures(file, bonds, progress=True),
    "measures(clean_trace(files))": lambda file, bonds: ce.illiquidity_measures(
        ce.clean_trace(file, progress=True).trades, bonds, progress=True
    ),
    "pandas.read_csv alone": lambda file, _: pd.read_csv(file, dtype={"cusip_id": str}),
}


def write_tapes(folder: Path, suffix: str) -> None:
    """Write a million messages, and ten copies of them under other CUSIPs, in report order."""
    market = ce.datasets.synthetic_bond_market(280, 84)
    messages = market.messages.iloc[:1_000_000]
    assert len(messages) == 1_000_000
    connection = duckdb.connect()
    connection.register("messages", messages.astype(dict.fromkeys(["cusip_id"], object)))
    connection.register("bonds", market.bonds)
    for copies in (1, 10):
        rename = "'Z' || range || cusip_id[3:] AS cusip_id"
        dates = ", ".join(f"{c}::DATE AS {c}" for c in ("trd_exctn_dt", "trd_rpt_dt", "stlmnt_dt"))
        connection.execute(
            f"COPY (SELECT messages.* REPLACE ({rename}, {dates}), 'SYN' || cusip_id AS "
            "bond_sym_id, round(500 / rptd_pr, 4) AS yld_pt, 'P' AS buy_cpcty_cd, 'P' AS "
            "sell_cpcty_cd, 'N' AS cmsn_trd, '@' AS sale_cndtn_cd, '003' AS days_to_sttl_ct "
            f"FROM messages, range({copies}) ORDER BY trd_rpt_dt, trd_rpt_tm) "
            f"TO '{folder}/messages-{copies}.{suffix}'"
        )
        connection.execute(
            f"COPY (SELECT bonds.* REPLACE ({rename}, issuer || range AS issuer) "
            f"FROM bonds, range({copies})) TO '{folder}/bonds-{copies}.csv'"
        )


def measure(route: str, file: str, bonds: str) -> None:
    small = ce.datasets.synthetic_bond_market(4, 3)
    ce.illiquidity_measures(small.messages, small.bonds)
    wall, cpu = time.perf_counter(), time.process_time()
    rows = len(ROUTES[route](file, pd.read_csv(bonds)))
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    if sys.platform == "linux":  # there ru_maxrss starts from the parent's peak
        peak = 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    else:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps({"rows out": rows, "CPU s": cpu, "wall s": wall, "peak GB": peak / 1e9}))


def compare(folder: Path, suffix: str) -> None:
    if not (folder / f"messages-10.{suffix}").exists():
        write_tapes(folder, suffix)
    results = {}
    for route in list(ROUTES)[: 3 if suffix == "csv" else 2]:
        for copies in (1, 10):
            files = [f"{folder}/messages-{copies}.{suffix}", f"{folder}/bonds-{copies}.csv"]
            command = [sys.executable, __file__, "--measure", route, *files]
            results[route, f"{copies} million"] = json.loads(subprocess.check_output(command))
    table = pd.DataFrame(results).T
    print(table.round(2).to_string(), end="\n\nTen million over one million:\n")
    ratios = table.xs("10 million", level=1) / table.xs("1 million", level=1)
    print(ratios.round(1).to_string())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--format", choices=["csv", "parquet"], default="csv")
    parser.add_argument("--folder", type=Path, help="keep the tapes here, and reuse them")
    parser.add_argument("--measure", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        measure(*arguments.measure)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            compare(arguments.folder or Path(scratch), arguments.format)
