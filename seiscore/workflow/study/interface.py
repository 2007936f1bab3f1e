"""A project's maps, systems tracts, geobodies and figures as a script sees them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore.horizons.picks import as_points
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.exchange.exportables import surface_called
from seiscore.workflow.figures import fault_plane, maps, page, report, sections
from seiscore.workflow.study import ages, bodies, structure
from seiscore.workflow.study.maps import MapRequest, Measure, make_map
from seiscore.workflow.wells.ages import Table

File = str | PathLike[str]


class Study:
    """From `Project.study`. A surface is named as for `Project.surface`. A table is a list of dictionaries.

    A figure is written as PNG, PDF or SVG by its file's name, and its `size` is a width and a height in centimetres.
    """

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue, self._store = catalogue, catalogue.store

    def map(
        self,
        surface: str,
        measure: Measure = "structure",
        *,
        base: str = "",
        volume: str = "",
        window: tuple[float, float] | None = None,
        in_depth: bool = False,
    ) -> Floats:
        """`(inline, crossline)`. A statistic of `volume` is taken between `surface` and `base`, widened by `window`.

        Parameters
        ----------
        surface : str
            One of your surfaces, an unconformity, or `age:A`.
        measure : str, optional
            What is mapped, as for `seiscore map`.
        base : str, optional
            The lower surface of an interval.
        volume : str, optional
            By default, the interpreted one.
        window : (float, float), optional
            Above and below the surface, in the vertical unit.
        in_depth : bool, optional
            In metres below sea level, by the velocity model.

        Returns
        -------
        ndarray, (inline, crossline)
            NaN where absent.
        """
        return make_map(self._catalogue, MapRequest(surface, measure, base, volume, window, in_depth)).values

    def closures(self, surface: str, *, in_depth: bool = False) -> Table:
        """Largest first: each one's crest, spill point, `area`, and gross rock `volume`."""
        found = structure.closures(
            self._catalogue, surface, surface_called(self._catalogue, surface), in_depth=in_depth
        )
        return [dict(one.properties) for one in found]

    def throws(self, fault: str) -> Table:
        """Along strike, the Z at which each surface meets the `footwall` and the `hanging_wall`, and its `throw`."""
        return structure.throw_table(self._catalogue, fault)

    def tracts(self) -> Table:
        """`name`, `colour`, and the `youngest` and `oldest` age in RGT, from young to old."""
        return [
            {"name": one.tract.name, "colour": one.tract.colour, "youngest": one.youngest, "oldest": one.oldest}
            for one in self._catalogue.tracts()
            if one.tract.name
        ]

    def set_tracts(self, tops: Sequence[tuple[float, str] | tuple[float, str, str]]) -> None:
        """From each one's youngest age, name and perhaps colour. It ends at the next; an empty name leaves a gap."""
        made = ages.tracts_at(self._catalogue, [top[:2] for top in tops])
        tracts = tuple(ages.named(tract, *top[1:]) for tract, top in zip(made, tops, strict=True))
        self._store.save_work(replace(self._store.work, tracts=tracts))

    def propose_tracts(
        self,
        *,
        inline: float | None = None,
        crossline: float | None = None,
        ages_within: tuple[float, float] | None = None,
    ) -> Table:
        """Set the tracts from one dip section, by default the middle inline, and return them."""
        traces = sections.section_traces(self._store.geometry, inline, crossline)[0]
        self._store.save_work(replace(self._store.work, tracts=ages.proposed(self._catalogue, traces, ages_within)[0]))
        return self.tracts()

    def date(self, surface: str, ma: float | None) -> None:
        """Give a surface its age in millions of years, or with None take that away. Two make a time scale."""
        work = self._store.work
        if ma is None:
            work = replace(work, dates=tuple(date for date in work.dates if date.surface != surface))
        else:
            work = ages.with_date(self._catalogue, work, surface, surface_called(self._catalogue, surface), ma)
        self._store.save_work(work)

    def in_ma(self, rgt: ArrayLike) -> Floats:
        """Ages in RGT as millions of years."""
        if (scale := ages.time_scale(self._catalogue)) is None:
            raise SeiscoreError("There is no time scale. Date two surfaces, in the order in which they lie.")
        return scale.to_ma(rgt)

    def grow_body(
        self,
        name: str,
        seed: ArrayLike,
        *,
        volume: str = "",
        reach: float | None = None,
        threshold: float | None = None,
    ) -> dict[str, object]:
        """Grow and keep a body from an inline, a crossline and a Z, and return its `area` and `volume`.

        It stays within `reach` of the seed's age, and on the seed's side of `threshold` in `volume`: by default half
        way between the seed's value and the background.

        Parameters
        ----------
        name : str
            Of the body.
        seed : array_like, (3,)
            Line numbers, and Z in the vertical unit.
        volume : str, optional
            By default, the interpreted one.
        reach : float, optional
            In the units of RGT.
        threshold : float, optional
            In the unit of `volume`.

        Returns
        -------
        dict
            Its measurements.
        """
        growing = bodies.grower(
            self._catalogue, self._store.geometry.points_from_lines(as_points(seed))[0], volume, reach
        )
        if threshold is not None and not np.isfinite(threshold):
            raise SeiscoreError("The threshold is not a number. Give one, or leave it out.")
        grown = growing.grow(growing.threshold(bodies.USUAL_SHARE) if threshold is None else threshold)
        self._store.save_work(bodies.with_body(self._store, self._store.work, name, grown))
        return bodies.summary(self._catalogue, grown)

    def remove_body(self, name: str) -> None:
        """Take a body out of the project."""
        work, body = self._store.work, bodies.called(self._store, name)
        self._store.save_work(replace(work, bodies=tuple(other for other in work.bodies if other != body)))

    def save_map(
        self,
        path: File,
        surface: str,
        measure: Measure = "structure",
        *,
        base: str = "",
        volume: str = "",
        window: tuple[float, float] | None = None,
        in_depth: bool = False,
        size: tuple[float, float] = page.USUAL_SIZE,
        **style: Any,
    ) -> None:
        """Write a map as a figure, or as values in GeoTIFF or any format of a horizon.

        `style` takes `title`, `colours` (a matplotlib name), `limits`, `interval` (of the contours; 0 for none), and
        the switches `faults`, `closures`, `wells` and `points`.
        """
        request = MapRequest(surface, measure, base, volume, window, in_depth)
        maps.save_map(self._catalogue, Path(path), request, page.style_of(maps.MapStyle, style), size)

    def save_section(
        self,
        path: File,
        *,
        inline: float | None = None,
        crossline: float | None = None,
        size: tuple[float, float] = page.USUAL_SIZE,
        **style: Any,
    ) -> None:
        """`style` takes `title`, `volume`, `overlay`, and the switches `wheeler`, `faults`, `wells` and `points`."""
        traces, name = sections.section_traces(self._store.geometry, inline, crossline)
        figure = sections.section_figure(self._catalogue, traces, name, page.style_of(sections.SectionStyle, style))
        page.save_figure(figure, Path(path), size)

    def save_fault_plane(self, path: File, fault: str, *, size: tuple[float, float] = page.USUAL_SIZE) -> None:
        """Draw the throw of each surface along a fault, and their juxtaposition on its plane."""
        page.save_figure(fault_plane.fault_figure(self._catalogue, fault), Path(path), size)

    def report(self, path: File) -> None:
        """Write one HTML page of sections, maps, tables and parameters, which needs no other file."""
        report.write_report(self._catalogue, Path(path))
