from dataclasses import replace

import numpy as np
import pytest

from seiscore.io.convention import AmbiguousZ
from seiscore.io.exports import write_points
from seiscore.io.imports import read_points
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.geometry import Axis

CLEAN = "inline,crossline,z\n104,2305,1001.5\n110,2310,1010\n120,2301,1204.25\n"
POINTS = [[2, 5, 50.375], [5, 10, 52.5], [10, 1, 101.0625]]
BODY = CLEAN.partition("\n")[2]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path, geometry):
    def read(content, survey=geometry, **options):
        (tmp_path / "picks.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_points(tmp_path / "picks.csv", survey, **options)

    return read


SAME_POINTS = {
    **{name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "windows": ("Sjø øst\n" + CLEAN).replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "decimal commas": "sep=;\n" + EUROPEAN,
    "decimal commas and spaces": EUROPEAN.replace(";", "  "),
    "thousands": EUROPEAN.replace("1204,", "1.204,").replace("1001", "1\xa0001"),
    "quoted thousands": CLEAN.replace("1204.25", '"1,204.25"'),
    "tabs": CLEAN.replace(",", "\t"),
    "padding": CLEAN.replace(",", " , ").replace("\n", ",,\n"),
    "capitals": "IN-LINE,XLine,TWT (ms)\n" + BODY,
    "title and blanks": "Top Chalk, 2024, 3 picks\n\n" + CLEAN.replace("\n", "\n,,\n"),
    "commented titles": "# inline crossline z\n" + BODY,
    "no titles": BODY,
    "a last row of totals": CLEAN + "Total,6916,3215.75\n",
    "titles again": CLEAN.replace("\n110", "\ninline,crossline,z\n110"),
    "row of units": "inline,crossline,z\n-,-,ms\n" + BODY,
    "other columns": "id,z,note,xl,il\n1,1001.5,good,2305,104\n2,1010,,2310,110\n3,1204.25,weak,2301,120\n",
    "negative": "inline,crossline,z\n104,2305,-1001.5\n110,2310,−1010\n120,2301,-1204.25\n",
    "seconds": "inline;crossline;z\n104;2305;1,0015\n110;2310;1,01\n120;2301;1,20425\n",
}


@pytest.mark.parametrize("content", SAME_POINTS.values(), ids=SAME_POINTS)
def test_the_same_points_however_they_were_saved(read, content):
    np.testing.assert_allclose(read(content).points, POINTS)


@pytest.mark.parametrize("titles", ["X,Y,Z\n", "Easting (m),Northing (m),Time\n", "inline,crossline,z\n", ""])
def test_world_coordinates_in_place_of_line_numbers(read, geometry, titles):
    rows = "".join(f"{x:.2f},{y:.2f},{z}\n" for x, y, z in geometry.points_to_world(np.array(POINTS)))
    np.testing.assert_allclose(read(titles + rows).points, POINTS, atol=1e-3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("1010", "1O10"), "line 3: Z is '1O10'"),
        (CLEAN.replace("1001.5", "deep"), "line 2: Z is 'deep'"),
        (CLEAN.replace("104", "l04"), "line 2: the inline is 'l04'"),
        (CLEAN.replace("110", "#REF!"), "line 3: the inline is '#REF!'"),
        (BODY.replace("104", "l04"), "line 1: the inline or X is 'l04'"),
        (BODY.replace(",1001.5", ""), "line 1: Z is missing"),
        (CLEAN.replace(",1010", ""), "line 3: Z is missing"),
        (CLEAN.replace("1204.25", "1204,25"), "line 4: there are more cells"),
        (BODY.replace("1204.25", "1204,25"), "line 3: there are more cells"),
        (CLEAN.replace(",z", ",sample"), "no column of times or depths"),
        (CLEAN.replace(",z", ",z (m)"), "gives Z in m, and the survey is in ms"),
        ("inline,crossline,z\n", "no rows of numbers"),
        ("inline,crossline,z\n5,6,1000\n", "line 2: the point at 5, 6 lies outside.*inlines 100 to 126"),
        ("1,104,2305,1001.5\n2,110,2310,1010\n", "line 1: the first column may count rows"),
        (b"PK\x03\x04", "Save the sheet as CSV"),
        ("", "empty"),
    ],
)
def test_a_bad_file_names_the_line_and_the_cause(read, content, message):
    with pytest.raises(SeiscoreError, match=message):
        read(content)


def test_stray_points_are_kept_to_be_named_and_nulls_are_noted(read):
    found = read(CLEAN + "900,2305,1000\n104,2306,1e30\n")
    assert found.points[-1].tolist() == [400, 5, 50]
    assert found.lines.tolist() == [2, 3, 4, 5]
    assert "line 6" in found.notes[0]


def test_one_z_in_another_unit_is_named(read, geometry):
    with pytest.raises(SeiscoreError, match=r"line 4: Z is 1\.204, and 1010 on line 3"):
        read(CLEAN.replace("1204.25", "1.204"), replace(geometry, z=Axis(0, 4, 500)))


def test_picks_on_a_single_crossline_keep_their_own_numbers(read, geometry):
    line = replace(geometry, inlines=Axis(77, 1, 1))
    assert read("2305,77,1000\n2310,77,1004", line).points.tolist() == [[0, 5, 50], [0, 10, 51]]


def test_z_that_can_be_read_two_ways_is_asked_about(read, geometry):
    from_zero = replace(geometry, z=Axis(0, 1, 6000))
    assert read("104,2305,1.5", from_zero).points[0, 2] == 1500
    with pytest.raises(AmbiguousZ, match=r"in ms.* or in s"):
        read("104,2305,4.5", from_zero)
    assert read("104,2305,4.5", from_zero, z_unit="s").points[0, 2] == 4500
    around_zero = replace(geometry, z=Axis(-400, 4, 200))
    with pytest.raises(AmbiguousZ, match="--z-sign"):
        read("104,2305,-200", around_zero)
    assert read("104,2305,-200", around_zero, z_sign="up").points[0, 2] == 150
    with pytest.raises(AmbiguousZ, match="outside the survey's 800 to 1276 ms"):
        read("104,2305,5000")


@pytest.mark.parametrize("name", ["a.csv", "a.xyz"])
def test_exported_points_come_back(tmp_path, geometry, name):
    write_points(tmp_path / name, np.array(POINTS), geometry)
    np.testing.assert_allclose(read_points(tmp_path / name, geometry).points, POINTS, atol=1e-3)
