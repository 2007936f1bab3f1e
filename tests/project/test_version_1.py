"""`version-1.zip` was written by the first release. Every later one must open it: never write it again."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import seiscore
from seiscore.project.store import Store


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
