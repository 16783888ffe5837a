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
from mineplan_gui.planning.phases.cut_off_moves import has_cut_offs, tune_ends
from mineplan_gui.planning.phases.draws import allowed_loss, below
from mineplan_gui.planning.phases.score import (
    ROCK,
    VALUE,
    ScoreTerms,
    Sums,
    excess_tonnes,
    scheduled_npv,
)
from mineplan_gui.solver.numba_compilation import in_place_kernel, inlined, kernel_part
from mineplan_gui.solver.zones import Gates, is_barred

WORD = 64
NPV, NARROW, EXCESS, MOVED, WORK = range(5)
_Z, _Y, _X = range(3)
_SIDES = 6
_FIRST_TRIES, _TRIES, _TUNING_ODDS = 3000, 4, 32  # for the ends of the periods
_FIRST, _LAST = range(2)  # of a span
_HIGHEST_LABEL = 255
# Work is counted in arcs followed. These are what other steps cost, in about that time.
_WORK_PER_CELL, _WORK_PER_MOVE, _WORK_PER_AMOUNT, _WORK_PER_SHIFT = 40, 300, 1, 2
# Of the moves tried, one kind in four gives a narrow block its square and one paints a patch.
_MOVE_KINDS, _SQUARE, _PATCH = 4, 0, 1
TURNS_WHEN_NARROW = 4  # in a round, a narrow block is tried so many times as often as another
_LARGE_MOVE_ODDS, _SMALL_MOVE_PARTS = 8, 6  # most moves may reach only this part of the largest
_ONE, _NONE = np.uint64(1), np.uint64(0)


class Arcs(NamedTuple):
    """Precedence one way: cell n's arcs lead to `offsets[first[n]:last[n]]` from its position."""

    offsets: Ints
    first: Ints
    last: Ints


class SearchSpace(NamedTuple):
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
    amounts: Floats  # [cell, amount]: as in `score`
    square: tuple[int, int]  # the width in blocks, along y and x
    air: Ints  # as one phase of `Assignment.rows`
    first_labels: Ints
    moving_costs: Floats  # per tonne, [first label, label]


class Assignment(NamedTuple):
    """Each cell's label, and the sums that follow from the labels.

    `rows` [label, z, tile, y] has a bit per block along x. Tiles overlap by the width less one on
    each side, so that a tile alone tells which of its middle blocks are narrow.
    """

    labels: Ints  # by position; 0 where there is no cell
    benches: Floats  # [label, depth, amount]
    totals: Floats  # [label, amount]
    rows: Ints
    narrow: Ints  # as `rows`
    figures: Floats  # by NPV, NARROW, EXCESS, MOVED and WORK


class UndoLog(NamedTuple):
    """Room to note a move, so that it can be undone."""

    cells: Ints
    labels: Ints
    spans: Ints  # [label, z, tile, (first, last)]: the changed rows; first > last if none
    touched: Ints  # rows of (label, z, tile)
    covered: Ints
    narrow: Ints
    walls: Ints  # the cells at which to try moves
    sums: Sums
    random: Ints


@inlined
def _count_in(space: SearchSpace, state: Assignment, cell: int, label: int, sign: float) -> None:
    for amount in range(space.amounts.shape[1]):
        change = sign * space.amounts[cell, amount]
        state.benches[label, space.depths[cell], amount] += change
        state.totals[label, amount] += change


@inlined
def _flip(
    space: SearchSpace, state: Assignment, log: UndoLog, cell: int, label: int, count: int
) -> int:
    """Put a cell in a phase's rows or take it out, and note them; `count` is of `touched`."""
    z, y, x = space.places[cell, _Z], space.places[cell, _Y], space.places[cell, _X]
    overlap = space.square[1] - 1
    step = WORD - 2 * overlap
    tile = 0
    while label < len(state.rows) and tile < state.rows.shape[2]:
        bit = x + overlap - tile * step
        if 0 <= bit < WORD:
            state.rows[label, z, tile, y] ^= _ONE << np.uint64(bit)
            if log.spans[label, z, tile, _FIRST] > log.spans[label, z, tile, _LAST]:
                log.touched[count, 0], log.touched[count, 1] = label, z
                log.touched[count, 2] = tile
                log.spans[label, z, tile, _FIRST] = log.spans[label, z, tile, _LAST] = y
                count += 1
            log.spans[label, z, tile, _FIRST] = min(log.spans[label, z, tile, _FIRST], y)
            log.spans[label, z, tile, _LAST] = max(log.spans[label, z, tile, _LAST], y)
        tile += 1
    return count


@in_place_kernel
def _narrow_change(space: SearchSpace, state: Assignment, log: UndoLog, touched: int) -> float:
    """The change in narrow tonnes; the touched rows' narrow bits are left in the log."""
    along_y, along_x = space.square
    step = WORD - 2 * (along_x - 1)
    middle = (~_NONE >> np.uint64(WORD - step)) << np.uint64(along_x - 1)
    change, noted = 0.0, 0
    for index in range(touched):
        label, z, tile = log.touched[index, 0], log.touched[index, 1], log.touched[index, 2]
        first = log.spans[label, z, tile, _FIRST] - along_y + 1
        end = log.spans[label, z, tile, _LAST] + along_y
        for y in range(first, end):
            log.covered[y] = _NONE
        for south in range(first - along_y + 1, end):
            fits = ~_NONE
            for y in range(south, south + along_y):
                fits &= state.rows[label, z, tile, y] | space.air[z, tile, y]
            if fits:
                for _ in range(along_x - 1):
                    fits &= fits >> _ONE
                for _ in range(along_x - 1):
                    fits |= fits << _ONE
                for y in range(south, south + along_y):
                    log.covered[y] |= fits
        for y in range(first, end):
            narrow = state.rows[label, z, tile, y] & ~log.covered[y] & middle
            log.narrow[noted] = narrow
            noted += 1
            differing = narrow ^ state.narrow[label, z, tile, y]
            while differing:
                lowest = differing & (~differing + _ONE)
                x = tile * step + math.frexp(float(lowest))[1] - along_x
                tonnes = space.amounts[space.in_box[z, y, x], ROCK]
                change += tonnes if narrow & lowest else -tonnes
                differing ^= lowest
    state.figures[WORK] += noted * (along_x + along_y) * _WORK_PER_SHIFT
    return change


@inlined
def _close_log(
    space: SearchSpace, state: Assignment, log: UndoLog, touched: int, kept: bool
) -> None:
    noted = 0
    for index in range(touched):
        label, z, tile = log.touched[index, 0], log.touched[index, 1], log.touched[index, 2]
        if kept:
            first = log.spans[label, z, tile, _FIRST] - space.square[0] + 1
            for y in range(first, log.spans[label, z, tile, _LAST] + space.square[0]):
                state.narrow[label, z, tile, y] = log.narrow[noted]
                noted += 1
        log.spans[label, z, tile, _FIRST], log.spans[label, z, tile, _LAST] = 1, 0


@inlined
def _holds(space: SearchSpace, arc: np.int64, lower: int) -> bool:
    """Whether an arc from the lower cell counts: under zoned slopes, not all do."""
    holds = True
    if len(space.corners):
        holds = space.needs.first[lower] <= arc and arc < space.needs.last[lower]
        if holds:
            holds = not is_barred(space.gates, arc, np.int64(space.corners[lower]))
    return holds


@in_place_kernel
def _spread(
    space: SearchSpace, state: Assignment, log: UndoLog, count: int, label: int, most: int
) -> int:
    """Paint the noted cells and all that must follow; count them, or stop soon after `most`."""
    labels, done, work = state.labels, 0, 0
    for index in range(count):
        position = space.positions[log.cells[index]]
        log.labels[index], labels[position] = labels[position], label
    while done < count and count <= most:
        cell, is_earlier = log.cells[done], label < log.labels[done]
        arcs = space.needs if is_earlier else space.needed_by
        low, span = (label + 1, _HIGHEST_LABEL) if is_earlier else (1, label - 1)
        start = space.positions[cell]
        for arc in range(np.uint64(arcs.first[cell]), np.uint64(arcs.last[cell])):
            position = np.uint64(start + arcs.offsets[arc])
            if np.uint64(labels[position] - low) < np.uint64(span):
                other = space.cell_at[position]
                if _holds(space, np.int64(arc), cell if is_earlier else other):
                    log.cells[count], log.labels[count] = other, labels[position]
                    labels[position] = label
                    count += 1
        work += arcs.last[cell] - arcs.first[cell] + _WORK_PER_CELL
        done += 1
    state.figures[WORK] += work
    return count


@in_place_kernel
def _relabel(space: SearchSpace, state: Assignment, log: UndoLog, count: int, label: int) -> int:
    """Flip the noted cells between their old phases' rows and the label's."""
    touched = 0
    if not len(state.rows):
        return touched
    for index in range(count):
        touched = _flip(space, state, log, log.cells[index], log.labels[index], touched)
        touched = _flip(space, state, log, log.cells[index], label, touched)
    return touched


@in_place_kernel
def paint(
    space: SearchSpace,
    terms: ScoreTerms,
    state: Assignment,
    log: UndoLog,
    move: tuple[int, int, int],
    charges: tuple[float, float],
    allowance: float,
) -> bool:
    """Make a move, unless it costs more than the allowance.

    It is (how many cells are noted, their new label, the most cells that may change); none has
    that label yet. The charges are per tonne that is narrow, and per tonne of excess.
    """
    (seeds, label, most), (narrow_charge, excess_charge) = move, charges
    count, figures = _spread(space, state, log, seeds, label, most), state.figures
    kept = False
    if count <= most:
        moved = at_stake = 0.0
        for index in range(count):
            cell, old = log.cells[index], log.labels[index]
            _count_in(space, state, cell, old, -1.0)
            _count_in(space, state, cell, label, 1.0)
            first = space.first_labels[cell]
            cost = space.moving_costs[first, label] - space.moving_costs[first, old]
            moved += cost * space.amounts[cell, ROCK]
            at_stake += abs(space.amounts[cell, VALUE])
        excess = excess_tonnes(state.totals, terms)
        touched = _relabel(space, state, log, count, label)
        narrow = _narrow_change(space, state, log, touched)
        allowance -= moved + narrow_charge * narrow + excess_charge * (excess - figures[EXCESS])
        if allowance + at_stake >= 0:  # or else scheduling is all but sure to be in vain
            npv = scheduled_npv(state.benches, terms, log.sums)[0]
            figures[WORK] += _WORK_PER_AMOUNT * state.benches.size
            kept = npv - figures[NPV] + allowance >= 0
            if kept:
                figures[NPV], figures[EXCESS] = npv, excess
                figures[NARROW] += narrow
                figures[MOVED] += moved
        if not kept:
            _relabel(space, state, log, count, label)
            for index in range(count):
                _count_in(space, state, log.cells[index], label, -1.0)
                _count_in(space, state, log.cells[index], log.labels[index], 1.0)
        _close_log(space, state, log, touched, kept)
    if not kept:
        for index in range(count):
            state.labels[space.positions[log.cells[index]]] = log.labels[index]
    return kept


@inlined
def _label_of(space: SearchSpace, state: Assignment, cell: int) -> int:
    return int(np.int64(state.labels[space.positions[cell]]))


@inlined
def _is_narrow(space: SearchSpace, state: Assignment, cell: int, label: int) -> bool:
    if label >= len(state.rows):
        return False
    overlap = space.square[1] - 1
    tile, bit = divmod(space.places[cell, _X], WORD - 2 * overlap)
    row = state.narrow[label, space.places[cell, _Z], tile, space.places[cell, _Y]]
    return bool(row >> np.uint64(bit + overlap) & _ONE)


@inlined
def _label_beside(space: SearchSpace, state: Assignment, cell: int, side: int) -> int:
    axis, step = side // 2, 2 * (side % 2) - 1
    z = space.places[cell, _Z] + step * (axis == _Z)
    y = space.places[cell, _Y] + step * (axis == _Y)
    beside = space.in_box[z, y, space.places[cell, _X] + step * (axis == _X)]
    if beside < 0:  # the air above is no wall
        return _label_of(space, state, cell) if axis == _Z and step > 0 else len(state.benches) - 1
    return _label_of(space, state, beside)


@kernel_part
def _list_walls(space: SearchSpace, state: Assignment, log: UndoLog) -> int:
    count = 0
    for cell in range(len(space.positions)):
        own, is_wall = _label_of(space, state, cell), False
        for side in range(_SIDES):
            is_wall |= _label_beside(space, state, cell, side) != own
        if is_wall:
            for _ in range(TURNS_WHEN_NARROW if _is_narrow(space, state, cell, own) else 1):
                log.walls[count] = cell
                count += 1
    return count


@in_place_kernel
def anneal(
    space: SearchSpace,
    terms: ScoreTerms,
    state: Assignment,
    log: UndoLog,
    work: float,
    most: int,
    charges: tuple[float, float],
    temperature: float,
) -> None:
    """Try moves at the phases' walls, most of all where they are narrow, until the work is done."""
    random, in_box, walls = log.random, space.in_box, _list_walls(space, state, log)
    end = state.figures[WORK] + work
    while walls and state.figures[WORK] < end:
        state.figures[WORK] += _WORK_PER_CELL
        cell = log.walls[below(random, walls)]
        z, y, x = space.places[cell, _Z], space.places[cell, _Y], space.places[cell, _X]
        own, label = (
            _label_of(space, state, cell),
            _label_beside(space, state, cell, below(random, _SIDES)),
        )
        if label == own:
            continue
        if has_cut_offs(terms) and below(random, _TUNING_ODDS) == 0:
            state.figures[NPV] = tune_ends(state.benches, terms, log.sums, random, _TRIES)
        is_narrow = _is_narrow(space, state, cell, own)
        rows = columns = 1
        kind = below(random, _MOVE_KINDS)
        if kind == _SQUARE and is_narrow:
            rows, columns, label = space.square[0], space.square[1], own
        elif kind <= _PATCH:
            rows = 1 + below(random, space.square[0] + 1)
            columns = 1 + below(random, space.square[1] + 1)
        south, west, seeds = y - below(random, rows), x - below(random, columns), 0
        for row in range(south, south + rows):
            for column in range(west, west + columns):
                seed = in_box[z, row, column]
                if seed >= 0 and state.labels[space.positions[seed]] != label:
                    log.cells[seeds] = seed
                    seeds += 1
        allowance = allowed_loss(random, temperature)
        reach = most if below(random, _LARGE_MOVE_ODDS) == 0 else most // _SMALL_MOVE_PARTS
        state.figures[WORK] += _WORK_PER_MOVE
        paint(space, terms, state, log, (seeds, label, reach), charges, allowance)


@in_place_kernel
def fill_assignment(
    space: SearchSpace, terms: ScoreTerms, state: Assignment, log: UndoLog, labels: Ints
) -> None:
    """Fill in an assignment of zeros."""
    touched = 0
    for cell in range(len(labels)):
        label = state.labels[space.positions[cell]] = labels[cell]
        _count_in(space, state, cell, label, 1.0)
        touched = _flip(space, state, log, cell, label, touched)
        cost = space.moving_costs[space.first_labels[cell], label]
        state.figures[MOVED] += cost * space.amounts[cell, ROCK]
    state.figures[NARROW] = _narrow_change(space, state, log, touched)
    _close_log(space, state, log, touched, True)
    state.figures[NPV] = tune_ends(state.benches, terms, log.sums, log.random, _FIRST_TRIES)
    state.figures[EXCESS] = excess_tonnes(state.totals, terms)
