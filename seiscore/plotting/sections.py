"""A vertical section with its interpretation, by depth or by age."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from seiscore.chronology.meshing import tears
from seiscore.chronology.wheeler import values_at, wheeler_volume
from seiscore.plotting import page
from seiscore.project.manifest import VolumeInfo
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Integers, Sliceable, Surface
from seiscore.survey.geometry import Axis, Geometry

Traces = tuple[Integers, Integers]

_GAP = "#cfe0ee"


@dataclass(frozen=True)
class SectionStyle:
    title: str = ""
    volume: str = ""
    overlay: str = ""
    """Another volume, laid over the first."""
    wheeler: bool = False
    faults: bool = True
    unconformities: bool = True
    wells: bool = True
    points: bool = False


class VolumeSource(Protocol):
    def info(self, name: str) -> VolumeInfo: ...
    def on_survey(self, name: str) -> Sliceable: ...
    def key(self, name: str) -> Sequence[tuple[str, str]] | None: ...
    def interpreted(self) -> str: ...
    def ages(self) -> Axis: ...


@dataclass
class SectionSheet:
    """What the interpretation is drawn on."""

    axes: Axes
    traces: Traces
    across: Axis
    shown: Callable[[Floats], Floats]
    """From a depth in samples on each trace to the vertical axis."""
    style: SectionStyle
    surfaces: int = 0

    def surface(self, name: str, depth: Surface, colour: str = "") -> None:
        colour = colour or page.SURFACE_COLOURS[self.surfaces % len(page.SURFACE_COLOURS)]
        along, x = depth[self.traces], self.across.values
        y, known = self.shown(along), np.flatnonzero(np.isfinite(along))
        self.axes.plot(x, np.where(np.r_[False, tears(along[None], 1)[0]], np.nan, y), color=colour, linewidth=1.1)
        if len(known):
            at = known[int(len(known) * (0.03 + 0.382 * self.surfaces % 0.8))]
            box = {"facecolor": "w", "edgecolor": colour, "boxstyle": "round,pad=0.2", "alpha": 0.85}
            self.axes.annotate(
                page.plain(name), (x[at], y[at]), (0, 4), textcoords="offset points", fontsize=7, bbox=box
            )
        self.surfaces += 1

    def path(self, places: Floats, marks: Sequence[tuple[str, Any]]) -> None:
        """With named marks down it, where there is room for them."""
        self.axes.plot(*places.T, "k", linewidth=1.2, path_effects=page.HALO)
        last = -np.inf
        for name, (x, y) in marks:
            if y - last > np.ptp(self.axes.get_ylim()) / 40:
                self.axes.plot(x, y, "k_")
                self.axes.annotate(
                    page.plain(name), (x, y), (5, -6), textcoords="offset points", fontsize=7, path_effects=page.HALO
                )
                last = y


def section_traces(geometry: Geometry, inline: float | None, crossline: float | None) -> tuple[Traces, str]:
    """Those of the line with this number, or of the middle inline, and its name."""
    if inline is not None and crossline is not None:
        raise SeiscoreError("A section is an inline or a crossline. Give only one.")
    axis, number = (0, inline) if crossline is None else (1, crossline)
    lines, word = geometry.axes[axis], ("Inline", "Crossline")[axis]
    if number is not None and not lines.first <= number <= lines.last:
        raise SeiscoreError(f"There is no {word.lower()} {number:g}. Give one from {lines.first:g} to {lines.last:g}.")
    index, along = (
        lines.count // 2 if number is None else round(float(lines.index(number))),
        np.arange(geometry.shape[1 - axis]),
    )
    fixed = np.full_like(along, index)
    name = "The line" if geometry.is_line else f"{word} {lines.value(index):.10g}"
    return ((along, fixed) if axis else (fixed, along)), name


def section_figure(
    geometry: Geometry,
    volumes: VolumeSource,
    draw: Callable[[SectionSheet], None],
    traces: Traces,
    name: str,
    style: SectionStyle,
) -> Figure:
    figure = page.new_figure()
    axes, (across, across_title) = figure.add_subplot(facecolor=_GAP), _along(geometry, traces)
    rgt = volumes.on_survey("rgt")[traces] if style.wheeler else None
    down = geometry.z if rgt is None else volumes.ages()
    extent = (*across.value([-0.5, across.count - 0.5]), *down.value([down.count - 0.5, -0.5]))

    def read(volume: str) -> Floats:
        values = np.asarray(volumes.on_survey(volume)[traces], np.float32)
        if rgt is not None:
            values = wheeler_volume(values, rgt, down, interpolation=volumes.info(volume).interpolation)[0]
        return values.T

    def shown(depth: Floats) -> Floats:
        """From each trace's samples to the vertical axis."""
        return geometry.z.value(depth) if rgt is None else values_at(rgt, depth[:, None], "linear")[:, 0]

    first = volumes.info(style.volume or volumes.interpreted())
    image = axes.imshow(read(first.name), "gray_r", clim=first.range, aspect="auto", extent=extent)
    title = first.title
    if key := style.overlay and volumes.key(style.overlay):
        _draw_labels(axes, key, read(style.overlay), extent)
    elif style.overlay:
        title, limits = volumes.info(style.overlay).title, volumes.info(style.overlay).range
        image = axes.imshow(read(style.overlay), "turbo", alpha=0.45, clim=limits, aspect="auto", extent=extent)
    figure.colorbar(image, label=page.plain(title), shrink=0.6, pad=0.015, aspect=30)
    axes.set(
        autoscale_on=False,
        xlabel=across_title,
        ylabel="Age (RGT)" if style.wheeler else f"{geometry.domain.capitalize()} ({geometry.z_unit})",
    )
    axes.set_title(page.plain(style.title or name + ": Wheeler section" * style.wheeler))
    draw(SectionSheet(axes, traces, across, shown, style))
    spacing = np.hypot(*np.diff(geometry.to_world(*traces))).sum() / max(across.count - 1, 1)
    page.scale_bar(axes, float(spacing / across.step), geometry.xy_unit)
    return figure


def _along(geometry: Geometry, traces: Traces) -> tuple[Axis, str]:
    for axis, title in ((1, "Trace" if geometry.is_line else "Crossline"), (0, "Inline")):
        if not np.ptp(traces[1 - axis]) and np.array_equal(traces[axis], np.arange(geometry.shape[axis])):
            return geometry.axes[axis], title
    return Axis(0, 1, len(traces[0])), "Traces along the line"


def _draw_labels(axes: Axes, parts: Sequence[tuple[str, str]], labels: Floats, extent: tuple[float, ...]) -> None:
    colours, limits = ListedColormap([colour for _, colour in parts]), (0.5, len(parts) + 0.5)
    shown = np.where(labels > 0, labels, np.nan)
    axes.imshow(shown, colours, alpha=0.45, clim=limits, aspect="auto", extent=extent, interpolation="nearest")  # type: ignore[arg-type]
    key = dict.fromkeys((page.plain(name), colour) for name, colour in parts if name)
    axes.legend(
        [Patch(color=colour, alpha=0.7) for _, colour in key], [text for text, _ in key], loc="lower left", fontsize=8
    )
