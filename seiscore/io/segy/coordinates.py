"""Finding the coordinates in trace headers, and the grid in the world that they describe."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from segyio import TraceField

from seiscore.io.layout import Layout
from seiscore.io.segy import floats
from seiscore.io.segy.extent import HEADER_SIZE
from seiscore.io.segy.records import Bytes, Records
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Integers, Mask
from seiscore.survey.geometry import Geometry

_USUAL_BYTES = (TraceField.CDP_X, TraceField.SourceX, TraceField.GroupX)
_OTHER_BYTES = range(185, 237, 4)
_IN_EXTENSION = tuple(HEADER_SIZE + byte for byte in (161, 97, 113))  # of the CDP, the source and the receiver
_EXTENSION_NAMES = b"SEG00001", "SEG00001".encode("cp037")
_DMS = 4  # the code for degrees, minutes and seconds, as DDDMMSS
_FARTHEST = 1e7  # no place on a map has both its coordinates beyond this
_MAP_SIZED = 10_000
_MOST_FITTED = 100_000


@dataclass(frozen=True)
class GridFit:
    """The even grid nearest to some positions."""

    origin: Floats
    vectors: Floats
    """The step in the world for a step in each index."""
    misfit: float
    """The distance within which nine in ten positions lie of the grid."""

    @property
    def spans_area(self) -> bool:
        """Whether the two steps point different ways, as they do in a 3D survey and do not in gathers."""
        (a, b), (c, d) = self.vectors
        lengths = np.hypot(*self.vectors.T)
        return bool(abs(a * d - b * c) > 0.2 * lengths.prod() and lengths.min() > 0.01 * lengths.max())

    @property
    def is_close(self) -> bool:
        return bool(self.misfit < 0.5 * np.hypot(*self.vectors.T).min())


def fit_grid(indices: Floats | Integers, world: Floats) -> GridFit:
    """Least squares from rows of indices to rows of X and Y, repeated without the outliers."""
    thinned = np.linspace(0, len(world) - 1, min(len(world), _MOST_FITTED)).astype(int)
    indices, world = indices[thinned].astype(float), world[thinned]
    kept = np.ones(len(world), bool)
    for _ in range(3):
        centre, middle = indices[kept].mean(axis=0), world[kept].mean(axis=0)
        vectors = np.linalg.lstsq(indices[kept] - centre, world[kept] - middle)[0]
        distance = np.hypot(*((indices - centre) @ vectors + middle - world).T)
        kept = distance <= 5 * np.median(distance) + 0.1 * np.hypot(*vectors.T).min()
    return GridFit(middle - centre @ vectors, vectors, float(np.quantile(distance, 0.9)))


def scale_factors(scalars: Integers) -> Floats:
    """SEG-Y's scalars as factors: a negative one divides, and zero means one."""
    size = np.maximum(np.abs(scalars), 1).astype(float)
    return np.where(scalars < 0, 1 / size, size)


def read_positions(records: Records, headers: Bytes, at: tuple[int, int], given: Layout) -> Floats:
    """Rows of X and Y from the fields at these bytes, be they integers or floats."""
    if max(at) + (7 if max(at) > HEADER_SIZE else 3) > records.header_size:
        raise SeiscoreError(f"The trace headers of {records.path.name} end before byte {max(at)}. Check --x-byte.")
    if min(at) > HEADER_SIZE:
        return np.column_stack([records.double(headers, byte) for byte in at]) * (given.coordinate_scale or 1)
    factors = given.coordinate_scale or scale_factors(records.field(headers, TraceField.SourceGroupScalar, 2))[:, None]
    words = np.column_stack([records.field(headers, byte) for byte in at])
    world, floating = words * factors, floats.as_places(words)
    if not np.isnan(floating).all():
        # A float needs no scalar, but the field may be set all the same.
        scaled = np.abs(floating * factors).min(axis=1, keepdims=True) > _MAP_SIZED
        too_far = np.abs(world).min(axis=1, keepdims=True) > _FARTHEST
        world = np.where(too_far & np.isfinite(floating), np.where(scaled, floating * factors, floating), world)
    in_minutes = records.field(headers, TraceField.CoordinateUnits, 2) == _DMS
    if in_minutes.any() and not given.xy_unit:
        degrees, minutes, seconds = np.abs(world) // 10_000, np.abs(world) // 100 % 100, np.abs(world) % 100
        world = np.where(in_minutes[:, None], np.sign(world) * (degrees + minutes / 60 + seconds / 3600), world)
    return world


def positions(
    records: Records, headers: Bytes, given: Layout, taken: tuple[int, ...]
) -> Iterator[tuple[tuple[int, int], Floats]]:
    """Each pair of bytes, other than those `taken`, that may hold coordinates, likeliest first, and what it holds."""
    if byte := given.x_byte or (given.y_byte and max(given.y_byte - 4, 1)):
        at = byte, given.y_byte or (byte + 8 if byte > HEADER_SIZE else min(byte + 4, HEADER_SIZE - 3))
        yield at, read_positions(records, headers, at, given)
        return
    extended = _IN_EXTENSION if headers[0, 2 * HEADER_SIZE - 8 : 2 * HEADER_SIZE].tobytes() in _EXTENSION_NAMES else ()
    for byte in (*extended, *_USUAL_BYTES, *_OTHER_BYTES):
        at = byte, byte + (8 if byte in extended else 4)
        world = read_positions(records, headers, at, given)
        varies = len(world) == 1 or np.ptp(world, axis=0).any()
        likely = byte in (*extended, *_USUAL_BYTES) or np.median(np.abs(world), axis=0).min() > _MAP_SIZED
        if world.any() and varies and likely and not set(at) & set(taken):
            yield at, world


def lie_on_grid(numbers: Integers, world: Floats) -> bool:
    """Whether positions follow rows of inline and crossline number as those of a 3D survey do."""
    known = has_position(world)
    if known.sum() < 3:
        return False
    offsets = numbers[known].astype(np.int64) - numbers[known].min(axis=0)
    fit = fit_grid(offsets / np.maximum(np.gcd.reduce(offsets), 1), world[known])
    return fit.spans_area and fit.is_close


def has_position(world: Floats) -> Mask:
    """Zero for both coordinates means none."""
    return np.asarray(world.any(axis=1))


def placed(geometry: Geometry, indices: Integers, world: Floats) -> tuple[Geometry, float] | None:
    """`geometry` moved onto the traces' positions, and its misfit. None where they describe no grid."""
    known = has_position(world)
    indices, world = indices[known], world[known]
    if not len(world):
        return None
    varies = np.ptp(indices, axis=0) > 0
    if not varies.any():
        return replace(geometry, origin=_pair(world[0] - indices[0, ::-1])), 0.0
    if not np.ptp(world, axis=0).any():
        return None
    if varies.all():
        fit = fit_grid(indices, world)
        if not fit.spans_area:
            return None
        return _on_grid(geometry, fit.origin, fit.vectors), fit.misfit
    along = int(varies.argmax())
    fit = fit_grid(indices[:, [along]], world)
    origin, step = fit.origin, fit.vectors[0]
    distance = np.hypot(*(origin + indices[:, [along]] * step - world).T)
    if geometry.is_line and distance.max() > 0.5 * np.hypot(*step):
        return _crooked(geometry, indices[:, 1], world), 0.0
    if not step.any():
        return None
    across = np.array([-step[1], step[0]]) * (1 if along else -1)
    vectors = np.array([across, step] if along else [step, across])
    return _on_grid(geometry, origin - indices[0, 1 - along] * across, vectors), fit.misfit


def _crooked(geometry: Geometry, traces: Integers, world: Floats) -> Geometry:
    order = np.argsort(traces)
    path = np.column_stack([np.interp(np.arange(geometry.crosslines.count), traces[order], v) for v in world[order].T])
    spacing = np.hypot(*np.diff(path, axis=0).T).mean()
    heading = np.arctan2(*(path[-1] - path[0])[::-1])
    x, y = spacing * np.cos(heading), spacing * np.sin(heading)
    return replace(_on_grid(geometry, path[0], np.array([[-y, x], [x, y]])), path=tuple(map(_pair, path)))


def _on_grid(geometry: Geometry, origin: Floats, vectors: Floats) -> Geometry:
    return replace(geometry, origin=_pair(origin), inline_vector=_pair(vectors[0]), crossline_vector=_pair(vectors[1]))


def _pair(values: Floats) -> tuple[float, float]:
    # The last digits of a fit depend on the linear-algebra library.
    digits = 8 if np.abs(values).max() > 0.1 else 12
    return round(float(values[0]), digits) + 0.0, round(float(values[1]), digits) + 0.0
