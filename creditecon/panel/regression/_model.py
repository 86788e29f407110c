"""Pooled, fixed-effects and random-effects regressions: the specification and its checks."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.data.formula import formula_columns
from ...core.data.inputs import as_table, check_rank, check_varies, numeric
from ...core.errors import InputError
from ...core.linalg import dependent_columns
from ...core.options import check_choice, check_int
from .._groups import as_names, key_column
from .._sample import PanelRows, read_panel
from ..within._fit import triangle
from ._results import PanelResult, build_result
from ._specification import Specification

_COV_TYPES = ("clustered", "driscoll_kraay", "robust", "unadjusted")


def _two_at_most(argument: str, value: Any) -> list[Any]:
    names = as_names(value)
    if len(names) > 2 or (len(names) == 2 and names[0] == names[1]):
        raise InputError(f"{argument} takes one or two different columns; got {names}.")
    return names


def _read_weights(weights: Any, table: pd.DataFrame) -> pd.Series | None:
    """Return a column's name, or a value for each row, as a column of positive numbers."""
    if weights is None:
        return None
    if np.ndim(weights) == 0:
        column = key_column(table, weights)
    elif np.shape(weights) != (len(table),):
        raise InputError("weights must name a column, or hold one value for each row of the data.")
    elif isinstance(weights, pd.Series) and not weights.index.equals(table.index):
        raise InputError("weights and the data have different indexes. Align them first.")
    else:
        column = pd.Series(np.asarray(weights), table.index, name="weights")
    column = numeric(column, missing=True)
    if (bad := column <= 0).any():
        raise InputError(
            f"Weights must be positive, but '{column.name}' is {column[bad].iloc[0]:g} in row "
            f"{column.index[bad][0]} ({bad.sum():,} such in all). Drop those rows."
        )
    return column


def _check_kernel(cov_type: str, kernel: Any, lags: Any) -> str | None:
    for name, value in (("lags", lags), ("kernel", kernel)):
        if value is not None and cov_type != "driscoll_kraay":
            raise InputError(f"{name} applies only to cov_type='driscoll_kraay', not '{cov_type}'.")
    if cov_type != "driscoll_kraay":
        return None
    if kernel is None:
        return "cosine" if lags is None else "bartlett"
    if check_choice("kernel", kernel, ("cosine", "bartlett")) == "cosine" and lags is not None:
        raise InputError("Cosine weights have no lags. Leave out lags, or use kernel='bartlett'.")
    return str(kernel)


def _regressors(rows: PanelRows, has_effects: bool) -> pd.DataFrame:
    """Return a checked copy of the terms, led by the constant if there is one."""
    (terms,) = rows.terms
    if "const" in terms:
        raise InputError("Drop or rename 'const': the constant is added for you.")
    if terms.shape[1] == 0 and (has_effects or not rows.intercept):
        raise InputError("The formula has no regressor, so there is nothing to estimate.")
    names = ["const", *terms] if rows.intercept or has_effects else list(terms)
    if len(terms) <= len(names):
        raise InputError(f"Too few rows: {len(terms)} are complete, for {len(names)} coefficients.")
    values = np.ones((len(terms), len(names)), order="F")
    for name, column in terms.items():
        values[:, names.index(name)] = column.to_numpy()
    x = pd.DataFrame(values, terms.index, names, copy=False)
    check_varies(rows.y)
    if dependent_columns(triangle(values)).any():  # the small triangle has the same dependences
        check_rank(x)
    return x


def panel_regression(
    formula: str,
    data: Any,
    *,
    entity: Any,
    time: Any,
    effects: Any = (),
    random_effects: bool = False,
    cluster: Any = None,
    cov_type: str = "clustered",
    few_row_guard: bool = True,
    lags: int | None = None,
    small_sample: bool = True,
    weights: Any = None,
    kernel: str | None = None,
) -> PanelResult:
    """Fit a pooled, fixed-effects or random-effects regression.

    Parameters
    ----------
    formula : str
        Such as ``"spread ~ leverage + lag(amihud)"``. ``lag()`` and ``diff()`` work within entity,
        and text columns become dummies.
    data : DataFrame
        A long table with at most one row for each entity and date, in any order.
    entity, time : str
        The columns or index levels that identify a row.
    effects : str or list of str
        One or two columns whose levels get fixed effects. With none the regression is pooled.
    random_effects : bool
        Give the entities Swamy-Arora random effects, in place of fixed ones.
    cluster : str or list of str, optional
        One or two columns to cluster by; by default the entity.
    cov_type : {"clustered", "driscoll_kraay", "robust", "unadjusted"}
        The standard errors. The last two take the rows to be independent, which in a panel they
        seldom are.
    few_row_guard : bool
        Widen the errors of terms that rest on a few rows, dates or clusters, or withhold their
        p-values. False gives the figures that other packages give, and notes those terms.
    lags : int, optional
        Gives Driscoll-Kraay errors Bartlett weights over so many lags, and p-values from the
        textbook t(T - 1).
    small_sample : bool
        Scale the covariance for the coefficients and clusters, as sandwich's HC1 and Stata's
        ``xtreg`` do: effects nested in the clusters are not counted. False applies no factor.
        Cosine weights have their own correction, and ignore this.
    weights : str or array-like, optional
        Positive weights on the squared residuals, such as market values: a column, or a value a
        row. Their scale does not matter. Not for random effects.
    kernel : {"cosine", "bartlett"}, optional
        The weights of Driscoll-Kraay errors. Unless ``lags`` is given they are equal weights on
        as many cosines as each term's persistence allows. "bartlett" without ``lags`` takes a
        bandwidth of 1.3 √T, as version 0.1.0 did.

    Returns
    -------
    PanelResult
        Rows with a missing value are left out, with a warning, and counted in ``n_missing``.

    Examples
    --------
    A synthetic panel whose true slope is 2:

    >>> rng = np.random.default_rng(0)
    >>> bond, month = np.indices((50, 24)).reshape(2, -1)
    >>> x, noise = rng.standard_normal((2, 1200))
    >>> data = pd.DataFrame({"bond": bond, "month": month, "x": x, "y": 2 * x + bond + noise})
    >>> res = ce.panel_regression("y ~ x", data, entity="bond", time="month", effects="bond")
    >>> round(float(res.params["x"])), res.cov_type
    (2, 'clustered by bond')

    References
    ----------
    Driscoll, J. C. and Kraay, A. C. (1998). Consistent covariance matrix estimation with spatially
    dependent panel data. Review of Economics and Statistics 80, 549-560.

    Lazarus, E., Lewis, D. J., Stock, J. H. and Watson, M. W. (2018). HAR inference:
    recommendations for practice. Journal of Business & Economic Statistics 36, 541-559.
    """
    table = as_table(data)
    formula_columns(formula, table)
    check_choice("cov_type", cov_type, _COV_TYPES)
    random_effects = check_choice("random_effects", random_effects, (False, True))
    small_sample = check_choice("small_sample", small_sample, (False, True))
    fixed, clusters = _two_at_most("effects", effects), _two_at_most("cluster", cluster)
    if fixed == ["random"] and "random" not in table:
        raise InputError("effects names columns. For random effects, set random_effects=True.")
    if fixed and random_effects:
        raise InputError(
            "Choose effects or random_effects, not both. For dummies beside random effects, put "
            "C(column) in the formula."
        )
    if clusters and cov_type != "clustered":
        raise InputError(f"cluster applies only to cov_type='clustered', not '{cov_type}'.")
    if weights is not None and random_effects:
        raise InputError("Random effects take no weights. Use fixed effects, or none.")
    kernel = _check_kernel(cov_type, kernel, lags)
    if cov_type == "clustered" and not clusters:
        clusters = [entity]
    rows = read_panel(
        [formula],
        table,
        entity,
        time,
        ordered=cov_type == "driscoll_kraay",
        groups=[*fixed, *clusters],
        weights=_read_weights(weights, table),
    )
    x = _regressors(rows, bool(fixed))
    for name in clusters:
        if rows.groups[name].max() == 0:
            raise InputError(f"'{name}' has one value, and clustered errors need at least two.")
    if cov_type == "driscoll_kraay" and len(rows.dates) == 1:
        raise InputError(f"'{time}' has one value, and Driscoll-Kraay errors need at least two.")
    specification = Specification(
        y=rows.y.copy(),
        x=x,
        weights=None if rows.weights is None else rows.weights / rows.weights.mean(),
        entities=rows.entities,
        periods=rows.periods,
        entity_labels=rows.entity_labels,
        effects={name: rows.groups[name] for name in fixed},
        random=random_effects,
        cov_type=cov_type,
        clusters={name: rows.groups[name] for name in clusters},
        kernel=kernel,
        lags=None if lags is None else check_int("lags", lags, 0, len(rows.dates) - 1),
        small_sample=small_sample,
        few_row_guard=check_choice("few_row_guard", few_row_guard, (False, True)),
    )
    return build_result(specification, rows.n_missing)
