"""One function values every plan, and the searches' estimates are tied to it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from mineplan_gui.planning.economics.block_values import ETYPE
from mineplan_gui.planning.phases.design import design_from_phases
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.cash_flow import cash_along_paths, value_plan
from mineplan_gui.planning.schedule.optimiser.search import Search
from mineplan_gui.planning.schedule.routing import MovingPrices
from mineplan_gui.progress import Progress
from tests.planning.building import deposit, merged, model_of, planned, study_of
from tests.planning.strategies import studies

ECONOMICS = {
    "processes": {
        "mill": {"capacity": 1.5e4},
        "heap": {"cost": 3.0, "recovery": {"au": 0.5}, "capacity": 6e3},
    },
    "royalty": 0.03,
    "dilution": 0.1,
    "initial_capital": 1e4,
    "fixed_cost": 500.0,
}


@pytest.fixture(scope="module")
def result():
    model = deposit(elements=("au", "cu"), shape=(5, 9, 9))
    return planned(model, economics=ECONOMICS, phases={"count": 2})


PLANT = {
    "processes": {"mill": {"cut_off": {"au": [1.5, 0]}, "grade_limits": {"cu": [0, 2.5]}}},
    "stockpiles": {"rich": {"min_grade": {"au": 1.0}}, "poor": {"rehandling_cost": 0.3}},
}


@pytest.fixture(scope="module")
def stocking(result):
    economics, schedule = merged(ECONOMICS, PLANT), {"cut_off": "optimised", "mining_capacity": 6e4}
    return planned(result.model, economics=economics, phases={"count": 2}, schedule=schedule)


def at_lasting_prices(result, prices):
    """The plan, and its discounted cash [price, period] in one realization."""
    mine = Mine.of(result.model, result.study)
    plan, economics = result.stochastic.plan(mine), result.study.economics
    scenarios = economics.model_copy(update={"price_factors": prices}).price_scenarios
    plans = (replace(plan, orebody=mine.orebody.under(each.economics)) for each in scenarios)
    return plan, np.array([value_plan(each, 1, Progress()).periods.discounted for each in plans])


@settings(max_examples=10)
@given(st.integers(0, 999))
def test_without_stock_every_period_of_a_path_earns_what_it_would_at_its_own_price(result, seed):
    prices = 0.5, 1.0, 1.6
    plan, lasting = at_lasting_prices(result, prices)
    choices = np.random.default_rng(seed).integers(0, len(prices), (4, lasting.shape[1]))
    moving = MovingPrices(np.array(prices)[choices], ["au", "cu"])
    wanted = lasting[choices, np.arange(lasting.shape[1])]
    assert cash_along_paths(plan, 1, moving, Progress()) == pytest.approx(wanted, abs=1e-6)


def test_each_path_keeps_its_own_stockpiles_and_sees_no_later_price(stocking):
    prices = 1.6, 0.7, 1.0
    plan, lasting = at_lasting_prices(stocking, prices)
    assert stocking.stochastic.periods.flows.reclaimed[2].any()
    factors = np.repeat([*prices, 1.0], lasting.shape[1]).reshape(4, -1)
    factors[3, 2:] = 3.0
    along = cash_along_paths(plan, 1, MovingPrices(factors, ["au", "cu"]), Progress())
    assert along[:3] == pytest.approx(lasting, abs=1e-6)
    assert along[3, :2] == pytest.approx(along[2, :2])
    assert (along[3, 2:] > along[2, 2:]).any()


def test_the_phases_share_out_all_the_cash_that_passes_through_stock(stocking):
    design = stocking.stochastic
    fixed = 500.0 * (1.1 ** -np.arange(1.0, len(design.periods) + 1)).sum()
    by_phase, by_period = (each.discounted.total().rows for each in (design.phases, design.periods))
    assert by_phase - fixed == pytest.approx(by_period)


def test_a_stockpile_by_hand():
    """Blocks of 1,000 t with margins of 18, 4.5 and 1.8 $/t, over one of 9 $/t and one of waste."""
    grades = np.reshape([[2.0, 0.0, 0.0], [3.0, 1.5, 1.2]], (1, 2, 1, 3))
    economics = {
        "discount_rate": 0.25,
        "processes": {"mill": {"capacity": 1000, "cut_off": {"au": 1.8}}},
        "stockpiles": {"low": {"rehandling_cost": 0.15, "min_grade": {"au": 1.1}}},
    }
    model = model_of({"au": grades})
    study = study_of(model, slopes={"angle": 90}, economics=economics)
    phase = np.array([1, 1, 0, 1, 1, 1])
    periods = design_from_phases(Mine.of(model, study), phase, "stochastic", Progress()).periods
    assert periods.tonnes == pytest.approx([3000, 2000, 0, 0])
    assert periods.cash.mean == pytest.approx([15_000, 7000, 3000, 3000])
    assert periods.flows.level(0).mean == pytest.approx([2000, 2000, 1000, 0])
    assert periods.flows.head_grade(0, "au").mean == pytest.approx([3, 2, 1.35, 1.35])
    assert periods.waste.mean == pytest.approx([0, 1000, 0, 0])


@pytest.mark.parametrize("name", ["stochastic", "conventional"])
@pytest.mark.parametrize("plant", [{}, PLANT])
def test_the_estimate_on_classes_of_ore_is_near_the_plans_value(result, monkeypatch, name, plant):
    searches, run = [], Search.run
    monkeypatch.setattr(Search, "run", lambda search: (run(search), searches.append(search)))
    schedule = {"cut_off": "optimised", "mining_capacity": 6e4}
    study = study_of(result.model, economics=merged(ECONOMICS, plant), schedule=schedule)
    phase = result.designs[name].phase
    npv = design_from_phases(Mine.of(result.model, study), phase, name, Progress()).npv
    believed = npv.mean if name == "stochastic" else npv.etype
    assert searches[0].best.npv == pytest.approx(believed[0], rel=0.01 if plant else 0.002)


@settings(max_examples=25)
@given(studies())
def test_the_estimates_that_steer_the_phases_are_the_plans_value_before_overflow(case):
    model, sections = case
    result = planned(model, **sections)
    mine, design = Mine.of(model, result.study), result.conventional
    assume(design.schedule)
    plan = design.plan(mine)
    wanted = pytest.approx(value_plan(plan, ETYPE, Progress()).npv, rel=1e-7, abs=1e-3)
    assert result.shells.npvs["specified"][result.phase_shells[-1] - 1] == wanted

    pit = PitBlocks.of(mine, "conventional", mine.constraints.with_air(design.phase), Progress())
    assert pit.estimate_npv(plan.calendar, pit.labels(design.phase), len(design.phases)) == wanted
