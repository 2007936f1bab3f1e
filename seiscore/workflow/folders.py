"""A project's folder while no survey of it is open: making room for one, and recovering one."""

from __future__ import annotations

from pathlib import Path

from seiscore.io.layout import Crop, Layout
from seiscore.project.copies import readable_copies
from seiscore.project.creating import check_vacant
from seiscore.project.files import Damaged, Unreadable
from seiscore.project.manifest import read_manifest
from seiscore.project.recovery import recover, restore_amplitudes, unlock
from seiscore.runtime.errors import SeiscoreError

__all__ = ["Damaged", "Unreadable", "check_vacant", "readable_copies", "recover", "recover_survey", "unlock"]


def recover_survey(project: Path, survey: Path, layout: Layout) -> str:
    """Take damaged amplitudes from the file again. Every result and all the work stay."""
    from seiscore.io.surveys import inspect_survey  # loads segyio

    axes = read_manifest(project).geometry.axes
    found = inspect_survey(survey, layout).cropped(Crop(*((axis.first, axis.last) for axis in axes)))
    if found.geometry.axes != axes:
        raise SeiscoreError(
            f"{survey.name} is not on the project's grid. Give the file and the options that it was imported with."
        )
    count = restore_amplitudes(project, found.read, found.live)
    return (
        f"{count} damaged parts of the survey are read again from {survey.name}."
        if count
        else "The amplitudes were whole."
    )
