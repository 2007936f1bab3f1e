"""What every 2D view of a slice has: a canvas that follows the session, colour bars and the shared cursor."""

from __future__ import annotations

import numpy as np
from PyQt6.QtCore import QSize, pyqtSignal
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QStackedLayout, QWidget

from seiscore.survey.arrays import Points
from seiscore.survey.geometry import Axis
from seiscore_app.window.maps.plan import set_plan_axes
from seiscore_app.window.state.colours import rgba
from seiscore_app.window.state.navigation import INLINE
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.session import Session
from seiscore_app.window.views import marks
from seiscore_app.window.views.canvas import Canvas
from seiscore_app.window.views.drawing import Drafter, Drawing, DrawingRequest
from seiscore_app.window.views.gestures import Gestures
from seiscore_app.window.views.projection import Section, WheelerSection
from seiscore_app.window.widgets.basics import ElidedLabel, column, row, tool_button
from seiscore_app.window.widgets.legend import Legend, Scale, scales_of


class SliceView(QWidget):
    """A subclass says which `plane` it shows, and gives the `controls` for its header."""

    drawn = pyqtSignal()
    """The canvas has a new drawing."""

    def __init__(self, session: Session, controls: list[QWidget], placeholder: QWidget | None = None) -> None:
        super().__init__()
        self.session = session
        self.drawing: Drawing | None = None
        self.canvas, self.legend, self.note = Canvas(session.theme), Legend(), ElidedLabel(role="warning")
        self._gestures = Gestures(session, self.canvas)
        self._drafter = Drafter(session, self._show)
        self._due = True
        self._to_visit: Points | None = None

        self.header = row(*controls, self.note, margins=(8, 3))
        self.header.addStretch(0)
        self.header.addWidget(tool_button("fit-to-screen-outline", "Show all (Home)", self.canvas.fit))
        body = QWidget()
        body.setLayout(column(self.header, self.canvas, self.legend, spacing=0))
        self._pages = QStackedLayout(self)
        for page in filter(None, (body, placeholder)):
            self._pages.addWidget(page)

        navigation = session.navigation
        session.layers.changed.connect(self._recolour)
        session.theme.changed.connect(self._recolour)
        for signal in (
            navigation.moved,
            navigation.line_changed,
            session.surfaces.changed,
            session.surfaces.flattening_changed,
            session.faults.changed,
            session.study.changed,
        ):
            signal.connect(self.redraw)
        for signal in (
            navigation.age_changed,
            navigation.visited,
            session.editing.path_changed,
            session.history.changed,
            session.wells.changed,
            session.study.changed,
            session.surfaces.current_changed,
            session.faults.selection_changed,
            self._gestures.drag_changed,
        ):
            signal.connect(self._mark)
        navigation.cursor_changed.connect(self._follow_cursor)
        navigation.visited.connect(self._visit)

    def plane(self) -> Plane | None:
        """None shows the placeholder."""
        raise NotImplementedError

    def minimumSizeHint(self) -> QSize:
        return QSize(220, 130)

    def showEvent(self, event: QShowEvent | None) -> None:
        if self._due:
            self.redraw()

    def redraw(self) -> None:
        """A view that is hidden, or behind another tab, waits until it is shown."""
        self._due = not self.isVisible()
        if self._due:
            return
        plane = self.plane()
        self._pages.setCurrentIndex(int(plane is None))
        if plane is None:
            self._drafter.cancel()
            self.drawing = None
        else:
            self._drafter.ask(plane, leading=not plane.wheeler or self.canvas.underMouse())

    def _recolour(self) -> None:
        self._drafter.outdate()
        self.redraw()

    def _show(self, drawing: Drawing) -> None:
        self.drawing, self._gestures.projection = drawing, drawing.projection
        request = drawing.request
        self._set_axes(drawing)
        # On black or white, a hiatus would pass for a strong reflector.
        gap = self.session.theme.colours.selection if request.plane.wheeler else ""
        self.canvas.show_image(drawing.image, smooth=self.session.layers.smooth, backdrop=gap)
        key = [Scale("Missing", rgba(gap)[None], np.nan, np.nan)] if gap else []
        self.legend.set_scales(
            [*(one for layer in request.renderer.drawn_on(request.plane) for one in scales_of(layer)), *key]
        )
        self.note.setText(self._note(request))
        self._mark()
        self._follow_cursor()
        if self._to_visit is not None and request.plane == self.plane():
            self.canvas.bring_into_view(drawing.projection.place(self._to_visit[None])[0][0])
            self._to_visit = None
        self.drawn.emit()

    def _note(self, request: DrawingRequest) -> str:
        if request.plane.wheeler:
            behind = "Provisional" if request.renderer.pending else "Out of date"
            return "" if self.session.survey.state("wheeler") == "done" else behind
        flattening = self.session.surfaces.flattening
        notes = ["Unfaulted"] if request.renderer.unfaulted else []
        return ", ".join(notes + ([f"Flat on {flattening.name}"] if flattening and request.flat_on is not None else []))

    def _set_axes(self, drawing: Drawing) -> None:
        geometry, projection, plane = self.session.geometry, drawing.projection, drawing.request.plane
        if not isinstance(projection, Section):
            set_plan_axes(self.canvas, geometry, self.session.theme)
            return
        if plane.line:
            x, x_title = Axis(0, 1, len(projection.path)), "Traces along the line"
        elif geometry.is_line:
            x, x_title = geometry.crosslines, "Trace"
        else:
            x, x_title = geometry.axes[1 - plane.axis], "Crossline" if plane.axis == INLINE else "Inline"
        if isinstance(projection, WheelerSection):
            dated = self.session.study.time_scale
            self.canvas.set_axes(x, projection.ages, (x_title, "Age (Ma)" if dated else "Age (RGT)"))
            self.canvas.relabel_y((dated.to_ma, dated.to_rgt) if dated else None)
        else:
            self.canvas.set_axes(x, geometry.z, (x_title, f"{vertical_name(geometry.z_unit)} ({geometry.z_unit})"))

    def _mark(self) -> None:
        if self.drawing:
            points = marks.markers(self.session, self.drawing.projection, self._gestures.moved)
            self.canvas.show_marks(marks.strokes(self.session, self.drawing), points)

    def _follow_cursor(self) -> None:
        cursor = self.session.navigation.cursor
        if cursor is None or self.drawing is None or self._gestures.pointing or not self.isVisible():
            self.canvas.show_crosshair(None)
            return
        projection = self.drawing.projection
        xy = projection.place(np.array([[cursor.inline, cursor.crossline, cursor.sample]]))[0][0]
        if isinstance(projection, WheelerSection) and np.isfinite(cursor.age):
            xy[1] = projection.ages.index(cursor.age)
        self.canvas.show_crosshair(xy)

    def _visit(self, point: Points) -> None:
        self._to_visit = point
        self.redraw()


def vertical_name(unit: str) -> str:
    return "Time" if unit == "ms" else "Depth"
