"""One labelled example for each seed, from the basin modeller."""

from __future__ import annotations

import numpy as np

from seiscore.chronology.frame import level_depths, made_rising
from seiscore.filters.smoothing import gaussian
from seiscore.modelling.basin.chances import USUAL, Chances
from seiscore.modelling.basin.faulting import draw_fault_system
from seiscore.modelling.basin.fields import log_uniform, smooth_step
from seiscore.modelling.basin.imaging import image
from seiscore.modelling.basin.restoring import deform
from seiscore.modelling.basin.strata import OVERSAMPLING, Strata, deposit
from seiscore.modelling.basin.survey import MARGIN, PERIODS, draw_fold, model_basin
from seiscore.survey.arrays import Floats, Shape, Volume

UNSEEN, PLAIN = 0.05, 0.15
"""Throws, in periods: under the first a fault is labelled as none, and over the second in full."""
NEARBY = 28.0
"""Nodes over which a bed's usual thickness is taken."""
THINNED = 0.35
"""The share of that thickness under which the bed counts as missing."""
SLIGHT, MARKED = 0.1, 0.35
"""Missing section, in periods: under the first it is labelled as none, and over the second in full."""
_DELTA = Chances(
    episodes=(0.2, 0.17, 0.43, 0.2, 0.0), fault_systems=(0.45, 0.55, 0.0), hummocks=0.7, wavelet_seam=0.3, multiple=0.1
)
_MUDSTONE = Chances(
    episodes=(0.55, 0.15, 0.0, 0.3, 0.0), fault_systems=(0.12, 0.13, 0.75), wavelet_seam=0.3, multiple=0.1
)
ON_A_LINE = _DELTA, _DELTA, _MUDSTONE
"""More of what passes for a fault where there is no strike to follow. Polygonal tiers do not form in foresets."""
TERMINATING = Chances(episodes=(0.08, 0.3, 0.27, 0.03, 0.32))
"""Far more tilting and progradation than a basin usually has."""
LARGEST_THROW = 6.0
"""Samples: what unfaulting may leave."""


def fault_example(shape: Shape, seed: int) -> tuple[Volume, Floats]:
    basin = model_basin(shape, seed=seed, chances=ON_A_LINE[seed % len(ON_A_LINE)] if shape[0] == 1 else USUAL)
    return basin.seismic, basin.fault * smooth_step((np.abs(basin.throw) / basin.period - UNSEEN) / (PLAIN - UNSEEN))


def unconformity_example(shape: Shape, seed: int) -> tuple[Volume, Floats]:
    """A line as the coarse grid has it, on every first to fourth trace, labelled where beds end against a surface."""
    random = np.random.default_rng(seed)
    period, spacing = log_uniform(random, *PERIODS), int(random.choice([1, 2, 2, 3, 3, 4]))
    full = 1, spacing * shape[1], shape[2]
    strata = deposit(random, (*full[:2], full[2] + 2 * MARGIN), conformable=random.random() < 0.12, chances=TERMINATING)
    missing = np.repeat(_missing_section(strata.age[:, ::spacing]), spacing, axis=1)
    label = smooth_step((missing / period - SLIGHT) / (MARKED - SLIGHT)).astype(np.float32)
    fold = draw_fold(random, full) / np.float32(spacing)
    faults = [one for one in draw_fault_system(random, full, fold) if abs(one.throw) < LARGEST_THROW and one.host < 0]
    rock = deform(Strata(strata.reflectivity, label), full, faults, fold, growth=random.uniform(-0.1, 0.5))
    return image(random, rock, period=period)[:, ::spacing], rock.age[:, ::spacing]


def _missing_section(age: Volume) -> Floats:
    """How many samples of the beds nearby are missing at each depth, spread into a bell about a sample wide."""
    depths = level_depths(made_rising(age), int(age.max()) + 1)
    thickness = np.nan_to_num(np.diff(depths, axis=2)) / OVERSAMPLING
    usual = gaussian(thickness, (0, NEARBY, 0))
    lost = 2 * usual * np.clip(1 - thickness / (THINNED * usual + 1e-6), 0, 1) * (thickness > 0)
    missing = np.zeros(age.shape, np.float32)
    _, node, _ = np.indices(lost.shape)
    np.add.at(missing[0], (node[0], np.rint(np.nan_to_num(depths[0, :, 1:])).astype(int)), lost[0])
    width = 0.9 * OVERSAMPLING
    return gaussian(missing, (0, 0.6, width)) * np.float32(width * np.sqrt(2 * np.pi))
