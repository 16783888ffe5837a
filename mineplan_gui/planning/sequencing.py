"""Scheduling a design's units by the method that the study asks for."""

from typing import NamedTuple

from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.study import Study
from mineplan_gui.planning.schedule import Calendar, Slices, Units
from mineplan_gui.progress import Progress


class Sequenced(NamedTuple):
    """`gap` is how much better a schedule of these units might be, as a share; None if unknown."""

    slices: Slices
    gap: float | None = None
    cautions: tuple[str, ...] = ()


def sequenced(
    model: BlockModel, study: Study, units: Units, calendar: Calendar, progress: Progress
) -> Sequenced:
    return Sequenced(calendar.slices(units.loads))
