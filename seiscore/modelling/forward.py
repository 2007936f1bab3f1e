"""The forward model: from a plan of the geology to a seismic volume and its answers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from seiscore.modelling.deposition import BoundaryPlan, ChannelPlan, cut_boundary, draw_boundaries, off_channel_axis
from seiscore.modelling.known import ModelledSurvey, values_on, zero_crossing
from seiscore.modelling.structure import FaultPlan, Places, Swell, draw_faults, undo_fault, unfolded_depth
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Mask, Shape, Surface, Volume
from seiscore.survey.geometry import Axis, Geometry

_SLAB_SAMPLES = 100_000
_STEPS_PER_AGE = 32
_WAVELET_PERIODS = 1.2
_BED_WIDTH = 0.7
"""The standard deviation of a reflector, in samples: wide enough to be placed between samples without aliasing."""


@dataclass(frozen=True, eq=False)
class _Geology:
    shape: Shape
    fold: Swell
    relief: float
    faults: Sequence[FaultPlan]
    boundaries: Sequence[BoundaryPlan]
    channel: ChannelPlan | None
    valley: ChannelPlan | None
    facies: Swell
    beds: Floats
    """Two reflectivity logs, from an age of minus the number of samples. The facies map blends them."""


def model_survey(
    shape: Shape = (40, 64, 96),
    *,
    seed: int = 0,
    folding: float = 1.0,
    faults: int | Sequence[FaultPlan] = 0,
    unconformities: int | Sequence[BoundaryPlan] = 0,
    channel: bool | ChannelPlan = False,
    incised: bool | ChannelPlan = False,
    noise: float = 0.15,
    ragged: bool = False,
    period: float = 8.0,
) -> ModelledSurvey:
    """A survey of `shape` (inline, crossline, sample), the same for the same seed.

    `faults` and `unconformities` are counts to draw at random, or plans, youngest first. `channel` adds a bright
    channel one sample thick, and `incised` a bright reflector with a valley cut into it. `folding` scales the folds,
    `noise` is its RMS over the signal's, `ragged` kills the traces outside an irregular outline and in a hole, and
    `period` is the wavelet's, in samples.

    Parameters
    ----------
    shape : (int, int, int), optional
        One inline gives a 2D line.
    seed : int, optional
        Of everything random.
    folding : float, optional
        0 leaves the beds level.
    faults : int or sequence of FaultPlan, optional
        Youngest first.
    unconformities : int or sequence of BoundaryPlan, optional
        Youngest first.
    channel : bool or ChannelPlan, optional
        A thin, bright channel.
    incised : bool or ChannelPlan, optional
        An incised valley.
    noise : float, optional
        A share of the RMS of the signal.
    ragged : bool, optional
        An irregular outline.
    period : float, optional
        The dominant period, in samples.

    Returns
    -------
    ModelledSurvey
        The seismic and its known answers.
    """
    if len(shape) != 3 or min(shape) < 1:
        raise SeiscoreError(f"A survey of shape {shape} cannot be modelled. Give inlines, crosslines and samples.")
    folds, slips, breaks, layers, static = np.random.default_rng(seed).spawn(5)
    faults = draw_faults(slips, faults, shape) if isinstance(faults, int) else faults
    wavelength = max(0.8 * max(shape[:2]), 60.0)
    thin = ChannelPlan() if channel is True else channel or None
    valley = ChannelPlan(level=0.6, width=9.0, azimuth=-15.0) if incised is True else incised or None
    geology = _Geology(
        shape=shape,
        fold=Swell.draw(folds, wavelength),
        relief=folding * min(0.035 * wavelength, 0.05 * shape[2]),
        faults=faults,
        boundaries=draw_boundaries(breaks, unconformities, shape)
        if isinstance(unconformities, int)
        else unconformities,
        channel=thin,
        valley=valley,
        facies=Swell.draw(layers, wavelength),
        beds=_draw_beds(layers, shape[2], quiet=[plan.level * shape[2] for plan in (thin, valley) if plan]),
    )
    live = _ragged_outline(shape) if ragged else np.ones(shape[:2], bool)
    step = max(1, _SLAB_SAMPLES // (shape[1] * shape[2]))
    reach = int(np.ceil(_WAVELET_PERIODS * period))
    slabs = [_model_slab(geology, live, slice(i, i + step), reach) for i in progress.counted(range(0, shape[0], step))]
    whole = {name: np.concatenate([slab[name] for slab in slabs]) for name in slabs[0]}
    return ModelledSurvey(
        seismic=_record(whole["reflectivity"], static, noise=noise, period=period) * live[..., None],
        live=live,
        geometry=Geometry(Axis(1, 1, shape[0]), Axis(1, 1, shape[1]), Axis(0, 4, shape[2])),
        age=whole["age"],
        fault_labels=whole["labels"],
        throw=whole["throw"],
        boundaries=np.moveaxis(whole["boundaries"], 2, 0).copy(),
        hiatus=np.moveaxis(whole["hiatus"], 2, 0).copy(),
        broken=whole["broken"],
        channel=whole["channel"],
        channel_age=thin.level * shape[2] if thin else None,
        valley_floor=whole.get("valley"),
        reflectivity=whole["reflectivity"][..., reach:-reach].astype(np.float32),
    )


def _model_slab(geology: _Geology, live: Mask, inlines: slice, margin: int) -> dict[str, NDArray]:
    """Some inlines. Reflectivity runs on for `margin` samples past each end, as the wavelet reaches beds there."""
    shape, live = geology.shape, live[inlines]
    size, recorded = (*live.shape, shape[2] + 2 * margin), np.s_[..., margin:-margin]
    inline, crossline, depth = (np.arange(count, dtype=np.float32) for count in (*shape[:2], size[2]))
    places = Places(inline[inlines, None, None], crossline[:, None], depth - margin)
    labels, throw = np.zeros(size, np.int16), np.zeros(size, np.float32)
    broken = np.zeros((*live.shape, size[2] - 1), bool)

    def surface(under: Floats) -> Surface:
        return zero_crossing(under[recorded], broken[recorded], live)

    for index, fault in enumerate(geology.faults):
        slip = undo_fault(places, fault, shape)
        fresh = slip.on_fault & (labels == 0) & live[..., None]
        labels[fresh], throw[fresh] = index + 1, slip.throw[fresh]
        broken |= slip.crossed
        places = slip.before

    age = unfolded_depth(places, geology.fold, geology.relief, shape[2])
    boundaries, hiatus = np.empty((2, *live.shape, len(geology.boundaries)), np.float32)
    contrasts = np.zeros(size, np.float32)
    for index, boundary in enumerate(geology.boundaries):
        age, under, missing = cut_boundary(age, places, boundary, shape)
        boundaries[..., index] = surface(under)
        hiatus[..., index] = values_on(np.broadcast_to(missing, size)[recorded], boundaries[..., index])
        broken |= np.diff(under > 0) & (np.broadcast_to(missing, size)[..., 1:] > 0.25)
        contrasts += (-1) ** index * 1.2 * _bed(under)

    slab = {"channel": np.zeros(live.shape, bool)}
    reflectivity = _reflectivity(age, places, geology) + contrasts
    if geology.channel:
        off_axis = np.broadcast_to(off_channel_axis(places, geology.channel, shape), size)
        under = age - geology.channel.level * shape[2]
        reflectivity += 2.0 * _bed(under) * np.clip(0.5 + (1 - off_axis) * geology.channel.width / 2, 0, 1)
        slab["channel"] = values_on(off_axis[recorded], surface(under)) < 1
    if geology.valley:
        cut = geology.valley.incision * np.maximum(1 - off_channel_axis(places, geology.valley, shape) ** 2, 0)
        under = age - geology.valley.level * shape[2]
        reflectivity += 3.0 * _bed(under - cut)
        slab["valley"] = surface(under - cut)
    return slab | {
        "reflectivity": reflectivity,
        "age": age[recorded].astype(np.float32),
        "labels": labels[recorded],
        "throw": throw[recorded],
        "broken": broken[recorded],
        "boundaries": boundaries,
        "hiatus": hiatus,
    }


def _bed(under: Floats) -> Floats:
    return np.exp(-0.5 * np.minimum((under / _BED_WIDTH) ** 2, 60))


def _draw_beds(random: np.random.Generator, samples: int, quiet: Sequence[float]) -> Floats:
    """Reflectors at random ages, weak near the `quiet` ones so that a channel stands out from its flood plain."""
    ages = np.arange(4 * samples * _STEPS_PER_AGE) / _STEPS_PER_AGE - samples
    tops = np.cumsum(random.uniform(2.0, 6.5, 2 * samples) * _STEPS_PER_AGE).astype(int)
    tops = tops[tops < ages.size]
    softer = np.cumprod(random.choice([-1, 1], tops.size, p=[0.75, 0.25]))
    spikes = np.zeros((2, ages.size))
    spikes[:, tops] = softer * (0.25 + random.random(tops.size) ** 2), random.normal(0, 0.6, tops.size)
    for age in quiet:
        spikes *= 1 - 0.65 * np.exp(-(((ages - age) / 5) ** 4))
    width = _BED_WIDTH * _STEPS_PER_AGE
    return (ndimage.gaussian_filter1d(spikes, width) * width * np.sqrt(2 * np.pi)).astype(np.float32)


def _reflectivity(age: Floats, places: Places, geology: _Geology) -> Floats:
    index = np.rint((age + geology.shape[2]) * _STEPS_PER_AGE).astype(np.int32)
    usual, other = geology.beds.take(index, axis=1, mode="clip")
    return usual + 0.2 * geology.facies.at(places) * other


def _record(reflectivity: Floats, random: np.random.Generator, *, noise: float, period: float) -> Volume:
    """Convolve with a Ricker wavelet, and add noise that is mostly in the wavelet's band."""
    reach = int(np.ceil(_WAVELET_PERIODS * period))
    phase = (np.pi * np.arange(-reach, reach + 1) / period) ** 2
    wavelet = (1 - 2 * phase) * np.exp(-phase)

    def of_unit_rms(traces: Floats, kept: slice = slice(None)) -> Floats:
        band = ndimage.convolve1d(traces, wavelet, axis=2, mode="constant")[..., kept]
        return band / max(float(band.std()), 1e-12)

    seismic = of_unit_rms(reflectivity, slice(reach, -reach))
    if noise:
        white = random.standard_normal(seismic.shape, np.float32)
        seismic += noise * (0.95 * of_unit_rms(white) + 0.31 * random.standard_normal(seismic.shape, np.float32))
    return seismic.astype(np.float32)


def _ragged_outline(shape: Shape) -> Mask:
    """A corner cut off in steps, an uneven edge, and a hole such as a platform leaves. A line gets only a gap."""
    inline, crossline = np.meshgrid(*((np.arange(n) + 0.5) / n for n in shape[:2]), indexing="ij")
    if min(shape[:2]) == 1:
        return np.abs(inline + crossline - 1.2) > 0.02
    corner = np.ceil(12 * inline) / 12 + crossline < 0.3
    edge = crossline > 0.96 + 0.04 * np.sin(9 * inline)
    return ~(corner | edge | (np.hypot(inline - 0.72, crossline - 0.3) < 0.04))
