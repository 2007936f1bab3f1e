from dataclasses import replace

import numpy as np
import pytest

from seiscore.faults.summary import summarise
from seiscore.survey.geometry import Axis, Geometry

DEPTH = Geometry(Axis(100, 1, 40), Axis(300, 1, 40), Axis(1000, 5, 40), "m", (0, 0), (0, 10), (10, 0), "m")


@pytest.mark.parametrize(("turn", "dip", "strike"), [(20, 60, 20), (20, 120, 200), (130, 60, 130)])
def test_attitude_and_area_are_true_in_depth(plane, turn, dip, strike):
    summary = summarise(plane(turn, dip), DEPTH)
    true_dip = np.arctan(np.tan(np.radians(60)) / 2)
    assert (summary.strike, summary.dip) == pytest.approx((strike, np.degrees(true_dip)), abs=0.01)
    assert (summary.length, summary.area) == pytest.approx((200, 200 * 150 / np.sin(true_dip)), rel=1e-3)
    assert (summary.top, summary.bottom, summary.apparent, summary.sense) == (1025, 1175, False, "")


@pytest.mark.parametrize(("throw", "sense"), [(3, "normal"), (-3, "reverse")])
def test_throw_is_in_the_vertical_unit(plane, throw, sense):
    fault = plane()
    summary = summarise(replace(fault, throw=np.full_like(fault.inline, throw)), replace(DEPTH, z_unit="ms"))
    assert (summary.largest_throw, summary.sense, summary.apparent) == (15, sense, True)


def test_a_line_gives_an_apparent_dip_and_no_strike(plane):
    summary = summarise(plane(dip=45, centre=(0, 20), length=1), replace(DEPTH, inlines=Axis(1, 1, 1)))
    assert summary.dip == pytest.approx(np.degrees(np.arctan(0.5)))
    assert summary.apparent
    assert np.isnan(summary.strike)
