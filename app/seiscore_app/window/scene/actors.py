"""An object of the scene as VTK draws it."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyvista as pv
from numpy.typing import NDArray
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkCommonDataModel import vtkGenericCell, vtkStaticCellLocator
from vtkmodules.vtkFiltersCore import vtkTriangleMeshPointNormals
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper, vtkRenderer, vtkTexture

from seiscore.survey.arrays import Floats, Points
from seiscore_app.window.scene.shapes import Patch, SceneObject
from seiscore_app.window.scene.space import Space
from seiscore_app.window.state.colours import Bytes

# A pixel is drawn whole or not at all. Dividing undoes the darkening by clear texels, which are black.
_CLEAN_RIM = """//VTK::TCoord::Impl
if (gl_FragData[0].a < 0.4) discard;
gl_FragData[0] = vec4(gl_FragData[0].rgb / gl_FragData[0].a, 1.0);
"""


class Actors:
    """A body's fine and coarse actors. Both stay in the renderer, so that neither is uploaded twice."""

    def __init__(self, body: SceneObject, space: Space, *, smooth: bool = True) -> None:
        self.body = body
        texture = None if body.picture is None else _texture(body.picture, smooth)
        mesh = _mesh(body.fine, space)
        self._fine = _actor(mesh, texture)
        self._coarse = self._fine if body.coarse is body.fine else _actor(_mesh(body.coarse, space), texture)
        self._locator = vtkStaticCellLocator()
        if len(body.fine.triangles):
            self._locator.SetDataSet(mesh)
            self._locator.BuildLocator()

    @property
    def actors(self) -> list[vtkActor]:
        return [self._fine] if self._coarse is self._fine else [self._fine, self._coarse]

    def pose(self, space: Space, *, coarse: bool) -> None:
        for actor in self.actors:
            actor.SetScale(*space.scale)
            actor.SetVisibility(actor is (self._coarse if coarse else self._fine))

    def leave(self, renderer: vtkRenderer) -> None:
        for actor in self.actors:
            renderer.RemoveActor(actor)

    def hit_by(self, start: Floats, end: Floats) -> tuple[float, int] | None:
        """How far along a segment in grid coordinates it first meets the body, and in which fine triangle."""
        if not len(self.body.fine.triangles):
            return None
        answers: list[Any] = [reference(0.0), reference(0), reference(0)]
        (share, part, triangle), place = answers, [0.0] * 3
        found = self._locator.IntersectWithLine(
            list(start), list(end), 1e-9, share, [0.0] * 3, place, part, triangle, vtkGenericCell()
        )
        if not found:
            return None
        patch, picture = self.body.fine, self.body.picture
        if picture is not None and patch.places is not None:
            weights = np.array([1 - place[0] - place[1], place[0], place[1]])
            size = np.array(picture.shape[:2])
            pixel = np.clip(weights @ patch.places[patch.triangles[int(triangle)]] * size, 0, size - 1).astype(int)
            if picture[pixel[0], pixel[1], 3] == 0:
                return None
        return float(share), int(triangle)


def line_actor(segments: Points, space: Space, colour: str) -> vtkActor:
    """Straight lines between the two points of each row of `segments`."""
    actor = _actor(pv.line_segments_from_points(space.grid(segments).reshape(-1, 3).tolist()), None)
    actor.GetProperty().SetColor(*pv.Color(colour).float_rgb)
    actor.SetScale(*space.scale)
    return actor


def _dense(array: NDArray[Any]) -> NDArray[Any]:
    return np.ascontiguousarray(array)


def _mesh(patch: Patch, space: Space) -> pv.PolyData:
    vertices, triangles, solid = _dense(space.grid(patch.vertices)), _dense(patch.triangles), len(patch.triangles) > 0
    mesh = pv.PolyData.from_regular_faces(vertices, triangles, deep=True) if solid else pv.PolyData(vertices)
    if patch.places is not None:
        mesh.active_texture_coordinates = np.ascontiguousarray(patch.places[:, ::-1], np.float32)
    if patch.colours is not None and solid:
        normals = vtkTriangleMeshPointNormals()
        normals.SetInputData(mesh)
        normals.Update()
        mesh = pv.wrap(normals.GetOutput())
    if patch.colours is not None:
        mesh.point_data.set_scalars(_dense(patch.colours[:, :3]), "colours")
    return mesh


def _texture(picture: Bytes, smooth: bool) -> vtkTexture:
    image = pv.ImageData(dimensions=(picture.shape[1], picture.shape[0], 1))
    # Without an opacity the shader discards nothing, which lets software GL skip what is hidden.
    channels = 3 if picture[..., 3].all() else 4
    image.point_data.set_scalars(_dense(picture[..., :channels]).reshape(-1, channels), "picture")
    texture = vtkTexture()
    texture.SetInputData(image)
    texture.SetColorModeToDirectScalars()
    texture.SetWrap(vtkTexture.ClampToEdge)
    texture.SetInterpolate(smooth)
    return texture


def _actor(mesh: pv.PolyData, texture: vtkTexture | None) -> vtkActor:
    mapper = vtkPolyDataMapper()
    mapper.SetInputData(mesh)
    mapper.SetColorModeToDirectScalars()
    mapper.StaticOn()
    actor = vtkActor()
    actor.SetMapper(mapper)
    actor.ForceOpaqueOn()
    if texture is not None:
        actor.SetTexture(texture)
        if texture.GetInput().GetNumberOfScalarComponents() == 4:
            actor.GetShaderProperty().AddFragmentShaderReplacement("//VTK::TCoord::Impl", True, _CLEAN_RIM, False)
    surface = actor.GetProperty()
    surface.SetPointSize(2.5)
    surface.SetLighting(mesh.point_data.active_normals is not None)
    if surface.GetLighting():
        surface.SetAmbient(0.5)
        surface.SetDiffuse(0.55)
    return actor
