from dataclasses import replace

import numpy as np
import pytest

from seiscore.faults.slip import resampling
from seiscore.faults.slip.unfaulting import Unfaulting, solve_unfaulting
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import tiles

CENTRE = (11.6, 21.7)
CASES = {
    "normal": {"slips": [(8, 25, CENTRE)]},
    "reverse": {"slips": [(-6, 110, CENTRE)], "dip": 82},
    "crossing": {"slips": [(8, 10, CENTRE), (-4, 85, CENTRE)], "dip": 82},
    "line": {"slips": [(7, 0, (0, 30.2))], "shape": (1, 60, 96)},
}
INSIDE = np.s_[:, 4:-4, 12:-12]


@pytest.fixture(scope="module", params=CASES)
def case(request, slipped):
    options = dict(CASES[request.param])
    seismic, age, faults = slipped(*options.pop("slips"), **options)
    return seismic, age, solve_unfaulting(faults, age.shape)


@pytest.fixture
def joined(request):
    """The share of samples that must fit. Two sheets that do not offset each other leave a knot where they cross."""
    return 0.98 if request.node.callspec.params["case"] == "crossing" else 0.998


@pytest.fixture(scope="module")
def normal(slipped):
    return slipped(*CASES["normal"]["slips"])


def test_ages_join_up_with_no_holes(case, joined):
    _, age, unfaulting = case
    unfaulted = unfaulting.unfault(age, sinc=False)[INSIDE]
    assert np.isfinite(unfaulted).all()
    assert np.mean(np.abs(np.diff(unfaulted, 2, axis=1)) < 0.3) > joined
    assert np.abs(np.diff(age[INSIDE], 2, axis=1)).max() > 3


def test_the_waveform_is_that_of_the_unbroken_beds(slipped, normal):
    seismic, age, faults = normal
    unfaulting = solve_unfaulting(faults, age.shape)
    beds, bed_ages, _ = slipped(slope=0.01, shape=(1, 100, 96))
    order = np.argsort(bed_ages, axis=None)
    expected = np.interp(unfaulting.unfault(age, sinc=False), bed_ages.ravel()[order], beds.ravel()[order])
    by_sinc, linear = (np.std((unfaulting.unfault(seismic, sinc=sinc) - expected)[INSIDE]) for sinc in (True, False))
    assert by_sinc < 0.04 and by_sinc < linear


def test_age_comes_back_right_up_to_the_fault(case, joined):
    _, age, unfaulting = case
    back = unfaulting.refault(unfaulting.unfault(age, sinc=False))
    assert np.mean(np.abs(back - age)[INSIDE] < 0.3) > joined


@pytest.mark.parametrize("memory", [None, 4000])
def test_the_shift_jumps_by_the_slip_between_two_samples_however_coarse_the_solve(normal, memory):
    _, age, faults = normal
    unfaulting = solve_unfaulting(faults, age.shape, memory=memory)
    assert (unfaulting.field.step > 8) == (memory is not None)
    hanging = np.indices(age.shape)[2] - 0.15 * np.indices(age.shape)[1] - age > 1
    slip = np.array([*(8 / np.tan(np.radians(72)) * faults[0].facing[0]), 8])
    remainder = unfaulting.shifts() - hanging[..., None] * slip
    for axis in range(3):
        assert np.mean(np.abs(np.diff(remainder, axis=axis)) < 0.06) > 0.999


def test_shifts_round_a_buried_fault_are_smooth_and_die_away(plane):
    fault = plane(centre=(24, 24), top=20, height=21)
    shifts = solve_unfaulting([replace(fault, throw=np.full_like(fault.inline, 4))], (48, 48, 60)).shifts()[..., 2]
    steps = np.abs(np.diff(shifts, axis=1))
    assert steps[24, :, 30].max() == pytest.approx(4, abs=0.3)
    assert max(steps[:5].max(), steps[..., :10].max(), steps[:, :12].max()) < 0.15


def test_boxes_and_storing_change_nothing(case):
    seismic, age, unfaulting = case
    stored = Unfaulting.from_arrays(unfaulting.to_arrays())
    unfaulted, refaulted = unfaulting.unfault(seismic), unfaulting.refault(age)
    for box in tiles(age.shape, (11, 17)):
        np.testing.assert_allclose(stored.unfault(seismic, box), unfaulted[box], atol=0.01)
        np.testing.assert_allclose(stored.refault_all([seismic, age], box)[1], refaulted[box], atol=1e-3)


def test_the_thread_count_changes_nothing(slipped, monkeypatch):
    seismic, _, faults = slipped(*CASES["crossing"]["slips"])
    results = []
    for threads in "13":
        monkeypatch.setenv("SEISCORE_THREADS", threads)
        results.append(solve_unfaulting(faults, seismic.shape).unfault(seismic))
    np.testing.assert_array_equal(*results)


def test_refaulting_continues_the_trend_past_the_ends_and_can_keep_a_step_sharp(normal):
    _, age, faults = normal
    unfaulting = solve_unfaulting(faults, age.shape)
    depth = np.indices(age.shape, np.float32)[2]
    np.testing.assert_allclose(unfaulting.refault(depth), depth - unfaulting.shifts()[..., 2], atol=1e-3)
    step = np.where(depth > 50, np.float32(20), 0)
    assert set(np.unique(unfaulting.refault(step, edge=3).round(3))) == {0, 20}
    assert len(np.unique(unfaulting.refault(step).round(3))) > 2


def test_dead_traces_stay_dead_and_do_not_leak(normal):
    _, age, faults = normal
    live = np.ones(age.shape[:2], bool)
    live[8:14, 15:24] = False
    unfaulting = solve_unfaulting(faults, age.shape, live)
    ones = np.where(live[..., None], np.ones_like(age), 1e6)
    for carried in unfaulting.unfault(ones)[..., 8:-8], unfaulting.refault(ones):
        assert np.isnan(carried[~live]).all()
        np.testing.assert_allclose(carried[live], 1, atol=1e-3)


def test_points_go_both_ways(case):
    _, age, unfaulting = case
    points = np.random.default_rng(0).uniform(0.15, 0.85, (500, 3)) * (np.array(age.shape) - 1)
    points[7] = np.nan
    moved = unfaulting.unfault_points(points)
    assert np.nanmean(np.abs(moved - points)[:, 2]) > 1.5
    assert np.mean(np.abs(unfaulting.refault_points(moved) - points).max(axis=1) < 0.05) > 0.96
    assert np.isnan(moved[7]).all()


def test_surfaces_go_both_ways_and_open_at_a_normal_fault(normal):
    _, age, faults = normal
    unfaulting = solve_unfaulting(faults, age.shape)
    level = (45 + 0.15 * np.indices(age.shape[:2])[1]).astype(np.float32)
    (horizon,) = unfaulting.refault_surfaces([level])
    gap = np.isnan(horizon)
    assert 2 <= gap.sum(axis=1).mean() <= 4.5
    ages = np.take_along_axis(age, np.nan_to_num(horizon).astype(int)[..., None], 2)[..., 0] + horizon % 1
    assert np.nanstd(ages) < 0.1
    assert np.isfinite(unfaulting.refault_surfaces([level], open_at_faults=False)[0]).all()
    assert np.abs(unfaulting.unfault_surface(horizon) - level)[2:-2, 3:-3].max() < 0.3


def test_no_faults_and_no_throws_are_the_identity(normal, plane):
    seismic, _, faults = normal
    idle = [plane(), replace(faults[0], throw=0 * faults[0].throw)]
    unfaulting = Unfaulting.from_arrays(solve_unfaulting(idle, seismic.shape).to_arrays())
    assert unfaulting.is_identity and unfaulting.halo == 0 and not unfaulting.shifts().any()
    np.testing.assert_array_equal(unfaulting.refault(unfaulting.unfault(seismic)), seismic)
    np.testing.assert_array_equal(unfaulting.unfault_points(np.ones((2, 3))), 1)


@pytest.mark.parametrize("shape", [(1, 1, 10), (1, 2, 1), (2, 1, 10)])
def test_tiny_surveys(plane, shape):
    fault = plane(centre=(0, 0.4), length=3, top=0, height=10)
    unfaulting = solve_unfaulting([replace(fault, throw=np.ones_like(fault.inline))], shape)
    np.testing.assert_allclose(unfaulting.refault(np.ones(shape)), 1, atol=1e-5)
    assert unfaulting.unfault(np.ones(shape)).shape == shape


def test_a_volume_of_another_shape_is_refused(normal):
    with pytest.raises(SeiscoreError, match="shape"):
        solve_unfaulting([], (3, 4, 5)).unfault(normal[0])


def test_shifts_interpolated_down_a_trace_are_those_of_each_sample(case):
    _, age, unfaulting = case
    shifts, corner = np.ascontiguousarray(unfaulting.shifts()), np.zeros(2, np.float32)
    found = []
    for move in resampling.add_shifts, resampling.add_shifts_to_traces:
        points, tears = np.argwhere(np.ones(age.shape)).astype(np.float32, "C"), np.empty(age.size, np.float32)
        move(shifts, corner, points, tears)
        found.append((points, tears >= resampling.TEAR))
    (exact, torn), (quick, also_torn) = found
    assert torn.any() and np.mean(torn != also_torn) < 1e-3
    assert np.percentile(np.abs(quick - exact), 99.9) < 0.1
