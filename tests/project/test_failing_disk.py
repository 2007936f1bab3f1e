"""Every file operation of a save, an import and a migration fails in turn."""

import errno
import fcntl
import os
import shutil
import sys
import zipfile
from contextlib import suppress
from datetime import timedelta
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from seiscore.project import copies
from seiscore.project.files import Damaged
from seiscore.project.locking import Busy
from seiscore.project.manifest import Source
from seiscore.project.store import Store
from seiscore.project.work import Horizon, Work
from seiscore.runtime import files
from seiscore.runtime.errors import SeiscoreError
from seiscore.workflow.survey import Survey
from seiscore.workflow.volumes.importing import create_project

CUBE = np.random.default_rng(0).normal(size=(3, 4, 40)).astype(np.float32)


class Disk:
    """Refuses one operation, or every one from that on."""

    failing, seen = range(0), 0

    def audit(self, event, _):
        if self.failing and event in ("open", "os.mkdir", "os.rename", "os.remove", "os.rmdir"):
            self.seen += 1
            if self.seen in self.failing:
                raise PermissionError(errno.EACCES, "Permission denied")


@pytest.fixture(scope="module")
def disk():
    sys.addaudithook((made := Disk()).audit)
    return made


def pick(folder):
    with Store(folder, writable=True) as store:
        store.save_work(store.work.with_horizon(Horizon("New", imported=store.keep_surface(np.ones(store.live.shape)))))


def import_again(folder):
    with Store(folder) as store:
        geometry, live = store.geometry, store.live
    create_project(folder, (-CUBE).__getitem__, geometry, live, Source("new"), overwrite=True)


def state_of(folder):
    with Store(folder, writable=True) as store:
        assert store.check(thorough=True) == {}
        surfaces = [store.kept_surface(one.imported).tobytes() for one in store.work.horizons if one.imported]
        return store.work, surfaces, Survey(store).volumes.read("seismic")[0].tobytes()


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning", "ignore::ResourceWarning")
@pytest.mark.parametrize("lasting", [False, True])
@pytest.mark.parametrize("what", ["save", "import", "migration"])
def test_the_old_state_or_the_new_one_remains(make_project, tmp_path, disk, monkeypatch, what, lasting):
    monkeypatch.setattr(files, "_PAUSES", ())
    with make_project(CUBE) as store:
        store.save_work(Work((Horizon("Old", ((1, 1, 5),)),)))
    source, act = store.path, import_again if what == "import" else pick
    if what == "migration":
        zipfile.ZipFile(Path(__file__).with_name("version-1.zip")).extractall(tmp_path / "old")
        source = next((tmp_path / "old").rglob("seiscore.json")).parent
    act(shutil.copytree(source, tmp_path / "whole"))
    states, left = [state_of(source), state_of(tmp_path / "whole")], set()
    for failing in count(1):
        folder = shutil.copytree(source, tmp_path / f"try-{failing}", copy_function=os.link)
        disk.failing, disk.seen = range(failing, 10**6 if lasting else failing + 1), 0
        try:
            with suppress(SeiscoreError, OSError):
                act(folder)
        finally:
            disk.failing = range(0)
        left.add(states.index(state_of(folder)))
        if disk.seen < failing:
            break
    assert left == {0, 1} and failing > 10


def test_a_rename_that_is_refused_for_a_moment_is_tried_again(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(), PermissionError()], Path.replace

    def held(source, target):
        if refusals:
            raise refusals.pop()
        replace(source, target)

    monkeypatch.setattr(Path, "replace", held)
    with files.written_aside(tmp_path / "file") as file:
        file.write(b"whole")
    assert (tmp_path / "file").read_bytes() == b"whole"


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_a_drive_without_locks_still_has_one_writer(make_project, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    (store := make_project(CUBE)).close()
    monkeypatch.setattr(fcntl, "flock", refuse)
    with Store(store.path, writable=True), pytest.raises(Busy, match="no locks"):
        Store(store.path, writable=True)
    pick(store.path)


def test_an_export_in_thin_slabs_notices_a_corrupt_sample(make_project, tmp_path, monkeypatch):
    store = make_project(CUBE)
    monkeypatch.setattr("seiscore.io.exports._SLAB_SAMPLES", 1)
    chunk = next(store.path.rglob("c.0.0.0"))
    chunk.write_bytes(b"\1\2" + chunk.read_bytes()[2:])
    with pytest.raises(Damaged, match="checksum"):
        Survey(store).exporter.export("seismic", tmp_path / "out.npy")


def test_a_dated_copy_keeps_a_deleted_surface(make_project, monkeypatch):
    (store := make_project(CUBE)).close()
    pick(store.path)
    with Store(store.path, writable=True) as store:
        store.save_work(Work())
    with Store(store.path, writable=True) as store:
        ((when, work),) = copies.readable_copies(store.path).items()
        assert store.kept_surface(work.horizon("New").imported).all()
        assert when.now(when.tzinfo) - when < timedelta(minutes=5)
