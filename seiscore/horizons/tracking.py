"""Horizons and sequence boundaries through control points (Wu and Hale, 2013)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from seiscore.filters.coarse_grid import CoarseGrid
from seiscore.filters.orientation import Slopes
from seiscore.filters.spectrum import dominant_period
from seiscore.horizons.anchors import anchor
from seiscore.horizons.boundaries import sketch_boundary
from seiscore.horizons.detail import Detail
from seiscore.horizons.evidence import CoarseEvidence, Evidence, read_evidence
from seiscore.horizons.maps import dip_map
from seiscore.horizons.picks import PickedSurface, Snap, Tracking, sort_out
from seiscore.horizons.sketch import sketch_horizon
from seiscore.horizons.snapping import snap_points
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import parallel_map, thread_count
from seiscore.survey.arrays import Mask, Surface, as_live, as_volume, tiles
from seiscore.survey.geometry import Axis, Geometry
from seiscore.survey.surfaces import Fault

_TILE = 128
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
    return Tracker(coarse, snap_points(volume, points, snap, live=live, period=period), tracking).whole()


class Tracker:
    """One surface through rows of `(inline index, crossline index, sample)`.

    Making it solves the surface on the coarse grid; `sections` and `whole` then fill in the traces between the nodes.
    `geometry` only names the points that are left out.
    """

    def __init__(
        self, coarse: CoarseEvidence, points: ArrayLike, tracking: Tracking, geometry: Geometry | None = None
    ) -> None:
        self._live = coarse.evidence.live
        inlines, crosslines, samples = (Axis(0, 1, count) for count in coarse.evidence.seismic.shape)
        self._points, problems = sort_out(points, self._live, geometry or Geometry(inlines, crosslines, samples))
        self._problems = tuple(problems.values())
        if not len(self._points):
            raise SeiscoreError(f"There is no usable control point. {(*self._problems, 'Give at least one.')[0]}")
        coarse = coarse.around(self._points[0])
        anchors = anchor(coarse, self._points)
        if tracking.boundary:
            sketch = sketch_boundary(coarse, anchors)
        else:
            sketch = sketch_horizon(coarse, anchors, stratal=tracking.snap == "none")
        progress.checkpoint()
        self._detail = Detail(coarse, sketch, self._points, tracking)

    def sections(self, inlines: Sequence[int] = (), crosslines: Sequence[int] = ()) -> Surface:
        """The surface, refined on the sections with these indices and taken from the coarse grid elsewhere."""
        depth = self._detail.rough()
        depth[tuple(self._points[:, :2].astype(int).T)] = self._points[:, 2]
        boxes = [(slice(i, i + 1), box[1]) for i in inlines for box in tiles((1, depth.shape[1]), (1, _SECTION_PIECE))]
        boxes += [(box[0], slice(j, j + 1)) for j in crosslines for box in tiles((len(depth), 1), (_SECTION_PIECE, 1))]
        boxes = [box for box in boxes if depth[box].size and min(box[0].start, box[1].start) >= 0]
        refined = parallel_map(lambda box: self._detail.within(box, halo=_SECTION_HALO)[0], boxes)
        for box, values in zip(boxes, refined, strict=True):
            depth[box] = values
        return depth

    def whole(self) -> PickedSurface:
        """The surface on every trace, with its maps."""
        maps = np.full((3, *self._live.shape), np.nan, np.float32)
        size = _TILE, _TILE * max(_TILE // len(self._live), 1)
        boxes, batch = [box for box in tiles(self._live.shape, size) if self._live[box].any()], 6 * thread_count()
        for first in progress.counted(range(0, len(boxes), batch)):
            some = boxes[first : first + batch]
            for box, values in zip(some, parallel_map(self._detail.within, some), strict=True):
                maps[:, *box] = values
        depth, confidence, amplitude = maps
        return PickedSurface(depth, confidence, amplitude, dip_map(depth), self._points, self._problems)
