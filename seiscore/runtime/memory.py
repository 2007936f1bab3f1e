"""What glibc does with freed memory. Other C libraries are left as they are."""

import atexit
import ctypes
import gc
import sys

_TRIM_THRESHOLD, _MMAP_MAX, _ARENA_MAX = -1, -4, -8  # mallopt's parameters
_OBJECTS_BETWEEN_COLLECTIONS = 20_000  # Python's own is 700
_reusing = False


def reuse_freed_memory() -> None:
    """From now on keep it in one heap for all threads, as touching fresh pages takes a fifth of a run.

    It cannot be undone, so only a command whose process ends with its work calls this, before it starts any thread.
    """
    global _reusing
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        settings = (_ARENA_MAX, 1), (_MMAP_MAX, 0), (_TRIM_THRESHOLD, -1)
        _reusing = all(library.mallopt(*setting) for setting in settings)


def collect_garbage_rarely() -> None:
    """For a command whose process ends with its work: looking through the loaded libraries takes it half a second."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def release_freed_memory() -> None:
    """Otherwise each thread keeps what it has freed, and a budget would be spent several times."""
    if not _reusing and sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
