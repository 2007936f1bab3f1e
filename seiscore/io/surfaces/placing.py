"""From a file's coordinates to a survey's indices, settling what the file leaves open."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from seiscore.io.convention import AmbiguousZ, other_length, recognise, units_for
from seiscore.io.surfaces.shapes import Picks
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Integers, Mask, Points
from seiscore.survey.geometry import Geometry

_FARTHEST = 1e7
"""In bins or samples. What lies farther is as good as there, and no later arithmetic overflows."""


def inside(points: Floats, geometry: Geometry) -> Mask:
    """Which rows of indices, with or without a sample, are nearest to a node of the survey."""
    return np.asarray(((points >= -0.5) & (points < np.array(geometry.shape[: points.shape[1]]) - 0.5)).all(axis=1))


def place(
    found: Sequence[Picks], geometry: Geometry, source: str, z_sign: str | None, z_unit: str | None, *, xy_first: bool
) -> tuple[list[Points], list[str]]:
    """The points of each of `found`, and notes on how they were read.

    `xy_first` decides where an untitled pair of columns fits the survey both as X and Y and as line numbers.
    """
    lateral, notes = _lateral(found, geometry, source, xy_first)
    stated = found[0].z_unit or (found[0].depth_unit if geometry.z_unit != "ms" else None)
    if stated and not z_unit and stated not in units_for(geometry):
        raise AmbiguousZ(
            f"{source} gives Z in {stated}, and the survey is in {geometry.z_unit}. Convert it, or give "
            f"--z-unit {geometry.z_unit} if the file is mistaken."
        )
    z = np.concatenate([picks.z for picks in found])
    within = np.isfinite(z) & inside(lateral, geometry)
    known = z[within if within.any() else np.isfinite(z)]
    convention = recognise(known, geometry, source, sign=z_sign or found[0].z_sign, unit=z_unit or stated)
    if convention.factor(geometry) != 1:
        notes.append(f"Z was read {convention.describe(geometry)} (--z-sign, --z-unit).")
    if not (z_unit or stated) and (other := other_length(known, geometry, convention)):
        notes.append(f"{source} states no unit. Z was taken to be in {geometry.z_unit}, not {other} (--z-unit).")
    points = np.column_stack([lateral, geometry.z.index(z / convention.factor(geometry))]).clip(-_FARTHEST, _FARTHEST)
    return np.split(points, np.cumsum([len(picks.z) for picks in found])[:-1]), notes


def _lateral(found: Sequence[Picks], geometry: Geometry, source: str, xy_first: bool) -> tuple[Floats, list[str]]:
    xy, numbers = _joined([picks.xy for picks in found]), _joined([picks.numbers for picks in found])
    pair = numbers if xy is None else xy
    assert pair is not None
    by_xy = _from_world(pair, geometry)
    by_numbers = _from_numbers(pair if numbers is None else numbers, geometry)
    xy_count, numbers_count = inside(by_xy, geometry).sum(), inside(by_numbers, geometry).sum()
    if found[0].grid_shape or found[0].triangles is not None:
        return by_xy, []
    if not xy_count and not numbers_count:
        if found[0].stick is not None and xy is not None:
            return by_xy, []
        raise _outside(found[0], geometry, source)
    if xy is None:
        return (
            (by_numbers, []) if numbers_count else (by_xy, ["The line numbers were read as X and Y, which they fit."])
        )
    if numbers is None:
        return (by_xy, []) if xy_count else (by_numbers, ["X and Y were read as line numbers, which they fit."])
    if np.array_equal(xy, numbers, equal_nan=True):
        as_xy = (
            xy_count > numbers_count if abs(xy_count - numbers_count) > 0.5 * max(xy_count, numbers_count) else xy_first
        )
        taken = "X and Y" if as_xy else "inline and crossline"
        doubt = f"The first two columns were read as {taken}; a row of titles would settle it."
        return by_xy if as_xy else by_numbers, [doubt] if xy_count and numbers_count else []
    apart = np.abs(by_xy - by_numbers).max(axis=1) > 1
    if not geometry.xy_unit and numbers_count and apart.any():
        return by_numbers, []
    if not xy_count:
        return by_numbers, ["X and Y lie outside the survey, so the line numbers were used."]
    notes = [f"X and Y disagree with the line numbers at {apart.sum():,} points, and were preferred."]
    # Whole line numbers are exact where coordinates are rounded, but a stick's are rounded themselves.
    exact = np.abs(by_xy - by_numbers).max(axis=1, keepdims=True) < 0.05
    return np.where(exact | np.isnan(by_xy), by_numbers, by_xy), notes if apart.any() else []


def _joined(parts: list[Floats | None]) -> Floats | None:
    present = [part for part in parts if part is not None]
    return np.concatenate(present) if present else None


def _from_numbers(numbers: Floats, geometry: Geometry) -> Floats:
    # A single crossline is imported as an inline, while picks on it keep their own order of numbers.
    line = geometry.inlines.first
    if geometry.is_line and (numbers[:, 1] == line).all() and not (numbers[:, 0] == line).all():
        numbers = numbers[:, ::-1]
    return np.column_stack([geometry.inlines.index(numbers[:, 0]), geometry.crosslines.index(numbers[:, 1])])


def _from_world(xy: Floats, geometry: Geometry) -> Floats:
    known = np.isfinite(xy).all(axis=1)
    indices = np.full(xy.shape, np.nan)
    indices[known] = np.column_stack(geometry.from_world(*xy[known].T))
    if len(geometry.path) > 1:
        indices[known] = _along_path(xy[known], indices[known, 1].astype(int), geometry)
    return indices


def _along_path(xy: Floats, nearest: Integers, geometry: Geometry) -> Floats:
    """The distance from a crooked line and the place along it, which for a stick's node is between two traces."""
    path = np.array(geometry.path)
    starts = np.clip([nearest - 1, nearest], 0, len(path) - 2)
    steps, offsets = path[starts + 1] - path[starts], xy - path[starts]
    shares = np.clip((offsets * steps).sum(axis=-1) / np.maximum((steps**2).sum(axis=-1), 1e-30), 0, 1)
    distances = np.linalg.norm(offsets - shares[..., None] * steps, axis=-1)
    closer = distances.argmin(axis=0), np.arange(len(xy))
    return np.column_stack([distances[closer] / geometry.bin_size[1], (starts + shares)[closer]])


def _outside(picks: Picks, geometry: Geometry, source: str) -> SeiscoreError:
    pair = picks.xy if picks.numbers is None else picks.numbers
    assert pair is not None
    (inline, crossline, x, y), (last_inline, last_crossline, last_x, last_y) = (
        geometry.corners.min(axis=0),
        geometry.corners.max(axis=0),
    )
    return SeiscoreError(
        f"{source}, line {picks.source_lines[0] + 1}: the point at {pair[0, 0]:.10g}, {pair[0, 1]:.10g} lies outside "
        f"the survey, as do all the others. Give inlines {inline:.10g} to {last_inline:.10g} and crosslines "
        f"{crossline:.10g} to {last_crossline:.10g}, or X {x:.0f} to {last_x:.0f} and Y {y:.0f} to {last_y:.0f}."
    )
