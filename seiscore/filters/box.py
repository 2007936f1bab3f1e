"""Running means, whose cost does not grow with their width. One call does a whole stack of small grids."""

from __future__ import annotations

import numpy as np

from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats


def box_means(grids: Floats, sizes: tuple[int, int], *, passes: int = 1, reflect: bool = False) -> Floats:
    """The mean of `(..., column, row)` grids over so many columns and rows, with zeros or their mirror image beyond."""
    result = np.array(grids, float, order="C")
    take_box_means(result.reshape(-1, *result.shape[-2:]), *sizes, passes, reflect)
    return result


@kernel
def take_box_means(grids: Floats, columns: int, rows: int, passes: int | np.int64, reflect: bool | np.bool_) -> None:
    """For kernels: `box_means` of `(n, column, row)` grids, in place."""
    for grid in grids:
        turned = np.empty(grid.shape[::-1])
        _means_down(grid, columns, passes, reflect, turned)
        _means_down(turned, rows, passes, reflect, grid)


@kernel
def _means_down(grid: Floats, size: int, passes: int | np.int64, reflect: bool | np.bool_, turned: Floats) -> None:
    """Along the first axis, into `turned`, which has the other axis first. `grid` is overwritten."""
    count, width = grid.shape
    given, means, total = grid, np.empty_like(grid), np.empty(width)
    for _ in range(passes if size > 1 else 0):
        total[:] = 0
        for place in range(1 - size, count):
            for edge, sign in ((place + (size - 1) // 2, 1.0 / size), (place - size // 2 - 1, -1.0 / size)):
                at = edge
                while reflect and not 0 <= at < count:
                    at = -1 - at if at < 0 else 2 * count - 1 - at
                if 0 <= at < count and edge >= -(size // 2):
                    line = given[at]
                    for k in range(width):
                        total[k] += sign * line[k]
            out = means[max(place, 0)]
            for k in range(width):
                out[k] = total[k]
        given, means = means, given
    for place in range(count):
        for k in range(width):
            turned[k, place] = given[place, k]
