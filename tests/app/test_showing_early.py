"""The pits are drawn while the phases are refined, and nothing else takes them for a result."""

import time

import pytest

from mineplan_gui.app import scenario_runner
from mineplan_gui.errors import InputError
from mineplan_gui.planning.run import run_scenario
from tests.app.driving import PRICE, wait_until


class Refining:
    """Holds each run after its preview, until it is released, cancelled or given an error."""

    def __init__(self):
        self.is_held, self.error, self.previews = True, None, 0

    def __call__(self, model, study, progress, earlier, workers, preview, surfaces):
        def show_and_wait(early):
            preview(early)
            self.previews += 1
            while self.is_held and not self.error:
                progress.report("Held")
                time.sleep(0.002)
            if self.error:
                raise self.error

        early = preview and show_and_wait
        return run_scenario(model, study, progress, earlier, workers, early, surfaces)


@pytest.fixture
def refining(monkeypatch):
    monkeypatch.setattr(scenario_runner, "run_scenario", refining := Refining())
    return refining


def run_to_preview(driver):
    driver.press("run", wait=False)
    wait_until(lambda: "being refined" in driver.window.tables.note.text())


def test_a_preview_is_drawn_but_not_kept_and_the_camera_stays(launch, study, refining):
    driver = launch(with_3d=True)
    window, view = driver.window, driver.window.scene.view
    driver.open(study)
    driver.type("phases.min_width", "20")
    before = driver.project, driver.look, driver.scene_texts()
    run_to_preview(driver)
    wait_until(lambda: "Stochastic (provisional)" in driver.scene_texts())
    assert window.comparison_picker.warning.isVisible()
    assert window.status.bar.isVisible()
    assert (driver.project, driver.marks) == (before[0], ["running"])
    assert not window.tables.view.table.row_count
    for command in ("report", "export_blocks", "screenshot", "save_dig", "check"):
        assert not window.commands[command].isEnabled()
    driver.press("cancel")
    assert (driver.project, driver.look, driver.scene_texts()) == before

    run_to_preview(driver)
    wait_until(lambda: "Stochastic (provisional)" in driver.scene_texts())
    camera, refining.is_held = (view.viewpoint, view.size()), False
    driver.settle()
    assert "Stochastic" in driver.scene_texts()
    assert (view.viewpoint, view.size()) == camera
    assert driver.result.study.phases.min_width == 20


def test_a_failure_brings_back_the_earlier_result_and_the_same_pits_wait(solved, refining):
    earlier, viewing = solved.result, solved.context.viewing
    solved.type("phases.min_width", "20")
    solved.type(PRICE, "12")
    run_to_preview(solved)
    assert viewing.drawn()[0].result is not earlier
    assert viewing.subjects()[0].result is solved.result is earlier
    refining.error = InputError("No room.")
    solved.settle()
    assert viewing.drawn()[0].result is earlier
    assert solved.window.tables.view.table.row_count

    solved.press("undo")
    solved.press("run")
    assert (refining.previews, solved.result.study.phases.min_width) == (1, 20)


def test_a_preview_goes_with_a_run_that_is_superseded(opened, refining):
    opened.type("phases.min_width", "20")
    run_to_preview(opened)
    opened.window.runner.run_current()
    assert opened.context.viewing.preview is None
    wait_until(lambda: opened.context.viewing.preview)
    assert refining.previews == 2
