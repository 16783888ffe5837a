"""The phases and capacities that a bare model begins with, sized on a first pit."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mineplan_gui.errors import InputError
from mineplan_gui.model.units import METRES
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.phases.mining_width import suggested_width
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit.pit_limits import solve_pit
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project, Scenario
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.phases import DEFAULT_PHASES
from mineplan_gui.settings.schema import Key

_MILL: Key = ("economics", "processes", "mill", "capacity")
_FLEET: Key = ("schedule", "mining_capacity")
_ROUND = np.array([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])
_LONGEST_LIFE = 25
# The mill waits while a pushback is stripped, unless the fleet can do that within a period.
_PEAK_STRIPPING, _WASTE_OVER_A_PUSHBACK = 2.0, 0.25


class _Pit(NamedTuple):
    """A pit's tonnes, and the radius of a circle as large as its plan."""

    rock: float
    ore: float
    radius_m: float


def with_starting_plan(project: Project, progress: Progress) -> Project:
    """A project just imported, with phases that are mineable and alike for both designs.

    Its capacities are placeholders. Where no pit pays there is nothing to size them on.
    """
    model, scenario = project.sources[0].model, project.current
    # A list of arcs need not describe the ground that its grid does.
    width = suggested_width(model.grid) if model.arcs is None else None
    phases: dict[str, Any] = {"sizing": "npv", "final_pit": "npv", "min_width": width}
    capacities: dict[Key, Any] = {}
    with suppress(InputError):  # a run will say what is wrong, beside the setting that mends it
        if pit := _mean_pit(Mine.of(model, scenario.study), progress):
            capacities = dict(zip((_MILL, _FLEET), starting_capacities(*pit[:2]), strict=True))
            if width and (room := int(pit.radius_m / width)) < DEFAULT_PHASES:
                phases["count"] = max(room, 1)
    values: dict[Key, Any] = {("phases", key): value for key, value in phases.items()}
    study = with_values(scenario.study, capacities | values)
    started = Scenario(scenario.id, study, scenario.placeholders | set(capacities))
    return replace(project, scenarios=(started,))


def starting_capacities(rock: float, ore: float) -> tuple[float, float]:
    """Round tonnes a year for the mill and the mine, over the life that Taylor's rule gives.

    >>> starting_capacities(rock=75e6, ore=25e6)
    (2000000.0, 15000000.0)
    """
    life = min(max(0.2 * ore**0.25, 1.0), _LONGEST_LIFE)
    mill = min(_round_figures(ore / life), key=lambda each: abs(math.log(each * life / ore)))
    fleet = mill + (rock - ore) * max(_PEAK_STRIPPING * mill / ore, _WASTE_OVER_A_PUSHBACK)
    return mill, rounded_up(fleet)


def rounded_up(tonnes: float) -> float:
    """To a round figure, such as 12, 15, 20 or 25."""
    return next(each for each in _round_figures(tonnes) if each >= tonnes * (1 - 1e-9))


def _round_figures(tonnes: float) -> list[float]:
    """Ascending, from the power of ten below these tonnes to the one above."""
    return [float(f"{each}e{math.floor(math.log10(tonnes))}") for each in _ROUND]


def _mean_pit(mine: Mine, progress: Progress) -> _Pit | None:
    """Of the two designs' ultimate pits, so that the plant is sized for neither's sake."""
    names: list[DesignName] = ["conventional", "stochastic"]
    pits = []
    for done, name in enumerate(names[: mine.model.realizations]):
        progress.report("Sizing the mine on a first pit", done / len(names))
        pits.append(_ultimate_pit(mine, name, progress))
    paying = [pit for pit in pits if pit.ore > 0]
    return _Pit(*np.mean(paying, axis=0).tolist()) if paying else None


def _ultimate_pit(mine: Mine, name: DesignName, progress: Progress) -> _Pit:
    model, grid = mine.model, mine.grid
    forecast = mine.orebody.listed_blocks().forecast(name, progress)
    cells = solve_pit(mine, forecast.values, progress)[0]
    cells = cells[model.rock[cells]]
    rows = model.rows(cells)
    columns = np.count_nonzero(np.bincount(cells % (grid.count[0] * grid.count[1])))
    area = columns * grid.size[0] * grid.size[1] * METRES[grid.unit] ** 2
    ore = forecast.ore[:, rows[rows >= 0]].sum()
    return _Pit(float(model.tonnes[cells].sum()), float(ore), math.sqrt(area / math.pi))
