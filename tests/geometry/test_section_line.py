"""Lines in plan, against points sampled along them."""

import numpy as np
import pytest

from mineplan_gui.geometry.section_line import SectionLine
from mineplan_gui.model.grid import Grid

EAST, NORTH = 615_850.0, 5_846_925.0


def sampled(places, count=2000):
    """Distances along a line, and the points there as complex numbers."""
    corners = np.array([complex(*place) for place in places])
    ends = np.cumsum([0, *np.abs(np.diff(corners))])
    distances = (np.arange(count) + 0.5) / count * ends[-1]
    return distances, np.interp(distances, ends, corners)


@pytest.mark.parametrize("rotation", [0.0, 30.0, 250.0])
def test_each_stretch_is_in_the_column_that_its_points_are_in(rotation):
    grid = Grid((EAST, NORTH, 100.0), (10.0, 12.0, 8.0), (9, 7, 2), rotation)
    turn = np.exp(1j * np.radians(rotation))
    local = np.array([-20 + 5j, 47 + 61j, 83 + 9j, 120 + 40j, 30 + 30.5j]) / turn
    places = tuple(zip(EAST + local.real, NORTH + local.imag, strict=True))
    edges, columns = SectionLine(places).columns_crossed(grid)

    distances, points = sampled(places)
    inside = (points - complex(EAST, NORTH)) * turn
    x, y = inside.real // 10, inside.imag // 12
    expected = np.where((x >= 0) & (x < 9) & (y >= 0) & (y < 7), x + 9 * y, -1)
    assert np.array_equal(columns[np.searchsorted(edges, distances) - 1], expected)
    assert edges[[0, -1]] == pytest.approx([0, np.abs(np.diff(local)).sum()])


def test_a_line_through_corners_or_between_rows_takes_no_slivers():
    grid = Grid((EAST, NORTH, 0.0), (10.0, 10.0, 10.0), (4, 4, 1), 30.0)

    def columns(*local):
        world = grid.to_world(np.array([(x, y, 0.0) for x, y in local]))
        return SectionLine(tuple((x, y) for x, y, _ in world)).columns_crossed(grid)[1].tolist()

    assert columns((0, 0), (40, 40)) == [0, 5, 10, 15]
    assert columns((0, 20), (40, 20)) == [8, 9, 10, 11]


def test_the_profile_of_a_tilted_plane_covers_a_bent_line_once():
    x, y = np.mgrid[0:101:20, 0:101:20].reshape(2, -1)
    points = np.stack([EAST + x, NORTH + y, 0.3 * x - 0.1 * y], axis=1)
    corners = np.arange(36).reshape(6, 6)[:-1, :-1].reshape(-1, 1)
    triangles = np.concatenate([corners + np.array(each) for each in ([0, 6, 7], [0, 7, 1])])
    # The first leg runs along the triangles' sides.
    line = SectionLine(((EAST + 20, NORTH + 5), (EAST + 20, NORTH + 70), (EAST + 93, NORTH + 11)))
    segments, _ = line.profile(points, triangles)

    assert np.abs(np.diff(segments[..., 0])).sum() == pytest.approx(65 + np.hypot(73, 59))
    distance, z = segments.reshape(-1, 2).T
    assert z == pytest.approx((line.at(distance) - [EAST, NORTH]) @ [0.3, -0.1], abs=1e-6)
