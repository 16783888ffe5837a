"""The sections of a chapter on its results: from the warnings to the risk."""

from dataclasses import replace
from functools import partial

from mineplan_gui.figures.charts.feed import Chances, Feed, FeedBySource, StockpileLevels, rows_for
from mineplan_gui.figures.charts.pit_by_pit import PitByPit
from mineplan_gui.figures.charts.risk_profiles import RiskProfileChart
from mineplan_gui.figures.charts.schedule import BenchesByPeriod, Movement
from mineplan_gui.figures.plant import PlantFigures, steers_ore
from mineplan_gui.figures.risk.all_topics import answers
from mineplan_gui.figures.tables import results
from mineplan_gui.figures.tables.contents import about_contents, contents_table, groupings
from mineplan_gui.figures.tables.feed import (
    ABOUT_CHANCES,
    about_cut_off,
    feed_table,
    stockpile_table,
)
from mineplan_gui.figures.tables.findings import comparison_table
from mineplan_gui.figures.tables.schedule import gap_sentence, method_sentence
from mineplan_gui.figures.tables.statement import about_timing, key_figure_table, statement_table
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.model.units import element_label
from mineplan_gui.planning.comparison import READINGS
from mineplan_gui.reports.pdf.chapter import SIDE_BY_SIDE, Chapter
from mineplan_gui.reports.pdf.content_builder import Story
from mineplan_gui.reports.pdf.pit_pictures import INTO_THE_PIT

_ASPECT = 0.48


def warnings(story: Story, chapter: Chapter) -> None:
    story.heading("Warnings")
    if chapter.warnings:
        story.bullets(chapter.warnings)
    else:
        story.text("The run gave no warnings.")


def comparison(story: Story, chapter: Chapter) -> None:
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
    result = chapter.result
    story.heading("Phases")
    value = f"Value is undiscounted{', and before tax' * chapter.is_taxed}."
    story.text(f"Each row is one phase alone. {_about_figures(chapter)}{value}")
    for name in SIDE_BY_SIDE:
        if len(result.designs[name].phases):
            story.table(results.phase_table(result, name, "mean"))
            story.table(results.quality_table(result, name))
        else:
            story.text(f"The {name} design finds no pit that pays.")


def contents(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    story.heading("What the pits hold")
    metal = " Metal is what the ore contains, before recovery." * bool(result.model.grades)
    story.text(about_contents(result) + metal)
    offered = groupings(result)
    # With one process and no stockpile, the destinations are only the ore and the waste.
    economics = result.study.economics
    has_choice = len(economics.processes) > 1 or economics.stockpiles
    for by in offered:
        if len(by) == 1 and (has_choice or by != ("destination",)):
            for name in SIDE_BY_SIDE:
                story.table(replace(contents_table(result, name, by), note=""))


def cash_flow(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    if not (scheduled := [name for name in SIDE_BY_SIDE if result.designs[name].schedule]):
        return
    story.heading("Cash-flow statement")
    means = "Each line is the mean of the realizations' own. " * chapter.has_risk
    rate = f"The discount rate is {100 * result.study.economics.discount_rate:g} % a period."
    story.text(f"{means}{about_timing(result.study)} {rate}")
    story.table(key_figure_table(result, scheduled))
    for name in scheduled:
        story.table(statement_table(result, name, "mean", with_figures=False))


def schedule(story: Story, chapter: Chapter) -> None:
    story.heading("Schedule")
    scheduled = [name for name in SIDE_BY_SIDE if chapter.result.designs[name].periods]
    if not scheduled:
        story.text(results.NO_SCHEDULE)
        return
    story.text(
        f"{_about_figures(chapter)}Overflow is {results.overflow_meaning(chapter.result.study)}. "
        f"{'Cash flow and NPV are after tax. ' * chapter.is_taxed}"
        "NPV is the discounted total, less any initial capital."
    )
    for name in scheduled:
        story.table(results.period_table(chapter.result, name, "mean"))


def sequence(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    subjects = [subject for subject in chapter.subjects if subject.steps("period")]
    if not subjects:
        return
    story.heading("Mining sequence")
    story.text(method_sentence(result.study))
    for subject in subjects:
        if sentence := gap_sentence(result, subject.design_name):
            story.term(subject.title, sentence)
    about_ore = (
        " Ore is the e-type model's for the conventional design, and the mean of the "
        "realizations for the stochastic one."
    )
    story.chart(
        Movement(subjects, Dig()),
        0.42,
        "Rock mined in each period, by phase, and the ore." + about_ore * chapter.has_risk,
    )
    story.chart(
        BenchesByPeriod(subjects, Dig()),
        0.42,
        "The benches worked in each period. Phases that share a period stand side by side.",
    )


def feed(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    subjects = [subject for subject in chapter.subjects if subject.steps("period")]
    if not subjects or not (plant := PlantFigures.of(result, subjects[0].design_name)):
        return
    story.heading("Feed and stockpiles" if plant.stockpiles else "Feed")
    has_cut_off, limits = steers_ore(result.study), len(plant.chances())
    for process in plant.processes:
        for element in plant.elements(process) or [""]:
            caption = f"Feed to {process} in each period"
            caption += f", and its grade of {element_label(element)}" * bool(element) + "."
            if has_cut_off:
                caption += f" {about_cut_off(plant, plant.scale(process, element))}"
            story.chart(Feed(subjects, Dig(), process, element), 0.36, caption)
        if plant.stockpiles:
            caption = f"Where the feed to {process} comes from."
            caption += " Bars are means of the realizations." * chapter.has_risk
            story.chart(FeedBySource(subjects, Dig(), process), 0.36, caption)
    if plant.stockpiles:
        aspect = _stacked_aspect(len(plant.stockpiles))
        story.chart(StockpileLevels(subjects, Dig()), aspect, "Stock at the end of each period.")
        story.table(stockpile_table(result))
    if limits:
        story.chart(Chances(subjects, Dig()), _stacked_aspect(limits), ABOUT_CHANCES)
    if has_cut_off or limits:
        means = "Figures are means of the realizations." * chapter.has_risk
        for subject in subjects:
            story.table(feed_table(result, subject.design_name, "mean"), means)


def _stacked_aspect(plots: int) -> float:
    return min(0.08 + 0.26 * rows_for(plots), 1.2)


def pit_by_pit(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    if not result.shells.tonnes.any():
        return
    story.heading("Pit by pit")
    story.text(
        "Each revenue factor scales the revenue and gives one shell, a pit that holds all the "
        "smaller ones. The conventional phases are "
        + ("the planner's own surfaces." if result.surfaces else "groups of these shells.")
    )
    cases = (
        " The best case mines shell by shell, the worst bench by bench, and the specified case by "
        f"the conventional phases.{' Their NPVs are after tax.' * chapter.is_taxed}"
    )
    story.chart(
        PitByPit(result, Dig(), result.phase_shells),
        0.5,
        "Tonnes and value of each whole pit, at the study's prices. Numbered flags mark where the "
        "conventional phases end." + cases * bool(result.shells.npvs),
    )


def risk_profiles(story: Story, chapter: Chapter) -> None:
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
        caption = f"Both designs, {by} by {by}"
        caption += f", with {element_label(element)}" * (len(elements) > 1)
        story.chart(RiskProfileChart(subjects, Dig(), element), 0.36, f"{caption}.")
    totals = RiskProfileChart(subjects, Dig(), elements[0], cumulative=True)
    story.chart(totals, 0.38, f"Both designs, as running totals by {by}.")


def analyses(story: Story, chapter: Chapter) -> None:
    for topic, answer in answers(chapter.result):
        story.heading(topic.title)
        story.text(" ".join(answer.sentences))
        if answer.chart:
            story.chart(answer.chart, _ASPECT, answer.caption)
        for table in answer.tables:
            story.table(table)
        for view in answer.views:
            story.view(partial(view.scenes, chapter.progress), 0.42, view.caption, INTO_THE_PIT)
