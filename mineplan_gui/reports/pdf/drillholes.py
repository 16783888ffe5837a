"""The section of a chapter on drillholes, and the realizations that were simulated from them."""

from dataclasses import replace

from mineplan_gui.figures.block_colouring import grade_colouring
from mineplan_gui.figures.drillholes import tables
from mineplan_gui.figures.drillholes.all_checks import CHARTS
from mineplan_gui.figures.drillholes.selection import selections
from mineplan_gui.figures.drillholes.verdict import CAVEAT
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.scene.meshes import Scene, build_scene
from mineplan_gui.figures.setting_labels import with_labels
from mineplan_gui.figures.tables.table import Table
from mineplan_gui.figures.view_settings import SEE_THROUGH, Layer, Look
from mineplan_gui.planning.warnings import FAR_FROM_DATA
from mineplan_gui.reports.pdf import page_layout
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.content_builder import Story

_CHECKS = ("Histogram", "Held-out holes", "Swath plots")
_MOST_ROWS = 4


def drillholes(story: Story, chapter: Chapter) -> None:
    model, verdict = chapter.result.model, chapter.verdict
    units = chapter.result.study.economics.grade_units
    if verdict is None:
        return
    story.heading("Drillholes and realizations")
    story.text(f"{verdict.headline} {CAVEAT}")
    far = [each for each in chapter.warnings if each.startswith(FAR_FROM_DATA)]
    story.bullets([*(each.sentence for each in verdict.judgements), *far])

    remarks = " ".join(model.simulation.remarks if model.simulation else ())
    story.text(with_labels(remarks, chapter.result.study), page_layout.CAPTION)

    def holes() -> list[Scene]:
        colouring = grade_colouring(model)
        look = Look(colouring=colouring, ground=SEE_THROUGH, pit=Layer(opacity=0.5), holes=True)
        look = replace(look, surface="smooth")
        return [
            build_scene(chapter.subject(chapter.leader), look, PictureCache(0), chapter.progress)
        ]

    pit = f", with the {chapter.subject(chapter.leader).pit_name} pit" * bool(
        len(chapter.design.phases)
    )
    story.view(holes, 0.45, f"The assayed lengths of the holes{pit}.")
    for chosen in selections(model, units)[:1]:
        for answer in (CHARTS[title](chosen) for title in _CHECKS):
            if answer.chart:
                story.chart(answer.chart, 0.27, answer.caption)
    story.table(_first_rows(tables.populations_table(model, units)))
    story.table(_first_rows(tables.variograms_table(model)))


def _first_rows(table: Table) -> Table:
    if table.row_count <= _MOST_ROWS:
        return table
    columns = [
        replace(each, cells=each.cells[:_MOST_ROWS], row_units=each.row_units[:_MOST_ROWS])
        for each in table.columns
    ]
    rest = f"The best drilled come first; the workbook has all {table.row_count} rows."
    return replace(table, columns=columns, note=f"{table.note} {rest}")
