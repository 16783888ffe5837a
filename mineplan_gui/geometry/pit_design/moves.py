"""What is worth trying for a floor on a level, besides going on as before."""

from collections.abc import Iterator

from mineplan_gui.geometry.pit_design.benches import Bench, Choice, Choices, Move, Ramp, Start
from mineplan_gui.geometry.pit_design.floors import BENCHES_WITHOUT_RAMP, Floor
from mineplan_gui.geometry.pit_design.ranking import Layout, Ranking
from mineplan_gui.geometry.pit_design.shapes import Area, spot

# How much dearer than going on a switchback may look, and still be tried.
_FREE_TURN, _CRAMPED_TURN = 1.05, 2.0
_FEW_STARTS = 4
_SMALL_POD = 8  # benches
_IN_THE_WAY = 2  # legs
_ANYWHERE = Start(0j, 1)  # for a ramp that is shared from its foot


def first_choice(ranking: Ranking, floor: Floor) -> Choice:
    """The likeliest start; but a floor that has an earlier phase's ramp keeps it."""
    pit = ranking.pit
    for level, hollow in enumerate(floor.hollows, floor.level):
        kept = pit.earlier.legs[level] if pit.earlier else ()
        if any(hollow.distance(spot(leg.centre[0])) < 1 for leg in kept):
            return Choice(level - floor.level, _ANYWHERE).making(level, Move.SHARE)
        if hollow.intersects(pit.dug_before(level)):
            break
    return Choice(0, ranking.opening(floor, 0).starts[0])


def always_sharing(levels: int) -> Choice:
    return Choice(0, _ANYWHERE, frozenset((level, Move.SHARE) for level in range(levels)))


def last_resort(ranking: Ranking, floor: Floor) -> Choice:
    """For a floor whose own ramp finds no way out."""
    pit, skipped = ranking.pit, floor.depth - BENCHES_WITHOUT_RAMP
    if pit.is_finished(floor.hollows[0], floor.level):
        return Choice()
    is_dug = floor.hollows[skipped - 1].intersects(pit.dug_before(floor.level + skipped - 1))
    is_whole_pit = pit.bounds is not None and floor is ranking.floors[0]
    if floor.depth <= _SMALL_POD and not is_dug and not is_whole_pit:
        return Choice(skipped)
    return always_sharing(pit.site.levels) if ranking.fallback else Choice()


def changes(
    ranking: Ranking, floor: Floor, below: Bench, usual: Layout, aim: Area, starts: int
) -> Iterator[Choices]:
    """Other ways to dig the top bench of `usual`. The deepest floor tries so many `starts`."""
    level, choice = len(usual.benches) - 1, usual.choices[floor]
    is_opening = choice.start and not choice.moves and level == floor.level + choice.skipped
    if is_opening and floor.needs_ramp(level):
        count = starts if floor is ranking.floors[0] and not choice.skipped else _FEW_STARTS
        yield from ({floor: each} for each in _openings(ranking, floor, choice, count))
    for junior, senior in usual.top.junctions:
        if junior is floor:
            back = {senior: usual.choices[senior].making(level, Move.TURN_BACK)}
            waiting = {floor: choice.making(level, Move.GIVE_WAY)}
            yield from (back, waiting, back | waiting)
            yield {floor: choice.making(level, Move.STAY_APART)}
    for ramp in below.climbing:
        if ramp.floor is floor:
            moves = _moves(ranking, ramp, level, usual.top, aim)
            yield from ({floor: choice.making(level, each)} for each in moves)


def _openings(ranking: Ranking, floor: Floor, choice: Choice, count: int) -> Iterator[Choice]:
    skipped, level = choice.skipped, floor.level + choice.skipped
    starts = ranking.opening(floor, skipped).starts[:count]
    yield from (choice._replace(start=each) for each in starts if each != choice.start)
    if ranking.pit.is_near_a_way(floor.hollows[skipped], level):
        yield choice.making(level, Move.SHARE)
    if not ranking.pit.dug_before(level).intersects(floor.hollows[skipped]):
        yield Choice(skipped + 1, ranking.opening(floor, skipped + 1).starts[0])


def _moves(ranking: Ranking, ramp: Ramp, level: int, usual: Bench, aim: Area) -> Iterator[Move]:
    pit, routes, top = ranking.pit, ranking.routes(ramp.lines), ramp.top
    if pit.onward(top.place, level):
        return  # A shared ramp has no landing at which to turn off.
    if usual.stuck:
        if abs(usual.stuck.top.place - top.place) < _IN_THE_WAY * pit.site.leg_length:
            yield from [Move.SHARE] * bool(pit.ways(level))
            yield from [Move.STAY_APART] * (len(usual.climbing) > 1)
            yield from (Move.TURN_BACK, Move.SWING_WIDE)
        return
    if pit.is_near_a_way(aim, level):
        yield Move.SHARE
    onward, back = (routes.cost(top, level, turn) for turn in (top.turn, -top.turn))
    if back < (_CRAMPED_TURN if pit.bounds else _FREE_TURN) * onward:
        yield Move.TURN_BACK
    if routes.exit is not None:
        yield Move.LINGER
