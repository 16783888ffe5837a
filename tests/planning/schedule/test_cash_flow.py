"""One function values every plan, and the searches' estimates are tied to it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from mineplan_gui.planning.economics.block_values import ETYPE
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.cash_flow import MovingPrices, value_plan
from mineplan_gui.planning.schedule.optimiser.objective import Objective, SchedulingProblem
from mineplan_gui.progress import Progress
from tests.planning.building import deposit, planned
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


def columns(flow, path):
    named = (*flow.feeds, *flow.metal.values(), *flow.grade_tonnes.values())
    return np.array([each[path] for each in (flow.cash, flow.overflow, flow.discounted, *named)])


@settings(max_examples=10)
@given(st.integers(0, 999))
def test_every_column_of_a_path_is_that_of_its_period_at_its_own_price(result, seed):
    """So no period sees another's price."""
    mine = Mine.of(result.model, result.study)
    plan, count = result.stochastic.plan(mine), len(result.stochastic.periods)
    prices = 0.5, 1.0, 1.6
    choices = np.random.default_rng(seed).integers(0, len(prices), (4, count))
    moving = MovingPrices(np.array(prices)[choices], ["au", "cu"])
    along = value_plan(plan, 1, Progress(), moving)
    lasting = [
        value_plan(replace(plan, orebody=mine.orebody.under(economics)), 1, Progress()).periods
        for _, economics in result.study.economics.model_copy(
            update={"price_factors": prices}
        ).price_scenarios
    ]
    assert lasting[-1].overflow.any()
    for path, chosen in enumerate(choices):
        wanted = np.array([columns(lasting[n], 0)[:, period] for period, n in enumerate(chosen)]).T
        assert columns(along.periods, path) == pytest.approx(wanted, abs=1e-6)
        assert along.npv[path] == pytest.approx(wanted[2].sum() - 1e4)


@settings(max_examples=25)
@given(studies())
def test_the_estimates_that_steer_the_searches_are_the_plans_value_before_overflow(case):
    model, sections = case
    result = planned(model, **sections)
    mine, design = Mine.of(model, result.study), result.conventional
    assume(design.schedule)
    plan = design.plan(mine)
    wanted = pytest.approx(value_plan(plan, ETYPE, Progress()).npv[0], rel=1e-7, abs=1e-3)
    assert result.shells.npvs["specified"][result.phase_shells[-1] - 1] == wanted

    pit = PitBlocks.of(mine, "conventional", mine.constraints.with_air(design.phase), Progress())
    assert pit.estimate_npv(plan.calendar, pit.labels(design.phase), len(design.phases)) == wanted

    benches, mined = plan.benches.forecast(mine, "conventional", Progress()), plan.schedule.mined()
    objective = Objective.npv(SchedulingProblem(benches, None, plan.calendar, None), mined.shape[1])
    money = np.abs(benches.values).sum() + plan.calendar.overheads[mined.shape[1]]
    assert objective.score(mined) * money == wanted
