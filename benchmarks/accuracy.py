"""Accuracy on modelled surveys, through the same workflow as `seiscore interpret`. Prints Markdown tables."""

from __future__ import annotations

import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple
from pathlib import Path
from typing import Any

import click
import numpy as np

from seiscore.modelling import measures
from seiscore.modelling.forward import model_survey
from seiscore.modelling.known import ModelledSurvey
from seiscore.project.manifest import Source
from seiscore.project.store import Store
from seiscore.survey.arrays import Shape
from seiscore.workflow.planning import pipeline, runner
from seiscore.workflow.running.parameters import describe
from seiscore.workflow.survey import Survey
from seiscore.workflow.volumes.importing import create_project

CASES: dict[str, dict[str, Any]] = {
    "folds": {"noise": 0.3},
    "faults": {"faults": 4, "noise": 0.3},
    "unconformities": {"unconformities": 2, "noise": 0.3},
    "everything": {"faults": 3, "unconformities": 2, "channel": True, "ragged": True, "noise": 0.4},
}
COLUMNS = {
    "RGT": ("mean error", "within 1", "99th percentile"),
    "RGT confidence": ("ranking", "error, least confident tenth", "error, most confident half"),
    "Faults": ("precision", "recall", "surfaces", "throw error", "true faults"),
    "Unconformities": ("precision", "recall at hiatus", "recall at conformity", "surfaces", "Wheeler gap r"),
}
DEFAULTS = "defaults"


def assess(opened: Survey, survey: ModelledSurvey) -> dict[str, tuple[float, ...]]:
    """A row of each table in `COLUMNS`, for an interpreted project."""
    rgt, confidence, faults, throw, wheeler = (
        opened.volumes.read(name)[...] for name in ("rgt", "rgt-confidence", "faults", "throw", "wheeler")
    )
    errors = measures.age_errors(rgt, survey)
    boundaries = [entry.depth for entry in opened.boundaries.all()]
    return {
        "RGT": astuple(measures.score_ages(errors)),
        "RGT confidence": astuple(measures.score_confidence(confidence, errors)),
        "Faults": (
            *astuple(measures.score_faults(faults, throw / survey.geometry.z.step, survey)),
            survey.fault_labels.max(),
        ),
        "Unconformities": (
            *astuple(measures.score_boundaries(boundaries, survey)),
            len(boundaries),
            measures.gap_correlation(wheeler, survey),
        ),
    }


def ingredients(store: Store) -> Iterator[tuple[str, str, object, object]]:
    """Every switch of the stages that lead to RGT: its stage, name, other value and default, the last stage first."""
    for stage in reversed(pipeline.leading_to(store, ["rgt"])):
        for switch in describe(stage.parameters):
            for value in (False, True) if switch.type is bool else switch.choices:
                if value not in (switch.default, "volume"):
                    yield stage.name, switch.name, value, switch.default


def errors_without_ingredients(store: Store, survey: ModelledSurvey) -> Iterator[tuple[str, float]]:
    """The mean RGT error with the defaults, with each switch changed in turn, and from slopes alone."""

    def error() -> float:
        runner.run(store, ["rgt"])
        return measures.score_ages(measures.age_errors(Survey(store).volumes.read("rgt")[...], survey)).mean_error

    yield DEFAULTS, error()
    for stage, name, value, default in list(ingredients(store)):
        pipeline.choose(store, {stage: {name: value}})
        yield f"`{stage}.{name} = {str(value).lower()}`", error()
        pipeline.choose(store, {stage: {name: default}})
    pipeline.choose(store, {"rgt": {"correlations": False, "unfaulting": False, "unconformities": False}})
    yield "slopes alone", error()


def table(title: str, columns: Sequence[str], rows: Mapping[str, Any]) -> str:
    """Each row's figures are averaged over its seeds. A dash marks a figure with nothing to judge."""
    lines = [[title, *columns], ["---"] * (len(columns) + 1)]
    for name, draws in rows.items():
        means = np.ma.masked_invalid(np.array(draws, float)).mean(axis=0)
        lines.append([name, *("–" if mean is np.ma.masked else f"{mean:.3f}" for mean in means)])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


@click.command(help=__doc__)
@click.argument("cases", nargs=-1, type=click.Choice(list(CASES)))
@click.option("--seed", "seeds", multiple=True, default=(0, 1, 2), show_default=True, help="May be given many times.")
@click.option("--shape", type=(int, int, int), default=(120, 160, 160), show_default=True)
@click.option("--ingredients/--no-ingredients", "switching", default=True, help="Also solve with each switch changed.")
def main(cases: Sequence[str], seeds: Sequence[int], shape: Shape, switching: bool) -> None:
    cases = list(dict.fromkeys(cases or CASES))
    figures: dict[str, dict[str, list[tuple[float, ...]]]] = defaultdict(lambda: defaultdict(list))
    switched: dict[str, Any] = defaultdict(lambda: np.full((len(seeds), len(cases)), np.nan))
    for column, case in enumerate(cases):
        for draw, seed in enumerate(seeds):
            click.echo(f"{case}, seed {seed}", err=True)
            survey = model_survey(shape, seed=seed, **CASES[case])
            with tempfile.TemporaryDirectory() as folder:
                project = Path(folder) / case
                create_project(project, survey.seismic.__getitem__, survey.geometry, survey.live, Source(case))
                with Store(project, writable=True) as store:
                    runner.run(store)
                    for title, row in assess(Survey(store), survey).items():
                        figures[title][case].append(row)
                    for label, error in errors_without_ingredients(store, survey) if switching else ():
                        switched[label][draw, column] = error
    click.echo(f"Surveys of {' × '.join(map(str, shape))}, seeds {', '.join(map(str, seeds))}. Errors in samples.\n")
    for title, columns in COLUMNS.items():
        click.echo(table(title, columns, figures[title]))
    if switching:
        click.echo(table("Mean RGT error", cases, switched))


if __name__ == "__main__":
    main()
