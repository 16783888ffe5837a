"""The kernels that keep a layout of whole cones: its pits, narrow blocks and score.

A cone has a flat floor, and is cut off at the wall of one of the nested pits, or of one pod's part
of it. The pit at the end of a phase is the union of its own cones and all earlier ones, so it keeps
the slope however they lie, and a move of one cone shifts a whole wall. A surface is the benches dug
in each column, counted from the top of the box: a byte a column, row after row. Loops run over
whole stretches of rows, which the processor takes dozens of columns at a time.
"""

from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.phases.cut_off_moves import tune_cut_offs
from mineplan_gui.planning.phases.score import (
    FIRST_ORE,
    ROCK,
    VALUE,
    ScoreTerms,
    Sums,
    excess_tonnes,
    scheduled_npv,
)
from mineplan_gui.solver.numba_compilation import in_place_kernel, inlined, kernel_part

DEEPEST = 255
# Of a cone. Phase 0 marks a free place; its rows, from FIRST to END, follow from the rest.
X, Y, APEX, FLOOR, SHELL, PHASE, POD, FIRST, END, CONE_FIELDS = range(10)
NPV, NARROW, EXCESS, WORK, FIGURES = range(5)
_SHORT_SUM = 256  # so many depths add up within two bytes
_EIGHT = 8  # columns to a word
# Work is counted in rough nanoseconds.
WORK_PER_MOVE, _WORK_PER_CONE, WORK_PER_COLUMN = 400.0, 0.5, 0.025
_WORK_PER_CELL, _WORK_PER_AMOUNT = 4.0, 0.5


class Ground(NamedTuple):
    """The box in which cones lie. A margin of rows and columns that hold no cell runs round it."""

    stride: int
    levels: int
    shells: Ints  # [shell, column]: surfaces; 0 is the ground, and the last the largest pit
    pod_shells: Ints  # [pod, shell, column]: the part of each that a pod needs; pod 0 is all
    shell_rows: Ints  # [pod, shell, (first, end)]
    rises: Ints  # [dy, dx], from the middle: the benches by which a cone's wall is above its apex
    reaches: Ints  # by the depth of an apex: the rows to either side that its cone may touch
    tops: Ints  # by column: the cell that it would have at depth 0
    amounts: Floats  # [cell, amount]
    spots: Ints  # rows of (x, y, depth, pod) at which to try new cones
    square: tuple[int, int]
    block_tonnes: float
    is_wall_fixed: bool


class Layout(NamedTuple):
    """Cones, and all that follows from them."""

    cones: Ints  # [cone, field]
    dug: Ints  # [cone, column]: each cone's surface, within its rows
    pits: Ints  # [phase, column]: the surface at the end of each; 0 is the ground
    narrow: Ints  # [phase, column]: the blocks that lack the width
    narrow_totals: Ints  # by phase
    benches: Floats  # as in `score`
    totals: Floats  # [label, amount]
    figures: Floats


class Trial(NamedTuple):
    """Room to try a move in. Between moves, `pits` is the same as the layout's."""

    pits: Ints
    narrow: Ints
    narrow_totals: Ints
    benches: Floats
    totals: Floats
    spans: Ints  # [phase, (first, end)]: the columns where its pit differs
    gained: Floats  # [depth, amount]
    strips: Ints  # four spare surfaces
    sums: Sums
    random: Ints


@in_place_kernel
def draw_cone(ground: Ground, layout: Layout, index: int) -> None:
    """Fill in a cone's rows and its surface."""
    cone, stride = layout.cones[index], ground.stride
    rows, reach = ground.shells.shape[1] // stride, ground.reaches[cone[APEX]]
    cone[FIRST], cone[END] = max(cone[Y] - reach, 0), min(cone[Y] + reach + 1, rows)
    cone[FIRST] = max(cone[FIRST], ground.shell_rows[cone[POD], cone[SHELL], 0])
    cone[END] = max(min(cone[END], ground.shell_rows[cone[POD], cone[SHELL], 1]), cone[FIRST])
    apex, floor = np.uint8(cone[APEX]), np.uint8(cone[FLOOR])
    for y in range(cone[FIRST], cone[END]):
        rises = ground.rises[rows + y - cone[Y], stride - cone[X] :]
        dug = layout.dug[index, y * stride :]
        shell = ground.pod_shells[cone[POD], cone[SHELL], y * stride :]
        for x in range(stride):
            dug[x] = min(np.uint8(apex - min(apex, rises[x])), floor, shell[x])


@kernel_part
def _copy(target: Ints, source: Ints) -> None:
    for column in range(len(target)):
        target[column] = source[column]


@kernel_part
def _copy_amounts(target: Floats, source: Floats) -> None:
    to, given = target.reshape(-1), source.reshape(-1)
    for place in range(len(to)):
        to[place] = given[place]


@kernel_part
def _deepen(target: Ints, source: Ints) -> None:
    for column in range(len(target)):
        target[column] = max(target[column], source[column])


@kernel_part
def _unite(ground: Ground, layout: Layout, trial: Trial, phase: int, start: int, end: int) -> int:
    """Work out a trial pit between two columns. Gives the columns that were passed over."""
    pit, passed = trial.pits[phase], end - start
    if ground.is_wall_fixed and phase == len(trial.pits) - 1:
        _copy(pit[start:end], ground.shells[-1, start:end])
        return passed
    _copy(pit[start:end], trial.pits[phase - 1, start:end])
    for index in range(len(layout.cones)):
        if layout.cones[index, PHASE] == phase:
            first = max(start, layout.cones[index, FIRST] * ground.stride)
            last = min(end, layout.cones[index, END] * ground.stride)
            if first < last:
                _deepen(pit[first:last], layout.dug[index, first:last])
                passed += last - first
    return passed


@kernel_part
def _cells_between(old: Ints, new: Ints) -> int:
    cells = 0
    for start in range(0, len(old), _SHORT_SUM):
        one, other, short = old[start : start + _SHORT_SUM], new[start:], np.uint16(0)
        for column in range(len(one)):
            apart = np.uint8(max(one[column], other[column]) - min(one[column], other[column]))
            short = np.uint16(short + np.uint16(apart))
        cells += int(np.int64(short))
    return cells


@kernel_part
def _count_change(
    ground: Ground, layout: Layout, trial: Trial, phase: int, start: int, end: int
) -> None:
    """Move what a pit gained or lost between its phase and the next."""
    old, new, gained, amounts = layout.pits[phase], trial.pits[phase], trial.gained, ground.amounts
    first, last = end, start
    first_word = start // _EIGHT
    old_words, new_words = old[start:end].view(np.uint64), new[start:end].view(np.uint64)
    for word in range(len(old_words)):
        if old_words[word] == new_words[word]:
            continue
        last = (first_word + word + 1) * _EIGHT
        first = min(first, last - _EIGHT)
        for column in range(np.uint64(last - _EIGHT), np.uint64(last)):
            was, now = np.uint64(old[column]), np.uint64(new[column])
            sign = 1.0 if now > was else -1.0
            for depth in range(min(was, now), max(was, now)):
                cell = np.uint64(ground.tops[column] + np.int64(depth))
                gained[depth, VALUE] += sign * amounts[cell, VALUE]
                gained[depth, ROCK] += sign * amounts[cell, ROCK]
                gained[depth, FIRST_ORE] += sign * amounts[cell, FIRST_ORE]
                for amount in range(FIRST_ORE + 1, gained.shape[1]):
                    gained[depth, amount] += sign * amounts[cell, amount]
    trial.spans[phase, 0], trial.spans[phase, 1] = first, last
    change = gained.reshape(-1)
    own, following = trial.benches[phase].reshape(-1), trial.benches[phase + 1].reshape(-1)
    for place in range(len(change)):
        own[place] += change[place]
        following[place] -= change[place]
    for amount in range(gained.shape[1]):
        total = 0.0
        for depth in range(len(gained)):
            total += gained[depth, amount]
        trial.totals[phase, amount] += total
        trial.totals[phase + 1, amount] -= total
    for place in range(len(change)):
        change[place] = 0.0


@kernel_part
def _slide(strips: Ints, source: int, length: int, shifts: tuple[int, int], is_least: bool) -> None:
    """Give the other two strips the least or the greatest of each column and two further on."""
    for side in range(2):
        target, near = strips[2 - source + side, : length - shifts[1]], strips[source + side]
        middle, far = near[shifts[0] :], near[shifts[1] :]
        if is_least:
            for column in range(len(target)):
                target[column] = min(near[column], middle[column], far[column])
        else:
            for column in range(len(target)):
                target[column] = max(near[column], middle[column], far[column])


@kernel_part
def _over_square(ground: Ground, strips: Ints, source: int, length: int, is_least: bool) -> int:
    """`_slide` over the square that begins at each column. Gives the pair that holds the result."""
    for size, step in ((ground.square[0], ground.stride), (ground.square[1], 1)):
        done = 1
        while done < size:
            more = min(2 * done, size - done)
            _slide(strips, source, length, (more // 2 * step, more * step), is_least)
            source, done = 2 - source, done + more
    return source


@inlined
def _narrow_span(ground: Ground, trial: Trial, phase: int) -> tuple[int, int]:
    """The columns whose narrow blocks may differ: those within a square of either wall's change."""
    across = (ground.square[0] - 1) * ground.stride + ground.square[1] - 1
    start = min(trial.spans[phase - 1, 0], trial.spans[phase, 0])
    end = max(trial.spans[phase - 1, 1], trial.spans[phase, 1])
    return (start - across, end + across) if start < end else (0, 0)


@kernel_part
def _count_narrow(ground: Ground, layout: Layout, trial: Trial, phase: int) -> int:
    """A square fits from the deepest top to the shallowest floor of its columns.

    A column counts as covered from the highest to the lowest of the squares that it is in, and air
    as room only over untouched ground. Tops are turned over, to slide the same way as floors.
    """
    start, end = _narrow_span(ground, trial, phase)
    across = (ground.square[0] - 1) * ground.stride + ground.square[1] - 1
    strips, length = trial.strips, end - start + 2 * across
    upper, lower = trial.pits[phase - 1, start - across :], trial.pits[phase, start - across :]
    surface, tops, floors = ground.shells[0, start - across :], strips[0], strips[1]
    for column in range(length):
        top = upper[column]
        tops[column] = np.uint8(DEEPEST) if top == surface[column] else np.uint8(~top)
    _copy(floors[:length], lower)
    pair = _over_square(ground, strips, 0, length, True)
    tops, floors = strips[pair], strips[pair + 1]
    for column in range(length):
        top, floor = tops[column], floors[column]
        fits = floor > np.uint8(~top)
        tops[column], floors[column] = top if fits else np.uint8(0), floor if fits else np.uint8(0)
    pair = _over_square(ground, strips, pair, length, False)
    tops, floors, upper, lower = strips[pair], strips[pair + 1], upper[across:], lower[across:]
    old, new, change = layout.narrow[phase, start:end], trial.narrow[phase, start:end], np.int32(0)
    for column in range(len(new)):
        top = max(np.uint8(~tops[column]), upper[column])
        covered = np.uint8(max(floors[column], top) - top)
        new[column] = np.uint8(lower[column] - upper[column] - covered)
    for column in range(len(new)):
        change = np.int32(change + np.int32(new[column]) - np.int32(old[column]))
    trial.narrow_totals[phase] += change
    return length


@in_place_kernel
def try_change(
    ground: Ground,
    terms: ScoreTerms,
    layout: Layout,
    trial: Trial,
    reach: tuple[int, int, int, int],
    charges: tuple[float, float],
    allowance: float,
    may_be_idle: bool,
    most_cells: float,
) -> bool:
    """Bring the layout up to its cones, unless that costs too much or changes too many cells.

    `reach` is the first and last phase whose cones changed, and their first row and end. The
    charges are per tonne that is narrow, and per tonne of excess.
    """
    (first, last, south, north), figures, count = reach, layout.figures, len(layout.pits) - 1
    start, end, passed, cells = south * ground.stride, north * ground.stride, 0, 0
    for phase in range(count + 1):
        trial.spans[phase, 0], trial.spans[phase, 1] = layout.pits.shape[1], 0
        trial.narrow_totals[phase] = layout.narrow_totals[phase]
    for phase in range(first, count + 1):
        passed += 4 * (end - start) + _unite(ground, layout, trial, phase, start, end)
        figures[WORK] += _WORK_PER_CONE * len(layout.cones)
        changed = _cells_between(layout.pits[phase, start:end], trial.pits[phase, start:end])
        if cells + changed > most_cells:
            trial.spans[phase, 0], trial.spans[phase, 1] = start, end
            _settle(ground, layout, trial, False, False)
            figures[WORK] += WORK_PER_MOVE + WORK_PER_COLUMN * passed + _WORK_PER_CELL * cells
            return False
        if changed:
            _count_change(ground, layout, trial, phase, start, end)
            cells += changed
        if phase >= last:  # later pits can differ only where this one does
            if not changed:
                break
            start, end = trial.spans[phase, 0], trial.spans[phase, 1]
    kept = may_be_idle
    if cells:
        npv, excess = (
            scheduled_npv(trial.benches, terms, trial.sums)[0],
            excess_tonnes(trial.totals, terms),
        )
        allowance += npv - figures[NPV] - charges[1] * (excess - figures[EXCESS])
        charge, curable = charges[0] * ground.block_tonnes, 0
        has_width = ground.square[0] * ground.square[1] > 1
        for phase in range(first, count + 1):
            curable += layout.narrow_totals[phase] if _narrow_span(ground, trial, phase)[1] else 0
        for phase in range(first, count + 1 if has_width else 0):
            # A move seldom cures more narrow blocks than it changes.
            is_hopeful = allowance + charge * min(curable, cells) >= 0
            if not is_hopeful:
                break
            if _narrow_span(ground, trial, phase)[1]:
                passed += 16 * _count_narrow(ground, layout, trial, phase)
                curable -= layout.narrow_totals[phase]
                allowance -= charge * (trial.narrow_totals[phase] - layout.narrow_totals[phase])
        kept = allowance >= 0
        if kept:
            figures[NPV], figures[EXCESS] = npv, excess
        _settle(ground, layout, trial, kept, has_width)
        figures[WORK] += _WORK_PER_AMOUNT * trial.benches.size
    figures[WORK] += WORK_PER_MOVE + WORK_PER_COLUMN * passed
    figures[WORK] += cells * (_WORK_PER_CELL + _WORK_PER_AMOUNT * trial.benches.shape[2])
    return kept


@kernel_part
def _settle(ground: Ground, layout: Layout, trial: Trial, kept: bool, has_width: bool) -> None:
    """Make the layout and the trial alike again."""
    narrow = 0
    for phase in range(1, len(layout.pits)):
        start, end = trial.spans[phase, 0], trial.spans[phase, 1]
        if kept:
            _copy(layout.pits[phase, start:end], trial.pits[phase, start:end])
            start, end = _narrow_span(ground, trial, phase) if has_width else (0, 0)
            _copy(layout.narrow[phase, start:end], trial.narrow[phase, start:end])
            layout.narrow_totals[phase] = trial.narrow_totals[phase]
        else:
            _copy(trial.pits[phase, start:end], layout.pits[phase, start:end])
        narrow += layout.narrow_totals[phase]
    layout.figures[NARROW] = narrow * ground.block_tonnes
    if kept:
        _copy_amounts(layout.benches, trial.benches)
        _copy_amounts(layout.totals, trial.totals)
    else:
        _copy_amounts(trial.benches, layout.benches)
        _copy_amounts(trial.totals, layout.totals)


@in_place_kernel
def redraw(ground: Ground, terms: ScoreTerms, layout: Layout, trial: Trial) -> None:
    """Bring a layout up to cones that may all be new."""
    for index in range(len(layout.cones)):
        if layout.cones[index, PHASE]:
            draw_cone(ground, layout, index)
    everywhere = 1, len(layout.pits) - 1, 0, layout.pits.shape[1] // ground.stride
    try_change(ground, terms, layout, trial, everywhere, (0.0, 0.0), np.inf, True, np.inf)
    layout.figures[NPV] = tune_cut_offs(layout.benches, terms, trial.sums)
    layout.figures[EXCESS] = excess_tonnes(layout.totals, terms)
