"""Tell the user when kernels are compiled, which happens once on each machine."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

NOTICE = "Compiling for this machine. It takes up to a minute, and happens only once."


class _FirstCompilation(event.Listener):
    def __init__(self, tell: Callable[[str], object]) -> None:
        self._tell, self._told = tell, False

    def on_start(self, _: event.Event) -> None:
        if not self._told:
            self._told = True
            self._tell(NOTICE)

    def on_end(self, _: event.Event) -> None:
        """Numba requires it."""


@contextmanager
def announced(tell: Callable[[str], object]) -> Iterator[None]:
    """Call `tell` with the notice, once and from any thread, if the enclosed work finds a kernel not yet compiled."""
    with event.install_listener("numba:compile", _FirstCompilation(tell)):
        yield
