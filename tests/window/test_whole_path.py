"""From an empty start to exported surfaces, with the mouse."""

import os
import subprocess
import sys

import numpy as np
from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QApplication, QFileDialog

from seiscore.io.exports import write_volume
from seiscore.modelling.demo import demo_survey
from seiscore.workflow import demo


def test_from_segy_to_exported_horizon_and_faults(start_window, small_survey, tmp_path, monkeypatch):
    survey, geometry = tmp_path / "survey.sgy", small_survey.geometry
    write_volume(survey, small_survey.seismic, geometry, live=small_survey.live)
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(survey), ""))
    user = start_window()

    def accept_import():
        dialog = QApplication.activeModalWidget()
        user.wait_until(dialog.go.isEnabled)
        user.press(dialog.go)

    QTimer.singleShot(0, accept_import)
    user.press(user.window.start_page.survey)
    user.settle()
    session, tasks = user.session, user.panel("Tasks")
    assert session.geometry.shape == geometry.shape and user.view("Wheeler").drawing is None

    user.press(tasks.interpret)
    user.press(tasks.progress.cancel)
    user.settle()
    assert tasks.rows["wheeler"].state.text() == "not run"
    user.press(tasks.interpret)
    user.wait_until(lambda: tasks.rows["slopes"].state.text() == "done")
    user.key("X")
    user.settle()
    assert tasks.rows["wheeler"].state.text() == "done"
    assert user.view("Inline").drawing.fault_lines
    assert user.view("Wheeler").canvas.image.height() == session.survey.volumes.ages().count

    user.press(user.panel("Surface").new_horizon)
    user.click(user.view("Inline"), 36, 70)
    user.settle()
    (point,) = session.surfaces.current.points
    true = small_survey.horizon(np.interp(point[2], np.arange(geometry.z.count), small_survey.rgt[21, 36]))
    assert np.nanmedian(np.abs(session.surfaces.current.depth - true)) < 1

    user.press_tool(user.window.workspace.commands.export)
    dialog = QApplication.activeModalWidget()
    dialog.destination.set_path(tmp_path / "out")
    user.press(dialog.go)
    user.settle()
    (horizon,), (faults,) = (tmp_path / "out").glob("Horizon*.xyz"), (tmp_path / "out").glob("fault*.ts")
    rows = np.loadtxt(horizon)
    assert np.abs(rows - geometry.points_to_world(point)).max(axis=1).min() < 0.1
    assert faults.read_text().count("GOCAD TSurf") == len(session.faults.entries)


def test_the_same_path_on_numbas_workqueue_layer():
    """That layer aborts the whole process if two threads enter parallel kernels, so it gets a process of its own."""
    test = f"{__file__}::{test_from_segy_to_exported_horizon_and_faults.__name__}"
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", test],
        env=os.environ | {"NUMBA_THREADING_LAYER": "workqueue"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "1 passed" in done.stdout, done.stdout + done.stderr


def test_the_demo_is_modelled_and_interpreted_from_the_start_page(start_window, monkeypatch):
    monkeypatch.setattr(demo, "demo_survey", lambda: demo_survey((12, 40, 64)))
    user = start_window()
    user.press(user.window.start_page.demo)
    user.settle()
    assert user.window.windowTitle().startswith("Demo") and user.session.runs.up_to_date
