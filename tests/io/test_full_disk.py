"""Every writer, in every format, with too little room: at its first byte, half way and at its last."""

import gc
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import seiscore
from seiscore.io import exports
from seiscore.io.formats import FORMATS, formats_for
from seiscore.runtime.errors import SeiscoreError
from seiscore.runtime.files import NoRoom
from seiscore.survey.polygons import Polygon
from seiscore.survey.surfaces import Mesh

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
REFUSAL = r"cannot be written: the disk has no room.*Make room"
WRITTEN = [(kind, format) for format in FORMATS for kind in format.kinds]
WRITTEN += [("map", format) for format in formats_for("horizon")]


@contextmanager
def room_for(size):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def assert_fails_cleanly(write, folder):
    write()
    size = max(map(len, contents(folder).values()))
    for path in folder.iterdir():
        path.write_text("older")
    before = contents(folder)
    for room in 0, size // 2, size - (1 if size < 5000 else 40):  # a figure's dates and names vary in length
        with pytest.raises(SeiscoreError, match=REFUSAL), room_for(room):
            write()
        assert contents(folder) == before
    gc.collect()


@pytest.mark.parametrize(("kind", "format"), WRITTEN, ids=lambda value: getattr(value, "name", value))
def test_every_format(tmp_path, capfd, geometry, horizon, faults, kind, format):
    corners = np.array([[0.0, 0, 9], [5, 0, 9], [0, 5, 9], [0, 0, 20]])
    write, *what = {
        "horizon": (exports.write_horizons, {"Top": horizon, "Base": horizon + 9}),
        "map": (exports.write_map, "Dip", horizon),
        "faults": (exports.write_faults, {"F": faults["Main fault"]}),
        "points": (exports.write_points, corners),
        "body": (exports.write_body, "Sand", Mesh(corners, np.array([[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]))),
        "polygons": (exports.write_polygons, [Polygon([corners[:, :2]], {"area": 1.0})]),
        "table": (lambda path, rows, *_, **__: exports.write_table(path, rows), [{"name": "A", "z": 1.0}]),
        "volume": (exports.write_volume, np.random.default_rng(0).normal(size=geometry.shape).astype(np.float32)),
    }[kind]
    assert_fails_cleanly(lambda: write(tmp_path / "out", *what, geometry, format=format.name), tmp_path)
    assert capfd.readouterr() == ("", "")


def test_no_file_of_several_is_replaced_unless_all_fit(tmp_path, geometry, horizon):
    depths = {"Small": np.where(horizon < 33, horizon, np.nan), "Large": horizon}
    for path in exports.write_horizons(tmp_path / "h.xyz", depths, geometry):
        path.write_text("older")
    with pytest.raises(NoRoom, match="Large"), room_for(5000):
        exports.write_horizons(tmp_path / "h.xyz", depths, geometry)
    assert list(contents(tmp_path).values()) == [b"older"] * 2


@pytest.mark.parametrize("name", ["a.sgy", "a.npy"])
def test_a_volume_that_cannot_fit_is_not_read(tmp_path, monkeypatch, geometry, name):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=10**9, free=10**4))
    with pytest.raises(NoRoom, match="MB free"):
        exports.write_volume(tmp_path / name, SimpleNamespace(shape=geometry.shape), geometry)
    assert not contents(tmp_path)


@pytest.mark.parametrize("name", ["map.png", "map.pdf", "map.svg", "map.tif", "section.pdf", "blend.png"])
def test_figures_and_pictures(interpreted_copy, tmp_path, name):
    path = tmp_path / "out" / name
    with seiscore.open_project(interpreted_copy) as project:
        write = {
            "map": lambda: project.study.save_map(path, "age:50", size=(8, 6)),
            "section": lambda: project.study.save_section(path, size=(8, 6)),
            "blend": lambda: project.export("age:50:rgb", path),
        }[path.stem]
        assert_fails_cleanly(write, path.parent)


@pytest.mark.parametrize(
    "words",
    [
        ("report", "-o", "out/report.html"),
        ("interpret", "--save-parameters", "out/parameters.toml"),
        ("export", "all", "out"),
    ],
    ids=lambda words: words[0],
)
def test_commands(interpreted_copy, command, words):
    Path("out").mkdir()
    with room_for(300):
        done = command(words[0], interpreted_copy, *words[1:])
    assert done.status == 1 and "Make room" in done.err
    assert not contents(Path("out"))


def test_the_zgy_library_says_nothing_even_as_the_process_ends(interpreted_copy, tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "seiscore_app", "export", interpreted_copy, "seismic", tmp_path / "out" / "a.zgy"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
    )
    assert done.returncode == 1 and done.stderr.strip().endswith("another place.") and done.stderr.count("\n") == 1
