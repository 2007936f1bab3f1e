import numpy as np
import pytest

from seiscore.chronology.wheeler import HALO, age_at_depth, age_axis, depth_of_age, wheeler_volume
from seiscore.modelling.forward import model_survey
from seiscore.modelling.measures import gap_correlation
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import grown
from seiscore.survey.geometry import Axis


@pytest.fixture(scope="module")
def survey():
    return model_survey((20, 90, 80), faults=2, unconformities=1, ragged=True)


def test_a_wave_in_age_comes_back_flat():
    rgt = model_survey((6, 40, 80)).age
    ages = Axis(20, 0.4, 100)
    wheeler = wheeler_volume(np.sin(2 * np.pi * rgt / 5), rgt, ages)
    assert np.abs(wheeler - np.sin(2 * np.pi * ages.values / 5)).max() < 0.01


def test_the_age_axis_follows_expanded_sections_up_to_twice_the_samples():
    def axis(least_rate):
        return age_axis(np.cumsum(np.where(np.arange(100) < 20, least_rate, 1.0)).reshape(1, 1, -1))

    assert axis(1.0) == Axis(1, 1, 100)
    assert axis(0.6).step == pytest.approx(0.6, abs=0.01)
    assert axis(0.1).count == 200


def test_gaps_are_hiatuses_and_not_faults(survey):
    ages = age_axis(survey.rgt)
    closed, opened = (wheeler_volume(survey.seismic, survey.rgt, ages, close_faults=close) for close in (True, False))
    assert gap_correlation(closed, survey) > 0.97 > 0.9 > gap_correlation(opened, survey)
    assert np.isnan(closed[~survey.live]).all()


def test_a_narrow_valley_stays_a_gap():
    rgt = np.tile(np.arange(40, dtype=np.float32), (1, 20, 1))
    rgt[0, 8:11, :24] -= 4
    wheeler = wheeler_volume(rgt, rgt, Axis(21.5, 1, 1))
    assert np.flatnonzero(np.isnan(wheeler)).tolist() == [8, 9, 10]


def test_a_block_with_its_halo_matches_the_whole(survey):
    ages, box = age_axis(survey.rgt), np.s_[4:12, 20:30]
    outer, inner = grown(box, HALO, survey.live.shape)
    block = wheeler_volume(survey.seismic[outer], survey.rgt[outer], ages)[inner]
    np.testing.assert_array_equal(block, wheeler_volume(survey.seismic, survey.rgt, ages)[box])


def test_labels_are_not_blended(survey):
    wheeler = wheeler_volume(5 * survey.fault_labels[10], survey.rgt[10], age_axis(survey.rgt), interpolation="nearest")
    assert set(wheeler[np.isfinite(wheeler)]) == {0, 5, 10}


def test_the_cursor_goes_from_depth_to_age_and_back():
    trace = np.r_[0:20, 30:50].astype(np.float32)
    assert age_at_depth(trace, 25.25) == 35.25
    assert depth_of_age(trace, 35.25) == 25.25
    assert age_at_depth(trace, 19.7) == 30
    assert np.isnan([depth_of_age(trace, 25), age_at_depth(trace, 41), age_at_depth(trace * np.nan, 3)]).all()


@pytest.mark.parametrize("value", [np.nan, 3.0])
def test_an_rgt_with_no_range_gives_one_empty_age(value):
    rgt = np.full((2, 2, 10), value, np.float32)
    assert np.isnan(wheeler_volume(rgt, rgt, age_axis(rgt))).tolist() == [[[True]] * 2] * 2


def test_other_grids_and_falling_ages_are_refused(survey):
    with pytest.raises(SeiscoreError, match="one grid"):
        wheeler_volume(survey.seismic[1:], survey.rgt, Axis(0, 1, 5))
    with pytest.raises(SeiscoreError, match="positive step"):
        wheeler_volume(survey.seismic, survey.rgt, Axis(0, -1, 5))
