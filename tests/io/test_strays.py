"""One wild number, wherever it stands, costs no memory and spoils nothing else."""

import re
import tracemalloc
from contextlib import contextmanager, suppress

import numpy as np
import pytest

from seiscore.faults.editing import fault_from_sticks, split_fault
from seiscore.io.exports import write_faults, write_horizon
from seiscore.io.imports import read_surfaces
from seiscore.io.polygons import read_polygon
from seiscore.runtime.errors import SeiscoreError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
WILD = pytest.mark.parametrize("wild", [1e9, -1e9, 1e300, np.inf, np.nan])
AXES = pytest.mark.parametrize("axis", range(3))


@contextmanager
def little_memory():
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < 5e7
    finally:
        tracemalloc.stop()


def sticks_with(value, axis):
    sticks = np.array([[(i, 5, 20), (i, 9, 80)] for i in (2, 6, 10)], float)
    sticks[2, 1, axis] = value
    return sticks


@AXES
@pytest.mark.parametrize("wild", [1e5, 1e9, -1e9, 1e300, np.inf, np.nan])
@pytest.mark.parametrize("options", [{}, {"line": True}, {"convex": False}, {"shape": (14, 23, 120)}], ids=str)
def test_a_drawn_node_is_named(wild, axis, options):
    with little_memory(), pytest.raises(SeiscoreError, match="Point 2 of stick 3"):
        fault_from_sticks(sticks_with(wild, axis), **options)


@AXES
def test_the_survey_narrows_what_is_believed(axis):
    with pytest.raises(SeiscoreError, match="far outside the survey"):
        fault_from_sticks(sticks_with(2000, axis), shape=(14, 23, 120))
    assert fault_from_sticks(sticks_with(150, axis), shape=(14, 23, 120)).present.any()


@WILD
def test_a_fault_is_not_split_at_a_wild_point(faults, wild):
    with pytest.raises(SeiscoreError, match="nowhere near"):
        split_fault(faults["Main fault"], (5, wild, 30))


def spoil(path, axis, wild):
    """Change a coordinate of the file's fifth point, and give the number of its line."""
    lines = path.read_text().splitlines()
    at = [k for k, line in enumerate(lines) if re.search(r"\b60\d{5}\.", line)][4]
    numbers = list(re.finditer(r"\d+\.\d+", lines[at]))[axis]
    lines[at] = f"{lines[at][: numbers.start()]}{wild}{lines[at][numbers.end() :]}"
    path.write_text("\n".join(lines))
    return at + 1


@AXES
@WILD
@pytest.mark.parametrize("format", ["charisma-sticks", "opendtect-sticks", "tsurf", "vtk"])
def test_a_fault_with_a_wild_node_is_named_and_the_rest_load(tmp_path, geometry, faults, format, axis, wild):
    write_faults(tmp_path / "a", dict(zip(("West", "East"), faults.values(), strict=True)), geometry, format=format)
    line = spoil(tmp_path / "a", axis, wild)
    with little_memory():
        found = read_surfaces(tmp_path / "a", geometry)
    if format == "charisma-sticks" and axis < 2 and not abs(wild) < 1e30:  # a null, so its line numbers place it
        assert np.concatenate(found.sticks["West"]).max() < 56
        return
    assert list(found.sticks) == ["East"] and not found.horizons
    assert f"line {line}:" in found.notes[-1] and "the fault West was left out" in found.notes[-1]


def test_a_regional_fault_is_cut_short_and_kept(tmp_path, geometry):
    nodes = [(name, n, i, 5 + k, 20 + 30 * k) for name in "AB" for n, i in enumerate((2, 9, 3000)) for k in range(2)]
    rows = ((*geometry.points_to_world(np.array(node)), name, n) for name, n, *node in nodes)
    (tmp_path / "a").write_text("".join("INLINE- 2147483647 2147483647 {} {} {} {} {}\n".format(*row) for row in rows))
    found = read_surfaces(tmp_path / "a", geometry)
    assert [len(sticks) for sticks in found.sticks.values()] == [2, 2] and "cut short" in found.notes[0]


@AXES
@WILD
@pytest.mark.parametrize("format", ["xyz", "tsurf", "vtk"])
def test_a_wild_point_leaves_the_rest_of_a_horizon_as_it_is(tmp_path, geometry, horizon, format, axis, wild):
    write_horizon(tmp_path / "Top", "Top", horizon, geometry, format=format)
    spoil(tmp_path / "Top", axis, wild)
    with little_memory():
        found = read_surfaces(tmp_path / "Top", geometry).horizons["Top"]
    assert np.sum(~np.isclose(found, horizon, atol=0.002, equal_nan=True)) <= 1


GRIDS = {
    "irap": "-996 2 400 400\n604900 605300 6073400 6073800\n2 0 604900 6073400\n0 0 0 0 0 0 0\n",
    "zmap": "@A HEADER, GRID, 5\n15, -99999, , 4, 1\n2, 2, 604900, 605300, 6073400, 6073800\n0, 0, 0\n@\n",
    "cps3": "FSASCI 0 1 COMPUTED 0 99\nFSLIMI 604900 605300 6073400 6073800 0 1\nFSNROW 2 2\n",
    "surfer": "DSAA\n2 2\n604900 605300\n6073400 6073800\n0 1\n",
    "esri": "ncols 2\nnrows 2\nxllcenter 604900\nyllcenter 6073400\ncellsize 400\n",
}


@pytest.mark.parametrize("header", GRIDS.values(), ids=GRIDS)
def test_any_number_of_a_grids_header_may_be_wild(tmp_path, geometry, header):
    (tmp_path / "a").write_text(header + "900 900\n900 900\n")
    assert read_surfaces(tmp_path / "a", geometry).horizons
    for number in re.finditer(r"-?\d+", header):
        for wild in "1e9", "-1e9", "1e28", "1e-30", "inf", "nan":
            (tmp_path / "a").write_text(f"{header[: number.start()]}{wild}{header[number.end() :]}900 900\n900 900\n")
            with little_memory(), suppress(SeiscoreError):
                read_surfaces(tmp_path / "a", geometry)


@WILD
@pytest.mark.parametrize("titles", ["inline,crossline", ""])
def test_a_wild_corner_of_a_polygon_is_named(tmp_path, geometry, titles, wild):
    (tmp_path / "a").write_text(f"{titles}\n102,2302\n120,2302\n120,{wild}\n102,2320\n")
    with pytest.raises(SeiscoreError, match="line 4"):
        read_polygon(tmp_path / "a", geometry)
