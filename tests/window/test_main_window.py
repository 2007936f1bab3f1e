"""Starting, remembering and closing."""

import shutil
import threading

import pytest
from PyQt6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PyQt6.QtGui import QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import QApplication, QDialog, QLabel

from seiscore.project.store import Store
from seiscore.runtime import progress
from seiscore_app.window.shell.settings_dialog import SettingsDialog
from seiscore_app.window.state.navigation import CROSSLINE


def drop(user, path):
    content = QMimeData()
    content.setUrls([QUrl.fromLocalFile(str(path))])
    how = Qt.DropAction.CopyAction, content, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(user.window, QDragEnterEvent(QPoint(50, 50), *how))
    QApplication.sendEvent(user.window, QDropEvent(QPointF(50, 50), *how))
    user.settle()


def test_what_cannot_be_opened_is_named_and_the_start_page_stays(start_window, interpreted_copy, tmp_path):
    user = start_window()
    user.open(tmp_path / "gone.sgy")
    assert "gone.sgy does not exist" in user.notice
    (tmp_path / "photos").mkdir()
    drop(user, tmp_path / "photos")
    assert "photos" in user.notice and not list((tmp_path / "photos").iterdir())
    with Store(interpreted_copy, writable=True):
        user.open(interpreted_copy)
    assert str(interpreted_copy) in user.notice
    assert user.window.workspace is None and user.window.start_page.isVisible()


def test_the_layout_the_theme_and_the_place_are_remembered(start_window, interpreted_copy):
    user = start_window()
    drop(user, interpreted_copy)
    shown = set(user.window.workspace.area.on_show())
    assert shown == {"Inline", "3D"} and user.view("Inline").canvas.height() > 400
    user.window.workspace.area.docks["3D"].close()
    user.view("Crossline")
    user.tick(("volume", "rgt"))
    user.session.navigation.visit((3, 4, 5))
    user.window.menus.dark.trigger()
    user.window.close()

    user = start_window()
    user.press(user.window.start_page.recent[0])
    user.settle()
    workspace = user.window.workspace
    assert not user.window.theme.dark and QApplication.palette().window().color().lightness() > 200
    assert set(workspace.area.on_show()) == {"Crossline", "Wheeler"}
    assert user.session.navigation.position == [3, 4, 5] and user.session.layers["rgt"].visible
    assert user.session.navigation.active == CROSSLINE
    workspace.reset_layout()
    user.settle()
    assert set(workspace.area.on_show()) == shown

    user.key("M")
    user.settle()
    assert len(workspace.area.on_show()) == 1
    user.key("M")
    user.settle()
    assert set(workspace.area.on_show()) == shown
    for title in workspace.views:
        user.view(title)
    for title in workspace.contents:
        user.panel(title)
    assert (user.window.width(), user.window.height()) == (1366, 700)
    assert user.window.minimumSizeHint().height() < 640


def test_closing_during_a_run_asks_first(user, interpreted_copy):
    def endless():
        while True:
            progress.checkpoint()
            threading.Event().wait(0.002)

    def answer(text):
        (button,) = [button for button in QApplication.activeModalWidget().buttons() if button.text() == text]
        user.press(button)

    user.session.tasks.start("Endless", endless)
    QTimer.singleShot(0, lambda: answer("Keep running"))
    assert not user.window.close() and user.session.tasks.busy
    QTimer.singleShot(0, lambda: answer("Stop and close"))
    assert user.window.close()
    with Store(interpreted_copy, writable=True) as store:
        assert store.state("wheeler") == "done"


def test_the_settings_and_the_shortcut_sheet(user):
    dialog = SettingsDialog(user.window, user.window.preferences)
    dialog.open()
    user.type(dialog.memory, "plenty")
    assert "plenty" in dialog.problem.text() and user.session.runs.memory is None
    dialog.scheduler.setText(" tcp://127.0.0.1:8786 ")
    user.type(dialog.memory, "6GB")
    assert (user.session.runs.memory, user.session.runs.scheduler) == (6 * 10**9, "tcp://127.0.0.1:8786")

    user.key("F1")
    (sheet,) = [dialog for dialog in user.window.findChildren(QDialog) if dialog.windowTitle() == "Keys and mouse"]
    assert {"X", "Z", "Esc", "Ctrl+Z", "Ctrl+click"} <= {label.text() for label in sheet.findChildren(QLabel)}


@pytest.mark.parametrize("shape", [(1, 60, 80), (1, 1, 40), (6, 5, 10)])
def test_lines_and_degenerate_surveys_open_in_every_view(start_window, make_project, small_survey, shape):
    store = make_project(small_survey.seismic[20 : 20 + shape[0], 6 : 6 + shape[1], : shape[2]])
    store.close()
    user = start_window()
    user.open(store.path)
    user.key("F5")
    user.settle()
    user.key("P")
    user.click(user.view("Inline"), 0, 5)
    for title in user.window.workspace.views:
        user.view(title)
    assert user.session.runs.up_to_date
    assert user.session.surfaces.current.depth.shape == shape[:2]


def test_a_project_with_damaged_results_opens_and_interpret_mends_it(start_window, interpreted_copy):
    for stage in ("faults", "unconformities", "rgt", "wheeler"):
        (folder,) = (interpreted_copy / "results").glob(f"{stage}-*")
        shutil.rmtree(folder)
    user = start_window()
    user.open(interpreted_copy)
    row = user.panel("Tasks").rows["rgt"]
    assert "damaged" in user.notice and row.state.text() == "damaged" and row.cause.isVisible()
    assert user.view("Inline").drawing is not None
    user.key("F5")
    user.settle()
    assert row.state.text() == "done" and user.view("Wheeler").drawing and user.view("Inline").drawing.fault_lines
    user.tick(("volume", "rgt"))
    assert user.session.layers["rgt"].visible


def test_an_earlier_copy_of_the_work_is_restored(user):
    for _ in range(2):
        user.key("H")
    user.window.workspace.commands.restore.trigger()
    user.press(QApplication.activeModalWidget().go)
    assert [horizon.name for horizon in user.session.history.work.horizons] == ["Horizon 1"]
