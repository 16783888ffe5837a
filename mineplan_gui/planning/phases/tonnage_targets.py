"""Dividing a pit into phases of equal tonnage, or within limits, by Lagrangian relaxation."""

import math

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.phases.lagrangian_relaxation import (
    NestedClosures,
    PitToDivide,
    ValueBound,
    part_of_jump,
)
from mineplan_gui.planning.phases.mining_width import NO_WIDTH, square_of
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit.pit_limits import solve_stochastic_pit
from mineplan_gui.progress import Progress
from mineplan_gui.settings.phases import DEFAULT_PHASES, MOST_PHASES, Phases
from mineplan_gui.settings.risk import RiskSettings
from mineplan_gui.settings.study import Study
from mineplan_gui.solver.closures import Solver

_ROCK, _ORE = 0, 1
_RATIO_STEPS = 4
_ROUNDING = 1 + 1e-12


def stochastic_phases(blocks: PitBlocks, progress: Progress) -> tuple[Ints, ValueBound]:
    """Each cell's phase in the ultimate pit, and the bound on any pit's expected value."""
    progress.report("Dividing the stochastic pit into phases")
    study = blocks.mine.study
    chain = _chain(blocks, blocks.design_values, progress)
    phase = _divide(blocks, chain, progress.part(0.0, 0.9), "stochastic")
    if (plain := _for_expected_value(study)) is not study:
        mine = blocks.mine.under(plain)
        cells = solve_stochastic_pit(mine, progress.part(0.9, 0.95))
        blocks = PitBlocks.of(mine, "stochastic", cells, progress)
        chain = _chain(blocks, blocks.values, progress)
    progress.report("Bounding the phases' values", 0.95)
    return phase, chain.value_bound()


def _for_expected_value(study: Study) -> Study:
    """Without the settings that lead a design away from the greatest reported value."""
    if not (study.economics.bench_discount or study.economics.price_factors or study.risk.appetite):
        return study
    economics = study.economics.model_copy(update={"bench_discount": 0.0, "price_factors": None})
    return study.model_copy(update={"economics": economics, "risk": RiskSettings()})


def divide_pit(blocks: PitBlocks, progress: Progress, name: DesignName) -> Ints:
    """Each cell's phase, by relaxation, in any pit and on either design's values."""
    return _divide(blocks, _chain(blocks, blocks.design_values, progress), progress, name)


def _chain(blocks: PitBlocks, values: Floats, progress: Progress) -> NestedClosures:
    pit = PitToDivide(
        Solver(blocks.precedence, "pseudoflow", progress),
        blocks.cells,
        blocks.precedence.depths(blocks.cells),
        values,
        np.stack([blocks.tonnes, blocks.loads[:, 1:].sum(axis=1)]),
        blocks.mine.grid.local_centres(blocks.cells),
    )
    return NestedClosures.over(pit, np.arange(len(values)), values, pit.usage[_ROCK])


def _divide(blocks: PitBlocks, chain: NestedClosures, progress: Progress, name: DesignName) -> Ints:
    phases = blocks.mine.study.phases
    if not len(blocks.cells):
        phase: Ints = np.zeros(0, np.int64)
    elif phases.has_limits:
        phase = _within_limits(chain.pit, phases, progress, name)
    else:
        phase = _of_equal_tonnage(chain, phases, _is_draft(blocks.mine), progress, name)
    return blocks.phase(phase, MOST_PHASES)


def _is_draft(mine: Mine) -> bool:
    """Whether a search will keep nothing of these phases, so that jumps may be split by bench."""
    phases = mine.study.phases
    is_widened = square_of(mine.grid, phases.min_width) != NO_WIDTH
    return is_widened and phases.sizing == "npv" and mine.model.arcs is None


def _of_equal_tonnage(
    chain: NestedClosures, phases: Phases, is_draft: bool, progress: Progress, name: DesignName
) -> Ints:
    pit = chain.pit
    count, tonnes = phases.count or DEFAULT_PHASES, pit.usage[_ROCK]
    phase = np.full(len(tonnes), count)
    for number in range(1, count):
        progress.report(f"Designing {name} phase {number} of {count}", number / count)
        # Half a block of leeway lands on the nearest whole block.
        room = np.array([tonnes.sum() * number / count + tonnes.max() / 2, math.inf])
        inside, jump = chain.bracket(room)
        phase[inside] = np.minimum(phase[inside], number)
        room -= pit.used(np.flatnonzero(phase <= number))
        jump = jump[phase[jump] > number]
        if is_draft:
            jump = jump[np.argsort(pit.depths[jump], kind="stable")]
            phase[jump[tonnes[jump].cumsum() <= room[_ROCK]]] = number
        else:
            phase[part_of_jump(pit, jump, tonnes, room)] = number
    return phase


def _within_limits(pit: PitToDivide, phases: Phases, progress: Progress, name: DesignName) -> Ints:
    _check_limits_are_usable(pit, phases)
    phase = np.zeros(len(pit.cells), np.int64)
    for index in range(MOST_PHASES):
        rest = np.flatnonzero(phase == 0)
        if not len(rest):
            break
        progress.report(f"Designing {name} phase {index + 1}", 1 - len(rest) / len(phase))
        room = np.array(phases.limits(index)) * _ROUNDING
        phase[_best_within(pit, rest, room)] = index + 1
    if not phase.all():
        raise _too_many_phases("tonnes" if phases.tonnes else "ore_tonnes")
    return phase


def _check_limits_are_usable(pit: PitToDivide, phases: Phases) -> None:
    limits = np.array([phases.limits(index) for index in range(MOST_PHASES)])
    for usage, limit, key in zip(pit.usage, limits.T, ("tonnes", "ore_tonnes"), strict=True):
        if limit.sum() < usage.sum():
            raise _too_many_phases(key)
        if limit.min() * _ROUNDING < usage.max():
            raise InputError(
                f"A phase of {limit.min():,.0f} t cannot hold a block of {usage.max():,.0f} t.",
                "Raise the limit. It is in tonnes: write 20 Mt as 20e6.",
                setting=f"phases.{key}",
            )


def _too_many_phases(key: str) -> InputError:
    return InputError(
        f"The pit needs more than {MOST_PHASES} phases of this size.",
        "Raise the limit. It is in tonnes: write 20 Mt as 20e6.",
        setting=f"phases.{key}",
    )


def _best_within(pit: PitToDivide, rest: Ints, room: Floats) -> Ints:
    """The next phase. Only the ratio of λ (on rock) to μ (on ore) is searched for here: a chain
    finds their common size. The charge moves toward whichever limit stops the phase.
    """
    binding = pit.used(rest) > room
    if not binding.any():
        return rest
    shares = pit.usage / room[:, None]

    def carve(ore_weight: float) -> Ints:
        charged = (1 - ore_weight) * shares[_ROCK] + ore_weight * shares[_ORE]
        inside, jump = NestedClosures.over(pit, rest, pit.values[rest], charged[rest]).bracket(room)
        return np.union1d(inside, part_of_jump(pit, jump, charged, room - pit.used(inside)))

    def ore_stops(part: Ints) -> bool:
        return bool(shares[_ORE, part].sum() > shares[_ROCK, part].sum())

    parts = [carve(0.0 if binding[_ROCK] else 1.0)]
    if binding.all() and ore_stops(parts[0]):
        low, high, weight = 0.0, 1.0, 1.0
        for _ in range(_RATIO_STEPS + 1):
            parts.append(carve(weight))
            low, high = (weight, high) if ore_stops(parts[-1]) else (low, weight)
            if low == high:
                break
            weight = (low + high) / 2
    parts = [_without_spare_waste(pit, part) if ore_stops(part) else part for part in parts]
    return max(parts, key=lambda part: float(pit.values[part].sum()))


def _without_spare_waste(pit: PitToDivide, part: Ints) -> Ints:
    """Waste uses none of a limit on ore, so a phase would go on to strip for the next one."""
    wanted = (pit.usage[_ORE, part] > 0) | (pit.values[part] > 0)
    return part[pit.solver.best(pit.cells[part], np.where(wanted, float(len(part)), -1.0))]
