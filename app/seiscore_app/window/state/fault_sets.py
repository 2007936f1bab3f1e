"""The edits of fault sets, and the selection of faults by criteria."""

from __future__ import annotations

from collections.abc import Callable

from seiscore.project.work import Work
from seiscore.workflow.faults.fault_edits import NamedFault
from seiscore.workflow.faults.selection import Criteria, selected
from seiscore.workflow.faults.sets import FaultSet, Use
from seiscore.workflow.survey import Survey
from seiscore_app.window.state.faults import Faults
from seiscore_app.window.state.history import History
from seiscore_app.window.state.messages import Messages

_USES: dict[Use, str] = {"shown": "are shown", "rgt": "RGT uses", "polygons": "give polygons"}


class FaultSets:
    """Sets are referred to by name. Edits report their own refusals."""

    def __init__(self, survey: Survey, history: History, faults: Faults, messages: Messages) -> None:
        self._survey, self._sets = survey, survey.faults.sets
        self._history, self._faults, self._messages = history, faults, messages

    def matching(self, criteria: Criteria) -> list[str]:
        """Of the faults that are shown."""
        faults, line = self._faults, self._survey.geometry.is_line
        return [one.name for one in selected(faults.shown(), criteria, lambda e: faults.summaries[e.name], line=line)]

    def select_matching(self, criteria: Criteria) -> None:
        with self._messages.catching():
            self._faults.select(names := self.matching(criteria))
            if not names:
                self._messages.say("No fault that is shown lies mostly there.")

    def select_members(self, one: FaultSet) -> None:
        self._faults.select([entry.name for entry in self._faults.entries if one.holds(entry)])

    def make(self, name: str) -> None:
        """Of the selected faults."""
        if any(one.name == name.strip() for one in self._sets.all()):
            self._messages.warn(f"There is already a fault set called {name.strip()!r}. Choose another name.")
        else:
            self._do(f"make the set {name}", lambda: self._sets.made(name, self._selected()))

    def add_selected(self, name: str) -> None:
        self._change(f"add to {name}", name, lambda one: self._sets.added(one, self._selected()))

    def remove_selected(self, name: str) -> None:
        self._change(f"remove from {name}", name, lambda one: self._sets.removed(one, self._selected()))

    def forget_lost(self, name: str) -> None:
        self._change(f"forget what {name} has lost", name, self._sets.without_lost)

    def rename(self, name: str, new: str) -> None:
        self._change(f"rename {name}", name, lambda one: self._sets.renamed(one, new))

    def colour(self, name: str, colour: str) -> None:
        self._change("change colour", name, lambda one: self._sets.coloured(one, colour))

    def delete(self, name: str) -> None:
        self._change(f"delete the set {name}", name, self._sets.without)

    def use(self, use: Use, names: list[str]) -> None:
        self._do(f"choose which faults {_USES[use]}", lambda: self._sets.using(use, names))

    def toggle(self, use: Use, name: str) -> None:
        self.use(use, [one.name for one in self._sets.all() if (use in one.uses) != (one.name == name)])

    def _selected(self) -> list[NamedFault]:
        return [entry for entry in self._faults.entries if entry.name in self._faults.selected]

    def _change(self, text: str, name: str, change: Callable[[FaultSet], Work]) -> None:
        self._do(text, lambda: change(self._sets.called(name)))

    def _do(self, text: str, make: Callable[[], Work]) -> None:
        with self._messages.catching():
            self._history.do(text, make())
