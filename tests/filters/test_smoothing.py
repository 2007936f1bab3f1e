import numpy as np
import pytest
from scipy import ndimage

from seiscore.filters.smoothing import correlate, exponential, gaussian

NOISE = np.random.default_rng(0).standard_normal((30, 37, 41)).astype(np.float32)


@pytest.mark.parametrize("sigma", [1.0, 2.0, 3.0, 8.0])
@pytest.mark.parametrize("axis", [0, 1, 2])
def test_gaussian_is_the_weighted_mean_of_the_samples_that_exist(sigma, axis):
    def blur(volume):
        return ndimage.gaussian_filter1d(volume, sigma, axis, mode="constant")

    wanted = blur(NOISE) / blur(np.ones_like(NOISE))
    assert (gaussian(NOISE, np.eye(3)[axis] * sigma) - wanted).std() < 0.04 * wanted.std()


@pytest.mark.parametrize("smooth", [gaussian, exponential])
@pytest.mark.parametrize("sigma", [3.0, 40.0])
def test_impulse_response_is_symmetric_with_the_stated_variance(smooth, sigma):
    offset = np.arange(-1000, 1001)
    response = smooth((offset == 0).astype(np.float32)[None, None], sigma)[0, 0]
    assert response == pytest.approx(response[::-1], abs=1e-6)
    assert np.sqrt((response * offset**2).sum()) == pytest.approx(sigma, rel=0.01)


def test_correlating_in_place_repeats_the_ends():
    taps = np.array([1.0, -2.0, 0.5, 3.0, 4.0])
    for axis in range(3):
        volume = NOISE.copy()
        correlate(volume, taps, axis, out=volume)
        assert volume == pytest.approx(ndimage.correlate1d(NOISE, taps, axis, mode="nearest"), abs=1e-4)
