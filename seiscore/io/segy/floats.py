"""IBM floats, and floats where SEG-Y expects integers."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from seiscore.survey.arrays import Floats, Integers

_LEAST_PLACE, _MOST_PLACE = 0x43000000, 0x4D000000  # as either kind of float, from some hundreds to 10⁸
_LEAST_IEEE_PLACE = 0x47000000  # 32,768; as an IBM float, 16 million
_MOST_LINE = 2**24


def are_normalised(words: NDArray[np.uint32]) -> bool:
    """Whether every IBM float but zero has a leading hexadecimal digit, which segyio's conversion relies on."""
    return not ((words & 0x00F00000 == 0) & (words & 0x7FFFFFFF != 0)).any()


def from_ibm(words: NDArray[np.uint32]) -> Floats:
    size = np.ldexp((words & 0xFFFFFF).astype(float), 4 * (words >> 24 & 0x7F).astype(np.int32) - 280)
    return np.where(words >> 31, -size, size)


def as_places(words: Integers) -> Floats:
    """Rows of X and Y whose two words are both IEEE floats or both IBM floats of a map's size; NaN for other rows."""
    unsigned = words.astype(np.int32).view(np.uint32)
    size = unsigned & 0x7FFFFFFF
    likely = ((size >= _LEAST_PLACE) & (size < _MOST_PLACE)).all(axis=1, keepdims=True)
    plain = np.where(likely, unsigned, 0).astype(np.uint32)
    ieee = (size >= _LEAST_IEEE_PLACE).any(axis=1, keepdims=True)
    return np.where(likely, np.where(ieee, plain.view(np.float32), from_ibm(plain)), np.nan)


def as_line_numbers(words: Integers) -> Integers:
    """The whole numbers that the words hold as IEEE floats, if they all do; else the words themselves."""
    values = words.astype(np.int32).view(np.float32)
    with np.errstate(invalid="ignore"):
        whole = (words == 0) | ((values >= 1) & (values < _MOST_LINE) & (values % 1 == 0))
    return values.astype(np.int32) if whole.all() else words
