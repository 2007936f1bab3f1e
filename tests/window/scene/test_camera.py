import numpy as np
import pytest

from seiscore.survey.geometry import Axis, Geometry
from seiscore_app.window.scene.camera import Camera
from seiscore_app.window.scene.space import Space


def rotated(handedness):
    along, across = (15.0, 20.0), (-10.0 * handedness, 7.5 * handedness)
    return Geometry(Axis(1, 1, 30), Axis(1, 1, 50), Axis(0, 4, 70), "ms", (0, 0), along, across, "m")


@pytest.mark.parametrize("handedness", [1, -1])
def test_the_scene_is_the_world_turned_and_never_mirrored(handedness):
    geometry, points = rotated(handedness), np.random.default_rng(0).uniform(0, 30, (20, 3))
    space = Space(geometry, exaggeration=3)
    scene, world = space.to_scene(points), geometry.points_to_world(points)
    east = np.cross(space.north, (0, 0, 1))
    np.testing.assert_allclose(scene @ np.transpose([east, space.north, (0, 0, -1 / 3)]), world, atol=1e-3)
    np.testing.assert_allclose(space.from_scene(scene), points, atol=1e-4)


def test_zooming_keeps_the_place_under_the_mouse_and_panning_follows_it():
    camera = Camera(np.array([5.0, 6.0, -2.0]), 40.0, size=(640, 400))
    place = camera.eye + camera.sight((100, 300))
    camera.zoom(1.7, (100, 300))
    np.testing.assert_allclose(camera.project(place), (100, 300))
    camera.pan(30, -20)
    np.testing.assert_allclose(camera.project(place), (130, 280))


@pytest.mark.parametrize("size", [(900, 300), (300, 900)])
def test_framing_fills_the_view_within_its_margins(size):
    space, camera = Space(rotated(1)), Camera(size=size)
    camera.frame(space.to_scene(space.corners), (40, 20))
    reach = np.abs(camera.project(space.to_scene(space.corners)) - np.divide(size, 2)).max(axis=0)
    assert (reach / (np.divide(size, 2) - (40, 20))).max() == pytest.approx(1, abs=0.03)
