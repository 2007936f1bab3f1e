"""Keeps what the viewport holds in step with the session, building off the event loop."""

from __future__ import annotations

import time
from collections.abc import Hashable
from dataclasses import replace

from PyQt6.QtCore import QObject, QTimer, pyqtSignal
from PyQt6.QtWidgets import QWidget

from seiscore_app.window.scene.actors import Actors
from seiscore_app.window.scene.options import Options, Settings
from seiscore_app.window.scene.requests import BuiltPart, PartRequest, PartRequests
from seiscore_app.window.scene.space import Space
from seiscore_app.window.scene.viewport import Viewport
from seiscore_app.window.state.session import Session
from seiscore_app.window.widgets.legend import Scale

_PAUSE_MS = 300
"""Under software GL a frame takes longer than a section does, so the scene waits while another view is being worked."""
_SHOWING_SECONDS = 0.5
"""While many parts are being built, a frame for each would take longer than the building."""


class Contents(QObject):
    changed = pyqtSignal()

    def __init__(self, session: Session, options: Options, viewport: Viewport, view: QWidget) -> None:
        """While the mouse is over `view`, changes are the user's work there and show at once."""
        super().__init__(viewport)
        self._view = view
        self._session, self._options, self._viewport = session, options, viewport
        self._requests = PartRequests(session)
        self._wanted: dict[tuple[str, Hashable], PartRequest] = {}
        self._held: dict[tuple[str, Hashable], tuple[PartRequest, BuiltPart]] = {}
        self._building: set[str] = set()
        self._closed, self._shown_at = False, time.monotonic()
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self.refresh)

        session.layers.changed.connect(self._recolour)
        session.navigation.age_changed.connect(self._follow_age)
        for signal in (session.navigation.moved, session.surfaces.changed):
            signal.connect(self._refresh_soon)
        for signal in (
            options.changed,
            viewport.settled,
            session.results_changed,
            session.theme.changed,
            session.faults.changed,
            session.study.changed,
            session.faults.selection_changed,
        ):
            signal.connect(self.refresh)
        session.surfaces.current_changed.connect(self.changed)
        session.tasks.changed.connect(self._follow_tasks)
        self._follow_tasks()

    @property
    def settings(self) -> Settings:
        """The options, less what the project cannot show."""
        now = self._options.now
        return now if self._session.survey.volumes.has("wheeler") else replace(now, wheeler=False)

    @property
    def busy(self) -> bool:
        return bool(self._building) or self._pause.isActive()

    def subject(self, key: Hashable, triangle: int) -> object:
        return next(made.subject(triangle) for held, (_, made) in self._held.items() if held == key)

    def scales(self) -> list[Scale]:
        """One colour bar for each title. Surfaces have a range each, so only one of them has a bar."""
        current = self._session.surfaces.current
        scales = {key: self._held[key][1].scales for key in self._wanted if key in self._held}
        surfaces = [key for key in scales if key[0] == "surfaces" and scales[key]]
        for key in sorted(surfaces, key=lambda key: current is None or key[1] != current.key)[1:]:
            del scales[key]
        return list({scale.title: scale for own in scales.values() for scale in own}.values())

    def refresh(self) -> None:
        """Nothing is built while the view is hidden."""
        self._pause.stop()
        if self._closed or not self._viewport.isVisible():
            return
        session, settings, viewport = self._session, self.settings, self._viewport
        space = Space(session.geometry, settings.exaggeration)
        if settings.wheeler:
            space = space.by_age(session.survey.volumes.ages())
        if space.geometry != viewport.space.geometry:
            self._drop(set(self._held))
        viewport.set_space(space)
        i, j, _ = space.from_scene(viewport.eye.basis[2])
        self._wanted = {request.key: request for request in self._requests.all(settings, (bool(i > 0), bool(j > 0)))}
        self._drop(self._held.keys() - self._wanted.keys())
        if not self._building:
            self._shown_at = time.monotonic()
        self._build_next()
        self.changed.emit()

    def close(self) -> None:
        self._closed = True
        self._pause.stop()
        for kind in self._building:
            self._session.jobs.cancel((self, kind))
        self._wanted, self._held, self._building = {}, {}, set()

    def _follow_tasks(self) -> None:
        if not self._closed:
            self._viewport.spare_processor(self._session.tasks.busy)

    def _recolour(self) -> None:
        self._requests.edition += 1
        self._refresh_soon()

    def _follow_age(self) -> None:
        settings = self.settings
        if (settings.isosurface or settings.wheeler) and self._in_hand():
            self._viewport.draw_coarsely()
        self._refresh_soon()

    def _in_hand(self) -> bool:
        return not self._closed and self._view.underMouse()

    def _refresh_soon(self) -> None:
        if self._in_hand():
            self.refresh()
        elif not self._closed:
            self._pause.start(_PAUSE_MS)

    def _drop(self, keys: set[tuple[str, Hashable]]) -> None:
        for key in keys:
            del self._held[key]
            self._viewport.put(key, None)
            self._viewport.update()

    def _build_next(self) -> None:
        """Missing slices come before all else, which would slow them."""
        due = self._due()
        bare = any(request.key[0] == "slices" and request.key not in self._held for request in due)
        for request in due:
            if request.key[0] not in self._building and (request.key[0] == "slices" or not bare):
                self._build(request)

    def _due(self) -> list[PartRequest]:
        held = self._held
        return [
            request for key, request in self._wanted.items() if key not in held or held[key][0].token != request.token
        ]

    def _show(self, built: PartRequest) -> None:
        more = any(request.key[0] == built.key[0] and request.key != built.key for request in self._due())
        if not more or time.monotonic() - self._shown_at > _SHOWING_SECONDS:
            self._shown_at = time.monotonic()
            self._viewport.update()

    def _build(self, request: PartRequest) -> None:
        kind, space = request.key[0], self._viewport.space
        smooth = self._session.layers.smooth or kind != "slices"

        def build() -> tuple[BuiltPart, Actors | None]:
            made = request.make()
            return made, Actors(made.body, space, smooth=smooth) if made.body else None

        def built(result: tuple[BuiltPart, Actors | None]) -> None:
            self._building.discard(kind)
            if request.key in self._wanted and space.geometry == self._viewport.space.geometry:
                self._held[request.key] = request, result[0]
                self._viewport.put(request.key, result[1])
            self._show(request)
            self._build_next()
            self.changed.emit()

        def failed(error: Exception) -> None:
            built((BuiltPart(None), None))
            # A stage may have replaced the result that was being read, and then the part is simply built again.
            self.refresh()
            if request.key in self._wanted and self._wanted[request.key].token == request.token:
                self._session.messages.warn(error)

        self._building.add(kind)
        self._session.jobs.submit((self, kind), build, built, failed)
