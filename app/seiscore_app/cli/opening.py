"""`seiscore [SURVEY | PROJECT]`: the window or, with no display, the same job ending in files."""

from __future__ import annotations

import ctypes
import os
import re
import sys
from pathlib import Path

import click

from seiscore.runtime.errors import SeiscoreError
from seiscore_app.cli.options import PATH


@click.command("open")
@click.argument("path", metavar="[SURVEY | PROJECT]", type=PATH, required=False)
def command(path: Path | None) -> int:
    """Open the window. With no display, interpret the survey and write its exports and a picture."""
    if path and not path.exists():
        raise SeiscoreError(f"{path} does not exist, and is no command either. See `seiscore --help`.")
    if has_display():
        return show(path)
    if path is None:
        raise SeiscoreError("There is no display for the window. Try `seiscore demo`, or see `seiscore --help`.")
    from seiscore_app.cli import unattended  # loads every stage

    unattended.deliver(path if path.is_dir() else unattended.project_of(path))
    return 0


def has_display() -> bool:
    if os.environ.get("QT_QPA_PLATFORM") == "offscreen":
        return False
    return sys.platform in ("win32", "darwin") or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def show(path: Path | None, *, interpret: bool = False) -> int:
    try:
        _load_platform_plugin()
        from seiscore_app.window.launch import open_window
    except (ImportError, OSError) as error:
        raise SeiscoreError(f"The window cannot start: {error}. {_remedy(str(error))}") from error
    return open_window(path, interpret=interpret)


def _load_platform_plugin() -> None:
    """Qt would abort the process if its plugin for X lacked a library."""
    usual = "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    if sys.platform == "linux" and os.environ.get("QT_QPA_PLATFORM", usual) == "xcb":
        from PyQt6.QtCore import QLibraryInfo

        plugin = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms", "libqxcb.so")
        if plugin.exists():
            ctypes.CDLL(str(plugin))


def _remedy(problem: str) -> str:
    if not (missing := re.search(r"(lib[\w.+-]+?)\.so\.(\d+)", problem)):
        return "Run `python3 packaging/launch.py --install`."
    name = missing[1].lower().replace("glib-", "glib")
    package = name + "-" * name[-1].isdigit() + missing[2]
    return f"Install it: `sudo apt-get install {package}`, or `sudo dnf install '{missing[0]}()(64bit)'`."
