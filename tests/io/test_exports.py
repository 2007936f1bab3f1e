import csv
import threading
from dataclasses import replace

import numpy as np
import pytest

from seiscore.io.convention import ZConvention
from seiscore.io.exports import write_faults, write_horizon, write_horizons, write_map, write_volume
from seiscore.io.files import file_names
from seiscore.io.formats import choose_format, formats_for
from seiscore.runtime import progress
from seiscore.runtime.errors import Cancelled, SeiscoreError
from seiscore.survey.geometry import Axis


def test_the_extension_settles_a_format_only_where_it_can():
    assert choose_format("horizon", "Top.ZMAP").name == "zmap"
    assert choose_format("faults", "a.dat", "charisma").name == "charisma-sticks"
    with pytest.raises(SeiscoreError, match="--format with one of charisma, opendtect"):
        choose_format("horizon", "a.dat")
    with pytest.raises(SeiscoreError, match="no format 'irap' for volumes"):
        choose_format("volume", "a.sgy", "irap")


def test_sign_and_unit(tmp_path, geometry, horizon):
    write_horizon(tmp_path / "a.npy", "Top", horizon, geometry, convention=ZConvention(negative_down=True, unit="s"))
    np.testing.assert_allclose(np.load(tmp_path / "a.npy"), -(800 + 4 * horizon) / 1000, rtol=1e-6)
    write_horizon(tmp_path / "a.npy", "Top", horizon, replace(geometry, z_unit="m"), convention=ZConvention(unit="ft"))
    np.testing.assert_allclose(np.load(tmp_path / "a.npy"), (800 + 4 * horizon) / 0.3048, rtol=1e-6)
    with pytest.raises(SeiscoreError, match="Give ms or s"):
        write_horizon(tmp_path / "b.xyz", "Top", horizon, geometry, convention=ZConvention(unit="m"))
    assert [path.name for path in tmp_path.iterdir()] == ["a.npy"]


def test_a_map_keeps_its_values(tmp_path, geometry, horizon):
    write_map(tmp_path / "a.xyz", "Thickness", horizon, geometry)
    np.testing.assert_allclose(np.loadtxt(tmp_path / "a.xyz")[:, 2], horizon[np.isfinite(horizon)], atol=1e-4)


def test_the_fault_table(tmp_path, geometry, faults):
    write_faults(tmp_path / "a.csv", faults, geometry)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [(row["name"], row["sense"], row["largest_throw_ms"], row["top_ms"]) for row in rows] == [
        ("Main fault", "normal", "12", "864"),
        ("'=1+1", "reverse", "8", "864"),
    ]


@pytest.mark.parametrize("format", [format.name for format in formats_for("faults")])
def test_a_survey_without_faults_still_exports(tmp_path, geometry, format):
    write_faults(tmp_path / "a", {}, geometry, format=format)
    assert len((tmp_path / "a").read_text().splitlines()) == {"csv": 1, "vtk": 9}.get(format, 0)


def test_a_line_has_points_and_no_grid(tmp_path, geometry, horizon):
    line = replace(geometry, inlines=Axis(1, 1, 1))
    write_horizon(tmp_path / "a.ts", "Top", horizon[3:4], line)
    assert (tmp_path / "a.ts").read_text().count("VRTX") == 23
    with pytest.raises(SeiscoreError, match="2D line"):
        write_horizon(tmp_path / "a.irap", "Top", horizon[3:4], line)


def test_names_stay_in_their_folder(tmp_path, geometry, horizon):
    paths = write_horizons(tmp_path / "h.xyz", {"../x": horizon, "Top": horizon, "top": horizon}, geometry)
    assert sorted(paths) == sorted(tmp_path.iterdir())
    assert len(paths) == 3
    assert file_names(["con", "..", "a:b", "Sjø"]) == ["_con", "_", "a_b", "Sjø"]


def test_a_cancelled_export_leaves_the_old_file(tmp_path, geometry):
    path = tmp_path / "a.sgy"
    path.write_text("old")
    cancel = threading.Event()
    with pytest.raises(Cancelled), progress.watched(lambda _: cancel.set(), cancel):
        write_volume(path, np.ones(geometry.shape), geometry)
    assert [(found, found.read_text()) for found in tmp_path.iterdir()] == [(path, "old")]
