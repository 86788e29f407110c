"""Size and power of the event study's placebo test, on synthetic panels.

Usage: python tests/benchmarks/size_event_study.py [REPLICATIONS]
"""

import sys
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import creditecon as ce
from creditecon.core.parallel import generator, parallel_map

DATES = pd.bdate_range("2014-01-01", periods=750)
FIRMS = 30
# The share of variance that firms have in common, GARCH or not, and the effect in daily deviations.
DESIGNS = {
    "independent firms": (0.0, False, 0.0),
    "common factor": (0.5, False, 0.0),
    "common factor, GARCH, t(5)": (0.5, True, 0.0),
    "common factor, effect of 3": (0.5, False, 3.0),
}


def one_panel(design: tuple[float, bool, float], seed: int) -> dict[str, float]:
    common, garch, effect = design
    rng = generator(seed)
    factor, volatility = rng.standard_normal(len(DATES)), np.ones(len(DATES))
    if garch:
        factor = rng.standard_t(5, len(DATES)) * 0.6**0.5
        for t in range(1, len(DATES)):
            volatility[t] = np.sqrt(
                0.02 + (0.88 + 0.1 * factor[t - 1] ** 2) * volatility[t - 1] ** 2
            )
    own = rng.standard_normal((len(DATES), FIRMS))
    shocks = (common**0.5 * factor[:, None] + (1 - common) ** 0.5 * own) * volatility[:, None]
    rows = rng.integers(5, len(DATES) - 65) + np.array([0, 30, 60])
    shocks[rows] -= effect
    levels = pd.DataFrame(500 + shocks.cumsum(axis=0), DATES)
    result = ce.EventStudy(levels, DATES[rows]).fit()
    first = result.events.index[0]
    across = stats.ttest_1samp(levels.iloc[rows[0] + 1] - levels.iloc[rows[0] - 1], 0)
    return {
        "one event": result.test(first).rejects(),
        "one event, relative": result.test(first, relative=True).rejects(),
        "three events": result.test().rejects(),
        "t test across firms": across.pvalue <= 0.05,
    }


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
    rates = {
        name: pd.DataFrame(parallel_map(partial(one_panel, design), seeds)).mean()
        for name, design in DESIGNS.items()
    }
    print(f"Rejections at 5% in {len(seeds)} synthetic panels")
    print(pd.DataFrame(rates).T.round(3).to_string())
