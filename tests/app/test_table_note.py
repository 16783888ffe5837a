from dataclasses import replace

from PySide6.QtCore import QTextBoundaryFinder


def test_no_line_can_break_between_a_loss_and_its_sign(solved):
    tables = solved.window.tables
    tables._show(replace(tables.view.table, note="From -$21.9 M"))
    text = tables.note.text()
    breaks = QTextBoundaryFinder(QTextBoundaryFinder.BoundaryType.Line, text)
    breaks.setPosition(text.index("-"))
    assert breaks.toNextBoundary() == text.index("M")
