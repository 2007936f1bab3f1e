import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

from seiscore.filters.coarse_grid import CoarseGrid
from seiscore.horizons.anchors import Anchors
from seiscore.horizons.evidence import Evidence, read_evidence
from seiscore.horizons.optimal import optimal_surface, thin_plate_spline
from seiscore.horizons.thin_plate import edges_within

EVERYWHERE = edges_within(np.ones((40, 50), bool))


def anchors_at(*points):
    rows, columns, depths = np.transpose(points)
    return Anchors(rows.astype(int), columns.astype(int), depths)


def nodes_with_slopes(inline, crossline):
    seismic = np.zeros(inline.shape, np.float32)
    return read_evidence(
        Evidence(seismic, np.ones(inline.shape[:2], bool), 8.0, (inline, crossline)), CoarseGrid.of(inline.shape, 1)
    )


def test_one_point_gives_the_surface_whose_slopes_change_with_depth():
    i, j, z = np.indices((24, 40, 60), np.float32)
    coarse = nodes_with_slopes(0.1 + 0 * z, 0.01 * (z - 0.1 * i))
    true = 0.1 * i[..., 0] + 30 * np.exp(0.01 * (j[..., 0] - 20))
    assert np.abs(optimal_surface(coarse, anchors_at((0, 20, 30))) - true).max() < 0.05


def test_the_curvature_term_rides_over_noisy_slopes():
    noise = np.random.default_rng(0).normal(0, 0.5, (2, 24, 40, 1)).astype(np.float32) + np.zeros(20, np.float32)
    coarse, anchors = nodes_with_slopes(*noise), anchors_at((5, 5, 10))
    loose, stiff = (np.diff(optimal_surface(coarse, anchors, curvature=mu), 2).std() for mu in (0, 10))
    assert stiff < 0.2 * loose


def test_the_correction_is_close_to_a_thin_plate_spline():
    rng = np.random.default_rng(3)
    places = np.array([(i, j) for i in range(4, 40, 8) for j in range(5, 50, 10)]) + rng.integers(-2, 3, (25, 2))
    anchors = anchors_at(*np.column_stack([places, rng.normal(size=25)]))
    correction = thin_plate_spline(anchors, EVERYWHERE)(anchors.depths)
    spline = RBFInterpolator(places, anchors.depths)(np.argwhere(np.ones((40, 50)))).reshape(40, 50)
    np.testing.assert_allclose(anchors.above(correction), 0, atol=1e-4)
    assert np.abs(correction - spline)[6:-6, 7:-7].mean() < 0.05


@pytest.mark.parametrize("points", [[(5, 5, 2)], [(5, 5, 0), (30, 40, 2)], [(9, 5, 0), (9, 25, 2), (9, 45, 1)]])
def test_one_two_or_collinear_points_give_a_bounded_correction(points):
    anchors = anchors_at(*points)
    correction = thin_plate_spline(anchors, EVERYWHERE)(anchors.depths)
    np.testing.assert_allclose(anchors.above(correction), 0, atol=1e-4)
    assert correction.min() > -0.6
    assert correction.max() < 2.6


def test_each_fault_block_is_corrected_by_its_own_points():
    joined = EVERYWHERE.copy()
    joined[1, :, [15, 32]] = False
    anchors = anchors_at((20, 14, 1), (20, 17, 3))
    correction = thin_plate_spline(anchors, joined)(anchors.depths)
    np.testing.assert_allclose(correction[:, :16], 1, atol=0.01)
    np.testing.assert_allclose(correction[:, 16:33], 3, atol=0.1)
    np.testing.assert_allclose(correction[:, 33:], 0, atol=1e-4)
