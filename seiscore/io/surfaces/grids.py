"""Text grids with north up that are only read: CPS-3, Surfer and ESRI."""

from __future__ import annotations

import numpy as np

from seiscore.io.surfaces.shapes import Picks, grid_picks
from seiscore.io.text import Text, is_number
from seiscore.survey.arrays import Floats


def recognises_cps3(head: list[str]) -> bool:
    return any(line.lstrip().upper().startswith("FSASCI") for line in head)


def recognises_surfer(head: list[str]) -> bool:
    return head[0].strip().upper() == "DSAA"


def recognises_esri(head: list[str]) -> bool:
    return {"ncols", "nrows"} <= {line.split()[0].lower() for line in head[:8]}


def read_cps3(text: Text) -> list[Picks]:
    """Columns from west to east, each from north to south."""
    stated, start = _keywords(text)
    west, east, south, north = _numbers(text, stated, "fslimi", 4)
    rows, columns = _numbers(text, stated, "fsnrow", 2)
    z = _nodes(text, start, columns, rows, [word for word in stated.get("fsasci", [])[4:5] if is_number(word)])
    name = next((line.partition(":")[2].strip() for line in text.lines[:start] if line.startswith("->")), "")
    return [
        _picks(text, name, z[:, ::-1], (west, south), ((east - west) / (columns - 1), (north - south) / (rows - 1)))
    ]


def read_surfer(text: Text) -> list[Picks]:
    """Rows from south to north. Its blank, 1.70141e38, is a null everywhere."""
    filled = [k for k, line in enumerate(text.lines) if line.strip()][:6]
    header = text.words_from(filled[0] + 1, "the header", filled[-1]) if len(filled) == 6 else np.empty(0)
    if len(header) != 8:
        raise text.error(0, "this is not the header of a Surfer grid. Export the surface again.")
    columns, rows, west, east, south, north = header[:6]
    z = _nodes(text, filled[-1], rows, columns, [])
    return [_picks(text, "", z.T, (west, south), ((east - west) / (columns - 1), (north - south) / (rows - 1)))]


def read_esri(text: Text) -> list[Picks]:
    """Rows from north to south, placed by the corner or the centre of the south-western cell."""
    stated, start = _keywords(text)
    columns, rows = (_numbers(text, stated, key, 1)[0] for key in ("ncols", "nrows"))
    dx, dy = (_numbers(text, stated, key if key in stated else "cellsize", 1)[0] for key in ("dx", "dy"))
    x, y = (
        _numbers(text, stated, f"{axis}llcenter", 1)[0]
        if f"{axis}llcenter" in stated
        else _numbers(text, stated, f"{axis}llcorner", 1)[0] + step / 2
        for axis, step in (("x", dx), ("y", dy))
    )
    return [
        _picks(
            text,
            "",
            _nodes(text, start, rows, columns, stated.get("nodata_value", ["-9999"]))[::-1].T,
            (x, y),
            (dx, dy),
        )
    ]


def _keywords(text: Text) -> tuple[dict[str, list[str]], int]:
    """The words after the first on each line of the header, and the first line of values."""
    stated: dict[str, list[str]] = {}
    for index, line in enumerate(text.lines):
        first, *rest = line.split() or [""]
        if is_number(first) or first.lower() == "nan":
            return stated, index
        stated[first.lower()] = rest
    return stated, len(text.lines)


def _numbers(text: Text, stated: dict[str, list[str]], key: str, count: int) -> Floats:
    if len(stated.get(key, [])) < count:
        raise text.error(0, f"the grid's header lacks {key.upper()}. Export the surface again.")
    return text.numbers(stated[key][:count], [0] * count, key.upper())


def _nodes(text: Text, start: int, outer: float, inner: float, nulls: list[str]) -> Floats:
    values = text.words_from(start, "a value")
    if not (outer >= 2 and inner >= 2) or len(values) != int(outer) * int(inner):
        raise text.error(0, f"the grid is {outer:g} × {inner:g}, but {len(values)} values follow. Export it again.")
    absent = np.isin(values, text.numbers(nulls, [0] * len(nulls), "the null value"))
    return np.where(absent, np.nan, values).reshape(int(outer), int(inner))


def _picks(text: Text, name: str, z: Floats, origin: tuple[float, float], steps: tuple[float, float]) -> Picks:
    """`z` is `(x, y)`."""
    if not np.isfinite([*origin, *steps]).all() or not all(steps):
        raise text.error(0, "the grid has no extent. Export the surface again.")
    return grid_picks(name, z, np.array(origin), np.diag(steps), 0)
