"""Scheduling a design's units by the method that the study asks for."""

from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning.result import DesignName
from mineplan_gui.planning.schedule.optimiser.violations import broken_limits
from mineplan_gui.planning.schedule.sequential import Calendar, Sequenced, Units
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study


def sequenced(
    model: BlockModel,
    study: Study,
    units: Units,
    calendar: Calendar,
    name: DesignName,
    progress: Progress,
) -> Sequenced:
    if study.schedule.method != "sequential":
        # Only these methods need SciPy's sparse matrices, which are slow to import.
        from mineplan_gui.planning.schedule.optimiser.driver import optimised

        return optimised(model, study, units, calendar, name, progress)
    slices = calendar.slices(units.loads)
    cautions = tuple(
        f"The {name} design's schedule breaks {setting} in {periods}: the sequential method "
        'does not heed it. Set schedule.method to "npv" or "balanced" to keep it.'
        for setting, periods in broken_limits(units, slices, study.schedule).items()
    )
    return Sequenced(slices, None, cautions)
