"""The throw of each surface along a fault, over their juxtaposition on its plane."""

from __future__ import annotations

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from seiscore.mapping.cutoffs import Cutoffs
from seiscore.plotting import page
from seiscore.survey.arrays import Floats
from seiscore.survey.geometry import Geometry
from seiscore.survey.surfaces import Fault


def fault_figure(geometry: Geometry, name: str, fault: Fault, along: Floats, found: dict[str, Cutoffs]) -> Figure:
    figure, z, marker = page.new_figure(), geometry.z, "o" if geometry.is_line else ""
    throws, plane = figure.subplots(2, 1, sharex=True, height_ratios=(1, 2))
    depths = z.value(fault.nodes[..., 2])
    plane.fill_between(along, np.fmin.reduce(depths, 1), np.fmax.reduce(depths, 1), color="#ececec")
    for (_, cut), colour in zip(found.items(), cycle(page.SURFACE_COLOURS)):
        foot, hanging = z.value(cut.footwall[:, 2]), z.value(cut.hanging_wall[:, 2])
        throws.plot(along, cut.throw * z.step, color=colour, marker=marker)
        plane.plot(along, foot, "-", along, hanging, "--", color=colour, marker=marker)
        plane.fill_between(along, foot, hanging, color=colour, alpha=0.25, linewidth=0)
    throws.legend(throws.lines, list(map(page.plain, found)), fontsize=8, ncols=3)
    throws.set(title=page.plain(name), ylabel=f"Throw ({geometry.z_unit})")
    throws.grid(alpha=0.3)
    plane.set(
        xlabel=f"Along strike ({geometry.xy_unit or 'traces'})",
        ylabel=f"{geometry.domain.capitalize()} ({geometry.z_unit})",
    )
    plane.set_title("Solid: in the footwall. Dashed: in the hanging wall. Grey: the fault", fontsize=8)
    plane.invert_yaxis()
    return figure
