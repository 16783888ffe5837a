"""Both designs of a study on a model, with their phases and schedules."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mineplan_gui.planning import DesignName
from mineplan_gui.planning.economics.block_values import value_settings
from mineplan_gui.planning.phases.design import Design, PhaseQuality, design_from_phases
from mineplan_gui.planning.phases.final_pit_for_npv import best_shells, best_stochastic_phases
from mineplan_gui.planning.phases.lagrangian_relaxation import ValueBound
from mineplan_gui.planning.phases.mining_width import narrow_tonnes, piece_counts, square_of
from mineplan_gui.planning.phases.moving_walls import Phasing, move_walls
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.planning.phases.pit_by_pit import ShellBenches, phase_of_shells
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


def design_both(
    mine: Mine,
    progress: Progress,
    earlier: Result | None = None,
    preview: Callable[[Result], None] | None = None,
) -> Result:
    """Design, schedule and value both pits. What `earlier` has solved already is not redone."""
    study = mine.study
    if earlier and (earlier.model is not mine.model or not shares_pits(earlier.study, study)):
        earlier = None
    if preview and study.phases.moves_walls:
        phases = study.phases.model_copy(update={"sizing": "equal", "min_width": None})
        plain = mine.under(study.model_copy(update={"phases": phases}))
        preview(earlier := design_both(plain, progress.part(0.0, 0.0), earlier))
    square_of(mine.grid, study.phases.min_width)  # a width that cannot be used wastes no solve
    for_shells, for_stochastic, for_conventional, scheduling = _stretches(study, progress)
    with on_compile(lambda: progress.announce(COMPILING)):
        if earlier and earlier.study.shells == study.shells:
            shell, engine = earlier.shells.shell, earlier.shells.engine
        else:
            shell, engine = solve_shells(mine, for_shells)
        stochastic, bound = _stochastic_phases(mine, earlier, for_stochastic)

        for_conventional.report("Grouping the shells into phases")
        benches = ShellBenches(mine, shell)
        ends = phase_shells(benches, progress)
        if final := study.phases.conventional_pit:
            ends = phase_shells(benches, progress, final)
        elif study.phases.final_pit == "npv" and not study.phases.shells:
            ends = best_shells(benches, ends, progress)
        shells, phase = benches.shell_set(engine, ends, progress), phase_of_shells(shell, ends)
        conventional = move_walls(mine, "conventional", phase, for_conventional)
        scheduling.report("Scheduling and valuing both designs")
        result = Result(
            study,
            mine.model,
            shells,
            ends,
            _finish(mine, "stochastic", stochastic, bound, scheduling.part(0.0, 0.5)),
            _finish(mine, "conventional", conventional, bound, scheduling.part(0.5, 1.0)),
            warnings=(),
        )
    progress.check()
    return replace(result, warnings=tuple(warnings_about(result, mine)))


def shares_pits(one: Study, other: Study) -> bool:
    """Whether two studies of one model have the same block values, slopes and appetite."""
    same_values = value_settings(one.economics) == value_settings(other.economics)
    return same_values and one.slopes == other.slopes and one.risk.appetite == other.risk.appetite


def _stretches(study: Study, progress: Progress) -> list[Progress]:
    """Of the progress bar. Where walls or schedules are searched for, that takes most time."""
    walls = 1.5 if study.phases.moves_walls else 0.0
    scheduling = (
        0.1 if not is_searched(study) else 0.7 if study.schedule.method == "sequential" else 3.0
    )
    marks = np.cumsum([0.0, 0.45, 0.4 + walls, 0.05 + walls, scheduling])
    return [progress.part(*ends) for ends in pairwise((marks / marks[-1]).tolist())]


def _stochastic_phases(
    mine: Mine, earlier: Result | None, progress: Progress
) -> tuple[Phasing, ValueBound]:
    study = mine.study
    if earlier and (quality := earlier.stochastic.quality) and _shares_phases(earlier.study, study):
        bound = ValueBound(quality.bound_tonnes, quality.bound_values)
        return Phasing(earlier.stochastic.phase, quality.npv_without_width), bound
    middle = 0.2 if study.phases.moves_walls else 1.0
    first, rest = progress.part(0.0, middle), progress.part(middle, 1.0)
    if earlier and not (
        earlier.study.phases.depends_on_schedule or earlier.study.phases.stochastic_pit
    ):
        cells = mine.constraints.with_air(earlier.stochastic.phase)
    else:
        cells = solve_stochastic_pit(mine, first.part(0.0, 0.4))
    pit = PitBlocks.of(mine, "stochastic", cells, progress)
    divided = 0.6 if study.phases.final_pit == "npv" else 1.0
    phase, bound = stochastic_phases(pit, first.part(0.4, divided))
    if final := study.phases.stochastic_pit:
        phase = divide_pit(pit.part(pit.shells(first) <= final), first, "stochastic")
    elif study.phases.final_pit == "npv":
        phase = best_stochastic_phases(pit, phase, first.part(divided, 1.0))
    return move_walls(mine, "stochastic", phase, rest), bound


def _finish(
    mine: Mine, name: DesignName, phasing: Phasing, bound: ValueBound, progress: Progress
) -> Design:
    """Schedule, value and measure the phases."""
    design = design_from_phases(mine, phasing.phase, name, progress)
    square = square_of(mine.grid, mine.study.phases.min_width)
    quality = PhaseQuality(
        np.interp(design.phases.tonnes.cumsum(), *bound),
        narrow_tonnes(mine.model, design.phase, square),
        piece_counts(mine.grid, design.phase),
        phasing.npv_without_width,
        *bound,
    )
    return replace(design, quality=quality)


def _shares_phases(one: Study, other: Study) -> bool:
    """Whether two studies that share their pits have the same stochastic phases too."""
    if one.phases.model_copy(update={"shells": other.phases.shells}) != other.phases:
        return False
    same_timing = one.economics == other.economics and one.schedule == other.schedule
    return same_timing or not one.phases.depends_on_schedule
