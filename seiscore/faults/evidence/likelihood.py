"""Fault likelihood, strike and dip (Hale, 2013; Wu and Hale, 2016, doi:10.1190/INT-2015-0149.1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seiscore.faults.evidence.combining import combined, from_likelihood
from seiscore.faults.evidence.learned import probability_at_any_period
from seiscore.faults.evidence.mismatch import Mismatch, fault_period, reflector_mismatch
from seiscore.faults.evidence.scanning import FLANK, scan_planes
from seiscore.filters.orientation import Slopes, reflector_slopes
from seiscore.filters.spectrum import dominant_period
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Mask, Volume, as_live, as_volume

_MISMATCH_HALO = 6  # traces


@dataclass(frozen=True, eq=False)
class FaultScan:
    """The most fault-like plane through each sample. Angles are in degrees, counting a sample as long as a trace."""

    likelihood: Volume
    """From 0 to 1: the share of the reflectors' mismatch in that plane that the planes beside it do not have."""
    strike: Volume
    """From 0 to 360, turning from rising inline index to rising crossline index. The fault dips towards strike + 90."""
    dip: Volume
    """From horizontal."""
    mismatch: Mismatch
    """What was scanned."""
    coarse_slopes: Slopes
    """The slopes along which it was measured, on every second trace and every second row of the mismatch."""
    probability: Volume | None = None
    """From 0 to 1, by the learned detector. Without it, surfaces follow the likelihood alone."""

    @property
    def evidence(self) -> Volume:
        """From 0 to 1: what surfaces are drawn through."""
        if self.probability is None:
            return from_likelihood(self.likelihood)
        return combined(self.probability, self.likelihood)


def likelihood_of(contrast: ArrayLike) -> Floats:
    """Likelihood from contrast: the logarithm of how many times worse reflectors match in a plane than beside it."""
    return -np.expm1(-np.maximum(contrast, 0))


def halo(*, period: float, least_dip: float, length: float, height: float) -> int:
    """Traces that the scan needs around a block."""
    down_dip = height * fault_period(period) / 2 / np.tan(np.radians(least_dip))
    return int(np.hypot(length / 2, down_dip + FLANK)) + _MISMATCH_HALO


def fault_likelihood(
    seismic: Volume,
    slopes: Slopes | None = None,
    *,
    live: Mask | None = None,
    period: float | None = None,
    least_dip: float = 55.0,
    length: float = 11.0,
    height: float = 3.5,
) -> FaultScan:
    """Scan all strikes, and dips from `least_dip` to vertical, with a window `length` traces by `height` periods.

    `slopes` and the dominant `period`, in samples, are measured if not given.

    Parameters
    ----------
    seismic : ndarray, (inline, crossline, sample)
        Amplitudes in any unit. NaN marks a masked sample.
    slopes : Slopes, optional
        From `reflector_slopes`.
    live : bool ndarray, (inline, crossline), optional
        The traces that exist; by default, all.
    period : float, optional
        The dominant period, in samples.
    least_dip : float, optional
        In degrees, counting a sample as long as a trace.
    length : float, optional
        Along strike, in traces.
    height : float, optional
        Down dip, in periods.

    Returns
    -------
    FaultScan
        Volumes of the shape of `seismic`.
    """
    if not (20 <= least_dip <= 90 and length >= 1 and height > 0):
        raise SeiscoreError("The fault scan needs a least dip from 20 to 90 degrees, and a window of positive size.")
    seismic = as_volume(seismic)
    live = as_live(live, seismic.shape)
    period = period or dominant_period(seismic)
    slopes = slopes or reflector_slopes(seismic, live=live, period=period)
    with progress.span(0, 0.2):
        mismatch = reflector_mismatch(seismic, slopes, live, period=period)
    with progress.span(0.2, 0.5):
        scanned = scan_mismatch(mismatch, seismic, live, least_dip=least_dip, length=length, height=height)
    with progress.span(0.5, 1):
        probability = probability_at_any_period(np.where(live[..., None], seismic, np.float32(np.nan)), period)
    sparse = np.s_[::2, ::2, :: 2 * mismatch.step]
    coarse = Slopes(*(values[sparse].copy() for values in (slopes.inline, slopes.crossline, slopes.planarity)))
    return FaultScan(*scanned, mismatch, coarse, probability)


def scan_mismatch(
    mismatch: Mismatch, seismic: Volume, live: Mask, *, least_dip: float, length: float, height: float
) -> tuple[Volume, Volume, Volume]:
    """The likelihood, strike and dip of `FaultScan`."""
    half_height = max(1, round(mismatch.rows(height / 2)))
    contrast, strike, dip = _best_planes(mismatch, round((length - 1) / 2), half_height, least_dip)
    likelihood = likelihood_of(contrast) * live[..., None]
    samples = seismic.shape[2]
    nearest = np.minimum((np.arange(samples) + mismatch.step // 2) // mismatch.step, strike.shape[2] - 1)
    likelihood = _between_rows(likelihood, mismatch.step, samples)
    likelihood[np.isnan(seismic)] = 0
    return likelihood, strike.take(nearest, 2), dip.take(nearest, 2)


def _best_planes(mismatch: Mismatch, half_length: int, half_height: int, least_dip: float) -> list[Floats]:
    """Contrast, strike and dip as `(inline, crossline, row)`, from the strikes nearer each axis in turn."""
    flattest = mismatch.step / np.tan(np.radians(least_dip))
    families = [(mismatch.across_crosslines, (0, 2, 1), 0, 1), (mismatch.across_inlines, (1, 2, 0), 90, -1)]
    best: list[Floats] = []
    for evidence, axes, start, hand in progress.counted(families[: 1 + (len(mismatch.across_crosslines) > 4)]):
        contrast, chosen, turn, lean = scan_planes(
            _sections(evidence, axes), half_length=half_length, half_height=half_height, flattest=flattest
        )
        strike = (start + hand * np.degrees(np.arctan(turn)) + np.float32(180) * (hand * lean < 0)) % 360
        dip = np.degrees(np.arctan2(mismatch.step * np.hypot(1, turn), np.abs(lean)))
        back = np.argsort(axes)
        contrast, chosen = contrast.transpose(back).copy(), chosen.transpose(back).copy()
        found = [contrast, strike[chosen], dip[chosen]]
        best = [np.where(contrast > best[0], new, old) for new, old in zip(found, best, strict=True)] if best else found
    return best


def _sections(evidence: Volume, axes: tuple[int, int, int]) -> Floats:
    """`evidence` with its axes in the scan's order, and nothing for or against a fault where it is unknown."""
    return np.ascontiguousarray(np.where(np.isnan(evidence), np.float32(0), evidence).transpose(axes))


def _between_rows(rows: Volume, step: int, samples: int) -> Volume:
    """Values on every `step`-th sample, interpolated linearly to all of them."""
    rise = np.diff(rows, axis=2, append=rows[..., -1:])
    volume = np.empty((*rows.shape[:2], samples), np.float32)
    for phase in range(step):
        part = volume[..., phase::step]
        part[...] = (rows + np.float32(phase / step) * rise)[..., : part.shape[2]]
    return volume
