"""A section and the outline of a survey file, with the part that will be imported marked on both."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from PyQt6.QtGui import QImage
from PyQt6.QtWidgets import QWidget

from seiscore.io.survey_file import SurveyFile
from seiscore.survey.geometry import Axis, Geometry
from seiscore_app.window.appearance import as_image
from seiscore_app.window.maps.attributes import paint_map
from seiscore_app.window.maps.compass import Compass
from seiscore_app.window.maps.raster import MapRaster
from seiscore_app.window.state.colours import rgba
from seiscore_app.window.state.theme import Theme
from seiscore_app.window.views.canvas import Canvas
from seiscore_app.window.views.picture import Stroke
from seiscore_app.window.views.slice_view import vertical_name
from seiscore_app.window.widgets.basics import row

_MOST_TRACES = 1500
_LIVE, _CROP = "#7d8796", "#ffc53d"


@dataclass(frozen=True, eq=False)
class PreviewImages:
    survey: SurveyFile
    section: QImage
    raster: MapRaster
    outline: QImage

    @classmethod
    def of(cls, survey: SurveyFile) -> PreviewImages:
        """This reads the file, so it belongs on another thread."""
        section, raster = (
            paint_map(survey.preview(traces=_MOST_TRACES).T, "", "Grey").picture,
            MapRaster(survey.geometry),
        )
        return cls(survey, as_image(section), raster, as_image(raster.drape(rgba(_LIVE) * survey.live[..., None])))


class SurveyPreview(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.section, self.outline = Canvas(theme), Canvas(theme)
        self._compass = Compass(self.outline, theme)
        self._images: PreviewImages | None = None
        layout = row(self.section, self.outline)
        layout.setStretch(0, 4)
        layout.setStretch(1, 3)
        self.setLayout(layout)

    def show_survey(self, images: PreviewImages) -> None:
        self._images, geometry = images, images.survey.geometry
        titles = "Crossline", f"{vertical_name(geometry.z_unit)} ({geometry.z_unit})"
        self.section.set_axes(self._shown_crosslines(images), geometry.z, titles)
        self.section.show_image(images.section, smooth=True)
        images.raster.set_axes(self.outline)
        self.outline.show_image(images.outline, smooth=True)
        self._compass.setVisible(bool(geometry.xy_unit))

    def show_crop(self, kept: Geometry) -> None:
        if (images := self._images) is None:
            return
        whole = images.survey.geometry
        rim, frames = Stroke(images.raster.outline(), self._theme.colours.accent), []
        if kept.shape != whole.shape:
            starts = [round(float(old.index(new.first))) for old, new in zip(whole.axes, kept.axes, strict=True)]
            rows, columns, _ = (slice(start, start + count) for start, count in zip(starts, kept.shape, strict=True))
            left, right = self._shown_crosslines(images).index([kept.crosslines.first, kept.crosslines.last])
            top, base = whole.z.index([kept.z.first, kept.z.last])
            on_section = np.array([(left, top), (right, top), (right, base), (left, base), (left, top)])
            frames = [Stroke(line, _CROP, 2.0) for line in (on_section, images.raster.outline((rows, columns)))]
        self.section.show_marks(frames[:1], [])
        self.outline.show_marks([rim, *frames[1:]], [])

    def _shown_crosslines(self, images: PreviewImages) -> Axis:
        crosslines = images.survey.geometry.crosslines
        return Axis(crosslines.first, crosslines.step * -(-crosslines.count // _MOST_TRACES), images.section.width())
