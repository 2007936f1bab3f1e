import tracemalloc

import numpy as np
import pytest

from seiscore.io.imports import read_points, read_surfaces
from seiscore.survey.geometry import Axis, Geometry

GEOMETRY = Geometry(Axis(1, 1, 10), Axis(1, 1, 12), Axis(0, 4, 500), "m", (5e5, 6e6), (0.0, 25.0), (25.0, 0.0), "m")
X, Y = GEOMETRY.to_world(*np.indices((10, 12)))
TOP = 1200 + 0.04 * (X - 5e5) + 0.02 * (Y - 6e6)
STICKS = [(n, 5e5 + 100 + 20 * k, 6e6 + 50 * n, 1100 + 80 * k) for n in range(4) for k in range(4)]


def read(tmp_path, text, code_page="utf-8", **options):
    (tmp_path / "in.dat").write_text(text, encoding=code_page)
    return read_surfaces(tmp_path / "in.dat", GEOMETRY, **options)


def rows(*columns):
    return "".join(
        " ".join(f"{value:.10g}" for value in row) + "\n" for row in zip(*map(np.ravel, columns), strict=True)
    )


@pytest.mark.parametrize(
    "text",
    [
        f"FSASCI 0 1 COMPUTED 0 1E+30\nFSLIMI 500000 500275 6000000 6000225 0 1\nFSNROW 10 12\n->MSMODL: "
        f"Top\n{rows(TOP[::-1].T)}",
        f"DSAA\n12 10\n500000 500275\n6000000 6000225\n0 1\n{rows(TOP)}",
        f"ncols 12\nnrows 10\nxllcorner 499987.5\nyllcorner 5999987.5\ncellsize 25\n{rows(TOP[::-1])}",
        f"# Unit in depth: ft\nVERSION 1\nBEGIN HEADER\nX\nY\nZ\nFLOAT,TWT\nEND HEADER\n{rows(X, Y, -TOP / 0.3048, X)}",
        rows(X.T, Y.T, TOP.T, *(np.indices((12, 10)) + 1)),
    ],
    ids=["cps3", "surfer", "esri", "petrel in feet", "a grid counted like sticks"],
)
def test_every_layout_gives_the_same_horizon(tmp_path, text):
    (found,) = read(tmp_path, text).horizons.values()
    np.testing.assert_allclose(4 * found, TOP, atol=0.01)


@pytest.mark.parametrize("null", [0, -999])
def test_a_null_code_leaves_a_hole_and_is_named(tmp_path, null):
    found = read(tmp_path, rows(X, Y, np.where(X > 500_200, null, -TOP)))
    np.testing.assert_array_equal(np.isnan(found.horizons["in"]), X > 500_200)
    assert f"A Z of {null} was taken to mean no value." in found.notes


@pytest.mark.parametrize(
    "row", ["{x} {y} {z}", "{x} {y} {z} West {n}", "{x} {y} {z} 3 2 West", "West {x} {y} {z} 5{n}"]
)
@pytest.mark.parametrize("zigzag", [False, True])
def test_sticks_are_told_by_their_shape_unless_the_user_says_otherwise(tmp_path, row, zigzag):
    nodes = sorted(STICKS, key=lambda node: (node[0], node[3] * (-1) ** (node[0] * zigzag)))
    text = "".join(row.format(n=n, x=x, y=y, z=z) + "\n" for n, x, y, z in nodes)
    found = read(tmp_path, text)
    assert [len(stick) for stick in found.sticks["West" if "West" in row else "in"]] == [4] * 4
    assert "read as fault sticks" in found.notes[-1] and not read(tmp_path, text, kind="horizon").sticks


@pytest.mark.parametrize("wild", [(0, 0, 1340), (500_160, 6e9, 1340), (500_160, 6_000_150, 1.34e7)])
def test_a_wild_node_is_left_out_and_costs_no_memory(tmp_path, wild):
    text = "".join(f"INLINE- 1 1 {x} {y} {z} West {n}\n" for n, x, y, z in [*STICKS[:-1], (3, *wild)])
    tracemalloc.start()
    found = read(tmp_path, text)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.concatenate(found.sticks["West"]).max() < 340 and "line 16" in found.notes[-1] and peak < 10**7


@pytest.mark.parametrize(("name", "code_page"), [("Разлом", "cp1251"), ("断层一号", "gb18030"), ("Blåbær", "cp1252")])
def test_a_legacy_code_page_is_recognised_and_named(tmp_path, name, code_page):
    found = read(tmp_path, "".join(f'"{name}" {x} {y} {z} {n}\n' for n, x, y, z in STICKS), code_page)
    assert list(found.sticks) == [name] and code_page in found.notes[0]


def test_sticks_may_be_counted_from_any_number(tmp_path):
    text = "".join(f'"West" {x} {y} {z} {n + 5} {k % 4}\n' for k, (n, x, y, z) in enumerate(STICKS))
    assert [len(stick) for stick in read(tmp_path, text).sticks["West"]] == [4] * 4


def test_a_quoted_cell_may_hold_line_breaks(tmp_path):
    (tmp_path / "in.csv").write_text('inline,crossline,z,note\n2,5,1200,"tied,\n1,2,3\n""well"""\n8,10,1208,\n')
    assert read_points(tmp_path / "in.csv", GEOMETRY).lines.tolist() == [2, 5]
