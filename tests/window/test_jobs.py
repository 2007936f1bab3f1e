import threading

import pytest
from PyQt6 import sip
from PyQt6.QtCore import QObject

from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore_app.window.state.jobs import Jobs
from seiscore_app.window.state.tasks import Tasks


def until_cancelled():
    while True:
        progress.report(0.5)
        threading.Event().wait(0.001)


def refuse():
    raise SeiscoreError("no room")


@pytest.fixture
def jobs(qtbot):
    made = Jobs()
    yield made
    made.close()


@pytest.fixture
def tasks(qtbot):
    made = Tasks()
    yield made
    made.close()


def test_a_newer_job_stops_the_running_one_and_replaces_those_that_wait(jobs, settle):
    results = []
    jobs.submit("key", until_cancelled, results.append)
    jobs.submit("key", lambda: "second", results.append)
    jobs.submit("key", lambda: "third", results.append)
    settle(jobs)
    assert results == ["third"]


def test_without_interrupting_the_running_job_is_delivered_first(jobs, settle):
    results = []
    for number in range(5):
        jobs.submit("key", lambda number=number: number, results.append, interrupt=False)
    settle(jobs)
    assert results == [0, 4]


def test_delayed_work_is_not_begun_if_a_newer_request_follows(jobs, settle):
    begun = []
    jobs.submit("key", lambda: begun.append("first"), delay=60)
    jobs.submit("key", lambda: begun.append("second"))
    settle(jobs)
    assert begun == ["second"]


def test_work_is_done_off_the_event_loop_and_answered_on_it(jobs, settle):
    threads = []
    jobs.submit("key", threading.get_ident, lambda worker: threads.extend([worker, threading.get_ident()]))
    settle(jobs)
    assert threads[0] != threads[1] == threading.get_ident()


def test_an_error_goes_to_the_jobs_own_handler_or_else_to_the_signal(jobs, settle):
    own, shared = [], []
    jobs.failed.connect(shared.append)
    jobs.submit("one", refuse, failed=own.append)
    jobs.submit("other", refuse)
    settle(jobs)
    assert [str(error) for error in (*own, *shared)] == ["no room", "no room"]


def test_closing_waits_for_the_threads_and_delivers_nothing(jobs, settle):
    results = []
    jobs.submit("slow", until_cancelled, results.append)
    jobs.submit("quick", lambda: 1, results.append)
    jobs.close()
    jobs.submit("late", lambda: 2, results.append)
    settle(jobs)
    assert results == []


def test_nothing_is_delivered_to_an_object_that_has_been_deleted(jobs, settle):
    results, kept, deleted = [], QObject(), QObject()
    jobs.submit(kept, lambda: "kept", results.append)
    jobs.submit(deleted, lambda: "deleted", results.append)
    sip.delete(deleted)
    settle(jobs)
    assert results == ["kept"]


def test_tasks_run_in_turn_and_go_on_after_a_failure(tasks, settle):
    events = []
    tasks.failed.connect(lambda error: events.append(str(error)))
    for work in (lambda: "first", refuse, lambda: "last"):
        tasks.start("Task", work, events.append)
    settle(tasks)
    assert events == ["first", "no room", "last"]


def test_cancel_stops_the_task_and_those_behind_it(tasks, qtbot, settle):
    events = []
    tasks.failed.connect(events.append)
    tasks.start("Endless", until_cancelled, events.append)
    tasks.start("Next", lambda: "next", events.append)
    qtbot.waitUntil(lambda: tasks.current.share == 0.5)
    tasks.cancel()
    settle(tasks)
    assert events == []
