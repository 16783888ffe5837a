"""A final pit chosen for NPV: the best of the nested pits inside the ultimate one.

Each is first tried with the ultimate pit's own phases, cut off at its wall. The most promising
few are then given phases of their own.
"""

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.phases.design import sequential_npv
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.planning.phases.pit_by_pit import ShellBenches
from mineplan_gui.planning.phases.shell_grouping import phase_shells, smaller_pits
from mineplan_gui.planning.phases.tonnage_targets import divide_pit
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.sequential import estimate_npvs
from mineplan_gui.progress import Progress

_TRIED_IN_FULL = 3


def best_shells(
    benches: ShellBenches, ends: tuple[int, ...], progress: Progress
) -> tuple[int, ...]:
    """The shells that end the conventional phases, given those for the ultimate pit."""
    calendar = benches.calendar
    if calendar is None or not ends:
        return ends

    def npvs(groupings: Ints) -> Floats:
        return estimate_npvs(calendar, benches.loads, benches.values, groupings)

    finals = smaller_pits(benches.blocks[: ends[-1] + 1])
    tried = _most_promising(finals, npvs(np.minimum(ends, finals[:, None])))
    groupings = [ends, *(phase_shells(benches, progress, final) for final in tried)]
    return max(groupings, key=lambda grouping: npvs(np.array([grouping]))[0])


def best_stochastic_phases(pit: PitBlocks, phase: Ints, progress: Progress) -> Ints:
    """Each cell's phase, given that in the ultimate pit."""
    mine, calendar = pit.mine, Calendar.of(pit.mine.study)
    if calendar is None or not phase.any():
        return phase
    found = [(sequential_npv(mine, phase, "stochastic", progress), phase)]
    shell = pit.shells(progress.part(0.0, 0.2))
    labels, count = pit.labels(phase), int(phase.max())
    finals = smaller_pits(np.bincount(shell[mine.model.rock[pit.cells]]).cumsum())
    npvs = []
    for final in finals:
        progress.check()
        npvs.append(pit.estimate_npv(calendar, np.where(shell <= final, labels, count + 1), count))
    for final, part in progress.part(0.2, 1.0).each(_most_promising(finals, np.array(npvs))):
        smaller = divide_pit(pit.part(shell <= final), part, "stochastic")
        found.append((sequential_npv(mine, smaller, "stochastic", progress), smaller))
    return max(found, key=lambda each: each[0])[1]


def _most_promising(finals: Ints, npvs: Floats) -> list[int]:
    return [int(final) for final in finals[np.argsort(-npvs, kind="stable")[:_TRIED_IN_FULL]]]
