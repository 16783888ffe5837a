"""Best closures, alone and nested, by either algorithm."""

import math
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from mineplan_gui.arrays import AnyArray, Ints, Mask
from mineplan_gui.parallel.threads import ThreadPool
from mineplan_gui.progress import Progress
from mineplan_gui.solver import lerchs_grossmann, pseudoflow
from mineplan_gui.solver.integer_scaling import common_scale, is_coarse, to_weights
from mineplan_gui.solver.precedence import Graph, Precedence
from mineplan_gui.solver.rising_values import RisingValues

Engine = Literal["pseudoflow", "lg"]
ENGINE_NAMES = {"lg": "Lerchs-Grossmann", "pseudoflow": "pseudoflow"}
_ValuesAt = Callable[[int, Ints], AnyArray]
_KERNELS = {"pseudoflow": pseudoflow.solve, "lg": lerchs_grossmann.solve}
# Within these, 86 shells of the models measured take about a second; see docs/measurements.md.
_MOST_LG_CELLS, _MOST_LG_ARCS = 150_000, 50_000_000


def quick_engine(precedence: Precedence, cell_count: int) -> Engine:
    """Lerchs-Grossmann, unless nested pits among this many candidate cells would take long."""
    arc_count = cell_count * precedence.arcs_per_cell
    return "lg" if cell_count <= _MOST_LG_CELLS and arc_count <= _MOST_LG_ARCS else "pseudoflow"


def _check_values(value_count: int, cell_count: int) -> None:
    if value_count != cell_count:
        raise ValueError(f"There are {value_count} values for {cell_count} cells.")


def _check_ring(ring: Ints, cell_count: int) -> None:
    """The kernels check no bounds, so a wrong ring would take the whole process down."""
    if len(ring) and (ring[0] < 0 or ring[-1] >= cell_count or (ring[1:] <= ring[:-1]).any()):
        raise ValueError("The cells must be ascending, distinct and within the grid.")


class _Part(NamedTuple):
    """Places in a ring whose first step is known to be from `low` to `high`."""

    places: Ints
    low: int
    high: int

    def next_step(self, steps: int) -> int:
        """The two ends go first: most cells are in every pit or in none, and then drop out."""
        if self.high <= steps:
            return (self.low + self.high) // 2
        return 1 if self.low == 1 else steps

    def divided(self, step: int, mined: Mask) -> list[_Part]:
        later = _Part(self.places[~mined], step + 1, self.high)
        return [later, _Part(self.places[mined], self.low, step)]


@dataclass(frozen=True)
class Solver:
    """The finder of best closures in a ring of cells, which must be ascending.

    What a ring's cells need outside it is taken as mined. No state is kept between calls, so
    threads may share a solver.
    """

    precedence: Graph
    engine: Engine
    progress: Progress

    def best(self, ring: Ints, values: AnyArray) -> Mask:
        """Which of the ring's cells are in its smallest closure of greatest value."""
        self.progress.check()
        _check_values(len(values), len(ring))
        _check_ring(ring, math.prod(self.precedence.shape))
        if not (values > 0).any():
            return np.zeros(len(ring), dtype=bool)
        lattice = self.precedence.lay_out(ring)
        return _KERNELS[self.engine](lattice, to_weights(values), self.progress.check)

    def repeated(self, ring: Ints) -> Callable[[AnyArray], Mask]:
        """`best` for one ring, under one set of values after another; for one thread.

        Each solve is by pseudoflow, and starts from the flow of the last.
        """
        _check_ring(ring, math.prod(self.precedence.shape))
        lattice = self.precedence.lay_out(ring) if len(ring) else None
        links = np.zeros(len(ring), np.int32)

        def best(values: AnyArray) -> Mask:
            self.progress.check()
            _check_values(len(values), len(ring))
            if lattice is None or not (values > 0).any():
                return np.zeros(len(ring), dtype=bool)
            return pseudoflow.solve(lattice, to_weights(values), self.progress.check, links)

        return best

    def nested(self, ring: Ints, steps: int, values_at: _ValuesAt, stage: str) -> Ints:
        """For each of the ring's cells, the first step (from 1) whose best closure has it, or 0.

        `values_at(step, places)` values `ring[places]`, and no value may fall from a step to the
        next. Work is shared among the cores, but `values_at` and the progress listener are called
        on the caller's thread alone.
        """
        self.progress.report(stage)
        _check_ring(ring, math.prod(self.precedence.shape))
        if self.engine == "pseudoflow" and (rising := self._rising(ring, steps, values_at)):
            return rising.first_steps(steps, lambda done: self.progress.report(stage, done))
        return self._halved(ring, steps, values_at, stage)

    def _rising(self, ring: Ints, steps: int, values_at: _ValuesAt) -> RisingValues | None:
        """The values on one scale, as a carried flow needs them, if one serves for all steps."""
        if not len(ring) or steps < 2:
            return None
        places = np.arange(len(ring))
        lowest, highest = values_at(1, places), values_at(steps, places)
        _check_values(len(lowest), len(ring))
        _check_values(len(highest), len(ring))
        scaled = common_scale(lowest, highest)
        first, last = scaled(lowest), scaled(highest)
        if is_coarse(lowest, first):
            return None
        return RisingValues(
            ring,
            self.precedence.lay_out,
            np.minimum(first, last, out=first),
            last,
            lambda step, places: scaled(values_at(step, places)),
            self.progress.check,
        )

    def _halved(self, ring: Ints, steps: int, values_at: _ValuesAt, stage: str) -> Ints:
        """Each solve divides its cells between the earlier and the later steps, so a cell takes
        part in only about log2(steps) of them.
        """
        first_step = np.zeros(len(ring), dtype=np.int32)
        never = steps + 1
        ready, settled = [_Part(np.arange(len(ring)), 1, never)], 0
        running: dict[Future[Mask], tuple[_Part, int]] = {}
        with ThreadPool() as pool:
            while ready or running:
                if ready and len(running) <= pool.size:
                    part = ready.pop()
                    if part.low == part.high or not len(part.places):
                        first_step[part.places] = part.low % never
                        settled += len(part.places)
                        self.progress.report(stage, settled / max(len(ring), 1))
                        continue
                    step = part.next_step(steps)
                    values = values_at(step, part.places)
                    running[pool.submit(self.best, ring[part.places], values)] = part, step
                    continue
                for solved in wait(running, return_when=FIRST_COMPLETED).done:
                    part, step = running.pop(solved)
                    ready += part.divided(step, solved.result())
        return first_step


class CarriedFlow:
    """Best closures in parts of one ring, each from the flow that earlier ones left in its cells.

    It is for one thread; another may go on from a `copy`.
    """

    def __init__(self, solver: Solver, ring: Ints) -> None:
        _check_ring(ring, math.prod(solver.precedence.shape))
        self._solver, self._ring = solver, ring
        self._links, self._scratch = np.zeros((2, len(ring)), np.int32)

    def copy(self) -> CarriedFlow:
        other = CarriedFlow(self._solver, self._ring)
        other._links[:] = self._links
        return other

    def best(self, places: Ints, values: AnyArray) -> Mask:
        """`Solver.best` for `ring[places]`, by pseudoflow."""
        check = self._solver.progress.check
        check()
        _check_values(len(values), len(places))
        _check_ring(places, len(self._ring))
        if not (values > 0).any():
            return np.zeros(len(places), dtype=bool)
        links, nodes = self._links[places], np.arange(len(places))
        pseudoflow.renumber(links, places, nodes, self._scratch)
        lattice = self._solver.precedence.lay_out(self._ring[places])
        mined = pseudoflow.solve(lattice, to_weights(values), check, links)
        pseudoflow.renumber(links, nodes, places, self._scratch)
        self._links[places] = links
        return mined
