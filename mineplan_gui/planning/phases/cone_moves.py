"""The kernels that anneal a layout: they move, add and drop whole cones."""

import numpy as np

from mineplan_gui.arrays import Ints
from mineplan_gui.planning.phases.cone_kernels import (
    APEX,
    CONE_FIELDS,
    END,
    FIRST,
    FLOOR,
    NPV,
    PHASE,
    POD,
    SHELL,
    WORK,
    WORK_PER_COLUMN,
    WORK_PER_MOVE,
    Ground,
    Layout,
    Trial,
    X,
    Y,
    draw_cone,
    try_change,
)
from mineplan_gui.planning.phases.cut_off_moves import tune_cut_offs
from mineplan_gui.planning.phases.draws import allowed_loss, below
from mineplan_gui.planning.phases.score import ScoreTerms
from mineplan_gui.solver.numba_compilation import in_place_kernel, inlined, kernel_part

_SHIFT, _SINK, _CLIP, _REPHASE, _COPY, _ADD, _DROP = range(7)
_MOVES = (_SHIFT,) * 9 + (_SINK,) * 3 + (_CLIP,) * 2 + (_REPHASE, _COPY, _COPY, _ADD, _ADD, _DROP)
_SWAP_ODDS, _LEAP_ODDS = 200, 4
# Large moves cost most and are seldom kept. One of n times the usual cells is judged once in n.
_USUAL_CELLS, _USUAL_SHARE, _CHANCES = 300, 0.02, 1000
_PASSES_TO_DRAW = 6


@inlined
def _rise_at(ground: Ground, dy: int, dx: int) -> int:
    rows = len(ground.rises) // 2
    return int(np.int64(ground.rises[rows + min(dy, rows), ground.stride + min(dx, ground.stride)]))


@kernel_part
def _vary(ground: Ground, cone: Ints, kind: int, count: int, random: Ints) -> None:
    """Change one thing about a cone, and keep it within the box."""
    step = 1 + below(random, 2 * ground.square[1] + 2) if below(random, _LEAP_ODDS) == 0 else 1
    sign, last_shell = 2 * below(random, 2) - 1, len(ground.shells) - 1
    if kind == _SHIFT:
        dx, dy = step * (below(random, 3) - 1), step * (below(random, 3) - 1)
        # Rising or sinking by the slope as it goes, it keeps one wall and moves the other.
        run = _rise_at(ground, abs(dy) + ground.square[0] // 2, abs(dx) + ground.square[1] // 2)
        sink = (below(random, 3) - 1) * run if dx or dy else sign * step
        cone[X], cone[Y], cone[APEX] = cone[X] + dx, cone[Y] + dy, cone[APEX] + sink
        cone[FLOOR] += sink * below(random, 2)
    elif kind == _SINK:
        cone[FLOOR] += sign * step
        cone[APEX] = max(cone[APEX], cone[FLOOR])
    elif kind == _CLIP:
        cone[SHELL] = (
            cone[SHELL] + sign * step if below(random, 4) else 1 + below(random, last_shell)
        )
    elif kind == _REPHASE:
        cone[PHASE] = cone[PHASE] + sign if step == 1 else 1 + below(random, count)
    elif kind == _COPY:
        sink = sign * (1 + below(random, max(cone[APEX] // 2, 1)))
        cone[PHASE] += sign
        cone[APEX], cone[FLOOR] = cone[APEX] + sink, cone[FLOOR] + sink
    elif kind == _ADD:
        spot = below(random, len(ground.spots))
        cone[X], cone[Y] = ground.spots[spot, 0], ground.spots[spot, 1]
        cone[FLOOR] = ground.spots[spot, 2]
        cone[APEX] = cone[FLOOR] + step - 1
        cone[SHELL] = last_shell if below(random, 2) else 1 + below(random, last_shell)
        cone[PHASE] = 1 + below(random, count)
        cone[POD] = ground.spots[spot, 3]
        if cone[POD] and below(random, 2):  # all of the pod, out to one of its larger shells
            cone[FLOOR], cone[APEX] = ground.levels, ground.levels + ground.levels // 4
            cone[SHELL] = last_shell - below(random, last_shell // 2 + 1)
    cone[X] = min(max(cone[X], 0), ground.stride - 1)
    cone[Y] = min(max(cone[Y], 0), ground.shells.shape[1] // ground.stride - 1)
    cone[APEX] = min(max(cone[APEX], 1), len(ground.reaches) - 1)
    cone[FLOOR] = min(max(cone[FLOOR], 1), cone[APEX], ground.levels)
    cone[SHELL] = min(max(cone[SHELL], 1), last_shell)
    cone[PHASE] = 0 if kind == _DROP else min(max(cone[PHASE], 1), count)


@inlined
def _swap_phases(cones: Ints, phase: int) -> None:
    for index in range(len(cones)):
        if phase <= cones[index, PHASE] <= phase + 1:
            cones[index, PHASE] = 2 * phase + 1 - cones[index, PHASE]


@inlined
def _nth(cones: Ints, place: int, is_used: bool) -> int:
    """The index of a cone that is in use, or of a free place; -1 if there are too few."""
    for index in range(len(cones)):
        if (cones[index, PHASE] > 0) == is_used:
            if not place:
                return index
            place -= 1
    return -1


@kernel_part
def _rows_at_stake(ground: Ground, layout: Layout, old: int, new: int) -> tuple[int, int]:
    """The first and end of the rows where exchanging two cones of one phase may change its pit."""
    cones, pits = layout.cones, layout.pits
    first, end = min(cones[old, FIRST], cones[new, FIRST]), max(cones[old, END], cones[new, END])
    south, north = end, first
    for y in range(first, end):
        start, differs = y * ground.stride, np.uint8(0)
        before, pit = pits[cones[new, PHASE] - 1, start:], pits[cones[new, PHASE], start:]
        was = layout.dug[old, start:] if cones[old, FIRST] <= y < cones[old, END] else before
        now = layout.dug[new, start:] if cones[new, FIRST] <= y < cones[new, END] else before
        for x in range(ground.stride):
            # Where the old cone reached the pit's floor, it may have been the only one.
            least, depth = before[x], pit[x]
            kept = least if was[x] == depth else depth
            differs = np.uint8(differs | np.uint8(max(kept, now[x]) ^ depth))
        if differs:
            south, north = min(south, y), y + 1
    return south, max(north, south)


@in_place_kernel
def anneal_cones(
    ground: Ground,
    terms: ScoreTerms,
    layout: Layout,
    trial: Trial,
    work: float,
    charges: tuple[float, float],
    cone_charge: float,
    temperature: float,
) -> None:
    """Move, add and drop cones until the work is done. A varied cone takes a free place."""
    cones, random, end = layout.cones, trial.random, layout.figures[WORK] + work
    count, rows = len(layout.pits) - 1 - ground.is_wall_fixed, layout.pits.shape[1] // ground.stride
    usual_cells = max(_USUAL_CELLS, _USUAL_SHARE * len(ground.amounts))
    layout.figures[NPV], used = tune_cut_offs(layout.benches, terms, trial.sums), 0
    for index in range(len(cones)):
        used += cones[index, PHASE] > 0
    while count and layout.figures[WORK] < end:
        allowance, kind = allowed_loss(random, temperature), _MOVES[below(random, len(_MOVES))]
        if count > 1 and below(random, _SWAP_ODDS) == 0:
            phase = 1 + below(random, count - 1)
            _swap_phases(cones, phase)
            reach = phase, phase + 1, 0, rows
            if not try_change(
                ground, terms, layout, trial, reach, charges, allowance, False, np.inf
            ):
                _swap_phases(cones, phase)
            continue
        if not used:
            kind = _ADD
        elif used == len(cones) - 1 and kind in (_COPY, _ADD):
            kind = _DROP
        old, new = _nth(cones, below(random, used), True), _nth(cones, 0, False)
        for field in range(CONE_FIELDS):
            cones[new, field] = cones[old, field]
        _vary(ground, cones[new], kind, count, random)
        more = 1 if kind in (_COPY, _ADD) else -1 if kind == _DROP else 0
        was, first, last, south, north = cones[old, PHASE], count, 1, rows, 0
        if more >= 0:
            draw_cone(ground, layout, new)
            first = last = cones[new, PHASE]
            south, north = cones[new, FIRST], cones[new, END]
            layout.figures[WORK] += (
                _PASSES_TO_DRAW * WORK_PER_COLUMN * (north - south) * ground.stride
            )
        if more <= 0:
            first, last, cones[old, PHASE] = min(first, was), max(last, was), 0
            south, north = min(south, cones[old, FIRST]), max(north, cones[old, END])
        if not more and first == last:
            south, north = _rows_at_stake(ground, layout, old, new)
        allowance -= more * cone_charge
        # Cones that could grow unseen would soon be too large for their moves to tell.
        kept = may_be_idle = more < 0 or (
            not more
            and cones[new, APEX] + cones[new, FLOOR] <= cones[old, APEX] + cones[old, FLOOR]
        )
        if south < north:
            reach = first, last, south, north
            most = usual_cells * _CHANCES / (1 + below(random, _CHANCES))
            kept = try_change(
                ground, terms, layout, trial, reach, charges, allowance, may_be_idle, most
            )
        else:
            layout.figures[WORK] += WORK_PER_MOVE
        if kept:
            used += more
        else:
            cones[old, PHASE], cones[new, PHASE] = was, 0
