"""Simulate the limit laws of the break tests, and write the table that `_limits` reads.

    python -m creditecon.breaks._simulate_limits [--jobs N]

As in Bai and Perron's tables, Brownian motion is approximated by a random walk of 1,000 steps.
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import FloatArray, IntArray
from ..core.jit import kernel
from ..core.parallel import replicate

STEPS = 1000
MOST_BREAKS = 19
LENGTHS = np.array([50, 60, 75, 100, 125, 150, 175, 200, 225, 250])  # shortest regime, in steps
DIMENSIONS = np.array([1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 17, 20])
WEIGHT_LEVELS = np.array([0.01, 0.05, 0.10])
# Upper-tail probabilities. The one-break laws are cheap, so they reach further.
TAILS = np.array([999, 990, 975, 950, 900, 800, 700, 600, 500, 400, 300, 200, 150, 100]) / 1e3
TAILS = np.append(TAILS, [0.075, 0.05, 0.025, 0.01, 0.005, 0.0025, 0.001])
ONE_BREAK_TAILS = np.append(TAILS, [0.0005, 0.00025, 0.0001])

_UNIT = 2.0**18  # gains are summed as integers, whose maximum the compiler vectorises


@kernel(inline="always")
def _largest_sum(left: NDArray[np.int32], right: NDArray[np.int32]) -> np.int32:
    top = np.int32(0)
    for i in range(len(left)):
        top = max(top, np.int32(left[i] + right[i]))
    return top


@kernel(fastmath=True)
def _sup_f(walk: NDArray[np.float32], dimensions: IntArray, lengths: IntArray) -> FloatArray:
    """Return supF(k) by dimension, trim and k, for a walk with a row a dimension.

    Where the trim leaves no room for k breaks, the statistic is that of equal regimes, which is
    its limit as the room shrinks. The table can then be interpolated up to that trim.
    """
    n = walk.shape[1] - 1
    out = np.empty((len(dimensions), len(lengths), MOST_BREAKS))
    squares = np.zeros((n + 1, n + 1), dtype=np.float32)
    inverse = (_UNIT / np.arange(n, 0, -1)).astype(np.float32)
    gain = np.empty(n + 1, dtype=np.int32)
    best = np.empty((len(lengths), MOST_BREAKS + 1, n + 1), dtype=np.int32)
    for i, q in enumerate(dimensions):
        for end in range(lengths[0], n + 1):
            row, weights, starts = squares[end], inverse[n - end :], end - lengths[0] + 1
            for d in range(dimensions[i - 1] if i else 0, q):
                path, last = walk[d], walk[d, end]
                for start in range(starts):
                    row[start] += (last - path[start]) * (last - path[start])
            for start in range(starts):
                gain[start] = np.int32(row[start] * weights[start])
            for j, h in enumerate(lengths):
                best[j, 0, end] = gain[0]
                if end == n or end <= n - h:
                    for k in range(1, end // h):
                        first, stop = k * h, end - h + 1
                        best[j, k, end] = _largest_sum(best[j, k - 1, first:stop], gain[first:stop])
        for k in range(1, MOST_BREAKS + 1):
            equal = 0.0
            for regime in range(k + 1):
                start, end = regime * n // (k + 1), (regime + 1) * n // (k + 1)
                equal += squares[end, start] / (end - start)
            for j, h in enumerate(lengths):
                total = best[j, k, n] / _UNIT if (k + 1) * h <= n else equal
                out[i, j, k - 1] = (total - squares[n, 0] / n) / k
    return out


def _walk(rng: np.random.Generator, q: int) -> NDArray[np.float32]:
    walk = np.zeros((q, STEPS + 1), dtype=np.float32)
    np.cumsum(rng.standard_normal((q, STEPS), dtype=np.float32), axis=1, out=walk[:, 1:])
    return walk


def draw_sup_f(
    dimensions: IntArray, lengths: IntArray, rng: np.random.Generator, size: int
) -> FloatArray:
    """Draw supF(k): an array by replication, dimension, trim and k."""
    draws = [_sup_f(_walk(rng, dimensions[-1]), dimensions, lengths) for _ in range(size)]
    return np.array(draws, dtype=np.float32)


def _draw_one_break(rng: np.random.Generator, size: int) -> FloatArray:
    """Draw sup, ave and exp F: an array by replication, statistic, dimension and trim."""
    dates = np.arange(LENGTHS[0], STEPS - LENGTHS[0] + 1)
    share = (dates / STEPS).astype(np.float32)
    inside = np.minimum(dates, STEPS - dates)[:, None] >= LENGTHS
    mean = (inside / inside.sum(axis=0)).astype(np.float32)
    summed = (np.arange(DIMENSIONS[-1]) < DIMENSIONS[:, None]).astype(np.float32)
    walks = np.array([_walk(rng, DIMENSIONS[-1]) for _ in range(size)])
    bridge = walks[..., dates[0] : dates[-1] + 1] - share * walks[..., -1:]
    f = summed @ bridge**2 / (STEPS * share * (1 - share))
    sup = [f[..., cut : len(dates) - cut].max(axis=-1) for cut in LENGTHS - LENGTHS[0]]
    return np.stack([np.stack(sup, axis=-1), f @ mean, np.log(np.exp(f / 2) @ mean)], axis=1)


def _quantiles(draws: FloatArray, tails: FloatArray) -> FloatArray:
    return np.moveaxis(np.quantile(draws, 1 - tails, axis=0), 0, -1)


def _many_break_laws(draws: FloatArray) -> FloatArray:
    """Return quantiles by law (supF, UDmax, then each WDmax), dimension, trim, k and tail."""
    laws = np.ones((2 + len(WEIGHT_LEVELS), *draws.shape[1:], len(TAILS)))
    for i, j in np.ndindex(*draws.shape[1:3]):
        most = STEPS // LENGTHS[max(j - 1, 0)] - 1  # any more are never interpolated
        sup_f = draws[:, i, j, :most].astype(float)
        weights = [np.ones(most), *(c[0] / c for c in _quantiles(sup_f, WEIGHT_LEVELS).T)]
        maxima = [np.maximum.accumulate(sup_f * weight, axis=1) for weight in weights]
        laws[:, i, j, :most] = [_quantiles(law, TAILS) for law in (sup_f, *maxima)]
    return laws


def _packed(quantiles: FloatArray) -> NDArray[np.int16]:
    """Return steps in the logarithm, in thousandths, which compress well."""
    return np.diff(np.rint(1000 * np.log(quantiles)), axis=-1, prepend=0).astype(np.int16)


def main() -> None:
    """Write the table."""
    parser = argparse.ArgumentParser(description="Simulate the limit laws of the break tests.")
    parser.add_argument("--replications", type=int, default=50_000, help="x 10 for one break")
    parser.add_argument("--jobs", type=int, default=None)
    parser.add_argument("--output", type=Path, default=Path(__file__).with_name("_limits.npz"))
    options = parser.parse_args()
    run = partial(replicate, seed=0, n_jobs=options.jobs, chunk=50, label="Limit laws")
    many = _many_break_laws(run(partial(draw_sup_f, DIMENSIONS, LENGTHS), options.replications))
    one = run(_draw_one_break, 10 * options.replications, stream=1)
    one = np.array([_quantiles(one[:, law], ONE_BREAK_TAILS) for law in range(3)])
    np.savez_compressed(
        options.output,
        one_break=_packed(one),
        many_breaks=_packed(many),
        tails=ONE_BREAK_TAILS,
        dimensions=DIMENSIONS,
        trims=LENGTHS / STEPS,
        weight_levels=WEIGHT_LEVELS,
    )


if __name__ == "__main__":
    main()
