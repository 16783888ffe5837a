"""A design's surfaces and bench outlines as Surpac's text files, whose rows give y before x."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.formats.atomic_write import replacing, write_bytes
from mineplan_gui.formats.exports import suffix_among
from mineplan_gui.formats.surfaces.surpac_strings import POINTS_STRING
from mineplan_gui.geometry.pit_surface import Surface, bench_outlines, design_surfaces
from mineplan_gui.model.units import LengthUnit
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress

Segment = tuple[int, str, Floats]  # its string's number, its description and its points
KINDS = {".dtm": "Surpac surfaces", ".str": "Surpac bench outlines"}
SURPAC_FILES = tuple(design + end for design in DESIGNS for end in (".dtm", ".str", "_benches.str"))
_ORIGIN = "0.000, 0.000, 0.000"
_BREAK, _END = f"0, {_ORIGIN},", f"0, {_ORIGIN}, END"
_MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec"  # strftime's follow the user's language


def plain_name(name: str) -> str:
    """A name that can stand in a row, where nothing can be quoted.

    >>> plain_name("Base; 45°, stochastic.dtm")
    'Base_45°_stochastic.dtm'
    """
    return re.sub(r" *[,;\x00-\x1f\x85\u2028\u2029] *|^ +", "_", name)


def points_file(dtm: Path) -> Path:
    return dtm.with_suffix(".str")


def write_both_designs(result: Result, folder: Path, progress: Progress) -> None:
    """The `SURPAC_FILES`."""
    for design, part in progress.each(DESIGNS):
        write_surpac(result, design, folder / f"{design}.dtm", part.part(0.0, 0.5))
        write_surpac(result, design, folder / f"{design}_benches.str", part.part(0.5, 1.0))


def write_surpac(result: Result, design_name: DesignName, path: Path, progress: Progress) -> None:
    """The suffix is one of `KINDS`. A .dtm comes with its `points_file`."""
    write = _write_surfaces if suffix_among(KINDS, path) == ".dtm" else _write_outlines
    write(result, design_name, path, progress)


def check_not_points(path: Path, content: str) -> None:
    """Refuse strings the name of a .dtm's file of points."""
    if (dtm := path.with_suffix(".dtm")).exists():
        remedy = f'Choose another name, such as "{path.stem}_{content}.str".'
        raise InputError(f"{dtm.name} keeps its points under this name.", remedy, file=path)


def _write_outlines(result: Result, design: DesignName, path: Path, progress: Progress) -> None:
    check_not_points(path, "benches")
    phase, grid = result.designs[design].phase, result.model.grid
    count = int(phase.max())

    def segments() -> Iterator[Segment]:
        for number in range(1, count + 1):
            progress.report("Tracing the benches", number / count)
            for ring in bench_outlines(phase == number, grid, progress):
                # Surpac goes clockwise round an area, and closes a string by its first point.
                points = ring[[0, *range(len(ring) - 1, -1, -1)]]
                yield number, f"{design}_phase_{number:02}", points

    write_strings(segments(), f"{design} bench outlines", grid.unit, path, progress)


def write_strings(
    segments: Iterable[Segment], purpose: str, unit: LengthUnit, path: Path, progress: Progress
) -> None:
    with replacing(path) as stream:
        _write(stream, _heading(path, purpose, unit), progress)
        for number, description, points in segments:
            _write(stream, [*_rows(number, points, description), _BREAK], progress)
        _write(stream, [_END], progress)


def _write_surfaces(result: Result, design: DesignName, path: Path, progress: Progress) -> None:
    phase, unit = result.designs[design].phase, result.model.grid.unit
    surfaces = design_surfaces(result.model, phase, design, progress.part(0.0, 0.6))
    surfaces = [each for each in surfaces if each.phase]  # The last is the ultimate pit.
    write_dtm(surfaces, f"points of the {design} surfaces", unit, path, progress.part(0.6, 1.0))


def write_dtm(
    surfaces: list[Surface], purpose: str, unit: LengthUnit, path: Path, progress: Progress
) -> None:
    """An object for each surface, by its phase, with their `points_file`: both or neither."""
    if (name := plain_name(path.name)) != path.name:
        cause = "A Surpac file's name cannot hold a comma, a semicolon or a line break."
        raise InputError(cause, f'Choose another, such as "{name}".', file=path)
    strings = points_file(path)
    progress.report("Writing the surfaces")
    # One unbroken string: Surpac counts a break as a point, and some other programs do not.
    points = chain.from_iterable(_rows(POINTS_STRING, each.points, each.name) for each in surfaces)
    heading = _heading(strings, purpose, unit)
    earlier, is_replaced = None, False
    with suppress(OSError):
        earlier = path.read_bytes()
    try:
        with replacing(strings) as points_stream:
            _write(points_stream, chain(heading, points, [_BREAK, _END]), progress)
            points_stream.flush()  # so that a full disk shows before anything is replaced
            with replacing(path) as stream:
                _write(stream, chain([f"{strings.name},", _END], _objects(surfaces)), progress)
            is_replaced = True
    except InputError:
        if is_replaced:  # New triangles on the old points would be nonsense.
            if earlier is None:
                with suppress(OSError):
                    path.unlink()
            else:
                write_bytes(path, earlier)
        raise


def _heading(path: Path, purpose: str, unit: LengthUnit) -> list[str]:
    """The name, date, purpose and memo; then an axis, which is not used."""
    today = date.today()
    day = f"{today.day:02}-{_MONTHS[3 * today.month - 3 : 3 * today.month]}-{today:%y}"
    title = f"{plain_name(path.stem)},{day},{purpose} ({unit}),"
    return [title, f"0, {_ORIGIN}, {_ORIGIN}"]


def _rows(string: int, points: Floats, description: str) -> Iterator[str]:
    return (f"{string}, {y:.6f}, {x:.6f}, {z:.6f}, {description}" for x, y, z in points.tolist())


def _objects(surfaces: list[Surface]) -> Iterator[str]:
    first_point = 1
    for surface in surfaces:
        yield f"OBJECT, {surface.phase},"
        yield "TRISOLATION, 1, neighbours=no,validated=false,closed=no"
        for number, (a, b, c) in enumerate((surface.triangles + first_point).tolist(), 1):
            yield f"{number}, {a}, {b}, {c}, 0, 0, 0,"
        first_point += len(surface.points)
    yield "END"


def _write(stream: BinaryIO, rows: Iterable[str], progress: Progress) -> None:
    for row in rows:
        progress.check()
        stream.write(f"{row}\r\n".encode(errors="replace"))
