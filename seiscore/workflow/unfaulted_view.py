"""Any volume as it lies once the faults are undone."""

from __future__ import annotations

import numpy as np

from seiscore.project.indexing import LazyVolume
from seiscore.survey.arrays import Box, Floats
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.derived import Drawn
from seiscore.workflow.stages.unfaulting import read_unfaulting


def in_unfaulted(catalogue: Catalogue, name: str) -> LazyVolume:
    """Each sample takes the value of the survey's sample nearest to where it came from; NaN if that is outside."""
    result, volume = catalogue.store.require("unfaulting"), catalogue.volume(name)
    model, grid = (
        catalogue.remembered("unfaulting", result.record.identifier, lambda: read_unfaulting(result)),
        result.grid,
    )

    def draw(box: Box, samples: slice) -> Floats:
        places = np.moveaxis(np.mgrid[box[0], box[1], samples].astype(np.float32), 0, -1)
        places[..., :2] /= grid.traces
        places[..., 2] = grid.to_working(places[..., 2])
        places = model.refault_points(places)
        places[..., :2] *= grid.traces
        places[..., 2] = grid.to_survey(places[..., 2])
        nearest = np.rint(places).astype(int)
        inside = ((nearest >= 0) & (nearest < volume.shape)).all(axis=-1)
        values = np.full(inside.shape, np.nan, np.float32)
        values[inside] = volume[tuple(nearest[inside].T)]
        return values

    return Drawn(volume.shape, np.float32, draw)
