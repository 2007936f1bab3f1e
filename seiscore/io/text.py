"""Text files as people and programs save them, and rows of numbers written quickly."""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from seiscore.io.encodings import legacy_code_page
from seiscore.io.files import opened
from seiscore.io.survey_file import NULL
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Floats, Integers

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")
_ABSENT = {"", "na", "n/a", "#n/a", "null", "none", "-", "undef"}
_NULLS = (-999.25, -9999.0, -99999.0, -999999.0, 9999900.0)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{re.escape(mark)}]\d{{3}})+") for mark in (",", ".", " '’")}
_OPEN_CELL, _CLOSED_CELL = re.compile(r'(^|[,;\t|])"([^"]|"")*$'), re.compile(r'([^"]|"")*"($|[,;\t|])')
_LONGEST_CELL = 50  # lines
_ROWS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Text:
    """The lines of a file."""

    path: Path
    lines: list[str]
    guessed: str = ""
    """The code page that it was taken to be in, if it is not Unicode."""

    def error(self, index: int, problem: str) -> SeiscoreError:
        """A refusal that names the line at `index`."""
        return SeiscoreError(f"{self.path.name}, line {index + 1}: {problem}")

    def numbers(self, cells: Sequence[str], at: Sequence[int] | Integers, what: str, *, decimal: str = "") -> Floats:
        """`cells` as numbers, NaN where empty or null. `at` is the index of each cell's line."""
        decimal = decimal or decimal_mark(cells)
        try:
            values = np.array(
                cells if decimal == "." else [cell.replace(".", "?").replace(",", ".") for cell in cells], float
            )
        except ValueError:
            values = np.empty(len(cells))
            for k, cell in enumerate(cells):
                if (value := to_number(cell, decimal)) is None:
                    raise self.error(at[k], f"{what} is '{cell[:40]}', which is not a number. Correct it.") from None
                values[k] = value
        values[~(np.abs(values) < NULL)] = np.nan
        return values

    def words_from(self, start: int, what: str, stop: int | None = None) -> Floats:
        """All the numbers on the lines from `start`, whatever their number a line."""
        rows = [line.split() for line in self.lines[start:stop]]
        at = np.repeat(np.arange(start, start + len(rows)), [len(row) for row in rows])
        return self.numbers([word for row in rows for word in row], at, what)


def read_text(path: Path, encoding: str | None = None) -> Text:
    """Decode by the byte-order mark, else as UTF-16 if every other byte is zero, UTF-8, or a legacy code page."""
    with opened(path) as file:
        start = file.read(4096)
        if start.startswith(_WORKBOOKS):
            raise SeiscoreError(f"{path.name} is a workbook or an archive, not text. Save the sheet as CSV.")
        encoding = encoding or next((name for mark, name in _MARKS if start.startswith(mark)), None)
        for name, zeros, others in (("utf-16-le", start[1::2], start[::2]), ("utf-16-be", start[::2], start[1::2])):
            if not encoding and zeros.count(0) > 0.6 * len(zeros) and others.count(0) < 0.1 * len(others):
                encoding = name
        if not encoding and b"\0" in start.rstrip(b"\0"):
            raise SeiscoreError(f"{path.name} is not a text file. Export the surface or the points as ASCII.")
        content = start + file.read()
    guessed = ""
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        guessed = "" if encoding else legacy_code_page(content)
        text = content.decode(encoding or guessed, errors="replace")
    except LookupError:
        raise SeiscoreError(f"There is no encoding {encoding!r}. Give one such as cp1251 or shift_jis.") from None
    text = _INVISIBLE.sub("", text).replace("\xa0", " ").rstrip("\0")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Text(path, _with_cells_joined(text.split("\n")) if '"' in text else text.split("\n"), guessed)


def _with_cells_joined(lines: list[str]) -> list[str]:
    """A quoted cell that runs over several lines goes on its first. The rest are left blank, to keep their numbers."""
    for first, line in enumerate(lines):
        if line.count('"') % 2 and _OPEN_CELL.search(line):
            following = range(first + 1, min(first + _LONGEST_CELL, len(lines)))
            last = next((k for k in following if lines[k].count('"') % 2), None)
            if last and _CLOSED_CELL.match(lines[last]):
                lines[first : last + 1] = [" ".join(lines[first : last + 1]), *[""] * (last - first)]
    return lines


def decimal_mark(cells: Sequence[str], default: str = ",") -> str:
    """The decimal mark of `cells`. `default` settles it where every comma could also set off thousands."""
    with_commas = [cell.strip() for cell in cells if "," in cell]
    if not with_commas:
        return "."
    for cell in with_commas:
        if "." in cell or cell.count(",") > 1:
            return "," if cell.rfind(",") > cell.rfind(".") and cell.count(",") == 1 else "."
    if not all(_GROUPED[","].fullmatch(cell) for cell in with_commas):
        return ","
    return "." if any("." in cell for cell in cells) else default


def to_number(cell: str, decimal: str = "") -> float | None:
    """A number as a person or a spreadsheet writes it; NaN for an empty cell; None for anything else."""
    cell = unicodedata.normalize("NFKC", cell).strip().replace("−", "-").replace("–", "-")
    if cell.lower() in _ABSENT:
        return np.nan
    decimal = decimal or decimal_mark([cell])
    whole, mark, rest = cell.partition(decimal)
    for separators in ("." if decimal == "," else ",", " '’"):
        if _GROUPED[separators].fullmatch(whole):
            whole = re.sub(r"[^\d+-]", "", whole)
    try:
        return float(whole + "." * len(mark) + rest)
    except ValueError:
        return None


def is_number(cell: str) -> bool:
    """Whether `cell` holds a number, under either decimal mark."""
    return any(map(str.isdigit, cell)) and (to_number(cell) is not None or to_number(cell, ",") is not None)


def without_null_codes(z: Floats) -> Floats:
    """`z` with NaN for the values that mapping programs write where a surface is absent."""
    return np.where(np.isin(z, _NULLS), np.nan, z)


def one_line(name: str, forbidden: str = "") -> str:
    """`name` without the characters that would end its line or its field."""
    return "".join(c if c.isprintable() and c not in forbidden else "_" for c in name).strip() or "_"


def literal(text: str) -> str:
    """`text` as part of a template for `write_rows`."""
    return text.replace("%", "%%")


def write_lines(file: BinaryIO, *lines: str) -> None:
    file.write("".join(line + "\n" for line in lines).encode())


def write_rows(file: BinaryIO, template: str, rows: Floats | Integers) -> None:
    """One line of the %-`template` for each row."""
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        progress.checkpoint()
        batch = rows[start : start + _ROWS_AT_ONCE]
        file.write(((template + "\n") * len(batch) % tuple(batch.ravel().tolist())).encode())


def write_wrapped(file: BinaryIO, template: str, values: Floats, per_line: int) -> None:
    """`values`, each by `template`, with `per_line` on every line but the last."""
    full = len(values) - len(values) % per_line
    write_rows(file, template * per_line, values[:full].reshape(-1, per_line))
    if full < len(values):
        write_rows(file, template * (len(values) - full), values[None, full:])
