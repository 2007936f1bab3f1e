import numpy as np

from seiscore.horizons.doubt import next_doubtful
from seiscore.horizons.maps import dip_map, fault_traces, flatten
from seiscore.horizons.tracking import track_surface

ROWS, COLUMNS = np.indices((30, 40), np.float32)
STEPPED = 10 + 0.3 * ROWS + 0.4 * COLUMNS + 6 * (COLUMNS > 20)


def test_dip_leaves_out_fault_steps_and_holes():
    depth = STEPPED.copy()
    depth[5:8, 5:8] = np.nan
    np.testing.assert_allclose(dip_map(depth), 0.5 + 0 * depth, atol=1e-4)


def test_fault_traces_are_where_a_fault_reaches_the_surface(wall):
    np.testing.assert_array_equal(fault_traces(STEPPED, [wall(20.2, 30, 60), wall(35, 30, 20)]), COLUMNS == 20)
    assert not fault_traces(STEPPED * np.nan, [wall(20.2, 30, 60)]).any()


def test_flattening_levels_the_surface_and_carries_gaps_along():
    depths = np.array([4.0, 6.5, 9.0, np.nan])
    flat = flatten(np.tile(np.arange(20.0), (4, 1)), depths, 6)
    np.testing.assert_allclose(flat[:, 6], [4, 6.5, 9, 9])
    assert np.isnan(flat[0, :2]).all()
    assert np.isnan(flat[2, -3:]).all()


def test_confidence_falls_beyond_a_chaotic_zone_and_the_next_place_is_there(layers):
    seismic = layers(np.zeros((30, 80)))
    seismic[:, 40:46] = np.random.default_rng(0).normal(0, seismic.std(), (30, 6, 64))
    picked = track_surface(seismic, [(15, 35, 30)])
    assert picked.confidence[:, :36].mean() > 0.9
    assert picked.confidence[:, 50:].mean() < picked.confidence[:, :36].mean() - 0.15
    i, j, z = next_doubtful(picked.depth, picked.confidence, picked.points)
    assert j > 47
    assert z == picked.depth[int(i), int(j)]


def test_the_next_place_is_never_one_already_picked():
    depth, points = np.full((1, 3), 5, np.float32), np.empty((0, 3))
    for _ in range(3):
        points = np.vstack([points, next_doubtful(depth, np.ones_like(depth), points)])
    assert sorted(points[:, 1]) == [0, 1, 2]
    assert next_doubtful(depth, np.ones_like(depth), points) is None
