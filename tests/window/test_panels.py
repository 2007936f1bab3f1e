"""The panels, worked with the mouse."""

import shlex

import numpy as np
from PyQt6.QtWidgets import QApplication, QFileDialog

from seiscore.workflow.planning.pipeline import chosen
from seiscore.workflow.planning.recipes import read_parameter_file


def test_showing_and_colouring_a_layer(user):
    inline, display = user.view("Inline"), user.panel("Display")

    def colour():
        user.settle()
        return inline.canvas.image.pixelColor(30, 90)

    grey = colour()
    assert grey.saturation() == 0
    user.tick(("volume", "rgt"))
    assert colour().saturation() > 0 and len(inline.legend.scales) == 2
    user.type(display.threshold.number, "1e6")
    assert colour() == grey
    user.type(display.threshold.number, " ")
    user.type(display.opacity.number, "100")
    assert colour().getRgb() in map(tuple, user.session.layers["rgt"].colours.tolist())
    user.type(display.low, "not a number")
    assert display.low.value == user.session.layers["rgt"].low


def test_renaming_hiding_and_deleting_in_the_project_list(user):
    listing, inline, surfaces = user.panel("Project"), user.view("Inline"), user.session.surfaces
    user.key("K")
    user.settle()
    listing.tree.setFocus()
    user.key("F2")
    user.type(listing.tree.indexWidget(listing.tree.currentIndex()), "<i>Top & base")
    user.settle()
    key = surfaces.current.key
    assert key[1] == listing.items[key].text(0) == "<i>Top & base" and key in inline.drawing.surface_lines
    user.tick(key)
    user.settle()
    assert key not in inline.drawing.surface_lines
    user.key("Del")
    user.settle()
    assert key not in listing.items and user.window.workspace.commands.undo.text() == "Undo delete <i>Top && base"


def test_tuning_previewing_and_running_a_stage(user, monkeypatch, tmp_path):
    tasks, session = user.panel("Tasks"), user.session
    slopes, stored = tasks.rows["slopes"], session.survey.volumes.token("planarity")
    user.press(slopes.heading)
    user.settle()
    user.type(slopes.form.controls["lateral"].number, "999")
    assert "999" in user.notice and slopes.state.text() == "done"
    user.type(slopes.form.controls["lateral"].number, "5")
    assert chosen(session.survey, "slopes").lateral == 5
    assert (slopes.state.text(), tasks.rows["wheeler"].state.text()) == ("stale", "stale")

    user.press(slopes.copy)
    assert shlex.split(QApplication.clipboard().text())[-2:] == ["--slopes-lateral", "5.0"]
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "mine.toml"), ""))
    user.window.workspace.commands.save_parameters.trigger()
    assert read_parameter_file(tmp_path / "mine.toml")["slopes"]["lateral"] == 5

    user.press(slopes.preview)
    user.settle()
    tried = session.layers.preview
    assert session.survey.volumes.token("planarity") == stored and session.layers["inline-slope"].visible
    user.press(slopes.run)
    user.settle()
    assert slopes.state.text() == "done" and session.layers.preview is None
    np.testing.assert_array_equal(session.survey.volumes.read("planarity")[tried.box], tried.volumes["planarity"])
