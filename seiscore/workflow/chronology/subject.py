"""What is read from a project's RGT on demand: isosurfaces, stratal slices, Wheeler views and boundary maps."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from seiscore.project.manifest import SEISMIC
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Floats, Sliceable, Surface, grown
from seiscore.survey.geometry import Axis
from seiscore.survey.lazy import Drawn
from seiscore.workflow.boundaries.subject import Boundaries
from seiscore.workflow.items.kinds import Item, ItemKind
from seiscore.workflow.items.registry import Subject
from seiscore.workflow.volumes.subject import Volumes

if TYPE_CHECKING:
    from seiscore.unconformities.terminations import Terminations
    from seiscore.workflow.running.stage import Stage

Attribute: TypeAlias = Literal["amplitude", "rms", "rgb"]

_BOUNDARY_MAPS = {"hiatus": "hiatus, in the units of RGT", "below": "terminations below", "above": "terminations above"}
_MOST_ISOSURFACES = 1000


class Chronology(Subject):
    @staticmethod
    def stages() -> Sequence[Stage[Any]]:
        from seiscore.workflow.chronology.stages import rgt, thinning, wheeler

        return rgt.STAGE, wheeler.STAGE, thinning.STAGE

    def kinds(self) -> Iterator[ItemKind]:
        patterns: dict[str, Any] = {"age:*": self._one_age, "isosurfaces:*": self._even_ages}
        patterns |= {"age:*:*": self._slice_item, "wheeler:*": self._by_age}
        yield ItemKind(name="by age", form="horizon", patterns=patterns, offered=self._offered)
        yield ItemKind(name="surface map", form="map", listed=self._maps)

    @property
    def _volumes(self) -> Volumes:
        return self._items[Volumes]

    def isosurface(self, age: float) -> Surface:
        """The horizon of one age, read-only."""
        from seiscore.chronology.isosurfaces import Isosurfaces  # loads numba

        def find() -> Surface:
            finder = self._remembered("isosurfaces", token, lambda: Isosurfaces(self._volumes.read("rgt")))
            found = self._volumes.exclusions().trimmed(finder.at(age))
            found.flags.writeable = False
            return found

        token = self._volumes.token("rgt")
        return self._remembered("isosurface", (token, age), find)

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
        from seiscore.chronology import stratal  # loads numba

        volume = volume or self._volumes.interpreted()
        seismic, surface, period = self._volumes.cleaned(volume), self.isosurface(age), self._store.period
        values: Floats
        if attribute == "amplitude":
            values = self.along(surface, volume)
        elif attribute == "rms":
            baseline = sum(self._volumes.info(volume).range or ()) / 2
            values = stratal.rms_slice(seismic, surface, window=window or period, baseline=baseline)
        elif attribute == "rgb":
            values = stratal.spectral_slice(seismic, surface, periods=periods or stratal.blend_periods(period))
        else:
            raise SeiscoreError(f"There is no stratal attribute {attribute!r}. Choose amplitude, rms or rgb.")
        values = stratal.close_faults(values, surface, self._store.live)
        return stratal.rgb_blend(values) if attribute == "rgb" else values

    def along(self, surface: Surface, volume: str | None = None) -> Surface:
        """The values of an imported or added volume on any surface; by default, of the interpreted one."""
        from seiscore.chronology import stratal  # loads numba

        volume = volume or self._volumes.interpreted()
        interpolation = self._volumes.info(volume).interpolation
        return stratal.amplitude_slice(self._volumes.cleaned(volume), surface, interpolation=interpolation)

    def in_wheeler(self, name: str) -> Sliceable:
        """Any volume as `(inline, crossline, age)`, on the Wheeler volume's ages, computed as it is read."""
        from seiscore.chronology import stratal, wheeler  # loads numba

        if name == "wheeler":
            name = self._volumes.source_of("wheeler")
        rgt, ages, limits = self._volumes.read("rgt"), self._volumes.ages(), self._volumes.exclusions()
        volume = self._volumes.on_survey(name)
        interpolation = self._volumes.info(name).interpolation
        close = bool(self._store.require("wheeler").record.provenance.parameters.get("close_faults"))

        def draw(box: Box, levels: slice) -> Floats:
            wanted = Axis(float(ages.value(levels.start)), ages.step, levels.stop - levels.start)
            extent = tuple(side.stop - side.start for side in box)
            if wanted.count == 1 and extent == rgt.shape[:2]:
                surface = self.isosurface(wanted.first)
                source = self._volumes.cleaned(name) if name in self._volumes.imported() else volume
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
        from seiscore.chronology import wheeler  # loads numba

        return wheeler.age_at_depth(self._volumes.read("rgt")[inline, crossline], depth)

    def depth_at(self, inline: int, crossline: int, age: float) -> float:
        """Where a trace has `age`, in samples; NaN where it is missing."""
        from seiscore.chronology import wheeler  # loads numba

        return wheeler.depth_of_age(self._volumes.read("rgt")[inline, crossline], age)

    def terminations(self, boundary: Surface) -> Terminations:
        """The hiatus and termination maps of an unconformity, or of one of the user's boundaries."""
        from seiscore.unconformities.terminations import map_terminations  # loads numba

        others = [entry.depth for entry in self._items[Boundaries].all()]
        return map_terminations(self._volumes.read("rgt"), boundary, others=others)

    def _maps(self) -> Iterator[Item]:
        for surface in self._items.listed("horizon"):
            yield from self._maps_of(surface)

    def _maps_of(self, surface: Item) -> Iterator[Item]:
        def dip() -> Surface:
            from seiscore.horizons.maps import dip_map  # loads numba

            return dip_map(surface.depth())

        def ending(which: str) -> Surface:
            return np.where(np.isfinite(surface.depth()), getattr(terminations(), which), np.nan).astype(np.float32)

        def along(volume: str) -> Surface:
            return self.along(surface.depth(), volume)

        name, sources, imported = surface.name, surface.sources, self._volumes.imported()
        terminations = cache(lambda: self.terminations(surface.depth()))
        for word, volume in {
            "amplitude": self._volumes.interpreted(),
            **{one: one for one in imported if imported[1:]},
        }.items():
            yield Item(
                f"{name}:{word}", f"{name}: {word}", partial(along, volume), (*sources, self._volumes.stage_of(volume))
            )
        yield Item(f"{name}:dip", f"{name}: dip in samples per trace", dip, sources)
        for which, title in _BOUNDARY_MAPS.items() if surface.boundary and self._volumes.has("rgt") else ():
            yield Item(f"{name}:{which}", f"{name}: {title}", partial(ending, which), (*sources, "rgt"))

    def _offered(self, age: float) -> Iterator[str]:
        if self._volumes.has("rgt"):
            yield from (f"age:{age:.1f}", "isosurfaces:10", *(f"age:{age:.1f}:{one}" for one in get_args(Attribute)))
        declared = self._volumes.declared().values() if self._volumes.has("wheeler") else ()
        yield from (f"wheeler:{info.name}" for info in declared if info.frame == "survey" and info.name != SEISMIC)

    def _by_age(self, volume: str) -> Item:
        item = self._volumes.item(volume)
        read, sources = partial(self.in_wheeler, volume), (*item.sources, "wheeler")
        return Item("", f"{item.title} by age", read, sources, form="volume", ages=self._volumes.ages)

    def _one_age(self, text: str) -> Item:
        return Item("", f"Age {text}", partial(self._isosurfaces, [self._age(text)]), ("rgt",))

    def _even_ages(self, count: str) -> Item | None:
        if not count.isdecimal() or not 0 < int(count) <= _MOST_ISOSURFACES:
            return None
        youngest, oldest = self._volumes.info("rgt").range or (0, 1)
        ages = np.linspace(youngest, oldest, int(count) + 2)[1:-1].round(2).tolist()
        return Item("", f"{count} isosurfaces", partial(self._isosurfaces, ages), ("rgt",))

    def _slice_item(self, text: str, what: Any) -> Item | None:
        if what not in (*get_args(Attribute), *self._volumes.imported()):
            return None
        attribute: Any
        attribute, volume = (what, self._volumes.interpreted()) if what in get_args(Attribute) else ("amplitude", what)
        read, sources = (
            partial(self.stratal_slice, self._age(text), attribute, volume=volume),
            ("rgt", self._volumes.stage_of(volume)),
        )
        return Item("", f"Age {text}: {what}", read, sources, form="picture" if attribute == "rgb" else "map")

    def _age(self, text: str) -> float:
        low, high = self._volumes.info("rgt").range or (0, 1)
        try:
            age = float(text)
        except ValueError:
            age = math.nan
        if not low - (high - low) / 4 <= age <= high + (high - low) / 4:
            raise SeiscoreError(f"The survey has no age {text}. Give one from about {low:.0f} to {high:.0f}.")
        return age

    def _isosurfaces(self, ages: list[float]) -> dict[str, Surface]:
        return {f"age-{age:g}": self.isosurface(age) for age in ages}
