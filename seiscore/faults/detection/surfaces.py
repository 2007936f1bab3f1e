"""From fault likelihood to one surface for each fault."""

from __future__ import annotations

from collections.abc import Sequence

from seiscore.faults.detection.corroboration import corroborated
from seiscore.faults.detection.fitting import Evidence
from seiscore.faults.detection.likelihood import FaultScan, likelihood_of
from seiscore.faults.detection.linking import link_cells
from seiscore.faults.detection.stitching import SMOOTHING, stitch
from seiscore.faults.detection.thinning import ridge_cells
from seiscore.faults.detection.thresholds import Thresholds, likelihood_histogram
from seiscore.faults.detection.wide import with_wide_faults
from seiscore.faults.detection.zones import fault_zones
from seiscore.faults.sheets import cropped, fit_sheet, mean_strike
from seiscore.runtime import progress
from seiscore.survey.arrays import Box, Mask, as_live
from seiscore.survey.surfaces import Fault

HALO = 16
"""Traces that `fault_pieces` needs around a block."""
_SLIVER, _LINE_SLIVER = 120, 8
"""Fewer nodes than any whole fault has: what a block's edge cut off a fault that the next block did not accept."""


def fault_surfaces(scan: FaultScan, *, live: Mask | None = None, sensitivity: float = 1.0) -> list[Fault]:
    """The faults in `scan`, largest first. A `sensitivity` above 1 admits fainter ones."""
    live = as_live(live, scan.likelihood.shape)
    thresholds = Thresholds.of(likelihood_histogram(scan.likelihood), line=len(live) == 1, sensitivity=sensitivity)
    with progress.span(0, 0.9):
        pieces = fault_pieces(scan, live, thresholds)
    with progress.span(0.9, 1):
        return whole_faults(pieces, live)


def fault_pieces(scan: FaultScan, live: Mask, thresholds: Thresholds) -> list[Fault]:
    """The surfaces that stand on their own evidence in one block."""
    step = scan.mismatch.step
    cells = ridge_cells(scan, floor=thresholds.link, step=step)
    with progress.span(0, 0.1):
        patches = link_cells(cells, seed=thresholds.seed, step=step, fewest=thresholds.cells)
    patches.sort(key=lambda patch: -cells.likelihood[patch].sum())
    zones = fault_zones(scan.coarse_slopes, live, period=scan.mismatch.period)
    evidence, pieces = Evidence(scan.mismatch, thresholds), []
    with progress.span(0.1, 1):
        for patch in progress.counted(patches):
            strike = mean_strike(cells.normals[patch])
            support = evidence.follow(cells.points[patch], strike)
            if support is None:
                continue
            sheet = fit_sheet(support.points, likelihood_of(support.contrast), strike, smoothing=SMOOTHING)
            sheet = sheet.filled().within(live)
            if sheet.present.any():
                evidence.explain(sheet)
                pieces.append((sheet, corroborated(sheet, zones, thresholds)))
    sheets = [sound for _, sound in pieces]
    if len(live) == 1:
        with progress.span(1, 1):
            sheets = with_wide_faults(pieces, zones, live, thresholds, least_dip=scan.dip[live].min(initial=90))
    return [sheet.as_fault() for sheet in sheets if sheet.present.any()]


def pieces_within(pieces: Sequence[Fault], box: Box, corner: tuple[int, int]) -> list[Fault]:
    """The parts in `box` of pieces found in a block whose first trace is at `corner`, in the survey's indices."""
    parts = []
    for piece in pieces:
        moved = Fault(piece.top, piece.inline + corner[0], piece.crossline + corner[1], piece.facing, piece.likelihood)
        inside = piece.present
        for grid, side in zip((moved.inline, moved.crossline), box, strict=True):
            inside &= (grid >= side.start - 0.5) & (grid < side.stop - 0.5)
        if inside.any():
            parts.append(cropped(moved, inside))
    return parts


def whole_faults(pieces: Sequence[Fault], live: Mask, *, smallest: int = 0) -> list[Fault]:
    """`pieces` from any blocks, stitched, without those of fewer than `smallest` nodes, largest first."""
    smallest = max(smallest, _LINE_SLIVER if len(live) == 1 else _SLIVER)
    sized = [(int(fault.present.sum()), fault) for fault in stitch(pieces, live)]
    return [fault for size, fault in sorted(sized, key=lambda pair: -pair[0]) if size >= smallest]
