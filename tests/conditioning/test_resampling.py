import numpy as np
import pytest

from seiscore.conditioning.resampling import survey_box, to_survey_grid, to_working_grid
from seiscore.faults.editing import fault_from_sticks
from seiscore.faults.regridding import fault_to_survey, fault_to_working, with_throws_of
from seiscore.survey.arrays import full_box, tiles
from seiscore.survey.working_grid import WorkingGrid

SHAPE = 21, 30, 160
GRIDS = [WorkingGrid(SHAPE, *steps) for steps in [((1, 1), (1, 2, 4)), ((2, 3), (1, 1, 1)), ((1, 2), (0.5, 1, 2))]]
LIVE, SAMPLES = np.ones(SHAPE[:2], bool), slice(0, SHAPE[2])


def wave(i, j, depth):
    return np.sin(2 * np.pi * (depth + 0.2 * i - 0.1 * j) / 32).astype(np.float32)


def working(values, grid, box=None, live=LIVE):
    box = box or full_box(grid.shape)
    return to_working_grid(values[survey_box(grid, box)].copy(), live[survey_box(grid, box)], grid, box)


@pytest.mark.parametrize("grid", GRIDS)
def test_a_wave_is_sampled_where_the_grid_says_and_comes_back(grid):
    values = wave(*np.indices(SHAPE))
    i, j, k = np.indices(grid.shape)
    inside = np.s_[2:-2, 3:-3, 16:-16]
    there = working(values, grid)
    assert np.abs(there - wave(i * grid.traces[0], j * grid.traces[1], grid.depths[k]))[inside].max() < 0.02
    assert np.abs(to_survey_grid(there, grid, full_box(SHAPE), SAMPLES, "sinc") - values)[inside].max() < 0.02
    np.testing.assert_allclose(grid.to_working(grid.to_survey([-3, 7.5, 400])), [-3, 7.5, 400])


def test_what_the_working_grid_cannot_hold_is_filtered_out():
    fast = np.broadcast_to(np.sin(2 * np.pi * np.arange(160) / 4.3), SHAPE).astype(np.float32)
    assert np.abs(working(fast, WorkingGrid(SHAPE, samples=(4, 4, 4)))[..., 5:-5]).max() < 0.02


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("interpolation", ["sinc", "linear", "nearest", "jumps"])
def test_boxes_leave_no_seam(grid, interpolation):
    values = np.random.default_rng(0).normal(size=SHAPE).astype(np.float32)
    there = working(values, grid)
    back = to_survey_grid(there, grid, full_box(SHAPE), SAMPLES, interpolation)
    for box in tiles(grid.shape, (4, 7)):
        np.testing.assert_array_equal(working(values, grid, box), there[box])
    for box in tiles(SHAPE, (5, 13)):
        part = to_survey_grid(there, grid, box, slice(37, 60), interpolation)
        np.testing.assert_allclose(part, back[*box, 37:60], atol=0.02)


@pytest.mark.parametrize("grid", GRIDS)
def test_nothing_that_is_found_on_the_working_grid_leaks_into_the_mask(grid):
    i, j, depth = np.indices(SHAPE)
    masked = (depth < 20 + j) | ((i == 9) & (j == 10) & (depth == 101))
    found = np.isfinite(working(np.where(masked, np.nan, 1).astype(np.float32), grid)).astype(np.float32)
    back = to_survey_grid(found, grid, full_box(SHAPE), SAMPLES, "linear")
    assert not back[masked].any()
    assert back[~masked].mean() > 0.95


def test_a_jump_in_age_stays_sharp():
    grid = WorkingGrid(SHAPE, (1, 2), (4, 4, 4))
    _, j, k = np.indices(grid.shape)
    age = to_survey_grid(4.0 * k + 30 * (k > 20) - 50 * (j > 6), grid, full_box(SHAPE), SAMPLES, "jumps")
    _, j, depth = np.indices(SHAPE)
    np.testing.assert_allclose(age, depth + 30 * (depth > 82) - 50 * (j > 13), atol=1e-3)


@pytest.mark.parametrize("grid", GRIDS)
def test_a_fault_and_its_throw_keep_their_places(grid):
    fault = fault_from_sticks([np.array([(i, 8 + i / 4, 20), (i, 20 + i / 4, 140)]) for i in (2, 18)])
    there = fault_to_working(fault, grid)
    back = fault_to_survey(there, grid)
    i, j, depth = back.nodes[back.present].T
    assert np.abs(j - (8 + i / 4 + (depth - 20) / 10)).max() < 0.3
    assert back.present.sum() == pytest.approx(fault.present.sum(), rel=0.15)
    rows = there.top + np.arange(there.inline.shape[1])
    throw = there.present * (6 / grid.step_at(grid.to_survey(rows)))
    measured = type(there)(there.top, there.inline, there.crossline, there.facing, there.likelihood, throw, throw * 0)
    assert np.nanmedian(with_throws_of(fault, measured, grid).throw) == pytest.approx(6, abs=0.05)
