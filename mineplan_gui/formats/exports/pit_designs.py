"""Conceptual designs as DXF, Surpac and OBJ: each phase's surface, strings and ramps."""

from collections.abc import Iterator
from pathlib import Path

from mineplan_gui.formats.exports import suffix_among, surpac
from mineplan_gui.formats.exports.pit_surfaces import LayerColours, Lines, write_drawing, write_obj
from mineplan_gui.geometry.pit_design.designed_pit import DesignedPit
from mineplan_gui.geometry.pit_surface import Surface, phase_name
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.pit_design.pit_designs import PitDesigns
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress

KINDS = {
    ".dxf": "DXF surfaces and strings",
    ".dtm": "Surpac surfaces",
    ".str": "Surpac strings",
    ".obj": "Wavefront OBJ surfaces and strings",
}
FINAL_PITS = {design: f"{design}-design.obj" for design in DESIGNS}
DRAWINGS = {design: f"{design}-design.dxf" for design in DESIGNS}
_SURPAC_ENDS = ("-design.dtm", "-design.str", "-design_strings.str")
SURPAC_FILES = tuple(design + end for design in DESIGNS for end in _SURPAC_ENDS)
OBJ_REMARK = "A conceptual design by Mineplan, for an engineer to finish"
# In the order of their Surpac numbers, with their layers' red, green and blue.
_STRINGS = {
    "toes": (0, 114, 178),
    "crests": (213, 94, 0),
    "ramp_edges": (0, 158, 115),
    "rim": (204, 121, 167),
    "ramp_centres": (230, 159, 0),
}


def write_design(
    colours: LayerColours, result: Result, design: DesignName, path: Path, progress: Progress
) -> None:
    """Every phase. The suffix is one of `KINDS`; a .dtm comes with its file of points."""
    suffix, unit = suffix_among(KINDS, path), result.model.grid.unit
    surfaces, strings = _surfaces(result, design), list(_strings(result, design))
    if suffix == ".dxf":
        write_drawing(colours, surfaces, [lines for _, lines in strings], unit, path, progress)
    elif suffix == ".obj":
        write_obj([*surfaces, *(lines for _, lines in strings)], unit, path, progress, OBJ_REMARK)
    else:
        _write_surpac(result, design, path, progress)


def write_final_pits(result: Result, folder: Path, progress: Progress) -> None:
    """The `FINAL_PITS`: triangles alone."""
    for design, name in FINAL_PITS.items():
        last = len(_pits(result, design))
        final = [each for each in _surfaces(result, design) if each.phase == last]
        write_obj(final, result.model.grid.unit, folder / name, progress, OBJ_REMARK)


def write_both_for_surpac(result: Result, folder: Path, progress: Progress) -> None:
    """The `SURPAC_FILES`."""
    surfaces, _, strings = _SURPAC_ENDS
    for design in DESIGNS:
        for end in (surfaces, strings):
            _write_surpac(result, design, folder / (design + end), progress)


def _write_surpac(result: Result, design: DesignName, path: Path, progress: Progress) -> None:
    unit, what = result.model.grid.unit, f"{design} conceptual design"
    if path.suffix.lower() == ".dtm":
        surpac.write_dtm(_surfaces(result, design), f"points of the {what}", unit, path, progress)
    else:
        surpac.check_not_points(path, "strings")
        segments = (
            (number, lines.name, line)
            for number, lines in _strings(result, design)
            for line in lines.lines
        )
        surpac.write_strings(segments, what, unit, path, progress)


def _pits(result: Result, design: DesignName) -> list[DesignedPit]:
    designs = result.analysis(PitDesigns)
    return [each.pit for each in designs.phases(design)] if designs else []


def _surfaces(result: Result, design: DesignName) -> list[Surface]:
    pits = _pits(result, design)
    return [
        Surface(phase_name(f"{design}_design", phase, len(pits)), phase, pit.points, pit.triangles)
        for phase, pit in enumerate(pits, 1)
        if len(pit.triangles)
    ]


def _strings(result: Result, design: DesignName) -> Iterator[tuple[int, Lines]]:
    """Each with its Surpac number: 31 is phase 3's toes."""
    pits = _pits(result, design)
    for phase, pit in enumerate(pits, 1):
        name = phase_name(f"{design}_design", phase, len(pits))
        lines = pit.toes, pit.crests, pit.ramp_edges, pit.rim, pit.ramps
        for place, (kind, strings) in enumerate(zip(_STRINGS, lines, strict=True), 1):
            if len(strings):
                yield 10 * phase + place, Lines(f"{name}_{kind}", list(strings), _STRINGS[kind])
