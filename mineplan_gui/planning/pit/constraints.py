"""What a pit must keep to: slopes by zone, a file's own precedence, and ground not to be mined."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.errors import InputError, suggest
from mineplan_gui.geometry.polygons import covered_columns
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.coded_columns import column_named, fold_name, holds_code, is_text
from mineplan_gui.model.units import Angles
from mineplan_gui.settings.by_column import ByColumn
from mineplan_gui.settings.slopes import Slopes, Zone
from mineplan_gui.solver.listed_precedence import ListedPrecedence
from mineplan_gui.solver.precedence import Precedence
from mineplan_gui.solver.slope_pattern import slope_pattern
from mineplan_gui.solver.slope_precedence import SlopePrecedence

_YES, _NO = {"1", "yes", "y", "true", "t"}, {"0", "no", "n", "false", "f", "", "-", "na"}


@dataclass(frozen=True, eq=False)
class PitConstraints:
    """What every pit in a model must keep to: the slopes, and the ground that may not be mined."""

    model: BlockModel
    slopes: Slopes

    @cached_property
    def precedence(self) -> Precedence:
        """The model's own arcs, where it has them, or else the slopes."""
        grid, benches = self.model.grid, self.slopes.benches
        if self.model.arcs is not None:
            return ListedPrecedence(grid.shape, self.model.arcs)
        zone_of_cell, angles = slope_zones(self.model, self.slopes)
        pattern = slope_pattern(grid.shape, grid.size, angles, benches, grid.rotation)
        return SlopePrecedence(grid.shape, pattern, zone_of_cell)

    @cached_property
    def forbidden(self) -> Mask | None:
        """A flag per cell for the rock that may not be mined; None where all may be."""
        model, area = self.model, self.slopes.no_mining
        marked = None if area.column is None else marked_cells(model, area, "slopes.no_mining")
        if self._covered is None:
            return marked
        under = np.tile(self._covered.ravel(), model.grid.count[2]) & model.rock
        return under if marked is None else under | marked

    def candidates(self, wanted: Mask) -> Ints:
        """The cells, air among them, that a pit for the `wanted` cells may hold."""
        return self.precedence.candidates(wanted, self.model.rock, self.forbidden)

    def paying_candidates(self, listed_values: Floats) -> Ints:
        """Those of a pit for these values of the listed blocks, or for any lower ones."""
        return self.candidates(self.model.on_grid(listed_values > 0, False))

    def with_air(self, phase: Ints) -> Ints:
        """A design's cells, which list no air, and the air between them."""
        return self.precedence.candidates(phase > 0, self.model.rock)

    def depths(self, cells: Ints) -> Ints:
        """Benches from the top, from 0. Mining in this order keeps the model's own arcs too."""
        if self.model.arcs is not None:
            return self.precedence.depths(cells)
        return self.model.grid.count[2] - 1 - self.model.grid.levels(cells)

    def warnings(self) -> Iterator[str]:
        """A mistyped name would otherwise leave a zone out unseen."""
        model, area = self.model, self.slopes.no_mining
        zones = self.slopes.zones if model.arcs is None else {}
        rules: dict[str, ByColumn] = {f"slopes.zones.{name}": zone for name, zone in zones.items()}
        for key, rule in (rules | {"slopes.no_mining": area}).items():
            for code in rule.codes:
                if not holds_code(_column(model, rule, key), code).any():
                    yield (
                        f'No block has "{code}" in the column "{rule.column}". Check {key}.values.'
                    )
        for name, zone in zones.items():
            if not (_zone_cells(model, zone, name).ravel() & model.rock).any():
                yield f'The slope zone "{name}" has no block, so its angle is not used.'
        if area.column is not None and not marked_cells(model, area, "slopes.no_mining").any():
            yield f'The column "{area.column}" keeps no block from being mined.'
        if self._covered is not None and not self._covered.any():
            yield "The no-mining polygons lie wholly outside the model. Check their coordinates."

    @cached_property
    def _covered(self) -> Mask | None:
        polygons = self.slopes.no_mining.polygons
        assert not isinstance(polygons, str), "formats.study_file reads the file first"
        return None if polygons is None else covered_columns(self.model.grid, polygons)


def slope_zones(model: BlockModel, slopes: Slopes) -> tuple[Ints, tuple[Angles, ...]]:
    """Each cell's zone [z, y, x], and the angles of each. Zones of the same angles are one."""
    zone_of_cell, names = named_zones(model, slopes)
    angles = [(slopes if name is None else slopes.zones[name]).by_azimuth for name in names]
    distinct = tuple(dict.fromkeys(angles))
    if len(distinct) < len(angles):
        zone_of_cell = np.array(list(map(distinct.index, angles)), np.uint8)[zone_of_cell]
    return zone_of_cell, distinct


def named_zones(model: BlockModel, slopes: Slopes) -> tuple[Ints, list[str | None]]:
    """Each cell's zone [z, y, x], and the names of those that have cells. None is outside all."""
    if not slopes.zones:
        return np.broadcast_to(np.uint8(0), model.grid.shape), [None]
    names: list[str | None] = [None]
    zone_of_cell = np.zeros(model.grid.shape, np.uint8)
    for name, zone in sorted(slopes.zones.items(), key=_steepness, reverse=True):
        np.copyto(zone_of_cell, np.uint8(len(names)), where=_zone_cells(model, zone, name))
        names.append(name)
    used = np.array([(zone_of_cell == number).any() for number in range(len(names))])
    renumbered = (used.cumsum() - used).astype(np.uint8)
    return renumbered[zone_of_cell], list(compress(names, used))


def _steepness(named: tuple[str, Zone]) -> tuple[list[float], Angles]:
    angles = named[1].by_azimuth
    return sorted(angle for _, angle in angles), angles


def _zone_cells(model: BlockModel, zone: Zone, name: str) -> Mask:
    grid = model.grid
    inside = np.ones(grid.shape, bool)
    if zone.column is not None:
        inside = marked_cells(model, zone, f"slopes.zones.{name}").reshape(grid.shape)
        # Air goes with the rock under it, or a wall would change its angle as it nears the ground.
        air = ~model.rock.reshape(grid.shape)
        for level in range(1, len(inside)):
            inside[level] |= air[level] & inside[level - 1]
    centres = np.round(grid.origin[2] + (np.arange(len(inside)) + 0.5) * grid.size[2], 6)
    if zone.above is not None:
        inside[centres < zone.above] = False
    if zone.below is not None:
        inside[centres >= zone.below] = False
    return inside


def marked_cells(model: BlockModel, rule: ByColumn, key: str) -> Mask:
    """A flag per cell for the blocks that the rule's column marks. `key` names the rule."""
    column = _column(model, rule, key)
    if rule.values is not None:
        marked = np.any([holds_code(column, code) for code in rule.codes], axis=0)
    elif not is_text(column):
        marked = np.nan_to_num(column) != 0
    else:
        words, word_of_block = np.unique(column, return_inverse=True)
        if not {fold_name(word) for word in words} <= _YES | _NO:
            cause = f'The column "{rule.column}" holds names, so say which of them are meant.'
            raise InputError(cause, suggest("", words.tolist()), setting=f"{key}.values")
        marked = np.array([fold_name(word) in _YES for word in words], bool)[word_of_block]
    return model.on_grid(marked, False)


def _column(model: BlockModel, rule: ByColumn, key: str) -> AnyArray:
    return column_named(model, str(rule.column), f"{key}.column")
