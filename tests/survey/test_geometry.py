import numpy as np
import pytest

from seiscore.survey.geometry import Axis, Geometry

AXES = Axis(100, 2, 5), Axis(-10, 1, 3), Axis(1000, 4, 10)


def test_a_rotated_grid_maps_both_ways():
    geometry = Geometry(*AXES, origin=(500, 900), inline_vector=(-15, 20), crossline_vector=(8, 6))
    assert geometry.bin_size == (25, 10)
    assert geometry.points_to_world(np.array([[2, 1, 2.5]])).tolist() == [[478, 946, 1010]]
    assert geometry.from_world(478, 946) == pytest.approx((2, 1))
    assert geometry.corners[2].tolist() == [108, -8, 456, 992]


def test_a_crooked_line_follows_its_path():
    geometry = Geometry(Axis(1, 1, 1), *AXES[1:], path=((0, 0), (10, 0), (10, 10)))
    assert geometry.to_world(0, 1.5) == pytest.approx((10, 5))
    assert geometry.from_world(10, 10) == pytest.approx((0, 2))
