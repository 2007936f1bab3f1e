"""The log file that the command and the window share."""

from __future__ import annotations

import logging
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

_LARGEST_BYTES = 2 * 10**6


@cache
def start_log() -> Path | None:
    """Send both packages' records to the user's log file, and return it; None where it cannot be written."""
    handler: logging.Handler
    path = platformdirs.user_log_path("Seiscore", appauthor=False) / "seiscore.log"
    with suppress(OSError):
        if path.stat().st_size > _LARGEST_BYTES:
            path.replace(path.with_suffix(".old.log"))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = logging.FileHandler(path, encoding="utf-8", errors="backslashreplace")
    except OSError:
        handler = logging.NullHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(process)d %(levelname)s %(name)s: %(message)s"))
    # A full disk must not add the logger's own traceback to the message that says so.
    logging.raiseExceptions = False
    for package in ("seiscore", "seiscore_app"):
        logging.getLogger(package).addHandler(handler)
        logging.getLogger(package).setLevel(logging.INFO)
    return path if isinstance(handler, logging.FileHandler) else None
