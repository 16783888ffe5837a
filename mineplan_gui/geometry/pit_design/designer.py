"""Designing the pits of a shell, each within the final pit and around the phase before."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.geometry.pit_design.benches import Bench
from mineplan_gui.geometry.pit_design.bounds import Bounds, Earlier, side_by_side
from mineplan_gui.geometry.pit_design.excavation import Excavation
from mineplan_gui.geometry.pit_design.outlines import shell_outlines, with_wide_floors
from mineplan_gui.geometry.pit_design.search import Layout, RampSearch
from mineplan_gui.geometry.pit_design.shapes import Area, grown, overlap
from mineplan_gui.geometry.pit_design.site import Site, Worth
from mineplan_gui.geometry.pit_design.steepening import Steepening, ore_areas
from mineplan_gui.geometry.pit_design.surface import PitSurface
from mineplan_gui.progress import Progress

_USUAL_SHARE = 0.6  # of a bench: see `shell_outlines`
_MARGINS = (1.2, 2.4, 3.6)  # ramp widths inside the bounds
_USUAL_LOSS, _HEAVY_LOSS = 0.1, 0.4  # of a pit's value, to its ramps
import os

_BEAM, _FINAL_BEAM = int(os.environ.get("B",3)), 4
_FINAL_SHARES = (0.8, 1.0)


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
        exit = self.exit if self._has_exit(columns) else None
        if earlier is None:
            benches = _final_benches(pit, floor, exit, progress)
        else:
            before = side_by_side([each.benches for each in inside])
            benches = _searched(pit, before, exit, _BEAM, progress)[1].benches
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
) -> tuple[RampSearch, Layout]:
    """The best of a few variants of the pit, which are tried until one is good enough."""
    whole = RampSearch(_fitted(pit, pit.bounds, before, 0.0), exit, progress)
    found = []
    if pit.bounds and any(pit.bounds.ways) and not (following := whole.following()).top.stuck:
        whole.fallback = following
        found.append((whole, following))
    if DEBUG: print('plain',whole.plain[-1].value/1e6,'follow',found and found[0][1].score/1e6)
    for variant in _variants(pit, before, whole.pit):
        search = whole
        if variant is not whole.pit:
            search = RampSearch(variant, exit, progress, whole.fallback)
        hope = search.plain[-1].value
        if any(layout.score > hope - _USUAL_LOSS * abs(hope) for _, layout in found):
            continue
        t0=time.process_time()
        found.append((search, search.run(width)))
        if DEBUG: print('  run',hope/1e6,found[-1][1].score/1e6,time.process_time()-t0,len(search.floors))
        hope = whole.plain[-1].value
        if found[-1][1].score > hope - (_HEAVY_LOSS if search is whole else _USUAL_LOSS * 2) * abs(hope):
            break
    return max(found, key=lambda each: each[1].score)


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


def _final_benches(
    pit: Excavation, floor: Floats, exit: complex | None, progress: Progress
) -> list[Bench]:
    """The best of a few searches, with steeper walls below its ramps."""
    found, ore = [], ore_areas(pit.worth)
    for place, share in enumerate(_FINAL_SHARES):
        part = progress.part(place / len(_FINAL_SHARES), (place + 1) / len(_FINAL_SHARES))
        walls = Steepening(pit.site, shell_outlines(pit.site, floor, share), ore)
        steep = replace(pit, outlines=walls.all_round)
        found.append((walls, _searched(steep, (), exit, _FINAL_BEAM, part)[1]))
    walls, layout = max(found, key=lambda each: each[1].score)
    if not layout.top.out:
        # With no ramp there is no room to be made for one.
        return list(_searched(pit, (), exit, _BEAM, progress.part(1.0, 1.0))[1].benches)
    return walls.put_back(pit, layout.benches)
DEBUG=False
LOG=[]
