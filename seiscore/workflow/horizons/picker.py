"""Surfaces from clicks on a project: the service behind the window's picking and the `horizon` command."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from seiscore.filters.coarse_grid import CoarseGrid
from seiscore.horizons.doubt import next_doubtful
from seiscore.horizons.editing import snapped
from seiscore.horizons.evidence import CoarseEvidence, Evidence, read_evidence
from seiscore.horizons.lines import guided_line
from seiscore.horizons.picks import Snap, Start, TrackedSurface, Tracking, usable_points
from seiscore.horizons.snapping import snap_points
from seiscore.horizons.tracking import Tracker, extend_surface
from seiscore.project.files import Damaged
from seiscore.project.store import Store
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Points, Sliceable, Surface
from seiscore.survey.working_grid import WorkingGrid
from seiscore.workflow.boundaries.subject import Boundaries
from seiscore.workflow.faults.subject import Faults
from seiscore.workflow.items.registry import Items
from seiscore.workflow.volumes import inputs
from seiscore.workflow.volumes.subject import Volumes

T = TypeVar("T")

_ITEMS = "inline-slope", "crossline-slope", "rgt", "unconformity-likelihood", "faults", "unconformities"
_WAIT = 0.05  # seconds between looks at Cancel, while another thread reads the project


class Picker:
    """One for each open project. Any thread may use it; it saves nothing, and notices new results by itself.

    Points are rows of `(inline index, crossline index, sample)`. Work is cancelled through `runtime.progress`.
    """

    def __init__(self, store: Store, items: Items) -> None:
        self._store, self._volumes, self._faults, self._boundaries = (
            store,
            items[Volumes],
            items[Faults],
            items[Boundaries],
        )
        self._reading = threading.Lock()
        self._items: dict[str, tuple[Hashable, Any]] = {}
        self._coarse: tuple[Hashable, CoarseEvidence] | None = None
        self._latest: tuple[Hashable, Tracker] | None = None

    def prepare(self) -> None:
        """Read what tracking needs of the project, and load its kernels, so that a click need not wait for either."""
        coarse, live = self._current()[1], np.argwhere(self._store.live)
        if self._latest is None and len(live):
            i, j = live[len(live) // 2].tolist()
            for snap in "none", "peak":
                point = self.snap([[i, j, coarse.seismic.shape[2] // 2]], snap)
                self.preview(point, Tracking(snap=snap), inlines=[i])

    def snap(self, points: ArrayLike, snap: Snap) -> Points:
        """`points` moved on to the nearest peak, trough or zero crossing. Those on no live trace stay as they are."""
        return snap_points(self._seismic(), points, snap, live=self._store.live, period=self.period())

    def usable(self, points: ArrayLike) -> tuple[Points, dict[int, str]]:
        """Those of `points` that lie on live traces, one a trace; and by row, why each other was left out."""
        return usable_points(points, self._store.live, self._store.geometry)

    def preview(
        self,
        points: ArrayLike,
        tracking: Tracking,
        given: Start | None = None,
        *,
        inlines: Sequence[int] = (),
        crosslines: Sequence[int] = (),
    ) -> Surface:
        """The quick answer: refined on the sections with these indices, and coarse elsewhere."""
        return self._tracker(points, tracking, given).sections(inlines, crosslines)

    def track(self, points: ArrayLike, tracking: Tracking, given: Start | None = None) -> TrackedSurface:
        """The whole surface. Unusable points are named in its `problems`, and the rest are honoured exactly.

        With a `given` surface, the points correct only the patches of it that they lie in.
        """
        with progress.span(0, 0.5):
            tracker = self._tracker(points, tracking, given)
        with progress.span(0.5, 1):
            found = tracker.full_surface()
        # A surface that itself bounds the mask lies within a sample of it.
        limits = self._volumes.exclusions()
        masked = (found.depth < limits.top - 1) | (found.depth > limits.base + 1)
        return replace(found, confidence=np.where(masked, np.float32(0), found.confidence))

    def extend(self, depth: Surface, tracking: Tracking) -> TrackedSurface:
        return extend_surface(self._current()[1], depth, tracking)

    def snap_surface(self, depth: Surface, snap: Snap, stiffness: float) -> Surface:
        return snapped(
            self._seismic(), depth, snap, period=self.period(float(np.nanmedian(depth))), stiffness=stiffness
        )

    def guide(self, start: Points, end: Points) -> Points:
        """The reflector between two points, on every trace."""
        return guided_line(self._seismic(), start, end, period=self.period(start[2]))

    def period(self, sample: float | None = None) -> float:
        """The survey's dominant period, or that at one depth."""
        signal, shape = inputs.interpreted_signal(self._store), self._store.geometry.shape
        return WorkingGrid(shape).period(signal) if sample is None else signal.period_by_sample(shape[2])[int(sample)]

    def next_doubtful(self, depth: Surface, confidence: Surface, points: ArrayLike) -> Floats | None:
        """The place on a surface where one more point would help most."""
        return next_doubtful(depth, confidence, np.asarray(points, float))

    def _tracker(self, points: ArrayLike, tracking: Tracking, given: Start | None) -> Tracker:
        """Kept, so that the whole surface carries on from the preview before it."""
        tokens, coarse = self._current()
        rows = np.asarray(points, float)
        key, latest = (tokens, rows.tobytes(), tracking, given), self._latest
        if latest is None or latest[0] != key:
            latest = self._latest = key, Tracker(coarse, rows, tracking, self._store.geometry, given)
        return latest[1]

    def _current(self) -> tuple[Hashable, CoarseEvidence]:
        while not self._reading.acquire(timeout=_WAIT):
            progress.checkpoint()
        try:
            while self._coarse is None or self._coarse[0] != self._tokens():
                tokens = self._tokens()
                try:
                    previous = self._coarse[1] if self._coarse else None
                    self._coarse = tokens, read_evidence(self._evidence(), self._grid(), previous=previous)
                except Damaged:
                    # A stage that finishes meanwhile takes its older files away.
                    if tokens == self._tokens():
                        raise
            return self._coarse
        finally:
            self._reading.release()

    def _tokens(self) -> Hashable:
        return id(self._seismic()), self._grid(), *(self._volumes.token(name) for name in _ITEMS)

    def _seismic(self) -> Sliceable:
        name, signal = inputs.interpreted(self._store), inputs.interpreted_signal(self._store)
        return self._kept(name, lambda: self._volumes.cleaned(name, signal), signal)

    def _grid(self) -> CoarseGrid:
        """The nodes of the stage `coarse-grid`, in the survey's traces."""
        shape = self._store.geometry.shape
        scale = WorkingGrid.of(shape, inputs.interpreted_signal(self._store)).traces
        return CoarseGrid.of(shape, inputs.coarse_spacing(self._store), scale)

    def _evidence(self) -> Evidence:
        inline, crossline = self._volume("inline-slope"), self._volume("crossline-slope")
        return Evidence(
            self._seismic(),
            self._store.live,
            self.period(),
            slopes=None if inline is None or crossline is None else (inline, crossline),
            rgt=self._volume("rgt"),
            faults=self._kept("faults", lambda: [entry.fault for entry in self._faults.all()]),
            unconformities=[entry.depth for entry in self._boundaries.all()],
            unconformity_likelihood=self._volume("unconformity-likelihood"),
            periods=inputs.interpreted_signal(self._store).period_by_sample(self._store.geometry.shape[2]),
        )

    def _volume(self, name: str) -> Sliceable | None:
        return self._kept(name, lambda: self._volumes.read(name) if self._volumes.has(name) else None)

    def _kept(self, name: str, load: Callable[[], T], settings: Hashable = None) -> T:
        """The same object for as long as an item is unchanged, by which the coarse grid knows not to read it again."""
        token = self._volumes.token(name), settings
        if name not in self._items or self._items[name][0] != token:
            self._items[name] = token, load()
        return self._items[name][1]
