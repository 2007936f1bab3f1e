"""`version-2.zip` was written by release 1.1.0. Every later one must open it: never write it again.

Beside `project/` it holds what that release answered to the questions below, in `answers.npz` and `answers.json`.

| In the project | Is |
|---|---|
| Corrected | Picked, then corrected click by click. Its points in any other order give another surface |
| Edited | Erased in part, smoothed, held to a drawn line, and locked on one inline |
| Flood, Marker | A boundary and a horizon from well tops, both used in RGT |
| Dome | Loaded from a file |
| U1 | The user's horizon, and also the upper detected unconformity |
| Base Tertiary | The lower detected unconformity, renamed and accepted |
| Main fault, Splay | Detected, renamed and tied; and drawn |
| F2, F3, F4 | Detected, and then redrawn, hidden and deleted |

It has three tied wells, a velocity model from them, a spread log, tracts, two dates, a body and a copy of earlier work.
"""

import dataclasses
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import seiscore
from seiscore import methods

ARCHIVE = Path(__file__).with_name("version-2.zip")
OWN_SURFACES = ("Corrected", "Edited", "Flood", "Marker", "Dome", "U1")
WELLS = ("West-1", "Graben-1", "East-1")
SECTIONS = {"inline": np.s_[2, 48:84], "crossline": np.s_[:, 70], "slice": np.s_[:, :, 41]}


def is_ambiguous(name):
    """Release 1.1.0 lists the detected surface as `U1` and the user's as `U1 (2)`, but gives the user's for both.

    So those names are left free. What is pinned is that `U1` gives the user's, and that the detected one stands.
    """
    return name.startswith("U1")


def of_kind(project, kind):
    return [name for name, its_kind in project.items().items() if its_kind == kind and not is_ambiguous(name)]


def items(project):
    return {name: kind for name, kind in project.items().items() if not is_ambiguous(name)}


def geometry(project):
    grid = project.geometry
    axes = {name: dataclasses.asdict(getattr(grid, name)) for name in ("inlines", "crosslines", "z")}
    units = {name: getattr(grid, name) for name in ("z_unit", "xy_unit", "crs", "datum")}
    return axes | units | {"corners": grid.corners, "live": project.live}


def surfaces(project):
    return {name: project.surface(name) for name in (*of_kind(project, "horizon"), "U1", "age:30")}


def maps(project):
    return {name: project.surface(name) for name in (*of_kind(project, "map"), "U1:confidence", "U1:amplitude")}


def locks(project):
    return {name: project.edit(name).locked() for name in OWN_SURFACES}


def control_points(project):
    def read(name):
        (file,) = project.export(f"{name}:points", project.path.parent / "points.csv")
        return np.loadtxt(file, delimiter=",", skiprows=1, ndmin=2)

    return {name: read(name) for name in OWN_SURFACES if name != "Dome"}


def fault_names(project):
    return list(project.faults())


def faults(project):
    parts = ("nodes", "present", "likelihood", "throw", "confidence")
    return {name: {part: getattr(fault, part) for part in parts} for name, fault in project.faults().items()}


def fault_sticks(project):
    return {name: project.fault_sticks(name) for name in project.faults()}


def mapped_faults(project):
    """A hidden fault has no polygon."""
    (file,) = project.export("Marker:fault-polygons", project.path.parent / "polygons.geojson")
    return sorted({one["properties"]["fault"] for one in json.loads(file.read_text("utf-8"))["features"]})


def volumes(project):
    opened = {name: project.volume(name) for name in of_kind(project, "volume")}
    return {name: {cut: volume[at] for cut, at in SECTIONS.items()} for name, volume in opened.items()}


def ages(project):
    return {"axis": project.ages().values, "evaluated": project.evaluated_rgt()[SECTIONS["crossline"]]}


def tops(project):
    return {name: project.wells.tops(name) for name in project.wells.names()}


def logs(project):
    return {name: project.wells.log(name, "GR")[::8] for name in WELLS}


def misties(project):
    return project.wells.misties()


def velocity_source(project):
    return project.wells.velocity_source()


def depths(project):
    return {
        "Marker": project.wells.depth("Marker"),
        "Corrected": project.wells.depth("Corrected"),
        "residuals": project.wells.residuals("Marker"),
        "seismic": project.volume("depth:seismic")[SECTIONS["crossline"]],
    }


def closures(project):
    return {"time": project.study.closures("Dome"), "depth": project.study.closures("Dome", in_depth=True)}


def tracts(project):
    return project.study.tracts()


def in_ma(project):
    return project.study.in_ma([10, 30, 50, 70, 90])


def body_thickness(project):
    return project.study.map("body:Sand", "thickness")


QUESTIONS = (
    *(items, geometry, surfaces, maps, locks, control_points, fault_names, faults, fault_sticks, mapped_faults),
    *(volumes, ages, tops, logs, misties, velocity_source, depths, closures, tracts, in_ma, body_thickness),
)


def assert_same(found, expected, where):
    """To within the rounding of single precision, as some answers are computed as they are read."""
    if isinstance(expected, dict):
        assert set(found) == set(expected), where
        for key, value in expected.items():
            assert_same(found[key], value, f"{where}/{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), where
        for index, value in enumerate(expected):
            assert_same(found[index], value, f"{where}/{index}")
    elif isinstance(expected, np.ndarray | float):
        assert np.shape(found) == np.shape(expected), where
        is_position = where.endswith(("/x", "/y", "_x", "_y", "corners")) or where.startswith("control_points")
        np.testing.assert_allclose(found, expected, rtol=0 if is_position else 1e-6, atol=1e-4, err_msg=where)
    else:
        assert found == expected, where


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def unpacked(folder):
    shutil.unpack_archive(ARCHIVE, folder)
    return folder / "project"


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    folder = unpacked(tmp_path_factory.mktemp("answers")).parent
    with np.load(folder / "answers.npz") as arrays:
        text = (folder / "answers.json").read_text("utf-8")
        return json.loads(text, object_hook=lambda value: arrays[value["array"]] if "array" in value else value)


@pytest.fixture
def folder(tmp_path):
    return unpacked(tmp_path)


@pytest.fixture(scope="module", params=["read-only", "writable", "edited and reopened"])
def project(request, tmp_path_factory):
    folder = unpacked(tmp_path_factory.mktemp("version-2"))
    if request.param == "edited and reopened":
        # Each of these saves the project in the present format, and together they leave its answers as they were.
        with seiscore.open_project(folder) as opened:
            opened.set_reference(crs="EPSG:32631")
            opened.edit("Corrected").lock(opened.edit("Corrected").section(inline=1003))
        with seiscore.open_project(folder) as opened:
            assert opened.geometry.crs == "EPSG:32631" and opened.edit("Corrected").locked()[2].any()
            opened.set_reference(crs="EPSG:23031")
            opened.edit("Corrected").unlock()
    with seiscore.open_project(folder, writable=request.param != "read-only") as opened:
        yield opened


@pytest.mark.parametrize("question", QUESTIONS, ids=lambda question: question.__name__)
def test_it_answers_as_the_release_did(project, answers, question):
    assert_same(question(project), answers[question.__name__], question.__name__)


def test_its_stages_are_as_they_were_and_none_is_stale(project, answers):
    stages = project.stages()
    assert {name: stages[name] for name in answers["stages"]} == answers["stages"]
    assert stages["wheeler"] == "done" and set(stages.values()) == {"done", "not run"}


def test_its_parameters_are_as_they_were(project, answers):
    found = project.parameters()
    for stage, expected in answers["parameters"].items():
        assert {name: found[stage][name] for name in expected} == expected, stage


def test_a_reader_changes_no_file(folder):
    before = contents(folder)
    with seiscore.open_project(folder, writable=False) as project:
        for question in QUESTIONS:
            question(project)
    assert contents(folder) == before


def test_nothing_is_recomputed(folder):
    before = contents(folder / "results")
    with seiscore.open_project(folder) as project:
        assert project.run() == []
    assert contents(folder / "results") == before


def test_no_result_is_damaged(folder, command):
    done = command("info", folder, "--check")
    assert done.status == 0 and "damaged" not in (done.out + done.err).lower().replace(str(folder).lower(), "")


def test_new_work_is_kept_beside_the_old(folder, answers):
    (copy,) = (folder / "copies").iterdir()
    with seiscore.open_project(folder) as project:
        later = project.pick("Later", [(1003, 2065, 856)])
    with seiscore.open_project(folder) as project:
        assert project.run() == []
        np.testing.assert_array_equal(project.surface("Later"), later)
        for question in QUESTIONS:
            found = question(project)
            if isinstance(found, dict):
                found = {name: value for name, value in found.items() if not name.startswith("Later")}
            assert_same(found, answers[question.__name__], question.__name__)
    assert copy.is_file()


def test_a_locked_inline_outlasts_a_further_edit(folder, answers):
    before, locked = answers["surfaces"]["Edited"], answers["locks"]["Edited"]
    with seiscore.open_project(folder) as project:
        project.edit("Edited").shift(8)
        after = project.surface("Edited")
    np.testing.assert_allclose(after[locked], before[locked], atol=1e-3)
    assert np.nanmedian((after - before)[~locked]) == pytest.approx(8, abs=1e-3)
    np.testing.assert_array_equal(np.isnan(after), np.isnan(before))


def test_it_takes_a_new_constraint_and_a_run(folder, answers):
    with seiscore.open_project(folder) as project:
        project.pick("Later", [(1003, 2065, 856)], use_in_rgt=True)
        assert project.stages()["rgt"] == "stale"
        ran = project.run()
        assert ran[-2:] == ["rgt", "wheeler"] and not {"faults", "throws"} & set(ran)
    with seiscore.open_project(folder) as project:
        assert project.run() == []
        for question in (fault_names, faults, locks, control_points, tops, velocity_source, closures, body_thickness):
            assert_same(question(project), answers[question.__name__], question.__name__)
        for name in (*OWN_SURFACES, "Base Tertiary"):
            assert_same(project.surface(name), answers["surfaces"][name], name)
        assert [tract["name"] for tract in tracts(project)] == [tract["name"] for tract in answers["tracts"]]
        samples, rgt = project.geometry.z.index(project.surface("Later")), project.volume("rgt")[...]
        along = methods.amplitude_slice(rgt, samples.astype(np.float32), interpolation="linear")
        assert np.nanmedian(np.abs(along - np.nanmedian(along))) < 0.5


def test_its_edits_are_replayed_over_faults_and_unconformities_that_are_found_anew(folder, answers):
    with seiscore.open_project(folder) as project:
        assert project.run("faults", force=True) == ["faults"]
        assert {"throws", "unconformities"} <= set(project.run())
        assert fault_names(project) == answers["fault_names"]
        assert mapped_faults(project) == answers["mapped_faults"]
        assert_same(project.surface("Base Tertiary"), answers["surfaces"]["Base Tertiary"], "Base Tertiary")


def test_all_of_it_can_be_exported(folder, tmp_path):
    with seiscore.open_project(folder, writable=False) as project:
        assert len(project.export_all(tmp_path / "exports")) == len(project.items())
