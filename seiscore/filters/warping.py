"""Dynamic warping (Hale, 2013; doi 10.1190/geo2012-0327.1)."""

from __future__ import annotations

import numpy as np

from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Integers


@kernel
def find_path(errors: Floats, penalty: np.float32, work: Floats, path: Integers) -> None:
    """For kernels: the column of each row on the cheapest `path` down `(row, column)` errors.

    It moves at most one column a row, and pays `penalty` for each move. `work` is as large as `errors`.
    """
    rows, last = errors.shape[0], errors.shape[1] - 1
    for k in range(last + 1):
        work[0, k] = errors[0, k]
    for row in range(1, rows):
        before, total, error = work[row - 1], work[row], errors[row]
        left, middle, right, inner, own = before, before[1:], before[2:], total[1:], error[1:]
        for k in range(last - 1):
            inner[k] = own[k] + min(middle[k], penalty + min(left[k], right[k]))
        total[0] = error[0] + min(before[0], penalty + before[min(1, last)])
        total[last] = error[last] + min(before[last], penalty + before[max(last - 1, 0)])
    column = last // 2
    for k in range(last + 1):
        if work[rows - 1, k] < work[rows - 1, column]:
            column = k
    for row in range(rows - 1, -1, -1):
        path[row] = column
        before, here = work[max(row - 1, 0)], column
        cheapest = before[here]
        for k in (max(here - 1, 0), min(here + 1, last)):
            if before[k] + penalty < cheapest:
                column, cheapest = k, before[k] + penalty
