"""Dynamic warping (Hale, 2013; doi 10.1190/geo2012-0327.1)."""

from __future__ import annotations

import numpy as np

from seiscore.runtime.parallel import kernel
from seiscore.runtime.vectors import LANES, Vector, filled, load, store, where
from seiscore.survey.arrays import Floats, Integers


@kernel
def find_paths(errors: Floats, penalty: np.float32, work: Floats, paths: Integers) -> None:
    """For kernels: the `(row, lane)` columns of the cheapest `paths` down `(row, column, lane)` errors.

    Each moves at most one column a row, and pays `penalty` for each move. `work` is as large as `errors`.
    """
    rows, last, cost = errors.shape[0], errors.shape[1] - 1, filled(penalty)
    for k in range(last + 1):
        store(work, (0, k), load(errors, (0, k)))
    for row in range(1, rows):
        left, middle = filled(np.inf), load(work, (row - 1, 0))
        for k in range(last + 1):
            right = load(work, (row - 1, k + 1)) if k < last else filled(np.inf)
            store(work, (row, k), load(errors, (row, k)) + _lesser(middle, cost + _lesser(left, right)))
            left, middle = middle, right
    for lane in range(LANES):
        column = last // 2
        for k in range(last + 1):
            if work[rows - 1, k, lane] < work[rows - 1, column, lane]:
                column = k
        paths[rows - 1, lane] = column
    for row in range(rows - 2, -1, -1):
        for lane in range(LANES):
            here = paths[row + 1, lane]
            before, after = max(here - 1, 0), min(here + 1, last)
            stay = work[row, np.uint64(here), lane]
            back, on = work[row, np.uint64(before), lane] + penalty, work[row, np.uint64(after), lane] + penalty
            paths[row, lane] = after if on < min(stay, back) else (before if back < stay else here)


@kernel
def _lesser(one: Vector, other: Vector) -> Vector:
    return where(other < one, other, one)
