"""Nested closures from one flow, carried on as the values rise from step to step.

Going on to a later step costs little more than the cells that it mines, and a pass over those whose
values rise. To spare most such passes, one flow strides over several steps at a time. The cells of
each stride are then told apart on another core, by a flow that starts from their forest.
"""

import math
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mineplan_gui.arrays import Ints, Mask
from mineplan_gui.parallel.threads import ThreadPool
from mineplan_gui.solver.lattice import Lattice
from mineplan_gui.solver.pseudoflow import NO_LINKS, Flow, renumber


class _Climb:
    """A flow, and the weights that its `rising` nodes have reached."""

    def __init__(
        self, lattice: Lattice, weights: Ints, rising: Ints, links: Ints = NO_LINKS
    ) -> None:
        self._flow = Flow(lattice, weights, links)
        self._rising, self._weights = rising, weights[rising]

    def links_among(self, mined: Ints) -> Ints:
        """The forest that mined these nodes, for a flow among them alone."""
        links, scratch = self._flow.links(mined), np.zeros(len(self._flow.mined), np.int32)
        renumber(links, mined, np.arange(len(mined)), scratch)
        return links

    def unmined(self) -> Ints:
        """Places among the rising nodes."""
        return np.flatnonzero(~self._flow.mined[self._rising])

    def go_on(self, unmined: Ints, weights: Ints, check: Callable[[], None]) -> Mask:
        """Raise those to these weights. Gives the nodes that are newly mined."""
        old, before = self._weights[unmined], self._flow.mined.copy()
        self._weights[unmined] = new = np.maximum(weights, old)
        # A rise may span more than a signed number holds.
        self._flow.rise(self._rising[unmined], new.view(np.uint64) - old.view(np.uint64))
        self._flow.settle(check)
        return self._flow.mined > before


@dataclass(frozen=True, eq=False)
class RisingValues:
    """A ring's weights at its `first` and `last` steps, and the means to find those between.

    Only the caller's thread asks for `weights_at` a step and some places in the ring.
    """

    ring: Ints
    lay_out: Callable[[Ints], Lattice]
    first: Ints
    last: Ints
    weights_at: Callable[[int, Ints], Ints]
    check: Callable[[], None]

    def first_steps(self, steps: int, report: Callable[[float], None]) -> Ints:
        """For each place, the first step whose best closure has it, or 0."""
        rising = np.flatnonzero(self.first < self.last)
        climb = _Climb(self.lay_out(self.ring), self.first, rising)
        count = max(math.isqrt(steps) - 2, 1)
        # The first step is a stride of its own, since it often holds most of the cells.
        ends = [0, *(1 + (steps - 1) * number // count for number in range(count + 1))]
        parts: list[tuple[Ints, Future[Ints]]] = []
        with ThreadPool() as pool:

            def tell_apart(mined: Mask, before: int, end: int) -> None:
                if len(places := np.flatnonzero(mined)):
                    own = rising[mined[rising]]
                    table = [self._at(step, own) for step in range(before + 1, end)]
                    found = pool.submit(self._stepped, climb, places, own, table, end)
                    parts.append((places, found))

            behind = None
            for before, end in pairwise(ends):
                unmined = climb.unmined()
                weights = self._at(end, rising[unmined])
                ahead = pool.submit(climb.go_on, unmined, weights, self.check)
                if behind:  # only now, so that the longer work is first in line
                    tell_apart(*behind)
                behind = ahead.result(), before, end
                report(end / (steps + 1))
            if behind:
                tell_apart(*behind)
            first_step = np.zeros(len(self.ring), np.int32)
            for places, found in parts:
                first_step[places] = found.result()
        report(1.0)
        return first_step

    def _at(self, step: int, places: Ints) -> Ints:
        """Held between the ends, on which the check against overflow rests."""
        if not len(places):
            return self.first[places]
        return np.clip(self.weights_at(step, places), self.first[places], self.last[places])

    def _stepped(
        self, strider: _Climb, places: Ints, rising: Ints, table: list[Ints], end: int
    ) -> Ints:
        """The first steps of a stride's places. `table` weighs the rising ones before its `end`."""
        first_step = np.full(len(places), end, np.int32)
        if not table:
            return first_step
        start, rising = self.first[places], np.searchsorted(places, rising)
        start[rising] = table[0]
        climb = _Climb(self.lay_out(self.ring[places]), start, rising, strider.links_among(places))
        for step, weights in enumerate(table, end - len(table)):
            unmined = climb.unmined()
            first_step[climb.go_on(unmined, weights[unmined], self.check)] = step
        return first_step
