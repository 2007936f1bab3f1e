"""Whatever is exported loads back as the kind that it was, with its values and its name."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

import seiscore
from seiscore.faults.editing import fault_from_sticks
from seiscore.io import exports
from seiscore.io.convention import AmbiguousZ, ZConvention, units_for
from seiscore.io.formats import formats_for
from seiscore.io.imports import read_points, read_surfaces
from seiscore.io.surveys import inspect_survey
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.geometry import Axis, Geometry
from seiscore.survey.surfaces import Fault, Mesh

HORIZON_FORMATS = [format for format in formats_for("horizon") if format.name not in ("npy", "geotiff")]
FAULT_FORMATS = [format.name for format in formats_for("faults") if format.name != "csv"]
STATE_Z = ("tsurf", "vtk", "zmap")
seeded = settings(
    max_examples=40,
    derandomize=True,
    phases=[Phase.generate],
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
AWKWARD = ["12", "1 2 3", "Total", "END", "POINTS", "name", "x", "#1", "'=a", "-", '5" a', "a,b;c|d", "{a}", "50%20"]
NAMES = st.lists(
    st.sampled_from([*AWKWARD, "Top Chalk", "断层，一", "Разлом 2", "nan", "GOCAD TSurf", "1,5", "```"])  # noqa: RUF001
    | st.text("aZ7 ,;'\"@!%/=_.é层", min_size=1, max_size=8).map(str.strip).filter(bool),
    min_size=1,
    max_size=3,
    unique=True,
)


@st.composite
def surveys(draw, *, line=None, crosslines=23):
    """A geometry, and a way to write its Z."""
    line = draw(st.booleans()) if line is None else line
    turn, hand = np.exp(1j * np.radians(draw(st.sampled_from([0, 31, 90, 200])))), draw(st.sampled_from([1, -1]))
    across, along = draw(st.sampled_from([(25, 25), (25, 12.5), (6.25, 50), (0.4, 0.4)]))
    unit, first, step = draw(st.sampled_from([("ms", 0, 4), ("ms", 1000, 2), ("m", 0, 5), ("ft", 3000, 20)]))
    vectors = [(float(v.real), float(v.imag)) for v in (1j * hand * across * turn, along * turn)]
    axes = Axis(100, 2, 1 if line else 14), Axis(2300, 1, crosslines), Axis(first, step, 400)
    geometry = Geometry(*axes, unit, (605_123.0, 6_073_456.0), *vectors, draw(st.sampled_from(["m", "ft"])))
    if line and draw(st.booleans()):
        path = 605_123 + 6_073_456j + np.cumsum(along * turn * np.exp(0.5j * np.sin(np.arange(crosslines) / 4)))
        geometry = replace(geometry, path=tuple(zip(path.real.tolist(), path.imag.tolist(), strict=True)))
    elif draw(st.integers(0, 4)) == 0:
        geometry = Geometry(replace(axes[0], first=1, step=1), replace(axes[1], first=1), axes[2], unit)
    return geometry, ZConvention(draw(st.booleans()), draw(st.sampled_from(units_for(geometry))))


@st.composite
def depths(draw, shape, outlines=("whole", "cliff", "holes", "seed lines", "few")):
    """Flat to very steep, smooth or rough; whole, with holes, on seed lines or on a few traces."""
    random, (i, j) = np.random.default_rng(draw(st.integers(0, 999))), np.indices(shape[:2])
    dips = st.sampled_from([0, 0.3, 0.9, -0.9, 3, -3.5])
    depth = 200 + draw(dips) * (i - 7) + draw(dips) * (j - 11)
    depth = depth + draw(st.sampled_from([0, 0.5, 3])) * random.normal(size=i.shape)
    rank = random.permutation(i.size).reshape(i.shape)
    outline = draw(st.sampled_from(outlines))
    if outline == "cliff":
        return np.float32(depth + 6 * np.sign(depth[0, -1] - depth[0, 0] + 0.1) * (j - 11))
    kept = {"whole": rank >= 0, "holes": rank % 4 > 0, "seed lines": i % 6 == 0, "few": rank < random.integers(1, 7)}
    return np.where(kept[outline], depth, np.nan).astype(np.float32)


def what_it_cannot_say(format, geometry, convention):
    """Feet and metres look alike, so a file with no place for its unit needs to be told."""
    return {"z_unit": convention.unit} if format not in STATE_Z and geometry.z_unit != "ms" else {}


@pytest.mark.parametrize("format", HORIZON_FORMATS, ids=lambda format: format.name)
@seeded
@given(st.data(), NAMES)
def test_horizons(tmp_path, format, data, names):
    geometry, convention = data.draw(surveys(line=False if format.name in ("irap", "zmap") else None))
    if format.name == "zmap":  # whose grid is resampled unless it has north up
        geometry = replace(geometry, inline_vector=(0.0, -25.0), crossline_vector=(12.5, 0.0))
    written = {name: data.draw(depths(geometry.shape)) for name in names[: None if format.holds_several else 1]}
    exports.write_horizons(tmp_path / "a", written, geometry, format=format.name, convention=convention)
    found = read_surfaces(tmp_path / "a", geometry, **what_it_cannot_say(format.name, geometry, convention))
    assert not found.sticks
    named = len(written) > 1 or format.name in ("tsurf", "vtk", "zmap")
    assert list(found.horizons) == (list(written) if named else ["a"])
    np.testing.assert_allclose(list(found.horizons.values()), list(written.values()), atol=0.003)


@st.composite
def fault_surfaces(draw, line):
    """Vertical to flat, plane or listric, of one column or many."""
    heave, bend = draw(st.sampled_from([0, 0.2, 1, 2.5])), draw(st.sampled_from([0, 0.01]))
    columns, angle = (1, 0) if line else (draw(st.sampled_from([1, 2, 12])), draw(st.sampled_from([0, 0.03])))
    column, row = np.indices((columns, draw(st.sampled_from([12, 41, 49]))), np.float32)
    offset, (cos, sin) = 5.3 + heave * row + bend * row**2, (np.cos(angle), np.sin(angle))
    inline, crossline = (not line) * (column * cos - offset * sin + 2), column * sin + offset * cos
    return Fault(60, np.float32(inline), np.float32(crossline), np.tile(np.float32([-sin, cos]), (columns, 1)), 0 * row)


def farthest(points, fault):
    """The greatest distance from a point to the nodes of `fault`, which is made dense down dip."""
    nodes = np.linspace(fault.nodes[:, :-1], fault.nodes[:, 1:], 8).reshape(-1, 3)
    return KDTree(nodes[np.isfinite(nodes[:, 0])]).query(points)[0].max()


@pytest.mark.parametrize("format", FAULT_FORMATS)
@seeded
@given(st.data(), NAMES)
def test_faults(tmp_path, format, data, names):
    geometry, convention = data.draw(surveys(crosslines=160))
    names = names[: 1 if format == "opendtect-fault" else None]
    written = {name: data.draw(fault_surfaces(geometry.is_line)) for name in names}
    exports.write_faults(tmp_path / "a", written, geometry, format=format, convention=convention)
    found = read_surfaces(tmp_path / "a", geometry, **what_it_cannot_say(format, geometry, convention))
    assert not found.horizons
    if format == "charisma-sticks":
        assert [name.rstrip("_") for name in found.sticks] == [name.replace(" ", "_").rstrip("_") for name in names]
    else:
        assert list(found.sticks) == (["a"] if format == "opendtect-fault" else names)
    for sticks, fault in zip(found.sticks.values(), written.values(), strict=True):
        assert farthest(np.concatenate(sticks), fault) < (0.2 if geometry.is_line else 0.6)
        rebuilt = fault_from_sticks(sticks, line=geometry.is_line)
        assert farthest(rebuilt.nodes[rebuilt.present], fault) < 1.5
        assert farthest(fault.nodes[fault.present], rebuilt) < 1.5


@pytest.mark.parametrize("format", [format.name for format in formats_for("points")])
@seeded
@given(st.data())
def test_control_points(tmp_path, format, data):
    geometry, convention = data.draw(surveys())
    depth = data.draw(depths(geometry.shape, ["whole", "seed lines", "few"]))
    points = np.column_stack([*np.nonzero(np.isfinite(depth)), depth[np.isfinite(depth)]])
    points, path = np.random.default_rng(0).permutation(points)[:9], tmp_path / f"a.{format}"
    exports.write_points(path, points, geometry, convention=convention)
    told = what_it_cannot_say(format, geometry, convention)
    np.testing.assert_allclose(read_points(path, geometry, **told).points, points, atol=0.005)
    assert np.isfinite(read_surfaces(path, geometry, **told).horizons["a"]).sum() == len(points)


@pytest.mark.parametrize("format", ["tsurf", "vtk", "zmap"])
def test_an_unconformity_says_so(tmp_path, geometry, horizon, format):
    paths = exports.write_horizons(
        tmp_path / "a", {"Top": horizon, "U1": horizon}, geometry, format=format, boundaries={"U1"}
    )
    assert [name for path in paths for name in read_surfaces(path, geometry).boundaries] == ["U1"]


@pytest.mark.parametrize("format", STATE_Z)
def test_a_map_becomes_a_horizon_only_if_asked(tmp_path, geometry, horizon, format):
    exports.write_map(tmp_path / "a", "Thickness", 900 + horizon, geometry, format=format)
    for read in read_surfaces, read_points:
        with pytest.raises(SeiscoreError, match="holds a map"):
            read(tmp_path / "a", geometry)
    found = read_surfaces(tmp_path / "a", geometry, kind="horizon")
    assert len(found.horizons) == 1 and "is a map" in found.notes[0]


def without_statements(path):
    """As another program would write it."""
    lines = [line for line in path.read_text().splitlines() if "GEOLOGICAL_TYPE" not in line]
    path.write_text("\n".join(lines).replace("Seiscore", "Other").replace("kind 1", "sort 1"))


@pytest.mark.parametrize("format", [format.name for format in formats_for("body")])
def test_a_body_is_neither_a_horizon_nor_a_fault_even_if_it_does_not_say(tmp_path, geometry, format):
    corners = np.array([[1.0, 1, 9], [5, 1, 9], [1, 5, 9], [2, 2, 20]])
    mesh = Mesh(corners, np.array([[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]))
    exports.write_body(tmp_path / "a", "Sand", mesh, geometry, format=format)
    for _ in range(2):
        with pytest.raises(SeiscoreError, match="holds a closed body"):
            read_surfaces(tmp_path / "a", geometry)
        without_statements(tmp_path / "a")


@pytest.mark.parametrize("format", ["tsurf", "vtk"])
def test_meshes_that_do_not_say_are_told_by_their_structure(tmp_path, geometry, faults, format):
    exports.write_horizon(tmp_path / "h", "Top", 3.0 * np.indices((14, 23))[1], geometry, format=format)
    exports.write_faults(tmp_path / "f", faults, geometry, format=format)
    for name in "hf":
        without_statements(tmp_path / name)
    assert list(read_surfaces(tmp_path / "h", geometry).horizons) == ["Top"]
    found = read_surfaces(tmp_path / "f", geometry)
    assert list(found.sticks) == list(faults) and "(--as)" in found.notes[0]


def test_vtk_itself_reads_the_names(tmp_path, geometry, horizon):
    names = ["Top, 50%", "POINTS 3"]
    exports.write_horizons(tmp_path / "a.vtk", dict.fromkeys([*names, "层"], horizon), geometry)
    mesh = pytest.importorskip("pyvista").read(tmp_path / "a.vtk")
    texts = mesh.GetFieldData().GetAbstractArray("name")
    assert [texts.GetValue(k) for k in range(3)] == [*names, "层"] and mesh.n_cells


def test_the_fault_table_is_not_taken_for_points(tmp_path, geometry, faults):
    exports.write_faults(tmp_path / "a.csv", faults, geometry)
    with pytest.raises(SeiscoreError, match="without their shapes"):
        read_surfaces(tmp_path / "a.csv", geometry)


def test_a_steep_grid_of_another_survey_is_a_horizon(tmp_path, geometry):
    i, j = np.mgrid[-1:15:0.7, -1:24:1.3].reshape(2, -1)
    np.savetxt(tmp_path / "a", geometry.points_to_world(np.column_stack([i, j, 10 + 2 * j])), "%.3f")
    np.testing.assert_allclose(
        read_surfaces(tmp_path / "a", geometry).horizons["a"][5], 10 + 2 * np.arange(23), atol=0.01
    )


@pytest.mark.parametrize("step", [0, 1, 3])
@pytest.mark.parametrize("nodes", [2, 4])
def test_bare_sticks_on_the_surveys_traces_are_still_a_fault(tmp_path, geometry, step, nodes):
    points = np.array([(i, 5 + step * k, 10 + 25 * k) for i in (1, 5, 9) for k in range(nodes)], float)
    np.savetxt(tmp_path / "a", geometry.points_to_world(points), "%.2f")
    assert [len(stick) for stick in read_surfaces(tmp_path / "a", geometry).sticks["a"]] == [nodes] * 3


def test_bare_sticks_with_a_node_at_every_sample_are_no_grid(tmp_path, geometry):
    points = np.array([(i, 5 + k / 8, 10 + k) for i in range(1, 9) for k in range(60)], float)
    np.savetxt(tmp_path / "a", geometry.points_to_world(points), "%.3f")
    assert len(read_surfaces(tmp_path / "a", geometry).sticks["a"]) == 8


def test_a_horizon_along_the_top_of_the_survey_keeps_its_zeros(tmp_path, geometry):
    geometry, depth = replace(geometry, z=Axis(0, 4, 120)), (0.9 * np.indices((14, 23))[1] - 8).clip(0)
    exports.write_horizon(tmp_path / "a.xyz", "Top", depth, geometry)
    np.testing.assert_allclose(read_surfaces(tmp_path / "a.xyz", geometry).horizons["a"], depth, atol=0.002)


def test_a_unit_of_length_that_is_not_stated_is_shown_or_asked_for(tmp_path, geometry, horizon):
    for first in 0, 800:
        survey = replace(geometry, z=Axis(first, 4, 200), z_unit="m")
        exports.write_horizon(tmp_path / f"{first}.xyz", "Top", horizon, survey, convention=ZConvention(unit="ft"))
    with pytest.raises(AmbiguousZ, match="--z-unit ft"):
        read_surfaces(tmp_path / "800.xyz", survey)
    assert "in m, not ft" in read_surfaces(tmp_path / "0.xyz", replace(survey, z=Axis(0, 4, 200))).notes[0]


def test_a_surface_that_resampling_would_lose_is_not_written(tmp_path, geometry):
    depth = np.full((14, 23), np.nan)
    depth[5, 7] = 30
    with pytest.raises(SeiscoreError, match="too few traces"):
        exports.write_horizon(tmp_path / "a.zmap", "Top", depth, geometry)


def test_every_item_of_a_project_comes_back_as_its_kind_or_is_refused(interpreted_copy, small_survey, command):
    with seiscore.open_project(interpreted_copy) as project:
        seed = project.geometry.points_to_lines(np.array([20.0, 30, 50]))
        project.pick("Top", [seed])
        project.study.grow_body("Sand", seed)
    for item, file, outcome in [
        ("Top", "a.xyz", "horizons: 1. Read as faults: 0"),
        ("Top:points", "a.csv", "horizons: 1. Read as faults: 0"),
        ("F1", "a.vtk", "horizons: 0. Read as faults: 1"),
        ("Top:dip", "a.ts", "holds a map"),
        ("body:Sand", "a.vtk", "holds a closed body"),
        ("faults", "a.csv", "without their shapes"),
        ("F1:throws", "a.csv", "seiscore: "),
        ("Top:fault-polygons", "a.geojson", "seiscore: "),
    ]:
        assert command("export", interpreted_copy, item, file).status == 0
        done = command("load", interpreted_copy, file, "--name", "Back")
        assert outcome in done.out + done.err and "unexpectedly" not in done.err, item


@pytest.mark.parametrize("name", ["a.sgy", "a.zgy"])
@settings(seeded, max_examples=15)
@given(surveys())
def test_volumes(tmp_path, name, survey):
    geometry = replace(survey[0], z=replace(survey[0].z, count=30))
    cube = np.random.default_rng(0).normal(size=geometry.shape).astype(np.float32)
    with pytest.warns(match="crooked") if geometry.path and name == "a.zgy" else nullcontext():
        exports.write_volume(tmp_path / name, cube, geometry)
    found = inspect_survey(tmp_path / name)
    np.testing.assert_array_equal(found.read((slice(None), slice(None))), cube)
    assert (found.geometry.crosslines, found.geometry.z) == (geometry.crosslines, geometry.z)
    assert found.geometry.z_unit == geometry.z_unit
    np.testing.assert_allclose(found.geometry.corners[:, 2:], geometry.corners[:, 2:], rtol=0, atol=0.6)
