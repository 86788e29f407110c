"""How an ARDL model is chosen and estimated, kept so that a result can estimate a variant."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._stats.least_squares import LeastSquares, least_squares
from ._design import ARDLSample
from ._layout import SIDES, Layout, Order
from ._search import rank_orders
from .dynamics._bootstrap import Resampling
from .dynamics._equation import Equation
from .dynamics._inference import Inference
from .dynamics._long_run import LongRun


@dataclass(frozen=True, eq=False)
class Plan:
    """The options of a model and of its fit.

    ``largest`` is the order, or with ``ic`` the largest one searched. The search scores orders
    from row ``common``, or each on its own rows if that is None.
    """

    sample: ARDLSample
    largest: Order
    ic: str | None
    common: int | None
    hold_back: int | None
    cov_type: str
    hac_lags: int | None
    few_row_guard: bool
    long_run_method: str
    resampling: Resampling

    def rank(self, progress: bool = False) -> pd.DataFrame | None:
        """Return the best orders, or None if the order was given."""
        if self.ic is None:
            return None
        n_jobs = self.resampling.n_jobs
        return rank_orders(self.sample, self.largest, self.ic, self.common, n_jobs, progress)

    def start(self, order: Order) -> int:
        return self.hold_back or max(order)

    def regress(
        self, target: pd.Series, terms: pd.DataFrame
    ) -> tuple[LeastSquares, dict[str, Any]]:
        """Return a least-squares fit, and the fields of its `RegressionResult`."""
        fit = least_squares(target.to_numpy(), terms.to_numpy())
        cov, status = fit.guarded_cov(self.cov_type, self.hac_lags, self.few_row_guard)
        return fit, {
            "dependent": target.name,
            "params": pd.Series(fit.coef, index=terms.columns, name="estimate"),
            "cov": pd.DataFrame(cov, terms.columns, terms.columns),
            "resid": pd.Series(fit.resid, index=target.index, name="resid"),
            "nobs": len(target),
            "df_resid": fit.df_resid,
            "cov_type": self.cov_type,
            "_error_status": status,
        }

    def estimate(self, order: Order) -> tuple[LongRun, dict[str, Any]]:
        """Fit the error-correction form; return its long run, and its result's fields."""
        sample, start = self.sample, self.start(order)
        terms = sample.error_correction(order, start)
        fit, fields = self.regress(sample.target(start), terms)
        levels = terms.columns.get_indexer(sample.level_names(order))
        classical = self.cov_type == "unadjusted"
        equation = Equation(
            y=sample.observed.iloc[:, 0].to_numpy(),
            design=terms.to_numpy(),
            own=np.append(levels[0], levels[-1] + np.arange(1, order[0])),
            levels=levels,
            fit=fit,
            cov=fields["cov"].to_numpy(copy=True),
            kernel_lags=None if classical else fit.kernel_lags(self.cov_type, self.hac_lags),
        )
        withheld = np.array(fields["_error_status"]) == "withheld"
        inference = Inference(equation, self.long_run_method, self.resampling, withheld)
        return LongRun(sample, order, terms.columns, inference), fields

    def with_even_lags(self, regressor: str) -> LongRun | None:
        """Refit with one order for both sides of ``regressor``, searched with its changes whole.

        A search that gives the sides their own orders keeps a lag on one side when it happens to
        look large, which then passes for asymmetry. Return None if there was no such search.
        """
        sample, kind = self.sample, self.sample.asymmetric.get(regressor)
        if self.ic is None or kind not in ("both", "short_run"):
            return None
        kinds = sample.asymmetric | {regressor: "long_run" if kind == "both" else None}
        whole = replace(sample, layout=Layout(tuple(map(kinds.get, sample.observed.columns[1:]))))
        sides = [f"{regressor}.{side}" for side in SIDES]
        limits = dict(zip(sample.order_names, self.largest, strict=True))
        limits[regressor] = max(min(limits[side] for side in sides), 1)
        largest = tuple(limits[name] for name in whole.order_names)
        ranking = rank_orders(whole, largest, self.ic, self.common, self.resampling.n_jobs, False)
        lags = dict(zip(whole.order_names, ranking["order"].iloc[0], strict=True))
        lags |= dict.fromkeys(sides, max(lags[regressor], 1))
        return self.estimate(tuple(lags[name] for name in sample.order_names))[0]
