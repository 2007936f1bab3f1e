import numpy as np
import pytest

from seiscore.wells.log_interpolation import LogInterpolator, WellSamples
from seiscore.wells.paths import borehole_of, minimum_curvature
from seiscore.wells.synthetic import convolved, reflectivity, ricker, rotated
from seiscore.wells.time_depth import time_depth
from seiscore.wells.tying import Freedom, Tie


def test_minimum_curvature_follows_a_circle_exactly():
    angles = np.array([0.0, 20, 65, 90])
    found = minimum_curvature(500 * np.radians(angles), angles, np.full(4, 90.0))
    turn = np.radians(angles)
    np.testing.assert_allclose(found, 500 * np.column_stack([1 - np.cos(turn), 0 * turn, np.sin(turn)]), atol=1e-6)


def test_a_well_with_no_path_is_vertical_from_its_datum():
    np.testing.assert_allclose(borehole_of({}, (10.0, 20.0), 25.0, 1.0).at(1025.0), [10, 20, 1000])


def test_a_drifting_sonic_keeps_its_beds_and_meets_the_checkshots():
    depth = np.arange(200.0, 1001)
    slowness = np.where(depth < 600, 500.0, 250.0)
    found = time_depth((np.array([200.0, 1000]), np.array([200.0, 800])), (depth, 1.07 * slowness), 0.0)
    np.testing.assert_allclose(found.time_at([200, 600, 1000]), [200, 600, 800], atol=0.5)


def test_an_interpolated_log_is_each_wells_own_there_and_follows_age_between():
    ages = np.arange(50.0)
    wells = [WellSamples(np.tile([0.0, j], (50, 1)), ages, ages + extra) for j, extra in ((0, 0), (100, 10))]
    dipping = (ages[:20] + np.array([0, 10, 20])[:, None])[None].astype(np.float32)
    found = LogInterpolator(wells).at(np.zeros(1), np.array([0.0, 50, 100]), dipping)
    np.testing.assert_allclose(found[0], dipping[0] + np.array([0, 5, 10])[:, None], atol=0.01)


@pytest.mark.parametrize("related", [True, False])
def test_a_tie_recovers_shift_and_phase_and_a_wrong_trace_shows_as_chance(related):
    random, samples = np.random.default_rng(3), np.arange(60, 300, 0.25)
    logs = np.exp(0.1 * np.repeat(random.normal(size=(2, 120)), 8, axis=1))
    trace = convolved(reflectivity(samples + 3, logs[0], 400), rotated(ricker(9, 14), 40))
    tie, freedom = (
        Tie(samples, logs[0 if related else 1], trace + 0.003 * random.normal(size=400)),
        Freedom(6, stretch=False),
    )
    found = tie.best("statistical", freedom)
    if related:
        assert found.shifts[0][1] == pytest.approx(3, abs=0.3) and found.phase == pytest.approx(40, abs=12)
    assert (tie.correlation(found) > tie.chance("statistical", freedom).max() + 0.2) == related
