"""A thousand actions in a seeded order, most of them without waiting for the one before."""

import random

from PyQt6.QtCore import QEvent, QPoint, Qt, QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QAbstractItemView, QApplication, QComboBox, QDialog, QMessageBox, QSlider

from seiscore.project.store import Store
from seiscore_app.window.views.canvas import Canvas
from seiscore_app.window.widgets.numbers import NumberField

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN, CONTROL = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier
KEYS = "X X Z Z Esc P P P L G E E O O S V H B K N F U M Home Del Return F4 Ctrl+Z Ctrl+Z Ctrl+Y Shift+F5 Shift+F5"


class Monkey:
    def __init__(self, user, project, seed):
        self.user, self.project, self.random = user, project, random.Random(seed)
        self.stopped_runs = 0
        self.weights = {
            self.click: 260,
            self.key: 220,
            self.drag: 80,
            self.context_menu: 60,
            self.change_tab: 70,
            self.button: 70,
            self.list_item: 90,
            self.slide: 50,
            self.choose: 30,
            self.type: 30,
            self.use_3d: 20,
            self.draw_line: 10,
            self.polygon: 15,
            self.interpret: 10,
            self.cancel: 8,
            self.user.settle: 6,
            self.reset_layout: 3,
            self.close_during_a_run: 3,
        }

    def act(self):
        (action,) = self.random.choices(list(self.weights), list(self.weights.values()))
        action()
        if self.random.random() < 0.2:
            QApplication.processEvents()
        self.dismiss()

    def dismiss(self):
        while menu := QApplication.activePopupWidget():
            menu.close()
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QMessageBox) and dialog.windowTitle() == "Still running":
            self.stopped_runs += 1
            next(button for button in dialog.buttons() if button.text().startswith("Stop")).click()
        elif isinstance(dialog, QDialog):
            dialog.reject()

    def some(self, kind):
        """At most one widget of `kind` that the user could reach."""
        found = [
            each for each in self.user.window.workspace.findChildren(kind) if each.isVisible() and each.isEnabled()
        ]
        return [self.random.choice(found)] if found else []

    def within(self, widget):
        return QPoint(self.random.randint(1, max(widget.width(), 1)), self.random.randint(1, max(widget.height(), 1)))

    def click(self):
        for canvas in self.some(Canvas):
            place = self.within(canvas)
            self.user.point_at(canvas.viewport(), place)
            QTest.mouseClick(canvas.viewport(), LEFT, self.random.choice([PLAIN] * 5 + [CONTROL]), place)
            if self.random.random() < 0.1:
                QTest.mouseDClick(canvas.viewport(), LEFT, PLAIN, place)
                self.choose_from_menu()

    def drag(self):
        """Often from a point that has just been placed, and with a key pressed on the way."""
        for canvas in self.some(Canvas):
            start, end = self.within(canvas), self.within(canvas)
            QTest.mouseClick(canvas.viewport(), LEFT, PLAIN, start)
            QTest.mousePress(canvas.viewport(), LEFT, PLAIN, start)
            QTest.mouseMove(canvas.viewport(), (start + end) / 2)
            if self.random.random() < 0.3:
                self.key()
            QTest.mouseMove(canvas.viewport(), end)
            QTest.mouseRelease(canvas.viewport(), LEFT, PLAIN, end)

    def polygon(self):
        self.user.key("O")
        for canvas in self.some(Canvas):
            for button in (LEFT, LEFT, LEFT, RIGHT):
                QTest.mouseClick(canvas.viewport(), button, PLAIN, self.within(canvas))
            self.choose_from_menu()

    def use_3d(self):
        viewport = self.user.window.workspace.area.scene.viewport
        if viewport is not None and viewport.isVisible():
            start = self.within(viewport)
            end = self.random.choice([start, self.within(viewport)])
            QTest.mousePress(viewport, LEFT, PLAIN, start)
            QTest.mouseMove(viewport, end)
            QTest.mouseRelease(viewport, LEFT, PLAIN, end)

    def context_menu(self):
        for canvas in self.some(Canvas):
            QTest.mouseClick(canvas.viewport(), RIGHT, PLAIN, self.within(canvas))
            self.choose_from_menu()

    def choose_from_menu(self):
        menu = QApplication.activePopupWidget()
        if hasattr(menu, "actionGeometry") and menu.actions():
            QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(self.random.choice(menu.actions())).center())

    def key(self):
        self.user.key(self.random.choice(KEYS.split()))

    def change_tab(self):
        area = self.random.choice([self.user.window.workspace, self.user.window.workspace.area])
        area.bring_forward(self.random.choice(list(area.docks)))

    def button(self):
        for button in self.some(QAbstractButton):
            QTest.mouseClick(button, LEFT, PLAIN, QPoint(6, button.height() // 2))
            self.choose_from_menu()

    def list_item(self):
        for listing in self.some(QAbstractItemView):
            place = QPoint(self.random.choice([30, 90]), self.within(listing.viewport()).y())
            QTest.mouseClick(listing.viewport(), LEFT, PLAIN, place)
            if self.random.random() < 0.3:
                listing.customContextMenuRequested.emit(place)
                self.choose_from_menu()

    def slide(self):
        for slider in self.some(QSlider):
            slider.setValue(self.random.randint(slider.minimum(), slider.maximum()))

    def choose(self):
        for box in self.some(QComboBox):
            QTest.keyClick(box, self.random.choice([Qt.Key.Key_Up, Qt.Key.Key_Down]))

    def type(self):
        for field in self.some(NumberField):
            self.user.type(field, self.random.choice(["0", "1", "0,5", "-3", "1e30", "nan", "abc", " "]))

    def draw_line(self):
        corners = [[self.random.randrange(n) for n in self.user.session.geometry.shape[:2]] for _ in range(3)]
        self.user.session.navigation.set_line(self.random.choices(corners, k=self.random.randint(0, 4)))

    def interpret(self):
        self.user.key("F5")

    def cancel(self):
        self.user.session.runs.run(["slopes"], force=True)
        self.user.key("Shift+F5")

    def reset_layout(self):
        self.user.window.workspace.reset_layout()

    def close_during_a_run(self):
        history = self.user.session.history
        self.user.session.runs.run(["rgt"], force=True)
        assert self.user.window.close_project()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        self.user.window.open(self.project)
        assert self.user.session.history.work == history.work


def test_a_thousand_random_actions_raise_nothing_and_leak_no_thread(user, interpreted_copy, monkeypatch):
    for asking in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(f"PyQt6.QtWidgets.QFileDialog.{asking}", lambda *_, **__: ("", ""))
    monkey, janitor = Monkey(user, interpreted_copy, seed=6), QTimer()
    # Some menus and dialogs run an event loop of their own, which only a timer can end.
    janitor.timeout.connect(monkey.dismiss)
    janitor.start(30)
    for _ in range(1000):
        monkey.act()
    monkey.close_during_a_run()
    user.settle()
    janitor.stop()
    assert monkey.stopped_runs > 0
    with Store(interpreted_copy) as reader:
        assert reader.work == user.session.history.work and reader.work.horizons
        assert not reader.check(thorough=True)
