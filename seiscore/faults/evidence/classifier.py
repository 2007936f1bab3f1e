"""The evidence for faults as an interpreter weighs it: a logistic model over the network and the scan."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from seiscore.filters.smoothing import correlate, gaussian, gaussian_taps
from seiscore.runtime import progress
from seiscore.survey.arrays import Box, Floats, Sliceable, Volume, grown, moved, tiles

SCALES = (0.0, 0.0), (1.0, 1.0), (1.0, 3.0), (4.0, 3.0)
"""The Gaussians that smooth each of the two, in traces and periods. Saved classifiers depend on these."""
_HALO = len(gaussian_taps(SCALES[-1][0])) // 2
_FAINTEST = np.float32(0.002)  # half a step of a probability that is stored in 8 bits
_TILE = 128, 256  # traces


@dataclass(frozen=True, eq=False)
class Measures:
    """What a classifier sees of a survey, on the working grid."""

    seismic: Sliceable
    """NaN where there are no data."""
    probability: Sliceable
    likelihood: Sliceable
    period: float

    def features(self, box: Box) -> Floats:
        """`(inline, crossline, sample, feature)`: the network's logit at each scale, then the likelihood. Or NaN."""
        around = _Surroundings(self, box, slice(None))
        both = around.logit, around.likelihood
        found = np.stack([around.smoothed(values, *scale) for values in both for scale in SCALES], -1)
        found[~around.valid[around.wanted]] = np.nan
        return found


@dataclass(frozen=True)
class Classifier:
    network: tuple[float, ...]
    scan: tuple[float, ...]
    """The weight of each of `SCALES`."""
    bias: float

    def evidence(self, measures: Measures, box: Box, samples: slice | None = None) -> Volume:
        """From 0 to 1, and 0 where there are no data."""
        samples = slice(*(samples or slice(None)).indices(measures.seismic.shape[2]))
        result = np.empty([side.stop - side.start for side in (*box, samples)], np.float32)
        for tile in progress.counted(tiles(result.shape, _TILE)):
            around = _Surroundings(measures, moved(tile, box[0].start, box[1].start), samples)
            # Smoothing is linear, so the two are weighed first and smoothed once.
            total = sum(
                around.smoothed(np.float32(network) * around.logit + np.float32(scan) * around.likelihood, *scale)
                for network, scan, scale in zip(self.network, self.scan, SCALES, strict=True)
            )
            result[tile] = np.where(around.valid[around.wanted], expit(total + np.float32(self.bias)), 0)
        return result


class _Surroundings:
    """The measures in a box and a range of samples, and as far round those as the smoothing reaches."""

    def __init__(self, measures: Measures, box: Box, samples: slice) -> None:
        shape, self._period = measures.seismic.shape, measures.period
        (first, last, _), reach = samples.indices(shape[2]), round(4 * SCALES[-1][1] * measures.period)
        (outer, inner), near = grown(box, _HALO, shape), slice(max(first - reach, 0), min(last + reach, shape[2]))
        self.wanted = *inner, slice(first - near.start, last - near.start)
        self.valid = np.isfinite(measures.seismic[*outer, near])
        chance = np.clip(measures.probability[*outer, near], _FAINTEST, 1 - _FAINTEST)
        self.logit, self.likelihood = np.log(chance / (1 - chance)), measures.likelihood[*outer, near]
        self._weights = None if self.valid.all() else self.valid.astype(np.float32)

    def smoothed(self, values: Volume, traces: float, periods: float) -> Volume:
        """The wanted part. Only valid samples count, so that the edge of a mask is no fault."""
        if self._weights is None or not (traces or periods):
            return self._blurred(values, traces, periods)
        total = self._blurred(np.where(self.valid, values, np.float32(0)), traces, periods)
        return np.divide(total, self._blurred(self._weights, traces, periods), out=total, where=self.valid[self.wanted])

    def _blurred(self, values: Volume, traces: float, periods: float) -> Volume:
        """The axis of which least is wanted goes first, and leaves little for the others."""
        shares = [(side.stop - side.start) / count for side, count in zip(self.wanted, values.shape, strict=True)]
        for axis in np.argsort(shares).tolist():
            if axis == 2 and periods:
                values = gaussian(np.ascontiguousarray(values), (0, 0, periods * self._period))
            elif axis < 2 and traces and values.shape[axis] > 1:
                values = correlate(values, gaussian_taps(traces), axis, normalised=True)
            values = values[(slice(None),) * axis + (self.wanted[axis],)]
        return values
