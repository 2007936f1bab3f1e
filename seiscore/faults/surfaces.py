"""From fault likelihood to one surface for each fault."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seiscore.faults.fitting import Evidence
from seiscore.faults.likelihood import FaultScan, contrast_of, likelihood_of
from seiscore.faults.linking import link_cells
from seiscore.faults.sheets import cropped, fit_sheet, mean_strike
from seiscore.faults.stitching import SMOOTHING, closed, stitch
from seiscore.faults.thinning import ridge_cells
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Integers, Mask, Volume, as_live
from seiscore.survey.surfaces import Fault

HALO = 16
"""Traces that `fault_pieces` needs around a block."""
_BINS = 254
_LEAST_BACKGROUND = 0.1
_CLOSING = 8
_SEED, _LINK, _GROW = 3.0, 2.0, 1.5
_EVIDENCE, _CELLS = 300, 40
_LINE_EVIDENCE, _LINE_CELLS = 25, 5


@dataclass(frozen=True)
class Thresholds:
    """Contrasts that a fault must reach."""

    seed: float
    """Somewhere, in the scan."""
    link: float
    """At the cells of its first patch."""
    grow: float
    """Out to its tips."""
    evidence: float
    """Summed over its nodes, above `grow`."""
    cells: int

    @classmethod
    def of(cls, histogram: Integers, *, line: bool, sensitivity: float = 1.0) -> Thresholds:
        """Multiples of the median contrast in a survey's `likelihood_histogram`, as most samples are on no fault."""
        if not sensitivity > 0:
            raise SeiscoreError(f"The sensitivity to faults cannot be {sensitivity}. Give a positive number.")
        shares = np.cumsum(histogram[1:]) / max(histogram[1:].sum(), 1)
        median = np.interp(0.5, shares, (np.arange(1, _BINS + 1) + 0.5) / _BINS) if shares[-1] else 0.0
        unit = max(float(contrast_of(median)), _LEAST_BACKGROUND) / sensitivity
        evidence, cells = (_LINE_EVIDENCE, _LINE_CELLS) if line else (_EVIDENCE, _CELLS)
        return cls(_SEED * unit, _LINK * unit, _GROW * unit, evidence * unit, cells)


def likelihood_histogram(likelihood: Volume) -> Integers:
    """Counts that add up over blocks. The first is of the samples with no likelihood: dead, muted or flawless."""
    return np.bincount(np.rint(likelihood[..., ::4] * _BINS).astype(np.intp).ravel(), minlength=_BINS + 1)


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
    cells = ridge_cells(scan, floor=float(likelihood_of(thresholds.link)), step=step)
    with progress.span(0, 0.1):
        patches = link_cells(cells, seed=float(likelihood_of(thresholds.seed)), step=step, fewest=thresholds.cells)
    patches.sort(key=lambda patch: -cells.likelihood[patch].sum())
    evidence, pieces = Evidence(scan.mismatch), []
    with progress.span(0.1, 1):
        for patch in progress.counted(patches):
            points = cells.points[patch] / (1, 1, step)
            points = points[evidence.unexplained(points)]
            if len(points) < max(thresholds.cells, len(patch) / 2):
                continue
            strike = mean_strike(cells.normals[patch])
            support = evidence.follow(points, strike, floor=thresholds.grow, enough=thresholds.evidence)
            if support is None:
                continue
            evidence.explain(closed(fit_sheet(support.points, support.contrast, strike, smoothing=(3, 3)), 4))
            points, likelihood = support.points * (1, 1, step), likelihood_of(support.contrast)
            sheet = closed(fit_sheet(points, likelihood, strike, smoothing=SMOOTHING), _CLOSING).within(live)
            if sheet.present.any():
                pieces.append(sheet.as_fault())
    return pieces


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
    sized = [(int(fault.present.sum()), fault) for fault in stitch(pieces, live)]
    return [fault for size, fault in sorted(sized, key=lambda pair: -pair[0]) if size >= smallest]
