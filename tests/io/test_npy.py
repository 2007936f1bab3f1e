import numpy as np
import pytest

from seiscore.io.exports import write_volume
from seiscore.io.layout import Crop, Layout
from seiscore.io.surveys import inspect_survey
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.arrays import full_box
from seiscore.survey.geometry import Axis

CUBE = np.random.default_rng(0).integers(1, 100, (5, 6, 7))


@pytest.mark.parametrize("array", [CUBE.astype("i1"), CUBE.astype(">f8"), np.asfortranarray(CUBE), CUBE[0]])
def test_any_real_array(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    survey = inspect_survey(tmp_path / "a.npy")
    np.testing.assert_array_equal(survey.read(full_box(survey.shape)), array.reshape(-1, 6, 7))
    assert survey.live.all()


def test_given_geometry_blank_traces_and_crop(tmp_path):
    cube = CUBE.astype(np.float32)
    cube[1, 2], cube[3, 3] = np.nan, 0
    np.save(tmp_path / "a.npy", cube)
    survey = inspect_survey(tmp_path / "a.npy", Layout(first_inline=0, first_z=50, interval=5, z_unit="m", bin_size=20))
    assert survey.geometry.axes == (Axis(0, 1, 5), Axis(1, 1, 6), Axis(50, 5, 7))
    assert (survey.geometry.bin_size, survey.geometry.xy_unit) == ((20, 20), "m")
    assert np.argwhere(~survey.live).tolist() == [[1, 2], [3, 3]]
    part = survey.cropped(Crop(inlines=(1, 2), z=(60, 70)))
    np.testing.assert_array_equal(part.read(full_box(part.shape)), cube[1:3, :, 2:5])


@pytest.mark.parametrize(
    ("array", "length", "message"),
    [
        (CUBE, -8, "truncated"),
        (CUBE, 20, "not a .npy"),
        (CUBE.ravel(), None, "shape"),
        (CUBE.astype(object), None, "object"),
    ],
)
def test_refusals(tmp_path, array, length, message):
    path = tmp_path / "a.npy"
    np.save(path, array)
    path.write_bytes(path.read_bytes()[:length])
    with pytest.raises(SeiscoreError, match=message):
        inspect_survey(path)


def test_a_volume_is_written_in_slabs_and_keeps_its_type(tmp_path, geometry):
    labels = np.arange(150 * 2 * 3, dtype=np.int32).reshape(150, 2, 3)
    write_volume(tmp_path / "a.npy", labels, geometry)
    np.testing.assert_array_equal(np.load(tmp_path / "a.npy"), labels, strict=True)
