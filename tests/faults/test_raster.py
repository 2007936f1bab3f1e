from dataclasses import replace

import numpy as np
import pytest

from seiscore.faults.raster import rasterise
from seiscore.survey.arrays import full_box

SHAPE = (40, 40, 40)


@pytest.mark.parametrize(("turn", "dip"), [(0, 70), (30, 60), (47, 80), (100, 65), (200, 90), (10, 35)])
def test_labels_are_the_samples_nearest_the_plane(plane, turn, dip):
    labels, _ = rasterise([plane(turn, dip, centre=(20.2, 20.3), length=121, top=0, height=41)], full_box(SHAPE), 40)
    turn, dip = np.radians([turn, dip])
    normal = np.array([-np.sin(turn), np.cos(turn), -1 / np.tan(dip)])
    distance = np.abs((np.moveaxis(np.indices(SHAPE), 0, -1) - (20.2, 20.3, 20)) @ normal) / np.abs(normal).max()
    assert labels[distance < 0.499].all()
    assert not labels[distance > 0.501].any()


def test_any_part_equals_that_part_of_the_whole(plane):
    first = plane(30)
    faults = [replace(first, throw=np.full_like(first.inline, -3)), plane(110)]
    labels, throw = rasterise(faults, full_box(SHAPE), 40)
    assert set(np.unique(labels)) == {0, 1, 2}
    np.testing.assert_array_equal(throw, np.where(labels == 1, -3, 0))
    for part in np.s_[17:18, 0:40, 0:40], np.s_[0:40, 23:24, 0:40], np.s_[3:30, 9:33, 12:13]:
        np.testing.assert_array_equal(rasterise(faults, part[:2], part[2])[0], labels[part])


@pytest.mark.parametrize("dip", [60, 90])
def test_a_fault_on_a_line_has_one_sample_a_row(plane, dip):
    labels, _ = rasterise([plane(dip=dip, centre=(0, 20), length=1)], full_box((1, 40)), 40)
    assert labels.sum(axis=(0, 1)).tolist() == [0] * 5 + [1] * 31 + [0] * 4
