"""Settings that say how a pit is divided into phases."""

import math
from itertools import pairwise
from typing import Self

from pydantic import model_validator

from mineplan_gui.errors import InputError
from mineplan_gui.model.fields import Counting, Limits, Section, Whole, setting

MOST_PHASES = 100
DEFAULT_PHASES = 5


class Phases(Section):
    count: Whole | None = setting(
        "Number of phases",
        "phases",
        "The stochastic pit is cut into this many phases of equal tonnage, and the shells are "
        f"grouped into as many. {DEFAULT_PHASES} when neither this nor a limit is given.",
        default=None,
        ge=1,
        le=MOST_PHASES,
    )
    tonnes: Limits | None = setting(
        "Rock per phase",
        "t",
        "In place of a number of phases: the most rock in a phase. A list gives each phase its "
        "own limit, and its last one repeats.",
        default=None,
    )
    ore_tonnes: Limits | None = setting(
        "Ore per phase",
        "t",
        "In place of a number of phases: the most ore in a phase. A list gives each phase its "
        "own limit, and its last one repeats.",
        default=None,
    )
    shells: tuple[Counting, ...] | None = setting(
        "Shells by hand",
        "shell numbers",
        "The shell that ends each conventional phase, ascending; the last is the final pit. "
        "Left out, the grouping with the best e-type NPV is chosen, up to revenue factor 1.",
        default=None,
        min_length=1,
        max_length=MOST_PHASES,
    )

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

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.count is not None and self.has_limits:
            raise InputError(
                "Both a number of phases and limits per phase are given.",
                "Keep one or the other.",
                setting="phases.count",
            )
        if any(later <= earlier for earlier, later in pairwise(self.shells or ())):
            raise InputError(
                "The shells are not in ascending order.",
                "List each once, smallest first.",
                setting="phases.shells",
            )
        return self
