"""The meshes of the ground, the pit and the phases as blocks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from mineplan_gui.arrays import AnyArray
from mineplan_gui.figures import palette
from mineplan_gui.figures.block_colouring import Attribute
from mineplan_gui.figures.scene.block_faces import Faces, floor_faces, outer_faces
from mineplan_gui.figures.scene.coloured_mesh import Mesh
from mineplan_gui.figures.view_settings import Layer, Look, Subject

LIFT = 0.01  # of a block


@dataclass(frozen=True, eq=False)
class BlockRock:
    """The rock that is left: its natural surface, the pit's walls, and the cutting plane's face."""

    ground: Mesh
    walls: Faces
    cut: Faces

    @classmethod
    def of(cls, subject: Subject, dug: AnyArray, look: Look) -> BlockRock:
        rock = subject.model.rock
        faces = outer_faces(rock & ~dug, subject.model.grid, look.cut)
        is_wall = faces.beyond_is(dug)
        is_cut = faces.on_cut(look.cut)
        ground = faces.where(~is_wall & ~is_cut)
        return cls(
            face_mesh("ground", ground, palette.rgb(palette.GROUND), Layer()),
            faces.where(is_wall & ~is_cut).joined(floor_faces(dug, subject.model.grid, look.cut)),
            faces.where(is_cut),
        )

    def meshes(self, look: Look, attribute: Attribute, of_design: bool) -> Iterator[Mesh]:
        if look.ground.visible:
            yield replace(self.ground, opacity=look.ground.opacity)
            if len(self.cut):
                colours = attribute.colours(self.cut.cells, look.limits, palette.GROUND)
                yield face_mesh("cut", self.cut, colours, look.ground)
        if look.pit.visible and len(self.walls):
            # A wall has the grade of the rock behind it, and the phase of the rock that has gone.
            cells = self.walls.beyond if of_design else self.walls.cells
            colours = attribute.colours(cells, look.limits, palette.PIT_WALL)
            mesh = face_mesh("pit", self.walls, colours, look.pit)
            yield replace(
                mesh, cells=cells, two_sided=not look.ground.visible or look.ground.opacity < 1
            )


def phase_meshes(subject: Subject, look: Look) -> Iterator[Mesh]:
    phase = subject.numbers("phase")
    assert phase is not None
    faces = outer_faces(phase, subject.model.grid, look.cut)
    is_shell = look.phase_style == "shell"
    if is_shell:
        beyond = phase[faces.beyond]
        is_later = (beyond == 0) | (beyond > phase[faces.cells])
        faces = faces.where(
            faces.beyond_is(subject.model.rock) & is_later & ~faces.on_cut(look.cut)
        ).seen_from_within()
    own = phase[faces.cells]
    for number in range(1, subject.steps("phase") + 1):
        colour, lift = palette.rgb(palette.phase_colour(number)), -2 * LIFT if is_shell else LIFT
        mesh = face_mesh(f"phase {number}", faces.where(own == number), colour, Layer(), lift)
        yield replace(mesh, two_sided=is_shell)


def face_mesh(name: str, faces: Faces, colours: AnyArray, layer: Layer, lift: float = 0.0) -> Mesh:
    return Mesh(name, faces.points(lift), faces.shaded(colours), faces.cells, layer.opacity)
