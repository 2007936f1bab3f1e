"""Lines and progress bars. Results go to standard output; warnings, errors and bars to standard error."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from seiscore.runtime import progress

if TYPE_CHECKING:
    from rich.progress import Progress


def say(text: str, *, err: bool = False) -> None:
    """Print a line. Names come from files, so control characters in it must not reach the terminal."""
    stream = sys.stderr if err else sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    shown = "".join(character if character.isprintable() else " " for character in text)
    click.echo(shown.encode(encoding, "replace").decode(encoding), file=stream)


def duration(seconds: float) -> str:
    minutes = round(seconds) // 60
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {round(seconds) % 60} s" if minutes else f"{seconds:.{int(seconds < 10)}f} s"


@contextmanager
def bars() -> Iterator[Callable[[str, float, str], None]]:
    """A function that sets a titled bar's share and remark. Bars show only on a terminal, and leave no trace."""
    if not sys.stderr.isatty():
        yield lambda title, share, remark: None
        return
    with _display() as display:
        rows = {}

        def show(title: str, share: float, remark: str) -> None:
            if title not in rows:
                rows[title] = display.add_task(title, total=1, remark="")
            display.update(rows[title], completed=share, remark=remark, visible=share < 1)

        yield show


@contextmanager
def bar(title: str) -> Iterator[None]:
    """One bar that follows the progress of the enclosed work."""
    with bars() as show, progress.watched(lambda share: show(title, share, "")):
        yield


def _display() -> Progress:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TextColumn

    title, remark = (TextColumn(text, markup=False) for text in ("{task.description:<22}", "{task.fields[remark]}"))
    columns = SpinnerColumn(), title, BarColumn(), TaskProgressColumn(), remark
    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty())


@contextmanager
def warnings_said() -> Iterator[None]:
    """Print the warnings of the scripting interface as plain lines."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = lambda message, *_, **__: say(str(message), err=True)
        yield
