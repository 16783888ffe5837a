import numpy as np
import pytest

from mineplan_gui.planning.phases.aim import Aim
from mineplan_gui.planning.phases.annealing import WallSearch
from mineplan_gui.planning.phases.annealing_kernels import NPV
from mineplan_gui.planning.phases.mining_width import NO_WIDTH
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.calendar import MOST_PERIODS
from mineplan_gui.progress import Progress
from tests.planning.building import deposit, merged, model_of, planned

PLANT = {
    "economics": {"processes": {"mill": {"capacity": 4e4}}},
    "schedule": {"mining_capacity": 2e5},
    "phases": {"count": 3},
}
OPTIMISED = {"schedule": {"cut_off": "optimised"}}
STOCKED = merged(OPTIMISED, {"economics": {"stockpiles": {"low": {"rehandling_cost": 0.5}}}})


def scored(result):
    """What the search for phases takes the conventional design to be worth."""
    mine, phase = Mine.of(result.model, result.study), result.conventional.phase
    pit = PitBlocks.of(mine, "conventional", mine.constraints.with_air(phase), Progress())
    aim = Aim("conventional", pit, int(phase.max()), Progress())
    search = WallSearch(aim, pit, pit.labels(phase), NO_WIDTH, np.zeros(1 + MOST_PERIODS))
    return search.annealer.assign(search.labels).figures[NPV]


@pytest.mark.parametrize(
    ("changes", "tolerance"),
    [
        ({}, 1e-9),
        ({"economics": {"initial_capital": 1e5, "fixed_cost": 2e4}}, 1e-9),
        ({"economics": {"processes": {"mill": {"capacity": [0, 2e4, 4e4]}}}}, 1e-9),
        ({"economics": {"processes": {"mill": {"cut_off": {"au": 1.5}}}}}, 1e-9),
        (OPTIMISED, 0.005),
        (
            merged(
                OPTIMISED,
                {"economics": {"processes": {"leach": {"cost": 4.0, "recovery": {"au": 0.5}}}}},
            ),
            0.005,
        ),
        (STOCKED, 0.01),
    ],
)
def test_the_score_is_the_plans_own_npv(changes, tolerance):
    result = planned(deposit(1, (8, 20, 22)), **merged(PLANT, changes))
    assert scored(result) == pytest.approx(result.conventional.npv.etype[0], rel=tolerance)


def test_a_period_may_mine_ahead_and_stock_its_poor_ore():
    # Margins of 1 $/t over 81 $/t, and a mill for one block. Both are mined at once for $2,000.
    model = model_of({"au": np.reshape([10.0, 10 / 9], (1, 2, 1, 1))})
    plant = {"economics": {"processes": {"mill": {"capacity": 1000}}}, "phases": {"count": 1}}
    plant = merged(plant, {"schedule": {"mining_capacity": 2000}})
    assert scored(planned(model, **plant)) == pytest.approx(80_000 / 1.21)
    assert scored(planned(model, **merged(plant, OPTIMISED))) == pytest.approx(79_000 / 1.1)
    stocked = scored(planned(model, **merged(plant, STOCKED)))
    assert stocked == pytest.approx(79_000 / 1.1 + 500 / 1.21)
