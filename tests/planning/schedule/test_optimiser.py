import threading
import time
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

from mineplan_gui.errors import Cancelled, InputError
from mineplan_gui.planning.both_designs import design_both
from mineplan_gui.planning.phases.design import design_from_phases
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.optimiser import bench_precedence, highs_solver, programmes
from mineplan_gui.progress import Progress
from tests.planning.building import deposit, merged, model_of, planned, study_of
from tests.planning.strategies import studies
from tests.planning.timetables import Audit


@st.composite
def limited_studies(draw):
    model, sections = draw(studies())
    if draw(st.integers(0, 3)) == 3:
        random, bench = np.random.default_rng(0), np.prod(model.grid.count[:2])
        arcs = random.integers(0, model.grid.cell_count, (3 * model.grid.cell_count, 2))
        model = replace(model, arcs=arcs[arcs[:, 0] // bench < arcs[:, 1] // bench])
    least = draw(st.sampled_from([None, 0, 1, 2]))
    more = draw(st.sampled_from([None, 0, 1]))
    schedule = {
        "min_lead": least,
        "max_lead": None if more is None else (least or 0) + more,
        "max_benches": draw(st.sampled_from([None, 1, 2])),
        "time_limit": 0.4,
    }
    economics = {"fixed_cost": draw(st.sampled_from([0, 3e3])), "initial_capital": 500}
    if draw(st.booleans()):
        schedule["mining_capacity"] = [5e3, draw(st.sampled_from([0, 2e4])), 9e3]
        economics["processes"] = {"mill": {"capacity": [draw(st.sampled_from([0, 1e3])), 4e3]}}
    return model, merged(sections, {"schedule": schedule, "economics": economics})


def with_method(result, method, **more):
    """The same phases, scheduled another way."""
    schedule = result.study.schedule.model_copy(update={"method": method, **more})
    study = result.study.model_copy(update={"schedule": schedule})
    designs = {
        name: design_from_phases(Mine.of(result.model, study), design.phase, name, Progress())
        for name, design in result.designs.items()
    }
    return replace(result, study=study, **designs)


def reported_npv(result, name):
    npv = result.designs[name].npv
    return float((npv.mean if name == "stochastic" else npv.etype)[0])


def scheduled(result):
    return [name for name, design in result.designs.items() if design.schedule]


@settings(max_examples=30)
@given(limited_studies(), st.sampled_from(["npv", "balanced"]))
def test_every_schedule_keeps_its_limits_and_adds_up_from_its_blocks(case, method):
    plain = planned(case[0], **case[1])
    result = with_method(plain, method)
    for name in scheduled(result):
        audit = Audit(result, name)
        assert audit.faults() == set()
        npvs = [audit.npv(case) for case in (None, *range(result.model.realizations))]
        assert result.designs[name].npv.rows[:, 0] == pytest.approx(npvs, rel=1e-7, abs=1e-3)
        broken = Audit(plain, name).faults()
        warned = [text for text in plain.warnings if f"{name} design's schedule breaks" in text]
        assert broken == {text.split("schedule.")[1].split()[0] for text in warned}
        if method == "npv" and not broken:
            assert reported_npv(result, name) >= reported_npv(plain, name) - 1e-6


@pytest.mark.parametrize(
    ("seed", "limits", "fixed_cost"),
    [
        (0, {}, 0),
        (1, {"min_lead": 2}, 2e4),
        (2, {"max_lead": 1}, 0),
        (3, {"max_benches": 2}, 3e4),
        (4, {"min_lead": 1, "max_lead": 2, "max_benches": 3}, 0),
    ],
)
def test_npv_and_its_gap_agree_with_another_programme(seed, limits, fixed_cost):
    result = planned(
        deposit(seed, (5, 8, 9), realizations=1),
        phases={"count": 3},
        economics={"fixed_cost": fixed_cost, "processes": {"mill": {"capacity": 14e3}}},
        schedule={"method": "npv", "mining_capacity": 4e4, **limits},
    )
    audit, ours = Audit(result, "stochastic"), reported_npv(result, "stochastic")
    life, gap = len(audit.periods), result.summary()["designs"]["stochastic"]["schedule_gap"]
    best = max(audit.best_npv(periods) for periods in (life - 1, life, life + 1))
    assert ours * (1 - 1e-6) <= best <= ours * (1 + gap + 1e-6)
    assert gap <= 0.002


@pytest.mark.parametrize(
    "limits", [{"max_benches": 1}, {"max_benches": 3, "cut_off": "optimised"}, {"max_change": 0.2}]
)
def test_the_bound_by_closures_is_that_of_the_whole_linear_programme(plain, monkeypatch, limits):
    bounds, relax = [], programmes.relax

    def beside_highs(linear, arcs, *others):
        nodes = sparse.eye_array(len(linear.gains), format="csr")
        rows = sparse.vstack([linear.matrix, nodes[arcs[:, 0]] - nodes[arcs[:, 1]]])
        most = np.append(linear.limits, np.zeros(len(arcs)))
        whole = linprog(-linear.gains, rows, most, bounds=np.c_[linear.lower, linear.upper])
        found = relax(linear, arcs, *others)
        bounds.append((found.bound, linear.offset - whole.fun))
        return found

    monkeypatch.setattr(programmes, "relax", beside_highs)
    with_method(plain, "balanced", **limits)
    assert len(bounds) == 2
    for ours, theirs in bounds:
        assert theirs * (1 - 1e-7) <= ours <= theirs * (1 + 3e-4)


def design_of(values, phase, arcs=None, mill=None, **schedule):
    """Of one section, given from the top down, in blocks of 1,000 t."""
    model = replace(model_of(values=np.array(values)[None, ::-1, None]), arcs=arcs)
    economics = {"discount_rate": 0.25, "processes": {"mill": {"capacity": mill}}}
    schedule = {"method": "npv", "discounting": "start", **schedule}
    study = study_of(model, slopes={"angle": 90}, economics=economics, schedule=schedule)
    return design_from_phases(
        Mine.of(model, study), np.ravel(phase[::-1]), "stochastic", Progress()
    )


TWO_COLUMNS = [[10, 100], [20, 200]], [[1, 2], [1, 2]]


@pytest.mark.parametrize(
    ("limits", "cash"),
    [
        ({}, [100, 200, 10, 20]),
        ({"min_lead": 0}, [100, 10, 200, 20]),
        ({"min_lead": 1}, [10, 100, 20, 200]),
        ({"min_lead": 2}, [10, 20, 100, 200]),
        ({"arcs": np.array([[0, 2], [1, 3], [3, 2]])}, [10, 100, 200, 20]),
    ],
)
def test_a_richer_later_phase_goes_first_as_far_as_it_may(limits, cash):
    design = design_of(*TWO_COLUMNS, mining_capacity=1000, **limits)
    assert design.periods.cash.mean == pytest.approx(cash)
    assert design.npv.mean == pytest.approx([np.dot(cash, [1, 0.8, 0.64, 0.512])])


def test_a_grid_too_large_to_trace_keeps_the_phases_level_at_most(monkeypatch):
    monkeypatch.setattr(bench_precedence, "_MOST_CELLS_TRACED", 0)
    design = design_of(*TWO_COLUMNS, mining_capacity=1000)
    assert design.periods.cash.mean == pytest.approx([100, 10, 200, 20])


def test_the_stochastic_plan_is_made_for_the_overflow_of_its_realizations():
    """Bringing the second column forward promises 2,600 for 2,000, but its two blocks are ore in
    the same realization, and the mill takes only one. So they are mined last, one a period.
    """
    values = np.reshape([[2000, 2600, 2600], [2000, 0, 0]], (2, 1, 1, 3))
    model = model_of(values=values)
    economics = {"discount_rate": 0.25, "processes": {"mill": {"capacity": 1000}}}
    study = study_of(model, economics=economics, schedule={"method": "npv"})
    design = design_from_phases(
        Mine.of(model, study), np.array([1, 2, 2]), "stochastic", Progress()
    )
    assert design.npv.mean == pytest.approx([2000 * 0.8 + 1300 * 0.64 + 1300 * 0.512])
    assert design.schedule.gap < 1e-4


def test_the_mine_never_stands_idle_to_put_off_a_loss():
    design = design_of([[100], [-50]], [[1], [1]], mining_capacity=1000)
    assert design.periods.tonnes.tolist() == [1000, 1000]


WASTE_OVER_SECOND_PHASE = (
    [[9, -1], [9, -1], [9, -1], [9, -1], [0, 9], [0, 9]],
    [[1, 2], [1, 2], [1, 2], [1, 2], [0, 2], [0, 2]],
)


def test_balanced_strips_ahead_to_keep_the_mill_full_and_movement_level():
    design = design_of(*WASTE_OVER_SECOND_PHASE, mill=1000, mining_capacity=3000, method="balanced")
    assert design.periods.ore.mean == pytest.approx([1000] * 6)
    assert design.periods.tonnes == pytest.approx([1800] * 5 + [1000], rel=0.02)
    assert not design.schedule.warnings


@pytest.mark.parametrize(
    ("limits", "named"),
    [
        ({"mining_capacity": 1200}, "schedule.mining_capacity"),
        ({"min_lead": 9, "max_benches": 2}, "schedule.max_benches"),
    ],
)
def test_balanced_names_what_keeps_the_mill_from_being_full(limits, named):
    design = design_of(*WASTE_OVER_SECOND_PHASE, mill=1000, method="balanced", **limits)
    (caution,) = design.schedule.warnings
    assert "short of economics.processes.mill.capacity in" in caution or "starves mill" in caution
    assert named in caution


def test_a_bench_limit_that_needs_too_many_periods_is_named():
    with pytest.raises(InputError, match="1,000 periods") as caught:
        design_of([[1]] * 1001, [[1]] * 1001, mining_capacity=1e9, max_benches=1)
    assert caught.value.setting == "schedule.max_benches"


@pytest.fixture(scope="module")
def plain():
    economics = {"processes": {"mill": {"capacity": 3e4}}}
    return planned(deposit(), economics=economics, schedule={"mining_capacity": 7e4})


def test_the_same_study_gives_the_same_schedule(plain):
    one, other = (with_method(plain, "balanced").stochastic.schedule for _ in range(2))
    assert one.share.tolist() == other.share.tolist()
    assert one.gap == other.gap


def test_with_no_time_there_is_still_a_schedule_and_a_warning(plain):
    result = with_method(plain, "npv", time_limit=1e-9, max_benches=1)
    assert Audit(result, "stochastic").faults() == set()
    assert result.stochastic.schedule.gap is None
    assert "schedule.time_limit" in result.stochastic.schedule.warnings[0]


@pytest.mark.parametrize("by_cancel", [True, False])
def test_a_solver_that_does_not_answer_is_left_behind(plain, monkeypatch, by_cancel):
    progress, release, stops = Progress(), threading.Event(), []

    def deaf(_linear, _start, _options, _work, _answer, stop):
        stops.append(stop)
        if by_cancel:
            progress.cancel()
        release.wait(60)

    monkeypatch.setattr(highs_solver, "_run", deaf)
    schedule = plain.study.schedule.model_copy(update={"method": "npv", "time_limit": 0.2})
    study, began = plain.study.model_copy(update={"schedule": schedule}), time.monotonic()
    try:
        if by_cancel:
            with pytest.raises(Cancelled):
                design_both(Mine.of(plain.model, study), progress, plain)
        else:
            result = design_both(Mine.of(plain.model, study), progress, plain)
            assert reported_npv(result, "stochastic") >= reported_npv(plain, "stochastic") - 1e-6
        assert time.monotonic() - began < 30
        assert all(stop.is_set() for stop in stops)
    finally:
        release.set()


def test_the_work_is_counted_so_a_slow_clock_changes_nothing(plain, monkeypatch):
    quick = with_method(plain, "npv", cut_off="optimised").stochastic.schedule
    began, now = time.monotonic(), time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: began + (now() - began) / 20)
    slow = with_method(plain, "npv", cut_off="optimised").stochastic.schedule
    assert (quick.share.tolist(), quick.gap) == (slow.share.tolist(), slow.gap)


def test_the_mine_does_not_wait_for_ore_that_can_never_be_fed():
    model = model_of({"au": np.full((1, 4, 2, 2), 3.0)})
    mill = {"capacity": 4e3, "grade_limits": {"au": [50, 60]}}
    schedule = {"mining_capacity": 4e3, "cut_off": "optimised"}
    result = planned(model, economics={"processes": {"mill": mill}}, schedule=schedule)
    assert result.stochastic.periods.tonnes == pytest.approx([4e3] * 4)
    (warning,) = result.stochastic.schedule.warnings
    assert "grade_limits.au in periods 1 to 4" in warning
    assert "16,000 t in all: with it, the grade falls to 3 against 50" in warning


def test_balanced_levels_a_feed_that_cannot_fill_the_mill():
    ore_beside_waste = [[9, -1], [9, -1], [9, -1], [0, -1], [0, -1], [0, 9]]
    phase = [[1, 2], [1, 2], [1, 2], [0, 2], [0, 2], [0, 2]]
    plain, level = (
        design_of(ore_beside_waste, phase, mill=5000, mining_capacity=2250, method=method)
        for method in ("sequential", "balanced")
    )
    assert plain.periods.ore.mean == pytest.approx([2250, 750, 0, 1000])
    assert "starves mill in periods 2 to 3" in plain.schedule.warnings[0]
    assert level.periods.ore.mean == pytest.approx([1000] * 4, rel=0.01)


@pytest.mark.parametrize("method", ["sequential", "npv", "balanced"])
def test_wild_swings_are_warned_of_and_max_change_ends_them(method):
    limits = {"mill": 1000, "mining_capacity": 5000, "min_lead": 9, "method": method}
    wild, steady = (
        design_of(*WASTE_OVER_SECOND_PHASE, **limits, max_change=c) for c in (None, 0.1)
    )
    assert method == "balanced" or any(
        "set schedule.max_change" in w for w in wild.schedule.warnings
    )
    assert np.abs(np.diff(steady.periods.tonnes)).max() <= 500.001
    assert not any("max_change" in warning for warning in steady.schedule.warnings)
