"""Spread work over cores or a cluster, with answers that do not depend on how it was spread."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from numbers import Integral
from typing import Any, TypeVar

import numpy as np

from .arrays import FloatArray
from .errors import InputError
from .options import check_int

T = TypeVar("T")
R = TypeVar("R")

MAX_REPLICATIONS = 10_000_000


def track(items: Iterable[T], total: int, label: str | None) -> Iterator[T]:
    """Yield the items, under a progress bar on standard error if there is a ``label``."""
    if label is None:
        yield from items
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    console = Console(stderr=True)
    visible = console.is_terminal or console.is_jupyter
    with Progress(console=console, transient=True, disable=not visible) as bar:
        task = bar.add_task(escape(label), total=total)
        for item in items:
            yield item
            bar.advance(task)


def check_n_jobs(n_jobs: Any) -> int | None:
    """Return joblib's ``n_jobs``: None defers to ``joblib.parallel_config``, -1 is every core."""
    if n_jobs is None:
        return None
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise InputError(f"n_jobs must be a number of workers, or -1 for all; got {n_jobs!r}.")
    return int(n_jobs)


def parallel_map(
    function: Callable[[T], R],
    items: Sequence[T],
    *,
    n_jobs: int | None = None,
    prefer: str = "threads",
    label: str | None = None,
) -> list[R]:
    """Apply ``function`` to each item through joblib, keeping the order.

    Ctrl-C is only seen between tasks, so keep each one under a second or so.
    """
    import joblib

    # joblib forgets a configured n_jobs when it is asked to prefer threads.
    n_jobs = check_n_jobs(n_jobs) or joblib.parallel.get_active_backend()[1]
    try:
        pool = joblib.Parallel(n_jobs=n_jobs, prefer=prefer, return_as="generator")
    except ValueError:  # a backend that cannot stream its results
        pool = joblib.Parallel(n_jobs=n_jobs, prefer=prefer)
    # Dask would place a large argument on one worker, and lose it with that worker. Bound into
    # the task, it stays with the scheduler, which can run the task again.
    tasks = (joblib.delayed(partial(_run_in_place, function, item))() for item in items)
    return list(track(pool(tasks), len(items), label))


def _run_in_place(function: Callable[[T], R], item: T) -> R:
    """Run one task, keeping any parallel work within it on this worker."""
    import joblib

    with joblib.parallel_config(backend="sequential"):
        return function(item)


def generator(seed: int, *stream: int) -> np.random.Generator:
    """Return the random generator for one numbered stream of a seed."""
    return np.random.default_rng(np.random.SeedSequence(check_int("seed", seed), spawn_key=stream))


def replicate(
    draw: Callable[[np.random.Generator, int], FloatArray],
    replications: int,
    *,
    seed: int,
    n_jobs: int | None = None,
    stream: int = 0,
    chunk: int = 100,
    prefer: str = "threads",
    label: str | None = None,
) -> FloatArray:
    """Stack ``draw(rng, size)``, which returns a row a replication, over chunks of ``chunk``.

    Each chunk has its own generator, so the result is the same for any ``n_jobs``. Give each
    simulation that shares a seed its own ``stream``.
    """
    check_int("The number of replications", replications, 1, MAX_REPLICATIONS)
    check_int("seed", seed)

    def run(start: int) -> FloatArray:
        return draw(generator(seed, stream, start // chunk), min(chunk, replications - start))

    starts = range(0, replications, chunk)
    return np.concatenate(parallel_map(run, starts, n_jobs=n_jobs, prefer=prefer, label=label))


def random_signs(rng: np.random.Generator, shape: int | tuple[int, ...]) -> FloatArray:
    """Draw +1 or -1 with equal probability: the weights of a wild bootstrap."""
    return rng.integers(0, 2, size=shape, dtype=np.int8) * 2.0 - 1.0
