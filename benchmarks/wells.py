"""Leave one well out: the errors of its depths and of its log, predicted from the others along RGT and at constant
time.

python benchmarks/wells.py                 a modelled survey with six wells
python benchmarks/wells.py PROJECT LOG     an interpreted project that has wells
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import numpy as np

from seiscore.mapping.sampling import values_along
from seiscore.modelling.demo import demo_survey
from seiscore.modelling.wells import model_well
from seiscore.project.manifest import Source
from seiscore.project.store import Store
from seiscore.survey.arrays import Sliceable
from seiscore.wells.depth import DepthModel
from seiscore.wells.tops import interpolate_log
from seiscore.wells.velocities import ages_between
from seiscore.wells.well_velocities import from_wells
from seiscore.workflow.planning import runner
from seiscore.workflow.survey import Survey
from seiscore.workflow.volumes.importing import create_project
from seiscore.workflow.wells.loading import with_data

_PLACES = (0.2, 0.1), (0.8, 0.2), (0.5, 0.45), (0.15, 0.6), (0.75, 0.78), (0.35, 0.92)


def left_out(survey: Survey, guide: Sliceable, log: str) -> tuple[float, float]:
    """Root mean squares: of depth at every sample, in metres, and of the log's mean in each sample."""
    geometry, depths, values = survey.geometry, [], []
    wells = [well for well in survey.wells.all() if np.isfinite(values_along(guide, well.course)).any()]
    for well in wells:
        others = [other for other in wells if other is not well]
        inside = np.isfinite(values_along(guide, well.course))
        model = DepthModel(geometry, from_wells(others, guide, geometry))
        depths.append((model.depth_at(well.course) - well.borehole.at(well.md)[:, 2])[inside])
        points, true = well.points(well.log(log).md), well.log(log).values
        predicted = values_along(interpolate_log(guide, others, log, geometry), points)
        known = np.isfinite(predicted + true)
        sample = np.rint(points[known, 2]).astype(int)
        fold = np.bincount(sample)
        values.append(np.bincount(sample, (predicted - true)[known])[fold > 0] / fold[fold > 0])
    depth, value = (float(np.sqrt(np.mean(np.concatenate(errors) ** 2))) for errors in (depths, values))
    return depth, value


def report(store: Store, log: str) -> None:
    survey = Survey(store)
    guides = {"along RGT": survey.volumes.read("rgt"), "at constant time": ages_between([], store.geometry)}
    for title, guide in guides.items():
        depth, value = left_out(survey, guide, log)
        print(f"{title:18} depth {depth:6.1f} m   {log} {value:8.2f}")


def modelled(folder: Path) -> None:
    survey = demo_survey((80, 140, 180))
    create_project(folder, survey.seismic.__getitem__, survey.geometry, survey.live, Source("modelled"))
    traces = (np.array(_PLACES) * survey.live.shape).astype(int)
    with Store(folder, writable=True) as store:
        found = [data for k, (i, j) in enumerate(traces) for data in model_well(survey, f"Well {k}", (i, j))]
        store.save_work(with_data(store, store.work, found))
        runner.run(store, ["rgt"])
        report(store, "GR")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        with Store(Path(sys.argv[1])) as opened:
            report(opened, sys.argv[2])
    else:
        with tempfile.TemporaryDirectory() as scratch:
            modelled(Path(scratch) / "project")
