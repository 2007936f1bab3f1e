"""GeoFrame IESX card images of 3D horizons and fault sticks, as OpendTect and Petrel write them."""

from __future__ import annotations

import re

import numpy as np

from seiscore.io.convention import Z_UNITS
from seiscore.io.surfaces.shapes import Picks, groups
from seiscore.io.text import Text, is_number

_PROFILE = re.compile(r"\s*PROFILE\s+(.*?)\s*TYPE\s", re.IGNORECASE)
_COLUMNS = {"X": 0, "Y": 1, "Z": 4}
_INLINE = re.compile(r"\sI\s*(-?\d+)\s")
_CROSSLINE = 6


def recognises(head: list[str]) -> bool:
    return any(map(_PROFILE.match, head))


def read(text: Text) -> list[Picks]:
    cards: list[list[str]] = []
    names, at, numbers = [], [], []
    name, unit, faults = None, None, set()
    for index, line in enumerate(text.lines):
        if profile := _PROFILE.match(line):
            name, unit = profile[1], line.split()[-1].lower()
            if "fault" in line[profile.end() :].lower():  # the layout, such as fault_ci7m.ifdf
                faults.add(name)
            continue
        # OpendTect ends each card with a line for its attributes and an EOD, which runs into the next card.
        words = line.strip().removeprefix("EOD").split()
        if name is None or not words or words[0].upper() == "SNAPPING" or line.startswith(("\t", "#")):
            continue
        if len(words) <= _COLUMNS["Z"]:
            if len(words) == 1 and is_number(words[0]) and cards:
                continue
            raise text.error(index, "an IESX card has X, Y, a segment, a colour and Z. Correct or remove the line.")
        inline = _INLINE.search(line)
        numbers.append((inline[1], words[_CROSSLINE]) if inline and len(words) > _CROSSLINE else ("", ""))
        names.append(name)
        cards.append(words)
        at.append(index)
    x, y, z = (text.numbers([card[k] for card in cards], at, what) for what, k in _COLUMNS.items())
    lines = np.column_stack([text.numbers([pair[k] for pair in numbers], at, "a line number") for k in (0, 1)])
    xy, source, stated = np.column_stack([x, y]), np.array(at), unit if unit in Z_UNITS else None
    return [
        Picks(name, z[k], source[k], xy[k], lines[k], kind="faults" if name in faults else None, z_unit=stated)
        for name, k in groups(names).items()
    ]
