"""The sections of a chapter on its results: from the findings to the risk."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from mineplan_gui.figures.charts.feed import Chances, Feed, FeedBySource, StockpileLevels, rows_for
from mineplan_gui.figures.charts.pit_by_pit import PitByPit, shells_that_end_phases
from mineplan_gui.figures.charts.risk_profiles import RiskProfileChart
from mineplan_gui.figures.charts.schedule import BenchesByPeriod, Movement
from mineplan_gui.figures.plant import PlantFigures, steers_ore
from mineplan_gui.figures.risk.all_topics import answers
from mineplan_gui.figures.summary import with_ramps
from mineplan_gui.figures.tables import results
from mineplan_gui.figures.tables.contents import about_contents, contents_table, groupings
from mineplan_gui.figures.tables.feed import (
    ABOUT_CHANCES,
    about_cut_off,
    feed_table,
    stockpile_table,
)
from mineplan_gui.figures.tables.findings import comparison_table, findings
from mineplan_gui.figures.tables.model_totals import model_sentences, tally_table
from mineplan_gui.figures.tables.pit_design import has_designs
from mineplan_gui.figures.tables.schedule import gap_sentence, method_sentence
from mineplan_gui.figures.tables.statement import about_timing, indicator_table, statement_table
from mineplan_gui.figures.tables.table import readable
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.model.units import element_label
from mineplan_gui.project.scenarios import placeholder_note
from mineplan_gui.reports.pdf.chapter import STALE, Chapter
from mineplan_gui.reports.pdf.content_builder import Story
from mineplan_gui.reports.pdf.pit_pictures import INTO_THE_PIT
from mineplan_gui.settings.study import Study

_ASPECT = 0.38


def comparison(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    story.heading("Findings")
    if has_designs(chapter.result):
        story.text(
            "The figures of this part are of the shells. “Conceptual designs” has the schedule "
            f"and cash flow of the designed pit. {with_ramps(chapter.result)}"
        )
    for caution in filter(None, (STALE * chapter.is_stale, placeholder_note(chapter.scenario))):
        story.notice(caution)
    story.bullets(findings(result))
    if result.has_pit:
        title = "The two designs compared" if chapter.has_two_designs else "The plan in figures"
        story.table(replace(comparison_table(result), title=title))


def warnings(story: Story, chapter: Chapter) -> None:
    if chapter.warnings:
        story.heading("Warnings")
        story.bullets(chapter.warnings)


def block_model(story: Story, chapter: Chapter) -> None:
    study, model = chapter.result.study, chapter.result.model
    story.heading("Block model and cut-offs")
    guesses = (f"Guessed when the model was imported: {note}" for note in chapter.project.notes)
    story.bullets([*model_sentences(model), *_cut_offs(study), *guesses])
    title = "The model's data" + ", as read" * (model.simulation is None)
    story.table(replace(tally_table(model, study), title=title))


def _cut_offs(study: Study) -> Iterator[str]:
    economics = study.economics
    alone = ", each element alone" * (len(economics.elements) > 1)
    alone += ", before penalties" * bool(economics.penalties)
    for process in economics.processes:
        grades = [
            f"{readable(grade)} {element.grade_unit} {element_label(name)}"
            for name, element in economics.elements.items()
            if (grade := economics.cut_off(process, name)) is not None
        ]
        if grades:
            yield f"Break-even cut-off ({process}{alone}): {'; '.join(grades)}."


def _about_figures(chapter: Chapter) -> str:
    means = "Figures are means of the realizations. " * chapter.has_risk
    return means + "Metal is what is recovered. " * bool(chapter.result.model.grades)


def phases(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    story.heading("Phases")
    value = f"Value is undiscounted{', and before tax' * chapter.is_taxed}."
    story.text(f"Each row is one phase alone. {_about_figures(chapter)}{value}")
    for name in chapter.shown:
        if len(result.designs[name].phases):
            story.table(results.phase_table(result, name, "mean"))
        else:
            story.text(f"The {name} design finds no pit that pays.")
    story.table(results.quality_table(result, chapter.leader))


def contents(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    story.heading("What the pit holds")
    metal = " Metal is what the ore contains, before recovery." * bool(result.model.grades)
    story.text(about_contents(result) + metal + _in_the_workbook(chapter))
    offered = groupings(result)
    # With one process and no stockpile, the destinations are only the ore and the waste.
    economics = result.study.economics
    has_choice = len(economics.processes) > 1 or economics.stockpiles
    for by in offered:
        if len(by) == 1 and (has_choice or by != ("destination",)):
            story.table(replace(contents_table(result, chapter.leader, by), note=""))


def _in_the_workbook(chapter: Chapter) -> str:
    return " The workbook has both designs." * chapter.has_two_designs


def cash_flow(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    if not (scheduled := [name for name in chapter.shown if result.designs[name].schedule]):
        return
    story.heading("Cash-flow statement")
    means = "Each line is the mean of the realizations' own. " * chapter.has_risk
    rate = f"The discount rate is {100 * result.study.economics.discount_rate:g} % a period."
    story.text(f"{means}{about_timing(result.study)} {rate}{_in_the_workbook(chapter)}")
    story.table(indicator_table(result, scheduled))
    story.table(statement_table(result, chapter.leader, "mean", with_figures=False))


def schedule(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    if not (subjects := [subject for subject in chapter.subjects if subject.steps("period")]):
        return
    story.heading("Schedule")
    tables = [results.period_table(result, each.design_name, "mean") for each in subjects]
    overflows = any(any(c.cells) for t in tables for c in t.columns if c.title == "Overflow")
    overflow = f"Overflow is {results.overflow_meaning(result.study)}. " * overflows
    story.text(
        f"{method_sentence(result.study)} {_about_figures(chapter)}{overflow}"
        f"{'Cash flow and NPV are after tax. ' * chapter.is_taxed}"
        "NPV is the discounted total, less any initial capital."
    )
    caption = "Rock mined in each period, by phase, and the ore."
    story.chart(Movement(subjects, Dig()), 0.34, caption)
    for subject, table in zip(subjects, tables, strict=True):
        columns = [each for each in table.columns if overflows or each.title != "Overflow"]
        story.table(replace(table, columns=columns), gap_sentence(result, subject.design_name))
    story.chart(
        BenchesByPeriod(subjects, Dig()),
        0.34,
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
            story.chart(Feed(subjects, Dig(), process, element), 0.3, caption)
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
    about = (
        "Each revenue factor scales the revenue and gives one shell, a pit that holds all the "
        "smaller ones."
    )
    whose = "conventional " * chapter.has_two_designs
    if chapter.has_two_designs and result.has_pit:
        origin = "the planner's own surfaces" if result.surfaces else "groups of these shells"
        about += f" The conventional phases are {origin}."
    story.text(about)
    caption = "Tonnes and value of each whole pit, at the study's prices."
    if chapter.has_risk:
        caption += " Ore is that of averaged grades, not the mean of the realizations."
    if result.has_pit and "conventional" in chapter.shown:
        caption += f" Numbered flags mark where the {whose}phases end."
    if result.shells.npvs:
        caption += (
            " The best case mines shell by shell, the worst bench by bench, and the specified case "
            f"by groups of shells.{' Their NPVs are after tax.' * chapter.is_taxed}"
        )
    story.chart(PitByPit(result, Dig(), shells_that_end_phases(result)), 0.44, caption)


def risk_profiles(story: Story, chapter: Chapter) -> None:
    subjects = [each for each in chapter.subjects if each.steps("phase")]
    if not chapter.has_risk:  # the tables have all that it would show
        return
    by = "period" if all(subject.steps("period") for subject in subjects) else "phase"
    story.heading("Risk profiles")
    story.text(
        "Each plan is fixed, and then valued in every realization. Eight realizations in ten lie "
        "within a band: the wider it is, the less certain the outcome."
    )
    elements = list(chapter.design.phases.metal) or [""]
    for element in elements:
        caption = f"Both designs, {by} by {by}"
        caption += f", with {element_label(element)}" * (len(elements) > 1)
        story.chart(RiskProfileChart(subjects, Dig(), element), 0.32, f"{caption}.")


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
