"""A well tied to a survey's seismic, in milliseconds."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Sliceable
from seiscore.survey.wells import Well, WellTie
from seiscore.wells.placed import PlacedWell
from seiscore.wells.synthetic import WaveletKind
from seiscore.wells.time_depth import FASTEST, SLOWEST
from seiscore.wells.tying import Adjustment, Freedom, Tie

USUAL_SHIFT = 24.0
"""ms: the largest bulk shift that is sought."""
_BESIDE = 5  # traces on each side of the path
_MOST_STRAIN = 0.3


@dataclass(frozen=True)
class TieReport:
    correlation: float
    chance: float
    """The correlation that nine in ten wrong traces stay under, given the same freedom."""
    shift: float
    """The mean, in ms."""
    phase: float
    largest_stretch: float
    """The share by which any velocity was changed."""

    @property
    def forced(self) -> bool:
        """It is no better than a wrong trace may be."""
        return self.correlation <= self.chance

    def __str__(self) -> str:
        verdict = " This tie is no better than chance." * self.forced
        return (
            f"Correlation {self.correlation:.2f}; wrong traces reach {self.chance:.2f} with the same freedom. Shift "
            f"{self.shift:+.1f} ms, phase {self.phase:.0f}°, velocities changed by up to "
            f"{self.largest_stretch:.0%}.{verdict}"
        )


class WellTying:
    def __init__(self, placed: PlacedWell, seismic: Sliceable, made_from: tuple[tuple[str, str], ...]) -> None:
        self._made_from = made_from
        self.placed, self._z = placed, placed.geometry.z
        if placed.geometry.z_unit != "ms":
            raise SeiscoreError("The survey is in depth, so its wells need no tie. Tie them on a survey in time.")
        impedance, untied = placed.impedance(), placed.untied
        if untied is None or np.isnan(placed.borehole.places).any():
            raise SeiscoreError(f"{placed.name} has no position, or no sonic values. Load its head or its path.")
        self.traces = _along_path(seismic, placed)
        """`(trace, sample)`; the middle one follows the path."""
        samples = self._z.index(untied.time_at(placed.borehole.at(impedance.md)[:, 2]))
        self.tie = Tie(samples, impedance.values, self.traces[_BESIDE])

    def adjustment(self, tie: WellTie) -> Adjustment:
        shifts = tuple((float(self._z.index(time)), by / self._z.step) for time, by in tie.shifts)
        return Adjustment(tie.wavelet, tie.phase, shifts)

    def automatic(
        self, wavelet: WaveletKind, *, shift: float = USUAL_SHIFT, phase: bool = True, stretch: bool = True
    ) -> Well:
        if wavelet not in get_args(WaveletKind) or not 0 <= shift <= 1000:
            raise SeiscoreError(f"Give a wavelet from {', '.join(get_args(WaveletKind))}, and a shift of 0 to 1000 ms.")
        found = self.tie.best(wavelet, Freedom(shift / self._z.step, phase, stretch))
        shifts = tuple((float(self._z.value(sample)), by * self._z.step) for sample, by in found.shifts)
        return replace(self.placed.well, tie=WellTie(wavelet, found.phase, shifts, shift, self._made_from))

    def dragged(self, start: float, end: float) -> Well:
        """With what now lies at the time `start` moved to `end`, and the times that were moved before held."""
        tie, untied, tied = self.placed.well.tie, self.placed.untied, self.placed.time_depth
        assert untied is not None and tied is not None
        time = float(untied.time_at(tied.depth_at(start)))
        held = [pair for pair in tie.shifts if abs(pair[0] - time) > 4 * self._z.step]
        shifts = tuple(sorted([*held, (time, end - time)]))
        knots, by = np.transpose(shifts)
        velocity = 2000 * np.diff(untied.depth_at(knots)) / np.diff(knots)
        strain = np.diff(by) / np.diff(knots)
        after = velocity / np.maximum(1 + strain, 1e-6)
        if (
            (np.abs(strain) > _MOST_STRAIN).any()
            or (after < np.minimum(velocity, SLOWEST)).any()
            or (after > FASTEST).any()
        ):
            worst = after[np.abs(strain).argmax()]
            raise SeiscoreError(
                f"That would need {min(worst, 99999):,.0f} m/s there, far from the log's. Drag less far."
            )
        return replace(self.placed.well, tie=replace(tie, shifts=shifts, made_from=self._made_from))

    def report(self) -> TieReport:
        tie = self.placed.well.tie
        knots, by = np.transpose(tie.shifts or [(0.0, 0.0)])
        freedom = Freedom(max(tie.sought, np.abs(by).max()) / self._z.step, tie.phase != 0, len(knots) > 1)
        chance = float(np.percentile(self.tie.chance(tie.wavelet, freedom), 90))
        stretch = float(np.abs(np.diff(by) / np.diff(knots)).max(initial=0))
        return TieReport(self.tie.correlation(self.adjustment(tie)), chance, float(by.mean()), tie.phase, stretch)


def _along_path(volume: Sliceable, placed: PlacedWell) -> Floats:
    geometry, untied = placed.geometry, placed.untied
    assert untied is not None
    reached = np.maximum.accumulate(placed.borehole.at(placed.md)[:, 2])
    i, j = (
        np.rint(placed.nearest_traces(np.interp(untied.depth_at(geometry.z.values), reached, placed.md))).astype(int).T
    )
    beside = (j + np.arange(-_BESIDE, _BESIDE + 1)[:, None]).clip(0, geometry.shape[1] - 1)
    return np.nan_to_num(volume[i + 0 * beside, beside, np.arange(len(i)) + 0 * beside])
