"""Phase colours, as they look to the three kinds of dichromat."""

import numpy as np
import pytest

from mineplan_gui.figures.palette import phase_colour, rgb

# Machado, Oliveira and Fernandes's model (2009) at full severity, on linear RGB.
EYES = {
    "usual": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def lab(count, eye):
    """CIELAB, in which a distance of about 2 is just noticeable."""
    colours = np.array([rgb(phase_colour(number)) for number in range(1, count + 1)]) / 255
    linear = np.where(colours > 0.04045, ((colours + 0.055) / 1.055) ** 2.4, colours / 12.92)
    xyz = (linear @ np.transpose(EYES[eye])).clip(0, 1) @ TO_XYZ.T / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("eye", EYES)
def test_phases_stay_apart(eye):
    seen = lab(24, eye)
    apart = np.linalg.norm(seen[:, None] - seen, axis=2) + 999 * np.eye(24)
    assert apart[:8, :8].min() > 19
    assert apart[:12, :12].min() > 14
    assert np.diagonal(apart, 1).min() > 14  # neighbours, once the colours repeat


def test_twelve_phases_go_once_round_the_colour_wheel():
    _, a, b = lab(12, "usual").T
    turns = -np.diff(np.degrees(np.unwrap(np.arctan2(b, a))))
    assert (turns > 0).all()
    assert turns.sum() < 360
