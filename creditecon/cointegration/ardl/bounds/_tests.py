"""The bounds tests, and the verdict that they give together."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ....core.arrays import FloatArray
from ....core.hypothesis import LEVELS, HypothesisTest, Tail, pvalue_phrase
from ....core.options import check_alpha
from ....core.tables import Table
from ._simulation import Procedure, simulate_bounds


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BoundsTest:
    """A statistic whose null distribution depends on whether the regressors are I(0) or I(1).

    I(0) means stationary, and I(1) having a unit root. A statistic beyond both critical values
    rejects, one short of both does not, and one between them is inconclusive. An `ARDLBoundsResult`
    holds three such tests.

    Attributes
    ----------
    name : str
        What the statistic is called.
    stat : float
        The statistic, always from the classical covariance.
    pvalue_i0, pvalue_i1 : float
        Its p-value if every regressor is I(0), and if every one is I(1).
    critical_values : pandas.DataFrame
        Rows 0.10, 0.05 and 0.01; columns ``i0`` and ``i1``.
    bootstrap : HypothesisTest or None
        The same statistic against the bootstrap, if one was run.
    null_hypothesis : str
        What a small p-value rejects.
    method : str
        Where the bounds came from.

    Examples
    --------
    >>> model = ce.ARDLBounds.from_formula("baa ~ aaa", ce.datasets.load_yields(), order=2)
    >>> test = model.fit(bootstrap=199).bounds_f
    >>> round(test.stat, 1), test.critical_values.loc[0.05].round(1).to_dict()
    (16.2, {'i0': 4.9, 'i1': 5.7})
    >>> test.verdict
    'reject'

    References
    ----------
    Pesaran, M. H., Shin, Y. and Smith, R. J. (2001). Bounds testing approaches to the analysis of
    level relationships. Journal of Applied Econometrics 16, 289–326.
    """

    name: str
    stat: float
    pvalue_i0: float
    pvalue_i1: float
    critical_values: pd.DataFrame
    bootstrap: HypothesisTest | None
    null_hypothesis: str
    method: str

    @property
    def pvalue(self) -> float:
        """The bootstrap p-value if there is one, or else the larger of the two bounds' p-values."""
        if self.bootstrap is not None:
            return self.bootstrap.pvalue
        return max(self.pvalue_i0, self.pvalue_i1)

    def rejects(self, alpha: float = 0.05) -> bool:
        """Return whether `pvalue` rejects the null hypothesis.

        Parameters
        ----------
        alpha : float
            The size of a test: the chance of rejecting a true null hypothesis.
        """
        return bool(self.pvalue <= check_alpha(alpha))

    def verdict_at(self, alpha: float) -> str:
        """Return "reject", "not_rejected" or "inconclusive". A bootstrap, if run, decides alone.

        Parameters
        ----------
        alpha : float
            The size of a test: the chance of rejecting a true null hypothesis.
        """
        if self.rejects(alpha):
            return "reject"
        between = self.bootstrap is None and min(self.pvalue_i0, self.pvalue_i1) <= alpha
        return "inconclusive" if between else "not_rejected"

    @property
    def verdict(self) -> str:
        """The outcome at 5%: "reject", "not_rejected" or "inconclusive"."""
        return self.verdict_at(0.05)

    def __str__(self) -> str:
        if self.bootstrap is not None:
            return f"{self.name} = {self.stat:.2f}, bootstrap {pvalue_phrase(self.pvalue)}"
        low, high = pvalue_phrase(self.pvalue_i0), pvalue_phrase(self.pvalue_i1)
        both = f"{low} at both bounds" if low == high else f"{low} if I(0), {high} if I(1)"
        return f"{self.name} = {self.stat:.2f}, {both}"

    def __repr__(self) -> str:
        return f"<BoundsTest {self}; null: {self.null_hypothesis}; {self.verdict} at 5%>"

    def _repr_html_(self) -> str:
        return tabulate_bounds(f"Null: {self.null_hypothesis}", [self]).as_html()


_TESTS: tuple[tuple[str, Tail, str], ...] = (
    ("F", "upper", "no level term enters"),
    ("t", "lower", "the dependent variable does not adjust"),
    ("F on regressors", "upper", "the regressors' levels do not enter"),
)


@dataclass(frozen=True, eq=False)
class BoundsRequest:
    """The observed statistics, and how to simulate their bounds once they are wanted."""

    stats: tuple[float, float, float]
    procedure: Procedure
    design: str
    draws: int
    seed: int
    n_jobs: int | None
    progress: bool
    bootstrapped: FloatArray | None = field(repr=False)
    searched: bool

    def run(self) -> list[BoundsTest]:
        draws = simulate_bounds(self.procedure, self.draws, self.seed, self.n_jobs, self.progress)
        method = f"{self.draws:,} Gaussian simulations {self.design}"
        tests = []
        for i, (stat, (name, tail, null)) in enumerate(zip(self.stats, _TESTS, strict=True)):
            labels = {"name": name, "null_hypothesis": null}
            i0, i1 = (
                HypothesisTest._from_draws(stat, values, tail=tail, method=method, **labels)
                for values in draws[:, :, i].T
            )
            bootstrap = None
            if self.bootstrapped is not None:
                values = self.bootstrapped[:, i]
                source = f"wild bootstrap, {np.count_nonzero(~np.isnan(values)):,} replications"
                source += ", repeating the order search" if self.searched else ""
                bootstrap = HypothesisTest._from_draws(
                    stat, values, tail=tail, method=source, **labels
                )
            critical = [[bound.critical_values[level] for bound in (i0, i1)] for level in LEVELS]
            tests.append(
                BoundsTest(
                    stat=stat,
                    pvalue_i0=i0.pvalue,
                    pvalue_i1=i1.pvalue,
                    critical_values=pd.DataFrame(
                        critical, pd.Index(LEVELS, name="level"), ["i0", "i1"]
                    ),
                    bootstrap=bootstrap,
                    method=method,
                    **labels,
                )
            )
        return tests


def joint_verdict(f: str, t: str, regressors: str) -> str:
    """Combine the three tests' outcomes."""
    if f != "reject":
        return "no_relationship" if f == "not_rejected" else "inconclusive"
    if t == "not_rejected":
        return "degenerate_no_adjustment"
    if regressors == "not_rejected":
        return "degenerate_no_regressors"
    return "level_relationship" if t == regressors == "reject" else "inconclusive"


SENTENCES = {
    "level_relationship": "{y} has a level relationship with {x}",
    "no_relationship": "there is no evidence that {y} has a level relationship with {x}",
    "inconclusive": (
        "the evidence that {y} has a level relationship with {x} is inconclusive: it depends on "
        "whether the regressors are I(0) or I(1), which the bootstrap can settle"
    ),
    "degenerate_no_adjustment": (
        "the outcome is degenerate: the levels are jointly significant, but there is no evidence "
        "that {y} adjusts, so a level relationship with {x} is not established"
    ),
    "degenerate_no_regressors": (
        "the outcome is degenerate: the levels are jointly significant, but not those of {x} "
        "alone, as when {y} reverts to a mean or trend of its own"
    ),
}


def tabulate_bounds(title: str, tests: list[BoundsTest], notes: str = "") -> Table:
    """Set bounds tests out a row each."""
    rows = {}
    for test in tests:
        low, high = test.critical_values.loc[0.05]
        row = {"Statistic": test.stat, "5% I(0)": low, "5% I(1)": high}
        row |= {"p I(0)": test.pvalue_i0, "p I(1)": test.pvalue_i1}
        if test.bootstrap is not None:
            row["p bootstrap"] = test.pvalue
        rows[test.name] = {**row, "At 5%": test.verdict.replace("_", " ")}
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Test")
    sources = f"Bounds: {tests[0].method}."
    if tests[0].bootstrap is not None:
        sources += f" The last column follows the {tests[0].bootstrap.method}."
    formats = {"*": ".2f", "p I(0)": "p", "p I(1)": "p", "p bootstrap": "p"}
    return Table(title, frame, formats, f"{notes} {sources}".strip())
