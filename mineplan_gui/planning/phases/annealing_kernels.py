"""The kernels that move blocks between phases.

Every cell has a label: its phase, or one more than the last phase if it is left unmined. The
invariant is that no cell has a lower label than a cell it needs, so every cumulative phase keeps
the slope. A move paints a few cells with one label, then whatever must follow them, and is kept or
undone by its effect on the score: NPV, less charges for narrow tonnes, sizes and moved walls.
"""

import math
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.solver.numba_kernels import in_place_kernel, inlined
from mineplan_gui.solver.zones import Gates, is_barred

WORD = 64
NPV, NARROW, EXCESS, MOVED, WORK = range(5)
_LEAST_SCALE = 0.9  # or else the cure for a narrow pit would be no pit
_EMPTY_PHASE = 100.0  # times its least size: it has no wall left from which to grow again
_ONE, _NONE = np.uint64(1), np.uint64(0)


class Arcs(NamedTuple):
    """Cell n's arcs lead to `offsets[first[n]:last[n]]` from its position."""

    offsets: Ints
    first: Ints
    last: Ints


class Ground(NamedTuple):
    """The cells that may be mined, numbered from 0, in a box of the grid."""

    positions: Ints
    cell_at: Ints  # by position
    needs: Arcs
    needed_by: Arcs
    corners: Ints  # these two as in `Lattice`
    gates: Gates
    places: Ints  # rows of (z, y, x) in the box
    in_box: Ints  # [z, y, x]: the cell, or -1
    depths: Ints
    amounts: Floats  # [cell, amount]: value, rock, then each process's ore
    square: tuple[int, int]  # the width in blocks, along y and x
    air: Ints  # as one phase of `Layout.rows`


class Aims(NamedTuple):
    """What the score is made of. `sizes` is [phase, (least rock, most rock, most ore)].

    Unless `pit_tonnes` is 0, the sizes of rock are for a pit so large, and follow it as it changes.
    """

    capacities: Floats
    discounts: Floats
    overheads: Floats
    sizes: Floats
    pit_tonnes: float
    first_labels: Ints
    moving_costs: Floats  # per tonne, [first label, label]


class Layout(NamedTuple):
    """The labels, and the sums that follow from them.

    `rows` [label, z, tile, y] has a bit per block along x. Tiles overlap by the width less one
    on each side, so that a tile alone tells which of its middle blocks are narrow.
    """

    labels: Ints  # by position; 0 where there is no cell
    units: Floats  # [label, depth, amount]
    totals: Floats  # [label, amount]
    rows: Ints
    narrow: Ints  # as `rows`
    figures: Floats  # by NPV, NARROW, EXCESS, MOVED and WORK


class Notes(NamedTuple):
    """Room to note a move, so that it can be undone."""

    cells: Ints
    labels: Ints
    spans: Ints  # [label, z, tile, (first, last)]: the changed rows; first > last if none
    touched: Ints  # rows of (label, z, tile)
    covered: Ints
    narrow: Ints
    room: Floats
    random: Ints


@inlined
def _below(random: Ints, count: int) -> int:
    """A xorshift draw from 0 to `count` - 1."""
    state = random[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    random[0] = state
    return int(np.int64(((state >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32)))


@in_place_kernel
def _npv(units: Floats, aims: Aims, room: Floats) -> float:
    """By the plain schedule. The last period takes whatever is left."""
    capacities, limits = aims.capacities, len(room)
    for limit in range(limits):
        room[limit] = capacities[0, limit]
    now, npv = 0, 0.0
    for label in range(1, len(units) - 1):
        for depth in range(units.shape[1]):
            left = 1.0
            while left > 0:
                taken = left
                for limit in range(limits):
                    load = units[label, depth, limit + 1]
                    if load > 1e-3 and taken * load > room[limit] and now < len(capacities) - 1:
                        taken = max(room[limit], 0.0) / load
                npv += taken * units[label, depth, 0] * aims.discounts[now]
                left -= taken
                now += left > 0
                for limit in range(limits):
                    used = taken * units[label, depth, limit + 1]
                    room[limit] = capacities[now, limit] if left > 0 else room[limit] - used
    return float(npv - aims.overheads[now + 1])


@inlined
def _excess(totals: Floats, aims: Aims) -> float:
    """The tonnes by which phases are too large or too small."""
    sizes, excess, mined = aims.sizes, 0.0, 0.0
    for phase in range(len(sizes)):
        mined += totals[phase + 1, 1]
    scale = max(mined / aims.pit_tonnes, _LEAST_SCALE) if aims.pit_tonnes else 1.0
    for phase in range(len(sizes)):
        rock, ore = totals[phase + 1, 1], 0.0
        for process in range(2, totals.shape[1]):
            ore += totals[phase + 1, process]
        excess += max(scale * sizes[phase, 0] - rock, rock - scale * sizes[phase, 1], 0.0)
        excess += max(ore - sizes[phase, 2], 0.0)
        if rock < 1e-3:
            excess += _EMPTY_PHASE * sizes[phase, 0]
    return excess


@inlined
def _count_in(ground: Ground, layout: Layout, cell: int, label: int, sign: float) -> None:
    for amount in range(ground.amounts.shape[1]):
        change = sign * ground.amounts[cell, amount]
        layout.units[label, ground.depths[cell], amount] += change
        layout.totals[label, amount] += change


@inlined
def _flip(ground: Ground, layout: Layout, notes: Notes, cell: int, label: int, count: int) -> int:
    """Put a cell in a phase's rows or take it out, and note them; `count` is of `touched`."""
    z, y, x = ground.places[cell, 0], ground.places[cell, 1], ground.places[cell, 2]
    overlap = ground.square[1] - 1
    step = WORD - 2 * overlap
    tile = 0
    while label < len(layout.rows) and tile < layout.rows.shape[2]:
        bit = x + overlap - tile * step
        if 0 <= bit < WORD:
            layout.rows[label, z, tile, y] ^= _ONE << np.uint64(bit)
            if notes.spans[label, z, tile, 0] > notes.spans[label, z, tile, 1]:
                notes.touched[count, 0], notes.touched[count, 1] = label, z
                notes.touched[count, 2] = tile
                notes.spans[label, z, tile, 0] = notes.spans[label, z, tile, 1] = y
                count += 1
            notes.spans[label, z, tile, 0] = min(notes.spans[label, z, tile, 0], y)
            notes.spans[label, z, tile, 1] = max(notes.spans[label, z, tile, 1], y)
        tile += 1
    return count


@in_place_kernel
def _narrow_change(ground: Ground, layout: Layout, notes: Notes, touched: int) -> float:
    """The change in narrow tonnes; the touched rows' narrow bits are left in the notes."""
    along_y, along_x = ground.square
    step = WORD - 2 * (along_x - 1)
    middle = (~_NONE >> np.uint64(WORD - step)) << np.uint64(along_x - 1)
    change, noted = 0.0, 0
    for index in range(touched):
        label, z, tile = notes.touched[index, 0], notes.touched[index, 1], notes.touched[index, 2]
        first = notes.spans[label, z, tile, 0] - along_y + 1
        end = notes.spans[label, z, tile, 1] + along_y
        for y in range(first, end):
            notes.covered[y] = _NONE
        for south in range(first - along_y + 1, end):
            fits = ~_NONE
            for y in range(south, south + along_y):
                fits &= layout.rows[label, z, tile, y] | ground.air[z, tile, y]
            if fits:
                for _ in range(along_x - 1):
                    fits &= fits >> _ONE
                for _ in range(along_x - 1):
                    fits |= fits << _ONE
                for y in range(south, south + along_y):
                    notes.covered[y] |= fits
        for y in range(first, end):
            narrow = layout.rows[label, z, tile, y] & ~notes.covered[y] & middle
            notes.narrow[noted] = narrow
            noted += 1
            differing = narrow ^ layout.narrow[label, z, tile, y]
            while differing:
                lowest = differing & (~differing + _ONE)
                x = tile * step + math.frexp(float(lowest))[1] - along_x
                tonnes = ground.amounts[ground.in_box[z, y, x], 1]
                change += tonnes if narrow & lowest else -tonnes
                differing ^= lowest
    layout.figures[WORK] += noted * (along_x + along_y) * 2
    return change


@inlined
def _close_notes(ground: Ground, layout: Layout, notes: Notes, touched: int, kept: bool) -> None:
    noted = 0
    for index in range(touched):
        label, z, tile = notes.touched[index, 0], notes.touched[index, 1], notes.touched[index, 2]
        first = notes.spans[label, z, tile, 0] - ground.square[0] + 1
        for y in range(first, notes.spans[label, z, tile, 1] + ground.square[0] if kept else 0):
            layout.narrow[label, z, tile, y] = notes.narrow[noted]
            noted += 1
        notes.spans[label, z, tile, 0], notes.spans[label, z, tile, 1] = 1, 0


@inlined
def _holds(ground: Ground, arc: np.int64, lower: int) -> bool:
    """Whether an arc from the lower cell counts: under zoned slopes, not all do."""
    holds = True
    if len(ground.corners):
        holds = ground.needs.first[lower] <= arc and arc < ground.needs.last[lower]
        if holds:
            holds = not is_barred(ground.gates, arc, np.int64(ground.corners[lower]))
    return holds


@in_place_kernel
def _spread(ground: Ground, layout: Layout, notes: Notes, count: int, label: int, most: int) -> int:
    """Paint the noted cells and all that must follow; count them, or stop soon after `most`."""
    labels, done, work = layout.labels, 0, 0
    for index in range(count):
        position = ground.positions[notes.cells[index]]
        notes.labels[index], labels[position] = labels[position], label
    while done < count and count <= most:
        cell, is_earlier = notes.cells[done], label < notes.labels[done]
        arcs = ground.needs if is_earlier else ground.needed_by
        low, span = (label + 1, 255) if is_earlier else (1, label - 1)
        start = ground.positions[cell]
        for arc in range(np.uint64(arcs.first[cell]), np.uint64(arcs.last[cell])):
            position = np.uint64(start + arcs.offsets[arc])
            if np.uint64(labels[position] - low) < np.uint64(span):
                other = ground.cell_at[position]
                if _holds(ground, np.int64(arc), cell if is_earlier else other):
                    notes.cells[count], notes.labels[count] = other, labels[position]
                    labels[position] = label
                    count += 1
        work += arcs.last[cell] - arcs.first[cell] + 40
        done += 1
    layout.figures[WORK] += work
    return count


@in_place_kernel
def _relabel(ground: Ground, layout: Layout, notes: Notes, count: int, label: int) -> int:
    """Flip the noted cells between their old phases' rows and the label's."""
    touched = 0
    for index in range(count if len(layout.rows) else 0):
        touched = _flip(ground, layout, notes, notes.cells[index], notes.labels[index], touched)
        touched = _flip(ground, layout, notes, notes.cells[index], label, touched)
    return touched


@in_place_kernel
def paint(
    ground: Ground,
    aims: Aims,
    layout: Layout,
    notes: Notes,
    move: tuple[int, int, int],
    charges: tuple[float, float],
    allowance: float,
) -> bool:
    """Make a move, unless it costs more than the allowance.

    It is (how many cells are noted, their new label, the most cells that may change); none has
    that label yet. The charges are per tonne that is narrow, and per tonne of excess.
    """
    seeds, label, most = move
    count, figures = _spread(ground, layout, notes, seeds, label, most), layout.figures
    kept = False
    if count <= most:
        moved = at_stake = 0.0
        for index in range(count):
            cell, old = notes.cells[index], notes.labels[index]
            _count_in(ground, layout, cell, old, -1.0)
            _count_in(ground, layout, cell, label, 1.0)
            first = aims.first_labels[cell]
            cost = aims.moving_costs[first, label] - aims.moving_costs[first, old]
            moved += cost * ground.amounts[cell, 1]
            at_stake += abs(ground.amounts[cell, 0])
        excess = _excess(layout.totals, aims)
        touched = _relabel(ground, layout, notes, count, label)
        narrow = _narrow_change(ground, layout, notes, touched)
        allowance -= moved + charges[0] * narrow + charges[1] * (excess - figures[EXCESS])
        if allowance + at_stake >= 0:  # or else scheduling is all but sure to be in vain
            npv = _npv(layout.units, aims, notes.room)
            figures[WORK] += 4 * layout.units.size
            kept = npv - figures[NPV] + allowance >= 0
            if kept:
                figures[NPV], figures[EXCESS] = npv, excess
                figures[NARROW] += narrow
                figures[MOVED] += moved
        if not kept:
            _relabel(ground, layout, notes, count, label)
            for index in range(count):
                _count_in(ground, layout, notes.cells[index], label, -1.0)
                _count_in(ground, layout, notes.cells[index], notes.labels[index], 1.0)
        _close_notes(ground, layout, notes, touched, kept)
    for index in range(0 if kept else count):
        layout.labels[ground.positions[notes.cells[index]]] = notes.labels[index]
    return kept


@inlined
def _label_of(ground: Ground, layout: Layout, cell: int) -> int:
    return int(np.int64(layout.labels[ground.positions[cell]]))


@inlined
def _is_narrow(ground: Ground, layout: Layout, cell: int, label: int) -> bool:
    if label >= len(layout.rows):
        return False
    overlap = ground.square[1] - 1
    tile, bit = divmod(ground.places[cell, 2], WORD - 2 * overlap)
    row = layout.narrow[label, ground.places[cell, 0], tile, ground.places[cell, 1]]
    return bool(row >> np.uint64(bit + overlap) & _ONE)


@in_place_kernel
def anneal(
    ground: Ground,
    aims: Aims,
    layout: Layout,
    notes: Notes,
    work: float,
    most: int,
    charges: tuple[float, float],
    temperature: float,
) -> None:
    """Try moves at the phases' walls, most of all where they are narrow, until the work is done."""
    random, in_box, unmined = notes.random, ground.in_box, len(layout.units) - 1
    end = layout.figures[WORK] + work
    while layout.figures[WORK] < end:
        layout.figures[WORK] += 40
        cell = _below(random, len(ground.positions))
        z, y, x = ground.places[cell, 0], ground.places[cell, 1], ground.places[cell, 2]
        own = _label_of(ground, layout, cell)
        is_narrow = _is_narrow(ground, layout, cell, own)
        side, axis = 2 * _below(random, 2) - 1, _below(random, 3)
        beside = in_box[z + side * (axis == 0), y + side * (axis == 1), x + side * (axis == 2)]
        label = _label_of(ground, layout, beside) if beside >= 0 else unmined
        if label == own or (len(layout.rows) and not is_narrow and _below(random, 3)):
            continue
        rows = columns = 1
        kind = _below(random, 4)
        if kind == 0 and is_narrow:
            rows, columns, label = ground.square[0], ground.square[1], own
        elif kind <= 1:
            rows = 1 + _below(random, ground.square[0] + 1)
            columns = 1 + _below(random, ground.square[1] + 1)
        south, west, seeds = y - _below(random, rows), x - _below(random, columns), 0
        for row in range(south, south + rows):
            for column in range(west, west + columns):
                seed = in_box[z, row, column]
                if seed >= 0 and layout.labels[ground.positions[seed]] != label:
                    notes.cells[seeds] = seed
                    seeds += 1
        allowance = -temperature * math.log((_below(random, 1 << 24) + 1) / (1 << 24))
        reach = most if _below(random, 8) == 0 else most // 6
        layout.figures[WORK] += 300
        paint(ground, aims, layout, notes, (seeds, label, reach), charges, allowance)


@in_place_kernel
def take_up(ground: Ground, aims: Aims, layout: Layout, notes: Notes, labels: Ints) -> None:
    """Fill in a layout of zeros."""
    touched = 0
    for cell in range(len(labels)):
        label = layout.labels[ground.positions[cell]] = labels[cell]
        _count_in(ground, layout, cell, label, 1.0)
        touched = _flip(ground, layout, notes, cell, label, touched)
        cost = aims.moving_costs[aims.first_labels[cell], label]
        layout.figures[MOVED] += cost * ground.amounts[cell, 1]
    layout.figures[NARROW] = _narrow_change(ground, layout, notes, touched)
    _close_notes(ground, layout, notes, touched, True)
    layout.figures[NPV] = _npv(layout.units, aims, notes.room)
    layout.figures[EXCESS] = _excess(layout.totals, aims)
