"""Showing one or two scenes in a PyVista plotter, through one camera. For VTK's thread only."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkActor, vtkCellPicker, vtkPolyDataMapper

from mineplan_gui.arrays import AnyArray, Floats
from mineplan_gui.figures.palette import MARKER, MARKER_EDGE, Ink, rgb
from mineplan_gui.figures.scene.annotations import Annotator, Overlay
from mineplan_gui.figures.scene.meshes import Mesh, Scene
from mineplan_gui.project.camera import Camera

_PICKABLE_OPACITY = 0.5
_CELL_KINDS = {1: "verts", 2: "lines", 4: "faces"}
_LINE_POINTS, _DOT_POINTS = 2.0, 5.0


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
        meshes = {mesh.name: mesh for mesh in (scene.meshes if scene else ()) if len(mesh.cells)}
        for name in self._actors.keys() - meshes.keys():
            self.renderer.RemoveActor(self._actors.pop(name)[0])
        for name, mesh in meshes.items():
            actor, before = self._actors.get(name) or (self._new_actor(), None)
            if before is None or before.colours is not mesh.colours:
                points: AnyArray = mesh.points
                corners: AnyArray = np.arange(len(points)).reshape(-1, mesh.corners)
                cells = pv.CellArray.from_regular_cells(corners)
                kind: dict[str, Any] = {_CELL_KINDS[mesh.corners]: cells}
                surface = pv.PolyData(points, **kind)
                surface.cell_data["colours"] = mesh.colours
                actor.GetMapper().SetInputData(surface)
            actor.SetOrientation(0, 0, -scene.grid.rotation if scene else 0)
            actor.SetPickable(mesh.opacity >= _PICKABLE_OPACITY and mesh.corners == 4)
            actor.GetProperty().SetOpacity(mesh.opacity)
            actor.GetProperty().SetBackfaceCulling(not mesh.two_sided)
            self._actors[name] = actor, mesh

    def size_lines(self, pixels_per_point: float) -> None:
        for actor, _ in self._actors.values():
            actor.GetProperty().SetLineWidth(_LINE_POINTS * pixels_per_point)
            actor.GetProperty().SetPointSize(_DOT_POINTS * pixels_per_point)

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

    def cell_at(self, x: float, y: float) -> int | None:
        picker = vtkCellPicker()
        picker.SetTolerance(0.0)
        picker.Pick(x, y, 0, self.renderer)
        for actor, mesh in self._actors.values():
            if actor is picker.GetActor() and picker.GetCellId() >= 0:
                return int(mesh.cells[picker.GetCellId()])
        return None

    def _new_actor(self) -> Any:
        actor = vtkActor()
        actor.SetMapper(vtkPolyDataMapper())
        actor.GetMapper().SetInputData(pv.PolyData())
        actor.GetProperty().LightingOff()  # the faces' colours hold their shading
        self.renderer.AddActor(actor)
        return actor


class Stage:
    """The display of one or two scenes, side by side, in a plotter that has two renderers."""

    def __init__(self, plotter: Any) -> None:
        self._viewports = [_Viewport(renderer) for renderer in plotter.renderers]
        self.scenes: Sequence[Scene] = ()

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
            viewport.size_lines(pixels_per_point)
            overlay = viewport.overlay
            overlay.begin(pixels_per_point)
            if viewport.scene:
                annotator = Annotator(overlay, viewport.scene, camera, ink, width, height)
                annotator.draw(with_axes, viewport.marked)
            if place:
                overlay.box(0, 0, 1, height, ink.grid)
            overlay.finish()

    def cell_at(self, place: int, x: float, y: float) -> int | None:
        """The block seen in a view at a pixel, counted from the whole picture's lower left."""
        return self._viewports[place].cell_at(x, y)

    def texts(self) -> list[str]:
        return [text for viewport in self._viewports for text in viewport.overlay.texts]
