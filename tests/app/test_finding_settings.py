"""The main settings, the changed ones, and the search for the rest."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from mineplan_gui.app.settings.editors import EditorContext
from mineplan_gui.app.settings.panel_contents import outline
from mineplan_gui.app.settings.rows import FieldRow
from mineplan_gui.app.settings.search import SearchIndex
from mineplan_gui.app.settings.widgets import Paragraph, SectionHeader
from mineplan_gui.errors import InputError
from mineplan_gui.figures.setting_labels import with_labels
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.schema import FURTHER_ECONOMICS, Spec, every_setting
from tests.app.desk import EXAMPLE, MILL, PRICE, RECOVERY, VALUES, Key, with_everything

SELLING_COST = "economics.elements.au.selling_cost"
HOLES = {"collars": "collars.csv", "assays": "assays.csv", "grades": {"au": "Au"}}
OF_HOLES = with_values(EXAMPLE, {("model", "drillholes"): HOLES})


@pytest.fixture
def main(desk):
    desk.click("Main settings")
    return desk


def in_sight(desk, kind):
    for _ in range(3):
        QApplication.processEvents()
    shown = [each for each in desk.panel.findChildren(kind) if each.isVisible()]
    return sorted(shown, key=lambda each: each.mapToGlobal(QPoint()).y())


def listed(desk):
    return [".".join(row.editor.spec.key) for row in in_sight(desk, FieldRow)]


def said(desk):
    return " ".join(each.text() for each in in_sight(desk, Paragraph))


def test_the_main_settings_fit_a_small_screen(main):
    main.panel.resize(290, 530)
    assert listed(main) == [
        *("economics.mining_cost", "economics.discount_rate", "economics.initial_capital"),
        *(PRICE, f"{PRICE}_unit"),
        *(f"{MILL}.cost", RECOVERY, f"{MILL}.capacity", "slopes.angle", "phases.count"),
        *("phases.min_width", "schedule.mining_capacity", "pit_design"),
    ]
    assert main.scroll.verticalScrollBar().maximum() == 0
    main.panel.editor("pit_design").click()
    assert "pit_design.ramp_width" in listed(main)
    main.click("All settings")
    assert SELLING_COST in listed(main)


def test_hidden_changes_are_counted_and_listed(main):
    link, before = main.panel.browser.changed_button, len(main.descriptions)
    count = int(link.text().removesuffix(" more changed"))
    main.show(with_values(EXAMPLE, {("economics", "royalty"): 0.03, ("slopes", "angle"): 40}))
    main.click(f"{count + 1} more changed")
    assert len(listed(main)) == count + 1
    assert main.panel.row("economics.royalty").property("changed")
    assert "Default: 0 %." in main.panel.row("economics.royalty").toolTip()
    main.click("Main settings")
    main.click("All settings")
    headers = {each.text(): each.changed for each in in_sight(main, SectionHeader)}
    assert (headers[FURTHER_ECONOMICS], sum(headers.values())) == (1, count + 1)
    link.click()
    main.type("economics.royalty", "0")
    assert "economics.royalty" in listed(main)  # not taken from under the planner's hand
    assert not main.panel.row("economics.royalty").property("changed")
    assert len(main.descriptions) == before + 1


def test_placeholders_and_errors_are_in_every_list(main):
    main.show(EXAMPLE, frozenset({tuple(SELLING_COST.split("."))}))
    main.panel.flag(InputError("Cause.", setting="model.padding"))
    main.panel.search("royalty")
    main.type("economics.royalty", "much")
    urgent = {SELLING_COST, "model.padding", "economics.royalty"}
    for text in ("ramp", "nothing like it", ""):
        main.panel.search(text)
        assert urgent <= set(listed(main))
    main.click("All settings")
    main.click("Economics")
    assert urgent <= set(listed(main))
    assert PRICE not in listed(main)


@pytest.mark.parametrize("text", ["", "ramp"])
def test_what_is_settled_stays_until_another_list_is_asked_for(main, text):
    main.show(EXAMPLE, frozenset({tuple(SELLING_COST.split("."))}))
    main.panel.search(text)
    main.panel.flag(InputError("Cause.", setting="model.padding"))
    main.type(SELLING_COST, "0.1")
    assert not main.placeholders
    assert main.panel.editor(SELLING_COST).hasFocus()
    main.panel.search("tax")
    assert not {SELLING_COST, "model.padding"} & set(listed(main))


def test_no_row_moves_when_the_help_comes_changes_or_goes(main):
    panel, area, bar = main.panel, main.panel.browser.help, main.scroll.verticalScrollBar()
    panel.resize(290, 530)
    panel.search()

    def places():
        return [(row.mapTo(panel, QPoint()), row.size()) for row in in_sight(main, FieldRow)]

    def click(key):
        box, before = panel.editor(key), places()
        at = box.mapTo(panel, QPoint(6, box.height() // 2))
        QTest.mouseClick(panel.windowHandle(), Qt.MouseButton.LeftButton, pos=at)
        assert places() == before
        assert box.hasFocus()
        assert box.visibleRegion().boundingRect() == box.rect()

    click("schedule.mining_capacity")  # the help would cover it
    assert not area.isVisible()
    assert "The most rock" in QToolTip.text()
    QToolTip.hideText()
    click("economics.mining_cost")
    assert area.isVisible()
    bar.setValue(bar.maximum())
    click("phases.min_width")
    assert area.title.text() == "Mining width, m"
    before = places()
    panel.search()
    assert places() == before
    bar.setValue(0)
    assert in_sight(main, type(area)) == []


def test_units_say_what_a_number_is_of(main):
    main.panel.resize(290, 530)
    main.show(EXAMPLE, frozenset({("schedule", "mining_capacity")}))
    listed(main)
    box = main.panel.editor("schedule.mining_capacity")
    assert box.text() == "16 M"
    assert box.textMargins().right() > box.fontMetrics().horizontalAdvance("t/period")
    main.panel.search("rate change")
    main.type("schedule.max_change", "20")
    assert main.study.schedule.max_change == 0.2
    assert main.panel.editor("schedule.max_change").unit == "% of capacity"


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("TAX", "economics.tax.rate"),
        ("royalties", "economics.royalty"),
        ("ramps", "pit_design"),
        ("economics.processes.mill.min_feed", f"{MILL}.min_feed"),
        ('"Capacity (mill)"', f"{MILL}.capacity"),
        ("pseudoflow", "shells.engine"),
        ("further economics", "economics.currency"),
        ("volatility", "risk.price_paths.simulate"),
    ],
)
def test_enter_goes_to_the_best_match_and_escape_clears(main, text, first):
    before = listed(main)
    main.panel.search()
    QTest.keyClicks(QApplication.focusWidget(), text)
    QTest.keyClick(QApplication.focusWidget(), Key.Key_Return)
    assert main.panel.editor(first).hasFocus()
    QTest.keyClick(QApplication.focusWidget(), Key.Key_Escape)
    assert (main.panel.browser.search_box.text(), listed(main)) == ("", before)
    assert main.descriptions == []


def test_a_search_leads_to_what_is_not_in_use_yet(main):
    main.panel.search("rehandling")
    assert "Add a stockpile to set: Rehandling cost." in said(main)
    main.click("Add stockpile…")
    main.answer({"name": "low"})
    assert "economics.stockpiles.low.rehandling_cost" in listed(main)
    assert "Add a stockpile" not in said(main)
    main.panel.search("nugget")
    assert "New from drillholes" in said(main)
    main.panel.search("<b>zinc")
    assert (listed(main), said(main).split(".")[0]) == ([], 'No setting matches "<b>zinc"')


@pytest.mark.parametrize("study", [EXAMPLE, VALUES, with_everything(), OF_HOLES])
def test_every_label_that_a_note_can_name_is_found(study):
    sections = outline(study, "", EditorContext())
    rows = {item.key for items in sections.values() for item in items if isinstance(item, Spec)}
    unnamed = {key for key in every_setting() if key[1:] and "*" not in key}
    index = SearchIndex(sections)
    for key in rows | unnamed:
        found = index.find(with_labels(".".join(key)))
        assert key in found.ranks if key in rows else found.ranks, key
