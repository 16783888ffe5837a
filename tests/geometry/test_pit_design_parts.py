"""The pieces of geometry that designs are made with."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from mineplan_gui.geometry.pit_design.mesh import PatchMesh, slopes
from mineplan_gui.geometry.pit_design.site import Worth
from tests.planning.pit_design.survey import Survey


@settings(max_examples=20)
@given(st.integers(0, 10_000))
def test_the_worth_of_an_area_is_that_of_the_cells_that_it_covers(seed):
    random = np.random.default_rng(seed)
    density = random.uniform(0, 2, (1, 30, 20))
    outer = shapely.MultiPoint(random.uniform((110, 60), (390, 340), (12, 2))).convex_hull
    area = outer.difference(outer.centroid.buffer(25))
    y, x = np.indices(density.shape[1:]) * [[[10]], [[15]]] + [[[50]], [[100]]]
    covered = shapely.area(shapely.intersection(shapely.box(x, y, x + 15, y + 10), area))
    found = Worth(density, 100 + 50j, 15 + 10j).within(area, 0)
    assert found == pytest.approx((covered * density[0]).sum(), rel=0.03)


@settings(max_examples=20)
@given(st.integers(0, 10_000))
def test_splitting_edges_changes_no_height_and_leaves_no_crack(seed):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 100, (25, 3))
    triangles = Delaunay(points[:, :2]).simplices
    mesh = PatchMesh(points, triangles, np.arange(len(triangles)))
    chosen = random.random(len(mesh.edges)) < 0.5
    finer = mesh.split(chosen, random.uniform(0.1, 0.9, chosen.sum()))
    Survey(finer.points, finer.triangles).check_whole()
    assert len(finer.points) == len(points) + chosen.sum()
    assert slopes(finer.points[finer.triangles]) == pytest.approx(
        slopes(points[triangles])[finer.patch]
    )


def test_a_steep_triangle_is_nudged_flatter_about_its_fixed_corners():
    points = np.array([[0, 0, 0], [10, 0, 0], [5, 3, 10], [5, 9, 10], [0, 9, 10]], float)
    mesh = PatchMesh(points, np.array([[0, 1, 2], [2, 3, 4]]), np.zeros(2, int))
    nudged = mesh.nudged(np.array([2.5]), np.array([True, True, False, False, False]))
    assert nudged.points[2] == pytest.approx((5, 4, 10), abs=0.05)
    assert np.delete(nudged.points, 2, axis=0) == pytest.approx(np.delete(points, 2, axis=0))
