"""Horizons and sequence boundaries through control points (Wu and Hale, 2013)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from seiscore.chronology.stratal import amplitude_slice
from seiscore.filters.coarse_grid import CoarseGrid, Upsampled
from seiscore.filters.orientation import Slopes
from seiscore.filters.spectrum import dominant_period
from seiscore.horizons.anchors import Anchors, anchor
from seiscore.horizons.coarse_surface import CoarseSurface
from seiscore.horizons.detail import Detail
from seiscore.horizons.events import track_event
from seiscore.horizons.evidence import CoarseEvidence, Evidence, read_evidence
from seiscore.horizons.maps import dip_map
from seiscore.horizons.picks import PickedSurface, Snap, Start, TrackedSurface, Tracking, usable_points
from seiscore.horizons.snapping import snap_points
from seiscore.horizons.solving import solve
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import parallel_map, thread_count
from seiscore.survey.arrays import Integers, Mask, Surface, as_live, as_volume, full_box, tiles
from seiscore.survey.geometry import Axis, Geometry
from seiscore.survey.surfaces import Fault

_TILE = 128
_ON_IT = 1e-3  # samples
_UNMOVED = 0.4  # samples: a trace that a correction would move by less keeps its value
_SECTION_HALO, _SECTION_PIECE = 2, 384


def track_surface(
    seismic: ArrayLike,
    points: ArrayLike,
    *,
    boundary: bool = False,
    snap: Snap = "none",
    stiffness: float = 1.0,
    live: Mask | None = None,
    period: float | None = None,
    slopes: Slopes | None = None,
    rgt: ArrayLike | None = None,
    faults: Sequence[Fault] = (),
    unconformities: Sequence[Surface] = (),
    unconformity_likelihood: ArrayLike | None = None,
) -> PickedSurface:
    """The horizon, or sequence `boundary`, through `points`: rows of `(inline index, crossline index, sample)`.

    With `snap` the points move to the nearest peak, trough or zero crossing, and the surface is refined to that event;
    less `stiffness` brings out more detail. `rgt`, `faults` and the unconformities help where they are given. Points
    that cannot be used are named in the result's `problems`, and the rest are honoured exactly.

    Parameters
    ----------
    seismic : ndarray, (inline, crossline, sample)
        Amplitudes in any unit. NaN marks a masked sample.
    points : array_like, (n, 3)
        In the order in which they were picked.
    boundary : bool, optional
        Follow an unconformity and not a reflector.
    snap : {"none", "peak", "trough", "zero"}, optional
        The event that points move to, and that the surface keeps to.
    stiffness : float, optional
        From 0.01 to 100. Less brings out detail; more rides over noise.
    live : bool ndarray, (inline, crossline), optional
        The traces that exist; by default, all.
    period : float, optional
        The dominant period, in samples.
    slopes : Slopes, optional
        From `reflector_slopes`.
    rgt : ndarray, (inline, crossline, sample), optional
        Age, rising downwards.
    faults : sequence of Fault, optional
        In indices and samples.
    unconformities : sequence of ndarray, (inline, crossline), optional
        In samples.
    unconformity_likelihood : ndarray, (inline, crossline, sample), optional
        From `find_unconformities`.

    Returns
    -------
    PickedSurface
        Maps in samples, NaN where the surface is absent.
    """
    volume, tracking = as_volume(seismic), Tracking(boundary, snap, stiffness)
    live = as_live(live, volume.shape)
    period = period or dominant_period(volume)
    ages, likelihood = (None if given is None else as_volume(given) for given in (rgt, unconformity_likelihood))
    pair = (slopes.inline, slopes.crossline) if slopes else None
    shapes = [given.shape for given in (ages, likelihood, *(pair or ())) if given is not None]
    shapes += [(*surface.shape, volume.shape[2]) for surface in unconformities]
    if any(shape != volume.shape for shape in shapes):
        raise SeiscoreError(f"The volumes and surfaces do not all fit the seismic, {volume.shape}. Give ones that do.")
    evidence = Evidence(volume, live, period, pair, ages, faults, unconformities, likelihood)
    coarse = read_evidence(evidence, CoarseGrid.of(volume.shape))
    found = Tracker(coarse, snap_points(volume, points, snap, live=live, period=period), tracking).full_surface()
    amplitude = amplitude_slice(volume, found.depth)
    return PickedSurface(found.depth, found.confidence, amplitude, dip_map(found.depth), found.points, found.problems)


def extend_surface(coarse: CoarseEvidence, depth: Surface, tracking: Tracking) -> TrackedSurface:
    """The event of `depth` on every trace, grown from all the nodes that have it."""
    rows, columns = np.nonzero(coarse.grid.at_nodes(np.isfinite(depth)))
    if not len(rows):
        raise SeiscoreError("The surface is too sparse to track on from. Fill its holes first, or pick points on it.")
    anchors = Anchors(rows, columns, coarse.grid.at_nodes(depth)[rows, columns])
    coarse = coarse.around(np.array([*np.multiply((rows[0], columns[0]), coarse.grid.spacing), anchors.depths[0]]))
    surface, none = track_event(coarse, anchors, stratal=tracking.snap == "none"), np.empty((0, 3))
    return TrackedSurface(*_on_traces(Detail(coarse, surface, none, tracking), coarse.evidence.live), none)


def _on_traces(detail: Detail, wanted: Mask) -> tuple[Surface, Surface]:
    """Depth and confidence in the tiles that hold any `wanted` trace; NaN in the rest."""
    maps = np.full((2, *wanted.shape), np.nan, np.float32)
    size = _TILE, _TILE * max(_TILE // len(wanted), 1)
    boxes, batch = [box for box in tiles(wanted.shape, size) if wanted[box].any()], 6 * thread_count()
    for first in progress.counted(range(0, len(boxes), batch)):
        some = boxes[first : first + batch]
        for box, values in zip(some, parallel_map(detail.within, some), strict=True):
            maps[:, *box] = values
    return maps[0], maps[1]


class Tracker:
    """One surface through rows of `(inline index, crossline index, sample)`, or a `given` one corrected by them.

    Making it solves the surface on the coarse grid; `sections` and `full_surface` then fill in the other traces.
    Traces of `given` that no point corrects keep their values exactly. `geometry` only names the points that are left
    out.
    """

    def __init__(
        self,
        coarse: CoarseEvidence,
        points: ArrayLike,
        tracking: Tracking,
        geometry: Geometry | None = None,
        given: Start | None = None,
    ) -> None:
        self._live, self._given, self._locked = coarse.evidence.live, given, given.locked if given else None
        inlines, crosslines, samples = (Axis(0, 1, count) for count in coarse.evidence.seismic.shape)
        self._points, problems = usable_points(points, self._live, geometry or Geometry(inlines, crosslines, samples))
        self._problems = tuple(problems.values())
        if not len(self._points):
            raise SeiscoreError(f"There is no usable control point. {(*self._problems, 'Give at least one.')[0]}")
        coarse = coarse.around(self._points[0])
        anchors, start, held, erased = anchor(coarse, self._points), None, None, None
        if given is not None:
            start = CoarseSurface.of(coarse, given.depth, given.confidence)
            # Where a point is on the same event, its distance from the surface is best measured on its own trace.
            residuals = self._points[:, 2] - given.depth[self._traces]
            carried = start.depth[anchors.rows, anchors.columns] + residuals
            anchors = replace(anchors, depths=np.where(np.abs(residuals) < coarse.period / 4, carried, anchors.depths))
            held = np.zeros(coarse.live.shape, bool)
            held[anchors.rows, anchors.columns] = np.abs(residuals) < _ON_IT
            if given.locked is not None:
                held |= coarse.grid.at_nodes(ndimage.maximum_filter(np.isfinite(given.locked), coarse.grid.spacing))
            erased = None if given.erased is None else coarse.grid.at_nodes(given.erased)
        solved = solve(coarse, anchors, tracking, start, held, erased)
        progress.checkpoint()
        maps = np.stack([solved.tracked, solved.spline], axis=-1, dtype=np.float32)
        tracked, self._spline = np.moveaxis(Upsampled(maps, coarse.grid)[full_box(self._live.shape)], 2, 0)
        self._tracked: Mask = self._live & (tracked > 0)
        if given is not None and given.erased is not None:
            # An erased region keeps its outline, unless a point lies in it.
            holes = ndimage.label(given.erased)[0]
            self._tracked &= np.isin(holes, [0, *holes[self._traces]])
        self._detail = Detail(coarse, solved.surface, self._points, tracking)

    @property
    def _traces(self) -> tuple[Integers, Integers]:
        return self._points[:, 0].astype(int), self._points[:, 1].astype(int)

    def sections(self, inlines: Sequence[int] = (), crosslines: Sequence[int] = ()) -> Surface:
        """The surface, refined on the sections with these indices and taken from the coarse grid elsewhere."""
        depth = self._detail.rough()
        boxes = [(slice(i, i + 1), box[1]) for i in inlines for box in tiles((1, depth.shape[1]), (1, _SECTION_PIECE))]
        boxes += [(box[0], slice(j, j + 1)) for j in crosslines for box in tiles((len(depth), 1), (_SECTION_PIECE, 1))]
        boxes = [box for box in boxes if self._tracked[box].any() and min(box[0].start, box[1].start) >= 0]
        refined = parallel_map(lambda box: self._detail.within(box, halo=_SECTION_HALO)[0], boxes)
        for box, values in zip(boxes, refined, strict=True):
            depth[box] = values
        return self._with_the_rest(depth)

    def full_surface(self) -> TrackedSurface:
        """The surface on every trace."""
        depth, confidence = _on_traces(self._detail, self._tracked)
        depth = self._with_the_rest(depth)
        if self._given is not None:
            confidence = np.where(self._tracked, confidence, self._given.confidence)
        confidence[self._traces] = 1
        if self._locked is not None:
            confidence[np.isfinite(self._locked)] = 1
        return TrackedSurface(depth, np.nan_to_num(confidence) + 0 * depth, self._points, self._problems)

    def _with_the_rest(self, depth: Surface) -> Surface:
        if self._given is not None:
            kept = self._given.depth + self._spline
            share = np.clip(np.abs(depth - kept) / _UNMOVED - 1, 0, 1)
            depth = np.where(self._tracked, np.where(np.isnan(share), depth, kept + share * (depth - kept)), kept)
        depth[self._traces] = self._points[:, 2]
        if self._locked is not None:
            depth = np.where(np.isnan(self._locked), depth, np.where(np.isinf(self._locked), np.nan, self._locked))
        return depth.astype(np.float32)
