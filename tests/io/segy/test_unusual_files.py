import struct
import warnings

import numpy as np
import pytest
import segyio

from seiscore.io.exports import write_horizon, write_volume
from seiscore.io.segy.writing import doubts
from seiscore.io.surveys import inspect_survey, text_header
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.geometry import Axis, Geometry

CUBE = np.random.default_rng(0).integers(-99, 99, (3, 4, 20)).astype(np.float32)
WHOLE = slice(None), slice(None)


def packed(size, fields):
    block = bytearray(size)
    for byte, (code, value) in fields.items():
        struct.pack_into(">" + code, block, byte - 1, value)
    return bytes(block)


def segy(
    folder, cards=(), binary=None, header=dict, extension=False, gap=b"", tail=b"", samples=lambda t: t.astype(">f4")
):
    content = "".join(card.ljust(80) for card in cards).ljust(3200).encode("cp037")
    content += packed(3600, {3217: ("H", 4000), 3221: ("H", 20), 3225: ("H", 5)} | (binary or {}))[3200:] + gap
    for i, j in np.ndindex(3, 4):
        x, y = 612_000 + 25 * j, 6_100_000 + 25 * i
        fields = {115: ("H", 20), 189: ("i", 10 + i), 193: ("i", 20 + j)} | (
            {} if extension else {181: ("i", x), 185: ("i", y)}
        )
        content += packed(240, fields | header(**({} if header is dict else {"i": i, "j": j})))
        content += struct.pack(">160x2d56x8s", x, y, b"SEG00001") * extension + samples(CUBE[i, j]).tobytes()
    (folder / "s.sgy").write_bytes(content + tail)
    return folder / "s.sgy"


@pytest.mark.parametrize(
    ("cards", "unit", "in_doubt"),
    [
        (["Name: PSDM", "Time min: -100 max: 0"], "ms", False),
        (["Scaled to time", "Depth min: -100"], "m", False),
        (["Z (ft): 0 - 76", "TWT picks"], "ft", False),
        (["PSDM", "Sample interval: 4 ms"], "ms", False),
        (["PSDM", "Field sample rate 2 ms"], "m", True),
        (["PSDM converted to time"], "ms", True),
    ],
)
def test_what_a_header_states_counts_above_a_stray_word(tmp_path, cards, unit, in_doubt):
    found = inspect_survey(segy(tmp_path, cards))
    assert (found.geometry.z_unit, found.unit_in_doubt) == (unit, in_doubt)


def unnormalised(trace):
    return (np.abs(trace).astype(np.uint32) << 8 | 0x44000000 | (trace < 0).astype(np.uint32) << 31).astype(">u4")


@pytest.mark.parametrize(
    "form",
    [
        {"binary": {3501: ("H", 0x0200), 3507: ("i", 1)}, "extension": True},
        {"binary": {3501: ("H", 0x0201), 3507: ("H", 1)}, "extension": True},
        {"binary": {3501: ("H", 0x0200), 3521: ("Q", 4096)}, "gap": bytes(496)},
        {"gap": "AN EXTENDED HEADER THAT NOTHING DECLARES".ljust(3200).encode("cp037")},
        {"tail": b"A TRAILER".ljust(3200)},
        {"tail": bytes(200)},
        {"header": lambda i, j: {181: ("f", 612_000 + 25 * j), 185: ("f", 6_100_000 + 25 * i)}},
        {
            "header": lambda i, j: {
                181: ("I", 0x46000000 + 612_000 + 25 * j),
                185: ("I", 0x46000000 + 6_100_000 + 25 * i),
            }
        },
        {"header": lambda i, j: {189: ("f", 10 + i), 193: ("f", 20 + j)}},
        {"binary": {3225: ("H", 1)}, "samples": unnormalised},
    ],
)
def test_every_form_gives_the_same_survey(tmp_path, form):
    found = inspect_survey(segy(tmp_path, **form))
    np.testing.assert_allclose(found.geometry.corners[2], [12, 23, 612_075, 6_100_050], atol=0.01, rtol=0)
    np.testing.assert_array_equal(found.read(WHOLE), CUBE)


def test_a_whole_file_is_not_called_truncated(tmp_path):
    with pytest.raises(SeiscoreError, match="is whole, but has 2 bytes a sample"):
        inspect_survey(segy(tmp_path, samples=lambda trace: trace.astype(">i2"), tail=b""))


def test_degrees_keep_their_precision_and_their_label(tmp_path):
    marked = segy(
        tmp_path, header=lambda i, j: {89: ("h", 3), 71: ("h", -10000), 181: ("i", 32000 + j), 185: ("i", 611000 + i)}
    )
    geometry = inspect_survey(marked).geometry
    write_horizon(tmp_path / "h.xyz", "Top", np.ones((3, 4), np.float32), geometry)
    np.testing.assert_allclose(np.loadtxt(tmp_path / "h.xyz")[-1, :2], [3.2003, 61.1002], atol=1e-8, rtol=0)
    write_volume(tmp_path / "out.sgy", CUBE, geometry)
    with segyio.open(tmp_path / "out.sgy") as file:
        assert (file.header[11][89], file.header[11][71], file.header[11][181]) == (3, -10000, 32003)


@pytest.mark.parametrize(
    ("z", "unit", "warned"),
    [
        (Axis(1000, 4, 20), "ms", 0),
        (Axis(1002.5, 4, 20), "ms", 1),
        (Axis(0, 0.0625, 20), "ms", 1),
        (Axis(0, 50, 20), "ft", 2),
    ],
)
def test_segy_out_is_read_rightly_by_segyio_or_warned_of(tmp_path, z, unit, warned):
    geometry = Geometry(Axis(1, 1, 3), Axis(1, 1, 4), z, unit, xy_unit="m")
    write_volume(tmp_path / "out.sgy", CUBE, geometry)
    with warnings.catch_warnings(action="ignore"), segyio.open(tmp_path / "out.sgy") as file:
        assert len(doubts(geometry, None)) == warned and (warned or np.array_equal(file.samples, z.values))


def test_no_card_of_a_wheeler_volumes_header_is_cut_short(tmp_path):
    geometry = Geometry(Axis(1, 1, 3), Axis(1, 1, 4), Axis(0, 4, 20))
    write_volume(tmp_path / "out.sgy", CUBE, geometry, title="long " * 20 + "title", ages=Axis(0, 1, 20))
    assert "IN GAPS." in text_header(tmp_path / "out.sgy") and "title" in text_header(tmp_path / "out.sgy")
