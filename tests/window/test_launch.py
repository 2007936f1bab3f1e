import os
import subprocess
import sys

import pytest

from seiscore.runtime.errors import SeiscoreError
from seiscore_app.cli import opening

SCRIPT = """
import sys
from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QApplication, QMainWindow
import pytest
from seiscore.runtime.errors import SeiscoreError
from seiscore_app.cli import opening
from seiscore_app.logs import start_log
from seiscore_app.window import launch

def look():
    (window,) = [each for each in QApplication.topLevelWidgets() if isinstance(each, QMainWindow)]
    print(window.notice.text.text())
    print("ZeroDivisionError" in start_log().read_text())
    print(sorted({"numba", "vtkmodules", "pyqtgraph"} & set(sys.modules)))
    window.close()

application = launch.application()
QTimer.singleShot(0, lambda: 1 / 0)
QTimer.singleShot(1, look)
sys.exit(launch.open_window(None))
"""


def test_the_start_page_loads_little_and_an_error_in_a_slot_is_shown_and_logged(tmp_path):
    private = {name: str(tmp_path) for name in ("XDG_STATE_HOME", "XDG_CONFIG_HOME")}
    done = subprocess.run([sys.executable, "-c", SCRIPT], env=os.environ | private, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    notice, logged, loaded = done.stdout.splitlines()
    assert "ZeroDivisionError" in notice and (logged, loaded) == ("True", "[]")


def test_a_missing_x_library_is_named_with_its_package(monkeypatch):
    def refuse(_):
        raise OSError("libxcb-cursor.so.0: cannot open shared object file")

    monkeypatch.setattr("ctypes.CDLL", refuse)
    with pytest.raises(SeiscoreError, match="apt-get install libxcb-cursor0"):
        opening.show(None)
