import numpy as np
import pytest

from seiscore.modelling import measures
from seiscore.modelling.forward import model_survey


@pytest.fixture(scope="module")
def survey():
    return model_survey((12, 60, 64), faults=1, unconformities=1, ragged=True)


def test_any_rising_function_of_age_is_right(survey):
    score = measures.score_ages(measures.age_errors(np.exp(survey.rgt / 40), survey))
    assert score.mean_error < 0.02
    assert score.within_one == 1


def test_an_error_of_known_size_is_measured_and_ranked(survey):
    rgt, confidence = survey.rgt.copy(), np.ones_like(survey.age)
    rgt[6], confidence[6] = rgt[6] + 3, 0
    errors = measures.age_errors(rgt, survey)
    assert np.nanmedian(errors[6]) == pytest.approx(3, abs=0.15)
    assert measures.score_confidence(confidence, errors).ranking > 0.98
    assert measures.score_confidence(1 - confidence, errors).ranking < 0.02
    assert measures.score_confidence(0 * confidence, errors).ranking == 0.5


def test_a_missing_rgt_scores_badly(survey):
    assert measures.score_ages(measures.age_errors(survey.rgt * np.nan, survey)).mean_error > 10


def test_faults_are_scored_by_place_and_throw(survey):
    score = measures.score_faults(survey.fault_labels, survey.throw + 0.5, survey)
    assert (score.precision, score.recall, score.surfaces, score.throw_error) == pytest.approx((1, 1, 1, 0.5))
    moved = measures.score_faults(np.roll(survey.fault_labels, 6, axis=1), survey.throw, survey)
    assert moved.precision == moved.recall == 0
    assert measures.score_faults(0 * survey.fault_labels, survey.throw, survey).recall == 0


def test_boundaries_are_scored_by_depth(survey):
    true = survey.boundaries[0]
    assert measures.score_boundaries([true + 1, true + 9], survey) == measures.BoundaryScore(0.5, 1, 1)
    assert measures.score_boundaries([], survey).recall_at_hiatus == 0


def test_only_gaps_within_a_wheeler_trace_count(survey):
    level = np.arange(64)
    gap = (level > 20) & (level < 20 + np.nan_to_num(survey.hiatus[0])[..., None])
    ends = level < np.random.default_rng(0).integers(0, 15, survey.live.shape)[..., None]
    assert measures.gap_correlation(np.where(gap | ends, np.nan, 0), survey) > 0.99
    assert measures.gap_correlation(np.where(ends, np.nan, 0), survey) == 0
