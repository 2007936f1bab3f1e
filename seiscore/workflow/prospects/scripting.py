"""A project's maps, systems tracts, geobodies and figures as a script sees them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from seiscore.horizons.picks import as_points
from seiscore.plotting import maps, page, sections
from seiscore.survey.arrays import Floats
from seiscore.workflow.chronology.scripting import AgeScripting
from seiscore.workflow.items.kinds import Table
from seiscore.workflow.items.scripting import File, warn
from seiscore.workflow.prospects.bodies import Bodies
from seiscore.workflow.prospects.maps import MapRequest, Measure
from seiscore.workflow.prospects.structure import Structure
from seiscore.workflow.prospects.subject import Figures


class Study(AgeScripting):
    """From `Project.study`. A surface is named as for `Project.surface`. A table is a list of dictionaries.

    A figure is written as PNG, PDF or SVG by its file's name, and its `size` is a width and a height in centimetres.
    """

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
        return self._map(MapRequest(surface, measure, base, volume, window, in_depth)).values

    def closures(self, surface: str, *, in_depth: bool = False) -> Table:
        """Largest first: each one's crest, spill point, `area`, and gross rock `volume`."""
        item = self._items[Structure].closure_item(surface, in_depth=in_depth)
        warn([self._items.stale(item)])
        return [dict(one.properties) for one in item.read()]

    def throws(self, fault: str) -> Table:
        """Along strike, the Z at which each surface meets the `footwall` and the `hanging_wall`, and its `throw`."""
        return self._items[Structure].throw_item(fault).read()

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
        bodies, place = self._items[Bodies], self._store.geometry.points_from_lines(as_points(seed))[0]
        body = bodies.grow(name, place.tolist(), volume, reach, threshold)
        self._store.save_work(self._store.work.with_kept(body))
        return bodies.summary(bodies.cells(body))

    def remove_body(self, name: str) -> None:
        """Take a body out of the project."""
        self._store.save_work(self._store.work.without_kept(self._items[Bodies].called(name).identity))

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
        request, look = (
            MapRequest(surface, measure, base, volume, window, in_depth),
            page.style_of(maps.MapStyle, style),
        )
        self._items[Figures].save_map(Path(path), self._map(request), look, size)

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
        figure = self._items[Figures].section_figure(traces, name, page.style_of(sections.SectionStyle, style))
        page.save_figure(figure, Path(path), size)

    def save_fault_plane(self, path: File, fault: str, *, size: tuple[float, float] = page.USUAL_SIZE) -> None:
        """Draw the throw of each surface along a fault, and their juxtaposition on its plane."""
        page.save_figure(self._items[Figures].fault_figure(fault), Path(path), size)

    def report(self, path: File) -> None:
        """Write one HTML page of sections, maps, tables and parameters, which needs no other file."""
        self._items[Figures].write_report(Path(path))

    def _map(self, request: MapRequest) -> maps.Map:
        made = self._items[Figures].map(request)
        warn([made.stale])
        return made
