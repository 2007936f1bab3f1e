"""Attributes of each trace, and of RGT. Frequencies are in cycles a sample. NaN stays NaN."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from seiscore.survey.arrays import Floats, Volume

_BAND_WIDTH = 0.35  # the standard deviation of a spectral band, as a share of its frequency
_LOWEST_FREQUENCY = 0.25  # of the dominant one: keeps sweetness finite


class ComplexTrace(NamedTuple):
    envelope: Volume
    phase: Volume
    """Degrees; zero on a peak."""
    frequency: Volume
    sweetness: Volume
    """Envelope over the square root of frequency."""


def complex_trace(seismic: Volume, period: float) -> ComplexTrace:
    """Frequency is averaged over a quarter of the dominant `period`, weighted by power, which takes out its spikes."""
    analytic = _analytic(seismic)
    turn = np.zeros_like(analytic)
    steps = analytic[..., 1:] * analytic[..., :-1].conj()
    turn[..., 1:] += steps
    turn[..., :-1] += steps
    frequency = np.angle(ndimage.gaussian_filter1d(turn, period / 4)) / np.float32(2 * np.pi)
    envelope = np.abs(analytic)
    sweetness = envelope / np.sqrt(np.maximum(frequency, np.float32(_LOWEST_FREQUENCY / period)))
    return ComplexTrace(*(part + 0 * seismic for part in (envelope, np.angle(analytic, True), frequency, sweetness)))


def spectral_band(seismic: Volume, frequency: float) -> Volume:
    """The envelope of a Gaussian band about `frequency`."""
    return np.abs(_analytic(seismic, frequency)) + 0 * seismic


def thinning(rgt: Volume) -> Volume:
    """The base-2 logarithm of the age that passes in a sample: 1 more where the same beds are half as thick."""
    rate = np.gradient(rgt, axis=-1) if rgt.shape[-1] > 1 else 1 + 0 * rgt
    return np.log2(rate.clip(1 / 16, 64))


def _analytic(seismic: Volume, centre: float | None = None) -> NDArray[np.complex64]:
    count, known = seismic.shape[-1], np.isfinite(seismic)
    values = np.where(known, seismic, 0)
    mean = values.sum(axis=-1, keepdims=True) / np.maximum(known.sum(axis=-1, keepdims=True), 1)
    length = fft.next_fast_len(count + count // 4)
    frequencies = fft.rfftfreq(length)
    gain: Floats = np.where((frequencies > 0) & (frequencies < 0.5), 2.0, 1.0)
    if centre is not None:
        gain = gain * np.exp(-0.5 * ((frequencies / centre - 1) / _BAND_WIDTH) ** 2)
    spectrum = fft.rfft((known * (values - mean)).astype(np.float32), length)
    return fft.ifft(spectrum * gain.astype(np.float32), length)[..., :count]
