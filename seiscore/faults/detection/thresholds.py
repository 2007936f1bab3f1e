"""How plain a fault must be, from the survey's own background of likelihood."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from seiscore.faults.detection.likelihood import contrast_of, likelihood_of
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Integers, Volume

_BINS = 254
_LEAST_BACKGROUND = 0.125
"""In cleaner data than this, what stands out from the background is not noise but slight flexures."""
_SEED, _LINK = 2.4, 1.9
_IN_A_VOLUME, _ON_A_LINE = (25, 1.7, 42.0, 63.0), (5, 2.0, 8.0, 19.0)
"""`cells`, `grow`, `evidence` and `corroboration`. All but the first are in multiples of the background."""
_ZONE_CELLS, _ZONE_CONTRASTS = 8, (0.65, 0.45, 0.35, 2.0)
"""For zones: `cells`; and `seed`, `link`, `grow` and `evidence` as contrasts."""


@dataclass(frozen=True)
class Thresholds:
    seed: float
    """The likelihood that a patch must reach somewhere."""
    link: float
    """The likelihood of its other cells."""
    cells: int
    """The fewest it may have."""
    grow: float
    """The contrast out to which a surface grows."""
    evidence: float
    """What its contrast above that must sum to, over traces along strike and periods down dip."""
    corroboration: float
    """The same for the mismatch and the zones together. It guards against noise, so it has no floor in clean data."""
    sensitivity: float

    @classmethod
    def of(cls, histogram: Integers, *, line: bool, sensitivity: float = 1.0) -> Thresholds:
        """Multiples of the median contrast in a survey's `likelihood_histogram`, as most samples are on no fault."""
        if not sensitivity > 0:
            raise SeiscoreError(f"The sensitivity to faults cannot be {sensitivity}. Give a positive number.")
        shares = np.cumsum(histogram[1:]) / max(histogram[1:].sum(), 1)
        median = np.interp(0.5, shares, (np.arange(1, _BINS + 1) + 0.5) / _BINS) if shares[-1] else 0.0
        background = float(contrast_of(median)) / sensitivity
        unit = max(background, _LEAST_BACKGROUND / sensitivity)
        cells, grow, evidence, corroboration = _ON_A_LINE if line else _IN_A_VOLUME
        seed, link = likelihood_of([_SEED * unit, _LINK * unit]).tolist()
        return cls(seed, link, cells, grow * unit, evidence * unit, corroboration * background, sensitivity)

    def for_zones(self) -> Thresholds:
        """Those for tracing zones on a line. Their evidence is already in proportion to the noise around it."""
        seed, link, grow, evidence = (contrast / self.sensitivity for contrast in _ZONE_CONTRASTS)
        seed, link = likelihood_of([seed, link]).tolist()
        return replace(self, seed=seed, link=link, cells=_ZONE_CELLS, grow=grow, evidence=evidence)


def likelihood_histogram(likelihood: Volume) -> Integers:
    """Counts that add up over blocks. The first is of the samples with no likelihood: dead, muted or flawless."""
    return np.bincount(np.rint(likelihood[..., ::4] * _BINS).astype(np.intp).ravel(), minlength=_BINS + 1)
