"""Units in well files: from the file, else from the user, else assumed and said so."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats
from seiscore.survey.units import FOOT

_LENGTHS = {"m": 1.0, "meter": 1.0, "metre": 1.0, "f": FOOT, "ft": FOOT, "feet": FOOT, "foot": FOOT}
_TIMES = {"ms": 1.0, "msec": 1.0, "millisecond": 1.0, "s": 1000.0, "sec": 1000.0, "second": 1000.0}
_SLOWEST, _FASTEST = 1300.0, 7500.0  # m/s, on average from the surface
_SONIC_IN_FEET = 165.0  # a median under this is in µs/ft: in µs/m it would be over 6 km/s


@dataclass(frozen=True)
class WellOptions:
    """What the user says of files that do not say it themselves."""

    depth_unit: Literal["m", "ft"] | None = None
    time: Literal["two-way", "one-way"] | None = None
    sonic_unit: Literal["us/m", "us/ft"] | None = None
    usual_unit: Literal["m", "ft"] = "m"
    """That of the survey, which is assumed for depths if nothing else tells."""


@dataclass
class Units:
    """Settles the units of one file, and collects what had to be assumed."""

    name: str
    options: WellOptions
    preamble: str = ""
    assumed: list[str] = field(default_factory=list)

    def metres(self, unit: str) -> float:
        """The length of one unit of depth."""
        stated = re.search(r"(?i)(?:depth units?|unit in depth)\s*:\s*([a-z]+)|given in ([a-z]+)-units", self.preamble)
        for word in unit, stated and (stated[1] or stated[2]), self.options.depth_unit:
            if word and (factor := _LENGTHS.get(_word(word))):
                return factor
        if unit.strip():
            raise SeiscoreError(f"{self.name} gives depths in {unit!r}. Give --depth-unit m or ft.")
        self.say(f"No unit of depth is stated: taken as {self.options.usual_unit} (--depth-unit).")
        return _LENGTHS[self.options.usual_unit]

    def two_way_ms(self, times: Floats, depths: Floats, role: str, unit: str) -> Floats:
        """`role` is twt, owt or time. Seconds and milliseconds are told apart by the velocity that they imply."""
        times, deepest = np.abs(times), int(np.nanargmax(np.abs(times)))
        one_way = role == "owt" or (role == "time" and self.options.time == "one-way")
        speed = 2000 * abs(depths[deepest]) / max(times[deepest] * (1 + one_way), 1e-9)
        factor = _TIMES.get(_word(unit)) or (1000.0 if speed > 30 * _FASTEST else 1.0)
        if not _SLOWEST <= speed / factor <= _FASTEST:
            raise SeiscoreError(
                f"The times and depths in {self.name} give a velocity of {speed / factor:,.0f} m/s. "
                "Check --depth-unit, and say with --time whether they are one-way or two-way."
            )
        if role == "time" and self.options.time is None:
            kind = "s" if factor > 1 else "ms"
            self.say(
                f"The times are taken as two-way {kind}, which gives {speed / factor:,.0f} m/s on average (--time)."
            )
        return times * factor * (1 + one_way)

    def sonic(self, log: str, values: Floats, unit: str) -> str:
        """us/m or us/ft."""
        if stated := re.fullmatch(r"(?i)[uµμ]s(?:ec)?[/_ ]?(m|f|ft|feet)", unit.strip()):
            return "us/m" if stated[1].lower() == "m" else "us/ft"
        if self.options.sonic_unit:
            return self.options.sonic_unit
        taken = "us/ft" if np.nanmedian(values) < _SONIC_IN_FEET else "us/m"
        self.say(f"{log} has no unit of slowness: taken as {taken} from its values (--sonic-unit).")
        return taken

    def say(self, note: str) -> None:
        if note not in self.assumed:
            self.assumed.append(note)


def is_time(unit: str) -> bool:
    return _word(unit) in _TIMES


def _word(unit: str) -> str:
    word = (unit.lower().split() or [""])[0]
    return word if word == "ms" else word.removesuffix("s") or word
