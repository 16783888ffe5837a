"""The checks of a simulation as the planner meets them: a finding, and a chart or a table."""

from collections.abc import Callable, Mapping
from functools import partial

from mineplan_gui.figures.drillholes import charts, measures, tables, verdict
from mineplan_gui.figures.drillholes.selection import GradeUnits, Selection, record_of
from mineplan_gui.figures.drillholes.variogram_chart import variogram_chart
from mineplan_gui.figures.risk.topic import Answer
from mineplan_gui.figures.tables.table import Table
from mineplan_gui.model.block_model import BlockModel


def _said(judgement: verdict.Judgement | None) -> list[str]:
    return [judgement.sentence] if judgement else []


def _histogram(chosen: Selection) -> Answer:
    caption = (
        "A block is smoother than a composite, so the realizations should have fewer very low and "
        "very high grades, around the same mean."
    )
    return Answer(_said(verdict.judge_mean(chosen)), partial(charts.histogram, chosen), caption)


def _estimate(chosen: Selection) -> Answer:
    if (estimate := chosen.own_estimate or chosen.kriging) is None:
        return Answer([f"{chosen.name} has too few blocks to compare."])
    caption = (
        f"The e-type, each block's mean over the realizations, should be like {estimate.name}. A "
        "realization is less smooth than either, and so is richer above a high cut-off."
    )
    judgement = verdict.judge_estimate(chosen) or verdict.judge_mean(chosen)
    return Answer(_said(judgement), partial(charts.against_estimate, chosen, estimate), caption)


def _held_out(chosen: Selection) -> Answer:
    if not len(measures.held_out_ranks(chosen)[0]):
        return Answer([f"No hole of {chosen.name} could be predicted from others."])
    caption = (
        "Single composites scatter widely. What counts is the line on the right: below the dashes "
        "the ranges are too narrow, and above them too wide."
    )
    return Answer(_said(verdict.judge_held_out(chosen)), partial(charts.held_out, chosen), caption)


def _which_domain(chosen: Selection) -> str:
    return f" The chart is of the domain {chosen.factors[0].domain}." * (len(chosen.factors) > 1)


def _model(chosen: Selection) -> Answer:
    caption = f"The line should keep near the dots, above all the first.{_which_domain(chosen)}"
    chart = variogram_chart(chosen.factors[0], chosen.model.grid.unit)
    return Answer(_said(verdict.judge_variograms(chosen)), chart, caption)


def _reproduction(chosen: Selection) -> Answer:
    factor = chosen.factors[0]
    if not factor.reproduced:
        return Answer([f"{chosen.name} has too few blocks for a variogram."])
    caption = (
        "How much normal scores differ with distance. So that blocks compare with composites, what "
        "the model says is averaged away within a block is added back."
    )
    caption += _which_domain(chosen)
    chart = partial(charts.reproduction, factor, chosen.model.grid)
    return Answer(_said(verdict.judge_variograms(chosen)), chart, caption)


def _swaths(chosen: Selection) -> Answer:
    if not (swaths := measures.swaths(chosen)):
        return Answer([f"{chosen.name} has too few blocks for a swath plot."])
    caption = (
        "Mean grades in slices of the grid. Slices at the ends have few holes, and stray most."
    )
    chart = partial(charts.swath_plots, chosen, swaths)
    return Answer(_said(verdict.judge_swaths(chosen)), chart, caption)


def _remarks(model: BlockModel, _: GradeUnits) -> Table:
    remarks = record_of(model).remarks
    return Table.of_text("Remarks", remarks, "" if remarks else "Nothing had to be worked out.")


CHARTS: Mapping[str, Callable[[Selection], Answer]] = {
    "Histogram": _histogram,
    "Against an estimate": _estimate,
    "Held-out holes": _held_out,
    "Variograms of the holes": _model,
    "Variograms of the realizations": _reproduction,
    "Swath plots": _swaths,
}
TABLES: Mapping[str, Callable[[BlockModel, GradeUnits], Table]] = {
    "Table of composites": tables.populations_table,
    "Table of variograms": lambda model, _: tables.variograms_table(model),
    "Findings in the holes": lambda model, _: tables.findings_table(record_of(model).findings),
    "How the holes were read": _remarks,
}
