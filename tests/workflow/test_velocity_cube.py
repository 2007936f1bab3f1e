"""Depths from a cube of interval velocity, against the integrals of linear velocities."""

import numpy as np
import pytest
import segyio

import seiscore

X, Y = 450_000, 6_780_000
TIMES = 800 + 4 * np.arange(51)
DEEP = 4 * np.arange(301)
FOOT = 0.3048


def write_segy(path, values, z, *, corner=(X, Y), along_inlines=(0, 25), along_crosslines=(25, 0), first_line=1):
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = 5, z, values.shape[0] * values.shape[1]
    interval = round(1000 * (z[1] - z[0]))
    with segyio.create(path, spec) as file:
        file.bin.update(hdt=interval, mfeet=1)
        file.text[0] = segyio.tools.create_text_header({})
        for number, (i, j) in enumerate(np.ndindex(values.shape[:2])):
            x, y = np.array(corner) + i * np.array(along_inlines) + j * np.array(along_crosslines)
            places = {189: first_line + i, 193: first_line + j, 181: int(x), 185: int(y), 71: 1}
            file.header[number] = places | {109: int(z[0]), 115: len(z), 117: interval}
            file.trace[number] = values[i, j].astype(np.float32)
    return path


def everywhere(velocity, traces=(9, 13)):
    return np.broadcast_to(velocity, (*traces, len(velocity)))


@pytest.fixture
def survey(tmp_path):
    return write_segy(tmp_path / "survey.sgy", everywhere(np.sin(TIMES / 5)), TIMES)


@pytest.fixture
def project(survey, tmp_path, command):
    """It has the horizon `Ramp`, which falls from 840 to 960 ms along the inlines."""
    seiscore.import_survey(survey, tmp_path / "project").close()
    rows = "".join(f"{i + 1},{j + 1},{840 + 10 * j}\n" for i, j in np.ndindex(9, 13))
    (tmp_path / "ramp.csv").write_text("inline,crossline,z\n" + rows)
    assert command("load", "project", "ramp.csv", "--name", "Ramp", "--as", "horizon").status == 0
    with seiscore.open_project(tmp_path / "project") as opened:
        yield opened


@pytest.fixture
def seconds():
    """The one-way time of `Ramp`."""
    return np.tile(840 + 10 * np.arange(13), (9, 1)) / 2000


def test_velocity_that_rises_with_time_gives_a_parabola(project, tmp_path, seconds):
    project.wells.velocity_from_cube(write_segy(tmp_path / "v.sgy", everywhere(1600 + 1500 * DEEP / 2000), DEEP))
    np.testing.assert_allclose(project.wells.depth("Ramp"), 1600 * seconds + 750 * seconds**2, atol=0.01)
    source = project.wells.velocity_source()
    assert "v.sgy" in source and "in time" in source and "100%" in source


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("ft", FOOT)])
def test_velocity_that_rises_with_depth_gives_an_exponential(project, tmp_path, seconds, unit, metres):
    z = 20 * np.arange(201)
    cube = write_segy(tmp_path / "v.sgy", everywhere(1600 + 0.8 * z * metres), z)
    project.wells.velocity_from_cube(cube, z_unit=unit)
    np.testing.assert_allclose(project.wells.depth("Ramp"), 1600 / 0.8 * np.expm1(0.8 * seconds), atol=0.05)
    assert "in depth" in project.wells.velocity_source()


def test_a_cube_on_another_grid_is_placed_by_its_coordinates(project, tmp_path, seconds):
    """Its bins are twice as large, its inlines run the other way, and its numbers and samples are its own."""
    z, (east, north) = 20 * np.arange(61), 50 * np.indices((11, 9)) - 100
    values = (2000 + east + 2 * north)[..., None] + 0 * z
    grid = {"corner": (X - 100, Y - 100), "along_inlines": (50, 0), "along_crosslines": (0, 50), "first_line": 700}
    project.wells.velocity_from_cube(write_segy(tmp_path / "v.sgy", values, z, **grid))
    north, east = 25 * np.indices((9, 13))
    np.testing.assert_allclose(project.wells.depth("Ramp"), (2000 + east + 2 * north) * seconds, atol=0.01)


def test_beyond_the_cube_its_nearest_trace_holds(project, tmp_path, seconds):
    values = (2000 + 50 * np.arange(5))[:, None] + np.zeros((9, 5, len(DEEP)))
    project.wells.velocity_from_cube(write_segy(tmp_path / "v.sgy", values, DEEP))
    np.testing.assert_allclose(project.wells.depth("Ramp"), (2000 + 50 * np.arange(13).clip(0, 4)) * seconds, atol=0.01)
    assert "100%" not in project.wells.velocity_source()


def test_above_and_below_the_cube_its_first_and_last_velocities_hold(project, tmp_path, seconds):
    z = 400 + 4 * np.arange(101)
    project.wells.velocity_from_cube(write_segy(tmp_path / "v.sgy", everywhere(np.where(z <= 600, 2000, 3000)), z))
    np.testing.assert_allclose(project.wells.depth("Ramp"), 2000 * 0.301 + 3000 * (seconds - 0.301), atol=0.01)


def test_depths_are_below_sea_level_and_outlast_the_file(project, tmp_path, seconds):
    project.set_reference(datum=120)
    project.wells.velocity_from_cube(cube := write_segy(tmp_path / "v.sgy", everywhere(2000 + DEEP), DEEP))
    cube.unlink()
    with seiscore.open_project(project.path, writable=False) as reader:
        np.testing.assert_allclose(reader.wells.depth("Ramp"), 2000 * seconds + 1000 * seconds**2 - 120, atol=0.01)


@pytest.mark.parametrize(
    ("velocity", "grid", "options", "cause"),
    [
        pytest.param(2 + DEEP / 1000, {}, {}, "m/s", id="km/s"),
        pytest.param(8000 + 4 * DEEP, {}, {}, "m/s", id="ft/s"),
        pytest.param(-2000 - DEEP, {}, {}, "m/s", id="negative"),
        pytest.param(2000 + DEEP, {"corner": (X + 9000, Y)}, {}, "off the survey", id="elsewhere"),
        pytest.param(2000 + DEEP, {}, {"z_unit": "km"}, "z-unit", id="unknown unit"),
    ],
)
def test_an_unusable_cube_is_refused_and_the_model_stays(project, tmp_path, seconds, velocity, grid, options, cause):
    project.wells.velocity_from_function([(0, 1800)])
    with pytest.raises(seiscore.SeiscoreError, match=cause):
        project.wells.velocity_from_cube(write_segy(tmp_path / "v.sgy", everywhere(velocity), DEEP, **grid), **options)
    np.testing.assert_allclose(project.wells.depth("Ramp"), 1800 * seconds, atol=0.05)


def test_a_missing_file_is_refused_by_name(project, tmp_path):
    with pytest.raises(seiscore.SeiscoreError, match="absent"):
        project.wells.velocity_from_cube(tmp_path / "absent.sgy")
    assert project.wells.velocity_source() == ""


def test_a_survey_in_depth_takes_no_cube(survey, tmp_path):
    cube = write_segy(tmp_path / "v.sgy", everywhere(2000 + DEEP), DEEP)
    with (
        seiscore.import_survey(survey, tmp_path / "deep", z_unit="m") as project,
        pytest.raises(seiscore.SeiscoreError, match="in depth already"),
    ):
        project.wells.velocity_from_cube(cube)
