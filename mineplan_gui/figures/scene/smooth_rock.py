"""The meshes of the ground, the pit and the phases as surfaces: smooth, or as designed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.figures import palette
from mineplan_gui.figures.block_colouring import Attribute
from mineplan_gui.figures.scene import benches_and_ramps
from mineplan_gui.figures.scene.coloured_mesh import Mesh, line_mesh, surface_mesh
from mineplan_gui.figures.scene.cut_faces import Upright
from mineplan_gui.figures.scene.daylight import shaded
from mineplan_gui.figures.scene.drapes import draped
from mineplan_gui.figures.scene.landform import BRIGHTNESS, Excavation, Landform, Z
from mineplan_gui.figures.view_settings import Cut, Look, PhaseStyle
from mineplan_gui.geometry.sheets import Sheet, profile

_LIFT = 0.02  # of a block
_GROUND_CONTOURS, _WALL_CONTOURS = 0.16, 0.42
_WHITE = palette.rgb("#FFFFFF")


@dataclass(frozen=True, eq=False)
class SmoothRock:
    """The rock that is left: its ground, the pit's walls, and the cutting plane's face.

    With `of_design`, a wall takes its colour from the block that has gone, and not the one behind
    it. `phases` are the numbers of those that are dug and then of all, if phases are the colours.
    """

    land: Landform
    dug: Excavation
    look: Look
    attribute: Attribute
    of_design: bool
    phases: tuple[int, int] | None = None

    def meshes(self) -> Iterator[Mesh]:
        ground, pit = self.look.ground, self.look.pit
        if ground.visible:
            yield from (replace(mesh, opacity=ground.opacity) for mesh in self._ground())
        if pit.visible and len(self.dug.pit.triangles):
            is_open = not ground.visible or ground.opacity < 1
            yield from (replace(m, opacity=pit.opacity, two_sided=is_open) for m in self._pit())

    def _ground(self) -> Iterator[Mesh]:
        grid, cut, colour = self.land.grid, self.look.cut, palette.rgb(palette.GROUND)
        cells = column_cells(self.land.top_rock)
        contours = 0.0 if self.land.is_level else _GROUND_CONTOURS  # they cost time at each pixel
        yield surface_mesh("ground", self.dug.ground, colour, cells, contours)
        border = self.dug.at_sides(grid)
        sides = [(s.plain(profile(border, *s.place)), s.brightness) for s in Upright.sides(grid)]
        sides.append((np.array([[[0, 0, 0], [0, 1, 0], [1, 1, 0], [1, 0, 0]]]) * grid.extent, 0.6))
        points = np.concatenate([quads for quads, _ in sides], dtype=np.float32).reshape(-1, 3)
        light = np.concatenate([np.full(len(quads), 0.9 * light) for quads, light in sides])
        yield Mesh("sides", points, shaded(colour, light), is_whole=True)
        if cut and 0 < cut.blocks < grid.count[cut.axis]:
            yield self._level_face(cut) if cut.axis == 2 else self._upright_face(Upright(grid, cut))

    def _pit(self) -> Iterator[Mesh]:
        lowest, design = self.dug.lowest, self.dug.design
        levels = np.where(lowest < 0, self.land.top_rock, lowest - (not self.of_design))
        cells = column_cells(levels.clip(0))
        colour = palette.rgb(palette.PIT_WALL)
        if design and self.phases:
            colour = palette.rgb(palette.phase_colour(self.phases[0]))
            walls = benches_and_ramps.benches("pit", self.dug, colour, cells)
        else:
            walls = self._draped(
                benches_and_ramps.benches("pit", self.dug, _WHITE, cells)
                if design
                else surface_mesh("pit", self.dug.pit, _WHITE, cells, _WALL_CONTOURS),
                lowest >= 0,
                palette.PIT_WALL,
            )
        yield walls
        if design:
            yield from benches_and_ramps.ramp_and_strings(
                "pit", self.dug, colour, self.land.grid, cells
            )
        yield line_mesh("rim", self.dug.rim, palette.rgb(palette.RIM), 1.0)

    def _upright_face(self, face: Upright) -> Mesh:
        top = self.dug.profile(*face.place)
        if self.phases:
            later = np.arange(self.phases[0] + 1, self.phases[1] + 1)
            as_designed = self.dug.design is not None
            pits = (self.land.after_phase(n, as_designed=as_designed) for n in later.tolist())
            quads, band = face.bands(top, [*(p.profile(*face.place) for p in pits), 0.0])
            numbered = replace(self.attribute, per_cell=np.append(later, 0))
            colours = numbered.colours(band, self.look.limits, palette.GROUND)
        else:
            quads, cells = face.blocks(top)
            colours = self.attribute.colours(cells, self.look.limits, palette.GROUND)
        return Mesh("cut", quads.reshape(-1, 3), (colours * face.brightness).astype(np.uint8))

    def _level_face(self, cut: Cut) -> Mesh:
        height = cut.blocks * self.land.grid.size[2]
        top = Sheet.joined([self.dug.ground, self.dug.pit])
        sheet = top.where(top.values[:, Z] - height)
        sheet.values[:, Z], sheet.values[:, BRIGHTNESS] = height, 1.0
        cells = column_cells(np.full_like(self.dug.lowest, cut.blocks - cut.flipped))
        mesh = replace(surface_mesh("cut", sheet, _WHITE, cells), is_whole=False, two_sided=True)
        return self._draped(mesh, np.ones(cells.shape, bool), palette.GROUND)

    @property
    def _is_patchy(self) -> bool:
        return bool(self.attribute.categories)

    def _draped(self, mesh: Mesh, known: AnyArray, otherwise: str) -> Mesh:
        colours = self.attribute.colours(mesh.cells.ravel(), self.look.limits, otherwise)
        picture = colours.reshape(*known.shape, 3)
        return draped(mesh, picture, known, self.land.grid, patches=self._is_patchy)


def column_cells(levels: Ints) -> Ints:
    """[y, x]: the cell on a given bench of each column."""
    return levels * levels.size + np.arange(levels.size).reshape(levels.shape)


def difference_meshes(land: Landform, kinds: Attribute, look: Look) -> list[Mesh]:
    """The pit that two have in common, coloured by which of them goes on below it.

    The `kinds` are 1 and 2 for the blocks of one pit alone, and 3 for those of both.
    """
    dug = land.dug(kinds.per_cell == 3, within=kinds.per_cell > 0)
    return list(SmoothRock(land, dug, look, kinds, of_design=True).meshes())


def phase_meshes(
    land: Landform, number: int, style: PhaseStyle, *, as_designed: bool
) -> list[Mesh]:
    """A phase as a solid, as the shell that it uncovers, or as its rim."""
    name, colour = f"phase {number}", palette.rgb(palette.phase_colour(number))
    dug, lift = land.after_phase(number, as_designed=as_designed), _LIFT * land.grid.size[2]
    earliest_on_top = lift * (1 + 4 / number)  # where two phases end at one wall
    if style == "outline":
        return [_raised(line_mesh(f"{name} rim", dug.rim, colour, 2.0), earliest_on_top, False)]
    cells = column_cells(np.where(dug.lowest < 0, land.top_rock, dug.lowest))
    if as_designed:
        meshes = [benches_and_ramps.benches(name, dug, colour, cells)]
        meshes += benches_and_ramps.ramp_and_strings(name, dug, colour, land.grid, cells)
        return [_raised(mesh, earliest_on_top, two_sided=True) for mesh in meshes]
    floor, top = land.phase(number)
    meshes = [_raised(surface_mesh(name, floor, colour, cells, _WALL_CONTOURS), lift, True)]
    if style == "shell":
        return [*meshes, line_mesh(f"{name} rim", dug.rim, palette.rgb(palette.RIM), 1.0)]
    before = land.after_phase(number - 1, as_designed=False)
    cells = column_cells(np.where(before.lowest < 0, land.top_rock, before.lowest - 1).clip(0))
    lid = surface_mesh(f"{name} top", top, colour, cells, _WALL_CONTOURS / 2)
    return [*meshes, _raised(lid, 2 * lift, two_sided=False)]


def phase_face(land: Landform, number: int, cut: Cut) -> Mesh:
    """Where the cutting plane passes through a solid phase."""
    name, colour = f"phase {number} cut", palette.rgb(palette.phase_colour(number))
    grid, lift = land.grid, _LIFT * land.grid.size[cut.axis]
    if cut.axis == 2:
        sheet = land.phase_at(number, cut.blocks * grid.size[2])
        cells = column_cells(np.full(grid.shape[1:], cut.blocks - cut.flipped))
        mesh = replace(surface_mesh(name, sheet, colour, cells), is_whole=False)
        return _raised(mesh, lift if cut.flipped else -lift, two_sided=True)
    face = Upright(grid, cut)
    top, floor = (
        land.after_phase(n, as_designed=False).profile(*face.place) for n in (number - 1, number)
    )
    quads, _ = face.bands(top, [floor], lift)
    colours = np.tile((colour * face.brightness).astype(np.uint8), (len(quads), 1))
    return Mesh(name, quads.reshape(-1, 3), colours)


def _raised(mesh: Mesh, lift: float, two_sided: bool) -> Mesh:
    """Of two surfaces in one place, the raised one shows."""
    points: Floats = mesh.points + np.array([0, 0, lift], np.float32)
    return replace(mesh, points=points, two_sided=two_sided)
