"""The seabed: the first strong reflector under a stretch of quiet or muted water."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seiscore.conditioning.validity import centred
from seiscore.filters.filling import fill_from_nearest
from seiscore.filters.peaks import parabolic_shift
from seiscore.survey.arrays import Floats, Mask, Surface

_LEAST_WATER = 1.5  # periods
_CONTRAST = 6.0  # of the RMS in the period below the onset to that in all the water
_QUIETEST = 0.15  # of a trace's RMS: water counts as no quieter, so that the start of faint data is no onset
_LOUDEST = 3.0  # times that
_SEARCH = 1.5  # periods below the onset in which the reflector's peak lies
_MARINE = 0.6  # the share of traces that must show a seabed
_ONE_POLARITY = 0.75  # and the share of those on which its strongest lobe must have the same sign
_NEIGHBOURS = 7  # traces across the median that finds stray picks


@dataclass(frozen=True, eq=False)
class SeabedPicks:
    depth: Floats
    """On each trace, in samples; NaN where there is no water."""
    polarity: int = 0
    """1 for a peak, -1 for a trough, 0 where the survey shows no seabed."""


def pick_seabed(traces: Floats, period: float, *, polarity: int = 0) -> SeabedPicks:
    """Pick `(..., sample)` traces, in which a mute is NaN. Without a `polarity`, they must bear a seabed out."""
    rows = np.ascontiguousarray(traces, np.float32).reshape(-1, traces.shape[-1])
    depths, signs = _pick(rows, period, polarity)
    if polarity:
        return SeabedPicks(depths.reshape(traces.shape[:-1]), polarity)
    found, live = np.count_nonzero(signs), np.isfinite(rows).any(axis=1).sum()
    if found <= _MARINE * live or abs(signs.sum()) < (2 * _ONE_POLARITY - 1) * found:
        return SeabedPicks(np.full(traces.shape[:-1], np.nan, np.float32))
    return pick_seabed(traces, period, polarity=int(np.sign(signs.sum())))


def seabed_surface(picks: Surface, live: Mask, period: float) -> Surface:
    """`picks` with strays and small gaps replaced by the median of their neighbours."""
    known = np.isfinite(picks)
    size = [min(_NEIGHBOURS, count) for count in picks.shape]
    usual = ndimage.median_filter(np.nan_to_num(fill_from_nearest(picks)), size, mode="nearest")
    share, alive = (ndimage.uniform_filter(part.astype(np.float32), size) for part in (known, live))
    marine = live & (share > 0.3 * alive)
    return np.where(marine, np.where(np.abs(picks - usual) < period / 2, picks, usual), np.nan).astype(np.float32)


def _pick(traces: Floats, period: float, polarity: int) -> tuple[Floats, Floats]:
    """The depth and the sign of the first strong reflector in each trace; NaN and 0 where water does not precede it."""
    count, window = traces.shape[1], max(int(period), 2)
    onsets = np.arange(int(_LEAST_WATER * period) + 1, count - 2 * window)
    if not len(onsets):
        return np.full(len(traces), np.nan), np.zeros(len(traces))
    values = centred(traces)
    energy = np.pad(np.cumsum(values**2, axis=1), ((0, 0), (1, 0)))
    quietest = _QUIETEST**2 * energy[:, -1:] / np.isfinite(traces).sum(axis=1, keepdims=True).clip(1)
    water, below = energy[:, onsets] / onsets, (energy[:, onsets + window] - energy[:, onsets]) / window
    sudden = (below > _CONTRAST**2 * np.maximum(water, quietest)) & (water <= _LOUDEST**2 * quietest)
    rows, first = np.arange(len(traces)), onsets[sudden.argmax(axis=1)]
    near = values[rows[:, None], first[:, None] + np.arange(min(int(_SEARCH * period) + 1, 2 * window))]
    peak = first + (polarity * near if polarity else np.abs(near)).argmax(axis=1)
    before, top, after = (values[rows, peak + side] for side in (-1, 0, 1))
    shift = parabolic_shift(*(np.sign(top) * part for part in (before, top, after)))
    found = sudden.any(axis=1)
    return np.where(found, peak + shift, np.nan), np.sign(top) * found
