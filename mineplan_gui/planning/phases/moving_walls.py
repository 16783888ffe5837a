"""Moving the walls between phases: for a better NPV, or to give every phase its mining width."""

from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.phases.annealing import Annealer, Effort, WallSearch, search_space
from mineplan_gui.planning.phases.annealing_kernels import (
    LEAST_ROCK,
    MOST_ORE,
    MOST_ROCK,
    ScoreTerms,
)
from mineplan_gui.planning.phases.design import design_from_phases, sequential_npv
from mineplan_gui.planning.phases.mining_width import NO_WIDTH, square_of
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.planning.phases.pit_by_pit import phase_of_shells
from mineplan_gui.planning.phases.shell_grouping import TINY_SHARE, best_grouping
from mineplan_gui.planning.phases.tonnage_targets import divide_pit
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.progress import Progress
from mineplan_gui.settings.phases import DEFAULT_PHASES, STOCHASTIC_PITS
from mineplan_gui.settings.study import Study

LEEWAY = 0.2  # how far a width may take a phase from its target tonnage
_USUAL_PERIODS, _USUAL_RATE = 10, 0.1
# Charges for a tonne that changes its phase, as `Effort` counts them.
_FINAL_WALL, _BY_HAND, _NEVER = 0.4, 0.5, 1e9


def size_for_npv(mine: Mine, name: DesignName, phase: Ints, progress: Progress) -> Ints:
    """The best of these phases and of searches from two starts: equal phases, and shells."""
    study = mine.study
    calendar, wall_is_free = Calendar.of(study), study.phases.final_pit == "npv"
    if calendar is None or not phase.any():
        return phase
    stage = f"Sizing the {name} phases for NPV"
    progress.report(stage)
    found = [(sequential_npv(mine, phase, name, progress), phase)]
    pit = PitBlocks.of(mine, name, mine.constraints.with_air(phase), progress)
    if name == "conventional":
        starts = [divide_pit(pit, progress.part(0.0, 0.2), name), phase]
    else:
        starts = [phase, _grouped_shells(pit, calendar, progress.part(0.0, 0.2))]
    count = int(starts[0].max())
    blocks = _around(pit, name, phase, (3, 3), progress) if wall_is_free else pit
    labels = blocks.labels(starts[0])
    terms = _score_terms(blocks, calendar, labels, count, name, 0.0 if wall_is_free else _NEVER)
    annealer = Annealer(search_space(blocks, NO_WIDTH), terms)
    search = WallSearch(blocks, annealer, _rate(blocks, calendar, labels, count), study.phases)
    starts = [start for start in starts if start.max() == count]
    for index, start in enumerate(starts):
        part = progress.part(0.2, 1.0).part(index / len(starts), (index + 1) / len(starts))
        if (best := search.run(blocks.labels(start), Effort.for_npv(), stage, part)) is not None:
            sized = blocks.phase(best, count)
            found.append((sequential_npv(mine, sized, name, progress), sized))
    return max(found, key=lambda each: each[0])[1]


def widen_phases(
    mine: Mine, name: DesignName, phase: Ints, square: tuple[int, int], progress: Progress
) -> Ints:
    """Phases near these, in which a square of so many blocks covers nearly every tonne."""
    if square == NO_WIDTH or not phase.any():
        return phase
    study, stage = mine.study, f"Widening the {name} phases"
    progress.report(stage)
    pit = PitBlocks.of(mine, name, mine.constraints.with_air(phase), progress)
    if name == "conventional" and not _is_as_asked(pit, phase):
        phase = divide_pit(pit, progress.part(0.0, 0.1), name)
    blocks, count = _around(pit, name, phase, square, progress), int(phase.max())
    labels, calendar = blocks.labels(phase), _calendar_for_width(pit)
    wall = 0.0 if study.phases.final_pit == "npv" and Calendar.of(study) else _FINAL_WALL
    annealer = Annealer(
        search_space(blocks, square), _score_terms(blocks, calendar, labels, count, name, wall)
    )
    limits = None if _by_hand(study, name) else study.phases
    search = WallSearch(blocks, annealer, _rate(blocks, calendar, labels, count), limits)
    best = search.run(labels, Effort.for_width(square), stage, progress.part(0.1, 1.0))
    return phase if best is None else blocks.phase(best, count)


def _by_hand(study: Study, name: DesignName) -> bool:
    return name == "conventional" and study.phases.shells is not None


def _is_as_asked(pit: PitBlocks, phase: Ints) -> bool:
    """Whole shells may make too few phases, or ones that pass their limits."""
    phases, count = pit.mine.study.phases, int(phase.max())
    if phases.shells:
        return True
    if not phases.has_limits:
        return count == (phases.count or DEFAULT_PHASES)
    return phases.allows(_usage(pit, phase[pit.cells], count))


def _grouped_shells(pit: PitBlocks, calendar: Calendar, progress: Progress) -> Ints:
    shell = pit.shells(progress)
    blocks = np.bincount(
        shell[pit.mine.model.rock[pit.cells]], minlength=STOCHASTIC_PITS + 1
    ).cumsum()
    loads, values = pit.by_bench(shell, STOCHASTIC_PITS)
    ends = best_grouping(loads, values, blocks, calendar, pit.mine.study.phases, progress)
    return pit.phase(phase_of_shells(shell, ends), len(ends))


def _around(
    pit: PitBlocks, name: DesignName, phase: Ints, square: tuple[int, int], progress: Progress
) -> PitBlocks:
    """The pit, and the ground beyond its walls that a square could reach and that may be mined."""
    from scipy import ndimage  # slow to import

    mine, model = pit.mine, pit.mine.model
    reach = (1, 2 * square[0] - 1, 2 * square[1] - 1)
    near = ndimage.maximum_filter((phase > 0).reshape(model.grid.shape), reach).ravel()
    cells = mine.constraints.candidates(near & model.rock)
    return PitBlocks.of(mine, name, cells, progress)


def _calendar_for_width(pit: PitBlocks) -> Calendar:
    """With no capacity or no discount rate, usual ones still bring the best rock forward."""
    study = pit.mine.study
    if not study.economics.discount_rate:
        economics = study.economics.model_copy(update={"discount_rate": _USUAL_RATE})
        study = study.model_copy(update={"economics": economics})
    capacity = {"mining_capacity": float(pit.tonnes.sum()) / _USUAL_PERIODS or 1.0}
    usual = study.model_copy(update={"schedule": study.schedule.model_copy(update=capacity)})
    calendar = Calendar.of(study) or Calendar.of(usual)
    assert calendar is not None
    return calendar


def _rate(blocks: PitBlocks, calendar: Calendar, labels: Ints, count: int) -> float:
    """What a tonne of the pit is worth, roughly; a pit that barely pays goes by its waste."""
    gross = blocks.estimate_npv(calendar.without_overheads(), labels, count)
    losses = -float(np.minimum(blocks.values[labels <= count], 0.0).sum())
    return (max(losses, gross) or 1.0) / (float(blocks.tonnes[labels <= count].sum()) or 1.0)


def _usage(blocks: PitBlocks, labels: Ints, count: int) -> Floats:
    """[phase, (rock, ore)]"""
    loads = blocks.tonnes, blocks.loads[:, 1:].sum(axis=1)
    return np.column_stack([np.bincount(labels, load, count + 1)[1 : count + 1] for load in loads])


def _score_terms(
    blocks: PitBlocks, calendar: Calendar, labels: Ints, count: int, name: DesignName, wall: float
) -> ScoreTerms:
    phases, rock = blocks.mine.study.phases, _usage(blocks, labels, count)[:, 0]
    sizes, costs = np.full((count, 3), np.inf), np.zeros((count + 2, count + 2))
    costs[-1, :-1] = costs[:-1, -1] = wall
    pit_tonnes = float(rock.sum())
    if _by_hand(blocks.mine.study, name):
        sizes[:, :MOST_ORE] = rock[:, None] * (1 - LEEWAY, 1 + LEEWAY)
        costs = _BY_HAND * (1 - np.eye(count + 2))
        costs[-1, :-1] = costs[:-1, -1] = 2 * _BY_HAND
    elif phases.has_limits:
        pit_tonnes = 0.0
        sizes[:, LEAST_ROCK] = np.minimum(TINY_SHARE * rock.mean(), rock)
        sizes[:, MOST_ROCK:] = [phases.limits(index) for index in range(count)]
    elif phases.sizing == "npv" and Calendar.of(blocks.mine.study):
        sizes[:, LEAST_ROCK] = TINY_SHARE * rock.mean()
    else:
        sizes[:, :MOST_ORE] = rock.mean() * np.array([1 - LEEWAY, 1 + LEEWAY])
    costs *= _rate(blocks, calendar, labels, count)
    timing = calendar.capacities, calendar.discounts, calendar.overheads
    return ScoreTerms(*timing, sizes, pit_tonnes, labels, costs)


class Phasing(NamedTuple):
    """Each cell's phase, and the mean NPV that the phases had before they were widened."""

    phase: Ints
    npv_without_width: float | None = None


def move_walls(mine: Mine, name: DesignName, phase: Ints, progress: Progress) -> Phasing:
    study = mine.study
    square = square_of(mine.grid, study.phases.min_width)
    is_sized = study.phases.sizing == "npv" and not (name == "conventional" and study.phases.shells)
    middle = 0.0 if not is_sized else 1.0 if square == NO_WIDTH else 0.4
    if is_sized:
        phase = size_for_npv(mine, name, phase, progress.part(0.0, middle))
    if square == NO_WIDTH:
        return Phasing(phase)
    progress = progress.part(middle, 1.0)
    progress.report(f"Valuing the {name} phases without the width")
    npv = design_from_phases(mine, phase, name, progress.part(0.0, 0.1)).npv
    phase = widen_phases(mine, name, phase, square, progress.part(0.1, 1.0))
    return Phasing(phase, float(npv.mean[0]) if npv else None)
