"""Fault systems drawn at random: tectonic sets, growth faults with their splays and relays, and polygonal tiers."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from seiscore.modelling.basin.chances import USUAL, Chances
from seiscore.modelling.basin.fields import draw_azimuth, log_uniform
from seiscore.survey.arrays import Floats, Shape


@dataclass(frozen=True)
class BasinFault:
    """One fault. Lengths are in traces and samples; `dz` is the depth below its centre, and `u` runs along strike."""

    inline: float
    crossline: float
    depth: float
    azimuth: float
    """Radians from the inline axis, towards the hanging wall."""
    lean: float
    """The surface lies `lean dz + listric dz² + bend u² + corrugation sin(u / wavelength)` towards the azimuth."""
    listric: float
    bend: float
    corrugation: float
    wavelength: float
    half_length: float
    half_height: float
    throw: float
    """At the centre, from which it falls to nothing on an elliptical tip line; negative for a reverse fault."""
    taper: float
    """From 0 for a throw that falls linearly at the tips to 1 for one that fades out."""
    reach: float
    """The distance from the fault at which its walls have moved half as far, which gives rollover."""
    hanging_share: float
    """The share of the throw by which the hanging wall drops; the footwall rises by the rest."""
    drag: float
    """The share of the throw that is taken up by bending within `drag_width`."""
    drag_width: float
    damage_width: float
    """How far to each side the beds are broken up or badly imaged, where the throw is large."""
    smear_dip: float
    """Of the false events there, in samples a trace towards the downthrown side."""
    host: int = -1
    """The earlier fault in the list against which it ends."""
    host_side: float = 1.0
    """1 if it lies in the host's hanging wall, -1 in its footwall."""

    def side_of(self, inline: float, crossline: float, depth: float) -> float:
        across = np.cos(self.azimuth) * (inline - self.inline) + np.sin(self.azimuth) * (crossline - self.crossline)
        return 1.0 if across > self.lean * (depth - self.depth) else -1.0


def draw_fault_system(
    random: np.random.Generator, shape: Shape, fold: Floats, chances: Chances = USUAL
) -> list[BasinFault]:
    """Faults, youngest first; none in one basin of ten. A polygonal tier follows the `fold` map."""
    if random.random() < 0.1:
        return []
    scale = shape[1] / 64 * (shape[0] / 64 if shape[0] > 1 else 0.8)
    lean, trend = log_uniform(random, 0.06, 0.8), draw_azimuth(random, shape)
    kind = random.choice(3, p=chances.fault_systems)
    faults: list[BasinFault] = []
    if kind == 1:
        for _ in range(1 + random.poisson(0.3 * scale)):
            _add_growth_fault(random, shape, faults, trend, min(lean, log_uniform(random, 0.1, 0.8)))
    count = 1 + random.poisson(1.6 * scale) if kind == 0 else random.poisson(0.4 * scale)
    for _ in range(count):
        azimuth = trend + random.normal(0, 0.2) + np.pi * (random.random() < 0.35)
        azimuth = draw_azimuth(random, shape) if random.random() < 0.25 else azimuth
        fault = _draw_fault(random, shape, azimuth, lean, size=log_uniform(random, 22, 170))
        faults.append(_abutting(fault, faults) if random.random() < 0.6 else fault)
    if kind == 2:
        _add_polygonal_tier(random, shape, faults, fold)
    return faults


def _draw_fault(random: np.random.Generator, shape: Shape, azimuth: float, lean: float, *, size: float) -> BasinFault:
    throw = min(size * log_uniform(random, 0.035, 0.22), 28)
    lean = min(lean * log_uniform(random, 0.7, 1.4), 1.2)
    half_height = size * random.uniform(0.6, 1.3)
    inline, crossline, depth = (random.uniform(0.02, 0.98, 3) * np.subtract(shape, 1)).tolist()
    return BasinFault(
        inline,
        crossline,
        depth,
        azimuth=azimuth,
        lean=lean,
        listric=random.uniform(-0.1, 0.3) * lean / max(half_height, shape[2] / 2),
        bend=random.normal(0, 0.15) / size,
        corrugation=random.uniform(0, 1.6),
        wavelength=random.uniform(5, 16),
        half_length=size * random.uniform(0.7, 1.4),
        half_height=half_height,
        throw=throw * (-0.7 if random.random() < 0.12 else 1),
        taper=random.random(),
        reach=size * random.uniform(0.4, 1.2),
        hanging_share=random.uniform(0.4, 0.9),
        drag=random.uniform(0, 0.7) * (random.random() < 0.5),
        drag_width=log_uniform(random, 1.2, 6),
        damage_width=log_uniform(random, 0.8, 5) * (random.random() < 0.45),
        smear_dip=random.uniform(0.5, 2.0),
    )


def _abutting(fault: BasinFault, earlier: list[BasinFault]) -> BasinFault:
    """`fault`, ending against the nearest of the `earlier` ones."""
    if not earlier:
        return fault
    apart = [np.hypot(other.inline - fault.inline, other.crossline - fault.crossline) for other in earlier]
    host = int(np.argmin(apart))
    return replace(fault, host=host, host_side=earlier[host].side_of(fault.inline, fault.crossline, fault.depth))


def _add_growth_fault(
    random: np.random.Generator, shape: Shape, faults: list[BasinFault], trend: float, lean: float
) -> None:
    """A large listric fault whose throw grows downwards, perhaps with a relay to a second one, and splays."""
    master = _draw_fault(random, shape, trend + random.normal(0, 0.15), lean, size=250)
    below_tip = random.uniform(0.1, 1.0) * shape[2] * random.choice([1, 3])
    half_height = max(below_tip, random.uniform(200, 400))
    # The centre of slip lies far down dip of the part that the survey sees.
    dz = half_height - below_tip
    listric = random.uniform(0, 0.35) * master.lean / half_height
    heave = master.lean * dz + listric * dz**2
    master = replace(
        master,
        inline=master.inline + heave * np.cos(master.azimuth),
        crossline=master.crossline + heave * np.sin(master.azimuth),
        depth=shape[2] / 2 + dz,
        lean=master.lean + 2 * listric * dz,
        listric=listric,
        half_height=half_height,
        throw=log_uniform(random, 0.07, 0.36) * half_height,
        reach=random.uniform(80, 300),
        drag=random.uniform(0.1, 0.7) * (random.random() < 0.75),
        drag_width=log_uniform(random, 4, 18),
        damage_width=log_uniform(random, 2.5, 13) * (random.random() < 0.85),
    )
    host, down, strike = len(faults), _unit(master.azimuth), _unit(master.azimuth + np.pi / 2)
    centre = np.array([master.inline, master.crossline])
    if shape[0] > 1 and random.random() < 0.25:
        length = random.uniform(70, 130)
        for place in centre + 0.6 * length * strike, centre - 0.6 * length * strike + random.uniform(12, 28) * down:
            faults.append(replace(master, inline=place[0], crossline=place[1], half_length=length, bend=0.0))
        return
    faults.append(master)
    for _ in range(random.poisson(0.9)):
        antithetic, side = random.random() < 0.5, 1.0 if random.random() < 0.75 else -1.0
        azimuth = master.azimuth + random.normal(0, 0.25) + np.pi * antithetic
        splay = _draw_fault(random, shape, azimuth, lean * (1 if antithetic else 0.6), size=log_uniform(random, 30, 90))
        inline, crossline = centre + (side * random.uniform(8, 30) - heave) * down + random.normal(0, 15) * strike
        faults.append(replace(splay, inline=inline, crossline=crossline, host=host, host_side=side))


def _add_polygonal_tier(random: np.random.Generator, shape: Shape, faults: list[BasinFault], fold: Floats) -> None:
    """Small curved faults of every strike, confined to one layer, each ending against a neighbour."""
    spacing, half_height = log_uniform(random, 8, 24), log_uniform(random, 9, 36)
    level, lean = random.uniform(0.25, 0.75) * shape[2], log_uniform(random, 0.08, 0.5)
    first, throw = len(faults), min(half_height * log_uniform(random, 0.12, 0.36), 7)
    drag = random.uniform(0, 0.75)
    count = 1.1 * shape[1] / spacing * (shape[0] / spacing if shape[0] > 1 else 0.8)
    for _ in range(int(count) + 1):
        fault = _draw_fault(random, shape, draw_azimuth(random, shape), lean, size=spacing)
        if any(
            np.hypot(f.inline - fault.inline, f.crossline - fault.crossline) < 0.45 * spacing for f in faults[first:]
        ):
            continue
        fault = replace(
            fault,
            depth=level + float(fold[round(fault.inline), round(fault.crossline)]) + random.normal(0, half_height / 5),
            half_height=half_height * random.uniform(0.8, 1.3),
            bend=random.normal(0, 0.3) / spacing,
            corrugation=random.uniform(0, 0.6),
            throw=throw * random.uniform(0.6, 1.3),
            reach=spacing * random.uniform(0.4, 0.9),
            drag=drag,
            drag_width=random.uniform(0.8, 2),
            damage_width=0.0,
        )
        faults.append(_abutting(fault, faults))


def _unit(azimuth: float) -> Floats:
    return np.array([np.cos(azimuth), np.sin(azimuth)])
