"""A fixed plan's flows do not depend on grades that it has yet to mine."""

from dataclasses import replace

import numpy as np
import pytest

from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.cash_flow import plan_accounts
from mineplan_gui.progress import Progress
from tests.planning.building import deposit, merged, planned, study_of
from tests.planning.plants import METHODS

PLANT = {
    "phases": {"count": 3},
    "economics": {
        "processes": {"mill": {"capacity": 15e3}},
        "stockpiles": {"high": {"capacity": 8e3}, "low": {"rehandling_cost": 0.5}},
    },
    "schedule": {"mining_capacity": 45e3, "cut_off": "optimised", "time_limit": 0.5},
}
LEACH = {"cost": 3.5, "recovery": {"au": 0.5}, "capacity": 6e3}
PROCESSES = {
    "stockpiles alone": {},
    "min_feed": {"mill": {"min_feed": 13e3}},
    "grade limits": {"mill": {"min_feed": 6e3, "grade_limits": {"cu": (0.0, 1.2)}}},
    "two processes": {"mill": {"cut_off": {"au": (1.0, 0.5)}}, "leach": LEACH},
}


def flows_of(design, model, study):
    """By tonnes and each element, then realization, period, source and destination."""
    flows = plan_accounts(design.plan(Mine.of(model, study)), Progress())[1].flows
    return np.array([flows.tonnes, *flows.grade_tonnes.values()])


def first_touched(design, model):
    """The period, from 1, for each listed block; 0 outside the pit."""
    schedule, periods = design.schedule, np.zeros(len(model.listed), int)
    phase, level = design.phase[model.listed], model.grid.levels(model.listed)
    for row in np.argsort(-schedule.period):
        bench = (phase == schedule.phase[row]) & (level == schedule.level[row])
        periods[bench] = schedule.period[row]
    return periods


@pytest.mark.parametrize("processes", PROCESSES)
def test_later_grades_change_later_flows_only(processes):
    seed = list(PROCESSES).index(processes)
    model, random = deposit(seed, (5, 10, 11), 3, ("au", "cu")), np.random.default_rng(seed)
    changes = {"economics": {"processes": PROCESSES[processes]}}
    sections = merged(PLANT, changes | {"schedule": {"method": METHODS[seed % 3]}})
    study = study_of(model, **sections)
    for design in planned(model, **sections).designs.values():
        before, touched = flows_of(design, model, study), first_touched(design, model)
        assert np.array_equal(before[0], design.periods.flows.tonnes)
        assert before[0, :, :, 1:].any(), "nothing is reclaimed"
        assert touched.max() > 2
        for known in range(1, touched.max()):
            for scale in (0.0, 1.0, 10.0):
                grades = {
                    name: np.where(touched > known, scale * random.lognormal(size=old.shape), old)
                    for name, old in model.grades.items()
                }
                after = flows_of(design, replace(model, grades=grades), study)
                np.testing.assert_allclose(after[:, :, :known], before[:, :, :known], 1e-9, 1e-6)
                assert not np.allclose(after[:, :, known:], before[:, :, known:])
