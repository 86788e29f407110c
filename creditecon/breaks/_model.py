"""The Bai-Perron model: its input and specification."""

import math
from typing import Any, Self

import numpy as np
import pandas as pd

from .._stats.break_dates.regressors import BreakRegressors, is_constant
from .._stats.break_dates.search import prove, search
from ..core.data.formula import dated_design, split_fixed
from ..core.data.inputs import check_rank, time_series
from ..core.errors import InputError, warn
from ..core.options import check_choice, check_int, check_number
from ..core.parallel import MAX_REPLICATIONS, check_n_jobs
from ..core.words import counted
from . import _limits
from ._assemble import Plan, assemble
from ._bootstrap import Bootstrap
from ._results import BaiPerronResult
from .wald._covariance import Covariance
from .wald._tests import WaldTests

MAX_NOBS = 200_000
MAX_FIXED = 50
#: The default p-values are asymptotic in longer samples: for pure and for partial change.
BOOTSTRAP_NOBS = (2_500, 1_000)
#: The same where the limit laws fail (see `BaiPerron._caveat`), which is worth a longer wait.
RESTING_BOOTSTRAP_NOBS = (10_000, 2_500)
#: A bootstrap is refused past this many replications times squared observations.
MAX_BOOTSTRAP_WORK = 999 * 50_000**2

_RULES = ("auto", "lr", "sequential", "bic", "lwz", "kt")


def _intercept_first(frame: pd.DataFrame) -> tuple[list[str], np.ndarray]:
    rows, names = frame.to_numpy(float).T, frame.columns.tolist()
    order = sorted(range(len(rows)), key=lambda k: not is_constant(rows[k]))
    return [names[k] for k in order], np.ascontiguousarray(rows[order])


def _plan(
    rule: str | int, tests: str, alpha: float, replications: int, weighted: Any, guard: Any
) -> Plan:
    """Settle what "auto" means, and refuse options that contradict each other."""
    if "lr" in (rule, tests) and not replications:
        raise InputError(
            "The likelihood-ratio tests have no asymptotic p-values. Leave out bootstrap=0, or "
            "use the Wald tests."
        )
    if (rule, tests) in (("lr", "wald"), ("sequential", "lr")):
        raise InputError(
            f"n_breaks='{rule}' needs tests that tests='{tests}' leaves out. Use tests='both'."
        )
    lr = tests != "wald" and replications > 0
    if rule == "auto":
        rule = "lr" if lr else "sequential"
    if rule in ("lr", "sequential") and 0 < replications < 1 / alpha - 1 - 1e-9:
        raise InputError(
            f"With bootstrap={replications} no test can reject at {alpha:g}. Use at least "
            f"{math.ceil(1 / alpha - 1 - 1e-9)} replications, or 0 for asymptotic p-values."
        )
    weighted = check_choice("weighted", weighted, (True, False))
    guard = check_choice("few_row_guard", guard, (True, False))
    return Plan(rule, alpha, tests != "lr", lr, weighted, guard)


class BaiPerron:
    """A linear regression whose coefficients change at unknown dates (Bai and Perron 1998).

    It finds the dates that fit best, tests how many breaks there are, and estimates the
    coefficients in each regime between them. The series should be stationary within a regime: for
    series that wander, take differences or use `KejriwalPerron`.

    Parameters
    ----------
    y : Series or array
        The series to explain, oldest row first, with at most 200,000 rows.
    x : DataFrame or array, optional
        Regressors whose coefficients break: at most 20, counting the constant.
    fixed : DataFrame or array, optional
        Regressors whose coefficients do not break (partial change): at most 50.
    trend : {"c", "n"}
        A constant that breaks, or none. For a constant that does not break, use "n" and put a
        column of ones in ``fixed``.
    trim : float
        The shortest regime as a share of the sample, from 0.05 to 0.25.
    max_breaks : int, optional
        The most breaks to consider: by default 5, or as many as the trim allows if that is fewer.

    Examples
    --------
    When did the Baa yield change the way that it moves with the Aaa yield and the bill rate?

    >>> changes = ce.datasets.load_yields().diff().dropna()
    >>> res = ce.BaiPerron.from_formula("baa ~ aaa + tbill", changes).fit(bootstrap=199)
    >>> res.lr.udmax.rejects()
    True
    >>> [f"{date:%Y-%m}" for date in res.break_dates]
    ['1984-03']

    References
    ----------
    Bai, J. and Perron, P. (1998). Estimating and testing linear models with multiple structural
    changes. Econometrica 66, 47–78.

    Bai, J. and Perron, P. (2003). Computation and analysis of multiple structural change models.
    Journal of Applied Econometrics 18, 1–22.
    """

    def __init__(
        self,
        y: Any,
        x: Any = None,
        *,
        fixed: Any = None,
        trend: str = "c",
        trim: float = 0.15,
        max_breaks: int | None = None,
    ) -> None:
        self.trend = check_choice("trend", trend, ("c", "n"))
        self.trim = check_number("trim", trim, _limits.MIN_TRIM, _limits.MAX_TRIM)
        data = time_series(y, x, fixed)
        self._y, n = data.y, len(data.y)
        values, (terms, z), (fixed_terms, w) = (
            data.y.to_numpy(),
            _intercept_first(data.x),
            _intercept_first(data.fixed),
        )
        shown = data.x.columns.tolist()
        if self.trend == "c":
            if "const" in terms + fixed_terms:
                raise InputError(
                    "A regressor is named 'const', but trend='c' adds the constant itself. "
                    "Drop or rename that column, or pass trend='n'."
                )
            terms, shown, z = ["const", *terms], ["const", *shown], np.vstack([np.ones(n), z])
        self._terms, self._shown = (terms, fixed_terms), (shown, data.fixed.columns.tolist())
        self._sample = BreakRegressors.of(values, z, w, self._check_size(n, len(z), len(w)))
        self.max_breaks = self._check_max_breaks(max_breaks)
        self._check_regressors()

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        *,
        fixed: Any = None,
        trim: float = 0.15,
        max_breaks: int | None = None,
    ) -> Self:
        """Build the model from a formula such as ``"spread ~ tbill"``, or ``"spread ~ 1"``.

        Parameters
        ----------
        formula : str
            The series and the regressors that break. The constant breaks unless it is removed.
            First rows that a ``lag`` or ``diff`` leaves empty are not part of the sample.
        data : DataFrame
            The columns that the formula names.
        fixed : str, list of str or table, optional
            The regressors that do not break: the right side of a formula such as ``"x2 + x3"``,
            column names, or the values. They may instead follow a bar: ``"y ~ x1 | x2 + x3"``.
        trim, max_breaks
            As for the class.
        """
        formula, fixed = split_fixed(formula, data, fixed)
        main, fixed = dated_design(formula, data, fixed)
        return cls(
            main.y,
            main.x if main.x.shape[1] else None,
            fixed=fixed,
            trend="c" if main.intercept else "n",
            trim=trim,
            max_breaks=max_breaks,
        )

    def _check_size(self, n: int, q: int, p: int) -> int:
        """Return the shortest regime."""
        if n > MAX_NOBS:
            raise InputError(
                f"The sample has {n:,} rows, past the limit of {MAX_NOBS:,}: the search takes time "
                "in proportion to their square. Use a shorter sample or a lower frequency."
            )
        if q == 0:
            raise InputError("Nothing can break: give regressors in x, or keep trend='c'.")
        if q > _limits.MAX_REGRESSORS or p > MAX_FIXED:
            raise InputError(
                f"There are {q} breaking regressors, counting any constant, and {p} fixed ones; "
                f"the limits are {_limits.MAX_REGRESSORS} and {MAX_FIXED}. Use fewer."
            )
        self._require_length(n, q + 1, counted(q, "breaking regressor"), "")
        return int(self.trim * n + 1e-9)

    def _require_length(self, n: int, needed: int, purpose: str, remedy: str) -> None:
        h = int(self.trim * n + 1e-9)
        if h < needed:
            trim = math.ceil(1000 * needed / n - 1e-9) / 1000
            wider = f"trim={trim:g} or more, " if trim <= _limits.MAX_TRIM else ""
            fewer = "fewer breaking regressors, " if len(self._terms[0]) > 1 else ""
            others = f"{wider}{remedy}{fewer}or " if wider or remedy or fewer else ""
            raise InputError(
                f"Too few rows: with {n} and trim={self.trim:g} a regime can be as short as {h}, "
                f"but needs {needed} rows for {purpose}. Use {others}"
                f"at least {math.ceil(needed / self.trim - 1e-9)} rows."
            )

    def _check_max_breaks(self, max_breaks: int | None) -> int:
        sample = self._sample
        by_trim = min(sample.n // sample.h - 1, _limits.MAX_BREAKS)
        allowed = min(by_trim, (sample.n - sample.p - 1) // sample.q - 1)
        if allowed < 1:
            raise InputError(
                f"Too few rows: one break needs {2 * sample.q + sample.p + 1} and there are "
                f"{sample.n}. Use fewer regressors."
            )
        if max_breaks is None:
            return min(5, allowed)
        if check_int("max_breaks", max_breaks, 1) > allowed:
            trim = math.floor(1000 / (max_breaks + 1)) / 1000
            would_help = allowed == by_trim and trim >= _limits.MIN_TRIM
            lower = f", or trim={trim:g} or less" if would_help else ""
            raise InputError(
                f"max_breaks={max_breaks} is too many: {sample.n} rows with trim={self.trim:g} "
                f"allow at most {allowed} breaks. Use max_breaks={allowed} or fewer{lower}."
            )
        return int(max_breaks)

    def _check_regressors(self) -> None:
        sample, y = self._sample, self._y.to_numpy()
        names, rows = [*self._terms[0], *self._terms[1]], np.vstack([sample.z, sample.x])
        for name, row in zip([self._y.name, *names], [y, *rows], strict=True):
            if (size := np.abs(row).max()) and not 1e-30 < size < 1e30:
                raise InputError(f"'{name}' is of size {size:.0e}. Rescale it to be nearer 1.")
        # Measured in units of each column's rounding error, no combination may be below one.
        fit, noise = sample.fit(y), sample.column_rounding(1) * math.sqrt(sample.n)
        _, sizes, combinations = np.linalg.svd(fit.coordinates / np.maximum(noise, 1e-300))
        if not fit.kept.all() or sizes[-1] < 1:
            check_rank(pd.DataFrame(rows.T, columns=names))
            name = [*self._terms[1], *self._terms[0]][int(np.abs(combinations[-1]).argmax())]
            raise InputError(f"'{name}' is collinear with the other regressors. Drop it.")
        if np.mean(fit.resid**2) <= sample.floor:
            raise InputError(
                f"The regressors fit '{self._y.name}' exactly, so there is no break to find. "
                "Drop the regressor that repeats it."
            )

    def _check_covariance(self, cov: Covariance) -> None:
        sample, remedy = self._sample, "prewhiten=False, "
        if not isinstance(cov.bandwidth, str) and cov.bandwidth > sample.n:
            raise InputError(
                f"bandwidth={cov.bandwidth:g} is more than the {sample.n} rows, which shrinks the "
                "standard errors towards zero. Use a far smaller one, or 'auto'."
            )
        self._require_length(sample.n, cov.rows_needed(sample.q), "prewhitened HAC errors", remedy)
        needed = cov.rows_needed((self.max_breaks + 1) * sample.q + sample.p)
        if sample.p and sample.n < needed:
            raise InputError(
                f"Too few rows: prewhitened HAC errors need {needed} with {self.max_breaks} breaks "
                f"and there are {sample.n}. Use {remedy}a lower max_breaks or fewer regressors."
            )

    def _check_n_breaks(self, n_breaks: Any) -> str | int:
        if not isinstance(n_breaks, str):
            if check_int("n_breaks", n_breaks) > self.max_breaks:
                raise InputError(
                    f"n_breaks={n_breaks} is more than max_breaks={self.max_breaks}. Ask for at "
                    f"most {self.max_breaks}, or raise max_breaks, with a lower trim if need be."
                )
            return int(n_breaks)
        if n_breaks == "kt" and self._sample.p:
            raise InputError("KT is for pure change only. Use 'auto', 'bic' or 'lwz'.")
        return check_choice("n_breaks", n_breaks, _RULES)

    def _replications(self, bootstrap: Any, cov: Covariance, needed: bool) -> tuple[int, str]:
        """Return the number of replications, and how to describe an asymptotic p-value."""
        n, method = self._sample.n, "asymptotic distribution"
        if (
            isinstance(bootstrap, str)
            and check_choice("bootstrap", bootstrap, ("auto",))
            and needed
        ):
            bootstrap = 999
        elif isinstance(bootstrap, str):
            resting = cov.kind != "unadjusted" and self._sample.resting()
            limit = (RESTING_BOOTSTRAP_NOBS if resting else BOOTSTRAP_NOBS)[self._sample.p > 0]
            return 999 if n <= limit else 0, f"{method}, the default above {limit:,} observations"
        replications = check_int("bootstrap", bootstrap, 0, MAX_REPLICATIONS)
        if replications * n**2 > MAX_BOOTSTRAP_WORK:
            raise InputError(
                f"bootstrap={replications:,} would take hours with {n:,} rows. Use at most "
                f"{MAX_BOOTSTRAP_WORK // n**2:,}, or bootstrap=0 for asymptotic p-values."
            )
        return replications, method

    def _caveat(self, cov: Covariance) -> str:
        """Warn where the limit laws fail at any sample size, and return words for `method`.

        The search favours a regime in which a resting regressor moves in a row or two. It fits
        those rows almost exactly, so a robust covariance finds almost no variance in its slope.
        """
        if cov.kind == "unadjusted" or not (resting := self._sample.resting()):
            return ""
        name = self._terms[0][resting[0]]
        warn(
            f"'{name}' is constant for at least {self._sample.h:,} rows in a row, as a dummy or a "
            f"rate at its floor is. Asymptotic tests with cov_type='{cov.kind}' then find breaks "
            "far too often, however long the sample. Use bootstrap=999, or pass it as fixed."
        )
        return f"; it rejects too often here, since '{name}' can be constant within a regime"

    def fit(
        self,
        n_breaks: str | int = "auto",
        *,
        tests: str = "both",
        weighted: bool = True,
        cov_type: str = "hac",
        bandwidth: str | float = "auto",
        prewhiten: bool = True,
        regime_variances: bool | None = None,
        few_row_guard: bool = True,
        bootstrap: str | int = "auto",
        alpha: float = 0.05,
        max_iter: int = 50,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> BaiPerronResult:
        """Date the breaks, test for them, and estimate the regimes.

        Parameters
        ----------
        n_breaks : {"auto", "lr", "sequential", "bic", "lwz", "kt"} or int
            How the number of breaks is chosen, or the number. "lr" is the sequence of
            likelihood-ratio tests, with weighted least-squares dates. "sequential" is Bai and
            Perron's procedure, with dates by repartition. "auto" is "lr" if those tests are run,
            and "sequential" if not. The others give the global least-squares dates. KT is for pure
            change only.
        tests : {"both", "lr", "wald"}
            The families of tests to run. The Wald tests are Bai and Perron's. The likelihood-ratio
            tests find more breaks, and need the bootstrap: without it "both" leaves them out.
        weighted : bool
            Whether likelihood-ratio tests, dates and intervals discount turbulent periods.
        cov_type : {"hac", "robust", "unadjusted"}
            The covariance behind Wald tests, standard errors and Bai's intervals: robust to serial
            correlation and heteroskedasticity, to heteroskedasticity alone, or to neither.
        bandwidth : {"auto", "mbreaks"} or float
            For the quadratic spectral kernel. "auto" applies Andrews' rule to standardised
            scores, so that units and levels change nothing; "mbreaks" applies it to raw scores,
            as that R package does.
        prewhiten : bool
            Whether HAC scores are first filtered by a VAR(1).
        regime_variances : bool, optional
            Whether each regime has its own error covariance. By default it does, unless
            ``cov_type`` is "unadjusted".
        few_row_guard : bool
            Widen the robust error of a term that rests on a few rows, such as a dummy for two
            months, and withhold its p-value if it has no valid test. False gives the textbook ones,
            except that a row which a term fits exactly still gets the average variance.
        bootstrap : "auto" or int
            The replications behind every p-value; 0 uses the asymptotic distributions. "auto" is
            999 up to 2,500 observations (1,000 with fixed regressors), and 0 above. The limits are
            10,000 and 2,500 if a breaking regressor rests at one value, as a dummy does. There is
            no such limit if ``n_breaks`` or ``tests`` is "lr".
        alpha : float
            The size of each test in a sequence, from 0.01 to 0.25.
        max_iter : int
            The most rounds of the partial-change search.
        seed : int
            Seeds the bootstrap.
        n_jobs : int, optional
            Workers for the bootstrap. The result does not depend on it.
        progress : bool
            Whether to show progress bars.

        Returns
        -------
        BaiPerronResult
        """
        sample, y = self._sample, self._y.to_numpy(copy=True)
        rule = self._check_n_breaks(n_breaks)
        cov = Covariance.checked(cov_type, regime_variances, prewhiten, bandwidth)
        self._check_covariance(cov)
        alpha = check_number("alpha", alpha, 0.01, 0.25)
        max_iter = check_int("max_iter", max_iter, 1)
        tests = check_choice("tests", tests, ("both", "lr", "wald"))
        replications, asymptotic = self._replications(bootstrap, cov, "lr" in (rule, tests))
        plan = _plan(rule, tests, alpha, replications, weighted, few_row_guard)
        settings = Bootstrap(replications, check_int("seed", seed), check_n_jobs(n_jobs), progress)
        if not replications:
            asymptotic += self._caveat(cov)

        found = search(sample, y[None], self.max_breaks, max_iter)
        unproven = prove(sample, y, found)
        if unproven and not found.settled[0]:
            warn(
                f"The search for dates did not converge in max_iter={max_iter} rounds, so they "
                "may not be the least-squares ones. Raise max_iter."
            )
        wald = WaldTests(sample, y, found, self.trim, cov, settings, max_iter, asymptotic)
        return assemble(self._y, self._terms, self._shown, wald, plan, unproven)
