import json
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

import seiscore
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.working_grid import WorkingGrid
from seiscore.workflow.faults import fault_edits
from seiscore.workflow.faults.classifier_file import read_classifier
from seiscore.workflow.faults.verdicts import judged_sections
from seiscore.workflow.survey import Survey

SOUND = {"format": "seiscore fault classifier", "version": 1, "trained_on": "line", "bias": 0.5}
SOUND |= {"network": [1, 0, 0, 0], "scan": [0, 0, 0, 0.25]}


def test_picks_on_one_inline_find_the_faults_of_the_cube(
    command, interpreted_copy, true_sticks, small_survey, tmp_path
):
    geometry = small_survey.geometry
    rows = [(k, *row) for k, stick in enumerate(true_sticks(20)) for row in geometry.points_to_lines(stick).tolist()]
    (tmp_path / "picks.csv").write_text(
        "stick,inline,crossline,z\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    )
    untrained = shutil.copytree(interpreted_copy, tmp_path / "other")
    done = command("train-faults", interpreted_copy, "--sticks", "picks.csv", "-o", "learnt.json")
    assert done.status == 0 and "3 sticks on 1 section" in done.out, done.err
    assert command("interpret", untrained, "--to", "faults", "--fault-classifier", "learnt.json").status == 0
    with seiscore.open_project(interpreted_copy) as project, seiscore.open_project(untrained) as other:
        assert project.stages()["faults"] == "stale"
        assert project.run("throws") == ["faults", "throws"] and other.run("throws") == ["throws"]
        found = project.volume("faults")[...] > 0
        np.testing.assert_array_equal(found, other.volume("faults")[...] > 0)
        learnt = project.volume("trained-fault-probability")[...]
    true = small_survey.fault_labels > 0
    near_true, near_found = (ndimage.distance_transform_edt(~mask) <= 2 for mask in (true, found))
    assert near_true[found].mean() > 0.9 and near_found[true].mean() > 0.75
    assert np.median(learnt[true]) > 0.5 > np.percentile(learnt[~near_true], 98)


def test_more_picks_join_the_earlier_and_forgetting_restores_the_faults(interpreted_copy, true_sticks, tmp_path):
    with seiscore.open_project(interpreted_copy) as project:
        first, second = ([project.geometry.points_to_lines(one) for one in true_sticks(i)] for i in (12, 20))
        with pytest.raises(SeiscoreError, match="training needs"):
            project.train_faults([first[0][:2]])
        with pytest.raises(SeiscoreError, match="no fault classifier"):
            project.save_fault_classifier(tmp_path / "none.json")
        assert "on 1 section" in project.train_faults(first)
    with seiscore.open_project(interpreted_copy) as project:
        assert "6 sticks on 2 sections" in project.train_faults(second) == project.train_faults(second)
        assert project.stages()["rgt"] == "stale"
        (tmp_path / "other.json").write_text(json.dumps(SOUND))
        project.use_fault_classifier(tmp_path / "other.json")
        assert "6 sticks" in project.train_faults()
        project.use_fault_classifier(None)
        assert project.stages()["rgt"] == "done"


def test_accepted_faults_teach_it_with_no_sticks(command, interpreted_copy, small_survey):
    assert "accept more faults" in command("train-faults", interpreted_copy).err
    with seiscore.open_project(interpreted_copy) as project:
        project.lock_faults("F1", "F2")
        shapes = project.faults("F1", "F2")
    done = command("train-faults", interpreted_copy)
    assert "Trained on 2 accepted or deleted faults" in done.out, done.err
    with seiscore.open_project(interpreted_copy) as project:
        learnt, true = project.volume("trained-fault-probability")[...], small_survey.fault_labels > 0
        assert np.median(learnt[true]) > 0.5 > np.percentile(learnt[ndimage.distance_transform_edt(~true) > 3], 98)
        project.run("faults")
        assert len(project.faults()) == 3
        np.testing.assert_array_equal(project.faults()["F2"].nodes, shapes["F2"].nodes)


def test_a_deleted_fault_is_an_example_of_no_fault(interpreted_copy):
    with Survey.open(interpreted_copy, writable=True) as survey:
        first, second, third = survey.faults.all()
        survey.save_work(survey.faults.locked([first]).with_edit(fault_edits.delete([second])))
        grid = WorkingGrid(survey.geometry.shape, (2, 2), (0.5, 0.5, 0.5))
        accepted, deleted = judged_sections(survey.work, survey.faults.all(), grid, [])

    def marked(example, mask, entry):
        nodes = grid.points_to_working(entry.fault.nodes[entry.fault.present])
        _, j, z = np.rint(nodes[np.abs(nodes[:, 0] - example.box[0].start) < 0.3]).astype(int).T
        return ndimage.binary_dilation(mask)[j - example.box[1].start, z.clip(0, grid.shape[2] - 1)].mean()

    assert marked(accepted, accepted.picked, first) > 0.9 and marked(deleted, deleted.unjudged, third) > 0.9
    assert marked(deleted, deleted.picked | deleted.unjudged, second) < 0.2


def test_faults_from_before_there_were_classifiers_go_stale(interpreted_copy, tmp_path):
    manifest = json.loads((path := interpreted_copy / "seiscore.json").read_text())
    manifest["results"]["faults"]["provenance"]["work"] = {}
    path.write_text(json.dumps(manifest))
    (tmp_path / "one.json").write_text(json.dumps(SOUND))
    with seiscore.open_project(interpreted_copy) as project:
        assert project.stages()["faults"] == "done"
        project.use_fault_classifier(tmp_path / "one.json")
        assert project.stages()["faults"] == "stale"


def test_a_preview_uses_the_classifier(interpreted_copy, tmp_path):
    (tmp_path / "blind.json").write_text(json.dumps(SOUND | {"bias": -50}))
    box = slice(10, 26), slice(4, 30)
    with Survey.open(interpreted_copy, writable=True) as survey:
        assert survey.stages.preview("faults", box).volumes["faults"].any()
        survey.save_work(survey.work.with_kept(survey.training.loaded(tmp_path / "blind.json")))
        assert not survey.stages.preview("faults", box).volumes["faults"].any()


def test_a_classifier_of_a_line_is_used_on_a_cube_with_a_warning(command, interpreted_copy, tmp_path):
    (tmp_path / "line.json").write_text(json.dumps(SOUND))
    done = command("interpret", interpreted_copy, "--to", "faults", "--fault-classifier", "line.json")
    assert done.status == 0 and "trained on a line" in done.err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_classifier_is_read_as_any_editor_saves_it(encoding, tmp_path):
    (tmp_path / "one").write_text(json.dumps(SOUND, indent=1), encoding, newline="\r\n")
    assert read_classifier(tmp_path / "one").scan == SOUND["scan"]


@pytest.mark.parametrize(
    "change",
    [{"scan": [1, 2]}, {"bias": float("nan")}, {"bias": 1e300}, {"bias": "1"}, {"format": "x"}, {"version": 2}],
)
def test_a_wrong_classifier_is_refused_before_anything_is_imported(change, command, tmp_path):
    (tmp_path / "wrong").write_text(json.dumps(SOUND | change))
    np.save(tmp_path / "survey.npy", np.ones((1, 40, 60), np.float32))
    done = command("interpret", "survey.npy", "-o", "new", "--fault-classifier", "wrong")
    assert done.status == 1 and "wrong is" in done.err and not (tmp_path / "new").exists()


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.integers(0, 150), st.integers(0, 20), st.binary(max_size=6))
def test_damage_gives_a_plain_error_or_finite_weights(tmp_path_factory, place, cut, noise):
    text, path = json.dumps(SOUND).encode(), tmp_path_factory.getbasetemp() / "damaged-classifier"
    path.write_bytes(text[:place] + noise + text[place + cut :])
    try:
        read = read_classifier(path)
    except SeiscoreError as error:
        assert "again" in str(error)
    else:
        assert np.isfinite([*read.network, *read.scan, read.bias]).sum() == 9
