"""What the formats write from, and what they read into."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from seiscore.chronology.meshing import surface_mesh
from seiscore.faults.meshing import fault_mesh, fault_sticks
from seiscore.io.convention import ZConvention
from seiscore.io.surfaces.statement import Content, Statement
from seiscore.survey.arrays import Floats, Integers, Points, Surface
from seiscore.survey.geometry import Geometry
from seiscore.survey.surfaces import Fault, Mesh

_FAULT_MESH_STEP = 2


@dataclass(frozen=True)
class FileCoordinates:
    """From a survey's indices to the coordinates of a file."""

    geometry: Geometry
    convention: ZConvention

    @property
    def z_unit(self) -> str:
        return self.convention.unit or self.geometry.z_unit

    @property
    def z_factor(self) -> float:
        return self.convention.factor(self.geometry)

    @property
    def z_decimals(self) -> int:
        return 6 if self.z_unit == "s" else 4

    @property
    def xy_decimals(self) -> int:
        """Degrees need more than metres."""
        return 3 if min(self.geometry.bin_size) > 0.5 else 9

    def statement(self, content: Content, name: str = "") -> Statement:
        if content == "map":
            return Statement(content, name=name)
        return Statement(content, self.z_unit, "up" if self.convention.negative_down else "down", name)

    def xyz_template(self, separator: str = " ") -> str:
        """For `write_rows`."""
        return separator.join(f"%.{places}f" for places in (self.xy_decimals, self.xy_decimals, self.z_decimals))

    def z(self, samples: Floats) -> Floats:
        return self.geometry.z.value(samples) * self.z_factor

    def world(self, points: Points) -> Floats:
        """Rows of X, Y and Z."""
        return self.geometry.points_to_world(points) * (1, 1, self.z_factor)

    def rows(self, points: Points) -> Floats:
        """Rows of the nearest inline and crossline number, X, Y and Z."""
        return np.column_stack([np.rint(self.geometry.points_to_lines(points)[:, :2]), self.world(points)])


@dataclass(frozen=True, eq=False)
class Horizon:
    """A surface to write, with maps that go along where the format has room for them."""

    name: str
    depth: Surface
    values: Mapping[str, Floats] = field(default_factory=dict)
    content: Content = "horizon"

    @property
    def points(self) -> Points:
        present = np.isfinite(self.depth)
        return np.column_stack([*np.nonzero(present), self.depth[present]])


@dataclass(frozen=True, eq=False)
class Part:
    """One of the meshes in a file, in that file's coordinates."""

    name: str
    content: Content
    mesh: Mesh


def horizon_meshes(horizons: Sequence[Horizon], coordinates: FileCoordinates) -> Iterator[Part]:
    """Every trace of a horizon is a vertex, even one that is in no triangle."""
    for horizon in horizons:
        mesh, alone = surface_mesh(horizon.depth, values=horizon.values), np.isfinite(horizon.depth)
        alone[tuple(mesh.vertices[:, :2].astype(int).T)] = False
        vertices = np.concatenate([mesh.vertices, np.column_stack([*np.nonzero(alone), horizon.depth[alone]])])
        values = {name: np.r_[mesh.values[name], np.asarray(grid)[alone]] for name, grid in horizon.values.items()}
        yield Part(horizon.name, horizon.content, Mesh(coordinates.world(vertices), mesh.triangles, values))


def fault_meshes(faults: Mapping[str, Fault], coordinates: FileCoordinates) -> Iterator[Part]:
    """Throw is in the file's unit, positive if normal."""
    for name, fault in faults.items():
        mesh = fault_mesh(fault, step=_FAULT_MESH_STEP)
        values = dict(mesh.values)
        if "throw" in values:
            values = {"throw": values.pop("throw") * coordinates.geometry.z.step * abs(coordinates.z_factor), **values}
        yield Part(name, "faults", Mesh(coordinates.world(mesh.vertices), mesh.triangles, values))


def numbered_sticks(fault: Fault, coordinates: FileCoordinates) -> Floats:
    """Rows as `FileCoordinates.rows` gives them, then the stick's index along strike and the point's index on it."""
    sticks = [stick for stick in fault_sticks(fault) if len(stick) > 1]
    if len(sticks) == 1 and not coordinates.geometry.is_line:
        # One stick does not settle a strike, so this is a ribbon one trace wide, as its mesh is.
        i, j = fault.facing[fault.present.sum(axis=1).argmax()]
        sticks = [sticks[0] + side * np.array([j, -i, 0]) for side in (-0.5, 0.5)]
    rows = [np.column_stack([coordinates.rows(s), np.full(len(s), k), np.arange(len(s))]) for k, s in enumerate(sticks)]
    return np.concatenate([np.empty((0, 7)), *rows])


@dataclass(frozen=True, eq=False)
class Picks:
    """One horizon or fault as a file gives it, in the file's own units."""

    name: str
    z: Floats
    """NaN where absent."""
    source_lines: Integers
    """The index of each point's line in the file."""
    xy: Floats | None = None
    numbers: Floats | None = None
    """Rows of inline and crossline number."""
    stick: Integers | None = None
    triangles: Integers | None = None
    grid_shape: tuple[int, int] | None = None
    """Set where the points are the nodes of an even grid, in C order."""
    kind: Content | None = "horizon"
    """None where only its structure can tell."""
    z_sign: str | None = None
    z_unit: str | None = None
    depth_unit: str | None = None
    """The unit of Z if Z is a depth, which the file does not say."""
    labels: NDArray[np.str_] | None = None
    """A word after the numbers of each point, which among sticks is the fault's name."""


def grid_picks(name: str, z: Floats, origin: Floats, vectors: Floats, line: int) -> Picks:
    """The nodes of the map `z`, whose node `(a, b)` lies at `origin + (a, b) @ vectors`."""
    xy = origin + np.indices(z.shape).reshape(2, -1).T @ vectors
    return Picks(name, z.ravel(), np.full(z.size, line), xy, grid_shape=(z.shape[0], z.shape[1]))


def groups(names: Sequence[str]) -> dict[str, Integers]:
    """The rows of each name, in order of first appearance."""
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        rows.setdefault(name, []).append(row)
    return {name: np.array(found) for name, found in rows.items()}
