"""A study: every setting that decides a result."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import Annotated, Any, Literal, Self

from pydantic import PlainValidator, PrivateAttr, model_validator

from mineplan_gui.errors import InputError, suggest
from mineplan_gui.model.units import GradeUnit
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.economics import DUMP, MINE, ONLY_FOR_GRADES, Economics
from mineplan_gui.settings.fields import AS_GIVEN, Section, is_list, is_number, optional, setting
from mineplan_gui.settings.phases import Phases
from mineplan_gui.settings.pit_design import PitDesign
from mineplan_gui.settings.processes import Process, Treatment
from mineplan_gui.settings.risk import RiskSettings
from mineplan_gui.settings.schedule import ScheduleSettings
from mineplan_gui.settings.slopes import Slopes

STUDY_FORMAT = 1
MOST_FACTORS = 1000
_LARGEST_FACTOR = 1000
Factors = tuple[float, ...] | dict[str, float]


def _expand(factors: Factors) -> list[float]:
    if isinstance(factors, tuple):
        return list(factors)
    start, stop, step = factors["start"], factors["stop"], factors["step"]
    return [start + step * n for n in range(math.floor((stop - start) / step + 1e-9) + 1)]


def _factors(value: Any) -> Factors:
    is_range = isinstance(value, dict) and set(value) == {"start", "stop", "step"}
    numbers = list(value.values()) if is_range else value
    if not is_list(numbers) or not all(map(is_number, numbers)):
        raise ValueError("Give a list of numbers, or { start = 0.3, stop = 2.0, step = 0.02 }.")
    if not all(0 < number <= _LARGEST_FACTOR for number in numbers):
        raise ValueError(f"Use factors and a step above 0 and at most {_LARGEST_FACTOR}.")
    if is_range and value["stop"] < value["start"]:
        raise ValueError("The factors stop below their start. Swap the two.")
    count = (value["stop"] - value["start"]) / value["step"] + 1 if is_range else len(numbers)
    if count > MOST_FACTORS + 0.5:
        raise ValueError(f"That is more than {MOST_FACTORS:,} factors. Use a larger step.")
    if is_range:
        return {key: float(value[key]) for key in ("start", "stop", "step")}
    return tuple(map(float, numbers))


class Shells(Section):
    """The revenue factors of the nested pit shells, and the algorithm that solves them."""

    factors: Annotated[Factors, PlainValidator(_factors), AS_GIVEN] = setting(
        "Revenue factors",
        "× price",
        "Each factor scales the prices and gives one nested shell: a list, or a start, stop and "
        "step. 1.0 is always among them.",
        default={"start": 0.1, "stop": 1.5, "step": 0.02},
    )
    engine: Literal["auto", "lg", "pseudoflow"] = setting(
        "Algorithm",
        "",
        "What solves the shells. auto: Lerchs-Grossmann (lg), unless the model is too large for "
        "it to be quick. The pits are the same.",
        default="auto",
    )

    @property
    def revenue_factors(self) -> tuple[float, ...]:
        """Ascending and distinct, 1.0 among them. Shell n is the pit of the nth."""
        return tuple(sorted({1.0, *(round(factor, 10) for factor in _expand(self.factors))}))


class Study(Section):
    """All the settings that decide a result, as a study file holds them.

    It also carries the `warnings` from reading that file and those that it names. They are no
    settings: only a result stores them, and studies that differ only in them are equal.
    """

    format: Literal[1] = setting("Format", "", "The version of the study format.", default=1)
    name: str = setting("Name", "", "The study's name.", default="")
    model: ModelSettings = setting("Model", "", "The block model and how to read it.")
    economics: Economics = setting(
        "Economics", "", "Prices, costs and recoveries.", default=Economics()
    )
    slopes: Slopes = setting("Slopes", "", "Pit wall angles.", default=Slopes())
    shells: Shells = setting("Shells", "", "The conventional nested pits.", default=Shells())
    phases: Phases = setting("Phases", "", "How each pit is divided.", default=Phases())
    schedule: ScheduleSettings = setting(
        "Schedule", "", "How fast the phases are mined.", default=ScheduleSettings()
    )
    pit_design: PitDesign | None = optional(
        "Pit design",
        "",
        "Benches and ramps for each phase, as conceptual designs. An empty table asks for them "
        "with these defaults. Widths and heights are in metres, whatever the grid's unit.",
    )
    risk: RiskSettings = setting("Risk", "", "Further analyses of risk.", default=RiskSettings())
    # By the key of the setting that was read from a file; () for the study file itself.
    _warnings: Mapping[tuple[str, ...], Sequence[str]] = PrivateAttr(default={})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and vars(self) == vars(other)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(warning for each in self._warnings.values() for warning in each)

    def with_warnings(self, key: tuple[str, ...], warnings: Sequence[str]) -> Self:
        study = self.model_copy()
        study._warnings = {**self._warnings, key: tuple(warnings)}
        return study

    def edited_from(self, earlier: Study) -> Self:
        """With the earlier study's warnings, but for those about settings that have changed."""
        study = self.model_copy()
        study._warnings = {
            key: warnings
            for key, warnings in earlier._warnings.items()
            if not key or reduce(getattr, key, self) == reduce(getattr, key, earlier)
        }
        return study

    @property
    def design_settings(self) -> object:
        """All that the designs and their schedules depend on."""
        schedule, appetite = self.schedule.for_designs, self.risk.appetite
        return self.economics, self.slopes, self.shells, self.phases, schedule, appetite

    @property
    def hedges(self) -> bool:
        """Whether the stochastic pit is chosen for risk or for other prices, not for its mean."""
        return bool(self.risk.appetite or self.economics.price_factors)

    @property
    def stocks_little(self) -> bool:
        """Whether it has stockpiles that the mine may not dig ahead to fill."""
        needs_feed = any(each.min_feed for each in self.economics.processes.values())
        is_break_even = self.schedule.cut_off == "break-even"
        return bool(self.economics.stockpiles) and is_break_even and not needs_feed

    @property
    def unread_files(self) -> dict[tuple[str, ...], str]:
        """The settings that still name a file, whose numbers are to take the name's place."""
        values: dict[tuple[str, ...], object] = {
            ("slopes", "no_mining", "polygons"): self.slopes.no_mining.polygons,
            ("risk", "price_paths", "table"): self.risk.price_paths.table,
        }
        return {key: value for key, value in values.items() if isinstance(value, str)}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.model.elements:
            _check_grades_are_priced(self.model, self.economics)
            _check_rock_types(self.economics)
            if (element := self.risk.price_paths.element) is not None:
                _check_is_priced(element, self.economics, "risk.price_paths.element")
        else:
            _check_values_are_not_priced(self.economics)
        _check_plant(self.model, self.economics)
        for zone in self.pit_design.zones if self.pit_design else ():
            if zone not in self.slopes.zones:
                remedy = suggest(zone, self.slopes.zones) if self.slopes.zones else "Remove this."
                cause = f'There is no slope zone "{zone}".'
                raise InputError(cause, remedy, setting=f"pit_design.zones.{zone}")
        shell_count = len(self.shells.revenue_factors)
        if (final := self.phases.pit_by_hand("conventional") or 0) > shell_count:
            raise InputError(
                f"There is no shell {final}.",
                f"The revenue factors give shells 1 to {shell_count}.",
                setting="phases.shells" if self.phases.shells else "phases.conventional_pit",
            )
        return self


def _check_grades_are_priced(model: ModelSettings, economics: Economics) -> None:
    needed: dict[str, object] = {
        "economics.mining_cost": economics.mining_cost,
        "economics.elements": economics.elements or None,
        "economics.processes": economics.processes or None,
    }
    for name, process in economics.processes.items():
        needed[f"economics.processes.{name}.cost"] = process.cost
        recovers = process.recovery or process.mass_yield
        needed[f"economics.processes.{name}.recovery"] = recovers or None
    for key, value in needed.items():
        if value is None:
            raise InputError(
                "A model of grades cannot be valued without this.", "Give it.", setting=key
            )
    for element in economics.elements:
        if element not in model.elements:
            raise InputError(
                f'The model has no grades for "{element}".',
                suggest(element, model.elements),
                setting=f"economics.elements.{element}",
            )
    for name, process in economics.processes.items():
        _check_recoveries(process, economics, f"economics.processes.{name}")
    for element, penalty in economics.penalties.items():
        key = f"economics.penalties.{element}"
        if element not in model.elements:
            cause = f'The model has no grades for "{element}".'
            raise InputError(cause, f"Name its column as model.grades.{element}.", setting=key)
        if penalty.product is not None:
            _check_has_product(penalty.product, economics, f"{key}.product")


def _check_recoveries(treatment: Process | Treatment, economics: Economics, key: str) -> None:
    for element in treatment.recovery:
        _check_is_priced(element, economics, f"{key}.recovery.{element}")
    for element in treatment.mass_yield:
        _check_has_product(element, economics, f"{key}.mass_yield.{element}")
        if element in treatment.recovery:
            raise InputError(
                f'"{element}" has both a recovery and a mass yield, and each fixes the other.',
                "Give one of them.",
                setting=f"{key}.mass_yield.{element}",
            )


def _check_has_product(element: str, economics: Economics, key: str) -> None:
    _check_is_priced(element, economics, key)
    if economics.elements[element].product_grade is None:
        raise InputError(
            f'This needs the grade of the product that "{element}" is sold in.',
            f"Give economics.elements.{element}.product_grade.",
            setting=key,
        )


def _check_rock_types(economics: Economics) -> None:
    if economics.rocks and not economics.rock_column:
        cause, remedy = "Rock types are given, but not their column.", "Name it."
        raise InputError(cause, remedy, setting="economics.rock_column")
    for name, rock in economics.rocks.items():
        for process, treatment in rock.processes.items():
            key = f"economics.rocks.{name}.processes.{process}"
            if process not in economics.processes:
                remedy = suggest(process, economics.processes)
                raise InputError(f'There is no process "{process}".', remedy, setting=key)
            _check_recoveries(treatment, economics, key)


def _check_plant(model: ModelSettings, economics: Economics) -> None:
    graded: dict[str, Iterable[str]] = {}
    for name, process in economics.processes.items():
        key = f"economics.processes.{name}"
        graded |= {f"{key}.cut_off": process.cut_off, f"{key}.grade_limits": process.grade_limits}
        least, most = (
            limit[-1] if isinstance(limit, tuple) else limit
            for limit in (process.min_feed, process.capacity)
        )
        if least and most and least > most:
            raise InputError(
                f"The minimum feed, {least:,.10g} t, is above the capacity of {most:,.10g} t.",
                "Lower the minimum, or raise the capacity.",
                setting=f"{key}.min_feed",
            )
    for name, stockpile in economics.stockpiles.items():
        key = f"economics.stockpiles.{name}"
        graded[f"{key}.min_grade"] = stockpile.min_grade
        if name in (MINE, DUMP, *economics.processes):
            cause = f'"{name}" is already the name of a source or a destination of ore.'
            raise InputError(cause, "Give the stockpile another name.", setting=key)
    for key, elements in graded.items():
        for element in elements:
            if element not in model.elements:
                remedy = suggest(element, model.elements) if model.elements else "Remove this."
                cause = f'The model has no grades for "{element}".'
                raise InputError(cause, remedy, setting=f"{key}.{element}")


def _check_is_priced(element: str, economics: Economics, key: str) -> None:
    if element not in economics.elements:
        cause = f'"{element}" is not among the priced elements.'
        raise InputError(cause, suggest(element, economics.elements), setting=key)


def _check_values_are_not_priced(economics: Economics) -> None:
    for name in ONLY_FOR_GRADES:
        if getattr(economics, name):
            raise InputError(
                "Block values already hold their costs and revenues, so this cannot be applied.",
                "Remove it, or give model.grades in place of model.value.",
                setting=f"economics.{name}",
            )
    if economics.elements:
        raise InputError(
            "A model of block values has no grades to price.",
            "Remove the elements, or give model.grades in place of model.value.",
            setting="economics.elements",
        )
    if economics.as_waste.codes and economics.mining_cost is None:
        raise InputError(
            "Blocks that are never ore are worth minus their mining cost, which is not given.",
            "Give it.",
            setting="economics.mining_cost",
        )
    for position, (name, process) in enumerate(economics.processes.items()):
        if position or process.cost is not None or process.recovery or process.mass_yield:
            raise InputError(
                "Block values already hold the choice of process, its cost and its recovery.",
                "Give at most one process, with only a capacity and a minimum feed.",
                setting=f"economics.processes.{name}",
            )


def metal_units(study: Study) -> dict[str, GradeUnit]:
    """The grade units, where reading the model needs them to turn metal into grades."""
    return study.economics.grade_units if study.model.grades_as == "metal" else {}
