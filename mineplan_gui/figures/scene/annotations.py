"""What makes a 3D view readable: title, legend, world axes, north arrow and scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any
from unicodedata import east_asian_width

import numpy as np
import pyvista as pv
import vtkmodules.vtkRenderingFreeType  # noqa: F401 (without it VTK has no text renderer)
from vtkmodules.vtkCommonCore import VTK_FONT_FILE
from vtkmodules.vtkRenderingCore import (
    vtkActor2D,
    vtkPolyDataMapper2D,
    vtkTextActor,
    vtkTextRenderer,
)

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.fonts import one_file_for
from mineplan_gui.figures.palette import MARKER, MARKER_EDGE, Ink, hex_colour, ramp_colours, rgb
from mineplan_gui.figures.scene.framing import whole_grid
from mineplan_gui.figures.scene.meshes import Legend, Scene
from mineplan_gui.figures.steering import Steering
from mineplan_gui.figures.tables.table import readable, round_step
from mineplan_gui.project.camera import Camera

_ALIGNMENTS = {"left": 0, "centre": 1, "right": 2}
_DPI = 72  # at which a point of type is a pixel
Point = Sequence[float]
_MARGIN = 10
_ROW = 16
_RAMP_WIDTH = 150
# Kept clear around a framed model, for the title, the legends and the axes' labels.
_ABOVE, _BELOW, _BESIDE = 46, 64, 40
_UPRIGHT = 0.97
_END_ON = math.cos(math.radians(15))  # such an axis would be a stray line
_CONTOUR_POINTS = 3.2
_MOST_TICKS = 60  # on each side of the view's centre
_RING_RADIUS = 11
_FLAG = 20  # above the top of its pole


class Overlay:
    """The 2D shapes and text drawn over a 3D view.

    Call `begin`, draw, then `finish`. Actors are kept from one drawing to the next.
    """

    def __init__(self, renderer: Any) -> None:
        # Otherwise a name with $ or | in it would be typeset as mathematics.
        vtkTextRenderer.GetInstance().SetDefaultBackend(vtkTextRenderer.FreeType)
        self._renderer = renderer
        self._shapes = vtkActor2D()
        self._shapes.SetMapper(vtkPolyDataMapper2D())
        self._shapes.GetMapper().SetScalarModeToUseCellData()
        self._shapes.PickableOff()
        self._shapes.VisibilityOff()
        renderer.AddViewProp(self._shapes)
        self._labels: list[Any] = []
        self.begin(1.0)

    def begin(self, pixels_per_point: float) -> None:
        self._scale = pixels_per_point
        if window := self._renderer.GetRenderWindow():
            window.SetDPI(round(_DPI * pixels_per_point))  # VTK scales all text by this
        self._polygons: list[Sequence[Point]] = []
        self._colours: list[tuple[int, ...]] = []
        self.texts: list[str] = []

    def polygon(self, corners: Sequence[Point], colour: str, opacity: float = 1.0) -> None:
        self._polygons.append(corners)
        self._colours.append((*bytes.fromhex(colour[1:]), round(255 * opacity)))

    def box(
        self, x: float, y: float, width: float, height: float, colour: str, opacity: float = 1.0
    ) -> None:
        right, top = x + width, y + height
        self.polygon([(x, y), (right, y), (right, top), (x, top)], colour, opacity)

    def line(self, start: Point, end: Point, colour: str, width: float = 1.0) -> None:
        (x0, y0), (x1, y1) = start, end
        if length := float(np.hypot(x1 - x0, y1 - y0)):
            dx, dy = (y0 - y1) / length * width / 2, (x1 - x0) / length * width / 2
            corners = [
                (x0 + dx, y0 + dy),
                (x0 - dx, y0 - dy),
                (x1 - dx, y1 - dy),
                (x1 + dx, y1 + dy),
            ]
            self.polygon(corners, colour)

    def send_to_back(self) -> None:
        """Put the last shape behind the others."""
        self._polygons.insert(0, self._polygons.pop())
        self._colours.insert(0, self._colours.pop())

    def text(
        self,
        text: str,
        at: Point,
        colour: str,
        size: int = 11,
        align: str = "left",
        bold: bool = False,
        turned: bool = False,
    ) -> None:
        """`at` is level with the middle of the text. Turned text reads upward."""
        if len(self.texts) == len(self._labels):
            self._labels.append(self._new_label())
        label = self._labels[len(self.texts)]
        self.texts.append(text)
        label.SetInput(text)
        label.SetPosition(round(at[0] * self._scale), round(at[1] * self._scale))
        label.VisibilityOn()
        style = label.GetTextProperty()
        style.SetFontFile(str(one_file_for(text, bold)))
        style.SetFontSize(size)
        style.SetColor(*(rgb(colour) / 255))
        style.SetOrientation(90 * turned)
        style.SetJustification(_ALIGNMENTS[align])

    def finish(self) -> None:
        for label in self._labels[len(self.texts) :]:
            label.VisibilityOff()
        self._shapes.SetVisibility(bool(self._polygons))
        if not self._polygons:
            return
        points: list[Point] = []
        faces = []
        for corners in self._polygons:
            faces += [len(corners), *range(len(points), len(points) + len(corners))]
            points += [(x * self._scale, y * self._scale, 0.0) for x, y in corners]
        shapes = pv.PolyData(np.array(points), faces=np.array(faces))
        shapes.cell_data["colours"] = np.array(self._colours, np.uint8)
        self._shapes.GetMapper().SetInputData(shapes)

    def _new_label(self) -> Any:
        label = vtkTextActor()
        label.PickableOff()
        label.GetTextProperty().SetFontFamily(VTK_FONT_FILE)
        label.GetTextProperty().SetVerticalJustificationToCentered()
        self._renderer.AddViewProp(label)
        return label


def text_width(text: str, size: int = 11) -> float:
    """A little over the true width, for laying out without measuring."""
    return size * sum(1.0 if east_asian_width(each) in "WF" else 0.6 for each in text)


def frame_camera(camera: Camera, scene: Scene, width: float, height: float) -> Camera:
    """The same direction, with the scene's frame and its labels in a picture of this shape."""
    frame = scene.frame or whole_grid(scene.grid, scene.cut)
    camera, side = camera.framing(frame.points, width, height), max(min(width, height), 1)
    size = np.maximum([width, height], 1)
    room = np.maximum(size - [2 * _BESIDE, _ABOVE + _BELOW], size / 2)
    filled = np.ptp(camera.project(frame.points), axis=0) * side
    camera = camera.zoomed(float(np.nanmin([1.0, *room / np.maximum(filled, 1)])))
    return camera.panned(0, (_ABOVE - _BELOW) / 2 / side)


@dataclass(frozen=True)
class Annotator:
    """The painter of a scene's title, legends, axes, north arrow and scale bar on an overlay."""

    overlay: Overlay
    scene: Scene
    camera: Camera
    ink: Ink
    width: float
    height: float

    @property
    def length_per_point(self) -> float:
        """In perspective, this holds at the view's centre."""
        return self.camera.span / min(self.width, self.height)

    @property
    def benches_per_contour(self) -> int:
        """One, unless the contours would be too close to tell apart."""
        points = self.scene.grid.size[2] / self.length_per_point
        return max(round(round_step(_CONTOUR_POINTS / points)), 1)

    def draw(self, with_axes: bool, marked: Floats | None, ramp_exit: Floats | None) -> None:
        for floor in () if self.scene.unreached is None else self.scene.unreached:
            self._flag(floor, floor, "No ramp")
        if ramp_exit is not None:
            self._flag(ramp_exit, ramp_exit, "Ramp exit")
        if self.scene.steering:
            self._steer(self.scene.steering)
        if marked is not None:
            self._ring(self._on_screen(marked[None])[0])
        taken = [self._title(), self._scale_and_north(), *self._legends()]
        if with_axes:
            self._axes(taken)

    def _ring(self, centre: Floats) -> None:
        """A block may be a few pixels wide, or hidden."""
        if not np.isfinite(centre).all():
            return
        turns = np.linspace(0, 2 * np.pi, 25)
        points = (centre + _RING_RADIUS * np.column_stack([np.cos(turns), np.sin(turns)])).tolist()
        self._trace(points)

    def _steer(self, steering: Steering) -> None:
        if steering.is_start:
            self._flag(steering.tail, steering.head, steering.label)
            return
        tail, head = self._on_screen(np.array([steering.tail, steering.head]))
        back = 11 * (tail - head) / max(float(np.hypot(*(tail - head))), 1.0)
        aside = back[::-1] * [0.5, -0.5]
        self._pointer([tail, head, head + back + aside, head, head + back - aside], steering.label)

    def _flag(self, foot: Floats, top: Floats, label: str) -> None:
        tail, head = self._on_screen(np.array([foot, top]))
        head = head + np.array([0, _FLAG])
        self._pointer([tail, head, head + np.array([14, -5]), head - [0, 10]], label)

    def _pointer(self, path: list[Floats], label: str) -> None:
        """The label is beyond the path's second point."""
        if not np.isfinite(path).all():
            return
        self._trace(np.array(path).tolist())
        (tail, head), width = path[:2], text_width(label)
        x, y = head[0] - width / 2, head[1] + (14 if head[1] >= tail[1] else -16)
        self._panel(x, y - 5, width, 10)
        self.overlay.text(label, (head[0], y), self.ink.text, align="centre")

    def _trace(self, points: Sequence[Point]) -> None:
        for colour, width in ((MARKER_EDGE, 4.5), (MARKER, 2.0)):
            for start, end in pairwise(points):
                self.overlay.line(start, end, colour, width)

    def _panel(self, x: float, y: float, width: float, height: float) -> Floats:
        """A veil that keeps text readable over the model. Gives its two corners."""
        self.overlay.box(x - 4, y - 3, width + 8, height + 6, self.ink.paper, 0.86)
        return np.array([[x - 4, y - 3], [x + width + 4, y + height + 3]])

    def _fitted(self, text: str, room: float, size: int = 11) -> str:
        most = max(int(room * len(text) / (text_width(text, size) or 1)), 8)
        return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - (most + 1) // 2 :]}"

    def _title(self) -> Floats:
        top, room = self.height - _MARGIN, self.width - 2 * _MARGIN
        title, caption = self._fitted(self.scene.title, room, 14), self.scene.caption
        if not (title or caption):
            return np.zeros((2, 2))
        width = min(max(text_width(title, 14), text_width(caption)), room)
        panel = self._panel(_MARGIN, top - 34, width, 34)
        self.overlay.text(title, (_MARGIN, top - 8), self.ink.text, 13, bold=True)
        self.overlay.text(caption, (_MARGIN, top - 27), self.ink.faint)
        return panel

    def _legends(self) -> list[Floats]:
        panels, bottom = [], float(_MARGIN)
        for legend in self.scene.legends:
            panels.append((self._swatches if legend.swatches else self._ramp)(legend, bottom))
            bottom = float(panels[-1][1, 1]) + 6
        return panels

    def _swatches(self, legend: Legend, bottom: float) -> Floats:
        """In rows along the foot of the view, where they hide least."""
        room = self.width - 2 * _MARGIN - 130
        is_phases = all(label.startswith(f"{legend.title} ") for label, _ in legend.swatches)
        x = text_width(legend.title) + 6 if is_phases else 0.0
        row, widest, placed = 0, x, []
        for label, colour in legend.swatches:
            text = self._fitted(label.split()[-1] if is_phases else label, room - 15)
            width = text_width(text) + 23
            if x and x + width > room:
                x, row = 0.0, row + 1
            placed.append((text, colour, x, row))
            x += width
            widest = max(widest, x)
        panel = self._panel(_MARGIN, bottom, widest - 2, (row + 1) * _ROW)
        top = bottom + row * _ROW + _ROW / 2
        if is_phases:
            self.overlay.text(legend.title, (_MARGIN, top), self.ink.text)
        for text, colour, x, row in placed:
            self.overlay.box(_MARGIN + x - 1, top - row * _ROW - 6, 13, 13, self.ink.faint, 0.6)
            self.overlay.box(_MARGIN + x, top - row * _ROW - 5, 11, 11, colour)
            self.overlay.text(text, (_MARGIN + x + 15, top - row * _ROW), self.ink.text)
        return panel

    def _ramp(self, legend: Legend, bottom: float) -> Floats:
        title = self._fitted(legend.title, self.width - 2 * _MARGIN - 110)
        panel = self._panel(_MARGIN, bottom, max(_RAMP_WIDTH, text_width(title)), 42)
        self.overlay.text(title, (_MARGIN, bottom + 35), self.ink.text)
        colours = ramp_colours(30)
        step = _RAMP_WIDTH / len(colours)
        for place, colour in enumerate(colours):
            self.overlay.box(_MARGIN + place * step, bottom + 15, step, 10, hex_colour(colour))
        for value, x, align in ((legend.low, 0, "left"), (legend.high, _RAMP_WIDTH, "right")):
            self.overlay.text(readable(value), (_MARGIN + x, bottom + 6), self.ink.text, 10, align)
        return panel

    def _scale_and_north(self) -> Floats:
        distance = round_step(80 * self.length_per_point, down=True)
        length, right = distance / self.length_per_point, self.width - _MARGIN - 44
        has_contours = any(mesh.contours for mesh in self.scene.meshes if mesh.name != "ground")
        panel = self._panel(right - 80, _MARGIN, 124, 38)
        if has_contours:
            interval = readable(self.benches_per_contour * self.scene.grid.size[2])
            words = f"Contours {interval} {self.scene.grid.unit}"
            self.overlay.text(words, (right + 4, _MARGIN + 33), self.ink.faint, 9, "right")
        self.overlay.box(right - length, _MARGIN + 4, length, 2, self.ink.text)
        for x in (right - length, right - 1):
            self.overlay.box(x, _MARGIN + 4, 1, 7, self.ink.text)
        label = f"{readable(distance)} {self.scene.grid.unit}"
        self.overlay.text(label, (right - length / 2, _MARGIN + 18), self.ink.text, 10, "centre")

        bearing = math.radians(self.camera.bearing)
        north = np.array(
            [-math.sin(bearing), math.cos(bearing) * (1 if self.camera.dip >= 0 else -1)]
        )
        across, centre = np.array([north[1], -north[0]]), np.array([right + 25, _MARGIN + 19])
        tip, notch = centre + 7 * north, centre - 9 * north
        for side, colour in ((1, self.ink.text), (-1, self.ink.faint)):
            barb = centre - 14 * north + side * 6 * across
            self.overlay.polygon([tip.tolist(), barb.tolist(), notch.tolist()], colour)
        self.overlay.text("N", (centre + 14 * north).tolist(), self.ink.text, 10, "centre", True)
        return panel

    def _on_screen(self, world: Floats) -> Floats:
        centre = np.array([self.width, self.height]) / 2
        on_screen: Floats = centre + self.camera.project(world) * min(self.width, self.height)
        return on_screen

    def _axes(self, taken: list[Floats]) -> None:
        """Eastings, northings and elevations, along the outline of the box that is framed."""
        grid = self.scene.grid
        box = (self.scene.frame or whole_grid(grid, self.scene.cut)).axes_box(self.camera.dip)
        low, high = box[0], box[-1]
        middle = self._on_screen(box.mean(axis=0, keepdims=True))[0]
        for axis, suffix in enumerate(("E", "N", grid.unit)):
            if abs(self.camera.axes[2, axis]) > _END_ON:
                continue
            starts = box[box[:, axis] == low[axis]]
            ends = starts + np.eye(3)[axis] * (high - low)
            first, last = self._on_screen(starts), self._on_screen(ends)
            lengths = np.hypot(*(last - first).T)
            if not np.isfinite([*lengths, *middle]).all() or lengths.min() < 25:
                continue
            outward = ((last - first) / lengths[:, None])[:, ::-1] * [1, -1]
            outward *= np.where(outward @ [-0.3, -1.0] < 0, -1, 1)[:, None]
            edge = int(np.argmax(((first - middle) * outward).sum(axis=1)))
            has_elevations = high[2] > low[2] and abs(self.camera.axes[2, 2]) <= _END_ON
            if axis < 2 and has_elevations and abs(outward[edge, 0]) > _UPRIGHT:
                continue  # it would seem to be part of the axis of elevations
            labels = len(taken)
            # Level labels beside an upright edge need more room than a narrow view has.
            longest = max(text_width(f"{end[axis]:,.0f} {suffix}", 9) for end in (low, high))
            is_upright = abs(outward[edge, 0]) > 0.9
            turned = is_upright and min(first[edge, 0], last[edge, 0]) < longest + 8
            spacing = longest + 12 if turned else 22 + (longest - 10) * outward[edge, 1] ** 2
            step = round_step((high - low)[axis] * spacing / lengths[edge])
            # Close up, an axis runs far beyond the view.
            reach = self.camera.focus[axis] + np.array([-1, 1]) * _MOST_TICKS * step
            least, most = max(low[axis], reach[0]), min(high[axis], reach[1])
            for tick in np.arange(math.ceil(least / step), most // step + 1) * step:
                at = np.where(np.arange(3) == axis, tick, starts[edge])
                label = f"{tick:,.{max(0, -math.floor(math.log10(step)))}f} {suffix}"
                self._tick(label, self._on_screen(at[None])[0], outward[edge], taken, turned)
            if len(taken) > labels:
                self.overlay.line(first[edge].tolist(), last[edge].tolist(), self.ink.faint)
                self.overlay.send_to_back()

    def _tick(
        self, label: str, at: Floats, outward: Floats, taken: list[Floats], turned: bool
    ) -> None:
        half = np.array([text_width(label, 9) / 2, 6])[:: -1 if turned else 1]
        centre = at + outward * 6 + half * np.clip(2 * outward, -1, 1)
        area = np.array([centre - half, centre + half])
        is_inside = (area[0] > 0).all() and (area[1] < [self.width, self.height]).all()
        if is_inside and not any(((area[0] < o[1]) & (o[0] < area[1])).all() for o in taken):
            taken.append(area)
            self.overlay.line(at.tolist(), (at + 5 * outward).tolist(), self.ink.faint)
            (x, y), (wide, high) = area[0].tolist(), (2 * half).tolist()
            self.overlay.box(x, y, wide, high, self.ink.paper, 0.6)
            self.overlay.text(label, centre.tolist(), self.ink.text, 9, "centre", turned=turned)
