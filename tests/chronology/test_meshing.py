import numpy as np
import pytest

from seiscore.chronology.meshing import surface_mesh


def signed_areas(mesh):
    a, b, c = mesh.vertices[mesh.triangles][..., :2].swapaxes(0, 1)
    return ((b - a)[:, 0] * (c - a)[:, 1] - (b - a)[:, 1] * (c - a)[:, 0]) / 2


@pytest.mark.parametrize("step", [1, 4, 50])
def test_a_steep_smooth_surface_is_covered_whole(step):
    i, j = np.indices((15, 22), np.float32)
    mesh = surface_mesh(3 * i + 0.1 * j**2, step=step, values={"inline": i})
    assert signed_areas(mesh).sum() == 14 * 21
    assert np.array_equal(mesh.values["inline"], mesh.vertices[:, 0])


@pytest.mark.parametrize("step", [1, 4])
@pytest.mark.parametrize("cut_out", [False, True])
def test_no_triangle_bridges_a_fault(step, cut_out):
    i, j = np.indices((30, 40), np.float32)
    side = np.rint(j - 0.5 * i - 11)
    surface = np.where(cut_out & (side == 0), np.nan, np.where(side > 0, 15, 10)).astype(np.float32)
    mesh = surface_mesh(surface, step=step)
    assert np.ptp(mesh.vertices[mesh.triangles, 2], axis=1).max() == 0
    assert (signed_areas(mesh) > 0).all()
    assert signed_areas(mesh).sum() > 0.85 * 29 * 39


def test_a_line_and_an_absent_surface_have_no_triangles():
    line = surface_mesh(np.array([[1, np.nan, 3]], np.float32))
    assert line.vertices.tolist() == [[0, 0, 1], [0, 2, 3]]
    assert line.triangles.size == surface_mesh(np.full((4, 4), np.nan, np.float32)).vertices.size == 0
