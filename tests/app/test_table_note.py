from dataclasses import replace

from PySide6.QtCore import Qt, QTextBoundaryFinder

from mineplan_gui.figures.tables.table import Column, Table, Unit


def test_no_line_can_break_within_a_sum_of_money(solved):
    tables = solved.window.tables
    tables._show(replace(tables.view.table, note="From -$21.9 M"))
    text = tables.note.text()
    breaks = QTextBoundaryFinder(QTextBoundaryFinder.BoundaryType.Line, text)
    breaks.setPosition(text.index("-"))
    assert breaks.toNextBoundary() == len(text)


def test_units_go_below_their_titles_only_in_a_table_that_is_too_wide(solved):
    view, column = solved.window.tables.view, Column("Recovered Au", Unit("koz"), [1.0])
    for count, heading in ((2, "Recovered Au (koz)"), (40, "Recovered Au\n(koz)")):
        view.show_table(Table("Phases", [column] * count))
        assert view.model().headerData(0, Qt.Orientation.Horizontal) == heading
