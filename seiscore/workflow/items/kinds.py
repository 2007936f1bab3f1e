"""The one declaration of a kind of item, as `Stage` is of a step of work."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from seiscore.project.manifest import VolumeInfo
from seiscore.project.work import Work
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Surface
from seiscore.survey.geometry import Axis, Geometry
from seiscore.survey.lazy import LazyVolume
from seiscore.survey.vertical import Vertical

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Form: TypeAlias = Literal["volume", "horizon", "map", "faults", "points", "picture", "table", "polygons", "body"]
"""What reading an item gives: a lazy volume, surfaces by name, a map, faults by name, points, RGBA, rows, polygons or a
mesh. Its formats, its depth version and how it is drawn follow from that."""
Table: TypeAlias = list[dict[str, Any]]
Part: TypeAlias = tuple[str, Callable[[], "Figure | Sequence[Mapping[str, object]]"]]
"""A heading of the report, and what stands under it."""
Change: TypeAlias = Callable[[Work], Work]


@dataclass(frozen=True)
class Item:
    name: str
    title: str
    read: Callable[[], Any] = field(repr=False, compare=False)
    """In indices and samples; but maps, tables and polygons are in the survey's units."""
    sources: tuple[str, ...] = ()
    """What it is read from. It is stale when any of them is."""
    identity: str = ""
    """The same after it is renamed, redrawn or found again by a new run. By default, its name."""
    form: Form | None = None
    """By default, that of its kind."""
    colour: str = ""
    boundary: bool = False
    geometry: Geometry | None = None
    """Its grid, if that is not the survey's."""
    ages: Callable[[], Axis] | None = field(default=None, repr=False, compare=False)
    """The third axis of a volume by age."""
    vertical: Vertical | None = None
    """Of its `levels` and `heights`; of the values themselves if it is a map of thickness."""
    levels: tuple[str, ...] = ()
    heights: tuple[str, ...] = ()
    """The columns that are a Z, and those that are a difference of Z."""
    remake: Callable[[], Change] | None = field(default=None, repr=False, compare=False)
    """Makes it again from its sources as they are now."""
    remedy: str = ""
    """For one that is stale, if neither `remake` nor running the stages mends that."""
    caution: str = ""
    """What it lacks, to be said when it is listed or exported."""

    def depth(self) -> Surface:
        depths = list(self.read().values()) if self.form == "horizon" and self.geometry is None else []
        if len(depths) != 1:
            raise SeiscoreError(f"{self.name} is not one surface. Name a horizon or an unconformity.")
        return depths[0]


@dataclass(frozen=True)
class DrawnVolume:
    """A kind's items as a volume that is never stored, such as their labels."""

    info: VolumeInfo
    stage: str
    """The one that it waits for."""
    token: Callable[[], Hashable]
    """Cheap, and changes whenever its values may have."""
    read: Callable[[], LazyVolume]
    limits: Callable[[], tuple[float, float]]
    exists: Callable[[bool], bool] = bool
    """Given whether its stage has run."""
    sources: Callable[[], tuple[str, ...]] = tuple
    """Besides its stage."""
    key: Callable[[], Sequence[tuple[str, str]]] | None = None
    """The name and colour of each label, where they are the user's."""


def _nothing(*_: object) -> tuple[()]:
    return ()


@dataclass(frozen=True, kw_only=True, eq=False)
class ItemKind:
    name: str
    form: Form
    listed: Callable[[], Iterable[Item]] = _nothing
    """Those that "all" means."""
    others: Callable[[], Iterable[Item]] = _nothing
    """Those that are found only by name."""
    patterns: Mapping[str, Callable[..., Item | None]] = field(default_factory=dict)
    """Items made from their name. `*` stands for a word with no colon and `**` for any text; each is an argument."""
    offered: Callable[[float], Iterable[str]] = _nothing
    """Names by those patterns that are worth offering, given the age on show."""
    precedence: int = 2
    """Of two items with one name the lower has it: 0 for volumes, 1 for what the user names, 3 if slow to list."""
    group: str = ""
    """Its heading in the project tree, if it is shown there."""
    kept: bool = False
    """Its items are stored, so they can go stale by themselves. Listing them reads no file."""
    cautions: Callable[[], Iterable[str]] = _nothing
    """What of the user's work is being left out."""
    volumes: tuple[DrawnVolume, ...] = ()
    on_section: Callable[[Any], object] | None = None
    """Draws its items on a `plotting.sections.SectionSheet`. Surfaces need none."""
    on_map: Callable[[Any], object] = _nothing
    """The same on a `plotting.maps.MapSheet`."""
    report: Callable[[], Iterable[Part]] = _nothing
