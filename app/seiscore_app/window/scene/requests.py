"""What the 3D view should hold, given the session and its own settings, and how each part is built."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from seiscore.mapping.geobodies import Geobody
from seiscore.runtime import progress
from seiscore.survey.arrays import Floats, Integers, Sliceable, Surface, tiles
from seiscore.workflow.faults.fault_edits import NamedFault
from seiscore_app.window.maps.attributes import Attribute, Painted, fitted_layer, in_relief, paint_surface, with_gaps
from seiscore_app.window.scene.fault_shapes import FaultMesher
from seiscore_app.window.scene.options import FaultColouring, Settings
from seiscore_app.window.scene.shapes import Patch, SceneObject, ribbon_width, sheet_body, slice_body
from seiscore_app.window.state.colours import IDENTITY_COLOURS, Bytes, colour_table, identity_colour, rgba
from seiscore_app.window.state.navigation import Z
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.state.rendering import Renderer, coloured
from seiscore_app.window.state.session import Session
from seiscore_app.window.state.surfaces import Entry
from seiscore_app.window.widgets.legend import Scale, scales_of

_SELECTED, _UNKNOWN = rgba("#fff23d"), rgba("#8a919c")
_BESIDE_SELECTION = 0.55
"""The brightness of the other faults while some are selected."""
_DEEP_SHADE = 0.45
_SHARE = {"surfaces": 0.5, "faults": 0.5, "ages": 0.4, "discontinuities": 0.5}
"""Of the triangle budget."""


@dataclass(frozen=True, eq=False)
class BuiltPart:
    body: SceneObject | None
    scales: tuple[Scale, ...] = ()
    subject: Callable[[int], object] = lambda _: None
    """From a triangle to what a click on it means: a `Plane`, a fault's name or a surface's key."""


@dataclass(frozen=True, eq=False)
class PartRequest:
    key: tuple[str, Hashable]
    """The kind of part, and which of them. One of each kind is built at a time."""
    token: Hashable
    """Changes whenever the part must be built again. An `id` in it is safe: `make` holds the object."""
    make: Callable[[], BuiltPart]


def shown_planes(session: Session, settings: Settings) -> list[Plane]:
    position = list(session.navigation.position)
    if settings.wheeler:
        ages = session.survey.volumes.ages()
        position[Z] = int(np.clip(np.rint(ages.index(session.navigation.age)), 0, ages.count - 1))
    axes = range(1 if session.geometry.is_line else 3)
    return [Plane(axis, position[axis], wheeler=settings.wheeler) for axis in axes if settings.slices[axis]]


class PartRequests:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._mesher = FaultMesher()
        self._stack: dict[tuple[Hashable, float], Callable[[], Surface]] = {}
        """Each finds its surface once, so that the cut-away moves without reading the RGT again."""
        self.edition = 0
        """To be raised whenever the layers change."""

    def all(self, settings: Settings, near_corner: tuple[bool, bool]) -> Iterator[PartRequest]:
        """`near_corner` says, for inlines and crosslines, whether the eye is at the end with the high numbers."""
        session, renderer = self._session, self._session.renderer()
        for plane in shown_planes(session, settings):
            gap = session.theme.colours.selection if plane.wheeler else ""
            yield PartRequest(("slices", plane.axis), (plane, self.edition, gap), partial(_slice, renderer, plane, gap))
        if settings.wheeler:
            return
        yield from self._surfaces(settings, renderer)
        if renderer.unfaulted:
            return
        yield from self._bodies(settings)
        if settings.faults and (faults := session.faults.shown()):
            yield self._faults(faults, settings)
        if settings.discontinuities and (token := session.survey.volumes.token("discontinuities")):
            budgets = _budgets(settings, "discontinuities")
            yield PartRequest(("discontinuities", ""), (token, budgets), partial(_discontinuities, renderer, budgets))
        if session.survey.volumes.has("rgt"):
            yield from self._ages(settings, renderer, near_corner)

    def _surfaces(self, settings: Settings, renderer: Renderer) -> Iterator[PartRequest]:
        entries = [
            entry
            for entry in self._session.surfaces.shown()
            if entry.depth is not None and (settings.unconformities if entry.unconformity else settings.horizons)
        ]
        budgets = _budgets(settings, "surfaces", len(entries))
        for entry in entries:
            colouring = settings.unconformity_colouring if entry.unconformity else settings.surface_colouring
            rgt = colouring in (Attribute.CONFIDENCE, Attribute.HIATUS) and renderer.survey.volumes.token("rgt")
            token = id(entry.depth), id(entry.picked), entry.colour, colouring, budgets, rgt
            yield PartRequest(("surfaces", entry.key), token, partial(_surface, entry, colouring, renderer, budgets))

    def _bodies(self, settings: Settings) -> Iterator[PartRequest]:
        shown = self._session.study.bodies_shown()
        budgets = _budgets(settings, "surfaces", len(shown))
        for name, colour, grown in shown:
            yield PartRequest(("bodies", name), (id(grown), colour, budgets), partial(_geobody, grown, colour, budgets))

    def _faults(self, entries: list[NamedFault], settings: Settings) -> PartRequest:
        state, geometry, colouring = self._session.faults, self._session.geometry, settings.fault_colouring
        faults, names = [entry.fault for entry in entries], [entry.name for entry in entries]
        nodes, budgets = [state.summaries[name].nodes for name in names], _budgets(settings, "faults")
        own, selected = [state.colour(name) for name in names], state.selected

        def make() -> BuiltPart:
            identities, chosen = np.array(list(map(rgba, own))), np.array([name in selected for name in names])
            layers = []

            def colours(numbers: Integers, values: dict[str, Floats]) -> Bytes:
                if colouring is FaultColouring.IDENTITY:
                    # Darker with depth, or a plane in one colour would have no form.
                    shade = 1 - _DEEP_SHADE * values["sample"][:, None] / geometry.z.count
                    found = (identities[numbers] * shade).astype(np.uint8)
                else:
                    throw = colouring is FaultColouring.THROW
                    shown = (values["throw"] * geometry.z.step if throw else values["likelihood"]).astype(np.float32)
                    title = f"Throw ({geometry.z_unit})" if throw else "Fault likelihood"
                    layers.append(fitted_layer(shown, title, "Spectrum" if throw else "Heat"))
                    found = np.where(np.isnan(shown)[:, None], _UNKNOWN, coloured(layers[0], shown))
                others = (found * _BESIDE_SELECTION).astype(np.uint8) if chosen.any() else found
                return np.where(chosen[numbers, None], _SELECTED, others)

            (fine, owners), (coarse, _) = (self._mesher.patch(faults, nodes, budget, colours) for budget in budgets)
            if geometry.is_line:
                for patch in (fine, coarse):
                    patch.vertices[:, 0] *= ribbon_width(geometry.crosslines.count)
            return BuiltPart(
                SceneObject(fine, coarse), tuple(map(Scale.of, layers[:1])), lambda triangle: names[owners[triangle]]
            )

        return PartRequest(
            ("faults", ""), (tuple(faults), tuple(names), tuple(own), selected, colouring, budgets), make
        )

    def _ages(self, settings: Settings, renderer: Renderer, near_corner: tuple[bool, bool]) -> Iterator[PartRequest]:
        navigation, token = self._session.navigation, self._session.survey.volumes.token("rgt")
        count = settings.stack_count * settings.stack
        budgets, colouring = _budgets(settings, "ages", count + 1), settings.surface_colouring
        if settings.isosurface:
            age, edition = navigation.age, colouring is Attribute.AMPLITUDE and self.edition
            make = partial(_isosurface, renderer, age, colouring, budgets)
            yield PartRequest(("ages", "isosurface"), (token, age, colouring, budgets, edition), make)
        span, find = (
            renderer.survey.volumes.info("rgt").range or navigation.age_range,
            renderer.survey.chronology.isosurface,
        )
        keys = [(token, age) for age in np.linspace(*span, count + 2)[1:-1].tolist()]
        self._stack = {key: self._stack.get(key) or cache(partial(find, key[1])) for key in keys}
        for number, ((_, age), depth) in enumerate(self._stack.items()):
            share = settings.cut_away * (1 - number / max(count - 1, 1))
            make = partial(_stacked_surface, depth, age, span, share, near_corner, budgets)
            yield PartRequest(("stack", number), (token, age, share, share and near_corner, budgets), make)


def _budgets(settings: Settings, kind: str, count: int = 1) -> tuple[int, int]:
    """Each part's share. It changes only when their number doubles, so one more does not rebuild the rest."""
    parts = max(4 if kind in ("surfaces", "ages") else 1, 1 << (count - 1).bit_length())
    rest, moving = (int(total * _SHARE[kind] / parts) for total in settings.detail.value)
    return rest, moving


def _slice(renderer: Renderer, plane: Plane, gap: str) -> BuiltPart:
    survey = renderer.survey
    painted = Painted(
        renderer.image(plane), tuple(one for layer in renderer.drawn_on(plane) for one in scales_of(layer))
    )
    shape = survey.geometry.shape
    if gap:
        painted = with_gaps(painted, survey.live[plane.traces(shape)][:, None] if plane.vertical else survey.live, gap)
    if plane.vertical:
        shape = (*shape[:2], painted.picture.shape[1])
    return BuiltPart(slice_body(shape, plane.axis, plane.index, painted.picture), painted.scales, lambda _: plane)


def _surface(entry: Entry, colouring: Attribute, renderer: Renderer, budgets: tuple[int, int]) -> BuiltPart:
    assert entry.depth is not None
    painted = paint_surface(entry, colouring, renderer)
    scales = tuple(replace(scale, title=f"{entry.name}: {scale.title}") for scale in painted.scales)
    return BuiltPart(
        sheet_body(entry.depth, in_relief(painted.picture, entry.depth), budgets), scales, lambda _: entry.key
    )


def _isosurface(renderer: Renderer, age: float, colouring: Attribute, budgets: tuple[int, int]) -> BuiltPart:
    depth = renderer.survey.chronology.isosurface(age)
    if colouring is not Attribute.AMPLITUDE:
        entry = Entry(("isosurface", f"Age {age:.1f}"), identity_colour(2), True, depth)
        return replace(_surface(entry, colouring, renderer, budgets), subject=lambda _: None)
    seismic = renderer.foremost()
    picture = coloured(seismic, renderer.survey.chronology.stratal_slice(age, volume=seismic.name))
    return BuiltPart(sheet_body(depth, in_relief(picture, depth), budgets), (Scale.of(seismic),))


def _stacked_surface(
    find: Callable[[], Surface],
    age: float,
    span: tuple[float, float],
    cut: float,
    near_corner: tuple[bool, bool],
    budgets: tuple[int, int],
) -> BuiltPart:
    """One surface of the stack, in the colour of its age, less the share `cut` of each side at the near corner."""
    depth, table = find(), colour_table("Spectrum")
    colour = table[round(float(np.interp(age, span, (0, len(table) - 1))))]
    picture = in_relief(np.broadcast_to(colour, (*depth.shape, 4)), depth)
    rows, columns = (
        np.linspace(0, 1, count)[:: -1 if high else 1] < cut
        for count, high in zip(depth.shape, near_corner, strict=True)
    )
    picture[np.ix_(rows, columns)] = 0
    return BuiltPart(sheet_body(depth, picture, budgets), (Scale("Age (RGT)", table, *span),))


def _geobody(grown: Geobody, colour: str, budgets: tuple[int, int]) -> BuiltPart:
    patches, faces = [], 6 * int(grown.inside.any(axis=2).sum())
    for budget in budgets:
        mesh = grown.mesh(min(int(np.sqrt(faces / budget)) + 1, max(min(grown.inside.shape[:2]) // 4, 1)))
        patches.append(Patch(mesh.vertices, mesh.triangles, colours=np.tile(rgba(colour), (len(mesh.vertices), 1))))
    return BuiltPart(SceneObject(patches[0], patches[1]))


def _discontinuities(renderer: Renderer, budgets: tuple[int, int]) -> BuiltPart:
    """Their samples as points, in the colour of their object, and darker with depth so that the eye finds shapes."""
    volume = renderer.survey.volumes.read("discontinuities")
    points, labels = _marked_samples(volume, budgets[0])
    if not len(points):
        return BuiltPart(None)
    palette = np.array([rgba(identity_colour(index)) for index in range(len(IDENTITY_COLOURS))])
    colours = (palette[(labels - 1) % len(palette)] * (1 - _DEEP_SHADE * points[:, 2:] / volume.shape[2])).astype(
        np.uint8
    )
    fine, coarse = (Patch(points[:n], np.empty((0, 3), int), colours=colours[:n]) for n in budgets)
    return BuiltPart(SceneObject(fine, coarse))


def _marked_samples(volume: Sliceable, most: int) -> tuple[Floats, Integers]:
    """At most `most` of the samples that are not zero, shuffled, so that any first part is an even selection."""
    random, kept = np.random.default_rng(0), np.empty((0, 5))
    for box in progress.counted(tiles(volume.shape, (64, 64))):
        labels = volume[box]
        i, j, k = np.nonzero(labels > 0)
        found = np.column_stack([i + box[0].start, j + box[1].start, k, labels[i, j, k], random.random(i.size)])
        kept = np.concatenate([kept, found])
        if len(kept) > 2 * most:
            kept = kept[np.argpartition(kept[:, 4], most)[:most]]
    kept = kept[np.argsort(kept[:, 4])[:most]]
    return kept[:, :3], kept[:, 3].astype(int)
