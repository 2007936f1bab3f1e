"""What something was made from, and whether it is stale. Stages' results and the user's items are judged alike."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias

Sources: TypeAlias = tuple[tuple[str, str], ...]
"""Each source with the version that it had. A source is a stage, an added volume, or `WORK` and a part of the work."""

WORK = "work:"
DATUM, WELLS, TRACTS, DATES = (WORK + part for part in ("datum", "wells", "tracts", "dates"))


def changed(sources: Sources, version: Callable[[str], str], made_from: Callable[[str], Sources]) -> list[str]:
    """Those of `sources`, and of all that they were made from in turn, which no longer have their version."""
    behind, found = list(sources), []
    for source, then in behind:
        if version(source) != then:
            found.append(source)
        else:
            behind += [pair for pair in made_from(source) if pair not in behind]
    return list(dict.fromkeys(found))


def as_now(sources: Iterable[str], version: Callable[[str], str]) -> Sources:
    return tuple((source, version(source)) for source in dict.fromkeys(sources))
