import numpy as np

from seiscore.survey.surfaces import Fault
from seiscore_app.window.scene.fault_shapes import FaultMesher
from seiscore_app.window.scene.shapes import sheet_body


def wall(crossline, size):
    inline = np.tile(np.arange(size, dtype=np.float32)[:, None], (1, size))
    return Fault(0, inline, np.full_like(inline, crossline), np.tile(np.float32([0, 1]), (size, 1)), inline / size)


def test_a_coarse_surface_is_still_open_exactly_at_holes_and_faults():
    depth = np.add.outer(np.zeros(100), 0.2 * np.arange(150)).astype(np.float32)
    depth[:, 80:] += 6
    depth[40:43, 20:22] = np.nan
    body = sheet_body(depth, np.full((100, 150, 4), 255, np.uint8), (2000, 200))
    open_ = np.isnan(depth)
    open_[:, 80] = True
    np.testing.assert_array_equal(body.picture[..., 3] == 0, open_)
    assert len(body.coarse.triangles) <= 220 and 1500 <= len(body.fine.triangles) <= 2100
    assert np.isfinite(body.fine.vertices).all()


def test_an_absent_surface_has_no_body():
    assert sheet_body(np.full((5, 5), np.nan, np.float32), np.full((5, 5, 4), 255, np.uint8), (100, 10)) is None


def test_every_one_of_many_faults_is_drawn_within_the_budget():
    faults = [wall(number, 200 if number < 3 else 12) for number in range(1000)]
    nodes = [fault.inline.size for fault in faults]
    patch, owners = FaultMesher().patch(faults, nodes, 6000, lambda numbers, _: np.tile(numbers[:, None], (1, 4)))
    assert len(patch.triangles) <= 6000
    assert np.bincount(owners).min() >= 2 and np.bincount(owners)[0] > 500
    np.testing.assert_array_equal(patch.vertices[patch.triangles, 1], np.tile(owners[:, None], (1, 3)))
    np.testing.assert_array_equal(patch.colours[:, 0], patch.vertices[:, 1])
