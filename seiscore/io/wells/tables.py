"""The table in a well file, with whatever title, units and preamble it has."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from seiscore.io.surfaces.table import split_cells
from seiscore.io.text import Text, decimal_mark, is_number
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats

_NULLS = (-999.0, -999.25, -9999.0, -9999.25, -99999.0)
_RULER = re.compile(r"[\s#]*[-=]{2,}[-=\s]*")
_UNIT = re.compile(r"[(\[]([^)\]]*)[)\]]")
_BARE_UNIT = re.compile(r"(?i)[\s_](m|ft|feet|metres|meters|ms|msec|s|sec|deg)(\s+R?KB)?$")
_ROLES = {
    "md": r"(depth)?(md|measureddepth)(r?kb|rt)?|dept|depth|top|topdepth|topmd",
    "tvdss": r"(depth)?(tvdss|tvdmsl|tvdsd|subsea)|z|elevation",
    "tvd": r"(depth)?(tvd|trueverticaldepth)(r?kb|rt)?",
    "inclination": r"inc|incl|inclination|devi?|deviation|drift",
    "azimuth": r"azim?(uth)?(gn|grid)?|hazi",
    "true azimuth": r"azim?(uth)?(tn|true)",
    "x": r"x(coord|coordinate)?|eastings?|utmx",
    "y": r"y(coord|coordinate)?|northings?|utmy",
    "twt": r"(time)?twtt?(picked)?|twowaytime",
    "owt": r"(time)?owt|onewaytime",
    "time": r"t|time",
    "well": r"well(name|bore|id|identifier)?|uwi",
    "name": r"(top|surface|horizon|marker|formation|pick|stratigraphic(al)?unit|unit)(name)?|name",
}
_PROBED = 300


@dataclass(frozen=True)
class WellTable:
    text: Text
    rows: list[list[str]]
    at: list[int]
    titles: list[str]
    """Without their units; empty if the file has none."""
    units: list[str]
    preamble: str
    decimal: str = "."

    def cells(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    def numbers(self, column: int) -> Floats:
        what = self.titles[column] if self.titles else f"column {column + 1}"
        values = self.text.numbers(self.cells(column), self.at, what, decimal=self.decimal)
        return np.where(np.isin(values, _NULLS), np.nan, values)

    def is_numeric(self, column: int) -> bool:
        cells = [cell for cell in self.cells(column)[:_PROBED] if cell]
        return 2 * sum(map(is_number, cells)) > len(cells)

    def roles(self) -> dict[str, int]:
        """The first column of each role. A `Top` is a depth if it holds numbers, and otherwise a name."""
        found: dict[str, int] = {}
        for column, title in enumerate(self.titles):
            word, numeric = re.sub(r"[^a-z]", "", title.lower()), self.is_numeric(column)
            roles = (role for role, names in _ROLES.items() if re.fullmatch(names, word))
            if role := next((one for one in roles if numeric or one in ("well", "name")), None):
                found.setdefault(role, column)
        return found

    def only(self, rows: list[int]) -> WellTable:
        return replace(self, rows=[self.rows[k] for k in rows], at=[self.at[k] for k in rows])


def read_well_table(text: Text) -> WellTable:
    filled = [k for k, line in enumerate(text.lines) if line.strip(' \t,;|"')]
    if ruled := _ruled(text, filled):
        return ruled
    data = [
        k
        for k in filled
        if not text.lines[k].lstrip().startswith(("#", "!", "//")) and not _RULER.fullmatch(text.lines[k])
    ]
    ends = [k for k in data if text.lines[k].strip() == "END HEADER"]
    data = [k for k in data if not ends or k > ends[0]]
    separator = _separator([text.lines[k] for k in data[-_PROBED:]])
    patterns = [tuple(map(is_number, split_cells(text.lines[k], separator))) for k in data[:_PROBED]]
    usual = Counter(pattern for pattern in patterns if any(pattern) and len(pattern) > 1).most_common(1)
    if not usual:
        raise SeiscoreError(f"{text.path.name} has no table of depths. Give LAS, or a row for each depth.")
    first = patterns.index(usual[0][0])
    column = usual[0][0].index(True)
    while first and patterns[first - 1][column : column + 1] == (True,) and data[first - 1] == data[first] - 1:
        first -= 1
    at, above = data[first:], [k for k in filled if k < data[first]]
    rows = [split_cells(text.lines[k], separator) for k in at]
    if ends:
        begin = next((k for k in above if text.lines[k].strip() == "BEGIN HEADER"), 0)
        headings = [[text.lines[k].strip() for k in above if begin < k < ends[0]]]
    else:
        headings = _headings([text.lines[k] for k in above], separator, len(usual[0][0]))
    kept = [n for n, row in enumerate(rows) if row not in headings]
    titles, units = _titles_and_units(headings)
    decimal = decimal_mark([cell for row in rows[:_PROBED] for cell in row if is_number(cell)], ",."[separator == ","])
    return WellTable(text, rows, at, titles, units, "\n".join(text.lines[k] for k in above), decimal).only(kept)


def _separator(lines: list[str]) -> str:
    """The first that divides most lines into single values; else spaces."""
    for mark in "\t", ";", "|", ",":
        rows = [split_cells(line, mark) for line in lines]
        divided = sum(len(row) > 1 and any(map(is_number, row)) for row in rows)
        joined = any(
            len(words := cell.split()) > 1 and all(map(is_number, words)) and not is_number(cell)
            for row in rows
            for cell in row
        )
        if divided and 2 * divided >= sum(any(map(str.isdigit, line)) for line in lines) and not joined:
            return mark
    return " "


def _headings(lines: list[str], separator: str, columns: int) -> list[list[str]]:
    """The rows of titles and units that stand just above the data."""
    found: list[list[str]] = []
    for line in reversed([line for line in lines if not _RULER.fullmatch(line)][-3:]):
        line = line.strip(" ").lstrip("#!")
        spaced = re.sub(r"\s+([(\[])", r"\1", line).split()
        ways = [split_cells(line, separator)] if separator != " " else [re.split(r"\s{2,}|\t", line.strip()), spaced]
        whole = [way for way in ways if len(way) == columns]
        # A row of units is mostly empty where the columns are names.
        cells = next((way for way in whole if 2 * sum(map(bool, way)) > columns or _are_units(way)), None)
        if (
            cells is None
            or any(map(is_number, cells))
            or (len(found) == 1 and separator != " " and not _are_units(found[0]))
        ):
            break
        found.insert(0, cells)
    return found


def _are_units(cells: list[str]) -> bool:
    return bool(_BARE_UNIT.search(" " + cells[0].strip("()[] ")) or _BARE_UNIT.search(" " + cells[-1].strip("()[] ")))


def _titles_and_units(headings: list[list[str]]) -> tuple[list[str], list[str]]:
    units = headings[-1] if len(headings) > 1 and _are_units(headings[-1]) else None
    titles, found = [], []
    for column, words in enumerate(zip(*(headings[:-1] if units else headings), strict=True)):
        title = " ".join(words)
        stated = _UNIT.search(title) or _BARE_UNIT.search(title)
        titles.append(title.replace(stated[0], "").strip() if stated else title)
        found.append(units[column].strip("()[] ") if units else stated[1].strip() if stated else "")
    return titles, found


def _ruled(text: Text, filled: list[int]) -> WellTable | None:
    """A table of fixed widths, which a row of dashes under the titles gives. It may come in blocks."""
    rulers = [k for k in filled if _RULER.fullmatch(text.lines[k]) and len(text.lines[k].split()) > 2 and k]
    if not rulers:
        return None
    starts = [match.start() for match in re.finditer(r"[-=]+", text.lines[rulers[0]])]

    def cut(line: str) -> list[str]:
        return [line[start:stop].strip() for start, stop in zip(starts, [*starts[1:], None], strict=True)]

    heading = cut(text.lines[rulers[0] - 1])
    at = [
        k
        for k in filled
        if k > rulers[0] and any(map(is_number, cut(text.lines[k])[1:])) and cut(text.lines[k]) != heading
    ]
    titles, units = _titles_and_units([heading])
    return WellTable(text, [cut(text.lines[k]) for k in at], at, titles, units, "\n".join(text.lines[: rulers[0]]))
