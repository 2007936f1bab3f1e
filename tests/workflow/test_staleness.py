"""Whatever is derived follows its source or is marked stale: in the scripting interface, in `info` and on export."""

import json
import warnings

import numpy as np
import pytest

import seiscore

pytestmark = pytest.mark.filterwarnings("ignore:.*stale")


@pytest.fixture
def project(with_wells):
    with seiscore.open_project(with_wells) as opened:
        opened.pick("Top", [(1010, 2008, 1000)])
        opened.pick("Base", [(1010, 2008, 1130)])
        opened.wells.tie("West-1")
        opened.wells.velocity_from_wells()
        opened.wells.spread("GR")
        opened.study.set_tracts([(30, "Highstand"), (50, "")])
        opened.study.grow_body("Sand", (1010, 2008, 1130))
        opened.study.date("Top", 5)
        opened.study.date("Base", 10)
        assert opened.stale() == {}
        yield opened


def new_rgt(project):
    project.run(parameters={"rgt": {"correlations": False}})


def new_tie(project):
    well = project._survey.wells.tying("East-1").dragged(1000, 1008)
    project._survey.save_work(project._survey.work.with_well(well))


def new_datum(project):
    project.set_reference(datum=25)


@pytest.mark.parametrize(
    "change, stale, cause",
    [
        (new_rgt, {"velocity-model", "GR", "tracts", "body:Sand", "bodies"}, "the stage rgt"),
        (new_tie, {"velocity-model", "GR"}, "the wells"),
        (new_datum, {"velocity-model", "GR", "West-1:tops"}, "the datum"),
    ],
)
def test_a_change_marks_what_was_made_from_it_and_the_remedy_mends_it(project, command, change, stale, cause):
    before = project.surface("depth:Top")
    change(project)
    assert set(project.stale()) == stale and cause in project.stale()["velocity-model"]
    assert set(json.loads(command("info", project.path, "--json").out)["stale"]) == stale - {"bodies"}
    for item, file in ("depth:Top", "a.xyz"), ("depth:faults", "a.ts"), ("GR", "a.npy"), ("Top:GR", "b.xyz"):
        assert "stale" in command("export", project.path, item, file).err
    assert command("export", project.path, "Top", "a.xyz").err == ""
    with pytest.warns(UserWarning, match="stale"):
        project.study.map("Top", in_depth=True)
    if change is new_datum:
        project.wells.tie("West-1")
    project.close()
    assert command("update", project.path).err == ""
    with seiscore.open_project(project.path) as updated, warnings.catch_warnings(action="error"):
        after = updated.surface("depth:Top")
        updated.wells.velocity_from_wells()
        np.testing.assert_array_equal(updated.surface("depth:Top"), after)
        assert updated.stale() == {} and not np.array_equal(after, before, equal_nan=True)


def test_a_model_between_horizons_is_stale_when_one_moves_and_not_when_rgt_does(project):
    project.wells.velocity_from_wells(["Top"])
    new_rgt(project)
    assert "velocity-model" not in project.stale()
    project.edit("Top").shift(8)
    assert "a change to Top" in project.stale()["velocity-model"]


def test_a_model_of_one_function_moves_with_the_datum_when_it_is_updated(project):
    project.wells.velocity_from_function([(0, 2000)])
    before = project.wells.depth("Top", "")
    project.set_reference(datum=25)
    assert project.update("velocity-model") == ["velocity-model"]
    np.testing.assert_allclose(project.wells.depth("Top", ""), before - 25, atol=0.01)
    with pytest.raises(seiscore.SeiscoreError, match="Tie West-1 again"):
        project.update("West-1:tops")


def test_a_date_follows_its_horizon_through_a_new_pick_and_a_new_rgt(project):
    project.pick("Base", [(1010, 2008, 1160)])
    new_rgt(project)
    i, j, k = np.rint(project.geometry.points_from_lines(np.array([1010, 2008, 1160]))).astype(int)
    assert project.study.in_ma(project.volume("rgt")[i, j, k]) == pytest.approx(10, abs=0.3)
    project.pick("Base", [(1010, 2008, 940)])
    with pytest.raises(seiscore.SeiscoreError, match="Top no longer lies above Base"):
        project.study.in_ma(40)


def test_a_horizon_from_tops_is_stale_after_a_tie_and_a_top_that_it_leaves_out_is_named(project, tmp_path):
    top = project.wells.tops("West-1")[1]["name"]
    (tmp_path / "tops.csv").write_text(f"Name,MD (m)\n{top},9000\n")
    project.wells.add("East-1", tops=tmp_path / "tops.csv")
    with pytest.warns(UserWarning, match=f"{top} in East-1 is left out"):
        project.wells.horizon(top)
    assert top not in project.stale()
    project.wells.untie("West-1")
    assert "from the tops again" in project.stale()[top]


def test_picking_the_same_points_again_on_a_new_rgt_makes_rgt_stale_if_the_surface_moves(project):
    first = project.pick("Top", [(1010, 2008, 1000)], use_in_rgt=True)
    new_rgt(project)
    again = project.pick("Top", [(1010, 2008, 1000)], use_in_rgt=True)
    assert not np.array_equal(first, again, equal_nan=True) and project.stages()["rgt"] == "stale"


def test_interpreting_a_spread_log_does_not_leave_the_stages_stale_for_ever(project):
    project.run(parameters={"conditioning": {"volume": "GR"}})
    assert project.run() == [] and "GR" in project.stale()
