import numpy as np
import pytest

from seiscore.faults.meshing import fault_mesh, fault_sticks
from seiscore.survey.surfaces import cropped


def area(mesh):
    first, second, third = mesh.vertices[mesh.triangles.T]
    return np.linalg.norm(np.cross(second - first, third - first).sum(axis=0)) / 2


@pytest.mark.parametrize("step", [1, 4, 100])
def test_triangles_cover_the_fault_and_all_face_one_way(plane, step):
    mesh = fault_mesh(plane(25, 60), step=step)
    assert area(mesh) == pytest.approx(20 * 30 / np.sin(np.radians(60)), rel=1e-4)
    np.testing.assert_allclose(mesh.values["likelihood"], 0.8)


def test_a_diagonal_edge_is_followed(plane):
    fault = plane(dip=90, height=21)
    assert area(fault_mesh(cropped(fault, np.tri(21, dtype=bool)))) == pytest.approx(200)


def test_a_fault_on_a_line_is_a_ribbon(plane):
    assert area(fault_mesh(plane(dip=90, length=1))) == pytest.approx(30)


def test_sticks_run_down_dip_in_order_from_tip_to_tip(plane):
    sticks = fault_sticks(plane(), spacing=5)
    assert [stick[0, 0] for stick in sticks] == [10, 15, 20, 25, 30]
    assert all(stick[:, 2].tolist() == [5, 10, 15, 20, 25, 30, 35] for stick in sticks)
