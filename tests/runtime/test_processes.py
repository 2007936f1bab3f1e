import importlib
import os
import threading
import time

import numpy as np
import psutil
import pytest

from seiscore import methods
from seiscore.runtime import progress
from seiscore.runtime.errors import Cancelled
from seiscore.runtime.processes import process_map, worker_processes

ERRANDS = """
import os

def where(item):
    print("a stray line must not reach the answers")
    return item, os.getpid()

def inverse(item):
    return 1 / item

def die_elsewhere(item):
    number, parent = item
    if os.getpid() != parent:
        os._exit(1)
    return number
"""


@pytest.fixture
def errands(tmp_path, monkeypatch):
    """A module of functions, with two workers that have imported it."""
    (tmp_path / "errands.py").write_text(ERRANDS)
    monkeypatch.syspath_prepend(tmp_path)
    module, before = importlib.import_module("errands"), set(psutil.Process().children())
    with worker_processes(2, "errands"):
        deadline = time.monotonic() + 120
        while len({pid for _, pid in process_map(module.where, range(3))}) < 3:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        yield module
    assert set(psutil.Process().children()) <= before


def test_results_keep_their_order_and_come_from_every_process(errands):
    for count in 0, 1, 2, 3, 1000:
        found = process_map(errands.where, range(count))
        assert [item for item, _ in found] == list(range(count))
        assert len({pid for _, pid in found}) == min(count, 3)


def test_an_error_in_a_worker_is_raised_here_and_the_workers_go_on(errands):
    with pytest.raises(ZeroDivisionError):
        process_map(errands.inverse, [1, 2, 0])
    assert len({pid for _, pid in process_map(errands.where, range(3))}) == 3


def test_the_share_of_a_worker_that_dies_is_done_here(errands):
    assert process_map(errands.die_elsewhere, [(k, os.getpid()) for k in range(500)]) == list(range(500))
    assert process_map(errands.where, [7, 8]) == [(7, os.getpid()), (8, os.getpid())]


def test_answers_to_cancelled_work_are_not_taken_for_later_ones(errands):
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(Cancelled), progress.watched(cancel=cancel):
        process_map(errands.inverse, [1, 2, 4])
    assert process_map(errands.inverse, [8, 10, 20]) == [0.125, 0.1, 0.05]


def test_faults_and_their_throws_are_the_same_with_workers(small_survey, request):
    seismic = small_survey.seismic
    slopes = methods.reflector_slopes(seismic)
    scan = methods.fault_likelihood(seismic, slopes)

    def measured():
        faults = methods.estimate_throws(
            methods.fault_surfaces(scan), seismic, slopes.inline, slopes.crossline, period=8
        )
        return faults, methods.solve_unfaulting(faults, seismic.shape).shifts()

    alone, shifts = measured()
    request.getfixturevalue("errands")
    shared, other_shifts = measured()
    assert len(alone) > 1
    np.testing.assert_array_equal(shifts, other_shifts)
    for one, other in zip(alone, shared, strict=True):
        np.testing.assert_array_equal(one.throw, other.throw)
