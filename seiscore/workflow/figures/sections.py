"""A vertical section with its interpretation, by depth or by age."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from seiscore.chronology.meshing import tears
from seiscore.chronology.wheeler import values_at, wheeler_volume
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Integers
from seiscore.survey.geometry import Axis, Geometry
from seiscore.survey.wells import SECTION_REACH
from seiscore.workflow import inputs
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.edits import user_surfaces
from seiscore.workflow.figures import page
from seiscore.workflow.study import ages

Traces = tuple[Integers, Integers]

_GAP, _UNCONFORMITY = "#cfe0ee", "#e0189c"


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


def section_figure(catalogue: Catalogue, traces: Traces, name: str, style: SectionStyle) -> Figure:
    geometry, figure = catalogue.store.geometry, page.new_figure()
    axes, (across, across_title) = figure.add_subplot(facecolor=_GAP), _along(geometry, traces)
    rgt = catalogue.volume("rgt")[traces] if style.wheeler else None
    down = geometry.z if rgt is None else catalogue.ages()
    extent = (*across.value([-0.5, across.count - 0.5]), *down.value([down.count - 0.5, -0.5]))

    def read(volume: str) -> Floats:
        values = np.asarray(catalogue.on_survey(volume)[traces], np.float32)
        if rgt is not None:
            values = wheeler_volume(values, rgt, down, interpolation=catalogue.item(volume).interpolation)[0]
        return values.T

    def shown(depth: Floats) -> Floats:
        """From each trace's samples to the vertical axis."""
        return geometry.z.value(depth) if rgt is None else values_at(rgt, depth[:, None], "linear")[:, 0]

    first = catalogue.item(style.volume or inputs.interpreted(catalogue.store))
    image = axes.imshow(read(first.name), "gray_r", clim=first.range, aspect="auto", extent=extent)
    title = first.title
    if style.overlay in ("tracts", "bodies"):
        _draw_labels(axes, catalogue, style.overlay, read(style.overlay), extent)
    elif style.overlay:
        title, limits = catalogue.item(style.overlay).title, catalogue.item(style.overlay).range
        image = axes.imshow(read(style.overlay), "turbo", alpha=0.45, clim=limits, aspect="auto", extent=extent)
    figure.colorbar(image, label=page.plain(title), shrink=0.6, pad=0.015, aspect=30)
    axes.set(autoscale_on=False, xlabel=across_title, ylabel=f"{geometry.domain.capitalize()} ({geometry.z_unit})")
    axes.set_title(page.plain(style.title or name + ": Wheeler section" * style.wheeler))
    _draw_surfaces(axes, catalogue, traces, across, shown, style)
    if rgt is not None:
        _age_axis(axes, catalogue)
    elif style.faults and catalogue.has("faults"):
        _draw_faults(axes, catalogue.volume("faults")[traces], across, down)
    if style.wells:
        _draw_wells(axes, catalogue, traces, across, shown)
    spacing = np.hypot(*np.diff(geometry.to_world(*traces))).sum() / max(across.count - 1, 1)
    page.scale_bar(axes, float(spacing / across.step), geometry.xy_unit)
    return figure


def _along(geometry: Geometry, traces: Traces) -> tuple[Axis, str]:
    for axis, title in ((1, "Trace" if geometry.is_line else "Crossline"), (0, "Inline")):
        if not np.ptp(traces[1 - axis]) and np.array_equal(traces[axis], np.arange(geometry.shape[axis])):
            return geometry.axes[axis], title
    return Axis(0, 1, len(traces[0])), "Traces along the line"


def _draw_labels(axes: Axes, catalogue: Catalogue, name: str, labels: Floats, extent: tuple[float, ...]) -> None:
    parts = [one.tract for one in catalogue.tracts()] if name == "tracts" else catalogue.store.work.bodies
    colours, limits = ListedColormap([part.colour for part in parts]), (0.5, len(parts) + 0.5)
    shown = np.where(labels > 0, labels, np.nan)
    axes.imshow(shown, colours, alpha=0.45, clim=limits, aspect="auto", extent=extent, interpolation="nearest")  # type: ignore[arg-type]
    key = dict.fromkeys((page.plain(part.name), part.colour) for part in parts if part.name)
    axes.legend(
        [Patch(color=colour, alpha=0.7) for _, colour in key], [text for text, _ in key], loc="lower left", fontsize=8
    )


def _draw_surfaces(
    axes: Axes,
    catalogue: Catalogue,
    traces: Traces,
    across: Axis,
    shown: Callable[[Floats], Floats],
    style: SectionStyle,
) -> None:
    own = [horizon for horizon in catalogue.store.work.horizons if horizon.exists]
    lines = [
        (horizon.name, user_surfaces.depth_of(catalogue, horizon)[traces], horizon.colour or colour)
        for horizon, colour in zip(own, cycle(page.SURFACE_COLOURS))
    ]
    for entry in catalogue.unconformities() if style.unconformities and not style.wheeler else ():
        lines.append((entry.name, np.where(entry.conformable[traces], np.nan, entry.depth[traces]), _UNCONFORMITY))
    for number, (name, depth, colour) in enumerate(lines):
        y, known = shown(depth), np.flatnonzero(np.isfinite(depth))
        axes.plot(
            across.values, np.where(np.r_[False, tears(depth[None], 1)[0]], np.nan, y), color=colour, linewidth=1.1
        )
        if len(known):
            at = known[int(len(known) * (0.03 + 0.382 * number % 0.8))]
            box = {"facecolor": "w", "edgecolor": colour, "boxstyle": "round,pad=0.2", "alpha": 0.85}
            axes.annotate(
                page.plain(name), (across.values[at], y[at]), (0, 4), textcoords="offset points", fontsize=7, bbox=box
            )
    for horizon in own if style.points else ():
        for i, j, sample in horizon.points:
            on = (traces[0] == i) & (traces[1] == j)
            axes.plot(across.values, shown(np.where(on, sample, np.nan)), "wo", markeredgecolor="k")


def _draw_faults(axes: Axes, labels: Integers, across: Axis, down: Axis) -> None:
    for label in np.unique(labels[labels > 0]):
        marked = labels == label
        places = np.arange(len(labels)) @ marked / np.where(marked.any(axis=0), marked.sum(axis=0), np.nan)
        # A fault that the section cuts twice, or runs along, has no one place in a row.
        places[np.abs(places - marked.argmax(axis=0)) > 4] = np.nan
        axes.plot(across.value(places), down.values, color=page.FAULT, linewidth=0.9)


def _draw_wells(
    axes: Axes, catalogue: Catalogue, traces: Traces, across: Axis, shown: Callable[[Floats], Floats]
) -> None:
    def place(point: Floats) -> tuple[float, float]:
        away = np.nan_to_num(np.hypot(traces[0] - point[0], traces[1] - point[1]), nan=np.inf)
        near = away.min() <= SECTION_REACH and 0 <= point[2] < catalogue.store.geometry.z.count
        return across.values[away.argmin()], shown(np.full(len(away), point[2] if near else np.nan))[away.argmin()]

    for well in catalogue.wells():
        course = np.array([place(point) for point in well.course[:: len(well.course) // 150 + 1]])
        axes.plot(*course.T, "k", linewidth=1.2, path_effects=page.HALO)
        tops = [(name, place(well.points(md))) for name, md in well.well.tops]
        last = -np.inf
        for name, (x, y) in [*((well.name, xy) for xy in course[np.isfinite(course[:, 1])][:1]), *tops]:
            if y - last > np.ptp(axes.get_ylim()) / 40:
                axes.plot(x, y, "k_")
                axes.annotate(
                    page.plain(name), (x, y), (5, -6), textcoords="offset points", fontsize=7, path_effects=page.HALO
                )
                last = y


def _age_axis(axes: Axes, catalogue: Catalogue) -> None:
    axes.set_ylabel("Age (RGT)")
    if scale := ages.time_scale(catalogue):
        axes.yaxis.set_visible(False)
        axes.secondary_yaxis("left", (scale.to_ma, scale.to_rgt)).set_ylabel("Age (Ma)")
