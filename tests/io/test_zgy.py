import numpy as np
import pytest

from seiscore.io.exports import write_volume
from seiscore.io.surveys import inspect_survey
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.geometry import Axis, Geometry

WHOLE = slice(None), slice(None)


def test_zgy_comes_back_as_it_went_out_and_a_cut_one_is_refused(tmp_path):
    cube, path = np.random.default_rng(0).normal(size=(70, 5, 9)).astype(np.float32), tmp_path / "cube.zgy"
    geometry = Geometry(
        Axis(10, 2, 70), Axis(5, 1, 5), Axis(1002.5, 50, 9), "ft", (4e5, 6e6), (-15.0, 20.0), (8.0, 6.0), "m"
    )
    write_volume(path, cube, geometry)
    found = inspect_survey(path)
    assert found.geometry == geometry
    np.testing.assert_array_equal(found.read(WHOLE), cube)
    path.write_bytes(path.read_bytes()[:1_500_000])
    with pytest.raises(SeiscoreError, match=r"cube\.zgy"):
        inspect_survey(path)


@pytest.mark.parametrize("name", ["small-8bit", "small-32bit_rotated"])
def test_zgy_files_equal_their_twins(field_data, name):
    zgy, segy = (inspect_survey(field_data / "zgy" / f"{name}.{suffix}") for suffix in ("zgy", "sgy"))
    assert zgy.geometry.axes == segy.geometry.axes
    if "rotated" in name:  # the twin's coordinates lack their scalar, and the other twin has other coordinates
        np.testing.assert_allclose(zgy.geometry.corners[:, 2:], segy.geometry.corners[:, 2:] / 100, atol=0.02)
    np.testing.assert_allclose(zgy.read(WHOLE), segy.read(WHOLE), rtol=1e-5)
