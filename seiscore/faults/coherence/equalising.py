"""Quantising, histogram equalising and the threshold (Ji, equation 3)."""

from __future__ import annotations

import numpy as np

from seiscore.survey.arrays import Floats, Integers, Mask

LEVELS = 100
"""Coherence is rounded to hundredths."""


def quantise(coherence: Floats) -> Integers:
    """Coherence in whole hundredths; one level more for NaN."""
    return np.rint(np.fmin(np.clip(coherence, 0, 1) * LEVELS, LEVELS + 1)).astype(np.uint8)


def histogram(coherence: Floats) -> Integers:
    """How many live samples have each level. The histograms of blocks add up to the survey's."""
    return np.sum([np.bincount(quantise(part).ravel(), minlength=LEVELS + 2) for part in coherence], axis=0)[:-1]


def equalise(coherence: Floats, counts: Integers) -> Floats:
    """For any part of a survey whose histogram is `counts`: the share of the survey that is no more coherent."""
    shares = np.cumsum(counts) / max(int(counts.sum()), 1)
    return np.append(shares, np.nan).astype(np.float32)[quantise(coherence)]


def incoherent(coherence: Floats, counts: Integers, threshold: float) -> Mask:
    """The samples to thin: at most the `threshold` share of the survey. Quick enough to follow a slider on a slice."""
    return equalise(coherence, counts) <= threshold
