"""The figure of a drawn fault that offsets flat horizons by known throws."""

import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

import seiscore

BIN, INLINES = 25.0, 41
HORIZONS = {"Upper": (1080, 8, 24), "Lower $x$": (1160, 32, 32)}
"""Z in the footwall, and the throw on the first and on the last inline, in ms."""


def throw(name, distance):
    return np.interp(distance, (0, BIN * (INLINES - 1)), HORIZONS[name][1:])


@pytest.fixture
def bare(tmp_path):
    """Its fault `Main` dips towards higher crosslines, by one in 16 ms."""
    np.save(tmp_path / "survey.npy", np.tile(np.sin(np.arange(65, dtype=np.float32)), (INLINES, 60, 1)))
    layout = {"first_z": 1000, "bin_size": BIN, "xy_unit": "m"}
    with seiscore.import_survey(tmp_path / "survey.npy", tmp_path / "project", **layout) as project:
        project.draw_fault("Main", [[(line, 22, 1000), (line, 38, 1256)] for line in (1, 21, INLINES)])
        yield project


@pytest.fixture
def project(bare, command):
    bare.close()
    inlines, crosslines = np.indices((INLINES, 60)).reshape(2, -1) + 1
    for name, (z, *_) in HORIZONS.items():
        depths = z + throw(name, BIN * (inlines - 1)) * (crosslines > 22 + (z - 1000) / 16)
        rows = np.column_stack([inlines, crosslines, depths])
        np.savetxt("horizon.csv", rows, delimiter=",", header="inline,crossline,z", comments="")
        assert command("load", bare.path, "horizon.csv", "--name", name, "--as", "horizon").status == 0
    with seiscore.open_project(bare.path) as opened:
        yield opened


@pytest.fixture
def figure(project, tmp_path, monkeypatch):
    """What `save_fault_plane` gives matplotlib to write."""
    saved, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda self, *to, **how: (saved.append(self), save(self, *to, **how)))
    project.study.save_fault_plane(tmp_path / "plane.svg", "Main")
    return saved[0]


def from_first_inline(project, distance):
    """The fault's columns may run either way along strike."""
    first, last = np.nanmean(project.faults()["Main"].nodes[[0, -1], :, 0], axis=1)
    return BIN * first + np.sign(last - first) * distance


def test_the_upper_panel_has_each_horizons_throw_along_strike(project, figure):
    panel = figure.axes[0]
    assert (panel.get_title(), panel.get_ylabel()) == ("Main", "Throw (ms)")
    assert [text.get_text().replace("\\", "") for text in panel.get_legend().get_texts()] == list(HORIZONS)
    for name, line in zip(HORIZONS, panel.lines, strict=True):
        distance, drawn = line.get_data()
        assert np.ptp(distance) == pytest.approx(BIN * (INLINES - 1), rel=0.01)
        np.testing.assert_allclose(drawn, throw(name, from_first_inline(project, distance)), atol=0.25)


def test_the_lower_panel_has_the_footwall_solid_and_the_hanging_wall_dashed(project, figure):
    panel = figure.axes[1]
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("Along strike (m)", "Time (ms)") and panel.yaxis_inverted()
    solid, dashed = ([line for line in panel.lines if line.get_linestyle() == style] for style in ("-", "--"))
    for name, footwall, hanging_wall in zip(HORIZONS, solid, dashed, strict=True):
        z, distance = HORIZONS[name][0], from_first_inline(project, hanging_wall.get_xdata())
        np.testing.assert_allclose(footwall.get_ydata(), z, atol=0.01)
        np.testing.assert_allclose(hanging_wall.get_ydata(), z + throw(name, distance), atol=0.25)


def test_the_file_has_the_format_of_its_name_and_the_size_asked_for(project, tmp_path):
    for name in ("plane.png", "plane.pdf", "plane.svg"):
        project.study.save_fault_plane(tmp_path / name, "Main", size=(12.7, 10.16))
    picture = imread(tmp_path / "plane.png")
    assert picture.shape[:2] == (1200, 1500) and picture[..., :3].std() > 0.02
    assert re.match(rb"%PDF.*/MediaBox \[ ?0 0 360 288 ?\]", (tmp_path / "plane.pdf").read_bytes(), re.DOTALL)
    assert 'width="360pt" height="288pt"' in (tmp_path / "plane.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "fault", "size", "cause"),
    [
        ("plane.png", "Other", (24, 16), "no fault called 'Other'"),
        ("plane.jpg", "Main", (24, 16), r"\.png, \.pdf or \.svg"),
        ("plane.png", "Main", (24, 1), "width and a height"),
    ],
)
def test_a_mistake_is_refused_and_leaves_no_file(project, tmp_path, name, fault, size, cause):
    with pytest.raises(seiscore.SeiscoreError, match=cause):
        project.study.save_fault_plane(tmp_path / name, fault, size=size)
    assert not list(tmp_path.glob("*plane*.*g*"))


def test_a_fault_that_cuts_no_surface_is_refused(bare, tmp_path):
    with pytest.raises(seiscore.SeiscoreError, match="both sides of Main"):
        bare.study.save_fault_plane(tmp_path / "plane.png", "Main")
