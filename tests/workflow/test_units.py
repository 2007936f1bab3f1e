"""A vertical value keeps its unit and its zero, and a direction is that on the map, on any bins."""

import csv
import json

import numpy as np
import pytest

import seiscore
from seiscore.survey.geometry import Axis, Geometry
from seiscore.workflow.survey import Survey

SHAPE = 48, 64, 60
INLINE, CROSSLINE = np.indices(SHAPE[:2])
DOME = 30 - 2.5 * (1 - ((INLINE - 24) ** 2 + (CROSSLINE - 32) ** 2) / 400).clip(0)
FOOT = 0.3048


@pytest.fixture
def with_surfaces(make_project):
    opened = []

    def make(surfaces, **geometry):
        grid = Geometry(Axis(0, 1, 48), Axis(0, 1, 64), Axis(1000, 4, 60), xy_unit="m", **geometry)
        with Survey(make_project(np.random.default_rng(0).normal(size=SHAPE), geometry=grid)) as survey:
            for name, depth in surfaces.items():
                survey.save_work(survey.work.with_horizon(survey.horizons.as_given(name, depth)))
        opened.append(seiscore.open_project(survey.path))
        return opened[-1]

    yield make
    for project in opened:
        project.close()


@pytest.mark.parametrize("velocity", [600, 1500, 6000])
def test_a_closure_in_time_is_one_in_depth_and_a_bump_is_neither(with_surfaces, velocity):
    project = with_surfaces({"Dome": DOME, "Bump": 30 + (DOME - 30) / 2})
    project.wells.velocity_from_function([(0, velocity)])
    for name, count in ("Dome", 1), ("Bump", 0):
        assert [len(project.study.closures(name, in_depth=one)) for one in (False, True)] == [count, count]


@pytest.mark.parametrize("unit, datum, metres", [("ft", 0, FOOT), ("ft", 500, FOOT), ("m", 120, 1)])
def test_in_depth_is_metres_below_sea_level_in_a_depth_survey_too(with_surfaces, unit, datum, metres):
    project = with_surfaces({"Dome": DOME, "Base": DOME + 10}, z_unit=unit, datum=datum)
    expected = (1000 + 4 * DOME - datum) * metres
    np.testing.assert_allclose(project.study.map("Dome", in_depth=True), expected, rtol=1e-6)
    np.testing.assert_allclose(project.wells.depth("Dome"), expected, rtol=1e-6)
    np.testing.assert_allclose(
        project.study.map("Dome", "thickness", base="Base", in_depth=True), 40 * metres, rtol=1e-4
    )
    (own,), (converted,) = (project.study.closures("Dome", in_depth=one) for one in (False, True))
    assert (converted["volume"], converted["volume_unit"]) == (pytest.approx(own["volume"] * metres, rel=1e-3), "m³")


def test_a_table_is_exported_in_the_unit_and_sign_asked_for_and_says_so(with_surfaces, tmp_path):
    project = with_surfaces({"Dome": DOME})
    project.set_reference(datum=30)
    project.wells.velocity_from_function([(0, 2000)])
    for name, options, crest, unit, zero in [
        ("Dome:closures", {"z_unit": "s"}, 1.11, "s", "30 m above sea level"),
        ("Dome:depth-closures", {"z_unit": "ft", "negative_down": True}, -1080 / FOOT, "ft", "sea level"),
    ]:
        project.export(name, tmp_path / "closures.csv", **options)
        (row,) = csv.DictReader((tmp_path / "closures.csv").read_text("utf-8-sig").splitlines())
        assert (float(row["crest_z"]), row["z_unit"], row["z_zero"]) == (pytest.approx(crest, rel=1e-4), unit, zero)


def test_thicknesses_of_tracts_and_bodies_are_converted(interpreted_copy, tmp_path):
    with seiscore.open_project(interpreted_copy) as project:
        project.study.set_tracts([(30, "Highstand"), (50, "")])
        project.study.grow_body("Sand", (1010, 2008, 1130))
        in_time = [project.study.map(name, "thickness") for name in ("tract-1", "body:Sand")]
        with pytest.raises(seiscore.SeiscoreError, match="no velocity model"):
            project.study.map("body:Sand", "thickness", in_depth=True)
        project.wells.velocity_from_function([(0, 4000)])
        for name, times in zip(("tract-1", "body:Sand"), in_time, strict=True):
            np.testing.assert_allclose(project.study.map(name, "thickness", in_depth=True), 2 * times, atol=0.01)
        project.export("body:Sand:thickness", tmp_path / "sand.npy", z_unit="ft", negative_down=True)
        np.testing.assert_allclose(np.load(tmp_path / "sand.npy"), 2 * in_time[1] / FOOT, atol=0.05)


@pytest.mark.parametrize("bins", [(25, 12.5), (12.5, 50)])
@pytest.mark.parametrize("turn, mirror", [(0, 1), (35, 1), (200, -1)])
def test_a_fault_is_downthrown_at_right_angles_to_its_trace_on_the_map(with_surfaces, tmp_path, bins, turn, mirror):
    east, north = np.sin(np.radians(turn)), np.cos(np.radians(turn))
    vectors = {"inline_vector": (bins[0] * east, bins[0] * north)}
    vectors["crossline_vector"] = (mirror * bins[1] * north, -mirror * bins[1] * east)
    project = with_surfaces({"Top": np.where(CROSSLINE > INLINE + 8, 40.0, 28.0)}, **vectors)
    project.draw_fault("F", [[(i, i + 8.5, 1040), (i, i + 8.5, 1220)] for i in (8, 24, 40)])
    project.export("Top:fault-polygons", tmp_path / "o.geojson")
    azimuth = np.radians(
        json.loads((tmp_path / "o.geojson").read_text())["features"][0]["properties"]["downthrown_azimuth"]
    )
    down, along = np.array([np.sin(azimuth), np.cos(azimuth)]), np.add(*vectors.values())
    assert down @ along / np.linalg.norm(along) == pytest.approx(0, abs=0.03) and down @ vectors["crossline_vector"] > 0
