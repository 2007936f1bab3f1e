import numba
import numpy as np
import pytest

from seiscore.runtime.vectors import LANES, empty_lanes, filled, from_lanes, load, moved_on, store, to_lanes, where

COUNTS = 1, LANES - 1, LANES, 2 * LANES + 3


def values(*shape):
    return np.random.default_rng(1).standard_normal(shape).astype(np.float32)


@numba.njit
def arithmetic(given, result):
    for k in range(0, given.shape[1], LANES):
        x, y = load(given, (0, k)), load(given, (1, k))
        total = x * y - x / y
        total += filled(0.1)
        store(result, (0, k), where(x == x, where(x < y, total, y), filled(7)))


@numba.njit
def neighbours(given, result):
    for k in range(0, given.shape[1], LANES):
        store(result, (0, k), load(given, (0, k + 1)))
        store(result, (1, k), moved_on(load(given, (0, k - LANES)) if k else filled(9), load(given, (0, k))))


@pytest.mark.parametrize("count", COUNTS)
def test_each_lane_is_rounded_as_numpy_rounds_and_nothing_is_written_past_a_row(count):
    given, result = values(2, count), np.full((2, count), -5, np.float32)
    given[0, 3::5] = np.nan
    arithmetic(given, result)
    x, y = given
    assert np.array_equal(result[0], np.where(np.isnan(x), 7, np.where(x < y, x * y - x / y + np.float32(0.1), y)))
    assert (result[1] == -5).all()


@pytest.mark.parametrize("count", COUNTS)
def test_a_row_is_read_as_zero_past_its_end_and_can_be_moved_on_by_a_lane(count):
    given, result = values(2, count), np.empty((2, count), np.float32)
    neighbours(given, result)
    assert result.tolist() == [[*given[0, 1:], 0], [9, *given[0, :-1]]]


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("rows", [3, LANES])
def test_rows_go_into_lanes_and_back(count, rows):
    given, chosen, lanes = values(40, count), np.random.default_rng(2).permutation(40)[:rows], empty_lanes(count)
    to_lanes(given, chosen, lanes)
    assert np.array_equal(lanes[:count, :rows].T, given[chosen])
    back = np.zeros_like(given)
    from_lanes(lanes, chosen, back)
    assert np.array_equal(back, given * np.isin(np.arange(40), chosen)[:, None])


def test_an_array_that_is_not_contiguous_float32_is_refused():
    for given in values(2, 8).astype(float), values(2, 8)[:, ::2]:
        with pytest.raises(numba.TypingError):
            neighbours(given, values(2, 8))
