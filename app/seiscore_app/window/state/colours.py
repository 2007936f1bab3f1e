"""Colour tables, and the colours that tell one surface or fault from another."""

from __future__ import annotations

import json
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]

LEVELS = 256
IDENTITY_COLOURS = {
    "Yellow": "#ffc53d",
    "Green": "#35d07f",
    "Sky": "#38bdf8",
    "Pink": "#f472b6",
    "Orange": "#fb8b3c",
    "Violet": "#a78bfa",
    "Teal": "#2dd4bf",
    "Red": "#f25f5c",
    "Lime": "#b5e048",
    "Blue": "#5b8def",
    "Orchid": "#e879f9",
    "Sand": "#d9a066",
}


def table_names() -> list[str]:
    return list(_declared())


@cache
def colour_table(name: str) -> Bytes:
    """`(256, 4)` opaque RGBA, from the lowest value to the highest."""
    declared, along = _declared()[name], np.linspace(0, 1, LEVELS)
    if "matplotlib" in declared:
        from matplotlib import colormaps

        return np.asarray(colormaps[declared["matplotlib"]](along, bytes=True))
    if "repeats" in declared:
        along = along * declared["repeats"] % 1
    stops = np.array([rgba(stop) for stop in declared["stops"]])
    channels = [np.interp(along, np.linspace(0, 1, len(stops)), channel) for channel in stops.T]
    return np.rint(np.column_stack(channels)).astype(np.uint8)


def identity_colour(index: int) -> str:
    return list(IDENTITY_COLOURS.values())[index % len(IDENTITY_COLOURS)]


def rgba(colour: str) -> Bytes:
    """The four bytes of `#rrggbb`."""
    return np.array([*bytes.fromhex(colour[1:]), 255], np.uint8)


@cache
def _declared() -> dict[str, dict[str, Any]]:
    return json.loads(files("seiscore_resources").joinpath("colour_tables.json").read_text("utf-8"))
