"""What a design's processes and stockpiles see in each period, for its charts and tables alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.shown_designs import shown_designs
from mineplan_gui.model.units import element_label
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.accounts import Flows, RiskProfile
from mineplan_gui.planning.schedule.calendar import Calendar, by_period
from mineplan_gui.planning.schedule.plan import Policy
from mineplan_gui.planning.schedule.shortfalls import chance_of_short_feed, chance_off_grade
from mineplan_gui.settings.economics import Economics
from mineplan_gui.settings.processes import Process
from mineplan_gui.settings.study import Study

_NEARLY = 1 - 1e-9  # the most that a mass yield can earn is still reached, in spite of rounding


def steers_ore(study: Study) -> bool:
    """Whether ore may miss its best process on purpose, and not only when that is full."""
    economics = study.economics
    by_hand = any(each.cut_off or each.grade_limits for each in economics.processes.values())
    return by_hand or bool(economics.stockpiles) or study.schedule.cut_off == "optimised"


def grade_unit(result: Result, element: str) -> str:
    """An element that is not sold has a unit only if its file states one."""
    if sold := result.study.economics.elements.get(element):
        return sold.grade_unit
    return next((each.unit for each in result.model.tallies if each.name == element), "")


class Scale(NamedTuple):
    """How a margin is told: as a grade in the ground of an `element`, or else as itself."""

    element: str
    unit: str
    is_equivalent: bool = False  # other elements earn too


@dataclass(frozen=True, eq=False)
class PlantFigures:
    """The processes and stockpiles of one scheduled design, by their names."""

    result: Result
    flows: Flows
    calendar: Calendar
    policy: Policy | None

    @classmethod
    def of(cls, result: Result | None, name: DesignName) -> PlantFigures | None:
        """None where the design has no schedule."""
        if result is None:
            return None
        design, calendar = result.designs[name], Calendar.of(result.study)
        if calendar and design.schedule and design.periods and design.periods.flows:
            return cls(result, design.periods.flows, calendar, design.schedule.policy)
        return None

    @property
    def economics(self) -> Economics:
        return self.result.study.economics

    @property
    def life(self) -> int:
        return int(self.flows.tonnes.shape[1])

    @property
    def processes(self) -> list[str]:
        return self.economics.process_names

    @property
    def stockpiles(self) -> list[str]:
        return list(self.economics.stockpiles)

    def settings(self, process: str) -> Process:
        return self.economics.processes.get(process, Process())

    def feed(self, process: str) -> RiskProfile:
        return self.flows.feed(self.processes.index(process))

    def feed_by_source(self, process: str) -> dict[str, RiskProfile]:
        """From "the mine", and then from each stockpile."""
        tonnes = self.flows.tonnes[..., self.processes.index(process)]
        sources = ["the mine", *map(stockpile_title, self.stockpiles)]
        return {source: RiskProfile(tonnes[..., place]) for place, source in enumerate(sources)}

    def min_feed(self, process: str) -> Floats:
        return self.calendar.min_feeds[: self.life, self.processes.index(process)]

    def elements(self, process: str) -> list[str]:
        """Those that are sold, and those that the process limits."""
        return list({**self.economics.elements, **self.settings(process).grade_limits})

    def grade_unit(self, element: str) -> str:
        return grade_unit(self.result, element)

    def head_grade(self, process: str, element: str) -> RiskProfile:
        return self.flows.head_grade(self.processes.index(process), element)

    def level(self, stockpile: str) -> RiskProfile:
        return self.flows.level(self.stockpiles.index(stockpile))

    def chances(self) -> dict[str, Floats]:
        """For each of the plant's limits, in words, the chance that each period misses it."""
        chances = {}
        for place, process in enumerate(self.processes):
            if self.min_feed(process).any():
                short = chance_of_short_feed(self.flows, self.calendar, place)
                chances[f"Short of feed at {process}"] = short
            for limit in self.calendar.grade_limits:
                if limit.process == place:
                    off_grade = chance_off_grade(self.flows, limit)
                    chances[f"Off the {element_label(limit.element)} limits at {process}"] = (
                        off_grade
                    )
        return chances

    def scale(self, process: str | None = None, element: str = "") -> Scale:
        """For one process or all: in the `element` if it earns there, or else in the chief one.

        Where no grade of it would earn what some cut-off does, margins are told as they are.
        """
        processes = [process] if process else self.processes
        earning = list(dict.fromkeys(name for each in processes for name in self._earners(each)))
        element = element if element in earning else max(earning, key=self._sales, default="")
        if not element or not all(self._has_grades(each, element) for each in processes):
            return Scale("", f"{self.economics.currency}/t of margin")
        unit = f"{self.grade_unit(element)} {element_label(element)}"
        return Scale(element, f"{unit} eq.", True) if earning[1:] else Scale(element, unit)

    def cut_off(self, process: str, scale: Scale) -> RiskProfile:
        """The poorest ore that the mine sends straight to it; NaN in a period that sends none."""
        place, settings = self.processes.index(process), self.settings(process)
        cut_offs = self.flows.cut_off_margins[..., place]
        if scale.element:
            by_hand = {name: by_period(each, self.life) for name, each in settings.cut_off.items()}
            cut_offs = self._as_grade(cut_offs, process, scale.element, by_hand)
        is_fed = self.flows.tonnes[:, :, 0, place].any(axis=0)
        return RiskProfile(np.where(is_fed, cut_offs, np.nan))

    def stocked_from(self, stockpile: str, scale: Scale) -> float:
        """The poorest ore that it takes, valued at the process that pays best for it."""
        assert self.policy is not None
        margin = np.maximum(self.policy.stock_margins[self.stockpiles.index(stockpile)], 0.0)
        given = self.economics.stockpiles[stockpile].min_grade
        grades = [
            float(self._as_grade(margin, process, scale.element, given))
            for process in self.processes
            if scale.element in self._earners(process)
        ]
        return float(np.fmin.reduce(grades) if grades else margin)

    def _as_grade(
        self, margins: Floats, process: str, element: str, least: Mapping[str, Floats | float]
    ) -> Floats:
        """The grade at which the element alone earns the margin, or as much as `least` does.

        Penalties are left out, so no ore of that margin is poorer. It is NaN where no grade does.
        """
        revenue, earners = self.economics.revenue, self._earners(process)
        floor = sum(revenue(process, name, least[name]) for name in earners if name in least)
        earned = np.maximum(margins + (self.settings(process).cost or 0.0), floor)
        grades = self.economics.grade_earning(process, element, earned * _NEARLY)
        return np.where(np.isfinite(grades), np.maximum(grades, least.get(element, 0.0)), np.nan)

    def _has_grades(self, process: str, element: str) -> bool:
        """Whether a grade of the element earns each of the designs' cut-offs and stock margins."""
        if element not in self._earners(process):
            return True
        margins, place = [0.0], self.processes.index(process)
        for plant in plants_of(self.result).values():
            margins.append(float(plant.flows.cut_off_margins[..., place].max()))
            margins += list(plant.policy.stock_margins) if plant.policy else []
        highest = np.max(margins, initial=0.0, where=np.isfinite(margins))
        return not np.isnan(self._as_grade(np.asarray(highest), process, element, {}))

    def _earners(self, process: str) -> list[str]:
        """A model of values has none."""
        return self.economics.earners(process) if self.economics.elements else []

    def _sales(self, element: str) -> float:
        sold = self.economics.elements[element]
        paid = float(self.result.shells.metal[element][-1]) * sold.payable
        return paid * (sold.price - sold.selling_cost)


def plants_of(result: Result) -> dict[DesignName, PlantFigures]:
    """Of the designs that are shown and have a schedule."""
    return {n: plant for n in shown_designs(result) if (plant := PlantFigures.of(result, n))}


def stockpile_title(name: str) -> str:
    """
    >>> stockpile_title("low"), stockpile_title("LG Stockpile")
    ('stockpile low', 'LG Stockpile')
    """
    return name if "stock" in name.casefold() else f"stockpile {name}"
