"""Dip-scanned analytic semblance over an elliptic window (Ji, equations 1 and 2, after Marfurt and others, 1998)."""

from __future__ import annotations

import numpy as np

from seiscore.filters.smoothing import correlate
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.parallel import kernel, parallel_slabs
from seiscore.survey.arrays import Floats, Integers, Mask, Volume, as_live, as_volume

_DIPS_PER_CYCLE = 12
"""Neighbouring dips differ by this fraction of a period at the window's rim, which costs at most 3% of semblance."""
_HILBERT_PERIODS = 2  # each way: a longer transform smears bright events into quiet beds
_WORK_PER_CALL = 100_000_000


def coherence(
    seismic: Floats,
    *,
    period: float,
    live: Mask | None = None,
    radii: tuple[float, float] = (1.5, 1.5),
    steepest: float = 2.0,
    window: float | None = None,
) -> Volume:
    """The largest semblance over dips, from 0 to 1; NaN in dead traces.

    The ellipse reaches `radii` inlines and crosslines, which is also the halo that a block needs. Dips go up to
    `steepest` samples a trace, and semblance is averaged over `window` samples, by default one `period`.

    Parameters
    ----------
    seismic : ndarray, (inline, crossline, sample)
        Amplitudes in any unit. NaN marks a masked sample.
    period : float
        The dominant period, in samples.
    live : bool ndarray, (inline, crossline), optional
        The traces that exist; by default, all.
    radii : (float, float), optional
        In inlines and crosslines.
    steepest : float, optional
        In samples per trace.
    window : float, optional
        In samples.

    Returns
    -------
    ndarray, (inline, crossline, sample)
        From 0 to 1.
    """
    seismic = as_volume(seismic)
    live = as_live(live, seismic.shape)
    if not min(radii) >= 1:
        raise SeiscoreError(f"A window of radii {radii} holds no neighbouring trace. Give radii of 1 or more.")
    if not period >= 2:
        raise SeiscoreError(f"A period of {period} is above Nyquist. Give the dominant period in samples.")
    extended = np.array(seismic.shape[:2]) > 1
    offsets = elliptic_window(radii)
    dips = hexagonal_dips(steepest, period / (_DIPS_PER_CYCLE * max(radii)), line=not extended.all())
    shifts = ((dips if extended[1] else dips[:, ::-1]) @ (offsets * extended).T).astype(np.float32)
    half = int((window or period) / 2)
    margin = half + int(np.abs(shifts).max()) + 2
    real, imaginary = _analytic(seismic, margin, period)
    result = np.full(seismic.shape, np.nan, np.float32)
    traces = np.argwhere(live).copy()
    slab = max(1, _WORK_PER_CALL // (shifts.size * real.shape[2]))
    for first in progress.counted(range(0, len(traces), 16 * slab)):
        some = traces[first : first + 16 * slab]
        parallel_slabs(_scan, len(some), some, real, imaginary, live, offsets, shifts, half, result, slab=slab)
    return result


def elliptic_window(radii: tuple[float, float]) -> Integers:
    """Rows of the inline and crossline offset of each trace in the ellipse."""
    grid = np.mgrid[-int(radii[0]) : int(radii[0]) + 1, -int(radii[1]) : int(radii[1]) + 1].reshape(2, -1).T
    return np.ascontiguousarray(grid[((grid / radii) ** 2).sum(axis=1) <= 1])


def hexagonal_dips(steepest: float, spacing: float, *, line: bool = False) -> Floats:
    """Rows of inline and crossline dip: a hexagonal grid, at most `spacing` apart, within the `steepest` dip."""
    rings = max(int(np.ceil(steepest / spacing)), 1)
    row, column = np.mgrid[-2 * rings : 2 * rings + 1, -2 * rings : 2 * rings + 1].reshape(2, -1)
    dips = np.column_stack([row * np.sqrt(3) / 2, column + row / 2])
    return dips[(np.hypot(*dips.T) <= rings + 1e-6) & ((row == 0) | (not line))] * (steepest / rings)


def _analytic(seismic: Volume, margin: int, period: float) -> tuple[Volume, Volume]:
    """Each trace less its mean and its Hilbert transform, with its end samples repeated `margin` times."""
    real = np.nan_to_num(np.pad(seismic, ((0, 0), (0, 0), (margin, margin)), mode="edge"), copy=False)
    # A power of two keeps squares within range without changing a digit, so blocks agree exactly.
    np.ldexp(real, -np.frexp(max(real.max(), -real.min()))[1], out=real)
    real -= real[..., margin:-margin].mean(axis=2, keepdims=True)
    # A short transform: the long tails of an exact one would carry bright events into the quiet beds far from them.
    lag = np.arange(-round(_HILBERT_PERIODS * period), round(_HILBERT_PERIODS * period) + 1)
    taps = np.where(lag % 2, -2 / (np.pi * (lag | 1)), 0) * np.hamming(lag.size)
    return real, correlate(real, taps, 2)


@kernel
def _scan(
    start: int,
    stop: int,
    traces: Integers,
    real: Volume,
    imaginary: Volume,
    live: Mask,
    offsets: Integers,
    shifts: Floats,
    half: int,
    result: Volume,
) -> None:
    samples = result.shape[2]
    length, first = samples + 2 * half, (real.shape[2] - samples) // 2 - half
    stack_real, stack_imaginary = np.zeros(length, np.float32), np.zeros(length, np.float32)
    energy, stacked = np.zeros(length, np.float32), np.zeros(length, np.float32)
    numerator, denominator = np.zeros(samples, np.float32), np.zeros(samples, np.float32)
    tiny = np.float32(1e-30)
    for trace in range(start, stop):
        best = result[traces[trace, 0], traces[trace, 1]]
        for t in range(samples):
            best[t] = 0
        for dip in range(len(shifts)):
            count = np.float32(0)
            for neighbour in range(len(offsets)):
                i, j = traces[trace, 0] + offsets[neighbour, 0], traces[trace, 1] + offsets[neighbour, 1]
                if i < 0 or j < 0 or i >= live.shape[0] or j >= live.shape[1] or not live[i, j]:
                    continue
                count += np.float32(1)
                whole = np.floor(shifts[dip, neighbour])
                past, at = shifts[dip, neighbour] - whole, first + int(whole)
                x0, x1, y0, y1 = real[i, j, at:], real[i, j, at + 1 :], imaginary[i, j, at:], imaginary[i, j, at + 1 :]
                for t in range(length):
                    x, y = x0[t] + past * (x1[t] - x0[t]), y0[t] + past * (y1[t] - y0[t])
                    stack_real[t] += x
                    stack_imaginary[t] += y
                    energy[t] += x * x + y * y
            for t in range(length):
                stacked[t] = stack_real[t] * stack_real[t] + stack_imaginary[t] * stack_imaginary[t]
                stack_real[t] = stack_imaginary[t] = 0
            for t in range(samples):
                numerator[t], denominator[t] = stacked[t], energy[t]
            for k in range(1, 2 * half, 2):
                x0, x1, y0, y1 = stacked[k:], stacked[k + 1 :], energy[k:], energy[k + 1 :]
                for t in range(samples):
                    numerator[t] += x0[t] + x1[t]
                    denominator[t] += y0[t] + y1[t]
            for t in range(samples):
                # Where there is no signal the ratio is one: nothing there is discontinuous.
                best[t] = max(best[t], min((numerator[t] + tiny) / (count * denominator[t] + tiny), np.float32(1)))
            for t in range(length):
                energy[t] = 0
