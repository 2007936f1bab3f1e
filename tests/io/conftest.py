import struct

import numpy as np
import pytest

from seiscore.survey.geometry import Axis, Geometry
from seiscore.survey.surfaces import Fault


class SegyMaker:
    """A small survey as SEG-Y, built byte by byte and without the code under test."""

    inlines, crosslines = np.arange(-6, 15, 3), np.arange(510, 519)
    cube = np.random.default_rng(3).integers(1, 100, (7, 9, 12)).astype(np.float32)

    def __init__(self, folder):
        self.path = folder / "survey.sgy"
        self.inline, self.crossline = (a.ravel() for a in np.meshgrid(self.inlines, self.crosslines, indexing="ij"))
        self.x, self.y = np.rint(10 * np.array(self.world(self.inline, self.crossline)))

    @staticmethod
    def world(inline, crossline):
        return 431_000 + 10 * crossline + 4 * inline, 6_350_000 + 7.5 * crossline - 16 / 3 * inline

    def __call__(
        self, longs=(), shorts=(), binary=(), *, data=None, keep=np.s_[:], order=">", code=5, text="", gap=b""
    ):
        """`longs` and `shorts` change 4- and 2-byte trace-header fields by their byte; `binary` the file's header."""
        data = self.cube.reshape(63, 12).astype(order + "f4") if data is None else data
        longs = {181: self.x, 185: self.y, 189: self.inline, 193: self.crossline} | dict(longs)
        shorts = {29: 1, 71: -10, 109: 200, 115: 12, 117: 2000} | dict(shorts)
        headers = np.zeros((63, 240), np.uint8)
        for size, fields in (4, longs), (2, shorts):
            for byte, values in fields.items():
                stored = np.broadcast_to(values, 63).astype(f"{order}i{size}")
                headers[:, byte - 1 : byte - 1 + size] = stored.view(np.uint8).reshape(63, size)
        start = bytearray(f"C 1 {text}".ljust(3200).encode("cp037") + bytes(400))
        for byte, value in ({3217: 2000, 3221: 12, 3225: code} | dict(binary)).items():
            struct.pack_into(order + "h", start, byte - 1, value)
        self.path.write_bytes(start + gap + np.hstack([headers, data.view(np.uint8).reshape(63, -1)])[keep].tobytes())
        return self.path


@pytest.fixture
def segy(tmp_path):
    return SegyMaker(tmp_path)


def _geometry(handedness):
    cos, sin = np.cos(np.radians(31)), np.sin(np.radians(31))
    inline_vector = -25 * sin * handedness, 25 * cos * handedness
    lines = Axis(100, 2, 14), Axis(2300, 1, 23), Axis(800.0, 4.0, 120)
    return Geometry(*lines, "ms", (605_123.0, 6_073_456.0), inline_vector, (12.5 * cos, 12.5 * sin), "m")


@pytest.fixture(scope="session")
def geometry():
    """Rotated, with bins that are not square."""
    return _geometry(1)


@pytest.fixture(scope="session", params=[1, -1], ids=["right-handed", "left-handed"])
def either_geometry(request):
    return _geometry(request.param)


@pytest.fixture(scope="session")
def plane():
    """The horizon's depth at fractional indices."""
    return lambda i, j: 30.25 + 0.6 * i + 0.2 * j


@pytest.fixture(scope="session")
def horizon(plane):
    """A dipping plane with a hole and a missing corner."""
    depth = plane(*np.indices((14, 23))).astype(np.float32)
    depth[5:8, 9:13] = depth[:2, :3] = np.nan
    return depth


@pytest.fixture(scope="session")
def faults():
    """Two planes, at crossline index `start + sample / 8`, with throws of 3 and -2 samples."""

    def fault(start, throw):
        column, row = np.indices((12, 40), np.float32)
        facing, ones = np.tile(np.float32([0, 1]), (12, 1)), np.ones((12, 40), np.float32)
        return Fault(16, column + 1, start + (16 + row) / 8, facing, 0.8 * ones, throw * ones, ones)

    return {"Main fault": fault(2, 3), "=1+1": fault(11, -2)}
