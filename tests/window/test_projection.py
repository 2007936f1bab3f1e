import numpy as np
import pytest

from seiscore.survey.geometry import Axis
from seiscore.survey.surfaces import Fault
from seiscore_app.window.state.navigation import CROSSLINE, INLINE, Z
from seiscore_app.window.state.planes import Plane
from seiscore_app.window.views.projection import Section, TimeSlice, WheelerSection

SHAPE = (30, 50, 40)
BENT = Plane(line=((2.0, 2.0), (2.0, 42.0), (26.0, 10.0)))
DIPPING = np.float32(10 + 0.2 * np.arange(50) + np.zeros((30, 1)))


def sloping_fault(inlines=30):
    """At crossline 12 + 0.3 × inline + 0.5 × sample."""
    inline, sample = np.mgrid[:inlines, 5:25].astype(np.float32)
    return Fault(5, inline, 12 + 0.3 * inline + 0.5 * sample, np.float32([[0, 1]] * inlines), np.ones_like(inline))


def drawn(line):
    return line[np.isfinite(line).all(axis=1)]


@pytest.mark.parametrize("plane", [Plane(INLINE, 4), Plane(CROSSLINE, 9), BENT])
@pytest.mark.parametrize("flat_on", [None, DIPPING])
def test_a_clicked_point_is_shown_where_it_was_clicked(plane, flat_on):
    section, clicked = Section(plane, SHAPE, flat_on), np.array([len(plane.path(SHAPE)) - 8, 17.25])
    (xy,), (away,) = section.place(section.point_at(clicked)[None])
    assert xy == pytest.approx(clicked, abs=0.6)
    assert away < 0.75


@pytest.mark.parametrize("plane", [Plane(INLINE, 0), Plane(INLINE, 11), Plane(INLINE, 29), Plane(CROSSLINE, 24), BENT])
def test_a_fault_is_drawn_where_it_cuts_the_section(plane):
    section = Section(plane, SHAPE)
    x, sample = drawn(section.fault_line(sloping_fault())).T
    i, j = (np.interp(x, np.arange(len(section.path)), side) for side in section.path.T)
    assert np.ptp(sample) > 10
    assert np.abs(j - (12 + 0.3 * i + 0.5 * sample)).max() < 0.05


def test_a_fault_on_a_2d_line_and_on_a_time_slice():
    x, sample = drawn(Section(Plane(INLINE, 0), (1, 50, 40)).fault_line(sloping_fault(1))).T
    assert len(x) == 20 and x == pytest.approx(12 + 0.5 * sample)
    j, i = drawn(TimeSlice(Plane(Z, 10)).fault_line(sloping_fault())).T
    assert len(i) == 30 and j == pytest.approx(17 + 0.3 * i)


def test_a_surface_is_broken_at_a_step_and_level_when_flattened_on():
    stepped = DIPPING + np.float32(8) * (np.arange(50) >= 20)
    assert np.isnan(Section(Plane(INLINE, 3), SHAPE).surface_line(stepped)[:, 1]).nonzero()[0].tolist() == [20]
    assert np.ptp(drawn(Section(Plane(INLINE, 3), SHAPE, stepped).surface_line(stepped))[:, 1]) < 1e-4


def test_a_surface_cuts_a_time_slice_along_its_contour():
    assert drawn(TimeSlice(Plane(Z, 15)).surface_line(DIPPING))[:, 0] == pytest.approx(25, abs=1e-3)


def test_the_wheeler_section_maps_age_to_depth_and_has_no_depth_in_a_hiatus():
    samples = np.arange(40, dtype=np.float32)
    rgt = np.tile(samples + 10 * (samples >= 20), (50, 1))
    section = WheelerSection(Plane(INLINE, 4, wheeler=True), SHAPE, rgt, Axis(0, 0.5, 99))
    assert section.point_at(np.array([6, 80])) == pytest.approx([4, 6, 30])
    assert section.place(np.array([[4, 6, 30.0]]))[0][0] == pytest.approx([6, 80])
    assert np.isnan(section.point_at(np.array([6, 49]))[2])
