"""Time the structural models against a peer in the same run, in CPU seconds."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, special

import creditecon as ce


def best(function: Callable[[], Any], repeats: int = 7) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return min(times)


def spreads(rng: np.random.Generator) -> None:
    firms = rng.uniform([0.05, 0.1, 0.5, 0, 0], [1.1, 0.5, 30, 0.08, 0.06], (10**6, 5)).T.copy()
    normals = rng.standard_normal(10**6)
    peer = best(lambda: special.ndtr(normals))
    for name, function in {
        "Merton (target: at most 5)": lambda: ce.Merton().spread(*firms),
        "SplitNormalMerton": lambda: ce.SplitNormalMerton(0.4, 1.3).spread(*firms[[4, 1, 2]]),
        "HybridBarrier": lambda: ce.HybridBarrier().spread(*firms[:4]),
    }.items():
        ours = best(function)
        print(f"A million spreads, {name}: {ours:.3f} s, {ours / peer:.1f} times ndtr")


def assets(rng: np.random.Generator, looped: int = 10_000) -> None:
    equity, equity_vol = rng.lognormal(0.5, 1, 100_000), rng.uniform(0.15, 1, 100_000)
    strike = np.exp(-0.05)

    def equations(x: Any, value: float, vol: float) -> list[float]:
        d1 = np.log(x[0] / strike) / x[1] + x[1] / 2
        exposure = x[0] * special.ndtr(d1)
        return [exposure - strike * special.ndtr(d1 - x[1]) - value, exposure * x[1] - vol * value]

    def loop() -> list[Any]:
        pairs = zip(equity[:looped], equity_vol[:looped], strict=True)
        return [
            optimize.fsolve(equations, [e + strike, v * e / (e + strike)], (e, v)) for e, v in pairs
        ]

    def solve() -> Any:
        return ce.pricing.implied_assets(equity, equity_vol, 1, 1, 0.05)

    gap = np.abs(np.array(loop())[:, 0] / solve().asset_value[:looped] - 1).max()
    ours, peer = best(solve), best(loop, 2) * len(equity) / looped
    print(
        f"Assets of 100,000 firms (target: at least 100): {ours:.4f} s, {peer / ours:.0f} times "
        f"faster than fsolve, scaled from {looped:,} firms; largest relative gap {gap:.0e}"
    )


def cohorts(rng: np.random.Generator) -> None:
    shocks = rng.standard_normal((100_000, 19))
    given = special.ndtr((special.ndtri(0.0439) - 0.5 * shocks) / np.sqrt(0.75))
    peer = best(lambda: (rng.standard_normal((100_000, 28)), rng.binomial(1000, given)), 3)
    ours = best(lambda: ce.pricing.simulate_default_rates(0.0439, n_jobs=1), 3)
    print(f"100,000 economies (target: at most 3): {ours:.3f} s, {ours / peer:.1f} times the draws")


if __name__ == "__main__":
    for benchmark in (spreads, assets, cohorts):
        benchmark(np.random.default_rng(0))
