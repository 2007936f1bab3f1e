"""A map in X and Y, north up."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D
from scipy import ndimage

from seiscore.chronology.meshing import tears
from seiscore.chronology.stratal import rgb_blend
from seiscore.plotting import page
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Surface
from seiscore.survey.geometry import Geometry
from seiscore.survey.reference import crs_name

_USUAL_COLOURS = {"structure": "Spectral", "thickness": "viridis", "azimuth": "twilight", "curvature": "RdBu_r"}
_CONTOURED_NODES, _MOST_CONTOURS = 350, 200


@dataclass(frozen=True)
class MapStyle:
    title: str = ""
    colours: str = ""
    limits: tuple[float, float] | None = None
    interval: float | None = None
    """Of the contours; 0 for none. By default a structure or a thickness has them, at a round interval."""
    faults: bool = True
    closures: bool = False
    wells: bool = True
    points: bool = False


@dataclass(frozen=True, eq=False)
class Map:
    title: str
    quantity: str
    """With its unit, as a colour bar is titled."""
    values: Floats
    """`(inline, crossline)`, NaN where absent. A blend has a third axis of three frequencies."""
    surface: Surface
    """The one that it lies on, in samples."""
    name: str = ""
    """Of that surface."""
    measure: str = ""
    in_depth: bool = False
    contoured: bool = False
    stale: str = ""
    """Why it is out of date, if it is."""


@dataclass(frozen=True)
class MapSheet:
    """What the interpretation is drawn on."""

    axes: Axes
    made: Map
    style: MapStyle
    notes: list[str] = field(default_factory=list)
    """For the caption."""

    def name(self, name: str, place: Any, colour: str) -> None:
        look: dict[str, Any] = {"color": colour, "fontsize": 8, "path_effects": page.HALO}
        self.axes.annotate(page.plain(name), (place[0], place[1]), (4, 4), textcoords="offset points", **look)


def map_figure(geometry: Geometry, draw: Callable[[MapSheet], None], made: Map, style: MapStyle) -> Figure:
    figure = page.new_figure()
    axes, notes = figure.add_subplot(), [crs_name(geometry.crs)] if geometry.crs else []
    _colour(axes, made, geometry, style, style.colours or _USUAL_COLOURS.get(made.measure, "cividis"))
    _frame(axes, geometry, style.title or made.title)
    if made.values.ndim > 2:
        notes.append(made.quantity)
    elif style.interval or (style.interval is None and made.contoured):
        notes.append(f"Contour interval {_contour(axes, made, geometry, style.interval):g}")
    draw(MapSheet(axes, made, style, notes))
    axes.set_xlabel("\n".join([axes.get_xlabel(), page.plain(". ".join(notes + ["Stale"] * bool(made.stale)))]))
    return figure


def _colour(axes: Axes, made: Map, geometry: Geometry, style: MapStyle, colours: str) -> None:
    if colours not in colormaps:
        raise SeiscoreError(f"There are no colours called {colours!r}. Give a matplotlib name, such as viridis.")
    low, high = style.limits or np.nanpercentile(made.values, [0.5, 99.5])
    if style.limits and not low < high:
        raise SeiscoreError("The range of the colours must rise. Give its lower end first.")
    if colours == _USUAL_COLOURS["curvature"] and not style.limits:
        low, high = np.array([-1, 1]) * np.nanpercentile(np.abs(made.values), 97)
    to_world = Affine2D.from_values(*geometry.crossline_vector, *geometry.inline_vector, *geometry.origin)
    values = rgb_blend(made.values) if made.values.ndim > 2 else made.values
    image = axes.imshow(values, colours, clim=(low, high), origin="lower", transform=to_world + axes.transData)
    if made.values.ndim == 2:
        bar = axes.figure.colorbar(image, label=page.plain(made.quantity), shrink=0.85, pad=0.02)
        bar.ax.yaxis.set_inverted(made.quantity.startswith(("Time (", "Depth (")))


def _contour(axes: Axes, made: Map, geometry: Geometry, interval: float | None) -> float:
    """Broken at faults. Returns the interval."""
    whole = np.isfinite(made.values)
    whole[1:] &= ~tears(made.surface, 0)
    whole[:, 1:] &= ~tears(made.surface, 1)
    step = -(-max(whole.shape) // _CONTOURED_NODES)
    total, fold = (ndimage.gaussian_filter(np.where(whole, part, 0.0), step) for part in (made.values, 1.0))
    values = np.where(ndimage.minimum_filter(whole, step), total / (fold + 1e-12), np.nan)[::step, ::step]
    low, high = np.nanmin(made.values), np.nanmax(made.values)
    usual = MaxNLocator(14, steps=[1, 2, 2.5, 5, 10]).tick_values(*np.nanpercentile(made.values, [1, 99]))
    interval = interval or float(f"{usual[1] - usual[0]:.3g}")
    if not 0 < interval < np.inf or (high - low) / interval > _MOST_CONTOURS:
        raise SeiscoreError(f"An interval of {interval:g} does not suit a range of {high - low:.4g}. Give a larger.")
    levels = interval * np.arange(np.ceil(low / interval), high / interval)
    if len(levels) and min(values.shape) > 1 and np.isfinite(values).any():
        x, y = geometry.to_world(*np.indices(whole.shape)[:, ::step, ::step])
        lines = axes.contour(x, y, values, levels, colors="#222222", linewidths=0.45, negative_linestyles="solid")
        for label in axes.clabel(
            lines, levels[np.rint(levels / interval) % 2 == 0], fmt="%g", fontsize=7, inline=False
        ):
            label.set_path_effects(list(page.HALO))
    return interval


def _frame(axes: Axes, geometry: Geometry, title: str) -> None:
    corners, unit = (
        geometry.corners[:, 2:],
        f" ({named})" if (named := geometry.xy_unit or geometry.xy_angle) else ", nominal",
    )
    margin = 0.03 * np.ptp(corners, axis=0).max()
    (left, bottom), (right, top) = corners.min(axis=0) - margin, corners.max(axis=0) + margin
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", ylabel=f"Y{unit}", title=page.plain(title))
    axes.set(xlabel=f"X{unit}", autoscale_on=False)
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.tick_params(labelsize=8)
    axes.locator_params(nbins=5)
    if geometry.xy_unit:
        page.scale_bar(axes, 1, geometry.xy_unit)
        arrow = {"facecolor": "k", "edgecolor": "w", "width": 3, "headwidth": 10, "linewidth": 0.6}
        axes.annotate(
            "N", (0.96, 0.97), (0, -38), "axes fraction", "offset points", arrow, ha="center", path_effects=page.HALO
        )
