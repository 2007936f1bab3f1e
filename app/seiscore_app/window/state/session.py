"""One open project, with everything that the views and panels share."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.project.manifest import CONDITIONING, SEISMIC, VolumeInfo
from seiscore.project.work import Horizon
from seiscore.runtime.compiling import announced
from seiscore.survey.arrays import Points
from seiscore.survey.geometry import Geometry
from seiscore.workflow.folders import Damaged
from seiscore.workflow.items.kinds import Change, Item
from seiscore.workflow.planning.preview import Preview
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.editing import Editing
from seiscore_app.window.state.fault_sets import FaultSets
from seiscore_app.window.state.faults import Faults
from seiscore_app.window.state.following import RgtFollower
from seiscore_app.window.state.history import History
from seiscore_app.window.state.jobs import Jobs
from seiscore_app.window.state.layers import ZONES, Layers
from seiscore_app.window.state.messages import Messages
from seiscore_app.window.state.navigation import Navigation
from seiscore_app.window.state.picking import Picking
from seiscore_app.window.state.rendering import Renderer
from seiscore_app.window.state.reviewing import Reviewing
from seiscore_app.window.state.runs import Runs
from seiscore_app.window.state.sticks import Sticks
from seiscore_app.window.state.study import Study
from seiscore_app.window.state.surfaces import Key, Surfaces
from seiscore_app.window.state.tasks import Tasks
from seiscore_app.window.state.theme import Theme
from seiscore_app.window.state.tools import FOR_SURFACES, Tool, Tools
from seiscore_app.window.state.training import Trainer
from seiscore_app.window.state.wells import Wells

_PREVIEWED_FIRST = ("throw", "faults", "unconformities")
"""What a preview shows first, if its stage makes one of these."""


class Session(QObject):
    """Takes over a writable `survey`. Call `close` when done."""

    results_changed = pyqtSignal()
    """A stage has a new result, and the layers and ages have followed."""
    closing = pyqtSignal()
    """For the dialogs that stay open beside the window."""

    def __init__(self, survey: Survey, theme: Theme, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.survey, self.theme = survey, theme
        self.messages = messages = Messages(self)
        self.jobs = jobs = Jobs(self)
        self.tasks = Tasks(self)
        self.tools = Tools(self)
        self.navigation = Navigation(self.geometry.shape, self)
        self.layers = Layers(survey.volumes.info(SEISMIC), self)
        self.history = History(survey, messages, self)
        self.faults = Faults(survey, self.history, jobs, messages, self)
        self.fault_sets = FaultSets(survey, self.history, self.faults, messages)
        self.surfaces = Surfaces(survey, self.history, self.navigation, jobs, messages, self)
        self.picking = Picking(survey, self.history, self.surfaces, jobs, messages)
        self.editing = Editing(survey, self.history, self.surfaces, self.picking, jobs, messages, self)
        self.reviewing = Reviewing(survey, self.surfaces, self.navigation, jobs, messages, self)
        self.sticks = Sticks(survey, self.history, messages)
        self.wells = Wells(survey, self.history, self.navigation, jobs, self.tasks, messages, self)
        self.runs = Runs(survey, self.tasks, messages, self)
        self.trainer = Trainer(survey, self.history, self.layers, self.runs, self.tasks, messages)
        self.study = Study(survey, self.history, self.layers, jobs, messages, self)
        self._follower = RgtFollower(survey, self.history, self.surfaces, self.layers, self.runs, self)
        self._tokens: list[Hashable] = []
        self._had_rgt = self._closed = False

        jobs.failed.connect(messages.warn)
        self.tasks.failed.connect(messages.warn)
        self.history.changed.connect(self._list_layers)
        self.history.changed.connect(self.runs.changed)
        self.runs.finished.connect(self._follow_results)
        self.runs.previewed.connect(self._show_preview)
        self.tools.changed.connect(self._prepare_tool)
        self._follow_results()
        jobs.submit("check", survey.check, self._report_damage)
        # A first click is not meant for the seabed.
        if entries := [entry for entry in self.surfaces.entries if not (entry.horizon and entry.horizon.excludes)]:
            self.surfaces.choose(entries[0].key)

    @property
    def geometry(self) -> Geometry:
        return self.survey.geometry

    @property
    def busy(self) -> bool:
        return self.jobs.busy or self.tasks.busy or self._follower.busy

    def renderer(self) -> Renderer:
        """The display settings as they are now, for use on any thread."""
        layers = self.layers
        return Renderer(self.survey, tuple(layers.all()), layers.unfaulted, layers.preview, layers.pending)

    def show_unfaulted(self, unfaulted: bool) -> None:
        """Switch every view between the original and the unfaulted volume. Faults are drawn on the original only."""
        unfaulted = unfaulted and self.survey.volumes.has("unfaulted")
        if unfaulted:
            self.tools.choose(Tool.VIEW)
        self.surfaces.set_unfaulted(unfaulted)
        self.layers.set_unfaulted(unfaulted)

    def use_in_rgt(self, key: Key, used: bool) -> None:
        """Have RGT honour one of the user's surfaces, or no longer, and solve it again."""
        self.picking.change(key, "use in RGT" if used else "leave out of RGT", use_in_rgt=used)
        if used and not self.survey.volumes.has("rgt"):
            self.runs.run(["wheeler"])

    def edit_fault(self, name: str, at: Points) -> None:
        """Turn a fault into sticks, with one on the section through `at`."""
        entry = next((entry for entry in self.faults.entries if entry.name == name), None)
        if entry and self.sticks.take_up(entry, (at[0], at[1])):
            self.tools.choose(Tool.STICKS)

    def add_volume(self, path: Path, name: str, *, interpret: bool = False) -> None:
        def added(notes: tuple[str, ...]) -> None:
            self.layers.prefer(name, {"visible": True})
            self._list_layers()
            self.runs.changed.emit()
            self.messages.say(" ".join([f"Added {name}.", *notes]))
            if interpret:
                self.interpret_volume(name)

        self.tasks.start(f"Adding {name}", lambda: self.survey.volumes.add(path, name), added)

    def spread_log(self, log: str) -> None:
        """Add a volume in which a log is carried between the wells along equal ages."""
        name = f"{log} from wells"

        def added(_: object) -> None:
            self.layers.prefer(name, {"visible": True})
            self._list_layers()

        self.tasks.start(f"Making {name}", lambda: self.survey.wells.interpolate_log(log, name), added)

    def update(self, item: Item) -> None:
        """Make a stale item again from its sources."""

        def made(change: Change) -> None:
            self.history.do(f"update {item.title}", change(self.history.work))
            self._list_layers()

        if item.remake:
            self.tasks.start(f"Updating {item.title}", item.remake, made)

    def set_reference(self, crs: str, datum: float) -> None:
        """The wells move with the datum, and what was made from them is stale."""
        with self.messages.catching():
            self.survey.set_reference(crs=crs, datum=datum)
        self.wells.redraw()
        self.runs.changed.emit()

    def remove_volume(self, name: str) -> None:
        with self.messages.catching():
            self.survey.volumes.remove(name)
        self._list_layers()
        self.runs.changed.emit()

    def interpret_volume(self, name: str) -> None:
        """Have the stages and picking work on this volume."""
        self.runs.choose({CONDITIONING: {"volume": name}})

    def find_seabed(self) -> None:
        def add(found: Horizon) -> None:
            self.history.do("find the seabed", self.history.work.with_horizon(found))

        self.tasks.start("Finding the seabed", self.survey.horizons.seabed, add)

    def exclude_outside(self, corners: ArrayLike | None) -> None:
        """Interpret only within a polygon of inline and crossline indices; with None, everywhere."""
        with self.messages.catching():
            self.history.do("change the outline", self.survey.horizons.excluding_outside(corners))

    def keep_age_at(self, point: Points, age: float) -> None:
        """Make a horizon of `age` or, if that is NaN, of the age at `point`."""

        def keep(found: float) -> None:
            self.picking.add_isosurfaces([found] if np.isfinite(found) else [])

        i, j, sample = round(point[0]), round(point[1]), float(point[2])
        self.jobs.submit("age", lambda: age if np.isfinite(age) else self.survey.chronology.age_at(i, j, sample), keep)

    def show_threshold(self, threshold: float) -> None:
        """Show on the slices what the discontinuities stage would thin at this threshold."""
        if any(layer.name == ZONES.name for layer in self.layers.all()):
            self.layers.update(ZONES.name, threshold=threshold, visible=True)
        else:
            self.messages.say("Run Coherence to see the threshold on the sections as you move it.")

    def close(self) -> None:
        """Stop all work, wait for it, and give up the project."""
        self.closing.emit()
        self._closed = True
        self._follower.stop()
        self.tasks.cancel()
        self.jobs.close()
        self.tasks.close()
        self.survey.close()

    def _report_damage(self, damage: dict[str, str]) -> None:
        if damage:
            self.messages.warn(next(iter(damage.values())))
            self.runs.changed.emit()

    def _prepare_tool(self) -> None:
        self.faults.click_tie(None)
        self.editing.end_path()
        self._prepare_picking()
        if self.tools.tool is not Tool.VIEW and self.layers.unfaulted:
            self.show_unfaulted(False)

    def _prepare_picking(self) -> None:
        def prepare() -> None:
            with announced(self.messages.say):
                self.surfaces.picker.prepare()

        if self.tools.tool in FOR_SURFACES:
            self.jobs.submit("prepare", prepare, interrupt=False)

    def _follow_results(self, stage: str = "") -> None:
        if self._closed:
            return
        if self.survey.volumes.has("wheeler"):
            ages = self.survey.volumes.ages()
            self.navigation.set_age_range(ages.first, ages.last)
        elif self.survey.volumes.has("rgt") and (span := self.survey.volumes.info("rgt").range):
            self.navigation.set_age_range(*span)
        if stage == "unfaulting":
            self.surfaces.set_unfaulted(self.layers.unfaulted)
        if stage == "rgt" and not self._had_rgt and any(one.is_picked for one in self.history.work.horizons):
            self.messages.say(
                "Your surfaces stay as they are. Track again, in a surface's Edit menu, uses the new RGT."
            )
        if stage == "wheeler":
            self._prepare_picking()
        self._had_rgt = self.survey.volumes.has("rgt")
        if self.layers.preview:
            self.layers.set_preview(None)
        self.faults.refresh()
        self.surfaces.refresh()
        self._list_layers()

    def _list_layers(self) -> None:
        names = self.survey.volumes.names()
        tokens: list[Hashable] = [(name, self.survey.volumes.token(name)) for name in names]

        def describe() -> list[VolumeInfo]:
            items = []
            for name in names:
                with suppress(Damaged):  # the check on opening reports it
                    items.append(self.survey.volumes.info(name))
            return items

        def listed(items: list[VolumeInfo]) -> None:
            self.layers.set_items(items)
            self.study.refresh()
            self.results_changed.emit()

        if tokens != self._tokens:
            self._tokens = tokens
            self.jobs.submit("layers", describe, listed)

    def _show_preview(self, preview: Preview) -> None:
        self.layers.set_preview(preview)
        names = [layer.name for layer in self.layers.all() if layer.name in preview.volumes]
        if first := next((name for name in (*_PREVIEWED_FIRST, *names) if name in names), None):
            self.layers.update(first, visible=True)
            self.layers.choose(first)
