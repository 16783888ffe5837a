from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

from mineplan_gui.app.panels.tables import TABS
from mineplan_gui.figures.tables.statement import statement_table


def test_the_statement_follows_the_design_and_the_case(solved):
    panel = solved.window.tables
    assert solved.table("Cash flow") == statement_table(solved.result, "stochastic", "mean")
    assert panel.note.text().startswith("NPV $")
    solved.choose(panel.design, "Conventional")
    solved.choose(panel.case, "Realization 3")
    assert panel.view.table == statement_table(solved.result, "conventional", 3)


def test_its_titles_stay_at_the_side_in_their_order_and_are_copied(solved):
    view, titles = solved.window.tables.view, solved.table("Cash flow").columns[0].cells
    header, side = view.horizontalHeader(), view.verticalHeader()
    solved.click(header.viewport(), QPoint(header.sectionViewportPosition(2) + 20, 8))
    assert side.isVisible()
    assert view.model().headerData(1, Qt.Orientation.Vertical) == titles[1] == "Rock mined (kt)"
    assert view.model().index(1, 1).data() == view.table.columns[1].text(1)
    solved.click(side.viewport(), QPoint(20, side.sectionViewportPosition(1) + 5))
    view.copy()
    headings, line = (each.split("\t") for each in QApplication.clipboard().text().splitlines())
    assert (headings[:3], line[:2]) == (["Line", "Total", "Period 1"], [titles[1], "189"])

    solved.table("Phases")
    assert header.sectionsClickable()
    assert not side.isVisible()
    assert not view.isColumnHidden(0)


def test_the_contents_are_listed_as_chosen(solved):
    panel = solved.window.tables
    assert solved.table("Contents").columns[0].cells[0] == "Phase 1"
    assert '"Resource class column"' in panel.note.text()
    solved.choose(panel.grouping, "By destination")
    assert panel.view.table.columns[0].cells == ["mill", "dump", "Total"]


def test_all_the_tabs_fit_a_small_screen(solved):
    tabs = solved.window.tables.tabs
    for place in range(len(TABS)):
        tabs.setTabVisible(place, True)
    assert tabs.sizeHint().width() <= tabs.width()
