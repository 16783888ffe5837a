import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.errors import InputError
from mineplan_gui.planning.schedule.accounts import RiskProfile
from tests.planning.building import deposit, model_of, planned
from tests.planning.plainly import Blocks
from tests.planning.strategies import studies


def close(expected):
    return pytest.approx(np.array(expected), rel=1e-7, abs=1e-3)


@settings(max_examples=60)
@given(studies())
def test_periods_match_a_block_by_block_schedule(case):
    model, sections = case
    result = planned(model, **sections)
    blocks = Blocks(model, result.study)
    for name, design in result.designs.items():
        if not design.phase.any():
            continue
        believed = [None] if name == "conventional" else blocks.realizations
        periods, ours = blocks.schedule(design.phase, believed), design.periods
        tonnes = [sum(model.tonnes[cell] * share for cell, share in mined) for mined in periods]
        assert ours.tonnes == close(tonnes)
        cases = [None, *blocks.realizations]
        totals = [[blocks.period(mined, case) for mined in periods] for case in cases]
        spreads = {"cash": ours.cash, "ore": ours.ore, "overflow": ours.overflow, **ours.metal}
        for figure, spread in spreads.items():
            assert spread.rows == close([[period[figure] for period in row] for row in totals])
        etype, *npvs = (blocks.npv(periods, case) for case in cases)
        expected = [etype, np.mean(npvs), *np.percentile(npvs, [10, 50, 90])]
        assert list(design.summary()["npv"].values()) == close(expected)
        for cell in np.flatnonzero(design.phase):
            assert cell in dict(periods[design.period[cell] - 1])


@settings(max_examples=40)
@given(studies())
def test_phases_and_periods_add_up_within_the_capacities(case):
    model, sections = case
    result = planned(model, **sections)
    blocks = Blocks(model, result.study)
    for design in result.designs.values():
        phases, periods = design.phases, design.periods
        for index in range(len(phases)):
            cells = np.flatnonzero(design.phase == index + 1).tolist()
            assert design.phase_blocks[index] == len(cells) > 0
            assert phases.tonnes[index] == close(model.tonnes[cells].sum())
            assert phases.cash.mean[index] == close(sum(map(blocks.expected_value, cells)))
            ore = sum(sum(blocks.ore(cell, blocks.realizations)) for cell in cells)
            assert phases.ore.mean[index] == close(ore)
        assert periods.tonnes.sum() == close(phases.tonnes.sum())
        assert periods.discounted.total().rows == close(design.npv.rows)
        assert periods.overflow.total().rows == close(phases.overflow.total().rows)
        assert (periods.cash.total().rows <= phases.cash.total().rows + 1e-6).all()
        assert (periods.tonnes <= (result.study.schedule.mining_capacity or np.inf) + 1e-3).all()
        assert (periods.ore.rows <= sum(blocks.capacities) + 1e-3).all()
    assert not result.conventional.periods.overflow.etype.any()


def column(*values, tonnes=1000.0):
    """From the top down."""
    return model_of(values=np.reshape(values[::-1], (1, -1, 1, 1)), tonnes=tonnes)


@pytest.mark.parametrize(("when", "delay"), [("end", 1.21), ("middle", 1.1), ("start", 1.0)])
def test_discounting_by_hand(when, delay):
    result = planned(
        column(-100, 442, 21),
        economics={"discount_rate": 0.21},
        schedule={"mining_capacity": 1500.0, "discounting": when},
    )
    assert result.stochastic.periods.cash.mean == close([121, 242])
    assert result.stochastic.npv.mean == close([321 / delay])


def test_the_poorest_ore_overflows_to_its_next_best_destination():
    grades = np.reshape([[4.0, 3.0], [0.0, 0.0]], (2, 1, 1, 2))
    processes = {"mill": {"capacity": 1000.0}, "leach": {"cost": 1.0, "recovery": {"au": 0.5}}}
    result = planned(model_of({"au": grades}), economics={"processes": processes})
    periods = result.stochastic.periods
    assert periods.overflow.realizations == close([[1000], [0]])
    assert periods.cash.realizations == close([[27_000 + 14_000 - 2000], [-2000]])
    assert periods.metal["au"].realizations == close([[3600 + 1500], [0]])


def test_rounding_opens_no_period_for_a_crumb():
    result = planned(column(*[1] * 30, tonnes=0.1), schedule={"mining_capacity": 0.3})
    assert len(result.stochastic.periods) == 10


def test_blocks_of_no_tonnes_open_no_period():
    model = column(5, 5, tonnes=np.reshape([0.0, 1000.0], (2, 1, 1)))
    result = planned(model, phases={"count": 1}, schedule={"mining_capacity": 1000.0})
    assert result.stochastic.periods.tonnes.tolist() == [1000]


def test_no_capacity_means_no_schedule():
    design = planned(deposit()).stochastic
    assert design.period is design.periods is design.summary()["npv"] is None


def test_a_thousand_periods_is_the_most():
    assert len(planned(column(5), schedule={"mining_capacity": 1.0}).stochastic.periods) == 1000
    with pytest.raises(InputError, match="1,000 periods") as caught:
        planned(column(5), economics={"processes": {"mill": {"capacity": 0.999}}})
    assert caught.value.setting == "economics.processes.mill.capacity"


@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=40), st.sampled_from([0, 10, 90, 100]))
def test_percentiles_match_numpy(values, percent):
    spread = RiskProfile(np.array([0.0, *values])[:, None])
    assert spread.percentile(percent) == close([np.percentile(values, percent)])
