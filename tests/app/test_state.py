"""The workspace and the view, without a window."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mineplan_gui.app.state.viewing import Side, Viewing
from mineplan_gui.app.state.workspace import Workspace
from mineplan_gui.figures.view_settings import Colouring, Dig
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from mineplan_gui.project.camera import Camera
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.study_edits import rename_element
from tests.planning.building import deposit, planned
from tests.project.making import project_of

PRICE = ("economics", "elements", "au", "price")


def change(workspace, key, value):
    workspace.edit(with_values(workspace.project.current.study, {key: value}), "Change")


EDITS = [
    Workspace.new_scenario,
    Workspace.duplicate_scenario,
    Workspace.delete_scenario,
    lambda w: w.select(w.project.scenarios[0].id),
    lambda w: w.rename_scenario(w.project.current_id, " Base  case "),
    lambda w: w.rename_scenario(w.project.current_id, " "),
    lambda w: w.set_viewpoint("Ramp", Camera()),
    lambda w: w.set_viewpoint("Ramp", None),
    lambda w: change(w, PRICE, 12.0),
    lambda w: change(w, ("model", "density"), 3.0),
]


@pytest.fixture(scope="module")
def result():
    return planned(deposit(), phases={"count": 3})


def workspace_of(result, path=None):
    workspace = Workspace()
    workspace.open(project_of(result), "Synthetic", path)
    return workspace


def test_state_needs_no_qt():
    code = "import sys, mineplan_gui.app.state.viewing; sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@given(st.lists(st.sampled_from([*EDITS, Workspace.undo, Workspace.redo]), max_size=25))
def test_undo_and_redo_follow_a_plain_list_of_states(result, actions):
    def state():
        return workspace.project.scenarios, workspace.project.viewpoints

    workspace = workspace_of(result)
    states, place = [state()], 0
    for action in actions:
        action(workspace)
        if action is Workspace.undo:
            place = max(place - 1, 0)
        elif action is Workspace.redo:
            place = min(place + 1, len(states) - 1)
        elif state() != states[place]:
            states, place = [*states[: place + 1], state()], place + 1
        assert state() == states[place]
        assert workspace.is_modified == (state() != states[0])
        scenarios = workspace.project.scenarios
        assert workspace.project.find(workspace.project.current_id)
        assert len({s.name for s in scenarios}) == len({s.id for s in scenarios}) == len(scenarios)
        assert all(each.study.model == scenarios[0].study.model for each in scenarios)


def test_a_deleted_scenario_comes_back_with_its_result(result):
    workspace = workspace_of(result)
    workspace.duplicate_scenario()
    workspace.delete_scenario()
    workspace.undo()
    assert workspace.project.current.name == "Synthetic copy"
    assert workspace.project.status(workspace.project.current) == "current"


def test_a_renamed_element_keeps_each_scenarios_price(result):
    workspace = workspace_of(result)
    workspace.duplicate_scenario()
    change(workspace, PRICE, 12.0)
    workspace.edit(rename_element(workspace.project.current.study, "au", "gold"), "Rename")
    prices = [each.study.economics.elements["gold"].price for each in workspace.project.scenarios]
    assert prices == [10, 12]


@pytest.mark.parametrize("path", [None, Path("a.mineplan")])
def test_a_run_is_unsaved_work_only_in_a_project_file(result, path):
    workspace = workspace_of(result, path)
    workspace.set_result(workspace.project.current_id, replace(result))
    assert workspace.is_modified == bool(path)


def test_the_view_stays_within_what_exists(result):
    workspace = workspace_of(result)
    viewing = Viewing(workspace)
    workspace.duplicate_scenario()
    viewing.change(sides=(Side("stochastic"), Side("stochastic", workspace.project.current_id)))
    viewing.select(Dig("phase", 9))
    assert viewing.look.dig == Dig("phase", 3)
    viewing.select(Dig("period", 1))  # there is no schedule
    assert (viewing.look.dig, viewing.look.colouring) == (Dig(), Colouring("phase"))
    workspace.delete_scenario()
    assert viewing.view.sides[1] == Side("stochastic")
    viewing.change(block=5)
    workspace.open(project_of(result), "Another", None)
    assert viewing.view.block is None


def test_the_look_returns_after_a_scenario_that_has_not_been_run(result):
    workspace = workspace_of(result)
    viewing, first = Viewing(workspace), workspace.project.current_id
    viewing.apply("phases")
    workspace.add_scenario(with_values(result.study, {PRICE: 12.0}), "High", "New")
    assert viewing.shows("grades")
    assert len(viewing.subjects()) == 1
    workspace.select(first)
    assert viewing.shows("phases")


def rerun(workspace):
    project = workspace.project
    model = project.sources[-1].model
    workspace.set_result(project.current_id, run_scenario(model, project.current.study, Progress()))
    return workspace.project.results[project.current_id]


def shown(workspace):
    project = workspace.project
    return project.results[project.current_id], project.status(project.current)


def test_results_come_back_with_their_settings(result):
    workspace = workspace_of(result)
    change(workspace, PRICE, 12.0)
    second = rerun(workspace)
    workspace.undo()
    assert shown(workspace) == (result, "current")
    assert not workspace.is_modified
    workspace.redo()
    assert shown(workspace) == (second, "current")
    change(workspace, PRICE, 11.0)
    assert shown(workspace) == (second, "stale")
    change(workspace, PRICE, 10.0)
    assert shown(workspace) == (result, "current")


def test_cross_validation_is_asked_for_once(result):
    def is_asked():
        return workspace.project.current.study.risk.cross_validation

    workspace = workspace_of(result)
    change(workspace, ("risk", "cross_validation"), True)
    change(workspace, PRICE, 11.0)
    assert is_asked()  # it has not been answered yet
    assert "cross_validation" in rerun(workspace).analyses
    change(workspace, ("risk", "probability_pit"), True)
    assert is_asked()  # the answer still holds
    workspace.undo()

    workspace.duplicate_scenario()
    copy, status = shown(workspace)
    assert (is_asked(), status, dict(copy.analyses)) == (False, "current", {})
    workspace.undo()
    change(workspace, PRICE, 12.0)
    assert not is_asked()
    change(workspace, ("risk", "cross_validation"), True)
    change(workspace, PRICE, 13.0)
    assert is_asked()  # asked for again, of another design than the one that was answered
    workspace.undo()
    workspace.undo()
    assert not rerun(workspace).analyses
    workspace.undo()
    assert "cross_validation" in shown(workspace)[0].analyses
