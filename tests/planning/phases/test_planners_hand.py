from functools import cache

import numpy as np
import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.figures.tables.findings import findings
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit.pit_limits import solve_stochastic_pit
from mineplan_gui.planning.verification import check_result
from mineplan_gui.progress import Progress
from tests.planning.building import deposit, planned, study_of
from tests.planning.plainly import breaches

SCHEDULE = {"mining_capacity": 1e5}


@cache
def model(rotation=0.0):
    return deposit(4, (5, 22, 24), rotation=rotation, origin=(5000.0, 7000.0, 0.0))


def middles(design, grid):
    return np.array(
        [grid.centres(np.flatnonzero(design.phase == n))[:, :2].mean(0) for n in (1, 2, 3)]
    )


@pytest.mark.parametrize(
    ("direction", "rotation", "others"),
    [
        (90, 0.0, {}),
        (0, 60.0, {"min_width": 20}),
        (225, 0.0, {"sizing": "npv", "final_pit": "npv"}),
    ],
)
def test_phases_advance_on_the_bearing_asked_for(direction, rotation, others):
    phases = {"count": 3, "direction": direction} | others
    result = planned(model(rotation), phases=phases, schedule=SCHEDULE)
    for design in result.designs.values():
        east, north = np.diff(middles(design, result.model.grid), axis=0).T
        turn = (np.degrees(np.arctan2(east, north)) - direction + 180) % 360 - 180
        assert np.abs(turn).max() < 30
        assert np.hypot(east, north).min() > 10
        assert not breaches(result.model, result.study.slopes, design.phase)
    assert "phases.direction" not in " ".join(result.warnings)


def test_mining_starts_at_the_point_even_with_no_schedule():
    grid, start = model().grid, (5165.0, 7135.0)
    result = planned(model(), phases={"count": 3, "start": start})
    for design in result.designs.values():
        column = design.phase.reshape(grid.shape)[:, 13, 16]
        assert column[column > 0][-1] == 1
        assert (np.diff(np.hypot(*(middles(design, grid) - start).T)) > 0).all()
    assert "phases.start" not in " ".join(result.warnings)


def test_a_start_far_from_the_pit_is_named():
    result = planned(deposit(), phases={"count": 2, "start": (-4000.0, 60.0)})
    said = [each for each in result.warnings if "from the starting point" in each]
    assert len(said) == 2
    assert "lies 4,0" in said[0]


@pytest.mark.parametrize("searched", [{}, {"sizing": "npv", "final_pit": "npv"}])
def test_each_final_pit_can_be_picked(searched):
    phases = {"count": 3, "conventional_pit": 20, "stochastic_pit": 12} | searched
    result = planned(model(), phases=phases, schedule=SCHEDULE)
    shell, mine = result.shells.shell, Mine.of(model(), result.study)
    assert np.array_equal(result.conventional.phase > 0, (shell > 0) & (shell <= 20))
    pit = PitBlocks.of(mine, "stochastic", solve_stochastic_pit(mine, Progress()), Progress())
    picked = pit.cells[(pit.shells(Progress()) <= 12) & model().rock[pit.cells]]
    assert 0 < len(picked) < model().rock[pit.cells].sum()
    assert np.array_equal(np.flatnonzero(result.stochastic.phase), picked)
    assert [len(design.phases) for design in result.designs.values()] == [3, 3]
    assert " ".join(findings(result)).count("pit was picked by hand") == 2
    assert [each for each in check_result(result, Progress()) if each.outcome == "failed"] == []


@pytest.mark.parametrize(
    ("phases", "setting"),
    [
        ({"start": [1.0, 2.0], "direction": 90}, "phases.direction"),
        ({"shells": [3, 9], "conventional_pit": 8}, "phases.conventional_pit"),
        ({"conventional_pit": 500}, "phases.conventional_pit"),
        ({"stochastic_pit": 41}, "phases.stochastic_pit"),
    ],
)
def test_picks_that_cannot_hold_are_refused(phases, setting):
    with pytest.raises(InputError) as raised:
        study_of(model(), phases=phases)
    assert raised.value.setting == setting
