import numpy as np
import pytest

from seiscore.chronology.isosurfaces import Isosurfaces, depths_of_ages, isosurface
from seiscore.modelling.forward import model_survey
from seiscore.modelling.known import values_on
from seiscore.survey.geometry import Axis


@pytest.fixture(scope="module")
def survey():
    return model_survey((10, 90, 80), faults=3, unconformities=1, ragged=True)


@pytest.mark.parametrize("age", [15.0, 47.3, 70.0])
def test_an_isosurface_is_the_true_horizon(survey, age):
    found, true = isosurface(survey.rgt, age), survey.horizon(age)
    assert np.isfinite(found[np.isfinite(true)]).all()
    assert np.nanmax(np.abs(found - true)) < 0.05
    assert np.nanmax(np.abs(values_on(survey.age, found) - age)) < 0.8
    assert np.isnan(found[~survey.live]).all()


def test_later_isosurfaces_read_less_and_are_the_same(survey):
    rgt, read = survey.rgt, []

    class Counted:
        shape = rgt.shape

        def __getitem__(self, key):
            read.append(rgt[key].size)
            return rgt[key]

    finder = Isosurfaces(Counted())
    finder.at(20)
    for age in (-50.0, 3.0, 20.0, 46.0, 88.0):
        read.clear()
        np.testing.assert_allclose(finder.at(age), depths_of_ages(rgt, Axis(age, 1, 1))[..., 0], atol=1e-4)
        assert sum(read) < 0.5 * rgt.size


@pytest.mark.parametrize("spread", [1, 2, 3])
def test_a_jump_is_one_gap_even_when_it_is_spread_out(spread):
    depth = np.arange(40.0)
    trace = depth + 12 * np.clip((depth - 20) / spread, 0, 1)
    missing = np.flatnonzero(np.isnan(depths_of_ages(trace, Axis(0.05, 0.1, 500))))
    assert (np.diff(missing) == 1).all()
    assert missing.size * 0.1 == pytest.approx(12 + spread - 1, abs=0.11)


def test_noise_and_thin_beds_leave_no_gap():
    noisy = np.arange(60) + np.random.default_rng(0).normal(0, 0.12, (500, 60))
    thinning = np.cumsum(np.linspace(0.5, 3.5, 60))
    assert np.isfinite(depths_of_ages(noisy, Axis(1, 0.5, 110))).all()
    assert np.isfinite(depths_of_ages(thinning, Axis(1, 0.5, 230))).all()


def test_a_small_excess_is_a_gap_only_if_it_is_sharp():
    sharp, rough = (np.cumsum([1.0] * 9 + steps + [1.0] * 9) for steps in ([1, 2.8, 1], [1.8, 2.8, 1.8]))
    assert np.isnan(depths_of_ages(sharp, Axis(1.05, 0.1, 200))).sum() == 18
    assert np.isfinite(depths_of_ages(rough, Axis(1.05, 0.1, 200))).all()


def test_an_age_that_a_reverse_fault_repeats_is_found_at_its_shallowest():
    trace = np.r_[0:20, 15:35].astype(np.float32)
    assert isosurface(trace[None, None], 17.5)[0, 0] == 17.5
