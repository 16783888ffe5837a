"""The kernels that fit an optimised cut-off to phases as they move: by where each period ends."""

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.phases.draws import below
from mineplan_gui.planning.phases.score import CUT_OFFS, ScoreTerms, Sums, scheduled_npv
from mineplan_gui.solver.numba_compilation import in_place_kernel, inlined

_SHIFT, _SNAP, _FILL, _REFILL, _JOIN, _SPLIT, _STOCK = range(7)
_MOVES = (_SHIFT,) * 6 + (_SNAP, _FILL, _FILL, _REFILL, _JOIN, _SPLIT, _STOCK)
_MOST_TUNED = 40  # periods; later ones count for little
_SHIFTS = (0.03, 0.1, 0.25, 0.5, 1.0, 2.0)  # in benches


@inlined
def has_cut_offs(terms: ScoreTerms) -> bool:
    """Whether any process may turn ore away."""
    found = False
    for first in terms.low_grade:
        found |= first > 0
    return found


@in_place_kernel
def tune_cut_offs(benches: Floats, terms: ScoreTerms, sums: Sums) -> float:
    """Give the stockpile and each period in turn the cut-off that pays best. Gives the NPV.

    Periods that end by their cut-off follow the phases through large changes.
    """
    policy, (best, periods) = terms.policy, scheduled_npv(benches, terms, sums)
    for place in range(min(periods, _MOST_TUNED) + 1 if has_cut_offs(terms) else 0):
        for step in (1, -1, 2, -2):
            while 0 <= (policy[place] + step) * (-1 if place else 1) < CUT_OFFS:
                policy[place] += step
                npv = scheduled_npv(benches, terms, sums)[0]
                if npv <= best:
                    policy[place] -= step
                    break
                best = npv
    return best


@in_place_kernel
def tune_ends(benches: Floats, terms: ScoreTerms, sums: Sums, random: Ints, tries: int) -> float:
    """Try other ends for the periods, and keep those that pay. Gives the NPV."""
    policy, depths = terms.policy, benches.shape[1]
    best, periods = scheduled_npv(benches, terms, sums)
    if not has_cut_offs(terms):
        return best
    _fix_ends(policy, sums, periods)
    for _ in range(tries):
        reach = min(2 * periods + 2, len(policy) - 1)
        for place in range(reach):
            sums.before[place] = policy[place]
        _vary(policy, _MOVES[below(random, len(_MOVES))], periods, reach, depths, random)
        npv, life = scheduled_npv(benches, terms, sums)
        if npv > best:
            best, periods = npv, life
            _fix_ends(policy, sums, periods)
        else:
            for place in range(reach):
                policy[place] = sums.before[place]
    return best


@inlined
def _fix_ends(policy: Floats, sums: Sums, periods: int) -> None:
    """So that a change to one period leaves the others where they are."""
    for place in range(1, len(policy)):
        if place > periods and not policy[place]:
            break
        policy[place] = sums.ends[place] if place <= periods else 0.0


@inlined
def _vary(policy: Floats, kind: int, periods: int, reach: int, depths: int, random: Ints) -> None:
    period, sign = 1 + below(random, min(periods, reach - 1)), 2 * below(random, 2) - 1
    cut_off = below(random, CUT_OFFS) * below(random, 2)
    if kind == _SHIFT:
        policy[period] = max(policy[period] + sign * _SHIFTS[below(random, len(_SHIFTS))], 0.0)
    elif kind == _SNAP:
        policy[period] = (policy[period] // depths + below(random, 2)) * depths
    elif kind == _FILL:
        policy[period] = -cut_off
    elif kind == _REFILL:  # cut-offs fall as less is left to wait for
        for place in range(period, reach):
            policy[place] = -(cut_off * max(periods + 1 - place, 0) // (periods + 1 - period))
    elif kind == _JOIN:
        for place in range(period, reach):
            policy[place] = policy[place + 1]
        policy[max(period - 1, 1)] = -cut_off
    elif kind == _SPLIT:
        for place in range(reach - 1, period, -1):
            policy[place] = policy[place - 1]
        policy[period] = -cut_off
    else:
        policy[0] = cut_off
