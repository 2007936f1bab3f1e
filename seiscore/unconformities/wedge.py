"""Where exactly an unconformity lies, from the waveforms of the beds that end against it.

The evidence places a surface only to about half a period, as a bright reflector lends its dip to its neighbours. But
if its terminations are of one kind throughout, all nodes with the same hiatus see the same beds meet, so the survey
stacks into one small section, the wedge: the beds above lie level in it, those below rise as the hiatus opens, and the
unconformity is a line between them, level for a truncation and rising with the beds below for an onlap. The line chosen
is the one under which two sets of beds, and a reflector on the line itself, best explain the wedge.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import linalg, ndimage

from seiscore.chronology.coarse_traces import CoarseTraces
from seiscore.filters.interpolation import resample
from seiscore.filters.smoothing import gaussian
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Surface

_LIKE_A_LINE = 0.45  # periods within which nine tenths of a surface must lie of one
_BINS = 20  # traces in the stacked wedge
_SPECTRUM = 256  # samples in the wavelet
_HALF_HEIGHT = 1.5  # periods
_OWN_REFLECTOR = 3.0  # its likely size against one bed's
_DRIFT = 0.3  # how much a bed changes from the middle of the wedge to its ends
_NOISE = 0.03  # its power against the beds'
_PLAIN_GAIN = 0.3  # in log likelihood a sample; on modelled wedges, wrong lines gain under 0.2
_INERTIA = 0.05  # the cost of moving the surface by a period, which decides only where the waveforms do not


@dataclass(frozen=True)
class Line:
    """A surface's depth below the beds above it, as the beds below move by `wedge`."""

    offset: float
    blend: float
    """0 for a truncation, 1 for an onlap."""

    def at(self, wedge: Floats) -> Floats:
        return self.offset + self.blend * wedge


def placed_by_waveforms(coarse: CoarseTraces, surface: Surface, over: Floats, under: Floats) -> Surface:
    """`surface`, on the nodes, moved towards the best line if it is much like a line, and otherwise left alone.

    The ridge and the waveforms err by as much as each other, and for different reasons. So it moves half way, and
    further only if the waveforms plainly prefer their line.
    `over` and `under` are the ages of the beds that touch it.
    """
    above, below = (_smoothed(surface - ages) for ages in (over, under))
    wedge, rise = below - above, surface - above
    used = coarse.live & (surface > 0) & (surface < coarse.traces.shape[2] - 1)
    if not used.any() or np.ptp(wedge[used]) < coarse.period / 2:
        return surface
    blend = float(np.clip(np.polyfit(wedge[used], rise[used], 1)[0], 0, 1))
    guess = Line(float(np.median((rise - blend * wedge)[used])), blend)
    if np.percentile(np.abs(rise - guess.at(wedge))[used], 90) > _LIKE_A_LINE * coarse.period:
        return surface
    line, gain = _best_line(np.nan_to_num(coarse.traces[used]), above[used], wedge[used], guess, coarse.period)
    share = 1 - 0.5 / (1 + (gain / _PLAIN_GAIN) ** 2)
    return (surface + share * (above + line.at(wedge) - surface)).astype(np.float32)


def _smoothed(shape: Floats) -> Floats:
    """Twice over, which keeps the curvature of a fold."""
    smooth = gaussian(shape.astype(np.float32), 1.5)
    return smooth + gaussian(np.subtract(shape, smooth, dtype=np.float32), 1.5)


def _best_line(traces: Floats, above: Floats, wedge: Floats, guess: Line, period: float) -> tuple[Line, float]:
    """The line near `guess` that best explains `(node, sample)` traces, whose upper beds lie at depths `above`.

    With it comes its gain in log likelihood over the lines that the ridge cannot tell from `guess`.
    """
    offsets = np.arange(-_HALF_HEIGHT * period, _HALF_HEIGHT * period, _spacing(period))
    rows = resample(traces, (above + guess.at(wedge))[:, None] + offsets)
    least, most = np.percentile(wedge, [1, 99])
    group = np.digitize(wedge, np.linspace(least, most, _BINS + 1)[1:-1])
    section, bins = (np.array([part[group == k].mean(axis=0) for k in np.unique(group)]) for part in (rows, wedge))
    depths, ends, centre = guess.at(bins)[:, None] + offsets, bins[[0, -1]], float(bins.mean())
    wavelet = _zero_phase_wavelet(traces[:: max(1, len(traces) // 500)])

    @cache
    def cost(choice: tuple[float, float]) -> float:
        progress.checkpoint()
        line = Line(choice[0] - choice[1] * centre, choice[1])
        moved = float(np.mean((line.at(ends) - guess.at(ends)) ** 2)) / period**2
        return _negative_log_likelihood(section, bins, depths, line.at(bins), wavelet, period) + _INERTIA * moved

    middle = guess.offset + guess.blend * centre
    choices = [(middle + step * period / 8, quarters / 4) for step in range(-6, 7) for quarters in range(5)]
    alike = [(middle + step * period / 8, guess.blend) for step in (-1, 0, 1)]
    for size in 1 / 2, 1 / 4:
        middle, blend = min(choices, key=cost)
        steps = 0, -size, size
        choices = [(middle + up * period / 8, min(max(blend + turn / 4, 0), 1)) for up in steps for turn in steps]
    middle, blend = min(choices, key=cost)
    return Line(middle - blend * centre, blend), max(min(map(cost, alike)) - cost((middle, blend)), 0)


def _spacing(period: float) -> float:
    return max(1.0, period / 6)


def _zero_phase_wavelet(traces: Floats) -> Floats:
    """The wavelet, centred, that gives white reflectivity the spectrum of `traces`."""
    count = traces.shape[1]
    power = (np.abs(np.fft.rfft(traces * np.hanning(count), 2 * count)) ** 2).mean(axis=0)
    power = ndimage.gaussian_filter1d(power, count / 25)
    amplitude = np.sqrt(np.interp(np.fft.rfftfreq(_SPECTRUM), np.fft.rfftfreq(2 * count), power))
    wavelet = np.fft.fftshift(np.fft.irfft(amplitude))
    return wavelet / (np.linalg.norm(wavelet) + 1e-12)


def _negative_log_likelihood(
    section: Floats, wedge: Floats, depths: Floats, surface: Floats, wavelet: Floats, period: float
) -> float:
    """Minus the log likelihood, for each sample, of `section` if random beds meet at `surface`."""
    spacing = _spacing(period)
    lags = np.arange(len(wavelet)) - len(wavelet) // 2
    columns = []
    for shift, side in (np.zeros_like(wedge), -1), (wedge, 1):
        ends = np.concatenate([surface - shift, (depths - shift[:, None]).ravel() + side * period / 2])
        beds = shift[:, None] + np.arange(np.floor(ends.min() / spacing), ends.max() / spacing) * spacing
        exists = np.clip(0.5 + side * (beds - surface[:, None]) / spacing, 0, 1)
        used = exists.any(axis=0)
        columns.append(
            np.interp(depths[..., None] - beds[:, None, used], lags, wavelet) * exists[:, None, used] * np.sqrt(spacing)
        )
    columns.append(_OWN_REFLECTOR * np.interp(depths - surface[:, None], lags, wavelet)[..., None])
    steady = np.concatenate(columns, axis=2)
    # Beds change sideways, and not least in brightness.
    drift = _DRIFT * (wedge - wedge.mean()) / (wedge.std() + 1e-6)
    design = np.concatenate([steady, steady * drift[:, None, None]], axis=2).reshape(section.size, -1)
    data = section.ravel()
    factor = linalg.cholesky(design.T @ design + _NOISE * np.eye(design.shape[1]), lower=True, check_finite=False)
    explained = linalg.solve_triangular(factor, design.T @ data, lower=True, check_finite=False)
    misfit = max(data @ data - explained @ explained, 1e-12)
    return float(np.log(misfit) + 2 * np.log(np.diag(factor) / np.sqrt(_NOISE)).sum() / data.size)
