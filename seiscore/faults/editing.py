"""The user's corrections: merging faults, splitting one, and making one from drawn sticks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage
from scipy.spatial import ConvexHull, QhullError

from seiscore.faults.sheets import Extent, Sheet, across, fit_sheet, mean_strike
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Mask, Points, Shape
from seiscore.survey.polygons import traces_within
from seiscore.survey.surfaces import Fault, cropped, far_outside

_MERGE_SMOOTHING = Extent(strike=1.5, dip=2.0)  # traces and samples
_LARGEST_MISFIT = 3.0
"""Traces by which a merged surface may miss the faults it replaces."""
_LARGEST_TURN = np.radians(60)
_LARGEST_STRIKE_ERROR = np.radians(30)
_STICK_STEP = 4.0
_MOST_STICK_POINTS = 1500
_LONGEST_SIDE, _LARGEST_AREA = 20_000, 3e7
"""Of the box round a fault's sticks, in traces and samples: more than any survey has room for."""
_FARTHEST = 2**24  # beyond which float32 does not tell neighbouring traces apart


def merge_faults(faults: Sequence[Fault]) -> Fault:
    """One smooth fault through `faults`, with the gaps between them filled. Its throws are yet to be measured."""
    if len(faults) < 2:
        raise SeiscoreError("Merging needs two faults or more. Select the others too.")
    points = [fault.nodes[fault.present] for fault in faults]
    likelihood = np.concatenate([fault.likelihood[fault.present] for fault in faults])
    strike = mean_strike(np.concatenate([fault.facing for fault in faults]))
    sheet = fit_sheet(np.concatenate(points), likelihood, strike, smoothing=_MERGE_SMOOTHING)
    for fault, own in zip(faults, points, strict=True):
        turned = abs(mean_strike(fault.facing) @ strike) < np.cos(_LARGEST_TURN)
        if turned or np.percentile(sheet.misfit(own), 75) > _LARGEST_MISFIT:
            raise SeiscoreError(
                "These faults cross or lie side by side, so no one surface passes through them. "
                "Merge only pieces that continue one another, or split off the overlap first."
            )
    return replace(sheet, present=sheet.present | _gaps(sheet.present)).as_fault()


def _gaps(present: Mask) -> Mask:
    """The nodes between pieces that do not touch, along strike or down dip. Notches in an outline stay."""
    gaps = ndimage.minimum_filter(ndimage.maximum_filter(present, (3, 1)), (3, 1), mode="nearest")
    owner = ndimage.label(gaps, np.ones((3, 3)))[0]
    for axis in (0, 1):
        index = np.indices(owner.shape)[axis]
        before = np.maximum.accumulate(np.where(owner, index, 0), axis)
        after = np.flip(np.minimum.accumulate(np.flip(np.where(owner, index, index.max()), axis), axis), axis)
        one, other = (np.take_along_axis(owner, side, axis) for side in (before, after))
        gaps |= (one > 0) & (other > 0) & (one != other)
    return gaps


def split_fault(fault: Fault, at: ArrayLike, *, horizontally: bool = False) -> tuple[Fault, Fault]:
    """The two parts of `fault` on either side of the point `at`, an (inline index, crossline index, sample).

    The cut runs down dip; or along strike if `horizontally`, as it always does on a 2D line.
    """
    point = np.asarray(at, float)
    if not (np.abs(point) < _FARTHEST).all():
        raise SeiscoreError("That point is nowhere near the fault. Choose one on it.")
    distance = ((fault.nodes - point) ** 2).sum(axis=-1)
    axis = int(horizontally or fault.inline.shape[0] == 1)
    index = np.indices(distance.shape)[axis]
    cut = index.flat[np.nanargmin(distance)]
    if min(cut, distance.shape[axis] - cut) < 2:
        raise SeiscoreError("That point is at the edge of the fault. Choose one further inside it.")
    return cropped(fault, index < cut), cropped(fault, index >= cut)


def fault_from_sticks(
    sticks: Sequence[Points], *, line: bool = False, convex: bool = True, shape: Shape | None = None
) -> Fault:
    """The smoothest fault through `sticks`, drawn on any sections and in any order, out to their outline.

    A volume needs two sticks or more; a 2D `line` needs one. Unless it is `convex`, the outline joins the sticks'
    ends. A point far outside the survey of this `shape`, or without that far from all the rest, is refused.
    """
    drawn = [np.asarray(stick, float).reshape(-1, 3) for stick in sticks]
    _refuse_strays(drawn, shape)
    points = np.concatenate([np.empty((0, 3)), *(_densified(stick) for stick in drawn if len(stick))])
    if len(points) < 2 or np.ptp(points[:, 2]) < 2:
        raise SeiscoreError("These sticks have no height. Draw a stick of two points or more down the fault.")
    strike = np.array([1.0, 0.0]) if line else _strike_of(points, drawn)
    position = np.column_stack([points[:, :2] @ strike, points[:, 2]])
    low, high = np.rint(position.min(axis=0)).astype(int), np.rint(position.max(axis=0)).astype(int)
    grid = np.moveaxis(np.mgrid[low[0] : high[0] + 1, low[1] : high[1] + 1], 0, -1).astype(float)
    present = np.ones(grid.shape[:2], bool) if line else _inside(position, grid)
    if not (line or convex) and all(np.ptp(stick[:, 2]) >= 1 for stick in drawn):
        ends = np.array([stick[[stick[:, 2].argmin(), stick[:, 2].argmax()]] for stick in drawn])
        ends = np.stack([ends[..., :2] @ strike, ends[..., 2]], axis=-1)
        tops, bases = np.moveaxis(ends[np.argsort(ends[..., 0].mean(axis=1))] - low, 1, 0)
        present &= ndimage.maximum_filter(traces_within(np.concatenate([tops, bases[::-1]]), present.shape), (3, 1))
    every, axes = -(-len(points) // _MOST_STICK_POINTS), slice(int(line), None)
    from scipy.interpolate import RBFInterpolator  # slow to load, and opening a project imports this module

    spline = RBFInterpolator(position[::every, axes], points[::every, :2] @ across(strike), smoothing=1.0)
    offset = spline(grid.reshape(-1, 2)[:, axes]).reshape(present.shape)
    return Sheet(strike, int(low[0]), int(low[1]), offset, np.ones(present.shape), present).as_fault()


def _refuse_strays(sticks: Sequence[Points], shape: Shape | None) -> None:
    """A fault takes as much time and memory as its sticks span, so this comes before any work."""
    nodes = np.concatenate([np.empty((0, 3)), *sticks])
    if not len(nodes):
        return
    stray, problem = ~np.isfinite(nodes).all(axis=1), "has no position"
    if not stray.any():
        stray = (np.abs(nodes) > _FARTHEST).any(axis=1) if shape is None else far_outside(nodes, shape)
        problem = "lies far outside the survey"
    if not stray.any():
        rows, columns, height = np.ptp(nodes, axis=0)
        if max(rows, columns, height) <= _LONGEST_SIDE and np.hypot(rows, columns) * height <= _LARGEST_AREA:
            return
        stray, problem = np.abs(nodes - np.median(nodes, axis=0)).max(axis=1), "lies far from the others"
    places = [(point, number) for number, stick in enumerate(sticks, 1) for point in range(1, len(stick) + 1)]
    point, number = places[stray.argmax()]
    raise SeiscoreError(f"Point {point} of stick {number} {problem}. Correct or remove that point.")


def _densified(stick: Points) -> Points:
    """`stick` with points added, so that a surface follows its segments and not only its corners."""
    parts = [
        np.linspace(start, end, int(np.linalg.norm(end - start) / _STICK_STEP) + 1, endpoint=False)
        for start, end in pairwise(stick)
    ]
    return np.concatenate([*parts, stick[-1:]])


def _strike_of(points: Points, sticks: Sequence[Points]) -> Floats:
    """The direction in which `points` spread most at any one depth."""
    centred = points - points.mean(axis=0)
    depth = centred[:, 2]
    strike = _main_direction(centred[:, :2] - np.outer(depth, depth @ centred[:, :2] / (depth @ depth)))
    # That takes the fault for a plane. One that is listric bends by more than its length, if it is short.
    level = _level_chords(sticks)
    if np.abs(level).max(initial=0) > 0.5 and abs(_main_direction(level) @ strike) < np.cos(_LARGEST_STRIKE_ERROR):
        return _main_direction(level)
    return strike


def _level_chords(sticks: Sequence[Points]) -> Floats:
    """On the map, from the tallest stick to the points of the others at the same depths."""
    tallest = max((stick for stick in sticks if len(stick)), key=lambda stick: np.ptp(stick[:, 2]))
    tallest, points = tallest[np.argsort(tallest[:, 2])], np.concatenate(sticks)
    points = points[(points[:, 2] >= tallest[0, 2]) & (points[:, 2] <= tallest[-1, 2])]
    return points[:, :2] - np.column_stack([np.interp(points[:, 2], tallest[:, 2], tallest[:, k]) for k in (0, 1)])


def _main_direction(vectors: Floats) -> Floats:
    return np.linalg.eigh(vectors.T @ vectors)[1][:, -1]


def _inside(position: Floats, grid: Floats) -> Mask:
    """The nodes of `grid` in the convex outline of the points at `position`."""
    too_few = SeiscoreError("One stick does not settle a fault's strike. Draw another on a different section.")
    try:
        outline = ConvexHull(position)
    except QhullError:
        raise too_few from None
    if outline.volume < np.ptp(position[:, 1]) / 2:
        raise too_few
    return np.asarray((grid @ outline.equations[:, :2].T + outline.equations[:, 2] <= 0.5).all(axis=-1))
