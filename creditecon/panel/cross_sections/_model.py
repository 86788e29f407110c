"""One regression for each group of a long table."""

from typing import Any, Self

import numpy as np
import pandas as pd

from ...core.data.inputs import as_frame, as_series, as_table
from ...core.errors import InputError, warn
from ...core.options import check_choice, check_int
from .._groups import as_names, key_column
from .._terms import formula_terms, refuse_row_shifts, warn_left_out
from ._partition import partition
from ._results import CrossSectionsResult
from ._thin_terms import guard_variances

_MAX_COEFFICIENTS = 200_000_000


def _as_keys(by: Any) -> list[pd.Series]:
    """Return group labels, given as one column or several, as named Series."""
    if isinstance(by, list | tuple) and by and all(np.ndim(key) == 1 for key in by):
        columns = list(by)
    elif isinstance(by, pd.MultiIndex):
        columns = [by.get_level_values(level) for level in range(by.nlevels)]
    elif hasattr(by, "columns") or isinstance(by, dict):
        columns = [column for _, column in as_table(by, "by").items()]
    elif np.ndim(by) in (1, 2):
        columns = [by] if np.ndim(by) == 1 else list(np.asarray(by).T)
    else:
        raise InputError(
            f"by must hold a group label for each row; got {by!r}. To name a column, use "
            "CrossSections.from_formula."
        )
    keys = []
    for i, column in enumerate(columns):
        key = pd.Series(column if isinstance(column, pd.Series | pd.Index) else np.asarray(column))
        default = "group" if len(columns) == 1 else f"group{i + 1}"
        keys.append(key.rename(getattr(column, "name", None) or default))
    return keys


class CrossSections:
    """The same least-squares regression in each of many groups, such as dates.

    Parameters
    ----------
    y : array-like
        The dependent variable, a value a row.
    x : array-like, optional
        The regressors, without a constant.
    by : array-like or table
        Each row's group: one column of labels, or several.
    trend : {"c", "n"}
        Whether each regression has a constant.

    Notes
    -----
    In each group the terms are taken in order, and one that is constant or collinear with those
    before it gets NaN there. Rows with a missing or infinite value are left out and counted.

    Examples
    --------
    A synthetic table whose true slope is 2 in each of 24 months:

    >>> rng = np.random.default_rng(0)
    >>> x, noise = rng.standard_normal((2, 1200))
    >>> data = pd.DataFrame({"month": np.arange(1200) // 50, "x": x, "y": 2 * x + noise})
    >>> res = ce.CrossSections.from_formula("y ~ x", data, by="month").fit()
    >>> res.params.shape, round(float(res.fama_macbeth().params["x"]))
    ((24, 2), 2)

    References
    ----------
    Fama, E. F. and MacBeth, J. D. (1973). Risk, return, and equilibrium: empirical tests. Journal
    of Political Economy 81, 607-636.
    """

    def __init__(self, y: Any, x: Any = None, *, by: Any, trend: str = "c") -> None:
        intercept = check_choice("trend", trend, ("c", "n")) == "c"
        series = as_series(y, "y", missing=True)
        terms = [] if x is None else [term for _, term in as_frame(x, "x", missing=True).items()]
        keys = _as_keys(by)
        for column in (*terms, *keys):
            if len(column) != len(series):
                raise InputError(
                    f"y has {len(series)} rows but '{column.name}' has {len(column)}. "
                    "Give them the same rows."
                )
        given = [y, x, *(by if isinstance(by, list | tuple) else [by])]
        indexes = [part.index for part in given if isinstance(part, pd.Series | pd.DataFrame)]
        if not all(index.equals(indexes[0]) for index in indexes):
            raise InputError("y, x and by have different indexes. Align them first.")
        self._specify(series.set_axis(indexes[0]) if indexes else series, terms, keys, intercept)

    @classmethod
    def from_formula(cls, formula: str, data: Any, *, by: Any) -> Self:
        """Specify the regression by a formula.

        Parameters
        ----------
        formula : str
            Such as ``"log(spread) ~ duration + C(sector)"``. Text columns become dummies.
        data : DataFrame
            A long table, in any order.
        by : str or list of str
            The columns or index levels that define the groups.
        """
        table = as_table(data)
        y, terms, intercept = formula_terms(formula, table)
        refuse_row_shifts(formula, "Compute the column first, with groupby(entity).shift().")
        model = cls.__new__(cls)
        model._specify(y, terms, [key_column(table, name) for name in as_names(by)], intercept)
        return model

    def _specify(
        self, y: pd.Series, terms: list[pd.Series], keys: list[pd.Series], intercept: bool
    ) -> None:
        names = pd.Index(["const"] * intercept + [term.name for term in terms], name="term")
        if names.empty:
            raise InputError("The regression has no terms. Give it a regressor or a constant.")
        if names.has_duplicates:
            raise InputError(
                f"More than one term is named '{names[names.duplicated()][0]}'. Drop or rename "
                "it; the constant is added for you."
            )
        if not keys or len({key.name for key in keys}) < len(keys):
            raise InputError("by must name at least one column, and none twice.")
        self._parts = partition(keys)
        self._groups = self._parts.groups
        if self._groups.empty:
            raise InputError("There are no groups: the table is empty, or no row has a label.")
        if len(names) * max(len(self._groups), len(names) * 10) > _MAX_COEFFICIENTS:
            raise InputError(
                f"{len(names):,} terms in {len(self._groups):,} groups are too many. Check that no "
                "identifier in the formula has become dummies."
            )
        self._y, self._terms, self._keys = y, terms, keys
        self._names, self._intercept = names, intercept

    def fit(
        self, *, cov_type: str = "unadjusted", few_row_guard: bool = True, min_nobs: int = 0
    ) -> CrossSectionsResult:
        """Fit every group.

        Parameters
        ----------
        cov_type : {"unadjusted", "robust"}
            Classical or White (HC1) standard errors within each group.
        few_row_guard : bool
            Widen White's error for a term that rests on a few of a group's rows, and give no
            p-value if it rests on about three or fewer. False gives the textbook figures, and
            notes those terms in the summary.
        min_nobs : int
            Skip groups with fewer complete rows. A group that would have no residual degree of
            freedom is always skipped. Skipped groups are NaN, and are listed in ``skipped``.

        Returns
        -------
        CrossSectionsResult
        """
        result = self._fit(cov_type, few_row_guard, min_nobs)
        if result.n_missing:
            unusable = np.any([key.isna().to_numpy() for key in self._keys], axis=0)
            for column in (self._y, *self._terms):
                unusable |= ~np.isfinite(column.to_numpy())
            warn_left_out(np.flatnonzero(unusable), [self._y, *self._terms, *self._keys])
        if len(result.skipped) == len(self._groups):
            raise InputError(
                f"Too few rows in every group: the largest has {result.nobs.max()} complete rows, "
                f"and {max(min_nobs, len(self._names) + 1)} are needed. Use larger groups."
            )
        if len(result.skipped):
            warn(
                f"{len(result.skipped):,} of {len(self._groups):,} groups are too small to fit. "
                "Their estimates are NaN, and .skipped lists them."
            )
        if few_row_guard and result._few_rows_note:
            warn(result._few_rows_note)
        return result

    def _fit(self, cov_type: str, few_row_guard: bool, min_nobs: int) -> CrossSectionsResult:
        """Fit without remark, for a caller that reports what was left out in its own terms."""
        from ._kernels import fit_groups

        robust = check_choice("cov_type", cov_type, ("unadjusted", "robust")) == "robust"
        check_choice("few_row_guard", few_row_guard, (False, True))
        min_nobs = check_int("min_nobs", min_nobs)
        groups, first = self._groups, int(self._intercept)
        parts, starts = self._parts, self._parts.starts
        columns = [column.to_numpy() for column in (*self._terms, self._y)]
        shape = (len(groups), len(self._names))
        coef, variance = np.full((2, *shape), np.nan)
        tangled, support = np.zeros(shape, bool), np.full((*shape, 3 if robust else 0), np.nan)
        sums, resid = np.full((len(groups), 4), np.nan), np.full(len(self._y), np.nan)
        by_group = (coef, variance, tangled, support, sums)
        longest = max(starts[high] - starts[low] for low, high in parts.blocks)
        block = np.ones((first + len(columns), longest))
        for low, high in parts.blocks:
            span, bounds = slice(starts[low], starts[high]), starts[low : high + 1] - starts[low]
            for target, column in zip(block[first:], columns, strict=True):
                parts.load(column, span, target)
            errors = np.full(bounds[-1], np.nan)
            out: Any = [*(part[low:high] for part in by_group), errors]
            fit_groups(block, bounds, self._intercept, robust, min_nobs, *out)
            parts.store(errors, span, resid)
        coef, variance, tangled, support, sums = (part[parts.stretch] for part in by_group)
        nobs, rank, ssr, total = sums.T
        widened = withheld = unguarded = np.zeros(shape, bool)
        if robust:
            guarded = guard_variances(variance, support, nobs, rank)
            if few_row_guard:
                variance, widened, withheld = guarded
            else:
                unguarded = guarded.widened | guarded.withheld
        return CrossSectionsResult(
            dependent=str(self._y.name),
            params=pd.DataFrame(coef, groups, self._names),
            bse=pd.DataFrame(np.sqrt(variance), groups, self._names),
            rsquared=pd.Series(1 - ssr / total, groups, name="rsquared"),
            ssr=pd.Series(ssr, groups, name="ssr"),
            nobs=pd.Series(nobs.astype(int), groups, name="nobs"),
            df_resid=pd.Series((nobs - rank).astype(int), groups, name="df_resid"),
            resid=pd.Series(resid, self._y.index, name="resid", copy=False),
            fittedvalues=pd.Series(columns[-1] - resid, self._y.index, name="fitted", copy=False),
            n_missing=len(resid) - int(nobs.sum()),
            cov_type=cov_type,
            _intercept=self._intercept,
            _tangled=tangled,
            _widened=widened,
            _withheld=withheld,
            _unguarded=unguarded,
        )
