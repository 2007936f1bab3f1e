"""Each trace's ages fitted to its own waveform, and how far they can be trusted.

The nodes, flattened and averaged, predict every trace from its ages. The lag between a trace and its prediction is
detail too fine for the nodes; their likeness is part of the confidence.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seiscore.chronology.ages import Ages
from seiscore.chronology.coarse_traces import GAIN_WINDOW, CoarseTraces
from seiscore.chronology.frame import level_depths, made_rising
from seiscore.filters.balance import balance
from seiscore.filters.coarse_grid import Upsampled
from seiscore.filters.interpolation import linear_at, resample, sinc_at
from seiscore.filters.smoothing import gaussian
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.runtime.rows import by_rows, for_rows
from seiscore.survey.arrays import Box, Floats, Mask, Volume

HALO = 4  # traces

_NEAR = 1.5  # nodes
_WIDE, _WINDOW = 400.0, 24.0  # traces: the reference waveform is averaged over the first, and compared over the second
_HALVING_SPREAD = 1.2  # periods between solves at which confidence is halved
_HALVING_WEDGING = 0.7  # the deviation of a bed's log thickness: one that is thin anywhere may change cycle there
_FAINT = 0.02  # of the usual power: with less, as in a hiatus, waveforms tell nothing against an age
_OWN_SHARE = np.float32(0.4)  # the share of confidence that rests on the trace's own match
_NOISE = 0.075  # periods of lag
_KINK_COST = np.float32(12)  # of kinks in age, where a step that should be sharp has been spread out
_DAMPING = 0.15  # of the usual power of a trace's derivative


@dataclass(frozen=True, eq=False)
class Pilot:
    """Volumes whose sample k has age `youngest + k`."""

    youngest: float
    waveform: Upsampled
    agreement: Upsampled
    """Low where a cycle may have been skipped: other solves differ, or distant traces look different."""


def make_pilot(coarse: CoarseTraces, ages: Ages, spread: Volume) -> Pilot:
    """`spread` is that of `isochron_spread`."""
    age = made_rising(ages.age)
    youngest = float(age.min())
    age -= youngest
    depths = level_depths(age, int(age.max()) + 2)
    flat = resample(coarse.traces, depths)
    # Levels that crowd into one sample lie in a hiatus.
    known = np.isfinite(flat) & (np.diff(depths, append=np.float32(np.inf)) > 0.25)
    flat[~known] = 0
    spacing, weight = max(coarse.grid.spacing), known.astype(np.float32)
    near, wide = (
        gaussian(flat, (sigma, sigma, 0)) / (gaussian(weight, (sigma, sigma, 0)).clip(0) + 1e-3)
        for sigma in (_NEAR, _WIDE / spacing)
    )
    window = _WINDOW / spacing, _WINDOW / spacing, 0.7 * coarse.period
    shared, own, distant = (gaussian(known * a * b, window) for a, b in ((near, wide), (near, near), (wide, wide)))
    thickness = by_rows(lambda depths: np.nan_to_num(np.gradient(depths, axis=2), nan=1.0), depths)
    thickness = gaussian(thickness, (2, 2, coarse.period / 2), out=thickness).clip(0.1)
    wedging = np.log(thickness).std(axis=(0, 1))

    def agreement_of(rows: slice) -> None:
        doubt = np.square(np.nan_to_num(resample(spread[rows], depths[rows], sinc=False)) / _HALVING_SPREAD)
        doubt += np.square(wedging / _HALVING_WEDGING)
        likeness = ((shared[rows] + _FAINT) / (np.sqrt(np.abs(own[rows] * distant[rows])) + _FAINT)).clip(0, 1)
        # An error in age is a large one in depth where beds are thick, and a small one where they are condensed.
        agreement[rows] = (likeness / (1 + doubt)) ** np.sqrt(thickness[rows])

    agreement = np.empty_like(shared)
    for_rows(agreement_of, agreement)
    # Rounded as they are stored, so that RGT evaluated from the store is the same.
    rounded = (by_rows(lambda values: values.astype(np.float16), one) for one in (near, agreement))
    return Pilot(youngest, *(Upsampled(one, coarse.grid) for one in rounded))


def polish(age: Volume, seismic: Volume, live: Mask, pilot: Pilot, box: Box, *, period: float, fit: bool) -> Volume:
    """The confidence of `age`, which covers `box` like `seismic`. If `fit`, `age` is also improved in place."""
    seismic = np.ascontiguousarray(seismic, np.float32)
    observed = balance(seismic, period=period, window=GAIN_WINDOW)
    sums, youngest = np.zeros((6, *age.shape), np.float32), np.float32(pilot.youngest)
    live = np.array(live, order="C")
    parallel_slabs(_compare, len(age), age, observed, live, pilot.waveform[box], youngest, sums)
    gaussian(sums, (0, 1.0, 1.0, 0.7 * period), out=sums)
    terms = (
        youngest,
        np.float32(_NOISE * period),
        np.float32(period / 3 * fit),
        np.float32(_DAMPING * (2 * np.pi / period) ** 2),
    )
    parallel_slabs(_correct, len(age), age, seismic, live, sums, pilot.agreement[box], *terms, observed)
    return observed


@kernel
def _compare(
    start: int, stop: int, age: Volume, observed: Volume, live: Mask, pilot: Volume, youngest: float, sums: Floats
) -> None:
    count = age.shape[2]
    model, rate = np.empty(count, np.float32), np.zeros(count, np.float32)
    for i in range(start, stop):
        for j in range(age.shape[1]):
            if not live[i, j]:
                continue
            ages, trace, waveform = age[i, j], observed[i, j], pilot[i, j]
            for t in range(count):
                known = ages[t] == ages[t] and trace[t] != 0
                model[t] = sinc_at(waveform, ages[t] - youngest) if known else np.float32(0)
            before, after, young, old, inner = model, model[2:], ages, ages[2:], rate[1:]
            for t in range(count - 2):
                unbroken = np.float32(0) < old[t] - young[t] < np.float32(5)
                inner[t] = np.float32(0.55) * (after[t] - before[t]) if unbroken else np.float32(0)
            middle, kink = ages[1:], sums[5, i, j, 1:]
            for t in range(count - 2):
                bend = abs(young[t] - middle[t] - middle[t] + old[t])
                kink[t] = bend if bend < 1 else np.float32(0)
            pull, stiffness = sums[0, i, j], sums[1, i, j]
            shared, own, predicted = sums[2, i, j], sums[3, i, j], sums[4, i, j]
            for t in range(count):
                pull[t], stiffness[t] = (trace[t] - model[t]) * rate[t], rate[t] * rate[t]
            for t in range(count):
                shared[t], own[t], predicted[t] = trace[t] * model[t], trace[t] * trace[t], model[t] * model[t]


@kernel
def _correct(
    start: int,
    stop: int,
    age: Volume,
    seismic: Volume,
    live: Mask,
    sums: Floats,
    agreement: Volume,
    youngest: float,
    noise: float,
    most: float,
    damping: float,
    confidence: Volume,
) -> None:
    count = age.shape[2]
    lag = np.empty(count, np.float32)
    for i in range(start, stop):
        for j in range(age.shape[1]):
            ages, out, pull, stiffness = age[i, j], confidence[i, j], sums[0, i, j], sums[1, i, j]
            shared, own, predicted, distant = sums[2, i, j], sums[3, i, j], sums[4, i, j], agreement[i, j]
            kink = sums[5, i, j]
            for t in range(count):
                found = pull[t] / (abs(stiffness[t]) + damping)
                # A lag no larger than noise would give is left alone.
                lag[t] = min(max(found * found * found / (found * found + noise * noise), -most), most)
                likeness = shared[t] / np.sqrt(abs(own[t] * predicted[t]) + np.float32(1e-6))
                match = min(max(likeness, np.float32(0)), np.float32(1)) / (np.float32(1) + _KINK_COST * abs(kink[t]))
                out[t] = np.float32(1) - _OWN_SHARE + _OWN_SHARE * match
            was, now = np.float32(np.inf), np.float32(0)
            for t in range(count):
                given = ages[t]
                if not live[i, j] or given != given:
                    ages[t], out[t] = np.nan, np.nan
                    continue
                out[t] *= linear_at(distant, given - youngest) if seismic[i, j, t] == seismic[i, j, t] else 0
                now = max(given + lag[t], now + np.float32(0.3) * (given - was)) if given >= was else given + lag[t]
                ages[t], was = now, given
