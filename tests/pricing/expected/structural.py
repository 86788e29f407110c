"""Write structural.json: textbook formulas in mpmath, and QuantLib's barrier and bond values.

It needs mpmath and QuantLib, and nothing from creditecon.
"""

import itertools
import json
from pathlib import Path

import mpmath as mp
import QuantLib as ql

mp.mp.dps = 400  # enough for the plain formulas to lose nothing that matters
N = mp.ncdf


def merton(recovery, leverage, vol, years, rate):
    recovery, leverage, vol, years, rate = map(mp.mpf, (recovery, leverage, vol, years, rate))
    score = (mp.log(leverage) - (rate - vol**2 / 2) * years) / (vol * mp.sqrt(years))
    return -mp.log(recovery + (1 - recovery) * N(-score)) / years


def split_normal(recovery, ratio, probability, sharpe, years):
    recovery, down, p, sharpe, years = map(mp.mpf, (recovery, ratio, probability, sharpe, years))
    weight = 2 / (down + 1)  # with an upside volatility of 1

    def quantile(p):
        return mp.sqrt(2) * mp.erfinv(2 * p - 1)

    if p <= down / (down + 1):
        z = down * quantile(p / (weight * down))
    else:
        z = quantile((p + weight - 1) / weight)
    z += sharpe * down * mp.sqrt(years)
    survival = 1 - weight * down * N(z / down) if z <= 0 else weight * N(-z)
    return -mp.log(recovery + (1 - recovery) * survival) / years


def barrier(liquidation, boundary, leverage, vol, years, rate):
    """Reiner and Rubinstein's terms, for a firm worth 1."""
    share, boundary, x, vol, t, r = map(mp.mpf, (liquidation, boundary, leverage, vol, years, rate))
    h, width, bond, eta = boundary * x, vol * mp.sqrt(t), x * mp.exp(-r * t), r / vol**2 + 0.5

    def term(ratio, a=1, b=1):
        d = mp.log(ratio) / width + eta * width
        return a * N(d) - b * bond * N(d - width)

    weights = h ** (2 * eta), h ** (2 * eta - 2)
    if h >= 1:
        call = term(1 / x)
    elif h <= x:
        call = term(h * h / x, *weights)
    else:
        call = term(1 / x) - term(1 / h) + term(h, *weights)
    return -mp.log((1 - term(1 / x) + share * call) / bond) / t


def quantlib_call(barrier, face, vol, days, rate):
    today, count = ql.Date(15, 11, 2005), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    process = ql.BlackScholesProcess(
        ql.QuoteHandle(ql.SimpleQuote(100)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, rate, count)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), vol, count)),
    )
    payoff = ql.PlainVanillaPayoff(ql.Option.Call, face)
    option = ql.BarrierOption(
        ql.Barrier.DownIn, barrier, 0, payoff, ql.EuropeanExercise(today + days)
    )
    option.setPricingEngine(ql.AnalyticBarrierEngine(process))
    return option.NPV()


def quantlib_bond(price, coupon, first, payments):
    """A bond paying every 365 days, against the zero curve 2% + 0.1% a year."""
    today, count = ql.Date(15, 11, 2005), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    days = [first + 365 * i for i in range(payments)]
    leg = [ql.SimpleCashFlow(coupon + 100 * (d == days[-1]), today + d) for d in days]
    curve = ql.ZeroCurve([today, today + 36500], [0.02, 0.12], count)
    basis = (count, ql.Continuous, ql.Annual, False, today, today, 1e-13)
    continuous = ql.CashFlows.yieldRate(leg, price, *basis)
    annual = ql.CashFlows.yieldRate(leg, price, count, ql.Compounded, *basis[2:])
    return [continuous, annual, ql.CashFlows.zSpread(leg, price, curve, *basis)]


def cases(function, *grids):
    rows = ([*case, function(*case)] for case in itertools.product(*grids))
    return [
        [*row[:-1], *map(float, row[-1] if isinstance(row[-1], list) else row[-1:])] for row in rows
    ]


if __name__ == "__main__":
    years, rates = (1 / 365, 5, 100), (-0.02, 0.05)
    expected = {
        "source": f"mpmath {mp.__version__} at 400 digits; QuantLib {ql.__version__}",
        "merton": cases(merton, (0, 0.378), (1e-3, 0.9, 1, 3), (0.24,), years, rates),
        "split_normal": cases(
            split_normal, (0, 0.449), (0.37, 1.28), (1e-12, 0.05, 0.9), (-0.3, 0.59), years
        ),
        "barrier": cases(
            barrier, (0.25,), (0.731, 1.2), (1e-3, 0.8, 0.92, 1.1, 3), (0.03, 0.3), years, rates
        ),
        "quantlib_call": cases(
            quantlib_call, (27.4, 55.5, 90), (37.5, 75.9), (0.3,), (73, 2555), rates
        ),
        "quantlib_bond": cases(quantlib_bond, (70, 104, 135), (5.5,), (90,), (3, 30)),
    }
    text = json.dumps(expected).replace("], [", "],\n[").replace(', "', ',\n"')
    Path(__file__).with_suffix(".json").write_text(text + "\n")
