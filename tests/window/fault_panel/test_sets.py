from dataclasses import replace

import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QLineEdit

from seiscore_app.window.state.fault_styles import NETWORK, fault_styles
from seiscore_app.window.state.tools import Tool

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
NAME = "<b>Major & co"


def right_click_set(user):
    listing = user.window.workspace.contents["Project"]
    place = listing.tree.visualItemRect(listing.items["fault set", NAME]).center()
    listing.tree.customContextMenuRequested.emit(place)


def test_a_set_is_selected_named_shown_alone_locked_exported_and_undone(user, tmp_path):
    session, panel, view = user.session, user.panel("Faults"), user.view("Time slice")
    faults, work = session.faults, session.history.work
    every, largest = set(view.drawing.fault_lines), panel.model.rows[0].name

    user.press(panel.select)
    dialog = QApplication.activeModalWidget()
    QTest.keyClicks(dialog.largest, "x")
    assert "not a number" in dialog.status.text() and not dialog.go.isEnabled()
    user.type(dialog.largest, "1")
    assert faults.selected == {largest}
    user.press(panel.edits["set"])
    user.type(QApplication.activeModalWidget().findChild(QLineEdit), NAME)
    user.settle()
    (made,) = faults.sets
    assert [stroke.colour for stroke in view.canvas.strokes if stroke.subject == largest] == [made.colour]

    user.tick(("fault set", NAME))
    user.settle()
    assert set(view.drawing.fault_lines) == {largest} < every
    assert panel.shown_set.currentText() == NAME and len(panel.model.rows) == 1

    user.press(panel.edits["lock"])
    user.settle()
    for refused in ("delete", "edit"):
        user.press(panel.edits[refused])
        user.settle()
        assert "Unlock it first" in user.notice and panel.model.rows[0].locked and session.tools.tool is Tool.VIEW

    right_click_set(user)
    user.choose("Export")
    dialog = QApplication.activeModalWidget()
    dialog.destination.set_path(tmp_path / "major.ts")
    user.press(dialog.go)
    user.settle()
    assert (tmp_path / "major.ts").read_text().count("GOCAD TSurf") == 1

    assert session.survey.state("rgt") == "done"
    right_click_set(user)
    user.choose("Use in RGT")
    assert session.survey.state("rgt") == "stale"
    for _ in range(4):
        session.history.undo()
    user.settle()
    assert session.history.work == work and set(view.drawing.fault_lines) == every


def test_a_polygon_selects_and_a_far_merge_warns(user):
    session, view = user.session, user.view("Time slice")
    ends = {"A": (1, 8), "B": (30, 38)}
    sticks = {name: [np.array([(i, 4, 10), (i, 5, 70)], float) for i in pair] for name, pair in ends.items()}
    session.history.do("draw", session.survey.faults.reshaped(sticks))
    session.tools.choose(Tool.POLYGON)
    user.settle()
    for corner in ((1, 0), (8, 0), (8, 39), (1, 39)):
        user.click(view, *corner)
    user.double_click(view, 1, 39)
    user.choose("Select the faults inside")
    assert session.faults.selected == {"A", "B"}
    user.press(user.panel("Faults").edits["merge"])
    user.settle()
    assert "lie far apart" in user.notice and "B" not in session.faults.summaries


def test_in_a_crowd_only_major_faults_have_colours_of_their_own(session):
    entry, summary = session.faults.entries[0], next(iter(session.faults.summaries.values()))
    entries = [replace(entry, name=str(k), number=k, locked=k == 2) for k in range(100)]
    summaries = {str(k): replace(summary, nodes=9000 if k < 2 else 500 + k) for k in range(100)}
    first, second, locked, *tier = fault_styles(entries, summaries, []).values()
    assert {one.colour for one in tier} == {NETWORK} and len({first.colour, second.colour, locked.colour, NETWORK}) == 4
    assert first.width > locked.width > tier[0].width
    assert len({one.colour for one in fault_styles(entries[:10], summaries, []).values()}) == 10
