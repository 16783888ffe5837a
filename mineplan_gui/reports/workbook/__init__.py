"""Some scenarios as an Excel workbook: the same few sheets, however many scenarios there are."""

import io
from collections.abc import Sequence
from pathlib import Path

from mineplan_gui.formats.atomic_write import write_bytes
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project, Scenario
from mineplan_gui.reports.workbook.cash_flow import CASH_FLOW, DATA, CashFlowSheets
from mineplan_gui.reports.workbook.charts import add_charts
from mineplan_gui.reports.workbook.details import DETAILS, write_details
from mineplan_gui.reports.workbook.notes import NOTES, notes_table
from mineplan_gui.reports.workbook.settings import SETTINGS, settings_table
from mineplan_gui.reports.workbook.stacking import stacked
from mineplan_gui.reports.workbook.subjects import subjects_of
from mineplan_gui.reports.workbook.summary import SummarySheet
from mineplan_gui.reports.workbook.tables import PHASES, SCHEDULE, STAGE, Tables
from mineplan_gui.reports.workbook.writer import Writer

_CONTENTS = {
    SCHEDULE: "Each period's rock, ore, feed, stock and cash.",
    PHASES: "Each phase's rock, ore, metal and value.",
    CASH_FLOW: "Live statements. Change the yellow cells; filter, but do not sort.",
    DETAILS: "Shells, benches, the pit's contents, risk and more, with links at the top.",
    SETTINGS: "Every setting.",
    NOTES: "Warnings, explanations and any findings in the drillholes.",
    DATA: "The lines of every realization, from which the statements pick. Do not sort them.",
}


def write_workbook(
    project: Project, scenarios: Sequence[Scenario], path: Path, progress: Progress
) -> None:
    """A sheet with nothing to hold is left out."""
    import xlsxwriter  # type: ignore[import-untyped]

    progress.report(STAGE)
    subjects, content = subjects_of(project, scenarios), io.BytesIO()
    tables = Tables(subjects, progress.part(0.0, 0.6))
    writer = Writer(xlsxwriter.Workbook(content, {"in_memory": True}), progress)
    summary, placed = SummarySheet(writer, subjects), {}
    for title in (SCHEDULE, PHASES):
        if (table := stacked(title, tables.sheets[title])).row_count:
            placed[title] = writer.sheet(table, frozen=len(tables.sheets[title][0].labels) + 1)
    statements = CashFlowSheets(writer, subjects)
    progress.report(STAGE, 0.65)
    placed |= write_details(writer, tables.details)
    writer.sheet(settings_table(subjects), frozen=2, widest=45)
    if (notes := notes_table(project, subjects, tables.sheets)).row_count:
        writer.sheet(notes, frozen=0, widest=110)
    progress.report(STAGE, 0.75)
    add_charts(writer, summary, subjects, placed, statements.write())
    summary.add_links(
        {page.name: _CONTENTS[page.name] for page in writer.workbook.worksheets()[1:]}
    )
    progress.report(STAGE, 0.85)
    writer.workbook.close()
    progress.check()
    write_bytes(path, content.getvalue())
