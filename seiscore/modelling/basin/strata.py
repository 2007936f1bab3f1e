"""Beds laid down and eroded under a moving base level, before any folding or faulting.

Each time step has a base level. Sediment fills up to it, and what stands above it is eroded or bypassed. Onlap,
truncation, downlap, toplap and the merging of unconformities all follow from how that level moves.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seiscore.filters.smoothing import gaussian
from seiscore.modelling.basin.chances import USUAL, Chances, happens
from seiscore.modelling.basin.fields import (
    along,
    draw_azimuth,
    log_uniform,
    random_log,
    random_map,
    random_volume,
    smooth_step,
)
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Shape, Volume

OVERSAMPLING = 2
"""Reflectivity is laid down this much finer than the survey's samples."""

_BED = 1.5  # the mean thickness of one time step's bed, in samples
_REFLECTOR_WIDTH = 0.65  # samples: wide enough to be moved between samples without aliasing


@dataclass(frozen=True, eq=False)
class Strata:
    """An undeformed section, on `OVERSAMPLING` times the survey's samples."""

    reflectivity: Volume
    age: Volume
    """In time steps before the youngest bed."""


class _Pile:
    """The top of the sediment after each time step, as a height above the first."""

    def __init__(self, random: np.random.Generator, shape: Shape) -> None:
        self.random, self.shape = random, shape
        self.tops = [np.zeros(shape[:2], np.float32)]
        self.level = self.tops[0]
        """The base level, which lies under the top where sediment is bypassed."""

    def step(self, level: Floats, erosion: float = 1.0) -> None:
        """Fill up to `level`, and take away the share `erosion` of what stands above it."""
        self.level = level.astype(np.float32)
        self.tops.append(np.maximum(self.level, self.tops[-1] + erosion * (self.level - self.tops[-1])))

    def beds(self, thickness: float) -> Iterator[float]:
        return iter(self.random.gamma(6, _BED / 6, max(int(thickness / _BED), 1)).tolist())

    def aggrade(self, thickness: float) -> None:
        """Conformable beds that thicken and thin gently. They onlap whatever stands above the base level."""
        swell = random_map(self.random, self.shape, log_uniform(self.random, 40, 250))
        rate = np.exp(self.random.uniform(0, 0.25) * swell)
        for bed in self.beds(thickness):
            self.step(self.level + bed * rate, erosion=0.0)

    def tilt(self, erosion: float | None = None) -> None:
        """Uplift part of the basin. The share `erosion` of the high is planed off, and later beds onlap the rest.

        Unless it is given, that share is nearly always all or nothing.
        """
        random = self.random
        reach = log_uniform(random, 25, 250)
        if random.random() < 0.6:
            ramp = along(self.shape, draw_azimuth(random, self.shape)) + random.uniform(-0.4, 0.4) * self.shape[1]
            uplift = smooth_step(ramp / (3 * reach)) * 2
        else:
            uplift = np.maximum(random_map(random, self.shape, reach) + random.uniform(-0.3, 0.8), 0) ** 1.5
        uplift = uplift * min(log_uniform(random, 0.04, 0.35) * reach, 30)
        if erosion is not None:
            self.step(self.tops[-1] - 1.5 * uplift, erosion)
        elif random.random() < 0.6:
            relief = random.uniform(0, 0.5) * random_map(random, self.shape, log_uniform(random, 5, 30))
            self.step(self.tops[-1] - uplift + relief * np.minimum(uplift, 2))
        else:
            self.step(self.tops[-1] - uplift, erosion=random.choice([0.0, 0.3]))

    def prograde(self, thickness: float, *, hummocky: bool) -> None:
        """Clinoforms under a sea-level curve: they prograde as it falls, aggrade, and backstep as it rises fast."""
        random, floor = self.random, self.tops[-1]
        height = random.uniform(0.5, 1.0) * thickness
        width = height / log_uniform(random, 0.08, 0.9)  # of the foresets, in traces
        seaward = along(self.shape, draw_azimuth(random, self.shape))
        seaward = seaward + random.uniform(0, 0.3) * width * random_map(random, self.shape, 2 * width + 30)
        travel = np.ptp(seaward) * random.uniform(0.5, 1.0) + width
        count = int(np.clip(travel * height / width / _BED, 12, 220))
        time = np.arange(count) / count
        cycles = 2 * np.pi * (random.uniform(0.5, 2.5) * time + random.random())
        sea = height + (thickness - height) * time + random.uniform(0, 0.2) * height * np.sin(cycles)
        # The shelf edge advances with the supply, less what it takes to fill the room that a rise makes.
        advance = random.gamma(4, 0.25, count) - random.uniform(0, 3) * count * np.gradient(sea) / thickness / 3
        edge = seaward.min() + random.uniform(-0.5, 0.5) * width + travel * np.cumsum(advance) / count
        toe, bottomset, erosion = random.uniform(1.0, 2.5), random.choice([0, 0.15]) * _BED, random.choice([0.3, 1.0])
        sigmoid = random.random() < 0.5
        hummocks = _hummocks(random, self.shape, count) if hummocky else np.zeros(count, np.float32)
        for step in range(count):
            down = np.clip((seaward - edge[step]) / (1.5 * width), 0, 1)
            profile = (1 - (smooth_step(down) if sigmoid else down)) ** toe
            shelf = floor + min(sea[step], 1.5 * _BED * (step + 1))
            level = floor + (shelf - floor) * profile + bottomset * step * (1 - profile)
            level = level + hummocks[step] * np.sqrt(4 * profile * (1 - profile))
            # Only what stands above the sea is eroded.
            self.step(np.maximum(level, np.minimum(self.tops[-1], shelf)), erosion)
        self.level = self.tops[-1]

    def incise(self) -> None:
        """A sinuous channel or valley, which the next beds fill."""
        random, azimuth = self.random, draw_azimuth(self.random, self.shape)
        width, depth = log_uniform(random, 2.5, 30), log_uniform(random, 1.5, 12)
        across, downstream = along(self.shape, azimuth), along(self.shape, azimuth + np.pi / 2)
        across += random.uniform(0, 2) * width * np.sin(downstream / (2.5 * width) + random.uniform(0, 7))
        across += random.uniform(-0.45, 0.45) * self.shape[1]
        bank = self.tops[-1]
        cut = min(depth, 1.2 * width) * np.maximum(1 - (across / width) ** 2, 0) ** random.uniform(0.5, 1.5)
        self.step(bank - cut)
        for share in np.linspace(0, 1, int(depth / _BED) + 2)[1:]:
            self.step(bank - np.minimum(cut, (1 - share) * cut.max()))


def _hummocks(random: np.random.Generator, shape: Shape, beds: int) -> Floats:
    """The relief of each of `beds` foresets, in samples. It comes and goes, and lasts for a few beds."""
    length = log_uniform(random, 1.5, 6)
    relief = random_volume(random, (*shape[:2], beds), (length, length, log_uniform(random, 0.5, 3)))
    height = min(log_uniform(random, 0.25, 0.9) * length, 2.5) * smooth_step(0.7 + random_log(random, beds, 10))
    return np.moveaxis(relief * height, 2, 0)


def deposit(
    random: np.random.Generator, shape: Shape, *, conformable: bool = False, chances: Chances = USUAL
) -> Strata:
    """A section of `shape` samples, built from episodes drawn at random; only of aggradation if `conformable`."""
    pile = _Pile(random, shape)
    while pile.tops[-1].min() < shape[2]:
        episode = 0 if conformable else random.choice(len(chances.episodes), p=chances.episodes)
        if episode == 1:
            pile.tilt()
        elif episode == 2:
            hummocky = happens(random, chances.hummocks)
            pile.prograde(log_uniform(random, 25, 100) if hummocky else log_uniform(random, 14, 70), hummocky=hummocky)
        elif episode == 3:
            for _ in range(1 + random.poisson(shape[1] / 120)):
                pile.incise()
        elif episode == 4:
            pile.tilt(erosion=random.uniform(0.1, 0.9))
        pile.aggrade(log_uniform(random, 10, 70))
    # What survives of each top is the lowest of it and all later ones.
    tops = np.minimum.accumulate(np.array(pile.tops[::-1]), axis=0)
    depths = np.ascontiguousarray(np.moveaxis(shape[2] - tops, 0, 2) * OVERSAMPLING)
    reflectivity, age = np.zeros((2, *shape[:2], shape[2] * OVERSAMPLING), np.float32)
    _lay_down(depths, _impedances(random, (*shape[:2], depths.shape[2])), reflectivity, age)
    reflectivity /= np.float32(reflectivity[::4, ::4].std() + 1e-9)
    if not conformable and random.random() < 0.4:
        _add_mass_transport(random, reflectivity)
    return Strata(gaussian(reflectivity, (0, 0, _REFLECTOR_WIDTH * OVERSAMPLING), out=reflectivity), age)


def _impedances(random: np.random.Generator, shape: Shape) -> Volume:
    """Of each bed on each trace: bright and bland units, facies that change near and far, and bright spots."""
    beds = shape[2]
    contrast = np.exp(random.uniform(0.1, 0.8) * random_log(random, beds, 8))
    impedance = np.broadcast_to(random.laplace(size=beds).astype(np.float32), shape).copy()
    if random.random() < 0.4:
        impedance += (random.random(beds) < 0.03) * random.normal(0, 5, beds).astype(np.float32)
    for length, most in (log_uniform(random, 8, 60), 0.9), (log_uniform(random, 1.2, 5), 0.55):
        share = random.uniform(0, most) * np.exp(0.5 * random_log(random, beds, 10))
        impedance += share * random_volume(random, shape, (length, length, 0))
    for bed in random.integers(beds, size=random.poisson(beds / 120)):
        gas = random_map(random, shape, log_uniform(random, 10, 50)) > random.uniform(0, 1)
        impedance[..., bed : bed + 2] += np.float32(random.normal(0, 6)) * gas[..., None]
    return impedance * contrast


def _add_mass_transport(random: np.random.Generator, reflectivity: Volume) -> None:
    """A lens of chaotic deposits, in place."""
    shape = reflectivity.shape
    thickness = log_uniform(random, 8, 45) * OVERSAMPLING
    lens = smooth_step(0.7 + 0.7 * random_map(random, shape, log_uniform(random, 30, 150)))
    centre = random.uniform(0.25, 0.75) * shape[2] + random_map(random, shape, 8)
    first, last = max(int(centre.min() - thickness / 2), 0), min(int(centre.max() + thickness / 2), shape[2])
    depth = np.arange(first, last, dtype=np.float32)
    inside = smooth_step((thickness / 2 * lens[..., None] - np.abs(depth - centre[..., None])) / 4)
    blocks = log_uniform(random, 0.8, 3.5)
    chaos = log_uniform(random, 0.2, 1.2) * random_volume(random, inside.shape, (blocks, blocks, 0))
    reflectivity[..., first:last] += inside * (chaos - reflectivity[..., first:last])


@kernel
def _lay_down(depths: Floats, impedance: Floats, reflectivity: Volume, age: Volume) -> None:
    """Bed k lies between depths k and k + 1. The contrasts of a bed of no thickness cancel."""
    count = reflectivity.shape[2]
    for i in range(depths.shape[0]):
        for j in range(depths.shape[1]):
            tops, rock, out, ages = depths[i, j], impedance[i, j], reflectivity[i, j], age[i, j]
            for bed in range(len(tops) - 1):
                top, base = tops[bed], tops[bed + 1]
                if bed > 0 and 0 <= top < count - 1:
                    sample, contrast = int(top), rock[bed] - rock[bed - 1]
                    out[sample] += contrast * (sample + 1 - top)
                    out[sample + 1] += contrast * (top - sample)
                for sample in range(max(int(np.ceil(top)), 0), min(int(np.ceil(base)), count)):
                    ages[sample] = bed + (sample - top) / (base - top)
