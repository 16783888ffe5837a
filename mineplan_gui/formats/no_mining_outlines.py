"""Reading the outlines of ground that may not be mined.

One that is left out unseen would let the pit into ground that must be spared. So all that a file
holds is used, or named in a warning if it cannot be an area, or else refused.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.formats.file_bytes import first_bytes, open_input
from mineplan_gui.formats.surfaces.detection import READ_FORMATS, read_drawing, refuse_packed
from mineplan_gui.formats.surfaces.drawing import UNITS, Drawing
from mineplan_gui.formats.unread_formats import UnreadFormat, refuse_unread
from mineplan_gui.geometry import footprints
from mineplan_gui.geometry.footprints import GAP, Shape, merged
from mineplan_gui.model.units import LengthUnit
from mineplan_gui.progress import Progress
from mineplan_gui.settings.slopes import FURTHEST_VERTEX, MOST_VERTICES, Outlines

_NO_AREAS = {
    *("TEXT", "MTEXT", "RTEXT", "ARCALIGNEDTEXT", "ATTRIB", "ATTDEF", "ACAD_TABLE", "SHAPE"),
    *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "TOLERANCE"),
    *("LEADER", "MLEADER", "MULTILEADER", "RAY", "XLINE", "VIEWPORT", "LIGHT"),
    *("IMAGE", "OLEFRAME", "OLE2FRAME", "POSITIONMARKER", "GEOPOSITIONMARKER"),
}
_MOST_DRAWN = 10 * MOST_VERTICES  # before outlines are joined, and repeated ones dropped


def read_outlines(
    path: Path, unit: LengthUnit, progress: Progress, warnings: list[str]
) -> Outlines:
    """The rings round all the ground that the file protects, in the model's `unit`."""
    if (drawing := read_drawing(path, progress, in_plan=True)) is None:
        _refuse(path)
    warnings += drawing.warnings
    drawing = _without_dots(_in_unit(drawing, unit, path, warnings))
    left_out = _harmless(drawing, path)
    ground = _ground(drawing, path, progress, warnings)
    rings = list(footprints.plain_rings(ground, progress))
    if not rings:
        only = f", only {_listed(left_out)}" if left_out else ""
        cause = f"The drawing has no outline{only}."
        raise InputError(
            cause, "Give closed lines or a surface; in CAD, in the model space.", file=path
        )
    _check_size(sum(map(len, rings)), MOST_VERTICES, path)
    if left_out:
        warnings.append(
            f"Left out of the no-mining outlines in {path.name}: {_listed(left_out)}. If any of "
            "these marks protected ground, draw a closed outline round it."
        )
    return tuple(tuple(map(tuple, ring.round(3).tolist())) for ring in rings)


def _refuse(path: Path) -> NoReturn:
    """By its format's name, where that is known."""
    refuse_packed(path)
    remedy = f"Export the outlines as {READ_FORMATS}."
    try:
        with open_input(path) as stream:
            refuse_unread(first_bytes(stream, 4096), path.name, path)
    except UnreadFormat as error:
        error.remedy = "Unpack it first." if error.is_archive else remedy
        raise
    raise InputError("This is not a drawing or a surface.", remedy, file=path)


def _in_unit(drawing: Drawing, unit: LengthUnit, path: Path, warnings: list[str]) -> Drawing:
    """CAD templates often state a unit that nobody chose, so only a firm one is converted."""
    if drawing.unit is None or drawing.unit == unit:
        return drawing
    stated = (
        f"{path.name} says that it is in {UNITS[drawing.unit].name}, but model.units.length is "
        f"{UNITS[unit].name}."
    )
    if not drawing.is_unit_firm:
        warnings.append(
            f"{stated} Its outlines were taken to be in the model's coordinates, unscaled. If they "
            "are not, the wrong ground is spared: scale the drawing. If they are, correct its unit."
        )
        return drawing
    warnings.append(
        f"{stated} Its outlines were converted. If they should not be, the wrong ground is "
        "spared: correct its unit."
    )
    scale = UNITS[drawing.unit].metres / UNITS[unit].metres
    lines = tuple(line * scale for line in drawing.lines)
    return replace(drawing, lines=lines, triangles=drawing.triangles * scale, unit=None)


def _without_dots(drawing: Drawing) -> Drawing:
    """A slip of the mouse, or a vertical drillhole, is a point in plan and no open outline."""
    lines = tuple(line for line in drawing.lines if np.ptp(line[:, :2], axis=0).max() > GAP)
    dots = {"line of no length in plan": len(drawing.lines) - len(lines)}
    return replace(drawing, lines=lines, aside={**drawing.aside, **dots})


def _harmless(drawing: Drawing, path: Path) -> Counter[str]:
    """What is left out, by kind, if none of it could be an area."""
    unused = Counter(drawing.skipped) - Counter(area.kind for area in drawing.areas)
    if unread := {kind: count for kind, count in unused.items() if _may_be_area(kind)}:
        raise InputError(
            f"The file holds what could be protected ground, and is not read: {_listed(unread)}.",
            "Export only the outlines, as closed lines. In CAD, explode other objects first, and "
            "bind external references.",
            file=path,
            # Of a kind that is read, the first need not be the damaged one.
            line=next(
                (drawing.first_lines.get(k) for k, n in unread.items() if n == drawing.skipped[k]),
                None,
            ),
        )
    return unused + Counter(drawing.aside) + Counter({"POINT": len(drawing.points)})


def _may_be_area(kind: str) -> bool:
    return kind not in _NO_AREAS and not kind.startswith("point set")


def _ground(drawing: Drawing, path: Path, progress: Progress, warnings: list[str]) -> Shape:
    loops = [loop for area in drawing.areas for loop in area.loops]
    parts = (drawing.triangles, *drawing.lines, *loops)
    if not all((np.abs(part) < FURTHEST_VERTEX).all() for part in parts):
        stated = f" The file says that it is in {UNITS[drawing.unit].name}." if drawing.unit else ""
        remedy = "Export the outlines again, in the model's coordinates and length unit."
        raise InputError(f"A coordinate is huge.{stated}", remedy, file=path)
    progress.report(f"Tracing the outlines in {path.name}", 1.0)
    rim = footprints.rim_of(drawing.triangles)
    _check_size(len(rim) + sum(map(len, parts[1:])), _MOST_DRAWN, path)

    shapes, holes = [footprints.inside_sides(rim, progress)], []
    # A boundary is often kept as a wall, which has no footprint but closes like any line.
    lines = footprints.beyond(shapes[0], list(footprints.walls_of(drawing.triangles)))
    _check_size(len(lines), _MOST_DRAWN, path)
    rings, islands = [], 0
    for line in drawing.lines:
        is_closed = len(line) > 3 and np.allclose(line[0, :2], line[-1, :2], 0, GAP)
        rings += [footprints.inside_ring(line[:-1], progress)] if is_closed else []
        lines += [] if is_closed else [line]
    for area in drawing.areas:
        filled, bare, within_holes = footprints.inside_loops(area.loops, progress)
        shapes += [filled] if area.has_holes else [filled, bare]
        holes += [bare] if area.has_holes else []
        islands += 0 if area.has_islands else within_holes
    chains = footprints.inside_lines(lines) if lines else []
    enclosed = merged(chains)
    ground = merged([*shapes, *rings, enclosed])

    # What is closed and yet encloses nothing is found here too.
    if stray := footprints.beyond(ground, [*lines, *drawing.lines, *loops]):
        raise _not_closed(stray, path)
    if inner := footprints.beyond(enclosed, lines):
        warnings.append(
            f"Lines of {path.name} that are not closed were left out, as they lie within its "
            f"no-mining outlines: {len(inner):,}."
        )
    if any(hole.intersection(ground).area > GAP * hole.length for hole in holes):
        warnings.append(
            f"A hole in a hatch of {path.name} is spared too, as another outline covers it. To "
            "let it be mined, export the hatch alone, without its boundary polylines."
        )
    # Neither a line's direction nor a hatch's style is set with care, so neither opens ground.
    if nested := np.count_nonzero(footprints.depths_of([*rings, *chains], progress)):
        warnings.append(
            f"Outlines of {path.name} that lie within another are spared with it, whichever way "
            f"they run: {nested:,}. If one is a hole that may be mined, draw the ground round it "
            "as two outlines, or as a hatch."
        )
    if islands:
        warnings.append(
            f"Islands in the holes of hatches in {path.name} are spared, though the hatches' style "
            f"(outer) leaves them bare: {islands:,}. To let them be mined, delete their loops."
        )
    return ground


def _not_closed(lines: list[Floats], path: Path) -> InputError:
    """It gives a loose end, for the planner to zoom to."""
    lines = list({id(line): line for line in lines}.values())
    ends = Counter((round(x, 2), round(y, 2)) for line in lines for x, y in line[[0, -1], :2])
    x, y = min(ends, key=ends.__getitem__)
    some = f"{len(lines):,} lines are" if lines[1:] else "A line is"
    cause = f"{some} not closed round an area, as at x = {x:.2f}, y = {y:.2f}."
    return InputError(cause, "Close them, or export only the outlines.", file=path)


def _check_size(vertices: int, most: int, path: Path) -> None:
    if vertices > most:
        cause = f"The outlines have more than {MOST_VERTICES:,} vertices."
        raise InputError(cause, "Simplify them.", file=path)


def _listed(counts: Mapping[str, int]) -> str:
    names = (kind[:60].encode(errors="replace").decode() for kind in counts)
    return ", ".join(
        f"{count:,} {name}" for name, count in zip(names, counts.values(), strict=True)
    )
