import numpy as np
import pytest

from seiscore.filters.balance import balance
from seiscore.filters.orientation import reflector_slopes
from seiscore.filters.spectrum import dominant_period


def plane_wave(inline_slope, crossline_slope, shape=(24, 28, 90), period=9.0):
    i, j, t = np.indices(shape)
    return np.sin(2 * np.pi * (t - inline_slope * i - crossline_slope * j) / period).astype(np.float32)


@pytest.mark.parametrize(("inline", "crossline"), [(0, 0), (0.3, -0.7), (-1.5, 0.2)])
def test_slopes_of_a_plane_wave_hold_up_to_the_edges_and_round_a_hole(inline, crossline):
    live = np.ones((24, 28), bool)
    live[10:13, 10:14] = False
    slopes = reflector_slopes(plane_wave(inline, crossline) * live[..., None], live=live)
    assert slopes.inline[live, 20:70] == pytest.approx(inline, abs=0.1)
    assert slopes.crossline[live, 20:70] == pytest.approx(crossline, abs=0.1)
    assert slopes.inline[4, 20, 45] == pytest.approx(inline, abs=0.015)
    assert slopes.planarity[live, 20:70].min() > 0.9
    assert not slopes.planarity[~live].any()
    assert slopes.normals[:, 4, 20, 45] @ (1, 0, inline) == pytest.approx(0, abs=0.02)


def test_a_line_has_no_inline_slope():
    slopes = reflector_slopes(plane_wave(0, 0.5, (1, 40, 90))[0])
    assert slopes.inline == pytest.approx(0, abs=1e-5)
    assert slopes.crossline[0, 5:-5, 20:70] == pytest.approx(0.5, abs=0.02)


def test_noise_is_not_planar_and_silence_has_no_slope():
    assert reflector_slopes(np.random.default_rng(0).standard_normal((20, 20, 60))).planarity.mean() < 0.5
    assert not reflector_slopes(np.zeros((3, 3, 10))).crossline.any()


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e6, 0), (1, 50), (-1, 0)])
def test_period_and_balance_ignore_scale_and_offset(scale, offset):
    wave = plane_wave(0.2, 0.1, period=12.0)
    assert dominant_period(scale * wave + offset) == pytest.approx(12, abs=0.1)
    assert balance(scale * wave + offset, period=12) == pytest.approx(
        np.sign(scale) * balance(wave, period=12), abs=1e-4
    )
