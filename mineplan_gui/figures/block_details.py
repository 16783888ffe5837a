"""All about one block: its facts, and its grade over the realizations."""

import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mineplan_gui.arrays import Floats
from mineplan_gui.figures import break_even
from mineplan_gui.figures.block_colouring import orebody_of
from mineplan_gui.figures.charts.canvas import plain_numbers
from mineplan_gui.figures.palette import DESIGN_COLOURS, Ink
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.shown_designs import design_title, shown_designs
from mineplan_gui.figures.tables.table import money_text, readable
from mineplan_gui.figures.view_settings import Subject, share_of_pits
from mineplan_gui.model.coded_columns import code_text, column_named
from mineplan_gui.model.drillholes import DISTANCE_COLUMN
from mineplan_gui.model.units import element_label
from mineplan_gui.planning.economics.block_values import ETYPE
from mineplan_gui.progress import Progress

NEVER_ORE = "Never ore"
_LETTERS_IN_A_KEY = 20


def block_facts(
    subject: Subject, cell: int, cache: PictureCache, progress: Progress
) -> dict[str, str]:
    model, economics, cells = subject.model, subject.study.economics, np.array([cell])
    place = zip(("Easting", "Northing", "Elevation"), model.grid.centres(cells)[0], strict=True)
    facts = {name: f"{length:,.2f} {model.grid.unit}" for name, length in place}
    if not model.rock[cell]:
        return facts | {"Material": "air"}
    block = orebody_of(subject, cache).blocks(cells)
    facts["Tonnes"] = f"{readable(float(block.tonnes[0]))} t"
    if subject.result:
        for design_name, design in shown_designs(subject.result).items():
            period = "" if design.period is None else f", period {design.period[cell]}"
            mined = f"phase {design.phase[cell]}{period}" if design.phase[cell] else "not mined"
            facts[design_title(subject.result, design_name)] = mined
        shells = subject.result.shells
        shell = int(shells.shell[cell])
        facts["First shell"] = (
            f"{shell} (factor {shells.factors[shell - 1]:g})" if shell else "none"
        )
    if pit := subject.probability:
        facts["Confidence"] = share_of_pits(pit, int(pit.counts[cell]))
    several = model.realizations > 1
    for name in model.grades:
        unit = economics.elements[name].grade_unit if name in economics.elements else ""
        grade = readable(float(block.grades(name, ETYPE)[0]))
        label = f"{'Mean' if several else 'Grade of'} {element_label(name)}"
        facts[label] = f"{grade} {unit}".strip()
    row = int(model.rows(cells)[0])
    if len(block.never_ore):
        marks = str(economics.as_waste.column)
        code = column_named(model, marks, "economics.as_waste.column")[row]
        facts[NEVER_ORE] = f"{marks} is {code_text(code)}"
    if model.grades:
        names = "E-type NSR" if several else "NSR", "NSR cut-off"
        for name, amounts in zip(names, block.smelter_returns(ETYPE), strict=True):
            facts[name] = f"{money_text(economics.currency, float(amounts[0]))}/t"
    expected = block.expectation(progress)
    facts["Expected value" if several else "Value"] = money_text(
        economics.currency, float(expected.values[0])
    )
    if several and model.grades:
        facts["E-type value"] = money_text(
            economics.currency, float(block.appraise(ETYPE).values[0])
        )
    if several and block.tonnes[0]:
        facts["Chance of ore"] = f"{100 * expected.ore.sum() / block.tonnes[0]:.0f} %"
    if row >= 0:
        for name, column in model.columns.items():
            facts[f"Column {name}" if name in facts else name] = _as_given(column[row])
    if model.simulation:
        distance, length = facts.pop(DISTANCE_COLUMN, ""), model.grid.unit
        facts["Nearest composite"] = f"{distance} {length}" if distance else "none in reach"
    return facts


def _as_given(value: Any) -> str:
    """Every digit, since a column may hold a block's number."""
    return str(value) if isinstance(value, str) else f"{float(str(value)):,.15g}".replace("nan", "")


@dataclass(frozen=True)
class BlockHistogram:
    """A histogram of one block's grade, or value, over the realizations."""

    subject: Subject
    cell: int
    element: str
    is_never_ore: bool = False  # it then has no cut-off

    def samples(self) -> Floats:
        model = self.subject.model
        simulated = model.grades[self.element] if model.values is None else model.values
        row = int(model.rows(np.array([self.cell]))[0])
        return simulated[:, row].astype(float) if row >= 0 else np.zeros(len(simulated))

    def __call__(self, figure: Figure, ink: Ink) -> None:
        samples, economics = self.samples(), self.subject.study.economics
        axes = figure.subplots()
        span = (
            min(float(samples.min()), 0.0),
            max(float(samples.max()), 0.0) * 1.001 or float(not samples.any()),
        )
        bins = int(np.clip(2.5 * np.sqrt(len(samples)), 6, 30))
        axes.hist(
            samples, bins, range=span, color=DESIGN_COLOURS["stochastic"], edgecolor=ink.paper
        )
        middle = "Mean" if len(samples) > 1 else "This block"
        axes.axvline(
            float(samples.mean()), color=ink.text, linestyle="--", linewidth=1, label=middle
        )
        label = element_label(self.element) or f"Value ({economics.currency})"
        if element := economics.elements.get(self.element):
            label += f" ({element.grade_unit})"
        cut_off = None if self.is_never_ore else break_even.in_grade(economics, self.element)
        if cut_off:
            name = textwrap.fill("Cut-off" + cut_off.caveat, _LETTERS_IN_A_KEY)
            axes.axvline(cut_off.level, color=DESIGN_COLOURS["conventional"], label=name)
        axes.set(xlabel=label, ylabel="Realizations")
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        plain_numbers(axes)
        figure.legend(loc="outside upper center", ncols=2)
