"""A rough unconformity fitted as a blend of the beds above and below it.

A truncation runs parallel to the beds above, an onlap surface to those below, and most surfaces lie between. One such
blend is fitted to the whole surface, which also carries it along the correlative conformity, where nothing marks it.
Only relief that a bright reflector's pull cannot explain is added.
"""

from __future__ import annotations

import numpy as np

from seiscore.chronology.ages import Ages
from seiscore.chronology.coarse_traces import CoarseTraces
from seiscore.filters.interpolation import resample
from seiscore.filters.smoothing import gaussian
from seiscore.survey.arrays import Floats, Surface
from seiscore.unconformities.likelihood import Discordance
from seiscore.unconformities.surfaces import spread, thin_vertically
from seiscore.unconformities.wedge import Line, best_line

_CLEAR = 1.2  # periods from the surface at which the beds are undisturbed by it
_SEARCH = 0.7  # periods
_LEAST_RELIEF = 0.9  # periods


def settle(ages: Ages, index: int, discordance: Discordance, coarse: CoarseTraces) -> Surface:
    """Boundary `index` of `ages`, in its exact place."""
    surface, period = ages.boundaries[..., index], coarse.period
    above, below = _beds_beside(ages, index, period)
    wedge, reach = below - above, round(_SEARCH * period)
    offsets = np.arange(-reach, reach + 1, dtype=np.float32)
    steps = resample(discordance.step, surface[..., None] + offsets, sinc=False)
    ridge = thin_vertically(steps, floor=discordance.threshold)
    rise, strength = surface + offsets[ridge.argmax(axis=2)] - above, ridge.max(axis=2)
    if not strength.any():
        return surface
    line = _line_through(wedge, rise, strength, period)
    relief = spread(rise - line.at(wedge), strength, 1.5 * discordance.smoothing)
    above += relief**5 / (relief**4 + (_LEAST_RELIEF * period) ** 4)
    live = coarse.live
    line = best_line(np.nan_to_num(coarse.traces[live]), above[live], wedge[live], line, period)
    return (above + line.at(wedge)).astype(np.float32)


def _beds_beside(ages: Ages, index: int, period: float) -> list[Surface]:
    """The shapes of the beds just above and just below a boundary, continued where they are missing."""
    count, surface = ages.age.shape[2], ages.boundaries[..., index]
    limits = np.pad(ages.boundaries, ((0, 0), (0, 0), (1, 1)), constant_values=(-count, 2 * count))
    shapes = []
    for other in limits[..., index], limits[..., index + 2]:
        depth = (surface + ((other - surface) / 2).clip(-_CLEAR * period, _CLEAR * period)).clip(0, count - 1)
        shape = depth - resample(ages.age, depth[..., None], sinc=False)[..., 0]
        smooth = gaussian(shape, 1.5)
        shapes.append(smooth + gaussian(shape - smooth, 1.5))
    return shapes


def _line_through(wedge: Floats, rise: Floats, strength: Floats, period: float) -> Line:
    weight = strength
    for _ in range(4):
        mean_wedge, mean_rise = (np.average(part, weights=weight) for part in (wedge, rise))
        apart = wedge - mean_wedge
        blend = np.clip((weight * apart * (rise - mean_rise)).sum() / ((weight * apart**2).sum() + 1e-6), 0, 1)
        line = Line(float(mean_rise - blend * mean_wedge), float(blend))
        weight = strength / (1 + (2 * (rise - line.at(wedge)) / period) ** 2)
    return line
