"""Designing the pits of a shell, each within the next phase's."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.geometry.pit_design.benches import Bench, Bounds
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
_MARGINS = (0.0, 1.2, 2.4, 3.6)  # ramp widths inside the bounds, tried until the ramps fit
_BEAM, _FINAL_BEAM = 2, 5
# The outlines' share; the share of the ramps made room for; and what counts as ore.
_STEEPENINGS = tuple(product((0.6, 0.9), (0.5, 1.0), (0.5, 2.0)))


@dataclass(frozen=True, eq=False)
class Pit:
    """One of a shell's separate pits. `columns` [y, x] are those that the shell digs for it."""

    site: Site
    columns: Mask
    benches: Sequence[Bench]

    @cached_property
    def surface(self) -> PitSurface:
        return PitSurface.of(self.site, self.benches)

    @cached_property
    def footprint(self) -> Area:
        return self.surface.footprint()

    @cached_property
    def as_bounds(self) -> Bounds:
        """For the phase before it."""
        site, toes = self.site, [bench.toe for bench in self.benches]
        crest = self.benches[-1].crest
        for level in range(len(toes), site.levels):
            toes.append(site.behind_berm(crest, level).simplify(0.5))
            crest = site.crest(toes[-1], level)
        legs = [bench.legs for bench in self.benches] + [()] * (site.levels - len(self.benches))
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
        return self._pits(~np.isnan(self.floor), bounds, True, progress)

    def pits_within(self, later: Sequence[Pit], progress: Progress) -> list[Pit]:
        dug = ~np.isnan(self.floor)
        parts = _stretches([dug & each.columns for each in later], progress)
        return [
            pit
            for each, part in zip(later, parts, strict=True)
            for pit in self._pits(dug & each.columns, each.as_bounds, False, part)
        ]

    def _pits(
        self, dug: Mask, bounds: Bounds | None, is_final: bool, progress: Progress
    ) -> list[Pit]:
        """Pits that turn out to run into each other are designed again as one."""
        groups = _apart(dug, self.site)
        pits = [
            pit
            for columns, part in zip(groups, _stretches(groups, progress), strict=True)
            for pit in self._pit(columns, bounds, is_final, part)
        ]
        while touching := next(
            (pair for pair in combinations(pits, 2) if overlap(*(e.footprint for e in pair))), None
        ):
            columns = touching[0].columns | touching[1].columns
            pits = [each for each in pits if each not in touching]
            pits += self._pit(columns, bounds, is_final, progress.part(1.0, 1.0))
        return pits

    def _pit(
        self, columns: Mask, bounds: Bounds | None, is_final: bool, progress: Progress
    ) -> Iterator[Pit]:
        """None if the shell is too small here for a floor."""
        site, floor = self.site, np.where(columns, self.floor, np.nan)
        outlines = shell_outlines(site, floor, _USUAL_SHARE)
        if all(each.is_empty for each in outlines):
            return
        pit = Excavation(site, self.worth_of(columns), outlines, bounds)
        exit = self.exit if self._has_exit(columns) else None
        search, layout = _searched(pit, exit, _FINAL_BEAM if is_final else _BEAM, progress)
        benches = layout.benches
        if is_final and layout.top.out:
            benches = _steepened(search, layout, floor, progress)
        if benches and not benches[-1].crest.is_empty:
            designed = Pit(site, columns, benches)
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
) -> tuple[RampSearch, Layout]:
    """Where ramps stick at the bounds, the pit is drawn in; failing that, floors go without."""
    searches = []
    for margin in _MARGINS if pit.bounds else _MARGINS[:1]:
        searches.append(search := RampSearch(_drawn_in(pit, margin), exit, progress))
        layout = search.run(width)
        if DEBUG: print('margin',margin,len(layout.benches),layout.top.stuck and layout.top.stuck.level, layout.top.value/search.plain[-1].value); LOG.append((search,layout))
        if not layout.top.stuck:
            return search, layout
    without: list[Floor] = []
    while stuck := (layout := searches[0].run(2 * width, without)).top.stuck:
        without.append(stuck)
    return searches[0], layout


def _drawn_in(pit: Excavation, margin: float) -> Excavation:
    if pit.bounds is None:
        return pit
    room = (grown(toe, -margin * pit.site.ramp_width) for toe in pit.bounds.toes)
    clipped = (own.intersection(most) for own, most in zip(pit.outlines, room, strict=True))
    return replace(pit, outlines=[with_wide_floors(pit.site, each) for each in clipped])


def _steepened(
    search: RampSearch, layout: Layout, floor: Floats, progress: Progress
) -> Sequence[Bench]:
    """The same ramps dug again with steeper walls below them, if that pays better."""
    pit, best = search.pit, layout.benches
    crossings = Crossings(pit.site, best)
    for share, room, least in _STEEPENINGS:
        progress.check()
        pairs = zip(shell_outlines(pit.site, floor, share), ore_areas(pit.worth, least), strict=True)
        outlines = [crossings.steepened(own, n, room, ore) for n, (own, ore) in enumerate(pairs)]
        benches = replace(pit, outlines=outlines).dig(layout.choices)
        if DEBUG: print(share,room,least,benches[-1].value/layout.top.value,bool(benches[-1].stuck),benches[-1].unreached)
        if not benches[-1].stuck and search.score(benches[-1]) > search.score(best[-1]):
            best = tuple(benches)
    return best
DEBUG=False
LOG=[]
