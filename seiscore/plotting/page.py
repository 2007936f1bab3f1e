"""What every figure has: its size, its file, a scale bar and plain text."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from seiscore.io.fonts import AnyScriptFigure
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import written_aside

T = TypeVar("T")

SUFFIXES = (".png", ".pdf", ".svg")
USUAL_SIZE = 24.0, 16.0
"""Centimetres."""
SURFACE_COLOURS = "#ffb000", "#00a65a", "#1f9bf0", "#e0489c", "#f2711c", "#8a63e8"
HALO = [withStroke(linewidth=2.2, foreground="white")]

_INCH, _DOTS = 2.54, 300
_SMALLEST, _LARGEST = 6, 100  # cm


def new_figure() -> Figure:
    figure = AnyScriptFigure(np.divide(USUAL_SIZE, _INCH).tolist(), layout="compressed")
    FigureCanvasAgg(figure)
    return figure


def plain(text: str) -> str:
    """The user's text, which matplotlib would otherwise read as mathematics between dollar signs."""
    return text.replace("$", r"\$")


def style_of(kind: type[T], given: Mapping[str, Any]) -> T:
    known = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    if unknown := set(given) - set(known):
        raise SeiscoreError(f"This figure has no option {min(unknown)!r}. It has: {', '.join(known)}.")
    return kind(**given)


def scale_bar(axes: Axes, length: float, unit: str) -> None:
    """About a fifth as wide as `axes`, on which one step in x has this `length` on the ground."""
    wanted = float(np.ptp(axes.get_xlim())) * length / 5
    if unit and wanted > 0:
        power = 10 ** np.floor(np.log10(wanted))
        size = max(figure * power for figure in (1, 2, 5) if figure * power <= wanted)
        words = f"{size / 1000:g} km" if unit == "m" and size >= 1000 else f"{size:,g} {unit}"
        height = float(np.ptp(axes.get_ylim())) / 150
        axes.add_artist(AnchoredSizeBar(axes.transData, size / length, words, "lower right", 0.3, 0.4, 3, True, height))


def save_figure(figure: Figure, path: Path, size: tuple[float, float] = USUAL_SIZE) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise SeiscoreError(f"{path.name} does not name a figure. Give a name that ends in .png, .pdf or .svg.")
    if not all(_SMALLEST <= side <= _LARGEST for side in size):
        raise SeiscoreError(f"Give a width and a height of {_SMALLEST} to {_LARGEST} cm.")
    figure.set_size_inches(size[0] / _INCH, size[1] / _INCH)
    with written_aside(path) as file:
        figure.savefig(file, format=path.suffix.lower()[1:], dpi=_DOTS)
