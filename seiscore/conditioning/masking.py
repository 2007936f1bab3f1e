"""What is left out of the interpretation, and volumes read without it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from seiscore.conditioning.validity import reflections, valid_only, without_outliers
from seiscore.survey.arrays import Box, Mask, Sliceable, Surface, Volume
from seiscore.survey.lazy import LazyVolume
from seiscore.survey.signal import Signal
from seiscore.survey.surfaces import Fault, cropped


@dataclass(frozen=True, eq=False)
class Exclusions:
    """On each trace of the survey, the depths between which it is interpreted. Where it is not, top is below base."""

    top: Surface
    base: Surface

    @classmethod
    def none(cls, live: Mask, samples: int) -> Exclusions:
        """Every live trace is interpreted from end to end."""
        return cls(np.where(live, 0, samples).astype(np.float32), np.full(live.shape, samples - 1, np.float32))

    def outside(self, box: Box, samples: slice) -> Mask:
        depth = np.arange(samples.start, samples.stop, dtype=np.float32)
        return (depth < self.top[box][..., None]) | (depth > self.base[box][..., None])

    def hold(self, surface: Surface) -> Mask:
        """Where the sample nearest a surface is interpreted."""
        return (np.rint(surface) >= self.top) & (np.rint(surface) <= self.base)

    def trimmed(self, surface: Surface) -> Surface:
        return np.where(self.hold(surface), surface, np.float32(np.nan))

    @cached_property
    def _narrowest(self) -> tuple[Surface, Surface]:
        """A fault's node stands for it as far as the traces on either side."""
        return ndimage.maximum_filter(self.top, 3), ndimage.minimum_filter(self.base, 3)

    def within(self, fault: Fault) -> Fault | None:
        """The part of a fault that is interpreted, if any is."""
        depth, (top, base) = fault.top + np.arange(fault.inline.shape[1]), self._narrowest
        kept = fault.present
        i, j = (
            np.rint(np.where(kept, nodes, 0)).astype(int).clip(0, count - 1)
            for nodes, count in zip((fault.inline, fault.crossline), top.shape, strict=True)
        )
        kept = kept & (depth >= top[i, j]) & (depth <= base[i, j])
        return cropped(fault, kept) if kept.any() else None


class Masked(LazyVolume):
    """A volume with NaN for its nulls, spikes and mutes, and what is excluded; an impedance as its derivative."""

    def __init__(self, volume: Sliceable, signal: Signal, exclusions: Exclusions) -> None:
        self.shape = volume.shape[0], volume.shape[1], volume.shape[2]
        self._volume, self._signal, self._exclusions = volume, signal, exclusions

    def read(self, box: Box, samples: slice) -> Volume:
        values = reflections(valid_only(self._volume[*box, :], self._signal), self._signal)[..., samples]
        values[self._exclusions.outside(box, samples)] = np.nan
        return values


class Cleaned(LazyVolume):
    """A volume with its nulls and spikes levelled, for picking, which may follow a reflector into what is masked."""

    def __init__(self, volume: Sliceable, signal: Signal) -> None:
        self.shape = volume.shape[0], volume.shape[1], volume.shape[2]
        self._volume, self._signal = volume, signal

    def read(self, box: Box, samples: slice) -> Volume:
        signal, top = self._signal, max(samples.start - 1, 0)
        values = reflections(without_outliers(self._volume[*box, top : samples.stop + 1], signal), signal)
        values[np.isnan(values)] = 0 if signal.impedance else signal.centre
        return values[..., samples.start - top : samples.stop - top]
