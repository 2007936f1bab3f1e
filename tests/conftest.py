import os
import shutil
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
    """A modelled survey with faults and unconformities, on a rotated grid, and its known answers."""
    from seiscore.modelling.demo import demo_survey

    return demo_survey((40, 72, 96))


@pytest.fixture
def make_project(tmp_path):
    """Imports an array, and gives the project open for writing."""
    import numpy as np

    from seiscore.project.manifest import Source
    from seiscore.project.store import Store
    from seiscore.survey.geometry import Axis, Geometry
    from seiscore.workflow.exchange.importing import create_project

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


@pytest.fixture(scope="session")
def interpreted_folder(small_survey, tmp_path_factory):
    """A project of `small_survey` with every automatic stage run. Tests that write use `interpreted_copy`."""
    from seiscore.project.manifest import Source
    from seiscore.project.store import Store
    from seiscore.workflow.exchange.importing import create_project
    from seiscore.workflow.running import runner

    folder = tmp_path_factory.mktemp("interpreted") / "project"
    create_project(folder, small_survey.seismic.__getitem__, small_survey.geometry, small_survey.live, Source("small"))
    with Store(folder, writable=True) as store:
        runner.run(store)
    return folder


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


@pytest.fixture
def with_wells(interpreted_copy, small_survey):
    """The folder of an interpreted project that has the demo's three wells."""
    from seiscore.modelling.wells import demo_wells
    from seiscore.project.store import Store
    from seiscore.workflow.wells.loading import with_data

    with Store(interpreted_copy, writable=True) as store:
        store.save_work(with_data(store, store.work, demo_wells(small_survey)))
    return interpreted_copy
