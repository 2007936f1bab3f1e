"""Pictures of a view at print resolution."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from PyQt6.QtCore import QBuffer, QPoint, QPointF, QRectF, QSize, Qt
from PyQt6.QtGui import QImage, QPainter, QPixmap
from PyQt6.QtWidgets import QDoubleSpinBox, QFileDialog, QLabel, QWidget

from seiscore.io.files import file_names
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import written_aside
from seiscore_app.window.dialogs.parts import Dialog, PathField, choice, export_folder, form, remember_export_folder
from seiscore_app.window.scene.view import SceneView
from seiscore_app.window.views.canvas import Canvas
from seiscore_app.window.widgets.legend import Legend

_FORMATS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".tif": "TIFF", ".tiff": "TIFF"}
_CENTIMETRES_AN_INCH = 2.54
_MOST_PIXELS = 10**8
_THUMBNAIL = QSize(440, 250)


def save_picture(parent: QWidget, project: Path, views: Mapping[str, QWidget]) -> None:
    """Offer those of `views`, by title, that are on screen with something in them."""
    PictureDialog(parent, project, views).pop_up()


def picture_of(view: QWidget, width: int) -> QImage:
    """A view and its colour bars without its controls, drawn anew to be `width` pixels wide."""
    parts = _parts(view)
    scale = width / parts[0].width()
    image = QImage(width, round(sum(part.height() for part in parts) * scale), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(scale)
    image.fill(view.palette().window().color())
    scene = view.picture(scale) if isinstance(view, SceneView) else None
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for part, top in zip(parts, (0, parts[0].height()), strict=False):
            if scene is not None and top == 0:
                painter.drawImage(QRectF(QPointF(), part.size().toSizeF()), scene)
            else:
                QWidget.render(part, painter, QPoint(0, top))
    image.setDevicePixelRatio(1)
    return image


def write_picture(image: QImage, path: Path, dots_per_inch: int) -> None:
    for set_density in (image.setDotsPerMeterX, image.setDotsPerMeterY):
        set_density(round(dots_per_inch * 100 / _CENTIMETRES_AN_INCH))
    encoded, format = QBuffer(), _FORMATS[path.suffix.lower()]
    if not image.save(encoded, format, 95 if format == "JPEG" else -1):
        raise SeiscoreError(f"The picture cannot be written as {format}. Give a name that ends in .png.")
    with written_aside(path) as file:
        file.write(encoded.data().data())


def _parts(view: QWidget) -> list[QWidget]:
    """The picture and its colour bars; nothing for a view that is hidden or empty."""
    picture = view.viewport if isinstance(view, SceneView) else view.findChild(Canvas)
    if picture is None or not picture.isVisible():
        return []
    return [picture, *view.findChildren(Legend)]


class PictureDialog(Dialog):
    def __init__(self, parent: QWidget | None, project: Path, views: Mapping[str, QWidget]) -> None:
        super().__init__(parent, "Save a picture", "Save")
        self._project = project
        self._views = {title: view for title, view in views.items() if _parts(view)}
        self.view = choice({title: title for title in self._views}, self._show_view)
        self.print_width = QDoubleSpinBox()
        self.print_width.setRange(2, 120)
        self.print_width.setDecimals(1)
        self.print_width.setValue(18)
        self.print_width.setSuffix(" cm")
        self.density = choice({f"{dots} dots an inch": dots for dots in (300, 600, 150)}, self._explain)
        self.destination, self._thumbnail = PathField(self._browse), QLabel()
        self._thumbnail.setMinimumSize(_THUMBNAIL)
        self._thumbnail.setAlignment(Qt.AlignmentFlag.AlignCenter)
        fields = {"View": self.view, "Width": self.print_width, "Resolution": self.density, "File": self.destination}
        self.lay_out(self._thumbnail, form(fields))
        self.print_width.valueChanged.connect(self._explain)
        self.destination.changed.connect(self._explain)
        self._show_view()

    def accept(self) -> None:
        if (path := self.destination.path) is None or (size := self._size()) is None:
            return
        try:
            write_picture(picture_of(self._chosen(), size.width()), path, self.density.currentData())
        except SeiscoreError as error:
            self.tell(str(error), "danger", ready=True)
            return
        remember_export_folder(self._project, path.parent)
        super().accept()

    def _chosen(self) -> QWidget:
        return self._views[self.view.currentData()]

    def _size(self) -> QSize | None:
        parts = _parts(self._chosen()) if self._views else []
        width = round(self.print_width.value() / _CENTIMETRES_AN_INCH * self.density.currentData())
        return QSize(width, round(width * sum(part.height() for part in parts) / parts[0].width())) if parts else None

    def _show_view(self) -> None:
        if size := self._size():
            ratio = self.devicePixelRatioF()
            width = size.scaled(_THUMBNAIL * ratio, Qt.AspectRatioMode.KeepAspectRatio).width()
            small = picture_of(self._chosen(), 2 * width).scaledToWidth(
                width, Qt.TransformationMode.SmoothTransformation
            )
            small.setDevicePixelRatio(ratio)
            self._thumbnail.setPixmap(QPixmap.fromImage(small))
            folder = self.destination.path.parent if self.destination.path else export_folder(self._project)
            self.destination.set_path(folder / f"{file_names([self.view.currentText()])[0]}.png")
        self._explain()

    def _browse(self) -> str:
        start, patterns = (
            str(self.destination.path or export_folder(self._project)),
            " ".join(f"*{suffix}" for suffix in _FORMATS),
        )
        quiet = QFileDialog.Option.DontConfirmOverwrite
        return QFileDialog.getSaveFileName(self, "Save a picture", start, f"Pictures ({patterns})", options=quiet)[0]

    def _explain(self) -> None:
        size, path = self._size(), self.destination.path
        if size is None:
            self.tell("No view is on screen. Open one from the View menu.", "warning", ready=False)
        elif size.width() * size.height() > _MOST_PIXELS:
            self.tell("That is over 100 million pixels. Lower the width or the resolution.", "danger", ready=False)
        elif path is None or path.suffix.lower() not in _FORMATS:
            self.tell("Give a file name that ends in .png, .jpg or .tif.", "danger", ready=False)
        else:
            caution = f" This replaces {path.name}." if path.exists() else ""
            self.go.setText("Replace" if caution else "Save")
            self.tell(
                f"{size.width():,} × {size.height():,} pixels.{caution}", "warning" if caution else "muted", ready=True
            )
