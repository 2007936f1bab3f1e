"""Accepted faults as they are stored: their shapes, and what else they were when they were locked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import msgspec
import numpy as np

from seiscore.project.files import Arrays
from seiscore.project.results import pack_faults, unpack_faults
from seiscore.project.work import PointList, Work
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.surfaces import Fault


@dataclass(frozen=True)
class Locked:
    """Its fields are those of a `NamedFault`, but for `beside`."""

    name: str
    identity: str
    number: int
    hidden: bool
    drawn: bool
    ties: tuple[PointList, ...]
    sticks: tuple[PointList, ...]
    earlier: tuple[str, ...]
    beside: tuple[str, ...]
    """The faults that lay on it already. The user saw them, so they are no twins."""


def as_arrays(faults: Sequence[Fault], records: Sequence[Locked]) -> Arrays:
    """Without throws, which each run measures again."""
    shapes = pack_faults([replace(fault, throw=None, confidence=None) for fault in faults])
    return shapes | {"records": np.frombuffer(msgspec.json.encode(records), np.uint8)}


def from_arrays(arrays: Arrays) -> list[tuple[Fault, Locked]]:
    try:
        records = msgspec.json.decode(arrays["records"].tobytes(), type=list[Locked])
        return list(zip(unpack_faults(dict(arrays)), records, strict=True))
    except (KeyError, ValueError, IndexError, TypeError) as error:
        raise SeiscoreError("Its file does not describe faults. Accept them again.") from error


def unlocked(work: Work, identities: set[str]) -> Work:
    """A lock that is left with no fault stays in the list, since drawn faults are numbered by their place in it."""
    edits = list(work.fault_edits)
    for place, edit in enumerate(edits):
        if edit.action == "lock":
            targets = tuple(one for one in edit.targets if one not in identities)
            edits[place] = replace(edit, targets=targets, shapes=edit.shapes if targets else "")
    return replace(work, fault_edits=tuple(edits))
