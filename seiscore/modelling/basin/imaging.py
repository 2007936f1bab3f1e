"""From reflectivity to what a processed survey shows: a wavelet, limited resolution, noise and acquisition flaws."""

from __future__ import annotations

import numpy as np
from scipy import fft

from seiscore.filters.interpolation import resample
from seiscore.filters.smoothing import gaussian
from seiscore.modelling.basin.chances import USUAL, Chances, happens
from seiscore.modelling.basin.fields import (
    along,
    draw_azimuth,
    log_uniform,
    random_log,
    random_map,
    random_volume,
    smooth_step,
)
from seiscore.modelling.basin.restoring import Deformed
from seiscore.survey.arrays import Floats, Volume

_PAD = 32  # samples, so that the wavelet does not wrap round


def image(random: np.random.Generator, rock: Deformed, *, period: float, chances: Chances = USUAL) -> Volume:
    """A survey of about unit RMS whose dominant period at mid-depth is about `period` samples."""
    reflectivity, damage, shape = rock.reflectivity, rock.damage, rock.damage.shape
    level = np.sqrt(gaussian(np.square(reflectivity[::2, ::2]).mean(axis=(0, 1)), 6.0).clip(1e-12))
    if damage.any():
        rubble = log_uniform(random, 0.7, 2.2)
        broken = random.uniform(0.1, 0.7) * random_volume(random, shape, (rubble, rubble, 0.6))
        streaks = random_volume(random, shape, (4 * rubble, 4 * rubble, 0.6))
        broken += random.uniform(0, 1) * resample(streaks, rock.smear % (shape[2] - 1), sinc=False)
        reflectivity = reflectivity + random.uniform(0.6, 1) * damage * (level * broken - reflectivity)
    if happens(random, chances.multiple):
        reflectivity = reflectivity + level * _multiple(random, shape)
    wavelets = _wavelets(random, shape[2], period)
    aperture = _aperture(shape, log_uniform(random, 1.2, 5)) if random.random() < 0.6 else None
    signal = _blurred(random, _convolved(reflectivity, wavelets, aperture))
    signal /= np.float32(signal.std() + 1e-9)
    if random.random() < 0.3:
        signal *= _shadow(random, shape)
    seismic = signal + _noise(random, signal, wavelets, aperture if random.random() < 0.6 else None)
    if random.random() < 0.45:
        seismic = _with_acquisition_flaws(random, seismic, period)
    if happens(random, chances.wavelet_seam):
        seismic = _with_wavelet_seam(random, seismic)
    if random.random() < 0.2:
        seismic = seismic.clip(*np.percentile(seismic[::2, ::2], [1, 99]))
    return seismic.astype(np.float32)


def _multiple(random: np.random.Generator, shape: tuple[int, ...]) -> Volume:
    """A few parallel reflections that owe nothing to the beds they cross, in units of the beds' own RMS."""
    depth = random.uniform(0.15, 0.85) * shape[2] + random.normal(0, 0.15) * along(shape, draw_azimuth(random, shape))
    below = np.arange(shape[2], dtype=np.float32) - (depth + 3 * random_map(random, shape, 60))[..., None]
    train = random_log(random, 40, 0.7) * np.exp(-np.arange(40) / log_uniform(random, 2, 12))
    return (log_uniform(random, 1, 4) * np.interp(below, np.arange(40), train, left=0, right=0)).astype(np.float32)


def _wavelets(random: np.random.Generator, samples: int, period: float) -> list[Floats]:
    """The spectra at the top and the base: from narrow to broad in band, of any phase, lower with depth."""
    frequency = fft.rfftfreq(fft.next_fast_len(samples + _PAD, real=True))
    rise, fall = random.uniform(0.3, 2.2), random.uniform(1.8, 5)
    stretch, phase = np.exp(random.uniform(-0.03, 0.22)), np.exp(2j * np.pi * random.random())
    spectra = []
    for local in period / stretch, period * stretch:
        # Reflectivity rises with frequency, and its smoothing takes some of that back.
        ratio = frequency * local
        amplitude = ratio**rise * np.exp(-(rise + 0.5) / fall * ratio**fall)
        spectra.append((amplitude / amplitude.max() * phase).astype(np.complex64))
    return spectra


def _aperture(shape: tuple[int, ...], steepest: float) -> Floats:
    """Migration keeps no dip over `steepest` samples a trace, so it draws every edge out along that dip."""
    inline, crossline = (np.arange(count, dtype=np.float32) / (2 * count) for count in shape[:2])
    frequency = fft.rfftfreq(fft.next_fast_len(shape[2] + _PAD, real=True)).astype(np.float32)
    dip = np.hypot(inline[:, None], crossline)[..., None] / (frequency + np.float32(1e-3))
    return smooth_step(2.5 - 2 * dip / np.float32(steepest))


def _convolved(traces: Volume, wavelets: list[Floats], aperture: Floats | None) -> Volume:
    count, length = traces.shape[2], fft.next_fast_len(traces.shape[2] + _PAD, real=True)
    spectrum = fft.rfft(traces, length)
    if aperture is not None:
        spectrum = fft.idctn(fft.dctn(spectrum, axes=(0, 1)) * aperture, axes=(0, 1))
    top, base = (fft.irfft(spectrum * wavelet, length)[..., :count] for wavelet in wavelets)
    return top + np.linspace(0, 1, count, dtype=np.float32) * (base - top)


def _blurred(random: np.random.Generator, signal: Volume) -> Volume:
    """Migration resolves less at depth, and may resolve one direction better than the other."""
    sigma = log_uniform(random, 0.35, 1.5) * np.exp(random.normal(0, 0.15, 2))
    top, base = (gaussian(signal, (*(sigma * factor), 0)) for factor in (1, random.uniform(1, 1.5)))
    return top + np.linspace(0, 1, signal.shape[2], dtype=np.float32) * (base - top)


def _shadow(random: np.random.Generator, shape: tuple[int, ...]) -> Volume:
    """Dimming under gas, which runs down the traces as no fault does."""
    patch = smooth_step(2 * random_map(random, shape, log_uniform(random, 4, 25)) - 1.5)
    below = smooth_step((np.arange(shape[2], dtype=np.float32) - random.uniform(-0.5, 0.7) * shape[2]) / 8)
    return 1 - np.float32(random.uniform(0.4, 0.9)) * patch[..., None] * below


def _noise(random: np.random.Generator, signal: Volume, wavelets: list[Floats], aperture: Floats | None) -> Volume:
    """Random noise in the signal's band, and the dipping streaks of migration swings and multiples."""
    shape, depth = signal.shape, np.arange(signal.shape[2], dtype=np.float32)
    grain = log_uniform(random, 0.3, 1.5)
    noise = random_volume(random, shape, (grain, grain, 0))
    if random.random() < 0.5:
        length, dip = log_uniform(random, 2, 10), random.choice([0.1, 1.0, 1.0]) * random.uniform(0.3, 1.6)
        tilted = (depth + dip * along(shape, draw_azimuth(random, shape))[..., None]) % (shape[2] - 1)
        noise += np.float32(random.uniform(0.4, 1.3)) * resample(
            random_volume(random, shape, (length, length, 0)), tilted, sinc=False
        )
    noise = _convolved(noise, wavelets, aperture)
    noise /= np.float32(noise.std() + 1e-9)
    noise += np.float32(random.uniform(0, 0.8)) * (random.random(shape, np.float32) - np.float32(0.5))
    local = np.sqrt(gaussian(np.square(signal[::2, ::2]).mean(axis=(0, 1)), 8.0).clip(1e-12))
    strength = log_uniform(random, 0.1, 0.65) if random.random() < 0.8 else log_uniform(random, 0.01, 0.1)
    return noise * (strength * local ** random.uniform(0.4, 1) * np.exp(0.25 * random_log(random, shape[2], 15)))


def _with_acquisition_flaws(random: np.random.Generator, seismic: Volume, period: float) -> Volume:
    """Footprint along the lines, and seams where two surveys were merged: small steps of time and gain."""
    shape = seismic.shape
    static, gain = np.zeros((2, *shape[:2]), np.float32)
    axis = 1 if shape[0] == 1 else random.integers(2)
    across = along(shape, np.pi / 2 * axis)
    if random.random() < 0.7:
        repeat = random.integers(3, 14)
        lines = np.resize(random.standard_normal(repeat), shape[axis]) + random.standard_normal(shape[axis])
        stripes = np.expand_dims(lines, 1 - axis) * (1 + 0.4 * random_map(random, shape, 20))
        static += random.uniform(0, 0.016) * period * stripes
        gain += random.uniform(0, 0.15) * np.roll(stripes, 1, axis)
    if random.random() < 0.5:
        beyond = across > random.uniform(-0.4, 0.4) * shape[axis]
        static += random.uniform(-0.13, 0.13) * period * beyond
        gain += random.normal(0, 0.3) * beyond
    depths = np.arange(shape[2], dtype=np.float32) + static[..., None]
    return resample(seismic, depths) * np.exp(gain)[..., None]


def _with_wavelet_seam(random: np.random.Generator, seismic: Volume) -> Volume:
    """Beyond one crossline the phase is turned and the high frequencies are weaker, more so at some depths."""
    count, first = seismic.shape[2], random.integers(1, seismic.shape[1])
    length = fft.next_fast_len(count + _PAD, real=True)
    response = np.exp(1j * random.normal(0, 0.8) - (random.uniform(0, 6) * fft.rfftfreq(length)) ** 2)
    other = fft.irfft(fft.rfft(seismic[:, first:], length) * response, length)[..., :count]
    fading = np.exp(-np.arange(other.shape[1]) / log_uniform(random, 6, 600))[:, None]
    share = fading * smooth_step(0.8 + random_log(random, count, 20))
    seismic[:, first:] += share * (other - seismic[:, first:])
    return seismic
