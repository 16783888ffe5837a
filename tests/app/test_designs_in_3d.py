"""The first sight of a result, the choice of surface, and the click that fixes the ramp's exit."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.settings.editing import with_values
from tests.figures.designed import BENCHES, SETTINGS, designed_model, designed_result
from tests.planning.on_disk import saved


def names(driver):
    return {mesh.name for mesh in driver.window.scene.view.stage.scenes[0].meshes}


def choices(box):
    return [box.itemText(place) for place in range(box.count())]


def test_a_run_shows_nested_shells_until_the_walls_are_coloured(solved_in_3d):
    driver, panel = solved_in_3d, solved_in_3d.window.view_settings
    driver.press("dock.view")
    assert {"phase 1", "phase 2", "phase 3"} <= names(driver)
    assert choices(panel.surface) == ["Smooth shell", "Blocks"]
    assert not driver.window.scene.ramp_exit.isVisible()
    driver.choose(panel.colouring, "Au grade, e-type")
    assert names(driver) == {"ground", "sides", "pit", "rim"}
    driver.choose(panel.surface, "Blocks")
    assert names(driver) == {"ground", "pit"}
    driver.press("look.Plan")
    assert driver.window.scene.view.viewpoint.orthographic


def test_a_design_is_seen_first_and_a_click_fixes_its_exit(launch, tmp_path):
    driver = launch(with_3d=True)
    driver.open(saved(tmp_path, designed_model(), pit_design=BENCHES, **SETTINGS))
    workspace, study = driver.context.workspace, driver.project.current.study
    result = replace(designed_result(), model=driver.context.model, study=study)
    workspace.set_result(driver.project.current_id, result)
    driver.settle()
    driver.press("dock.view")
    surface = driver.window.view_settings.surface
    style = driver.window.view_settings.phase_style
    assert (surface.currentText(), style.currentText()) == ("Design", "Rims")
    assert driver.window.view_settings.layers.rows["phases"].box.isChecked()
    driver.context.viewing.select(Dig("period", 1))
    driver.settle()
    assert surface.currentText() == "Smooth shell"
    driver.choose(surface, "Design")
    assert "pit ramp" in names(driver)

    view, bar = driver.window.scene.view, driver.window.scene.ramp_exit
    driver.press("mode.single")
    driver.press("look.Plan")
    driver.scene_texts()
    place = result.model.grid.to_world(np.array([170.0, 60.0, 0.0]))
    right, up = view.viewpoint.project(place[None])[0] * min(view.width(), view.height())
    at = QPoint(round(view.width() / 2 + right), round(view.height() / 2 - up))
    driver.click(bar.choose)
    QTest.keyClick(view, Qt.Key.Key_Escape)
    assert not bar.choose.isChecked()
    driver.click(bar.choose)
    driver.click(view, at)
    assert driver.project.current.study.pit_design.exit == pytest.approx(place[:2], abs=2)
    assert driver.context.viewing.view.block is None
    assert "Ramp exit" in driver.scene_texts()

    driver.click(bar.clear)
    assert driver.project.current.study == study
    assert "Ramp exit" not in driver.scene_texts()
    driver.press("undo")
    assert "Ramp exit" in driver.scene_texts()
    workspace.edit(with_values(study, {("pit_design",): False}), "No designs")
    driver.settle()
    assert not bar.isVisible()
    workspace.set_result(driver.project.current_id, replace(result, analyses={}))
    assert driver.look.phase_style == "shell"
