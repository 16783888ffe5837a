"""Both designs of a study on a model, with their phases and schedules."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Ints
from mineplan_gui.parallel.workers import side_by_side
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.economics.block_values import value_settings
from mineplan_gui.planning.phases.design import (
    Design,
    PhaseQuality,
    design_from_phases,
    with_cost_of_balance,
)
from mineplan_gui.planning.phases.final_pit_for_npv import best_shells, best_stochastic_phases
from mineplan_gui.planning.phases.lagrangian_relaxation import ValueBound
from mineplan_gui.planning.phases.mining_width import narrow_tonnes, piece_counts, square_of
from mineplan_gui.planning.phases.moving_walls import PhaseSearch, Phasing, is_refined
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.planning.phases.pit_by_pit import ShellBenches, ShellSet, phase_of_shells
from mineplan_gui.planning.phases.shell_grouping import phase_shells
from mineplan_gui.planning.phases.tonnage_targets import divide_pit, stochastic_phases
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit.pit_limits import solve_shells, solve_stochastic_pit
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.methods import is_searched
from mineplan_gui.planning.warnings import warnings_about
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study
from mineplan_gui.solver.numba_compilation import on_compile

COMPILING = "Compiling the solver (first run only)"


class _Solved(NamedTuple):
    """What each method gives before any search. `stochastic_pit` is None if not solved anew."""

    shells: ShellSet
    ends: tuple[int, ...]
    phases: dict[DesignName, Ints]
    stochastic_pit: PitBlocks | None
    bound: ValueBound


def design_both(
    mine: Mine,
    progress: Progress,
    earlier: Result | None = None,
    preview: Callable[[Result], None] | None = None,
) -> Result:
    """Design, schedule and value both pits. What `earlier` has solved already is not redone.

    Ahead of a search for phases, `preview` is given the pits and shells with their plain phases.
    """
    study = mine.study
    assert bool(study.phases.surfaces) == bool(mine.surfaces), "formats.own_phases reads them first"
    if earlier and (earlier.model is not mine.model or not shares_pits(earlier.study, study)):
        earlier = None
    refined = [name for name in DESIGNS if is_refined(mine, name)]  # a bad width wastes no solve
    for_pits, for_search, scheduling = _stretches(study, bool(refined), progress)
    with on_compile(lambda: progress.announce(COMPILING)):
        solved = _solve(mine, earlier, for_pits)
        phasings = {name: Phasing(phase) for name, phase in solved.phases.items()}
        refined = [name for name in refined if solved.phases[name].any()]
        if preview and refined:
            preview(_result(mine.under(_unsearched(study)), solved, phasings, progress.silent()))
        tasks = [partial(_refine, mine, name, solved) for name in refined]
        searches = dict(zip(refined, side_by_side(tasks, for_search), strict=True))
        phasings |= {name: found for name, (_, found) in searches.items()}
        result = _result(mine, solved, phasings, scheduling.part(0.0, 0.9))
        if len(searches) == len(DESIGNS):
            result = _with_rivals_start(
                result, searches["stochastic"][0], scheduling.part(0.9, 1.0)
            )
            if _are_twins(mine):
                result = replace(result, conventional=_twin(mine, result, solved.bound, progress))
    progress.check()
    return replace(result, warnings=tuple(warnings_about(result, mine)))


def shares_pits(one: Study, other: Study) -> bool:
    """Whether two studies of one model have the same block values, slopes and appetite."""
    same_values = value_settings(one.economics) == value_settings(other.economics)
    return same_values and one.slopes == other.slopes and one.risk.appetite == other.risk.appetite


def _stretches(study: Study, refines: bool, progress: Progress) -> list[Progress]:
    """Of the progress bar. Where phases or schedules are searched for, that takes most time."""
    scheduling = (
        0.1 if not is_searched(study) else 0.7 if study.schedule.method == "sequential" else 3.0
    )
    marks = np.cumsum([0.0, 0.9, 2.5 * refines, scheduling])
    return [progress.part(*ends) for ends in pairwise((marks / marks[-1]).tolist())]


def _solve(mine: Mine, earlier: Result | None, progress: Progress) -> _Solved:
    study = mine.study
    if earlier and earlier.study.shells == study.shells:
        shell, engine = earlier.shells.shell, earlier.shells.engine
    else:
        shell, engine = solve_shells(mine, progress.part(0.0, 0.5))
    stochastic, pit, bound = _stochastic_phases(mine, earlier, progress.part(0.5, 0.95))
    progress.report("Grouping the shells into phases", 0.95)
    benches, by_hand = ShellBenches(mine, shell), study.phases.pit_by_hand("conventional")
    ends: tuple[int, ...] = ()
    if mine.surfaces:
        conventional = mine.surfaces.phase
    else:
        ends = phase_shells(benches, progress, by_hand or 0)
        if study.phases.final_pit == "npv" and not by_hand:
            ends = best_shells(benches, ends, progress)
        conventional = phase_of_shells(shell, ends)
    phases: dict[DesignName, Ints] = {"stochastic": stochastic, "conventional": conventional}
    return _Solved(benches.shell_set(engine, ends, progress), ends, phases, pit, bound)


def _stochastic_phases(
    mine: Mine, earlier: Result | None, progress: Progress
) -> tuple[Ints, PitBlocks | None, ValueBound]:
    study, phases = mine.study, mine.study.phases
    if earlier and (quality := earlier.stochastic.quality) and _shares_phases(earlier.study, study):
        return (
            earlier.stochastic.phase,
            None,
            ValueBound(quality.bound_tonnes, quality.bound_values),
        )
    if earlier and earlier.study.phases.keeps_stochastic_pit:
        cells = mine.constraints.with_air(earlier.stochastic.phase)
    else:
        cells = solve_stochastic_pit(mine, progress.part(0.0, 0.4))
    pit = PitBlocks.of(mine, "stochastic", cells, progress)
    is_chosen = phases.final_pit == "npv" and not phases.searches_final_pit
    divided = 0.6 if is_chosen or phases.stochastic_pit else 1.0
    phase, bound = stochastic_phases(pit, progress.part(0.4, divided))
    rest = progress.part(divided, 1.0)
    if phases.stochastic_pit and len(cells):
        pit = pit.part(pit.shells(rest.part(0.0, 0.5)) <= phases.stochastic_pit)
        phase = divide_pit(pit, rest.part(0.5, 1.0), "stochastic")
    elif is_chosen:
        phase = best_stochastic_phases(pit, phase, rest)
    return phase, pit, bound


def _refine(
    mine: Mine, name: DesignName, solved: _Solved, progress: Progress
) -> tuple[PhaseSearch, Phasing]:
    """A search that may choose the final pit looks through the whole of the ultimate one."""
    phases, plain = mine.study.phases, solved.phases[name]
    is_free = phases.searches_final_pit and not phases.pit_by_hand(name)
    if name == "stochastic" and solved.stochastic_pit and is_free:
        pit = solved.stochastic_pit
    else:
        inside = plain
        if name == "conventional" and is_free:
            ultimate = mine.study.shells.revenue_factors.index(1.0) + 1
            inside = phase_of_shells(solved.shells.shell, (ultimate,))
        pit = PitBlocks.of(mine, name, mine.constraints.with_air(inside), progress)
    search = PhaseSearch.of(name, pit, plain, progress)
    return search, search.run(progress)


def _result(
    mine: Mine, solved: _Solved, phasings: dict[DesignName, Phasing], progress: Progress
) -> Result:
    progress.report("Scheduling and valuing")
    stochastic, conventional = (
        _finish(mine, name, phasings[name], solved.bound, progress.part(place / 2, (place + 1) / 2))
        for place, name in enumerate(DESIGNS)
    )
    parts = solved.shells, solved.ends, stochastic, conventional
    return Result(mine.study, mine.model, *parts, warnings=(), surfaces=mine.surfaces)


def _finish(
    mine: Mine, name: DesignName, phasing: Phasing, bound: ValueBound, progress: Progress
) -> Design:
    """Schedule, value and measure the phases."""
    design = design_from_phases(mine, phasing.phase, name, progress)
    design = with_cost_of_balance(mine, design, name, progress.silent())
    square = square_of(mine.grid, mine.study.phases.min_width)
    quality = PhaseQuality(
        np.interp(design.phases.tonnes.cumsum(), *bound),
        narrow_tonnes(mine.model, design.phase, square),
        piece_counts(mine.grid, design.phase),
        phasing.npv_without_width,
        *bound,
    )
    return replace(design, quality=quality)


def _with_rivals_start(result: Result, search: PhaseSearch, progress: Progress) -> Result:
    """Where the conventional phases do better, the stochastic planner would start from those."""
    best, rival = result.stochastic, result.conventional
    if not (best.npv and best.quality and rival.worth > best.worth):
        return result
    bound = ValueBound(best.quality.bound_tonnes, best.quality.bound_values)
    without = _without_width(result, "stochastic")
    for phase in search.starts_from(rival.phase, progress):
        phasing = Phasing(phase, without)
        design = _finish(search.aim.pit.mine, "stochastic", phasing, bound, progress.part(1.0, 1.0))
        best = design if design.worth > best.worth else best
    return replace(result, stochastic=best)


def _without_width(result: Result, name: DesignName) -> float | None:
    """For a design that takes the other's phases. Without the width it could too, if searched."""
    phases, designs = result.study.phases, [result.designs[name]]
    if phases.sizing == "npv" or phases.is_steered:
        designs = list(result.designs.values())
    npvs = (each.quality.npv_without_width for each in designs if each.quality)
    return max((npv for npv in npvs if npv is not None), default=None)


def _are_twins(mine: Mine) -> bool:
    """Whether both planners believe the same and are asked the same: any gain would be luck."""
    study = mine.study
    by_hand = any(map(study.phases.pit_by_hand, DESIGNS))
    return mine.model.realizations == 1 and not (study.hedges or by_hand)


def _twin(mine: Mine, result: Result, bound: ValueBound, progress: Progress) -> Design:
    """The conventional design, with the stochastic one's phases unless its own pay better."""
    own, other = result.conventional, result.stochastic
    if own.npv and own.worth > other.worth:
        return own
    phasing = Phasing(other.phase, _without_width(result, "conventional"))
    return _finish(mine, "conventional", phasing, bound, progress.part(1.0, 1.0))


def _unsearched(study: Study) -> Study:
    plain = {"sizing": "equal", "min_width": None, "start": None, "direction": None}
    quick = {"method": "sequential", "cut_off": "break-even", "max_change": None}
    phases, schedule = (
        study.phases.model_copy(update=plain),
        study.schedule.model_copy(update=quick),
    )
    return study.model_copy(update={"phases": phases, "schedule": schedule})


def _shares_phases(one: Study, other: Study) -> bool:
    """Whether two studies that share their pits have the same stochastic phases, unsearched."""
    keys = "shells", "conventional_pit", "surfaces"
    conventional = {key: getattr(other.phases, key) for key in keys}
    if other.phases.moves_walls or one.phases.model_copy(update=conventional) != other.phases:
        return False
    same_schedule = one.schedule.for_designs == other.schedule.for_designs
    same_timing = one.economics == other.economics and same_schedule
    return same_timing or not one.phases.depends_on_schedule
