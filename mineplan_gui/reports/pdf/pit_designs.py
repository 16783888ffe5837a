"""The section of a chapter on conceptual designs, with benches and ramps."""

from functools import partial

from mineplan_gui.figures.charts.design_plan import DesignPlans
from mineplan_gui.figures.tables import pit_design
from mineplan_gui.figures.view_settings import Colouring, Look
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit_design.site_of_mine import MineSite
from mineplan_gui.planning.result import Result
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.content_builder import Story
from mineplan_gui.reports.pdf.pit_pictures import INTO_THE_PIT, scenes_of


def conceptual_designs(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    if not pit_design.has_designs(result):
        return
    story.heading("Conceptual designs")
    story.text(" ".join([*pit_design.design_findings(result), pit_design.CAVEAT]))
    story.text(_dimensions(result))
    if chapter.has_two_designs:  # the first page has the one plan's
        scenes = partial(
            scenes_of, chapter, chapter.subjects, Look(colouring=Colouring("elevation"))
        )
        story.view(scenes, 0.42, "The designed final pits, coloured by elevation.", INTO_THE_PIT)
    story.chart(
        DesignPlans(chapter.subjects),
        0.55,
        "In plan, at the end of mining. The numbers are elevations of floors and berms.",
    )
    for name in chapter.shown:
        story.table(pit_design.reconciliation_with_ranges(result, name))
    for make in (
        pit_design.phase_designs_table,
        pit_design.designed_schedule_table,
        pit_design.ramps_table,
        pit_design.walls_table,
    ):
        story.table(make(result, chapter.leader))


def _dimensions(result: Result) -> str:
    """As drawn, since the study may leave them to the blocks and the slope."""
    settings = result.study.pit_design
    assert settings is not None
    site = MineSite(Mine.of(result.model, result.study), settings)
    widths = sorted({round(zone.berm / site.metre, 1) for zone in site.zones})
    berms = f"{widths[0]:g}" + f" to {widths[-1]:g}" * (len(widths) > 1)
    return (
        f"Benches are {site.bench_height / site.metre:.3g} m high, with berms of {berms} m. Ramps "
        f"are {settings.ramp_width:g} m wide, at {100 * settings.ramp_gradient:g} %."
    )
