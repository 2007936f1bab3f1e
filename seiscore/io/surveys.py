"""The way in for seismic: SEG-Y, ZGY or .npy, told apart by content."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from seiscore.io import npy, zgy
from seiscore.io.files import opened
from seiscore.io.layout import Layout
from seiscore.io.segy import reading
from seiscore.io.segy.extent import TEXT_SIZE
from seiscore.io.segy.text_header import decode_text
from seiscore.io.survey_file import SurveyFile

_INSPECTORS = {"segy": reading.inspect_segy, "npy": npy.inspect_npy, "zgy": zgy.inspect_zgy}


def inspect_survey(path: str | PathLike[str], layout: Layout | None = None) -> SurveyFile:
    """Find a survey's layout, geometry and live traces, in one pass through the file that reports progress."""
    return _INSPECTORS[kind_of(path)](Path(path), layout or Layout())


def text_header(path: str | PathLike[str]) -> str:
    """A SEG-Y file's text header, also where the rest cannot be read. Empty for any other file."""
    if kind_of(path) != "segy":
        return ""
    with opened(Path(path)) as file:
        return decode_text(file.read(TEXT_SIZE))


def kind_of(path: str | PathLike[str]) -> str:
    """What the file is, or claims to be: segy, zgy or npy."""
    with opened(Path(path)) as file:
        start, suffix = file.read(len(npy.MAGIC)), Path(path).suffix.lower()
    if start == npy.MAGIC or suffix in (".npy", ".npz"):
        return "npy"
    return "zgy" if start.startswith(zgy.MAGIC) or suffix == ".zgy" else "segy"
