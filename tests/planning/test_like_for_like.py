import numpy as np
import pytest
from hypothesis import given, settings

from mineplan_gui.figures.tables.findings import findings
from mineplan_gui.planning import both_designs
from mineplan_gui.planning.phases.design import sequential_npv
from mineplan_gui.planning.phases.moving_walls import PhaseSearch, Phasing
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from tests.planning.building import deposit, merged, model_of, planned, study_of
from tests.planning.strategies import studies

FOR_NPV = {"phases": {"sizing": "npv", "final_pit": "npv"}}
SCHEDULED = {"schedule": {"mining_capacity": 6e4}, "phases": {"count": 3}}
MINEABLE = merged(merged(SCHEDULED, FOR_NPV), {"phases": {"min_width": 20}})


@settings(max_examples=12)
@given(studies())
def test_the_conventional_phases_would_never_serve_the_stochastic_planner_better(case):
    model, sections = case
    result = planned(model, **merged(sections, FOR_NPV))
    ours, theirs = result.stochastic, result.conventional
    if theirs.worth > ours.worth and len(theirs.phases) == len(ours.phases):
        mine = Mine.of(model, result.study)
        assert ours.worth >= sequential_npv(mine, theirs.phase, "stochastic", Progress()) - 1e-6


def test_an_unlucky_stochastic_search_starts_again_from_the_conventional_phases(monkeypatch):
    run = PhaseSearch.run

    def unlucky(search, progress):
        return Phasing(search.plain) if search.aim.name == "stochastic" else run(search, progress)

    monkeypatch.setattr(PhaseSearch, "run", unlucky)
    model, sections = deposit(realizations=2), merged(SCHEDULED, FOR_NPV)
    result = planned(model, **sections)
    assert result.stochastic.worth >= result.conventional.worth
    monkeypatch.setattr(both_designs, "_with_rivals_start", lambda result, *_: result)
    assert planned(model, **sections).stochastic.worth < result.conventional.worth


def test_one_realization_gives_one_design():
    result = planned(deposit(2, (6, 16, 18), realizations=1), **MINEABLE)
    assert np.array_equal(result.stochastic.phase, result.conventional.phase)
    assert result.stochastic.worth == result.conventional.worth


def test_a_design_that_collapsed_to_one_phase_is_named_before_any_gain():
    # Every block pays at every factor, so there is one shell.
    values = np.arange(1.0, 25.0).reshape(1, 2, 1, 12) * [[[[1e3]]], [[[2e3]]]]
    sections = {"schedule": {"mining_capacity": 3000}, "phases": {"count": 3}}
    first, second, *_ = findings(planned(model_of(values=values), **sections))
    assert first.endswith("the conventional one has 1 phase and the stochastic one 3.")
    assert second.startswith("The pits are the same")
    alike = planned(model_of(values=values), **merged(sections, FOR_NPV))
    assert "alike" not in " ".join(findings(alike))
    assert alike.stochastic.worth == pytest.approx(alike.conventional.worth, rel=0.002)


def test_the_pits_are_shown_before_the_search_and_only_then():
    model, events = deposit(), []
    progress = Progress(lambda stage, _: events.append(stage))
    result = run_scenario(model, study_of(model, **MINEABLE), progress, preview=events.append)
    (place,) = (n for n, each in enumerate(events) if not isinstance(each, str))
    assert not any("Refining" in each for each in events[:place])
    assert any("Refining" in each for each in events[place + 1 :])
    assert events[place].shells is result.shells
    assert not events[place].study.phases.moves_walls
    assert np.array_equal(result.stochastic.phase, planned(model, **MINEABLE).stochastic.phase)
    run_scenario(model, study_of(model, **SCHEDULED), Progress(), preview=pytest.fail)


def test_slivers_are_named_with_a_width_that_mends_them():
    model = deposit(1, (9, 30, 32), size=(15.0, 15.0, 10.0))
    plain = planned(model, **SCHEDULED)
    assert plain.is_in_slivers("stochastic")
    assert any("slivers" in each and "min_width = 45 " in each for each in plain.warnings)
    mended = planned(model, **merged(SCHEDULED, {"phases": {"min_width": 45}}))
    assert not any(map(mended.is_in_slivers, mended.designs))
    for design in mended.designs.values():
        assert design.quality.narrow.sum() < 0.02 * design.phases.tonnes.sum()
    unwanted = planned(model, **merged(SCHEDULED, {"phases": {"min_width": 0}}))
    assert not any(map(unwanted.is_in_slivers, unwanted.designs))
