"""All text must fit on a small screen. Pages and tabs are found by walking the widgets."""

import pytest
from PySide6.QtCore import QEvent, QPoint
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QDockWidget,
    QLabel,
    QLineEdit,
    QPushButton,
    QTabBar,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QToolTip,
    QWidget,
)

from mineplan_gui.app.settings.command_dialog import CommandDialog
from mineplan_gui.app.settings.rows import ButtonRow
from mineplan_gui.app.widgets.controls import Choice, column, row, scrolling
from tests.app.clipping import clipped_behind_tabs, clipped_in
from tests.app.desk import VALUES, with_everything
from tests.figures.drilled import drilled_study
from tests.formats.reading import as_csv, box
from tests.project.drilling import write_holes

EVERY_PAGE = """
[schedule]
mining_capacity = 1e6
[risk]
probability_pit = true
[pit_design]
bench_height = 30  # few benches are quick to design
ramp_width = 10
ramp_gradient = 0.15
"""
LONG = "A text that is too long"


def lay_out():
    for _ in range(4):
        QApplication.processEvents()


def assert_none(clipped):
    assert not clipped, "\n".join(sorted(clipped))


def test_each_kind_of_clipped_text_is_caught(qtbot):
    tabs, table, beyond = QTabBar(), QTableWidget(1, 1), QLabel(LONG * 9)
    tabs.addTab(LONG)
    table.setHorizontalHeaderLabels([LONG])
    table.setVerticalHeaderLabels([f"{LONG} aside"])
    table.setItem(0, 0, QTableWidgetItem(LONG))
    table.setColumnWidth(0, 200)
    wrapped = QLabel(LONG, wordWrap=True)
    wrapped.setFixedHeight(wrapped.fontMetrics().height() + 2)
    narrow = [QLabel(LONG), QPushButton(LONG), QCheckBox(LONG), QLineEdit(placeholderText=LONG)]
    narrow += [Choice("", {0: "Fits", 1: LONG}), tabs, wrapped]
    qtbot.addWidget(pages := QTabWidget())
    pages.addTab(QWidget(), "First")
    pages.addTab(page := QWidget(), "Second")
    layout = column(page, *narrow, table)
    pages.resize(400, 500)
    pages.show()
    assert_none(clipped_behind_tabs(pages, lay_out))

    for widget in narrow:
        widget.setFixedWidth(70)
    table.setColumnWidth(0, 70)
    table.verticalHeader().setFixedWidth(70)
    layout.addWidget(scrolling(beyond))
    found = clipped_behind_tabs(pages, lay_out)
    kinds = {type(each).__name__ for each in (*narrow, table, table.horizontalHeader())}
    others = {f"QLabel: {LONG * 9!r}", f"QHeaderView: '{LONG} aside'"}
    assert found == {f"{kind}: {LONG!r}" for kind in kinds} | others
    narrow[0].hide()
    assert clipped_behind_tabs(pages, lay_out) == found  # the wrapped label, by itself


def test_a_drop_down_takes_the_room_there_is_and_else_shows_a_name_in_other_ways(qtbot):
    name = "North-east extension, second stage"
    choice = Choice("Which scenario", {0: "Base"}, letters=8)
    qtbot.addWidget(holder := QWidget())
    holder.setLayout(row(choice, None))
    holder.resize(600, 40)
    holder.show()
    choice.offer({0: "Base", 1: name})
    choice.show_value(1)
    lay_out()
    assert_none(clipped_in(holder))

    holder.resize(120, 40)
    lay_out()
    assert clipped_in(holder)
    QApplication.sendEvent(choice, QHelpEvent(QEvent.Type.ToolTip, QPoint(), QPoint()))
    assert name in QToolTip.text()
    QToolTip.hideText()
    choice.showPopup()
    assert choice.view().viewport().width() >= choice.fontMetrics().horizontalAdvance(name)
    choice.hidePopup()


def test_every_page_and_table_and_the_sweep(launch, tmp_path):
    driver, study = launch(with_3d=True), drilled_study(tmp_path)
    study.write_text(study.read_text() + EVERY_PAGE)
    driver.open(study)
    clipped = clipped_in(driver.window)
    driver.press("run")
    assert driver.result
    clipped |= clipped_behind_tabs(driver.window, driver.settle)
    for dock in driver.window.findChildren(QDockWidget):  # some are closed on a small screen
        dock.show()
        dock.raise_()
        driver.settle()
        clipped |= clipped_in(driver.window)
    assert (driver.window.width(), driver.window.height()) == (1366, 768)
    driver.press("sweep")
    sweep = driver.window.sweep_and_check.sweep_dialog
    sweep.fields.add("schedule.method")
    assert_none(clipped | clipped_behind_tabs(sweep, driver.settle))


def test_every_section_of_the_settings_and_what_their_buttons_ask(desk):
    desk.panel.resize(290, 520)
    clipped, amber = set(), frozenset({("schedule", "mining_capacity"), ("slopes", "angle")})
    for study in (VALUES, with_everything()):
        desk.show(study, amber)
        clipped |= clipped_behind_tabs(desk.panel, lay_out)
    for buttons in filter(ButtonRow.isVisible, desk.panel.findChildren(ButtonRow)):
        for place in range(len(buttons.offered)):
            buttons.choose(place)
            (dialog,) = filter(CommandDialog.isVisible, desk.panel.findChildren(CommandDialog))
            clipped |= clipped_behind_tabs(dialog, lay_out)
            dialog.reject()
    assert_none(clipped)


@pytest.mark.parametrize("kind", ["importer", "holes"])
def test_the_dialogs_that_begin_a_project(launch, tmp_path, kind):
    driver, path = launch(), tmp_path / "blocks.csv"
    path.write_text(as_csv("XC,YC,ZC,SG,AU", [[*cells[:3], 2.5, cells[3]] for cells in box()]))
    driver.open(path if kind == "importer" else write_holes(tmp_path)[0])
    dialog = getattr(driver, kind)
    clipped = clipped_behind_tabs(dialog, driver.settle)
    assert dialog.width() <= 1366
    assert dialog.minimumSizeHint().height() <= 700
    if kind == "importer":  # with one realization, and placeholders
        driver.finish_import()
        driver.press("run")
        clipped |= clipped_in(driver.window)
    assert_none(clipped)
