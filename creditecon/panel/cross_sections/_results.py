"""The estimates of many cross-sectional regressions."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core import plotting
from ...core.arrays import BoolArray
from ...core.data.dates import is_dated
from ...core.options import check_choice
from ...core.results import ErrorStatus, Result, coefficient_frame, with_guard_option
from ...core.tables import Table, facts_table
from ...core.words import counted
from .._terms import describe_left_out
from ..within._cautions import name_terms
from ._comparable import changed_meaning
from ._fama_macbeth import FamaMacBethResult, fama_macbeth

_LISTED = 20  # skipped groups that a summary shows
_MOST_LINES = 12
_FEW_ROWS = {
    "withheld": "No p-value or interval is given for {terms} in {groups}: there such a term rests "
    "on about three rows or fewer, whose residuals cannot show their variance.",
    "widened": "The standard error of {terms} is widened in {groups}: there such a term rests on "
    "a few rows of high leverage, where the usual robust error is too small.",
    "unguarded": "The standard error and p-value of {terms} may be far too small in {groups}: "
    "there such a term rests on a few rows, and few_row_guard=False leaves them uncorrected.",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CrossSectionsResult(Result):
    """A regression for each group. Tables have a row a group, in sorted order.

    `CrossSections.fit` returns it. `fama_macbeth` averages the coefficients through time.

    Attributes
    ----------
    dependent : str
        The name of the variable explained.
    params, bse : pandas.DataFrame
        Estimates and standard errors, a column a term. NaN marks a term that is constant or
        collinear in the group, and every term of a group that was skipped.
    rsquared, ssr : pandas.Series
        R² (uncentred without a constant) and the sum of squared residuals.
    nobs, df_resid : pandas.Series
        Complete rows, and those less the terms that could be estimated.
    resid, fittedvalues : pandas.Series
        Indexed like the data; NaN in rows that were not used.
    n_missing : int
        Rows left out for a missing or infinite value, or for having no group.
    cov_type : str
        How the standard errors were estimated.

    Examples
    --------
    A synthetic table whose true slope is 1, 2 and 3 in three successive months:

    >>> x, noise = np.random.default_rng(0).standard_normal((2, 1200))
    >>> month = 1 + np.arange(1200) // 400
    >>> data = pd.DataFrame({"month": month, "x": x, "y": month * x + noise})
    >>> res = ce.CrossSections.from_formula("y ~ x", data, by="month").fit()
    >>> res.params["x"].round(1).to_dict()
    {1: 1.0, 2: 2.0, 3: 2.9}

    References
    ----------
    Fama, E. F. and MacBeth, J. D. (1973). Risk, return, and equilibrium: empirical tests. Journal
    of Political Economy 81, 607–636.
    """

    dependent: str
    params: pd.DataFrame
    bse: pd.DataFrame
    rsquared: pd.Series
    ssr: pd.Series
    nobs: pd.Series
    df_resid: pd.Series
    resid: pd.Series
    fittedvalues: pd.Series
    n_missing: int
    cov_type: str
    _intercept: bool
    _tangled: BoolArray  # like `params`: terms dropped as collinear, and their partners
    _widened: BoolArray
    _withheld: BoolArray
    _unguarded: BoolArray  # would be widened or withheld, but for few_row_guard=False

    @property
    def _few_rows_note(self) -> str:
        marks: dict[ErrorStatus, BoolArray] = {
            "withheld": self._withheld,
            "widened": self._widened,
            "unguarded": self._unguarded,
        }
        found = {kind: marked for kind, marked in marks.items() if marked.any()}
        sentences = [
            _FEW_ROWS[kind].format(
                terms=name_terms(self.params.columns[marked.any(axis=0)]),
                groups=counted(int(marked.any(axis=1).sum()), "group"),
            )
            for kind, marked in found.items()
        ]
        return with_guard_option(sentences, found)

    @property
    def skipped(self) -> pd.Series:
        """The groups that were too small to fit, with their numbers of complete rows."""
        return self.nobs[self.ssr.isna()]

    @property
    def rsquared_adj(self) -> pd.Series:
        """R² adjusted for degrees of freedom."""
        ratio = (self.nobs - self._intercept) / self.df_resid
        return (1 - (1 - self.rsquared) * ratio).rename("rsquared_adj")

    @property
    def tvalues(self) -> pd.DataFrame:
        """Estimates over their standard errors."""
        return (self.params / self.bse).mask(self._withheld)

    @property
    def pvalues(self) -> pd.DataFrame:
        """Two-sided p-values, from Student's t with each group's degrees of freedom."""
        values = self.tidy()["pvalue"].to_numpy().reshape(self.params.shape)
        return pd.DataFrame(values, self.params.index, self.params.columns)

    def tidy(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return a row a group and term: estimate, std_error, stat, pvalue, ci_low and ci_high.

        The last four are NaN where a robust error rests on about three rows or fewer, unless the
        fit had ``few_row_guard=False``.

        Parameters
        ----------
        alpha : float
            One less the coverage of the intervals: 0.05 gives 95%.
        """
        df: Any = np.repeat(self.df_resid.to_numpy(float), self.params.shape[1])
        estimates = self.params.stack(future_stack=True)
        frame = coefficient_frame(estimates, self.bse.to_numpy().ravel(), df, alpha)
        frame.loc[self._withheld.ravel(), ["stat", "pvalue", "ci_low", "ci_high"]] = np.nan
        return frame

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return confidence intervals in columns 0 and 1, a row a group and term.

        Parameters
        ----------
        alpha : float
            One less the coverage of the intervals: 0.05 gives 95%.
        """
        return self.tidy(alpha)[["ci_low", "ci_high"]].set_axis([0, 1], axis=1)

    def _time_level(self, over: Any) -> int:
        index = self.params.index
        if over is not None:
            return index.names.index(check_choice("over", over, index.names))
        levels = index.levels if index.nlevels > 1 else [index]
        dated = [i for i, level in enumerate(levels) if is_dated(level)]
        numbered = [i for i, level in enumerate(levels) if level.dtype.kind in "iuf"]
        return [*dated, *numbered, 0][0]

    def _comparable(self, level: int) -> pd.DataFrame:
        return self.params.mask(changed_meaning(self.params, self._tangled, level))

    def fama_macbeth(self, lags: int | None = None, *, over: Any = None) -> FamaMacBethResult:
        """Average the coefficients through time, with Newey-West standard errors.

        A term is averaged only over the dates on which it means the same thing. Where a date lacks
        the base level of a text column, say, its dummies and constant are left out, with a warning.

        Parameters
        ----------
        lags : int, optional
            The Newey-West lags; 0 gives Fama and MacBeth's own errors. With a number, p-values
            are the textbook ones, from t(T - 1). By default each term's lags grow with the
            persistence of its path, and its degrees of freedom fall to match.
        over : str, optional
            The key that is time: by default the first that holds dates, else numbers, else the
            first. Each value of the other keys, such as each rating, gets its own means.

        Returns
        -------
        FamaMacBethResult
        """
        used = int(self.nobs[self.ssr.notna()].sum())
        level = self._time_level(over)
        changed = changed_meaning(self.params, self._tangled, level)
        return fama_macbeth(self.params, changed, level, lags, self.dependent, self.resid, used)

    def plot(self, ax: Any = None, *, term: str | None = None, over: Any = None) -> Any:
        """Plot a coefficient's path, a line for each value of the other keys; return the axes.

        A single line has its 95% intervals. Dates that `fama_macbeth` leaves out are blank.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        term : str, optional
            A column of ``params``, or ``"rsquared"``. By default the first regressor.
        over : str, optional
            The key on the horizontal axis, chosen as in `fama_macbeth`.
        """
        terms = list(self.params.columns)
        if term is None:
            term = terms[min(int(self._intercept), len(terms) - 1)]
        check_choice("term", term, [*terms, "rsquared"])
        level, index = self._time_level(over), self.params.index
        values = self._comparable(level)[term] if term in terms else self.rsquared
        others = [i for i in range(index.nlevels) if i != level]
        paths = (
            values.unstack(others).sort_index().sort_index(axis=1) if others else values.to_frame()
        )
        ax = plotting.axes(ax)
        x = plotting.time_axis(paths.index)
        if paths.shape[1] > _MOST_LINES:
            ax.plot(x, paths.to_numpy(), color=plotting.INK, linewidth=0.5, alpha=0.4)
        else:
            for i, (name, path) in enumerate(paths.items()):
                if path.isna().all():  # the others keep the styles that they have in every plot
                    continue
                label = ", ".join(map(str, name)) if isinstance(name, tuple) else name
                marker = "o" if len(paths) <= 30 else None
                style = {"marker": marker, "markersize": 3, **plotting.line_style(i)}
                ax.plot(x, path.to_numpy(), label=plotting.literal(label), **style)
            if others and ax.lines:
                plotting.legend(ax)
        if not others and term in terms:
            low, high = self.conf_int().xs(term, level=-1).to_numpy().T
            ax.fill_between(x, low, high, values.notna(), color=plotting.SHADE, linewidth=0)
        if is_dated(paths.index):
            plotting.date_ticks(ax)
        elif paths.index.dtype.kind not in "iuf":
            step = 1 + len(x) // 12
            ax.set_xticks(x[::step], map(plotting.literal, paths.index[::step]))
        elif paths.index.dtype.kind in "iu":
            ax.xaxis.get_major_locator().set_params(integer=True)
        ax.axhline(0, **plotting.GUIDE)
        ax.set_xlabel("" if is_dated(paths.index) else plotting.literal(paths.index.name))
        ax.set_ylabel(f"Coefficient on\n{plotting.literal(term)}" if term in terms else "R²")
        return ax

    def _tables(self) -> list[Table]:
        skipped, fitted = self.skipped, self.ssr.notna()
        facts = {
            "Groups fitted": int(fitted.sum()),
            "Groups too small": len(skipped),
            "Rows used": int(self.nobs[fitted].sum()),
            "Median rows in a group": int(self.nobs[fitted].median()),
            "Mean R²": self.rsquared.mean(),
        }
        keys = " and ".join(map(str, self.params.index.names))
        params = self._comparable(self._time_level(None))
        quantiles = params.quantile([0.05, 0.5, 0.95]).set_axis(["5%", "Median", "95%"])
        spread = quantiles.T.assign(Mean=params.mean(), Groups=params.count())
        notes = "A term is not estimated in a group where it is constant or collinear."
        if (params.count() < self.params.count()).any():
            notes += " Terms that take up its effect there are left out of this table too."
        tables = [
            facts_table(
                f"Regressions of {self.dependent} by {keys}",
                facts,
                describe_left_out(self.n_missing),
            ),
            Table(
                "Coefficients across groups",
                spread,
                notes=f"{notes} {self._few_rows_note}".strip(),
            ),
        ]
        if len(skipped):
            more = f"The first {_LISTED} of {len(skipped):,}." if len(skipped) > _LISTED else ""
            listed = skipped.head(_LISTED).to_frame("Complete rows")
            tables.append(Table("Groups too small to fit", listed, notes=more))
        return tables
