"""The phases and capacities that a bare model begins with."""

from itertools import product

import numpy as np
import pytest

from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from mineplan_gui.project.importing import starting_plan
from mineplan_gui.project.importing.starting_plan import starting_capacities
from mineplan_gui.project.opening import inspect_file, project_for
from tests.formats.reading import as_csv
from tests.shared_data import shared_file

CAPACITIES = {("economics", "processes", "mill", "capacity"), ("schedule", "mining_capacity")}


def slab(folder, across, heading, ore, waste):
    """A square bench of ore under one of waste, in blocks of 15 × 15 × 10 m and 5,625 t."""
    rows = [
        [15 * x + 7.5, 15 * y + 7.5, 10 * z + 5, 2.5, waste if z else ore]
        for x, y, z in product(range(across), range(across), range(2))
    ]
    (path := folder / "model.csv").write_text(as_csv(f"x,y,z,density,{heading}", rows))
    return path


def capacities(study):
    return study.economics.processes["mill"].capacity, study.schedule.mining_capacity


@pytest.mark.parametrize("kind", [("au", 2, 0), ("value", 9000, -1000)])
def test_a_bare_model_starts_mineable_and_like_for_like(tmp_path, kind):
    scenario = project_for(slab(tmp_path, 40, *kind), Progress()).current
    phases = scenario.study.phases
    assert (phases.sizing, phases.final_pit, phases.min_width) == ("npv", "npv", 45)
    assert phases.count is None
    # 9 Mt of ore last 11 years by Taylor's rule; the fleet adds a quarter of the 9 Mt of waste.
    assert capacities(scenario.study) == (0.8e6, 4e6)
    assert scenario.placeholders > CAPACITIES


def test_a_small_pit_has_fewer_phases_and_a_full_mill(tmp_path):
    project = project_for(slab(tmp_path, 12, "au", 2, 0), Progress())
    result = run_scenario(project.sources[0].model, project.current.study, Progress())
    assert project.current.study.phases.count == 2  # 180 m across
    assert 5 <= result.conventional.schedule.life <= 10
    assert not [each for each in result.warnings if "starves" in each or "narrower" in each]


def test_with_no_pit_no_capacity_is_made_up(tmp_path):
    project = project_for(slab(tmp_path, 12, "au", 0.01, 0), Progress())
    scenario = project.current
    assert capacities(scenario.study) == (None, None)
    assert not scenario.placeholders & CAPACITIES
    assert (scenario.study.phases.sizing, scenario.study.phases.min_width) == ("npv", 45)
    assert not run_scenario(project.sources[0].model, scenario.study, Progress()).has_pit


def test_listed_precedence_gets_capacities_and_no_width():
    study = project_for(shared_file("files/minelib/newman1.upit"), Progress()).current.study
    assert all(capacities(study))
    assert study.phases.min_width is None


def test_inspect_solves_no_pit(tmp_path, monkeypatch):
    monkeypatch.delattr(starting_plan, "solve_pit")
    assert inspect_file(slab(tmp_path, 4, "au", 2, 0), Progress())["blocks"] == 32


@pytest.mark.parametrize("strip_ratio", [0, 0.3, 3, 20])
def test_any_pit_has_a_sensible_life_and_a_fleet_that_fills_the_mill(strip_ratio):
    for ore in np.geomspace(1, 1e11, 100):
        mill, fleet = starting_capacities(ore * (1 + strip_ratio), ore)
        assert 0.8 < ore / mill < 30
        assert fleet >= mill * (1 + strip_ratio)
