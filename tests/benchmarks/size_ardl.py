"""Size and power of the bounds tests at 5%, beside the published table and statsmodels.

    python tests/benchmarks/size_ardl.py [--samples 1000] [--jobs 1] [--part size|harder|power]

All data are synthetic. Each sample has its own generator, so any number of jobs gives the same
figures. The order is searched, as by default, except in the columns marked "given".
"""

import argparse
import warnings
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import creditecon as ce
from creditecon.core.parallel import generator, parallel_map

PUBLISHED = {1: 5.73, 3: 4.35}  # Pesaran, Shin and Smith's 5% upper bound in case 3, by k
BATCH = 25


def shocks(rng, rows, series, errors):
    """Innovations with a shared variance that is constant, GARCH(1, 1), or falls ninefold."""
    z = rng.standard_normal((rows, series))
    scale = np.ones(rows)
    if errors == "shift":
        scale[rows // 3 :] = 1 / 3
    elif errors == "garch":
        for t in range(1, rows):
            scale[t] = np.sqrt(0.05 + (0.15 * z[t - 1, 0] ** 2 + 0.8) * scale[t - 1] ** 2)
    return z * scale[:, None]


def sample(rng, rows, k, errors="iid", root=1.0, memory=0.0, speed=0.0, theta=1.0, drift=0.0):
    """x has the autoregressive ``root``; y closes ``speed`` of its gap to ``theta`` times Σx."""
    e = lfilter([1], [1, -memory], shocks(rng, rows, k + 1, errors), axis=0)
    x = lfilter([1], [1, -root], e[:, 1:] + drift, axis=0)
    total = np.append(0, x.sum(axis=1))
    push = 0.3 * np.diff(total) * (theta != 0) + speed * theta * total[:-1]
    return lfilter([1], [1, speed - 1], e[:, 0] + push), x


@cache
def statsmodels_bound(k):
    """The 5% upper bound that statsmodels' bounds_test reports; it does not depend on the data."""
    from statsmodels.tsa.ardl import UECM

    y, x = sample(generator(0), 100, k)
    _, critical_values, *_ = UECM(y, 1, x, 1).fit().bounds_test(case=3)
    return critical_values.loc[95.0, "upper"]


def batch(start, number, design):
    rows = []
    for i in range(start, start + BATCH):
        y, x = sample(generator(0, number, i), **design)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ce.CrediteconWarning)
            searched = ce.ARDLBounds(y, x).fit(bootstrap=199)
            given = ce.ARDLBounds(y, x, order=2 if design.get("memory") else 1).fit()
        f, k = searched.bounds_f, design["k"]
        tests = (f, searched.bounds_t, searched.bounds_f_regressors)
        rows.append(
            {
                "bootstrap F": f.rejects(),
                "bootstrap t": tests[1].rejects(),
                "bootstrap Fx": tests[2].rejects(),
                "bootstrap verdict": searched.verdict == "level_relationship",
                "upper F": f.pvalue_i1 <= 0.05,
                "upper t": tests[1].pvalue_i1 <= 0.05,
                "published": f.stat > PUBLISHED[k],
                "statsmodels": f.stat > statsmodels_bound(k),
                "given: upper F": given.bounds_f.pvalue_i1 <= 0.05,
                "given: published": given.bounds_f.stat > PUBLISHED[k],
                "given: statsmodels": given.bounds_f.stat > statsmodels_bound(k),
            }
        )
    return rows


SIZES = [{"rows": rows, "k": k} for rows in (100, 600) for k in (1, 3)]
PARTS = {
    "size": [size | {"errors": errors} for size in SIZES for errors in ("iid", "garch", "shift")],
    "harder": [
        {"rows": 100, "k": 3} | design
        for design in (
            {"root": 0.5},
            {"root": 0.95},
            {"memory": 0.5},
            {"drift": 0.3},
            {"rows": 50},
            {"speed": 0.4, "theta": 0.0},  # degenerate: F should reject, the verdict should not
        )
    ],
    "power": [size | {"speed": 8 / size["rows"]} for size in SIZES],
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--part", choices=PARTS)
    options = parser.parse_args()
    designs = [design for part in PARTS.values() for design in part]
    for part in [options.part] if options.part else PARTS:
        rates = {}
        for design in PARTS[part]:
            run = partial(batch, number=designs.index(design), design=design)
            starts = range(0, options.samples, BATCH)
            done = parallel_map(run, starts, n_jobs=options.jobs, prefer="processes")
            label = " ".join(f"{key}={value}" for key, value in design.items())
            rates[label] = 100 * pd.DataFrame([row for rows in done for row in rows]).mean()
        print(f"\n{part}: percent of {options.samples} samples rejected")
        print(pd.DataFrame(rates).T.round(1).to_string(), flush=True)


if __name__ == "__main__":
    main()
