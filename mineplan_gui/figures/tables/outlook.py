"""What a decision on a design should rest on: its designed pit if it has one, else its shells."""

from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.phases.break_even_price import break_even_factor
from mineplan_gui.planning.pit_design.pit_designs import PitDesigns
from mineplan_gui.planning.result import Result

_THIN_MARGIN = 0.1  # of the prices


class Outlook(NamedTuple):
    """A design's worth in each realization, and the factor on prices at which it breaks even."""

    worths: Floats
    break_even: float | None
    has_ramps: bool

    @classmethod
    def of(cls, result: Result, name: DesignName) -> Outlook:
        design = result.designs[name]
        return cls.with_ramps(result, name) or cls(
            design.outcomes.realizations[:, 0], break_even_factor(design, result.study), False
        )

    @classmethod
    def with_ramps(cls, result: Result, name: DesignName) -> Outlook | None:
        designs = result.analysis(PitDesigns)
        schedule = designs.schedule(name) if designs else None
        return None if schedule is None else cls(schedule.npvs, schedule.break_even, True)

    @property
    def worth(self) -> float:
        return float(self.worths.mean())

    @property
    def losses(self) -> int:
        return int(np.count_nonzero(self.worths < 0))

    @property
    def price_change(self) -> float | None:
        """To break even, as a share of the prices; negative for a fall."""
        return None if self.break_even is None else self.break_even - 1

    @property
    def is_thin(self) -> bool:
        """Whether it pays, but a small fall in prices would leave no NPV."""
        return self.break_even is not None and 1 - _THIN_MARGIN < self.break_even < 1
