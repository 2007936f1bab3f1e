"""One picture of an interpreted project, drawn without a display."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from seiscore.io.fonts import AnyScriptFigure
from seiscore.runtime.files import written_aside
from seiscore.survey.arrays import Floats
from seiscore.survey.geometry import Axis
from seiscore.workflow.survey import Survey

_FAULT, _UNCONFORMITY, _GAP = "#e8352e", "#ffc21a", "#cfe0ee"
_ISOCHRONS = 14


def save_overview(opened: Survey, path: Path) -> None:
    """A central inline with its faults and unconformities, its RGT, its Wheeler section, and a time slice."""
    volumes, geometry = opened.volumes, opened.geometry
    inline, level = geometry.shape[0] // 2, 2 * geometry.shape[2] // 3
    figure = AnyScriptFigure(figsize=(14, 9 if not geometry.is_line else 12), layout="constrained")
    figure.suptitle(opened.manifest.source.name, parse_math=False)
    panels = np.ravel(figure.subplots(3, 1) if geometry.is_line else figure.subplots(2, 2))
    place = "The line" if geometry.is_line else f"Inline {geometry.inlines.value(inline):.10g}"
    seismic = volumes.source_of("wheeler")
    depth_label, limits = f"Z ({geometry.z_unit})", volumes.info(seismic).range

    def show(panel: Axes, values: Floats, down: Axis, title: str, label: str) -> None:
        panel.imshow(values, "gray", clim=limits, aspect="auto", extent=_extent(geometry.crosslines, down))
        panel.set(title=title, xlabel="Crossline", ylabel=label, facecolor=_GAP, autoscale_on=False)

    def mark_faults(panel: Axes, labels: Floats, down: Axis) -> None:
        rows, columns = np.nonzero(labels)
        panel.plot(geometry.crosslines.value(columns), down.value(rows), ".", color=_FAULT, markersize=2)

    section, rgt = volumes.slice(seismic, 0, inline).T, volumes.slice("rgt", 0, inline).T
    show(panels[0], section, geometry.z, f"{place}: faults and unconformities", depth_label)
    mark_faults(panels[0], volumes.slice("faults", 0, inline).T, geometry.z)
    for unconformity in opened.boundaries.all():
        across, depth = geometry.crosslines.values, geometry.z.value(unconformity.depth[inline])
        panels[0].plot(across, depth, "--", color=_UNCONFORMITY, linewidth=0.8)
        panels[0].plot(across, np.where(unconformity.conformable[inline], np.nan, depth), color=_UNCONFORMITY)
    show(panels[1], section, geometry.z, f"{place}: relative geologic time", depth_label)
    panels[1].imshow(rgt, "turbo", alpha=0.4, aspect="auto", extent=_extent(geometry.crosslines, geometry.z))
    if min(rgt.shape) > 1 and np.isfinite(rgt).any():
        panels[1].contour(geometry.crosslines.values, geometry.z.values, rgt, _ISOCHRONS, colors="k", linewidths=0.6)
    show(panels[2], volumes.slice("wheeler", 0, inline).T, volumes.ages(), f"{place}: Wheeler section", "Age")
    if not geometry.is_line:
        title = f"Slice at {geometry.z.value(level):.6g} {geometry.z_unit}"
        show(panels[3], volumes.slice(seismic, 2, level), geometry.inlines, title, "Inline")
        mark_faults(panels[3], volumes.slice("faults", 2, level), geometry.inlines)
        panels[3].invert_yaxis()
    with written_aside(path) as file:
        figure.savefig(file, format="png", dpi=110)


def _extent(across: Axis, down: Axis) -> tuple[float, float, float, float]:
    half, half_down = across.step / 2, down.step / 2
    return across.first - half, across.last + half, down.last + half_down, down.first - half_down
