"""A fault in a few numbers, in the survey's units."""

from __future__ import annotations

from dataclasses import dataclass
from math import nan
from typing import Literal

import numpy as np

from seiscore.faults.meshing import fault_mesh
from seiscore.survey.arrays import Floats, Points
from seiscore.survey.geometry import Geometry
from seiscore.survey.surfaces import Fault
from seiscore.survey.units import APPARENT_METRES

_MESH_STEP = 2
_LARGEST = 98
"""The percentile taken for the largest throw, so that a few wrong nodes do not set it."""


@dataclass(frozen=True)
class FaultSummary:
    """Lengths are in the survey's horizontal unit; depths and throws in its vertical unit. NaN means unknown."""

    area: float
    """NaN on a 2D line, as are the length and the strike."""
    length: float
    top: float
    bottom: float
    strike: float
    """Degrees clockwise from grid north, with the fault dipping to the right."""
    dip: float
    """Degrees from horizontal."""
    apparent: bool
    """Dip and area are not true ones: the survey is a line, has no coordinates, or is in time (taken at 2000 m/s)."""
    largest_throw: float
    """Its size, whatever the sense."""
    sense: Literal["normal", "reverse", ""]
    """Empty until throws are known."""
    likelihood: float
    nodes: int
    centre: tuple[float, float, float]
    """Inline number, crossline number and Z of the node nearest the middle."""
    confidence: float


def summarise(fault: Fault, geometry: Geometry) -> FaultSummary:
    """Measure `fault` on the grid of `geometry`."""
    nodes = fault.nodes[fault.present]
    if geometry.is_line:
        down = np.diff(_isotropic(nodes[[0, -1]], geometry), axis=0)[0]
        area, length, strike, dip = nan, nan, nan, float(np.degrees(np.arctan2(down[2], np.hypot(*down[:2]))))
    else:
        area, length, strike, dip = _extent_and_attitude(fault, geometry)
    throws = np.empty(0) if fault.throw is None else fault.throw[fault.present & np.isfinite(fault.throw)]
    middle = nodes[np.argmin(((nodes - nodes.mean(axis=0)) ** 2).sum(axis=1))]
    inline, crossline, z = geometry.points_to_lines(middle).tolist()
    return FaultSummary(
        area=area,
        length=length,
        top=float(geometry.z.value(nodes[:, 2].min())),
        bottom=float(geometry.z.value(nodes[:, 2].max())),
        strike=strike,
        dip=dip,
        apparent=geometry.is_line or geometry.z_unit == "ms" or not geometry.xy_unit,
        largest_throw=float(np.percentile(np.abs(throws), _LARGEST)) * geometry.z.step if throws.size else nan,
        sense="" if not throws.any() else "normal" if throws.sum() >= 0 else "reverse",
        likelihood=float(fault.likelihood[fault.present].mean()),
        nodes=len(nodes),
        centre=(inline, crossline, z),
        confidence=fault_confidence(fault),
    )


def fault_confidence(fault: Fault) -> float:
    """From 0 to 1: the geometric mean of the evidence on it and of the confidence of its throws. NaN without those."""
    if fault.confidence is None:
        return np.nan
    return float(np.sqrt(fault.likelihood[fault.present].mean() * fault.confidence[fault.present].mean()))


def _isotropic(points: Points, geometry: Geometry) -> Floats:
    """World positions with depth in the horizontal unit; without coordinates, a sample is as long as a bin."""
    if geometry.xy_unit:
        stretch = APPARENT_METRES[geometry.z_unit] / APPARENT_METRES[geometry.xy_unit]
    else:
        stretch = geometry.bin_size[1] / geometry.z.step
    return geometry.points_to_world(points) * (1, 1, stretch)


def _extent_and_attitude(fault: Fault, geometry: Geometry) -> tuple[float, float, float, float]:
    """Area, length, strike and dip."""
    mesh = fault_mesh(fault, step=_MESH_STEP)
    if not len(mesh.triangles):
        return 0.0, 0.0, nan, nan
    world = _isotropic(mesh.vertices, geometry)
    first, second, third = world[mesh.triangles.T]
    normals = np.cross(second - first, third - first)
    east, north, down = normals.sum(axis=0)
    # Depth runs downwards, so the normal with a negative third part is the one that leans down dip.
    strike = np.arctan2(east, north) + (np.pi / 2 if down > 0 else -np.pi / 2)
    dip = np.arctan2(np.hypot(normals[:, 0], normals[:, 1]).sum(), abs(down))
    length = np.ptp(world[:, 0] * np.sin(strike) + world[:, 1] * np.cos(strike))
    area = np.linalg.norm(normals, axis=1).sum() / 2
    return float(area), float(length), float(np.degrees(strike) % 360), float(np.degrees(dip))
