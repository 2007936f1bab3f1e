"""Separable smoothing. Vector lanes always lie across the direction of a recursion."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Floats, Volume

_RECURSIVE_FROM = 2.5  # below this sigma a short kernel is both quicker and more exact
_LANES = 512


class _Filter(NamedTuple):
    taps: Floats
    gain: Floats
    """At each sample."""
    outside: np.float32
    """1 to repeat the end samples outwards, and 0 for zeros."""


def gaussian(volume: Volume, sigma: float | Sequence[float], *, out: Volume | None = None) -> Volume:
    """Smooth with a Gaussian of `sigma` samples, one for all axes or one for each; 0 leaves an axis alone.

    Near an end the result is the weighted mean of the samples that exist. `out` may be `volume` itself.
    """
    result = _started(volume, out)
    for axis, width in _widths(result, sigma):
        if width < _RECURSIVE_FROM:
            _convolve(result, result, axis, _gaussian_filter(width, result.shape[axis]))
        else:
            _recursive(result, axis, _gaussian_feedback(width))
    return result


def exponential(volume: Volume, sigma: float | Sequence[float], *, out: Volume | None = None) -> Volume:
    """Smooth with a two-sided exponential whose variance is that of a Gaussian of `sigma` (Hale, 2013)."""
    result = _started(volume, out)
    for axis, width in _widths(result, sigma):
        _recursive(result, axis, (float((1 + width**2 - np.sqrt(1 + 2 * width**2)) / width**2), 0.0, 0.0))
    return result


def gaussian_taps(sigma: float, *, derivative: bool = False) -> Floats:
    """A sampled Gaussian that sums to one, or its derivative, which gives 1 on a unit ramp."""
    reach = max(1, int(3 * sigma + 0.5))
    offset = np.arange(-reach, reach + 1)
    taps = np.exp(-0.5 * (offset / sigma) ** 2)
    return offset * taps / (offset**2 * taps).sum() if derivative else taps / taps.sum()


def correlate(
    volume: Volume, taps: Floats, axis: int, *, out: Volume | None = None, normalised: bool = False
) -> Volume:
    """Correlate along `axis` with an odd number of centred `taps`. `out` may be `volume` itself.

    End samples are repeated outwards; if `normalised`, the taps that fall inside are rescaled instead.
    """
    volume = np.ascontiguousarray(volume, np.float32)
    result = np.empty_like(volume) if out is None else out
    _convolve(volume, result, axis, _filter(taps, volume.shape[axis], normalised))
    return result


def _filter(taps: Floats, count: int, normalised: bool) -> _Filter:
    gain = 1 / np.correlate(np.pad(np.ones(count), len(taps) // 2), taps) if normalised else np.ones(count)
    return _Filter(np.asarray(taps, np.float32), gain.astype(np.float32), np.float32(not normalised))


@lru_cache(maxsize=2048)
def _gaussian_filter(sigma: float, count: int) -> _Filter:
    return _filter(gaussian_taps(sigma), count, True)


def _convolve(volume: Volume, result: Volume, axis: int, filtering: _Filter) -> None:
    source, target = _folded(volume, axis), _folded(result, axis)
    if source.shape[2] == 1:
        parallel_slabs(_correlate_along, len(source), source[..., 0], target[..., 0], *filtering)
    else:
        parallel_slabs(_correlate_across, _strips(source), source, target, *filtering)


def _started(volume: Volume, out: Volume | None) -> Volume:
    if out is None:
        return np.array(volume, np.float32, order="C")
    if out is not volume:
        out[...] = volume
    return out


def _widths(volume: Volume, sigma: float | Sequence[float]) -> list[tuple[int, float]]:
    widths = sigma if isinstance(sigma, Sequence | np.ndarray) else [sigma] * volume.ndim
    return [(axis, float(width)) for axis, width in enumerate(widths) if width > 0 and volume.shape[axis] > 1]


def _folded(volume: Volume, axis: int) -> Volume:
    """A view as (before, axis, after)."""
    axis %= volume.ndim
    return volume.reshape(math.prod(volume.shape[:axis]), volume.shape[axis], -1, copy=False)


def _strips(folded: Volume) -> int:
    return folded.shape[0] * -(-folded.shape[2] // _LANES)


@lru_cache(maxsize=256)
def _gaussian_feedback(sigma: float) -> tuple[float, float, float]:
    """Third-order recursion: the poles of van Vliet, Young and Verbeek (1998), scaled to the exact variance."""
    poles, scale = np.array([1.41650 + 1.00829j, 1.41650 - 1.00829j, 1.86543]), sigma / 2
    for _ in range(8):
        scaled = poles ** (1 / scale)
        scale *= sigma / np.sqrt((2 * scaled / (scaled - 1) ** 2).sum().real)
    first, second, third = -np.poly(poles ** (-1 / scale)).real[1:]
    return float(first), float(second), float(third)


@lru_cache(maxsize=64)
def _turn(feedback: tuple[float, float, float]) -> Floats:
    """The matrix from the forward pass's last state to the backward pass's first, for zeros past the end."""
    step = np.array([feedback, (1, 0, 0), (0, 1, 0)])
    feed = np.zeros((3, 3))
    feed[0] = (1 - sum(feedback)) * step[0]
    # The state satisfies the Stein equation X = step X step + feed.
    return np.linalg.solve(np.eye(9) - np.kron(step, step.T), feed.ravel()).reshape(3, 3)


@lru_cache(maxsize=2048)
def _recursion(feedback: tuple[float, float, float], count: int) -> tuple[Floats, Floats, Floats]:
    """The feedback, its turn, and the gain at each sample that keeps a constant as it is."""
    response = np.ones((count, 1), np.float32)
    _recurse(response, 0, 1, np.array(feedback), _turn(feedback), np.ones(count))
    return np.array(feedback), _turn(feedback), 1 / response[:, 0].astype(float)


def _recursive(volume: Volume, axis: int, feedback: tuple[float, float, float]) -> None:
    folded = _folded(volume, axis)
    filtering = _recursion(feedback, folded.shape[1])
    if folded.shape[2] == 1:
        parallel_slabs(_recurse_along, len(folded), folded[..., 0], *filtering)
    else:
        parallel_slabs(_recurse_across, _strips(folded), folded, *filtering)


@kernel
def _recurse(rows: Floats, first: int | np.int64, last: int, feedback: Floats, turn: Floats, gain: Floats) -> None:
    # The state is double: in single precision a wide filter loses its unit gain.
    count, lanes = rows.shape[0], last - first
    a, b, c = feedback[0], feedback[1], feedback[2]
    feed = 1 - a - b - c
    one, two, three = np.zeros(lanes), np.zeros(lanes), np.zeros(lanes)
    for step in range(2 * count):
        at = step if step < count else 2 * count - 1 - step
        scale = 1.0 if step < count else gain[at]
        if step == count:
            for k in range(lanes):
                x, y, z = one[k], two[k], three[k]
                one[k] = turn[0, 0] * x + turn[0, 1] * y + turn[0, 2] * z
                two[k] = turn[1, 0] * x + turn[1, 1] * y + turn[1, 2] * z
                three[k] = turn[2, 0] * x + turn[2, 1] * y + turn[2, 2] * z
        row = rows[at, first:last]
        for k in range(lanes):
            value = feed * row[k] + a * one[k] + b * two[k] + c * three[k]
            three[k] = value
            row[k] = scale * value
        one, two, three = three, one, two


@kernel
def _recurse_across(start: int, stop: int, folded: Floats, feedback: Floats, turn: Floats, gain: Floats) -> None:
    per_slice = -(-folded.shape[2] // _LANES)
    for strip in range(start, stop):
        first = strip % per_slice * _LANES
        _recurse(folded[strip // per_slice], first, min(first + _LANES, folded.shape[2]), feedback, turn, gain)


@kernel
def _recurse_along(start: int, stop: int, traces: Floats, feedback: Floats, turn: Floats, gain: Floats) -> None:
    count = traces.shape[1]
    turned = np.empty((count, 32), np.float32)
    for first in range(start, stop, 32):
        lanes = min(32, stop - first)
        for k in range(lanes):
            for t in range(count):
                turned[t, k] = traces[first + k, t]
        _recurse(turned, np.int64(0), lanes, feedback, turn, gain)
        for k in range(lanes):
            for t in range(count):
                traces[first + k, t] = turned[t, k]


@kernel
def _correlate_along(
    start: int, stop: int, source: Floats, target: Floats, taps: Floats, gain: Floats, outside: float
) -> None:
    count, reach = source.shape[1], len(taps) // 2
    padded = np.empty(count + 2 * reach, np.float32)
    for trace in range(start, stop):
        row, total, middle = source[trace], target[trace], padded[reach:]
        for t in range(reach):
            padded[t], padded[count + reach + t] = outside * row[0], outside * row[count - 1]
        for t in range(count):
            middle[t] = row[t]
        for t in range(count):
            total[t] = taps[0] * padded[t]
        for k in range(1, len(taps), 2):
            one, two, x, y = taps[k], taps[k + 1], padded[k:], padded[k + 1 :]
            for t in range(count):
                total[t] += one * x[t] + two * y[t]
        for t in range(count):
            total[t] *= gain[t]


@kernel
def _correlate_across(
    start: int, stop: int, source: Floats, target: Floats, taps: Floats, gain: Floats, outside: float
) -> None:
    count, size, reach = source.shape[1], len(taps), len(taps) // 2
    per_slice = -(-source.shape[2] // _LANES)
    ring = np.empty((size, _LANES), np.float32)  # the rows under the taps, so that the target may be the source
    for strip in range(start, stop):
        outer, first = strip // per_slice, strip % per_slice * _LANES
        lanes = min(_LANES, source.shape[2] - first)
        for lead in range(-reach, count + reach):
            scale = np.float32(1) if 0 <= lead < count else outside
            row, kept = source[outer, min(max(lead, 0), count - 1), first:], ring[(lead + reach) % size]
            for t in range(lanes):
                kept[t] = scale * row[t]
            at = lead - reach
            if at < 0:
                continue
            total, x, one = target[outer, at, first:], ring[at % size], taps[0] * gain[at]
            for t in range(lanes):
                total[t] = one * x[t]
            for k in range(1, size, 2):
                one, two = taps[k] * gain[at], taps[k + 1] * gain[at]
                x, y = ring[(at + k) % size], ring[(at + k + 1) % size]
                for t in range(lanes):
                    total[t] += one * x[t] + two * y[t]
