"""Invert equity's call on the firm. Values are multiples of the discounted face value of debt."""

import math

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..core.jit import kernel

_ROOT_HALF = math.sqrt(0.5)
_DENSITY = 1 / math.sqrt(2 * math.pi)
_EPS = 2.0**-52


@kernel
def two_equations(
    equity: FloatArray, equity_width: FloatArray, max_iter: int
) -> tuple[FloatArray, FloatArray, IntArray]:
    """Return log asset value, σ√T and the iterations used; NaN where the search did not end.

    Given d2, the two equations yield σ√T and then asset value in closed form. What remains is one
    equation in d2, solved by Newton steps that are kept inside a bracket.
    """
    log_asset, widths = np.full(len(equity), np.nan), np.full(len(equity), np.nan)
    used = np.zeros(len(equity), np.int64)
    for i in range(len(equity)):
        e, top = equity[i], equity_width[i]
        if not (0 < e < np.inf and top > 0):
            continue
        width = top * e / (1 + e)
        d2 = math.log1p(e) / width - 0.5 * width  # riskless debt: the root lies at or below this
        low, high, done = -40.0 - top, d2, d2 > 9  # beyond 9, N(d2) rounds to 1
        while not done and used[i] < max_iter:
            used[i] += 1
            total = e + 0.5 * math.erfc(-d2 * _ROOT_HALF)
            width = top * e / total
            d1 = d2 + width
            delta = 0.5 * math.erfc(-d1 * _ROOT_HALF)
            level = math.log(total / delta)
            gap = level - width * (d2 + 0.5 * width)
            if abs(gap) <= 4 * _EPS * (1 + abs(level)) and level < np.inf:
                done = True
                break
            if gap > 0:
                low = d2
            else:
                high = d2
            pull = _DENSITY * math.exp(-0.5 * d2 * d2) / total
            hazard = _DENSITY * math.exp(-0.5 * d1 * d1) / delta
            step = gap / (width + hazard * (1 - width * pull) - pull * (1 + width * d1))
            if abs(step) <= 1e-8:
                d2, done = d2 + step, True
                width *= 1 - pull * step
            elif low < d2 + step < high:
                d2 += step
            else:
                d2 = 0.5 * (low + high)
        if done:
            log_asset[i], widths[i] = width * (d2 + 0.5 * width), width
    return log_asset, widths, used


@kernel
def one_equation(equity: FloatArray, widths: FloatArray) -> FloatArray:
    """Return the asset value whose call is worth ``equity``, given σ√T.

    The call is convex, so Newton steps from an upper bound fall to the root without passing it.
    """
    assets = np.full(len(equity), np.nan)
    for i in range(len(equity)):
        asset, width = equity[i] + 1, widths[i]
        for _ in range(1000):
            d1 = math.log(asset) / width + 0.5 * width
            delta = 0.5 * math.erfc(-d1 * _ROOT_HALF)
            lower = (equity[i] + 0.5 * math.erfc((width - d1) * _ROOT_HALF)) / delta
            if not lower < asset * (1 - 1e-14):
                assets[i] = lower
                break
            asset = lower
    return assets
