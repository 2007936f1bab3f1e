"""`version-1.zip` was written by the first release. Every later one must open it: never write it again."""

import json
import random
import shutil
from pathlib import Path

import numpy as np
import pytest

import seiscore
from seiscore.project.store import Store

SPOILT = 25


@pytest.fixture
def project(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("version-1.zip"), tmp_path)
    with seiscore.open_project(tmp_path / "project") as project:
        yield project


def test_it_opens_with_its_results_whole(project, tmp_path):
    assert project.geometry.shape == (3, 48, 64)
    assert Store(project.path).check(thorough=True) == {}
    assert project.stages()["wheeler"] == "done"
    assert project.parameters()["slopes"]["lateral"] == 1.5
    with np.load(tmp_path / "expected.npz") as expected:
        for name in expected.files:
            np.testing.assert_allclose(project.volume(name)[1], expected[name], atol=1e-5, err_msg=name)


def test_the_users_work_is_there(project):
    assert list(project.faults()) == ["Main fault"]
    assert project.surface("Top sand")[1, 4] == pytest.approx(1000)
    assert project.surface("Loaded")[0, 0] == pytest.approx(840)
    assert project.surface("Erosion")[0, 0] == pytest.approx(900)


def test_it_can_be_worked_on(project, tmp_path):
    project.pick("Base", [(1002, 2005, 960)], use_in_rgt=True)
    assert project.run()[-2:] == ["rgt", "wheeler"]
    assert len(project.export_all(tmp_path / "exports")) == len(project.items())


def places(value):
    """Each container in a JSON value, with each of its keys; only the first few of a long list."""
    for key in value if isinstance(value, dict) else range(min(len(value), 3)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


@pytest.mark.parametrize("name", ["seiscore.json", "work.json"])
def test_with_any_value_spoilt_it_is_read_or_refused_by_name(project, command, name):
    project.close()
    path, draw = project.path / name, random.Random(0)
    content, refused = json.loads(path.read_text()), 0
    for holder, key in draw.sample(list(places(content)), SPOILT):
        kept, holder[key] = holder[key], draw.choice([-1, 0, 7, 1e300, "", "../x", None, [], {}])
        path.write_text(json.dumps(content))
        for words in (
            ["info"],
            ["export", "wheeler", "w.npy"],
            ["export", "throw", "t.npy"],
            ["export", "Erosion", "e.xyz"],
        ):
            done = command(words[0], project.path, *words[1:])
            assert "unexpectedly" not in done.err, (key, holder[key])
            refused += done.status
        holder[key] = kept
    assert refused


def test_nothing_is_recomputed_until_something_changes(project):
    before = (project.path / "seiscore.json").read_bytes()
    assert project.run() == []
    assert (project.path / "seiscore.json").read_bytes() == before


def test_a_new_constraint_leaves_its_faults_and_unconformities_as_they_were(project):
    faults = project.volume("faults")[...]
    project.pick("Base", [(1002, 2005, 960)], use_in_rgt=True)
    assert json.loads((project.path / "seiscore.json").read_text())["version"] == 3
    assert project.run() == ["coarse-grid", "rgt", "wheeler"]
    np.testing.assert_array_equal(project.volume("faults")[...], faults)
    assert project.run() == []


def test_a_mask_makes_it_stale_and_it_can_be_interpreted_anew(project):
    project.exclude("Loaded", "above")
    assert project.stages()["slopes"] == "stale"
    assert project.run()[0] == "conditioning"
    assert project.volume("mask")[0, 0, 0] == 1
