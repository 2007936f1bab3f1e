"""The error of a horizon as points are added where "Next doubtful place" says, and at random. Prints Markdown.

The surveys are modelled, faulted and noisy. Every horizon starts from one point near the middle. A point is always
placed on the true horizon, at the nearest trace that has it. A missing pick counts as 20 samples, as does any worse.
"""

from __future__ import annotations

import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import click
import numpy as np

from seiscore.horizons.picks import Tracking
from seiscore.modelling.forward import model_survey
from seiscore.project.manifest import Source
from seiscore.project.store import Store
from seiscore.survey.arrays import Shape, Surface
from seiscore.workflow.horizons.picker import Picker
from seiscore.workflow.planning import runner
from seiscore.workflow.survey import Survey
from seiscore.workflow.volumes.importing import create_project

ADDED = 0, 1, 5, 10
LEVELS = 0.25, 0.45, 0.65
STAGES = {"Without RGT": "slopes", "With RGT": "rgt"}
RANDOM_DRAWS = 2
WORST = 20.0


def errors(picker: Picker, true: Surface, rng: np.random.Generator | None) -> Iterator[tuple[float, float]]:
    """The mean error and the share more than a sample off after each count in `ADDED`; at random if given `rng`."""
    known = np.isfinite(true)
    free, points, place = np.argwhere(known), np.empty((0, 3)), np.divide(true.shape, 2)
    for added in range(ADDED[-1] + 1):
        nearest = np.hypot(*(free - place[:2]).T).argmin()
        points, free = np.vstack([points, (*free[nearest], true[*free[nearest]])]), np.delete(free, nearest, axis=0)
        if rng is None or added in ADDED:
            picked = picker.track(points, Tracking())
        if added in ADDED:
            error = np.fmin(np.abs(picked.depth - true)[known], WORST)
            yield error.mean(), (error > 1).mean()
        doubtful = None if rng else picker.next_doubtful(picked.depth, picked.confidence, points)
        place = (rng or np.random.default_rng(added)).choice(free) if doubtful is None else doubtful


@click.command(help=__doc__)
@click.option("--seed", "seeds", multiple=True, default=(0, 1, 2), show_default=True, help="May be given many times.")
@click.option("--shape", type=(int, int, int), default=(80, 110, 128), show_default=True)
def main(seeds: Sequence[int], shape: Shape) -> None:
    rows = defaultdict(list)
    for seed in seeds:
        click.echo(f"seed {seed}", err=True)
        survey = model_survey(shape, seed=seed, faults=5, unconformities=1, noise=0.6, ragged=True)
        horizons, rng = [survey.horizon(level * shape[2]) for level in LEVELS], np.random.default_rng(seed)
        with tempfile.TemporaryDirectory() as folder:
            project = Path(folder, "project")
            create_project(project, survey.seismic.__getitem__, survey.geometry, survey.live, Source("modelled"))
            with Store(project, writable=True) as store:
                picker = Survey(store).horizons.picker
                for title, stage in STAGES.items():
                    runner.run(store, [stage])
                    for true in horizons:
                        rows[f"{title}, next doubtful place"].append(list(errors(picker, true, None)))
                        rows[f"{title}, at random"] += [list(errors(picker, true, rng)) for _ in range(RANDOM_DRAWS)]
    click.echo(f"Surveys of {' × '.join(map(str, shape))}, seeds {', '.join(map(str, seeds))}.")
    click.echo("Mean error in samples, and the share of traces more than a sample off.\n")
    click.echo(f"| Points added | {' | '.join(map(str, ADDED))} |\n|{' --- |' * (len(ADDED) + 1)}")
    for title, draws in rows.items():
        click.echo(f"| {title} | {' | '.join(f'{mean:.2f} ({off:.1%})' for mean, off in np.mean(draws, axis=0))} |")


if __name__ == "__main__":
    main()
