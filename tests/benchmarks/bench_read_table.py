"""Time `read_table` against `pandas.read_csv` on a synthetic bond panel: [ROWS]."""

import sys
import tempfile
import time
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

import creditecon as ce


def cpu_seconds(function):
    start = time.process_time()
    function()
    return time.process_time() - start


def main(rows):
    rng = np.random.default_rng(0)
    panel = pd.DataFrame(
        {
            "date": rng.choice(pd.bdate_range("2005", "2020").strftime("%Y-%m-%d"), rows),
            "cusip_id": rng.choice([f"{number:06}AB1" for number in range(20_000)], rows),
            "rating": rng.choice(["AAA", "AA", "A", "BBB"], rows),
            "price": rng.normal(100, 5, rows).round(3),
            "spread": rng.lognormal(-4, 0.5, rows),
            "volume": rng.integers(1, 5000, rows) * 1000,
        }
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "panel.csv"
        duckdb.from_df(panel).write_csv(str(path))
        read = ce.read_table
        ours = cpu_seconds(lambda: read(path, index=False))
        peer = cpu_seconds(lambda: pd.read_csv(path, parse_dates=["date"]))
        print(f"{rows:,} rows, {path.stat().st_size / 1e6:.0f} MB")
    print(f"read_table {ours:.1f} s, pandas.read_csv {peer:.1f} s, ratio {ours / peer:.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3_000_000)
