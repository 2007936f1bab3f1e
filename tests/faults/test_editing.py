import numpy as np
import pytest

from seiscore.faults.editing import fault_from_sticks, merge_faults, split_fault
from seiscore.faults.meshing import fault_sticks
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.surfaces import cropped


def assert_same_surface(one, other):
    np.testing.assert_allclose(one.nodes, other.nodes, atol=0.05)
    np.testing.assert_allclose(one.facing, other.facing, atol=0.01)


@pytest.mark.parametrize("horizontally", [False, True])
def test_merging_undoes_splitting(plane, horizontally):
    fault = plane(35)
    parts = split_fault(fault, fault.nodes[8, 12], horizontally=horizontally)
    assert parts[0].inline.shape == ((21, 12) if horizontally else (8, 31))
    assert_same_surface(merge_faults(parts), fault)


def test_merging_fills_the_gap(plane):
    fault = plane(-20)
    column = np.indices(fault.inline.shape)[0]
    assert_same_surface(merge_faults([cropped(fault, column < 5), cropped(fault, column > 14)]), fault)


@pytest.mark.parametrize("other", [{"turn": 80}, {"centre": (20, 30)}])
def test_faults_that_cross_or_lie_side_by_side_are_not_merged(plane, other):
    with pytest.raises(SeiscoreError, match="no one surface"):
        merge_faults([plane(), plane(**other)])


def test_splitting_at_a_tip_is_refused(plane):
    with pytest.raises(SeiscoreError, match="edge"):
        split_fault(plane(), (0, 20, 20))


def test_a_fault_is_rebuilt_from_its_sticks_in_any_order(plane):
    fault = plane(25)
    sticks = fault_sticks(fault)
    rebuilt = fault_from_sticks([sticks[2], sticks[0][::-1], sticks[3], sticks[1]])
    order = slice(None, None, 1 if rebuilt.inline[0, 0] < rebuilt.inline[-1, 0] else -1)
    np.testing.assert_allclose(rebuilt.nodes[order], fault.nodes, atol=0.05)
    np.testing.assert_allclose(rebuilt.facing, fault.facing, atol=0.01)


def test_one_stick_makes_a_fault_on_a_line_only():
    stick = np.array([[0, 30, 10], [0, 24, 20], [0, 20, 40]])
    fault = fault_from_sticks([stick], line=True)
    np.testing.assert_allclose(fault.nodes[0, [0, 10, 30]], stick, atol=0.3)
    assert fault.facing.tolist() == [[0, -1]]
    with pytest.raises(SeiscoreError, match="another"):
        fault_from_sticks([stick[:2]])


@pytest.mark.parametrize("sticks", [[], [[[1, 2, 3]]], [[[1, 2, 3], [9, 2, 3]]], [[[1, 2, 3], [1, np.nan, 9]]]])
def test_sticks_that_make_no_surface_are_refused(sticks):
    with pytest.raises(SeiscoreError):
        fault_from_sticks(sticks)


@pytest.mark.parametrize("horizontally", [False, True])
def test_a_ragged_fault_keeps_its_area_when_split_and_merged(plane, horizontally):
    fault = plane(35, length=61, height=61, centre=(50, 50))
    column, row = np.indices(fault.inline.shape) - 30
    fault = cropped(fault, np.hypot(column, row) < 21 + 9 * np.cos(5 * np.arctan2(row, column)))
    parts = split_fault(fault, np.nanmean(fault.nodes, (0, 1)), horizontally=horizontally)
    assert merge_faults(parts).present.sum() == pytest.approx(fault.present.sum(), rel=0.02)
