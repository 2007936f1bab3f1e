import numpy as np
import pytest
import zarr
from hypothesis import given, settings
from hypothesis.extra.numpy import basic_indices

from seiscore.project.files import Damaged
from seiscore.project.volumes import Encoding, StoredVolume, tile_shape
from seiscore.survey.arrays import tiles

SHAPE = (35, 70, 131)
VALUES = np.random.default_rng(0).uniform(0, 3, SHAPE).astype(np.float32)
VALUES[3, 4], VALUES[5, 6] = np.nan, 0


def stored(folder, encoding=None, values=VALUES):
    volume = StoredVolume(folder / "volume.zarr", values.shape, encoding or Encoding())
    volume.create()
    for box in tiles(values.shape, tile_shape(values.shape)):
        volume.write(box, values[box])
    return volume


@pytest.fixture(scope="module")
def volume(tmp_path_factory):
    return stored(tmp_path_factory.mktemp("volume"))


@settings(max_examples=80, derandomize=True, deadline=None)
@given(basic_indices(SHAPE, allow_newaxis=False))
def test_any_index_gives_what_numpy_gives(volume, key):
    np.testing.assert_array_equal(volume[key], VALUES[key], strict=True)


def test_index_arrays_gather_traces_and_samples(volume):
    i, j, k = (np.random.default_rng(n).integers(-count, count, (6, 9)) for n, count in enumerate(SHAPE))
    np.testing.assert_array_equal(volume[i, j], VALUES[i, j])
    np.testing.assert_array_equal(volume[i, j, 5:90:2], VALUES[i, j, 5:90:2])
    np.testing.assert_array_equal(volume[i, j, k], VALUES[i, j, k])
    assert volume[i[:0], j[:0]].shape == (0, 9, SHAPE[2])


@pytest.mark.parametrize("encoding", [Encoding(), Encoding("int16", 3), Encoding("uint8", 3)])
def test_the_zarr_package_reads_the_same_values(tmp_path, encoding):
    volume = stored(tmp_path, encoding)
    array = zarr.open_array(volume.folder, mode="r")
    codes = array[...]
    theirs = np.where(codes == array.fill_value, np.nan, codes * array.attrs["scale_factor"])
    np.testing.assert_allclose(theirs, volume[...], rtol=1e-6)
    np.testing.assert_allclose(volume[...], VALUES, atol=0 if encoding == Encoding() else 0.51 * encoding.scale)
    assert not volume[5, 6].any()
    assert volume.stored_bytes == sum(path.stat().st_size for path in volume.folder.glob("c.*"))


def test_values_past_the_limit_are_clipped_and_never_taken_for_missing(tmp_path):
    values = np.array([[[-np.inf, -9, 9, np.inf]]], np.float32)
    np.testing.assert_allclose(stored(tmp_path, Encoding("int16", 2), values)[0, 0], [-2, -2, 2, 2])


def test_a_write_that_would_share_a_chunk_is_refused(tmp_path):
    with pytest.raises(ValueError, match="whole tiles"):
        stored(tmp_path).write(np.s_[0:20, 0:32], VALUES[:20, :32])


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (lambda path: path.unlink(), "missing"),
        (lambda path: path.write_bytes(path.read_bytes()[:-9]), "wrong size"),
        (lambda path: path.write_bytes(b"abcd" + path.read_bytes()[4:]), "checksum"),
    ],
)
def test_a_harmed_chunk_is_reported_and_not_read_as_data(tmp_path, harm, cause):
    volume = stored(tmp_path)
    harm(volume.folder / "c.0.1.1")
    for read in (lambda: volume[...], lambda: volume.check(thorough=True)):
        with pytest.raises(Damaged, match=cause):
            read()


def test_a_changed_byte_in_a_chunk_at_the_edge_is_found_when_the_volume_is_read(tmp_path):
    volume = stored(tmp_path)
    corner = volume.folder / "c.1.2.2"
    corner.write_bytes(b"abcd" + corner.read_bytes()[4:])
    with pytest.raises(Damaged, match="checksum"):
        volume[...]


@pytest.fixture(scope="module", params=[130, 131])
def ramp(tmp_path_factory, request):
    values = np.broadcast_to(np.linspace(1, 2, request.param, dtype=np.float32), (*SHAPE[:2], request.param))
    return values, stored(tmp_path_factory.mktemp("ramp"), Encoding(every=2), values)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(basic_indices((*SHAPE[:2], 130), allow_newaxis=False))
def test_every_second_sample_gives_a_ramp_back_at_any_index(ramp, key):
    values, volume = ramp
    np.testing.assert_allclose(volume[:2, :2, :129], values[:2, :2, :129], atol=1e-6)
    np.testing.assert_allclose(volume[key], volume[...][key], strict=True)


@pytest.mark.parametrize("count", [1, 2, 8, 9])
def test_a_masked_sample_stays_zero_when_every_second_is_stored(tmp_path, count):
    values = 1 - np.eye(count, dtype=np.float32)[None]
    read = stored(tmp_path, Encoding("uint8", every=2), values)[...]
    assert not read[values == 0].any()
    assert (read[np.abs(np.subtract(*np.indices((count, count))))[None] > 2] == 1).all()
