"""Running, cancelling and rerunning in the window."""

import numpy as np
import pytest

from mineplan_gui import run_study
from mineplan_gui.app import scenario_runner
from mineplan_gui.app.panels.tables import TABS
from mineplan_gui.planning import both_designs
from tests.app.driving import PRICE, SETTINGS, wait_until
from tests.planning.building import deposit, model_of
from tests.planning.on_disk import saved


def test_from_opening_a_study_to_its_results(launch, study):
    driver = launch(with_3d=True)
    assert not driver.window.commands["run"].isEnabled()
    driver.answer(study)
    driver.press("open")
    assert driver.marks == ["not run"]
    assert "Not run yet" in driver.scene_texts()

    driver.press("run")
    summary = run_study(study).summary()
    assert driver.result.summary() == summary
    assert {"Stochastic", "Conventional"} <= set(driver.scene_texts())
    assert driver.table("Comparison").row_count
    tonnes = [phase["tonnes"] for phase in summary["designs"]["stochastic"]["phases"]]
    assert [*tonnes, sum(tonnes)] in [list(c.cells) for c in driver.table("Phases").columns]
    assert "finished" in driver.window.status.label.text()


def test_cancelling_keeps_the_earlier_result_and_drops_the_queue(solved, hold):
    earlier, gate, status = solved.result, hold(), solved.window.status
    solved.type(PRICE, "12")
    solved.press("duplicate")
    solved.press("run_all", wait=False)
    wait_until(lambda: solved.marks == ["running", "waiting"] and "Held" in status.label.text())
    assert status.bar.isVisible()
    solved.press("cancel")
    assert (gate.entered, gate.passed, solved.result) == (1, 0, earlier)
    assert solved.marks == ["out of date"] * 2
    assert status.label.text() == "Cancelled."
    assert not solved.window.commands["cancel"].isEnabled()

    gate.is_open = True
    solved.press("run")
    assert solved.result.study.economics.elements["au"].price == 12


def test_closing_during_a_run(opened, hold):
    gate = hold()
    opened.press("run", wait=False)
    gate.wait_for()
    assert opened.window.close()
    assert not opened.context.solver.is_busy
    assert (gate.passed, opened.result) == (0, None)


def test_a_result_is_stale_while_its_settings_differ(solved):
    warning, (worth,) = solved.window.comparison_picker.warning, solved.marks
    solved.type(PRICE, "12")
    assert solved.marks == ["out of date"]
    assert warning.isVisible()
    solved.type(PRICE, "10")
    solved.rename("Base")
    assert (solved.names, solved.marks) == (["Base"], [worth])
    assert not warning.isVisible()


def test_a_result_that_an_edit_overtook_arrives_stale(opened, hold):
    gate = hold()
    opened.press("run", wait=False)
    gate.wait_for()
    opened.type(PRICE, "12", wait=False)
    gate.is_open = True
    opened.settle()
    assert opened.marks == ["out of date"]


def test_rerun_on_change_cancels_the_superseded_run(solved, hold):
    gate = hold()
    solved.press("rerun")
    for count, price in enumerate(("12", "14"), 1):
        solved.type(PRICE, price, wait=False)
        gate.wait_for(count)
    gate.is_open = True
    solved.settle()
    assert (gate.entered, gate.passed) == (2, 1)
    assert solved.result.study.economics.elements["au"].price == 14


def test_a_rerun_solves_only_what_the_change_affects(solved, monkeypatch):
    earlier = solved.result
    monkeypatch.delattr(both_designs, "solve_shells")
    monkeypatch.delattr(scenario_runner, "read_source")
    solved.type("economics.discount_rate", "0")
    solved.press("run")
    design = solved.result.stochastic
    assert np.array_equal(design.phase, earlier.stochastic.phase)
    assert design.npv.mean[0] > earlier.stochastic.npv.mean[0]


def test_run_all_runs_what_is_not_up_to_date(solved):
    first = solved.result
    for price in ("12", "14"):
        solved.press("duplicate")
        solved.type(PRICE, price)
    solved.press("run_all")
    results = [solved.project.results[each.id] for each in solved.project.scenarios]
    assert results[0] is first
    assert [result.study.economics.elements["au"].price for result in results] == [10, 12, 14]
    solved.press("run_all")
    assert "up to date" in solved.window.status.label.text()


def test_deleting_a_scenario_stops_its_run(opened, hold):
    gate = hold()
    opened.press("duplicate")
    opened.press("run", wait=False)
    gate.wait_for()
    opened.press("delete")
    assert (gate.passed, opened.project.results) == (0, {})


def test_a_wrong_entry_holds_the_run_back(opened):
    opened.type(PRICE, "plenty")
    opened.press("run")
    assert opened.result is None
    assert opened.window.settings.row(PRICE).problem.text()


def test_reading_a_changed_model_makes_results_stale(solved, tmp_path):
    solved.press("reload")
    assert solved.project.status(solved.project.current) == "current"
    saved(tmp_path, deposit(1, origin=(615850.0, 5846925.0, 750.0)), **SETTINGS)
    solved.press("reload")
    assert solved.marks == ["out of date"]
    solved.press("run")
    assert solved.result.summary() == run_study(tmp_path / "study.toml").summary()


def test_check_this_result(opened, tmp_path):
    opened.open(saved(tmp_path, deposit(shape=(3, 6, 7), realizations=2), **SETTINGS))
    opened.press("run")
    opened.press("check")
    text = opened.message()
    assert "no check found a fault" in text
    assert text.count("Passed: ") == 5
    assert "NetworkX" in text


def test_the_check_finds_an_undercut_wall(solved):
    phase = solved.result.stochastic.phase.copy()
    phase[0] = 1
    object.__setattr__(solved.result.stochastic, "phase", phase)
    solved.press("check")
    assert "FAILED: Slopes of the stochastic design" in solved.message()


def _one_rich_block():
    grades = np.zeros((2, 2, 3, 3))
    grades[:, 1, 1, 1] = 9.0
    return model_of({"au": grades})


@pytest.mark.parametrize(
    ("model", "phases"),
    [
        pytest.param(model_of({"au": np.zeros((2, 3, 4, 4))}), 0, id="no ore"),
        pytest.param(deposit(realizations=1), 3, id="one realization"),
        pytest.param(deposit(shape=(1, 12, 14), hills=False), 3, id="one bench"),
        pytest.param(_one_rich_block(), 1, id="fewer blocks than phases"),
    ],
)
def test_an_odd_model_shows_on_every_page(launch, tmp_path, model, phases):
    driver = launch(with_3d=True)
    window = driver.window
    driver.open(saved(tmp_path, model, **SETTINGS))
    driver.press("run")
    assert len(driver.result.stochastic.phases) == phases
    assert ("No pit pays" in driver.scene_texts()) == (not phases)
    for command in ("preset.phases", "mode.difference")[: model.realizations]:
        driver.press(command)
        assert window.scene.view.stage.scenes[0].meshes
    for name in set(TABS) - {"Answer"}:
        table = driver.table(name)
        assert table.row_count or table.note, name
    shown = filter(window.pages.isTabVisible, range(1, window.pages.count()))
    for page in map(window.pages.widget, shown):
        driver.turn_to(page)
        assert page.view.picture or page.view.message
    assert not (window.banner.text and window.banner.is_error)
