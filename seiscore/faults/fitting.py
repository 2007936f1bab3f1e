"""Patches fitted to the mismatch itself, grown to their tips, and judged.

A window of the scan that merely grazes a fault also stands out from its flanks. So faults are taken strongest first,
and each takes away the evidence around it: a later one must stand on what is left, and is bridged where none is.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seiscore.faults.mismatch import Mismatch
from seiscore.faults.scanning import FLANK
from seiscore.faults.sheets import Sheet, across, blurred, fit_sheet
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Mask, Points

_WINDOW = (3.0, 3.5)
"""Columns and rows over which evidence is averaged."""
_SMOOTHING = (3.0, 3.0)
_MARGIN = 8
_MOST_ROUNDS = 8
_EXPLAINED = 2.5
"""Traces to either side of a fault within which it accounts for the mismatch."""
_KNOWN = 0.25
_TIP = 0.3
_NEW = 0.4


@dataclass(frozen=True, eq=False)
class Support:
    """The places where the evidence bears a fault out, with depths in rows."""

    points: Points
    contrast: Floats
    sheet: Sheet


class Evidence:
    """The mismatch that no accepted fault yet accounts for."""

    def __init__(self, mismatch: Mismatch) -> None:
        self._left = np.stack([mismatch.across_inlines, mismatch.across_crosslines])
        self._explained = np.zeros(self._left.shape[1:], bool)
        self._margin = _MARGIN * (len(self._explained) > 1), _MARGIN

    def unexplained(self, points: Points) -> Mask:
        i, j, row = np.rint(points).astype(np.intp).T
        return ~self._explained[i, j, row]

    def follow(self, points: Points, strike: Floats, *, floor: float, enough: float) -> Support | None:
        """The support of the fault through `points`, where its contrast exceeds `floor`."""
        contrast, found = np.zeros(len(points)), None
        for _ in range(_MOST_ROUNDS):
            sheet = fit_sheet(points, contrast, strike, smoothing=_SMOOTHING, margin=self._margin)
            before = 0 if found is None else len(points)
            found = self._support(sheet, floor)
            if (found.contrast - floor).sum() <= enough * (1 if before else 0.5):
                return None
            points, contrast = found.points, found.contrast
            if len(points) < 1.05 * before:
                break
        return found

    def explain(self, sheet: Sheet) -> None:
        plan, rows = sheet.plan[sheet.present], sheet.top + np.nonzero(sheet.present)[1]
        _mark(self._explained, np.column_stack([plan, rows]), across(sheet.strike), _EXPLAINED)

    def _support(self, sheet: Sheet, floor: float) -> Support:
        columns = len(sheet.offset)
        turn = np.gradient(sheet.offset, axis=0) if columns > 1 else np.zeros(sheet.offset.shape)
        profiles = np.zeros((6, *sheet.offset.shape), np.float32)
        _profiles(self._left, self._explained, sheet.plan, turn, sheet.strike, sheet.top, FLANK, profiles)
        known = profiles[5] > 0
        left, before, on, after, right, weight = blurred(profiles, _WINDOW)
        curvature = np.maximum(2 * on - before - after, 0.1 * weight + 1e-6)
        shift = ((after - before) / (2 * curvature)).clip(-1, 1)
        contrast = (on - np.maximum(left, right)) / np.sqrt(weight.clip(_KNOWN) * weight.clip(0.7))
        nearby = ndimage.maximum_filter(contrast, 2 * _MARGIN + 1)
        standing = (contrast > np.maximum(floor, _TIP * nearby)) & (weight > _KNOWN)
        parts, count = ndimage.label(standing)
        held = np.bincount(parts[sheet.present & known], minlength=count + 1) > 0
        held[0] = False
        rows = sheet.top + np.arange(sheet.offset.shape[1])
        kept = held[parts] & (rows >= 0) & (rows < self._explained.shape[2])
        plan = sheet.plan[kept] + shift[kept, None] * across(sheet.strike)
        return Support(np.column_stack([plan, rows[np.nonzero(kept)[1]]]), contrast[kept], sheet)


@kernel
def _profiles(
    mismatch: Floats,
    explained: Mask,
    plan: Floats,
    turn: Floats,
    strike: Floats,
    top: int,
    flank: int,
    profiles: Floats,
) -> None:
    """At each node, the mismatch on the flanks, a trace to either side, and on the sheet; and 1 where that is known."""
    inlines, crosslines, rows = explained.shape
    for column in range(plan.shape[0]):
        for row in range(max(0, -top), min(plan.shape[1], rows - top)):
            i, j, t = plan[column, row, 0], plan[column, row, 1], top + row
            normal_i, normal_j = -strike[1] - turn[column, row] * strike[0], strike[0] - turn[column, row] * strike[1]
            crossing = 1 if abs(normal_j) >= abs(normal_i) else 0
            a, b = round(i), round(j)
            if not (0 <= a < inlines and 0 <= b < crosslines) or explained[a, b, t]:
                continue
            if np.isnan(mismatch[crossing, a, b, t]):
                continue
            profiles[5, column, row] = 1
            major = normal_j if crossing else normal_i
            centre = j - normal_i / major * (a - i) if crossing else i - normal_j / major * (b - j)
            for k, distance in enumerate((-flank, -1, 0, 1, flank)):
                at = centre + (distance if major > 0 else -distance)
                low = int(np.floor(at))
                for trace, share in ((low, low + 1 - at), (low + 1, at - low)):
                    x, y = (a, trace) if crossing else (trace, b)
                    if 0 <= x < inlines and 0 <= y < crosslines and not explained[x, y, t]:
                        value = mismatch[crossing, x, y, t]
                        profiles[k, column, row] += 0.0 if np.isnan(value) else share * value


@kernel
def _mark(explained: Mask, points: Points, normal: Floats, reach: float) -> None:
    for n in range(len(points)):
        for half_steps in range(-int(2 * reach), int(2 * reach) + 1):
            i, j = round(points[n, 0] + half_steps / 2 * normal[0]), round(points[n, 1] + half_steps / 2 * normal[1])
            if 0 <= i < explained.shape[0] and 0 <= j < explained.shape[1]:
                explained[i, j, int(points[n, 2])] = True
