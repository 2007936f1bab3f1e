"""Depth contours of a surface, at a round interval and broken at faults."""

from __future__ import annotations

import numpy as np
from contourpy import contour_generator

from seiscore.chronology.meshing import tears
from seiscore.survey.arrays import Floats, Surface
from seiscore.survey.geometry import Axis
from seiscore_app.window.views.projection import NOTHING, joined

_MOST_LEVELS = 20
_MOST_NODES = 200


def contours(depth: Surface, z: Axis) -> tuple[Floats, float]:
    """Rows of (crossline index, inline index) with NaN between lines, and the interval in the vertical unit."""
    step = min(-(-max(depth.shape) // _MOST_NODES), max(min(depth.shape) // 2, 1))
    rows, columns = (count // step for count in depth.shape)
    values = z.value(depth)
    values[1:][tears(depth, 0)] = np.nan
    values[:, 1:][tears(depth, 1)] = np.nan
    means = values[: rows * step, : columns * step].reshape(rows, step, columns, step).mean(axis=(1, 3))
    if min(rows, columns) < 2 or not np.isfinite(means).any():
        return NOTHING, 0.0
    low, high = np.nanmin(means), np.nanmax(means)
    interval = _round_up(max((high - low) / _MOST_LEVELS, z.step / 4))
    generator = contour_generator(z=means, line_type="ChunkCombinedNan")
    lines = [
        generator.lines(level * interval)[0][0] for level in range(int(low // interval), int(high // interval) + 1)
    ]
    return joined([np.asarray(line) * step + (step - 1) / 2 for line in lines if line is not None]), interval


def _round_up(value: float) -> float:
    power = 10 ** np.floor(np.log10(value))
    return float(next(figure * power for figure in (1, 2, 5, 10) if figure * power >= value))
