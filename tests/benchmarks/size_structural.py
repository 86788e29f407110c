"""Coverage of the interval for a default probability, and recovery by the other estimators."""

import warnings
from functools import partial
from typing import Any

import numpy as np

import creditecon as ce
from creditecon import pricing
from creditecon.core.parallel import parallel_map

DESIGNS: dict[str, tuple[float, dict[str, Any]]] = {
    "19 ten-year cohorts of 1,000, p = 4.39%": (0.0439, {}),
    "20 one-year cohorts of 500, p = 0.2%": (0.002, {"horizon": 1, "cohorts": 20, "firms": 500}),
}


def interval(design: dict[str, Any], rate: float) -> tuple[float, float]:
    result = pricing.default_probability_interval(rate, seed=1, **design)
    return result.ci_low, result.ci_high


def coverage() -> None:
    """The ends rise with the observed rate, so six intervals in each tail serve all samples."""
    for name, (truth, design) in DESIGNS.items():
        rates = pricing.simulate_default_rates(truth, seed=2, **design).rates.round(12)
        levels = np.array([0.001, 0.01, 0.02, 0.025, 0.03, 0.05])
        knots = np.unique(np.quantile(rates, [*levels, *(1 - levels)], method="nearest"))
        lows, highs = np.array(parallel_map(partial(interval, design), knots)).T
        below = np.mean(np.interp(rates, knots, highs) < truth)
        above = np.mean(np.interp(rates, knots, lows) > truth)
        error = 1.96 * np.sqrt(rates * (1 - rates) / (19_000 if not design else 10_000))
        naive = np.mean(np.abs(rates - truth) <= error)
        print(f"{name}: misses {below:.1%} below, {above:.1%} above; binomial covers {naive:.0%}")


def fitted_ratio(size: int, seed: int) -> float:
    with warnings.catch_warnings(action="ignore"):
        try:
            return pricing.split_normal.fit(
                pricing.split_normal.rvs(1.3, size=size, random_state=seed)
            )[0]
        except ce.InputError:
            return np.nan


def boundary(seed: int) -> float:
    market = ce.datasets.synthetic_firm_panel(100, 60, seed=seed)
    bonds = pricing.firm_inputs(market.bonds, market.returns)
    return pricing.calibrate_boundary(bonds, market.default_rates).boundary


if __name__ == "__main__":
    coverage()
    for size in (60, 300, 3000):
        ratios = np.array(parallel_map(partial(fitted_ratio, size), range(1000)))
        quantiles = np.nanquantile(ratios, [0.05, 0.5, 0.95]).round(2)
        refused = np.isnan(ratios).mean()
        print(f"vol_ratio 1.3, n = {size}: quantiles {quantiles}; refused {refused:.1%}")
    found = parallel_map(boundary, range(20))
    print(f"Boundary 0.9 on synthetic panels: mean {np.mean(found):.4f}, sd {np.std(found):.4f}")
