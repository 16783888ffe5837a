"""What both designs are worth as each input moves, alone, either way."""

import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.model.coded_columns import column_named
from mineplan_gui.model.phrases import listed
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.both_designs import design_both
from mineplan_gui.planning.phases.design import design_from_phases
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.result import Analysis, Result
from mineplan_gui.progress import Progress
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.schema import Key, specs
from mineplan_gui.settings.slopes import FLATTEST_DEGREES
from mineplan_gui.settings.study import Study

MINING_COST, SLOPE, DISCOUNT_RATE = "Mining cost", "Slope angle", "Discount rate"
_RANGES = {"Recovery": (0.0, 1.0), SLOPE: (FLATTEST_DEGREES, 90.0), DISCOUNT_RATE: (0.0, 0.99)}
STEPS = (-1.0, -0.5, 0.0, 0.5, 1.0)  # as shares of the swing
BASE_STEP = STEPS.index(0.0)
_OWN_WALLS_STAY = "Your own phases stay as drawn: only the stochastic pit is designed again."


class SensitivityInput(NamedTuple):
    """Settings that move together, by the same share, with their values in the study."""

    name: str
    values: dict[Key, Any]

    def move(self, study: Study, factor: float) -> Study:
        return with_values(study, {k: self._scaled(v, factor) for k, v in self.values.items()})

    def move_in(self, mine: Mine, study: Study, factor: float) -> Mine:
        """The mine under the moved study; a column of mining costs moves too."""
        study, model = self.move(study, factor), mine.model
        if self.name != MINING_COST or not (wanted := study.economics.mining_cost_column):
            return mine.under(study)
        costs = column_named(model, wanted, "economics.mining_cost_column")
        columns = {
            name: each * factor if each is costs else each for name, each in model.columns.items()
        }
        return Mine.of(replace(model, columns=columns), study, mine.surfaces)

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


def sensitivity_inputs(study: Study) -> Iterator[SensitivityInput]:
    """Those that the study has. Block values hold their own prices, costs and recoveries."""
    found: dict[str, dict[Key, Any]] = {}
    for spec in specs(study):
        name = _input_name(spec.key)
        if name and spec.value is not None and (study.model.elements or name != MINING_COST):
            found.setdefault(name, {})[spec.key] = spec.value
    for name, values in found.items():
        if any(values.values()) or (name == MINING_COST and study.economics.mining_cost_column):
            yield SensitivityInput(name, values)


def _input_name(key: Key) -> str | None:
    match key:
        case ("economics", "elements", element, "price"):
            return f"Price of {element}"
        case ("economics", "mining_cost" | "depth_cost") | ("economics", "rocks", _, "mining_cost"):
            return MINING_COST
        case ("economics", *_, "processes", _, "cost"):
            return "Processing cost"
        case ("economics", *_, "processes", _, "recovery" | "mass_yield", _):
            return "Recovery"
        case ("economics", "stockpiles", _, "rehandling_cost"):
            return "Rehandling cost"
        case ("slopes", *_, "angle"):
            return SLOPE
        case ("economics", "discount_rate"):
            return DISCOUNT_RATE
    return None


def _numbers(value: Any) -> list[float]:
    return [angle for _, angle in value] if isinstance(value, tuple) else [value]


class _Trial(NamedTuple):
    """One step of one input. `phases` has each design's, compressed, if they are to stay."""

    study: Study
    input: SensitivityInput
    factor: float
    phases: tuple[bytes, ...]


@dataclass(frozen=True, eq=False)
class Sensitivity(Analysis):
    """Each design's `worths` [input, step, design] as one input at a time is moved.

    They are mean NPVs, or expected values where nothing is scheduled, and NaN where a step could
    not be planned. `notes` tell of that, and of what was left out.
    """

    names: tuple[str, ...]
    changes: Floats
    worths: Floats
    notes: tuple[str, ...]

    @staticmethod
    def inputs(study: Study) -> object:
        risk = study.risk
        asked = risk.sensitivity != "off"
        return (study.design_settings, risk.sensitivity, risk.swing) if asked else None

    @classmethod
    def of(cls, result: Result, mine: Mine, workers: Workers, progress: Progress) -> Self:
        is_fixed = result.study.risk.sensitivity == "fixed"
        study, changes = _without_searches(result.study), np.array(STEPS) * result.study.risk.swing
        reasons = dict(_left_out(result))
        can_vary = result.has_pit or not is_fixed
        varied = [
            each for each in sensitivity_inputs(study) if can_vary and each.name not in reasons
        ]
        phases = tuple(_packed(result.designs[name].phase) for name in DESIGNS if is_fixed)
        worths = np.empty((len(varied), len(STEPS), len(DESIGNS)))
        worths[:] = [result.designs[name].worth for name in DESIGNS]

        steps = [step for step in range(len(STEPS)) if step != BASE_STEP]
        places: list[tuple[Any, int]] = [(row, s) for row in range(len(varied)) for s in steps]
        trials = [_Trial(study, varied[row], 1 + float(changes[s]), phases) for row, s in places]
        if varied and study != result.study:
            places.append((slice(None), BASE_STEP))
            trials.append(_Trial(study, SensitivityInput("The study", {}), 1.0, phases))
        failures = {}
        for n, found in workers.each(_worths, mine, trials, "Moving each input", progress):
            worths[places[n]] = np.nan if isinstance(found, str) else found
            if isinstance(found, str):
                name, change = trials[n].input.name, 100 * (trials[n].factor - 1)
                failures[n] = f"{name} at {change:+g} % could not be planned: {found}"
        notes = (
            *(failures[n] for n in sorted(failures)),
            *_searches_dropped(result.study, study),
            *_limits_met(varied, result.study.risk.swing),
            *reasons.values(),
            *[_OWN_WALLS_STAY] * bool(result.surfaces and not is_fixed),
        )
        return cls(tuple(each.name for each in varied), changes, worths, notes)

    def fits(self, result: Result) -> bool:
        shapes = self.changes.shape, self.worths.shape
        is_finite = bool(np.isfinite(self.changes).all()) and not np.isinf(self.worths).any()
        return is_finite and shapes == ((len(STEPS),), (len(self.names), len(STEPS), len(DESIGNS)))

    def summary(self, result: Result) -> dict[str, Any]:
        return {
            "pits": result.study.risk.sensitivity,
            "figure": "mean_npv" if result.stochastic.npv else "expected_value",
            "changes": self.changes.tolist(),
            "inputs": {
                name: {
                    design: [worth if math.isfinite(worth) else None for worth in line]
                    for design, line in zip(DESIGNS, worths.T.tolist(), strict=True)
                }
                for name, worths in zip(self.names, self.worths, strict=True)
            },
            "notes": list(self.notes),
        }


def _worths(mine: Mine, trial: _Trial, progress: Progress) -> list[float] | str:
    """A task: each design's worth, or why there is none. Fixed phases are scheduled again."""
    try:
        mine = trial.input.move_in(mine, trial.study, trial.factor)
        if not trial.phases:
            return [design.worth for design in design_both(mine, progress).designs.values()]
        return [
            design_from_phases(mine, _unpacked(phase), name, progress).worth
            for name, phase in zip(DESIGNS, trial.phases, strict=True)
        ]
    except InputError as error:
        return error.cause


def _packed(phase: Ints) -> bytes:
    return zlib.compress(phase.astype(np.uint8).tobytes())


def _unpacked(phase: bytes) -> Ints:
    return np.frombuffer(zlib.decompress(phase), np.uint8)


def _without_searches(study: Study) -> Study:
    """Two dozen searches would take long, and their luck would pass for sensitivity."""
    values: dict[tuple[str, ...], Any] = {("schedule", "method"): "sequential"}
    if study.risk.sensitivity == "redesign" and study.phases.moves_walls:
        values |= {("phases", "sizing"): "equal", ("phases", "min_width"): None}
        values |= {("phases", "start"): None, ("phases", "direction"): None}
    return with_values(study, values)


def _searches_dropped(study: Study, quick: Study) -> Iterator[str]:
    ways = ["the sequential schedule"] * (study.schedule != quick.schedule)
    steered = " nor steered" * study.phases.is_steered
    ways += [f"phases that are neither sized for NPV nor widened{steered}"] * (
        study.phases != quick.phases
    )
    if ways:
        yield (
            f"To be quick, every case here uses {listed(ways)}, so the base may differ "
            "from the scenario's own figure. A sweep keeps the scenario's settings."
        )


def _left_out(result: Result) -> Iterator[tuple[str, str]]:
    study = result.study
    if result.model.arcs is not None:
        yield SLOPE, "The model brings its own precedence, so the slope is left out."
    elif study.risk.sensitivity == "fixed":
        yield SLOPE, "A slope cannot change under a fixed pit: design the pits again to see it."
    if not result.stochastic.npv:
        yield DISCOUNT_RATE, "With no capacity there is no schedule, and so no discount rate."
    if not study.model.elements:
        yield "Price", "Block values hold their prices, costs and recoveries, which cannot move."


def _limits_met(varied: list[SensitivityInput], swing: float) -> Iterator[str]:
    for each in varied:
        for limit in filter(None, map(each.limit_met, (1 - swing, 1 + swing))):
            shown = f"{limit:g}°" if each.name == SLOPE else f"{100 * limit:g} %"
            yield f"{each.name} stops at {shown}."
