"""One surface for each large fault, through the wide zones in which it is imaged at depth.

There the evidence is faint and parts into strands, with no whole beds between them. So the strands are gathered, the
surface is drawn stiffly along their middle, and it is continued for as long as the evidence, averaged over its own
plane, stands above that on its flanks.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from seiscore.faults.detection.deepening import deepest_path
from seiscore.faults.detection.stitching import SMOOTHING
from seiscore.faults.sheets import Extent, Sheet, across, blurred, fit_sheet
from seiscore.runtime import progress
from seiscore.survey.arrays import Box, Floats, Mask, Shape, Volume

CELL = 2, 2, 6
"""Traces and samples that are averaged into one value of the zones' evidence."""

_TALL = 14.0  # periods: a fault that is shorter has no wide zone
_WIDTH = 12.0  # traces from a fault within which a strand may belong to it
_SHARE = 0.6  # of a strand's nodes that must lie so near
_UNBROKEN = 0.35  # the evidence between a strand and its fault, as a share of the strand's, above which they are one
_SLANT = Extent(strike=0.3, dip=0.15)  # traces a trace, and a sample, by which a strand may diverge
_FLANKS = 12, 18  # traces from the zone's axis to the beds that it must stand out from
_WINDOW = Extent(strike=8.0, dip=2.0)  # traces and periods over which the evidence is averaged
_LEAST, _CONTRAST = 0.012, 2.0  # the zone's mean evidence must exceed the second times that of its flanks by the first
_ADVANCE = Extent(strike=24, dip=8.0)  # traces and periods beyond its edge at which strands and evidence are sought
_CLAIMED = 6  # traces on each side of a large fault whose evidence is its own
_DAMAGE = 0.8  # the share of a lesser surface that must lie within those to be dropped
_ROUNDS = 4  # of gathering strands and continuing
_MET = 5.0  # traces
_STIFF = Extent(strike=10.0, dip=24.0)  # traces and samples over which a zone's axis is smoothed
_COLUMNS, _ROWS = 3, 4  # between the places that are measured


@dataclass(frozen=True, eq=False)
class ZoneEvidence:
    means: Volume
    """Over each `CELL`."""

    @classmethod
    def joined(cls, parts: Sequence[ZoneEvidence], boxes: Sequence[Box], shape: Shape) -> ZoneEvidence:
        means = np.empty([-(-count // size) for count, size in zip(shape, CELL, strict=True)], np.float32)
        for part, (rows, columns) in zip(parts, boxes, strict=True):
            i, j = rows.start // CELL[0], columns.start // CELL[1]
            means[i : i + part.means.shape[0], j : j + part.means.shape[1]] = part.means
        return cls(means)

    def at(self, points: Floats) -> Floats:
        """At `(..., 3)` places; NaN outside the survey."""
        places = (points - (np.array(CELL) - 1) / 2) / CELL
        values = ndimage.map_coordinates(self.means, np.moveaxis(places, -1, 0), order=1, mode="nearest")
        return np.where(((places >= -0.5) & (places <= np.array(self.means.shape) - 0.5)).all(axis=-1), values, np.nan)

    def without(self, sheet: Sheet) -> ZoneEvidence:
        """Made unknown, in place, in the zone of `sheet`, so that no lesser fault is continued through that."""
        for offset in range(-_CLAIMED, _CLAIMED + 1):
            cells = ((sheet.points + np.append(offset * across(sheet.strike), 0) + 0.5) // CELL).astype(int)
            self.means[*cells[((cells >= 0) & (cells < self.means.shape)).all(axis=1)].T] = np.nan
        return self


def zone_evidence(evidence: Volume) -> ZoneEvidence:
    """Of a survey, or of a block that starts on a cell."""
    means: Floats = evidence
    for axis, size in enumerate(CELL):
        lines = np.moveaxis(means, axis, 0)
        total, counts = lines[::size].copy(order="K"), np.ones(-(-len(lines) // size), np.float32)
        for phase in range(1, size):
            part = lines[phase::size]
            total[: len(part)] += part
            counts[: len(part)] += 1
        means = np.moveaxis(total / counts[:, None, None], 0, axis)
    return ZoneEvidence(means)


def through_zones(sheets: list[Sheet], zones: ZoneEvidence, *, period: float) -> list[Sheet]:
    """`sheets`, with each large one made the surface of its whole zone."""
    remaining = dict(enumerate(sorted(sheets, key=lambda sheet: -sheet.present.sum())))
    samples = {number: _sample(sheet) for number, sheet in remaining.items()}
    middles = np.reshape([sample.mean(axis=0) for sample in samples.values()], (-1, 3))
    zones = ZoneEvidence(zones.means.copy())
    line = zones.means.shape[0] == 1
    margin = int(_ADVANCE.strike) * (not line and zones.means.shape[1] > 1), int(_ADVANCE.dip * period)
    for number in progress.counted(list(remaining)):
        sheet = remaining.get(number)
        if sheet is None or not _is_tall(sheet, period):
            continue
        for _ in range(_ROUNDS):
            axis = _axis([sheet], margin)
            near = np.flatnonzero(np.abs(_apart(axis, middles)) < 2 * _WIDTH).tolist()
            strands = [n for n in near if n > number and n in remaining and _belongs(samples[n], axis, zones)]
            if strands:
                sheet = _merged_sheet([sheet, *(remaining.pop(n) for n in strands)])
                axis = _axis([sheet], margin)
            points, evidence = _faint_zone(axis, zones, period)
            if line and not len(points):
                others = [other for n, other in remaining.items() if n != number]
                points, evidence = _path_below(sheet, others, zones, period)
            if not strands and not len(points):
                break
            sheet = _continued(sheet, points, evidence)
        remaining[number], zones = sheet, zones.without(sheet)
        # A surface that dips the other way within its zone would measure this fault's throw again, reversed.
        for n in (n for n in near if n > number and n in remaining):
            antithetic = remaining[n].lean * sheet.lean * (remaining[n].strike @ sheet.strike) < 0
            if antithetic and np.isnan(zones.at(samples[n])).mean() > _DAMAGE:
                del remaining[n]
    return list(remaining.values())


def _is_tall(sheet: Sheet, period: float) -> bool:
    return bool(sheet.present.sum(axis=1).max() >= _TALL * period)


def _sample(sheet: Sheet) -> Floats:
    points = sheet.points
    return points[:: max(len(points) // 300, 1)]


def _axis(sheets: Sequence[Sheet], margin: tuple[int, int]) -> Sheet:
    """A stiff surface through `sheets`, on a grid that reaches beyond them."""
    points = np.concatenate([sheet.points for sheet in sheets])
    evidence = np.concatenate([sheet.likelihood[sheet.present] for sheet in sheets])
    return fit_sheet(points, evidence, sheets[0].strike, smoothing=_STIFF, margin=margin)


def _apart(axis: Sheet, points: Floats) -> Floats:
    """The signed distance of each point from `axis`; NaN beyond its grid."""
    columns, rows = axis.node_of(points)
    inside = (columns >= 0) & (columns < axis.offset.shape[0]) & (rows >= 0) & (rows < axis.offset.shape[1])
    return np.where(inside, points[:, :2] @ across(axis.strike) - axis.offset[columns * inside, rows * inside], np.nan)


def _belongs(points: Floats, axis: Sheet, zones: ZoneEvidence) -> bool:
    """The strand of these `points` runs along the fault, with nothing whole between them."""
    apart = _apart(axis, points)
    near = np.abs(apart) < _WIDTH
    if near.mean() < _SHARE:
        return False
    points, apart = points[near], apart[near]
    place = np.column_stack([points[:, :2] @ axis.strike, points[:, 2]])
    slant = np.linalg.lstsq(place - place.mean(axis=0), apart - apart.mean(), rcond=1e-3)[0]
    between = points - np.outer(apart / 2, [*across(axis.strike), 0])
    unbroken = np.nansum(zones.at(between)) > _UNBROKEN * np.nansum(zones.at(points))
    return bool(unbroken and (np.abs(slant) < _SLANT).all())


def _merged_sheet(sheets: Sequence[Sheet]) -> Sheet:
    """The first of `sheets` where it stands alone, and the middle of them all where they overlap or it is absent."""
    main, axis = sheets[0], _axis(sheets, (0, 0))
    own, crowded = np.zeros((2, *axis.offset.shape))
    nodes = axis.node_of(main.points)
    own[nodes] = main.offset[main.present] - axis.offset[nodes]
    alone = np.zeros(axis.offset.shape)
    alone[nodes] = 1
    for strand in sheets[1:]:
        crowded[axis.node_of(strand.points)] = 1
    share = blurred((alone * (1 - crowded))[None], _STIFF)[0] / blurred(axis.present[None] + 1e-6, _STIFF)[0]
    detail = blurred(np.stack([own, alone]), (1.0, 2.0))
    return replace(axis, offset=axis.offset + share**2 * detail[0] / (detail[1] + 0.05)).filled()


def _faint_zone(axis: Sheet, zones: ZoneEvidence, period: float) -> tuple[Floats, Floats]:
    """The absent nodes where a zone carries the fault on, and their mean evidence."""
    sparse = np.s_[::_COLUMNS, ::_ROWS]
    plan, present = axis.plan[sparse], axis.present[sparse]
    depth = np.broadcast_to(axis.top + _ROWS * np.arange(plan.shape[1]), present.shape)

    def evidence(*offsets: float) -> Floats:
        places = [np.dstack([plan + offset * across(axis.strike), depth]) for offset in offsets]
        values = zones.at(np.array(places))
        known = np.isfinite(values) & ~present
        window = _WINDOW.strike / _COLUMNS, _WINDOW.dip * period / _ROWS
        total, count = blurred(np.stack([np.where(known, values, 0).sum(axis=0), known.sum(axis=0)]), window)
        return total / (count + 0.05)

    middle, flanks = evidence(-3, 0, 3), evidence(*_FLANKS, *(-flank for flank in _FLANKS))
    zone: Mask = (middle > _LEAST + _CONTRAST * flanks) & np.isfinite(zones.at(np.dstack([plan, depth])))
    # The evidence for any fault dies away over a few traces beyond its tip. That fringe is no zone.
    far = ndimage.distance_transform_edt(~present, (_COLUMNS / _WINDOW.strike, _ROWS / _WINDOW.dip / period)) > 1.5
    parts = ndimage.label(zone & ~present)[0]
    touching = np.intersect1d(parts[ndimage.binary_dilation(present)], parts[far])
    kept = np.isin(parts, touching[touching > 0]) * middle
    faint = np.repeat(np.repeat(kept, _COLUMNS, 0), _ROWS, 1)[: len(axis.offset), : axis.offset.shape[1]]
    added = replace(axis, present=(faint > 0) & ~axis.present)
    return added.points, faint[added.present]


def _path_below(sheet: Sheet, others: list[Sheet], zones: ZoneEvidence, period: float) -> tuple[Floats, Floats]:
    """The same on a line. The path ends where it meets one of the `others` that dips the other way."""
    lean = _lean(sheet, period)
    crossing = [other.points for other in others if _is_tall(other, period) and _lean(other, period) * lean < 0]
    taken = KDTree(np.concatenate([np.empty((0, 3)), *crossing]))

    def evidence_at(places: Floats) -> Floats:
        return np.where(taken.query(places)[0] < _MET, np.nan, zones.at(places))

    tip = sheet.points[sheet.points[:, 2].argmax()]
    path = deepest_path(tip, lean, evidence_at, CELL[2] * (zones.means.shape[2] - 1))
    return path, np.nan_to_num(zones.at(path))


def _lean(sheet: Sheet, period: float) -> float:
    """Of its lower part, in traces a sample."""
    lowest = sheet.points[sheet.points[:, 2] > sheet.points[:, 2].max() - _TALL * period]
    return float(np.polyfit(lowest[:, 2], lowest[:, 1], 1)[0])


def _continued(sheet: Sheet, points: Floats, evidence: Floats) -> Sheet:
    if not len(points):
        return sheet
    points, evidence = (
        np.concatenate([sheet.points, points]),
        np.concatenate([sheet.likelihood[sheet.present], evidence]),
    )
    return fit_sheet(points, evidence, sheet.strike, smoothing=SMOOTHING).filled()
