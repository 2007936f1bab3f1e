"""The colour and the weight of each fault: major ones stand out, and a crowd of small ones reads as one network."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from seiscore.faults.summary import FaultSummary
from seiscore.workflow.faults.fault_edits import NamedFault
from seiscore.workflow.faults.sets import FaultSet
from seiscore_app.window.state.colours import IDENTITY_COLOURS, identity_colour

NETWORK = "#4f9fd8"
_LIKE_THE_NETWORK = IDENTITY_COLOURS["Sky"], IDENTITY_COLOURS["Blue"]
_CROWD = 50
"""With fewer faults than this, each has its own colour."""
_MAJOR = 6
"""In a crowd, a major fault has so many times the nodes of the median one."""
_FINE, _USUAL, _HEAVY = 1.0, 1.8, 2.8


class FaultStyle(NamedTuple):
    colour: str
    width: float = _USUAL
    in_set: bool = False

    @property
    def major(self) -> bool:
        return self.width == _HEAVY


def fault_styles(
    entries: Sequence[NamedFault], summaries: Mapping[str, FaultSummary], sets: Sequence[FaultSet]
) -> dict[str, FaultStyle]:
    """A set gives its colour: of several, one that is shown, or else the first. The user's faults are never quiet."""
    crowd, sets = len(entries) >= _CROWD, sorted(sets, key=lambda one: "shown" not in one.uses)
    least = _MAJOR * np.median([one.nodes for one in summaries.values()]) if crowd else np.inf
    styles = {}
    for entry in entries:
        major = summaries[entry.name].nodes >= least
        quiet = crowd and not (major or entry.locked or entry.sticks)
        of_set = next((one.colour for one in sets if one.holds(entry)), "")
        own = identity_colour(entry.number + 6)
        own = identity_colour(entry.number + 7) if crowd and own in _LIKE_THE_NETWORK else own
        colour = of_set or (NETWORK if quiet else own)
        styles[entry.name] = FaultStyle(colour, _HEAVY if major else _FINE if quiet else _USUAL, bool(of_set))
    return styles
