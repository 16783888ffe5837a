"""Settings that say how a pit is divided into phases."""

import math
from itertools import pairwise
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.settings.fields import (
    Counting,
    Limits,
    Number,
    Paths,
    Section,
    Whole,
    optional,
    setting,
)

MOST_PHASES = 100
DEFAULT_PHASES = 5
STOCHASTIC_PITS = 40  # nested in its ultimate pit, as the gains are scaled up to their full size


class Phases(Section):
    """The number, sizes and mining width of the phases, and the choice of the final pit."""

    count: Whole | None = optional(
        "Number of phases",
        "phases",
        "The pit is cut into this many phases of equal tonnage, and the shells are "
        f"grouped into as many. {DEFAULT_PHASES} when neither this nor a limit is given.",
        ge=1,
        le=MOST_PHASES,
    )
    tonnes: Limits | None = optional(
        "Rock per phase",
        "t",
        "In place of a number of phases: the most rock in a phase. A list gives each phase its "
        "own limit, and its last one repeats.",
    )
    ore_tonnes: Limits | None = optional(
        "Ore per phase",
        "t",
        "In place of a number of phases: the most ore in a phase. A list gives each phase its "
        "own limit, and its last one repeats.",
    )
    shells: tuple[Counting, ...] | None = optional(
        "Shells by hand",
        "shell numbers",
        "The shell that ends each conventional phase, ascending; the last is the final pit. "
        "Left out, the grouping with the best e-type NPV is chosen, up to revenue factor 1.",
        min_length=1,
        max_length=MOST_PHASES,
    )
    sizing: Literal["equal", "npv"] = setting(
        "Phase sizes",
        "",
        "equal: as the number of phases or their limits say. npv: the walls between the phases "
        "are then moved for the best NPV, which needs a capacity and takes longer.",
        default="equal",
    )
    min_width: Number | None = optional(
        "Mining width",
        "m",
        "The least width of a pushback or a pit floor on each bench, in metres whatever the "
        "grid's unit, and rounded up to whole blocks. The phases are reshaped to give it, "
        "and what is still too narrow is reported.",
        ge=0,
    )
    final_pit: Literal["value", "npv"] = setting(
        "Final pit",
        "",
        "value: the pit of greatest undiscounted value. npv: the pit within that one whose "
        "phases have the best NPV, which needs a capacity.",
        default="value",
    )
    conventional_pit: Whole | None = optional(
        "Conventional final pit",
        "shell number",
        "The shell that is the conventional final pit, in place of the choice above. Its phases "
        "are still made for you.",
        ge=1,
    )
    stochastic_pit: Whole | None = optional(
        "Stochastic final pit",
        "pit number",
        "The nested pit that is the stochastic final pit, in place of the choice above: a number "
        f"on its own pit-by-pit graph, where {STOCHASTIC_PITS} is the ultimate pit.",
        ge=1,
        le=STOCHASTIC_PITS,
    )
    start: tuple[Number, Number] | None = optional(
        "Starting point",
        "m",
        "Where mining starts: x, y in the model's coordinates. The first phase "
        "lies around it, and each later one farther out.",
    )
    direction: Number | None = optional(
        "Direction of advance",
        "°",
        "In place of a starting point: the bearing, clockwise from north, toward which the phases "
        "advance. At 90, mining starts in the west and moves east.",
        ge=0,
        le=360,
    )

    surfaces: Paths | None = optional(
        "Your own surfaces",
        "",
        "Your own design, to take the conventional one's place: the pit's surface at the end of "
        "each phase, in order (DXF, Surpac, Vulcan, ESRI grid, OBJ, STL or OMF). A file, a list or "
        'a pattern, relative to the study; "pits.dxf#stage 2" is one layer or object. The other '
        "settings of the phases then govern only the stochastic design.",
    )

    def pit_by_hand(self, design: str) -> int | None:
        """The number of a design's final pit, if the planner picked it."""
        if design == "stochastic":
            return self.stochastic_pit
        return self.shells[-1] if self.shells else self.conventional_pit

    @property
    def is_steered(self) -> bool:
        """Whether the planner says where mining starts, or which way it advances."""
        return self.start is not None or self.direction is not None

    @property
    def moves_walls(self) -> bool:
        """Whether the conventional phases may be other than groups of whole shells."""
        return self.sizing == "npv" or bool(self.min_width) or self.is_steered

    @property
    def searches_final_pit(self) -> bool:
        """Whether the final pit is found with the phases, rather than among nested pits first."""
        return self.final_pit == self.sizing == "npv" and not self.is_steered

    @property
    def depends_on_schedule(self) -> bool:
        return self.moves_walls or self.final_pit == "npv"

    @property
    def keeps_stochastic_pit(self) -> bool:
        """Whether the stochastic design is sure to mine just its ultimate pit."""
        return not (self.depends_on_schedule or self.stochastic_pit)

    @property
    def has_limits(self) -> bool:
        return self.tonnes is not None or self.ore_tonnes is not None

    def limits(self, index: int) -> tuple[float, float]:
        """The most rock and the most ore in a phase (from 0); infinite where there is none."""

        def of_phase(limit: float | tuple[float, ...] | None) -> float:
            if isinstance(limit, tuple):
                return limit[min(index, len(limit) - 1)]
            return math.inf if limit is None else limit

        return of_phase(self.tonnes), of_phase(self.ore_tonnes)

    def allows(self, usage: Floats) -> bool:
        """Whether phases of these tonnes, [phase, (rock, ore)], keep their limits."""
        limits = np.array([self.limits(index) for index in range(len(usage))])
        return bool((usage <= limits * (1 + 1e-9)).all())

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.count is not None and self.has_limits:
            raise InputError(
                "Both a number of phases and limits per phase are given.",
                "Keep one or the other.",
                setting="phases.count",
            )
        if self.start is not None and self.direction is not None:
            raise InputError(
                "Both a starting point and a direction of advance are given.",
                "Keep one or the other.",
                setting="phases.direction",
            )
        if self.surfaces and self.pit_by_hand("conventional"):
            key = "phases.shells" if self.shells else "phases.conventional_pit"
            raise InputError(
                f"Both phases.surfaces and {key} say what the conventional design is.",
                "Keep one or the other.",
                setting=key,
            )
        if self.shells and self.conventional_pit not in (None, self.shells[-1]):
            raise InputError(
                f"The shells picked by hand end with shell {self.shells[-1]}, but the conventional "
                f"final pit is shell {self.conventional_pit}.",
                "Keep one or the other.",
                setting="phases.conventional_pit",
            )
        if any(later <= earlier for earlier, later in pairwise(self.shells or ())):
            raise InputError(
                "The shells are not in ascending order.",
                "List each once, smallest first.",
                setting="phases.shells",
            )
        return self
