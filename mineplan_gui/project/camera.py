"""Where the 3D view looks from."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mineplan_gui.arrays import Floats

FIELD_OF_VIEW_DEGREES = 25.0
# Bearing and dip.
STANDARD_VIEWS = {
    "Oblique": (25.0, 46.0),
    "Plan": (0.0, 90.0),
    "Looking north": (0.0, 0.0),
    "Looking east": (90.0, 0.0),
    "Looking south": (180.0, 0.0),
    "Looking west": (270.0, 0.0),
}


@dataclass(frozen=True)
class Camera:
    """Where the 3D view looks from.

    Looks along `bearing`, `dip` degrees down, at the world point `focus`, where the shorter side of
    the picture spans `span` metres.
    """

    focus: tuple[float, float, float] = (0.0, 0.0, 0.0)
    span: float = 1000.0
    bearing: float = STANDARD_VIEWS["Oblique"][0]
    dip: float = STANDARD_VIEWS["Oblique"][1]
    orthographic: bool = False

    @property
    def axes(self) -> Floats:
        """The world directions of the picture's right, its up, and the line of sight."""
        bearing, dip = math.radians(self.bearing), math.radians(self.dip)
        right = np.array([math.cos(bearing), -math.sin(bearing), 0.0])
        ahead = np.array([math.sin(bearing), math.cos(bearing), 0.0]) * math.cos(dip)
        ahead[2] = -math.sin(dip)
        return np.array([right, np.cross(right, ahead), ahead])

    @property
    def distance(self) -> float:
        return self.span / 2 / math.tan(math.radians(FIELD_OF_VIEW_DEGREES / 2))

    def project(self, world: Floats) -> Floats:
        """Rows of (right, up) from the picture's centre, in spans; NaN behind the camera."""
        seen = (world - self.focus) @ self.axes.T
        depth = np.ones(len(seen)) if self.orthographic else 1 + seen[:, 2] / self.distance
        projected: Floats = (
            seen[:, :2] / (self.span * np.where(depth > 0.02, depth, np.nan))[:, None]
        )
        return projected

    def turned(self, right_degrees: float, down_degrees: float) -> Camera:
        dip = min(max(self.dip + down_degrees, -90.0), 90.0)
        return replace(self, bearing=(self.bearing + right_degrees) % 360, dip=dip)

    def panned(self, right_spans: float, up_spans: float) -> Camera:
        x, y, z = self.focus + self.span * (np.array([right_spans, up_spans]) @ self.axes[:2])
        return replace(self, focus=(float(x), float(y), float(z)))

    def zoomed(self, factor: float, right_spans: float = 0.0, up_spans: float = 0.0) -> Camera:
        """Magnify about a point of the picture."""
        span = min(max(self.span / factor, 1e-2), 1e7)
        shift = 1 - span / self.span
        return replace(self.panned(right_spans * shift, up_spans * shift), span=span)

    def standard(self, name: str) -> Camera:
        """Turned to a standard view. Plans and elevations are true to scale."""
        bearing, dip = STANDARD_VIEWS[name]
        return replace(self, bearing=bearing, dip=dip, orthographic=dip in (0, 90))

    def framing(self, corners: Floats, width: float, height: float) -> Camera:
        """The same direction, with these world points in a picture of this shape."""
        x, y, z = corners.mean(axis=0).tolist()
        camera = replace(self, focus=(x, y, z), span=float(np.linalg.norm(np.ptp(corners, axis=0))))
        room = np.array([0.94 * width, 0.9 * height]) / max(min(width, height), 1)
        for _ in range(6):  # perspective moves the outline's middle as the distance changes
            seen = camera.project(corners)
            camera = camera.panned(*(seen.max(axis=0) + seen.min(axis=0)) / 2)
            camera = replace(camera, span=camera._span_holding(corners, np.maximum(room, 0.01)))
        return camera

    def _span_holding(self, world: Floats, room: Floats) -> float:
        """The least span that shows these points within `room` spans, none too near the eye."""
        seen = (world - self.focus) @ self.axes.T
        spans = (2 * np.abs(seen[:, :2]) / room).max(axis=1)
        if self.orthographic:
            return float(spans.max())
        nearness = -seen[:, 2] * self.span / self.distance
        return float(np.maximum(spans + nearness, 1.05 * nearness).max())
