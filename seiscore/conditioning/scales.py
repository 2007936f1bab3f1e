"""The scales of a survey's signal: its period at each depth, and its lateral resolution in each direction."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import fft, ndimage

from seiscore.conditioning.seabed import pick_seabed
from seiscore.conditioning.validity import centred, measure_levels, reflections, valid_only
from seiscore.filters.spectrum import mean_period
from seiscore.runtime.parallel import parallel_map
from seiscore.survey.arrays import Floats, Mask, Sliceable, Volume
from seiscore.survey.signal import Signal

_SECTIONS = 6  # in each direction
_LONGEST_SECTION = 1500  # traces
_MOST_TRACES = 2000
_PERIOD_RANGE = 2.5, 300.0  # samples
_WINDOW = 6  # periods
_STEADY = 0.3  # the weight, in windows, of the belief that the period is the same at every depth
_TREND_SHARE = 0.3  # of the power, above which a positive volume is an impedance
_LONGEST_REFLECTION = 64  # samples in a period; anything longer is trend
_DETAIL_SHARE, _DETAIL_WAVENUMBER = 0.8, 0.36
"""This share of the power in the traces' differences along the reflectors must lie under this wavenumber, in cycles a
working trace. A survey that is sharp from one trace to the next has it at 0.39."""
_DIPS_SHARE, _DIPS_WAVENUMBER = 0.98, 0.25
"""The same for the power in the traces themselves, so that steep beds are not aliased."""
_FEWEST_TRACES = 48  # to measure a lateral spectrum on


def measure_signal(volume: Sliceable, live: Mask, *, impedance: bool | None = None) -> Signal:
    """Measure a few sections of `volume`. Whether it is an `impedance` is detected unless that is given."""
    sections = sample_sections(volume, live)
    traces = np.concatenate([section for along in sections for section in along])
    traces = traces[:: -(-len(traces) // _MOST_TRACES)]
    signal = measure_levels(traces)
    traces = valid_only(traces, signal)
    signal = replace(signal, impedance=_is_impedance(traces) if impedance is None else impedance)
    traces = reflections(traces, signal)
    period = _period(traces)
    # Water rings at periods of its own.
    traces[np.arange(traces.shape[1]) < pick_seabed(traces, period).depth[:, None]] = np.nan
    period = _period(traces)
    inlines, crosslines = parallel_map(
        lambda along: _lateral_scale([reflections(valid_only(section, signal), signal) for section in along], period),
        sections,
    )
    return replace(signal, periods=_periods_by_depth(traces, period), lateral_scale=(inlines, crosslines))


def sample_sections(volume: Sliceable, live: Mask) -> tuple[list[Volume], list[Volume]]:
    """`(trace, sample)` sections that run across the inlines, and across the crosslines. Dead traces are NaN."""
    found: tuple[list[Volume], list[Volume]] = [], []
    for axis, present in enumerate((live.T, live)):
        if present.shape[1] == 1 and (axis == 0 or len(present) > 1):
            continue
        counts = present.sum(axis=1)
        full = np.flatnonzero(counts >= counts.max() / 2)
        for line in np.unique(full[(2 * np.arange(_SECTIONS) + 1) * len(full) // (2 * _SECTIONS)]).tolist():
            first = int(np.argmax(present[line]) + max(counts[line] - _LONGEST_SECTION, 0) // 2)
            part = slice(first, first + _LONGEST_SECTION)
            section = np.array(volume[line, part] if axis else volume[part, line], np.float32)
            section[~present[line, part]] = np.nan
            found[axis].append(section)
    return found


def _is_impedance(traces: Floats) -> bool:
    """Seismic, even with an offset, has next to no power at the longest periods."""
    known = traces[np.isfinite(traces)]
    if not known.size or known.min() <= 0 or traces.shape[1] < 16:
        return False
    power = (np.abs(fft.dct(centred(traces))) ** 2).sum(axis=0)
    trend = max(2 * traces.shape[1] // _LONGEST_REFLECTION, 4)
    return bool(power[:trend].sum() > _TREND_SHARE * power.sum())


def _period(traces: Floats) -> float:
    return float(np.clip(mean_period(centred(traces)), *_PERIOD_RANGE))


def _periods_by_depth(traces: Floats, period: float) -> tuple[float, float, float]:
    """The least-squares line, with a bend at mid-depth, through the log periods of overlapping windows."""
    count, length = traces.shape[1], round(_WINDOW * period)
    rows, logs = [np.sqrt(_STEADY) * np.eye(3)], [np.sqrt(_STEADY) * np.full(3, np.log(period))]
    for top in np.linspace(0, count - length, 2 * count // length).round().astype(int) if count > length else ():
        window = traces[:, top : top + length]
        whole = np.isfinite(window).mean(axis=1) > 0.75
        if whole.any():
            weight, share = np.sqrt(whole.mean()), (top + length / 2) / count
            rows.append(weight * np.maximum(1 - 2 * np.abs(share - np.array([[0, 0.5, 1]])), 0))
            logs.append(weight * np.log([_period(window[whole])]))
    fitted = np.exp(np.linalg.lstsq(np.concatenate(rows), np.concatenate(logs))[0])
    top, middle, base = fitted.clip(*_PERIOD_RANGE).round(1).tolist()
    return top, middle, base


def _lateral_scale(sections: Sequence[Volume], period: float) -> float:
    """Traces apart at which the sections would keep their detail and their dips. It owes nothing to the bin size."""
    detail, dips = np.zeros((2, 101))
    for section in (section for section in sections if len(section) >= _FEWEST_TRACES and section.shape[1] > 1):
        balanced = ndimage.gaussian_filter1d(centred(section), period / 10)
        balanced -= ndimage.uniform_filter1d(balanced, round(2 * period))
        energy = ndimage.uniform_filter1d(balanced**2, round(6 * period))
        balanced /= np.sqrt(np.abs(energy) + 0.01 * energy.mean() + 1e-30)
        known = np.isfinite(section[1:] + section[:-1])
        across, down = np.diff(balanced, axis=0) * known, np.gradient(balanced[1:] + balanced[:-1], axis=1) * known / 2
        shared, own = (ndimage.uniform_filter(down * other, (13, round(3 * period))) for other in (across, down))
        detail += _cumulative_power(across - down * shared / (np.abs(own) + 1e-4))
        dips += _cumulative_power(balanced)
    if not detail[-1] > 0:
        return 1.0
    scales = [
        allowed / max(float(np.interp(share * power[-1], power, np.linspace(0, 0.5, len(power)))), 0.01)
        for power, share, allowed in (
            (detail, _DETAIL_SHARE, _DETAIL_WAVENUMBER),
            (dips, _DIPS_SHARE, _DIPS_WAVENUMBER),
        )
    ]
    return round(max(min(scales), 1.0), 1)


def _cumulative_power(section: Floats) -> Floats:
    """The lateral power under each of 101 wavenumbers from 0 to a half."""
    power = (np.abs(fft.rfft(section * np.hanning(len(section))[:, None], axis=0)) ** 2).sum(axis=1)
    return np.interp(np.linspace(0, 0.5, 101), fft.rfftfreq(len(section)), np.cumsum(power) / len(section))
