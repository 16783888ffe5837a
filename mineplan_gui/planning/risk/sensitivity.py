"""What both designs are worth as each input moves, alone, either way."""

import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning.result import DESIGNS, Result
from mineplan_gui.planning.risk.analysis import Analysis
from mineplan_gui.planning.risk.swings import DISCOUNT_RATE, SLOPE, Input, inputs_of
from mineplan_gui.progress import Progress
from mineplan_gui.project.sweeps.batches import Headline
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.study import Study

STEPS = (-1.0, -0.5, 0.0, 0.5, 1.0)  # as shares of the swing
BASE_STEP = STEPS.index(0.0)


class _Trial(NamedTuple):
    """`phases` holds each design's phase per cell, compressed, if they are to stay as they are."""

    study: Study
    input: Input
    factor: float
    phases: tuple[bytes, ...]


@dataclass(frozen=True, eq=False)
class Sensitivity(Analysis):
    """`worths` is [input, step, design]: mean NPV, or expected value where nothing is scheduled.

    It is NaN where a case could not be planned. `notes` tell of that, and of what was left out.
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
    def of(cls, result: Result, workers: Workers, progress: Progress) -> Self:
        is_fixed = result.study.risk.sensitivity == "fixed"
        study, changes = _without_searches(result.study), np.array(STEPS) * result.study.risk.swing
        reasons = dict(_left_out(result))
        can_vary = result.has_pit or not is_fixed
        varied = [each for each in inputs_of(study) if can_vary and each.name not in reasons]
        phases = tuple(_packed(result.designs[name].phase) for name in DESIGNS if is_fixed)
        worths = np.empty((len(varied), len(STEPS), len(DESIGNS)))
        worths[:] = [Headline.of(result.designs[name]).worth for name in DESIGNS]

        steps = [step for step in range(len(STEPS)) if step != BASE_STEP]
        places: list[tuple[Any, int]] = [(row, s) for row in range(len(varied)) for s in steps]
        trials = [_Trial(study, varied[row], 1 + float(changes[s]), phases) for row, s in places]
        if varied and study != result.study:
            places.append((slice(None), BASE_STEP))
            trials.append(_Trial(study, Input("The study", {}), 1.0, phases))
        failures = {}
        for n, found in workers.each(_worths, result.model, trials, "Moving each input", progress):
            worths[places[n]] = np.nan if isinstance(found, str) else found
            if isinstance(found, str):
                name, change = trials[n].input.name, 100 * (trials[n].factor - 1)
                failures[n] = f"{name} at {change:+g} % could not be planned: {found}"
        notes = (
            *(failures[n] for n in sorted(failures)),
            *_searches_dropped(result.study, study),
            *_limits_met(varied, result.study.risk.swing),
            *reasons.values(),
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


def _worths(model: BlockModel, trial: _Trial, progress: Progress) -> list[float] | str:
    """A task: each design's worth, or why there is none."""
    from mineplan_gui.planning.both_designs import plan
    from mineplan_gui.planning.phases.design import design_from_phases  # these bring Numba

    try:
        study = trial.input.moved(trial.study, trial.factor)
        model = trial.input.moved_model(model, study, trial.factor)
        if trial.phases:
            designs = [
                design_from_phases(model, study, _unpacked(phase), name, progress)
                for name, phase in zip(DESIGNS, trial.phases, strict=True)
            ]
        else:
            result = plan(model, study, progress)
            designs = [result.designs[name] for name in DESIGNS]
    except InputError as error:
        return error.cause
    return [Headline.of(design).worth for design in designs]


def _packed(phase: Ints) -> bytes:
    return zlib.compress(phase.astype(np.uint8).tobytes())


def _unpacked(phase: bytes) -> Ints:
    return np.frombuffer(zlib.decompress(phase), np.uint8)


def _without_searches(study: Study) -> Study:
    """Two dozen searches would take long, and their luck would pass for sensitivity."""
    values: dict[tuple[str, ...], Any] = {("schedule", "method"): "sequential"}
    if study.risk.sensitivity == "redesign" and study.phases.moves_walls:
        values |= {("phases", "sizing"): "equal", ("phases", "min_width"): None}
    return with_values(study, values)


def _searches_dropped(study: Study, quick: Study) -> Iterator[str]:
    ways = ["the sequential schedule"] * (study.schedule != quick.schedule)
    ways += ["phases that are neither sized for NPV nor widened"] * (study.phases != quick.phases)
    if ways:
        yield (
            f"To be quick, every case here uses {' and '.join(ways)}, so the base may differ "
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
    if not study.model.grades:
        yield "Price", "Block values hold their prices, costs and recoveries, which cannot move."


def _limits_met(varied: list[Input], swing: float) -> Iterator[str]:
    for each in varied:
        for limit in filter(None, map(each.limit_met, (1 - swing, 1 + swing))):
            shown = f"{limit:g}°" if each.name == SLOPE else f"{100 * limit:g} %"
            yield f"{each.name} stops at {shown}."
