import numpy as np
import pytest

from seiscore.filters.structure import smooth_along_reflectors, structure_halo
from seiscore.runtime.errors import SeiscoreError

SHAPE = (24, 28, 60)


def waves(inline_slope, crossline_slope, shape=SHAPE):
    i, j, t = np.indices(shape)
    wave = np.sin(2 * np.pi * (t - inline_slope * i - crossline_slope * j) / 9).astype(np.float32)
    return wave, np.full(shape, inline_slope, np.float32), np.full(shape, crossline_slope, np.float32)


@pytest.mark.parametrize("shape", [SHAPE, (1, 40, 60)])
def test_dipping_reflectors_are_kept_and_noise_is_not(shape):
    wave, *slopes = waves(0.6, -1.3, shape)
    noise = np.random.default_rng(0).standard_normal(shape, np.float32)
    assert np.abs(smooth_along_reflectors(wave, *slopes) - wave)[..., 15:-15].max() < 0.03
    assert smooth_along_reflectors(noise, *slopes).std() < (0.2 if shape[0] > 1 else 0.48)


def test_a_spike_spreads_by_sigma():
    spike, flat = np.zeros((2, 1, 81, 5), np.float32)
    spike[0, 40] = 1
    response = smooth_along_reflectors(spike, flat, flat, sigma=3.0)[0, :, 2]
    assert response.sum() == pytest.approx(1, abs=1e-3)
    assert np.sqrt(response @ (np.arange(81) - 40) ** 2) == pytest.approx(3, abs=0.02)


@pytest.mark.parametrize("obstacle", ["barrier", "dead traces"])
def test_nothing_passes(obstacle):
    step, flat = np.zeros((2, *SHAPE), np.float32)
    step[:, 14:] = 5
    wall = np.zeros(SHAPE, bool)
    wall[:, 14] = True
    options = {"barriers": wall} if obstacle == "barrier" else {"live": ~wall[..., 0]}
    smoothed = smooth_along_reflectors(step, flat, flat, **options)
    np.testing.assert_allclose(smoothed[~wall], step[~wall], atol=1e-5)
    assert smooth_along_reflectors(step, flat, flat)[:, 13].min() > 1


def test_a_block_with_its_halo_shows_no_seam():
    wave, *slopes = waves(0.3, 0.2)
    wave += np.random.default_rng(1).standard_normal(SHAPE, np.float32)
    part = np.s_[:, : 10 + structure_halo(2.0)]
    block = smooth_along_reflectors(wave[part], *(slope[part] for slope in slopes))
    np.testing.assert_allclose(block[:, :10], smooth_along_reflectors(wave, *slopes)[:, :10], atol=0.01)


def test_the_input_is_left_alone_and_nan_does_not_spread():
    wave, *slopes = waves(0, 0)
    wave[3, 3, 3] = np.nan
    before = wave.copy()
    assert np.isfinite(smooth_along_reflectors(wave, *slopes)).all()
    np.testing.assert_array_equal(wave, before)


def test_slopes_of_another_shape_are_refused():
    wave, inline, crossline = waves(0, 0)
    with pytest.raises(SeiscoreError, match="shape"):
        smooth_along_reflectors(wave, inline[1:], crossline)
