import numpy as np
from PyQt6.QtCore import Qt

from seiscore.project.store import Store
from seiscore_app.window.dialogs.parts import export_folder, remember_folder
from seiscore_app.window.views import marks

RIGHT, CONTROL = Qt.MouseButton.RightButton, Qt.KeyboardModifier.ControlModifier


def picked(user):
    user.key("H")
    user.click(user.view("Inline"), 36, 70)
    user.settle()
    return user.session.surfaces.current


def test_the_brush_and_the_polygon_erase_and_undo_brings_it_back(user):
    whole, chart = picked(user).depth, user.view("Surface map")
    user.session.tools.set_brush(3)
    user.key("E")
    user.drag(chart, (20, 10), (40, 10))
    user.settle()
    entry = user.session.surfaces.current
    assert np.isnan(entry.depth[8:13, 21:40]).all()
    np.testing.assert_array_equal(entry.depth[15:], whole[15:])
    assert f"moved {entry.moved.sum():,} traces" in user.panel("Surface").summary.text()
    user.key("O")
    for corner in (10, 25), (30, 25), (30, 35), (10, 35):
        user.click(chart, *corner)
    user.double_click(chart, 10, 35)
    user.choose("Erase inside")
    user.settle()
    assert np.isnan(user.session.surfaces.current.depth[26:35, 11:30]).all()
    user.key("Ctrl+Z")
    user.key("Ctrl+Z")
    user.settle()
    np.testing.assert_array_equal(user.session.surfaces.current.depth, whole)


def test_a_line_is_drawn_and_removed_and_a_locked_section_takes_no_click(user):
    before, inline = picked(user).depth, user.view("Inline")
    user.key("L")
    user.click(inline, 5, 40)
    user.click(inline, 15, 50)
    user.settle()
    np.testing.assert_allclose(user.session.surfaces.current.depth[20, 5:16], np.linspace(40, 50, 11), atol=0.3)
    user.key("N")
    user.settle()
    assert "Jumps" in user.notice and user.session.navigation.ringed is not None
    user.session.navigation.visit((20, 36, 48))
    user.settle()
    user.click(inline, 10, 45, CONTROL)
    user.settle()
    np.testing.assert_array_equal(user.session.surfaces.current.depth, before)
    user.click(inline, 50, 20, button=RIGHT)
    user.choose("Lock Horizon 1 in this section")
    user.settle()
    user.key("P")
    user.click(inline, 50, 30)
    assert "locked there" in user.notice


def test_choosing_the_next_snap_leaves_the_current_horizon(user):
    before = picked(user).horizon
    user.session.picking.set_snap("trough")
    user.key("H")
    assert user.session.history.work.horizons[0] == before and user.session.picking.horizon.snap == "trough"


def test_the_sections_follow_a_constraint_before_rgt_is_solved_and_the_volumes_after(user, monkeypatch):
    session, entry = user.session, picked(user)
    session.use_in_rgt(entry.key, True)
    wheeler = user.view("Wheeler")
    solved = session.survey.volumes.token("rgt")
    with monkeypatch.context() as held:
        held.setattr(session.runs, "run", lambda *_, **__: None)
        session.picking.add_point((20, 10, entry.depth[20, 10] - 8))
        user.settle()
        ages = wheeler.drawing.surface_lines[entry.key][:, 1]
        assert np.subtract(*np.nanpercentile(ages, [90, 10])) < 1 and wheeler.note.text() == "Provisional"
    session.picking.add_point((30, 60, entry.depth[30, 60]))
    user.settle()
    assert session.survey.volumes.token("rgt") != solved and session.runs.up_to_date and wheeler.note.text() == ""


def test_a_detected_fault_is_selected_on_the_map_and_reshaped_and_unfinished_sticks_are_saved(user):
    session, depth, fault = user.session, picked(user).depth, user.session.faults.entries[0]
    nodes = fault.fault.nodes[fault.fault.present]
    i, j = np.rint(nodes[:, :2]).clip(0, (39, 71)).astype(int).T
    on_it = nodes[np.nanargmin(np.abs(depth[i, j] - nodes[:, 2]) + np.abs(i - 15))]
    user.key("V")
    user.click(user.view("Surface map"), on_it[1], on_it[0], button=RIGHT)
    user.choose(f"Edit the sticks of {fault.name}")
    stick = session.sticks.all()[1]
    axis = int(np.ptp(stick[:, 0]) > 0)
    session.navigation.visit(stick[-1])
    view = user.view(("Inline", "Crossline")[axis])
    user.drag(view, stick[0, [1 - axis, 2]], stick[0, [1 - axis, 2]] + (0, 8))
    assert abs(session.sticks.all()[1][0, 2] - stick[0, 2] - 8) < 0.5
    assert any(stroke.colour == marks.GHOST for stroke in view.canvas.strokes)
    with Store(session.survey.path) as reader:
        assert reader.work.sticks == session.history.work.sticks and reader.work.redrawn
    user.key("Return")
    user.settle()
    assert session.faults.entries[0].name == fault.name and session.faults.entries[0].sticks
    assert not session.history.work.sticks


def test_rgt_lies_level_across_the_faults_of_the_unfaulted_view(user):
    session = user.session
    steps = []
    for unfaulted in (False, True):
        session.show_unfaulted(unfaulted)
        renderer = session.renderer()
        ages = renderer.layer_values(session.layers["rgt"], user.view("Inline").plane())
        steps.append((np.abs(np.diff(ages, axis=0)) > 3).sum())
    assert steps[1] < 0.5 * steps[0]


def test_exports_go_beside_the_project_wherever_the_last_import_came_from(tmp_path):
    remember_folder(tmp_path.parent)
    assert export_folder(tmp_path / "north") == tmp_path / "north-export"
