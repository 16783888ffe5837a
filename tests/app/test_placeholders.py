"""A bare model's placeholders, and an iron-ore model taken to a plan, in the window."""

import itertools

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from mineplan_gui.app.settings.command_dialog import CommandDialog
from mineplan_gui.project.scenarios import placeholder_note
from mineplan_gui.settings.editing import with_values
from tests.formats.reading import as_csv

FE = "economics.elements.fe"
BLOCK_TONNES = 2700


@pytest.fixture
def iron(launch, tmp_path):
    """One bench of 62 % Fe: 8 blocks of clean ore, 8 with 6 % silica, and 8 of canga."""
    kinds = [(2, "HF"), (6, "hf"), (2, "CG")]
    rows = [
        [10 * x + 5, 10 * y + 5, 10 * z + 5, 62 * z, *kinds[y]]
        for x, y, z in itertools.product(range(8), range(3), range(2))
    ]
    (path := tmp_path / "iron.csv").write_text(as_csv("X,Y,Z,FE,SI,LITO", rows))
    driver = launch()
    driver.open(path)
    driver.finish_import()
    driver.activate()
    return driver


def marked(driver):
    """The keys whose fields offer to be confirmed, checked against the scenario and the notice."""
    keys = {".".join(key) for key in driver.project.current.placeholders}
    others = ("economics.mining_cost", "slopes.angle", "schedule.mining_capacity")
    for key in (f"{FE}.price", f"{FE}.selling_cost", *others):
        row = driver.window.settings.row(key)
        assert bool(row.editor.control.property("placeholder")) == (key in keys)
        assert bool(row.confirm and row.confirm.isVisible()) == (key in keys)
    assert placeholder_note(driver.project.current) in driver.window.assumptions.text
    return keys


def test_each_placeholder_is_marked_until_it_is_edited_or_confirmed(iron, tmp_path):
    panel, first = iron.window.settings, marked(iron)
    assert "9 settings still hold placeholders" in iron.window.assumptions.text
    iron.type("economics.mining_cost", "3")  # the same number
    iron.type(f"{FE}.price", "110")
    iron.click(panel.row("slopes.angle").confirm)
    assert first - marked(iron) == {"economics.mining_cost", f"{FE}.price", "slopes.angle"}
    assert iron.context.workspace.undo_text == "Confirm Slope angle"
    iron.press("undo")
    iron.choose(panel.editor(f"{FE}.grade_unit"), "%")
    QTest.keyClick(panel.editor(f"{FE}.selling_cost"), Qt.Key.Key_Tab)
    left = marked(iron)
    assert first - left == {"economics.mining_cost", f"{FE}.price"}

    iron.press("duplicate")
    iron.rename("Own figures")
    assert marked(iron) == left
    for key in left:
        QTest.keyClick(panel.editor(key), Qt.Key.Key_Return)
    assert (marked(iron), iron.window.assumptions.text) == (set(), "")
    iron.click_scenario(0)
    assert marked(iron) == left
    iron.save_as(tmp_path / "iron.mineplan")
    assert iron.window.status.label.text().startswith("Saved")
    iron.open(tmp_path / "iron.mineplan")
    assert iron.window.status.label.text() == ""
    assert marked(iron) == left
    assert not any("placeholder" in note for note in iron.project.notes)


def test_the_assumed_density_is_noted_once_and_only_while_it_is_assumed(iron):
    for density, count in ((2.7, 1), (None, 1), (3.1, 0)):
        study = with_values(iron.project.current.study, {("model", "density"): density})
        iron.context.workspace.edit(study, "Weigh")
        assert sum("was assumed" in note for note in iron.table("Notes").columns[0].cells) == count


def test_a_placeholder_in_another_unit_is_still_one(iron):
    first = marked(iron)
    QTest.keyClick(iron.window.settings.editor(f"{FE}.price_unit"), Qt.Key.Key_Up)
    assert iron.project.current.study.economics.elements["fe"].price == pytest.approx(100 / 62)
    assert marked(iron) == first - {f"{FE}.product_grade"}
    QTest.keyClick(iron.window.settings.editor(f"{FE}.price_unit"), Qt.Key.Key_Down)
    assert marked(iron) == first


def test_iron_ore_on_a_product_price(iron):
    panel = iron.window.settings
    iron.type(f"{FE}.price", "105")
    iron.type("economics.processes.mill.mass_yield.fe", "75")
    iron.type("schedule.mining_capacity", "30 kt")
    panel.row("economics.penalties.(add)").choose(0)
    dialog = panel.findChildren(CommandDialog)[-1]
    dialog.rows["element"].editor.control.setCurrentText("SI")
    dialog.rows["above"].editor.control.setText("4")
    dialog.rows["cost"].editor.control.setText("2")
    dialog.accept()
    iron.settle()
    iron.type(panel.editor("economics.as_waste.column").lineEdit(), "LITO")
    panel.commit()
    panel.row("economics.as_waste.values").editor.boxes["CG"].click()
    iron.press("run")
    assert "own figures. Type over" in iron.window.assumptions.text  # one line beside a result

    clean = 0.75 * (105 - 35) - 12 - 3
    siliceous = clean - 0.75 * (6 / 0.75 - 4) * 2
    design = iron.result.summary()["designs"]["conventional"]
    assert design["blocks"] == 16
    assert design["etype_value"] == pytest.approx(8 * BLOCK_TONNES * (clean + siliceous))
    assert 0 < design["npv"]["etype"] < design["etype_value"]
