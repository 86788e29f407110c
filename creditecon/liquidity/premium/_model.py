"""The liquidity premium from relative bid-ask spreads (van Loon, Cairns, McNeil and Veys, 2014)."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.errors import InputError, warn
from ...core.options import check_choice, check_int
from ...panel import CrossSections, CrossSectionsResult
from ...panel._internal import encode_groups
from ._inference import mean_price
from ._quotes import LARGEST_MEDIAN_SPREAD, check_quotes
from ._results import LiquidityPremiumResult

_KEYS = ["date", "rating"]
_ROUNDING = 1e-9  # a log RBAS that varies by less than this is rounding error in the prices


class LiquidityPremium:
    """The part of each bond's credit spread that goes with its relative bid-ask spread.

    For each date and rating, the log bid-ask spread is regressed on the bonds' characteristics,
    and the exponential of the residual is the relative bid-ask spread, RBAS. The log credit spread
    is regressed on the same characteristics and RBAS. The premium is the fitted spread less the
    fitted spread at an RBAS of zero, which is an extrapolation: no bond has an RBAS of zero.

    Parameters
    ----------
    quotes : DataFrame
        A row for each bond and date, in any order.
    bond, date, rating : str
        Columns or index levels. Agency ratings are grouped by letter, so Baa1 and BBB- are BBB.
    bid, ask : str
        The columns of prices.
    spread, coupon : str
        The columns of credit spreads and coupons, as decimals a year.
    duration, age, notional : str
        The columns of duration and time since issue, in years, and of the amount outstanding.
    financial, sovereign, senior, collateralised, lower_tier2 : str or None
        Columns of 0 or 1, each used if it is there. None leaves one out.
    issuer : str or None
        The column of issuers, if there is one: for issuer effects, and to cluster errors by.
    indicators : {"paper", "all"}
        The paper uses ``sovereign`` only for AAA and AA, and ``senior`` and ``lower_tier2`` only
        below them; "all" uses every indicator for every rating.

    Notes
    -----
    Duplicate bond-dates are refused. Quotes that are incomplete, crossed, locked or not positive
    are left out with a warning, counted in the result's ``audit``, and have a NaN premium.

    Examples
    --------
    In synthetic quotes, the median share of the spread that pays for illiquidity:

    >>> quotes = ce.datasets.synthetic_quotes(n_bonds=400, n_dates=3).quotes
    >>> res = ce.LiquidityPremium(quotes).fit()
    >>> print(f"{res.premia['share'].median():.0%}")
    17%

    References
    ----------
    van Loon, P., Cairns, A., McNeil, A. and Veys, A. (2014). Modelling the liquidity premium on
    corporate bonds. Working paper, Heriot-Watt University.
    """

    def __init__(
        self,
        quotes: Any,
        *,
        bond: Any = "bond",
        date: Any = "date",
        rating: Any = "rating",
        bid: Any = "bid",
        ask: Any = "ask",
        spread: Any = "spread",
        duration: Any = "duration",
        notional: Any = "notional",
        coupon: Any = "coupon",
        age: Any = "age",
        financial: Any = "financial",
        sovereign: Any = "sovereign",
        senior: Any = "senior",
        collateralised: Any = "collateralised",
        lower_tier2: Any = "lower_tier2",
        issuer: Any = "issuer",
        indicators: str = "paper",
    ) -> None:
        names = {
            "bond": bond,
            "date": date,
            "rating": rating,
            "bid": bid,
            "ask": ask,
            "spread": spread,
            "duration": duration,
            "notional": notional,
            "coupon": coupon,
            "age": age,
            "financial": financial,
            "sovereign": sovereign,
            "senior": senior,
            "collateralised": collateralised,
            "lower_tier2": lower_tier2,
            "issuer": issuer,
        }
        every = check_choice("indicators", indicators, ("paper", "all")) == "all"
        self._quotes = checked = check_quotes(quotes, names, every)
        if checked.first_fault:
            warn(
                f"{(~checked.usable).sum():,} of {len(checked.usable):,} quotes cannot be used "
                f"(for example, {checked.first_fault}). The result's audit counts them by cause."
            )
        if (median := checked.rows["spread"].median()) > LARGEST_MEDIAN_SPREAD:
            warn(
                f"The median of '{spread}' is {median:g}, which looks like percent or basis "
                "points, not decimals. Premia will be in the same unit, and shares are not "
                "affected, but summaries and plots will mislabel them. Divide by 100 or 10,000, "
                "or on the command line set --spread-unit."
            )

    def fit(
        self, *, cov_type: str = "unadjusted", few_row_guard: bool = True, min_nobs: int = 0
    ) -> LiquidityPremiumResult:
        """Run the two regressions for each date and rating, and compute the premia.

        It also runs van Loon et al.'s alternative, a regression on the raw bid-ask spread.

        Parameters
        ----------
        cov_type : {"unadjusted", "robust"}
            The standard errors of each date's regressions. They do not affect the premia.
        few_row_guard : bool
            As in `CrossSections.fit`.
        min_nobs : int
            Give no premium where a date and rating has fewer usable quotes than this.

        Returns
        -------
        LiquidityPremiumResult
        """
        quotes, min_nobs = self._quotes, check_int("min_nobs", min_nobs)
        used = quotes.rows[quotes.usable]
        spread, bid_ask = used["spread"].to_numpy(), used["bid_ask"].to_numpy()
        columns = {key: used[key].array for key in _KEYS} | quotes.controls
        columns |= {"spread": spread, "log_spread": np.log(spread)}
        columns |= {"bid_ask": bid_ask, "log_bid_ask": np.log(bid_ask)}
        table = pd.DataFrame(columns, used.index, copy=False)
        cell = encode_groups([used[key] for key in _KEYS])[0]
        groups = table.groupby(cell)

        def regress(y: str, *extra: str) -> CrossSectionsResult:
            # The liquidity term comes last, so that it is the one lost if it adds nothing.
            formula = f"{y} ~ {' + '.join([*quotes.controls, *extra])}"
            model = CrossSections.from_formula(formula, table, by=_KEYS)
            return model._fit(cov_type, few_row_guard, min_nobs)

        first = regress("log_bid_ask")
        flat = (np.sqrt(first.ssr / first.nobs) < _ROUNDING).to_numpy()
        table["rbas"] = rbas = np.exp(np.where(flat[cell], 0.0, first.resid.to_numpy()))
        second = regress("log_spread", "rbas")
        second = replace(second, nobs=first.nobs, n_missing=0)  # small groups have no RBAS
        price = second.params["rbas"]
        if price.isna().all():
            raise InputError(
                "No date and rating gives a premium: each has too few bonds, or bid-ask spreads "
                f"that the characteristics explain exactly. The largest has {first.nobs.max()} "
                f"usable quotes, and up to {max(min_nobs, len(quotes.controls) + 3)} "
                "are needed."
            )
        fitted = np.exp(second.fittedvalues.to_numpy())
        share = -np.expm1(-price.to_numpy()[cell] * rbas)

        raw = regress("spread", "bid_ask")
        slope = raw.params["bid_ask"].mask(flat)
        gap = (groups["bid_ask"].median() - groups["bid_ask"].quantile(0.05)).to_numpy()
        alternative = pd.DataFrame({"slope": slope, "premium": slope * gap})
        alternative["share"] = alternative["premium"] / groups["spread"].median().to_numpy()

        small = second.ssr.isna()
        lost = {
            "Too few bonds on the date and rating": int(first.nobs[small].sum()),
            "RBAS does not vary on the date and rating": int(
                first.nobs[price.isna() & ~small].sum()
            ),
        }
        if price.hasnans:
            warn(
                f"{price.isna().sum():,} of {len(price):,} date-rating groups have too few bonds "
                "or no variation in RBAS, so their premia are NaN. The result's audit counts them."
            )
        audit = {"Quotes": len(quotes.rows), **quotes.faults, **lost}
        audit["Quotes with a premium"] = int(np.isfinite(share).sum())
        estimates = {"fitted": fitted, "rbas": rbas, "premium": fitted * share, "share": share}
        return LiquidityPremiumResult(
            _rows=quotes.rows.reset_index(drop=True).assign(
                **{k: self._expand(v) for k, v in estimates.items()}
            ),
            bid_ask_model=first,
            spread_model=second,
            alternative_model=raw,
            alternative=alternative,
            audit=pd.Series(audit, name="quotes").rename_axis("rule"),
            _index=quotes.rows.index,
            _price=mean_price(used, cell, second, regress("rbas").resid.to_numpy()),
        )

    def _expand(self, values: FloatArray) -> FloatArray:
        """Return values for the usable quotes with NaN for the others."""
        full = np.full(len(self._quotes.usable), np.nan)
        full[self._quotes.usable] = values
        return full
