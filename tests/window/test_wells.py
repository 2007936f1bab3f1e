import numpy as np
import pytest
from PyQt6.QtCore import QMimeData, QPointF, Qt, QUrl
from PyQt6.QtGui import QDropEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from seiscore_app.window.views.well_marks import LOG
from seiscore_app.window.wells.correlation import CorrelationDialog
from seiscore_app.window.wells.tie import TieDialog


@pytest.fixture
def user(start_window, with_wells):
    started = start_window()
    started.open(with_wells)
    return started


def choose(view, item):
    view.scrollToItem(item)
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.visualItemRect(item).center())


def test_dropped_tops_are_previewed_and_one_makes_a_horizon(user, tmp_path):
    (tmp_path / "tops.csv").write_text("Well,Name,MD\nWest-1,<b>Sand,3300\n")
    content = QMimeData()
    content.setUrls([QUrl.fromLocalFile(str(tmp_path / "tops.csv"))])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(500, 300), Qt.DropAction.CopyAction, content, *buttons))
    user.settle()
    dialog = QApplication.activeModalWidget()
    assert "taken as m" in dialog.table.rows()[0][3]
    dialog.depths.setCurrentText("Feet")
    user.settle()
    user.press(dialog.go)
    user.settle()
    assert user.session.history.work.well("West-1").tops == (("<b>Sand", pytest.approx(1005.84)),)

    panel = user.panel("Wells")
    choose(panel.tops, panel.tops.findItems("Marker", Qt.MatchFlag.MatchExactly)[0])
    user.press(panel.horizon)
    assert len(user.session.history.work.horizon("Marker").points) == 2


def test_a_line_through_the_wells_shows_their_logs_and_age_opens_gaps_in_them(user, small_survey, monkeypatch):
    panel = user.panel("Wells")
    user.press(panel.line)
    assert sum(stroke.colour == LOG for stroke in user.view("Arbitrary line").canvas.strokes) == 3
    # The true ages, since this survey is too small for both of its unconformities to be detected.
    survey = user.session.survey
    volume = survey.volumes.read
    monkeypatch.setattr(survey.volumes, "read", lambda name: small_survey.rgt if name == "rgt" else volume(name))
    user.press(panel.correlate)
    user.settle()
    logs = panel.findChild(CorrelationDialog).canvas.strokes[-3:]
    assert any(np.isnan(log.xy[20:-20]).any() for log in logs)


def test_dragging_spoils_a_tie_and_the_automatic_one_mends_it(user):
    panel = user.panel("Wells")
    choose(panel.listing, panel.listing.item(0))
    user.press(panel.tie)
    user.settle()
    dialog, correlations = panel.findChild(TieDialog), []
    for act in (lambda: user.drag(dialog, (16, 40), (16, 44)), lambda: user.press(dialog.automatic)):
        act()
        user.settle()
        correlations.append(float(dialog.verdict.text().split()[1].rstrip(";")))
    assert correlations[0] < 0.3 and correlations[1] > 0.8


def test_a_velocity_model_makes_fault_dips_true(user):
    assert all(summary.apparent for summary in user.session.faults.summaries.values())
    user.press(user.panel("Wells").velocity)
    dialog = QApplication.activeModalWidget()
    user.press(dialog.go)
    user.settle()
    dialog.reject()
    assert not any(summary.apparent for summary in user.session.faults.summaries.values())
