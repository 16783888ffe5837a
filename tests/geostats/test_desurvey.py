"""Minimum curvature, against exact paths and a peer."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.geostats.desurvey import Traces, place_intervals
from mineplan_gui.geostats.hole_tables import HoleTables

COLLAR = np.array([482_500.0, 6_731_400.0, 1400.0])
SURVEYS = st.lists(
    st.tuples(st.integers(0, 300), st.floats(0, 360), st.floats(20, 90)),
    min_size=1,
    max_size=6,
    unique_by=lambda survey: survey[0],
)


def tables(*holes, intervals=None):
    """Each hole is its rows of depth, azimuth and dip. All start from one collar."""
    names = [f"H{number}" for number in range(len(holes))]
    collars = pd.DataFrame({"hole": names, **dict(zip("xyz", COLLAR, strict=True))})
    rows = [(name, *row) for name, hole in zip(names, holes, strict=True) for row in hole]
    surveys = pd.DataFrame(rows, columns=["hole", "depth", "azimuth", "dip"])
    return HoleTables(collars, surveys, intervals)


def offsets(holes, depths, hole=0):
    depths = np.asarray(depths, float)
    return Traces.of(holes).at(np.full(len(depths), hole), depths) - COLLAR


@pytest.mark.parametrize("stations", [2, 7])
def test_a_circular_arc_is_exact_however_few_its_surveys(stations):
    radius, bearing = 200, np.radians(30)
    surveys = [(radius * np.radians(a), 30, 90 - a) for a in np.linspace(0, 80, stations)]
    turned = np.radians(np.linspace(0, 80, 33))
    out = radius * (1 - np.cos(turned))
    arc = np.column_stack([out * np.sin(bearing), out * np.cos(bearing), -radius * np.sin(turned)])
    np.testing.assert_allclose(offsets(tables(surveys), radius * turned), arc, atol=1e-8)


def test_a_level_hole_turns_through_north():
    holes = tables([(0, 315, 0), (50 * np.pi, 45, 0)])
    np.testing.assert_allclose(offsets(holes, [50 * np.pi]), [[0, 100 * 2**0.5, 0]], atol=1e-8)


def test_holes_are_straight_beyond_their_surveys_and_vertical_without_any():
    holes = tables([(50, 90, 30)], [])
    along = np.array([3**0.5 / 2, 0, -0.5])
    np.testing.assert_allclose(offsets(holes, [10, 80]), [10 * along, 80 * along], atol=1e-8)
    assert offsets(holes, [80], hole=1).tolist() == [[0, 0, -80]]


def test_intervals_are_placed_in_order_if_they_are_assayed():
    columns = {"depth_from": [4, 2, 0], "depth_to": [8, 4, 2], "grade_au": [1, np.nan, 3]}
    intervals = pd.DataFrame({"hole": "H0", "domain": "", **columns})
    placed = place_intervals(tables([], intervals=intervals))
    assert placed.grades["au"].tolist() == [3, 1]
    heights = [each[:, 2].tolist() for each in (placed.starts, placed.centres, placed.ends)]
    assert heights == [[1400, 1396], [1399, 1394], [1398, 1392]]


@settings(max_examples=30)
@given(SURVEYS, SURVEYS)
def test_length_along_the_hole_is_kept_whatever_hole_comes_before(before, surveys):
    points = offsets(tables(before, surveys), np.arange(0, 320, 0.05), hole=1)
    assert not points[0].any()
    np.testing.assert_allclose(np.linalg.norm(np.diff(points, axis=0), axis=1), 0.05, rtol=1e-3)


def test_boitata_agrees():
    boitata = pytest.importorskip("boitata")
    rng = np.random.default_rng(1)
    start, drift = rng.uniform([0, 0, 30], [0, 360, 70], (5, 1, 3)), rng.normal(0, 4, (5, 8, 3))
    surveys = start + drift.cumsum(axis=1)
    surveys[..., 0], surveys[..., 1] = np.arange(8) * 40, surveys[..., 1] % 360
    holes = tables(*surveys.clip(max=[np.inf, 360, 90]))
    names = {name: name for name in ("hole", "x", "y", "z", "azimuth", "dip")}
    peer = boitata.Drillholes(holes.collars, holes.surveys, at="depth", **names)
    # Only at the surveys: between them, its points lie on the chord.
    hole, depths = np.repeat(np.arange(5), 8), surveys[..., 0].ravel()
    middles = peer.at(["H0"] * 3, [40.0, 60.0, 80.0])
    np.testing.assert_allclose(middles[1], middles[::2].mean(axis=0), rtol=0, atol=1e-6)
    theirs = peer.at(holes.names[hole].tolist(), depths)
    np.testing.assert_allclose(Traces.of(holes).at(hole, depths), theirs, rtol=0, atol=1e-6)
