"""`seiscore [SURVEY | PROJECT]`: the window or, with no display, the same job ending in files."""

from __future__ import annotations

import os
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


def show(path: Path | None) -> int:
    try:
        from seiscore_app.window.launch import open_window
    except ImportError as error:
        raise SeiscoreError(f"The window cannot start: {error}. Install the system libraries in the README.") from error
    return open_window(path)
