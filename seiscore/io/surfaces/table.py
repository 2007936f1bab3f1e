"""Splitting a text file into rows and cells, whatever its separator, title, comments and blank rows."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from seiscore.io.convention import Z_UNITS
from seiscore.io.text import Text, decimal_mark, is_number
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats

_SEPARATORS = ("\t", ";", "|", ",", " ")
_NO_DATA = re.compile(
    r"""\s*(\#(?!(DIV/0|N/A|NAME|NUM|REF|VALUE)\b[!?]?[\s,;|"])|[!@%]|//|```|(EOB|EOD|EOF|END)\s*$)"""
)
"""Comments (which a spreadsheet's errors are not), and the endings of exports."""
_TOTALS = re.compile(r"""\s*"?(Total|TOTAL|Sum|Average)"?\s*[\t,;|]""")
_PROBED_ROWS = 200
_QUOTED_OR_WORD = re.compile(r'"([^"]*)"|(\S+)')
_NUMBERED_TITLE = re.compile(r"#\s*(\d+\s*:|Field\s*:\s*\d+\s)\s*(.+)")
"""As OpendTect and EarthVision name their columns."""
_ROLES = {
    "inline": r"(inlines?|inl|ilines?|il|line)(no|nr|num|number)?",
    "crossline": r"(crosslines?|xlines?|crl|xl|cdp|trace)(no|nr|num|number)?",
    "x": r"(cdp|utm|world)?(x|eastings?|east)(coord|coordinate|utm)?",
    "y": r"(cdp|utm|world)?(y|northings?|north)(coord|coordinate|utm)?",
    "z": r"z|zvalue|t|time|twt|twtt|twowaytime|depth|tvd|tvdss|elevation",
    "name": r"(horizon|surface|fault)(name)?|name",
    "stick": r"stick(index|idx|no|nr|number|id)?",
    "sample": r"samples?(index|no|nr|number)?",
}
_UNIT_WORDS = {
    **{unit: unit for unit in Z_UNITS},
    **dict.fromkeys(("msec", "milliseconds"), "ms"),
    **dict.fromkeys(("sec", "secs", "seconds"), "s"),
    **dict.fromkeys(("metres", "meters"), "m"),
    "feet": "ft",
}


@dataclass(frozen=True)
class Table:
    """The rows of data in a text file."""

    text: Text
    rows: list[list[str]]
    at: list[int]
    """The index of each row's line."""
    separator: str
    titles: list[str]
    """Of the columns; empty where no row names a pair of positions."""

    @cached_property
    def decimal(self) -> str:
        # A quoted first cell of many is a name, even if it is "1,5".
        named = len(self.rows[0]) > 3 and any(self.text.lines[k].startswith('"') for k in self.at[:_PROBED_ROWS])
        cells = [cell for row in self.rows[:_PROBED_ROWS] for cell in row[named:] if is_number(cell)]
        return decimal_mark(cells, "." if self.separator == "," else ",")

    def cells(self, column: int, what: str) -> list[str]:
        try:
            return [row[column] for row in self.rows]
        except IndexError:
            short = next(k for k, row in enumerate(self.rows) if len(row) <= column)
            raise self.text.error(self.at[short], f"{what} is missing. Complete or remove the line.") from None

    def numbers(self, column: int, what: str) -> Floats:
        progress.checkpoint()
        return self.text.numbers(self.cells(column, what), self.at, what, decimal=self.decimal)


def role_and_unit(title: str) -> tuple[str | None, str | None]:
    """What a column with this title holds, and the unit that the title gives."""
    words = re.findall(r"[a-z]+|\d+", unicodedata.normalize("NFKC", title).lower())
    unit = _UNIT_WORDS.get(words[-1]) if words else None
    if unit:
        words = words[: -2 if words[-2:-1] == ["in"] else -1]
    return next((role for role, names in _ROLES.items() if re.fullmatch(names, "".join(words))), None), unit


def read_table(text: Text, *, least_numbers: int = 3) -> Table:
    """The table in `text`. Every line after its start is a row of it, unless blank, a comment or the titles again."""
    filled = [k for k, line in enumerate(text.lines) if line.strip(' \t,;|"')]
    data = [k for k in filled if not _NO_DATA.match(text.lines[k])]
    data = _without_totals(text, data)
    probe = [text.lines[k] for k in data[:_PROBED_ROWS]]
    separator = max(
        _SEPARATORS, key=lambda mark: sum(_numeric(split_cells(line, mark)) >= least_numbers for line in probe)
    )
    first = next(
        (k for k in data[:_PROBED_ROWS] if _numeric(split_cells(text.lines[k], separator)) >= least_numbers), None
    )
    if first is None:
        raise _no_rows(text, data)
    titles, start = _titles(text, [k for k in filled if k < first], separator, least_numbers)
    if not titles:
        later = [k for k in data[:20] if k > first and _names_positions(_title_cells(text.lines[k], separator))]
        titles, start = _titles(text, later[:1], separator, least_numbers)
    before = [k for k in data if start <= k < first]
    # A row with too few numbers is a damaged first row and not a title, and has to be reported.
    start = next(
        (k for k in before if _is_damaged(split_cells(text.lines[k], separator), bool(titles))), max(first, start)
    )
    at = [k for k in data if k >= start]
    rows = [split_cells(text.lines[k], separator) for k in at]
    if titles and titles in rows:
        at, rows = [k for k, row in zip(at, rows, strict=True) if row != titles], [row for row in rows if row != titles]
    if not rows:
        raise _no_rows(text, data)
    return Table(text, rows, at, separator, titles)


def _without_totals(text: Text, data: list[int]) -> list[int]:
    """A spreadsheet's rows of totals stand alone, while a surface called Total has rows that follow one another."""
    words = {k: match[1] for k in data if (match := _TOTALS.match(text.lines[k]))}
    return [k for k in data if k not in words or words[k] in (words.get(k - 1), words.get(k + 1))]


def _no_rows(text: Text, data: list[int]) -> SeiscoreError:
    remedy = "Give inline, crossline and Z, or X, Y and Z, on each line."
    for index in data:
        if sum(map(is_number, re.split(r"[\s,;|]+", text.lines[index]))) >= 2:
            return text.error(index, f"'{text.lines[index].strip()[:40]}' is not three numbers. {remedy}")
    return SeiscoreError(f"{text.path.name} has no rows of numbers. {remedy}")


def split_cells(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split() if separator == " " else [cell.strip() for cell in line.split(separator)]
    if separator == " ":
        return [quoted or word for quoted, word in _QUOTED_OR_WORD.findall(line)]
    cells = next(csv.reader([line[: csv.field_size_limit()]], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _numeric(cells: Sequence[str]) -> int:
    return sum(map(is_number, cells))


def _is_damaged(cells: list[str], under_titles: bool) -> bool:
    if under_titles:
        return _numeric(cells) > 0
    return _numeric(cells) == 2 and sum(map(bool, cells)) <= 3 and not cells[0].isalpha()


def _names_positions(titles: list[str]) -> bool:
    roles = {role_and_unit(title)[0] for title in titles}
    return roles >= {"inline", "crossline"} or roles >= {"x", "y"}


def _title_cells(line: str, separator: str) -> list[str]:
    line = line.strip(" ").lstrip("#!%/@")
    if separator == " ":
        line = re.sub(r"\s+([(\[])", r"\1", line)
    for mark in (separator, *_SEPARATORS):
        if _names_positions(cells := split_cells(line.strip() if mark == " " else line, mark)):
            return cells
    return []


def _titles(text: Text, before: list[int], separator: str, columns: int) -> tuple[list[str], int]:
    """The column titles among the lines `before`, and the first line after them."""
    numbered = [match[2].strip() for k in before if (match := _NUMBERED_TITLE.match(text.lines[k]))]
    if _names_positions(numbered):
        return numbered, 0
    words = [text.lines[k].strip().upper() for k in before]
    if "BEGIN HEADER" in words and "END HEADER" in words:  # Petrel's points: X, Y and Z, then attributes
        count = words.index("END HEADER") - words.index("BEGIN HEADER") - 1
        return ["x", "y", "z", *["attribute"] * (count - 3)], before[words.index("END HEADER")] + 1
    for index in reversed(before):
        if len(titles := _title_cells(text.lines[index], separator)) >= columns:
            units = split_cells(text.lines[index + 1], separator) if index + 1 in before else []
            if len(units) == len(titles):
                titles = [
                    f"{title} {unit}" if role_and_unit(unit)[1] else title
                    for title, unit in zip(titles, units, strict=True)
                ]
            return titles, index + 1
    return [], 0
