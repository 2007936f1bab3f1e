"""Ridges of evidence linked into unconformities, each carried on by the isochron that leaves its tip."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np
from scipy import ndimage

from seiscore.filters.interpolation import resample
from seiscore.filters.peaks import parabolic_shift
from seiscore.filters.smoothing import gaussian
from seiscore.runtime import progress
from seiscore.runtime.parallel import kernel, parallel_map, parallel_slabs, thread_count
from seiscore.runtime.rows import by_rows
from seiscore.survey.arrays import Box, Floats, Integers, Mask, Surface, Volume, grown

_FLOOR = 0.3  # the evidence out to which a surface grows
_LEAST_SUPPORT = 24.0  # its evidence above the floor, summed over the traces of a line across it
_EXPLAINED = 1.0  # periods from a surface within which a ridge is no evidence for another
_SAME = 0.8  # the share of a patch that must lie so near a surface, and off its own points, to join it
_PROMISING = 0.5  # the share of the least hiatus that a patch must show by itself to be grown
_UNRESOLVED = 0.7  # periods
_RAGGED = 2.0  # nodes
_LEAST_SEED = 3.0  # the same over the nodes of the patch that it grows from
_SMOOTHING = 4.0  # nodes, over which a surface follows its ridge
_CONTACT = 16  # nodes without evidence that it may cross
_ASIDE = 0.5  # periods that a ridge may lie off it
_SMEAR = 1.1  # periods on each side over which a draft spreads a hiatus
_SLIGHT, _PLAIN = 0.25, 0.6  # periods of hiatus: where a surface starts to be an unconformity, and is fully one
MOST_SURFACES, _GROWTH_STEPS = 16, 30
_CANDIDATES, _CANDIDATES_AREA = 48, 20_000  # patches that are tried, for each so many nodes
_NEAR_TIP = 4.0  # periods of hiatus over which a point's say in the correlative age falls away
_WELL_PLACED = 1.5  # periods of hiatus from which the ridge is taken to lie on the surface
_DAMPING = 0.2  # the weight of ridge at which the surface moves half way to it
_POINTS_AT_ONCE, _SEEDS_AT_ONCE = 20_000, 4  # each takes a copy of its traces
_SLOWEST, _FASTEST = 0.5, 2.5  # ages a sample, in the beds beside a surface


@dataclass(frozen=True, eq=False)
class LinkedSurface:
    """Maps of one surface, on the nodes."""

    depth: Surface
    strength: Floats
    """From 1 where beds end against it, or are missing at it, to 0 on its correlative conformity."""
    support: float
    """Its evidence, as a multiple of the least that is kept."""


@dataclass(frozen=True, eq=False)
class _Ridges:
    """Ridge points in a map of `shape`."""

    shape: tuple[int, ...]
    node: Integers
    """The flat index in the map of each, ascending."""
    depth: Floats
    age: Floats
    evidence: Floats
    over: Floats
    under: Floats
    """The `ages_beside` each."""

    def only(self, chosen: Mask | Integers) -> _Ridges:
        at = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        values = self.depth, self.age, self.evidence, self.over, self.under
        return _Ridges(self.shape, self.node[at], *(part[at] for part in values))

    def bounds(self, margin: int) -> Box:
        rows, columns = (slice(along.min(), along.max() + 1) for along in np.divmod(self.node, self.shape[1]))
        return grown((rows, columns), margin, self.shape)[0]

    def within(self, box: Box) -> tuple[Integers, _Ridges]:
        """Which points lie in `box`, and those in a map of it."""
        first, last = np.searchsorted(self.node, [box[0].start * self.shape[1], box[0].stop * self.shape[1]])
        rows, columns = np.divmod(self.node[first:last], self.shape[1])
        kept, width = (columns >= box[1].start) & (columns < box[1].stop), box[1].stop - box[1].start
        node, inside = ((rows - box[0].start) * width + columns - box[1].start)[kept], first + np.flatnonzero(kept)
        return inside, replace(self.only(inside), shape=(box[0].stop - box[0].start, width), node=node)

    def mapped(self, values: Floats) -> Floats:
        result = np.zeros(self.shape, np.float32)
        result.flat[self.node] = values
        return result

    def distance(self, surface: Surface) -> Floats:
        return np.abs(self.depth - surface.flat[self.node])


def thin_vertically(values: Volume, *, floor: float = 0.1) -> Volume:
    """Keep each trace's local maxima above `floor`; zero the rest (Wu and Hale, 2015)."""
    inner, thinned = values[..., 1:-1], np.zeros_like(values)
    thinned[..., 1:-1] = inner * ((inner > values[..., :-2]) & (inner >= values[..., 2:]) & (inner > floor))
    return thinned


def link_surfaces(
    evidence: Volume, age: Volume, *, spacing: int, period: float, least_hiatus: float = 1.0
) -> list[LinkedSurface]:
    """The unconformities whose hiatus in the draft `age` reaches `least_hiatus` periods, plainest first."""
    ridges = _find_ridges(evidence, age, period)
    surfaces: list[tuple[Surface, Mask]] = []
    untried = np.ones(len(ridges.node), bool)

    def promising(seed: Integers) -> bool:
        hiatus = np.percentile(ridges.under[seed] - ridges.over[seed], 90)
        return bool(untried[seed].mean() >= 0.5 and hiatus >= _PROMISING * least_hiatus * period)

    def grown_from(seeds: Iterable[Integers]) -> Iterator[tuple[Mask, Floats]]:
        """Several grow at once. One that the surface before it has taken in meanwhile is dropped."""
        waiting = filter(promising, seeds)
        while some := list(islice(waiting, min(thread_count(), _SEEDS_AT_ONCE))):
            results = parallel_map(lambda seed: _grow(ridges, seed, age, period), some)
            yield from (result for seed, result in zip(some, results, strict=True) if promising(seed))

    def candidates() -> Iterator[tuple[Mask, Floats]]:
        """A patch may branch, so what the first surfaces leave of the patches is tried again."""
        yield from grown_from(progress.counted(_patches(ridges, age.shape[2])))
        left = np.flatnonzero(
            np.all([untried, *(ridges.distance(one) > _ASIDE * period for one, _ in surfaces)], axis=0)
        )
        yield from grown_from([left[patch] for patch in _patches(ridges.only(left), age.shape[2])])

    for chosen, hiatus in candidates():
        untried &= ~chosen
        points = ridges.only(chosen)
        along = [points.distance(depth) <= _EXPLAINED * period for depth, _ in surfaces]
        # Terminations elsewhere on a surface's correlative conformity are more of that surface.
        same = [
            k for k, near in enumerate(along) if near.mean() > _SAME and _are_apart(ridges.only(surfaces[k][1]), points)
        ]
        own = ~np.any([np.zeros(len(hiatus), bool), *(() if same else along)], axis=0)
        large = own.any() and np.percentile(hiatus[own], 90) >= least_hiatus * period
        # Dips also differ where beds only thicken, so a ridge is evidence only where some are missing.
        if not (large and _support(points.only(own & (hiatus > _SLIGHT * period)), spacing) >= 1):
            continue
        if same:
            chosen |= surfaces[same[0]][1]
            surfaces[same[0]] = _through(ridges.only(chosen), age, period), chosen
        elif len(surfaces) < MOST_SURFACES:
            surfaces.append((_through(points, age, period), chosen))
    return parallel_map(lambda one: _finished(one[0], ridges.only(one[1]), age, spacing, period), surfaces)


def merged(depths: list[Surface], found: list[LinkedSurface], period: float) -> list[Surface]:
    """Each surface moved on to a plainer unconformity, where the wavelet could not tell the two apart."""
    result: list[Surface] = []
    for depth in depths:
        for other, one in zip(result, found, strict=False):
            apart = gaussian(np.abs(other - depth), _SMOOTHING) / np.float32(_UNRESOLVED * period)
            depth = depth + (other - depth) * one.strength * np.clip(3 - 2 * apart, 0, 1)
        result.append(depth)
    return result


def _are_apart(one: _Ridges, other: _Ridges) -> bool:
    return bool(np.isin(other.node, one.node).mean() < 1 - _SAME)


def _finished(depth: Surface, points: _Ridges, age: Volume, spacing: int, period: float) -> LinkedSurface:
    """Among terminations a draft's isochrons are ragged, and the surface is not."""
    strength = _strength(points.mapped(points.evidence), _hiatus(age, depth, period) / period)
    smooth = gaussian(depth, _RAGGED)
    smooth += gaussian(depth - smooth, _RAGGED)
    depth = depth + strength * (smooth - depth)
    return LinkedSurface(
        depth, strength * (1 - _ramp(_crossing(age, depth, period) / period)), _support(points, spacing)
    )


def _crossing(age: Volume, depth: Surface, period: float) -> Floats:
    """How far the beds on both sides of a surface are older, or both younger, than it: it then cuts across them."""
    inside = (depth > 0) & (depth < age.shape[2] - 1)
    if not inside.any():
        return np.zeros_like(depth)
    level = np.median(resample(age[inside], depth[inside, None], sinc=False))
    over, under = ages_beside(age, depth, period)
    return gaussian(np.maximum(over - level, level - under).astype(np.float32), _SMOOTHING)


def _ramp(periods: Floats) -> Floats:
    """From 0 for a slight difference of age to 1 for a plain one."""
    return np.clip((periods - _SLIGHT) / (_PLAIN - _SLIGHT), 0, 1)


def _find_ridges(evidence: Volume, age: Volume, period: float) -> _Ridges:
    i, j, t = np.nonzero(by_rows(partial(thin_vertically, floor=_FLOOR), evidence) > 0)
    above, peak, below = (evidence[i, j, t + side] for side in (-1, 0, 1))
    offset = parabolic_shift(above, peak, below)
    ages = age[i, j, t] + np.abs(offset) * (age[i, j, t + np.sign(offset).astype(int)] - age[i, j, t])
    depth, beside = t + offset, np.empty((2, len(t)), np.float32)
    for some in (slice(first, first + _POINTS_AT_ONCE) for first in range(0, len(t), _POINTS_AT_ONCE)):
        beside[:, some] = ages_beside(age[i[some], j[some]], depth[some], period)
    return _Ridges(age.shape[:2], i * age.shape[1] + j, depth, ages, peak - np.float32(_FLOOR), *beside)


def _patches(ridges: _Ridges, samples: int) -> list[Integers]:
    """The points of the largest connected patches of ridge, largest first."""
    marked, rows = np.zeros((*ridges.shape, samples), bool), np.rint(ridges.depth).astype(int)
    marked.reshape(-1, samples)[ridges.node, rows] = True
    labels = ndimage.label(ndimage.maximum_filter1d(marked, 2), np.ones((3, 3, 3)))[0]
    patch = labels.reshape(-1, samples)[ridges.node, rows]
    totals = np.bincount(patch, ridges.evidence)
    largest = np.argsort(-totals, kind="stable")[: _CANDIDATES * math.ceil(math.prod(ridges.shape) / _CANDIDATES_AREA)]
    return [np.flatnonzero(patch == label) for label in largest if totals[label] >= _LEAST_SEED]


def _grow(ridges: _Ridges, seed: Integers, age: Volume, period: float) -> tuple[Mask, Floats]:
    """The points that a surface from those of `seed` comes to pass through, and its hiatus at each."""
    # A patch may branch, so growth starts from the one isochron that most of it lies on.
    patch = ridges.only(seed)
    levels = np.quantile(patch.age, np.linspace(0.05, 0.95, 10))
    columns = age.reshape(-1, 1, age.shape[2])[patch.node]
    near = [np.abs(_isochron(columns, level)[:, 0] - patch.depth) < _ASIDE * period for level in levels]
    chosen = np.zeros(len(ridges.node), bool)
    chosen[seed[max(near, key=lambda one: patch.evidence[one].sum())]] = True
    for _ in range(_GROWTH_STEPS):
        progress.checkpoint()
        box = ridges.only(chosen).bounds(_CONTACT)
        inside, nearby = ridges.within(box)
        own = nearby.only(chosen[inside])
        surface = _through(own, age[box], period)
        # Growth is by contact: far from the terminations, any ridge that the isochron happens to meet is noise.
        reached = ndimage.maximum_filter(own.mapped(own.evidence) > 0, 2 * _CONTACT + 1).flat[nearby.node]
        reaching = reached & (nearby.distance(surface) < _ASIDE * period)
        if (reaching != chosen[inside]).sum() <= 0.005 * len(own.node) or not reaching.any():
            break
        chosen[inside] = reaching
    return chosen, _hiatus(age[box], surface, period).flat[nearby.node[chosen[inside]]]


def _through(points: _Ridges, age: Volume, period: float) -> Surface:
    """The surface through ridge `points`. Away from them it is the isochron that they tend to as the hiatus closes."""
    over = points.over
    hiatus, weight = (points.under - over).clip(0), (points.evidence / (1 - _FLOOR)) ** 2
    near_tip = weight * np.exp((hiatus.min() - hiatus) / (_NEAR_TIP * period))
    mean_hiatus, mean_over = (np.average(part, weights=near_tip) for part in (hiatus, over))
    # The beds over it are of one age where it cuts out those below, and younger by the whole hiatus where they lap on.
    apart = hiatus - mean_hiatus
    lapped = -np.average(apart * (over - mean_over), weights=near_tip) / (np.average(apart**2, weights=near_tip) + 1)
    surface = _isochron(age, mean_over + np.clip(lapped, 0, 1) * mean_hiatus)
    weight, depth = (
        points.mapped(weight * np.clip(hiatus / (_WELL_PLACED * period), 0.01, 1) ** 2),
        points.mapped(points.depth),
    )
    for sigma in 3 * _SMOOTHING, _SMOOTHING:
        misfit, support = gaussian(np.stack([weight * (depth - surface), weight]), (0, sigma, sigma))
        surface += misfit / (support.clip(0) + _DAMPING)
    return surface


def _isochron(age: Volume, level: float) -> Surface:
    """Where rising `age` has the value `level`, continued past the top and the bottom."""
    depth = np.empty(age.shape[:2], np.float32)
    parallel_slabs(_find_level, len(depth), age, float(level), depth)
    return depth


@kernel
def _find_level(start: int, stop: int, age: Volume, level: float, depth: Surface) -> None:
    """Along a line each search starts where the last ended, which is seldom more than a sample out."""
    last = age.shape[2] - 1
    for i in range(start, stop):
        low = last // 2
        for j in range(depth.shape[1]):
            while low > 0 and age[i, j, low] > level:
                low -= 1
            while low < last - 1 and age[i, j, low + 1] <= level:
                low += 1
            above, below = age[i, j, low], age[i, j, min(low + 1, last)]
            inside = min(max(level, above), below)
            depth[i, j] = low + (inside - above) / max(below - above, 1e-6) + level - inside


def ages_beside(age: Floats, depth: Floats, period: float) -> tuple[Floats, Floats]:
    """The ages of the beds that touch a surface from above and from below, carried in from beyond a draft's smear."""
    reach = _SMEAR * period
    ages = resample(age, depth[..., None] + reach * np.array([-2, -1, 1, 2], np.float32), sinc=False)
    rises = np.clip(np.diff(ages)[..., ::2], _SLOWEST * reach, _FASTEST * reach)
    return ages[..., 1] + rises[..., 0], ages[..., 2] - rises[..., 1]


def _hiatus(age: Volume, depth: Surface, period: float) -> Floats:
    over, under = ages_beside(age, depth, period)
    return gaussian((under - over).astype(np.float32), _SMOOTHING)


def _support(points: _Ridges, spacing: int) -> float:
    """Their evidence, summed over the traces of a line across them, as a multiple of the least that is kept."""
    area = max(len(points.node), 1)
    return float(points.evidence.sum() / area * max(np.sqrt(area), area / min(points.shape))) * spacing / _LEAST_SUPPORT


def _strength(support: Floats, hiatus: Floats) -> Floats:
    """Where beds end against a surface, and on from there for as long as `hiatus`, in periods, lasts."""
    seen = np.clip(gaussian(support, _SMOOTHING) / (_FLOOR / 2), 0, 1)
    missing = _ramp(hiatus)
    parts = ndimage.label((missing > 0) | (seen > 0.5))[0]
    return np.maximum(seen, missing * np.isin(parts, parts[seen > 0.5])).astype(np.float32)
