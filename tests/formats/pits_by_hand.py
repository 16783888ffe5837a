"""Pit surfaces whose blocks can be told by arithmetic."""

import numpy as np

from mineplan_gui.formats.own_phases import own_phases
from mineplan_gui.progress import Progress
from tests.formats.surfaces.surface_files import obj
from tests.planning.building import study_of


def pyramid(middle, floor, rim, angle=45.0, half_floor=0.0, skirt=None):
    """Points and triangles of a square pit. `skirt` is the half width of level ground around."""
    rings = [(half_floor, floor), (half_floor + (rim - floor) / np.tan(np.radians(angle)), rim)]
    rings += [(skirt, rim)] * bool(skirt)
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    points = [(*(np.add(middle, half * corner)), z) for half, z in rings for corner in corners]
    triangles = [(0, 1, 2), (0, 2, 3)] * bool(half_floor)
    for inner in range(4 * len(rings) - 4):
        beside = inner - inner % 4 + (inner + 1) % 4
        triangles += [(inner, inner + 4, beside + 4), (inner, beside + 4, beside)]
    return np.array(points), np.array(triangles)


def above_pyramid(model, middle, floor, angle=45.0, half_floor=0.0):
    """A flag per cell."""
    centres = model.grid.centres(np.arange(model.grid.cell_count))
    run = np.maximum(np.abs(centres[:, :2] - middle).max(axis=1) - half_floor, 0)
    return (centres[:, 2] > floor + run * np.tan(np.radians(angle))) & model.rock


def draw(path, *arguments, **options):
    path.write_bytes(obj(*pyramid(*arguments, **options)))
    return path.name


def read_phases(model, folder, surfaces, earlier=()):
    study = study_of(model, phases={"surfaces": surfaces})
    return own_phases(study, model, folder, Progress(), earlier)
