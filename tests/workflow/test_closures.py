"""Closures of paraboloids: one of radius r and height h has the area πr², and half that times h as its volume."""

import numpy as np
import pytest

import seiscore

BIN = 25.0
ROWS, COLUMNS = np.indices((61, 101))


def dome(row, column, crest, radius, height):
    return crest + height * ((ROWS - row) ** 2 + (COLUMNS - column) ** 2) / radius**2


@pytest.fixture
def with_surface(tmp_path, command):
    """Gives a project that has a surface as `Top`."""

    def open_with(z, **layout):
        np.save("survey.npy", np.tile(np.sin(np.arange(101, dtype=np.float32)), (*z.shape, 1)))
        seiscore.import_survey("survey.npy", "project", first_z=1000, bin_size=BIN, xy_unit="m", **layout).close()
        rows = np.column_stack([np.argwhere(np.isfinite(z)) + 1, z[np.isfinite(z)]])
        np.savetxt("top.csv", rows, delimiter=",", header="inline,crossline,z", comments="")
        assert command("load", "project", "top.csv", "--name", "Top", "--as", "horizon").status == 0
        return seiscore.open_project(tmp_path / "project")

    return open_with


def test_a_dome_fills_to_the_nearest_edge(with_surface):
    with with_surface(dome(24, 50, 1100, 24, 40)) as project:
        (found,) = project.study.closures("Top")
        assert (found["crest_x"], found["crest_y"]) == pytest.approx(project.geometry.to_world(24, 50))
        assert (found["spill_x"], found["spill_y"]) == pytest.approx(project.geometry.to_world(0, 50))
    area = np.pi * (24 * BIN) ** 2
    assert (found["crest_z"], found["spill_z"]) == pytest.approx((1100, 1140))
    assert found["area"] == pytest.approx(area, rel=0.02)
    assert found["volume"] == pytest.approx(area * 40 / 2, rel=0.002)
    assert (found["closure"], found["volume_unit"]) == (1, "m²·ms")


def test_in_depth_its_heights_are_metres(with_surface):
    with with_surface(dome(24, 50, 1100, 24, 40)) as project:
        with pytest.raises(seiscore.SeiscoreError, match="no velocity model"):
            project.study.closures("Top", in_depth=True)
        project.wells.velocity_from_function([(0, 3000)])
        (found,) = project.study.closures("Top", in_depth=True)
    assert (found["crest_z"], found["spill_z"]) == pytest.approx((1650, 1710), abs=0.1)
    assert found["volume"] == pytest.approx(np.pi * (24 * BIN) ** 2 * 60 / 2, rel=0.002)
    assert found["volume_unit"] == "m³"


def test_a_survey_in_depth_needs_no_velocity_model(with_surface):
    with with_surface(dome(24, 50, 1100, 24, 40), z_unit="m", interval=4) as project:
        (found,) = project.study.closures("Top", in_depth=True)
        assert [found] == project.study.closures("Top")
    assert (found["spill_z"], found["volume_unit"]) == (pytest.approx(1140), "m³")


def test_domes_on_a_plain_come_largest_first_without_the_low_and_the_narrow(with_surface):
    kept, low, narrow = [(30, 70, 1160, 20, 40), (20, 20, 1140, 10, 60)], (45, 25, 1194, 9, 6), (6, 45, 1160, 2.5, 40)
    with with_surface(np.min([dome(*one) for one in (*kept, low, narrow)], axis=0).clip(max=1200)) as project:
        found = project.study.closures("Top")
    assert [one["closure"] for one in found] == [1, 2]
    for one, (_, _, crest, radius, height) in zip(found, kept, strict=True):
        assert (one["crest_z"], one["spill_z"]) == pytest.approx((crest, 1200))
        assert one["volume"] == pytest.approx(np.pi * (radius * BIN) ** 2 * height / 2, rel=0.005)


def test_a_dome_spills_where_its_surface_ends_but_not_through_a_hole(with_surface):
    z = dome(30, 50, 1100, 25, 40)
    z[:, 72:] = z[29:32, 40:43] = np.nan
    with with_surface(z) as project:
        (found,) = project.study.closures("Top")
        assert (found["spill_x"], found["spill_y"]) == pytest.approx(project.geometry.to_world(30, 71))
    assert found["spill_z"] == pytest.approx(1100 + 40 * (21 / 25) ** 2)
    assert found["area"] == pytest.approx(np.pi * (21 * BIN) ** 2, rel=0.02)


@pytest.mark.parametrize("z", [dome(30, 50, 1300, 25, -40), 1100.0 + ROWS + COLUMNS], ids=["basin", "ramp"])
def test_a_surface_with_no_high_has_no_closure(with_surface, z):
    with with_surface(z) as project:
        assert project.study.closures("Top") == []


def test_a_line_and_an_unknown_surface_are_refused(with_surface):
    with with_surface(dome(0, 50, 1100, 25, 40)[:1]) as project:
        with pytest.raises(seiscore.SeiscoreError, match="2D line"):
            project.study.closures("Top")
        with pytest.raises(seiscore.SeiscoreError, match="Base"):
            project.study.closures("Base")
