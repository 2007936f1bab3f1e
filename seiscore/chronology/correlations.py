"""The lags between nodes: slopes between neighbours, and trace correlations at many distances."""

from __future__ import annotations

import numpy as np

from seiscore.chronology.frame import Frame
from seiscore.chronology.shift_system import PairLags
from seiscore.filters.interpolation import peak_shift, resample
from seiscore.filters.warping import find_paths
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.runtime.rows import for_rows
from seiscore.runtime.vectors import LANES, empty_lanes, filled, load, store, to_lanes, where
from seiscore.survey.arrays import Floats, Integers

_UNKNOWN = np.float32(0.7)  # the error of a sample with no partner, between a good match and a chance one
_WORST = np.float32(6.0)  # the largest squared difference of balanced samples that counts
_BEND = np.float32(0.3)  # the cost of changing lag by a sample, for each sample between knots
_KEPT = np.float32(0.7)  # of the match at the next knot, in judging this one
_IN_A_GAP = np.float32(0.1)  # the misfit, and the energy, of a sample with no partner
_BESIDE = np.float32(0.6)  # the say of the knots above and below, in placing a lag between samples
_CHANCE = np.float32(0.5)  # unrelated traces are about this alike once warped


def neighbour_pairs(index: Integers) -> tuple[Integers, Integers]:
    """Pairs of adjacent nodes in a map of node numbers (-1 for none), and the axis each pair lies along."""
    along = [
        np.column_stack([first.ravel(), second.ravel()])
        for first, second in ((index[:-1], index[1:]), (index[:, :-1], index[:, 1:]))
    ]
    pairs, axes = np.concatenate(along), np.repeat([0, 1], [len(part) for part in along])
    kept = (pairs >= 0).all(axis=1)
    return pairs[kept], axes[kept]


def distant_pairs(
    index: Integers, places: Integers, distance: float, share: float, rng: np.random.Generator
) -> Integers:
    """`share` pairs for each node, about `distance` nodes apart in random directions."""
    first = np.resize(rng.permutation(len(places)), round(share * len(places)))
    angle = rng.uniform(0, 2 * np.pi, len(first))
    heading = np.column_stack([np.sin(angle), np.cos(angle)]) * (np.array(index.shape) > 1)
    heading /= np.linalg.norm(heading, axis=1, keepdims=True).clip(1e-9)
    target = np.rint(places[first] + heading * distance * 2 ** rng.uniform(-0.5, 0.5, (len(first), 1))).astype(int)
    inside = ((target >= 0) & (target < index.shape)).all(axis=1)
    pairs = np.column_stack([first[inside], index[tuple(target[inside].T)]])
    pairs = pairs[(pairs[:, 1] >= 0) & (pairs[:, 0] != pairs[:, 1])]
    return pairs[np.argsort(pairs[:, 0], kind="stable")]


def slope_lags(frame: Frame, pairs: Integers, axes: Integers, slopes: Floats, quality: Floats) -> PairLags:
    """Lags from `(2, node, sample)` slopes, in samples per node, trusted by `(node, sample)` quality."""
    knots = frame.knots
    rise = np.stack([resample(part, knots, sinc=False) for part in slopes])
    rate = resample(frame.age, knots + np.float32(2), sinc=False) - resample(
        frame.age, knots - np.float32(2), sinc=False
    )
    lag, weight = np.empty((2, len(pairs), knots.shape[1]), np.float32)
    terms = knots, rise, (rate / 4).clip(0.3, 2.5), resample(quality, knots, sinc=False)
    parallel_slabs(_follow_slopes, len(pairs), pairs, axes, *terms, lag, weight)
    return PairLags(pairs, lag, weight)


def correlation_lags(
    flat: Floats, pairs: Integers, *, step: int, max_lag: int, out: PairLags | None = None
) -> PairLags:
    """Lags from dynamic warping of `(node, level)` flattened traces, weighted by how well they then match."""
    padded = np.pad(flat, ((0, 0), (max_lag + step, max_lag + step)), constant_values=np.nan)
    out = out or PairLags.empty(pairs, (flat.shape[1] - 1) // step + 1)
    parallel_slabs(_correlate, len(pairs), padded, pairs, step, max_lag, out.lag, out.weight)
    return out


def blend(measured: PairLags, others: PairLags, share: float) -> None:
    """Take into `measured` the `others` of the same pairs, at `share` of their weight."""

    def some(rows: slice) -> None:
        lag, weight, lesser = measured.lag[rows], measured.weight[rows], others.weight[rows] * np.float32(share)
        lag[:] = (lag * weight + others.lag[rows] * lesser) / (weight + lesser + np.float32(1e-9))
        weight += lesser

    for_rows(some, measured.lag)


@kernel
def _follow_slopes(
    start: int,
    stop: int,
    pairs: Integers,
    axes: Integers,
    knots: Floats,
    rise: Floats,
    rate: Floats,
    quality: Floats,
    lag: Floats,
    weight: Floats,
) -> None:
    half = np.float32(0.5)
    for pair in range(start, stop):
        a, b, slope = pairs[pair, 0], pairs[pair, 1], rise[axes[pair]]
        for k in range(knots.shape[1]):
            excess = knots[b, k] - knots[a, k] - half * (slope[a, k] + slope[b, k])
            known = excess == excess
            lag[pair, k] = excess * half * (rate[a, k] + rate[b, k]) if known else np.float32(0)
            weight[pair, k] = min(quality[a, k], quality[b, k]) if known else np.float32(0)


@kernel
def _correlate(
    start: int, stop: int, padded: Floats, pairs: Integers, step: int, reach: int, lag: Floats, weight: Floats
) -> None:
    """Each pair takes one lane of the arrays in here."""
    knots, shape = lag.shape[1], (lag.shape[1], 2 * reach + 1, LANES)
    one, other = empty_lanes(padded.shape[1]), empty_lanes(padded.shape[1])
    errors, work, paths = np.empty(shape, np.float32), np.empty(shape, np.float32), np.empty((knots, LANES), np.int64)
    misfit, energy = np.empty((knots, LANES), np.float32), np.empty((knots, LANES), np.float32)
    for first in range(start, stop, LANES):
        count = min(LANES, stop - first)
        to_lanes(padded, pairs[first : first + count, 0], one)
        to_lanes(padded, pairs[first : first + count, 1], other)
        _alignment_errors(one, other, step, errors)
        find_paths(errors, _BEND * np.float32(step), work, paths)
        _misfits(one, other, paths, step, reach, misfit, energy)
        for k in range(knots):
            above, below, level = max(k - 1, 0), min(k + 1, knots - 1), step + k * step
            for lane in range(count):
                pair, column = first + lane, paths[k, lane]
                known = one[level + reach, lane] + other[level + column, lane]
                lag[pair, k], weight[pair, k] = 0, 0
                if known != known or column == 0 or column == 2 * reach:
                    continue
                a, b, c = np.uint64(column - 1), np.uint64(column), np.uint64(column + 1)
                before = errors[k, a, lane] + _BESIDE * (errors[above, a, lane] + errors[below, a, lane])
                least = errors[k, b, lane] + _BESIDE * (errors[above, b, lane] + errors[below, b, lane])
                after = errors[k, c, lane] + _BESIDE * (errors[above, c, lane] + errors[below, c, lane])
                lag[pair, k] = reach - (column + peak_shift(-before, -least, -after, 1.0))
                likeness = np.float32(1) - misfit[k, lane] / (energy[k, lane] + np.float32(1e-3))
                trust = max(likeness - _CHANCE, np.float32(0)) / (np.float32(1) - _CHANCE)
                # The brighter a reflector, the less its waveform owes to its neighbours.
                weight[pair, k] = trust * trust * energy[k, lane] * (1 - _KEPT) ** 2 / (2 * step)


@kernel
def _alignment_errors(one: Floats, other: Floats, step: int, errors: Floats) -> None:
    """`(knot, lag, lane)`: the squared differences of `(level, lane)` traces, summed over each knot's levels."""
    worst, unknown, reach = filled(_WORST), filled(_UNKNOWN), errors.shape[1] // 2
    for k in range(errors.shape[0]):
        level = step + k * step - step // 2
        for m in range(errors.shape[1]):
            total = filled(0)
            for t in range(level, level + step):
                apart = load(one, (t + reach,)) - load(other, (t + m,))
                error = apart * apart
                total += where(error == error, where(error < worst, error, worst), unknown)
            store(errors, (k, m), total)


@kernel
def _misfits(
    one: Floats, other: Floats, paths: Integers, step: int, reach: int, misfit: Floats, energy: Floats
) -> None:
    """`(knot, lane)`: the squared difference of the warped traces, and their summed squares, smoothed down them."""
    warped, gap, kept = np.empty_like(other), filled(_IN_A_GAP), filled(_KEPT)
    for k in range(len(paths)):
        level = step + k * step - step // 2
        for t in range(level, level + step):
            for lane in range(LANES):
                warped[np.uint64(t), lane] = other[np.uint64(t + paths[k, lane]), lane]
    for k in range(len(paths)):
        level, wrong, total = step + k * step - step // 2, filled(0), filled(0)
        for t in range(level, level + step):
            x, y = load(one, (t + reach,)), load(warped, (t,))
            wrong += where(x + y == x + y, (x - y) * (x - y), gap)
            total += where(x + y == x + y, x * x + y * y, gap)
        store(misfit, (k,), wrong)
        store(energy, (k,), total)
    for sums in misfit, energy:
        for k in range(1, len(sums)):
            store(sums, (k,), load(sums, (k,)) + kept * load(sums, (k - 1,)))
        for k in range(len(sums) - 2, -1, -1):
            store(sums, (k,), load(sums, (k,)) + kept * load(sums, (k + 1,)))
