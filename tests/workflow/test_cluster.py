"""A real scheduler and two worker processes, all on loopback."""

import socket
import sys
import threading
import time
from dataclasses import replace

import cloudpickle
import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster, get_task_stream

from seiscore.runtime import progress
from seiscore.runtime.errors import Cancelled, SeiscoreError
from seiscore.workflow.planning import pipeline, runner
from seiscore.workflow.running import cluster
from seiscore.workflow.running.resources import Resources
from seiscore.workflow.survey import Survey

SMALL_BLOCKS = Resources(largest_block=1)


def local_cluster(workers, folder):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
        local_directory=folder,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(make_project, small_survey, tmp_path):
    here, there = (make_project(small_survey.seismic, live=small_survey.live) for _ in range(2))
    runner.run(here, resources=SMALL_BLOCKS)
    with local_cluster(2, tmp_path) as local, Client(local, set_as_default=False) as client:
        killed = []

        def kill_a_busy_worker(now):
            busy = [worker for worker, tasks in client.processing().items() if tasks] if not killed else []
            if busy and now.share > 0:
                killed.extend(nanny.pid for nanny in local.workers.values() if nanny.worker_address == busy[0])
                psutil.Process(killed[0]).kill()

        resources = replace(SMALL_BLOCKS, scheduler=local.scheduler_address)
        with get_task_stream(client) as stream:
            ran = runner.run(there, resources=resources, listener=kill_a_busy_worker)
    assert ran == [stage.name for stage in pipeline.leading_to(there, pipeline.AUTOMATIC)]
    assert killed
    assert len({task["worker"] for task in stream.data}) >= 2
    assert there.check(thorough=True) == {}
    assert "wheeler" in Survey(here).volumes.names()
    for name in Survey(here).volumes.names():
        np.testing.assert_array_equal(Survey(there).volumes.read(name), Survey(here).volumes.read(name), name)


def test_a_scheduler_with_no_workers_is_reported(make_project, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.2)
    with local_cluster(0, tmp_path) as local, pytest.raises(SeiscoreError, match="no workers"):
        runner.run(make_project(np.ones((2, 2, 9))), resources=Resources(scheduler=local.scheduler_address))


def test_a_scheduler_that_goes_away_is_reported(make_project, tmp_path):
    with local_cluster(0, tmp_path) as local, pytest.raises(SeiscoreError, match="was lost"):
        resources = Resources(scheduler=local.scheduler_address)
        runner.run(make_project(np.ones((2, 2, 9))), resources=resources, listener=lambda _: local.close())


def test_an_address_where_no_scheduler_listens_is_reported(make_project, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        resources = Resources(scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
        with pytest.raises(SeiscoreError, match="No Dask scheduler answers"):
            runner.run(make_project(np.ones((2, 2, 9))), resources=resources)


def wait_for_cancel(block, folder):
    (folder / "began").touch()
    try:
        for _ in range(3000):
            time.sleep(0.01)
            progress.checkpoint()
    except Cancelled:
        (folder / "stopped").touch()


def test_cancel_stops_a_workers_block_and_other_code_is_refused(make_project, tmp_path, monkeypatch):
    store, cancel = make_project(np.random.default_rng(0).normal(size=(3, 4, 40))), threading.Event()
    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    with local_cluster(1, tmp_path) as local:
        watching = progress.watched(lambda _: (tmp_path / "began").exists() and cancel.set(), cancel)
        with cluster.connected(local.scheduler_address, store.path) as workers, pytest.raises(Cancelled), watching:
            workers.map(wait_for_cancel, [None], (tmp_path,), at_once=1)
        assert any((tmp_path / "stopped").exists() or time.sleep(0.02) for _ in range(500))
        monkeypatch.setattr(cluster, "code_digest", lambda: "another")
        with pytest.raises(SeiscoreError, match="other Seiscore code"):
            runner.run(store, ["slopes"], resources=Resources(scheduler=local.scheduler_address))
    assert store.state("slopes") == "not run"
