"""The evidence that surfaces are drawn through, from the scan's likelihood and the learned probability."""

from __future__ import annotations

import numpy as np

from seiscore.survey.arrays import Volume

_NOISE, _PLAIN = 0.15, 0.55
"""Likelihoods: that of most unfaulted data, and that of a clear fault."""
_NEUTRAL, _GAIN = 0.25, 3.0
"""The likelihood that leaves the network's odds as they are, and the log odds for each unit above it."""


def from_likelihood(likelihood: Volume) -> Volume:
    """The scan's likelihood on the scale of a probability."""
    return np.clip((likelihood - np.float32(_NOISE)) / np.float32(_PLAIN - _NOISE), 0, 1)


def combined(probability: Volume, likelihood: Volume) -> Volume:
    """The network's odds, raised where the scan's likelihood is high and lowered where it is low."""
    result = np.empty(probability.shape, np.float32)
    for out, given, scanned in zip(result, probability, likelihood, strict=True):  # a line at a time stays in cache
        odds = np.exp(np.float32(_GAIN) * (scanned - np.float32(_NEUTRAL)))
        out[:] = given * odds / (1 + given * (odds - 1))
    return result
