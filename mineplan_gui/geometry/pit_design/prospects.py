"""What the benches still to be dug would pay, above a pit that is partly laid out."""

import math

import numpy as np
import shapely

from mineplan_gui.arrays import Floats
from mineplan_gui.geometry.pit_design.excavation import Excavation
from mineplan_gui.geometry.pit_design.shapes import Area, evenly, grown, nearest_among, pieces

_SAMPLES = 2000
_MARGIN = 4  # ramp widths beyond the pit without ramps


class Prospects:
    """An estimate on a lattice: each column is dug from where a wall would first reach it."""

    def __init__(self, pit: Excavation, rim: Area) -> None:
        self.site = site = pit.site
        around = grown(rim, _MARGIN * site.ramp_width)
        self.spacing = math.sqrt(around.area / _SAMPLES)
        west, south, east, north = around.bounds
        x, y = np.arange(west, east, self.spacing), np.arange(south, north, self.spacing)
        lattice = (x + 1j * y[:, None]).ravel()
        self.places = lattice[shapely.contains_xy(around, lattice.real, lattice.imag)]
        around_each = (
            self.places + self.spacing / 4 * np.array([1 + 1j, 1 - 1j, 1j - 1, -1 - 1j])[:, None]
        )
        density = [pit.worth.at(around_each, level).mean(axis=0) for level in range(site.levels)]
        none = np.zeros((2, len(self.places)))
        self._from_level = np.r_[np.cumsum(density[::-1], axis=0)[::-1], none] * self.spacing**2
        self._by_outlines = np.full((site.levels + 1, len(self.places)), float(site.levels))
        for level in reversed(range(site.levels)):
            reached = self._reached(pit.outlines[level], level, 0.0)
            self._by_outlines[level] = np.minimum(reached, self._by_outlines[level + 1])

    def value(self, crest: Area, level: int) -> float:
        """From this level up, over that crest."""
        if level >= self.site.levels:
            return 0.0
        reached = self._reached(crest, level, self.site.widest(level).berm)
        whole, part = np.divmod(np.minimum(reached, self._by_outlines[level]), 1)
        rows, columns = whole.astype(int), np.arange(len(whole))
        low, high = self._from_level[rows, columns], self._from_level[rows + 1, columns]
        return float((low + part * (high - low)).sum())

    def _reached(self, area: Area, level: int, berm: float) -> Floats:
        """The level, with its fraction, from which each column lies in the walls over an area."""
        if not (parts := pieces(area)):
            return np.full(len(self.places), np.inf)
        profile = self.site.widest(level)
        edge = np.concatenate(
            [evenly(each, self.site.ramp_width / 3) for each in shapely.get_rings(parts)]
        )
        shapely.prepare(area)
        is_out = ~shapely.contains_xy(area, self.places.real, self.places.imag)
        away = np.full(len(self.places), -np.inf)
        away[is_out] = nearest_among(edge, self.places[is_out])[0]
        benches = (away - berm - profile.face_run / 2) / profile.toe_to_toe
        return np.asarray(level + np.maximum(benches + 0.5, 0.0))
