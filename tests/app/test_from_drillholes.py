"""From tables of holes to a project, through the dialog."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from mineplan_gui.app import scenario_runner
from mineplan_gui.app.drillholes.variogram_view import Handle
from mineplan_gui.project.importing import hole_trial
from tests.app.driving import LEFT, PLAIN
from tests.project.drilling import write_holes

CU_PRICE = "economics.elements.cu.price"


@pytest.fixture
def driver(launch):
    driver = launch()
    driver.window.pages.setCurrentWidget(driver.window.scene)
    return driver


def test_dropped_holes_become_a_project_that_can_be_edited(driver, tmp_path, hold):
    simulations, readings = hold(hole_trial, "simulate"), hold(scenario_runner, "read_source")
    simulations.is_open = readings.is_open = True
    driver.drop(write_holes(tmp_path)[0])
    dialog = driver.holes
    assert driver.importer is None
    assert "Read 16 collars, and 96 intervals in 16 holes." in dialog.holes.understood.text()
    driver.click(dialog.next)
    driver.click(dialog.blocks.cap_buttons["cu"])
    assert dialog.blocks.control("model.simulation.cap.cu").text() == "2"
    driver.click(dialog.next)

    step, view = dialog.variograms, dialog.variograms.view
    driver.type(step.control("nugget"), "0.2")
    start = view.handles()[Handle("nugget", "major")].toPoint()
    driver.type(step.control("nugget"), "0.5")
    end = view.handles()[Handle("nugget", "major")].toPoint()
    driver.type(step.control("nugget"), "2")
    assert not step.commit()
    driver.type(step.control("nugget"), "0.5")
    QTest.mousePress(view, LEFT, PLAIN, end)
    QTest.mouseMove(view, start + QPoint(3, 0))
    assert float(step.control("nugget").text()) == pytest.approx(0.2, abs=0.021)
    QTest.mouseRelease(view, LEFT, PLAIN, start)
    driver.click(dialog.next)
    assert dialog.realizations.checks.verdict
    driver.click(dialog.finish)
    first = driver.context.model
    assert (first.realizations, first.grades["cu"].max() <= 2) == (20, True)
    assert first.simulation.factors[0].variogram.nugget == pytest.approx(0.2, abs=0.021)
    assert driver.window.isWindowModified()

    driver.press("duplicate")
    driver.type(CU_PRICE, "7")
    driver.press("edit_holes")
    dialog = driver.holes
    for place in (3, 1, 0):  # its own realizations are shown, and its blocks laid out again
        dialog.tabs.setCurrentIndex(place)
        driver.settle()
    assert dialog.blocks.populations.table.row_count == 1
    driver.click(dialog.holes.elements.ticks["Mo_pct"])
    driver.type(dialog.holes.elements.names["Cu_pct"], "copper")
    driver.click(dialog.finish)
    assert list(driver.context.model.grades) == ["copper", "mo"]
    base, copy = (each.study for each in driver.project.scenarios)
    assert copy.economics.elements["copper"].price == 7 != base.economics.elements["copper"].price
    assert (base.model, copy.model.simulation.cap) == (copy.model, {"copper": 2})
    driver.press("undo")
    assert driver.context.model is first
    assert (simulations.passed, readings.passed) == (2, 0)


def test_errors_lead_to_the_field_that_mends_them(driver, tmp_path, hold):
    driver.press("new_from_holes")
    dialog = driver.holes
    dialog.take_files(write_holes(tmp_path, "hole,upper end,to,Cu_pct,Mo_pct,zone"))
    driver.settle()
    driver.choose(dialog.holes.tables["assays"], "a.csv")
    heading = dialog.holes.control("model.drillholes.columns.depth_from")
    assert heading.isVisible()
    driver.click(dialog.next)
    assert dialog.step is dialog.holes
    heading.setEditText("upper end")
    driver.click(dialog.next)

    driver.type(dialog.blocks.control("model.simulation.domain").lineEdit(), "zoen")
    assert 'Did you mean "zone"?' in dialog.banner.text
    assert dialog.step is dialog.blocks
    gate = hold(hole_trial, "prepare_simulation")
    driver.type(dialog.blocks.control("model.simulation.domain").lineEdit(), "zone", wait=False)
    gate.wait_for()
    driver.click(dialog.stop)
    assert (gate.passed, dialog.stop.text(), dialog.banner.text) == (0, "Go on", "")
    gate.is_open = True
    driver.click(dialog.stop)
    assert dialog.blocks.populations.table.columns[1].cells == ["fresh", "oxide"]

    driver.answer("Go on", "Discard")
    dialog.reject()
    assert driver.holes is dialog
    dialog.reject()
    assert (driver.holes, driver.project) == (None, None)
