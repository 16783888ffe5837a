"""The volumes of an OMF 1 file."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats
from mineplan_gui.errors import InputError
from mineplan_gui.formats.file_bytes import require_memory_to_read
from mineplan_gui.formats.omf_project import OmfProject, open_omf
from mineplan_gui.formats.tables.number_parsing import LONGEST_TEXT, NO_NUMBER
from mineplan_gui.formats.tables.raw_table import RawTable, choose_part
from mineplan_gui.formats.tables.vendor_grid_headers import stated_grid, tilt_error
from mineplan_gui.model.coded_columns import is_text
from mineplan_gui.model.units import length_unit_named
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ReadingSettings

_SLACK = 1e-5
_FEWEST_CELLS_TO_JUDGE = 500
_CLEARLY_SMOOTHER = 0.7
_CLEARLY_ROUGHER = 1.15
_COLUMNS_JUDGED = 3


@dataclass(frozen=True)
class _Geometry:
    """A volume's grid: cell widths along x, y, z from the low corner."""

    corner: Floats
    axes: Floats
    widths: list[Floats]
    reversed: tuple[int, ...]  # the axes that are stored backwards

    @property
    def count(self) -> tuple[int, ...]:
        return tuple(map(len, self.widths))


def read_omf(
    stream: IO[bytes], path: Path, reading: ReadingSettings, progress: Progress
) -> RawTable:
    with open_omf(stream, path) as project:
        return _read(project, path, reading, progress)


def _read(
    project: OmfProject, path: Path, reading: ReadingSettings, progress: Progress
) -> RawTable:
    objects, elements = project.objects, project.elements()
    volumes = {name: e for name, e in elements.items() if e["__class__"] == "VolumeElement"}
    if not volumes:
        remedy = "Export it with a regular block model; OMF 1 cannot hold sub-blocks."
        if any(element["__class__"] == "SurfaceElement" for element in elements.values()):
            remedy += " For its surface, open a block model and give this as its topography."
        raise InputError("The OMF file has no block model.", remedy, file=path)
    part = choose_part(list(volumes), list(volumes), reading.part, "volume", path)
    geometry = _geometry(objects[volumes[part]["geometry"]], project, path)
    cells = math.prod(geometry.count)
    data = [objects[key] for key in volumes[part].get("data", ())]
    require_memory_to_read(8 * cells * (len(data) + 9), path)

    found: list[tuple[str, AnyArray]] = []
    warnings = []
    for position, datum in enumerate(data):
        progress.report(f"Reading {path.name}", position / len(data))
        name = str(datum.get("name", "")).strip()
        if (values := _cell_values(project, datum, cells)) is None:
            warnings.append(f'"{name}" in {path.name} is no value for each block, so is left out.')
        else:
            found.append((name, values))
    if not found:
        cause = f'The volume "{part}" has no values for its blocks.'
        raise InputError(cause, "Export it again with its grades.", file=path)

    x_fastest = reading.omf_order == "x_fastest"
    if reading.omf_order == "auto":
        x_fastest = _runs_x_fastest([values for _, values in found], geometry.count, path, warnings)
    unit = length_unit_named(project.units)
    if project.units and not unit:
        warnings.append(
            f'{path.name} gives its lengths in "{project.units}", which is neither metres nor '
            "feet. They were taken to be in model.units.length."
        )
    for position, (name, values) in enumerate(found):
        cube = values.reshape(geometry.count, order="F" if x_fastest else "C")
        found[position] = name, np.flip(cube, geometry.reversed).T.ravel()

    facts: dict[str, object] = {}
    bearing = round(math.degrees(math.atan2(*geometry.axes[1, :2])), 9) % 360
    if bearing:
        facts["rotation"] = bearing
    facts["origin"] = tuple(geometry.corner.tolist())
    if all(np.allclose(widths, widths[0], rtol=_SLACK, atol=0) for widths in geometry.widths):
        facts |= {"size": tuple(float(w[0]) for w in geometry.widths), "count": geometry.count}
    else:
        found = _centres_and_sizes(geometry) + found
    names, columns = zip(*found, strict=True)
    faults = {n: (int((c != "").argmax()), NO_NUMBER) for n, c in enumerate(columns) if is_text(c)}
    return RawTable(
        *(path, names, columns, np.arange(1, cells + 1), faults, stated_grid(path, None, **facts)),
        warnings=tuple(warnings),
        part=part,
        parts=tuple(name for name in volumes if name != part),
        length_unit=unit,
    )


def _geometry(stored: dict[str, Any], project: OmfProject, path: Path) -> _Geometry:
    corner = project.origin_of(stored)
    axes = np.array([stored.get(f"axis_{a}", np.eye(3)[n]) for n, a in enumerate("uvw")], float)
    axes = axes.reshape(3, 3) / np.linalg.norm(axes, axis=1, keepdims=True)
    widths = [np.array(stored[f"tensor_{axis}"], float).ravel() for axis in "uvw"]
    are_square = np.allclose(axes @ axes.T, np.eye(3), atol=100 * _SLACK)
    if not are_square or not all(0 < abs(w).min() <= abs(w).max() < np.inf for w in widths):
        raise ValueError("not a grid")
    if math.hypot(*axes[2, :2]) > _SLACK:
        raise tilt_error(path, f"by {math.degrees(math.acos(min(abs(axes[2, 2]), 1))):.3g}°")
    for axis in range(3):
        if (widths[axis] < 0).all():
            axes[axis], widths[axis] = -axes[axis], -widths[axis]
        if (widths[axis] < 0).any():
            raise ValueError("widths of both signs")
    # Mineplan's grids are right-handed, with z up.
    backwards = {1: np.cross(axes[0], axes[1])[2] < 0, 2: axes[2, 2] < 0}
    reverse = tuple(axis for axis, is_so in backwards.items() if is_so)
    for axis in reverse:
        corner += axes[axis] * widths[axis].sum()
        axes[axis], widths[axis] = -axes[axis], widths[axis][::-1]
    return _Geometry(corner, axes, widths, reverse)


def _cell_values(project: OmfProject, datum: dict[str, Any], cells: int) -> AnyArray | None:
    objects, kind = project.objects, datum["__class__"]
    if datum["location"] != "cells" or kind not in ("ScalarData", "MappedData", "StringData"):
        return None
    stored = objects[datum["array"]]["array"]
    if kind == "StringData":
        return _texts(stored)
    values = project.array(stored, cells)
    if kind == "ScalarData":
        return values.astype(float)
    legends = [objects[objects[key]["values"]] for key in datum.get("legends", ())]
    by_kind = {legend["__class__"]: legend["array"] for legend in reversed(legends)}
    if "StringArray" in by_kind:
        meanings = _texts([*by_kind["StringArray"], ""])
    elif "ScalarArray" in by_kind:
        numbers = project.array(by_kind["ScalarArray"], max(cells, 1 << 20))
        meanings = np.append(numbers, np.nan)
    else:
        return np.where(values < 0, np.nan, values)
    # An index of -1 means no category.
    return np.asarray(meanings[np.maximum(values, -1)])


def _runs_x_fastest(
    columns: list[AnyArray], count: tuple[int, ...], path: Path, warnings: list[str]
) -> bool:
    """The format says z fastest, but some programs write x fastest. Read in the wrong order, a
    model is scrambled, which shows between neighbouring blocks.
    """

    def roughness(cube: AnyArray) -> float:
        return sum(float(abs(np.diff(cube, axis=n)).mean()) for n in range(3) if count[n] > 1)

    ratios = []
    for values in (column for column in columns if column.dtype.kind == "f"):
        values = np.where(abs(values) < 1e20, np.maximum(values, 0), 0)
        if usual := roughness(values.reshape(count)):
            ratios.append(roughness(values.reshape(count, order="F")) / usual)
        if len(ratios) == _COLUMNS_JUDGED:
            break
    if not ratios or sum(n > 1 for n in count) < 2:
        return False
    can_judge = math.prod(count) >= _FEWEST_CELLS_TO_JUDGE
    if can_judge and np.median(ratios) < _CLEARLY_SMOOTHER:
        warnings.append(
            f"The blocks of {path.name} were read x fastest, because OMF's own order, z fastest, "
            "scatters their values. Check the orebody's shape, and set model.reading.omf_order."
        )
        return True
    if not can_judge or min(ratios) < _CLEARLY_ROUGHER:
        doubt = "suggest that order" if min(ratios) < _CLEARLY_SMOOTHER else "do not rule that out"
        warnings.append(
            f"The blocks of {path.name} were read z fastest, as OMF says. Some programs write x "
            f"fastest, and the values {doubt}. Check the orebody's shape, and set "
            "model.reading.omf_order."
        )
    return False


def _texts(words: list[Any]) -> AnyArray:
    short = [str(word or "").strip()[:LONGEST_TEXT] for word in words]
    return np.array([word.encode(errors="replace").decode() for word in short], str)


def _centres_and_sizes(geometry: _Geometry) -> list[tuple[str, AnyArray]]:
    def per_cell(along_axes: list[Floats]) -> Floats:
        spread = np.meshgrid(*along_axes[::-1], indexing="ij")[::-1]
        return np.stack([values.ravel() for values in spread])

    local = per_cell([widths.cumsum() - widths / 2 for widths in geometry.widths])
    world = geometry.axes.T @ local + geometry.corner[:, None]
    names = ("xc", "yc", "zc", "xinc", "yinc", "zinc")
    return list(zip(names, (*world, *per_cell(geometry.widths)), strict=True))
