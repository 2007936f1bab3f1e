import numpy as np
import pytest

from seiscore.faults.raster import rasterise
from seiscore.faults.summary import summarise
from seiscore.modelling.forward import model_survey
from seiscore.survey.arrays import whole
from seiscore.survey.geometry import Axis, Geometry
from seiscore.workflow.running.resources import Resources
from seiscore.workflow.running.runner import run


@pytest.fixture(scope="module")
def survey():
    return model_survey((64, 64, 64), seed=2, faults=1)


@pytest.mark.parametrize(("handedness", "largest_block"), [(1, 10**9), (-1, 1)], ids=["whole", "in blocks, mirrored"])
def test_one_fault_is_one_surface_whose_strike_the_volume_shares(make_project, survey, handedness, largest_block):
    vectors = {"inline_vector": (-10.0, 23.0), "crossline_vector": (11.5 * handedness, 5.0 * handedness)}
    geometry = Geometry(Axis(1, 1, 64), Axis(1, 1, 64), Axis(0, 4, 64), xy_unit="m", **vectors)
    store = make_project(survey.seismic, geometry=geometry)
    run(store, ["faults"], resources=Resources(largest_block=largest_block))
    (fault,) = store.result("faults").faults()
    found = rasterise([fault], whole(geometry.shape), 64)[0] > 0
    assert found[np.abs(survey.throw) > 2].mean() > 0.8
    azimuth = store.result("fault-likelihood").volume("fault-strike")[whole(geometry.shape)][found]
    assert np.median(np.abs((azimuth - summarise(fault, geometry).strike + 180) % 360 - 180)) < 15
