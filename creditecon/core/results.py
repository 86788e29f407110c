"""What every result offers, and what every regression result adds."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from . import plotting
from .options import check_alpha
from .tables import Summary, Table

_HEADINGS = {
    "estimate": "Estimate",
    "std_error": "Std. error",
    "stat": "t",
    "pvalue": "p-value",
    "ci_low": "95% low",
    "ci_high": "95% high",
}

#: What became of a term's standard error: "usual", unless the term rests on a few rows.
#: It is "unguarded" if it would be "widened" or "withheld" but for ``few_row_guard=False``.
ErrorStatus = Literal["usual", "widened", "withheld", "fragile", "unguarded"]

_FEW_ROWS = {
    "withheld": (
        "No p-value or interval is given for {terms}: such a term rests on about three rows or "
        "fewer, of high leverage, whose residuals cannot show their variance. Its standard error "
        "takes those rows to be no calmer than the rest, and is only a guide."
    ),
    "widened": (
        "The standard error is widened for {terms}: such a term rests on a few rows of high "
        "leverage, where the usual robust error is too small."
    ),
    "fragile": (
        "Read the p-value with care for {terms}: such a term rests on about three rows or fewer, "
        "of high leverage, so it needs normal errors of constant variance, however long the sample."
    ),
    "unguarded": (
        "The standard error and p-value may be far too small for {terms}: such a term rests on a "
        "few rows of high leverage, and few_row_guard=False leaves them uncorrected."
    ),
}


def unguarded(status: Iterable[ErrorStatus]) -> tuple[ErrorStatus, ...]:
    """Return what ``status`` becomes under ``few_row_guard=False``: noted, and not acted on."""
    return tuple("unguarded" if mark in ("widened", "withheld") else mark for mark in status)


def with_guard_option(sentences: Iterable[str], status: Collection[ErrorStatus]) -> str:
    """Join sentences on terms that rest on a few rows; if the guard acted, name its switch."""
    acted = "widened" in status or "withheld" in status
    option = ["A fit with few_row_guard=False gives the uncorrected figures."] if acted else []
    return " ".join([*sentences, *option])


def withhold(tidy: pd.DataFrame, status: Sequence[ErrorStatus]) -> pd.DataFrame:
    """Blank the test and interval of each "withheld" row of a ``tidy()`` frame."""
    if "withheld" not in status:
        return tidy
    blanked = tidy.copy()
    blanked.loc[np.array(status) == "withheld", ["stat", "pvalue", "ci_low", "ci_high"]] = np.nan
    return blanked


def few_rows_note(terms: Iterable[Any], status: Sequence[ErrorStatus]) -> str:
    """Say which terms rest on a few rows and what was done about it; empty if none does."""
    named = list(zip(_flat_names(terms), status, strict=False))
    sentences = [
        sentence.format(terms=", ".join(name for name, given in named if given == kind))
        for kind, sentence in _FEW_ROWS.items()
        if kind in status
    ]
    return with_guard_option(sentences, status)


def coefficient_frame(
    estimate: pd.Series, std_error: Any, df: float | None = None, alpha: float = 0.05
) -> pd.DataFrame:
    """Return the columns of ``tidy()``, from Student's t with ``df``, or the normal if None."""
    from scipy import special

    check_alpha(alpha)
    values, errors = estimate.to_numpy(float), np.asarray(std_error, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        stat = values / errors
    if df is None:
        pvalue, reach = 2 * special.ndtr(-np.abs(stat)), -special.ndtri(alpha / 2)
    else:
        pvalue, reach = 2 * special.stdtr(df, -np.abs(stat)), -special.stdtrit(df, alpha / 2)
    columns = (values, errors, stat, pvalue, values - reach * errors, values + reach * errors)
    return pd.DataFrame(dict(zip(_HEADINGS, columns, strict=True)), index=estimate.index)


def coefficient_table(title: str, tidy: pd.DataFrame, notes: str = "") -> Table:
    """Set out a ``tidy()`` frame with 95% intervals for display."""
    return Table(title, tidy.rename(columns=_HEADINGS), {"t": ".2f", "p-value": "p"}, notes)


class Result:
    """A result that prints, shows in a notebook and exports to LaTeX."""

    def _tables(self) -> list[Table]:
        raise NotImplementedError

    def summary(self) -> Summary:
        """Return the result's tables, to print or to export."""
        return Summary(tuple(self._tables()))

    def to_latex(self) -> str:
        """Return the summary as LaTeX, for the packages booktabs, graphicx and longtable."""
        return self.summary().as_latex()

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()


class ModelNames(NamedTuple):
    """The names that statsmodels' ``summary_col`` and maketables look for in ``result.model``."""

    endog_names: str
    exog_names: list[str]


def _flat_names(index: Iterable[Any]) -> list[str]:
    return [": ".join(map(str, key)) if isinstance(key, tuple) else str(key) for key in index]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RegressionResult(Result):
    """Estimates with their covariance, under statsmodels' names.

    Attributes
    ----------
    dependent : str
        The name of the series explained.
    params : pandas.Series
        The estimates.
    cov : pandas.DataFrame
        Their covariance.
    resid : pandas.Series
        The residuals.
    nobs : int
        The number of observations used.
    df_resid : float or None
        Degrees of freedom of the t distribution behind p-values and intervals; None where they
        come from the normal distribution.
    cov_type : str
        How ``cov`` was estimated.
    """

    dependent: str
    params: pd.Series
    cov: pd.DataFrame
    resid: pd.Series
    nobs: int
    df_resid: float | None
    cov_type: str
    _error_status: tuple[ErrorStatus, ...] = ()

    def tidy(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return a row a term: estimate, std_error, stat, pvalue, ci_low and ci_high.

        Under robust errors, a term that rests on about three rows or fewer, such as a dummy for
        one period, has no valid test. Its last four columns are NaN, unless the fit had
        ``few_row_guard=False``, and the summary says so.

        Parameters
        ----------
        alpha : float
            One less the coverage of the intervals: 0.05 gives 95%.
        """
        frame = coefficient_frame(self.params, self.bse, self.df_resid, alpha)
        return withhold(frame, self._error_status)

    @property
    def _few_rows_note(self) -> str:
        return few_rows_note(self.params.index, self._error_status)

    @property
    def bse(self) -> pd.Series:
        """Standard errors."""
        with np.errstate(invalid="ignore"):
            errors = np.sqrt(np.diag(self.cov.to_numpy()))
        return pd.Series(errors, index=self.params.index, name="std_error")

    @property
    def tvalues(self) -> pd.Series:
        """Estimates over their standard errors."""
        return self.tidy()["stat"]

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values for each coefficient being zero."""
        return self.tidy()["pvalue"]

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return confidence intervals in columns 0 and 1, as statsmodels does.

        Parameters
        ----------
        alpha : float
            One less the coverage of the intervals: 0.05 gives 95%.
        """
        return self.tidy(alpha)[["ci_low", "ci_high"]].set_axis([0, 1], axis=1)

    def cov_params(self) -> pd.DataFrame:
        """Return the covariance of the estimates."""
        return self.cov.copy()

    @property
    def model(self) -> ModelNames:
        """The dependent variable's and the terms' names, for ``summary_col``."""
        return ModelNames(self.dependent, _flat_names(self.params.index))

    def plot(self, ax: Any = None) -> Any:
        """Plot the estimates with their 95% intervals, and return the axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.
        """
        ax = plotting.axes(ax)
        tidy, rows = self.tidy(), np.arange(len(self.params))
        ax.hlines(rows, tidy["ci_low"], tidy["ci_high"], color=plotting.INK)
        ax.plot(tidy["estimate"], rows, "o", color=plotting.INK)
        ax.axvline(0, **plotting.GUIDE)
        ax.set_yticks(rows, map(plotting.literal, self.model.exog_names))
        ax.set(ylim=(len(rows) - 0.5, -0.5), xlabel="Estimate and 95% interval")
        return ax

    def _tables(self) -> list[Table]:
        notes = f"{self.nobs:,} observations. Standard errors: {self.cov_type}."
        notes = f"{notes} {self._few_rows_note}".strip()
        return [coefficient_table(f"Regression of {self.dependent}", self.tidy(), notes)]
