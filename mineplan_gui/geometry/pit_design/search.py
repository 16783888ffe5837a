"""The search for the ramps that keep most of a pit's value: a beam search, a level at a time.

A few part-dug pits are kept. Each is taken up a bench in every way worth trying, and the best of
the results go on.
"""

from collections import Counter
from collections.abc import Collection, Iterable

from mineplan_gui.geometry.pit_design.benches import Choice, Choices
from mineplan_gui.geometry.pit_design.digging import dig_bench
from mineplan_gui.geometry.pit_design.floors import Floor
from mineplan_gui.geometry.pit_design.moves import changes, first_choice, last_resort
from mineplan_gui.geometry.pit_design.ranking import Layout, Ranking
from mineplan_gui.progress import Progress

MANY_FLOORS = 4  # with so many, the beam is kept narrow
_MOST_RETREATS, _RETREAT = 2, 7  # and the levels that each goes back
_HOPELESS = 0.6  # of what the leader's ramps have yet to cost


def search_ramps(ranking: Ranking, width: int, progress: Progress) -> Layout:
    """The best that a beam this wide finds. It always ends: a floor may be left with no ramp."""
    floors = ranking.floors
    if not floors:
        return ranking.finished({}, ranking.plain)
    width = width if len(floors) < MANY_FLOORS else max(width // 3, 2)
    beams = [[Layout({floor: first_choice(ranking, floor) for floor in floors}, ())]]  # by level
    finished: list[Layout] = []
    settled: set[Floor] = set()
    retreated: set[Floor] = set()
    while beams[-1]:
        level, first = len(beams) - 1, floors[0].level
        done = max(level - first, 0) / (len(ranking.plain) - first)
        progress.report("Designing benches and ramps", min(done, 1.0))
        tried = [e for own in beams[-1] for e in _children(ranking, own, settled, width, progress)]
        going = _best_first(each for each in tried if not each.top.stuck)
        if going or finished or not (stuck := tried[0].top.stuck):
            beams.append([])
            for layout in _kept(going, width):
                if ranking.pit.is_done(layout.top, level + 1):
                    finished.append(ranking.finished(layout.choices, layout.benches))
                else:
                    beams[-1].append(layout)
        elif stuck.floor not in retreated | settled and len(retreated) < _MOST_RETREATS:
            retreated.add(stuck.floor)
            ranking.shun({each.top.stuck.top.place for each in tried if each.top.stuck}, level)
            del beams[max(level - _RETREAT, 0) + 1 :]
        else:
            choice = Choice() if stuck.floor in settled else last_resort(ranking, stuck.floor)
            settled.add(stuck.floor)
            below = beams[: stuck.floor.level + 1]
            beams = [[each.with_choices({stuck.floor: choice}) for each in beam] for beam in below]
    return _best_first(finished)[0]


def _children(
    ranking: Ranking, parent: Layout, settled: Collection[Floor], width: int, progress: Progress
) -> list[Layout]:
    """Each floor's changes are tried on top of the best that those before it have found."""
    level = len(parent.benches)
    aim = ranking.pit.aim(parent.top, level)

    def dug(choices: Choices) -> Layout:
        progress.check()
        bench = dig_bench(ranking.pit, choices, level, parent.top, aim)
        return ranking.part_dug(choices, (*parent.benches, bench))

    children = [dug(parent.choices)]
    stuck = children[0].top.stuck
    for floor in sorted(ranking.floors, key=lambda each: not stuck or each is not stuck.floor):
        if floor not in settled:
            best = max(children, key=lambda each: each.score)
            tries = changes(ranking, floor, parent.top, best, aim, 2 * width)
            children += [dug({**best.choices, **each}) for each in tries]
    return children


def _best_first(layouts: Iterable[Layout]) -> list[Layout]:
    """And no two that came to the same."""
    by_score = {each.score: each for each in reversed(list(layouts))}
    return [by_score[score] for score in sorted(by_score, reverse=True)]


def _kept(ranked: list[Layout], width: int) -> list[Layout]:
    """The best, but for the hopeless.

    What a floor is worth shows only some benches above it, so the best of each way of skipping
    benches comes before the second best of any.
    """
    hopeful = [e for e in ranked if e.score >= ranked[0].score - _HOPELESS * ranked[0].to_go]
    seen: Counter[tuple[int, ...]] = Counter()

    def place(layout: Layout) -> int:
        seen[skips := tuple(each.skipped for each in layout.choices.values())] += 1
        return seen[skips]

    return sorted(hopeful, key=place)[:width]
