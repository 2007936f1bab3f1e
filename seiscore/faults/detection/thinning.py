"""The ridges of fault likelihood, as oriented cells."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.faults.detection.likelihood import FaultScan
from seiscore.survey.arrays import Floats, Integers, Points


@dataclass(frozen=True, eq=False)
class Cells:
    """Small pieces of fault, one a row of each array."""

    points: Points
    normals: Floats
    """Unit vectors."""
    likelihood: Floats
    index: Integers
    """`(inline, crossline, row)`: the number of the cell at each sample of the rows that were searched, else -1."""


def ridge_cells(scan: FaultScan, *, floor: float, step: int = 1) -> Cells:
    """The maxima across the fault that exceed `floor`, on every `step`-th sample, placed between traces."""
    likelihood, strike, dip = (volume[..., ::step] for volume in (scan.likelihood, scan.strike, scan.dip))
    return cells_on_rows(likelihood, strike, dip, floor=floor, step=step)


def cells_on_rows(likelihood: Floats, strike: Floats, dip: Floats, *, floor: float, step: int) -> Cells:
    """The same, from volumes that hold only every `step`-th sample."""
    likelihood = np.pad(likelihood, ((1, 1), (1, 1), (0, 0)))
    i, j, row = np.nonzero(likelihood[1:-1, 1:-1] > floor)
    strike = np.radians(strike[i, j, row])
    di = (np.abs(np.sin(strike)) > np.abs(np.cos(strike))).astype(np.intp)
    before, here, after = (likelihood[i + 1 + k * di, j + 1 + k * (1 - di), row] for k in (-1, 0, 1))
    ridge = (here > before) & (here >= after)
    i, j, row, strike, di, before, here, after = (a[ridge] for a in (i, j, row, strike, di, before, here, after))
    shift = (after - before) / (2 * ((here - before) + (here - after)))
    dip = np.radians(dip[i, j, row])
    index = np.full(likelihood[1:-1, 1:-1].shape, -1, np.int32)
    index[i, j, row] = np.arange(len(i))
    points = np.column_stack([i + shift * di, j + shift * (1 - di), row * step])
    normals = np.column_stack([-np.sin(strike) * np.sin(dip), np.cos(strike) * np.sin(dip), -np.cos(dip)])
    return Cells(points, normals.astype(float), here.astype(float), index)
