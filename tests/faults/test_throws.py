from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import ndimage

from seiscore.faults.slip.confidence import isolated_and_doubtful, needs_a_tie, offsets_nothing, trusted_throw
from seiscore.faults.slip.cuts import find_cuts
from seiscore.faults.slip.smoothing import smooth_between_faults
from seiscore.faults.slip.throws import estimate_throws
from seiscore.faults.summary import fault_confidence
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import tiles
from seiscore.survey.surfaces import Fault, cropped

CENTRE = (11.6, 21.7)
PERIOD = 8.0


def measure(seismic, faults, *, noise=0.3, slope=0.15, live=None, **options):
    noisy = seismic + noise * np.random.default_rng(0).standard_normal(seismic.shape, np.float32)
    slopes = np.zeros_like(seismic), np.full_like(seismic, slope)
    smoothed = smooth_between_faults(noisy, *slopes, faults, live=live)
    return estimate_throws(faults, smoothed, *slopes, period=PERIOD, live=live, **options)


def share_within(fault, throw, tolerance):
    return np.mean(np.abs(fault.throw - throw)[fault.present] <= tolerance)


@pytest.mark.parametrize("throw", [0.6, 4.4, 8.0, -6.7, 25.3, -25.3])
def test_normal_and_reverse_throws_to_a_fraction_of_a_sample(slipped, throw):
    seismic, _, faults = slipped((throw, 20, CENTRE))
    (found,) = measure(seismic, faults)
    assert np.nanmax(np.abs(found.throw - throw)[:, 24:-24]) < 0.3
    assert share_within(found, throw, 1) > 0.98
    assert np.nanmedian(found.confidence) > 0.6
    np.testing.assert_array_equal(np.isfinite(found.throw), found.present)


def test_a_line(slipped):
    seismic, _, faults = slipped((7.5, 0, (0, 30.2)), shape=(1, 60, 96))
    assert share_within(measure(seismic, faults)[0], 7.5, 0.5) > 0.9


def test_crossing_faults_keep_their_own_throws(slipped):
    seismic, _, faults = slipped((9, 10, CENTRE), (-5, 85, CENTRE), shape=(36, 44, 96), dip=80)
    first, second = measure(seismic, faults)
    assert min(share_within(first, 9, 1), share_within(second, -5, 1)) > 0.9


def test_a_fault_that_stops_at_an_unconformity_has_no_throw_above_it(slipped):
    seismic, _, faults = slipped((11, 0, CENTRE))
    seismic[..., :40] = -slipped()[0][..., 50:90]
    (found,) = measure(seismic, faults)
    assert np.nanmax(np.abs(found.throw[:, :28])) < 0.7
    assert np.nanmax(np.abs(found.throw[:, 56:88] - 11)) < 0.7


def test_a_false_fault_through_steep_beds_has_no_throw(slipped):
    faults = slipped((5, 0, CENTRE))[2]
    assert share_within(measure(slipped(slope=0.9)[0], faults, slope=0.9)[0], 0, 0.25) > 0.95


def test_a_false_fault_through_noise_has_no_throw_and_no_confidence(slipped):
    seismic, _, faults = slipped((5, 0, CENTRE))
    (found,) = measure(0 * seismic, faults)
    assert share_within(found, 0, 1) > 0.95
    assert np.nanmean(found.confidence) < 0.15


def test_the_throw_carries_across_dead_traces(slipped):
    seismic, _, faults = slipped((6, 0, CENTRE))
    live = np.ones(seismic.shape[:2], bool)
    live[9:15] = False
    (found,) = measure(seismic, faults, live=live)
    assert share_within(found, 6, 0.5) > 0.95
    assert np.nanmean(found.confidence[11:13]) < 0.8 * np.nanmean(found.confidence[:6])


def test_boxes_scale_offset_and_polarity_change_nothing(slipped):
    seismic, _, faults = slipped((6, 30, CENTRE))
    (expected,) = measure(seismic, faults, noise=0)
    boxes = tiles(seismic.shape, (9, 13))
    np.testing.assert_allclose(measure(seismic, faults, noise=0, boxes=boxes)[0].throw, expected.throw, atol=1e-3)
    np.testing.assert_allclose(measure(5e3 - 1e3 * seismic, faults, noise=0)[0].throw, expected.throw, atol=0.02)


def test_degenerate_input(plane):
    zeros = np.zeros((1, 1, 10), np.float32)
    outside = plane(top=40)
    empty = replace(outside, inline=outside.inline * np.nan)
    found = estimate_throws([plane(centre=(0, 0), length=1, top=0, height=1), outside, empty], *[zeros] * 3, period=8)
    assert [np.nansum(np.abs(fault.throw) + fault.confidence) for fault in found] == [0, 0, 0]
    assert estimate_throws([], zeros, zeros, zeros, period=8) == []
    with pytest.raises(SeiscoreError, match="one shape"):
        estimate_throws([], zeros, zeros[..., 1:], zeros, period=8)


@pytest.mark.parametrize("throw", [6.0, -3.0])
def test_slip_runs_down_the_dip(plane, throw):
    fault = plane(turn=35, dip=60)
    slipped = replace(fault, throw=np.full_like(fault.inline, throw))
    i, j, k = np.rint(np.nanmean(fault.nodes, axis=(0, 1))).astype(int)
    shape = 2 * i + 1, 2 * j + 1, 2 * k + 1
    cuts = find_cuts([slipped], shape, np.ones(shape[:2], bool), 1)[1]
    jumps = cuts.jumps[np.abs(np.array(np.unravel_index(cuts.samples, shape)).T - (i, j, k)).max(axis=1) < 5]
    expected = np.sign(fault.facing[0, 1]) * np.array([*(throw / np.tan(np.radians(60)) * fault.facing[0]), throw])
    assert len(jumps) > 20
    np.testing.assert_allclose(jumps, np.broadcast_to(expected, jumps.shape), atol=0.01)


def test_a_throw_that_grows_past_a_hundred_samples_is_measured_outside_its_damage_zone(plane):
    random, shape = np.random.default_rng(3), (12, 70, 520)
    fault = plane(dip=89, centre=(6, 35), length=11, top=0, height=shape[2])
    packages = np.exp(ndimage.gaussian_filter1d(random.normal(size=9000), 80) * 10)
    beds = ndimage.gaussian_laplace(random.laplace(size=9000) * packages, 18.0)
    beyond, depth = np.arange(shape[1])[:, None] - fault.crossline[0], np.arange(shape[2])
    # A bed at depth z in the footwall lies at 1.3 z in the hanging wall.
    section = np.interp(np.where(beyond > 0, depth / 1.3, depth), np.arange(9000) / 10, beds / beds.std())
    rubble = ndimage.gaussian_filter(random.normal(size=shape), 1.2)
    seismic = np.where(np.abs(beyond) < 4, rubble / rubble.std(), section).astype(np.float32)
    (found,) = measure(seismic, [fault], noise=0.1, slope=0.0)
    np.testing.assert_allclose(found.throw[5, 60:440:20], depth[60:440:20] * 0.3 / 1.15, atol=3)


def test_a_tie_decides_between_cycles_that_fit_alike(slipped):
    _, age, faults = slipped((11, 0, CENTRE), slope=0)
    seismic = np.sin(2 * np.pi * age / PERIOD)
    assert share_within(measure(seismic, faults, slope=0.0)[0], 11 - PERIOD, 1) > 0.9
    clicks = np.array([[12, 15, 42.0], [12, 29, 53.5]])
    (tied,) = measure(seismic, faults, slope=0.0, ties={0: [clicks]})
    assert share_within(tied, 11, 1) > 0.9


def test_a_surface_in_whole_beds_offsets_nothing_and_a_doubtful_throw_is_not_undone(slipped):
    seismic, _, faults = slipped((5, 0, CENTRE))
    (real,), (false,) = measure(seismic, faults), measure(slipped()[0], faults)
    rejected = partial(offsets_nothing, least_evidence=0.48)
    assert rejected(false, PERIOD) and not rejected(real, PERIOD)
    np.testing.assert_array_equal(trusted_throw(real), np.nan_to_num(real.throw))
    doubtful = replace(real, confidence=real.confidence / 20)
    assert not trusted_throw(doubtful).any()
    edge = cropped(doubtful, np.indices(real.inline.shape)[1] // 20 == 2)
    assert rejected(replace(edge, confidence=0 * edge.confidence), PERIOD), "no taller than a channel's edge"
    faint = replace(real, likelihood=0.7 * real.likelihood)
    assert not rejected(faint, PERIOD) and rejected(replace(faint, throw=-faint.throw), PERIOD)
    assert fault_confidence(real) > 4 * fault_confidence(doubtful)


def test_a_tall_fault_needs_a_tie_if_its_walls_do_not_match_or_its_sense_turns(plane):
    def needs(throw, confidence, period=4):
        one = np.ones(fault.inline.shape, np.float32)
        return needs_a_tie(replace(fault, throw=one * throw, confidence=one * confidence), period)

    fault = plane(height=80)
    turning = np.linspace(30, -10, fault.inline.shape[1])
    assert needs(20, 0.1) and needs(turning, 0.8)
    assert not needs(20, 0.8) and not needs(turning + 9, 0.8) and not needs(20, 0.1, period=20)


def test_a_small_doubtful_fault_on_a_line_stands_only_in_an_array():
    def small(crossline, top):
        ones = np.ones((1, 30), np.float32)
        return Fault(top, 0 * ones, crossline * ones, np.float32([[0, 1]]), 0.5 * ones, 2 * ones, 0.3 * ones)

    tier = [small(crossline, 200) for crossline in (50, 90, 130, 170)]
    assert isolated_and_doubtful([*tier, small(100, 60)], 8) == [False] * 4 + [True]


def test_in_a_volume_a_surface_whose_walls_do_not_match_stays_only_among_faults_whose_walls_do(plane):
    def fault(crossline, confidence):
        one = plane(centre=(12, crossline), height=30)
        return replace(one, confidence=np.full_like(one.inline, confidence))

    array = [fault(20 + 10 * k, 0.5) for k in range(4)]
    assert isolated_and_doubtful([*array, fault(35, 0.0), fault(400, 0.0), fault(800, 0.5)], PERIOD) == [
        *[False] * 5,
        True,
        False,
    ]
