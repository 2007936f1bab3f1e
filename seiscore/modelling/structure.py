"""Folds and faults. Each is undone in closed form, so a sample's place before deformation is known exactly."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seiscore.survey.arrays import Floats, Mask, Shape

_WAVES = 6
_GROWTH = 0.6
"""The share of a fold's relief that has died out by the top of the survey."""
_FAULT_BEND = 1.5
"""How many traces a fault wanders to either side of its strike."""


class Places(NamedTuple):
    """Fractional indices, in arrays that broadcast together."""

    inline: Floats
    crossline: Floats
    depth: Floats

    def ahead(self, origin: tuple[float, float], azimuth: float) -> tuple[Floats, Floats]:
        """Traces from `origin` towards `azimuth`, and at right angles to that."""
        north, east = direction(azimuth)
        inline, crossline = self.inline - origin[0], self.crossline - origin[1]
        return north * inline + east * crossline, east * inline - north * crossline


def direction(azimuth: float) -> tuple[float, float]:
    """The unit (inline, crossline) vector of an azimuth: 0° is towards higher inlines, 90° higher crosslines."""
    return float(np.cos(np.radians(azimuth))), float(np.sin(np.radians(azimuth)))


@dataclass(frozen=True, eq=False)
class Swell:
    """A smooth random map of unit variance: a few plane waves."""

    wavenumbers: Floats
    phases: Floats

    @classmethod
    def draw(cls, random: np.random.Generator, wavelength: float) -> Swell:
        azimuths = np.pi * (np.arange(_WAVES) + random.random(_WAVES)) / _WAVES
        lengths = wavelength * random.uniform(0.6, 1.8, _WAVES)
        wavenumbers = 2 * np.pi * np.column_stack([np.cos(azimuths), np.sin(azimuths)]) / lengths[:, None]
        return cls(wavenumbers.astype(np.float32), random.uniform(0, 2 * np.pi, _WAVES).astype(np.float32))

    def at(self, places: Places) -> Floats:
        waves = zip(self.wavenumbers, self.phases, strict=True)
        total = sum(np.sin(k[0] * places.inline + k[1] * places.crossline + phase) for k, phase in waves)
        return np.asarray(total) * (2 / _WAVES) ** 0.5


def unfolded_depth(places: Places, swell: Swell, relief: float, samples: int) -> Floats:
    """Depth before a growth fold whose relief has a standard deviation of `relief` samples at the survey's base."""
    fold = relief * swell.at(places)
    return (places.depth - (1 - _GROWTH) * fold) / (1 + _GROWTH * fold / samples)


@dataclass(frozen=True)
class FaultPlan:
    """A fault to model. Both walls move along its dip, each by half the throw."""

    centre: tuple[float, float] = (0.5, 0.5)
    """Where it is at mid-depth, as shares of the inline and crossline ranges."""
    dip_azimuth: float = 90.0
    """Towards the hanging wall: 0° is higher inlines, 90° higher crosslines."""
    dip: float = 70.0
    """Degrees from the horizontal, with a trace as wide as a sample is high."""
    throw: float = 6.0
    """Samples at the centre; negative for a reverse fault."""
    length: float = np.inf
    """Traces from tip to tip."""
    height: float = np.inf
    """Samples from tip to tip."""
    bent: bool = True
    """Whether it wanders along strike and flattens with depth, or is a plane."""


class Slip(NamedTuple):
    """One fault, seen from some places."""

    before: Places
    crossed: Mask
    """Whether it passes between each sample and the next one down."""
    on_fault: Mask
    throw: Floats


def undo_fault(places: Places, plan: FaultPlan, shape: Shape) -> Slip:
    """Where `places` were before the fault slipped."""
    origin = plan.centre[0] * (shape[0] - 1), plan.centre[1] * (shape[1] - 1)
    across, along = places.ahead(origin, plan.dip_azimuth)
    below = places.depth - (shape[2] - 1) / 2
    lean = float(1 / np.tan(np.radians(plan.dip)))

    def heave(depth: Floats) -> Floats:
        return lean * depth * (1 + 0.15 * plan.bent * depth / shape[2])

    distance = across - heave(below) - plan.bent * _FAULT_BEND * np.sin(along / 22)
    throw = plan.throw * np.maximum(1 - (2 * along / plan.length) ** 2 - (2 * below / plan.height) ** 2, 0)
    hanging_wall = distance > 0
    drop = np.where(hanging_wall, throw, -throw) / 2
    if np.isfinite(plan.length):
        drop = drop / (1 + (3 * distance / plan.length) ** 2)
    moved = heave(below) - heave(below - drop)
    north, east = direction(plan.dip_azimuth)
    before = Places(places.inline - north * moved, places.crossline - east * moved, places.depth - drop)
    reach = max(abs(north), abs(east)) / 2
    slipped = np.abs(throw) >= 0.5
    return Slip(
        before, np.diff(hanging_wall) & slipped[..., 1:], (distance > -reach) & (distance <= reach) & slipped, throw
    )


def draw_faults(random: np.random.Generator, count: int, shape: Shape) -> list[FaultPlan]:
    """Faults spread across the longer side of the survey. Every third one is reverse."""
    plans = []
    long_axis = int(shape[1] >= shape[0])
    spread = 0.0 if min(shape[:2]) == 1 else 30.0
    side = random.choice([0.0, 180.0])
    for index in range(count):
        place = (index + 0.5 + random.uniform(-0.1, 0.1)) / count
        reverse = index % 3 == 2
        plans.append(
            FaultPlan(
                centre=(0.5, place) if long_axis else (place, 0.5),
                dip_azimuth=float(90.0 * long_axis + side + 180.0 * (index % 2) + random.uniform(-spread, spread)),
                dip=random.uniform(68, 80),
                throw=random.uniform(4, 9) * (-1 if reverse else 1),
                length=random.uniform(1.3, 2.2) * max(shape[:2]),
                height=random.uniform(1.6, 2.6) * shape[2],
            )
        )
    return plans
