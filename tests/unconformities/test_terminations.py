import numpy as np
import pytest

from seiscore.modelling.deposition import BoundaryPlan
from seiscore.modelling.forward import model_survey
from seiscore.unconformities.terminations import Termination, map_terminations


@pytest.mark.parametrize("inlines", [1, 16])
@pytest.mark.parametrize(
    ("plan", "below", "above"),
    [
        (BoundaryPlan(eroded=12), Termination.TRUNCATION, Termination.CONFORMABLE),
        (BoundaryPlan(eroded=0, undeposited=12), Termination.CONFORMABLE, Termination.ONLAP),
        (BoundaryPlan(eroded=10, above="downlap", undeposited=10), Termination.TRUNCATION, Termination.DOWNLAP),
        (BoundaryPlan(below="toplap", eroded=10, undeposited=8), Termination.TOPLAP, Termination.ONLAP),
    ],
)
def test_hiatus_and_types_under_folds_and_a_fault(inlines, plan, below, above):
    survey = model_survey((inlines, 100, 96), faults=1, unconformities=[plan], noise=0)
    maps = map_terminations(survey.rgt, survey.boundaries[0])
    assert np.nanmean(np.abs(maps.hiatus - survey.hiatus[0])) < 0.3
    assert np.array_equal(np.isnan(maps.hiatus), np.isnan(survey.boundaries[0]))
    for where, expected in ((survey.hiatus[0] > 6, (below, above)), (survey.hiatus[0] == 0, (0, 0))):
        assert (maps.below[where] == expected[0]).mean() > 0.95
        assert (maps.above[where] == expected[1]).mean() > 0.95


def test_a_surface_outside_the_rgt_has_no_maps():
    rgt = np.tile(np.arange(10, dtype=np.float32), (2, 2, 1))
    assert np.isnan(map_terminations(rgt, np.full((2, 2), 30, np.float32)).hiatus).all()
