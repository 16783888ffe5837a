"""From a subject and a look to coloured faces. Only arrays are made, so any thread may do it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.figures import palette, view_settings
from mineplan_gui.figures.block_colouring import Attribute, attributes_of
from mineplan_gui.figures.hole_colouring import HoleColouring
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.scene.block_faces import Faces, floor_faces, outer_faces
from mineplan_gui.figures.steering import Steering
from mineplan_gui.figures.tables.table import unit_for
from mineplan_gui.figures.view_settings import Cut, Dig, Layer, Look, Subject
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid
from mineplan_gui.planning import DESIGNS
from mineplan_gui.progress import Progress

_LIFT = 0.01  # of a block
_UNSELECTED_OPACITY = 0.15


@dataclass(frozen=True, eq=False)
class Mesh:
    """A surface of quads, each with a colour and the cell that a click on it picks.

    With two `corners` it is of lines, and with one of dots. Those are never picked.
    """

    name: str
    points: Floats
    colours: AnyArray
    cells: Ints
    opacity: float = 1.0
    two_sided: bool = False
    corners: int = 4


@dataclass(frozen=True)
class Legend:
    """A scene's colour key: swatches (label and colour), or else a ramp from `low` to `high`."""

    title: str
    swatches: tuple[tuple[str, str], ...] = ()
    low: float = 0.0
    high: float = 1.0


@dataclass(frozen=True, eq=False)
class Scene:
    """All that one 3D view shows: its meshes, legends, title and caption."""

    title: str
    caption: str
    grid: Grid
    meshes: list[Mesh] = field(default_factory=list)
    legends: list[Legend] = field(default_factory=list)
    attribute: Attribute | None = None
    cut: Cut | None = None
    steering: Steering | None = None


def build_scenes(
    subjects: Sequence[Subject],
    look: Look,
    as_difference: bool,
    cache: PictureCache,
    progress: Progress,
) -> list[Scene]:
    """To be seen side by side: a colour means the same in all."""
    if as_difference:
        return [build_difference(subjects[0], subjects[1], look)]
    subjects = view_settings.subjects_to_show(look.dig, subjects)
    attributes = attributes_of(subjects, look, cache, progress)
    return [
        _scene(subject, attribute, look, cache, progress)
        for subject, attribute in zip(subjects, attributes, strict=True)
    ]


def build_scene(subject: Subject, look: Look, cache: PictureCache, progress: Progress) -> Scene:
    return build_scenes([subject], look, False, cache, progress)[0]


def _scene(
    subject: Subject, attribute: Attribute, look: Look, cache: PictureCache, progress: Progress
) -> Scene:
    dug = subject.dug(look.dig)
    pit = subject.probability if subject.is_probability_pit else subject.design
    key = (subject.model, pit, subject.follows(look.dig) and look.dig, look.cut)
    rock = cache.get(("rock", *key), lambda: _RemainingRock.of(subject, dug, look))
    of_design = subject.result is not None and look.colouring.kind in view_settings.WAYS_TO_DIG
    meshes = list(rock.meshes(look, attribute, of_design))
    is_coloured = any(mesh.name in ("pit", "cut") for mesh in meshes)

    progress.check()
    if look.blocks.visible:
        shown = attribute.passing(look.limits)
        if look.blocks_within != "model":
            whole = dug if subject.is_probability_pit else subject.dug(Dig())
            shown &= whole if look.blocks_within == "pit" else ~dug
        faces = outer_faces(shown, subject.model.grid, look.cut)
        colours = attribute.colours(faces.cells, look.limits, palette.PIT_WALL)
        meshes.append(_mesh("blocks", faces, colours, look.blocks, lift=3 * _LIFT))
        is_coloured = True

    progress.check()
    phases = [] if subject.is_probability_pit else list(_phase_meshes(subject, look, cache))
    legends = [_legend(attribute)] * is_coloured
    if phases and not (is_coloured and of_design and look.colouring.kind == "phase"):
        numbers = range(1, subject.steps("phase") + 1)
        swatches = [
            (f"Phase {n}", palette.phase_colour(n)) for n in numbers if look.phase_layer(n).visible
        ]
        legends.append(Legend("Phase", tuple(swatches)))
    if holes := HoleColouring.of(subject, look, attribute, cache, progress):
        meshes += _hole_meshes(subject.model, holes, look.cut)
        legends += [_legend(holes.scale)] * (not (holes.is_shared and is_coloured))
        legends.append(Legend("Drillholes", ((holes.grey_label, palette.LEAN_HOLE),)))
    caption = _caption(subject, look.dig, float(subject.model.tonnes[dug].sum()))
    grid, steering = subject.model.grid, Steering.of(subject, dug)
    return Scene(
        subject.title, caption, grid, meshes + phases, legends, attribute, look.cut, steering
    )


def build_difference(first: Subject, second: Subject, look: Look) -> Scene:
    """Ground dug to both pits, with the rock that only one of them takes standing in the hole."""
    first, second = view_settings.subjects_to_show(look.dig, (first, second))
    grid, tonnes = first.model.grid, first.model.tonnes
    if second.model.grid != grid:
        return Scene("Difference", "The two results are on different grids: run both again.", grid)
    kinds = first.dug(look.dig).astype(np.uint8) + 2 * second.dug(look.dig).astype(np.uint8)
    totals = np.bincount(kinds, tonnes, 4)
    totals[2] = second.model.tonnes[kinds == 2].sum()
    unit = unit_for("t", totals[1:])
    labels = (_only_in(first, second), _only_in(second, first), "In both pits")
    designs = DESIGNS[::-1] if first.design_name == "conventional" else DESIGNS
    colours = (*(palette.DESIGN_COLOURS[name] for name in designs), palette.SHARED_COLOUR)
    swatches = tuple(
        (f"{label}: {unit.with_name(total)}", colour)
        for label, colour, total in zip(labels, colours, totals[1:], strict=True)
    )
    attribute = Attribute("Difference", kinds, 1, 3, categories=swatches)
    rock = _RemainingRock.of(first, kinds > 0, look)
    meshes = list(rock.meshes(replace(look, limits=None), attribute, of_design=True))
    faces = outer_faces(np.where(kinds < 3, kinds, 0), grid, look.cut)
    face_colours = attribute.colours(faces.cells, None, palette.PIT_WALL)
    meshes.append(_mesh("only", faces, face_colours, Layer(), _LIFT))
    caption = _difference_caption(first, second, look.dig)
    title = "Difference" + view_settings.PROVISIONAL * (
        first.is_provisional or second.is_provisional
    )
    return Scene(title, caption, grid, meshes, [_legend(attribute)], cut=look.cut)


def _difference_caption(first: Subject, second: Subject, dig: Dig) -> str:
    if dig.step is None:
        return "Whole pits"
    if dig.by == "confidence":
        pits = [_stage(each, dig) for each in (first, second) if each.is_probability_pit]
        return f"Probability pit: {' and '.join(dict.fromkeys(pits)).lower()}"
    if first.follows(dig) and second.follows(dig):
        return f"To {dig.by} {dig.step}"
    return f"Conventional shell {dig.step} against the whole stochastic pit"


def _only_in(subject: Subject, other: Subject) -> str:
    """Names a pit by what sets it apart from the other."""
    if subject.scenario_name == other.scenario_name:
        return f"Only in the {subject.pit_name} pit"
    design = f" ({subject.pit_name})" if subject.pit_name != other.pit_name else ""
    return f"Only in {subject.scenario_name}{design}"


@dataclass(frozen=True, eq=False)
class _RemainingRock:
    """The rock that is left: its natural surface, the pit's walls, and the cutting plane's face."""

    ground: Mesh
    walls: Faces
    cut: Faces

    @classmethod
    def of(cls, subject: Subject, dug: AnyArray, look: Look) -> _RemainingRock:
        rock = subject.model.rock
        faces = outer_faces(rock & ~dug, subject.model.grid, look.cut)
        is_wall = faces.beyond_is(dug)
        is_cut = faces.on_cut(look.cut)
        ground = faces.where(~is_wall & ~is_cut)
        return cls(
            _mesh("ground", ground, palette.rgb(palette.GROUND), Layer()),
            faces.where(is_wall & ~is_cut).joined(floor_faces(dug, subject.model.grid, look.cut)),
            faces.where(is_cut),
        )

    def meshes(self, look: Look, attribute: Attribute, of_design: bool) -> Iterator[Mesh]:
        if look.ground.visible:
            yield replace(self.ground, opacity=look.ground.opacity)
            if len(self.cut):
                colours = attribute.colours(self.cut.cells, look.limits, palette.GROUND)
                yield _mesh("cut", self.cut, colours, look.ground)
        if look.pit.visible and len(self.walls):
            # A wall has the grade of the rock behind it, and the phase of the rock that has gone.
            cells = self.walls.beyond if of_design else self.walls.cells
            colours = attribute.colours(cells, look.limits, palette.PIT_WALL)
            mesh = _mesh("pit", self.walls, colours, look.pit)
            yield replace(
                mesh, cells=cells, two_sided=not look.ground.visible or look.ground.opacity < 1
            )


def _phase_meshes(subject: Subject, look: Look, cache: PictureCache) -> Iterator[Mesh]:
    numbers = [n for n in range(1, subject.steps("phase") + 1) if look.phase_layer(n).visible]
    if not numbers:
        return
    key = ("phases", subject.design, look.cut, look.phase_style)
    meshes = cache.get(key, lambda: list(_all_phase_meshes(subject, look)))
    selected = look.dig.step if look.dig.by == "phase" else None
    for number in numbers:
        opacity = look.phase_layer(number).opacity
        if selected in numbers and number != selected:
            opacity = min(opacity, _UNSELECTED_OPACITY)
        yield replace(meshes[number - 1], opacity=opacity)


def _all_phase_meshes(subject: Subject, look: Look) -> Iterator[Mesh]:
    phase = subject.numbers("phase")
    assert phase is not None
    faces = outer_faces(phase, subject.model.grid, look.cut)
    is_shell = look.phase_style == "shell"
    if is_shell:
        beyond = phase[faces.beyond]
        is_later = (beyond == 0) | (beyond > phase[faces.cells])
        faces = faces.where(
            faces.beyond_is(subject.model.rock) & is_later & ~faces.on_cut(look.cut)
        )
    own = phase[faces.cells]
    for number in range(1, subject.steps("phase") + 1):
        colour, lift = palette.rgb(palette.phase_colour(number)), -2 * _LIFT if is_shell else _LIFT
        mesh = _mesh(f"phase {number}", faces.where(own == number), colour, Layer(), lift)
        yield replace(mesh, two_sided=is_shell)


def _hole_meshes(model: BlockModel, holes: HoleColouring, cut: Cut | None) -> Iterator[Mesh]:
    assert model.simulation is not None
    grid, samples = model.grid, model.simulation.intervals
    if cut:
        beyond = grid.to_local(samples.centres)[:, cut.axis] >= cut.blocks * grid.size[cut.axis]
        samples = samples.only(beyond != cut.flipped)
    ends, colours = np.stack([samples.starts, samples.ends], axis=1), holes.colours(samples)
    is_point = (samples.starts == samples.ends).all(axis=1)
    for name, rows, corners in (("holes", ~is_point, 2), ("samples", is_point, 1)):
        points = grid.to_local(ends[rows, :corners].reshape(-1, 3)).astype(np.float32)
        yield Mesh(name, points, colours[rows], np.zeros(rows.sum(), np.int8), corners=corners)


def _mesh(name: str, faces: Faces, colours: AnyArray, layer: Layer, lift: float = 0.0) -> Mesh:
    return Mesh(name, faces.points(lift), faces.shaded(colours), faces.cells, layer.opacity)


def _legend(attribute: Attribute) -> Legend:
    return Legend(attribute.title, attribute.categories, attribute.low, attribute.high)


def _caption(subject: Subject, dig: Dig, tonnes: float) -> str:
    if subject.result is None:
        return "Not run yet"
    if not tonnes:
        return "Nothing dug" if subject.steps("phase") else "No pit pays"
    return f"{_stage(subject, dig)}: {unit_for('t', tonnes).with_name(tonnes)}"


def _stage(subject: Subject, dig: Dig) -> str:
    if dig.step is None:
        return "Ultimate pit"
    if not subject.follows(dig):
        return "Whole pit, for comparison"
    if dig.by == "confidence" and (pit := subject.probability):
        return f"At {view_settings.confidence_at(pit, dig.step)}" if dig.step else "Nothing dug"
    steps = subject.steps(dig.by)
    return f"To {dig.by} {min(dig.step, steps)} of {steps}"
