"""What to take a picture of, and how that is passed to the process that draws it."""

import io
import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from mineplan_gui.arrays import AnyArray
from mineplan_gui.figures.look import Cut
from mineplan_gui.figures.scene.building import Legend, Mesh, Scene
from mineplan_gui.model.camera import Camera
from mineplan_gui.model.grid import Grid

_SCREEN_AREA_POINTS = 1024 * 576
_KINDS = {kind.__name__: kind for kind in (Camera, Cut, Grid, Legend, Mesh, Scene)}


@dataclass(frozen=True)
class Shot:
    """One or two scenes, side by side on white, in a picture of `size` pixels.

    With no camera, the model is framed from the usual direction; if `framed`, what any cut
    leaves of it is framed from the camera's. `block` is marked. Text and legends grow with the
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


def packed(shot: Shot) -> bytes:
    """An .npz of the arrays, with all else as JSON."""
    arrays: dict[str, Any] = {}

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            name = f"array {len(arrays)}"
            arrays[name] = value
            return {"array": name}
        if isinstance(value, np.generic):
            return value.item()
        kind = type(value).__name__
        if isinstance(value, Scene | Mesh):  # a scene's attribute is as large as the whole grid
            return {"kind": kind, "fields": vars(value) | _undrawn(value)}
        return {"kind": kind, "fields": asdict(value)}

    text = json.dumps(vars(shot) | {"scenes": list(shot.scenes)}, default=plain)
    stream = io.BytesIO()
    np.savez(stream, shot=np.frombuffer(text.encode(), np.uint8), **arrays)
    return stream.getvalue()


def _undrawn(value: Scene | Mesh) -> dict[str, None]:
    return {"attribute": None} if isinstance(value, Scene) else {}


def unpacked(content: bytes) -> Shot:
    arrays: dict[str, AnyArray] = dict(np.load(io.BytesIO(content), allow_pickle=False))

    def built(entry: dict[str, Any]) -> Any:
        if "array" in entry:
            return arrays[entry["array"]]
        if "kind" in entry:
            return _KINDS[entry["kind"]](**entry["fields"])
        return {key: tuple(v) if isinstance(v, list) else v for key, v in entry.items()}

    return Shot(**json.loads(arrays["shot"].tobytes(), object_hook=built))
