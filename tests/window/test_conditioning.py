import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from seiscore.workflow.volumes import inputs
from seiscore_app.window.state.planes import Plane


def right_click(user, key):
    listing = user.panel("Project")
    listing.tree.scrollToItem(listing.items[key])
    listing.tree.customContextMenuRequested.emit(listing.tree.visualItemRect(listing.items[key]).center())


def test_a_volume_is_added_shown_by_age_and_chosen(user, small_survey, tmp_path):
    np.save(tmp_path / "Far <b>.npy", -3 * small_survey.seismic)
    user.window.workspace.commands.add_volume.trigger()
    dialog = QApplication.activeModalWidget()
    assert not dialog.go.isEnabled()
    QTest.keyClicks(dialog.file.edit, str(tmp_path / "Far <b>.npy"))
    user.press(dialog.go)
    user.settle()
    renderer = user.session.renderer()
    assert renderer.foremost().name == "Far <b>"
    by_age = Plane(0, 9, wheeler=True)
    np.testing.assert_allclose(
        renderer.layer_values(renderer.foremost(), by_age)[:20], -3 * renderer.amplitudes(by_age)[:20], atol=5
    )
    assert user.view("Stratal").legend.scales[0].title == "Far <b>"
    right_click(user, ("volume", "Far <b>"))
    user.choose("Interpret this")
    assert inputs.interpreted(user.session.survey) == "Far <b>"
    assert user.session.runs.state("wheeler") == "stale"


def test_a_polygon_drawn_on_the_map_limits_the_interpretation_until_it_is_undone(user):
    view = user.view("Base map")
    assert not view.limit.isEnabled()
    user.press(view.draw)
    for corner in (4, 5), (35, 5), (35, 60):
        user.click(view, *view.raster.place(corner))
    user.press(view.limit)
    np.testing.assert_allclose(user.session.survey.work.outline, [(4, 5), (35, 5), (35, 60)], atol=1)
    assert user.session.runs.state("faults") == "stale"
    user.key("Ctrl+Z")
    assert not view.limit.isChecked()
    assert user.session.runs.state("faults") == "done"


def test_all_below_a_horizon_is_left_out_from_its_menu(user):
    user.session.picking.add_point((20, 30, 70))
    user.settle()
    right_click(user, ("own", "Horizon 1"))
    user.choose("Leave out")
    user.wait_until(lambda: any("All below" in entry.text() for entry in QApplication.activePopupWidget().actions()))
    user.choose("All below")
    user.session.runs.run(["conditioning"])
    user.settle()
    mask = user.session.survey.volumes.read("mask")[20, 30]
    assert mask[76:].all() and not mask[:64].any()


def test_the_coordinate_system_is_checked_as_it_is_typed(user):
    user.window.workspace.commands.reference.trigger()
    dialog = QApplication.activeModalWidget()
    QTest.keyClicks(dialog.crs, "EPSG:2303x")
    assert not dialog.go.isEnabled()
    QTest.keyClick(dialog.crs, Qt.Key.Key_Backspace)
    QTest.keyClicks(dialog.crs, "1")
    assert "ED50" in dialog.status.text()
    user.press(dialog.go)
    assert user.session.survey.geometry.crs == "EPSG:23031"
