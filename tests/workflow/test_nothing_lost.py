import errno
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from seiscore.project.store import Store
from seiscore.project.work import Horizon
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.planning import pipeline
from seiscore.workflow.survey import Survey

KILLS = 20


@pytest.fixture
def survey(small_survey, tmp_path):
    np.save(tmp_path / "survey.npy", small_survey.seismic[20:21])
    return tmp_path / "survey.npy"


def identifiers(folder):
    return {stage: record.identifier for stage, record in Store(folder).manifest.results.items()}


def wheeler(folder):
    return Survey(Store(folder)).volumes.read("wheeler")[...]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the killed sessions are forks")
def test_a_run_killed_at_any_moment_loses_nothing_and_resumes(survey, tmp_path, command):
    script, one_thread = Path(__file__).with_name("killed_runs.py"), {"SEISCORE_THREADS": "1"}
    subprocess.run([sys.executable, script, survey, tmp_path, str(KILLS)], check=True, env=os.environ | one_thread)
    stopped_after = set()
    for folder in (tmp_path / f"killed-{number}" for number in range(KILLS)):
        project, told = folder / "project", (folder / "journal").read_text().split()
        stopped_after.add(len(told))
        kept, picks = {}, ()
        if told or project.exists():
            store = Store(project)
            kept, picks = identifiers(project), store.work.horizons
            assert store.check(thorough=True) == {}
            assert set(told) <= {*kept, *(horizon.name for horizon in picks)}
        assert command("interpret", survey, "-o", project).status == 0
        assert kept.items() <= identifiers(project).items()
        assert Store(project).work.horizons == picks
        np.testing.assert_array_equal(wheeler(project), wheeler(tmp_path / "whole" / "project"))
        assert {path.name for path in (project / "results").iterdir()} == set(identifiers(project).values())
        assert sorted(path.name for path in folder.iterdir()) == ["journal", "project"]
    assert len(stopped_after) > len(pipeline.AUTOMATIC)


@pytest.fixture
def disk(monkeypatch):
    """Within `disk(n)`, n more files can be filled. Those after them are made, and then refused their content."""

    @contextmanager
    def room_for(count):
        left, real = iter(range(count)), Path.open

        def open_or_refuse(path, mode="r", *arguments, **options):
            file = real(path, mode, *arguments, **options)
            if "r" not in mode and next(left, None) is None:
                file.close()
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            return file

        with monkeypatch.context() as patch:
            patch.setattr(Path, "open", open_or_refuse)
            yield

    return room_for


@pytest.mark.parametrize("room", [2, 6, 11, 17, 38])
def test_a_full_disk_is_named_and_the_same_command_goes_on_later(survey, tmp_path, command, disk, room):
    project = tmp_path / "project"
    with disk(room):
        stopped = command("interpret", survey, "-o", project)
    assert stopped.status == 1
    assert "disk is full" in stopped.err
    assert {path.name for path in tmp_path.iterdir()} <= {"survey.npy", "project"}
    kept = identifiers(project) if project.exists() else {}
    assert command("interpret", survey, "-o", project).status == 0
    assert kept.items() <= identifiers(project).items()
    assert Store(project).check(thorough=True) == {}


def test_a_pick_that_cannot_be_saved_leaves_the_earlier_ones(make_project, disk):
    store = make_project(np.ones((2, 2, 9)))
    store.save_work(first := store.work.with_horizon(Horizon("First")))
    with disk(0), pytest.raises(SeiscoreError, match="disk is full"):
        store.save_work(first.with_horizon(Horizon("Second")))
    assert store.work == Store(store.path).work == first


def test_a_damaged_result_is_reported_and_only_it_and_what_follows_are_recomputed(interpreted_copy, command):
    before, expected = identifiers(interpreted_copy), wheeler(interpreted_copy)
    chunk = Store(interpreted_copy).require("rgt").volume("rgt").folder / "c.0.1.0"
    chunk.write_bytes(b"abcd" + chunk.read_bytes()[4:])
    assert "damaged" in command("export", interpreted_copy, "wheeler", "w.npy").err
    assert not Path("w.npy").exists()
    checked = command("info", interpreted_copy, "--check")
    assert checked.status == 1 and "damaged" in checked.out
    assert "rgt is damaged" in command("interpret", interpreted_copy).err
    assert [stage for stage, now in identifiers(interpreted_copy).items() if now != before[stage]] == ["rgt", "wheeler"]
    np.testing.assert_array_equal(wheeler(interpreted_copy), expected)
