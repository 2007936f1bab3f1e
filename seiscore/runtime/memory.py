"""What glibc does with freed memory, and when Python looks for it. Other C libraries are left as they are."""

import atexit
import ctypes
import gc
import sys

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _MMAP_MAX, _ARENA_MAX = -1, -3, -4, -8  # mallopt's parameters
_LARGE_BYTES, _MOST_MAPS = 2**25, 2**16  # the highest threshold that glibc takes, and its usual number of maps
_OBJECTS_BETWEEN_COLLECTIONS = 20_000  # Python's own is 700
_reusing = False


def reuse_freed_memory() -> None:
    """From now on keep it in one heap for all threads, as touching fresh pages takes a fifth of a run.

    It is never wholly undone, so only a command whose process ends with its work calls this, before any thread starts.
    """
    global _reusing
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        settings = (_ARENA_MAX, 1), (_MMAP_MAX, 0), (_TRIM_THRESHOLD, -1)
        _reusing = all(library.mallopt(*setting) for setting in settings)


def stop_reusing_large_arrays() -> None:
    """For a run that needs most of its budget: the gaps that large arrays leave in one heap add a third to its peak."""
    if _reusing:
        library = ctypes.CDLL(None)
        library.mallopt(_MMAP_THRESHOLD, _LARGE_BYTES)
        library.mallopt(_MMAP_MAX, _MOST_MAPS)
        library.malloc_trim(0)


def collect_garbage_rarely() -> None:
    """For a command whose process ends with its work: looking through the loaded libraries takes it half a second."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def release_freed_memory() -> None:
    """Otherwise each thread keeps what it has freed, and a budget would be spent several times."""
    if not _reusing and sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
