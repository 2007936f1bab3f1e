"""Give freed memory back to the system."""

from __future__ import annotations

import ctypes
import sys


def release_freed_memory() -> None:
    """glibc keeps what each thread has freed for that thread, so a budget would otherwise be spent several times."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
