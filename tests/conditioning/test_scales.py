import numpy as np
import pytest
from scipy import signal as scipy_signal

from seiscore.conditioning.scales import measure_signal
from seiscore.filters.interpolation import resample
from seiscore.methods import model_survey
from seiscore.survey.working_grid import WorkingGrid


@pytest.fixture(scope="module")
def seismic():
    return model_survey((64, 64, 240), seed=3, faults=2, noise=0.3).seismic


def measured(volume, **options):
    return measure_signal(volume, np.ones(volume.shape[:2], bool), **options)


def test_the_period_follows_a_stretch_that_grows_with_depth(seismic):
    depth = np.arange(420)
    stretched = resample(seismic, np.broadcast_to(382 * (1 - 3 ** (-depth / 420)) * 0.93, (64, 64, 420)))
    ratio = np.divide(measured(stretched).periods, np.mean(measured(seismic).periods))
    assert ratio == pytest.approx(1.076 * np.array([1, 3**0.5, 3]), rel=0.2)


def test_twice_the_rate_gives_the_same_working_samples(seismic):
    finer = scipy_signal.resample_poly(seismic, 2, 1, axis=2)
    plain, fine = (WorkingGrid.of(volume.shape, measured(volume)) for volume in (seismic, finer))
    np.testing.assert_allclose(fine.depths, 2 * plain.depths)


def test_oblong_bins_are_found_from_the_data(seismic):
    dense = scipy_signal.resample_poly(seismic, 3, 1, axis=1)
    assert WorkingGrid.of(seismic.shape, measured(seismic)).traces == (1, 1)
    assert WorkingGrid.of(dense.shape, measured(dense)).traces == (1, 2)


def test_an_impedance_is_told_from_seismic_with_an_offset(seismic):
    impedance = 6000 + 10 * np.arange(240) + 150 * np.cumsum(seismic, axis=2)
    assert measured(impedance).impedance
    assert measured(impedance).periods == pytest.approx(measured(seismic).periods, rel=0.2)
    assert not measured(128 + 20 * seismic).impedance
    assert not measured(impedance, impedance=False).impedance
