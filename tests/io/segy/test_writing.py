from dataclasses import replace

import numpy as np
import pytest
import segyio

from seiscore.io.exports import write_volume
from seiscore.io.surveys import inspect_survey
from seiscore.survey.arrays import full_box
from seiscore.survey.geometry import Axis


@pytest.fixture
def cube(geometry):
    return np.random.default_rng(0).normal(size=geometry.shape).astype(np.float32)


def test_segyio_opens_it_with_its_defaults(tmp_path, either_geometry, cube, horizon):
    live = np.isfinite(horizon)
    write_volume(tmp_path / "a.sgy", np.where(live[..., None], cube, np.nan), either_geometry, live=live, title="rgt")
    with segyio.open(tmp_path / "a.sgy") as file:
        for found, axis in zip((file.ilines, file.xlines, file.samples), either_geometry.axes, strict=True):
            np.testing.assert_array_equal(found, axis.values)
        np.testing.assert_array_equal(segyio.tools.cube(file), cube * live[..., None])
        np.testing.assert_array_equal(file.attributes(29)[:] == 1, live.ravel())
        world = [file.attributes(byte)[:] / -file.attributes(71)[:] for byte in (181, 185)]
        assert b"CONTENT: rgt" in file.text[0]
    np.testing.assert_allclose(world, either_geometry.to_world(*np.indices(live.shape).reshape(2, -1)), 0, 0.01)


def test_xtgeo_opens_it_with_its_defaults(tmp_path, either_geometry, cube):
    xtgeo = pytest.importorskip("xtgeo")
    write_volume(tmp_path / "a.sgy", cube, either_geometry)
    found = xtgeo.cube_from_file(tmp_path / "a.sgy")
    np.testing.assert_array_equal(found.values, cube)
    assert (found.zori, found.zinc) == (800, 4)
    np.testing.assert_allclose(found.get_xy_value_from_ij(14, 23), either_geometry.to_world(13, 22), 0, 0.05)


@pytest.mark.parametrize(("z", "unit"), [(Axis(-12.5, 0.5, 120), "ms"), (Axis(2000, 12.5, 120), "ft")])
def test_we_read_back_what_we_write(tmp_path, geometry, cube, z, unit):
    write_volume(tmp_path / "a.segy", cube, replace(geometry, z=z, z_unit=unit))
    survey = inspect_survey(tmp_path / "a.segy")
    assert (survey.geometry.z, survey.geometry.z_unit, survey.geometry.xy_unit) == (z, unit, "m")
    np.testing.assert_array_equal(survey.read(full_box(cube.shape)), cube)


@pytest.mark.parametrize(
    ("ages", "samples"), [(Axis(-3, 0.5, 50), -3 + 0.5 * np.arange(50)), (Axis(0.37, 1 / 3, 50), range(50))]
)
def test_a_wheeler_volume_has_its_own_axis(tmp_path, geometry, cube, ages, samples):
    write_volume(tmp_path / "a.sgy", cube[..., :50], geometry, ages=ages)
    with segyio.open(tmp_path / "a.sgy") as file:
        np.testing.assert_allclose(file.samples, samples)
        assert f"AGE = {ages.first:g} + {ages.step:.8g}".encode() in file.text[0]
