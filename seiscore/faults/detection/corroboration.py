"""Surfaces cut back to where the beds bear them out.

Noise, dim zones and stripes also spoil the match between neighbouring traces, but they leave the beds in line.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage

from seiscore.faults.detection.likelihood import contrast_of
from seiscore.faults.detection.scanning import FLANK
from seiscore.faults.detection.thresholds import Thresholds
from seiscore.faults.detection.zones import COARSE, Zones
from seiscore.faults.sheets import Sheet, across, blurred
from seiscore.survey.arrays import Floats

_WEIGHT = 0.35
"""What the zones' contrast counts for beside the mismatch's."""
_LEANS, _BARS = (0.05, 0.15), (1.8, 1.2)
"""Traces a sample, and multiples of the contrast to which surfaces grow. The bar is higher for an upright surface, as
the flaws of acquisition run down the traces."""
_REVERSE = 0.75
"""How far a drop of the footwall is believed. Noise bends beds either way, and most faults are normal."""
_ALONG = 3.0
"""Traces along strike over which the zones are averaged. Down dip it is a period."""
_SUREST = 0.99


def corroborated(sheet: Sheet, zones: Zones, thresholds: Thresholds) -> Sheet:
    """`sheet`, present only in the parts that have evidence enough in the mismatch and the zones together."""
    period, step = zones.forwards.rows(1) * zones.forwards.step, zones.forwards.step
    fields = _across_sheet(sheet, zones)
    known, *sums = blurred(fields, (_ALONG, period / step)).repeat(step, axis=2)[..., : sheet.offset.shape[1]]
    normal, reverse, order = (total / (known + 1e-6) for total in sums)
    zone = normal + _REVERSE * (reverse - normal) * (fields[2].sum() > fields[1].sum())
    score = (contrast_of(np.minimum(sheet.likelihood, _SUREST)) + _WEIGHT * zone) * order**2
    excess = score - thresholds.grow * np.interp(abs(sheet.lean), _LEANS, _BARS)
    parts, count = ndimage.label(sheet.present & (excess > 0))
    kept = np.bincount(parts.ravel(), excess.ravel(), count + 1) > thresholds.corroboration * period
    kept[0] = False
    return replace(sheet, present=sheet.present & replace(sheet, present=kept[parts]).filled().present)


def _across_sheet(sheet: Sheet, zones: Zones) -> Floats:
    """Grids with the mismatch's spacing of rows, zero off the sheet.

    They hold 1, the zones' contrast for a normal fault and for a reverse one, and the better wall's order.
    """
    step = zones.forwards.step
    present = sheet.present[:, ::step]
    hanging = across(sheet.strike) * (1 if sheet.lean >= 0 else -1)
    places = sheet.plan[:, ::step][present] / COARSE + FLANK * np.array([-1, 0, 1])[:, None, None] * hanging
    rows = (sheet.top / step + np.nonzero(present)[1]) / COARSE
    at = np.stack([places[..., 0], places[..., 1], np.broadcast_to(rows, places.shape[:2])])
    fields = np.zeros((4, *present.shape), np.float32)
    fields[0] = present
    for field, towards in zip(fields[1:3], (hanging, -hanging), strict=True):
        evidence = zones.dropping(towards).facing(sheet.strike)
        one, on, other = np.nan_to_num(ndimage.map_coordinates(evidence, at, order=1, mode="nearest"))
        field[present] = on - (one + other) / 2
    fields[3][present] = ndimage.map_coordinates(zones.order, at[:, ::2], order=0, mode="nearest").max(axis=0)
    return fields
