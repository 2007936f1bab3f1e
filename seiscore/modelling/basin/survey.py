"""A whole random basin as a survey, with its known answers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.filters.smoothing import gaussian
from seiscore.modelling.basin.chances import USUAL, Chances
from seiscore.modelling.basin.faulting import draw_fault_system
from seiscore.modelling.basin.fields import along, draw_azimuth, log_uniform, random_map, random_volume, smooth_step
from seiscore.modelling.basin.imaging import image
from seiscore.modelling.basin.restoring import Deformed, deform
from seiscore.modelling.basin.strata import deposit
from seiscore.survey.arrays import Floats, Shape, Volume

PERIODS = (5.0, 12.0)
"""The range of dominant periods, in samples: a little more than the working grid leaves."""

MARGIN = 45  # samples of section above and below the survey, which folds and faults bring into view


@dataclass(frozen=True, eq=False)
class Basin:
    seismic: Volume
    """NaN where it is masked: in the water, or in dead traces."""
    period: float
    age: Volume
    """In time steps, rising downwards."""
    fault: Volume
    """From 1 on a fault to 0 away from it, as a bell as wide as the fault zone."""
    throw: Volume
    """Of the fault that the bell belongs to, in samples."""


def model_basin(shape: Shape, *, seed: int, chances: Chances = USUAL) -> Basin:
    """A survey of `shape` whose geology and imaging are all drawn from `seed`."""
    random = np.random.default_rng(seed)
    period = log_uniform(random, *PERIODS)
    strata = deposit(random, (*shape[:2], shape[2] + 2 * MARGIN), conformable=random.random() < 0.3, chances=chances)
    fold = draw_fold(random, shape)
    diapir = _draw_diapir(random, shape) if random.random() < 0.12 else None
    if diapir is not None:
        fold -= np.float32(random.uniform(0.1, 0.45)) * gaussian(diapir, 5.0)
    rock = deform(
        strata, shape, draw_fault_system(random, shape, fold, chances), fold, growth=random.uniform(-0.1, 0.5)
    )
    depth = np.arange(shape[2], dtype=np.float32)
    if diapir is not None:
        below_top = depth - (1.15 * shape[2] - diapir)[..., None]
        _replace(rock, below_top, random.uniform(0.15, 0.6) * random_volume(random, shape, (1.5, 1.5, 0.6)), random)
    under_seabed = None
    if random.random() < 0.12:
        under_seabed = depth - (random.uniform(0.1, 0.4) * shape[2] + fold / 2)[..., None]
        _replace(rock, -under_seabed, np.zeros(shape, np.float32), random)
    seismic = image(random, rock, period=period, chances=chances)
    if under_seabed is not None and random.random() < 0.7:
        seismic[under_seabed < -period / 2] = np.nan
    if random.random() < 0.15:
        seismic[random_map(random, shape, log_uniform(random, 8, 50)) > random.uniform(0.7, 1.5)] = np.nan
    return Basin(seismic, period, rock.age, rock.fault * np.isfinite(seismic), rock.throw)


def draw_fold(random: np.random.Generator, shape: Shape) -> Floats:
    """How far beds lie below their mean depth: regional dip, folds, small ripples, and perhaps an unbroken flexure."""
    steepness = log_uniform(random, 0.03, 0.7)
    length = log_uniform(random, 22, 110)
    fold = np.float32(steepness * min(length, 50) * 0.6) * random_map(random, shape, length)
    fold += np.float32(random.uniform(0, 1.2) * steepness * 64 / max(shape[:2])) * along(
        shape, draw_azimuth(random, shape)
    )
    fold += np.float32(log_uniform(random, 0.03, 0.7)) * random_map(random, shape, log_uniform(random, 4, 14))
    if random.random() < 0.2:
        width = log_uniform(random, 12, 40)
        across = along(shape, draw_azimuth(random, shape)) + random.uniform(-0.4, 0.4) * shape[1]
        fold += np.float32(random.uniform(0.15, 0.7) * width) * smooth_step(across / width + 0.5)
    return (fold - fold.mean()).astype(np.float32)


def _draw_diapir(random: np.random.Generator, shape: Shape) -> Floats:
    """The height of salt above its mother bed, which lies just below the survey."""
    inline, crossline = (
        along(shape, angle) + random.uniform(-0.4, 0.4) * (n - 1) for angle, n in ((0, shape[0]), (np.pi / 2, shape[1]))
    )
    radius = np.hypot(inline, crossline) / log_uniform(random, 18, 55) * (1 + 0.12 * random_map(random, shape, 15))
    return (random.uniform(0.5, 0.9) * shape[2] / (1 + np.abs(radius) ** random.uniform(3, 7))).astype(np.float32)


def _replace(rock: Deformed, inside: Floats, texture: Volume, random: np.random.Generator) -> None:
    """Put a body with no beds or faults, and a bright surface, where `inside` is positive."""
    level, share = np.float32(rock.reflectivity.std()), smooth_step(inside + 0.5)
    surface = np.float32(random.uniform(2, 6)) * np.exp(-np.minimum(inside * inside, 30))
    rock.reflectivity[...] += share * (level * texture - rock.reflectivity) + level * surface
    rock.fault[...] *= 1 - share
    rock.damage[...] *= 1 - share
