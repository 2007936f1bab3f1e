"""An item stays the same item when it is renamed, redrawn or found again."""

import numpy as np
import pytest

import seiscore
from seiscore.mapping.anchors import distances_to, fault_anchor
from seiscore.workflow.faults import fault_edits
from seiscore.workflow.survey import Survey


@pytest.fixture
def project(interpreted_copy):
    with seiscore.open_project(interpreted_copy) as opened:
        yield opened


def sticks(crossline):
    return [[(inline, crossline, 900), (inline, crossline + 5, 1100)] for inline in (1005, 1020, 1035)]


def test_a_fault_that_is_found_again_keeps_its_name_and_a_lost_name_goes_to_no_other(project):
    first = project.faults()
    sizes = sorted(int(fault.present.sum()) for fault in first.values())
    project.run("throws", parameters={"faults": {"smallest": sizes[0] + 1}})
    assert 0 < len(project.faults()) < len(first)
    project.run("throws", parameters={"faults": {"smallest": 0, "sensitivity": 1.6}})
    for name, fault in first.items():
        assert np.nanmedian(distances_to(fault_anchor(fault), project.faults()[name])) < 1


def test_a_redrawn_fault_has_no_twin_after_any_run(project):
    names = list(project.faults())
    project.draw_fault(names[0], shape := project.fault_sticks(names[0]))
    for sensitivity in (1.0, 2.0, 0.3, 1.0):
        project.run("throws", parameters={"faults": {"sensitivity": sensitivity}})
        project.draw_fault(names[0], shape)
        faults = project.faults()
        on_it = [
            name for name, one in faults.items() if np.mean(distances_to(fault_anchor(one), faults[names[0]]) < 2) > 0.8
        ]
        assert on_it == [names[0]]


def test_a_fault_drawn_on_another_is_the_one_that_is_redrawn(project):
    detected = project.faults()
    name = next(iter(detected))
    project.draw_fault("Mine", project.fault_sticks(name))
    project.draw_fault("Twin", project.fault_sticks(name))
    project.draw_fault("Twin", sticks(2060))
    faults = project.faults()
    assert list(faults) == [*detected, "Mine", "Twin"]
    np.testing.assert_array_equal(faults[name].nodes, detected[name].nodes)
    assert np.nanmin(faults["Twin"].crossline) > 55 and np.nanmin(faults["Mine"].crossline) != np.nanmin(
        faults["Twin"].crossline
    )


def test_a_drawn_fault_keeps_its_name_when_a_run_gives_that_to_a_detected_one(interpreted_copy):
    with seiscore.open_project(interpreted_copy) as project:
        name = list(project.faults())[-1]
        project.run("throws", parameters={"faults": {"smallest": 10**6}})
        project.draw_fault(name, sticks(2060))
        drawn = project.faults()[name]
        project.run("throws", parameters={"faults": {"smallest": 0}})
        np.testing.assert_array_equal(project.faults()[name].nodes, drawn.nodes)
        assert f"{name} (2)" in project.faults()


def test_an_edit_whose_fault_is_no_longer_found_is_reported_and_comes_back_with_it(interpreted_copy, command):
    with Survey.open(interpreted_copy, writable=True) as survey:
        survey.save_work(survey.work.with_edit(fault_edits.rename(survey.faults.all()[0], "Main")))
    assert (
        "not applied (rename Main)"
        in command("interpret", interpreted_copy, "--to", "faults", "--faults-smallest", 10**6).err
    )
    assert "not applied" in command("info", interpreted_copy).out
    assert command("interpret", interpreted_copy, "--to", "throws", "--defaults").err == ""
    assert command("export", interpreted_copy, "Main", "main.ts").status == 0


@pytest.mark.parametrize("name", ["U1", "misties", "fault-surfaces", "F1"])
def test_a_horizon_is_not_taken_for_the_item_whose_name_it_was_given(project, tmp_path, name):
    detected, count = project.surface("U1"), len(project.items())
    own = project.pick(name, [(1010, 2008, 1150)])
    np.testing.assert_array_equal(project.surface(name), own)
    np.testing.assert_array_equal(project.surface("U1 (detected)" if name == "U1" else "U1"), detected)
    written = project.export_all(tmp_path, formats=["npy"])
    np.testing.assert_array_equal(np.load(tmp_path / f"{name}.npy"), own)
    assert len(set(written)) == len(project.items()) == count + 5


def test_a_horizon_keeps_its_identity_when_renamed_or_picked_anew_and_a_copy_gets_its_own(interpreted_copy):
    with Survey.open(interpreted_copy, writable=True) as survey:
        survey.save_work(survey.horizons.pick("A", [(10, 8, 40)])[0])
        identity = survey.items.surface("A").identity
        survey.save_work(survey.work.with_horizon_renamed("A", "B"))
        survey.save_work(survey.horizons.pick("B", [(10, 8, 60)])[0])
    with seiscore.open_project(interpreted_copy) as project:
        project.edit("B").duplicate("A")
    with Survey.open(interpreted_copy, writable=True) as survey:
        assert survey.items.identified(identity).name == "B" and survey.items.surface("A").identity != identity
        survey.save_work(survey.work.without_horizon("A").without_horizon("B"))
        survey.save_work(survey.horizons.pick("B", [(10, 8, 60)])[0])
        assert survey.items.identified(identity) is None


def test_two_surveys_are_open_side_by_side(interpreted_copy, interpreted_folder):
    with Survey.open(interpreted_copy, writable=True) as one, Survey.open(interpreted_folder) as other:
        one.save_work(one.work.with_edit(fault_edits.delete(one.faults.all())))
        assert one.faults.all() == [] != other.faults.all()
