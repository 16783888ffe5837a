"""All about one block: its facts, and its grade over the realizations."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.charts.canvas import plain_numbers
from mineplan_gui.figures.palette import DESIGN_COLOURS, Ink
from mineplan_gui.figures.tables.table import dollars, readable
from mineplan_gui.figures.view_settings import Subject, share_of_pits
from mineplan_gui.planning.economics.block_values import ETYPE, EconomicModel
from mineplan_gui.progress import Progress
from mineplan_gui.settings.economics import CutOff


def block_facts(subject: Subject, cell: int) -> dict[str, str]:
    model, economics, cells = subject.model, subject.study.economics, np.array([cell])
    place = zip(("Easting", "Northing", "Elevation"), model.grid.centres(cells)[0], strict=True)
    facts = {name: f"{length:,.2f} {model.grid.unit}" for name, length in place}
    if not model.rock[cell]:
        return facts | {"Material": "air"}
    block = EconomicModel(model, economics).blocks(cells)
    facts["Tonnes"] = f"{readable(float(block.tonnes[0]))} t"
    if subject.result:
        for design_name, design in subject.result.designs.items():
            period = "" if design.period is None else f", period {design.period[cell]}"
            mined = f"phase {design.phase[cell]}{period}" if design.phase[cell] else "not mined"
            facts[design_name.capitalize()] = mined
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
        facts[f"Mean {name}" if several else f"Grade of {name}"] = f"{grade} {unit}".strip()
    expected = block.expectation(Progress())
    facts["Expected value" if several else "Value"] = dollars(float(expected.values[0]))
    if several and model.grades:
        facts["E-type value"] = dollars(float(block.appraise(ETYPE).values[0]))
    if several and block.tonnes[0]:
        facts["Chance of ore"] = f"{100 * expected.ore.sum() / block.tonnes[0]:.0f} %"
    if (row := int(model.rows(cells)[0])) >= 0:
        for name, column in model.columns.items():
            facts[f"Column {name}" if name in facts else name] = _as_given(column[row])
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

    def samples(self) -> Floats:
        model = self.subject.model
        simulated = model.grades[self.element] if model.values is None else model.values
        row = int(model.rows(np.array([self.cell]))[0])
        return simulated[:, row].astype(float) if row >= 0 else np.zeros(len(simulated))

    def __call__(self, figure: Figure, ink: Ink) -> None:
        samples, economics = self.samples(), self.subject.study.economics
        axes = figure.subplots()
        span = (
            min(samples.min(), 0.0),
            max(samples.max(), 0.0) * 1.001 or float(not samples.any()),
        )
        bins = int(np.clip(2.5 * np.sqrt(len(samples)), 6, 30))
        axes.hist(
            samples, bins, range=span, color=DESIGN_COLOURS["stochastic"], edgecolor=ink.paper
        )
        axes.axvline(samples.mean(), color=ink.text, linestyle="--", linewidth=1, label="Mean")
        label = self.element or "Value ($)"
        if element := economics.elements.get(self.element):
            label += f" ({element.grade_unit})"
        if cut_off := CutOff.of(economics, self.element):
            name = "Cut-off" + cut_off.caveat
            axes.axvline(cut_off.grade, color=DESIGN_COLOURS["conventional"], label=name)
        axes.set(xlabel=label, ylabel="Realizations")
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        plain_numbers(axes)
        figure.legend(loc="outside upper center", ncols=2)
