"""What the user is told."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.runtime.errors import SeiscoreError

_log = logging.getLogger(__name__)
_SETTINGS = "Interpret → Memory and cluster"
_IN_THE_WINDOW = {
    "with --memory": f"under {_SETTINGS}",
    "--memory": f"budget under {_SETTINGS}",
    "`seiscore update`": "Update, in its menu in the project list,",
    "`seiscore interpret` brings": "Interpret brings",
    "`seiscore recover` on the project": "File → Recover",
}


class Messages(QObject):
    said = pyqtSignal(str)
    warned = pyqtSignal(str)

    def say(self, text: str) -> None:
        _log.info("%s", text)
        self.said.emit(text)

    def warn(self, problem: str | BaseException) -> None:
        unforeseen = isinstance(problem, BaseException) and not isinstance(problem, SeiscoreError)
        if unforeseen:
            _log.error("Unexpected error", exc_info=problem)
        else:
            _log.warning("%s", problem)
        self.warned.emit(explained(problem))

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Show a `SeiscoreError` of the enclosed code to the user, and carry on after it."""
        try:
            yield
        except SeiscoreError as error:
            self.warn(error)


def first_of(left_out: Sequence[str]) -> str:
    """One message for points that were left out, each of which has its own."""
    return left_out[0] + (f" {len(left_out) - 1} more were left out too." if len(left_out) > 1 else "")


def explained(problem: str | BaseException) -> str:
    if isinstance(problem, str | SeiscoreError):
        text = str(problem)
        for command, words in _IN_THE_WINDOW.items():
            text = text.replace(command, words)
        return text
    return f"Something unexpected went wrong ({type(problem).__name__}: {problem}). The log file has the details."
