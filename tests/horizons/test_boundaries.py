import numpy as np
import pytest

from seiscore.horizons.tracking import track_surface
from seiscore.modelling.deposition import BoundaryPlan
from seiscore.modelling.forward import model_survey

CORNERS = (6, 20), (6, 60), (18, 20), (18, 60)


@pytest.fixture(scope="module")
def angular():
    """Beds end against the boundary from above and from below."""
    return model_survey((24, 80, 80), seed=4, unconformities=[BoundaryPlan(eroded=18, undeposited=14, conformable=0.1)])


@pytest.mark.parametrize(("eroded", "undeposited"), [(20, 0), (0, 20)])
def test_four_points_follow_the_side_that_is_parallel(on, errors, eroded, undeposited):
    plan = BoundaryPlan(eroded=eroded, undeposited=undeposited)
    survey = model_survey((24, 80, 80), seed=4, folding=2, unconformities=[plan])
    true = survey.boundaries[0]
    assert errors(track_surface(survey.seismic, on(true, *CORNERS), boundary=True).depth, true).mean() < 0.5


def test_twenty_five_points_give_an_angular_unconformity(angular, on, errors):
    true = angular.boundaries[0]
    points = on(true, *((i, j) for i in range(2, 24, 5) for j in range(8, 80, 16)))
    depth = track_surface(angular.seismic, points, boundary=True).depth
    assert (errors(depth, true) < 1).mean() > 0.9
    assert np.abs(np.diff(depth)).max() < 1.5


def test_one_point_is_enough_on_a_detected_unconformity(angular, on, errors):
    true = angular.boundaries[0]
    depth = track_surface(angular.seismic, on(true, (12, 10)), boundary=True, unconformities=[true + 1]).depth
    assert errors(depth, true).mean() < 0.4


def test_the_likelihood_draws_a_boundary_that_no_bed_is_parallel_to(layers, on, errors):
    _, j, z = np.indices((6, 90, 70), np.float32)
    true = 35 + 2.5 * np.sin(j[..., 0] * 2 * np.pi / 35)
    below = z > true[..., None]
    seismic = np.where(below, layers(0.3 * j, 70), layers(-0.3 * j, 70, seed=1))
    likelihood = np.exp(-0.5 * ((z - true[..., None]) / 3) ** 2)
    points = on(true, (3, 0), (3, 35), (3, 70))
    without, drawn = (
        errors(track_surface(seismic, points, boundary=True, unconformity_likelihood=given).depth, true).mean()
        for given in (None, likelihood)
    )
    assert drawn < min(0.6, 0.6 * without)


def test_a_boundary_does_not_step_between_points_where_there_is_no_fault(layers):
    z = np.indices((1, 200, 80))[2]
    points = [(0, 10, 36), (0, 40, 36), (0, 70, 36), (0, 130, 44), (0, 160, 44), (0, 190, 44)]
    depth = track_surface(layers(np.zeros((1, 200)), 80), points, boundary=True, rgt=z).depth[0]
    assert np.abs(np.diff(depth)).max() < 0.5
    assert depth[100] == pytest.approx(40, abs=1)
