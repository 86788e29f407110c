"""The ARDL model and the bounds test of Pesaran, Shin and Smith (2001)."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd

from ..._stats.least_squares import COV_TYPES, wald
from ..._stats.seasons import seasonal_dummies
from ...core.data.formula import FormulaSource, dated_design, split_fixed
from ...core.data.inputs import check_varies, time_series
from ...core.errors import InputError
from ...core.options import check_choice, check_int
from ...core.parallel import MAX_REPLICATIONS, check_n_jobs
from ...core.results import RegressionResult
from ._design import CASES, ARDLSample
from ._layout import Layout, Order
from ._plan import Plan
from ._results import ARDLBoundsResult
from ._search import CRITERIA, check_grid, default_max_lags
from .bounds._bootstrap import bootstrap_bounds
from .bounds._simulation import ASYMPTOTIC_DRAWS, DRAWS, Procedure, asymptotic_procedure
from .bounds._tests import BoundsRequest
from .dynamics._bootstrap import Resampling
from .dynamics._inference import LONG_RUN_METHODS
from .dynamics._long_run import LongRun

Lags = int | Sequence[int] | Mapping[str, int]

_REPLICATIONS = 999  # the fewest behind intervals, and tests other than the bounds tests


def _as_order(option: str, value: Any, sample: ARDLSample) -> Order:
    """Read one number for all series, one for each in turn, or one for each by name.

    A split regressor's own name stands for both its sides.
    """
    names = sample.order_names
    if isinstance(value, Mapping):
        value = dict(value)
        for name in (sample.asymmetric.keys() & value.keys()) - set(names):
            lags = value.pop(name)
            value = {f"{name}.pos": lags, f"{name}.neg": lags} | value
    if isinstance(value, Integral):
        value = [value] * len(names)
    elif isinstance(value, Mapping) and set(value) == set(names):
        value = [value[name] for name in names]
    if not isinstance(value, list | tuple | range | np.ndarray) or np.shape(
        np.array(value, dtype=object)
    ) != (len(names),):
        raise InputError(
            f"{option} must be one number, or {len(names)} numbers: the lags of "
            f"{', '.join(names)}; got {value!r}."
        )
    return tuple(
        check_int(f"{option} for '{name}'", lags, minimum=least)
        for name, lags, least in zip(names, value, sample.layout.smallest, strict=True)
    )


def _statistics(model: LongRun) -> tuple[float, float, float]:
    """Return F, t and F on the regressors, from the classical covariance."""
    fit, columns, case = model.inference.equation.fit, model.terms, model.sample.case
    levels = model.sample.level_names(model.order)
    cov, own = fit.cov(), columns.get_loc(levels[0])

    def f_statistic(names: list[str]) -> float:
        return wald(fit.coef, cov, np.eye(len(columns))[columns.get_indexer(names)]) / len(names)

    t = float(fit.coef[own] / np.sqrt(cov[own, own]))
    return f_statistic(levels + CASES[case][1]), t, f_statistic(levels[1:])


class ARDLBounds:
    """Test whether series are tied together in the long run, by the ARDL bounds test.

    It regresses the change in ``y`` on the lagged levels and changes of all the series, an
    autoregressive distributed lag (ARDL) model, and tests whether the levels matter. You need not
    know whether each regressor is stationary, I(0), or has a unit root, I(1): the critical values
    for those two cases are the bounds.

    Parameters
    ----------
    y : array_like
        The dependent series, in levels.
    x : array_like
        One or more regressors, in levels.
    order : int, sequence or mapping, optional
        The lags in levels, (p, q1, ...), with p at least 1 and each q at least 0: one number for
        all series, one for each, or a mapping by name. By default every order is compared.
    asymmetric : str, list, mapping or bool, optional
        Regressors whose rises and falls may have different effects: the nonlinear ARDL of Shin, Yu
        and Greenwood-Nimmo. Each ``x`` becomes ``x.pos`` and ``x.neg``, in that order in
        ``order``. A mapping says where each is split: "both", "long_run" (its changes stay whole,
        so it has one order) or "short_run" (its level stays whole). True splits them all.
    max_lags : int, sequence or mapping, optional
        The longest lags that the search tries. The default is 4 (T/100)^(1/4), lowered until the
        largest model has three rows a coefficient and the grid at most 100,000 models. A grid of
        more than 20 million is refused.
    ic : {"aic", "bic", "hq"}
        The criterion of the search.
    case : {1, 2, 3, 4, 5}
        1: no constant. 2: a constant, tested with the levels. 3: a free constant. 4: a free
        constant and a tested trend. 5: both free.
    fixed : array_like, optional
        Regressors that enter without lags and are not tested, such as dummies.
    seasonal : bool or int
        Add centred seasonal dummies: True for monthly or quarterly dates, or the number of seasons.
    hold_back : int, optional
        Leading rows that serve only as lags. The default is the longest lag.
    search_sample : {"common", "own"}
        "own" scores each order on its own longest sample. That choice depends on the units of y,
        so use it only to replicate work that did so.

    Examples
    --------
    The Baa yield is tied to the Aaa yield and the bill rate, and closes this share of a gap each
    month. Its volatility changes, so the test is bootstrapped:

    >>> yields = ce.datasets.load_yields()
    >>> res = ce.ARDLBounds.from_formula("baa ~ aaa + tbill", yields).fit(bootstrap=199)
    >>> res.verdict
    'level_relationship'
    >>> print(f"{-res.adjustment:.0%}")
    6%

    References
    ----------
    Pesaran, M. H., Shin, Y. and Smith, R. J. (2001). Bounds testing approaches to the analysis of
    level relationships. Journal of Applied Econometrics 16, 289–326.

    McNown, R., Sam, C. Y. and Goh, S. K. (2018). Bootstrapping the autoregressive distributed lag
    test for cointegration. Applied Economics 50, 1509–1521.

    Shin, Y., Yu, B. and Greenwood-Nimmo, M. (2014). Modelling asymmetric cointegration and dynamic
    multipliers in a nonlinear ARDL framework. In Sickles, R. C. and Horrace, W. C. (eds.),
    Festschrift in Honor of Peter Schmidt, 281–314. Springer.
    """

    def __init__(
        self,
        y: Any,
        x: Any,
        *,
        order: Lags | None = None,
        asymmetric: str | Sequence[str] | Mapping[str, str] | bool | None = None,
        max_lags: Lags | None = None,
        ic: str = "aic",
        case: int = 3,
        fixed: Any = None,
        seasonal: bool | int = False,
        hold_back: int | None = None,
        search_sample: str = "common",
    ) -> None:
        data = time_series(y, x, fixed)
        if data.x.shape[1] == 0:
            raise InputError(
                "The bounds test needs at least one regressor. To test one series, use a "
                "unit-root test or ThresholdCointegration."
            )
        for name in data.x:
            check_varies(data.x[name])
        sample = ARDLSample(
            observed=pd.concat([data.y, data.x], axis=1),
            seasons=seasonal_dummies(seasonal, data.y.index),
            fixed=data.fixed,
            case=check_int("case", case, 1, 5),
            layout=Layout.read(asymmetric, list(data.x.columns)),
        )
        sample.check_split()
        self._sample = sample
        self._formula: FormulaSource | None = None
        self._ic: str | None = check_choice("ic", ic, CRITERIA)
        self._own = check_choice("search_sample", search_sample, ("common", "own")) == "own"
        self._hold_back = None if hold_back is None else check_int("hold_back", hold_back, 1)
        if order is not None and max_lags is not None:
            raise InputError("Give order, or max_lags for a search, but not both.")
        if self._own and hold_back is not None:
            raise InputError("hold_back sets a common sample; drop it or search_sample='own'.")
        option = "max_lags" if order is None else "order"
        if order is None:
            lags = default_max_lags(sample, self._hold_back) if max_lags is None else max_lags
            self._largest = _as_order(option, lags, sample)
            check_grid(self._largest, sample.layout.smallest)
        else:
            self._largest, self._ic = _as_order(option, order, sample), None
        self._start = self._hold_back or max(self._largest)
        if self._start < max(self._largest):
            raise InputError(
                f"hold_back is {hold_back}, but the longest lag is {max(self._largest)}. "
                f"Raise hold_back, or lower {option}."
            )
        sample.check(self._largest, self._start, option + (" or hold_back" if hold_back else ""))

    @classmethod
    def from_formula(cls, formula: str, data: Any, *, fixed: Any = None, **options: Any) -> Self:
        """Build the model from a formula in levels, such as ``"baa ~ aaa + tbill"``.

        Parameters
        ----------
        formula : str
            The series and its regressors. A formula without an intercept is case 1.
        data : DataFrame
            The columns that the formula names.
        fixed : str, list of str or table, optional
            Regressors without lags: the right side of a formula, column names, or the values. They
            may instead follow a bar, as in ``"baa ~ aaa | crisis"``.
        **options
            As for the class.
        """
        formula, fixed = split_fixed(formula, data, fixed)
        terms, values = dated_design(formula, data, fixed)
        if not terms.intercept and options.setdefault("case", 1) != 1:
            raise InputError(
                f"The formula removes the intercept, which case {options['case']} has. "
                "Use case=1, or keep the intercept."
            )
        model = cls(terms.y, terms.x, fixed=values, **options)
        model._formula = FormulaSource.of(formula, data, fixed)
        return model

    def fit(
        self,
        *,
        cov_type: str = "unadjusted",
        hac_lags: int | None = None,
        few_row_guard: bool = True,
        bounds: str = "sample",
        draws: int | None = None,
        bootstrap: int = 0,
        long_run_method: str = "bootstrap",
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> ARDLBoundsResult:
        """Choose the order, estimate the model and test it.

        Parameters
        ----------
        cov_type : {"unadjusted", "robust", "hac"}
            The covariance behind the errors of coefficients, long-run coefficients and
            multipliers: classical, White (HC1) or Newey-West. The three bounds statistics always
            use the classical one, to which the bounds apply; under heteroskedasticity, test them
            with ``bootstrap``.
        hac_lags : int, optional
            The Newey-West lags; the default is 4 (T/100)^(2/9).
        few_row_guard : bool
            Widen the robust errors of terms that rest on a few rows, such as short dummies, or
            withhold their p-values. False gives the textbook figures, and notes those terms.
        bounds : {"sample", "asymptotic"}
            "sample" simulates this sample size, these fixed terms and this order. After a search,
            the I(1) bound repeats the search and the I(0) bound has no short-run terms.
            "asymptotic" simulates the design of Pesaran, Shin and Smith's tables.
        draws : int, optional
            Simulations behind the bounds: 10,000, or 40,000 for the asymptotic ones.
        bootstrap : int
            Replications of a wild bootstrap, such as 999. It leaves no inconclusive zone, allows
            for a changing variance, and decides the verdict.
        long_run_method : {"bootstrap", "delta"}
            Where the intervals and p-values of long-run coefficients, multipliers and their tests
            come from. The bootstrap-t has 999 replications, or ``bootstrap`` if that is more. The
            delta method's intervals are too narrow when adjustment is slow.
        seed : int
            Seeds the bounds and the bootstraps.
        n_jobs : int, optional
            Workers; the answer is the same for any number.
        progress : bool
            Show progress bars.

        Returns
        -------
        ARDLBoundsResult

        Examples
        --------
        >>> model = ce.ARDLBounds.from_formula("baa ~ aaa", ce.datasets.load_yields(), order=2)
        >>> model.fit(cov_type="robust").long_run.index.tolist()
        ['aaa', 'const']
        """
        check_choice("cov_type", cov_type, COV_TYPES)
        check_choice("long_run_method", long_run_method, LONG_RUN_METHODS)
        if hac_lags is not None and cov_type != "hac":
            raise InputError("hac_lags applies only with cov_type='hac'.")
        if hac_lags is not None:
            check_int("hac_lags", hac_lags, 0, len(self._sample.levels) - self._start - 1)
        asymptotic = check_choice("bounds", bounds, ("sample", "asymptotic")) == "asymptotic"
        draws = (ASYMPTOTIC_DRAWS if asymptotic else DRAWS) if draws is None else draws
        draws = check_int("draws", draws, 99, 1_000_000)
        bootstrap = check_int("bootstrap", bootstrap, 0, MAX_REPLICATIONS)
        seed, n_jobs = check_int("seed", seed), check_n_jobs(n_jobs)

        sample = self._sample
        plan = Plan(
            sample=sample,
            largest=self._largest,
            ic=self._ic,
            common=None if self._own else self._start,
            hold_back=self._hold_back,
            cov_type=cov_type,
            hac_lags=hac_lags,
            few_row_guard=check_choice("few_row_guard", few_row_guard, (False, True)),
            long_run_method=long_run_method,
            resampling=Resampling(max(bootstrap, _REPLICATIONS), seed, n_jobs),
        )
        ranking = plan.rank(progress)
        order = self._largest if ranking is None else ranking["order"].iloc[0]
        (long_run, fields), start = plan.estimate(order), plan.start(order)
        in_levels = sample.levels.iloc[start:, 0], sample.autoregressive(order, start)

        extra, earliest = sample.extra.to_numpy(float), self._hold_back or 1
        procedure = Procedure(
            sample.case, self._largest, self._ic, self._start, earliest, extra, sample.layout
        )
        bootstrapped = None
        if bootstrap:
            bootstrapped = bootstrap_bounds(
                sample.observed.to_numpy(), order, procedure, bootstrap, seed, n_jobs, progress
            )
        if asymptotic:
            simulated = asymptotic_procedure(sample.case, sample.layout)
            described = "of the asymptotic distribution"
        else:
            simulated = procedure.shortened()
            size = "this sample size" if simulated is procedure else f"{simulated.nobs:,} rows"
            how = ", the I(1) bound repeating the order search" if self._ic else " and this order"
            described = f"of {size}{how}"
        if sample.asymmetric:
            described += ", with each asymmetric regressor simulated whole and then split"
        request = BoundsRequest(
            stats=_statistics(long_run),
            procedure=simulated,
            design=described,
            draws=draws,
            seed=seed,
            n_jobs=n_jobs,
            progress=progress,
            bootstrapped=bootstrapped,
            searched=self._ic is not None,
        )
        return ARDLBoundsResult(
            **fields,
            order=order,
            case=sample.case,
            ranking=ranking,
            levels=RegressionResult(**plan.regress(*in_levels)[1]),
            _sample=sample,
            _request=request,
            _plan=plan,
            _long_run=long_run,
            _formula=self._formula,
        )
