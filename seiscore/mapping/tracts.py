"""Systems tracts proposed from how the depocentre and the landward terminations move with age, on one section."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby

import numpy as np
from scipy import ndimage

from seiscore.mapping.age_levels import depths_at_ages
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats

LOWSTAND, TRANSGRESSIVE, HIGHSTAND, FALLING = "Lowstand", "Transgressive", "Highstand", "Falling stage"
COLOURS = {LOWSTAND: "#f2c53d", TRANSGRESSIVE: "#3fb984", HIGHSTAND: "#f08a3c", FALLING: "#c86bd6"}

_SMOOTHING = 0.01  # of the section's width, and of its height
_ABSENT = 0.06  # of an age's greatest thickness: thinner beds have terminated
_FEWEST_AGES = 10
_LENS = 0.4  # thickness varies by this share of its mean, or more, where there is a depocentre
_SHORTEST = 0.015  # of the range of ages


@dataclass(frozen=True, eq=False)
class Migration:
    """From old to young. Places are in traces along the section."""

    ages: Floats
    depocentre: Floats
    """NaN where the beds are of even thickness."""
    landward_limit: Floats
    basinward: int
    """1 if that is towards later traces, else -1. It is taken to be the way in which the depocentre moves overall."""


def migration(rgt: Floats, span: tuple[float, float] | None = None) -> Migration:
    """Of a `(trace, sample)` section, over the ages of `span` that lie within it on most traces."""
    live = np.isfinite(rgt[:, 0])
    ends = (np.percentile(rgt[live, 0], 90), np.percentile(rgt[live, -1], 10)) if live.sum() > 1 else (0, 0)
    ages = np.arange(*np.clip(span or ends, *ends))
    if len(ages) < _FEWEST_AGES:
        raise SeiscoreError("This section has too few beds of those ages. Widen the range, or choose another.")
    thickness = np.nan_to_num(np.diff(depths_at_ages(rgt, ages), axis=1)).T[::-1]
    widths = _SMOOTHING * np.array(rgt.shape[::-1])
    thickness = ndimage.gaussian_filter(thickness, widths, mode="nearest") + 1e-9
    places, mean = np.arange(len(rgt)), thickness[:, live].mean(axis=1, keepdims=True)
    excess = np.maximum(thickness - mean, 0) ** 2 + 1e-30
    centre = excess @ places / excess.sum(axis=1)
    lens = thickness[:, live].std(axis=1) >= _LENS * mean[:, 0]
    steps = np.diff(centre)[lens[1:] & lens[:-1]]
    # Slow, steady advances outweigh the jumps back at floods.
    basinward = 1 if np.sign(steps).sum() >= 0 else -1
    present = (thickness >= _ABSENT * thickness.max(axis=1, keepdims=True))[:, ::basinward]
    limit = places[::basinward][present.argmax(axis=1)].astype(float)
    return Migration(ages[:0:-1] - 0.5, np.where(lens, centre, np.nan), np.where(lens, limit, np.nan), basinward)


def propose(moving: Migration) -> list[tuple[float, str]]:
    """The youngest age and the name of each tract, from young to old. No name means no tract.

    A depocentre that steps back is transgressive. One that advances is of the falling stage if the landward
    terminations advance with it. Else it is lowstand after a falling stage, and highstand after anything else.
    """
    advance, offlap = (moving.basinward * np.gradient(curve) for curve in (moving.depocentre, moving.landward_limit))
    width = max(int(_SHORTEST * len(advance)), 1)
    kinds = np.select([np.isnan(advance), advance < 0, offlap > 0.3 * advance], [0, 1, 2], 3)
    votes = ndimage.uniform_filter1d(np.eye(4)[kinds], 2 * width + 1, axis=0, mode="nearest")
    found: list[tuple[float, str]] = []
    for kind, run in groupby(range(len(kinds)), votes.argmax(axis=1).__getitem__):
        levels, before = list(run), found[-1][1] if found else ""
        name = ("", TRANSGRESSIVE, FALLING, LOWSTAND if before in (FALLING, LOWSTAND) else HIGHSTAND)[kind]
        if found and (len(levels) <= width or name == before):
            name = found.pop()[1]
        found.append((float(moving.ages[levels[-1]]) - 0.5, name))
    return found[::-1]
