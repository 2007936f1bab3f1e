"""What is read from a project's RGT on demand: isosurfaces, stratal slices, Wheeler views and boundary maps."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seiscore.chronology import stratal, wheeler
from seiscore.chronology.isosurfaces import Isosurfaces
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Floats, Sliceable, Surface, grown
from seiscore.survey.geometry import Axis
from seiscore.unconformities.terminations import Terminations, map_terminations
from seiscore.workflow import inputs
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.derived import Drawn
from seiscore.workflow.masking import Cleaned

Attribute: TypeAlias = Literal["amplitude", "rms", "rgb"]


class Stratigraphy:
    """One for each open project. Any thread may use it, and it notices a new RGT by itself."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue, self._store = catalogue, catalogue.store
        self._finder: tuple[Hashable, Isosurfaces] | None = None
        self._last: tuple[Hashable, Surface] | None = None

    def isosurface(self, age: float) -> Surface:
        """The horizon of one age, read-only."""
        token, finder, last = self._catalogue.token("rgt"), self._finder, self._last
        if finder is None or finder[0] != token:
            finder = self._finder = token, Isosurfaces(self._catalogue.volume("rgt"))
        if last is None or last[0] != (token, age):
            last = (token, age), self._catalogue.limits().trimmed(finder[1].at(age))
            last[1].flags.writeable = False
            self._last = last
        return last[1]

    def stratal_slice(
        self,
        age: float,
        attribute: Attribute = "amplitude",
        *,
        volume: str | None = None,
        window: float | None = None,
        periods: tuple[float, float, float] | None = None,
    ) -> NDArray[Any]:
        """A map of amplitude or RMS, NaN at a hiatus; or for `rgb` a picture, `(inline, crossline, RGBA)`.

        `volume` is the interpreted one unless it is given. The RMS `window` and the red, green and blue `periods`
        are in samples, and follow the dominant period.
        """
        volume = volume or inputs.interpreted(self._store)
        seismic, surface, period = self._cleaned(volume), self.isosurface(age), self._store.period
        values: Floats
        if attribute == "amplitude":
            values = self.along(surface, volume)
        elif attribute == "rms":
            baseline = sum(self._catalogue.item(volume).range or ()) / 2
            values = stratal.rms_slice(seismic, surface, window=window or period, baseline=baseline)
        elif attribute == "rgb":
            values = stratal.spectral_slice(seismic, surface, periods=periods or stratal.blend_periods(period))
        else:
            raise SeiscoreError(f"There is no stratal attribute {attribute!r}. Choose amplitude, rms or rgb.")
        values = stratal.close_faults(values, surface, self._store.live)
        return stratal.rgb_blend(values) if attribute == "rgb" else values

    def along(self, surface: Surface, volume: str | None = None) -> Surface:
        """The values of an imported or added volume on any surface; by default, of the interpreted one."""
        volume = volume or inputs.interpreted(self._store)
        interpolation = self._catalogue.item(volume).interpolation
        return stratal.amplitude_slice(self._cleaned(volume), surface, interpolation=interpolation)

    def _cleaned(self, volume: str) -> Sliceable:
        return Cleaned(inputs.result_of(self._store, volume).volume(volume), inputs.levels(self._store, volume))

    def in_wheeler(self, name: str) -> Sliceable:
        """Any volume as `(inline, crossline, age)`, on the Wheeler volume's ages, computed as it is read."""
        if name == "wheeler":
            name = self._catalogue.source_of("wheeler")
        item = self._catalogue.item(name)
        if item.frame != "survey":
            raise SeiscoreError(f"{item.title} is not on the survey's grid. Choose another volume to show by age.")
        rgt, ages, limits = self._catalogue.volume("rgt"), self._catalogue.ages(), self._catalogue.limits()
        volume = self._catalogue.masked(name) if name in inputs.names(self._store) else self._catalogue.volume(name)
        interpolation = item.interpolation
        close = bool(self._store.require("wheeler").record.provenance.parameters.get("close_faults"))

        def draw(box: Box, levels: slice) -> Floats:
            wanted = Axis(float(ages.value(levels.start)), ages.step, levels.stop - levels.start)
            extent = tuple(side.stop - side.start for side in box)
            if wanted.count == 1 and extent == rgt.shape[:2]:
                surface = self.isosurface(wanted.first)
                source = self._cleaned(name) if name in inputs.names(self._store) else volume
                values = stratal.amplitude_slice(source, surface, interpolation=interpolation)
                return (stratal.close_faults(values, surface, self._store.live) if close else values)[..., None]
            # A section is closed within its own plane: a halo would make it some thirty times the work.
            outer, inner = grown(box, wheeler.HALO if close and min(extent) > 1 else 0, rgt.shape)
            values = np.where(limits.outside(outer, slice(0, rgt.shape[2])), np.float32(np.nan), volume[outer])
            block = wheeler.wheeler_volume(values, rgt[outer], wanted, interpolation=interpolation, close_faults=close)
            return block[inner]

        return Drawn((*rgt.shape[:2], ages.count), np.float32, draw)

    def age_at(self, inline: int, crossline: int, depth: float) -> float:
        """The age at a place given in indices and samples; NaN in a dead trace or outside the trace."""
        return wheeler.age_at_depth(self._catalogue.volume("rgt")[inline, crossline], depth)

    def depth_at(self, inline: int, crossline: int, age: float) -> float:
        """Where a trace has `age`, in samples; NaN where it is missing."""
        return wheeler.depth_of_age(self._catalogue.volume("rgt")[inline, crossline], age)

    def terminations(self, boundary: Surface) -> Terminations:
        """The hiatus and termination maps of an unconformity, or of one of the user's boundaries."""
        others = [entry.depth for entry in self._catalogue.unconformities()]
        return map_terminations(self._catalogue.volume("rgt"), boundary, others=others)
