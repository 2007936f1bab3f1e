import numpy as np
import pytest

from seiscore.modelling.forward import model_survey
from seiscore.modelling.structure import FaultPlan
from seiscore.survey.surfaces import Fault


@pytest.fixture(scope="session")
def folded():
    return model_survey((32, 48, 80), seed=1, folding=2, noise=0.3, ragged=True)


@pytest.fixture(scope="session")
def faulted():
    """One fault across the whole survey, near crossline 32, with a throw of 7 samples."""
    return model_survey((24, 64, 96), seed=2, faults=[FaultPlan(throw=7, dip=80)])


@pytest.fixture(scope="session")
def on():
    """Control points on a surface, at the given (inline, crossline) traces."""
    return lambda surface, *traces: np.array([(i, j, surface[i, j]) for i, j in traces], float)


@pytest.fixture(scope="session")
def errors():
    """At each trace that has a true depth; a missing pick counts as 20 samples."""
    return lambda depth, true: np.fmin(np.abs(depth - true), 20)[np.isfinite(true)]


@pytest.fixture(scope="session")
def wall():
    """An upright fault at one crossline, whose hanging wall is at the higher crosslines."""

    def make(crossline, inlines, samples, throw=None):
        inline = np.repeat(np.arange(-1.0, inlines + 1, dtype=np.float32)[:, None], samples, axis=1)
        inline = inline[1:2] if inlines == 1 else inline
        ones, facing = np.ones_like(inline), np.tile(np.float32([0, 1]), (len(inline), 1))
        return Fault(0, inline, crossline * ones, facing, ones, None if throw is None else throw * ones)

    return make


@pytest.fixture(scope="session")
def layers():
    """Seismic in which one random stack of beds is hung from a surface of shifts, or from a volume of them."""

    def make(shifts, samples=64, seed=0):
        rng = np.random.default_rng(seed)
        frequency, phase = rng.uniform(0.07, 0.18, 24), rng.uniform(0, 2 * np.pi, 24)
        age = np.arange(samples) - (shifts[..., None] if shifts.ndim == 2 else shifts)
        return np.cos(2 * np.pi * frequency * age[..., None] + phase).sum(axis=-1).astype(np.float32)

    return make
