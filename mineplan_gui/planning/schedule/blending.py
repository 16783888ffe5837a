"""The best blend within limits on grade: a linear programme of a few rows and many columns.

It is solved by the dual simplex method, in place, because a search asks for millions of them.
Every column has two bounds, so any basis is optimal once each other column stands at the bound
that its reduced gain favours. Each step then takes the basic column that lies furthest outside its
bounds to the one that it passed, and moves the prices until enough others have changed sides.
"""

from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.solver.numba_compilation import ZERO, kernel_part

_MOST_STEPS = 60
_ROUNDING = 1e-10


class Heap(NamedTuple):
    """Items by least key."""

    keys: Floats
    items: Ints


class Blend(NamedTuple):
    """Room for: the greatest `gains @ x`, with `rows @ x = totals` and `0 <= x <= most`.

    Its last columns, one for each row, must form the identity and gain nothing.
    """

    rows: Floats
    totals: Floats
    gains: Floats
    most: Floats
    x: Floats
    basis: Ints

    @classmethod
    def empty(cls, rows: int, columns: int) -> Blend:
        gains, most, x = np.empty((3, columns))
        return cls(np.empty((rows, columns)), np.empty(rows), gains, most, x, np.empty(rows, int))


@kernel_part
def solve_blend(blend: Blend, rows: int, columns: int, heap: Heap) -> None:
    """Fill in `x`, over so many of the rows and columns. All but `most` is overwritten."""
    x, most = blend.x, blend.most
    for column in range(columns):
        x[column] = most[column] if blend.gains[column] > 0 else 0.0
    for row in range(rows):
        blend.basis[row] = columns - rows + row
    for step in range(_MOST_STEPS + 1):
        worst, excess = ZERO, 0.0
        for row in range(rows):
            basic, amount = blend.basis[row], blend.totals[row]
            x[basic] = 0.0
            for column in range(columns):
                amount -= blend.rows[row, column] * x[column]
            x[basic] = min(max(amount, 0.0), most[basic])
            if abs(amount - x[basic]) > abs(excess):
                worst, excess = row, amount - x[basic]
        if abs(excess) <= _ROUNDING or step == _MOST_STEPS:
            return
        entering = _change_sides(blend, worst, excess, columns, heap)
        if entering < 0:
            return
        _pivot(blend, worst, entering, rows, columns)


@kernel_part
def _change_sides(blend: Blend, row: int, excess: float, columns: int, heap: Heap) -> int:
    """Move the cheapest columns to their other bounds. The first that goes only part way enters."""
    count = ZERO
    for column in range(columns):
        weight = blend.rows[row, column]
        helps = (weight * excess > 0) == (blend.x[column] == 0)
        if helps and abs(weight) > _ROUNDING and blend.most[column] and column != blend.basis[row]:
            push(heap, count, abs(blend.gains[column] / weight), column)
            count += 1
    excess, column = abs(excess), -1
    for left in range(count, 0, -1):
        column = pop(heap, left)
        excess -= abs(blend.rows[row, column]) * blend.most[column]
        if excess <= 0:
            break
        blend.x[column] = blend.most[column] - blend.x[column]
    return column


@kernel_part
def _pivot(blend: Blend, row: int, entering: int, rows: int, columns: int) -> None:
    table, weight, gain = blend.rows, blend.rows[row, entering], blend.gains[entering]
    blend.basis[row] = entering
    blend.totals[row] /= weight
    for column in range(columns):
        table[row, column] /= weight
        blend.gains[column] -= gain * table[row, column]
    for other in range(rows):
        if other != row:
            times = table[other, entering]
            blend.totals[other] -= times * blend.totals[row]
            for column in range(columns):
                table[other, column] -= times * table[row, column]


@kernel_part
def push(heap: Heap, count: int, key: float, item: int) -> None:
    """Add to a heap of `count` items."""
    keys, items, place = heap.keys, heap.items, count
    while place > 0 and keys[(place - 1) // 2] > key:
        parent = (place - 1) // 2
        keys[place], items[place], place = keys[parent], items[parent], parent
    keys[place], items[place] = key, item


@kernel_part
def pop(heap: Heap, count: int) -> int:
    """Take the first from a heap of `count` items."""
    keys, items = heap
    first, key, item, place = items[0], keys[count - 1], items[count - 1], 0
    while 2 * place + 1 < count - 1:
        child = 2 * place + 1
        child += int(child + 1 < count - 1 and keys[child + 1] < keys[child])
        if keys[child] >= key:
            break
        keys[place], items[place], place = keys[child], items[child], child
    keys[place], items[place] = key, item
    return int(first)
