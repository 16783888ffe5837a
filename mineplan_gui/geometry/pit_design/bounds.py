"""What a pit must keep within and what it must hold: protected ground, and the other phases."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from mineplan_gui.geometry.pit_design.benches import Bench
from mineplan_gui.geometry.pit_design.legs import Leg
from mineplan_gui.geometry.pit_design.shapes import NOTHING, TOLERANCE, Area, grown, overlap, union
from mineplan_gui.geometry.pit_design.site import Site

_FAR = 1e6
_BEHIND = 2.5  # ramp widths


@dataclass(frozen=True, eq=False)
class Bounds:
    """Where each level's toe may lie, and the `Bench.ways` there that no digging may touch."""

    site: Site
    toes: Sequence[Area]
    ways: Sequence[Sequence[Leg]]

    @classmethod
    def beside(cls, site: Site, protected: Sequence[Area]) -> Bounds:
        """So that no wall touches what is protected on any level."""
        everywhere, kept, room = shapely.box(-_FAR, -_FAR, _FAR, _FAR), NOTHING, []
        for level in reversed(range(site.levels)):
            face_run, berm, _ = site.widest(level)
            kept = grown(union([kept, protected[level]]), face_run + 3 * TOLERANCE)
            room.append(everywhere.difference(kept := kept.simplify(TOLERANCE)))
            kept = grown(kept, berm)
        return cls(site, room[::-1], [()] * site.levels)

    @classmethod
    def within(cls, site: Site, benches: Sequence[Bench]) -> Bounds:
        """The final pit, for the phases before it. Its walls run on into the air."""
        toes, crest = [bench.toe for bench in benches], benches[-1].crest
        for level in range(len(toes), site.levels):
            toes.append(site.behind_berm(crest, level).simplify(TOLERANCE))
            crest = site.crest(toes[-1], level)
        return cls(site, toes, [e.ways for e in benches] + [()] * (site.levels - len(benches)))

    @cached_property
    def for_centre_lines(self) -> list[Area]:
        inner = [grown(toe, -0.53 * self.site.ramp_width) for toe in self.toes]
        shapely.prepare([*inner, *self.toes])
        return inner

    def has(self, leg: Leg | None, level: int) -> bool:
        return leg is not None and any(map(leg.is_like, self.ways[level]))

    def sparing(self, earlier: Sequence[Bench], outlines: Sequence[Area]) -> Bounds | None:
        """With rock left under an earlier phase's ramps, up to where these outlines cut them."""
        spared: list[list[Leg]] = [[] for _ in earlier]
        cut_ends: list[complex] = []
        for level, bench in enumerate(earlier):
            for leg in bench.ways:
                start = complex(np.r_[leg.landing, leg.centre][0])
                if start in cut_ends or self.has(leg, level) or leg.is_a_ridge_in(outlines[level]):
                    cut_ends.append(leg.top.place)
                else:
                    spared[level].append(leg)
        return self.keeping(spared, earlier) if any(spared) else None

    def keeping(self, spared: Sequence[Sequence[Leg]], earlier: Sequence[Bench]) -> Bounds:
        """With rock left under these legs of an earlier pit, on each of its levels."""
        toes, ways, under = list(self.toes), list(self.ways), NOTHING
        for level in reversed(range(len(earlier))):
            under = union([under, *(leg.support for leg in spared[level])])
            # Nor is any dug close behind them, which would leave a ridge.
            behind = (grown(e.strip, _BEHIND * self.site.ramp_width) for e in spared[level])
            room = toes[level].difference(union([under, *behind]))
            toes[level] = union([room, earlier[level].toe])
            clear = (e for e in ways[level] if not overlap(under, union([e.slot, e.flat])))
            dug = (e for e in ways[level] if any(map(e.is_like, earlier[level].ways)))
            ways[level] = [*spared[level], *dict.fromkeys([*clear, *dug])]
            under = union([under, *(leg.flat for leg in spared[level])])
            under = grown(under, self.site.widest(level).toe_to_toe).simplify(TOLERANCE)
        return Bounds(self.site, toes, ways)


@dataclass(frozen=True, eq=False)
class Earlier:
    """What the phase before has dug on each level, and those of its legs that stay."""

    toes: Sequence[Area]
    legs: Sequence[Sequence[Leg]]

    @classmethod
    def of(cls, benches: Sequence[Bench], bounds: Bounds) -> Earlier:
        """A leg that the bounds do not keep is dug down to its bench's floor."""
        toes, legs = [], []
        for level, bench in enumerate(benches):
            legs.append([leg for leg in bench.legs if bounds.has(leg, level)])
            gone = (grown(e.strip, 2 * TOLERANCE) for e in bench.legs if e not in legs[-1])
            toes.append(union([bench.toe, *gone]).intersection(bounds.toes[level]))
        spare = len(bounds.toes) + 1 - len(benches)
        return cls(toes + [NOTHING] * spare, legs + [[]] * spare)


def as_one_pit(pits: Sequence[Sequence[Bench]]) -> list[Bench]:
    """The toes and the legs of several pits, as one."""
    rows = (
        [each[level] for each in pits if level < len(each)]
        for level in range(max(map(len, pits), default=0))
    )
    return [
        Bench(
            union(bench.toe for bench in row),
            legs=tuple(leg for bench in row for leg in bench.legs),
            ways=tuple(leg for bench in row for leg in bench.ways),
        )
        for row in rows
    ]
