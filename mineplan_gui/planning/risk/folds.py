"""Designing on some realizations, and valuing those fixed plans on others."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning.both_designs import plan
from mineplan_gui.planning.phases.design import units_of
from mineplan_gui.planning.result import DESIGNS, DesignName, Result
from mineplan_gui.planning.schedule.cash_flow import Ledger
from mineplan_gui.planning.schedule.sequential import Calendar, Slices
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study

Trial = tuple[Ints, Ints]  # the realizations to design on, and those to value on
_MOST_COPIED_BYTES = 2e9


def run_trials(
    model: BlockModel, study: Study, trials: Sequence[Trial], workers: Workers, progress: Progress
) -> list[Floats]:
    """For each, [figure, design, realization valued]: the value, then the NPV if there is one."""
    # Each trial copies the realizations that it uses, so on a large model few run at once.
    data = model.grades.values() if model.values is None else [model.values]
    at_once = max(int(_MOST_COPIED_BYTES / max(sum(each.nbytes for each in data), 1)), 1)
    stage, found = "Designing on some realizations and valuing on the rest", {}
    for start in range(0, len(trials), at_once):
        items = [(study, trial) for trial in trials[start : start + at_once]]
        part = progress.part(start / len(trials), (start + len(items)) / len(trials))
        for place, outcomes in workers.each(_trial, model, items, stage, part):
            found[start + place] = outcomes
    return [found[place] for place in range(len(trials))]


def _trial(model: BlockModel, item: tuple[Study, Trial], progress: Progress) -> Floats:
    study, (training, held_out) = item
    designed = plan(_with_only(model, training), study, progress)
    unseen = _with_only(model, held_out)
    return np.stack([_outcomes(designed, name, unseen, progress) for name in DESIGNS], axis=1)


def _with_only(model: BlockModel, realizations: Ints) -> BlockModel:
    if len(realizations) == model.realizations:
        return model
    return replace(
        model,
        grades={name: grades[realizations] for name, grades in model.grades.items()},
        values=None if model.values is None else model.values[realizations],
    )


def _outcomes(designed: Result, name: DesignName, unseen: BlockModel, progress: Progress) -> Floats:
    """Pit, phases and schedule all come from what the designer saw."""
    study, design = designed.study, designed.designs[name]
    calendar = Calendar.of(study)
    if not len(design.phases):
        return np.zeros((2 if calendar else 1, unseen.realizations))
    units = units_of(designed.model, study, design.phase, name, progress)
    slices = calendar.slices(units.loads) if calendar else Slices.all_at_once(len(units.phase))
    phases, periods = Ledger(unseen, study.economics, units, slices, calendar).accounts(progress)
    npv = replace(design, phases=phases, periods=periods).npv
    return np.array([total.realizations[:, 0] for total in (phases.cash.total(), npv) if total])
