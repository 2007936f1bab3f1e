import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

from seiscore.io.exports import write_volume
from seiscore.project.store import Store
from seiscore.workflow.planning import recipes, runner
from seiscore_app.cli import opening, terminal


@pytest.fixture
def segy(small_survey, tmp_path):
    write_volume(tmp_path / "survey.sgy", small_survey.seismic, small_survey.geometry)
    return tmp_path / "survey.sgy"


def write_points(survey, *rows):
    lines = survey.geometry.points_to_lines(np.array(rows, float))
    np.savetxt("points.csv", lines, "%d,%d,%.3f", header="inline,crossline,z", comments="")


def test_an_import_can_crop_and_needs_its_file_no_more(command, segy, small_survey):
    geometry = small_survey.geometry
    inlines, z = geometry.inlines.value([3, 35]), geometry.z.value([10, 49])
    described = json.loads(command("info", segy, "--json", "--inlines", *inlines, "--z", *z).out)
    assert command("import", segy, "-o", "project", "--inlines", *inlines, "--z", *z).status == 0
    segy.unlink()
    command("export", "project", "seismic", "seismic.npy")
    np.testing.assert_array_equal(np.load("seismic.npy"), small_survey.seismic[3:36, :, 10:50])
    facts = json.loads(command("info", "project", "--json").out)
    assert described.items() <= facts.items()
    assert (facts["inlines"], facts["z"]) == ([*inlines, geometry.inlines.step], [*z, geometry.z.step])
    assert facts["live_traces"] == small_survey.live[3:36].sum()
    corners = np.array(facts["corners"])
    world = geometry.to_world(geometry.inlines.index(corners[:, 0]), geometry.crosslines.index(corners[:, 1]))
    np.testing.assert_allclose(corners[:, 2:].T, world, atol=0.05, rtol=0)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.unlink(), "does not exist"),
        (lambda path: path.write_bytes(b""), "empty"),
        (lambda path: path.write_bytes(path.read_bytes()[:-70]), "truncated"),
        (lambda path: path.write_bytes(b"inline,crossline,z\n" * 900), "not a SEG-Y"),
    ],
)
def test_a_bad_file_gets_one_line_and_leaves_nothing(command, segy, spoil, cause):
    spoil(segy)
    refused = command("interpret", segy, "-o", "project")
    assert refused.status == 1
    assert cause in refused.err and refused.err.count("\n") == 1
    assert set(Path.cwd().iterdir()) <= {segy}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "no display"),
        ("interpet survey.sgy", "unexpected extra argument"),
        ("missing.sgy", "does not exist"),
        ("interpret survey.sgy", "-o PROJECT"),
        ("interpret .", "not a Seiscore project"),
        ("interpret survey.sgy -o .", "not a Seiscore project"),
        ("interpret survey.sgy -o p --memory plenty", "such as 6GB"),
        ("interpret survey.sgy -o p --memory 100MB", "the budget is 100 MB"),
        ("interpret survey.sgy -o p --slopes-lateral 99", "from 0.5 to 16"),
        ("interpret survey.sgy -o p --parameters survey.sgy", "not TOML"),
        ("import survey.sgy -o p --inline-byte 999", "--inline-byte"),
        ("export p rgt rgt.npy", "does not exist"),
    ],
)
def test_a_mistake_gets_one_line_before_any_work_is_done(command, segy, words, cause):
    refused = command(*words.split())
    assert refused.status != 0
    assert cause in refused.err and refused.err.count("\n") == 1
    assert list(Path.cwd().iterdir()) == [segy]


def test_an_unforeseen_failure_is_one_line_with_its_traceback_in_the_log(
    command, interpreted_copy, monkeypatch, caplog
):
    monkeypatch.setattr(runner, "plan", lambda *_, **__: 1 / 0)
    failed = command("interpret", interpreted_copy)
    assert "ZeroDivisionError" in failed.err and "Traceback" not in failed.err
    assert "Traceback" in caplog.text


def test_a_project_is_resumed_for_its_own_survey_and_kept_from_any_other(command, segy, small_survey):
    assert command("interpret", segy, "-o", "project", "--to", "slopes").status == 0
    assert "up to date" in command("interpret", segy, "-o", "project", "--to", "slopes").out
    assert "--overwrite" in command("interpret", segy, "-o", "project", "--z", 900, 1000).err
    write_volume(segy, -small_survey.seismic, small_survey.geometry)
    assert "--overwrite" in command("interpret", segy, "-o", "project").err
    assert Store(Path("project")).state("slopes") == "done"
    assert command("import", segy, "-o", "project", "--overwrite").status == 0
    assert Store(Path("project")).state("slopes") == "not run"


def test_a_second_writer_is_refused_while_a_reader_goes_ahead(command, interpreted_copy):
    with Store(interpreted_copy, writable=True):
        assert "another Seiscore" in command("interpret", interpreted_copy).err
        assert command("export", interpreted_copy, "faults", "faults.ts").status == 0


def test_flags_beat_the_parameter_file_and_both_ways_of_copying_reproduce_them(command, segy):
    Path("mine.toml").write_text("[slopes]\nlateral = 3\nvertical = 1\n")
    common = "interpret", "project", "--to", "slopes"
    command("import", segy, "-o", "project", "--z", 900, 960)
    command(*common, "--parameters", "mine.toml", "--slopes-vertical", 1.5, "--save-parameters", "all.toml")

    def used():
        return Store(Path("project")).require("slopes").record.provenance.parameters

    assert used() == {"lateral": 3, "vertical": 1.5}
    line = recipes.command_line(Store(Path("project")), "slopes")
    for again in (shlex.split(line, posix=os.name != "nt")[1:], (*common, "--parameters", "all.toml")):
        command(*common, "--defaults")
        assert used() == {"lateral": 2, "vertical": 0.6}
        command(*again)
        assert used() == {"lateral": 3, "vertical": 1.5}


def test_a_horizon_goes_through_its_points_and_bad_ones_are_named(command, interpreted_copy, small_survey):
    true = small_survey.horizon(float(small_survey.age[20, 8, 78]))
    write_points(small_survey, (20, 8, true[20, 8]), (20, 8, 30), (99, 8, 30))
    made = command("horizon", interpreted_copy, "Top", "--points", "points.csv", "--use-in-rgt")
    assert "stale" in made.out
    assert made.status == 0
    assert "Point 2" in made.err and "Point 3" in made.err
    write_points(small_survey, (5, 66, true[5, 66]))
    assert "2 control points" in command("horizon", interpreted_copy, "Top", "--points", "points.csv", "--add").out
    command("export", interpreted_copy, "Top", "top.npy")
    error = abs(small_survey.geometry.z.index(np.load("top.npy")) - true)
    assert max(error[20, 8], error[5, 66]) < 0.01
    assert np.nanmedian(error) < 1
    assert "stale" in command("export", interpreted_copy, "rgt", "rgt.npy").err


def test_an_exported_surface_loads_again_and_rgt_honours_it(command, interpreted_copy):
    command("export", interpreted_copy, "age:75", "first.npy")
    command("export", interpreted_copy, "age:75", "surface.irap", "--z-sign", "up", "--z-unit", "s")
    assert command("load", interpreted_copy, "surface.irap", "--name", "Old", "--use-in-rgt").status == 0
    assert "Old (2)" in command("load", interpreted_copy, "surface.irap", "--name", "Old").out
    command("export", interpreted_copy, "Old", "second.npy")
    assert np.nanmax(abs(np.load("first.npy") - np.load("second.npy"))) < 0.1
    assert [stage.name for stage in runner.plan(Store(interpreted_copy))] == ["rgt", "wheeler"]
    assert command("interpret", interpreted_copy).status == 0


def test_with_no_display_the_demo_leaves_exports_and_a_picture(command):
    assert command("demo", "--shape", 24, 64, 96).status == 0
    written = {path.name for path in Path("seiscore-demo-exports").iterdir()}
    assert {"overview.png", "fault-surfaces.ts", "rgt.sgy", "wheeler.sgy"} <= written
    assert sum(name.endswith(".xyz") for name in written) >= 5
    assert imread("seiscore-demo-exports/overview.png")[..., :3].std() > 0.1


def test_with_no_display_a_survey_is_interpreted_and_with_one_it_goes_to_the_window(command, small_survey, monkeypatch):
    np.save("line.npy", small_survey.seismic[20])
    assert command("line.npy").status == 0
    assert Path("line-project-exports/overview.png").exists()
    monkeypatch.setattr(opening, "has_display", lambda: True)
    monkeypatch.setattr(opening, "show", lambda path: 7 if path == Path("line.npy") else 0)
    assert command("line.npy").status == 7


def test_bars_show_on_a_terminal_and_names_cannot_steer_it(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with terminal.bars() as show:
        show("[red]Slopes", 0.5, "about 3 s left")
    terminal.say("name\x1b[2J")
    out, err = capsys.readouterr()
    assert "[red]Slopes" in err and "50%" in err
    assert out == "name [2J\n"


def test_the_quick_commands_load_nothing_heavy(command, segy):
    script = f"""
import sys
from seiscore_app.cli.entry import main
for words in ["import", {str(segy)!r}, "-o", "p"], ["info", "p"], ["export", "p", "seismic", "out.sgy"]:
    assert main(words) == 0
sys.exit(" ".join({{"numba", "dask", "matplotlib", "PyQt6", "vtkmodules"}} & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_with_a_display_the_demo_is_shown_before_it_is_interpreted(command, monkeypatch):
    shown = []
    monkeypatch.setattr(opening, "has_display", lambda: True)
    monkeypatch.setattr(opening, "show", lambda path, interpret: shown.append((Store(path).state("slopes"), interpret)))
    assert command("demo", "-o", "demo", "--shape", 24, 32, 64).status == 0
    assert shown == [("not run", True)]
