"""Designing the pits of a shell, each within the final pit and around the phase before."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product

import time
import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.geometry.pit_design.benches import Bench, Bounds, Earlier
from mineplan_gui.geometry.pit_design.excavation import Excavation
from mineplan_gui.geometry.pit_design.floors import Floor
from mineplan_gui.geometry.pit_design.outlines import shell_outlines, with_wide_floors
from mineplan_gui.geometry.pit_design.search import Layout, RampSearch
from mineplan_gui.geometry.pit_design.shapes import Area, grown, overlap
from mineplan_gui.geometry.pit_design.site import Site, Worth
from mineplan_gui.geometry.pit_design.steepening import Crossings, ore_areas
from mineplan_gui.geometry.pit_design.surface import PitSurface
from mineplan_gui.progress import Progress

_USUAL_SHARE = 0.6  # of a bench: see `shell_outlines`
_MARGINS = (1.2, 2.4, 3.6)  # ramp widths inside the bounds
_WORTH_A_SEARCH = 0.08  # the gain that it must promise
_BEAM, _FINAL_BEAM = 2, 5
# The outlines' share; the share of the ramps made room for; and what counts as ore.
_STEEPENINGS = tuple(product((0.6, 0.9), (0.5, 1.0), (0.5, 2.0)))


@dataclass(frozen=True, eq=False)
class Pit:
    """One of a shell's separate pits. `floor` [y, x] is the shell's, and NaN beyond this pit."""

    site: Site
    floor: Floats
    benches: Sequence[Bench]

    @property
    def columns(self) -> Mask:
        return ~np.isnan(self.floor)

    def has_floor(self, floor: Floats) -> bool:
        """Whether that shell has dug all of this pit."""
        return np.array_equal(floor[self.columns], self.floor[self.columns])

    @cached_property
    def surface(self) -> PitSurface:
        return PitSurface.of(self.site, self.benches)

    @cached_property
    def footprint(self) -> Area:
        return self.surface.footprint()

    @cached_property
    def as_bounds(self) -> Bounds:
        """For the phases before it."""
        site, toes = self.site, [bench.toe for bench in self.benches]
        crest = self.benches[-1].crest
        for level in range(len(toes), site.levels):
            toes.append(site.behind_berm(crest, level).simplify(0.5))
            crest = site.crest(toes[-1], level)
        legs = [bench.ways for bench in self.benches] + [()] * (site.levels - len(self.benches))
        return Bounds(toes, legs, site.ramp_width)


@dataclass(frozen=True, eq=False)
class Designer:
    """The design of one shell, whose `floor` [y, x] is NaN where it digs nothing.

    `worth_of` gives the worth of the rock in and about some columns.
    """

    site: Site
    floor: Floats
    worth_of: Callable[[Mask], Worth]
    exit: complex | None

    def final_pits(self, bounds: Bounds | None, progress: Progress) -> list[Pit]:
        return self._pits(~np.isnan(self.floor), bounds, None, progress)

    def pits_between(
        self, earlier: Sequence[Pit], final: Sequence[Pit], progress: Progress
    ) -> list[Pit]:
        """Pits that hold those of the phase before, and lie within the final ones."""
        groups = [~np.isnan(self.floor) & each.columns for each in final]
        pits = []
        for last, dug, part in zip(final, groups, _stretches(groups, progress), strict=True):
            own = [each for each in earlier if (each.columns & dug).any()]
            is_finished = last.has_floor(self.floor)
            pits += [last] if is_finished else self._pits(dug, last.as_bounds, own, part)
        return pits

    def _pits(
        self, dug: Mask, bounds: Bounds | None, earlier: Sequence[Pit] | None, progress: Progress
    ) -> list[Pit]:
        """Pits that turn out to run into each other are designed again as one."""
        groups = _apart(dug, self.site)
        for pit in earlier or ():
            own = [each for each in groups if (each & pit.columns).any()]
            groups = [e for e in groups if not (e & pit.columns).any()] + [np.any(own, axis=0)]
        pits = [
            pit
            for columns, part in zip(groups, _stretches(groups, progress), strict=True)
            for pit in self._pit(columns, bounds, earlier, part)
        ]
        while touching := next(
            (pair for pair in combinations(pits, 2) if overlap(*(e.footprint for e in pair))), None
        ):
            columns = touching[0].columns | touching[1].columns
            pits = [each for each in pits if each not in touching]
            pits += self._pit(columns, bounds, earlier, progress.part(1.0, 1.0))
        return pits

    def _pit(
        self, columns: Mask, bounds: Bounds | None, earlier: Sequence[Pit] | None, progress: Progress
    ) -> Iterator[Pit]:
        """None if the shell is too small here for a floor. `earlier` is None for a final pit."""
        site, floor = self.site, np.where(columns, self.floor, np.nan)
        inside = [each for each in earlier or () if (each.columns & columns).any()]
        if len(inside) == 1 and np.array_equal(inside[0].floor, floor, equal_nan=True):
            yield inside[0]
            return
        outlines = shell_outlines(site, floor, _USUAL_SHARE)
        if not inside and all(each.is_empty for each in outlines):
            return
        dug = Earlier.of([each.benches for each in inside], site.levels) if inside else None
        pit = Excavation(site, self.worth_of(columns), outlines, bounds, dug)
        exit = self.exit if self._has_exit(columns) else None
        is_final = earlier is None
        search, layouts = _searched(pit, exit, _FINAL_BEAM if is_final else _BEAM, progress)
        benches = (_steepened(search, layouts, floor) if is_final else layouts[0]).benches
        if benches and not benches[-1].crest.is_empty:
            designed = Pit(site, floor, benches)
            if len(designed.surface.mesh.triangles):
                yield designed

    def _has_exit(self, columns: Mask) -> bool:
        """Whether this is the pit nearest the exit, of those that are deep enough for a ramp."""
        site = self.site
        rows, across = np.nonzero(site.tops - self.floor > 3 * site.bench_height)
        if self.exit is None or not len(rows):
            return False
        places = (across + 0.5) * site.cell.real + 1j * (rows + 0.5) * site.cell.imag
        nearest = np.abs(places - self.exit).argmin()
        return bool(columns[rows[nearest], across[nearest]])


def _apart(dug: Mask, site: Site) -> list[Mask]:
    """The columns in groups that lie too far from each other to share a wall."""
    from scipy.ndimage import distance_transform_edt, label  # slow to import

    if not dug.any():
        return []
    away = distance_transform_edt(~dug, (site.cell.imag, site.cell.real))
    groups: Ints
    groups, count = label(away <= max(site.ramp_width, abs(site.cell) / 1.4))
    return [dug & (groups == number) for number in range(1, count + 1)]


def _stretches(groups: Sequence[Mask], progress: Progress) -> list[Progress]:
    marks = np.cumsum([0, *(np.count_nonzero(each) + 1 for each in groups)])
    return [progress.part(*(marks[n : n + 2] / marks[-1]).tolist()) for n in range(len(groups))]


def _searched(
    pit: Excavation, exit: complex | None, width: int, progress: Progress
) -> tuple[RampSearch, list[Layout]]:
    """Where the bounds cramp the ramps, the pit is drawn in; failing that, floors go without."""
    searches = [first := RampSearch(_drawn_in(pit, 0.0), exit, progress)]
    for margin in _MARGINS if pit.bounds and first.floors else ():
        searches.append(RampSearch(_drawn_in(pit, margin), exit, progress))
        if searches[-1].promise < searches[-2].promise:
            break
    found = [(first, [first.following()])] if pit.bounds and any(pit.bounds.legs) else []
    if DEBUG: print('promise',[round(s.promise/1e6) for s in searches],'plain',[round(s.plain[-1].value/1e6) for s in searches],'follow',found and found[0][1][0].score/1e6)
    for search in sorted(searches, key=lambda each: -each.promise):
        best = max((layouts[0].score for _, layouts in found), default=-np.inf)
        if not found or best < search.promise - _WORTH_A_SEARCH * abs(search.promise):
            t0=time.process_time()
            found.append((search, search.run(width)))
            if DEBUG: print('  run',searches.index(search),found[-1][1][0].score/1e6,time.process_time()-t0); LOG.append((search,found[-1][1][0]))
    search, layouts = max(found, key=lambda each: each[1][0].score)
    without: list[Floor] = []
    while layouts[0].top.stuck:
        search, layouts = first, first.run(width, without)
        without += [stuck.floor] if (stuck := layouts[0].top.stuck) else []
    return search, layouts


def _drawn_in(pit: Excavation, margin: float) -> Excavation:
    if pit.bounds is None:
        return pit
    room = (grown(toe, -margin * pit.site.ramp_width) for toe in pit.bounds.toes)
    clipped = (own.intersection(most) for own, most in zip(pit.outlines, room, strict=True))
    return replace(pit, outlines=[with_wide_floors(pit.site, each) for each in clipped])


def _steepened(search: RampSearch, layouts: Sequence[Layout], floor: Floats) -> Layout:
    """The best ramps dug again with steeper walls below them, if that pays better."""
    pit, best = search.pit, layouts[0]
    outlines = {share: shell_outlines(pit.site, floor, share) for share, _, _ in _STEEPENINGS}
    ore = {least: ore_areas(pit.worth, least) for _, _, least in _STEEPENINGS}
    for layout in layouts[:5] if best.top.out else ():
        crossings = Crossings(pit.site, layout.benches)
        r=[layout.top.value]
        for share, room, least in _STEEPENINGS:
            pairs = enumerate(zip(outlines[share], ore[least], strict=True))
            steeper = [crossings.steepened(own, n, room, rich) for n, (own, rich) in pairs]
            again = search.dug(layout.choices, steeper)
            r.append(again.top.value)
            best = again if again.score > best.score else best
        if DEBUG: print(np.array(r)/search.plain[-1].value*100,[c.skipped for c in layout.choices.values()])
    return best
DEBUG=False
LOG=[]
