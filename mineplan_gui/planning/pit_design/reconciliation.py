"""What a designed pit holds, against its shell."""

from collections.abc import Mapping
from dataclasses import dataclass

from mineplan_gui.arrays import Floats

SHELL, GAINED, LOST, DESIGN = range(4)


@dataclass(frozen=True, eq=False)
class Reconciliation:
    """A cumulative phase by part blocks, undiscounted, with ore at the break-even cut-off.

    The last axis is `SHELL`, `GAINED` (outside the shell), `LOST` (left in it) and `DESIGN`, which
    is shell + gained − lost. All but `tonnes` have a row for the e-type model and then one for
    each realization, as a `RiskProfile` does. `metal` is recovered, in its price's unit.
    """

    tonnes: Floats
    ore: Floats
    metal: Mapping[str, Floats]
    value: Floats
