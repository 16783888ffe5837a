from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from vtkmodules.vtkRenderingCore import vtkCamera

from mineplan_gui.model.grid import Grid
from mineplan_gui.project.camera import FIELD_OF_VIEW_DEGREES, STANDARD_VIEWS, Camera

FOCUS = (5e5, 7e6, 300.0)
cameras = st.builds(
    Camera, st.just(FOCUS), st.floats(50, 5e3), st.floats(0, 360), st.floats(-90, 90), st.booleans()
)
sides = st.integers(1, 300)


@pytest.mark.parametrize(
    ("view", "right", "up"),
    [
        ("Plan", (1, 0, 0), (0, 1, 0)),
        ("Looking north", (1, 0, 0), (0, 0, 1)),
        ("Looking east", (0, -1, 0), (0, 0, 1)),
        ("Looking south", (-1, 0, 0), (0, 0, 1)),
        ("Looking west", (0, 1, 0), (0, 0, 1)),
    ],
)
def test_a_standard_view_has_the_compass_the_right_way_round(view, right, up):
    camera = Camera((0, 0, 0), 1.0, *STANDARD_VIEWS[view])
    assert np.allclose(camera.project(np.array([right, up])), np.eye(2))


@settings(max_examples=40)
@given(cameras)
def test_points_fall_where_vtk_puts_them(camera):
    peer = vtkCamera()
    peer.SetPosition(0, -camera.distance, 0)
    peer.SetViewUp(0, 0, 1)
    peer.Azimuth(-camera.bearing)
    peer.Elevation(camera.dip / 2)
    peer.OrthogonalizeViewUp()
    peer.Elevation(camera.dip / 2)
    peer.OrthogonalizeViewUp()
    peer.SetViewAngle(FIELD_OF_VIEW_DEGREES)
    peer.SetParallelProjection(camera.orthographic)
    peer.SetParallelScale(camera.span / 2)
    offset = camera.span * np.array([0.3, -0.2, 0.1])
    x, y, _, w = peer.GetCompositeProjectionTransformMatrix(1, -1, 1).MultiplyDoublePoint(
        [*offset, 1]
    )
    assert np.allclose(camera.project(FOCUS + offset[None]), [x / w / 2, y / w / 2], atol=1e-6)


@settings(max_examples=40)
@given(cameras, st.floats(0.2, 5))
def test_zooming_holds_the_point_under_the_pointer(camera, factor):
    point = np.array([camera.panned(0.3, -0.2).focus])
    zoomed = camera.zoomed(factor, 0.3, -0.2)
    assert np.allclose(zoomed.project(point), [0.3, -0.2], atol=1e-6)
    assert zoomed.span == pytest.approx(camera.span / factor)


@settings(max_examples=150)
@given(cameras, st.tuples(sides, sides, sides), st.sampled_from([(900, 400), (300, 700)]))
def test_framing_shows_the_whole_grid_and_fills_the_picture(camera, count, picture):
    grid = Grid(FOCUS, (10.0, 10.0, 5.0), count, 30.0)
    corners = grid.to_world(np.array(list(product((0, 1), repeat=3))) * grid.extent)
    seen = camera.framing(corners, *picture).project(corners) * min(picture) / picture
    assert 0.3 < np.abs(seen).max() <= 0.5


def test_turning_wraps_round_north_and_stops_overhead():
    turned = Camera(bearing=350, dip=80).turned(20, 30)
    assert (turned.bearing, turned.dip) == (10, 90)


def test_what_is_behind_the_camera_has_no_place():
    assert np.isnan(Camera(span=1, bearing=0, dip=0).project(np.array([[0, -9.0, 0]]))).all()
