"""Every word that the figures and tables of a result show."""

import numpy as np
from matplotlib.text import Text

from mineplan_gui.figures.block_colouring import attribute_of, colourings
from mineplan_gui.figures.block_details import BlockHistogram, block_facts
from mineplan_gui.figures.charts import feed
from mineplan_gui.figures.charts.canvas import drawn
from mineplan_gui.figures.charts.grade_tonnage import GradeTonnage
from mineplan_gui.figures.charts.pit_by_pit import PitByPit
from mineplan_gui.figures.charts.risk_profiles import RiskProfileChart
from mineplan_gui.figures.charts.schedule import BenchesByPeriod, Movement
from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.risk.all_topics import answers
from mineplan_gui.figures.tables import results
from mineplan_gui.figures.tables.contents import contents_table
from mineplan_gui.figures.tables.feed import feed_table, stockpile_table
from mineplan_gui.figures.tables.findings import comparison_table, findings
from mineplan_gui.figures.tables.model_totals import tally_table
from mineplan_gui.figures.tables.scenarios import scenario_table
from mineplan_gui.figures.tables.schedule import (
    about_aims,
    gap_sentence,
    movement_table,
    timetable_table,
)
from mineplan_gui.figures.tables.statement import indicator_table, statement_table
from mineplan_gui.figures.tables.sweep import sweep_table
from mineplan_gui.figures.view_settings import Dig, Look, design_subjects
from mineplan_gui.progress import Progress
from mineplan_gui.project.sweeps.batches import CaseResult, SweepRow
from tests.project.making import project_of


def words_in(chart):
    with drawn(chart, LIGHT, (700, 300)) as figure:
        return [text.get_text() for text in figure.findobj(Text)]


def words_of(table):
    return [table.title, table.as_text(), table.note, *(each.help for each in table.columns)]


def facts_of(subject, cell):
    return block_facts(subject, cell, PictureCache(), Progress())


def all_words(result):
    subjects, dig, progress = design_subjects(result), Dig(), Progress()
    name, swept = subjects[0].design_name, (result.study, result.model.realizations)
    subject, project, element = subjects[0], project_of(result), "au" * bool(result.model.grades)
    cell = int(np.argmax(result.stochastic.phase))
    tables = [
        *(make(result, name, "mean") for make in (results.phase_table, results.period_table)),
        *(make(result) for make in (results.shell_table, stockpile_table, comparison_table)),
        *(make(result, name) for make in (results.quality_table, movement_table)),
        results.bench_table(result, name, "mean", dig, progress),
        timetable_table(result, name),
        contents_table(result, name, ("phase", "destination")),
        statement_table(result, name, "mean"),
        indicator_table(result, [name]),
        feed_table(result, name, "mean"),
        tally_table(result.model, result.study),
        scenario_table(project, project.scenarios),
        sweep_table([], [SweepRow(1, {}, CaseResult.of(result))], *swept),
    ]
    charts = [
        *(kind(subjects, dig) for kind in (Movement, BenchesByPeriod)),
        *[feed.StockpileLevels(subjects, dig)] * bool(result.study.economics.stockpiles),
        feed.Feed(subjects, dig, "mill", element),
        feed.FeedBySource(subjects, dig, "mill"),
        RiskProfileChart(subjects, dig, element),
        PitByPit(result, dig, result.phase_shells),
        GradeTonnage.of(subject, element, True, progress, by_nsr=bool(element)),
        BlockHistogram(subject, cell, element),
    ]
    words = [*findings(result), *map(" ".join, facts_of(subject, cell).items())]
    words += [gap_sentence(result, name), about_aims(result)]
    for colouring, title in colourings(subject).items():
        look = Look(colouring=colouring)
        words += [title, attribute_of(subject, look, PictureCache(), progress).title]
    for _, answer in answers(result):
        words += [*answer.sentences, answer.caption]
        tables += answer.tables
        charts += filter(None, [answer.chart])
    for each in [*map(words_of, tables), *map(words_in, charts)]:
        words += each
    return "\n".join(words)
