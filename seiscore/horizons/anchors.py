"""Control points carried to the nodes of a coarse grid."""

from __future__ import annotations

from dataclasses import astuple, dataclass

import numpy as np

from seiscore.filters.interpolation import resample
from seiscore.horizons.evidence import CoarseEvidence
from seiscore.horizons.waveforms import correlations, nearest_crest, taper, windows
from seiscore.survey.arrays import Floats, Integers, Points

_PER_NODE_AWAY = 0.2  # likeness that a node must gain for each node's distance from the point
_SLOPE_FAVOUR = 0.15  # likeness that a depth must gain to leave the one that the slopes give


@dataclass(frozen=True)
class Anchors:
    """For each control point, in order: a node beside it, and the depth of the same bed there."""

    rows: Integers
    columns: Integers
    depths: Floats

    def above(self, surface: Floats) -> Floats:
        """How far `surface` lies above each anchor: the residuals of equation 10."""
        return self.depths - surface[self.rows, self.columns]

    def only(self, k: int) -> Anchors:
        return Anchors(self.rows[k : k + 1], self.columns[k : k + 1], self.depths[k : k + 1])

    def joined(self, others: Anchors) -> Anchors:
        return Anchors(*map(np.concatenate, zip(astuple(self), astuple(others), strict=True)))


def anchor(coarse: CoarseEvidence, points: Points) -> Anchors:
    """Of the four nodes around each point, take the one whose waveform shows it to be in the same fault block."""
    places = points[:, None, :2] / coarse.grid.spacing
    nodes = (np.floor(places).astype(int) + np.array([(0, 0), (0, 1), (1, 0), (1, 1)])).clip(
        0, np.subtract(coarse.live.shape, 1)
    )
    rows, columns, away = nodes[..., 0], nodes[..., 1], nodes - places
    clicked = np.repeat(points[:, 2:], 4, axis=1)
    slopes = [resample(steps[rows, columns], clicked[..., None], sinc=False)[..., 0] for steps in coarse.steps]
    depths = clicked + slopes[0] * away[..., 0] + slopes[1] * away[..., 1]
    reach, lags = round(1.5 * coarse.period), round(0.5 * coarse.period)
    wide = windows(coarse.seismic[rows, columns], depths, reach + lags)
    own = np.repeat(windows(coarse.traces_at(points), points[:, 2], reach), 4, axis=0)
    matches = correlations(wide, own, taper(0.7 * coarse.period, reach))
    # Slopes are steadier than one pair of traces, except where they are plainly wrong, as on a steep flank.
    moved = matches.max(axis=-1) - _SLOPE_FAVOUR > matches[..., lags]
    depths += moved * nearest_crest(matches, matches.argmax(axis=-1) - lags)[0]
    score = np.maximum(matches[..., lags], matches.max(axis=-1) - _SLOPE_FAVOUR)
    score -= _PER_NODE_AWAY * np.hypot(away[..., 0], away[..., 1]) + ~coarse.live[rows, columns]
    best = np.arange(len(points)), score.argmax(axis=1)
    return Anchors(rows[best], columns[best], depths[best])
