"""From phases to a design: schedule them once, then value that plan in every realization."""

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning.economics.block_values import Valuation
from mineplan_gui.planning.pit.constraints import mining_depths
from mineplan_gui.planning.result import Design, DesignName, Timetable
from mineplan_gui.planning.schedule.cash_flow import Ledger
from mineplan_gui.planning.schedule.methods import sequenced
from mineplan_gui.planning.schedule.sequential import Calendar, Sequenced, Slices, Units
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study


def design_from_phases(
    model: BlockModel, study: Study, phase: Ints, name: DesignName, progress: Progress
) -> Design:
    """`phase` numbers each cell's phase from 1, with no number left out."""
    units, calendar = units_of(model, study, phase, name, progress), Calendar.of(study)
    count = len(units.phase)
    period = timetable = None
    if calendar is None or not count:
        slices = Slices.all_at_once(count)
    else:
        plan = sequenced(model, study, units, calendar, name, progress.part(0.0, 0.9))
        slices, timetable = plan.slices, _timetable(model, units, plan)
        period = np.zeros(len(phase), np.uint16)
        period[units.cells] = _whole_block_periods(units, slices) + 1
    phases, periods = Ledger(model, study.economics, units, slices, calendar).accounts(progress)
    blocks = np.bincount(units.phase, np.diff(units.starts)).astype(np.int64)
    capital = study.economics.initial_capital if timetable else 0.0
    return Design(phase, blocks, phases, period, periods, capital, timetable)


def units_of(
    model: BlockModel, study: Study, phase: Ints, name: DesignName, progress: Progress
) -> Units:
    cells = np.flatnonzero(phase)
    depths = mining_depths(model, cells)
    benches = int(depths.max(initial=0)) + 1
    keys = (phase[cells].astype(np.int64) - 1) * benches + depths
    order = np.argsort(keys.astype(np.min_scalar_type(keys.max(initial=0))), kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    blocks = Valuation(model, study.economics, cells[order])
    values, ore = blocks.believed(name, progress)

    def by_unit(amounts: Floats) -> Floats:
        return np.add.reduceat(amounts, starts)

    loads = np.column_stack([by_unit(load) for load in (blocks.tonnes, *ore)])
    numbers, depth = np.divmod(keys[order[starts]], benches)
    return Units(
        numbers, depth, loads, by_unit(values), blocks.cells, np.append(starts, len(cells))
    )


def _timetable(model: BlockModel, units: Units, plan: Sequenced) -> Timetable:
    unit, period, share = plan.slices
    levels = model.grid.levels(units.cells[units.starts[:-1]])
    tonnes = units.loads[unit, 0] * share
    return Timetable(
        units.phase[unit] + 1, levels[unit], period + 1, share, tonnes, plan.gap, plan.cautions
    )


def _whole_block_periods(units: Units, slices: Slices) -> Ints:
    """Each unit's blocks, dealt to its periods from south to north."""
    sizes = np.diff(units.starts)
    unit = np.repeat(np.arange(len(sizes)), sizes)
    position = unit + (np.arange(len(unit)) - units.starts[unit] + 0.5) / sizes[unit]
    return slices.period[np.searchsorted(np.cumsum(slices.share), position)]
