"""From a subject and a look to coloured faces. Only arrays are made, so any thread may do it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from mineplan_gui.arrays import Floats, Mask
from mineplan_gui.figures import palette, view_settings
from mineplan_gui.figures.block_colouring import Attribute, attributes_of
from mineplan_gui.figures.hole_colouring import HoleColouring
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.scene import benches_and_ramps, block_rock, smooth_rock
from mineplan_gui.figures.scene.block_faces import outer_faces
from mineplan_gui.figures.scene.block_rock import LIFT, BlockRock, face_mesh
from mineplan_gui.figures.scene.coloured_mesh import Mesh
from mineplan_gui.figures.scene.framing import Frame, frame_of
from mineplan_gui.figures.scene.landform import Landform
from mineplan_gui.figures.scene.smooth_rock import SmoothRock
from mineplan_gui.figures.steering import Steering
from mineplan_gui.figures.tables.table import unit_for
from mineplan_gui.figures.view_settings import Cut, Dig, Layer, Look, Subject
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid
from mineplan_gui.planning import DESIGNS
from mineplan_gui.progress import Progress

_UNSELECTED_OPACITY = 0.15


@dataclass(frozen=True)
class Legend:
    """A scene's colour key: swatches (label and colour), or else a ramp from `low` to `high`."""

    title: str
    swatches: tuple[tuple[str, str], ...] = ()
    low: float = 0.0
    high: float = 1.0


@dataclass(frozen=True, eq=False)
class Scene:
    """All that one 3D view shows: its meshes, legends, title and caption.

    `unreached` has the world x, y and z of each designed floor that no ramp reaches.
    """

    title: str
    caption: str
    grid: Grid
    meshes: list[Mesh] = field(default_factory=list)
    legends: list[Legend] = field(default_factory=list)
    attribute: Attribute | None = None
    cut: Cut | None = None
    steering: Steering | None = None
    frame: Frame | None = None  # None is the whole grid
    unreached: Floats | None = None


def build_scenes(
    subjects: Sequence[Subject],
    look: Look,
    as_difference: bool,
    cache: PictureCache,
    progress: Progress,
) -> list[Scene]:
    """To be seen side by side: a colour means the same in all."""
    if as_difference:
        return [build_difference(subjects[0], subjects[1], look, cache)]
    subjects = view_settings.subjects_to_show(look.dig, subjects)
    attributes = attributes_of(subjects, look, cache, progress)
    frame = frame_of(subjects, look, cache)
    return [
        replace(_scene(subject, attribute, look, cache, progress), frame=frame)
        for subject, attribute in zip(subjects, attributes, strict=True)
    ]


def build_scene(subject: Subject, look: Look, cache: PictureCache, progress: Progress) -> Scene:
    return build_scenes([subject], look, False, cache, progress)[0]


def _scene(
    subject: Subject, attribute: Attribute, look: Look, cache: PictureCache, progress: Progress
) -> Scene:
    dug = subject.dug(look.dig)
    surface = subject.surface(look)
    of_design = subject.result is not None and look.colouring.kind in view_settings.WAYS_TO_DIG
    meshes = _rock(subject, dug, attribute, look, cache, of_design)
    is_coloured = any(mesh.name in ("pit", "cut") for mesh in meshes)

    progress.check()
    if look.blocks.visible:
        shown = attribute.passing(look.limits)
        if look.blocks_within != "model":
            whole = dug if subject.is_probability_pit else subject.dug(Dig())
            shown &= whole if look.blocks_within == "pit" else ~dug
        faces = outer_faces(shown, subject.model.grid, look.cut)
        colours = attribute.colours(faces.cells, look.limits, palette.PIT_WALL)
        meshes.append(face_mesh("blocks", faces, colours, look.blocks, lift=3 * LIFT))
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
    steering = Steering.of(subject, dug)
    caption = _caption(subject, look.dig, float(subject.model.tonnes[dug].sum()))
    scene = Scene(
        subject.title, caption, subject.model.grid, meshes + phases, legends, attribute, look.cut
    )
    scene = replace(scene, steering=steering)
    return _as_design(scene, subject, look) if surface == "design" else scene


def _rock(
    subject: Subject,
    dug: Mask,
    attribute: Attribute,
    look: Look,
    cache: PictureCache,
    of_design: bool,
) -> list[Mesh]:
    surface, number = subject.surface(look), subject.last_phase_dug(look.dig)
    pit = subject.probability if subject.is_probability_pit else subject.design
    key = (subject.model, pit, subject.follows(look.dig) and look.dig)
    if surface == "blocks":
        rock = cache.get(("blocks", *key, look.cut), lambda: BlockRock.of(subject, dug, look))
        return list(rock.meshes(look, attribute, of_design))
    land, phases = _landform(subject, cache), None
    if number is None:
        excavation = cache.get(("smooth", *key), lambda: land.dug(dug))
    else:
        excavation = land.after_phase(number, as_designed=surface == "design")
        if of_design and look.colouring.kind == "phase":
            phases = number, subject.steps("phase")
    smooth = SmoothRock(land, excavation, look, attribute, of_design, phases)
    # Of two views, one often stays as it was: it is then neither made nor handed over again.
    scale = attribute.low, attribute.high, attribute.categories
    colours = subject.study.economics.model_dump_json(), replace(look, dig=Dig()), scale
    return list(cache.get(("meshes", excavation, *colours), lambda: list(smooth.meshes())))


def _landform(subject: Subject, cache: PictureCache) -> Landform:
    key = "landform", subject.model, subject.result, subject.design_name, subject.is_probability_pit
    return cache.get(key, lambda: Landform(subject))


def _phase_meshes(subject: Subject, look: Look, cache: PictureCache) -> Iterator[Mesh]:
    """While the slider digs, solids but the chosen one fade, and shells yet to come are rims."""
    numbers = [n for n in range(1, subject.steps("phase") + 1) if look.phase_layer(n).visible]
    selected = look.dig.step if look.dig.by == "phase" else None
    style = look.phase_style
    if style == "shell" and look.dig.step is not None and look.pit.visible:
        style, numbers = "outline", [n for n in numbers if n > (selected or 0)]
    if not numbers:
        return
    meshes = _all_phases(subject, replace(look, phase_style=style), cache)
    for number in numbers:
        opacity = look.phase_layer(number).opacity
        if style == "solid" and selected in numbers and number != selected:
            opacity = min(opacity, _UNSELECTED_OPACITY)
        yield from (replace(mesh, opacity=opacity) for mesh in meshes[number - 1])


def _all_phases(subject: Subject, look: Look, cache: PictureCache) -> list[list[Mesh]]:
    style, surface, cut = look.phase_style, subject.surface(look), look.cut
    if surface == "blocks" and style != "outline":
        key = "block phases", subject.design, cut, style
        return cache.get(key, lambda: [[mesh] for mesh in block_rock.phase_meshes(subject, look)])
    land, numbers = _landform(subject, cache), range(1, subject.steps("phase") + 1)
    draw = partial(smooth_rock.phase_meshes, land, style=style, as_designed=surface == "design")
    meshes = cache.get(("phases", land, style, surface), lambda: [draw(n) for n in numbers])
    if cut and style == "solid":
        return [[*meshes[n - 1], smooth_rock.phase_face(land, n, cut)] for n in numbers]
    return meshes


def _as_design(scene: Scene, subject: Subject, look: Look) -> Scene:
    """With the caption, the key and the marks of a conceptual design."""
    if not (number := subject.last_phase_dug(look.dig)):
        return scene
    design = subject.designed_pits[number - 1]
    stage = _stage(subject, look.dig).lower()
    if not len(design.triangles):
        return replace(scene, caption=f"Conceptual design, {stage}: too small for a floor")
    tonnes = subject.designed_tonnes(number)
    caption = f"Conceptual design, {stage}: {unit_for('t', tonnes).with_name(tonnes)}"
    if not look.pit.visible:
        return replace(scene, caption=caption)
    face = palette.phase_colour(number) if look.colouring.kind == "phase" else None
    key = Legend("Design", benches_and_ramps.key(face))
    unreached = design.unreached[:, :3]
    if look.cut:
        unreached = unreached[look.cut.leaves(scene.grid.to_local(unreached), scene.grid)]
    return replace(scene, caption=caption, legends=[*scene.legends, key], unreached=unreached)


def build_difference(
    first: Subject, second: Subject, look: Look, cache: PictureCache | None = None
) -> Scene:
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
    is_swapped = first.design_name == "conventional" and not first.is_one_plan
    designs = DESIGNS[::-1] if is_swapped else DESIGNS
    colours = (*(palette.DESIGN_COLOURS[name] for name in designs), palette.SHARED_COLOUR)
    swatches = tuple(
        (f"{label}: {unit.with_name(total)}", colour)
        for label, colour, total in zip(labels, colours, totals[1:], strict=True)
    )
    attribute = Attribute("Difference", kinds, 1, 3, categories=swatches)
    cache, look = cache or PictureCache(), replace(look, limits=None)
    if first.surface(look) == "blocks":
        meshes = list(BlockRock.of(first, kinds > 0, look).meshes(look, attribute, of_design=True))
        faces = outer_faces(np.where(kinds < 3, kinds, 0), grid, look.cut)
        face_colours = attribute.colours(faces.cells, None, palette.PIT_WALL)
        meshes.append(face_mesh("only", faces, face_colours, Layer(), LIFT))
    else:
        meshes = smooth_rock.difference_meshes(_landform(first, cache), attribute, look)
    caption = _difference_caption(first, second, look.dig)
    title = "Difference" + view_settings.PROVISIONAL * (
        first.is_provisional or second.is_provisional
    )
    frame = frame_of([first, second], replace(look, blocks=Layer(False), holes=False), cache)
    return Scene(title, caption, grid, meshes, [_legend(attribute)], cut=look.cut, frame=frame)


def _difference_caption(first: Subject, second: Subject, dig: Dig) -> str:
    if dig.step is None:
        return "Whole pits"
    if dig.by == "confidence":
        pits = [_stage(each, dig) for each in (first, second) if each.is_probability_pit]
        return f"Probability pit: {' and '.join(dict.fromkeys(pits)).lower()}"
    if first.follows(dig) and second.follows(dig):
        return f"To {dig.by} {dig.step}"
    dug = first if first.follows(dig) else second
    return f"{dug.shell_title} {dig.step} against the whole stochastic pit"


def _only_in(subject: Subject, other: Subject) -> str:
    """Names a pit by what sets it apart from the other."""
    if subject.scenario_name == other.scenario_name:
        return f"Only in the {subject.pit_name} pit"
    design = f" ({subject.pit_name})" * (subject.pit_name != other.pit_name)
    return f"Only in {subject.scenario_name}{design}"


def _hole_meshes(model: BlockModel, holes: HoleColouring, cut: Cut | None) -> Iterator[Mesh]:
    assert model.simulation is not None
    grid, samples = model.grid, model.simulation.intervals
    if cut:
        samples = samples.only(cut.leaves(grid.to_local(samples.centres), grid))
    ends, colours = np.stack([samples.starts, samples.ends], axis=1), holes.colours(samples)
    is_point = (samples.starts == samples.ends).all(axis=1)
    for name, rows, corners in (("holes", ~is_point, 2), ("samples", is_point, 1)):
        points = grid.to_local(ends[rows, :corners].reshape(-1, 3)).astype(np.float32)
        yield Mesh(name, points, colours[rows], corners=corners)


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
