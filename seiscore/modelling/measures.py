"""How close an interpretation of a modelled survey comes to its known answers. Distances are in samples.

The top and bottom few samples are not judged: the wavelet is cut off there. A figure is NaN where there is nothing
to judge.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, spatial, stats

from seiscore.modelling.known import ModelledSurvey
from seiscore.survey.arrays import Integers, Mask, Surface, Volume

_UNJUDGED = 5
_CELLS_PER_AGE = 4
_FAULT_REACH = 2.0
_VISIBLE_THROW = 2.0
_BOUNDARY_REACH = 2.0
_VISIBLE_HIATUS = 2.0


@dataclass(frozen=True)
class AgeScore:
    mean_error: float
    within_one: float
    """The share of samples that are within one sample."""
    worst_hundredth: float
    """The 99th percentile of the error."""


@dataclass(frozen=True)
class ConfidenceScore:
    ranking: float
    """The chance that a sample whose RGT is over a sample out has a lower confidence than one that is right."""
    error_when_doubtful: float
    """The mean error of the least confident tenth."""
    error_when_sure: float
    """And of the most confident half."""


@dataclass(frozen=True)
class FaultScore:
    precision: float
    recall: float
    surfaces: int
    throw_error: float


@dataclass(frozen=True)
class BoundaryScore:
    precision: float
    recall_at_hiatus: float
    recall_at_conformity: float


def judged(survey: ModelledSurvey) -> Mask:
    """The samples that count."""
    depth = np.arange(survey.age.shape[2])
    return survey.live[..., None] & (depth >= _UNJUDGED) & (depth < depth.size - _UNJUDGED)


def age_errors(rgt: Volume, survey: ModelledSurvey) -> Volume:
    """How far each sample's true age is from that of its isosurface of `rgt`; NaN where it is not judged.

    An isosurface's age is the median true age along it. RGT may so have any scale, or be any rising function of age.
    A sample with no RGT is given the survey's median age, so that leaving it out is no way to score better.
    """
    counted = judged(survey)
    errors = np.full(rgt.shape, np.nan, np.float32)
    errors[counted] = np.abs(survey.age[counted] - np.median(survey.age[counted]))
    counted &= np.isfinite(rgt)
    given, true = rgt[counted], survey.age[counted]
    if given.size:
        # Cells of equal population, not width, do not depend on the scale either.
        cells = np.array_split(np.argsort(given, kind="stable"), min(_CELLS_PER_AGE * rgt.shape[2], given.size))
        matched = np.array([(np.median(given[cell]), np.median(true[cell])) for cell in cells])
        inside = (given >= matched[0, 0]) & (given <= matched[-1, 0])
        errors[counted] = np.where(inside, np.abs(np.interp(given, *matched.T) - true), np.nan)
    return errors


def score_ages(errors: Volume) -> AgeScore:
    """A summary of `age_errors`."""
    known = errors[np.isfinite(errors)]
    return AgeScore(_mean(known), _mean(known <= 1), float(np.percentile(known, 99)) if known.size else np.nan)


def score_confidence(confidence: Volume, errors: Volume) -> ConfidenceScore:
    """How well `confidence` foretells `age_errors`. A ranking of 0.5 is chance."""
    known = np.isfinite(errors) & np.isfinite(confidence)
    sure, error = confidence[known], errors[known]
    wrong = error > 1
    ranking = np.nan
    if wrong.any() and not wrong.all():
        ranks = stats.rankdata(sure)
        ranking = 0.5 + float(ranks[~wrong].mean() - ranks[wrong].mean()) / sure.size
    doubtful, middling = np.percentile(sure, [10, 50]) if sure.size else (0, 0)
    return ConfidenceScore(ranking, _mean(error[sure <= doubtful]), _mean(error[sure >= middling]))


def score_faults(labels: Integers, throw: Volume, survey: ModelledSurvey) -> FaultScore:
    """Fault samples match within two samples. Recall asks only for those that have slipped two samples or more."""
    counted = judged(survey)
    found, true = np.argwhere((labels > 0) & counted), np.argwhere(survey.fault_labels > 0)
    right, nearest = _matches(found, true)
    recalled, _ = _matches(np.argwhere((np.abs(survey.throw) >= _VISIBLE_THROW) & counted), np.argwhere(labels > 0))
    miss = np.abs(throw[*found[right].T] - survey.throw[*true[nearest[right]].T])
    return FaultScore(_mean(right), _mean(recalled), np.unique(labels[*found.T]).size, _mean(miss))


def score_boundaries(surfaces: Sequence[Surface], survey: ModelledSurvey) -> BoundaryScore:
    """Surfaces match within two samples. A hiatus of under two samples counts as conformable."""
    found = np.reshape(surfaces, (len(surfaces), *survey.live.shape))
    near = np.abs(found[:, None] - survey.boundaries[None]) <= _BOUNDARY_REACH
    comparable = np.isfinite(found) & np.isfinite(survey.boundaries).all(axis=0)
    recalled = near.any(axis=0)
    return BoundaryScore(
        _mean(near.any(axis=1)[comparable]),
        _mean(recalled[survey.hiatus >= _VISIBLE_HIATUS]),
        _mean(recalled[survey.hiatus < _VISIBLE_HIATUS]),
    )


def gap_correlation(wheeler: Volume, survey: ModelledSurvey) -> float:
    """The correlation, over traces, of the ages missing within a Wheeler trace with the true hiatus."""
    counted = survey.live & np.isfinite(survey.hiatus).all(axis=0)
    present = np.isfinite(wheeler[counted])
    enclosed = ndimage.binary_fill_holes(present, [[0, 0, 0], [1, 1, 1], [0, 0, 0]])
    gap, hiatus = (enclosed & ~present).sum(axis=1), survey.hiatus.sum(axis=0)[counted]
    if not hiatus.any():
        return np.nan
    return float(np.corrcoef(gap, hiatus)[0, 1]) if gap.std() else 0.0


def _matches(places: Integers, targets: Integers) -> tuple[Mask, Integers]:
    distance, nearest = spatial.KDTree(targets).query(places, distance_upper_bound=_FAULT_REACH + 1e-6)
    return np.isfinite(distance), nearest


def _mean(values: NDArray) -> float:
    return float(values.mean()) if values.size else np.nan
