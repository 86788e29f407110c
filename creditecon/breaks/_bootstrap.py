"""The autoregressive-sieve wild bootstrap."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..core.arrays import FloatArray
from ..core.jit import kernel
from ..core.parallel import generator, random_signs, replicate
from ._coefficients import estimate
from ._covariance import CLASSICAL
from ._criteria import lwz_penalty
from ._sample import Dates, Sample

LONGEST_LAG = 24  # at which a regressor is recognised as an earlier value of y

#: Maps regressors and responses, a row each, to a row of statistics for each response.
Statistics = Callable[[Sample, FloatArray], FloatArray]


@kernel
def recolour(predictors: FloatArray, series: FloatArray) -> None:
    """Turn innovations, a row a date and a column a replication, into errors in place."""
    for t in range(len(series)):
        order = min(t, len(predictors) - 1)
        now = series[t]
        for lag in range(order):
            slope, past = predictors[order, lag], series[t - 1 - lag]
            for r in range(len(now)):
                now[r] += slope * past[r]


@dataclass(frozen=True, eq=False)
class Sieve:
    """A stationary autoregression, held as its partial autocorrelations and its innovations."""

    partials: FloatArray
    innovations: FloatArray

    @classmethod
    def of(cls, resid: FloatArray) -> "Sieve":
        """Fit by Burg's method, with the order by AIC. The first rows use the lags they have."""
        n = len(resid)
        most = min(int(4 * (n / 100) ** 0.25), n // 4)
        partials, innovations, backward = np.zeros(most), np.tile(resid, (most + 1, 1)), resid
        for k in range(most):
            forward, backward = innovations[k, k + 1 :], backward[:-1]
            partials[k] = _correlation(forward, backward)
            innovations[k + 1 :, k + 1 :] = forward - partials[k] * backward
            backward = backward - partials[k] * forward
        order = int(np.cumsum([0, *(n * np.log1p(-(partials**2)) + 2)]).argmin())
        return cls(partials[:order], innovations[order])

    @cached_property
    def predictors(self) -> FloatArray:
        """The coefficients of the best predictor from 0, 1, ... lags, a row each."""
        rows = np.zeros((len(self.partials) + 1, len(self.partials)))
        for k, last in enumerate(self.partials):
            rows[k + 1, : k + 1] = [*(rows[k, :k] - last * rows[k, :k][::-1]), last]
        return rows

    def errors(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Draw series, a row each, from the innovations with random signs."""
        series = random_signs(rng, (len(self.innovations), size)) * self.innovations[:, None]
        recolour(self.predictors, series)
        return np.ascontiguousarray(series.T)

    def debiased(self, basis: FloatArray, rng: np.random.Generator) -> "Sieve":
        """Correct the first autocorrelation for what residuals lose to the ``basis``.

        The loss is simulated, and added back on Fisher's scale, which keeps it stationary.
        """
        if not len(self.partials):
            return self
        errors = self.errors(rng, 100)
        resid = errors - (errors @ basis.T) @ basis
        simulated = np.arctanh(_correlation(resid[:, 1:], resid[:, :-1])).mean()
        first = np.tanh(2 * np.arctanh(self.partials[0]) - simulated)
        return replace(self, partials=np.array([first, *self.partials[1:]]))


def _correlation(a: FloatArray, b: FloatArray) -> FloatArray:
    """Return Burg's correlation along the last axis, strictly between -1 and 1."""
    spread = np.maximum(np.vecdot(a, a) + np.vecdot(b, b), 1e-300)
    return 2 * np.vecdot(a, b) / spread * (1 - 1e-12)


def choose_sieve(
    sample: Sample, y: FloatArray, alternatives: Iterable[Dates], rng: np.random.Generator
) -> Sieve:
    """Fit the sieve to the residuals of no break, unless an alternative is far better.

    Breaks left in the residuals pass for persistence, which raises the critical values with the
    size of the break. Removing breaks that are not there hides persistence, which is worse, so an
    alternative must improve the sieve's AIC by the heavy penalty of LWZ. The penalty is no less
    than at 100 rows, and rises with the persistence left, which makes false breaks fit better.
    """
    n, scored = sample.n, []
    for dates in ((), *alternatives):
        fit = sample.fit(y, dates)
        sieve = Sieve.of(fit.resid)
        variance = float(np.mean(sieve.innovations[1:] ** 2))
        if variance > sample.floor or not dates:
            aic = n * np.log(max(variance, sample.floor)) + 2 * len(sieve.partials)
            breaks = len(dates) * (1 + max(sieve.predictors[-1].sum(), 0))
            scored.append((aic + breaks * lwz_penalty(max(n, 100), sample.q), sieve, fit.basis))
    _, sieve, basis = min(scored, key=lambda entry: entry[0])
    return sieve.debiased(basis, rng)


def own_lags(sample: Sample, y: FloatArray) -> list[tuple[int, int, float]]:
    """Find the regressors that are y at an earlier date, in any units: (row, lag, scale).

    Rows count the fixed regressors first.
    """
    rows, found = np.vstack([sample.x, sample.z]), {}
    for lag in range(min(LONGEST_LAG, sample.n // 4), 0, -1):
        past, now = y[:-lag] - y[:-lag].mean(), rows[:, lag:] - rows[:, lag:].mean(axis=1)[:, None]
        cross = now @ past
        for row in np.flatnonzero(cross**2 > (1 - 1e-9) * (past @ past) * (now**2).sum(axis=1)):
            found[row] = (int(row), lag, float(cross[row] / (past @ past)))
    return list(found.values())


@dataclass(frozen=True, eq=False)
class Feedback:
    """How new errors change the regressors that are lags of y, when no coefficient breaks."""

    lags: list[tuple[int, int, float]]
    predictors: FloatArray
    resid: FloatArray

    @classmethod
    def of(cls, sample: Sample, y: FloatArray) -> "Feedback | None":
        if not (lags := own_lags(sample, y)):
            return None
        null, longest = estimate(sample, y, (), CLASSICAL), max(lag for _, lag, _ in lags)
        predictors = np.zeros((longest + 1, longest))
        for row, lag, scale in lags:
            predictors[:, lag - 1] += null.values[row] * scale
        return cls(lags, predictors, null.fit.resid)

    def regressors(self, sample: Sample, errors: FloatArray) -> Sample:
        """Rebuild the lags from the observed first values, with ``errors`` for the residuals."""
        rows, change = np.vstack([sample.x, sample.z]), (errors - self.resid)[:, None].copy()
        recolour(self.predictors, change)
        for row, lag, scale in self.lags:
            rows[row, lag:] += scale * change[:-lag, 0]
        return replace(sample, x=rows[: sample.p], z=rows[sample.p :])


def _draw(
    statistics: Statistics,
    sample: Sample,
    sieve: Sieve,
    feedback: Feedback | None,
    rng: np.random.Generator,
    size: int,
) -> FloatArray:
    errors = sieve.errors(rng, size)
    if feedback is None:
        return statistics(sample, errors)
    return np.concatenate([statistics(feedback.regressors(sample, e), e[None]) for e in errors])


@dataclass(frozen=True)
class Bootstrap:
    """The settings of the bootstrap; with no replications, tests use their limit laws."""

    replications: int
    seed: int
    n_jobs: int | None
    progress: bool

    @property
    def method(self) -> str:
        return f"AR-sieve wild bootstrap under the null, {self.replications:,} replications"

    def draws(
        self,
        statistics: Statistics,
        sample: Sample,
        y: FloatArray,
        alternatives: Iterable[Dates],
        stream: int,
        label: str,
    ) -> FloatArray:
        """Return the statistics of series like ``y`` that have no break, a row a replication.

        The statistics do not depend on the coefficients under the null, so the errors themselves
        serve as the responses. Regressors are held fixed, except those that are lags of y.
        """
        sieve = choose_sieve(sample, y, alternatives, generator(self.seed, stream))
        return replicate(
            partial(_draw, statistics, sample, sieve, Feedback.of(sample, y)),
            self.replications,
            seed=self.seed,
            n_jobs=self.n_jobs,
            stream=stream,
            chunk=max(1, min(40, 50_000_000 // sample.n**2)),  # tasks stay short
            label=label if self.progress else None,
        )
