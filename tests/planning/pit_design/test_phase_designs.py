"""Designs of synthetic shells, checked from their triangles alone."""

import math
from functools import cache

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.errors import Cancelled
from mineplan_gui.geometry.pit_design.designed_pit import Part
from mineplan_gui.model.grid import Grid
from mineplan_gui.planning.pit_design.design_warnings import (
    design_warnings,
    reconciliation_warnings,
)
from mineplan_gui.planning.pit_design.phase_designs import design_phases
from mineplan_gui.planning.pit_design.reconciliation import DESIGN, Reconciliation
from mineplan_gui.progress import Progress
from tests.planning.pit_design.cones import case_of, check, random_case
from tests.planning.pit_design.survey import Survey, stepped_ground

CONE = (1, 250, 220, 20, 50)


@cache
def plain():
    case = case_of([CONE])
    return case, case.designed()[0]


def warnings_of(case, pits):
    return " ".join(design_warnings(case.place, {"stochastic": pits}))


@settings(max_examples=3)
@given(st.integers(0, 10_000))
def test_any_shell_gives_a_sound_design(seed):
    case = random_case(seed)
    check(case, case.designed())


def test_a_cone_gets_one_ramp_from_its_floor_and_no_warning():
    case, pit = plain()
    check(case, [pit])
    (ramp,) = pit.ramps
    assert (ramp[0, 2], ramp[-1, 2]) == pytest.approx((220, 290))
    assert 700 <= np.hypot(*np.diff(ramp[:, :2], axis=0).T).sum() < 900
    assert not warnings_of(case, [pit])


def test_faces_and_berms_are_as_asked():
    _, pit = plain()
    survey = Survey(pit.points, pit.triangles)
    areas, is_face = survey.normals[:, 2], pit.parts == Part.FACE
    assert areas[is_face & (survey.angles > 69.5)].sum() > 0.8 * areas[is_face].sum()
    toes, crests = (
        shapely.MultiLineString([line[:, :2] for line in strings if np.allclose(line[:, 2], 250)])
        for strings in (pit.toes, pit.crests)
    )
    along = shapely.line_interpolate_point(toes, np.linspace(0, 1, 200), normalized=True)
    berms = shapely.distance(along, crests)
    # It narrows to nothing only where the ramp leaves it.
    assert np.mean(berms >= 4.5) > 0.75
    assert np.median(berms) < 7


def test_the_angles_achieved_are_measured():
    walls = plain()[1].walls
    by_hand = math.degrees(math.atan(10 / (10 / math.tan(math.radians(70)) + 4.5)))
    assert list(walls.azimuth) == list(range(0, 360, 45))
    assert walls.height == pytest.approx(70)
    assert walls.allowed == pytest.approx(45)
    assert by_hand - 1.5 < walls.inter_ramp.max() <= by_hand
    # Seven benches at 45°, less the top one's berm.
    assert walls.overall.max() <= math.degrees(math.atan(70 / 63.5))
    assert walls.overall.min() < 42


def test_the_reconciliation_is_what_lies_over_the_surface():
    case, pit = plain()
    model, shell = case.mine.model, case.phase > 0
    found = Reconciliation.of(case.mine.orebody, shell, pit, Progress())
    dug = Survey(pit.points, pit.triangles).dug_shares(model.grid, 7)
    parts = np.array([shell, dug * ~shell, (1 - dug) * shell, dug])
    assert found.tonnes == pytest.approx(parts.sum(axis=1), abs=1)
    assert found.value[1] == pytest.approx(parts @ model.values[0], abs=0.002 * found.value[1, 0])
    assert found.tonnes[DESIGN] == pytest.approx(found.tonnes[:3] @ (1, 1, -1))


def test_both_floors_are_reached_and_the_second_phase_holds_the_first():
    case = case_of([(1, 130, 220, 20, 45), (2, 360, 220, 10, 50)])
    pits = case.designed()
    check(case, pits)
    assert sorted(line[0, 2] for line in pits[1].ramps) == [210, 220]
    assert not any(len(pit.unreached) for pit in pits)


@pytest.mark.parametrize(("east", "north"), [(250, 370), (100, 220)])
def test_the_ramp_comes_out_at_the_exit_on_a_rotated_grid(east, north):
    grid = Grid((500_000.0, 7_000_000.0, 200.0), (10.0, 10.0, 10.0), (50, 44, 9), 40.0)
    exit = grid.to_world(np.array([east, north, 0.0]))[:2]
    (pit,) = case_of([CONE], grid, exit=exit.tolist()).designed()
    assert math.dist(next(iter(pit.ramps))[-1, :2], exit) < 40


def test_a_zone_has_its_own_faces():
    slopes = {"zones": {"clay": {"above": 260, "angle": 35}}}
    case = case_of([CONE], slopes=slopes, zones={"clay": {"face_angle": 50, "berm_width": 7}})
    (pit,) = case.designed()
    survey = Survey(pit.points, pit.triangles)
    is_clay = survey.corners[..., 2].mean(axis=1) > 260
    assert survey.angles[is_clay].max() == pytest.approx(50, abs=0.1)
    assert survey.angles[~is_clay].max() == pytest.approx(70, abs=0.1)
    assert 'in the zone "clay" give 33.0° between ramps' in warnings_of(case, [pit])


def test_a_pit_hemmed_in_by_protected_ground_keeps_inside_it():
    columns = {"kept": lambda x, y, z: np.hypot(x - 250, y - 220) > 135}
    case = case_of([CONE], slopes={"no_mining": {"column": "kept"}}, columns=columns)
    check(case, pits := case.designed())
    assert len(pits[0].ramps) == 1


def test_a_floor_that_no_ramp_fits_is_named():
    columns = {"kept": lambda x, y, z: np.hypot(x - 250, y - 220) > 130}
    slopes = {"angle": 70, "no_mining": {"column": "kept"}}
    case = case_of(
        [(1, 250, 220, 0, 100)],
        slopes=slopes,
        columns=columns,
        face_angle=85,
        berm_width=0,
        ramp_width=80,
        ramp_gradient=0.03,
    )
    check(case, pits := case.designed())
    assert pits[0].unreached[:, 3].tolist() == [90]
    assert "No ramp reaches these floors of the stochastic design: phase 1 at x 500,2" in (
        warnings_of(case, pits)
    )


def test_a_pit_that_opens_onto_a_hillside_needs_no_ramp():
    case = case_of([(1, 250, 220, 30, 80)], tops=lambda x, y: np.clip(0.45 * (x - 140), 10, 90))
    check(case, pits := case.designed())
    assert (len(pits[0].ramps), len(pits[0].unreached)) == (0, 0)


def test_a_ramp_neither_ends_in_an_old_pit_nor_crosses_it():
    case = case_of([CONE], tops=lambda x, y: np.minimum(25 + np.hypot(x - 330, y - 220), 90))
    check(case, pits := case.designed())
    (ramp,) = pits[0].ramps
    ground = stepped_ground(case.mine.model)
    assert ramp[-1, 2] > 280
    assert all(z <= ground(x, y)[1] + 0.05 for x, y, z in ramp)


def test_a_ramp_comes_out_in_a_broad_dip_of_the_ground():
    def dip(x, y):
        return 70 + 0.15 * np.maximum(np.hypot(x - 600, y - 600) - 250, 0)

    grid = Grid((0.0, 0.0, 200.0), (15.0, 15.0, 10.0), (80, 80, 12))
    case = case_of([(1, 600, 600, 10, 50)], grid, tops=dip, bench_height=15)
    check(case, pits := case.designed())
    (ramp,) = pits[0].ramps
    assert ramp[-1, 2] == pytest.approx(270, abs=0.1)
    assert not len(pits[0].unreached)


def test_a_shell_too_small_for_a_floor_has_no_design_and_says_so():
    case = case_of([(1, 255, 225, 80, 0)])
    assert not len((pits := case.designed())[0].triangles)
    assert "has no floor as wide as the ramp" in warnings_of(case, pits)


def test_an_early_phase_in_rich_ore_does_not_dig_out_to_the_final_ramp():
    case = case_of([(1, 250, 220, 40, 70), (2, 250, 220, 40, 115)])
    shell, first = case.phase == 1, case.designed()[0]
    rock = Reconciliation.of(case.mine.orebody, shell, first, Progress()).tonnes[DESIGN]
    assert not len(first.unreached)
    assert rock < 1.25 * np.count_nonzero(shell)  # by that ramp it would be 1.75 times


def test_designs_far_from_their_shells_are_warned_of():
    tonnes = [(10, 5, 0, 15), (20, 11, 0, 31), (30, 3, 0, 33)]
    value = np.array([[100, -20, 10, 70]] * 2)
    phases = [Reconciliation(np.array(each), None, {}, value) for each in tonnes]
    kept, outrun = reconciliation_warnings("stochastic", phases)
    assert "keeps only 70 % of its shell's value" in kept
    assert "the stochastic design of phase 2 takes most of the next" in outrun


def test_a_design_beyond_the_grid_is_warned_of():
    case = case_of([(1, 60, 220, 50, 50)])
    assert "beyond the grid's side" in warnings_of(case, case.designed())


@pytest.mark.parametrize(
    ("block", "unit", "bench"),
    [(10, "m", 10), (30, "m", 15), (2, "m", 6), (50, "ft", 50), (20, "m", 10)],
)
def test_the_bench_height_follows_the_blocks_when_left_out(block, unit, bench):
    grid = Grid((0.0, 0.0, 0.0), (10.0, 10.0, float(block)), (4, 4, 4), unit=unit)
    place = case_of([], grid, bench_height=None, berm_width=None).place
    assert place.bench_height == pytest.approx(bench)
    assert place.zones[0].inter_ramp == pytest.approx(50)


def test_designing_reports_its_progress_and_can_be_cancelled():
    fractions = []

    def listen(_, fraction):
        fractions.append(fraction)
        if fraction > 0.3:
            progress.cancel()

    case, progress = case_of([CONE]), Progress(listen)
    with pytest.raises(Cancelled):
        design_phases(case.place, case.phase, "stochastic", progress)
    assert 0.3 < max(fractions) < 0.7
