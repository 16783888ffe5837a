"""A pit's floors, and how far each lies below the level where it opens into more."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from mineplan_gui.geometry.pit_design.shapes import Area, evenly, pieces
from mineplan_gui.geometry.pit_design.site import Site

BENCHES_WITHOUT_RAMP = 2


@dataclass(eq=False)
class Floor:
    """A floor, with its hollow on each level until that joins a deeper one or meets the ground."""

    level: int
    hollows: list[Area]

    @property
    def depth(self) -> int:
        return len(self.hollows)

    @property
    def top(self) -> int:
        return self.level + self.depth

    def needs_ramp(self, level: int) -> bool:
        """Whether it would, were it dug from this level."""
        return self.top - level > BENCHES_WITHOUT_RAMP

    def holds(self, area: Area, level: int) -> bool:
        return self.level <= level < self.top and self.hollows[level - self.level].intersects(area)


def find_floors(site: Site, toes: Sequence[Area]) -> list[Floor]:
    """Deepest first. `toes` has an area for each level from the lowest."""
    floors: list[Floor] = []
    below: list[tuple[Area, Floor | None]] = []  # None where the hollow is open to the ground
    for level, toe in enumerate(toes):
        here = []
        for hollow in pieces(toe):
            inside = [floor for each, floor in below if each.intersects(hollow)]
            floor: Floor | None
            if None in inside or opens_to_ground(site, hollow, level):
                floor = None
            elif inside:
                floor = min(filter(None, inside), key=floors.index)
            else:
                floors.append(floor := Floor(level, []))
            if floor and floor.top == level:
                floor.hollows.append(hollow)
            elif floor:
                floor.hollows[-1] = shapely.union(floor.hollows[-1], hollow)
            here.append((hollow, floor))
        below = here
    return floors


def opens_to_ground(site: Site, hollow: Area, level: int) -> bool:
    """Whether a road's width of its outline is no lower than the ground."""
    ground = site.outer_ground(evenly(hollow.exterior, site.ramp_width / 3), level)
    return bool(np.count_nonzero(ground <= level * site.bench_height + 1e-6) >= 3)
