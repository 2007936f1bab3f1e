"""The faults as they are shown, selected and edited."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike
from PyQt6.QtCore import QObject, pyqtSignal

from seiscore.faults.summary import FaultSummary
from seiscore.mapping.anchors import distances_to
from seiscore.project.work import FaultEdit
from seiscore.runtime import progress
from seiscore.survey.arrays import Points
from seiscore.survey.surfaces import Fault
from seiscore.workflow.faults import fault_edits
from seiscore.workflow.faults.fault_edits import NamedFault
from seiscore.workflow.faults.sets import used_for
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.fault_styles import NETWORK, FaultStyle, fault_styles
from seiscore_app.window.state.history import History
from seiscore_app.window.state.jobs import Jobs
from seiscore_app.window.state.messages import Messages


class Faults(QObject):
    """Faults are referred to by name. Edits report their own refusals, and `changed` follows them shortly."""

    changed = pyqtSignal()
    """The list, or which of it is shown."""
    selection_changed = pyqtSignal()

    def __init__(
        self, survey: Survey, history: History, jobs: Jobs, messages: Messages, parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self._survey, self._history, self._jobs, self._messages = survey, history, jobs, messages
        self.entries: list[NamedFault] = []
        self.summaries: dict[str, FaultSummary] = {}
        self.visible = True
        self.least_nodes = 0
        """The size filter: faults of fewer nodes are not shown."""
        self.least_confidence = 0.0
        """The confidence filter. It lets pass the faults whose throws are yet to be measured."""
        self.tie_start: Points | None = None
        """The first click of a tie, while it waits for the second."""
        self.selected: frozenset[str] = frozenset()
        self.selected_at: Points | None = None
        """Where the selection was clicked, if it was: the place for a split."""
        self._token: Hashable = None
        self._loaded_once = False
        self._velocity = survey.depth.kept()
        self.sets = survey.faults.sets.all()
        self.losses: dict[str, str] = {}
        """By a set's identity, what it has lost in a run, if anything."""
        self._styles: dict[str, FaultStyle] = {}
        self._in_shown_sets: set[str] = set()
        self._known: WeakKeyDictionary[Fault, FaultSummary] = WeakKeyDictionary()
        history.changed.connect(self.refresh)

    def shown(self) -> list[NamedFault]:
        entries = self.entries if self.visible else []
        return [entry for entry in entries if not entry.hidden and self.passes(entry.name)]

    def passes(self, name: str) -> bool:
        """The size and confidence filters, and the sets that are shown alone."""
        summary = self.summaries[name]
        large, sure = summary.nodes >= self.least_nodes, not summary.confidence < self.least_confidence
        return large and sure and name in self._in_shown_sets

    def style(self, name: str) -> FaultStyle:
        return self._styles.get(name) or FaultStyle(NETWORK)

    def colour(self, name: str) -> str:
        return self.style(name).colour

    def refresh(self) -> None:
        if (sets := self._survey.faults.sets.all()) != self.sets:
            self.sets = sets
            self._follow_sets()
        if self._survey.depth.kept() != self._velocity:
            self._velocity, self._known = self._survey.depth.kept(), WeakKeyDictionary()
        token = self._survey.volumes.token("faults"), self._velocity
        if token != self._token:
            self._token = token
            self._jobs.submit("faults", self._load, self._loaded)

    def set_visible(self, visible: bool) -> None:
        self.visible = visible
        self.changed.emit()

    def set_least_nodes(self, nodes: int) -> None:
        self.least_nodes = nodes
        self.changed.emit()

    def set_least_confidence(self, confidence: float) -> None:
        self.least_confidence = confidence
        self.changed.emit()

    def select(self, names: Collection[str], at: ArrayLike | None = None) -> None:
        if frozenset(names) != self.selected or at is not None:
            self.selected = frozenset(names)
            self.selected_at = None if at is None else np.asarray(at, float)
            self.selection_changed.emit()

    def rename(self, name: str, new: str) -> None:
        for entry in (entry for entry in self.entries if entry.name == name != new):
            with self._messages.catching():
                self._history.do(f"rename {name}", self._survey.faults.renamed(entry, new))

    def hide(self, names: Collection[str], hidden: bool = True) -> None:
        text = f"{'hide' if hidden else 'show'} {named(names)}"
        self._edit(text, names, lambda faults: fault_edits.hide(faults, hidden))

    def delete(self, names: Collection[str]) -> None:
        self._edit(f"delete {named(names)}", names, fault_edits.delete)

    def merge(self, names: Collection[str]) -> None:
        def merge(faults: list[NamedFault]) -> FaultEdit:
            edit = fault_edits.merge(faults)
            if caution := fault_edits.merge_caution(faults):
                self._messages.warn(caution)
            return edit

        self._edit(f"merge {named(names)}", names, merge)

    def lock(self, names: Collection[str]) -> None:
        with self._messages.catching():
            self._history.do(f"lock {named(names)}", self._survey.faults.locked(self._current(names)))

    def unlock(self, names: Collection[str]) -> None:
        work, caution = self._survey.faults.unlocked(self._current(names))
        self._history.do(f"unlock {named(names)}", work)
        if caution:
            self._messages.warn(caution)

    def split(self, name: str, at: ArrayLike, *, horizontally: bool = False) -> None:
        self._edit(f"split {name}", [name], lambda faults: fault_edits.split(faults[0], at, horizontally=horizontally))

    def click_tie(self, point: ArrayLike | None) -> None:
        """The first or the second end of a tie; None forgets the first."""
        start, self.tie_start = self.tie_start, None
        if start is None and point is not None:
            self.tie_start = np.asarray(point, float)
        elif start is not None and point is not None:
            clicks = np.array([start, point])
            with self._messages.catching():
                edit = fault_edits.tie(self.shown(), clicks)
                self._history.do("tie a reflector", self._history.work.with_edit(edit))
        if start is not None or point is not None:
            self.changed.emit()

    def untie(self, names: Collection[str]) -> None:
        self._edit(f"remove the ties of {named(names)}", names, fault_edits.untie)

    def ties(self) -> list[Points]:
        """Those of the faults that are shown, and the first click of one that is being made."""
        made = [np.array(pair) for entry in self.shown() for pair in entry.ties]
        return made if self.tie_start is None else [*made, self.tie_start[None]]

    def nearest(self, point: Points, reach: float) -> str | None:
        """The shown fault that passes within `reach` traces of `point`, at its depth."""
        shown = self.shown()
        distances = np.array([distances_to(point[None], entry.fault)[0] for entry in shown])
        return shown[int(np.nanargmin(distances))].name if (distances <= reach).any() else None

    def _current(self, names: Collection[str]) -> list[NamedFault]:
        """As they are now, which `entries` may not be just after an edit."""
        identities = {entry.identity for entry in self.entries if entry.name in names}
        return [entry for entry in self._survey.faults.all() if entry.identity in identities]

    def _edit(self, text: str, names: Collection[str], make: Callable[[list[NamedFault]], FaultEdit]) -> None:
        if faults := [entry for entry in self.entries if entry.name in names]:
            with self._messages.catching():
                self._history.do(text, self._history.work.with_edit(make(faults)))

    def _load(self) -> tuple[list[NamedFault], dict[str, FaultSummary]]:
        entries, known = self._survey.faults.all(), self._known
        for entry in progress.counted(entries):
            if entry.fault not in known:
                known[entry.fault] = self._survey.depth.summary(entry.fault)
        return entries, {entry.name: known[entry.fault] for entry in entries}

    def _loaded(self, loaded: tuple[list[NamedFault], dict[str, FaultSummary]]) -> None:
        before = {entry.identity for entry in self.entries}
        (self.entries, self.summaries), self._loaded_once = loaded, True
        self._follow_sets()
        new = [entry.name for entry in self.entries if before and entry.drawn and entry.identity not in before]
        if unseen := [name for name in new if name not in self._in_shown_sets]:
            self._messages.warn(f"A set is shown alone, without {named(unseen)}. Show all faults in the panel Faults.")

    def _follow_sets(self) -> None:
        """A fault that a set shown alone puts out of sight is no longer selected, so that no edit reaches it unseen."""
        sets = self._survey.faults.sets
        self.losses = {one.identity: sets.loss(one) for one in self.sets} if self._loaded_once else {}
        self._styles = fault_styles(self.entries, self.summaries, self.sets)
        self._in_shown_sets = {entry.name for entry in used_for("shown", self._survey.work, self.entries)}
        self.select(self.selected & self._in_shown_sets)
        self.changed.emit()


def named(names: Collection[str]) -> str:
    return next(iter(names)) if len(names) == 1 else f"{len(names)} faults"
