"""Thousands of faults as one body, within a budget of triangles."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from seiscore.faults.meshing import fault_mesh
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Integers
from seiscore.survey.surfaces import Fault, Mesh
from seiscore_app.window.scene.shapes import Patch
from seiscore_app.window.state.colours import Bytes

Colouring = Callable[[Integers, dict[str, Floats]], Bytes]
"""From each vertex's fault number, and its sample, likelihood and throw, to its colour."""

_STEPS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 24, 32, 48, 64, 128, 256, 1024)
_VALUES = ("likelihood", "throw")
_FEWEST_CELLS = 4
"""A fault that would have fewer cells than this is drawn as one."""


class FaultMesher:
    """Keeps each fault's meshes, so that selecting or recolouring need only join them again."""

    def __init__(self) -> None:
        self._meshes: WeakKeyDictionary[Fault, dict[int, Mesh]] = WeakKeyDictionary()

    def patch(
        self, faults: Sequence[Fault], nodes: Sequence[int], budget: int, colouring: Colouring
    ) -> tuple[Patch, Integers]:
        """All of `faults`, which have so many `nodes`, and the number of the fault that each triangle is of."""
        step = _step_within(faults, np.array(nodes), budget)
        meshes = [self._mesh(fault, count, step) for fault, count in zip(progress.counted(faults), nodes, strict=True)]
        counts, numbers = np.array([len(mesh.vertices) for mesh in meshes]), np.arange(len(meshes))
        owners = np.repeat(numbers, [len(mesh.triangles) for mesh in meshes])
        triangles = np.concatenate([mesh.triangles for mesh in meshes]) + (np.cumsum(counts) - counts)[owners, None]
        values = {name: np.concatenate([_values(mesh, name) for mesh in meshes]) for name in _VALUES}
        vertices = np.concatenate([mesh.vertices for mesh in meshes])
        colours = colouring(np.repeat(numbers, counts), values | {"sample": vertices[:, 2]})
        return Patch(vertices, triangles, colours=colours), owners

    def _mesh(self, fault: Fault, nodes: int, step: int) -> Mesh:
        made = self._meshes.setdefault(fault, {})
        if step not in made:
            small = nodes < _FEWEST_CELLS * step**2 and len(fault.inline) > 1
            made[step] = _one_cell(fault) if small else fault_mesh(fault, step=step)
        return made[step]


def _step_within(faults: Sequence[Fault], nodes: Integers, budget: int) -> int:
    shapes = np.array([fault.inline.shape for fault in faults])
    for step in _STEPS:
        cells = np.maximum(np.ceil(shapes / step), 3).prod(axis=1) * nodes / shapes.prod(axis=1)
        if 2 * np.where(nodes < _FEWEST_CELLS * step**2, 1, cells).sum() <= budget:
            return step
    return _STEPS[-1]


def _one_cell(fault: Fault) -> Mesh:
    """Two triangles between the nodes that lie furthest towards the four corners."""
    columns, rows = np.nonzero(fault.present)
    along, down = columns / fault.inline.shape[0], rows / fault.inline.shape[1]
    furthest = [np.argmax(reach) for reach in (-along - down, along - down, along + down, down - along)]
    at = columns[furthest], rows[furthest]
    vertices = np.column_stack([fault.inline[at], fault.crossline[at], fault.top + at[1]])
    values = {name: grid[at] for name in _VALUES if (grid := getattr(fault, name)) is not None}
    return Mesh(vertices, np.array([(0, 1, 2), (0, 2, 3)]), values)


def _values(mesh: Mesh, name: str) -> Floats:
    return mesh.values[name] if name in mesh.values else np.full(len(mesh.vertices), np.nan, np.float32)
