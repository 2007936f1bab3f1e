"""Refuse, before it starts, a run that cannot fit in memory or on the disk."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import psutil

from seiscore.project.manifest import VolumeInfo
from seiscore.project.volumes import StoredVolume
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Shape
from seiscore.survey.working_grid import WorkingGrid
from seiscore.workflow.running.resources import PROGRAM_BYTES, least_block_memory, size_text

if TYPE_CHECKING:
    from seiscore.workflow.running.stage import Stage

_DISK_MARGIN = 1.25
"""For the small arrays, and for a Wheeler volume having more ages than the survey has samples."""


def memory_needed(stage: Stage[Any], parameters: object, shape: Shape, period: float) -> int:
    """The smallest budget in which the stage runs."""
    block = least_block_memory(shape, stage.halo(parameters, period), stage.block_bytes)
    return PROGRAM_BYTES + stage.reserved(shape) + block


def check_memory(stages: Mapping[Stage[Any], object], grid: WorkingGrid, period: float, budget: int) -> None:
    """`stages` gives each one's parameters."""
    needed, name = max(
        (memory_needed(stage, given, _shape(stage, grid), period), stage.name) for stage, given in stages.items()
    )
    for limit, what, remedy in (
        (psutil.virtual_memory().total, "this machine has", "Crop the survey, or use a larger machine."),
        (budget, "the budget is", "Raise it with --memory, or crop the survey."),
    ):
        if needed > limit:
            raise SeiscoreError(
                f"The stage {name} needs {size_text(needed)} of memory for this survey, "
                f"and {what} {size_text(limit)}. {remedy}"
            )


def check_coarse_grid(needed: Callable[[int | None], int], spacing: int | None, budget: int) -> None:
    """`needed` gives the bytes for a spacing. That is never widened unasked, as the result would change with it."""
    if PROGRAM_BYTES + needed(spacing) > budget:
        fitting = next((wider for wider in range(spacing or 1, 65) if PROGRAM_BYTES + needed(wider) <= budget), 64)
        raise SeiscoreError(
            f"Solving RGT needs {size_text(PROGRAM_BYTES + needed(spacing))} of memory for this survey, and the budget "
            f"is {size_text(budget)}. Raise it with --memory, or give --coarse-grid-spacing {fitting}."
        )


def _shape(stage: Stage[Any], grid: WorkingGrid) -> Shape:
    return grid.survey if stage.grid else grid.shape


def volume_bytes(items: Iterable[VolumeInfo], shape: Shape) -> int:
    return sum(StoredVolume(Path(), shape, item.encoding).stored_bytes for item in items)


def result_bytes(stages: Iterable[Stage[Any]], grid: WorkingGrid, *, existing: Collection[str] = ()) -> int:
    """A result that replaces one of those `existing` needs room only until the old one is dropped."""
    sizes = {stage.name: volume_bytes(stage.outputs, _shape(stage, grid)) for stage in stages}
    replacing = [sizes.pop(name) for name in existing if name in sizes]
    return int(_DISK_MARGIN * (sum(sizes.values()) + max(replacing, default=0)))


def check_disk(folder: Path, needed: int) -> None:
    """`folder` need not exist yet."""
    free = shutil.disk_usage(next(place for place in (folder, *folder.resolve().parents) if place.exists())).free
    if needed > free:
        raise SeiscoreError(
            f"This needs {size_text(needed)} of disk space, and {folder} has {size_text(free)} free. "
            "Free some space, put the project elsewhere, or crop the survey."
        )
