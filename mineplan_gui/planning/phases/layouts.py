"""Setting the kernels of `annealing` up for a pit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Ints, Mask
from mineplan_gui.planning.phases import annealing
from mineplan_gui.planning.phases.annealing import WORD, Aims, Arcs, Ground, Layout, Notes
from mineplan_gui.planning.phases.outlook import Outlook
from mineplan_gui.solver.compiling import kernel
from mineplan_gui.solver.lattice import Lattice

_SEED = 0x9E3779B97F4A7C15


def ground_of(outlook: Outlook, square: tuple[int, int]) -> Ground:
    lattice = outlook.precedence.lay_out(outlook.cells)
    count = len(outlook.cells)
    # With a margin of the longest arc, no step needs a test of its bounds.
    margin = int(np.abs(lattice.offsets).max(initial=0))
    positions = lattice.positions.astype(np.int64) + margin
    cell_at = np.full(int(positions.max()) + margin + 1, -1, np.int32)
    cell_at[positions] = np.arange(count)
    needs, needed_by = _arcs(lattice, positions, cell_at)

    grid = outlook.model.grid
    places = grid.indices(outlook.cells)[:, ::-1]
    border = np.array([1, 2 * square[0], 2 * square[1]])
    low, high = places.min(axis=0) - border, places.max(axis=0) + border + 1
    places = np.ascontiguousarray(places - low, np.int32)
    in_box = np.full(high - low, -1, np.int32)
    in_box[tuple(places.T)] = np.arange(count)
    air = np.pad(~outlook.model.rock.reshape(grid.shape), border[:, None])
    air = air[tuple(map(slice, low + border, high + border))]
    amounts = np.column_stack([outlook.values, outlook.loads])
    return Ground(
        positions,
        cell_at,
        needs,
        needed_by,
        lattice.corners,
        lattice.gates,
        places,
        in_box,
        outlook.depths,
        amounts,
        square,
        _tiled(air, square[1] - 1),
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
class Board:
    """Some ground and the aims for it, on which layouts are made and changed."""

    ground: Ground
    aims: Aims

    @property
    def count(self) -> int:
        return len(self.aims.sizes)

    def layout(self, labels: Ints) -> Layout:
        ground, amounts = self.ground, self.ground.amounts.shape[1]
        layout = Layout(
            np.zeros(len(ground.cell_at), np.uint8),
            np.zeros((self.count + 2, int(ground.depths.max()) + 1, amounts)),
            np.zeros((self.count + 2, amounts)),
            np.zeros(self._rows_shape, np.uint64),
            np.zeros(self._rows_shape, np.uint64),
            np.zeros(5),
        )
        annealing.take_up(ground, self.aims, layout, self.notes, labels.astype(np.uint8))
        return layout

    def labels(self, layout: Layout) -> Ints:
        return layout.labels[self.ground.positions].astype(np.int64)

    @cached_property
    def notes(self) -> Notes:
        cells, shape = len(self.ground.positions), self._rows_shape
        spans = np.zeros((*shape[:3], 2), np.int32)
        spans[..., 0] = 1
        return Notes(
            np.zeros(cells, np.int32),
            np.zeros(cells, np.uint8),
            spans,
            np.zeros((spans.size // 2, 3), np.int32),
            np.zeros(shape[3], np.uint64),
            np.zeros(np.prod(shape), np.uint64),
            np.zeros(self.aims.capacities.shape[1]),
            np.array([_SEED], np.uint64),
        )

    @property
    def _rows_shape(self) -> tuple[int, ...]:
        """With no width to keep, there are no rows."""
        return (self.count + 1) * (self.ground.square != (1, 1)), *self.ground.air.shape
