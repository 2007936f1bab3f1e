"""Faults carried between the survey's grid and the working grid."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Box, Floats, Volume
from seiscore.survey.lazy import Drawn, LazyVolume
from seiscore.survey.surfaces import Fault
from seiscore.survey.working_grid import WorkingGrid

if TYPE_CHECKING:
    from seiscore.faults.slip.unfaulting import Unfaulting


def fault_to_survey(fault: Fault, grid: WorkingGrid) -> Fault:
    if grid.is_survey:
        return fault
    return _regridded(fault, np.array(grid.traces, float), grid.to_survey, grid.to_working)


def fault_to_working(fault: Fault, grid: WorkingGrid) -> Fault:
    if grid.is_survey:
        return fault
    return _regridded(fault, 1 / np.array(grid.traces), grid.to_working, grid.to_survey)


def with_throws_of(fault: Fault, measured: Fault, grid: WorkingGrid) -> Fault:
    """`fault`, with the throws that were `measured` on its copy on the working grid."""
    if grid.is_survey or measured.throw is None or measured.confidence is None:
        return replace(fault, throw=measured.throw, confidence=measured.confidence)
    depth = grid.to_working(fault.top + np.arange(fault.inline.shape[1]))
    columns = np.linspace(0, len(measured.inline) - 1, len(fault.inline))
    throw, confidence = (
        np.where(fault.present, np.nan_to_num(_sampled(values, columns, depth - measured.top, loose=True)), np.nan)
        for values in (measured.throw, measured.confidence)
    )
    throw = _regridded_throw(throw, depth, grid.to_survey)
    return replace(fault, throw=throw.astype(np.float32), confidence=confidence.astype(np.float32))


def _regridded(
    fault: Fault, scale: Floats, there: Callable[[ArrayLike], Floats], back: Callable[[ArrayLike], Floats]
) -> Fault:
    count, rows = fault.inline.shape
    top, bottom = np.rint(there([fault.top, fault.top + rows - 1])).astype(int).tolist()
    depth = back(np.arange(top, bottom + 1))
    stretch = np.hypot(*(fault.facing[:, ::-1] * scale).T).mean()
    columns = np.linspace(0, count - 1, max(round((count - 1) * stretch) + 1, min(count, 2)))

    def sampled(values: Floats) -> Volume:
        return _sampled(values, columns, depth - fault.top)

    facing = _sampled(fault.facing, columns, np.arange(2.0)) / scale
    return Fault(
        top,
        sampled(fault.inline * scale[0]),
        sampled(fault.crossline * scale[1]),
        (facing / np.linalg.norm(facing, axis=1, keepdims=True).clip(1e-9)).astype(np.float32),
        sampled(fault.likelihood),
        None if fault.throw is None else _regridded_throw(sampled(fault.throw), depth, there).astype(np.float32),
        None if fault.confidence is None else sampled(fault.confidence),
    )


def _regridded_throw(throw: Floats, depth: Floats, there: Callable[[ArrayLike], Floats]) -> Floats:
    """A throw is the distance between a bed's two cut-offs, half of it above its node and half below."""
    return there(depth + throw / 2) - there(depth - throw / 2)


def _sampled(values: Floats, columns: Floats, rows: Floats, *, loose: bool = False) -> Volume:
    """Bilinear. Beside a NaN the nearest node is taken or, if `loose`, whichever is known."""
    result = np.empty((len(columns), len(rows)), np.float32)
    _bilinear(
        np.array(values, np.float32, order="C"), np.asarray(columns, float), np.asarray(rows, float), loose, result
    )
    return result


@kernel
def _bilinear(values: Floats, columns: Floats, rows: Floats, loose: bool, result: Floats) -> None:
    line = np.empty(values.shape[1], np.float32)
    for column in range(len(columns)):
        place = min(max(columns[column], 0.0), len(values) - 1.0)
        one, other = values[int(place)], values[int(np.ceil(place))]
        for row in range(len(line)):
            line[row] = _between(one[row], other[row], place, loose)
        for row in range(len(rows)):
            place = min(max(rows[row], 0.0), len(line) - 1.0)
            result[column, row] = _between(line[int(place)], line[int(np.ceil(place))], place, loose)


@kernel
def _between(one: float, other: float, place: float, loose: bool) -> float:
    blend = one + (place - int(place)) * (other - one)
    if blend == blend:
        return blend
    return one if (one == one if loose else np.rint(place) == int(place)) else other


def unfaulted_nearest(volume: LazyVolume, model: Unfaulting, grid: WorkingGrid) -> LazyVolume:
    """Each sample takes the value of the survey's sample nearest to where it came from; NaN if that is outside."""

    def draw(box: Box, samples: slice) -> Floats:
        places = np.moveaxis(np.mgrid[box[0], box[1], samples].astype(np.float32), 0, -1)
        places[..., :2] /= grid.traces
        places[..., 2] = grid.to_working(places[..., 2])
        places = model.refault_points(places)
        places[..., :2] *= grid.traces
        places[..., 2] = grid.to_survey(places[..., 2])
        nearest = np.rint(places).astype(int)
        inside = ((nearest >= 0) & (nearest < volume.shape)).all(axis=-1)
        values = np.full(inside.shape, np.nan, np.float32)
        values[inside] = volume[tuple(nearest[inside].T)]
        return values

    return Drawn(volume.shape, np.float32, draw)
