import numpy as np
import pytest
from scipy import ndimage

import seiscore
from seiscore.faults.raster import rasterise
from seiscore.faults.summary import summarise
from seiscore.modelling.forward import model_survey
from seiscore.survey.arrays import full_box
from seiscore.survey.geometry import Axis, Geometry
from seiscore.workflow.planning.runner import run
from seiscore.workflow.running.resources import Resources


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
    found = rasterise([fault], full_box(geometry.shape), 64)[0] > 0
    assert found[np.abs(survey.throw) > 2].mean() > 0.8
    azimuth = store.result("fault-likelihood").volume("fault-strike")[full_box(geometry.shape)][found]
    assert np.median(np.abs((azimuth - summarise(fault, geometry).strike + 180) % 360 - 180)) < 15


@pytest.fixture
def project(survey, tmp_path):
    np.save(tmp_path / "survey.npy", survey.seismic)
    with seiscore.import_survey(tmp_path / "survey.npy", tmp_path / "project") as opened:
        yield opened


@pytest.mark.parametrize(
    ("evidence", "unused"), [("likelihood", "fault-probability"), ("probability", "fault-likelihood")]
)
def test_either_kind_of_evidence_finds_the_fault_alone(project, survey, evidence, unused):
    assert unused not in project.run("faults", parameters={"faults": {"evidence": evidence}})
    assert (project.volume("faults")[...] > 0)[np.abs(survey.throw) > 2].mean() > 0.8


def test_a_probability_from_elsewhere_is_followed_and_a_surface_that_offsets_nothing_is_rejected(
    project, survey, tmp_path
):
    marked = np.abs(survey.throw) > 1
    aside = 8 if np.nonzero(marked)[1].mean() > 32 else 55
    assert not marked[20:44, aside - 5 : aside + 6, 12:52].any()
    marked[20:44, aside, 12:52] = True
    np.save(tmp_path / "theirs.npy", 200 * ndimage.gaussian_filter(marked.astype(np.float32), 0.8))
    with pytest.raises(seiscore.SeiscoreError, match="none is chosen"):
        project.run("faults", parameters={"faults": {"evidence": "volume"}})
    project.add_volume("Theirs", tmp_path / "theirs.npy")
    project.run("faults", parameters={"faults": {"volume": "Theirs"}})
    assert list(project.faults()) == ["F1", "F2"]
    project.run("throws")
    assert list(project.faults()) == ["F1"]
    project.run("throws", parameters={"throws": {"reject": False}})
    assert list(project.faults()) == ["F1", "F2"]


def test_a_tie_from_the_command_sets_the_throw(project, command):
    project.run("throws")
    (fault,) = project.faults().values()
    column, row = np.unravel_index(np.nanargmax(np.abs(fault.throw)), fault.throw.shape)
    wanted = round(fault.throw[column, row]) + 9
    step = np.array([*(7 * fault.facing[column]), wanted / 2])
    ends = project.geometry.points_to_lines(fault.nodes[column, row] + [-step, step])
    project.close()
    one_side = command("tie-fault", project.path, "--from", *ends[0], "--to", *ends[0])
    assert one_side.status == 1 and "No fault lies between" in one_side.err
    assert "F1" in command("tie-fault", project.path, "--from", *ends[0], "--to", *ends[1]).out
    with seiscore.open_project(project.path) as again:
        assert again.run("throws") == ["throws"]
        assert again.faults()["F1"].throw[column, row] == pytest.approx(wanted, abs=2.5)
