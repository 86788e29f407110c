"""Time BaiPerron beside tsecon, the fastest peer. The data are synthetic.

    python tests/benchmarks/bench_breaks.py [--quick]

All times are CPU time, with three breaking regressors, trim 0.15 and up to five breaks.
"""

import argparse
import sys
import time
from functools import partial

import numpy as np
import pandas as pd

import creditecon as ce


def sample(n):
    rng = np.random.default_rng(n)
    data = pd.DataFrame(rng.standard_normal((n, 2)), columns=["x1", "x2"])
    regime = np.digitize(np.arange(n), [0.3 * n, 0.65 * n])
    return data.assign(y=0.5 * regime + (1 - 0.5 * regime) * data["x1"] + rng.standard_normal(n))


def timed(function, repeats=1):
    """Return the median CPU time, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = function()
        times.append(time.process_time() - start)
    return float(np.median(times)), result


def whole_fit(data, **options):
    options = {"cov_type": "unadjusted", "bootstrap": 0} | options
    return ce.BaiPerron(data["y"], data[["x1", "x2"]]).fit(**options)


def scaling():
    import resource

    small, large = sample(5_000), sample(50_000)
    short, long = timed(lambda: whole_fit(small), 9)[0], timed(lambda: whole_fit(large))[0]
    hac = timed(lambda: whole_fit(large, cov_type="hac"))[0]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"5,000 rows {short:.3f} s; 50,000 rows {long:.2f} s: {long / short:.0f} times")
    print(f"50,000 rows with HAC {hac:.2f} s; the process peaks at {megabytes:.0f} MB")


def beside_tsecon(n, ours, repeats, turns=5):
    """Return our time and tsecon's, taking turns so that both meet the same load."""
    import tsecon

    data = sample(n)
    y, design = data["y"].to_numpy(), np.column_stack([np.ones(n), data[["x1", "x2"]]])
    peer = partial(tsecon.bai_perron, y, design, max_breaks=5, trim=0.15)
    return np.median([[timed(ours, repeats)[0], timed(peer)[0]] for _ in range(turns)], axis=0)


def plain_fit(n, turns):
    data = sample(n)
    y, x = data["y"], data[["x1", "x2"]]
    model, options = ce.BaiPerron(y, x), {"cov_type": "unadjusted", "bootstrap": 0}
    runs = {
        "fit": lambda: model.fit(**options),
        "fit and input checks": lambda: ce.BaiPerron(y, x).fit(**options),
    }
    for name, run in runs.items():
        ours, peer = beside_tsecon(n, run, 21, turns)
        print(
            f"{n:,} rows, {name}: {1000 * ours:.2f} ms; "
            f"tsecon {1000 * peer:.0f} ms, {peer / ours:.0f} times"
        )


def default_fit():
    data = sample(605).assign(x3=np.random.default_rng(0).standard_normal(605))
    designs = {
        "pure change": (["x1", "x2"], None),
        "two break, one fixed": (["x1"], data["x2"]),
        "three break, one fixed": (["x1", "x2"], data["x3"]),
    }
    for name, (breaking, fixed) in designs.items():
        model = ce.BaiPerron(data["y"], data[breaking], fixed=fixed)
        model.fit(bootstrap=19).summary()
        ours, peer = beside_tsecon(605, lambda model=model: model.fit().summary(), 1)
        print(f"Default fit and summary, {name}: {ours:.2f} s, {ours / peer:.1f} tsecon fits")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--quick", action="store_true", help="605 rows only")
    quick = parser.parse_args().quick
    whole_fit(sample(100), cov_type="hac", bootstrap=19)  # load the kernels
    if not quick:
        scaling()  # first, so that the peak memory is not the peer's
        plain_fit(2179, 5)
    plain_fit(605, 51)  # a few milliseconds are easily disturbed
    default_fit()


if __name__ == "__main__":
    main()
