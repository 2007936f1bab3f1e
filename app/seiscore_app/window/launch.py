"""Starting the application."""

from __future__ import annotations

import gc
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PyQt6.QtCore import QCoreApplication, QLocale, QTimer
from PyQt6.QtWidgets import QApplication

from seiscore_app.logs import start_log
from seiscore_app.window.main_window import MainWindow
from seiscore_app.window.scene.graphics import ask_for_opengl

_SWITCH_SECONDS = 0.0005
_COLLECT_MS, _SWEEP_MS = 500, 3000
_SETTLING_MS = 60
"""For the window to be placed and painted before opening holds up the event loop."""


def open_window(path: Path | None, *, interpret: bool = False) -> int:
    """Show the window, on a project or a survey if one is given, until it is closed. Returns the exit status."""
    start_log()
    running = application()
    window = MainWindow()
    sys.excepthook = lambda _kind, error, _trace: window.messages.warn(error)
    signal.signal(signal.SIGINT, lambda *_: window.close())
    _sweep_after_work(window)
    window.show_as_left()
    if path is not None:
        QTimer.singleShot(_SETTLING_MS, partial(window.opener.open, path, interpret=interpret))
    with sharing_with_workers():
        return running.exec()


def application() -> QCoreApplication:
    """The running application, made now if there is none."""
    running: QCoreApplication | None = QApplication.instance()
    if running:
        return running
    QApplication.setApplicationName("Seiscore")
    QApplication.setDesktopFileName("seiscore")
    # The axes and every export use a decimal point, so the number fields do too.
    QLocale.setDefault(QLocale.c())
    ask_for_opengl()
    return QApplication(sys.argv[:1])


def _sweep_after_work(window: MainWindow) -> None:
    """A full garbage collection can be felt, so it waits for the times when much may be left and nothing runs."""

    def sweep() -> None:
        if not (window.workspace and window.workspace.session.tasks.busy):
            gc.collect()

    timer = QTimer(window)
    timer.setSingleShot(True)
    timer.timeout.connect(sweep)
    window.work_changed.connect(lambda: timer.start(_SWEEP_MS))


@contextmanager
def sharing_with_workers() -> Iterator[None]:
    """Keep the event loop quick, and safe, beside Python code on other threads.

    The loop gives up the interpreter at nearly every call into Qt, and by default waits 5 ms to have it back. And a
    garbage collection that a worker sets off could destroy a widget on that thread, so only the loop collects.
    """
    interval, timer = sys.getswitchinterval(), QTimer()
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.disable()
    timer.timeout.connect(partial(gc.collect, 1))
    timer.start(_COLLECT_MS)
    try:
        yield
    finally:
        timer.stop()
        gc.enable()
        sys.setswitchinterval(interval)
