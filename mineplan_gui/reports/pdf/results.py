"""The sections of a chapter that give its figures."""

from dataclasses import replace

from mineplan_gui.figures.charts.pit_by_pit import PitByPit
from mineplan_gui.figures.charts.risk import RiskProfiles
from mineplan_gui.figures.findings import comparison_table
from mineplan_gui.figures.look import Dig
from mineplan_gui.figures.result_tables import NO_SCHEDULE, period_table, phase_table
from mineplan_gui.figures.shape_table import shape_table
from mineplan_gui.planning.comparison import READINGS
from mineplan_gui.reports.pdf.chapter import SIDE_BY_SIDE, Chapter
from mineplan_gui.reports.pdf.story import Story


def warnings(story: Story, chapter: Chapter) -> None:
    story.heading("Warnings")
    if chapter.warnings:
        story.bullets(chapter.warnings)
    else:
        story.text("The run gave no warnings.")


def comparison(story: Story, chapter: Chapter) -> None:
    if not chapter.has_pit:
        return
    story.heading("Comparison")
    if chapter.has_risk:
        story.text(
            f"There are two readings. “{READINGS['same']}” is what the choice of design gains or "
            f"loses, and is the one to decide on. “{READINGS['forecast']}” sets the conventional "
            "design's forecast from the e-type model (each block's average) against the "
            "stochastic design's mean, so it mixes the effects of design and of valuation."
        )
    table = replace(comparison_table(chapter.result), title="The two designs compared")
    story.table(
        table, "The difference is stochastic less conventional, as a share of conventional."
    )


def _about_figures(chapter: Chapter) -> str:
    means = "Figures are means of the realizations. " * chapter.has_risk
    return means + "Metal is what is recovered. " * bool(chapter.result.model.grades)


def phases(story: Story, chapter: Chapter) -> None:
    if not chapter.has_pit:
        return
    result = chapter.result
    story.heading("Phases")
    story.text(f"Each row is one phase alone. {_about_figures(chapter)}Value is undiscounted.")
    for name in SIDE_BY_SIDE:
        if len(result.designs[name].phases):
            story.table(phase_table(result, name, "mean"))
            story.table(shape_table(result, name))
        else:
            story.text(f"The {name} design finds no pit that pays.")


def schedule(story: Story, chapter: Chapter) -> None:
    if not chapter.has_pit:
        return
    story.heading("Schedule")
    scheduled = [name for name in SIDE_BY_SIDE if chapter.result.designs[name].periods]
    if not scheduled:
        story.text(NO_SCHEDULE)
        return
    story.text(
        f"{_about_figures(chapter)}Overflow is ore that a full process turns away, to its next "
        "best destination. NPV is the discounted total, less any initial capital."
    )
    for name in scheduled:
        story.table(period_table(chapter.result, name, "mean"))


def pit_by_pit(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    if not result.shells.tonnes.any():
        return
    story.heading("Pit by pit")
    story.text(
        "Each revenue factor scales the revenue and gives one shell, a pit that holds all the "
        "smaller ones. The conventional phases are groups of these shells."
    )
    cases = (
        " The best case mines shell by shell, the worst bench by bench, and the specified case by "
        "the conventional phases."
    )
    story.chart(
        PitByPit(result, Dig(), result.phase_shells),
        0.5,
        "Tonnes and value of each whole pit, at the study's prices. Numbered flags mark where the "
        "conventional phases end." + cases * bool(result.shells.npvs),
    )


def risk_profiles(story: Story, chapter: Chapter) -> None:
    if not chapter.has_pit:
        return
    result = chapter.result
    subjects = [each for each in chapter.subjects if each.steps("phase")]
    by = "period" if all(subject.steps("period") for subject in subjects) else "phase"
    story.heading("Risk profiles" if chapter.has_risk else "Profiles")
    story.text(
        "Each plan is fixed, and then valued in every realization. Eight realizations in ten lie "
        "within a band: the wider it is, the less certain the outcome."
        if chapter.has_risk
        else "With one realization there is no spread to show."
    )
    elements = list(result.stochastic.phases.metal) or [""]
    for element in elements:
        caption = f"Both designs, {by} by {by}" + f", with {element}" * (len(elements) > 1)
        story.chart(RiskProfiles(subjects, Dig(), element), 0.36, f"{caption}.")
    totals = RiskProfiles(subjects, Dig(), elements[0], cumulative=True)
    story.chart(totals, 0.38, f"Both designs, as running totals by {by}.")
