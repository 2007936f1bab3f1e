import threading

import numpy as np
import pytest

import seiscore


@pytest.fixture
def project(interpreted_copy):
    with seiscore.open_project(interpreted_copy) as project:
        yield project


def test_a_pick_is_in_line_numbers_and_the_vertical_unit_and_is_saved(project):
    inline, crossline = project.geometry.inlines.value(9), project.geometry.crosslines.value(7)
    with pytest.warns(UserWarning, match="Point 2 .* outside"):
        depth = project.pick("Top", [(inline, crossline, 1111.5), (0, 0, 0)])
    assert depth[9, 7] == pytest.approx(1111.5, abs=0.01)
    again = seiscore.open_project(project.path, writable=False)
    assert again.items()["Top"] == "horizon"
    np.testing.assert_array_equal(again.surface("Top"), depth)


def test_a_damaged_surface_is_reported_and_solved_again_from_its_points_only_on_request(project, command):
    depth = project.pick("Top", project.geometry.points_to_lines(np.array([9.0, 7, 77])))
    for path in (project.path / "surfaces").iterdir():
        path.write_bytes(b"not an archive")
    with pytest.raises(seiscore.SeiscoreError, match="seiscore recover"):
        project.surface("Top")
    project.close()
    assert "solved again" in command("recover", project.path).out
    with seiscore.open_project(project.path) as again:
        np.testing.assert_allclose(again.surface("Top"), depth, atol=0.01)


def test_a_run_reports_can_be_cancelled_and_remembers_its_parameters(project):
    cancel, heard = threading.Event(), []
    with pytest.raises(seiscore.Cancelled):
        project.run(parameters={"wheeler": {"close_faults": False}}, progress=lambda *_: cancel.set(), cancel=cancel)
    assert project.parameters()["wheeler"] == {"close_faults": False}
    assert project.stages()["wheeler"] == "stale"
    assert project.run(progress=lambda *now: heard.append(now)) == ["wheeler"]
    assert heard[-1] == ("wheeler", 1)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda project: project.volume("age:50"), "not a volume"),
        (lambda project: project.surface("rgt"), "not a horizon"),
        (lambda project: project.run("everything"), "no stage 'everything'"),
        (lambda project: project.pick("Top", [(1, 2)]), "rows of inline"),
        (lambda project: project.pick("rgt", [(1010, 2010, 1000)]), "name of a volume"),
        (lambda project: seiscore.import_survey("a.sgy", "b", inline_bite=9), "no import option"),
    ],
)
def test_a_mistake_is_named(interpreted_folder, mistake, cause):
    with pytest.raises(seiscore.SeiscoreError, match=cause):
        mistake(seiscore.open_project(interpreted_folder, writable=False))
