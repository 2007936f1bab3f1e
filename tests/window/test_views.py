"""The sections and the Wheeler view, worked with the mouse."""

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QWheelEvent
from PyQt6.QtWidgets import QApplication

from seiscore_app.window.state.navigation import CROSSLINE, Z
from seiscore_app.window.state.tools import Tool

CONTROL, RIGHT = Qt.KeyboardModifier.ControlModifier, Qt.MouseButton.RightButton


def test_looking_around(user):
    inline, wheeler, navigation = user.view("Inline"), user.view("Wheeler"), user.session.navigation
    inline.number.setFocus()
    for keys in ("X", "X", "PgUp", "Z"):
        user.key(keys)
    user.settle()
    assert inline.drawing.request.plane.index == wheeler.drawing.request.plane.index == 22
    assert inline.number.value() == user.session.geometry.inlines.value(22)

    user.key("X")
    user.settle()
    user.key("X")
    assert inline.drawing.request.plane.index == 24, "the next slice was not made ahead"
    user.key("Z")
    user.key("Z")
    user.settle()

    user.hover(inline, 30, 60)
    user.settle()
    status = {name: value.text() for name, value in user.window.workspace.status.values.items()}
    age = user.session.survey.volumes.read("rgt")[22, 30, 60]
    assert float(status["Crossline"]) == user.session.geometry.crosslines.value(30)
    assert float(status["Amplitude"]) == pytest.approx(
        user.session.survey.volumes.read("seismic")[22, 30, 60], rel=0.01
    )
    assert float(status["Age"]) == pytest.approx(age, abs=0.5)
    level = float(user.session.survey.volumes.ages().index(age))
    assert wheeler.canvas.crosshair == pytest.approx((30, level), abs=1)
    user.hover(wheeler, 30, level)
    assert inline.canvas.crosshair == pytest.approx((30, 60), abs=1)

    user.double_click(inline, 10, 25)
    assert navigation.position[CROSSLINE:] == [10, 25]
    user.click(user.view("Time slice"), 3, 3)
    user.key("X")
    assert navigation.position[Z] == 26

    user.drag(inline, (10, 80), (50, 80))
    user.drag(wheeler, (20, float(user.session.survey.volumes.ages().index(navigation.age))), (20, level))
    assert navigation.position[CROSSLINE] == 50 and navigation.age == pytest.approx(age, abs=1)

    under = inline.canvas.pixel_of(30, 60)
    whole, nowhere, modifiers = inline.canvas.box.viewRect(), QPoint(), Qt.KeyboardModifier.NoModifier
    on_screen = QPointF(inline.canvas.mapToGlobal(under))
    turn = QPointF(under), on_screen, nowhere, QPoint(0, 360), Qt.MouseButton.NoButton, modifiers
    QApplication.sendEvent(inline.canvas.viewport(), QWheelEvent(*turn, Qt.ScrollPhase.NoScrollPhase, False))
    assert inline.canvas.box.viewRect().width() < 0.7 * whole.width()
    assert (inline.canvas.pixel_of(30, 60) - under).manhattanLength() <= 2
    user.drag(inline, (25, 55), (30, 60))
    assert (inline.canvas.pixel_of(25, 55) - under).manhattanLength() <= 3
    user.key("Home")
    assert inline.canvas.box.viewRect() == whole


def test_picking(user):
    inline, wheeler, session = user.view("Inline"), user.view("Wheeler"), user.session
    user.key("Esc")
    assert session.tools.tool is Tool.PICK
    user.click(inline, 36, 70)
    user.settle()
    (first,) = session.surfaces.current.points
    assert inline.drawing.surface_lines[session.surfaces.current.key].size > 100

    age = session.survey.chronology.age_at(20, 36, first[2])
    user.click(wheeler, 30, float(session.survey.volumes.ages().index(age)))
    second = session.surfaces.current.points[1]
    assert second[:2].tolist() == [20, 30]
    assert session.survey.chronology.age_at(20, 30, second[2]) == pytest.approx(age, abs=1)

    user.drag(inline, second[1:], (40, first[2]))
    assert session.surfaces.current.points[:, 1].tolist() == [36, 40]
    user.click(inline, *first[1:], CONTROL)
    assert session.surfaces.current.points[:, 1].tolist() == [40]
    user.key("Ctrl+Z")
    user.key("Ctrl+Z")
    user.key("Ctrl+Y")
    assert session.surfaces.current.points[:, 1].tolist() == [36, 40]

    panel = user.panel("Surface")
    panel.table.edit(panel.points.index(1, 1))
    user.type(panel.table.indexWidget(panel.points.index(1, 1)), f"{session.geometry.crosslines.value(42):g},0")
    user.settle()
    assert session.surfaces.current.points[:, 1].tolist() == [36, 42]

    user.press_tool(user.window.workspace.commands.flatten)
    user.settle()
    assert np.nanstd(inline.drawing.surface_lines[session.surfaces.current.key][:, 1]) < 1e-3
    user.key("N")
    user.settle()
    i, j, sample = session.navigation.position
    assert (i, j) != (20, 36) and session.surfaces.current.depth[i, j] == pytest.approx(sample, abs=1)


def test_drawing_selecting_and_deleting_a_fault(user):
    inline, faults = user.view("Inline"), user.session.faults
    count = len(faults.entries)
    user.key("S")
    for index in (8, 30):
        user.type(inline.number, f"{user.session.geometry.inlines.value(index):g}")
        user.settle()
        user.click(inline, 4, 50)
        user.click(inline, 9, 85)
    assert [len(stick) for stick in user.session.history.work.sticks] == [2, 2]
    user.key("Return")
    user.key("Esc")
    user.key("Z")
    user.settle()
    name = faults.entries[-1].name
    assert len(faults.entries) == count + 1 and name in inline.drawing.fault_lines
    assert user.session.runs.state("throws") == "stale"

    user.click(inline, 6.5, 67.5)
    assert faults.selected == {name}
    user.click(inline, 6.5, 67.5, button=RIGHT)
    user.choose(f"Split {name} into upper")
    user.settle()
    assert len(faults.entries) == count + 2
    user.click(inline, 5, 57)
    user.click(inline, 8, 78, CONTROL)
    user.key("Del")
    user.settle()
    assert len(faults.entries) == count
