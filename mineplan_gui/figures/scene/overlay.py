"""Text and flat shapes drawn over a 3D view, in points from its lower left corner."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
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

from mineplan_gui.figures.palette import rgb

_FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
_ALIGNMENTS = {"left": 0, "centre": 1, "right": 2}
_DPI = 72  # at which a point of type is a pixel
Point = Sequence[float]


class Overlay:
    """Call `begin`, draw, then `finish`. Actors are kept from one drawing to the next."""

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
        style.SetFontFile(str(_FONTS / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")))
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
    return 0.6 * size * len(text)
