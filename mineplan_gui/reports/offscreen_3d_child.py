"""The process that draws shots for `offscreen_3d`, and how they reach it."""

import io
import json
import math
import os
import signal
import traceback
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, cast

import numpy as np

from mineplan_gui.arrays import AnyArray
from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.scene.coloured_mesh import Mesh
from mineplan_gui.figures.scene.framing import Frame
from mineplan_gui.figures.scene.meshes import Legend, Scene
from mineplan_gui.figures.steering import Steering
from mineplan_gui.figures.view_settings import Cut
from mineplan_gui.model.grid import Grid
from mineplan_gui.project.camera import Camera

_SCREEN_AREA_POINTS = 1024 * 576
_KINDS = {kind.__name__: kind for kind in (Camera, Cut, Frame, Grid, Legend, Mesh, Scene, Steering)}
_LONGEST_OVERSAMPLED_PIXELS = 8192  # what any OpenGL 3.2 card can hold


@dataclass(frozen=True)
class Shot:
    """A request for a 3D picture of `size` pixels: one or two scenes, side by side on white.

    With no camera, the pit is framed from the usual direction; if `framed`, it is framed from
    the camera's. `block` is marked. Text and legends grow with the
    picture, as if it were a screen, unless `pixels_per_point` is given.
    """

    scenes: Sequence[Scene]
    camera: Camera | None
    size: tuple[int, int]
    with_axes: bool = True
    block: int | None = None
    pixels_per_point: float | None = None
    framed: bool = False

    @property
    def scale(self) -> float:
        """Pixels to the point."""
        return self.pixels_per_point or math.sqrt(math.prod(self.size) / _SCREEN_AREA_POINTS)


def pack_shot(shot: Shot) -> bytes:
    """An .npz of the arrays, with all else as JSON."""
    arrays: dict[str, Any] = {}

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            name = f"array {len(arrays)}"
            arrays[name] = value
            return {"array": name}
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, Scene):  # its attribute is not drawn, and is as large as the grid
            value = replace(value, attribute=None)
        fields = vars(value) if isinstance(value, Scene | Mesh) else asdict(value)
        return {"kind": type(value).__name__, "fields": fields}

    text = json.dumps(vars(shot) | {"scenes": list(shot.scenes)}, default=plain)
    stream = io.BytesIO()
    np.savez(stream, shot=np.frombuffer(text.encode(), np.uint8), **arrays)
    return stream.getvalue()


def unpack_shot(content: bytes) -> Shot:
    arrays: dict[str, AnyArray] = dict(np.load(io.BytesIO(content), allow_pickle=False))

    def built(entry: dict[str, Any]) -> Any:
        if "array" in entry:
            return arrays[entry["array"]]
        if "kind" in entry:
            return _KINDS[entry["kind"]](**entry["fields"])
        return {key: tuple(v) if isinstance(v, list) else v for key, v in entry.items()}

    return Shot(**json.loads(arrays["shot"].tobytes(), object_hook=built))


class _Renderer:
    """The off-screen VTK window in which shots are drawn."""

    def __init__(self) -> None:
        import pyvista as pv
        from vtkmodules.vtkCommonCore import vtkOutputWindow

        from mineplan_gui.figures.scene.vtk_display import Stage

        vtkOutputWindow.SetInstance(vtkOutputWindow())  # on Windows, warnings open a window
        self._plotter = pv.Plotter(
            off_screen=True, shape=(1, 2), border=False, lighting="none", window_size=[64, 64]
        )
        self._window = cast(Any, self._plotter.render_window)
        self._window.SetMultiSamples(0)
        self._window.SetShowWindow(False)
        self._stage = Stage(self._plotter)

    def draw(self, shot: Shot) -> AnyArray:
        """Drawn at twice the size and averaged, for smooth edges."""
        from vtkmodules.util.numpy_support import vtk_to_numpy
        from vtkmodules.vtkCommonCore import vtkUnsignedCharArray

        from mineplan_gui.figures.scene.annotations import frame_camera

        width, height = shot.size
        times = 2 if 2 * max(shot.size) <= _LONGEST_OVERSAMPLED_PIXELS else 1
        points = width / shot.scale, height / shot.scale
        camera = shot.camera or Camera()
        if shot.scenes and (shot.camera is None or shot.framed):
            camera = frame_camera(camera, shot.scenes[0], points[0] / len(shot.scenes), points[1])
        self._window.SetSize(times * width, times * height)
        self._stage.show(shot.scenes)
        self._stage.mark(shot.block)
        self._stage.compose(camera, LIGHT, points, times * shot.scale, shot.with_axes)
        self._window.Render()

        found = vtkUnsignedCharArray()
        if not self._window.GetPixelData(0, 0, times * width - 1, times * height - 1, 1, found, 0):
            raise RuntimeError("the graphics driver gave no picture")
        large = vtk_to_numpy(found).reshape(times * height, times * width, 3)[::-1]
        total = np.full((height, width, 3), times**2 // 2, np.uint16)
        for row, column in np.ndindex(times, times):
            total += large[row::times, column::times]
        return (total // times**2).astype(np.uint8)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to answer
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not land among the pixels
    try:
        renderer = _Renderer()
        while length := int.from_bytes(requests.read(8)):
            answers.write(renderer.draw(unpack_shot(requests.read(length))).tobytes())
            answers.flush()
    except Exception:  # a windowed bundle would show it in a dialog
        os.write(2, traceback.format_exc().encode(errors="replace"))
        os._exit(1)
    os._exit(0)


if __name__ == "__main__":
    main()
