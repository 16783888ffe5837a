"""Both designs of a study on a model, with their phases and schedules."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning.economics.block_values import value_settings
from mineplan_gui.planning.phases import final_pit_for_npv, tonnage_targets
from mineplan_gui.planning.phases.lagrangian_relaxation import Frontier
from mineplan_gui.planning.phases.mining_width import square_of
from mineplan_gui.planning.phases.moving_walls import Phasing, finished, reshaped
from mineplan_gui.planning.phases.pit_blocks import Outlook
from mineplan_gui.planning.phases.pit_by_pit import ShellBenches, solve_shells
from mineplan_gui.planning.phases.shell_grouping import grouped, phase_shells
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.warnings import cautions
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study
from mineplan_gui.solver.numba_kernels import on_compile

COMPILING = "Compiling the solver (first run only)"


def plan(
    model: BlockModel, study: Study, progress: Progress, earlier: Result | None = None
) -> Result:
    """Design, schedule and value both pits. What `earlier` has solved already is not redone."""
    if earlier and (earlier.model is not model or not shares_pits(earlier.study, study)):
        earlier = None
    square_of(model.grid, study.phases.min_width)  # a width that cannot be used wastes no solve
    for_shells, for_stochastic, for_conventional, scheduling = _stretches(study, progress)
    with on_compile(lambda: progress.announce(COMPILING)):
        if earlier and earlier.study.shells == study.shells:
            shell, engine = earlier.shells.shell, earlier.shells.engine
        else:
            shell, engine = solve_shells(model, study, for_shells)
        ours, frontier = _stochastic_phases(model, study, earlier, for_stochastic)

        for_conventional.report("Grouping the shells into phases")
        benches = ShellBenches(model, study, shell)
        ends = phase_shells(benches, progress)
        if study.phases.final_pit == "npv" and not study.phases.shells:
            ends = final_pit_for_npv.best_shells(benches, ends, progress)
        shells = benches.shell_set(engine, ends, progress)
        theirs = reshaped(model, study, "conventional", grouped(shell, ends), for_conventional)
        scheduling.report("Scheduling and valuing both designs")
        result = Result(
            study,
            model,
            shells,
            ends,
            finished(model, study, "stochastic", ours, frontier, scheduling.part(0.0, 0.5)),
            finished(model, study, "conventional", theirs, frontier, scheduling.part(0.5, 1.0)),
            warnings=(),
        )
    progress.check()
    return replace(result, warnings=tuple(cautions(result)))


def shares_pits(one: Study, other: Study) -> bool:
    """Whether two studies of one model have the same block values, slopes and appetite."""
    same_values = value_settings(one.economics) == value_settings(other.economics)
    return same_values and one.slopes == other.slopes and one.risk.appetite == other.risk.appetite


def _stretches(study: Study, progress: Progress) -> list[Progress]:
    """Of the progress bar. Where walls or schedules are searched for, that takes most time."""
    walls = 1.5 * study.phases.moves_walls
    scheduling = 0.1 if study.schedule.method == "sequential" else 1.4
    marks = np.cumsum([0.0, 0.45, 0.4 + walls, 0.05 + walls, scheduling])
    return [progress.part(*ends) for ends in pairwise((marks / marks[-1]).tolist())]


def _stochastic_phases(
    model: BlockModel, study: Study, earlier: Result | None, progress: Progress
) -> tuple[Phasing, Frontier]:
    if earlier and (shapes := earlier.stochastic.shapes) and _shares_phases(earlier.study, study):
        frontier = Frontier(shapes.frontier_tonnes, shapes.frontier_values)
        return Phasing(earlier.stochastic.phase, shapes.npv_without_width), frontier
    middle = 0.2 if study.phases.moves_walls else 1.0
    first, rest = progress.part(0.0, middle), progress.part(middle, 1.0)
    if earlier and not earlier.study.phases.depends_on_schedule:
        cells = tonnage_targets.pit_with_air(model, study, earlier.stochastic.phase)
    else:
        cells = tonnage_targets.solve_pit(model, study, first.part(0.0, 0.4))
    pit = Outlook.of(model, study, "stochastic", cells, progress)
    divided = 0.6 if study.phases.final_pit == "npv" else 1.0
    phase, frontier = tonnage_targets.solve_phases(pit, first.part(0.4, divided))
    if study.phases.final_pit == "npv":
        phase = final_pit_for_npv.best_stochastic_phases(pit, phase, first.part(divided, 1.0))
    return reshaped(model, study, "stochastic", phase, rest), frontier


def _shares_phases(one: Study, other: Study) -> bool:
    """Whether two studies that share their pits have the same stochastic phases too."""
    if one.phases.model_copy(update={"shells": other.phases.shells}) != other.phases:
        return False
    same_timing = one.economics == other.economics and one.schedule == other.schedule
    return same_timing or not one.phases.depends_on_schedule
