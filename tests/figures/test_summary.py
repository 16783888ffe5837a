"""The headline, the key figures, and the warnings that spoil a result."""

from dataclasses import replace

import numpy as np
import pytest

from mineplan_gui.figures.concerns.all_concerns import concerns
from mineplan_gui.figures.notes import notes_on
from mineplan_gui.figures.shown_designs import one_plan
from mineplan_gui.figures.summary import (
    both_readings,
    change_from,
    headline,
    key_figures,
    left_out,
    with_ramps,
)
from mineplan_gui.figures.tables.pit_design import designed_npv, designed_schedule_table
from mineplan_gui.formats.blocks.model_assembly import GROUND_IN_DOUBT
from mineplan_gui.geometry.pit_design.designed_pit import Walls
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from mineplan_gui.settings.editing import with_values
from tests.figures.designed import designed_result
from tests.figures.subjects import EDGE_CASES, SCHEDULED, grades_of, result_of
from tests.planning.building import deposit, merged, model_of, planned


def test_the_headline_names_whichever_design_leads():
    result = result_of("usual")
    swapped = replace(result, stochastic=result.conventional, conventional=result.stochastic)
    for each in (result, swapped):
        npvs = {name: design.npv.rows[1:, 0] for name, design in each.designs.items()}
        behind, ahead = sorted(npvs, key=lambda name: npvs[name].mean())
        lead, wins = (npvs[ahead] - npvs[behind]).mean(), (npvs[ahead] > npvs[behind]).sum()
        assert headline(each).endswith(
            f"The {ahead} design is ahead by ${lead / 1e3:.1f} k in mean NPV, and in {wins} of 4 "
            "realizations."
        )


def test_both_readings_are_given():
    result = result_of("usual")
    stochastic, conventional = result.stochastic.npv.rows[:, 0], result.conventional.npv.rows[:, 0]
    same, paper = (
        stochastic[1:].mean() / n - 1 for n in (conventional[1:].mean(), conventional[0])
    )
    assert f"{100 * same:+.1f} % on the same realizations." in both_readings(result)
    assert f"The paper's reading gives {100 * paper:+.1f} %" in both_readings(result)


def test_a_rerun_says_what_it_did_to_the_npv():
    model, capital = deposit(realizations=1), {"economics": {"initial_capital": 1e5}}
    before, after = planned(model, **SCHEDULED), planned(model, **merged(SCHEDULED, capital))
    worth = max(design.worth for design in before.designs.values()) / 1e3
    assert change_from(before, after, "stochastic") == (
        f"NPV went from ${worth:.1f} k to ${worth - 100:.1f} k."
    )
    assert change_from(before, before, "conventional") == f"NPV stays at ${worth:.1f} k."
    assert not change_from(planned(model), after, "stochastic")


def test_key_figures_agree_with_a_sum_over_the_blocks():
    result = result_of("usual")
    mined = result.stochastic.phase > 0
    grades, tonnes = grades_of(result.model)[:, mined], result.model.tonnes[mined]
    ore = tonnes * (grades > 1)
    _, in_pit, rock, life, _ = key_figures(result, "stochastic")
    assert in_pit.value == f"{ore.sum() / 4 / 1e3:.1f} kt"
    assert in_pit.detail == f"{(ore * grades).sum() / ore.sum():.2f} g/t Au"
    assert rock.value == f"{tonnes.sum() / 1e3:.1f} kt"
    assert life.detail == "3 phases"


@pytest.mark.parametrize("case", EDGE_CASES)
def test_any_result_has_a_summary(case):
    result = result_of(case)
    figures = [figure for name in result.designs for figure in key_figures(result, name)]
    said = [headline(result), both_readings(result), *(each.text for each in concerns(result))]
    said += [f"{each.value} {each.detail}" for each in figures]
    assert said[0].endswith(".")
    assert not {"nan", "inf", "None"} & set(" ".join(said).split())


def test_a_loss_is_said_first():
    costly = merged(SCHEDULED, {"economics": {"initial_capital": 1e8}})
    assert headline(planned(deposit(), **costly)).startswith("Both designs lose money.")
    assert headline(planned(deposit(realizations=1), **costly)).startswith("The plan loses money")


@pytest.mark.parametrize(
    ("settings", "plan"),
    [
        ({"phases": {"shells": [5]}}, "conventional"),
        ({"phases": {"stochastic_pit": 10}}, "stochastic"),
        ({"phases": {"count": None, "tonnes": 1e6}}, "stochastic"),
        ({"economics": {"price_factors": [0.5, 1.5]}}, None),
    ],
)
def test_the_one_plan_is_what_was_asked_for(settings, plan):
    result = planned(deposit(realizations=1), **merged(SCHEDULED, settings))
    assert one_plan(result) == plan


def test_notes_on_one_plan_leave_out_the_other_design():
    result = result_of("one realization")
    other = next(name for name in result.designs if name != one_plan(result))
    warnings = f"The {other} pit is empty.", f"The {one_plan(result)} design's schedule swings."
    assert notes_on(replace(result, warnings=warnings)) == ["The plan's schedule swings."]


def mended(result, words):
    """The result after the remedy of the concern that has these words."""
    (concern,) = [each for each in concerns(result) if words in each.text]
    return run_scenario(result.model, with_values(result.study, concern.remedy.values), Progress())


def test_a_plant_too_large_for_the_mine_is_offered_a_fleet_that_fills_it():
    model = model_of({"au": np.full((2, 6, 8, 8), 3.0)})
    plant = {"economics": {"processes": {"mill": {"capacity": 2e5}}}}
    result = planned(model, **merged(SCHEDULED, plant))
    assert any("runs at 25 % of its capacity" in each.text for each in concerns(result))
    better = mended(result, "cannot keep up")
    assert better.stochastic.periods.ore.mean[0] == pytest.approx(2e5)
    assert not any("cannot keep up" in each.text for each in concerns(better))


def test_a_pit_through_the_side_is_offered_the_padding_that_the_warning_names():
    result = planned(model_of({"au": np.full((2, 3, 8, 8), 3.0)}))
    concern, *_ = concerns(result)
    assert "runs out of the model's side" in concern.text
    assert concern.remedy.values == {("model", "padding"): 3}  # two benches at 45°, and one clear
    assert any("model.padding = 3 " in each for each in result.warnings)


def test_a_starved_mill_is_offered_a_balanced_schedule():
    grades = np.zeros((2, 8, 20, 20))
    grades[:, 6:, 1:8, 1:8], grades[:, 1:3, 10:14, 10:14] = 8.0, 5.0
    settings = {"economics": {"processes": {"mill": {"capacity": 2e4}}}, "phases": {"count": 2}}
    settings["schedule"] = {"mining_capacity": 1.5e5, "time_limit": 0.5}
    result = planned(model_of({"au": grades}), **merged(SCHEDULED, settings))
    assert any("starves mill" in each for each in result.warnings)
    better = mended(result, "starved")
    assert better.study.schedule.method == "balanced"
    assert not any("starves mill" in each for each in better.warnings)
    assert better.stochastic.schedule.sequential_fault == "starved"


def test_a_sharp_peak_of_mining_is_offered_a_balanced_schedule():
    grades = np.zeros((1, 8, 20, 20))
    grades[:, 6:, 1:8, 1:8], grades[:, 1:3, 10:14, 10:14] = 8.0, 5.0
    settings = {"economics": {"processes": {"mill": {"capacity": 2e4}}}, "phases": {"count": 2}}
    settings["schedule"] = {"mining_capacity": 1e7, "time_limit": 0.5}
    result = planned(model_of({"au": grades}), **merged(SCHEDULED, settings))
    before, after = (
        each.designs[one_plan(each)].periods.tonnes.max()
        for each in (result, mended(result, "Mining peaks"))
    )
    assert after < before / 2


def test_ground_that_looks_wrong_is_a_concern():
    result = result_of("usual")
    model = replace(result.model, warnings=(f"{GROUND_IN_DOUBT}, but it is a cliff.",))
    assert "too rich" in concerns(replace(result, model=model))[0].text


def test_what_the_npv_has_not_paid_for_is_said():
    result = result_of("usual")
    assert left_out(result, "stochastic") == ["The NPV is before initial capital and tax."]
    paid = {("economics", "initial_capital"): 1.0, ("economics", "tax", "rate"): 0.3}
    assert not left_out(replace(result, study=with_values(result.study, paid)), "stochastic")


@pytest.mark.parametrize(("most", "is_fast"), [(None, True), (20, False)])
def test_a_pit_that_sinks_fast_is_noted_unless_a_limit_is_set(most, is_fast):
    model = model_of({"au": np.full((1, 16, 2, 2), 3.0)})
    result = planned(
        model, schedule={"mining_capacity": 1e9, "max_benches": most}, phases={"count": 1}
    )
    assert any("16 benches of 10 m" in note for note in notes_on(result)) == is_fast
    if is_fast:
        schedule = mended(result, "sinks 16 benches").stochastic.schedule
        assert np.bincount(schedule.period).max() <= 15


def test_designs_are_kept_while_their_phases_stay():
    earlier = designed_result()
    designs = earlier.analyses["pit_design"]

    def carried_to(result):
        return designs.carried_to(result, earlier, Mine.of(result.model, result.study), Progress())

    study = with_values(earlier.study, {("economics", "initial_capital"): 1e3})
    later = run_scenario(earlier.model, study, Progress(), earlier).analyses["pit_design"]
    assert later.stochastic is designs.stochastic
    assert later.schedules[0].npvs == pytest.approx(designs.schedules[0].npvs - 1e3)
    for values in ({("economics", "mining_cost"): 1.01}, {("pit_design", "ramp_width"): 11.0}):
        assert not carried_to(replace(earlier, study=with_values(earlier.study, values)))
    emptied = replace(earlier.conventional, phase=earlier.stochastic.phase * 0)
    assert not carried_to(replace(earlier, conventional=emptied))


def test_the_designs_npv_undiscounted_is_near_their_value_by_part_blocks():
    result = designed_result()
    study = with_values(result.study, {("economics", "discount_rate"): 0.0})
    level = run_scenario(result.model, study, Progress(), result)
    summed = level.summary()["designs"]["stochastic"]["pit_design"]["expected_value"]
    assert designed_npv(level, "stochastic") == pytest.approx(summed, rel=0.05)
    npv = designed_npv(result, "stochastic")
    assert npv < result.stochastic.worth
    assert designed_schedule_table(result, "stochastic").columns[-1].cells[-1] == pytest.approx(npv)
    assert f"stochastic NPV is ${npv / 1e6:.2f} M and the" in with_ramps(result)


def test_a_plan_that_hardly_pays_is_offered_an_optimised_cut_off():
    settings = merged(SCHEDULED, {"economics": {"processes": {"mill": {"capacity": 1e4}}}})
    plain = planned(deposit(), **settings)
    assert not any("cut-off" in each.text for each in concerns(plain))
    settings["economics"]["initial_capital"] = 0.98 * plain.stochastic.worth
    thin = planned(deposit(), **settings)
    assert mended(thin, "hardly pays").stochastic.worth > thin.stochastic.worth


def test_a_balanced_schedule_says_what_it_costs():
    result = planned(deposit(), **merged(SCHEDULED, {"phases": {"shells": [1, 3, 5]}}))
    study = with_values(result.study, {("schedule", "method"): "balanced"})
    level = run_scenario(result.model, study, Progress(), result)
    design = level.conventional
    assert design.schedule.sequential_npv == pytest.approx(result.conventional.worth)

    def offered(fault):
        costly = {"sequential_npv": 2 * design.worth, "sequential_fault": fault}
        changed = replace(design, schedule=replace(design.schedule, **costly))
        found = concerns(replace(level, conventional=changed), "conventional")
        return [each.remedy.values for each in found if "Balancing" in each.text]

    assert offered(None) == [{("schedule", "method"): "sequential"}]
    assert not offered("starved")


def test_a_plant_that_only_the_designed_phases_starve_is_a_concern():
    result = designed_result()
    designs = result.analyses["pit_design"]
    study = with_values(result.study, {("economics", "processes", "mill", "capacity"): 100.0})

    def said(*feed):
        periods = np.column_stack([np.full(len(feed), 500.0), feed, feed, feed])
        changed = replace(designs, schedules=(replace(designs.schedules[0], periods=periods),) * 2)
        found = concerns(replace(result, study=study, analyses={"pit_design": changed}))
        return [each.text for each in found if "ramps, the plant" in each.text]

    assert "starved of ore in period 3 " in said(10.0, 100.0, 10.0, 100.0, 10.0)[0]
    assert not said(10.0, 100.0, 90.0, 100.0, 10.0)


def test_a_designed_pit_is_not_told_of_changes_to_its_shells():
    result = designed_result()
    design = result.stochastic
    costly = replace(design, schedule=replace(design.schedule, sequential_npv=2 * design.worth))
    assert not any(
        "Balancing" in each.text for each in concerns(replace(result, stochastic=costly))
    )
    npv = designed_npv(result, "stochastic")
    assert change_from(result, result, "stochastic").endswith(f"ramps stays at ${npv / 1e6:.2f} M.")


def test_a_steep_wall_and_a_floor_without_a_ramp_are_concerns():
    result = designed_result()
    designs = result.analyses["pit_design"]
    *earlier, final = designs.stochastic
    walls = Walls(*np.array([[90.0], [1000.0], [52.0], [49.0], [45.0]]))
    pit = replace(final.pit, walls=walls, unreached=np.array([[0.0, 0.0, 0.0, 195.0]]))
    steep = (*earlier, replace(final, pit=pit))
    result = result.with_analyses({"pit_design": replace(designs, stochastic=steep)})
    said = (
        "wall in the stochastic design stands at 49.0° overall, where the study's slope is 45.0°."
    )
    assert any(each.text.endswith(said) for each in concerns(result))
    assert any("No ramp reaches a floor 195 m deep" in each.text for each in concerns(result))


def test_scattered_phases_of_large_blocks_are_offered_a_width():
    grades = np.zeros((1, 1, 12, 12))
    grades[..., 1::3, 1::3] = 5.0
    result = planned(model_of({"au": grades}, size=(50.0, 50.0, 10.0)), phases={"count": 1})
    (concern,) = [each for each in concerns(result) if "16 pieces" in each.text]
    assert concern.remedy.values == {("phases", "min_width"): 100}
