"""Time the training of a fault classifier on an interpreted project, and the showing of what it has learnt.

The project is copied first, and is not changed. Its largest faults are accepted, and are the examples.
"""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import perf_counter

import click

from seiscore.workflow.faults.training import LEARNT, NEEDS
from seiscore.workflow.survey import Survey


@click.command(help=__doc__)
@click.argument("project", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--faults", type=click.IntRange(1), default=8, show_default=True, help="How many to accept.")
def main(project: Path, faults: int) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Survey.open(shutil.copytree(project, Path(folder, "copy")), writable=True) as survey,
    ):
        survey.stages.run(NEEDS)
        largest = sorted(survey.faults.all(), key=lambda one: -one.fault.present.sum())[:faults]
        survey.save_work(survey.faults.locked(largest))
        steps: dict[str, Callable[[], object]] = {
            "Training": lambda: survey.save_work(survey.work.with_kept(survey.training.trained([])[0]))
        }
        for axis, name in enumerate(("An inline", "A crossline", "A time slice")):
            steps[name] = partial(survey.volumes.slice, LEARNT.name, axis, survey.geometry.shape[axis] // 2)
        click.echo("| Step | Seconds |\n| --- | --- |")
        for name, step in steps.items():
            start = perf_counter()
            step()
            click.echo(f"| {name} | {perf_counter() - start:.2f} |")


if __name__ == "__main__":
    main()
