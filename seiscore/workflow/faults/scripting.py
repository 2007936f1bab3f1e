"""A project's faults as a script sees them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from seiscore.horizons.picks import as_points
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats
from seiscore.survey.surfaces import Fault
from seiscore.workflow.faults.subject import Faults
from seiscore.workflow.items.scripting import Scripting, warn


class FaultScripting(Scripting):
    def faults(self, *names: str) -> dict[str, Fault]:
        """The faults by name, after the user's edits, in indices and samples: all, or these faults and sets."""
        subject = self._items[Faults]
        return {entry.name: entry.fault for entry in (subject.named(names) if names else subject.all())}

    def lock_faults(self, *names: str) -> None:
        """Accept these faults and sets. No run changes their shapes or names, rejects them, or finds them twice."""
        subject = self._items[Faults]
        self._store.save_work(subject.locked(subject.named(names)))

    def unlock_faults(self, *names: str) -> None:
        """These faults and sets are again as the last run found them. If that may differ, there is a warning."""
        subject = self._items[Faults]
        work, caution = subject.unlocked(subject.named(names))
        self._store.save_work(work)
        warn([caution])

    def locked_faults(self) -> list[str]:
        """The names of the faults that have been accepted."""
        return [entry.name for entry in self._items[Faults].all() if entry.locked]

    def merge_faults(self, *names: str) -> str:
        """Make these faults one, and return its name, which is the first's. Faults far apart give a warning."""
        from seiscore.workflow.faults import fault_edits  # loads scipy

        entries = self._items[Faults].named(names)
        edit = fault_edits.merge(entries)
        warn([fault_edits.merge_caution(entries)])
        self._store.save_work(self._store.work.with_edit(edit))
        return entries[0].name

    def fault_sticks(self, name: str) -> list[Floats]:
        """A fault as a few sticks, each as rows of inline, crossline and Z, to be changed and given to `draw_fault`."""
        from seiscore.workflow.faults import fault_edits  # loads scipy

        sticks = fault_edits.sticks_of(self._items[Faults].called(name))
        return [self._store.geometry.points_to_lines(np.array(stick)) for stick in sticks]

    def draw_fault(self, name: str, sticks: Sequence[ArrayLike]) -> None:
        """Make a fault through sticks of inline, crossline and Z, or give the one of that name their shape.

        Parameters
        ----------
        name : str
            Of the fault.
        sticks : sequence of array_like, (n, 3)
            Line numbers, and Z in the vertical unit.
        """
        rows = [self._store.geometry.points_from_lines(as_points(stick)) for stick in sticks]
        self._store.save_work(self._items[Faults].reshaped({name: rows}))

    def tie_fault(self, ends: ArrayLike) -> str:
        """Tie one reflector across a fault, by a row of inline, crossline and Z on each side. Returns the fault's name.

        Its throws, and all that follows from them, are stale until the next `run`.

        Parameters
        ----------
        ends : array_like, (2, 3)
            Line numbers, and Z in the vertical unit.

        Returns
        -------
        str
            The fault between them.
        """
        from seiscore.workflow.faults import fault_edits  # loads scipy

        rows, faults = np.asarray(ends, float), self._items[Faults].all()
        if rows.shape != (2, 3) or not np.isfinite(rows).all():
            raise SeiscoreError("A tie needs two points, each an inline, a crossline and a Z. Give one on each side.")
        edit = fault_edits.tie(faults, self._store.geometry.points_from_lines(rows))
        self._store.save_work(self._store.work.with_edit(edit))
        return next(entry.name for entry in faults if entry.identity in edit.targets)
