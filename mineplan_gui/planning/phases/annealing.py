"""A search for better phase walls, block by block, by simulated annealing.

The same input gives the same phases.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.planning.phases.aim import Aim
from mineplan_gui.planning.phases.annealing_kernels import (
    EXCESS,
    MOVED,
    NARROW,
    NPV,
    TURNS_WHEN_NARROW,
    WORD,
    WORK,
    Arcs,
    Assignment,
    SearchSpace,
    UndoLog,
    anneal,
    fill_assignment,
    paint,
)
from mineplan_gui.planning.phases.draws import seeded
from mineplan_gui.planning.phases.mining_width import NO_WIDTH, lesser_pieces
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.planning.phases.score import FIRST_ORE, ROCK, ScoreTerms, Sums
from mineplan_gui.progress import Progress
from mineplan_gui.solver.lattice import Lattice
from mineplan_gui.solver.numba_compilation import kernel

_ROUNDS = 50
# The last narrow blocks cost most to mend. So charges rise, round by round, only while more than
# these shares of the pit are narrow or stray from their sizes.
_NARROW_SHARE, _STRAY_SHARE, _FIRM_ROUNDS = 0.0082, 0.002, 8
_NARROW_STEP, _MOST_NARROW_CHARGE, _MOST_EXCESS_CHARGE = 1.14, 12.0, 200.0
_AIMED = (0.0, 0.5), (1.5, 1.0)  # so far through the search, so many times the narrow share
_FEWEST_CELLS = 200
# Charges for a tonne that changes its phase, as `Effort` counts them.
_FINAL_WALL, _BY_HAND, _NEVER = 0.4, 0.5, 1e9
_CRUMB_SHARE = 0.02  # of an equal share of the pit's blocks
_CRUMB_ROUNDS = 8, 20, 35  # besides at the end: walls then have time to settle without the crumbs


def search_space(
    blocks: PitBlocks, square: tuple[int, int], amounts: Floats, labels: Ints, moving_costs: Floats
) -> SearchSpace:
    lattice = blocks.precedence.lay_out(blocks.cells)
    count = len(blocks.cells)
    # With a margin of the longest arc, no step needs a test of its bounds.
    margin = int(np.abs(lattice.offsets).max(initial=0))
    positions = lattice.positions.astype(np.int64) + margin
    cell_at = np.full(int(positions.max()) + margin + 1, -1, np.int32)
    cell_at[positions] = np.arange(count)
    needs, needed_by = _arcs(lattice, positions, cell_at)

    grid = blocks.mine.model.grid
    places = grid.indices(blocks.cells)[:, ::-1]
    border = np.array([1, 2 * square[0], 2 * square[1]])
    low, high = places.min(axis=0) - border, places.max(axis=0) + border + 1
    places = np.ascontiguousarray(places - low, np.int32)
    in_box = np.full(high - low, -1, np.int32)
    in_box[tuple(places.T)] = np.arange(count)
    air = np.pad(~blocks.mine.model.rock.reshape(grid.shape), border[:, None])
    air = air[tuple(map(slice, low + border, high + border, strict=True))]
    return SearchSpace(
        positions,
        cell_at,
        needs,
        needed_by,
        lattice.corners,
        lattice.gates,
        places,
        in_box,
        blocks.depths,
        amounts,
        square,
        _tiled(air, square[1] - 1),
        labels,
        moving_costs,
    )


def _arcs(lattice: Lattice, positions: Ints, cell_at: Ints) -> tuple[Arcs, Arcs]:
    """To the cells that each needs, and to those that need it."""
    offsets, starts = lattice.offsets.astype(np.int32), lattice.starts.astype(np.int64)
    zeros = np.zeros(len(positions), np.int64)
    if not len(lattice.kinds):
        # Arcs that end beyond all the cells are left off.
        shortest = np.minimum.accumulate(offsets[::-1])[::-1]
        up = np.searchsorted(shortest, positions.max() - positions, "right")
        down = np.searchsorted(shortest, positions - positions.min(), "right")
        return Arcs(offsets, zeros, up), Arcs(-offsets, zeros, down)
    needs = Arcs(offsets, starts[lattice.kinds], starts[1:][lattice.kinds])
    if len(lattice.corners):
        return needs, Arcs(-offsets, zeros, zeros + len(offsets))
    return needs, Arcs(*_reversed(needs, positions, cell_at))


@kernel
def _reversed(arcs: Arcs, positions: Ints, cell_at: Ints) -> tuple[Ints, Ints, Ints]:
    counts = np.zeros(len(positions), np.int64)
    for cell in range(len(positions)):
        for arc in range(arcs.first[cell], arcs.last[cell]):
            needed = cell_at[positions[cell] + arcs.offsets[arc]]
            if needed >= 0:
                counts[needed] += 1
    first = np.cumsum(counts) - counts
    last, offsets = first.copy(), np.empty(counts.sum(), np.int32)
    for cell in range(len(positions)):
        for arc in range(arcs.first[cell], arcs.last[cell]):
            needed = cell_at[positions[cell] + arcs.offsets[arc]]
            if needed >= 0:
                offsets[last[needed]] = -arcs.offsets[arc]
                last[needed] += 1
    return offsets, first, last


def _tiled(flags: Mask, overlap: int) -> Ints:
    """[z, y, x] as words [z, tile, y]."""
    padded = np.pad(flags, ((0, 0), (0, 0), (overlap, WORD)))
    starts = range(0, flags.shape[2], WORD - 2 * overlap)
    tiles = np.stack([padded[..., start : start + WORD] for start in starts], axis=1)
    return np.ascontiguousarray(np.packbits(tiles, axis=-1, bitorder="little").view("<u8")[..., 0])


@dataclass(frozen=True, eq=False)
class Annealer:
    """A search space with its score, in which assignments of cells to phases are made."""

    space: SearchSpace
    terms: ScoreTerms
    sums: Sums

    @property
    def count(self) -> int:
        return len(self.terms.sizes)

    def assign(self, labels: Ints) -> Assignment:
        space, amounts = self.space, self.space.amounts.shape[1]
        state = Assignment(
            np.zeros(len(space.cell_at), np.uint8),
            np.zeros((self.count + 2, int(space.depths.max()) + 1, amounts)),
            np.zeros((self.count + 2, amounts)),
            np.zeros(self._rows_shape, np.uint64),
            np.zeros(self._rows_shape, np.uint64),
            np.zeros(len((NPV, NARROW, EXCESS, MOVED, WORK))),
        )
        fill_assignment(space, self.terms, state, self.log, labels.astype(np.uint8))
        return state

    def labels(self, state: Assignment) -> Ints:
        return state.labels[self.space.positions].astype(np.int64)

    @cached_property
    def log(self) -> UndoLog:
        cells, shape = len(self.space.positions), self._rows_shape
        spans = np.zeros((*shape[:3], 2), np.int32)
        spans[..., 0] = 1
        return UndoLog(
            np.zeros(cells, np.int32),
            np.zeros(cells, np.uint8),
            spans,
            np.zeros((spans.size // 2, 3), np.int32),
            np.zeros(shape[3], np.uint64),
            np.zeros(np.prod(shape), np.uint64),
            np.zeros(cells * TURNS_WHEN_NARROW, np.int32),
            self.sums,
            seeded(),
        )

    @property
    def _rows_shape(self) -> tuple[int, ...]:
        """With no width to keep, there are no rows."""
        return 0 if self.space.square == NO_WIDTH else self.count + 1, *self.space.air.shape


class Effort(NamedTuple):
    """How long and how hot a search is. Work is counted, not timed, so every machine ends alike.

    Tuples run from the start to the end. Charges and temperatures are in mean worths: of a tonne
    of the pit, and of a block.
    """

    work_per_cell: float
    most_work: float
    narrow_charges: tuple[float, float]  # the least
    temperatures: tuple[float, float]
    crumb_charge: float  # per block of a crumb
    reach: float = 1.0  # as a share of the largest move; cones have made the large ones

    @classmethod
    def after_cones(cls, square: tuple[int, int]) -> Effort:
        if square == NO_WIDTH:
            return cls(1e5, 1.2e9, (1.0, 1.0), (0.06, 0.001), 0.01)
        return cls(1e4, 2e9, (0.3, 1.5), (0.2 * max(square), 0.05), 30.0, 0.25)

    @classmethod
    def alone(cls, square: tuple[int, int]) -> Effort:
        if square == NO_WIDTH:
            return cls.after_cones(square)
        return cls(6e4, 8e9, (0.5, 5.0), (0.5 * max(square), 0.15), 30.0)

    def redoubled(self) -> Effort:
        return self._replace(
            work_per_cell=6 * self.work_per_cell,
            most_work=3 * self.most_work,
            narrow_charges=(self.narrow_charges[0], 2 * self.narrow_charges[1]),
            temperatures=(2 * self.temperatures[0], 2 * self.temperatures[1]),
            reach=1.0,
        )

    @classmethod
    def to_let_go(cls) -> Effort:
        return cls(2e3, 4e8, (1.0, 1.0), (0.03, 0.002), 0.0, 0.25)


@dataclass(frozen=True, eq=False)
class WallSearch:
    """The search for walls among these blocks, near those that their `labels` give."""

    aim: Aim
    blocks: PitBlocks
    labels: Ints
    square: tuple[int, int]
    policy: Floats  # to begin with; it is tuned in place

    @cached_property
    def rate(self) -> float:
        return self.aim.rate(self.blocks, self.labels)

    @cached_property
    def annealer(self) -> Annealer:
        aim, blocks, labels = self.aim, self.blocks, self.labels
        costs = _BY_HAND * aim.is_by_hand * (1 - np.eye(aim.count + 2))
        wall = (
            _NEVER if self.square == NO_WIDTH else 2 * _BY_HAND if aim.is_by_hand else _FINAL_WALL
        )
        costs[-1, :-1] = costs[:-1, -1] = 0.0 if aim.is_wall_free else wall
        space = search_space(blocks, self.square, aim.amounts(blocks), labels, costs * self.rate)
        terms = aim.terms(blocks.usage(labels, aim.count)[:, 0], self.rate)
        return Annealer(space, terms._replace(policy=self.policy), aim.sums())

    def run(self, effort: Effort, stage: str, progress: Progress) -> Ints | None:
        """The best labels that were met; None if all of them passed a limit."""
        annealer, state = self.annealer, self.annealer.assign(self.labels)
        mined = max(int(np.count_nonzero(self.labels <= annealer.count)), _FEWEST_CELLS)
        work = min(effort.work_per_cell * mined, effort.most_work) / _ROUNDS
        temperatures = np.geomspace(*effort.temperatures, _ROUNDS) * self._block_worth
        least_narrow = np.geomspace(*effort.narrow_charges, _ROUNDS) * self.rate
        aimed = np.interp(np.linspace(0, 1, _ROUNDS), *_AIMED) * _NARROW_SHARE
        reach = int(effort.reach * self._largest_move)
        best, best_score, narrow, excess = None, -np.inf, 0.0, 0.0
        for index in range(_ROUNDS + 1):
            if index in _CRUMB_ROUNDS and self.square != NO_WIDTH:
                self._sweep(state, effort, (narrow, excess), progress)
                best_score = -np.inf  # earlier labels are yet to pay for their crumbs
            if (score := self._score(state, effort)) > best_score:
                best, best_score = annealer.labels(state), score
            if index < _ROUNDS:
                progress.report(stage, index / _ROUNDS)
                rock = float(state.totals[1:-1, ROCK].sum())
                shares = state.figures[[NARROW, EXCESS]] / max(rock, 1.0)
                narrow *= _NARROW_STEP ** (1 if shares[0] > aimed[index] else -0.5)
                narrow = float(
                    np.clip(narrow, least_narrow[index], _MOST_NARROW_CHARGE * self.rate)
                )
                is_firm = shares[1] > _STRAY_SHARE or index >= _ROUNDS - _FIRM_ROUNDS
                excess = min(
                    max(excess * (2.0 if is_firm else 0.5), 2 * narrow),
                    _MOST_EXCESS_CHARGE * self.rate,
                )
                arrays = annealer.space, annealer.terms, state, annealer.log
                anneal(*arrays, work, reach, (narrow, excess), temperatures[index])
        final = narrow, _MOST_EXCESS_CHARGE * self.rate
        return None if best is None else self._without_crumbs(best, effort, final, progress)

    @cached_property
    def _block_worth(self) -> float:
        tonnes = self.blocks.tonnes
        return self.rate * float(tonnes[tonnes > 0].mean() if tonnes.any() else 1.0)

    @cached_property
    def _largest_move(self) -> int:
        """A few blocks on every bench: a move on the floor may shift a wall up to the ground."""
        space = self.annealer.space
        return max(200, 3 * max(space.square) * len(space.in_box))

    def _score(self, state: Assignment, effort: Effort) -> float:
        figures, totals = state.figures, state.totals[1:-1]
        too_narrow = max(figures[NARROW] - _NARROW_SHARE * totals[:, ROCK].sum(), 0.0)
        charged = effort.narrow_charges[-1] * figures[NARROW] + _MOST_NARROW_CHARGE * too_narrow
        score = (
            figures[NPV]
            - figures[MOVED]
            - self.rate * (charged + _MOST_EXCESS_CHARGE * figures[EXCESS])
        )
        usage = np.column_stack(
            [
                totals[:, ROCK],
                totals[:, FIRST_ORE:][:, : len(self.annealer.terms.low_grade)].sum(axis=1),
            ]
        )
        is_allowed = self.aim.is_by_hand or self.blocks.mine.study.phases.allows(usage)
        return float(score) if is_allowed else -np.inf

    def _without_crumbs(
        self, labels: Ints, effort: Effort, charges: tuple[float, float], progress: Progress
    ) -> Ints:
        state = self.annealer.assign(labels)
        self._sweep(state, effort, charges, progress)
        return self.annealer.labels(state) if np.isfinite(self._score(state, effort)) else labels

    def _sweep(
        self, state: Assignment, effort: Effort, charges: tuple[float, float], progress: Progress
    ) -> None:
        """Hand each crumb to whichever phase takes it at least cost, if that is small."""
        annealer, blocks, labels = self.annealer, self.blocks, self.annealer.labels(state)
        phase = blocks.phase(labels, annealer.count)
        largest = max(_CRUMB_SHARE * np.count_nonzero(phase) / annealer.count, 1)
        crumbs = [
            each for each in lesser_pieces(blocks.mine.model.grid, phase) if len(each) <= largest
        ]
        for crumb in crumbs:
            progress.check()
            cells = np.searchsorted(blocks.cells, crumb)
            allowance = effort.crumb_charge * len(cells) ** 0.5 * self._block_worth
            self._hand_over(state, cells, labels[cells[0]], charges, allowance)

    def _hand_over(
        self,
        state: Assignment,
        cells: Ints,
        own: int,
        charges: tuple[float, float],
        allowance: float,
    ) -> None:
        annealer, space = self.annealer, self.annealer.space
        cells = cells[state.labels[space.positions[cells]] == own]
        steps = np.concatenate([np.eye(3, dtype=int), -np.eye(3, dtype=int)])
        beside = space.in_box[tuple((space.places[cells, None] + steps).T)].ravel()
        others = np.where(beside < 0, annealer.count + 1, state.labels[space.positions[beside]])
        for share in (0.0, 0.1, 0.3, 1.0):
            for label in np.unique(others[others != own]).tolist():
                annealer.log.cells[: len(cells)] = cells
                move = len(cells), label, len(cells) + self._largest_move
                if paint(
                    space, annealer.terms, state, annealer.log, move, charges, share * allowance
                ):
                    return
