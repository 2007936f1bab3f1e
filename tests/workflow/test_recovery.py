"""Nothing is swept on a doubt, a reader keeps what it opened, and every remedy that a message gives works."""

import errno
import fcntl
import json
import os
import re
import shutil
import time
from pathlib import Path

import numpy as np
import pytest

import seiscore
from seiscore.project import locking


@pytest.fixture
def project(with_wells):
    with seiscore.open_project(with_wells) as opened:
        opened.pick("Top", [(1010, 2008, 1110)], snap="peak")
        opened.pick("Top", [(1030, 2050, 1130)], snap="peak", add=True)
        opened.wells.velocity_from_wells()
    return with_wells


def answers(folder):
    with seiscore.open_project(folder, writable=False) as opened:
        return opened.surface("depth:Top"), opened.wells.log("West-1", "GR"), opened.volume("seismic")[...]


def follow(command, message, project, **words):
    """Run the command that a message names."""
    words = {"PROJECT": project} | words
    remedy = re.search(r"`seiscore ([^`]+)`", message)[1].split()
    return command(remedy[0], *[project] * ("PROJECT" not in remedy), *(words.get(word, word) for word in remedy[1:]))


@pytest.mark.parametrize("name", ["work.json", "seiscore.json"])
@pytest.mark.parametrize("content", [None, "", '{"horizons": [', '{"version": 3, "horizons": 7}'])
def test_a_missing_or_damaged_file_is_recovered_by_the_command_that_the_message_names(project, command, name, content):
    before = answers(project)
    (project / name).unlink() if content is None else (project / name).write_text(content)
    refused = command("interpret", project)
    assert refused.status == 1
    assert follow(command, refused.err, project).status == 0
    np.testing.assert_equal(answers(project), before)
    assert content is None or content in [path.read_text() for path in project.glob("copies/damaged-*")]


@pytest.mark.parametrize("stand_in", [None, "{}", '{"version": 3}'])
def test_other_work_in_its_place_for_a_command_costs_no_file_however_old(project, command, stand_in):
    before, kept, long_ago = answers(project), (project / "work.json").read_text(), time.time() - 10**8
    for path in project.rglob("*.npz"):
        os.utime(path, (long_ago, long_ago))
    (project / "work.json").unlink() if stand_in is None else (project / "work.json").write_text(stand_in)
    command("interpret", project)
    command("mask", project, "--clear")
    (project / "work.json").write_text(kept)
    np.testing.assert_equal(answers(project), before)


def test_a_copy_that_cannot_be_read_stops_the_sweep_and_a_long_unused_file_otherwise_goes(project):
    spare, copy = project / "arrays" / "0123456789abcdef.npz", project / "copies" / "work-20200101-000000.json"
    spare.write_bytes(b"")
    seiscore.open_project(project).close()
    assert spare.exists()
    os.utime(spare, (0, 0))
    copy.write_text("{")
    seiscore.open_project(project).close()
    assert spare.exists()
    copy.unlink()
    seiscore.open_project(project).close()
    assert not spare.exists()


def test_the_work_before_each_command_can_be_had_back(project, command):
    before = answers(project)
    assert command("edit", project, "Top", "shift", "40").status == 0
    assert "1 surfaces" in command("recover", project, "--list").out.splitlines()[0]
    assert command("recover", project, "--copy", "1").status == 0
    np.testing.assert_equal(answers(project), before)
    assert command("recover", project, "--copy", "1").status == 0
    assert np.nanmean(answers(project)[0] - before[0]) > 30
    assert "--list" in command("recover", project, "--copy", "99").err


@pytest.mark.parametrize("folder", ["surfaces", "arrays"])
def test_lost_files_of_the_work_are_named_and_the_rest_is_kept(project, command, folder):
    shutil.rmtree(project / folder)
    checked = command("info", project, "--check")
    assert checked.status == 1
    done = follow(command, checked.out, project)
    assert ("solved again" if folder == "surfaces" else "West-1 had a damaged file, and is left out") in done.out
    assert command("info", project, "--check").status == command("export", project, "Top", "top.xyz").status == 0


@pytest.mark.parametrize("lost", ["seismic.zarr/c.0.1.0", "seismic.zarr", "live.npz"])
def test_damaged_amplitudes_are_read_again_and_nothing_goes_stale(project, command, lost):
    before = answers(project)
    assert command("export", project, "seismic", "survey.sgy").status == 0
    (path,) = project.glob(f"results/survey-*/{lost}")
    shutil.rmtree(path) if path.is_dir() else path.write_bytes(b"")
    refused = command("interpret", project)
    assert follow(command, refused.err, project, FILE="survey.sgy").status == 0
    np.testing.assert_equal(answers(project), before)
    assert "up to date" in command("interpret", project).out


def test_another_surveys_amplitudes_are_refused(project, command):
    command("export", project, "smoothed", "other.sgy")
    assert "not the project's" in command("recover", project, "--survey", "other.sgy").err


def test_the_marker_of_a_crashed_writer_is_cleared(project, command, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks")

    monkeypatch.setattr(fcntl, "flock", refuse)
    (project / locking.MARKER).write_text("1\nanother-machine\n")
    assert follow(command, command("interpret", project).err, project).status == 0
    assert command("interpret", project).status == 0


def test_a_stray_stick_in_the_file_is_left_out_and_the_rest_kept(project, command):
    before, work = answers(project), json.loads((project / "work.json").read_text())
    work["fault_edits"] = [{"action": "draw", "sticks": [[[0, 0, 0], [1e9, 0, 9]]]}]
    (project / "work.json").write_text(json.dumps(work))
    assert "left out" in follow(command, command("info", project).err, project).out
    np.testing.assert_equal(answers(project), before)


def test_a_reader_sees_the_project_as_it_opened_it(project, command):
    before = answers(project)
    with seiscore.open_project(project, writable=False) as reader:
        rgt = reader.volume("rgt")[10]
        for words in (["edit", "Top", "shift", "40"], ["interpret", "--rgt-correlations", "false"], ["interpret"]):
            assert command(words[0], project, *words[1:]).status == 0
        np.testing.assert_array_equal(reader.volume("rgt")[...][10], rgt)
        np.testing.assert_array_equal(reader.surface("depth:Top"), before[0])
        assert np.isfinite(reader.volume("wheeler")[10]).any() and reader.stale() == {}
    seiscore.open_project(project).close()
    assert len(list(project.glob("results/rgt-*"))) == 1


def test_where_files_cannot_be_held_a_reader_is_told_to_open_it_again(project, command):
    reader = seiscore.open_project(project, writable=False)
    reader.close()
    assert command("interpret", project, "--rgt-correlations", "false").status == 0
    with pytest.raises(seiscore.SeiscoreError, match="Open it again") as refusal:
        reader.volume("rgt")[...]
    assert "damaged" not in str(refusal.value)


def test_a_project_of_format_2_needs_its_solved_folder_no_more_once_it_has_been_opened(tmp_path):
    shutil.unpack_archive(Path(__file__).parents[1] / "project" / "version-2.zip", tmp_path)
    folder = next(tmp_path.rglob("seiscore.json")).parent

    def surfaces():
        with seiscore.open_project(folder) as opened:
            return {name: opened.surface(name) for name, kind in opened.items().items() if kind == "horizon"}

    before = surfaces()
    shutil.rmtree(folder / "solved")
    np.testing.assert_equal(surfaces(), before)


def test_edits_in_a_transaction_are_kept_together_or_not_at_all(project):
    with seiscore.open_project(project) as opened:
        before = opened.surface("Top")
        with pytest.raises(seiscore.SeiscoreError, match="out of range"):
            opened.edit("Top").limit(opened.edit("Top").section(inline=1010), confidence=7)
        np.testing.assert_array_equal(opened.surface("Top"), before)
        with opened.transaction():
            opened.edit("Top").shift(8)
            with seiscore.open_project(project, writable=False) as reader:
                np.testing.assert_array_equal(reader.surface("Top"), before)
    with seiscore.open_project(project) as opened:
        np.testing.assert_allclose(opened.surface("Top"), before + 8, atol=1e-3)
