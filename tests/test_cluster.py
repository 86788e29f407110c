"""Runs on a Dask cluster of two worker processes give the serial answers, and can be stopped."""

import os
import re
import signal
import sys
import threading
import time
import types
from functools import partial
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest

import creditecon as ce
from creditecon.core import parallel
from creditecon.core.parallel import generator, parallel_map

distributed = pytest.importorskip("distributed")

pytestmark = pytest.mark.filterwarnings("ignore::creditecon.CrediteconWarning")

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
PAGE = Path(__file__).parents[1] / "docs" / "clusters.md"


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            **LOOPBACK,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def tasks_run(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def on_dask(client):
    return joblib.parallel_config(backend="dask", client=client)


def yields():
    return ce.datasets.load_yields()["1990":"1999"]


def break_tests():
    result = ce.BaiPerron(yields()["baa"].diff().dropna(), max_breaks=2).fit(bootstrap=199)
    tests = [*result.sup_f.values(), *result.sequential.values()]
    return pd.DataFrame([{"pvalue": test.pvalue, **test.critical_values} for test in tests])


def threshold_tests():
    result = ce.ThresholdCointegration(yields()["baa"], yields()["aaa"]).fit(bootstrap=999)
    tests = result.cointegration, result.symmetry
    return pd.DataFrame([{"pvalue": test.pvalue, **test.critical_values} for test in tests])


def bounds_test():
    result = ce.ARDLBounds(yields()["baa"], yields()[["aaa"]], max_lags=2).fit(bootstrap=499)
    test = result.bounds_f.bootstrap
    return pd.DataFrame([{"pvalue": test.pvalue, **test.critical_values}])


def one_sample(seed):
    y, x = generator(seed).standard_normal((2, 60)).cumsum(axis=1)
    test = ce.ThresholdCointegration(y, x, lags=0).fit(bootstrap=99, seed=seed).cointegration
    return test.stat, test.pvalue


def size_study():
    return pd.DataFrame(parallel_map(one_sample, range(12)))


def cds_firms():
    market = ce.datasets.synthetic_cds_panel(n_firms=3, n_days=120)
    return ce.CDSPremia(market.quotes, market.rate).fit(draws=64).premia


def cleaned_trades():
    market = ce.datasets.synthetic_bond_market(n_bonds=12, months=3)
    return ce.clean_trace(market.messages, part_size=200).trades


def illiquidity():
    market = ce.datasets.synthetic_bond_market(n_bonds=12, months=3)
    return ce.illiquidity_measures(market.trades, market.bonds, part_size=200)


@pytest.mark.parametrize(
    "work",
    [break_tests, threshold_tests, bounds_test, size_study, cds_firms, cleaned_trades, illiquidity],
)
def test_the_cluster_gives_the_serial_answer(client, work):
    before = tasks_run(client)
    with on_dask(client):
        spread = work()
    assert tasks_run(client) >= before + 2
    assert len(spread)
    pd.testing.assert_frame_equal(spread, work(), check_exact=True)


def workers_of_inner_tasks(_):
    return {(os.getpid(), threading.get_ident())} | set(
        parallel_map(lambda _: (os.getpid(), threading.get_ident()), range(8))
    )


def test_work_within_a_task_stays_on_its_worker(client):
    with on_dask(client):
        places = parallel_map(workers_of_inner_tasks, range(4))
    assert all(len(place) == 1 for place in places)
    assert os.getpid() not in {pid for place in places for pid, _ in place}


def test_a_configured_number_of_jobs_is_used():
    both = threading.Barrier(2, timeout=60)
    with joblib.parallel_config(n_jobs=2):
        assert sorted(parallel_map(lambda _: both.wait(), range(2))) == [0, 1]


def test_an_error_on_a_worker_reaches_the_caller(client):
    with on_dask(client), pytest.raises(ce.InputError, match="seed must be"):
        parallel_map(generator, [0, 1, -1, 2])


def test_the_lines_in_the_manual(client, monkeypatch):
    """The cluster at hand stands in for the one that each block would start."""

    class StandIn(str):
        def __new__(cls, **resources):
            return super().__new__(cls, client.scheduler.address)

        def __enter__(self):
            return self

        def __exit__(self, *error):
            return False

        def scale(self, jobs):
            pass

    monkeypatch.setitem(sys.modules, "dask_jobqueue", types.SimpleNamespace(SLURMCluster=StandIn))
    monkeypatch.setattr("dask.distributed.LocalCluster", StandIn)
    blocks = re.findall(
        r"(<!-- needs-\w+ -->\n)?```python\n(.*?)```", PAGE.read_text("utf-8"), re.S
    )
    namespace = {}
    for needs_cluster, code in blocks:
        before = tasks_run(client)
        exec(code, namespace)
        assert (tasks_run(client) > before) == bool(needs_cluster)
    assert namespace["spread"].symmetry.stat == namespace["serial"].symmetry.stat


def endless_bootstrap():
    ce.ThresholdCointegration(yields()["baa"], yields()["aaa"]).fit(bootstrap=10_000_000)


def hours_of_sleep():
    parallel_map(time.sleep, [0.1] * 100_000)


@pytest.mark.parametrize(
    ("backend", "work"),
    [
        ("sequential", endless_bootstrap),
        ("threading", endless_bootstrap),
        ("dask", endless_bootstrap),
        ("loky", hours_of_sleep),
    ],
)
def test_ctrl_c_stops_a_long_run(client, monkeypatch, backend, work):
    ctrl_c = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])

    def interrupted_after_the_first(items, total, label):
        for done, item in enumerate(items):
            if done == 0:
                ctrl_c.start()
            assert done < total / 20, "the run went on"
            yield item

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    config = on_dask(client) if backend == "dask" else joblib.parallel_config(backend, n_jobs=2)
    try:
        with config:
            with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
                patch.setattr(parallel, "track", interrupted_after_the_first)
                work()
            assert parallel_map(abs, [-1, -2]) == [1, 2]  # no backlog holds up the next run
    finally:
        ctrl_c.cancel()
        signal.signal(signal.SIGINT, handler)


def die_once(marker, part):
    """End the worker that first gets the fourth part, with all that it holds."""
    if part[0] == 3 and not marker.exists():
        marker.touch()
        os._exit(1)
    return part.sum()


class DieOnce(distributed.WorkerPlugin):
    """Ends the first worker to start a second task."""

    def __init__(self, marker):
        self.marker, self.started = marker, 0

    def transition(self, key, start, finish, **details):
        self.started += finish == "executing"
        if self.started == 2:
            try:
                self.marker.touch(exist_ok=False)
            except FileExistsError:
                return
            os._exit(1)


def test_large_inputs_outlive_their_worker(client, tmp_path):
    parts = [np.full(10_000, number) for number in range(10)]
    with on_dask(client):
        sums = parallel_map(partial(die_once, tmp_path / "died"), parts)
    assert (tmp_path / "died").exists()
    assert sums == [part.sum() for part in parts]


def test_a_bootstrap_survives_the_loss_of_a_worker(client, tmp_path):
    client.wait_for_workers(2, timeout=120)
    client.register_plugin(DieOnce(tmp_path / "died"))
    with on_dask(client):
        spread = threshold_tests()
    assert (tmp_path / "died").exists()
    pd.testing.assert_frame_equal(spread, threshold_tests(), check_exact=True)
