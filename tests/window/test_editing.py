"""Edits through the state, with no widgets."""

import numpy as np
import pytest

from seiscore.faults.slip.unfaulting import Unfaulting
from seiscore.project.results import Result
from seiscore.project.store import Store
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.horizons.horizon_edits import HorizonEdits
from seiscore.workflow.planning.pipeline import STAGES
from seiscore_app.window.state.surfaces import own
from seiscore_app.window.state.tools import Tool

POINT, OTHER = (20, 36, 70.0), (12, 50, 70.0)


def saved(session):
    with Store(session.survey.path) as reader:
        return reader.work


def with_unconformity(depth, arrays=Result.arrays):
    """`Result.arrays` as if the stage had detected this one surface."""
    return lambda result, name: {"depth": depth[None]} if name == "unconformities" else arrays(result, name)


def test_a_first_point_begins_a_horizon_that_snaps_to_a_peak_and_is_saved(session, settle):
    session.picking.add_point(POINT)
    ((i, j, sample),) = saved(session).horizon("Horizon 1").points
    above, peak, below = session.survey.volumes.read("seismic")[20, 36][round(sample) - 1 : round(sample) + 2]
    assert (i, j) == POINT[:2] and above < peak > below
    settle(session)
    assert session.surfaces.current.depth[20, 36] == pytest.approx(sample, abs=1e-3)


def test_the_sections_get_a_surface_before_the_whole_is_solved_and_only_the_last_edit_is(session, settle):
    seen = []
    session.surfaces.changed.connect(lambda: seen.append(session.surfaces.current))
    session.picking.add_point(POINT)
    session.picking.add_point(OTHER)
    settle(session)
    with_depth = [entry for entry in seen if entry.depth is not None]
    assert with_depth[0].picked is None
    assert {len(entry.picked.points) for entry in with_depth if entry.picked} == {2}


def test_a_dragged_point_moves_the_surface_without_an_edit(session, settle):
    session.picking.add_point(POINT)
    settle(session)
    work, depth = saved(session), session.surfaces.current.depth
    session.picking.drag_point(0, (20, 36, 50.0))
    settle(session)
    assert session.surfaces.current.depth[20, 36] == pytest.approx(50, abs=5) and saved(session) == work
    session.picking.move_point(0, (20, 36, -40.0))
    assert session.surfaces.current.depth is depth and "outside the survey" in session.warnings[0]


def test_a_solved_surface_is_recalled_until_it_is_tracked_again(session, settle, monkeypatch):
    tracked, track = [], session.surfaces.picker.track
    monkeypatch.setattr(session.surfaces.picker, "track", lambda *given: tracked.append(given) or track(*given))
    for step in (lambda: session.picking.add_point(POINT), session.history.undo, session.history.redo):
        step()
        settle(session)
    assert len(tracked) == 1 and session.surfaces.current.picked is not None
    session.editing.apply("track again", HorizonEdits.track_again)
    settle(session)
    assert len(tracked) == 2 and not session.surfaces.current.solving


def test_one_history_undoes_and_redoes_every_kind_of_edit(session, settle):
    states = [saved(session)]
    fault = session.faults.entries[0].name
    for edit in (
        lambda: session.picking.add_point(POINT),
        lambda: session.faults.rename(fault, "<b>Main</b>"),
        lambda: session.picking.rename(own("Horizon 1"), "../top"),
        lambda: session.faults.delete(["<b>Main</b>"]),
        lambda: session.picking.add_isosurfaces([50]),
        lambda: session.picking.delete([own("../top")]),
    ):
        edit()
        settle(session)
        states.append(saved(session))
    assert len(set(states)) == 7
    for state in states[-2::-1]:
        session.history.undo()
        assert saved(session) == state
    settle(session)
    assert session.faults.entries[0].name == fault and not session.history.undo_text
    for state in states[1:]:
        session.history.redo()
        assert saved(session) == state


def test_an_edit_that_cannot_be_saved_is_not_made(session, monkeypatch):
    session.picking.add_point(POINT)

    def full(_):
        raise SeiscoreError("The disk is full.")

    monkeypatch.setattr(session.survey._store, "save_work", full)
    session.picking.add_point(OTHER)
    session.history.undo()
    assert session.warnings == ["The disk is full."] * 2
    assert len(session.picking.horizon.points) == 1 and session.history.work == saved(session)


def test_a_second_point_on_a_trace_replaces_the_first_and_bad_points_are_named(session):
    session.picking.set_snap("none")
    session.picking.add_point(POINT)
    session.picking.add_point((20, 36, 55.0))
    session.picking.add_points(np.array([OTHER, (900, 3, 10)]))
    assert session.picking.horizon.points == ((20, 36, 55), OTHER)
    assert len(session.warnings) == 1 and "Point 2" in session.warnings[0]


def test_a_taken_name_is_refused(session):
    session.picking.new_surface()
    session.picking.new_surface(boundary=True)
    session.picking.rename(own("Boundary 1"), "Horizon 1")
    assert "already" in session.warnings[0]
    assert session.surfaces.current.name == "Boundary 1"


def test_use_in_rgt_solves_again_so_that_the_horizon_has_one_age(session, settle):
    session.picking.add_point(POINT)
    before = session.survey.volumes.token("wheeler")
    session.use_in_rgt(own("Horizon 1"), True)
    settle(session)
    depth = session.surfaces.current.depth
    ages = [session.survey.chronology.age_at(i, j, depth[i, j]) for i in range(4, 36, 4) for j in range(4, 68, 4)]
    assert session.survey.volumes.token("wheeler") != before and session.runs.up_to_date
    assert np.nanmedian(np.abs(ages - np.nanmedian(ages))) < 0.5
    session.history.undo()
    assert session.runs.state("rgt") == "stale"


def test_the_unfaulted_frame_carries_surfaces_and_gives_way_to_picking(session, settle):
    session.picking.add_point(POINT)
    session.show_unfaulted(True)
    settle(session)
    original, carried = session.surfaces.current.depth, session.surfaces.shown()[0].depth

    model = Unfaulting.from_arrays(session.survey._store.require("unfaulting").arrays("unfaulting"))
    np.testing.assert_array_equal(carried, model.unfault_surface(original))
    assert np.nanmax(np.abs(carried - original)) > 1
    session.tools.choose(Tool.PICK)
    assert not session.layers.unfaulted and session.surfaces.shown()[0].depth is original


def test_an_unconformity_can_be_accepted_replaced_and_deleted(session, settle, monkeypatch):
    monkeypatch.setattr(Result, "arrays", with_unconformity(np.full(session.geometry.shape[:2], 40, np.float32)))
    session.runs.run(["unconformities"], force=True)
    settle(session)

    def standing():
        settle(session)
        return [(entry.name, entry.unconformity.status) for entry in session.surfaces.entries if entry.unconformity]

    assert standing() == [("U1", "detected")]
    session.picking.accept(session.surfaces.get(("detected", "U1")))
    assert standing() == [("U1", "accepted")]
    monkeypatch.setattr(
        session.runs, "run", lambda *_, **__: None
    )  # RGT cannot follow a surface that only seems stored
    session.picking.new_surface(boundary=True)
    session.picking.add_point((20, 36, 41.0))
    session.picking.replace_unconformity(session.surfaces.get(("detected", "U1")), "Boundary 1")
    assert standing() == [] and [horizon.name for horizon in saved(session).constraints] == ["Boundary 1"]
    session.history.undo()
    assert standing() == [("U1", "accepted")]
    session.picking.delete([("detected", "U1")])
    assert standing() == [] and not saved(session).constraints


def test_a_failed_stage_shows_its_cause_and_can_be_run_again(session, settle, monkeypatch):
    def refuse(*_):
        raise SeiscoreError("Too little room.")

    with monkeypatch.context() as patch:
        patch.setitem(vars(STAGES["wheeler"]), "run", refuse)
        session.runs.run(["wheeler"], force=True)
        settle(session)
    assert (session.runs.state("wheeler"), session.runs.failures) == ("failed", {"wheeler": "Too little room."})
    assert session.warnings == ["Too little room."] and session.survey.volumes.has("wheeler")
    session.runs.run(["wheeler"], force=True)
    settle(session)
    assert session.runs.state("wheeler") == "done"


def test_a_budget_that_is_too_small_is_refused_with_the_sizes(session, settle):
    session.runs.memory = 10**6
    session.runs.run(["slopes"], force=True)
    settle(session)
    assert "1 MB" in session.warnings[0]
