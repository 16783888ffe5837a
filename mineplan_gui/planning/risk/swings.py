"""The inputs of a sensitivity analysis, and a study with one of them moved."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.coded_columns import column_named
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.schema import Key, specs
from mineplan_gui.settings.slopes import FLATTEST_DEGREES
from mineplan_gui.settings.study import Study

MINING_COST, SLOPE, DISCOUNT_RATE = "Mining cost", "Slope angle", "Discount rate"
_RANGES = {"Recovery": (0.0, 1.0), SLOPE: (FLATTEST_DEGREES, 90.0), DISCOUNT_RATE: (0.0, 0.99)}


class Input(NamedTuple):
    """Settings that move together, by the same share, with their values in the study."""

    name: str
    values: dict[Key, Any]

    def moved(self, study: Study, factor: float) -> Study:
        return with_values(study, {k: self._scaled(v, factor) for k, v in self.values.items()})

    def moved_model(self, model: BlockModel, study: Study, factor: float) -> BlockModel:
        """Always a copy: a model keeps one set of block values, and tasks would fight over it."""
        columns = dict(model.columns)
        if self.name == MINING_COST and (wanted := study.economics.mining_cost_column):
            costs = column_named(model, wanted, "economics.mining_cost_column")
            columns |= {name: costs * factor for name, each in columns.items() if each is costs}
        return replace(model, columns=columns)

    def limit_met(self, factor: float) -> float | None:
        """The limit that stops one of the settings short of this factor."""
        low, high = _RANGES.get(self.name, (0.0, float("inf")))
        numbers = [number * factor for value in self.values.values() for number in _numbers(value)]
        return low if min(numbers) < low else high if max(numbers) > high * (1 + 1e-12) else None

    def _scaled(self, value: Any, factor: float) -> Any:
        if isinstance(value, tuple):
            return [[azimuth, self._scaled(angle, factor)] for azimuth, angle in value]
        low, high = _RANGES.get(self.name, (0.0, float("inf")))
        return min(max(value * factor, low), high)


def inputs_of(study: Study) -> Iterator[Input]:
    """Those that the study has. Block values hold their own prices, costs and recoveries."""
    found: dict[str, dict[Key, Any]] = {}
    for spec in specs(study):
        name = _input_name(spec.key)
        if name and spec.value is not None and (study.model.grades or name != MINING_COST):
            found.setdefault(name, {})[spec.key] = spec.value
    for name, values in found.items():
        if any(values.values()) or (name == MINING_COST and study.economics.mining_cost_column):
            yield Input(name, values)


def _input_name(key: Key) -> str | None:
    match key:
        case ("economics", "elements", element, "price"):
            return f"Price of {element}"
        case ("economics", "mining_cost" | "depth_cost") | ("economics", "rocks", _, "mining_cost"):
            return MINING_COST
        case ("economics", *_, "processes", _, "cost"):
            return "Processing cost"
        case ("economics", *_, "processes", _, "recovery", _):
            return "Recovery"
        case ("slopes", *_, "angle"):
            return SLOPE
        case ("economics", "discount_rate"):
            return DISCOUNT_RATE
    return None


def _numbers(value: Any) -> list[float]:
    return [angle for _, angle in value] if isinstance(value, tuple) else [value]
