"""Moving the walls between phases: for a better NPV, or to give every phase its mining width."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning.phases.annealing import Board, Effort, Search, ground_of
from mineplan_gui.planning.phases.annealing_kernels import Aims
from mineplan_gui.planning.phases.design import design_from_phases
from mineplan_gui.planning.phases.lagrangian_relaxation import Frontier
from mineplan_gui.planning.phases.mining_width import (
    NO_WIDTH,
    narrow_tonnes,
    piece_counts,
    square_of,
)
from mineplan_gui.planning.phases.pit_blocks import SHELL_COUNT, Outlook, plain_npv
from mineplan_gui.planning.phases.shell_grouping import TINY_SHARE, grouped, grouping_of
from mineplan_gui.planning.phases.tonnage_targets import divided, pit_with_air
from mineplan_gui.planning.pit.constraints import forbidden_cells, precedence_of
from mineplan_gui.planning.result import Design, DesignName, Shapes
from mineplan_gui.planning.schedule.sequential import Calendar
from mineplan_gui.progress import Progress
from mineplan_gui.settings.phases import DEFAULT_PHASES
from mineplan_gui.settings.study import Study

LEEWAY = 0.2  # how far a width may take a phase from its target tonnage
_USUAL_PERIODS, _USUAL_RATE = 10, 0.1
# Charges for a tonne that changes its phase, as `Effort` counts them.
_FINAL_WALL, _BY_HAND, _NEVER = 0.4, 0.5, 1e9


def sized_for_npv(
    model: BlockModel, study: Study, name: DesignName, phase: Ints, progress: Progress
) -> Ints:
    """The best of these phases and of searches from two starts: equal phases, and shells."""
    calendar, wall_is_free = Calendar.of(study), study.phases.final_pit == "npv"
    if calendar is None or not phase.any():
        return phase
    stage = f"Sizing the {name} phases for NPV"
    progress.report(stage)
    found = [(plain_npv(model, study, name, phase, progress), phase)]
    pit = Outlook.of(model, study, name, pit_with_air(model, study, phase), progress)
    if name == "conventional":
        starts = [divided(pit, progress.part(0.0, 0.2), name), phase]
    else:
        starts = [phase, _grouped_shells(pit, calendar, progress.part(0.0, 0.2))]
    count = int(starts[0].max())
    outlook = _around(pit, name, phase, (3, 3), progress) if wall_is_free else pit
    labels = outlook.labels(starts[0])
    aims = _aims(outlook, calendar, labels, count, name, 0.0 if wall_is_free else _NEVER)
    board = Board(ground_of(outlook, NO_WIDTH), aims)
    search = Search(outlook, board, _rate(outlook, calendar, labels, count), study.phases)
    starts = [start for start in starts if start.max() == count]
    for index, start in enumerate(starts):
        part = progress.part(0.2, 1.0).part(index / len(starts), (index + 1) / len(starts))
        if (best := search.run(outlook.labels(start), Effort.for_npv(), stage, part)) is not None:
            sized = outlook.phase(best, count)
            found.append((plain_npv(model, study, name, sized, progress), sized))
    return max(found, key=lambda each: each[0])[1]


def widened(
    model: BlockModel,
    study: Study,
    name: DesignName,
    phase: Ints,
    square: tuple[int, int],
    progress: Progress,
) -> Ints:
    """Phases near these, in which a square of so many blocks covers nearly every tonne."""
    if square == NO_WIDTH or not phase.any():
        return phase
    stage = f"Widening the {name} phases"
    progress.report(stage)
    pit = Outlook.of(model, study, name, pit_with_air(model, study, phase), progress)
    if name == "conventional" and not _is_as_asked(pit, phase):
        phase = divided(pit, progress.part(0.0, 0.1), name)
    outlook, count = _around(pit, name, phase, square, progress), int(phase.max())
    labels, calendar = outlook.labels(phase), _calendar_for_width(pit)
    wall = 0.0 if study.phases.final_pit == "npv" and Calendar.of(study) else _FINAL_WALL
    board = Board(ground_of(outlook, square), _aims(outlook, calendar, labels, count, name, wall))
    limits = None if _by_hand(study, name) else study.phases
    search = Search(outlook, board, _rate(outlook, calendar, labels, count), limits)
    best = search.run(labels, Effort.for_width(square), stage, progress.part(0.1, 1.0))
    return phase if best is None else outlook.phase(best, count)


def _by_hand(study: Study, name: DesignName) -> bool:
    return name == "conventional" and study.phases.shells is not None


def _is_as_asked(pit: Outlook, phase: Ints) -> bool:
    """Whole shells may make too few phases, or ones that pass their limits."""
    phases, count = pit.study.phases, int(phase.max())
    if phases.shells:
        return True
    if not phases.has_limits:
        return count == (phases.count or DEFAULT_PHASES)
    return phases.allows(_usage(pit, phase[pit.cells], count))


def _grouped_shells(pit: Outlook, calendar: Calendar, progress: Progress) -> Ints:
    shell = pit.shells(progress)
    blocks = np.bincount(shell[pit.model.rock[pit.cells]], minlength=SHELL_COUNT + 1).cumsum()
    loads, values = pit.by_bench(shell, SHELL_COUNT)
    ends = grouping_of(loads, values, blocks, calendar, pit.study.phases, progress)
    return pit.phase(grouped(shell, ends), len(ends))


def _around(
    pit: Outlook, name: DesignName, phase: Ints, square: tuple[int, int], progress: Progress
) -> Outlook:
    """The pit, and the ground beyond its walls that a square could reach and that may be mined."""
    from scipy import ndimage  # slow to import

    model, study = pit.model, pit.study
    reach = (1, 2 * square[0] - 1, 2 * square[1] - 1)
    near = ndimage.maximum_filter((phase > 0).reshape(model.grid.shape), reach).ravel()
    precedence = precedence_of(model, study.slopes)
    cells = precedence.candidates(near & model.rock, model.rock, forbidden_cells(model, study))
    return Outlook.of(model, study, name, cells, progress)


def _calendar_for_width(pit: Outlook) -> Calendar:
    """With no capacity or no discount rate, usual ones still bring the best rock forward."""
    study = pit.study
    if not study.economics.discount_rate:
        economics = study.economics.model_copy(update={"discount_rate": _USUAL_RATE})
        study = study.model_copy(update={"economics": economics})
    capacity = {"mining_capacity": float(pit.tonnes.sum()) / _USUAL_PERIODS or 1.0}
    usual = study.model_copy(update={"schedule": study.schedule.model_copy(update=capacity)})
    calendar = Calendar.of(study) or Calendar.of(usual)
    assert calendar is not None
    return calendar


def _rate(outlook: Outlook, calendar: Calendar, labels: Ints, count: int) -> float:
    """What a tonne of the pit is worth, roughly; a pit that barely pays goes by its waste."""
    gross = outlook.npv(replace(calendar, overheads=0 * calendar.overheads), labels, count)
    losses = -float(np.minimum(outlook.values[labels <= count], 0.0).sum())
    return (max(losses, gross) or 1.0) / (float(outlook.tonnes[labels <= count].sum()) or 1.0)


def _usage(outlook: Outlook, labels: Ints, count: int) -> Floats:
    """[phase, (rock, ore)]"""
    loads = outlook.tonnes, outlook.loads[:, 1:].sum(axis=1)
    return np.column_stack([np.bincount(labels, load, count + 1)[1 : count + 1] for load in loads])


def _aims(
    outlook: Outlook, calendar: Calendar, labels: Ints, count: int, name: DesignName, wall: float
) -> Aims:
    phases, rock = outlook.study.phases, _usage(outlook, labels, count)[:, 0]
    sizes, costs = np.full((count, 3), np.inf), np.zeros((count + 2, count + 2))
    costs[-1, :-1] = costs[:-1, -1] = wall
    pit_tonnes = float(rock.sum())
    if _by_hand(outlook.study, name):
        sizes[:, :2] = rock[:, None] * (1 - LEEWAY, 1 + LEEWAY)
        costs = _BY_HAND * (1 - np.eye(count + 2))
        costs[-1, :-1] = costs[:-1, -1] = 2 * _BY_HAND
    elif phases.has_limits:
        pit_tonnes = 0.0
        sizes[:, 0] = np.minimum(TINY_SHARE * rock.mean(), rock)
        sizes[:, 1:] = [phases.limits(index) for index in range(count)]
    elif phases.sizing == "npv" and Calendar.of(outlook.study):
        sizes[:, 0] = TINY_SHARE * rock.mean()
    else:
        sizes[:, :2] = rock.mean() * np.array([1 - LEEWAY, 1 + LEEWAY])
    costs *= _rate(outlook, calendar, labels, count)
    timing = calendar.capacities, calendar.discounts, calendar.overheads
    return Aims(*timing, sizes, pit_tonnes, labels, costs)


class Phasing(NamedTuple):
    """Each cell's phase, and the mean NPV that the phases had before they were widened."""

    phase: Ints
    npv_without_width: float | None = None


def reshaped(
    model: BlockModel, study: Study, name: DesignName, phase: Ints, progress: Progress
) -> Phasing:
    square = square_of(model.grid, study.phases.min_width)
    is_sized = study.phases.sizing == "npv" and not (name == "conventional" and study.phases.shells)
    middle = (1.0 if square == NO_WIDTH else 0.4) * is_sized
    if is_sized:
        phase = sized_for_npv(model, study, name, phase, progress.part(0.0, middle))
    if square == NO_WIDTH:
        return Phasing(phase)
    progress = progress.part(middle, 1.0)
    progress.report(f"Valuing the {name} phases without the width")
    npv = design_from_phases(model, study, phase, name, progress.part(0.0, 0.1)).npv
    phase = widened(model, study, name, phase, square, progress.part(0.1, 1.0))
    return Phasing(phase, float(npv.mean[0]) if npv else None)


def finished(
    model: BlockModel,
    study: Study,
    name: DesignName,
    phasing: Phasing,
    frontier: Frontier,
    progress: Progress,
) -> Design:
    """Scheduled, valued and measured."""
    phase = phasing.phase
    design = design_from_phases(model, study, phase, name, progress)
    shapes = Shapes(
        np.interp(design.phases.tonnes.cumsum(), *frontier),
        narrow_tonnes(model, phase, square_of(model.grid, study.phases.min_width)),
        piece_counts(model.grid, phase),
        phasing.npv_without_width,
        *frontier,
    )
    return replace(design, shapes=shapes)
