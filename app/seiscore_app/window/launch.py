"""Starting the application."""

from __future__ import annotations

import gc
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PyQt6.QtCore import QCoreApplication, QLocale, Qt, QTimer
from PyQt6.QtWidgets import QApplication

from seiscore_app.logs import start_log
from seiscore_app.window.main_window import MainWindow

_SWITCH_SECONDS = 0.0005
_COLLECT_MS = 500


def open_window(path: Path | None) -> int:
    """Show the window, on a project or a survey if one is given, until it is closed. Returns the exit status."""
    start_log()
    running = application()
    window = MainWindow()
    sys.excepthook = lambda _kind, error, _trace: window.messages.warn(error)
    signal.signal(signal.SIGINT, lambda *_: window.close())
    window.show()
    if path is not None:
        QTimer.singleShot(0, partial(window.open, path))
    with sharing_with_workers():
        return running.exec()


def application() -> QCoreApplication:
    """The running application, made now if there is none."""
    running: QCoreApplication | None = QApplication.instance()
    if running:
        return running
    # Without this, floating the 3D view's dock gives it a new OpenGL context and loses what it has drawn.
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)
    QApplication.setApplicationName("Seiscore")
    QApplication.setDesktopFileName("seiscore")
    # The axes and every export use a decimal point, so the number fields do too.
    QLocale.setDefault(QLocale.c())
    return QApplication(sys.argv[:1])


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
