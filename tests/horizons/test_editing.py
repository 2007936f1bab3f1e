import numpy as np
import pytest

from seiscore.horizons import editing, lines, regions
from seiscore.horizons.review import moved, review

INLINE, CROSSLINE = np.indices((40, 60), np.float32)
PLANE = 20 + 0.3 * INLINE - 0.1 * CROSSLINE
NOWHERE = np.zeros(PLANE.shape, bool)


def test_a_hole_in_a_plane_is_filled_with_the_plane_and_the_rim_is_left():
    holed = PLANE.copy()
    holed[10:20, 15:40] = holed[:, :5] = np.nan
    filled = editing.interpolated(holed, editing.holes(holed))
    np.testing.assert_allclose(filled[:, 5:], PLANE[:, 5:], atol=1e-3)
    assert np.isnan(filled[:, :5]).all()


def test_smoothing_takes_out_noise_and_keeps_dip_faults_and_held_traces():
    true = PLANE + 9 * (CROSSLINE > 30)
    noisy, held = (true + np.random.default_rng(0).normal(0, 0.2, true.shape)).astype(np.float32), NOWHERE.copy()
    held[5, 5] = True
    smooth = editing.smoothed(noisy, 4, held)
    assert np.abs(smooth - true).mean() < 0.05
    assert np.abs(smooth - true).max() < 0.4
    assert smooth[5, 5] == noisy[5, 5]


@pytest.mark.parametrize(("snap", "phase"), [("peak", 0), ("trough", 5)])
def test_a_rough_surface_snaps_to_the_event(snap, phase):
    seismic = np.cos(2 * np.pi * (np.arange(64) - PLANE[..., None]) / 10).astype(np.float32)
    found = editing.snapped(seismic, PLANE + phase + 2 * np.sin(CROSSLINE / 7), snap, period=10, stiffness=1)
    assert np.abs(found - PLANE - phase).max() < 0.2


def test_a_fault_block_does_not_leak_through_a_narrow_gap(wall):
    depth = PLANE + 8 * (CROSSLINE > 30) * (INLINE < 34)
    block = regions.fault_block(depth, [], (10, 10))
    assert block[:, :28].all() and not block[:30, 34:].any()
    assert not regions.fault_block(PLANE, [wall(30.5, 40, 64)], (10, 50))[:, :29].any()


def test_a_guided_line_follows_a_reflector_far_from_the_straight_one(layers):
    shifts = 12 * np.sin(np.pi * np.arange(101) / 100)[None]
    line = lines.guided_line(layers(shifts), np.array([0, 0, 25.0]), np.array([0, 100, 25.0]), period=8)
    np.testing.assert_array_equal(line[:, 1], np.arange(101))
    assert np.abs(line[:, 2] - 25 - shifts[0]).max() < 0.6


def test_review_lists_the_worst_first_and_not_the_known_faults(wall):
    depth = PLANE + 9 * (CROSSLINE > 30)
    depth[5:9, 5:9] += 6
    depth[20:36, 42:56] -= 12
    above = {"Above": PLANE + 9 * (CROSSLINE > 30) - 7}
    found = review(depth, above, [wall(30.5, 40, 64)], period=8, skipped=NOWHERE)
    assert [(one.kind, one.other, round(one.size)) for one in found] == [
        ("jump", "", 12),
        ("jump", "", 6),
        ("crossing", "Above", 5),
    ]
    assert not review(depth, above, [], period=8, skipped=~NOWHERE)
    assert moved(PLANE + 9 * (CROSSLINE > 30), depth).sum() == 16 + 16 * 14
