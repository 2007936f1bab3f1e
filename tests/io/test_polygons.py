import numpy as np
import pytest

from seiscore.io.polygons import read_polygon
from seiscore.runtime.errors import SeiscoreError
from seiscore.survey.geometry import Axis, Geometry
from seiscore.survey.polygons import traces_within

GEOMETRY = Geometry(Axis(100, 2, 20), Axis(300, 1, 30), Axis(0, 4, 9), "ms", (5e5, 6e6), (0, 25), (12.5, 0), "m")
CORNERS = [(1, 2), (10, 2), (10, 20)]


@pytest.mark.parametrize(
    "text",
    [
        "inline,crossline\n102,302\n120,302\n120,320\n",
        "Crossline;Inline;Note\n302;102;a\n302;120;b\n320;120;c\n",
        "crossline,inline\n302,102\n302,120\n320,120\n",
        "102 302\n120 302\n120 320\n",
        "500025.0 6000025.0 0\n500025.0 6000250.0 0\n500250.0 6000250.0 0\n",
        "X\tY\n500025,0\t6000025,0\n500025,0\t6000250,0\n500250,0\t6000250,0\n",
    ],
)
def test_corners_are_read_as_line_numbers_or_coordinates(tmp_path, text):
    (path := tmp_path / "area.txt").write_text(text)
    np.testing.assert_allclose(read_polygon(path, GEOMETRY), CORNERS, atol=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 1\n2 1\n2 2\n", "off the survey"),
        ("x,y\n1,1\n2,\n3,3\n", "line 3"),
        ("x,y\nn/a,1\n2,2\n3,3\n4,1\n", "line 2"),
    ],
)
def test_a_polygon_that_cannot_be_placed_is_refused(tmp_path, text, cause):
    (path := tmp_path / "area.txt").write_text(text)
    with pytest.raises(SeiscoreError, match=cause):
        read_polygon(path, GEOMETRY)


@pytest.mark.parametrize("way", [1, -1])
def test_traces_on_the_edge_are_inside_whichever_way_it_runs(way):
    i, j = np.indices((20, 30))
    np.testing.assert_array_equal(traces_within(CORNERS[::way], (20, 30)), (i <= 10) & (j >= 2) & (j <= 2 * i))
