"""The variants of a pit that are searched, until one leaves its ramps room enough."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from mineplan_gui.geometry.pit_design.benches import Bench
from mineplan_gui.geometry.pit_design.bounds import Bounds, Earlier
from mineplan_gui.geometry.pit_design.digging import dig_pit
from mineplan_gui.geometry.pit_design.excavation import Excavation
from mineplan_gui.geometry.pit_design.moves import always_sharing
from mineplan_gui.geometry.pit_design.outlines import with_wide_floors
from mineplan_gui.geometry.pit_design.ranking import Layout, Ranking
from mineplan_gui.geometry.pit_design.search import MANY_FLOORS, search_ramps
from mineplan_gui.geometry.pit_design.shapes import grown
from mineplan_gui.geometry.pit_design.steepening import Steepening, ore_areas
from mineplan_gui.progress import Progress

_BEAM, _FINAL_BEAM = 4, 12
_MARGINS = (1.2, 2.4, 3.6)  # ramp widths inside the bounds
# Shares of a pit's value: what ramps usually cost; what is borne before another variant is tried;
# and what no ramp is worth.
_USUAL_LOSS, _HEAVY_LOSS, _RUIN = 0.12, 0.4, 0.7
_OUTGROWN = 1.15  # times the pit without ramps


def final_benches(pit: Excavation, exit: complex | None, progress: Progress) -> Sequence[Bench]:
    """With steeper walls below its ramps."""
    walls = Steepening(pit.site, pit.outlines, ore_areas(pit.worth))
    layout = _best_variant(replace(pit, outlines=walls.all_round), (), exit, _FINAL_BEAM, progress)
    if not layout.top.out:
        # With no ramp there is no room to be made for one.
        return _best_variant(pit, (), exit, _BEAM, progress.part(1.0, 1.0)).benches
    return walls.put_back(pit, layout.benches)


def phase_benches(pit: Excavation, before: Sequence[Bench], progress: Progress) -> Sequence[Bench]:
    """Within the pit's bounds, and round the phase `before`."""
    return _best_variant(pit, before, None, _BEAM, progress).benches


def _best_variant(
    pit: Excavation, before: Sequence[Bench], exit: complex | None, width: int, progress: Progress
) -> Layout:
    whole, found = Ranking(_fitted(pit, pit.bounds, before), exit), []
    if pit.bounds and any(pit.bounds.ways):
        choices = dict.fromkeys(whole.floors, always_sharing(pit.site.levels))
        if not (following := whole.finished(choices, dig_pit(whole.pit, choices))).top.stuck:
            whole.fallback = following
            found.append(following)
    for variant in _variants(pit, before, whole):
        progress.check()
        if any(_loses_under(_USUAL_LOSS, e, variant) and not _outgrows(e, whole) for e in found):
            continue
        variant.fallback = whole.fallback
        found.append(search_ramps(variant, width, progress))
        if _loses_under(_HEAVY_LOSS, found[-1], whole):
            break
    close = [e for e in found if _loses_under(_USUAL_LOSS, e, whole) and not _outgrows(e, whole)]
    best = max(close or found, key=lambda each: each.score)
    if whole.fallback or len(found) == 1 or _loses_under(_RUIN, best, whole):
        return best
    # Better a floor that is named as not reached than a pit shrunk to nothing for its ramp.
    return max(found, key=lambda each: each.top.value)


def _loses_under(share: float, layout: Layout, ranking: Ranking) -> bool:
    """Against that pit without ramps."""
    value = ranking.plain[-1].value
    return layout.score >= value - share * abs(value)


def _outgrows(layout: Layout, whole: Ranking) -> bool:
    """Whether it takes far more rock to follow the final ramp. Rich ore would hide that loss."""
    if layout is not whole.fallback:
        return False
    dug, plain = (
        sum(each.toe.area for each in benches) for benches in (layout.benches, whole.plain)
    )
    return dug > _OUTGROWN * plain


def _variants(pit: Excavation, before: Sequence[Bench], whole: Ranking) -> Iterator[Ranking]:
    """The pit that spares the ramps before it, the whole pit, and pits that are drawn in."""
    if pit.bounds and (sparing := pit.bounds.sparing(before, pit.outlines)):
        yield Ranking(_fitted(pit, sparing, before), whole.exit)
    yield whole
    if pit.bounds and whole.floors:
        # The phase before leaves little to draw in.
        count = len(_MARGINS) if not before else int(len(whole.floors) < MANY_FLOORS - 1)
        last = whole.pit
        for margin in _MARGINS[:count]:
            drawn_in = _fitted(pit, pit.bounds, before, margin)
            # A pit that lies far from the bounds is left as it was, and has been searched.
            if not np.allclose(shapely.area(drawn_in.outlines), shapely.area(last.outlines)):
                yield Ranking(last := drawn_in, whole.exit)


def _fitted(
    pit: Excavation, bounds: Bounds | None, before: Sequence[Bench], margin: float = 0.0
) -> Excavation:
    """Drawn in to this many ramp widths from the bounds, and round the phase before."""
    if bounds is None:
        return pit
    room = (grown(toe, -margin * pit.site.ramp_width) if margin else toe for toe in bounds.toes)
    clipped = (own.intersection(most) for own, most in zip(pit.outlines, room, strict=True))
    outlines = [with_wide_floors(pit.site, each) for each in clipped]
    earlier = Earlier.of(before, bounds) if before else None
    return replace(pit, outlines=outlines, bounds=bounds, earlier=earlier)
