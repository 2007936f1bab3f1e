"""Time a click on an interpreted project: the visible sections, the whole surface, and RGT with it as a constraint.

The project is copied first, and is not changed. Each click adds a point where "Next doubtful place" says.
"""

from __future__ import annotations

import shutil
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import TypeVar

import click
import numpy as np

from seiscore.horizons.picks import SNAPS, Snap, Tracking
from seiscore.project.store import Store
from seiscore.project.work import Horizon, point_list
from seiscore.survey.arrays import Points
from seiscore.workflow.planning import runner
from seiscore.workflow.survey import Survey

T = TypeVar("T")

READING, SECTIONS, SURFACE, RGT = "Reading the project, once", "Visible sections", "Whole surface", "RGT with it"


def brightest_point(survey: Survey) -> Points:
    """The strongest sample of the live trace nearest the survey's middle."""
    live = np.argwhere(survey.live)
    i, j = live[np.hypot(*(live - live.mean(axis=0)).T).argmin()].tolist()
    trace = survey.volumes.read("seismic")[i, j]
    return np.array([[i, j, np.abs(trace - trace.mean()).argmax()]], float)


def measure(survey: Survey, points: Points, tracking: Tracking, clicks: int) -> dict[str, list[float]]:
    seconds: dict[str, list[float]] = {}

    def timed(name: str, work: Callable[..., T], *arguments: object, **options: object) -> T:
        start = perf_counter()
        result = work(*arguments, **options)
        seconds.setdefault(name, []).append(perf_counter() - start)
        return result

    picker = survey.horizons.picker
    timed(READING, picker.prepare)
    for _ in range(clicks):
        points = picker.snap(points, tracking.snap)
        i, j = points[-1, :2].astype(int).tolist()
        timed(SECTIONS, picker.preview, points, tracking, inlines=[i], crosslines=[j])
        picked = timed(SURFACE, picker.track, points, tracking)
        seconds[SURFACE][-1] += seconds[SECTIONS][-1]
        place = picker.next_doubtful(picked.depth, picked.confidence, points)
        points = points if place is None else np.vstack([points, place])
    horizon = Horizon("benchmark", point_list(picked.points), tracking.boundary, tracking.snap, use_in_rgt=True)
    survey.save_work(survey.work.with_horizon(survey.horizons.settled(horizon, picked)))
    timed(RGT, survey.stages.run, ["rgt"])
    return seconds


@click.command(help=__doc__)
@click.argument("project", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--point", type=(float, float, float), help="The first click: inline, crossline and z.")
@click.option("--snap", type=click.Choice(SNAPS), default="none", show_default=True)
@click.option("--boundary", is_flag=True, help="Pick a sequence boundary.")
@click.option("--clicks", type=click.IntRange(1), default=5, show_default=True)
def main(project: Path, point: tuple[float, float, float] | None, snap: Snap, boundary: bool, clicks: int) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Store(shutil.copytree(project, Path(folder, "copy")), writable=True) as store,
    ):
        runner.run(store, ["rgt"])
        survey = Survey(store)
        points = store.geometry.points_from_lines(np.array([point])) if point else brightest_point(survey)
        seconds = measure(survey, points, Tracking(boundary, snap), clicks)
        click.echo(f"{store.live.sum():,} traces. The whole surface is timed from the click.\n")
    click.echo("| Seconds | Median | Longest |\n| --- | --- | --- |")
    for name, times in seconds.items():
        click.echo(f"| {name} | {statistics.median(times):.2f} | {max(times):.2f} |")


if __name__ == "__main__":
    main()
