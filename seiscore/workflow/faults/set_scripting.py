"""Selecting faults, and sets of them, as a script sees that."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Mask
from seiscore.survey.polygons import checked_outline, traces_within
from seiscore.survey.surfaces import Fault
from seiscore.workflow.faults.selection import Criteria, Range, selected
from seiscore.workflow.faults.subject import Faults
from seiscore.workflow.items.scripting import Scripting, warn

if TYPE_CHECKING:
    from seiscore.faults.summary import FaultSummary


class FaultSetScripting(Scripting):
    _summary: Callable[[Fault], FaultSummary]
    """Given by the project, since the area of a fault follows the velocity model."""

    def select_faults(
        self,
        *,
        polygon: ArrayLike | None = None,
        area: Range | None = None,
        height: Range | None = None,
        score: Range | None = None,
        strike: tuple[float, float] | None = None,
        cuts: str | None = None,
        largest: int | None = None,
    ) -> list[str]:
        """The names of the faults that meet every criterion given. A range is the least and the most; None is open.

        Parameters
        ----------
        polygon : array_like, (n, 2), optional
            Corners as inline and crossline numbers. Half of the fault or more lies inside, seen from above.
        area : (float, float), optional
            In the square of the survey's horizontal unit.
        height : (float, float), optional
            From top to base, in the vertical unit.
        score : (float, float), optional
            From 0 to 1: the fault's confidence or, until its throws are known, its mean evidence.
        strike : (float, float), optional
            Degrees from grid north, clockwise from the first to the second, whichever way the fault dips.
        cuts : str, optional
            A horizon or an unconformity that the fault passes through.
        largest : int, optional
            Keep only so many of those that meet the rest, by area or, on a 2D line, by height.

        Returns
        -------
        list of str
            Largest first, if `largest` is given.
        """
        region = None if polygon is None else self._within(polygon)
        depth = None if cuts is None else self._item(cuts, "horizon").depth()
        criteria, line = Criteria(region, area, height, score, strike, depth, largest), self._store.geometry.is_line
        found = selected(self._items[Faults].all(), criteria, lambda entry: self._summary(entry.fault), line=line)
        return [entry.name for entry in found]

    def fault_sets(self) -> dict[str, dict[str, Any]]:
        """By name, each set's `faults`, `colour` and `uses`, and the faults that it has `lost`, with a warning."""
        sets = self._items[Faults].sets
        warn(map(sets.loss, sets.all()))
        return {
            one.name: {
                "faults": [entry.name for entry in sets.members(one)],
                "lost": list(sets.lost(one).values()),
                "colour": one.colour,
                "uses": list(one.uses),
            }
            for one in sets.all()
        }

    def make_fault_set(self, name: str, faults: Sequence[str], *, colour: str = "") -> None:
        """Make a set, or give the one of that name other members. `export` takes its name.

        Parameters
        ----------
        name : str
            Of the set.
        faults : sequence of str
            Names of faults, as from `select_faults`, or of other sets.
        colour : str, optional
            As `#rrggbb`.
        """
        subject = self._items[Faults]
        self._store.save_work(subject.sets.made(name, subject.named(faults), colour))

    def change_fault_set(
        self,
        name: str,
        *,
        add: Sequence[str] = (),
        remove: Sequence[str] = (),
        forget_lost: bool = False,
        colour: str | None = None,
        rename: str | None = None,
    ) -> None:
        """Make all of these changes to a set or, after an error, none.

        Parameters
        ----------
        name : str
            Of the set.
        add : sequence of str, optional
            Names of faults, or of other sets.
        remove : sequence of str, optional
            The same.
        forget_lost : bool, optional
            Drop the members that the last run did not find.
        colour : str, optional
            As `#rrggbb`.
        rename : str, optional
            Its new name.
        """
        subject, save = self._items[Faults], self._store.save_work
        sets, joining, leaving = subject.sets, subject.named(add), subject.named(remove)
        with self._store.transaction():
            save(sets.added(sets.called(name), joining))
            save(sets.removed(sets.called(name), leaving))
            if forget_lost:
                save(sets.without_lost(sets.called(name)))
            if colour is not None:
                save(sets.coloured(sets.called(name), colour))
            if rename is not None:
                save(sets.renamed(sets.called(name), rename))

    def remove_fault_set(self, name: str) -> None:
        """Delete a set. Its faults stay."""
        sets = self._items[Faults].sets
        self._store.save_work(sets.without(sets.called(name)))

    def use_fault_sets(self, use: Literal["shown", "rgt", "polygons"], *names: str) -> None:
        """Use only the faults of these sets for one purpose; with no names, every fault again.

        Parameters
        ----------
        use : {"shown", "rgt", "polygons"}
            What the window and the figures show; what is undone for RGT; or what gives fault polygons.
        *names : str
            Of sets.
        """
        self._store.save_work(self._items[Faults].sets.using(use, names))

    def _within(self, polygon: ArrayLike) -> Mask:
        geometry, live = self._store.geometry, self._store.live
        try:
            inlines, crosslines = np.asarray(polygon, float).T
        except (TypeError, ValueError):
            raise SeiscoreError("A polygon is rows of inline and crossline. Give three corners or more.") from None
        corners = np.column_stack([geometry.inlines.index(inlines), geometry.crosslines.index(crosslines)])
        return traces_within(checked_outline(corners, live), live.shape)
