"""Tying a well's synthetic to the seismic, and judging whether the tie is any better than chance."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import signal

from seiscore.filters.spectrum import dominant_period
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats
from seiscore.wells import synthetic
from seiscore.wells.synthetic import WaveletKind

_HALF_WAVELET = 1.5  # periods
_KNOT_SPACING = 3.0  # periods between the times that are stretched apart
_STRAIN = 0.1  # the most by which automatic stretching changes a velocity
_PER_SAMPLE = 4
_WRONG_TRACES = 20
_SHORTEST = 12  # samples


@dataclass(frozen=True)
class Adjustment:
    wavelet: WaveletKind = "statistical"
    phase: float = 0.0
    """Degrees."""
    shifts: tuple[tuple[float, float], ...] = ()
    """Rows of a sample of the untied well and how many samples later it is put. One row is a bulk shift."""


@dataclass(frozen=True)
class Freedom:
    """What an automatic tie may change."""

    shift: float
    """The largest bulk shift, in samples."""
    phase: bool = True
    stretch: bool = True


class Tie:
    """A log of `impedance` at fractional `samples`, and the `trace` along the well."""

    def __init__(self, samples: Floats, impedance: Floats, trace: Floats) -> None:
        known = np.isfinite(samples) & (impedance > 0) & (samples >= 0) & (samples <= len(trace) - 1)
        if not known.any() or np.ptp(samples[known]) < _SHORTEST:
            raise SeiscoreError(
                "The sonic log covers too little of the survey's time. Check the checkshots and the datum."
            )
        self._samples, self._impedance, self.trace = (
            samples[known],
            impedance[known],
            np.nan_to_num(trace).astype(float),
        )
        self.window = slice(int(self._samples.min()), int(self._samples.max()) + 1)
        self._around = slice(max(self.window.start - 2 * _SHORTEST, 0), self.window.stop + 2 * _SHORTEST)
        self.period = dominant_period(self.trace[None, None, self._around].astype(np.float32))

    def wavelet(self, adjustment: Adjustment, trace: Floats | None = None) -> Floats:
        trace, half = self.trace if trace is None else trace, round(_HALF_WAVELET * self.period)
        if adjustment.wavelet == "least-squares":
            return synthetic.least_squares_wavelet(
                self._reflectivity(adjustment), trace, self._window(adjustment), half
            )
        if adjustment.wavelet == "ricker":
            return synthetic.rotated(synthetic.ricker(self.period, half), adjustment.phase)
        return synthetic.rotated(synthetic.statistical_wavelet(trace[self._around], half), adjustment.phase)

    def synthetic(self, adjustment: Adjustment, trace: Floats | None = None) -> Floats:
        return synthetic.convolved(self._reflectivity(adjustment), self.wavelet(adjustment, trace))

    def correlation(self, adjustment: Adjustment, trace: Floats | None = None) -> float:
        trace, window = self.trace if trace is None else trace, self._window(adjustment)
        return _correlation(self.synthetic(adjustment, trace)[window], trace[window])

    def best(self, wavelet: WaveletKind, freedom: Freedom, trace: Floats | None = None) -> Adjustment:
        """The shift and the phase together, then the stretch by dynamic programming, then the phase again."""
        trace = self.trace if trace is None else trace
        start = Adjustment("ricker" if wavelet == "ricker" else "statistical")
        lags = np.arange(-round(freedom.shift * _PER_SAMPLE), round(freedom.shift * _PER_SAMPLE) + 1) / _PER_SAMPLE
        scores = self._products(start, trace, lags).sum(axis=0) / self._norms(trace, lags)
        best = int((np.abs(scores) if freedom.phase else scores.real).argmax())
        found = replace(start, shifts=((self.window.start, float(lags[best])),), phase=_phase(scores[best], freedom))
        if freedom.stretch:
            stretched = self._stretched(found, trace)
            turn = self._products(replace(stretched, phase=0), trace, np.zeros(1)).sum()
            found = max(
                found, replace(stretched, phase=_phase(turn, freedom)), key=lambda one: self.correlation(one, trace)
            )
        return replace(found, wavelet=wavelet)

    def chance(self, wavelet: WaveletKind, freedom: Freedom) -> Floats:
        """The correlations that the same freedom reaches on wrong traces: this one's other times, also reversed."""
        present = np.flatnonzero(self.trace)
        data = self.trace[present[0] : present[-1] + 1] if len(present) else self.trace
        clear = min(freedom.shift + 3 * self.period, len(data) / 3)
        found = []
        for k, move in enumerate(progress.counted(np.linspace(clear, len(data) - clear, _WRONG_TRACES).tolist())):
            wrong = np.zeros_like(self.trace)
            wrong[present[:1].sum() :][: len(data)] = np.roll(data[:: -1 if k % 2 else 1], round(move))
            found.append(self.correlation(self.best(wavelet, freedom, wrong), wrong))
        return np.array(found)

    def _moved(self, adjustment: Adjustment) -> Floats:
        return self._samples + (np.interp(self._samples, *np.transpose(adjustment.shifts)) if adjustment.shifts else 0)

    def _window(self, adjustment: Adjustment) -> slice:
        moved = self._moved(adjustment)
        return slice(max(round(moved.min()), 0), max(round(moved.max()) + 1, 2))

    def _reflectivity(self, adjustment: Adjustment) -> Floats:
        return synthetic.reflectivity(self._moved(adjustment), self._impedance, len(self.trace))

    def _lagged(self, trace: Floats, window: slice, lags: Floats) -> Floats:
        """`(sample, lag)`."""
        fine = signal.resample_poly(trace, _PER_SAMPLE, 1)
        at = np.rint((np.arange(len(trace))[window, None] + lags) * _PER_SAMPLE).astype(int)
        return np.where((at >= 0) & (at < len(fine)), fine.take(at, mode="clip"), 0)

    def _norms(self, trace: Floats, lags: Floats) -> Floats:
        return np.linalg.norm(self._lagged(trace, self.window, lags), axis=0) + 1e-30

    def _products(self, adjustment: Adjustment, trace: Floats, lags: Floats) -> np.ndarray:
        """`(sample, lag)`, complex: the angle of their sum is the phase to add to the wavelet."""
        window = self._window(adjustment)
        return np.conj(signal.hilbert(self.synthetic(adjustment, trace)))[window, None] * self._lagged(
            trace, window, lags
        )

    def _stretched(self, bulk: Adjustment, trace: Floats) -> Adjustment:
        reach, length = round(self.period / 2 * _PER_SAMPLE), self.window.stop - self.window.start
        lags = bulk.shifts[0][1] + np.arange(-reach, reach + 1) / _PER_SAMPLE
        gain = self._products(replace(bulk, shifts=()), trace, lags).real
        knots = np.linspace(
            0, min(length, len(gain)) - 1, max(round(length / _KNOT_SPACING / self.period), 1) + 1
        ).astype(int)
        columns, total, came_from = np.arange(len(lags)), np.zeros(len(lags)), []
        for top, base in pairwise(knots):
            rows, most = np.arange(top, base), int(_STRAIN * (base - top) * _PER_SAMPLE)
            sources = (columns + np.arange(-most, most + 1)[:, None]).clip(0, columns[-1])
            paths = np.rint(sources[..., None] + (columns - sources)[..., None] * (rows - top) / (base - top)).astype(
                int
            )
            options = total[sources] + gain[rows, paths].sum(axis=-1)
            came_from.append(sources[options.argmax(axis=0), columns])
            total = options.max(axis=0)
        path = [int(total.argmax())]
        for source in reversed(came_from):
            path.append(source[path[-1]])
        return replace(
            bulk, shifts=tuple(zip((self.window.start + knots).tolist(), lags[path[::-1]].tolist(), strict=True))
        )


def _phase(score: complex, freedom: Freedom) -> float:
    return float(np.round(np.degrees(np.angle(score)))) if freedom.phase else 0.0


def _correlation(one: Floats, other: Floats) -> float:
    one, other = one - one.mean(), other - other.mean()
    return float(one @ other / (np.linalg.norm(one) * np.linalg.norm(other) + 1e-30))
