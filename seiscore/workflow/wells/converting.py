"""A project's items in depth, on the grid of `DepthModel.in_depth`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from seiscore.chronology.wheeler import values_at
from seiscore.faults.summary import FaultSummary, summarise
from seiscore.survey.arrays import Box, Floats, Surface
from seiscore.survey.surfaces import Fault
from seiscore.workflow.catalogue import Catalogue
from seiscore.workflow.derived import Drawn
from seiscore.workflow.wells import velocity
from seiscore.workflow.wells.ages import Table


def in_depth(catalogue: Catalogue, name: str, kind: str, load: Callable[[], Any]) -> Any:
    """What an exportable's `load` gives, converted. A horizon honours the tops of its own name."""
    model, loaded = catalogue.depth_model(), load()
    if kind == "horizon":
        metres = {own: velocity.honouring(model, depth, catalogue.wells(), own) for own, depth in loaded.items()}
        return {own: model.in_depth.z.index(depth).astype(np.float32) for own, depth in metres.items()}
    if kind == "faults":
        return {own: model.fault(fault) for own, fault in loaded.items()}
    how = catalogue.item(name).interpolation

    def draw(box: Box, samples: slice) -> Floats:
        values = values_at(np.asarray(loaded[box], np.float32), model.samples_in(box)[..., samples], how)
        return np.nan_to_num(values) if how == "sinc" else values

    return Drawn(model.in_depth.shape, np.float32, draw)


def residuals_of(catalogue: Catalogue, name: str, surface: Surface) -> Table:
    return velocity.residuals(catalogue.depth_model(), surface, catalogue.wells(), name)


def true_summary(catalogue: Catalogue, fault: Fault) -> FaultSummary:
    """With its dip and area measured in depth, if there is a velocity model. Its depths and throws stay in time."""
    summary = summarise(fault, catalogue.store.geometry)
    if catalogue.store.work.velocity is None:
        return summary
    model = catalogue.depth_model()
    converted = model.fault(fault)
    if not converted.present.any():
        return summary
    true = summarise(converted, model.in_depth)
    return replace(summary, area=true.area, dip=true.dip, apparent=true.apparent)
