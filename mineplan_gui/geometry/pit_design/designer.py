"""Designing the pits of a shell, each within the final pit and around the phase before."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.geometry.pit_design.benches import Bench
from mineplan_gui.geometry.pit_design.bounds import Bounds, Earlier, side_by_side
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
_USUAL_LOSS, _HEAVY_LOSS = 0.1, 0.4  # of a pit's value, to its ramps
import os

_BEAM, _FINAL_BEAM = int(os.environ.get("B",3)), 5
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
        return Bounds.within(self.site, self.benches)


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
        pit = Excavation(site, self.worth_of(columns), outlines, bounds)
        exit, is_final = self.exit if self._has_exit(columns) else None, earlier is None
        before = side_by_side([each.benches for each in inside])
        search, layouts = _searched(pit, before, exit, _FINAL_BEAM if is_final else _BEAM, progress)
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
    pit: Excavation, before: Sequence[Bench], exit: complex | None, width: int, progress: Progress
) -> tuple[RampSearch, list[Layout]]:
    """The best of a few variants of the pit. If no ramps fit in any, floors go without."""
    search = first = RampSearch(_fitted(pit, pit.bounds, before, 0.0), exit, progress)
    following = first.following() if pit.bounds and any(pit.bounds.ways) else None
    if following and not following.top.stuck:
        first.fallback = following
    layouts = [following] if following else []
    if DEBUG: print('plain',first.plain[-1].value/1e6,'follow',layouts and layouts[0].score/1e6)
    for variant in _variants(pit, before, first.pit):
        own = first if variant is first.pit else RampSearch(variant, exit, progress, first.fallback)
        best, hope = layouts[0].score if layouts else -np.inf, own.plain[-1].value
        if best > hope - _USUAL_LOSS * abs(hope):
            continue
        t0=time.process_time()
        if (found := own.run(width))[0].score >= best:
            search, layouts = own, found
        if DEBUG: print('  run',hope/1e6,found[0].score/1e6,time.process_time()-t0)
        if layouts[0].score > hope - _HEAVY_LOSS * abs(hope):
            break
    without: list[Floor] = []
    while layouts[0].top.stuck:
        search, layouts = first, first.run(width, without)
        without += [stuck.floor] if (stuck := layouts[0].top.stuck) else []
    return search, layouts


def _variants(pit: Excavation, before: Sequence[Bench], whole: Excavation) -> Iterator[Excavation]:
    """The whole pit, and smaller ones that leave its ramps more room; the likeliest first."""
    if pit.bounds and (sparing := pit.bounds.sparing(before, pit.outlines)):
        yield _fitted(pit, sparing, before, 0.0)
    yield whole
    for margin in _MARGINS[: 0 if not pit.bounds else 1 if before else None]:
        yield _fitted(pit, pit.bounds, before, margin)


def _fitted(
    pit: Excavation, bounds: Bounds | None, before: Sequence[Bench], margin: float
) -> Excavation:
    """Drawn in to this many ramp widths from the bounds, and round the phase before."""
    if bounds is None:
        return pit
    room = (grown(toe, -margin * pit.site.ramp_width) if margin else toe for toe in bounds.toes)
    clipped = (own.intersection(most) for own, most in zip(pit.outlines, room, strict=True))
    outlines = [with_wide_floors(pit.site, each) for each in clipped]
    earlier = Earlier.of(before, bounds) if before else None
    return replace(pit, outlines=outlines, bounds=bounds, earlier=earlier)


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
