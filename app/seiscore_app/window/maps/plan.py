"""The axes of a view from above that follows the survey's grid."""

from __future__ import annotations

import numpy as np

from seiscore.survey.geometry import Geometry
from seiscore_app.window.maps.compass import Compass
from seiscore_app.window.state.theme import Theme
from seiscore_app.window.views.canvas import Canvas


def set_plan_axes(canvas: Canvas, geometry: Geometry, theme: Theme) -> None:
    """Crosslines to the right, inlines whichever way leaves the ground unmirrored, and a north arrow."""
    vectors = np.array([geometry.inline_vector, geometry.crossline_vector])
    across, along = np.divide(geometry.bin_size, (geometry.inlines.step, geometry.crosslines.step))
    down = bool(np.linalg.det(vectors) > 0)
    canvas.set_axes(geometry.crosslines, geometry.inlines, ("Crossline", "Inline"), down=down, aspect=along / across)
    if geometry.xy_unit and canvas.findChild(Compass) is None:
        inlines, crosslines = np.linalg.inv(vectors)[1] * geometry.bin_size
        Compass(canvas, theme).point([crosslines, inlines if down else -inlines])
