"""Designing the pits of a shell, each within the final pit and around the phase before."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.geometry.pit_design.benches import Bench
from mineplan_gui.geometry.pit_design.bounds import Bounds, as_one_pit
from mineplan_gui.geometry.pit_design.excavation import Excavation
from mineplan_gui.geometry.pit_design.outlines import shell_outlines
from mineplan_gui.geometry.pit_design.shapes import Area, overlap
from mineplan_gui.geometry.pit_design.site import Site, Worth
from mineplan_gui.geometry.pit_design.surface import PitSurface
from mineplan_gui.geometry.pit_design.variants import final_benches, phase_benches
from mineplan_gui.progress import Progress

# Of a bench: see `shell_outlines`. The final pit loses least with all of the ore at its walls.
_PHASE_SHARE, _FINAL_SHARE = 0.5, 0.9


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

    `worth_of` gives the worth of the rock in and about some columns. The `exit` is used only if
    it `is_final`: an early phase would have to dig far beyond its shell to come out there.
    """

    site: Site
    floor: Floats
    worth_of: Callable[[Mask], Worth]
    exit: complex | None
    is_final: bool

    def final_pits(self, bounds: Bounds | None, progress: Progress) -> list[Pit]:
        return self._pits(~np.isnan(self.floor), bounds, (), progress)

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
        self, dug: Mask, bounds: Bounds | None, earlier: Sequence[Pit], progress: Progress
    ) -> list[Pit]:
        """Pits that turn out to run into each other are designed again as one."""
        groups = _apart(dug, self.site)
        for pit in earlier:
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
        self, columns: Mask, bounds: Bounds | None, earlier: Sequence[Pit], progress: Progress
    ) -> Iterator[Pit]:
        """The pit in these columns, unless the shell is too small there for a floor."""
        site, floor = self.site, np.where(columns, self.floor, np.nan)
        inside = [each for each in earlier if (each.columns & columns).any()]
        if len(inside) == 1 and np.array_equal(inside[0].floor, floor, equal_nan=True):
            yield inside[0]
            return
        outlines = shell_outlines(site, floor, _FINAL_SHARE if self.is_final else _PHASE_SHARE)
        if not inside and all(each.is_empty for each in outlines):
            return
        pit = Excavation(site, self.worth_of(columns), outlines, bounds)
        if self.is_final:
            exit = self.exit if self._has_exit(columns) else None
            benches = final_benches(pit, exit, progress)
        else:
            benches = phase_benches(pit, as_one_pit([e.benches for e in inside]), progress)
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
