import shutil
import threading
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from seiscore.project.files import Damaged
from seiscore.project.store import Store
from seiscore.runtime import progress
from seiscore.runtime.errors import Cancelled, SeiscoreError
from seiscore.workflow.boundaries.stages import coarse_grid
from seiscore.workflow.faults import fault_edits
from seiscore.workflow.planning import pipeline, preview, runner
from seiscore.workflow.running import budget
from seiscore.workflow.running.resources import Resources
from seiscore.workflow.survey import Survey

SMALL_BLOCKS = Resources(largest_block=1)


@pytest.fixture
def store(make_project, small_survey):
    runner.run(made := make_project(small_survey.seismic), ["conditioning"])
    return made


@pytest.fixture
def done(interpreted_copy):
    with Store(interpreted_copy, writable=True) as store:
        yield store


def as_slopes(monkeypatch, run, **changes):
    monkeypatch.setitem(pipeline.STAGES, "slopes", replace(pipeline.STAGES["slopes"], run=run, outputs=(), **changes))


def planned(store, *targets, **options):
    return [stage.name for stage in runner.plan(store, targets or pipeline.AUTOMATIC, **options)]


def test_only_what_is_stale_is_planned(done):
    assert planned(done) == []
    assert planned(done, "rgt", force=True) == ["rgt"]
    assert planned(done, "discontinuities") == ["coherence", "discontinuities"]
    done.save_work(done.work.with_edit(fault_edits.delete([Survey(done).faults.all()[0]])))
    assert planned(done) == ["throws", "unfaulting", "coarse-grid", "unconformities", "rgt", "wheeler"]
    assert planned(done, "throws") == ["throws"]


def test_one_wrong_value_changes_no_parameter(done):
    with pytest.raises(SeiscoreError, match="sensitivity"):
        pipeline.choose(done, {"slopes": {"lateral": 3}, "faults": {"sensitivity": -1}})
    assert planned(done) == []


def test_progress_only_rises_and_ends_with_the_result_in_place(store, monkeypatch):
    monkeypatch.setenv("SEISCORE_THREADS", "2")
    heard = []
    runner.run(
        store, ["slopes"], resources=SMALL_BLOCKS, listener=lambda now: heard.append((now, store.state("slopes")))
    )
    assert len({now.overall for now, _ in heard}) > 6
    assert all(before.overall <= after.overall for (before, _), (after, _) in pairwise(heard))
    assert [(now.overall, state) for now, state in heard if now.finished] == [(1, "done")]


def test_cancelling_keeps_the_old_result_and_leaves_no_draft_or_thread(done, monkeypatch):
    monkeypatch.setenv("SEISCORE_THREADS", "2")
    cancel, before = threading.Event(), (sorted((done.path / "results").iterdir()), threading.enumerate())

    def listen(now):
        if now.share > 0.3:
            cancel.set()

    with pytest.raises(Cancelled):
        runner.run(done, ["slopes"], force=True, resources=SMALL_BLOCKS, listener=listen, cancel=cancel)
    assert (sorted((done.path / "results").iterdir()), threading.enumerate()) == before
    assert planned(done) == []


def test_one_failing_block_stops_the_others_and_its_error_is_the_one_raised(store, monkeypatch):
    monkeypatch.setenv("SEISCORE_THREADS", "2")
    order = iter(range(99))

    def fail_or_wait(block):
        if next(order) == 1:
            raise SeiscoreError("the cause")
        while True:
            progress.checkpoint()

    as_slopes(monkeypatch, lambda context, _: context.map_blocks(fail_or_wait))
    with pytest.raises(SeiscoreError, match="the cause"):
        runner.run(store, ["slopes"], resources=SMALL_BLOCKS)
    assert store.state("slopes") == "not run"


def test_the_budget_limits_the_blocks_in_flight(store, monkeypatch):
    monkeypatch.setenv("SEISCORE_THREADS", "4")
    threads = set()
    as_slopes(monkeypatch, lambda context, _: threads.update(context.map_blocks(lambda _: threading.get_ident())))
    stage = pipeline.STAGES["slopes"]
    least = budget.memory_needed(stage, stage.parameters(), store.geometry.shape, store.period)
    runner.run(store, ["slopes"], resources=Resources(least))
    assert threads == {threading.get_ident()}


def test_a_tight_budget_makes_the_drafts_in_turn_and_the_same(done, monkeypatch):
    before = [done.require("coarse-grid").arrays(name) for name in ("nodes", "other-solves")]
    monkeypatch.setattr(coarse_grid, "solving_bytes", lambda *_: 4 * 10**9)
    monkeypatch.delattr(coarse_grid, "alongside")
    assert runner.run(done, ["coarse-grid"], force=True, resources=Resources(6 * 10**9)) == ["coarse-grid"]
    after = [done.require("coarse-grid").arrays(name) for name in ("nodes", "other-solves")]
    np.testing.assert_equal(after, before)


def test_a_stage_may_start_from_its_last_result_only_when_just_the_work_has_changed(store, monkeypatch):
    offered = []
    as_slopes(monkeypatch, lambda context, _: offered.append(context.previous is not None), honours=("faults",))
    runner.run(store, ["slopes"])
    store.save_work(store.work.with_edit(fault_edits.delete([])))
    runner.run(store, ["slopes"])
    runner.run(store, ["slopes"], force=True)
    pipeline.choose(store, {"slopes": {"lateral": 3}})
    runner.run(store, ["slopes"])
    assert offered == [False, True, False, False]


def test_a_run_that_cannot_fit_is_refused_before_it_starts_with_the_sizes(store, monkeypatch):
    with pytest.raises(SeiscoreError, match=r"needs \d+ MB of memory .* the budget is 100 MB"):
        runner.run(store, resources=Resources(10**8))
    usage = shutil.disk_usage(store.path)._replace(free=10**6)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(SeiscoreError, match=r"needs \d+ MB of disk space, .* has 1 MB free"):
        runner.run(store)
    assert list(store.manifest.results) == ["survey", "conditioning"]


def test_damage_met_in_an_input_is_reported_and_the_next_run_mends_it(done):
    chunk = done.require("rgt").volume("rgt").folder / "c.0.0.0"
    chunk.write_bytes(b"abcd" + chunk.read_bytes()[4:])
    with pytest.raises(Damaged, match="checksum"):
        runner.run(done, ["wheeler"], force=True)
    assert done.state("rgt") == "damaged"
    assert runner.run(done) == ["rgt", "wheeler"]
    assert done.check(thorough=True) == {}


def test_a_preview_shows_what_the_stage_would_give_and_changes_nothing(done):
    box, manifest = np.s_[12:28, 20:50], done.manifest
    same, other = (preview.preview(done, "slopes", box, values) for values in ({}, {"lateral": 0.5}))
    stored = Survey(done).volumes.read("crossline-slope")[box]
    np.testing.assert_allclose(same.volumes["crossline-slope"], stored, atol=0.01)
    assert abs(other.volumes["crossline-slope"] - stored).max() > 0.1
    assert Store(done.path).manifest == manifest


@pytest.mark.parametrize("shape", [(400, 700, 250), (1, 90000, 1500), (3, 5, 10)])
def test_a_preview_box_at_a_corner_lies_in_the_survey(shape):
    box = preview.box_around(shape[0] - 1, 0, shape)
    assert (box[0].stop, box[1].start) == (shape[0], 0)
    assert 0 < np.ones(shape[:2])[box].size * shape[2] < 2e6
