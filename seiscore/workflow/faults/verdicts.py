"""The faults that the user has accepted or deleted, as examples for the classifier."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from seiscore.conditioning.resampling import survey_box
from seiscore.faults.evidence.training import Example, section_box
from seiscore.faults.raster import rasterise
from seiscore.mapping.anchors import fault_anchor
from seiscore.project.work import Work
from seiscore.survey.arrays import Box, Mask, Points
from seiscore.survey.surfaces import Fault
from seiscore.survey.working_grid import WorkingGrid
from seiscore.workflow.faults.fault_edits import NamedFault

_MARGIN = 24  # working traces on each side of a fault
_MOST = 16  # of each verdict, the latest: more would be slow, and add little to nine weights


def judged_sections(
    work: Work, faults: Sequence[NamedFault], grid: WorkingGrid, picked: Sequence[Example]
) -> list[Example]:
    """A piece of a section across each such fault, unless that is among those wholly `picked`.

    On it the accepted faults are picks, and the others that stand are unjudged. All else is no fault.
    """
    accepted, others = ([one.fault for one in faults if one.locked == locked] for locked in (True, False))
    deleted = [np.array(anchor) for edit in work.fault_edits if edit.action == "delete" for anchor in edit.anchors]
    anchors = [*map(fault_anchor, accepted[-_MOST:]), *deleted[-_MOST:]]
    boxes = [_across(grid.points_to_working(anchor), grid) for anchor in anchors if len(anchor)]
    boxes = [box for box in boxes if not any(_holds(example.box, box) for example in picked)]
    return [Example(box, _marked(accepted, box, grid), _marked(others, box, grid)) for box in boxes]


def _across(points: Points, grid: WorkingGrid) -> Box:
    """On the inline or the crossline that cuts the fault through `points` more squarely."""
    shape, design = grid.shape, np.column_stack([np.ones(len(points)), points[:, 2]])
    along_strike = points[:, :2] - design @ np.linalg.lstsq(design, points[:, :2])[0]
    axis = int(np.argmin(shape[:2]) if min(shape[:2]) == 1 else np.argmax(along_strike.std(axis=0)))
    index = int(np.clip(np.rint(np.median(points[:, axis])), 0, shape[axis] - 1))
    traces = points[:, 1 - axis].clip(0, shape[1 - axis] - 1)
    along = slice(max(int(traces.min()) - _MARGIN, 0), min(int(traces.max()) + _MARGIN + 1, shape[1 - axis]))
    return section_box(axis, index, shape, along)


def _holds(outer: Box, inner: Box) -> bool:
    return all(a.start <= b.start and b.stop <= a.stop for a, b in zip(outer, inner, strict=True))


def _marked(faults: Sequence[Fault], box: Box, grid: WorkingGrid) -> Mask:
    """`(trace, sample)` of a section of the working grid."""
    traces = survey_box(grid, box)
    labels = rasterise(faults, traces, slice(0, grid.survey[2]))[0][..., np.rint(grid.depths).astype(int)]
    i, j, samples = np.nonzero(labels)
    i, j = (
        np.rint((index + side.start) / step).astype(int) - own.start
        for index, side, step, own in zip((i, j), traces, grid.traces, box, strict=True)
    )
    mask = np.zeros((box[0].stop - box[0].start, box[1].stop - box[1].start, grid.shape[2]), bool)
    inside = (i >= 0) & (i < mask.shape[0]) & (j >= 0) & (j < mask.shape[1])
    mask[i[inside], j[inside], samples[inside]] = True
    return mask.reshape(-1, grid.shape[2])
