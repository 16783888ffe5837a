"""From a block model and a study to a result. `run.run_scenario` is the way in.

Each package uses only those before it: economics, pit, schedule, phases, then risk, bound and
pit_design.
"""

from typing import Literal

DesignName = Literal["stochastic", "conventional"]
DESIGNS: tuple[DesignName, ...] = ("stochastic", "conventional")
