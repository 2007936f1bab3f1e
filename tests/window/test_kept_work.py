"""What the interpreter has made stays as it was through undo, a restart, a full disk and a damaged file."""

import shutil

import numpy as np
import pytest
from PyQt6.QtWidgets import QMessageBox

import seiscore
from seiscore.project.kept import KeptFiles
from seiscore.runtime.errors import SeiscoreError
from seiscore_app.window.dialogs.exporting import ExportDialog


def test_undo_and_redo_of_many_clicks_give_back_each_surface_exactly(session, settle):
    draw, seen = np.random.default_rng(1), []
    for i, j in draw.permutation(np.argwhere(session.survey.live))[:29]:
        session.picking.add_point((i, j, 48 + draw.uniform(-8, 8)))
        settle(session)
        seen.append(session.surfaces.current.depth)
    for step, expected in [*zip(["undo"] * 28, seen[-2::-1], strict=True), *zip(["redo"] * 28, seen[1:], strict=True)]:
        getattr(session.history, step)()
        settle(session)
        np.testing.assert_array_equal(session.surfaces.current.depth, expected)
    with seiscore.open_project(session.survey.path, writable=False) as reader:
        np.testing.assert_array_equal(reader.surface("Horizon 1"), session.geometry.z.value(seen[-1]).astype("f4"))


def test_a_click_whose_surface_cannot_be_stored_is_taken_back(session, settle, monkeypatch):
    session.picking.add_point((20, 30, 48))
    settle(session)
    work, depth = session.history.work, session.surfaces.current.depth

    def refuse(*_):
        raise SeiscoreError("The disk is full.")

    monkeypatch.setattr(KeptFiles, "write", refuse)
    session.picking.add_point((10, 50, 60))
    settle(session)
    assert session.warnings == ["The disk is full."]
    assert session.history.work == session.survey.work == work and not session.history.redo_text
    np.testing.assert_array_equal(session.surfaces.current.depth, depth)


def test_colours_and_filters_outlast_a_new_run_and_a_restart(start_window, interpreted_copy):
    user = start_window()
    user.open(interpreted_copy)
    faults = user.session.faults
    colours = {entry.name: faults.colour(entry.name) for entry in faults.entries[1:]}
    faults.delete([faults.entries[0].name])
    faults.set_least_confidence(0.25)
    user.session.runs.run(["faults", "throws"], force=True)
    user.settle()
    user.window.close_project()
    user.open(interpreted_copy)
    faults = user.session.faults
    assert colours and {entry.name: faults.colour(entry.name) for entry in faults.entries} == colours
    slider = user.panel("Faults").confidence_filter
    assert faults.least_confidence == 0.25 == slider.value() / slider.maximum()


def test_a_stale_velocity_model_is_marked_in_the_list_and_updated_from_its_menu(start_window, with_wells):
    user = start_window()
    user.open(with_wells)
    session, listing = user.session, user.panel("Project")
    session.wells.build_velocity(session.survey.depth.from_wells)
    user.settle()
    line, before = listing.items["velocity", "velocity-model"], session.survey.depth.model().depth
    assert line.text(1).strip() == ""
    session.set_reference("", 30)
    user.settle()
    assert line.text(1).strip() == "stale" and "the datum" in line.toolTip(0)
    dialog = ExportDialog(user.window, session, "depth:U1")
    assert "Stale: U1 in depth" in dialog.status.text()
    dialog.deleteLater()
    listing.tree.scrollToItem(line)
    listing.tree.customContextMenuRequested.emit(listing.tree.visualItemRect(line).center())
    user.choose("Update")
    user.settle()
    assert line.text(1).strip() == "" and not np.array_equal(session.survey.depth.model().depth, before)


@pytest.mark.parametrize("unit, metres", [("m", 1), ("ft", 0.3048)])
def test_a_horizon_in_depth_is_exported_from_the_dialog(session, settle, tmp_path, unit, metres):
    session.wells.build_velocity(lambda: session.survey.depth.from_function([(0, 3000)]))
    settle(session)
    dialog = ExportDialog(None, session, "depth:U1")
    dialog.unit.setCurrentText(unit)
    dialog.destination.set_path(tmp_path / "u1.xyz")
    dialog.accept()
    settle(session)
    times = session.geometry.z.value(session.survey.items.surface("U1").depth())
    assert session.warnings == []
    assert np.loadtxt(tmp_path / "u1.xyz")[:, 2].mean() * metres == pytest.approx(1.5 * np.nanmean(times), abs=0.1)


def test_the_window_offers_to_recover_a_project_that_does_not_open(start_window, with_wells):
    shutil.move(with_wells / "work.json", with_wells.parent / "aside.json")
    user = start_window()
    user.open(with_wells)
    box = user.window.findChild(QMessageBox)
    assert user.window.workspace is None and "work.json is missing" in box.text()
    user.press(box.defaultButton())
    user.settle()
    assert len(user.session.history.work.wells) == 3 and "back as it was last saved" in user.notice
