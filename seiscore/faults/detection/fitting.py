"""Patches fitted to the mismatch itself, grown to their tips, and judged.

A window of the scan that merely grazes a fault also stands out from its flanks. So faults are taken strongest first,
and each takes away the evidence around it: a later one must stand on what is left, and is bridged where none is.
"""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seiscore.faults.detection.mismatch import Mismatch
from seiscore.faults.detection.scanning import FLANK
from seiscore.faults.detection.thresholds import Thresholds
from seiscore.faults.sheets import Sheet, across, blurred, fit_sheet
from seiscore.runtime import progress
from seiscore.runtime.parallel import kernel
from seiscore.survey.arrays import Floats, Mask, Points

_ALONG = 3.0
"""Traces along strike over which evidence and position are averaged."""
_DOWN = 0.8
"""Periods down dip over which they are."""
_LINE_WINDOW, _LINE_SMOOTHING = 1.0, 2.0
"""The same on a 2D line, which has no strike to average along."""
_MOST_ROUNDS = 8
_EXPLAINED = 2.5
"""Traces to either side of a fault within which it accounts for the mismatch."""
_LEAST_KNOWN, _MOSTLY_KNOWN = 0.25, 0.7
"""Shares of a window: with less than the first it says nothing, and with more than the second it counts in full."""
_TIP = 0.3
"""Contrast below this share of the largest nearby is only the blur of a strong fault's tip."""
_ON_A_LINE = 0.6
"""The spread, in traces, of a surface that keeps to one inline or crossline."""
_LEAST_HEIGHT = 2.0
"""Periods. A break in a single reflector is a pinch-out or a channel's edge."""


@dataclass(frozen=True, eq=False)
class Support:
    """The places where the evidence bears a fault out."""

    points: Points
    contrast: Floats
    height: float
    """The periods of a typical column over which the evidence is spread."""


class Evidence:
    """The mismatch that no accepted fault yet accounts for. Sheets inside it count depth in the mismatch's rows."""

    def __init__(self, mismatch: Mismatch, thresholds: Thresholds, *, line_window: float = _LINE_WINDOW) -> None:
        self._mismatch, self._thresholds = mismatch, thresholds
        self._explained = np.zeros(mismatch.across_inlines.shape, bool)
        self._scale = np.array([1, 1, mismatch.step])
        line = len(self._explained) == 1
        self._margin = 0 if line else round(2.5 * _ALONG), round(mismatch.rows(2.5 * _DOWN))
        self._window = mismatch.rows(line_window if line else _DOWN)
        self._smoothing = _ALONG, mismatch.rows(_LINE_SMOOTHING if line else _DOWN)

    def reading(self, mismatch: Mismatch) -> Evidence:
        """Another `mismatch` on the same grid. What is explained in one is explained in both."""
        other = copy(self)
        other._mismatch = mismatch
        return other

    def follow(self, points: Points, strike: Floats) -> Support | None:
        """The support of the fault through a patch of `points`; None unless it stands on unexplained evidence."""
        fresh = ~self._explained[tuple(np.rint(points / self._scale).astype(np.intp).T)]
        if fresh.mean() < 0.5:
            return None
        points, contrast, before = points[fresh], np.zeros(fresh.sum()), 0
        for _ in range(_MOST_ROUNDS):
            progress.checkpoint()
            sheet = fit_sheet(points / self._scale, contrast, strike, smoothing=self._smoothing, margin=self._margin)
            support = self._support(sheet)
            points, contrast = support.points, support.contrast
            total = (contrast - self._thresholds.grow).sum() / self._mismatch.rows(1)
            # The first round sees only the core of a fault.
            if total <= self._thresholds.evidence * (1 if before else 0.5):
                return None
            if len(points) < 1.05 * before:
                break
            before = len(points)
        doubtful = support.height < _LEAST_HEIGHT or self._is_stripe(support) or self._is_edge(support, strike)
        return None if doubtful else support

    def explain(self, sheet: Sheet) -> None:
        """Take away the evidence around an accepted `sheet`, whose rows are samples."""
        rows, between = np.divmod(sheet.top + np.arange(sheet.offset.shape[1]), self._mismatch.step)
        chosen = sheet.present & (between == 0)
        points = np.column_stack([sheet.plan[chosen], rows[np.nonzero(chosen)[1]]])
        _mark(self._explained, points, across(sheet.strike), _EXPLAINED)

    def _is_stripe(self, support: Support) -> bool:
        """Whether it is faint and keeps to one inline or crossline, as stripes of acquisition and merging do."""
        on_a_line = len(self._explained) > 1 and support.points[:, :2].std(axis=0).min() < _ON_A_LINE
        return bool(on_a_line and support.contrast.mean() < 2 * self._thresholds.grow)

    def _is_edge(self, support: Support, strike: Floats) -> bool:
        """Whether most of it has no data on one flank, as where a survey fades out."""
        values = self._mismatch.facing(strike)
        for side in (-FLANK, FLANK):
            flank = np.rint(support.points / self._scale + [*(side * across(strike)), 0]).astype(np.intp)
            if np.isnan(values[tuple(flank.clip(0, np.array(values.shape) - 1).T)]).mean() > 0.5:
                return True
        return False

    def _support(self, sheet: Sheet) -> Support:
        """The nodes that stand out and are joined to those already present, each moved on to the ridge."""
        mismatch, plan = self._mismatch, sheet.plan
        turn = np.gradient(sheet.offset, axis=0) if len(plan) > 1 else np.zeros(sheet.offset.shape)
        profiles = np.zeros((6, *turn.shape), np.float32)
        both = mismatch.across_inlines, mismatch.across_crosslines
        _profiles(both, self._explained, plan, turn, sheet.strike, sheet.top, FLANK, profiles)
        seen = profiles[5] > 0
        sharp = blurred(profiles, (_ALONG, 0))
        left, before, on, after, right, known = blurred(sharp, (0, self._window))
        share = np.sqrt(np.maximum(known, _LEAST_KNOWN) * np.maximum(known, _MOSTLY_KNOWN))
        contrast = (on - np.maximum(left, right)) / share
        nearby = ndimage.maximum_filter(contrast, [2 * margin + 1 for margin in self._margin])
        standing = contrast > np.maximum(self._thresholds.grow, _TIP * nearby)
        parts, count = ndimage.label(standing & (known > _LEAST_KNOWN))
        held = np.bincount(parts[sheet.present & seen], minlength=count + 1) > 0
        held[0] = False
        rows = sheet.top + np.arange(sheet.offset.shape[1])
        kept = held[parts] & (rows >= 0) & (rows < mismatch.across_inlines.shape[-1])
        curvature = np.maximum(2 * on - before - after, 0.1 * known + 1e-6)
        shift = ((after - before) / (2 * curvature))[kept].clip(-1, 1)
        places = plan[kept] + shift[:, None] * across(sheet.strike)
        votes = np.maximum(sharp[2] - np.maximum(sharp[0], sharp[4]), 0) * kept
        height = (votes.sum(axis=1) ** 2).sum() / ((votes**2).sum() + 1e-9) / mismatch.rows(1)
        return Support(np.column_stack([places, mismatch.step * rows[np.nonzero(kept)[1]]]), contrast[kept], height)


@kernel
def _profiles(
    mismatch: tuple[Floats, Floats],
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
            a, b, values = round(i), round(j), mismatch[crossing]
            if not (0 <= a < inlines and 0 <= b < crosslines) or explained[a, b, t]:
                continue
            if np.isnan(values[a, b, t]):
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
                        value = values[x, y, t]
                        profiles[k, column, row] += 0.0 if np.isnan(value) else share * value


@kernel
def _mark(explained: Mask, points: Points, normal: Floats, reach: float) -> None:
    """Set the samples within `reach` traces of each point, along `normal`."""
    for n in range(len(points)):
        for half_steps in range(-int(2 * reach), int(2 * reach) + 1):
            i, j = round(points[n, 0] + half_steps / 2 * normal[0]), round(points[n, 1] + half_steps / 2 * normal[1])
            if 0 <= i < explained.shape[0] and 0 <= j < explained.shape[1]:
                explained[i, j, int(points[n, 2])] = True
