import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore.io.wells.reading import read_well_file
from seiscore.io.wells.units import WellOptions
from seiscore.runtime.errors import SeiscoreError

LAS = """~V
VERS. 2.0 :
WRAP. NO :
~W
NULL. -999.25 :
WELL. A-1 :
EKB.FT 100 :
~C
DEPT.FT :
DT.US/F :
~A
1002 90
1001 -999.25
1000 100
"""


def read(tmp_path, text, **options):
    (tmp_path / "file.txt").write_text(text, encoding="utf-8")
    return read_well_file(tmp_path / "file.txt", None, WellOptions(**options))


def test_las_in_feet_upside_down_and_with_a_null(tmp_path):
    (found,) = read(tmp_path, LAS)
    assert (found.well, found.datum, list(found.columns["units"])) == ("A-1", pytest.approx(30.48), ["us/ft"])
    np.testing.assert_allclose(found.columns["md"], 0.3048 * np.array([1000, 1001, 1002]))
    np.testing.assert_array_equal(found.columns["values"][:, 0], [100, np.nan, 90])


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("MD (m),TWT (ms)\n500,500\n1000,900\n", {}, False),
        ("MD (m),OWT (s)\n500,0.25\n1000,0.45\n", {}, False),
        ("1000 0.9\n500 0.5\n500 0.5\n", {}, True),
        ("500 250\n1000 450\n", {"time": "one-way"}, True),
    ],
)
def test_checkshots_come_out_in_two_way_milliseconds_and_what_is_assumed_is_said(tmp_path, text, options, said):
    (found,) = read(tmp_path, text, **options)
    np.testing.assert_allclose([found.columns["md"], found.columns["time"]], [[500, 1000], [500, 900]])
    assert bool(found.assumed) == said


def test_one_table_holds_the_tops_of_many_wells(tmp_path):
    found = read(tmp_path, 'Well,Name,MD (m)\nA,"Top, Sand",10\nB,Salt,30\nA,Salt,20\n')
    assert {one.well: one.tops for one in found} == {"A": (("Top, Sand", 10), ("Salt", 20)), "B": (("Salt", 30),)}


def test_a_row_of_units_under_the_titles_is_honoured(tmp_path):
    (found,) = read(tmp_path, "Well,Name,MD\n,,ft\nA,Salt,1000\n")
    assert (found.well, found.tops) == ("A", (("Salt", pytest.approx(304.8)),))


CELLS = st.sampled_from(["MD", "TWT", "INC", "AZI", "X", "Y", "TVD", "Name", "0", "1.5", "900", "-999.25", "", "a"])


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.lists(CELLS, max_size=4), max_size=5), st.sampled_from([",", " ", "\t"]))
def test_any_table_is_read_or_refused_in_words(tmp_path_factory, rows, separator):
    try:
        found = read(tmp_path_factory.getbasetemp(), "\n".join(map(separator.join, rows)))
    except SeiscoreError as error:
        assert "file.txt" in str(error)
    else:
        assert all(one.summary for one in found)


def test_the_odd_files_load_or_are_refused(field_data):
    refused = set()
    for path in (field_data / "wells" / "odd").iterdir():
        try:
            assert read_well_file(path)
        except SeiscoreError:
            refused.add(path.name)
    assert refused == {"Good File (SS).las", "ex10_1046102494.las", "header_only.las"}
