"""Reading a table as points: by its titles, or else by what its numbers can be.

This covers CSV, plain XYZ, OpendTect's horizons and fault sticks, and OpenWorks IJXYZ.
"""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from seiscore.io.surfaces.opendtect import QUOTE_IN_NAME
from seiscore.io.surfaces.shapes import Picks, groups
from seiscore.io.surfaces.spreadsheet import text_of
from seiscore.io.surfaces.statement import Content
from seiscore.io.surfaces.table import Table, read_table, role_and_unit
from seiscore.io.text import Text, is_number, without_null_codes
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats

_WORDS = {"inline": "the inline", "crossline": "the crossline", "x": "X", "y": "Y", "z": "Z", "stick": "the stick"}
_OPENWORKS = re.compile(r"#(Horizon_name|Export_Z_Unit)_*->\s*(.+)")
_Z_UNIT = re.compile(r"(?i)\b(?:z|vertical)[ _]units?\W+([a-z]+)")
_DEPTH_UNIT = re.compile(r"(?i)(?:unit in depth|depth units?)\W+([a-z]+)")
_NAME_TITLES: tuple[tuple[str, Content], ...] = ("horizon", "horizon"), ("fault", "faults")
_PROBED_ROWS = 20
_MAP_SIZED = 50_000
_LONGEST_STICK = 500


def read(text: Text, *, sticks: bool | None = None) -> list[Picks]:
    """Where no title says whether a pair is line numbers or X and Y, it is given as both.

    `sticks` says whether the column after Z numbers fault sticks; by default it does if it counts as one would.
    """
    table = read_table(text)
    columns, unit = _by_titles(table) if table.titles else (_by_content(table, sticks), None)
    if sticks and "stick" not in columns:
        raise text.error(table.at[0], "there is no stick number. Give X, Y, Z and the stick on each line.")
    untitled_pair = columns.get("inline") == columns.get("x")
    words = _WORDS | ({"inline": "the inline or X", "crossline": "the crossline or Y"} if untitled_pair else {})
    values = {role: table.numbers(column, words[role]) for role, column in columns.items() if role in _WORDS}
    xy = np.column_stack([values["x"], values["y"]]) if {"x", "y"} <= set(values) else None
    numbers = (
        np.column_stack([values["inline"], values["crossline"]]) if {"inline", "crossline"} <= set(values) else None
    )
    stick = (
        np.nan_to_num(values["stick"]).clip(-1e9, 1e9).astype(int)
        if "stick" in values and sticks is not False
        else None
    )
    stated = {match[1]: match[2].strip() for line in text.lines[: table.at[0]] if (match := _OPENWORKS.match(line))}
    names = (
        table.cells(columns["name"], "the name")
        if "name" in columns
        else [stated.get("Horizon_name", "")] * len(table.at)
    )
    z, at = without_null_codes(values["z"]), np.array(table.at)
    preamble, titles = "\n".join(text.lines[: table.at[0]]), [title.lower() for title in table.titles]
    kind: Content | None = None
    if sticks is not None or (titles and stick is not None):
        kind = "horizon" if stick is None else "faults"
    elif "name" in columns and len(titles) == len(table.rows[0]):
        kind = next((content for word, content in _NAME_TITLES if titles[columns["name"]].startswith(word)), None)
    after = max(columns.values()) + 1
    labels = np.array([" ".join(cell for cell in row[after:] if any(map(str.isalpha, cell))) for row in table.rows])
    return [
        Picks(
            text_of(name) if titles else name.replace(QUOTE_IN_NAME, '"'),
            z[rows],
            at[rows],
            None if xy is None else xy[rows],
            None if numbers is None else numbers[rows],
            None if stick is None else stick[rows],
            kind=kind,
            z_unit=unit or role_and_unit(stated.get("Export_Z_Unit", ""))[1] or _unit_after(_Z_UNIT, preamble),
            depth_unit=_unit_after(_DEPTH_UNIT, preamble),
            labels=labels[rows],
        )
        for name, rows in groups(names).items()
    ]


def _unit_after(words: re.Pattern[str], preamble: str) -> str | None:
    return role_and_unit(match[1])[1] if (match := words.search(preamble)) else None


def _by_titles(table: Table) -> tuple[dict[str, int], str | None]:
    titles = table.titles
    columns: dict[str, int] = {}
    # Some programs leave out the title of a first column of names or row numbers.
    if all(len(row) == len(titles) + 1 and row[-1] for row in table.rows) and not is_number(table.rows[0][0]):
        titles = ["name", *titles]
    for column, title in enumerate(titles):
        role = role_and_unit(title)[0] or ""
        if role in columns and (role != "z" or "z" not in (title.lower(), titles[columns[role]].lower())):
            raise SeiscoreError(
                f"{table.text.path.name} has two columns for {_WORDS.get(role, role)}: '{titles[columns[role]]}' and "
                f"'{title}'. Remove or rename one."
            )
        if role and (role not in columns or title.lower() == "z"):
            columns[role] = column
    if "z" not in columns:
        others = [k for k, title in enumerate(titles) if title and k not in columns.values()]
        if len(others) != 1:
            raise SeiscoreError(
                f"{table.text.path.name} has no column of times or depths among {', '.join(titles)[:120]}. "
                "Give one with the title z."
            )
        columns["z"] = others[0]
    for index, row in zip(table.at, table.rows, strict=True):
        if len(row) > len(titles) and any(map(is_number, row[len(titles) :])):
            raise table.text.error(
                index, f"there are more cells than the {len(titles)} titles. Check for a comma within a number."
            )
    return columns, role_and_unit(titles[columns["z"]])[1]


def _by_content(table: Table, sticks: bool | None) -> dict[str, int]:
    row = max(table.rows[:_PROBED_ROWS], key=lambda row: sum(map(is_number, row)))
    first = next(k for k, cell in enumerate(row) if is_number(cell))
    named = {"name": first - 1} if first and row[first - 1] else {}
    if (
        table.text.lines[table.at[0]].lstrip().startswith('"')
        and not first
        and table.separator in " \t"
        and len(row) > 3
    ):
        first, named = 1, {"name": 0}
    widths = np.array([len(row) - next((k for k, cell in enumerate(reversed(row)) if cell), 0) for row in table.rows])
    if table.separator == "," and widths.min() == first + 3 < widths.max():
        raise table.text.error(
            table.at[widths.argmax()], "there are more cells than on other lines. Check for a comma within a number."
        )
    values = []
    with suppress(SeiscoreError):
        for column in range(first, min(widths.min(), first + 5)):
            values.append(table.numbers(column, ""))
    counts_sticks = len(values) > 3 and _counts_sticks(values[3], values[4] if len(values) > 4 else None)
    if sticks or (sticks is None and counts_sticks):
        roles = ["x", "y", "z", "stick"]
    elif len(values) == 5 and _are_numbers_of(values[:2], values[2:4]):
        roles = ["inline", "crossline", "x", "y", "z"]
    elif len(values) == 5 and _are_numbers_of(values[2:4], values[:2]):
        roles = ["x", "y", "inline", "crossline", "z"]
    elif len(values) > 3 and _counts_rows(values[0]) and not _counts_rows(values[3]):
        raise table.text.error(
            table.at[0], "the first column may count rows or be the inline. Add a row of titles: inline, crossline, z."
        )
    else:
        roles = ["x", "y", "z"]
    columns = {role: first + k for k, role in enumerate(roles)}
    return {"inline": first, "crossline": first + 1} | columns | named


def _counts_rows(values: Floats) -> bool:
    return bool(values[0] in (0, 1) and len(values) > 1 and (np.diff(values) == 1).all())


def _counts_sticks(stick: Floats, node: Floats | None) -> bool:
    """Sticks are counted from 0 or 1, afresh for each fault, and their nodes likewise; or the nodes alone are."""
    steps = np.diff(stick)
    if node is not None and node[0] in (0, 1) and steps.any() and not (stick % 1).any():
        restarts = node[1:] == node[0]
        if np.array_equal(restarts, steps != 0) and (restarts | (np.diff(node) == 1)).all() and not restarts.all():
            return True
    if stick[0] not in (0, 1) or not (np.isin(steps, (0, 1)) | (stick[1:] == stick[0])).all():
        return False
    if node is not None:
        return bool(node[0] in (0, 1) and ((np.diff(node) == 1) | (node[1:] == node[0])).all() and np.ptp(node) > 0)
    sizes = np.diff(np.r_[-1, np.flatnonzero(steps), len(steps)])
    return bool(np.median(sizes) > 1 and sizes.max() <= _LONGEST_STICK and (len(sizes) > 1 or stick[0] == 0))


def _are_numbers_of(lines: list[Floats], world: list[Floats]) -> bool:
    """Whether two columns are whole numbers, and the other two a place on the map that follows from them."""
    rows = np.column_stack([*lines, *world])
    rows = rows[np.isfinite(rows).all(axis=1)]
    numbers, xy = rows[:, :2], rows[:, 2:]
    if not len(rows) or (numbers % 1).any() or np.abs(numbers).max() > 20 * _MAP_SIZED:
        return False
    if np.abs(xy).min() > _MAP_SIZED > np.abs(numbers).max() and len(rows) < 8:
        return True
    centred, places = numbers - numbers.mean(axis=0), xy - xy.mean(axis=0)
    misfit = centred @ np.linalg.lstsq(centred, places)[0] - places
    return bool(len(rows) > 3 and np.quantile(np.abs(misfit), 0.9) < 0.02 * np.abs(places).max())
