"""The result of a panel regression."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ...core.errors import warn
from ...core.hypothesis import HypothesisTest
from ...core.options import check_choice
from ...core.results import coefficient_table
from ...core.tables import Table, facts_table
from .._term_results import TermwiseResult
from .._terms import describe_left_out
from ._estimation import estimate
from ._hausman import hausman
from ._linearmodels import run_linearmodels
from ._specification import Specification


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PanelResult(TermwiseResult):
    """A panel regression, as `panel_regression` returns it, under statsmodels' names.

    Attributes
    ----------
    params : pandas.Series
        The estimates. The constant is ``const``; fixed effects take its place.
    resid, fittedvalues : pandas.Series
        For the rows used, indexed like the data. Fitted values include fixed effects, but not
        random ones.
    df_resid : float
        The degrees of freedom behind p-values: with clustered errors, the clusters less one.
    df : pandas.Series
        The same by term. Under cosine weights they differ, and ``df_resid`` is the smallest.
    effects : tuple
        The columns that have fixed effects.
    rsquared : float
        The R² of the regression as estimated: net of fixed effects, or quasi-demeaned.
    rsquared_within, rsquared_between, rsquared_overall : float
        The fit of the coefficients within entities, to their means, and to the raw data, as
        linearmodels defines them.
    n_entities, n_periods : int
        The entities and dates in the rows used.
    n_missing : int
        Rows left out for a missing or infinite value.
    sigma2_entity, sigma2_idiosyncratic : float or None
        With random effects, the variances of the effect and of the remaining error.
    theta : pandas.Series or None
        With random effects, the share of each entity's mean that is subtracted.
    cautions : tuple of str
        Which p-values are withheld or doubtful, and why. The summary repeats them, and the fit
        warns of them, though under ``few_row_guard=False`` not of those on a few groups.
    cov : pandas.DataFrame
        The covariance of ``params``.
    nobs : int
        The number of observations used.
    dependent, cov_type : str
        The name of the series explained, and how ``cov`` was estimated.

    Examples
    --------
    A synthetic panel whose true slope is 2. The bonds' effects are correlated with the regressor,
    so Hausman's test rejects random effects:

    >>> bond, month = np.indices((50, 24)).reshape(2, -1)
    >>> own, noise = np.random.default_rng(0).standard_normal((2, 1200))
    >>> x = own + bond / 25
    >>> data = pd.DataFrame({"bond": bond, "month": month, "x": x, "y": 2 * x + bond / 10 + noise})
    >>> res = ce.panel_regression("y ~ x", data, entity="bond", time="month", effects="bond")
    >>> res.tidy().loc["x", ["estimate", "std_error"]].round(2).tolist()
    [1.96, 0.03]
    >>> res.hausman().rejects()
    True

    References
    ----------
    Driscoll, J. C. and Kraay, A. C. (1998). Consistent covariance matrix estimation with spatially
    dependent panel data. Review of Economics and Statistics 80, 549–560.

    Hausman, J. A. (1978). Specification tests in econometrics. Econometrica 46, 1251–1271.
    """

    fittedvalues: pd.Series
    effects: tuple[Any, ...]
    rsquared: float
    rsquared_within: float
    rsquared_between: float
    rsquared_overall: float
    n_entities: int
    n_periods: int
    n_missing: int
    sigma2_entity: float | None = None
    sigma2_idiosyncratic: float | None = None
    theta: pd.Series | None = None
    cautions: tuple[str, ...]
    _specification: Specification

    def hausman(self, method: str = "robust") -> HypothesisTest:
        """Test whether the entities' effects are uncorrelated with the regressors.

        A small p-value rejects random effects in favour of fixed ones.

        Parameters
        ----------
        method : {"robust", "textbook"}
            "robust" adds the regressors' entity means to the random-effects regression and tests
            them with clustered errors. "textbook" contrasts the two estimates, as plm's ``phtest``
            does, and is valid only if the errors are independent and of equal variance.

        Returns
        -------
        HypothesisTest
        """
        return hausman(self._specification, check_choice("method", method, ("robust", "textbook")))

    def to_linearmodels(self) -> Any:
        """Return linearmodels' own result for this regression, for what only it offers.

        Its entities and dates are numbered from 0 in sorted order. It shows a constant beside
        fixed effects, and keeps its own degrees of freedom and way of counting effects. It has
        no cosine weights, so in their place it takes Bartlett's.
        """
        spec = self._specification
        return run_linearmodels(
            spec, spec.y.to_numpy(), spec.x.to_numpy(), debiased=spec.small_sample
        )

    def _tables(self) -> list[Table]:
        kind = "Pooled" if self.theta is None else "Random-effects"
        facts: dict[str, Any] = {
            "Observations": self.nobs,
            "Entities": self.n_entities,
            "Dates": self.n_periods,
            "R², net of the effects" if self.effects else "R²": self.rsquared,
        }
        if self.effects:
            kind = "Fixed-effects"
            facts["Fixed effects"] = ", ".join(map(str, self.effects))
        if self.theta is not None:
            facts["Variance of the effects"] = self.sigma2_entity
            facts["Variance of the errors"] = self.sigma2_idiosyncratic
            facts["Median θ"] = self.theta.median()
        if self._specification.weights is not None:
            kind = f"Weighted {kind.lower()}"
        frame, law = self.tidy(), f"t({self.df_resid:.6g})"
        if self.df.nunique() > 1:
            frame, law = frame.assign(df=self.df), "t with each term's degrees of freedom (df)"
        notes = " ".join(
            [f"Standard errors: {self.cov_type}. p-values from {law}.", *self.cautions]
        )
        table = coefficient_table(f"{kind} regression of {self.dependent}", frame, notes)
        return [
            replace(table, formats={**table.formats, "df": ".1f"}),
            facts_table("Sample and fit", facts, describe_left_out(self.n_missing)),
        ]


def _describe_errors(spec: Specification) -> str:
    if spec.clusters:
        return f"clustered by {' and '.join(map(str, spec.clusters))}"
    if spec.kernel == "cosine":
        return "Driscoll-Kraay with cosine weights"
    return f"Driscoll-Kraay with {spec.bandwidth - 1} lags" if spec.kernel else spec.cov_type


def build_result(spec: Specification, n_missing: int) -> PanelResult:
    """Estimate ``spec`` and label what comes out."""
    estimates, y = estimate(spec), spec.y
    errors = estimates.errors
    cautions = tuple(filter(None, [*errors.on_thin_terms, errors.on_persistence]))
    for caution in cautions:
        if spec.few_row_guard or caution not in errors.on_thin_terms:
            warn(caution)
    return PanelResult(
        dependent=str(y.name),
        params=estimates.params,
        cov=estimates.cov,
        resid=pd.Series(estimates.resid, y.index, name="resid"),
        fittedvalues=(y - estimates.resid).rename("fitted"),
        nobs=len(y),
        df=pd.Series(errors.df, estimates.params.index, name="df"),
        df_resid=errors.df.min().item(),
        cov_type=_describe_errors(spec),
        effects=tuple(spec.effects),
        n_entities=len(spec.entity_labels),
        n_periods=spec.n_periods,
        n_missing=n_missing,
        cautions=cautions,
        _error_status=errors.status,
        _specification=spec,
        **estimates.measures,
    )
