"""Grade-tonnage curves, with their spread over the realizations."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.break_even import BreakEven, in_grade, in_nsr
from mineplan_gui.figures.charts.canvas import grid_and_numbers
from mineplan_gui.figures.palette import DESIGN_COLOURS, Ink
from mineplan_gui.figures.tables.table import unit_for
from mineplan_gui.figures.view_settings import Dig, Subject
from mineplan_gui.figures.wording import named
from mineplan_gui.model.units import element_label
from mineplan_gui.planning.economics.block_values import ETYPE, EconomicModel
from mineplan_gui.planning.schedule.accounts import RiskProfile
from mineplan_gui.progress import Progress

_STEPS = 60


@dataclass(frozen=True, eq=False)
class GradeTonnage:
    """Grade-tonnage curves: the rock at or above each cut-off, and its mean grade.

    The cut-offs are in that grade or in NSR. Blocks that have none of it are left out, as are those
    that are never ore. For a model of values, the grade is the value per tonne.
    """

    title: str
    grade_name: str
    cut_off_name: str
    cut_offs: Floats
    tonnes: RiskProfile
    grades: RiskProfile
    break_even: BreakEven | None
    left_out: str = ""

    @classmethod
    def of(
        cls, subject: Subject, element: str, in_pit: bool, progress: Progress, by_nsr: bool = False
    ) -> GradeTonnage:
        model, economics = subject.model, subject.study.economics
        in_pit = in_pit and subject.result is not None
        blocks = EconomicModel(model, economics).blocks(
            np.flatnonzero(subject.dug(Dig())) if in_pit else model.listed
        )

        def grades_in(realization: int | None) -> Floats:
            progress.check()
            if model.grades:
                return blocks.grades(element, realization)
            values, tonnes = blocks.given_values(realization), blocks.tonnes
            return np.divide(values, tonnes, out=np.zeros_like(values), where=tonnes > 0)

        def ranks_of(grades: Floats, realization: int | None) -> Floats:
            """What the cut-offs are set against."""
            ranks = blocks.smelter_returns(realization)[0] if by_nsr else grades.copy()
            ranks[blocks.never_ore] = 0.0
            return ranks

        etype = ranks_of(grades_in(ETYPE), ETYPE)
        top = float(np.percentile(etype[etype > 0], 99)) if (etype > 0).any() else 1.0
        cut_offs = np.linspace(0, top, _STEPS + 1)
        tonnes: list[Floats] = []
        metal: list[Floats] = []
        for realization in (ETYPE, *range(model.realizations)):
            grades = grades_in(realization)
            ranks = ranks_of(grades, realization)
            weights, grades = blocks.tonnes[ranks > 0], grades[ranks > 0]
            bins = np.searchsorted(cut_offs, ranks[ranks > 0], side="right") - 1
            for curves, amounts in ((tonnes, weights), (metal, weights * grades)):
                curves.append(
                    np.bincount(bins, amounts, _STEPS + 1)[::-1].cumsum(dtype=float)[::-1]
                )
        above = np.array(tonnes)
        means = np.divide(metal, above, out=np.full(above.shape, np.nan), where=above > 0)
        rock = (blocks if in_pit else model).tonnes.sum()  # with the waste that no file lists
        kept_out = blocks.tonnes[blocks.never_ore].sum()
        lack = (
            "no positive NSR" if by_nsr else "zero grade" if model.grades else "no positive value"
        )
        lack += " (mean of the realizations)" * (model.realizations > 1)
        parts = {
            "that is never ore": kept_out,
            f"with {lack}": rock - kept_out - above[1:, 0].mean(),
        }
        left_out = " and ".join(
            f"{unit_for('t', amount).with_name(amount)} of rock {why}"
            for why, amount in parts.items()
            if amount > 1e-6 * rock
        )
        per_tonne = f"({economics.currency}/t)"
        name = element_label(element) or f"value {per_tonne}"
        if sold := economics.elements.get(element):
            name += f" ({sold.grade_unit})"
        place = "the whole model"
        if in_pit and subject.result:
            place = f"the {named(subject.result, subject.design_name, 'pit')}"
        return cls(
            place,
            name,
            f"NSR {per_tonne}" if by_nsr else name,
            cut_offs,
            RiskProfile(above),
            RiskProfile(means),
            in_nsr(economics) if by_nsr else in_grade(economics, element),
            left_out and f"Leaves out {left_out}",
        )

    def __call__(self, figure: Figure, ink: Ink) -> None:
        unit, colour = unit_for("t", self.tonnes.mean), DESIGN_COLOURS["stochastic"]
        curves = (
            (f"Above cut-off in {self.title} ({unit.name})", self.tonnes, unit.divisor),
            (f"Mean {self.grade_name} above cut-off", self.grades, 1.0),
        )
        for axes, (title, profile, divisor) in zip(figure.subplots(1, 2), curves, strict=True):
            shown = {name: values / divisor for name, values in profile.statistics().items()}
            if len(profile.realizations) > 1:
                band = (self.cut_offs, shown["p10"], shown["p90"])
                axes.fill_between(*band, color=colour, alpha=0.2, linewidth=0, label="P10 to P90")
                axes.plot(self.cut_offs, shown["p50"], color=colour, label="P50")
                axes.plot(
                    self.cut_offs, shown["etype"], "--", color=ink.text, linewidth=1, label="E-type"
                )
            else:
                axes.plot(self.cut_offs, shown["p50"], color=colour, label="The model")
            if self.break_even is not None:
                label = "Break-even cut-off" + self.break_even.caveat
                axes.axvline(self.break_even.level, color=ink.faint, linestyle=":", label=label)
            axes.set(
                title=title, xlabel=f"Cut-off, {self.cut_off_name}", xlim=(0, self.cut_offs[-1])
            )
            axes.set_ylim(bottom=0)
            grid_and_numbers(axes, grid="both")
        figure.legend(
            *figure.axes[0].get_legend_handles_labels(),
            loc="outside lower center",
            ncols=4,
            title=self.left_out or None,
        )
