import numpy as np
import pytest

import seiscore
from seiscore import SeiscoreError
from seiscore.project.recovery import recover
from seiscore.project.store import Store


@pytest.fixture
def project(interpreted_copy):
    with seiscore.open_project(interpreted_copy) as opened:
        yield opened


def at(project, *points):
    return project.geometry.points_to_lines(np.array(points, float))


def box(project, rows, columns):
    return at(project, *((i, j, 0) for i, j in zip(np.repeat(rows, 2), [*columns, *columns[::-1]], strict=True)))[:, :2]


@pytest.fixture
def top(project):
    return project.pick("Top", at(project, (20, 36, 70)), snap="peak")


def test_erasing_limiting_filling_extending_and_merging(project, top):
    editor = project.edit("Top")
    editor.duplicate("Whole")
    editor.erase(box(project, (14, 24), (30, 40)))
    assert np.isnan(project.surface("Top")[14:25, 30:41]).all() and "Top:points" not in project.items()
    editor.fill_holes()
    assert np.isfinite(project.surface("Top")[14:25, 30:41]).all()
    editor.limit(box(project, (0, 39), (0, 28)))
    assert np.isnan(project.surface("Top")[:, 29:]).all()
    editor.extend(box(project, (0, 39), (0, 50)))
    assert np.nanmedian(np.abs(project.surface("Top") - top)[:, 29:51]) < 1
    editor.merge("Whole")
    np.testing.assert_array_equal(project.surface("Top")[:, 51:], top[:, 51:])
    with pytest.raises(SeiscoreError, match="nothing of Top"):
        editor.erase(np.ones(top.shape, bool))
    sure = project.surface("Whole:confidence") >= 0.8
    project.edit("Whole").limit(confidence=0.8)
    np.testing.assert_array_equal(np.isfinite(project.surface("Whole")), sure)


def test_nothing_changes_a_locked_section(project, top, interpreted_copy):
    editor = project.edit("Top")
    editor.lock(editor.section(inline=project.geometry.inlines.value(10)))
    project.pick("Top", at(project, (14, 20, 50)), snap="peak", add=True)
    assert np.abs(project.surface("Top") - top)[14, 20] > 20
    for edit in (lambda: editor.shift(8), editor.smooth, editor.track_again, lambda: editor.snap("trough")):
        edit()
        np.testing.assert_array_equal(project.surface("Top")[10], top[10])
    with pytest.raises(SeiscoreError, match="locked there"):
        project.pick("Top", at(project, (10, 30, 50)), add=True)
    with pytest.raises(SeiscoreError, match="locked in part"):
        project.pick("Top", at(project, (20, 30, 50)))
    project.close()
    (interpreted_copy / "surfaces" / f"{Store(interpreted_copy).work.horizon('Top').solution}.npz").unlink()
    assert "solved again" in recover(interpreted_copy)[0]
    with seiscore.open_project(interpreted_copy) as again:
        np.testing.assert_array_equal(again.surface("Top")[10], top[10])
        again.edit("Top").unlock()
        assert not again.edit("Top").locked().any()


def test_a_click_leaves_an_erased_region_unless_it_lands_there(project, top):
    project.edit("Top").erase(box(project, (5, 15), (20, 30)))
    project.pick("Top", at(project, (18, 25, 55)), snap="peak", add=True)
    assert np.isnan(project.surface("Top")[5:16, 20:31]).all()
    project.pick("Top", [(*at(project, (10, 25, 0))[0, :2], top[10, 25])], snap="peak", add=True)
    assert np.isfinite(project.surface("Top")[5:16, 20:31]).mean() > 0.8


def test_a_drawn_line_binds_the_surface_and_rgt_and_tracking_again_makes_that_stale(project):
    project.pick("Top", at(project, (20, 36, 70)), use_in_rgt=True)
    project.edit("Top").draw(at(project, (8, 20, 60), (8, 40, 70)))
    straight = np.linspace(60, 70, 21)
    np.testing.assert_allclose(project.geometry.z.index(project.surface("Top")[8, 20:41]), straight, atol=1e-3)
    project.run("rgt")
    ages = [
        np.interp(z, np.arange(96), trace) for z, trace in zip(straight, project.volume("rgt")[8, 20:41], strict=True)
    ]
    assert np.ptp(ages) < 0.5
    project.edit("Top").track_again()
    assert project.stages()["rgt"] == "stale"


def test_a_detected_fault_is_trimmed_through_its_sticks(project):
    before, sticks = project.faults()["F1"], project.fault_sticks("F1")
    project.draw_fault("F1", sticks)
    same = project.faults()["F1"]
    assert 0.75 < same.present.sum() / before.present.sum() < 1.6
    project.draw_fault("F1", sticks[: len(sticks) // 2 + 1])
    assert project.faults()["F1"].present.sum() < 0.75 * same.present.sum()
    assert project.stages()["throws"] == "stale"


def test_the_command_edits_and_reviews(command, project, top, interpreted_copy):
    project.close()
    inline = project.geometry.inlines.value(10)
    for words in (["duplicate", "Copy"], ["lock", "--inline", inline], ["shift", -40]):
        assert command("edit", interpreted_copy, "Top", *words).status == 0
    with seiscore.open_project(interpreted_copy) as again:
        change = again.surface("Top") - top
    assert np.nanmax(np.abs(change[10])) == 0 and np.nanmedian(change) == pytest.approx(-40, abs=0.01)
    assert "Jumps 4" in command("edit", interpreted_copy, "Top", "review").out
    assert "needs a region" in command("edit", interpreted_copy, "Top", "erase").err
    assert "no surface called" in command("edit", interpreted_copy, "Base", "fill").err
