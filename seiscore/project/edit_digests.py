"""The digests of the user's edits and fault sets: each changes only with what matters to a stage."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

from seiscore.project.files import digest

FAULT_SET = "fault set"
"""The kind of a `KeptItem` whose settings are `members`, each one's name by its identity, and `uses`."""

_ADDED_LATER = "strength", "target", "targets", "shapes", "run"


def unnamed(edit: Any) -> dict[str, Any]:
    """Fields that earlier formats lacked are left out when empty, so that their results stay up to date."""
    fields = asdict(replace(edit, name=""))
    return {name: value for name, value in fields.items() if value or name not in _ADDED_LATER}


def of_fault_edits(edits: Iterable[Any], run: str) -> str:
    """`run` is the present result of the stage `faults`. A lock changes nothing in the one that it was made on."""

    def matters(edit: Any) -> bool:
        if edit.action == "lock":
            return bool(edit.targets) and not (run and edit.run == run)
        return edit.action not in ("rename", "hide", "show")

    return digest([unnamed(edit) for edit in edits if matters(edit)])


def of_rgt_faults(sets: Iterable[Any]) -> str:
    """Empty while RGT uses every fault."""
    used = [one.settings.get("members", ()) for one in sets if "rgt" in one.settings.get("uses", ())]
    return digest(sorted(set().union(*used))) if used else ""
