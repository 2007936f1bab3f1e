"""What a file holds, in one line of ASCII, for the formats that have room for a comment."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias
from urllib.parse import quote, unquote

Content: TypeAlias = Literal["horizon", "boundary", "faults", "map", "body"]
"""A boundary is an unconformity or a sequence boundary. A map's values are not depths."""

_WORDS: dict[str, Content] = {
    "horizons": "horizon",
    "boundaries": "boundary",
    "faults": "faults",
    "map": "map",
    "body": "body",
}
_LINE = re.compile(
    rf"Seiscore ({'|'.join(_WORDS)})(?:, Z in (ms|s|m|ft), (positive|negative) downwards)?(?:, named (\S+))?\s*$"
)


@dataclass(frozen=True)
class Statement:
    """Such as `Seiscore horizons, Z in ms, positive downwards, named Top%20Chalk`. None is what is not stated."""

    content: Content | None = None
    z_unit: str | None = None
    z_sign: str | None = None
    name: str = ""

    def __str__(self) -> str:
        word = next(word for word, content in _WORDS.items() if content == self.content)
        z = f", Z in {self.z_unit}, {'negative' if self.z_sign == 'up' else 'positive'} downwards"
        return f"Seiscore {word}" + z * bool(self.z_unit) + f", named {quote(self.name, safe='')}" * bool(self.name)

    @classmethod
    def among(cls, lines: Iterable[str]) -> Statement:
        match = next(filter(None, map(_LINE.search, lines)), None)
        if match is None:
            return cls()
        sign = {"positive": "down", "negative": "up"}.get(match[3])
        return cls(_WORDS[match[1]], match[2], sign, unquote(match[4] or ""))
