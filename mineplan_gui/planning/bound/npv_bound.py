"""The bound that a study asks for, or the reason that there is none."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.parallel.memory import free_bytes
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning.bound.spans import Spans
from mineplan_gui.planning.bound.worth import Rock, Stock
from mineplan_gui.planning.economics.block_values import ValuedBlocks
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.result import Analysis, Result
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study
from mineplan_gui.solver.closures import Solver
from mineplan_gui.solver.lattice import Lattice
from mineplan_gui.solver.periods import MOST_POSITIONS

_FIRST_SHELLS = 24
# A large pit gets fewer spans, which makes its bound higher, and keeps its time in reason.
_FEWEST_SPANS, _MOST_SPANS = 6, 24
_USUAL_NODES, _USUAL_POSITIONS = 4_000_000, 150_000_000
_BYTES_OF_A_NODE, _BYTES_OF_A_POSITION = 140, 8


@dataclass(frozen=True, eq=False)
class NpvBound(Analysis):
    """A mean NPV, after any tax, that no plan passes; or None, and a warning that says why.

    If it is not `settled`, the search for it was cut short: it holds, but a lower one may too.
    """

    npv: float | None
    settled: bool = True
    warnings: tuple[str, ...] = ()

    @staticmethod
    def inputs(study: Study) -> object:
        schedule = study.schedule
        timing = schedule.mining_capacity, schedule.discounting
        return (study.economics, study.slopes, timing) if schedule.bound else None

    @classmethod
    def of(cls, result: Result, mine: Mine, workers: Workers, progress: Progress) -> Self:
        return cls.on(mine, progress)

    @classmethod
    def on(cls, mine: Mine, progress: Progress) -> Self:
        """It owes nothing to the designs."""
        from mineplan_gui.planning.bound.rounds import STAGE, Rounds  # SciPy is slow to import

        if (calendar := Calendar.of(mine.study)) is None:
            return cls._none("nothing is scheduled", "Give a mining or process capacity.")
        if mine.study.economics.mixing_matters:
            return cls._none(
                "mixing ore in a stockpile can add value under a recovery curve, a mass yield or "
                "a penalty",
                "A scenario without the stockpiles has one.",
            )
        progress.report(STAGE)
        solver = Solver(mine.constraints.precedence, "pseudoflow", progress.silent())
        pit, values = _ultimate_pit(mine, solver, progress)
        if not len(values):
            return cls(0.0)
        lattice = mine.constraints.precedence.lay_out(pit.cells)
        usual = min(_USUAL_NODES // len(values), _USUAL_POSITIONS // lattice.size)
        span_count = min(max(usual, _FEWEST_SPANS), _MOST_SPANS)
        if excess := _too_large(pit, lattice, span_count):
            return cls._none(excess, "Use larger blocks, with model.reblock.")

        rock = Rock.of(pit, progress)
        earned = np.maximum(values + rock.costs, 0.0)

        def values_at(step: int, places: Ints) -> Floats:
            return np.asarray((step / _FIRST_SHELLS) ** 2 * earned[places] - rock.costs[places])

        shells = solver.nested(pit.cells, _FIRST_SHELLS, values_at, STAGE)
        spans = Spans.of(calendar, rock.loads(), span_count)
        rounds = Rounds(rock, lattice, shells, spans, Stock.of(calendar))
        return cls(*rounds.lowest(bool(np.isfinite(calendar.capacities[:, 1:]).any()), progress))

    @classmethod
    def _none(cls, cause: str, remedy: str) -> Self:
        return cls(None, warnings=(f"There is no bound on NPV, as {cause}. {remedy}",))

    def fits(self, result: Result) -> bool:
        return bool(self.warnings) if self.npv is None else 0 <= self.npv < math.inf

    def summary(self, result: Result) -> dict[str, Any]:
        return {"npv": self.npv}


def _ultimate_pit(mine: Mine, solver: Solver, progress: Progress) -> tuple[ValuedBlocks, Floats]:
    """That of the expected values, at the study's own prices, and those values.

    No plan gains by going beyond it: whatever it has mined there by any time is worth nothing or
    less, even with all ore where it pays best.
    """
    listed = mine.orebody.listed_blocks().expected_values(progress)
    ring = mine.orebody.blocks(mine.constraints.paying_candidates(listed))
    values = ring.with_barren(listed)
    inside = solver.best(ring.cells, values)
    return ring.part(inside), values[inside]


def _too_large(pit: ValuedBlocks, lattice: Lattice, span_count: int) -> str:
    """Why the bound cannot be held, if it cannot."""
    if (positions := lattice.size * (span_count + 1)) > MOST_POSITIONS:
        return "the pit has more blocks and periods than the solver can number"
    # Each parcel of ore has an owner, tonnes and margins, and is copied once to be classed.
    of_ore = 16 * (2 + pit.process_count) * pit.model.realizations * int(pit.has_data.sum())
    of_nodes = _BYTES_OF_A_NODE * len(pit.cells) * span_count
    needed = of_ore + of_nodes + _BYTES_OF_A_POSITION * positions
    if needed > (free := free_bytes()):
        return f"it would need {needed / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB is free"
    return ""
