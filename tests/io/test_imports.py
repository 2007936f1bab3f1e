from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from seiscore.io.convention import ZConvention
from seiscore.io.exports import write_faults, write_horizon, write_horizons
from seiscore.io.formats import formats_for
from seiscore.io.imports import parse, read_surfaces
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.geometry import Axis, Geometry

HORIZON_FORMATS = [format.name for format in formats_for("horizon") if format.name not in ("npy", "geotiff")]
FAULT_FORMATS = [format.name for format in formats_for("faults") if format.name not in ("csv", "opendtect-fault")]
CONVENTIONS = [ZConvention(), ZConvention(negative_down=True, unit="s")]


@pytest.mark.parametrize("convention", CONVENTIONS, ids=["ms", "negative-seconds"])
@pytest.mark.parametrize("format", HORIZON_FORMATS)
def test_horizons_come_back_with_format_and_convention_detected(tmp_path, either_geometry, horizon, format, convention):
    write_horizon(tmp_path / "Top", "Top", horizon, either_geometry, format=format, convention=convention)
    found = read_surfaces(tmp_path / "Top", either_geometry)
    expected = horizon
    if format == "zmap":
        expected = np.where(np.isfinite(found.horizons["Top"]), horizon, np.nan)
        assert np.isfinite(expected).mean() > 0.55
    np.testing.assert_allclose(found.horizons["Top"], expected, atol=0.02 if format == "zmap" else 0.002)
    assert any("negative downwards" in note for note in found.notes) == convention.negative_down


@pytest.mark.parametrize("format", HORIZON_FORMATS)
def test_a_survey_without_coordinates(tmp_path, geometry, horizon, format):
    nominal = Geometry(Axis(1, 1, 14), Axis(1, 1, 23), geometry.z)
    write_horizon(tmp_path / "Top", "Top", horizon, nominal, format=format)
    np.testing.assert_allclose(read_surfaces(tmp_path / "Top", nominal).horizons["Top"], horizon, atol=0.002)


@pytest.mark.parametrize("format", ["opendtect", "csv", "tsurf"])
def test_several_horizons_keep_their_names(tmp_path, geometry, horizon, format):
    depths = {"12": horizon, "Top, Sjø 50%": horizon + 9, "=1+1": horizon + 20}
    write_horizons(tmp_path / "a", depths, geometry, format=format)
    found = read_surfaces(tmp_path / "a", geometry).horizons
    assert list(found) == list(depths)
    np.testing.assert_allclose(list(found.values()), list(depths.values()), atol=0.002)


def test_one_fault_for_opendtect_starts_with_x_and_several_are_refused(tmp_path, geometry, faults):
    write_faults(tmp_path / "a", dict([next(iter(faults.items()))]), geometry, format="opendtect-fault")
    assert np.loadtxt(tmp_path / "a").shape[1] == 5 and len(read_surfaces(tmp_path / "a", geometry).sticks) == 1
    with pytest.raises(SeiscoreError, match="holds one fault"):
        write_faults(tmp_path / "a", faults, geometry, format="opendtect-fault")


@pytest.mark.parametrize("format", FAULT_FORMATS)
def test_faults_come_back_as_sticks(tmp_path, either_geometry, faults, format):
    write_faults(tmp_path / "a", faults, either_geometry, format=format)
    found = read_surfaces(tmp_path / "a", either_geometry)
    assert not found.horizons
    for sticks, start in zip(found.sticks.values(), (2, 11), strict=True):
        points = np.concatenate(sticks)
        np.testing.assert_allclose(points[:, 1] - points[:, 2] / 8, start, atol=0.01)
        np.testing.assert_allclose([points.min(axis=0)[::2], points.max(axis=0)[::2]], [[1, 16], [12, 55]], atol=0.2)
        assert len(sticks) > 1
        assert all(np.ptp(stick[:, 0]) < 0.01 for stick in sticks)


def test_every_second_line_is_filled_in_and_seed_lines_are_not(tmp_path, geometry, plane):
    for step, filled in (2, 13 * 23), (6, 3 * 4):
        i, j = np.mgrid[0:14:step, 0:23:step].reshape(2, -1)
        np.savetxt(tmp_path / "a", geometry.points_to_lines(np.column_stack([i, j, plane(i, j)])), "%g")
        surface = read_surfaces(tmp_path / "a", geometry).horizons["a"]
        assert np.isfinite(surface).sum() == filled
        assert np.nanmax(np.abs(surface - plane(*np.indices(surface.shape)))) < 1e-3


def test_points_of_another_grid_are_interpolated(tmp_path, geometry, plane):
    i, j = np.mgrid[-3:18:1.7, -3:27:1.3].reshape(2, -1)
    np.savetxt(tmp_path / "a", geometry.points_to_world(np.column_stack([i, j, plane(i, j)])), "%.3f")
    found = read_surfaces(tmp_path / "a", geometry)
    np.testing.assert_allclose(found.horizons["a"], plane(*np.indices((14, 23))), atol=1e-3)
    assert "outside the survey" in found.notes[0]


def test_irap_with_a_negative_spacing(tmp_path):
    (tmp_path / "a").write_text("-996 2 1 -1\n0 2 1 0\n3 0 0 1\n0 0 0 0 0 0 0\n40 44 48\n52 9999900 60\n")
    found = read_surfaces(tmp_path / "a", Geometry(Axis(1, 1, 2), Axis(1, 1, 3), Axis(0, 4, 50)))
    np.testing.assert_array_equal(found.horizons["a"], [[13, np.nan, 15], [10, 11, 12]])


@pytest.mark.parametrize("format", ["irap", "zmap", "tsurf", "vtk"])
def test_a_truncated_file_is_refused(tmp_path, geometry, horizon, format):
    write_horizon(tmp_path / "a", "Top", horizon, geometry, format=format)
    lines = (tmp_path / "a").read_text().splitlines()
    (tmp_path / "a").write_text("\n".join(lines[: len(lines) // 2]))
    with pytest.raises(SeiscoreError, match=r"a, line \d+"):
        read_surfaces(tmp_path / "a", geometry)


@pytest.mark.parametrize("format", ["xyz", "irap", "tsurf"])
def test_another_surveys_horizon_is_refused(tmp_path, geometry, horizon, format):
    write_horizon(tmp_path / "a", "Top", horizon, replace(geometry, origin=(9e5, 9e5)), format=format)
    with pytest.raises(SeiscoreError, match="the survey"):
        read_surfaces(tmp_path / "a", geometry)


@pytest.fixture(scope="module")
def samples(tmp_path_factory, geometry, horizon, faults):
    folder = tmp_path_factory.mktemp("samples")
    small = replace(geometry, inlines=Axis(100, 2, 3), crosslines=Axis(2300, 1, 4))
    for format in HORIZON_FORMATS:
        write_horizon(folder / f"h-{format}", "Top", horizon[2:5, :4], small, format=format)
    for format in FAULT_FORMATS:
        write_faults(folder / f"f-{format}", faults, geometry, format=format)
    return [path.read_text() for path in sorted(folder.iterdir())]


@settings(
    max_examples=300, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(st.data())
def test_damaged_files_give_surfaces_or_a_refusal(tmp_path, geometry, samples, data):
    text = data.draw(st.sampled_from(samples))
    for _ in range(data.draw(st.integers(1, 3))):
        at, length = data.draw(st.integers(0, min(len(text), 600))), data.draw(st.sampled_from([0, 1, 7, 60, 10**6]))
        text = text[:at] + data.draw(st.text('0123456789.,;-e"@# \t\nx', max_size=5)) + text[at + length :]
    (tmp_path / "damaged").write_text(text)
    try:
        found = read_surfaces(tmp_path / "damaged", geometry)
    except SeiscoreError as error:
        assert "damaged" in str(error)
    else:
        assert found.horizons or found.sticks
        assert all(surface.shape == (14, 23) for surface in found.horizons.values())


@pytest.mark.parametrize(
    ("name", "format", "count", "first"),
    [
        ("F5.ts", "tsurf", 1, (459621.05127, 5934843.011475, 1685.59082)),
        ("input_small_TFACE.ts", "tsurf", 1, (465534.6194, 5931401.282, -129.3047898)),
        ("Segment_IESX_Z-only.dat", "iesx", 1, (620986.88, 6080882.36, 648.62)),
        ("Segment_ILXL_Multi-line-header.dat", "table", 1, (376, 914, 648.6175)),
        ("Segment_XY-and-ILXL_Multi-line-header_Z-only.dat", "table", 1, (620986.88, 6080882.36, 648.6175)),
        ("Segment_XY_No-header_NULLs.dat", "table", 1, (620986.88, 6080882.36, 648.6175)),
        ("Test_Multi_XY-and-ILXL_Z-only.dat", "table", 2, (1702847.5, 5817482.17, 1290.0543)),
        ("charisma-fault-sticks.txt", "charisma-sticks", 1, (756992.17413, 3788167.99425, 1792.35711)),
        ("ijxyz1.dat", "table", 1, (655615.240284, 6627263.509993, 5874.8022)),
        ("zmap_example.zmap", "zmap", 1, (459218.9063, 5925787, 41.8596)),
    ],
)
def test_field_files_parse(field_data, name, format, count, first):
    detected, found = parse(field_data / "surfaces" / name)
    position = found[0].numbers if found[0].xy is None else found[0].xy
    assert (detected, len(found)) == (format, count)
    np.testing.assert_allclose([*position[0], found[0].z[0]], first, rtol=0, atol=1e-3)


def test_one_field_horizon_in_four_layouts(field_data):
    vectors = (-0.699, 24.99), (24.99, 0.699)
    origin = np.array([620986.88, 6080882.36]) - np.array([6, 114]) @ vectors
    geometry = Geometry(Axis(370, 1, 120), Axis(800, 1, 130), Axis(0, 4, 462), "ms", tuple(origin), *vectors, "m")
    paths = sorted((field_data / "surfaces").glob("Segment_*"))
    surfaces = [next(iter(read_surfaces(path, geometry).horizons.values())) for path in paths]
    assert len(surfaces) == 4
    for surface in surfaces:
        assert surface[6, 114] == pytest.approx(648.6175 / 4, abs=0.002)
        assert np.isfinite(surface).sum() > 2500
        assert np.nanmedian(np.abs(surface - surfaces[0])) < 0.002
