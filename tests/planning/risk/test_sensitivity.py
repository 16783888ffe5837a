import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.figures.charts.canvas import render
from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.risk.sensitivity import SENSITIVITY
from mineplan_gui.planning.risk.sensitivity import Sensitivity, sensitivity_inputs
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from mineplan_gui.project.file.writing import write_project
from mineplan_gui.project.opening import project_for
from mineplan_gui.settings.editing import with_values
from tests.figures.subjects import EDGE_CASES, SCHEDULED, result_of
from tests.planning.building import deposit, merged, model_of, planned, study_of
from tests.planning.on_disk import run, saved

FIXED, REDESIGN = {"sensitivity": "fixed"}, {"sensitivity": "redesign"}


def lines(result, design=0):
    found = result.analysis(Sensitivity)
    return dict(zip(found.names, found.worths[:, :, design], strict=True))


def column_of_two(risk):
    """1,000 t of waste, mined in period 1, on 1,000 t at 1.3 g/t, mined in period 2."""
    model = model_of({"au": np.array([1.3, 0.0]).reshape(1, 2, 1, 1)})
    return planned(model, risk=risk, schedule={"mining_capacity": 1000}, phases={"count": 1})


def by_hand(price=10, recovery=0.9, milling=9, mining=1, rate=0.1):
    ore = max(1.3 * price * recovery - milling, 0) - mining
    return -1000 * mining / (1 + rate) + 1000 * ore / (1 + rate) ** 2


@pytest.mark.parametrize("design", [0, 1])
def test_a_fixed_pit_by_hand(design):
    result = column_of_two(FIXED)
    expected = {
        "Price of au": [by_hand(price=each) for each in (8, 9, 10, 11, 12)],
        "Mining cost": [by_hand(mining=each) for each in (0.8, 0.9, 1, 1.1, 1.2)],
        "Processing cost": [by_hand(milling=each) for each in (7.2, 8.1, 9, 9.9, 10.8)],
        "Recovery": [by_hand(recovery=each) for each in (0.72, 0.81, 0.9, 0.99, 1)],
        "Discount rate": [by_hand(rate=each) for each in (0.08, 0.09, 0.1, 0.11, 0.12)],
    }
    assert by_hand() == pytest.approx(495.87, abs=0.01)
    assert lines(result, design) == {name: pytest.approx(e) for name, e in expected.items()}
    said = " ".join(SENSITIVITY.answer(result).sentences)
    assert said.startswith("Price of Au matters most.")
    assert "Recovery stops at 100 %." in said
    assert "A slope cannot change under a fixed pit" in said


def test_a_pit_that_is_designed_again_is_not_dug_at_a_loss():
    prices = lines(column_of_two(REDESIGN))["Price of au"]
    assert prices == pytest.approx([0, 0, by_hand(), by_hand(price=11), by_hand(price=12)])


def test_a_redesigned_case_is_a_run_of_its_own():
    model = deposit()
    result = planned(model, **SCHEDULED, risk=REDESIGN)
    flatter = planned(model, **SCHEDULED, slopes={"angle": 36})
    for place, design in enumerate(flatter.designs.values()):
        slopes = lines(result, place)["Slope angle"]
        assert slopes[0] == pytest.approx(design.npv.mean[0])
        assert slopes[0] != slopes[2]


@settings(max_examples=3)
@given(st.integers(0, 99), st.floats(0.05, 0.9))
def test_undiscounted_a_new_stochastic_pit_is_never_worse_than_the_old(seed, swing):
    model, quick = deposit(seed, (4, 8, 8)), {"phases": {"count": 1}, "shells": {"factors": [1]}}
    fixed, again = (
        lines(planned(model, **quick, risk=risk | {"swing": swing})) for risk in (FIXED, REDESIGN)
    )
    assert all((again[name] >= line - 1e-6).all() for name, line in fixed.items())
    assert (np.diff(again["Price of au"]) >= -1e-6).all()


def test_rock_types_zones_and_azimuths_move_with_the_usual_settings():
    rock = {"mining_cost": 2.0, "processes": {"mill": {"cost": 5.0, "recovery": {"au": 0.5}}}}
    study = study_of(
        deposit(),
        economics={"rock_column": "rock", "rocks": {"oxide": rock}, "depth_cost": 0.1},
        slopes={"angle": [[0, 40], [180, 80]], "zones": {"top": {"above": 30, "angle": 30}}},
    )
    for each in sensitivity_inputs(study):
        study = each.move(study, 1.5)
    oxide = study.economics.rocks["oxide"]
    assert (oxide.mining_cost, study.economics.depth_cost) == pytest.approx((3, 0.15))
    assert (oxide.processes["mill"].cost, oxide.processes["mill"].recovery) == (7.5, {"au": 0.75})
    assert study.economics.processes["mill"].recovery == {"au": 1}
    assert (study.slopes.angle, study.slopes.zones["top"].angle) == (((0, 60), (180, 90)), 45)


def test_a_column_of_mining_costs_moves_too():
    model = replace(model_of({"au": np.full((1, 1, 1, 1), 3)}), columns={"Cost": np.array([5.0])})
    result = planned(model, risk=FIXED, economics={"mining_cost_column": "cost"})
    assert lines(result)["Mining cost"] == pytest.approx([14e3, 13.5e3, 13e3, 12.5e3, 12e3])


def test_an_optimised_schedule_gives_way_to_the_sequential_one():
    model, schedule = deposit(), {"schedule": {"method": "npv", "time_limit": 0.2}}
    result = planned(model, **merged(SCHEDULED, schedule), risk=FIXED)
    plain = lines(planned(model, **SCHEDULED, risk=FIXED))
    assert lines(result) == {name: pytest.approx(line) for name, line in plain.items()}
    assert "uses the sequential schedule" in result.analysis(Sensitivity).notes[0]


def test_a_case_that_cannot_be_planned_leaves_a_gap():
    model = model_of({"au": np.array([3.0, 0.95]).reshape(1, 1, 1, 2)})
    slow_mill = {"mining_cost": 0.0, "processes": {"mill": {"capacity": 1.5}}}
    result = planned(model, risk=REDESIGN, economics=slow_mill)
    assert np.isnan(lines(result)["Price of au"]).tolist() == [False, False, False, True, True]
    answer = SENSITIVITY.answer(result)
    assert "Price of Au at +20 % could not be planned" in " ".join(answer.sentences)
    assert render(answer.chart, LIGHT, (600, 260)).pixels.std() > 0
    json.dumps(result.summary(), allow_nan=False)


@pytest.mark.parametrize("case", EDGE_CASES)
def test_odd_models_get_an_answer(case):
    earlier = result_of(case)
    pits = "redesign" if case in ("values only", "one block") else "fixed"
    study = with_values(
        earlier.study, {("risk", "sensitivity"): pits, ("schedule", "time_limit"): 0.2}
    )
    result = run_scenario(earlier.model, study, Progress(), earlier)
    answer = SENSITIVITY.answer(result)
    words = " ".join([*answer.sentences, *(table.as_text() for table in answer.tables)])
    reasons = {"values only": "Block values", "no ore": "No pit pays", "no capacity": "no schedule"}
    assert reasons.get(case, "matters most") in words
    assert "nan" not in words.split()
    assert result.analysis(Sensitivity).fits(result)


def test_it_is_in_the_summary_and_survives_a_project(tmp_path):
    path = saved(tmp_path, deposit(), **SCHEDULED, risk=FIXED)
    summary = run(path, tmp_path / "out")
    prices = summary["risk"]["sensitivity"]["inputs"]["Price of au"]["conventional"]
    assert prices[2] == summary["designs"]["conventional"]["npv"]["mean"]
    project = project_for(path, Progress())
    result = run_scenario(project.sources[0].model, project.current.study, Progress())
    write_project(replace(project, results={1: result}), tmp_path / "p.mineplan", Progress())
    again = project_for(tmp_path / "p.mineplan", Progress()).results[1]
    assert again.summary()["risk"] == summary["risk"]
