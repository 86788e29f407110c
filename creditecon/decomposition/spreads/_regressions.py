"""The regressions and tests of one residual spread on its illiquidity indexes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._stats.least_squares import least_squares, wald
from ..._stats.long_run.bartlett import newey_west_lags
from ...core.arrays import FloatArray
from ...core.hypothesis import HypothesisTest
from ...core.results import RegressionResult

MIN_PERIODS = 20
_NULL = "no illiquidity index enters"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SpreadRegression(RegressionResult):
    """A regression of a residual spread on illiquidity indexes, with Newey-West errors.

    A `SpreadDecompositionResult` holds one for each rating, in ``regressions`` and ``differences``.

    Attributes
    ----------
    params, cov : pandas.Series, pandas.DataFrame
        The estimates, and their covariance.
    rsquared : float
        The share of the variance explained.
    hac_lags : int
        The Newey-West lags.
    test : HypothesisTest
        That no index enters. In levels it is the textbook Wald test, which rejects far too often
        on persistent series; in differences it is a score test that holds its size.
    resid : pandas.Series
        The residuals.
    nobs : int
        The number of observations used.
    dependent, cov_type : str
        The name of the series explained, and how ``cov`` was estimated.
    df_resid : float or None
        The degrees of freedom of the coefficients' t tests; None if they use the normal
        distribution.

    Examples
    --------
    In a synthetic market, changes in the BBB residual spread go with changes in illiquidity:

    >>> market = ce.datasets.synthetic_bond_market(n_bonds=8, months=60, persistence=0.5)
    >>> model = ce.SpreadDecomposition(market.observations, ce.Merton(), market.truth)
    >>> regression = model.fit(bootstrap=0).differences["BBB"]
    >>> round(1e4 * float(regression.params["BBB"]))  # basis points a unit; 60 were planted
    55
    >>> regression.test.rejects()
    True

    References
    ----------
    Okou, C., Maalaoui Chun, O., Dionne, G. and Li, J. (2016). Can higher-order risks explain the
    credit spread puzzle? IFSID research paper DR 16-05.

    Newey, W. K. and West, K. D. (1987). A simple, positive semi-definite, heteroskedasticity and
    autocorrelation consistent covariance matrix. Econometrica 55, 703–708.
    """

    rsquared: float
    hac_lags: int
    test: HypothesisTest


def _score_test(y: FloatArray, x: FloatArray) -> HypothesisTest:
    """Test that y is uncorrelated with x, by Hotelling's T² on cosine transforms of the scores.

    The scores impose the null, so that one spike in a crisis cannot reject it.
    """
    from scipy import fft, stats

    nobs, count = x.shape
    scores = (x - x.mean(axis=0)) / x.std(axis=0) * (y - y.mean())[:, None]
    terms = max(int(nobs ** (2 / 3)), count + 1)
    waves = fft.dct(scores, axis=0, norm="ortho")
    solved = np.linalg.lstsq(waves[1 : terms + 1].T, waves[0], rcond=None)[0]
    df = terms - count + 1
    return HypothesisTest._from_distribution(
        float(solved @ solved) * df / count,
        stats.f(count, df),
        name="F",
        null_hypothesis=_NULL,
        method=f"score test with a cosine long-run variance, F({count}, {df})",
    )


def regress(
    y: pd.Series, x: pd.DataFrame, lags: int | None, *, levels: bool, few_row_guard: bool = True
) -> SpreadRegression:
    """Regress y on a constant and x."""
    from scipy import stats

    design, names = np.column_stack([np.ones(len(y)), x]), ["const", *x.columns]
    fit, count = least_squares(y.to_numpy(), design), x.shape[1]
    lags = newey_west_lags(len(y)) if lags is None else lags
    cov, status = fit.guarded_cov("hac", lags, few_row_guard)
    total = float(((y - y.mean()) ** 2).sum())
    if levels:
        exact = fit.ssr <= 1e-20 * total
        test = HypothesisTest._from_distribution(
            np.inf if exact else wald(fit.coef, cov, np.eye(count + 1)[1:]) / count,
            stats.f(count, fit.df_resid),
            name="F",
            null_hypothesis=_NULL,
            method="textbook Newey-West Wald test, which misleads on persistent series",
        )
    else:
        test = _score_test(y.to_numpy(), x.to_numpy())
    return SpreadRegression(
        dependent=str(y.name),
        params=pd.Series(fit.coef, names, name="estimate"),
        cov=pd.DataFrame(cov, names, names),
        resid=pd.Series(fit.resid, y.index, name="resid"),
        nobs=len(y),
        df_resid=fit.df_resid,
        cov_type="hac",
        rsquared=1 - fit.ssr / total,
        hac_lags=lags,
        test=test,
        _error_status=status,
    )


def independent(changes: pd.DataFrame) -> list[str]:
    """Return the columns that a constant and the columns before them do not explain."""
    kept: list[str] = []
    for name, column in changes.items():
        design = np.column_stack([np.ones(len(changes)), changes[kept]])
        left = least_squares(column.to_numpy(), design).resid
        # Differencing magnifies the rounding error in an index that is the mean of the others.
        if np.linalg.norm(left) > 1e-6 * np.linalg.norm(column):
            kept.append(name)
    return kept


def first_autoregression(series: pd.Series, follows: pd.Series) -> float:
    """Return the least-squares AR(1) root, over the periods that follow the one before."""
    now, before = series[follows], series.shift()[follows]
    return float(now.cov(before) / before.var()) if before.var() > 0 else np.nan


def holm(pvalues: pd.DataFrame) -> pd.DataFrame:
    """Adjust a table of p-values for their number; tests that were not run do not count."""
    ordered = pvalues.stack().dropna().sort_values(kind="stable")
    adjusted = (ordered * np.arange(len(ordered), 0, -1)).cummax().clip(upper=1)
    return adjusted.unstack().reindex_like(pvalues)
