import numpy as np
import pytest

from seiscore.chronology.stratal import amplitude_slice
from seiscore.filters.spectrum import dominant_period
from seiscore.modelling.demo import demo_survey
from seiscore.modelling.deposition import BoundaryPlan
from seiscore.modelling.forward import model_survey
from seiscore.modelling.known import values_on
from seiscore.modelling.structure import FaultPlan
from seiscore.runtime.errors import SeiscoreError

SMALL = (8, 48, 64)


def test_the_seed_settles_the_survey():
    one, again, other = (model_survey(SMALL, seed=seed, faults=1).seismic for seed in (3, 3, 4))
    assert np.array_equal(one, again)
    assert abs(np.corrcoef(one.ravel(), other.ravel())[0, 1]) < 0.5


def test_amplitude_is_constant_along_a_true_horizon():
    survey = model_survey(SMALL, noise=0)
    along = [np.nanstd(amplitude_slice(survey.seismic, survey.horizon(age))) for age in range(15, 50, 3)]
    assert np.mean(along) < 0.5 * survey.seismic[..., 15:50].std(axis=(0, 1)).mean()


def test_noise_and_period_are_as_asked():
    clean, noisy = (model_survey(SMALL, noise=noise).seismic for noise in (0, 0.4))
    assert (noisy - clean).std() == pytest.approx(0.4 * clean.std(), rel=0.05)
    assert dominant_period(model_survey((2, 20, 400), period=12).seismic) == pytest.approx(12, rel=0.25)


@pytest.mark.parametrize("throw", [6.0, -4.0])
def test_a_fault_moves_its_hanging_wall_by_its_throw(throw):
    survey = model_survey(SMALL, folding=0, faults=[FaultPlan(dip_azimuth=90, throw=throw)])
    horizon = survey.horizon(32)
    np.testing.assert_allclose(horizon[:, -1] - horizon[:, 0], throw, atol=1e-3)
    assert (survey.fault_labels.sum(axis=1) == 1).all()
    assert (survey.throw[survey.fault_labels > 0] == throw).all()
    assert (np.diff(survey.age).min() < 0) == (throw < 0)


@pytest.mark.parametrize(("below", "above"), [("truncation", "onlap"), ("toplap", "downlap")])
def test_age_jumps_by_the_hiatus_at_a_boundary(below, above):
    plan = BoundaryPlan(below=below, eroded=7, above=above, undeposited=5)
    survey = model_survey(SMALL, folding=0, unconformities=[plan])
    jump = values_on(np.diff(survey.age), np.floor(survey.boundaries[0])) - 1
    np.testing.assert_allclose(jump, survey.hiatus[0], atol=0.7)
    assert (survey.hiatus[0, :, :12] == 0).all()
    assert (survey.hiatus[0, :, -1] > 10).all()
    assert np.isnan(survey.horizon(35)[:, -1]).all()
    assert np.isfinite(survey.horizon(35)[:, 0]).all()


def test_an_incised_channel_lowers_its_reflector():
    survey = model_survey((32, 40, 64), folding=0, incised=True, noise=0)
    assert np.ptp(survey.valley_floor) == pytest.approx(3, abs=0.1)
    assert np.abs(survey.seismic.argmax(axis=2) - survey.valley_floor).max() < 1


@pytest.mark.parametrize("shape", [(1, 80, 64), (30, 1, 40), (1, 1, 10), (12, 12, 1)])
def test_any_shape_can_be_modelled(shape):
    survey = model_survey(shape, faults=3, unconformities=2, channel=True, incised=True, ragged=True)
    assert survey.seismic.shape == survey.age.shape == survey.geometry.shape == shape
    assert np.isfinite(survey.seismic).all()
    assert not survey.seismic[~survey.live].any()


def test_an_empty_shape_is_refused():
    with pytest.raises(SeiscoreError, match="cannot be modelled"):
        model_survey((0, 4, 4))


def test_the_demo_has_every_feature_on_a_rotated_grid():
    survey = demo_survey((30, 48, 64))
    assert survey.throw.min() < 0 < survey.throw.max()
    assert (np.nanmax(survey.hiatus, axis=(1, 2)) > 5).all()
    assert 0 < survey.channel.mean() < 0.3
    assert all(survey.geometry.inline_vector)
