import numpy as np
import pytest

from seiscore.horizons.snapping import snap_points
from seiscore.horizons.tracking import track_surface
from seiscore.horizons.waveforms import windows
from seiscore.modelling.forward import model_survey

WAVE = 7 + np.cos(2 * np.pi * (np.arange(64) - 30.3) / 8) + np.zeros((4, 20, 1), np.float32)
EVENTS = [("peak", 30.3), ("trough", 34.3), ("zero", 32.3), ("none", 31.9)]


def test_windows_interpolate_a_wave():
    lags, depths = np.arange(-5, 6), np.array([20.0, 20.3, 20.8])
    expected = 7 + np.cos(2 * np.pi * (depths[:, None] + lags - 30.3) / 8)
    np.testing.assert_allclose(windows(WAVE[0, :3], depths, 5), expected, atol=0.012)


@pytest.mark.parametrize(("snap", "depth"), EVENTS)
def test_a_pick_snaps_to_the_nearest_event_and_bad_ones_stay(snap, depth):
    live = np.ones((4, 20), bool)
    live[0, 0] = False
    points = [(1, 2, 31.9), (0, 0, 31.9), (9, 2, 31.9)]
    assert snap_points(WAVE, points, snap, live=live, period=8)[:, 2] == pytest.approx([depth, 31.9, 31.9], abs=0.03)
    assert snap_points(WAVE, points[0], snap, live=live, period=8) == pytest.approx([1, 2, depth], abs=0.03)


@pytest.mark.parametrize(("snap", "depth"), EVENTS)
def test_the_surface_lies_on_the_event(snap, depth):
    picked = track_surface(WAVE, [(1, 2, 31.9)], snap=snap)
    np.testing.assert_allclose(picked.depth, depth, atol=0.06)
    np.testing.assert_allclose(picked.amplitude, 7 + np.cos(2 * np.pi * (depth - 30.3) / 8), atol=0.05)


def test_a_supple_surface_brings_out_an_incised_channel(on, errors):
    survey = model_survey((48, 64, 80), seed=1, incised=True, noise=0.2)
    floor = survey.valley_floor
    incision = floor - survey.horizon(0.6 * 80)
    valley = np.where(incision - np.median(incision) > 1.5, floor, np.nan)
    click = on(floor, np.unravel_index(np.nanargmin(incision[5:-5, 5:-5]), (38, 54)) + np.array(5))
    supple, stiff = (track_surface(survey.seismic, click, snap="peak", stiffness=s).depth for s in (0.3, 100))
    assert np.isfinite(valley).sum() > 100
    assert errors(supple, valley).mean() < 0.5
    assert errors(stiff, valley).mean() > 1.5 * errors(supple, valley).mean()


def test_a_clipped_peak_is_picked_in_its_middle():
    clipped = np.cos(2 * np.pi * (np.arange(80) - 40) / 20).clip(-0.75, 0.75) + np.zeros((4, 20, 1))
    np.testing.assert_allclose(track_surface(clipped, [(1, 2, 38)], snap="peak").depth, 40, atol=0.1)
