"""The way in for seismic: SEG-Y or .npy, told apart by content."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from seiscore.io import npy
from seiscore.io.files import opened
from seiscore.io.layout import Layout
from seiscore.io.segy import reading, records
from seiscore.io.survey_file import SurveyFile


def inspect_survey(path: str | PathLike[str], layout: Layout | None = None) -> SurveyFile:
    """Find a survey's layout, geometry and live traces, in one pass through the file that reports progress."""
    inspect = npy.inspect_npy if is_npy(path) else reading.inspect_segy
    return inspect(Path(path), layout or Layout())


def text_header(path: str | PathLike[str]) -> str:
    """A SEG-Y file's text header, also where the rest cannot be read. Empty for a .npy file."""
    if is_npy(path):
        return ""
    with opened(Path(path)) as file:
        return records.decode_text(file.read(records.TEXT_SIZE))


def is_npy(path: str | PathLike[str]) -> bool:
    """Whether the file is a NumPy array, or claims to be one."""
    with opened(Path(path)) as file:
        return file.read(len(npy.MAGIC)) == npy.MAGIC or Path(path).suffix.lower() in (".npy", ".npz")
