import numpy as np
import pytest

from seiscore.faults.sheets import Sheet


@pytest.fixture(scope="session")
def plane():
    """Makes a planar fault through `centre`, with its strike turned `turn` degrees from the inline-index axis."""

    def make(turn=0.0, dip=70.0, centre=(20.0, 20.0), length=21, top=5, height=31):
        strike = np.array([np.cos(np.radians(turn)), np.sin(np.radians(turn))])
        middle = np.dot(centre, [-strike[1], strike[0]])
        offset = np.tile(middle + (np.arange(height) - height // 2) / np.tan(np.radians(dip)), (length, 1))
        first = round(np.dot(centre, strike)) - length // 2
        return Sheet(strike, first, top, offset, np.full(offset.shape, 0.8), np.ones(offset.shape, bool)).as_fault()

    return make
