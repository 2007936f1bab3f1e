import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QFileDialog

from seiscore_app.window.study.bodies import BodyDialog
from seiscore_app.window.study.figures import FigureWindow
from seiscore_app.window.study.tracts import TractsDialog

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


@pytest.fixture
def user(start_window, with_wells):
    started = start_window()
    started.open(with_wells)
    for top in ("Upper Shale", "Marker"):
        started.session.wells.horizon_from(top, use_in_rgt=False)
        started.settle()
    return started


def test_a_map_is_measured_with_the_ruler_and_saved(user, tmp_path, monkeypatch):
    user.key("Ctrl+M")
    user.settle()
    window = user.window.findChild(FigureWindow)
    user.press(window.ruler)
    start, end = QPoint(300, 200), QPoint(400, 200)
    QTest.mousePress(window.view, LEFT, pos=start)
    QTest.mouseMove(window.view, end)
    QTest.mouseRelease(window.view, LEFT, pos=end)
    (west, north), (east, _) = (window.view.place_at(QPointF(pixel)) for pixel in (start, end))
    assert window.status.text() == f"{east - west:,.0f} m towards 090°" and north == pytest.approx(6_782_000, abs=1000)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "map"), "PDF (*.pdf)"))
    user.press(window.save)
    user.settle()
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")


def test_the_wheeler_view_is_divided_named_and_dated(user):
    view = user.view("Wheeler")
    for level in (30, 60):
        user.click(view, 20, level, button=RIGHT)
        user.choose("Begin a systems tract")
        user.settle()
    user.click(view, 20, 40, button=RIGHT)
    user.choose("Systems tracts and dates")
    dialog = user.window.findChild(TractsDialog)
    user.type(dialog.names[0].lineEdit(), "Lowstand")
    for name, ma in (("Upper Shale", "5"), ("Marker", "20")):
        user.settle()
        user.type(dialog.dates[name], ma)
    user.settle()
    assert "Lowstand" in [scale.title for scale in user.view("Inline").legend.scales]
    assert view.canvas.plotItem.getAxis("left").labelText == "Age (Ma)"


def test_a_body_follows_its_threshold_and_is_kept(user):
    view, study = user.view("Inline"), user.session.study
    user.click(view, 10, int(np.abs(user.session.survey.volumes.slice("seismic", 0, 20)[10]).argmax()), button=RIGHT)
    user.choose("Grow a geobody")
    user.settle()
    dialog, loose = user.window.findChild(BodyDialog), study.growing.inside.sum()
    QTest.keyClick(dialog.share, Qt.Key.Key_End)
    user.settle()
    assert 0 < study.growing.inside.sum() < loose
    user.press(dialog.go)
    user.view("3D")
    assert [name for name, *_ in study.bodies_shown()] == ["Body"] and user.session.layers["bodies"].visible
