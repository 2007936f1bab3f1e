import gc
import threading
import time

import pytest
from PyQt6.QtCore import QEvent, QPoint, QPointF, QSettings, Qt
from PyQt6.QtGui import QMouseEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QMenu, QStyle, QStyleOptionViewItem

from seiscore.workflow.survey import Survey
from seiscore_app.window import launch
from seiscore_app.window.state.theme import Theme

LEFT, NO_BUTTON, PLAIN = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
PATIENCE_SECONDS = 240


@pytest.fixture(scope="session")
def qapp():
    running = launch.application()
    assert QApplication.platformName() != "offscreen", "offscreen leaves the 3D view blank: run under xvfb-run"
    return running


@pytest.fixture(autouse=True)
def as_launched(qapp, tmp_path, monkeypatch, caplog):
    """Runs each test as the application runs, with its own preferences. Leaked threads and logged errors fail it."""
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "preferences"))
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "user-data")
    threads = set(threading.enumerate())
    with launch.sharing_with_workers():
        yield
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect(1)
    assert set(threading.enumerate()) <= threads
    assert [record.exc_text or record.message for record in caplog.get_records("call") if record.exc_info] == []


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    QApplication.processEvents()
    while not condition():
        assert time.monotonic() < deadline, "the window never came to rest"
        time.sleep(0.002)
        QApplication.processEvents()


@pytest.fixture
def settle():
    """Waits until none of the things given (sessions, jobs, the 3D view) is busy."""

    def wait(*things):
        for _ in range(2):
            wait_until(lambda: not any(thing.busy for thing in things))

    return wait


@pytest.fixture
def session(qtbot, interpreted_copy, settle):
    """The state of a small interpreted project, with no widgets. Its `warnings` lists what the user was warned of."""
    from seiscore_app.window.state.session import Session

    opened = Session(Survey.open(interpreted_copy, writable=True), Theme())
    opened.warnings = []
    opened.messages.warned.connect(opened.warnings.append)
    settle(opened)
    yield opened
    opened.close()


class User:
    """Works the real window with the mouse and the keyboard. Positions on a view are in its own indices."""

    def __init__(self, window):
        self.window = window
        self.wait_until = wait_until

    @property
    def session(self):
        return self.window.workspace.session

    @property
    def notice(self):
        return self.window.notice.text.text() if self.window.notice.isVisible() else ""

    def busy(self):
        workspace = self.window.workspace
        return self.window.opener.tasks.busy or bool(workspace and (self.session.busy or workspace.area.scene.busy))

    def settle(self):
        for _ in range(2):
            wait_until(lambda: not self.busy())

    def open(self, path):
        self.window.open(path)
        self.settle()

    def view(self, title):
        self.window.workspace.area.bring_forward(title)
        self.settle()
        return self.window.workspace.views[title]

    def panel(self, title):
        self.window.workspace.bring_forward(title)
        self.settle()
        return self.window.workspace.contents[title]

    def press(self, widget):
        assert widget.isVisible() and widget.isEnabled()
        QTest.mouseClick(widget, LEFT, PLAIN, QPoint(min(8, widget.width() // 2), widget.height() // 2))

    def press_tool(self, command):
        self.press(self.window.workspace.toolbar.widgetForAction(command))

    def click(self, view, x, y, modifiers=PLAIN, button=LEFT):
        QTest.mouseClick(view.canvas.viewport(), button, modifiers, view.canvas.pixel_of(x, y))

    def double_click(self, view, x, y):
        QTest.mouseDClick(view.canvas.viewport(), LEFT, PLAIN, view.canvas.pixel_of(x, y))
        QTest.mouseRelease(view.canvas.viewport(), LEFT, PLAIN, view.canvas.pixel_of(x, y))

    def hover(self, view, x, y):
        self.point_at(view.canvas.viewport(), view.canvas.pixel_of(x, y))

    def point_at(self, widget, pixel):
        """`QTest.mouseMove` would move the real pointer, which tests that share a display also share."""
        places = QPointF(pixel), QPointF(widget.mapToGlobal(pixel))
        QApplication.sendEvent(widget, QMouseEvent(QEvent.Type.MouseMove, *places, NO_BUTTON, NO_BUTTON, PLAIN))

    def drag(self, view, start, end):
        surface, first, last = view.canvas.viewport(), view.canvas.pixel_of(*start), view.canvas.pixel_of(*end)
        QTest.mousePress(surface, LEFT, PLAIN, first)
        for pixel in ((first + last) / 2, last):
            QTest.mouseMove(surface, pixel)
        QTest.mouseRelease(surface, LEFT, PLAIN, last)

    def key(self, keys):
        if not self.window.isActiveWindow():
            QApplication.setActiveWindow(self.window)
        QTest.keySequence(self.window.focusWidget() or self.window, keys)

    def type(self, field, text):
        field.selectAll()
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)

    def choose(self, beginning):
        """Click the entry of the open menu whose text starts so."""
        menu = QApplication.activePopupWidget()
        assert isinstance(menu, QMenu)
        (entry,) = [entry for entry in menu.actions() if entry.text().startswith(beginning)]
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(entry).center())

    def tick(self, key):
        """Click the box of a line in the project list."""
        listing = self.window.workspace.contents["Project"]
        tree, option = listing.tree, QStyleOptionViewItem()
        tree.scrollToItem(listing.items[key])
        option.rect = tree.visualRect(tree.indexFromItem(listing.items[key]))
        option.features = QStyleOptionViewItem.ViewItemFeature.HasCheckIndicator
        box = tree.style().subElementRect(QStyle.SubElement.SE_ItemViewItemCheckIndicator, option, tree)
        QTest.mouseClick(tree.viewport(), LEFT, PLAIN, box.center())


@pytest.fixture
def start_window(qtbot):
    """Gives a `User` at the start page of a new window, on a small laptop's screen."""
    from seiscore_app.window.main_window import MainWindow

    windows = []

    def start():
        windows.append(window := MainWindow())
        window.setGeometry(0, 0, 1366, 700)
        with qtbot.waitExposed(window):
            window.show()
        return User(window)

    yield start
    for window in windows:
        for tasks in (window.opener.tasks, *([window.workspace.session.tasks] if window.workspace else [])):
            tasks.close()
        window.close()
        window.deleteLater()


@pytest.fixture
def user(start_window, interpreted_copy):
    """A `User` of the window, with a small interpreted project open."""
    started = start_window()
    started.open(interpreted_copy)
    return started
