"""All of a result's concerns."""

from mineplan_gui.figures.concerns import of_the_designs, of_the_pit, of_the_schedule
from mineplan_gui.figures.concerns.concern import Concern
from mineplan_gui.figures.shown_designs import shown_designs
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result


def concerns(result: Result, design: DesignName | None = None) -> list[Concern]:
    """Of one design, or else of those that are shown, in the order in which to mend them."""
    if not result.has_pit:
        return []
    shown = {design: result.designs[design]} if design else shown_designs(result)
    finders = (*of_the_pit.FINDERS, *of_the_schedule.FINDERS, *of_the_designs.FINDERS)
    found = (each for find in finders for each in find(result, shown))
    return [*of_the_pit.doubts_of_model(result), *found]
