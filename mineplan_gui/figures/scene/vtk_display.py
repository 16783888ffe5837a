"""Showing one or two scenes in a PyVista plotter, through one camera. For VTK's thread only."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonDataModel import vtkPlane
from vtkmodules.vtkRenderingCore import vtkActor, vtkCellPicker, vtkPolyDataMapper, vtkTexture

from mineplan_gui.arrays import AnyArray, Floats
from mineplan_gui.figures.palette import MARKER, MARKER_EDGE, Ink, rgb
from mineplan_gui.figures.scene.annotations import Annotator, Overlay
from mineplan_gui.figures.scene.coloured_mesh import Mesh
from mineplan_gui.figures.scene.meshes import Scene
from mineplan_gui.figures.view_settings import Cut
from mineplan_gui.model.grid import Grid
from mineplan_gui.project.camera import Camera

_PICKABLE_OPACITY = 0.5
_CELL_KINDS = {1: "verts", 2: "lines", 3: "faces", 4: "faces"}
_DOT_POINTS = 5.0
_INTO_A_FACE = 0.1  # of a block
_LINES_AHEAD = 0.004  # of the picture's span
# A line, `line` pixels wide, half way up one bench in `every`. It fades where lines would merge.
_CONTOURS = """
  float level = (benches - 0.5) / every;
  float spacing = max(fwidth(level), 1e-6);
  float away = abs(fract(level + 0.5) - 0.5) / spacing;
  float crowding = smoothstep(0.3, 0.7, spacing * line);
  float dark = clamp(0.5 * line + 0.6 - away, 0.0, 1.0) * (1.0 - crowding);
  gl_FragData[0].rgb *= 1.0 - contours * dark;
  //VTK::Coincident::Impl
"""


class Pick(NamedTuple):
    """What is under the pointer: a block, and the place in the world."""

    cell: int
    point: Floats


class _Viewport:
    """One VTK renderer, with the actors that show a scene in it.

    VTK's coordinates are world ones less the grid's origin: float32 cannot hold a northing.
    """

    def __init__(self, renderer: Any) -> None:
        self.renderer = renderer
        self.scene: Scene | None = None
        self.overlay = Overlay(renderer)
        self._actors: dict[str, tuple[Any, Mesh]] = {}
        self.marked: Floats | None = None  # the picked block's centre, in the world
        self._marker = self._new_actor()
        self._marker.PickableOff()
        self._marker.GetProperty().SetColor(*(rgb(MARKER) / 255))
        self._marker.GetProperty().SetEdgeColor(*(rgb(MARKER_EDGE) / 255))
        self._marker.GetProperty().EdgeVisibilityOn()

    def show(self, scene: Scene | None) -> None:
        self.scene = scene
        meshes = {mesh.name: mesh for mesh in (scene.meshes if scene else ()) if not mesh.is_empty}
        for name in self._actors.keys() - meshes.keys():
            self.renderer.RemoveActor(self._actors.pop(name)[0])
        for name, mesh in meshes.items():
            assert scene is not None
            actor, before = self._actors.get(name) or (self._new_actor(), None)
            if before is None or before.colours is not mesh.colours:
                actor.GetMapper().SetInputData(_poly_data(mesh))
                _drape(actor, mesh)
            _draw_contours(actor, mesh, scene.grid)
            _trim(actor, scene.cut if mesh.is_whole else None, scene.grid)
            actor.SetOrientation(0, 0, -scene.grid.rotation)
            actor.SetPickable(mesh.opacity >= _PICKABLE_OPACITY and mesh.corners > 2)
            actor.GetProperty().SetOpacity(mesh.opacity)
            actor.GetProperty().SetBackfaceCulling(not mesh.two_sided)
            self._actors[name] = actor, mesh

    def place_lines(self, view: Annotator, pixels_per_point: float) -> None:
        """A line on a surface is brought a little nearer, or the surface would hide half of it."""
        for actor, mesh in self._actors.values():
            camera, is_on_surface = view.camera, mesh.corners == 2 and mesh.is_whole
            actor.SetPosition(*(-camera.axes[2] * camera.span * _LINES_AHEAD * is_on_surface))
            actor.SetVisibility(not 0 < mesh.widest_scale < view.length_per_point)
            actor.GetProperty().SetLineWidth(max(mesh.line_points * pixels_per_point, 1.0))
            actor.GetProperty().SetPointSize(_DOT_POINTS * pixels_per_point)
            if mesh.contours:
                uniforms = actor.GetShaderProperty().GetFragmentCustomUniforms()
                uniforms.SetUniformf("line", 0.8 * pixels_per_point)
                uniforms.SetUniformf("every", view.benches_per_contour)

    def mark(self, cell: int | None) -> None:
        grid = self.scene.grid if self.scene else None
        self._marker.VisibilityOff()
        self.marked = None
        if grid and cell is not None and cell < grid.cell_count:
            x, y, z = 1.1 * np.array(grid.size)
            centre = grid.local_centres(np.array([cell]))[0]
            self.marked = grid.to_world(centre[None])[0]
            box = pv.Cube(center=centre, x_length=x, y_length=y, z_length=z)
            self._marker.GetMapper().SetInputData(box)
            self._marker.SetOrientation(0, 0, -grid.rotation)
            self._marker.VisibilityOn()

    def aim(self, camera: Camera, width: float, height: float) -> None:
        focus = np.subtract(camera.focus, self.scene.grid.origin if self.scene else 0.0)
        _, up, ahead = camera.axes
        half_height = camera.span / 2 * height / min(width, height)
        # Without perspective the distance changes nothing, so stay clear of the model.
        clearance = (
            np.linalg.norm(focus) + np.linalg.norm(self.scene.grid.extent) if self.scene else 0
        )
        distance = camera.distance + clearance * camera.orthographic
        lens = self.renderer.GetActiveCamera()
        lens.SetFocalPoint(*focus)
        lens.SetPosition(*(focus - ahead * distance))
        lens.SetViewUp(*up)
        lens.SetViewAngle(2 * math.degrees(math.atan(half_height / camera.distance)))
        lens.SetParallelScale(half_height)
        lens.SetParallelProjection(camera.orthographic)
        self.renderer.ResetCameraClippingRange()

    def pick(self, x: float, y: float) -> Pick | None:
        picker = vtkCellPicker()
        picker.SetTolerance(0.0)
        picker.Pick(x, y, 0, self.renderer)
        for actor, mesh in self._actors.values():
            if self.scene and actor is picker.GetActor() and picker.GetCellId() >= 0:
                grid = self.scene.grid
                point = np.add(picker.GetPickPosition(), grid.origin)
                if not mesh.cells.size:
                    ahead = self.renderer.GetActiveCamera().GetDirectionOfProjection()
                    inside = grid.to_local(
                        point + np.multiply(ahead, _INTO_A_FACE * max(grid.size))
                    )
                    return Pick(int(grid.cells_at(inside[None])[0]), point)
                if mesh.triangles is None:
                    return Pick(int(mesh.cells[picker.GetCellId()]), point)
                column = grid.cells_at(grid.to_local(point[None]))[0] % mesh.cells.size
                return Pick(int(mesh.cells.flat[column]), point)
        return None

    def _new_actor(self) -> Any:
        actor = vtkActor()
        actor.SetMapper(vtkPolyDataMapper())
        actor.GetMapper().SetInputData(pv.PolyData())
        actor.GetProperty().LightingOff()  # the faces' colours hold their shading
        self.renderer.AddActor(actor)
        return actor


def _poly_data(mesh: Mesh) -> pv.PolyData:
    points: AnyArray = mesh.points
    corners: AnyArray = np.arange(len(points)) if mesh.triangles is None else mesh.triangles
    cells = pv.CellArray.from_regular_cells(corners.reshape(-1, mesh.corners))
    kind: dict[str, Any] = {_CELL_KINDS[mesh.corners]: cells}
    data = pv.PolyData(points, **kind)
    (data.cell_data if mesh.triangles is None else data.point_data)["colours"] = mesh.colours
    if mesh.drape is not None:
        low, high = np.reshape(mesh.drape_box, (2, 2)).astype(np.float32)
        data.active_texture_coordinates = (points[:, :2] - low) / (high - low)
    return data


def _drape(actor: Any, mesh: Mesh) -> None:
    texture = None
    if mesh.drape is not None:
        rows, columns, _ = mesh.drape.shape
        picture = pv.ImageData(dimensions=(columns, rows, 1))
        picture.point_data["colours"] = mesh.drape.reshape(-1, 3)
        texture = vtkTexture()
        texture.SetInputData(picture)
        texture.InterpolateOn()
        texture.SetWrap(vtkTexture.ClampToEdge)
    actor.SetTexture(texture)


def _draw_contours(actor: Any, mesh: Mesh, grid: Grid) -> None:
    """They are worked out for each pixel, which keeps them smooth and costs no geometry."""
    shaders = actor.GetShaderProperty()
    if not mesh.contours:
        shaders.ClearAllShaderReplacements()
        return
    if not shaders.GetNumberOfShaderReplacements():
        actor.GetMapper().SetVBOShiftScaleMethod(0)  # or the shader would not get true heights
        declare, place = "//VTK::PositionVC::Dec", "//VTK::PositionVC::Impl"
        for replace, mark, code in (
            (shaders.AddVertexShaderReplacement, declare, "out float benches;"),
            (shaders.AddVertexShaderReplacement, place, "benches = vertexMC.z / bench;"),
            (shaders.AddFragmentShaderReplacement, declare, "in float benches;"),
        ):
            replace(mark, True, f"{mark}\n{code}\n", False)
        shaders.AddFragmentShaderReplacement("//VTK::Coincident::Impl", True, _CONTOURS, False)
    shaders.GetVertexCustomUniforms().SetUniformf("bench", grid.size[2])
    shaders.GetFragmentCustomUniforms().SetUniformf("contours", mesh.contours)


def _trim(actor: Any, cut: Cut | None, grid: Grid) -> None:
    mapper = actor.GetMapper()
    if mapper.GetNumberOfClippingPlanes():
        mapper.RemoveAllClippingPlanes()
    if cut:
        plane, axis, kept = vtkPlane(), grid.axes[cut.axis], -1 if cut.flipped else 1
        # A hair beyond the cut, so that a side of the model which lies in it is not speckled.
        plane.SetOrigin(*(axis * (cut.blocks - 0.002 * kept) * grid.size[cut.axis]))
        plane.SetNormal(*(axis * kept))
        mapper.AddClippingPlane(plane)


class Stage:
    """The display of one or two scenes, side by side, in a plotter that has two renderers."""

    def __init__(self, plotter: Any) -> None:
        self._viewports = [_Viewport(renderer) for renderer in plotter.renderers]
        self.scenes: Sequence[Scene] = ()
        self.ramp_exit: Floats | None = None  # in the world

    def show(self, scenes: Sequence[Scene]) -> None:
        self.scenes = scenes
        count = max(len(scenes), 1)
        for place, viewport in enumerate(self._viewports):
            viewport.show(scenes[place] if place < len(scenes) else None)
            viewport.renderer.SetDraw(place < count)
            if place < count:
                viewport.renderer.SetViewport(place / count, 0, (place + 1) / count, 1)

    def mark(self, cell: int | None) -> None:
        for viewport in self._viewports:
            viewport.mark(cell)

    def compose(
        self,
        camera: Camera,
        ink: Ink,
        size: tuple[float, float],
        pixels_per_point: float,
        with_axes: bool = True,
    ) -> None:
        """Aim and annotate the views for a picture of `size` points."""
        width, height = max(size[0] / max(len(self.scenes), 1), 1), max(size[1], 1)
        for place, viewport in enumerate(self._viewports):
            viewport.renderer.SetBackground(*(rgb(ink.paper) / 255))
            viewport.aim(camera, width, height)
            overlay = viewport.overlay
            overlay.begin(pixels_per_point)
            if viewport.scene:
                annotator = Annotator(overlay, viewport.scene, camera, ink, width, height)
                viewport.place_lines(annotator, pixels_per_point)
                annotator.draw(with_axes, viewport.marked, self.ramp_exit)
            if place:
                overlay.box(0, 0, 1, height, ink.grid)
            overlay.finish()

    def pick(self, place: int, x: float, y: float) -> Pick | None:
        """What is seen in a view at a pixel, counted from the whole picture's lower left."""
        return self._viewports[place].pick(x, y)

    def smooth_edges(self, wanted: bool) -> None:
        for viewport in self._viewports:
            viewport.renderer.SetUseFXAA(wanted)

    def texts(self) -> list[str]:
        return [text for viewport in self._viewports for text in viewport.overlay.texts]
