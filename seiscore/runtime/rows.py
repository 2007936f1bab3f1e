"""NumPy expressions on large arrays, some rows at a time: their temporaries stay in cache, and every thread helps."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from seiscore.runtime.parallel import parallel_slabs

_VALUES_AT_ONCE = 150_000


def for_rows(function: Callable[[slice], None], like: NDArray[Any]) -> None:
    """Call `function` with slices that cover the first axis of `like`."""
    slab = max(_VALUES_AT_ONCE // max(like[:1].size, 1), 1)
    parallel_slabs(lambda start, stop: function(slice(start, stop)), len(like), slab=slab)


def by_rows(function: Callable[..., NDArray[Any]], *arrays: NDArray[Any]) -> NDArray[np.float32]:
    """`function(*arrays)`, of the shape of the first. Each of its rows must depend on that row of `arrays` alone."""
    result = np.empty(arrays[0].shape, np.float32)

    def fill(rows: slice) -> None:
        result[rows] = function(*(array[rows] for array in arrays))

    for_rows(fill, result)
    return result


def converted(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    """`array.astype(dtype)`, which NumPy does slowly to and from half precision."""
    result = np.empty(array.shape, dtype)
    source, target = array.reshape(-1), result.reshape(-1)
    for_rows(lambda rows: np.copyto(target[rows], source[rows]), target)
    return result
