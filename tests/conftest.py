import math
import os
import shutil
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="session")
def field_data():
    """The folder of field surveys beside the checkout. Tests that ask for it skip where it is absent."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("no field data beside the checkout")
    return folder


@pytest.fixture(scope="session")
def small_survey():
    """A modelled survey with faults and unconformities, on a rotated grid, and its known answers.

    It is the demo's geology, but the upper surface erodes deeper and wider: the demo's is not detected in 72 traces.
    """
    from seiscore import Axis, Geometry, methods
    from seiscore.modelling.deposition import BoundaryPlan, ChannelPlan
    from seiscore.modelling.structure import FaultPlan

    survey = methods.model_survey(
        (40, 72, 96),
        seed=11,
        folding=0.9,
        faults=[
            FaultPlan((0.5, 0.24), dip_azimuth=80, dip=74, throw=4.8, length=122.4, height=192),
            FaultPlan((0.5, 0.66), dip_azimuth=283, dip=77, throw=3.6, length=100.8, height=172.8),
            FaultPlan((0.3, 0.87), dip_azimuth=290, dip=76, throw=-2.4, length=57.6, height=124.8),
        ],
        unconformities=[
            BoundaryPlan(level=0.38, eroded=20, azimuth=100, conformable=0.15),
            BoundaryPlan(level=0.74, eroded=1.92, undeposited=9.6, azimuth=255),
        ],
        channel=ChannelPlan(level=0.2, width=4, azimuth=50),
    )
    east, north = 25 * math.cos(math.radians(24)), 25 * math.sin(math.radians(24))
    geometry = Geometry(
        Axis(1001, 1, 40),
        Axis(2001, 1, 72),
        Axis(800, 4, 96),
        origin=(452_000.0, 6_781_000.0),
        inline_vector=(-north, east),
        crossline_vector=(east, north),
        xy_unit="m",
    )
    return replace(survey, geometry=geometry)


@pytest.fixture
def make_project(tmp_path):
    """Imports an array, and gives the project open for writing."""
    import numpy as np

    from seiscore.project.manifest import Source
    from seiscore.project.store import Store
    from seiscore.survey.geometry import Axis, Geometry
    from seiscore.workflow.volumes.importing import create_project

    stores = []

    def make(seismic, *, live=None, geometry=None):
        folder, (inlines, crosslines, samples) = tmp_path / f"project-{len(stores)}", seismic.shape
        geometry = geometry or Geometry(Axis(100, 2, inlines), Axis(300, 1, crosslines), Axis(1000, 4, samples))
        live = np.ones((inlines, crosslines), bool) if live is None else live
        create_project(folder, seismic.astype(np.float32).__getitem__, geometry, live, Source("array"))
        stores.append(Store(folder, writable=True))
        return stores[-1]

    yield make
    for store in stores:
        store.close()


def _interpreted(survey, folder):
    from seiscore.project.manifest import Source
    from seiscore.project.store import Store
    from seiscore.workflow.planning import runner
    from seiscore.workflow.volumes.importing import create_project

    create_project(folder, survey.seismic.__getitem__, survey.geometry, survey.live, Source("small"))
    with Store(folder, writable=True) as store:
        runner.run(store)
    return folder


@pytest.fixture(scope="session")
def interpreted_folder(small_survey, tmp_path_factory):
    """A project of `small_survey` with every automatic stage run. Tests that write use `interpreted_copy`."""
    return _interpreted(small_survey, tmp_path_factory.mktemp("interpreted") / "project")


@pytest.fixture(scope="session")
def gentle_survey():
    """`small_survey` with the demo's own slight erosion, which is not detected and stays well above the top Marker."""
    from seiscore.modelling.demo import demo_survey

    return demo_survey((40, 72, 96))


@pytest.fixture(scope="session")
def gentle_folder(gentle_survey, tmp_path_factory):
    """As `interpreted_folder`, of `gentle_survey`."""
    return _interpreted(gentle_survey, tmp_path_factory.mktemp("gentle") / "project")


@pytest.fixture
def interpreted_copy(interpreted_folder, tmp_path):
    return shutil.copytree(interpreted_folder, tmp_path / "project")


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Runs `seiscore` in this process, in an empty folder and with no display; gives its status, output and errors."""
    from seiscore_app.cli.entry import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path.parent))
    monkeypatch.setenv("SEISCORE_THREADS", os.environ.get("SEISCORE_THREADS", ""))

    def run(*words):
        capsys.readouterr()
        status = main([str(word) for word in words])
        return SimpleNamespace(status=status, **capsys.readouterr()._asdict())

    return run


def _with_wells(folder, survey):
    from seiscore.modelling.wells import demo_wells
    from seiscore.project.store import Store
    from seiscore.workflow.wells.loading import with_data

    with Store(folder, writable=True) as store:
        store.save_work(with_data(store, store.work, demo_wells(survey)))
    return folder


@pytest.fixture
def with_wells(interpreted_copy, small_survey):
    """The folder of an interpreted project that has the demo's three wells."""
    return _with_wells(interpreted_copy, small_survey)


@pytest.fixture
def gentle_with_wells(gentle_folder, gentle_survey, tmp_path):
    return _with_wells(shutil.copytree(gentle_folder, tmp_path / "gentle"), gentle_survey)


@pytest.fixture(scope="session")
def true_sticks(small_survey):
    """Gives a stick for each of the modelled faults that an inline index crosses."""
    import numpy as np

    def on(inline):
        labels, sticks = small_survey.fault_labels[inline], []
        for label in np.unique(labels[labels > 0]):
            traces, samples = np.nonzero(labels == label)
            sticks.append(np.array([(inline, traces[samples == z].mean(), z) for z in np.unique(samples)[::8]]))
        return sticks

    return on
