from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, get_origin

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QLocale, QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence, QShortcut, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QFileDialog,
)

from mineplan_gui.app.settings import panel_contents
from mineplan_gui.app.settings.command_dialog import CommandDialog
from mineplan_gui.app.settings.editors import EditorContext
from mineplan_gui.app.settings.entry_parsing import parse, parse_number
from mineplan_gui.app.settings.widgets import HelpArea, SectionHeader
from mineplan_gui.app.sweeps.variation_list import typed_values
from mineplan_gui.errors import InputError
from mineplan_gui.project.sweeps.variations import setting_named
from mineplan_gui.settings import study_edits
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.drillholes import HoleColumns
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.fields import Number, Section, setting, subsection
from mineplan_gui.settings.phases import Phases
from mineplan_gui.settings.pit_design import PitDesign
from mineplan_gui.settings.risk import FOR_SIMULATING
from mineplan_gui.settings.schema import PLANT, SALES, field_spec
from mineplan_gui.settings.setting_text import DecimalMark, number_text, value_text
from mineplan_gui.settings.study import ScheduleSettings, Shells, Study
from tests.app.desk import EXAMPLE, MILL, PRICE, RECOVERY, VALUES, Desk, Key, with_everything

MARKS = st.sampled_from([".", ","])


@given(st.floats(allow_nan=False, allow_infinity=False), MARKS, st.booleans())
def test_a_shown_number_reads_back_exactly(number: float, mark: DecimalMark, percent: bool) -> None:
    unit = "%" * percent
    assert parse_number(f"{number_text(number, mark, percent)} {unit}", mark, unit) == number


@given(st.text("0123456789.,; -+eEMt%$'", max_size=12), MARKS)
def test_any_entry_is_read_or_refused(text: str, mark: DecimalMark) -> None:
    for spec in (field_spec(Phases, "tonnes"), field_spec(Phases, "shells")):
        try:
            parse(spec, text, mark)
        except InputError:
            continue


@given(st.lists(st.text(min_size=1).filter(str.strip) | st.integers(1, 5000), min_size=2))
def test_shown_columns_read_back_exactly(columns: list[str | int]) -> None:
    spec = replace(field_spec(ModelSettings, "value"), value=tuple(columns))
    assert parse(spec, value_text(spec), ".") == columns


@pytest.mark.parametrize("mark", [".", ","])
@pytest.mark.parametrize(
    "text", ["16e6", "16,000,000", "16 000 000", "16\u202f000\u202f000", "16 Mt", "16M", "16000 kt"]
)
def test_ways_to_type_tonnes(text: str, mark: DecimalMark) -> None:
    assert parse_number(text, mark, "t/period") == 16e6


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [("2,7", ",", 2.7), ("2.7", ",", 2.7), ("1.234,5", ",", 1234.5), ("1,500", ".", 1500)],
)
def test_decimal_marks(text: str, mark: DecimalMark, number: float) -> None:
    assert parse_number(text, mark) == number


@pytest.mark.parametrize(
    ("text", "mark"),
    [
        ("1.500", ","),
        *((text, ".") for text in ["2,7", "0,950", "1,00,000", "1 5", "1.2.3", "16m", "16 MT"]),
        *((text, ".") for text in ["nan", "inf", "1e999", "10 %", "1_000", ""]),
    ],
)
def test_doubtful_numbers_are_refused(text: str, mark: DecimalMark) -> None:
    with pytest.raises(InputError):
        parse_number(text, mark, "t")


def test_lists_of_numbers() -> None:
    factors, tonnes = field_spec(Shells, "factors"), field_spec(Phases, "tonnes")
    assert parse(factors, "0.5,1,1.5", ".") == parse(factors, "0,5 1; 1,5", ",") == [0.5, 1, 1.5]
    assert parse(tonnes, "1,000,000, 2 Mt; 3 000 000", ".") == [1e6, 2e6, 3e6]
    with pytest.raises(InputError):
        parse(factors, "1,5", ".")


def _keys(kind: type[Section], at: str = "") -> Iterator[str]:
    for name, field in kind.model_fields.items():
        names = {"processes": ".mill", "zones": ".oxide", "rocks": ".fresh", "stockpiles": ".low"}
        entry = names.get(name, ".au")
        key = at + name + entry * (get_origin(field.annotation) is dict)
        inner = subsection(field.annotation)
        yield from _keys(inner, f"{key}.") if inner else [key]


def _of_holes(study: Study, key: str) -> Study:
    """On drillholes, of a kind that shows this setting."""
    tables = ["samples"] if key.endswith("samples") else ["collars", "assays"]
    holes = dict.fromkeys(tables, "holes.csv") | {
        "grades": {"au": "Au", "cu": "Cu"},
        "columns": dict.fromkeys(HoleColumns.model_fields, "heading"),
    }
    return with_values(
        study, {("model", "drillholes"): holes, ("model", "simulation"): {"domain": "zone"}}
    )


def test_every_setting_has_a_control_with_help(desk: Desk) -> None:
    whole, paths = with_everything(), ("risk", "price_paths")
    for key in sorted(set(_keys(Study)) - {"format", "name"}):
        study = VALUES if key in ("model.value", "model.values_as") else whole
        if key == "model.reading.omf_order":
            study = with_values(whole, {("model", "path"): "blocks.omf"})
        if key.startswith("risk.price_paths") and key.split(".")[2] not in FOR_SIMULATING:
            study = with_values(whole, {paths: {"table": "prices.csv", "element": "au"}})
        if key.startswith("model.simulation.variogram"):
            continue  # they are edited on their chart
        if key.startswith(("model.drillholes", "model.simulation")):
            study = _of_holes(whole, key)
        if study != desk.study:
            desk.show(study)
        assert desk.panel.editor(key).isEnabled()
        assert "<br>" in desk.panel.editor(key).toolTip()
    assert desk.descriptions == []


def test_a_new_field_gets_a_control(desk: Desk) -> None:
    class Longer(ScheduleSettings):
        lead: Number = setting("Lead", "m", "Help.", default=2.0, ge=0)
        strict: bool = setting("Strict", "", "Help.", default=True)
        remark: str = setting("Remark", "", "Help.", default="x")
        pace: Literal["slow", "fast"] = setting("Pace", "", "Help.", default="fast")

    desk.show(EXAMPLE.model_copy(update={"schedule": Longer()}))
    assert (desk.text("schedule.lead"), desk.text("schedule.remark")) == ("2", "x")
    assert desk.panel.editor("schedule.strict").property("checked")
    assert desk.panel.editor("schedule.pace").property("currentText") == "Fast"


def test_an_entry_applies_once_on_enter_or_on_leaving(desk: Desk) -> None:
    desk.type(PRICE, "1.25e3")
    desk.type(RECOVERY, "57", Key.Key_Tab)
    assert desk.descriptions == ["Change Price of Au", "Change Recovery (mill, Au)"]
    assert desk.text(PRICE) == "1,250"
    assert desk.study.economics.processes["mill"].recovery == {"au": 0.57}
    assert desk.panel.editor("economics.processes.mill.capacity").hasFocus()
    desk.type(PRICE, "1250.0")
    assert (len(desk.descriptions), desk.text(PRICE)) == (2, "1,250")


@pytest.mark.parametrize(
    ("text", "advice"), [("120", "from 0 to 100 %"), ("0.9", "90 %"), ("", "must recover")]
)
def test_a_wrong_entry_is_kept_until_escape(desk: Desk, text: str, advice: str) -> None:
    desk.type(RECOVERY, text)
    assert advice in desk.problem(RECOVERY)
    assert desk.descriptions == []
    desk.type(PRICE, "11")
    assert (desk.text(RECOVERY), desk.panel.editor(RECOVERY).property("flagged")) == (text, True)
    assert not desk.panel.is_valid
    QTest.keyClick(desk.panel.editor(RECOVERY), Key.Key_Escape)
    assert (desk.text(RECOVERY), desk.problem(RECOVERY)) == ("95", "")
    assert desk.panel.is_valid


def test_an_echo_disturbs_nothing_and_another_study_discards_entries(desk: Desk) -> None:
    desk.type(PRICE, "dear")
    desk.type("schedule.mining_capacity", "123", Key.Key_Left)
    desk.scroll.verticalScrollBar().setValue(120)
    desk.show(desk.study)
    box = desk.panel.editor("schedule.mining_capacity")
    assert (box.hasFocus(), box.property("text"), box.property("cursorPosition")) == (
        True,
        "123",
        2,
    )
    assert desk.scroll.verticalScrollBar().value() == 120
    desk.show(with_values(EXAMPLE, {("slopes", "benches"): 8}))
    assert (desk.text(PRICE), desk.problem(PRICE), desk.panel.is_valid) == ("10", "", True)
    desk.type(PRICE, "99", None)
    desk.show(VALUES)
    assert (desk.descriptions, desk.panel.is_valid) == ([], True)


def test_commit_applies_typing_and_reveals_a_wrong_entry(desk: Desk) -> None:
    desk.type(PRICE, "12", None)
    assert desk.panel.commit()
    assert desk.study.economics.elements["au"].price == 12
    desk.click("Model")
    desk.type("model.grid.rotation", "400")
    desk.click("Model")
    assert not desk.panel.commit()
    box = desk.panel.editor("model.grid.rotation")
    assert box.hasFocus()
    assert not box.visibleRegion().isEmpty()


def test_an_error_from_a_run_shows_at_the_nearest_field(desk: Desk) -> None:
    assert not desk.panel.flag(InputError("No setting."))
    assert not desk.panel.flag(InputError("Unknown.", setting="ramps.width"))
    for named, key in [
        ("model.grid.size.x", "model.grid.size"),
        ("model.grid", "model.grid"),
        ("economics.processes", "economics.processes.mill"),
        ("model.path", "model.path"),
    ]:
        assert desk.panel.flag(InputError("Cause.", "Remedy.", setting=named))
        assert desk.problem(key) == "Cause. Remedy."
        assert not desk.panel.row(key).problem.visibleRegion().isEmpty()
    assert desk.panel.commit()
    assert desk.problem("model.path") == "Cause. Remedy."
    desk.panel.clear_run_error()
    assert desk.problem("model.path") == desk.problem("model.grid") == ""


def test_the_wheel_changes_no_choice(desk: Desk) -> None:
    choice = desk.panel.editor("economics.elements.au.grade_unit")
    choice.setFocus()
    spot, nothing = QPointF(5, 5), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    wheel = QWheelEvent(
        spot, spot, QPoint(), QPoint(0, -120), *nothing, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(choice, wheel)
    assert (wheel.isAccepted(), desk.descriptions) == (False, [])
    QTest.keyClick(choice, Key.Key_Down)
    assert desk.study.economics.elements["au"].grade_unit == "ppm"


def test_undo_goes_to_the_window_unless_something_is_typed(desk: Desk) -> None:
    undone: list[bool] = []
    QShortcut(QKeySequence.StandardKey.Undo, desk.panel, lambda: undone.append(True))
    for then, expected in ((None, []), (Key.Key_Return, [True])):
        desk.type(PRICE, "12", then)
        QTest.keySequence(desk.panel.editor(PRICE), QKeySequence.StandardKey.Undo)
        assert undone == expected


def test_the_cut_off_and_the_help_follow_the_typing(desk: Desk) -> None:
    assert desk.cut_off() == "0.952 g/t"
    for text, shown in (("20", "0.475 g/t"), ("0", "never pays"), ("x", "–")):
        desk.type(PRICE, text, None)
        assert desk.cut_off() == shown
    QTest.keyClick(desk.panel.editor(PRICE), Key.Key_Escape)
    assert (desk.cut_off(), desk.descriptions) == ("0.952 g/t", [])
    desk.panel.editor("economics.discount_rate").setFocus()
    shown = desk.panel.findChildren(HelpArea)[0].text.text()
    assert "below 100 %" in shown
    assert "fraction" not in shown


def test_a_locale_with_a_decimal_comma(desk: Desk) -> None:
    desk.panel.setLocale(QLocale(QLocale.Language.German))
    desk.show(EXAMPLE)
    assert desk.text("economics.elements.au.selling_cost") == "0,05"
    desk.type(PRICE, "12,5")
    assert desk.study.economics.elements["au"].price == 12.5


def test_rival_settings_clear_each_other(desk: Desk) -> None:
    desk.type("phases.tonnes", "20 Mt; 35 Mt")
    assert desk.study.phases == Phases(tonnes=(20e6, 35e6))
    desk.type("phases.count", "4")
    assert (desk.study.phases, desk.text("phases.tonnes")) == (Phases(count=4), "")
    desk.click("Model")
    desk.type("model.tonnage", "6,615")
    assert (desk.study.model.density, desk.study.model.tonnage) == (None, 6615)
    QTest.keyClick(desk.panel.editor("model.density"), Key.Key_Down)
    assert (desk.study.model.density, desk.study.model.tonnage) == ("sg", None)


def test_a_start_takes_both_coordinates_and_gives_way_to_a_direction(desk: Desk) -> None:
    desk.show(with_values(VALUES, {("model", "units", "length"): "ft"}))
    assert desk.panel.row("phases.start").label.text() == "Starting point: x, y (ft)"
    east, north = desk.boxes("phases.start")
    desk.type(east, "482,900.5")
    assert "A number is needed" in desk.problem("phases.start")
    desk.type(north, "-120")
    assert desk.study.phases == Phases(start=(482900.5, -120))
    desk.type("phases.direction", "90")
    assert (desk.study.phases, east.text(), north.text()) == (Phases(direction=90), "", "")


def test_a_final_shell_keeps_its_factor_and_stands_in_place_of_shells(desk: Desk) -> None:
    desk.show(with_values(VALUES, {("shells", "factors"): [0.6, 0.8, 1.0]}))
    desk.type("phases.shells", "1; 3")
    desk.type("phases.conventional_pit", "2")
    assert desk.study.phases == Phases(conventional_pit=2)
    desk.type("shells.factors", "0.4 0.5 0.6 0.81 1")
    assert desk.study.phases == Phases(conventional_pit=4)
    desk.type("phases.conventional_pit", "6")
    assert "There is no shell 6" in desk.problem("phases.conventional_pit")


def test_slopes_by_azimuth(desk: Desk) -> None:
    desk.click("Vary by azimuth")
    desk.type(desk.boxes("slopes.angle")[3], "41")
    desk.click("+")
    desk.click("×")
    assert desk.study.slopes.angle == ((45, 43), (90, 41), (180, 45), (270, 45))
    desk.type(desk.boxes("slopes.angle")[0], "90")
    assert "two angles" in desk.problem("slopes.angle")
    desk.click("Vary by azimuth")
    assert (desk.study.slopes.by_azimuth, desk.panel.is_valid) == (((0, 41),), True)


def test_factors_as_a_range_or_a_list(desk: Desk) -> None:
    start, stop, step = desk.boxes("shells.factors")
    for box, text in ((start, "3"), (stop, "4"), (step, "0.5")):
        desk.type(box, text, Key.Key_Tab)
        assert desk.panel.is_valid
    assert desk.study.shells.revenue_factors == (1, 3, 3.5, 4)
    form = desk.panel.row("shells.factors").findChildren(QComboBox)[0]
    QTest.keyClick(form, Key.Key_Down)
    assert desk.text("shells.factors") == "1; 3; 3.5; 4"
    desk.type("phases.shells", "2, 4")
    desk.type("shells.factors", "0.5 1.5")
    assert desk.text("phases.shells") == "3"  # factors 3 and 4 are both nearest to 1.5
    desk.type("phases.shells", "")
    assert desk.panel.commit()
    QTest.keyClick(form, Key.Key_Up)
    assert desk.study.shells == Shells(factors={"start": 0.5, "stop": 1.5, "step": 0.5})


def test_the_grid_is_inferred_where_left_empty(desk: Desk) -> None:
    desk.show(VALUES)
    desk.click("Model")
    boxes = desk.boxes("model.grid.origin")
    assert [box.placeholderText() for box in boxes] == ["100", "200", "0"]
    desk.type(boxes[2], "-50")
    assert desk.study.model.grid.origin == (100, 200, -50)
    for box in boxes:
        desk.type(box, "", Key.Key_Tab)
        assert desk.panel.is_valid
    assert desk.study == VALUES


def test_browsing_gives_relative_paths(desk: Desk, monkeypatch: pytest.MonkeyPatch) -> None:
    files = [str(desk.folder / "sims" / name) for name in ("1.csv", "a;b.csv")]
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (files, ""))
    desk.click("Model")
    desk.click("Browse…")
    assert desk.study.model.path == ("sims/1.csv", "sims/a;b.csv")


def test_elements_are_added_renamed_and_removed(desk: Desk) -> None:
    desk.click("Add element…")
    answers = {"name": "AU", "grades": "cu_pct", "price": "4", "recovery.mill": "88"}
    assert "in use" in desk.answer(answers).rows["name"].problem.text()
    desk.answer({"name": "cu"})
    desk.menu("economics.elements.au", "Rename…")
    name = "<b>A&u.1"
    desk.answer({"name": name})
    assert list(desk.study.model.grades.items()) == [(name, "au_*"), ("cu", "cu_pct")]
    assert desk.study.economics.processes["mill"].recovery == {name: 0.95, "cu": 0.88}
    assert "&lt;b&gt;A&amp;u.1" in desk.panel.editor(f"economics.elements.{name}.price").toolTip()
    desk.menu("economics.elements.cu", "Stop pricing")
    assert (list(desk.study.economics.elements), len(desk.study.model.grades)) == ([name], 2)
    desk.menu("economics.elements.cu", "Give a price…")
    desk.answer({"price": "5"})
    desk.menu(f"economics.elements.{name}", "Remove")
    desk.menu("economics.elements.cu", "Remove")
    assert desk.study.model.grades == {"cu": "cu_pct"}
    assert desk.study.economics.processes["mill"].recovery == {"cu": 0}
    assert len(desk.descriptions) == 5


def test_processes_are_added_renamed_and_removed(desk: Desk) -> None:
    desk.click("Add process…")
    desk.answer({"name": "leach", "cost": "3", "recovery.au": "60"})
    desk.menu("economics.processes.mill", "Remove")
    desk.menu("economics.processes.leach", "Rename…")
    desk.answer({"name": "heap " * 40})
    (process,) = desk.study.economics.processes.values()
    assert (process.cost, process.recovery) == (3, {"au": 0.6})
    desk.click("Model")
    QApplication.processEvents()
    assert desk.scroll.horizontalScrollBar().maximum() == 0


def test_switching_between_grades_and_values(desk: Desk) -> None:
    desk.click("Model")
    desk.click("Use block values instead…")
    desk.answer({"value": "3"})
    assert (desk.study.model.value, desk.study.economics.elements) == (3, {})
    for key in (PRICE, RECOVERY, "economics.processes.mill.cost"):
        with pytest.raises(KeyError):
            desk.panel.editor(key)
    desk.click("Use grades instead…")
    answers = {"name": "au", "grades": "au_*", "price": "9", "cost": "9"}
    desk.answer(answers | {"recovery": "95"})
    assert desk.study.model == EXAMPLE.model
    assert desk.study.economics.processes == EXAMPLE.economics.processes


def _with_copper_and_arsenic() -> Study:
    sold = {"grade_unit": "%", "price": 4.0, "price_unit": "lb"}
    study = study_edits.add_element(EXAMPLE, "cu", "cu", sold, {"mill": 0.8})
    return with_values(study, {("model", "grades", "as"): "as"})


def test_the_plants_needs_start_out_of_sight(desk: Desk) -> None:
    assert not desk.panel.editor(f"{MILL}.min_feed").isVisible()
    assert desk.panel.flag(InputError("Cause.", "Remedy.", setting=f"{MILL}.grade_limits"))
    assert not desk.panel.row(f"{MILL}.grade_limits.au").problem.visibleRegion().isEmpty()


def test_cut_offs_by_hand_are_in_the_grades_own_unit(desk: Desk) -> None:
    desk.show(_with_copper_and_arsenic())
    desk.click(PLANT)
    desk.type(f"{MILL}.cut_off.au", "1.2 g/t")
    desk.type(f"{MILL}.cut_off.cu", "0.5; 0.4 %; 0")
    assert desk.study.economics.processes["mill"].cut_off == {"au": 1.2, "cu": (0.5, 0.4, 0)}
    assert desk.text(f"{MILL}.cut_off.cu") == "0.5; 0.4; 0"
    desk.type(f"{MILL}.cut_off.au", "")
    desk.type(f"{MILL}.cut_off.cu", "-1", None)
    assert desk.cut_off() == "0.952 g/t"
    assert not desk.panel.commit()
    assert list(desk.study.economics.processes["mill"].cut_off) == ["cu"]
    with pytest.raises(KeyError):
        desk.panel.editor(f"{MILL}.cut_off.as")


def test_a_sweep_takes_a_grade_in_per_cent_as_the_panel_does() -> None:
    study = study_edits.add_stockpile(_with_copper_and_arsenic(), "low", {})
    spec = setting_named(study, "economics.stockpiles.low.min_grade.cu")
    assert typed_values(spec, "best for NPV; 0.2 to 0.4 by 0.1 %", ".") == [None, 0.2, 0.3, 0.4]


def test_limits_on_a_contaminant(desk: Desk) -> None:
    desk.show(_with_copper_and_arsenic())
    desk.click(PLANT)
    key = f"{MILL}.grade_limits.as"
    lowest, highest = desk.boxes(key)
    desk.type(lowest, "200")
    assert "highest is needed" in desk.problem(key)
    desk.type(highest, "150")
    assert "the lowest and then the highest" in desk.problem(key)
    desk.type(lowest, "")
    assert desk.study.economics.processes["mill"].grade_limits == {"as": (0, 150)}
    desk.type(highest, "")
    assert desk.study == _with_copper_and_arsenic()
    assert desk.boxes(key)[0].text() == ""


def test_a_setting_that_another_needs_says_which(desk: Desk) -> None:
    desk.click(PLANT)
    desk.type(f"{MILL}.min_feed", "6 Mt")
    desk.type("schedule.max_change", "20")
    desk.type(f"{MILL}.capacity", "5 Mt")
    assert "Change Minimum feed (mill) first" in desk.problem(f"{MILL}.capacity")
    desk.type("schedule.mining_capacity", "")
    assert desk.problem("schedule.mining_capacity").endswith('or clear "Rate change limit".')
    assert (desk.study.schedule.max_change, len(desk.descriptions)) == (0.2, 2)


def test_stockpiles_are_added_renamed_and_removed(desk: Desk) -> None:
    desk.click(PLANT)
    desk.click("Add stockpile…")
    for name in ("Mill", "dump"):
        assert "in use" in desk.answer({"name": name}).rows["name"].problem.text()
    desk.answer({"name": "high", "rehandling_cost": "0.2", "min_grade.au": "1.5"})
    assert desk.study.schedule.cut_off == "optimised"
    desk.click("Add stockpile…")
    assert "optimise" not in desk.answer({"capacity": "5 Mt"}).rows
    desk.menu("economics.stockpiles.SP1", "Rename…")
    desk.answer({"name": "low"})
    piles = desk.study.economics.stockpiles
    assert [(name, *dict(pile).values()) for name, pile in piles.items()] == [
        ("high", 0.2, None, {"au": 1.5}),
        ("low", 0, 5e6, {}),
    ]
    desk.menu(MILL, "Rename…")
    (dialog := desk.answer({"name": "low"})).reject()
    assert "in use" in dialog.rows["name"].problem.text()
    desk.menu("economics.stockpiles.high", "Remove")
    assert list(desk.study.economics.stockpiles) == ["low"]
    assert len(desk.descriptions) == 4


def test_a_stockpile_at_break_even_is_remarked_on(desk: Desk) -> None:
    desk.click(PLANT)
    desk.click("Add stockpile…")
    desk.panel.findChildren(CommandDialog)[0].rows["optimise"].editor.control.setProperty(
        "checked", False
    )
    desk.answer({"name": "low"})
    assert desk.study.schedule.cut_off == "break-even"
    assert desk.panel.row("economics.stockpiles.(idle)").isVisible()
    with_minimum = with_values(desk.study, {("economics", "processes", "mill", "min_feed"): 1e3})
    keys = [item.key for item in panel_contents.outline(with_minimum, "", EditorContext())[PLANT]]
    assert ("economics", "stockpiles", "(idle)") not in keys


def test_the_plants_needs_follow_their_element_and_process() -> None:
    given = {
        f"{MILL}.min_feed": 1e6,
        f"{MILL}.cut_off.cu": 0.3,
        f"{MILL}.grade_limits.cu": [0, 2],
        "economics.stockpiles.low.min_grade.cu": 0.2,
        "risk.price_paths.element": "au",
    }
    values = {tuple(key.split(".")): value for key, value in given.items()}
    study = with_values(_with_copper_and_arsenic(), values)

    def needs(study: Study) -> list[list[str]]:
        (mill,), (low,) = study.economics.processes.values(), study.economics.stockpiles.values()
        assert mill.min_feed == 1e6
        return [list(table) for table in (mill.cut_off, mill.grade_limits, low.min_grade)]

    assert needs(study_edits.rename_element(study, "cu", "Cu")) == [["Cu"]] * 3
    assert needs(study_edits.rename_process(study, "mill", "plant")) == [["cu"]] * 3
    assert needs(study_edits.remove_element(study, "cu", keep_grades=True)) == [["cu"]] * 3
    assert needs(study_edits.remove_element(study, "cu")) == [[]] * 3
    assert needs(study_edits.use_values(study, 1)) == [[]] * 3
    assert study_edits.rename_element(study, "au", "Au").risk.price_paths.element == "Au"


def test_a_model_of_values_has_the_section_while_it_has_a_process(desk: Desk) -> None:
    def titles() -> list[str]:
        QApplication.processEvents()
        headers = [h for h in desk.panel.findChildren(SectionHeader) if h.isVisible()]
        return [h.text() for h in sorted(headers, key=lambda h: h.mapToGlobal(QPoint()).y())]

    usual = titles()
    desk.show(VALUES)
    assert PLANT not in titles()
    desk.click("Add process…")
    desk.answer({"capacity": "3 Mt"})
    assert titles() == [title for title in usual if title != SALES]
    desk.click(PLANT)
    desk.type(f"{MILL}.min_feed", "2 Mt")
    desk.click("Add stockpile…")
    assert not [key for key in desk.answer({"name": "low"}).rows if "grade" in key]
    assert desk.study.economics.processes["mill"].min_feed == 2e6
    assert list(desk.study.economics.stockpiles) == ["low"]


def test_pit_designs_are_switched_on_and_their_zones_follow_the_slopes(desk: Desk) -> None:
    desk.show(zoned := study_edits.add_zone(EXAMPLE, "oxide", {"angle": 35, "above": 300}))
    with pytest.raises(KeyError):
        desk.panel.row("pit_design.ramp_width")
    desk.panel.editor("pit_design").click()
    desk.type("pit_design.ramp_gradient", "8")
    desk.type("pit_design.zones.oxide.face_angle", "55")
    for texts, place in ((("482,900", "6731500"), (482_900, 6_731_500)), (("", ""), None)):
        x, y = desk.boxes("pit_design.exit")
        desk.type(x, texts[0], Key.Key_Tab)
        desk.type(y, texts[1])
        assert desk.study.pit_design.exit == place
    desk.menu("slopes.zones.oxide", "Rename…")
    desk.answer({"name": "clay"})
    assert desk.text("pit_design.zones.clay.face_angle") == "55"
    desk.menu("slopes.zones.clay", "Remove")
    assert desk.study.pit_design == PitDesign(ramp_gradient=0.08)
    desk.panel.editor("pit_design").click()
    assert desk.study == study_edits.remove_zone(zoned, "oxide") == EXAMPLE
