import numpy as np
import pytest

from seiscore.mapping import shape, tracts
from seiscore.mapping.attributes import complex_trace, spectral_band, thinning
from seiscore.mapping.closures import find_closures
from seiscore.mapping.cutoffs import cutoffs, fault_polygons
from seiscore.mapping.geobodies import Geobody
from seiscore.mapping.intervals import interval_map
from seiscore.survey.geometry import Axis, Geometry
from seiscore.survey.surfaces import Fault

ROWS, COLUMNS = np.indices((61, 81))


def test_the_attributes_of_a_cosine_are_its_amplitude_phase_and_frequency():
    trace, middle = (5 + 3 * np.cos(2 * np.pi * np.arange(400) / 10)).astype(np.float32), slice(150, 250)
    found = complex_trace(trace, 10)
    for values, expected in zip(
        (found.envelope, found.frequency, found.sweetness), (3, 0.1, 3 / 0.1**0.5), strict=True
    ):
        np.testing.assert_allclose(values[middle], expected, rtol=0.02)
    np.testing.assert_allclose(found.phase[200:203], [0, 36, 72], atol=2)
    assert spectral_band(trace, 0.1)[200] == pytest.approx(3, rel=0.02) and spectral_band(trace, 0.04)[200] < 0.05
    assert thinning(4 * np.arange(9, dtype=np.float32))[4] == 2


@pytest.mark.parametrize(
    ("statistic", "expected"), [("mean", 4.25), ("minimum", 3), ("maximum", 5), ("rms", 18.5**0.5)]
)
def test_samples_count_by_their_share_of_an_interval(statistic, expected):
    volume, top = np.arange(9, dtype=np.float32) * np.ones((1, 2, 1), np.float32), np.array([[3.25, np.nan]])
    np.testing.assert_allclose(interval_map(volume, top, top + 2, statistic), [[expected, np.nan]], rtol=1e-6)


def test_a_dome_closes_to_its_lowest_way_out_and_has_a_paraboloids_volume():
    dome = (100 + ((ROWS - 25) ** 2 + (COLUMNS - 40) ** 2) / 25).astype(np.float32)
    (found,) = find_closures(dome, 1.0)
    assert (found.crest, found.spill, found.spill_z) == ((25, 40), (0, 40), 125)
    assert found.traces == pytest.approx(np.pi * 25**2, rel=0.02)
    assert found.volume == pytest.approx(np.pi * 25**2 * 25 / 2, rel=0.005)
    assert find_closures(-dome, 1.0) == []


def test_azimuth_and_curvature_are_measured_on_the_ground():
    turned = Geometry(Axis(1, 1, 61), Axis(1, 1, 81), Axis(0, 4, 9), "ms", (0, 0), (-15.0, 20.0), (8.0, 6.0))
    x, y = turned.to_world(ROWS, COLUMNS)
    assert shape.azimuth((0.01 * (x - y)).astype(np.float32), turned)[30, 40] == pytest.approx(135, abs=0.1)
    assert shape.curvature((1e-5 * x**2).astype(np.float32), turned)[30, 40] == pytest.approx(2e-5, rel=0.02)


def test_a_normal_fault_has_its_throw_and_heave_only_where_the_horizon_is():
    inline, rows = np.indices((61, 50)).astype(np.float32)
    fault = Fault(0, inline, 30 + rows / 2, np.tile(np.float32([0, 1]), (61, 1)), 1 + 0 * rows)
    depth = np.select([ROWS > 40, COLUMNS < 40, COLUMNS > 44], [np.nan, 20, 28], np.nan)
    found = cutoffs(depth, fault)
    np.testing.assert_allclose(found.throw, np.where(np.arange(61) > 40, np.nan, 8))
    (polygon,) = fault_polygons(found)
    np.testing.assert_allclose(
        [polygon.ring[:, 1].min(), polygon.ring[:, 1].max(), polygon.ring[:, 0].max()], [40, 44, 40], atol=0.5
    )
    assert (polygon.marks[:, 1] == (0, 1)).all()


@pytest.mark.parametrize(("cycles", "swing", "side"), [(2, 14, 1), (3, 10, -1)])
def test_the_proposed_tracts_are_those_of_the_sea_level_curve(model_delta, cycles, swing, side):
    delta = model_delta(cycles=cycles, swing=swing)
    ages, names = zip(*tracts.propose(tracts.migration(delta.rgt[::side])), strict=True)
    found = np.array(names)[(np.searchsorted(ages, np.arange(len(delta.tracts))) - 1).clip(0)]
    assert set(found) == set(delta.tracts) and (found == delta.tracts).mean() > 0.7


def test_a_bodys_mesh_encloses_its_volume_and_its_labels_fill_it():
    inside = np.random.default_rng(0).random((5, 6, 3)) < 0.6
    body = Geobody((2, 3), inside, np.broadcast_to(np.float32([1.5, 3.5, 5.5, 7.5]), (5, 6, 4)))
    mesh = body.mesh()
    assert np.linalg.det(mesh.vertices[mesh.triangles]).sum() / 6 == pytest.approx(2 * inside.sum())
    labels = body.samples_in((slice(4, 10), slice(0, 12)), slice(0, 10))
    np.testing.assert_array_equal(labels[:3, 3:9, 2:8:2], inside[2:])
    assert labels.sum() == 2 * inside[2:].sum()
