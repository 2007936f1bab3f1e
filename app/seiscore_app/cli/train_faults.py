"""`seiscore train-faults`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from seiscore.io.imports import read_surfaces
from seiscore.workflow.faults.training import NEEDS
from seiscore.workflow.survey import Survey
from seiscore_app.cli.options import PATH, vertical_options
from seiscore_app.cli.terminal import bar, say


@vertical_options
@click.command("train-faults")
@click.argument("project", type=PATH)
@click.option("--sticks", type=PATH, metavar="FILE", help="Every fault on one or more inlines or crosslines.")
@click.option("--forget", is_flag=True, help="First drop the project's classifier, and the picks behind it.")
@click.option("--keep", is_flag=True, help="With -o and no sticks: write the classifier as it is.")
@click.option("-o", "--output", type=PATH, metavar="CLASSIFIER", help="Write the classifier, for another survey.")
def command(project: Path, sticks: Path | None, forget: bool, keep: bool, output: Path | None, **reading: Any) -> None:
    """Train the project's fault classifier on picked sections, earlier ones too, and on accepted and deleted faults.

    Each section that holds a stick is taken as wholly picked. The sticks are examples, and do not become faults.
    """
    with Survey.open(project, writable=True) as opened:
        picks = []
        if sticks:
            read = read_surfaces(sticks, opened.geometry, kind="faults", **reading)
            picks = [stick for fault in read.sticks.values() for stick in fault]
            for note in read.notes:
                say(note, err=True)
        if training := bool(sticks) or not (forget or keep):
            with bar("Measuring"):
                opened.stages.run(NEEDS)
        before = opened.work.digest("classifier")
        with opened.transaction():
            if forget:
                opened.save_work(opened.training.forgotten())
            if training:
                classifier, account, warnings = opened.training.trained(picks)
                opened.save_work(opened.work.with_kept(classifier))
                say(account)
                for warning in warnings:
                    say(warning, err=True)
            if output:
                opened.training.save(output)
                say(f"Wrote {output}")
        if opened.work.digest("classifier") != before:
            say("`seiscore interpret` on the project brings the faults up to date.")
