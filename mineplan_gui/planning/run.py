"""Running a study on a model: the one path that the window, command line and Python share."""

from dataclasses import replace

import numpy as np

from mineplan_gui.arrays import Ints
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.study import Study
from mineplan_gui.planning import stochastic
from mineplan_gui.planning.accounting import design_from_phases
from mineplan_gui.planning.cautions import cautions
from mineplan_gui.planning.conventional import ShellBenches, solve_shells
from mineplan_gui.planning.grouping import phase_shells
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.valuation import value_settings
from mineplan_gui.progress import Progress
from mineplan_gui.solver.compiling import on_compile

COMPILING = "Compiling the solver (first run only)"


def plan(
    model: BlockModel, study: Study, progress: Progress, earlier: Result | None = None
) -> Result:
    """Design, schedule and value both pits. What `earlier` has solved already is not redone."""
    if earlier and (earlier.model is not model or not shares_pits(earlier.study, study)):
        earlier = None
    # A search for schedules takes most of the time.
    designed = 0.9 if study.schedule.method == "sequential" else 0.4
    progress, scheduling = progress.part(0.0, designed / 0.9), progress.part(designed, 1.0)
    with on_compile(lambda: progress.announce(COMPILING)):
        if earlier and earlier.study.shells == study.shells:
            shell, engine = earlier.shells.shell, earlier.shells.engine
        else:
            shell, engine = solve_shells(model, study, progress.part(0.0, 0.45))
        phase = _stochastic_phases(model, study, earlier, progress.part(0.45, 0.85))

        progress.report("Grouping the shells into phases", 0.85)
        benches = ShellBenches(model, study, shell)
        ends = phase_shells(benches, progress)
        shells = benches.shell_set(engine, ends, progress)
        progress.report("Scheduling and valuing both designs", 0.9)
        result = Result(
            study,
            model,
            shells,
            ends,
            design_from_phases(model, study, phase, "stochastic", scheduling.part(0.0, 0.5)),
            design_from_phases(
                model,
                study,
                _grouped(shells.shell, ends),
                "conventional",
                scheduling.part(0.5, 1.0),
            ),
            warnings=(),
        )
    progress.check()
    return replace(result, warnings=tuple(cautions(result)))


def shares_pits(one: Study, other: Study) -> bool:
    """Whether two studies of one model have the same block values and slopes."""
    same_values = value_settings(one.economics) == value_settings(other.economics)
    return same_values and one.slopes == other.slopes


def _stochastic_phases(
    model: BlockModel, study: Study, earlier: Result | None, progress: Progress
) -> Ints:
    if earlier is None:
        cells = stochastic.solve_pit(model, study, progress.part(0.0, 0.4))
    elif earlier.study.phases.model_copy(update={"shells": study.phases.shells}) == study.phases:
        return earlier.stochastic.phase
    else:
        cells = stochastic.pit_with_air(model, study, earlier.stochastic.phase)
    return stochastic.solve_phases(model, study, cells, progress.part(0.4, 1.0))


def _grouped(shell: Ints, ends: tuple[int, ...]) -> Ints:
    phase_of_shell = np.zeros(int(shell.max()) + 1, np.uint8)
    for number, end in reversed(list(enumerate(ends, 1))):
        phase_of_shell[1 : end + 1] = number
    return phase_of_shell[shell]
