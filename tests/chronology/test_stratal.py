import numpy as np
import pytest

from seiscore.chronology import stratal
from seiscore.runtime.errors import SeiscoreError

PERIODS = stratal.blend_periods(8)


@pytest.fixture
def surface():
    depth = np.random.default_rng(0).uniform(25, 55, (3, 70)).astype(np.float32)
    depth[0, 0] = np.nan
    return depth


def wave(period):
    return np.broadcast_to(2 * np.cos(2 * np.pi * np.arange(80) / period), (3, 70, 80))


def test_amplitude_is_read_between_samples(surface):
    np.testing.assert_allclose(stratal.amplitude_slice(wave(6), surface), 2 * np.cos(np.pi * surface / 3), atol=0.02)


def test_rms_of_a_wave(surface):
    rms = stratal.rms_slice(wave(8) + 100, surface, window=8, baseline=100)
    np.testing.assert_allclose(rms, np.sqrt(2) + 0 * surface, atol=0.01)


@pytest.mark.parametrize("colour", range(3))
def test_each_frequency_lights_its_own_colour(surface, colour):
    spectral = stratal.spectral_slice(wave(PERIODS[colour]) + 50, surface, periods=PERIODS)[1:]
    assert (spectral.argmax(axis=2) == colour).all()
    np.testing.assert_allclose(spectral[..., colour], 2, atol=0.06)


def test_a_blend_is_clear_where_the_surface_is_absent():
    picture = stratal.rgb_blend(np.array([[[4, 0, 1], [4, 0, 0], [np.nan] * 3]], np.float32))
    assert picture.tolist() == [[[255, 0, 255, 255], [255, 0, 0, 255], [0, 0, 0, 0]]]


def test_a_surface_may_touch_or_leave_the_ends_of_short_traces():
    surface = np.array([[-3, 0, 9, 12]], np.float32)
    rms = stratal.rms_slice(np.ones((1, 4, 10)), surface, window=30)
    np.testing.assert_allclose(rms, [[np.nan, 1, 1, np.nan]])


def test_impossible_windows_are_refused(surface):
    with pytest.raises(SeiscoreError, match="Nyquist"):
        stratal.spectral_slice(wave(8), surface, periods=(8, 4, 1.5))
    with pytest.raises(SeiscoreError, match="too short"):
        stratal.rms_slice(wave(8), surface, window=0)
