"""From the evidence for faults to one surface for each."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from seiscore.faults.detection.linking import link_cells
from seiscore.faults.detection.ridges import Cells, cell_step, ridge_cells
from seiscore.faults.detection.stitching import SMOOTHING, stitch
from seiscore.faults.detection.zones import ZoneEvidence, through_zones, zone_evidence
from seiscore.faults.evidence.likelihood import FaultScan
from seiscore.faults.sheets import Extent, Sheet, fit_sheet, mean_strike
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.processes import process_map
from seiscore.survey.arrays import Mask, as_live, full_box
from seiscore.survey.surfaces import Fault


@dataclass(frozen=True)
class Thresholds:
    """How plain a fault must be. Evidence runs from 0 to 1, and means the same in every survey."""

    floor: float = 0.08
    """The evidence out to which a surface grows, where there is no other nearby."""
    seed: float = 0.55
    """The evidence that it must reach somewhere."""
    sustained: float = 0.48
    """The same once it is smoothed over the surface."""
    total: float = 10.0
    """What its evidence above the floor must sum to, over traces along strike and periods down dip."""

    @classmethod
    def of(cls, *, line: bool, sensitivity: float = 1.0) -> Thresholds:
        if not sensitivity > 0:
            raise SeiscoreError(f"The sensitivity to faults cannot be {sensitivity}. Give a positive number.")
        usual = replace(cls(), total=_TOTAL_ON_A_LINE) if line else cls()
        return cls(
            usual.floor**sensitivity, usual.seed**sensitivity, usual.sustained**sensitivity, usual.total / sensitivity
        )


_TOTAL_ON_A_LINE = 1.5  # periods, as there is no strike to sum over
_PLAIN = 0.75  # the evidence from which a surface follows every bend
_STIFF = Extent(strike=6.0, dip=12.0)  # traces and samples over which it is smoothed at half of that
_ASTRAY = 1.5  # traces
_SMALLEST_PIECE = 0.25  # of the total: smaller pieces are not even offered for stitching


def fault_surfaces(scan: FaultScan, *, live: Mask | None = None, sensitivity: float = 1.0) -> list[Fault]:
    """The faults in the evidence of `scan`, largest first. A `sensitivity` above 1 admits fainter ones.

    Parameters
    ----------
    scan : FaultScan
        From `fault_likelihood`.
    live : bool ndarray, (inline, crossline), optional
        The traces that exist; by default, all.
    sensitivity : float, optional
        Above 1, fainter ones are kept.

    Returns
    -------
    list of Fault
        With no throws yet.
    """
    evidence, period = scan.evidence, scan.mismatch.period
    live = as_live(live, evidence.shape)
    thresholds = Thresholds.of(line=min(live.shape) == 1, sensitivity=sensitivity)
    with progress.span(0, 0.3):
        cells = ridge_cells(evidence, full_box(live.shape), (0, 0), floor=thresholds.floor, step=cell_step(period))
    with progress.span(0.3, 1):
        return surfaces_of(Cells.joined([cells]), zone_evidence(evidence), live, thresholds, period=period)


def surfaces_of(cells: Cells, zones: ZoneEvidence, live: Mask, thresholds: Thresholds, *, period: float) -> list[Fault]:
    """The faults through all the cells of a survey, largest first."""
    step = cell_step(period)
    with progress.span(0, 0.2):
        patches = link_cells(cells, live.shape, seed=thresholds.seed, step=step)
    least = _SMALLEST_PIECE * thresholds.total * period / step
    patches = [patch for patch in patches if (cells.evidence[patch] - thresholds.floor).sum() >= least]
    with progress.span(0.2, 0.5):
        pieces = process_map(partial(_sheet_of, step=step), [cells.only(patch) for patch in patches])
    with progress.span(0.5, 0.8):
        sheets = process_map(_smoothed_where_weak, [sheet for sheet in stitch(pieces) if sheet.present.any()])
    sheets = [s for s in sheets if (s.likelihood[s.present] - thresholds.floor).sum() >= thresholds.total * period]
    with progress.span(0.8, 1):
        sheets = [sheet.within(live) for sheet in through_zones(sheets, zones, period=period)]
    sheets = [sheet for sheet in sheets if sheet.likelihood[sheet.present].max(initial=0) >= thresholds.sustained]
    return [sheet.as_fault() for sheet in sorted(sheets, key=lambda sheet: -sheet.present.sum())]


def _smoothed_where_weak(sheet: Sheet) -> Sheet:
    """Made stiffer where its evidence is weak, as there it wanders. What it had to wander for counts for less."""
    stiff = fit_sheet(sheet.points, sheet.likelihood[sheet.present], sheet.strike, smoothing=_STIFF)
    nodes, offset, likelihood = stiff.node_of(sheet.points), stiff.offset.copy(), stiff.likelihood.copy()
    evidence = sheet.likelihood[sheet.present]
    wander = (sheet.offset[sheet.present] - stiff.offset[nodes]) * np.clip((_PLAIN - evidence) / _PLAIN * 2, 0, 1)
    offset[nodes] = sheet.offset[sheet.present] - wander
    likelihood[nodes] = evidence * np.exp(-np.square(wander / _ASTRAY))
    return replace(stiff, offset=offset, likelihood=likelihood)


def _sheet_of(cells: Cells, step: int) -> Sheet:
    """A cell stands for the `step` samples round its row."""
    points, normals = cells.points, cells.normals
    down = -normals[:, :2] * (normals[:, 2] / (normals[:, :2] ** 2).sum(axis=1))[:, None]
    down = np.column_stack([down, np.ones(len(down))])
    points = np.concatenate([points + rise * down for rise in range(-((step - 1) // 2), step // 2 + 1)])
    evidence = np.tile(cells.evidence, step)
    return fit_sheet(points, evidence, mean_strike(normals), smoothing=SMOOTHING).filled()
