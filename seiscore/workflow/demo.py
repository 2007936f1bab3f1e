"""A project of a modelled survey, for a first look."""

from __future__ import annotations

from pathlib import Path

from seiscore.modelling.demo import demo_survey
from seiscore.modelling.wells import demo_wells
from seiscore.project.manifest import Source
from seiscore.project.store import Store
from seiscore.runtime import progress
from seiscore.survey.arrays import Shape
from seiscore.workflow.volumes.importing import create_project
from seiscore.workflow.wells.loading import with_data

SOURCE = Source("Demo", "demo", ("A modelled survey: folds, faults, two unconformities, a channel and three wells.",))


def create_demo(folder: Path, *, shape: Shape | None = None, overwrite: bool = False) -> None:
    """Model the survey and import it. A smaller `shape` gives the same geology, scaled down."""
    with progress.span(0, 0.9):
        survey = demo_survey(shape) if shape else demo_survey()
    with progress.span(0.9, 1):
        create_project(folder, survey.seismic.__getitem__, survey.geometry, survey.live, SOURCE, overwrite=overwrite)
    with Store(folder, writable=True) as store:
        store.save_work(with_data(store, store.work, demo_wells(survey)))
