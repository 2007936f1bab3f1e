"""`seiscore interpret`."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import click

from seiscore.io.layout import Crop, Layout
from seiscore.project.manifest import SURVEY
from seiscore.runtime import compiling
from seiscore.workflow.faults.classifier_file import read_classifier
from seiscore.workflow.planning import pipeline, recipes, runner
from seiscore.workflow.running.parameters import Parameter, describe
from seiscore.workflow.running.resources import Resources, default_memory, parse_size
from seiscore.workflow.survey import Survey
from seiscore_app.cli.importing import import_or_resume
from seiscore_app.cli.options import PATH, adding, layout_and_crop, overwrite_option, survey_options
from seiscore_app.cli.terminal import bar, bars, duration, say

_FLAGS = {
    recipes.flag(stage.name, parameter): (stage.name, parameter)
    for stage in pipeline.STAGES.values()
    for parameter in describe(stage.parameters)
}
_WHOLE_RUN = "All stages"


def _stage_option(flag: str, parameter: Parameter) -> click.Option:
    unit = f" In {parameter.unit}." if parameter.unit else ""
    default = recipes.spelled(parameter.default)
    kinds = {bool: "true|false", int: "INTEGER", float: "NUMBER", str: "NAME"}
    metavar = "|".join(parameter.choices) or kinds[parameter.type]
    return click.Option([flag], metavar=metavar, help=f"{parameter.help}{unit} [default: {default}]")


@survey_options
@adding(*(_stage_option(flag, parameter) for flag, (_, parameter) in _FLAGS.items()))
@click.command("interpret")
@click.argument("path", metavar="(SURVEY | PROJECT)", type=PATH)
@click.option("-o", "--output", type=PATH, metavar="PROJECT", help="The project's folder, for a survey file.")
@overwrite_option
@click.option(
    "--to",
    "targets",
    type=click.Choice(list(pipeline.STAGES)),
    multiple=True,
    help="Run only this stage and those behind it. May be repeated.",
)
@click.option("--force", is_flag=True, help="Run the stages asked for even if they are up to date.")
@click.option("--parameters", "parameter_file", type=PATH, metavar="FILE", help="Take parameters from a TOML file.")
@click.option("--defaults", is_flag=True, help="Forget the parameters that the project has for these stages.")
@click.option("--save-parameters", type=PATH, metavar="FILE", help="Write all the parameters used to a TOML file.")
@click.option("--fault-classifier", type=PATH, metavar="FILE", help="Find faults with this one from `train-faults`.")
@click.option("--memory", metavar="SIZE", help="Stay within this, such as 6GB. [default: 70% of what is free]")
@click.option("--threads", type=click.IntRange(1), help="Use this many cores. [default: all]")
@click.option("--scheduler", metavar="ADDRESS", help="Run blocks on this dask.distributed cluster.")
def command(
    path: Path,
    output: Path | None,
    overwrite: bool,
    targets: tuple[str, ...],
    force: bool,
    parameter_file: Path | None,
    defaults: bool,
    save_parameters: Path | None,
    fault_classifier: Path | None,
    memory: str | None,
    threads: int | None,
    scheduler: str | None,
    **given: Any,
) -> None:
    """Import a survey, or open a project, and run every automatic stage that is not up to date.

    A run that was stopped goes on from its last finished stage. The project remembers the parameters given here.
    """
    resources = Resources(parse_size(memory) if memory else default_memory(), scheduler)
    choices = _choices(parameter_file, given)
    layout, crop = layout_and_crop(given)
    if threads:
        os.environ["SEISCORE_THREADS"] = str(threads)
    if path.is_dir() and (output or overwrite or (layout, crop) != (Layout(), Crop())):
        raise click.UsageError(f"{path} is a folder. -o and the import options go with a survey file.")
    if path.is_file() and not output:
        raise click.UsageError(f"{path} is a file. Name its project with -o PROJECT.")
    if fault_classifier:
        read_classifier(fault_classifier)  # a damaged one is refused before the import
    if output:
        check = partial(runner.check_before_import, output, targets or pipeline.AUTOMATIC, choices, resources)
        import_or_resume(path, output, layout, crop, overwrite=overwrite, check=check)
    with Survey.open(output or path, writable=True) as opened:
        if defaults:
            opened.stages.reset(targets or pipeline.STAGES)
        opened.stages.choose(choices)
        if fault_classifier:
            opened.save_work(opened.work.with_kept(opened.training.loaded(fault_classifier)))
        if save_parameters:
            opened.stages.write_parameter_file(save_parameters)
        run_stages(opened, targets or pipeline.AUTOMATIC, force=force, resources=resources)


def _choices(parameter_file: Path | None, given: dict[str, Any]) -> pipeline.Choices:
    from_file = recipes.read_parameter_file(parameter_file) if parameter_file else {}
    choices = {stage: dict(values) for stage, values in from_file.items()}
    for flag, (stage, parameter) in _FLAGS.items():
        if (text := given[flag[2:].replace("-", "_")]) is not None:
            choices.setdefault(stage, {})[parameter.name] = parameter.checked(recipes.parsed(text, parameter), stage)
    return choices


def run_stages(
    opened: Survey,
    targets: Iterable[str] = pipeline.AUTOMATIC,
    *,
    force: bool = False,
    resources: Resources | None = None,
) -> None:
    """Run with bars, a line for each finished stage, and word of anything found damaged."""
    start = time.perf_counter()
    with bar("Checking"):
        damaged = opened.check([name for name in opened.manifest.results if name != SURVEY], thorough=True)
    for stage in damaged:
        say(f"The result of {stage} is damaged, and is recomputed when it is needed.", err=True)
    with bars() as show, compiling.announced(lambda notice: say(notice, err=True)):

        def listen(now: runner.Progress) -> None:
            title = pipeline.STAGES[now.stage].title
            show(_WHOLE_RUN, now.overall, f"about {duration(now.seconds_left)} left" if now.seconds_left else "")
            show(title, now.share, "")
            if now.finished:
                say(f"  {title:<24}{duration(opened.manifest.results[now.stage].seconds)}")

        opened.save_work(opened.horizons.with_all_settled())
        ran = opened.stages.run(targets, force=force, resources=resources, listener=listen)
    for note in (*opened.items.cautions(), *map(opened.items.stale, opened.items.outdated())):
        say(note, err=True)
    say(f"Interpreted {opened.path} in {duration(time.perf_counter() - start)}" if ran else "Everything is up to date.")
