"""The application's look: palette, style sheet and icons, in the colours of a theme."""

from __future__ import annotations

from dataclasses import asdict
from functools import cache
from importlib.resources import files
from string import Template
from typing import cast

import numpy as np
import qtawesome
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QIcon, QImage, QPainter, QPalette, QPixmap
from PyQt6.QtWidgets import QApplication

from seiscore_app.window.state.colours import Bytes, colour_table
from seiscore_app.window.state.theme import DARK, Colours

_RESOURCES = files("seiscore_resources")
# Icons hold these very objects and read them at each paint, so changing them in place recolours every icon.
_INKS = {role: QColor(colour) for role, colour in asdict(DARK).items()}
_PALETTE = {
    QPalette.ColorRole.Window: "panel",
    QPalette.ColorRole.WindowText: "text",
    QPalette.ColorRole.Base: "field",
    QPalette.ColorRole.AlternateBase: "panel",
    QPalette.ColorRole.Text: "text",
    QPalette.ColorRole.PlaceholderText: "muted",
    QPalette.ColorRole.Button: "field",
    QPalette.ColorRole.ButtonText: "text",
    QPalette.ColorRole.Highlight: "accent",
    QPalette.ColorRole.HighlightedText: "on_accent",
    QPalette.ColorRole.Accent: "accent",
    QPalette.ColorRole.Link: "accent",
    QPalette.ColorRole.ToolTipBase: "field",
    QPalette.ColorRole.ToolTipText: "text",
    QPalette.ColorRole.Light: "hover",
    QPalette.ColorRole.Mid: "border",
    QPalette.ColorRole.Dark: "border",
}


def apply_colours(colours: Colours) -> None:
    """Give the whole application these colours."""
    application, named = cast(QApplication, QApplication.instance()), asdict(colours)
    for role, ink in _INKS.items():
        ink.setRgba(QColor(named[role]).rgba())
    palette = QPalette(QColor(colours.field), QColor(colours.panel))
    for part, role in _PALETTE.items():
        palette.setColor(part, _INKS[role])
    for part in (QPalette.ColorRole.Text, QPalette.ColorRole.WindowText, QPalette.ColorRole.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, part, _faded(colours))
    if not application.styleSheet():
        application.setStyle("Fusion")
    application.setPalette(palette)
    sheet = Template(_RESOURCES.joinpath("style.qss").read_text("utf-8"))
    icons = str(_RESOURCES.joinpath("icons")).replace("\\", "/")
    application.setStyleSheet(sheet.substitute(named, faded=_faded(colours).name(), icons=icons))


@cache
def icon(name: str, role: str = "text") -> QIcon:
    """A Material Design icon, such as "folder-open-outline", in one of the theme's colours. It follows the theme."""
    return qtawesome.icon(f"mdi6.{name}", color=_INKS[role], color_disabled=(_INKS["muted"], 110))


def application_icon() -> QIcon:
    return QIcon(str(_RESOURCES.joinpath("icons", "seiscore.png")))


@cache
def swatch(colour: str) -> QIcon:
    """A rounded patch of `colour`."""
    pixmap = QPixmap(64, 64)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawRoundedRect(QRectF(10, 10, 44, 44), 12, 12)
    return _untinted(pixmap)


@cache
def table_icon(name: str) -> QIcon:
    """A strip of a colour table."""
    return _untinted(QPixmap.fromImage(as_image(np.tile(colour_table(name), (128, 1, 1)))))


def as_image(pixels: Bytes, *, transposed: bool = False) -> QImage:
    """A copy of `(row, column, 4)` RGBA, or of `(column, row, 4)` if `transposed`, in the form Qt paints fastest."""
    words = np.ascontiguousarray(pixels).view(np.uint32)[..., 0]
    words = np.ascontiguousarray(words.T if transposed else words)
    content, (rows, columns) = words.tobytes(), words.shape
    image = QImage(content, columns, rows, 4 * columns, QImage.Format.Format_RGBA8888)
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


def _untinted(pixmap: QPixmap) -> QIcon:
    """An icon that keeps its colours in a selected row."""
    made = QIcon(pixmap)
    made.addPixmap(pixmap, QIcon.Mode.Selected)
    return made


def _faded(colours: Colours) -> QColor:
    muted, panel = QColor(colours.muted).getRgbF(), QColor(colours.panel).getRgbF()
    return QColor.fromRgbF(*(0.65 * (a or 0) + 0.35 * (b or 0) for a, b in zip(muted, panel, strict=True)))
