"""A classifier from the faults that an interpreter has picked on a few sections."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, optimize
from scipy.special import expit

from seiscore.faults.evidence.classifier import SCALES, Classifier, Measures
from seiscore.runtime import progress
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import Box, Floats, Mask, Points, Shape

_ON, _BESIDE = 1.0, 3.0
"""Traces from a pick: within the first is the fault, and beyond the second is none. Between them a pick may be off."""
_ASPECT = 0.5  # traces that a working sample counts for in those distances
_RIDGE_PENALTY = 1e-3  # on the weights of features of unit variance
_FEWEST_PERIODS = 8


@dataclass(frozen=True, eq=False)
class Example:
    """A section, or a part of one. Its masks are `(trace, sample)`."""

    box: Box
    picked: Mask
    """One sample wide."""
    unjudged: Mask | None = None
    """Other faults, which teach nothing. Without them the section is wholly picked."""


@dataclass(frozen=True)
class Trained:
    classifier: Classifier
    found: float
    """The share of the picked length at which its evidence has a ridge above one half."""
    confirmed: float
    """The share of those ridges that lies on a pick."""


def section_box(axis: int, index: int, shape: Shape, along: slice | None = None) -> Box:
    """An inline (axis 0) or a crossline (1), or the traces `along` it."""
    line, along = slice(index, index + 1), along or slice(0, shape[1 - axis])
    return (along, line) if axis else (line, along)


def picked_sections(sticks: Sequence[Points], shape: Shape) -> tuple[list[Example], int]:
    """Each inline and crossline that holds a stick; and the count of the sticks that lie on neither, or are flat."""

    def lines_of(stick: Points) -> list[tuple[int, int]]:
        if min(shape[:2]) == 1:  # a stick from a file may lie a little off its 2D line
            stick = stick * (*np.greater(shape[:2], 1), 1)
        level = [axis for axis in (0, 1) if shape[1 - axis] > 1 and np.ptp(stick[:, axis]) < 0.5]
        found = [(axis, round(float(stick[:, axis].mean()))) for axis in level if np.ptp(stick[:, 2]) >= 1]
        return [(axis, index) for axis, index in found if 0 <= index < shape[axis]]

    lines = [lines_of(stick) for stick in sticks]
    certain = {found[0] for found in lines if len(found) == 1}
    masks: dict[tuple[int, int], Mask] = {}
    for stick, found in zip(sticks, lines, strict=True):
        # An upright stick lies on both, and belongs to the one that others were picked on.
        for axis, index in [line for line in found if line in certain] or found[:1]:
            _draw(masks.setdefault((axis, index), np.zeros((shape[1 - axis], shape[2]), bool)), stick[:, [1 - axis, 2]])
    examples = [Example(section_box(*line, shape), mask) for line, mask in sorted(masks.items()) if mask.any()]
    return examples, lines.count([])


def _draw(mask: Mask, nodes: Floats) -> None:
    nodes = nodes[np.argsort(nodes[:, 1], kind="stable")]
    samples = np.arange(max(np.ceil(nodes[0, 1]), 0), min(np.floor(nodes[-1, 1]) + 1, mask.shape[1])).astype(int)
    traces = np.rint(np.interp(samples, nodes[:, 1], nodes[:, 0])).astype(int)
    inside = (traces >= 0) & (traces < len(mask))
    mask[traces[inside], samples[inside]] = True


def train(measures: Measures, examples: Sequence[Example]) -> Trained:
    """Fit the weights with both classes weighing alike, then set the bias where the ridges best match the picks."""
    sections = [_section(measures, example) for example in progress.counted(examples)]
    length = sum(int((np.isfinite(features[..., 0]) & (distance == 0)).sum()) for features, distance in sections)
    if length < _FEWEST_PERIODS * measures.period:
        raise SeiscoreError(
            f"The picks cover {length / measures.period:.1f} periods of fault, and training needs {_FEWEST_PERIODS}. "
            "Pick every fault on an inline or a crossline from its top to its base, or accept more faults."
        )
    on, off = (
        np.concatenate([features[np.isfinite(features[..., 0]) & chosen(distance)] for features, distance in sections])
        for chosen in (lambda distance: distance <= _ON, lambda distance: distance > _BESIDE)
    )
    if len(off) < len(on):
        raise SeiscoreError("The picks cover most of their sections. Train on one that has unfaulted beds too.")
    weights = _logistic_weights(on.astype(float), off.astype(float))
    ridges = [_ridges(features @ weights, distance) for features, distance in sections]
    scores, hits, at_picks = (np.concatenate(part) for part in zip(*ridges, strict=True))
    if not hits.any():
        raise SeiscoreError("The seismic shows nothing along the picks. Check that they belong to this survey.")
    order = np.argsort(-scores, kind="stable")
    confirmed = np.cumsum(hits[order]) / np.arange(1, len(order) + 1)
    found = 1 - np.searchsorted(np.sort(at_picks), scores[order]) / length
    best = int(np.argmax(found * confirmed / (found + confirmed + 1e-9)))
    network, scan = (tuple(part.tolist()) for part in np.split(weights, [len(SCALES)]))
    return Trained(Classifier(network, scan, -float(scores[order[best]])), float(found[best]), float(confirmed[best]))


def _section(measures: Measures, example: Example) -> tuple[Floats, Floats]:
    """The features, and the distance to the nearest pick, which is NaN beside an unjudged fault."""
    distance = _distance(example.picked)
    if example.unjudged is not None:
        distance[(_distance(example.unjudged) <= _BESIDE) & (distance > _ON)] = np.nan
    return measures.features(example.box).reshape(*distance.shape, -1), distance


def _distance(mask: Mask) -> Floats:
    return ndimage.distance_transform_edt(~mask, (1, _ASPECT)) if mask.any() else np.full(mask.shape, np.inf)


def _ridges(score: Floats, distance: Floats) -> tuple[Floats, Mask, Floats]:
    """The score at each of its maxima across the traces; whether that lies on a pick; and the best beside each pick."""
    peaks = np.zeros(score.shape, bool)
    peaks[1:-1] = (score[1:-1] > score[:-2]) & (score[1:-1] >= score[2:]) & ~np.isnan(distance[1:-1])
    beside = ndimage.maximum_filter1d(np.where(peaks, score, -np.inf), 2 * int(_BESIDE) + 1, axis=0)
    return score[peaks], distance[peaks] <= _BESIDE, beside[(distance == 0) & np.isfinite(score)]


def _logistic_weights(on: Floats, off: Floats) -> Floats:
    rows = np.concatenate([on, off])
    spread = np.maximum(rows.std(axis=0), 1e-3)
    rows = np.column_stack([(rows - rows.mean(axis=0)) / spread, np.ones(len(rows))])
    label = np.arange(len(rows)) < len(on)
    share, penalty = np.where(label, 0.5 / len(on), 0.5 / len(off)), np.append(np.full(len(spread), _RIDGE_PENALTY), 0)

    def loss(weights: Floats) -> tuple[float, Floats]:
        score = rows @ weights
        value = share @ (np.logaddexp(0, score) - label * score) + penalty @ weights**2 / 2
        return float(value), rows.T @ (share * (expit(score) - label)) + penalty * weights

    def curvature(weights: Floats) -> Floats:
        chance = expit(rows @ weights)
        return (rows.T * (share * chance * (1 - chance))) @ rows + np.diag(penalty)

    fitted = optimize.minimize(loss, np.zeros(len(penalty)), jac=True, hess=curvature, method="trust-exact")
    return fitted.x[:-1] / spread
