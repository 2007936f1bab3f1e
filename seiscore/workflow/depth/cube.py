"""A velocity model from a file."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from seiscore.filters.filling import fill_from_nearest
from seiscore.io.layout import Layout
from seiscore.io.surveys import inspect_survey
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Volume
from seiscore.survey.geometry import Geometry
from seiscore.wells.velocities import from_trace, node_traces


def from_cube(path: Path, geometry: Geometry, layout: Layout) -> tuple[Volume, str]:
    """From a SEG-Y file of interval velocities in m/s, on any grid, in time or in depth. Also how it was taken."""
    cube, (rows, columns) = inspect_survey(path, layout), node_traces(geometry)
    theirs = cube.geometry
    places = np.stack(theirs.from_world(*geometry.to_world(rows[:, None], columns)), axis=-1)
    nearest = np.rint(places).clip(0, np.subtract(theirs.shape[:2], 1)).astype(int)
    covered = (np.abs(places - nearest) <= 1).all(axis=-1).mean()
    if not covered:
        raise SeiscoreError(f"{path.name} lies off the survey. Check its coordinates with `seiscore info`.")
    index = fill_from_nearest(cube.trace_index.astype(float), cube.live)[nearest[..., 0], nearest[..., 1]].astype(int)
    wanted, which = np.unique(index, return_inverse=True)
    depth = np.empty((len(wanted), geometry.z.count), np.float32)
    for k, number in enumerate(progress.counted(wanted.tolist())):
        depth[k] = from_trace(cube.read_traces(np.array([number]))[0].astype(float), theirs, geometry, path.name)
    source = (
        f"{path.name}, as interval velocity in {theirs.domain} (--z-unit), which covers {covered:.0%} of the survey"
    )
    return depth[which.reshape(index.shape)], source
