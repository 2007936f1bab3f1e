from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from seiscore.faults.sheets import Sheet
from seiscore.survey.surfaces import cropped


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


@pytest.fixture(scope="session")
def slipped(plane):
    """Makes tilted beds cut by planar faults, each `(throw, turn, centre)`: `(seismic, age, faults with throws)`."""
    beds = -ndimage.gaussian_laplace(np.random.default_rng(4).laplace(size=4000), 18.0)

    def make(*slips, shape=(24, 44, 96), dip=72.0, slope=0.15):
        i, j, z = np.indices(shape, np.float32)
        age, faults = z - slope * j, []
        for throw, turn, centre in slips:
            length = 1 if shape[0] == 1 else 2 * max(shape[:2]) + 1
            fault = plane(turn=turn, dip=dip, centre=centre, length=length, top=0, height=shape[2])
            inside = (np.abs(fault.nodes[..., :2] - (np.array(shape[:2]) - 1) / 2) <= np.array(shape[:2]) / 2).all(-1)
            across, heave = fault.facing[0], 1 / np.tan(np.radians(dip))
            hanging = (i - centre[0]) * across[0] + (j - centre[1]) * across[1] > (z - shape[2] // 2) * heave
            age = age - hanging * throw * (1 - slope * heave * across[1])
            fault = replace(fault, throw=np.full(inside.shape, throw, np.float32))
            faults.append(cropped(fault, inside))
        seismic = np.interp(age, np.arange(-150, 250, 0.1), beds / beds.std())
        return seismic.astype(np.float32), age.astype(np.float32), faults

    return make
