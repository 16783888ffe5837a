from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.progress import Progress
from mineplan_gui.solver.closures import Solver
from mineplan_gui.solver.listed_precedence import ListedPrecedence
from mineplan_gui.solver.networkx_reference import cone_arcs
from mineplan_gui.solver.slope_audit import zoned_slope_breaches
from mineplan_gui.solver.slope_pattern import slope_pattern
from mineplan_gui.solver.slope_precedence import SlopePrecedence
from tests.solver.small_models import ENGINES, Slope, chained, cone_matrix, models, slopes


class Zoned(NamedTuple):
    values: np.ndarray
    rock: np.ndarray
    zone: np.ndarray
    slope: Slope  # its own angles are not used
    angles: tuple

    @property
    def cones(self):
        size, _, benches, rotation = self.slope
        pattern = slope_pattern(self.zone.shape, size, self.angles, benches, rotation)
        return SlopePrecedence(self.zone.shape, pattern, self.zone)

    @property
    def needs(self):
        """[a, b] by the manual's rule: b is in a's cone for each zone in the box between them."""
        shape = self.zone.shape
        needs = np.ones((self.zone.size,) * 2, bool)
        for number, angles in enumerate(self.angles):
            in_box = (self.zone == number).astype(np.float32)
            for count in shape:
                a, b, cell = np.indices((count,) * 3)
                between = (np.minimum(a, b) <= cell) & (cell <= np.maximum(a, b))
                in_box = np.tensordot(in_box, between, (0, 2))
            in_box = in_box.transpose(0, 2, 4, 1, 3, 5).reshape(needs.shape) > 0
            needs &= cone_matrix(shape, self.slope._replace(angles_by_azimuth=angles)) | ~in_box
        return needs


@st.composite
def zoned(draw, levels=7, side=7):
    """Zones as layers, as tilted slabs, or scattered."""
    sides = st.integers(2, levels), st.integers(1, side), st.integers(3, side)
    values, rock = draw(models(st.tuples(*sides)))
    chosen = draw(st.lists(slopes, min_size=2, max_size=4))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    tilt = random.normal(size=3) * draw(st.sampled_from([(1, 1, 1), (1, 0, 0), (0, 1, 1)]))
    zone = np.rint(np.tensordot(tilt, np.indices(rock.shape), 1) / 3).astype(int)
    zone += random.random(rock.shape) < draw(st.sampled_from([0.0, 0.03, 0.5]))
    angles = tuple(slope.angles_by_azimuth for slope in chosen)
    return Zoned(values[0], rock, zone % len(chosen), chosen[0], angles)


@settings(max_examples=120)
@given(zoned())
def test_every_cell_needs_what_the_rule_says_up_to_the_grids_edges(case):
    cones, reached = case.cones, chained(case.needs)
    for cell, cone in enumerate(reached):
        floor = cones.deepened(cones.untouched(), np.array([cell]))
        assert np.array_equal(cones.inside(floor).ravel(), cone)
    forbidden = (case.values == -3) & (np.arange(len(case.zone))[:, None, None] % 4 == 3)
    paying = (case.values > 0).ravel() & ~reached[:, forbidden.ravel()].any(axis=1)
    expected = reached[paying].any(axis=0) & reached[:, case.rock.ravel()].any(axis=1)
    found = cones.candidates(case.values > 0, case.rock, forbidden)
    assert found.tolist() == np.flatnonzero(expected).tolist()


@settings(max_examples=80)
@given(zoned(9, 9))
def test_the_pit_is_that_of_the_explicit_full_cones(case):
    everything, values = np.arange(case.zone.size), case.values.ravel()
    explicit = ListedPrecedence(case.zone.shape, np.argwhere(case.needs))
    pit = Solver(explicit, "pseudoflow", Progress()).best(everything, values)
    ring = case.cones.candidates(case.values > 0, case.rock)
    for engine in ENGINES:
        mined = ring[Solver(case.cones, engine, Progress()).best(ring, values[ring])]
        assert mined.tolist() == np.intersect1d(np.flatnonzero(pit), ring).tolist()


@settings(max_examples=80)
@given(zoned())
def test_the_audit_and_the_reference_follow_the_rule(case):
    (size, _, *rest), rock, needs = case.slope, case.rock, case.needs
    mined = case.values > 2
    undermined = needs[(mined & rock).ravel()].any(axis=0) & (rock & ~mined).ravel()
    assert (
        zoned_slope_breaches(mined, rock, size, case.angles, case.zone, *rest) == undermined.sum()
    )
    listed = np.zeros_like(needs)
    for arcs in cone_arcs(case.zone, size, case.angles, *rest):
        listed[*arcs.T] = True
    assert np.array_equal(listed, needs)


@pytest.mark.parametrize(
    ("angles", "half_widths"),
    [((45, 26.5), [0, 1, 2, 3, 4, 6, 8, 10]), ((26.5, 45), [0, 2, 4, 6, 7, 8, 9, 10])],
)
def test_a_wall_bends_where_the_zone_changes(angles, half_widths):
    zone = np.broadcast_to(np.arange(8)[:, None, None] // 4, (8, 1, 41))
    cones = Zoned(None, None, zone, Slope(), tuple(((0, angle),) for angle in angles)).cones
    pit = cones.inside(cones.deepened(cones.untouched(), np.array([20])))
    assert (pit.sum(axis=(1, 2)) // 2).tolist() == half_widths
