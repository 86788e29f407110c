"""The autoregressive-sieve wild bootstrap."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..core.arrays import FloatArray
from ..core.jit import kernel
from ..core.parallel import random_signs, replicate


def fit_sieve(resid: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Fit an autoregression by Burg's method, which is always stationary, with its order by AIC.

    Returns the predictor of each order up to the chosen one, a row each, and the innovations.
    The first rows of the sample are predicted from as many lags as they have.
    """
    n = len(resid)
    most = min(int(4 * (n / 100) ** 0.25), n // 4)
    predictors, innovations = np.zeros((most + 1, most)), np.tile(resid, (most + 1, 1))
    criterion, backward = np.zeros(most + 1), resid
    for k in range(1, most + 1):
        forward, backward = innovations[k - 1, k:], backward[:-1]
        spread = forward @ forward + backward @ backward
        reflection = 2 * (forward @ backward) / spread if spread else 0.0
        shorter = predictors[k - 1, : k - 1]
        predictors[k, :k] = [*(shorter - reflection * shorter[::-1]), reflection]
        innovations[k:, k:] = forward - reflection * backward
        backward = backward - reflection * forward
        criterion[k] = criterion[k - 1] + n * np.log(max(1 - reflection**2, 1e-16)) + 2
    order = int(criterion.argmin())
    return predictors[: order + 1, :order].copy(), innovations[order]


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


def _draw(
    statistics: Callable[[FloatArray], FloatArray],
    predictors: FloatArray,
    innovations: FloatArray,
    rng: np.random.Generator,
    size: int,
) -> FloatArray:
    errors = random_signs(rng, (len(innovations), size)) * innovations[:, None]
    recolour(predictors, errors)
    return statistics(np.ascontiguousarray(errors.T))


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
        statistics: Callable[[FloatArray], FloatArray],
        resid: FloatArray,
        stream: int,
        label: str,
    ) -> FloatArray:
        """Return the statistics of errors like ``resid``, a row a replication.

        The regressors are held fixed, and the statistics do not depend on the coefficients under
        the null, so the errors themselves serve as the responses.
        """
        return replicate(
            partial(_draw, statistics, *fit_sieve(resid)),
            self.replications,
            seed=self.seed,
            n_jobs=self.n_jobs,
            stream=stream,
            chunk=max(1, min(40, 50_000_000 // len(resid) ** 2)),  # tasks stay short
            label=label if self.progress else None,
        )
