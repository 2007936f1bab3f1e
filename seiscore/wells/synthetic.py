"""Reflectivity and wavelets. A wavelet has an odd length, and its middle at time zero."""

from __future__ import annotations

from typing import Literal, TypeAlias

import numpy as np
from scipy import linalg, ndimage, signal

from seiscore.survey.arrays import Floats

WaveletKind: TypeAlias = Literal["statistical", "ricker", "least-squares"]

_FINER = 4  # impedance is averaged in cells this much finer than a sample
_DAMPING = 0.05  # of the reflectivity's power, on a least-squares wavelet


def reflectivity(samples: Floats, impedance: Floats, count: int) -> Floats:
    """On `count` samples, from an impedance log at fractional `samples`; zero where there is no log."""
    cells = np.rint(samples * _FINER).astype(int)
    inside = (cells >= 0) & (cells < count * _FINER) & (impedance > 0)
    total, fold = (np.bincount(cells[inside], part, count * _FINER) for part in (np.log(impedance[inside]), None))
    known = np.flatnonzero(fold)
    if len(known) < 2:
        return np.zeros(count)
    fine = np.interp(np.arange(count * _FINER), known, total[known] / fold[known])
    return _FINER * signal.resample_poly(np.gradient(fine) / 2, 1, _FINER)


def ricker(period: float, half: int) -> Floats:
    phase = (np.pi * np.arange(-half, half + 1) / period) ** 2
    return (1 - 2 * phase) * np.exp(-phase)


def statistical_wavelet(trace: Floats, half: int) -> Floats:
    """Of zero phase, with the trace's smoothed spectrum."""
    power = np.abs(np.fft.rfft((trace - trace.mean()) * np.hanning(len(trace)), 4 * len(trace))) ** 2
    amplitude = np.sqrt(ndimage.gaussian_filter1d(power, len(trace) / half / 2))
    wavelet = np.roll(np.fft.irfft(amplitude), half)[: 2 * half + 1] * np.hanning(2 * half + 3)[1:-1]
    return wavelet / (wavelet[half] or 1)


def least_squares_wavelet(series: Floats, trace: Floats, window: slice, half: int) -> Floats:
    """The one that best turns the reflectivity `series` into `trace` within `window`, damped towards its ends."""
    design = linalg.convolution_matrix(series, 2 * half + 1)[half:-half][window]
    normal = design.T @ design
    damping = _DAMPING * normal.diagonal().mean() / np.hanning(2 * half + 3)[1:-1] ** 2 + 1e-30
    return linalg.solve(normal + np.diag(damping), design.T @ trace[window], assume_a="pos")


def rotated(wavelet: Floats, degrees: float) -> Floats:
    half = len(wavelet) // 2
    analytic = signal.hilbert(np.pad(wavelet, 4 * half))[4 * half : -4 * half]
    return np.real(analytic * np.exp(1j * np.radians(degrees)))


def convolved(series: Floats, wavelet: Floats) -> Floats:
    return ndimage.convolve1d(series, wavelet, mode="constant")
