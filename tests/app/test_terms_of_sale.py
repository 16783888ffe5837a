"""Prices and their units, curves, penalties, blocks never ore and the currency, in the panel."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox

from mineplan_gui.app.settings.code_editors import codes_in
from mineplan_gui.app.settings.command_dialog import CommandDialog
from mineplan_gui.app.settings.entry_parsing import parse
from mineplan_gui.app.settings.widgets import CurveButton, Paragraph
from mineplan_gui.app.sweeps.variation_list import typed_values
from mineplan_gui.errors import InputError
from mineplan_gui.project.sweeps.variations import setting_named
from mineplan_gui.settings import study_edits
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.fields import validate
from mineplan_gui.settings.schema import FURTHER_ECONOMICS, SALES
from mineplan_gui.settings.study import Study
from tests.app.desk import EXAMPLE, MILL, MODEL, RECOVERY, Key
from tests.app.driving import LEFT

CU = "economics.elements.cu"
UNIT, GRADE = f"{CU}.price_unit", ("economics", "elements", "cu", "product_grade")
SOLD = {"grade_unit": "%", "price": 9000.0, "price_unit": "t", "selling_cost": 1000.0}
COPPER = validate(
    Study,
    {
        "model": {"path": "blocks.csv", "grades": {"cu": "cu"}},
        "economics": {
            "mining_cost": 2.0,
            "elements": {"cu": SOLD},
            "processes": {"mill": {"cost": 9.0, "recovery": {"cu": 0.9}}},
        },
    },
)
LOGGED = replace(
    MODEL,
    columns={"AS_PPM": np.array([10.0, 900.0]), "class": np.array(["Inferred", "A&B"])},
)


@pytest.fixture
def copper(desk):
    desk.model = LOGGED
    desk.show(COPPER)
    return desk


def terms(desk):
    sold = desk.study.economics.elements["cu"]
    return pytest.approx(sold.price), pytest.approx(sold.selling_cost), sold.price_unit


def unit_note(desk):
    return desk.panel.row(f"{UNIT}.(note)").findChildren(Paragraph)[-1].text()


def open_dialog(desk):
    return next(d for d in desk.panel.findChildren(CommandDialog) if d.isVisible())


@pytest.mark.parametrize("then", [Key.Key_Return, Key.Key_Tab, None])
def test_a_price_just_typed_keeps_its_number(copper, then):
    copper.type(f"{CU}.price", "4.2", then)
    copper.choose(UNIT, "lb")
    assert terms(copper) == (4.2, 0.45359237, "lb")
    assert unit_note(copper) == (
        "The price stays as typed: 4.2 $/lb. The selling cost was converted from 1,000 $/t."
    )
    copper.click("Convert from $/t instead")
    assert terms(copper) == (4.2 * 0.00045359237, 0.45359237, "lb")


def test_typed_amounts_outlast_stepping_through_the_units(copper):
    copper.type(f"{CU}.price", "4.2")
    copper.type(f"{CU}.selling_cost", "0.4")
    for key in (*[Key.Key_Down] * 2, *[Key.Key_Up] * 4):
        QTest.keyClick(copper.panel.editor(UNIT), key)
    assert terms(copper) == (4.2, 0.4, "lb")
    assert (copper.study.economics.elements["cu"].product_grade, copper.placeholders) == (
        None,
        set(),
    )


@pytest.mark.parametrize("settle", ["run", "edit"])
def test_a_settled_price_keeps_its_worth(copper, settle):
    copper.type(f"{CU}.price", "8000")
    copper.panel.commit() if settle == "run" else copper.type("economics.mining_cost", "3")
    settled = copper.study
    for text, expected in [
        ("dmtu (10 kg)", (80, 10, "dmtu")),
        ("t of product", (2000, 250, "t product")),
        ("oz", (0.2488278144, 0.0311034768, "oz")),
    ]:
        copper.choose(UNIT, text)
        assert terms(copper) == expected
        assert "price was converted from 8,000 $/t" in unit_note(copper)
    copper.choose(UNIT, "t of metal")
    assert copper.study == settled
    copper.choose(UNIT, "kg")
    copper.click("Keep the numbers instead")
    assert terms(copper) == (8000, 1000, "kg")


def test_a_product_is_sold_in_one_step(copper):
    assert copper.panel.row(f"{CU}.price").label.text() == "Price of Cu metal"
    assert not copper.panel.editor(f"{CU}.product_grade").isVisible()
    assert not copper.panel.editor(f"{CU}.payable").isVisible()
    copper.choose(UNIT, "t of product")
    assert copper.panel.row(f"{CU}.price").label.text() == "Price of product"
    assert (copper.text(f"{CU}.product_grade"), copper.placeholders) == ("25", {GRADE})
    assert copper.panel.row(f"{CU}.product_grade").confirm.isVisible()
    copper.type(f"{CU}.product_grade", "28")
    assert (terms(copper), copper.placeholders) == ((2250, 250, "t product"), set())
    copper.choose(UNIT, "t of metal")
    assert terms(copper) == (2250 / 0.28, 250 / 0.28, "t")


def test_a_mass_yield_and_a_recovery_displace_each_other(copper):
    copper.click(SALES)
    copper.type(f"{CU}.product_grade", "25")
    assert not copper.placeholders
    copper.type(f"{MILL}.mass_yield.cu", "0.8 %")
    mill = copper.study.economics.processes["mill"]
    assert (mill.recovery, mill.mass_yield) == ({}, {"cu": 0.008})
    copper.type(f"{MILL}.mass_yield.cu", "")
    assert "must recover" in copper.problem(f"{MILL}.mass_yield.cu")
    copper.type(f"{MILL}.recovery.cu", "85")
    mill = copper.study.economics.processes["mill"]
    assert (mill.recovery, mill.mass_yield, copper.panel.is_valid) == ({"cu": 0.85}, {}, True)


def test_a_recovery_as_a_curve(desk):
    def recovery():
        return desk.study.economics.processes["mill"].recovery["au"]

    switch = desk.panel.row(RECOVERY).findChild(CurveButton)
    QTest.mouseClick(switch, LEFT)
    assert recovery() == ((0.5, 0.95), (1, 0.95), (2, 0.95))
    desk.type(desk.boxes(RECOVERY)[1], "0.5 %")
    desk.click("+")
    assert recovery() == ((0.5, 0.005), (1, 0.95), (2, 0.95), (3, 0.95))
    desk.type(desk.boxes(RECOVERY)[0], "2")
    assert "given twice" in desk.problem(RECOVERY)
    desk.click("×")
    assert (recovery(), desk.panel.is_valid) == (((1, 0.95), (2, 0.95), (3, 0.95)), True)
    QTest.mouseClick(switch, LEFT)
    assert desk.study == EXAMPLE
    desk.type(RECOVERY, "90 at 3; 70 at 0.5")
    assert [box.text() for box in desk.boxes(RECOVERY)] == ["0.5", "70", "3", "90"]
    spec = setting_named(desk.study, RECOVERY)
    assert typed_values(spec, "80 to 90 by 5", ".") == [0.8, 0.85, 0.9]
    with pytest.raises(InputError):
        typed_values(spec, "70 at 1; 90 at 3", ".")


def test_a_penalty_on_a_column_of_the_model(copper):
    copper.click(SALES)
    copper.click("Add penalty…")
    offered = open_dialog(copper).rows["element"].editor.control
    assert [offered.itemText(n) for n in range(offered.count())] == ["AS_PPM", "Cu"]
    dialog = copper.answer({"element": "class", "above": "2000", "cost": "0.002"})
    assert "no element or column" in dialog.rows["element"].problem.text()
    copper.answer({"element": "AS_PPM"})
    assert copper.study.model.grades == {"cu": "cu", "as": "AS_PPM"}
    assert list(copper.study.economics.elements) == ["cu"]
    copper.choose("economics.penalties.as.product", "Cu product")
    copper.type("economics.penalties.as.recovery", "40")
    penalty = copper.study.economics.penalties["as"]
    assert list(dict(penalty).values()) == [2000, 0.002, "cu", 0.4]
    assert copper.placeholders == {GRADE}
    copper.menu(CU, "Rename…")
    copper.answer({"name": "copper"})
    assert copper.panel.editor("economics.penalties.as.product").currentText() == "copper product"
    assert copper.placeholders == {("economics", "elements", "copper", "product_grade")}
    copper.menu("economics.penalties.as", "Remove")
    assert not copper.study.economics.penalties


def test_an_element_without_a_price_is_not_sold(desk):
    desk.click("Add element…")
    dialog = desk.answer({"name": "s", "grades": "S_PCT", "recovery.mill": "50"})
    assert "needs a price" in dialog.rows["price"].problem.text()
    desk.answer({"recovery.mill": ""})
    assert (desk.study.model.grades["s"], desk.study.economics) == ("S_PCT", EXAMPLE.economics)


def test_nothing_dangles_from_a_removed_or_renamed_element():
    study = study_edits.add_element(EXAMPLE, "cu", "cu", SOLD | {"price_unit": "t product"}, {})
    study = study_edits.add_rock(study_edits.add_grades(study, "as", "as"), "rock", "ox")
    study = study_edits.add_penalty(study, "as", {"cost": 1.0, "product": "cu"})
    study = study_edits.add_penalty(study, "cu", {"cost": 2.0})
    yields = [f"{MILL}.mass_yield.cu", "economics.rocks.ox.processes.mill.mass_yield.cu"]
    study = with_values(study, {tuple(key.split(".")): 0.02 for key in yields})

    def left(study):
        economics = study.economics
        (process,) = economics.processes
        penalties = {name: penalty.product for name, penalty in economics.penalties.items()}
        return list(economics.recoveries(process, "ox")), penalties

    assert left(study_edits.rename_element(study, "cu", "x")) == (
        ["au", "x"],
        {"as": "x", "x": None},
    )
    assert left(study_edits.rename_process(study, "mill", "plant")) == left(study)
    assert left(study_edits.remove_element(study, "cu", keep_grades=True)) == (["au"], {"cu": None})
    assert left(study_edits.remove_element(study, "cu")) == (["au"], {})
    assert left(study_edits.remove_element(study, "as")) == (["au", "cu"], {"cu": None})
    assert left(study_edits.remove_element(study, "au"))[0] == ["cu"]
    assert not study_edits.use_values(study, 1).economics.penalties


def test_blocks_never_ore_are_ticked_among_the_columns_values(copper):
    copper.click(FURTHER_ECONOMICS)
    copper.choose("economics.as_waste.column", "class")
    copper.click("Inferred")
    copper.click("A&&B")
    assert copper.study.economics.as_waste.codes == ("Inferred", "A&B")
    copper.type("economics.as_waste.values", "a&b")
    boxes = copper.panel.row("economics.as_waste.values").editor.boxes
    assert [code for code, box in boxes.items() if box.isChecked()] == ["A&B"]
    copper.choose("economics.as_waste.column", "AS_PPM")
    copper.click("900")
    assert copper.study.economics.as_waste.codes == (900,)
    copper.type("economics.as_waste.column", "")
    assert copper.study == COPPER


def test_a_rock_type_is_chosen_among_the_columns_values(copper):
    copper.click(FURTHER_ECONOMICS)
    copper.click("Add rock type…")
    dialog = open_dialog(copper)
    for box, text in zip(dialog.findChildren(QComboBox), ("class", "Inferred"), strict=True):
        copper.choose(box, text)
    dialog.accept()
    assert list(copper.study.economics.rocks) == ["Inferred"]


def test_a_columns_values_are_listed_once_and_only_if_few():
    columns = {
        "rock": np.array(["hf", "HF", "", "cg"]),
        "code": np.array([10, 2, np.nan, 0.1], np.float32),
        "grade": np.arange(1000.0),
    }
    model = replace(MODEL, columns=columns)
    found = [codes_in(model, name) for name in ("ROCK", "code", "grade", "none")]
    assert found == [("cg", "HF"), ("0.1", "2", "10"), (), ()]


def test_money_is_in_the_studys_currency(copper):
    copper.click(FURTHER_ECONOMICS)
    copper.type("economics.currency", "ZAR")
    assert copper.panel.editor(f"{CU}.price").unit == "ZAR/t"
    assert "ZAR/t" in copper.panel.editor("economics.mining_cost_column").toolTip()
    copper.type("economics.closure_cost", "$ 5M")
    assert "not a number" in copper.problem("economics.closure_cost")
    copper.type("economics.closure_cost", "ZAR 5M")
    assert copper.study.economics.closure_cost == 5e6
    copper.click("Add process…")
    assert open_dialog(copper).rows["cost"].editor.control.unit == "ZAR/t"


@pytest.mark.parametrize("currency", ["$", "US$", "S/", "K", "MXN", "%", "fraction", "{x}"])
def test_any_currency_leaves_an_amount_as_it_is(currency):
    study = with_values(COPPER, {("economics", "currency"): currency})
    spec = setting_named(study, "economics.closure_cost")
    for text in ("0.5", f"{currency} 0.5", f"0.5 {currency}"):
        assert parse(spec, text, ".") == 0.5
    assert parse(spec, "2M", ".") == 2e6
