"""Dynamic warping (Hale, 2013; doi 10.1190/geo2012-0327.1)."""

from __future__ import annotations

import numpy as np

from seiscore.filters.smoothing import gaussian
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Integers


def warp(reference: Floats, other: Floats, *, max_lag: int, strain: float = 0.25) -> Floats:
    """Sub-sample lags with `other[t + lag[t]] ≈ reference[t]`, changing by at most about `strain` a sample."""
    if reference.shape != other.shape or reference.ndim != 1:
        raise SeiscoreError("Dynamic warping takes two traces of the same length.")
    shifted = np.lib.stride_tricks.sliding_window_view(np.pad(other, max_lag, "edge"), 2 * max_lag + 1)
    stride = max(1, round(1 / strain))
    errors = gaussian(((shifted - reference[:, None]) ** 2).astype(np.float32), (stride / 2, 0))
    lags = best_path(errors[::stride]) - max_lag
    return np.interp(np.arange(len(reference)) / stride, np.arange(len(lags)), lags)


def best_path(errors: Floats, *, penalty: float = 0.0) -> Floats:
    """The fractional column of each row on the cheapest path down `(row, column)` errors.

    The path moves at most one column a row, and pays `penalty` for each move.
    """
    errors = np.ascontiguousarray(errors, np.float32)
    path = np.empty(len(errors), np.int64)
    find_path(errors, np.float32(penalty), np.empty_like(errors), path)
    return np.array([refined_column(row, int(column)) for row, column in zip(errors, path, strict=True)])


@kernel
def find_path(errors: Floats, penalty: np.float32, work: Floats, path: Integers) -> None:
    """For kernels: `best_path` in whole columns, into `path`. `work` is as large as `errors`; ties go to the middle."""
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


@kernel
def refined_column(errors: Floats, column: int) -> float:
    """The minimum of the parabola through `errors` around `column`, at most one column away."""
    if column == 0 or column == len(errors) - 1:
        return float(column)
    left, right = errors[column - 1], errors[column + 1]
    curvature = left + right - 2.0 * errors[column]
    return column + (min(max(0.5 * (left - right) / curvature, -1.0), 1.0) if curvature > 0 else 0.0)
