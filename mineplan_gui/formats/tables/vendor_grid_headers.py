"""The grid that a file states: checking it, and finding it in the vendors' exports."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from mineplan_gui.errors import InputError
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.formats.tables.text_layout import GRID_LINE_END
from mineplan_gui.model.grid import Grid
from mineplan_gui.settings.block_model import GridSettings

_COMMENT = re.compile(r'[\s"]*#\s*+([a-z ]++)\s*+:(.*)')
_NUMBER = re.compile(r"[-+]?\d+(?:\.\d*)?(?:e[-+]?\d+)?")
_LEAPFROG = {
    **dict.fromkeys(("parent block size", "block size"), "size"),
    **dict.fromkeys(("size in parent blocks", "size in blocks"), "count"),
    "minimum corner": "origin",
}
_VERTICAL_AXIS = 3


def stated_grid(file: Path, line: int | None, **facts: object) -> GridSettings:
    try:
        return GridSettings.model_validate(facts)
    except ValidationError as error:
        raise InputError(
            f"The grid's {error.errors()[0]['loc'][0]} that the file states is not possible.",
            "Correct it, or export the file again.",
            file=file,
            line=line,
        ) from None


def tilt_error(file: Path, how: str, line: int | None = None) -> InputError:
    return InputError(
        f"The grid is tilted off the vertical ({how}), so it has no level benches.",
        "Export the model on a grid that is rotated about the vertical only.",
        file=file,
        line=line,
    )


def with_leapfrog_grid(table: RawTable, preamble: str) -> RawTable:
    facts: dict[str, object] = {}
    angles: dict[str, tuple[float, int]] = {}
    for line, text in enumerate(preamble.lower().split("\n"), 1):
        if not (comment := _COMMENT.match(text)):
            continue
        key, words = comment[1].rstrip(), re.split(r"[=(]", comment[2])[0]
        found = _NUMBER.findall(words)
        if len(found) != (3 if key in _LEAPFROG else 1):
            found = _NUMBER.findall(words.replace(",", "."))
        numbers = [float(number) for number in found]
        if key in _LEAPFROG and len(numbers) == 3:
            is_count = _LEAPFROG[key] == "count"
            fact = {
                _LEAPFROG[key]: tuple(int(n) if is_count and n.is_integer() else n for n in numbers)
            }
            stated_grid(table.file, line, **fact)
            facts |= fact
        elif key in ("azimuth", "dip", "pitch") and len(numbers) == 1:
            angles[key] = numbers[0] % 360, line
    # One such line alone is somebody's note, perhaps about the orebody.
    if len(facts) < 2:
        return table
    dip, line = angles.get("dip", (0.0, 0))
    if dip:
        raise tilt_error(table.file, f"its dip is {dip:g}°", line)
    # With no dip, the pitch is one more turn about the vertical.
    if turn := sum(angle for angle, _ in angles.values()) % 360:
        facts["rotation"] = turn
    return replace(table, grid=stated_grid(table.file, None, **facts))


def with_micromine_grid(table: RawTable, under_header: Sequence[list[str]]) -> RawTable:
    """From a row of origin and size for each axis in turn, and perhaps a row of angles after it."""
    stating = [
        n for n, row in enumerate(under_header) if any(map(GRID_LINE_END.fullmatch, row[6:7]))
    ]
    if not stating:
        return table
    rows = under_header[stating[-1] :]
    try:
        grid, *turns = (np.array([float(f.replace(",", ".")) for f in row[:6]]) for row in rows)
    except ValueError:
        return table
    starts, sizes = grid[::2], grid[1::2]
    facts = {"size": tuple(sizes.tolist())}
    bearing, *tilts = turns[0][:3] % 360 if turns else (0.0,)
    if any(tilts):
        raise tilt_error(table.file, f"by {max(tilts):g}°")
    if bearing:
        table = table.with_warning(
            f"{table.file.name} states a rotation of {bearing:g}°. Its centres were taken as "
            "world coordinates: check the model's position (model.grid.rotation)."
        )
    else:
        within = {"c": 0.5, "t": 1.0, "u": 1.0}.get(rows[0][6][0].lower(), 0.0)
        facts["origin"] = tuple((starts - within * sizes).tolist())
    return replace(table, grid=stated_grid(table.file, None, **facts))


def with_datamine_grid(table: RawTable) -> RawTable:
    columns = {name.upper(): n for n, name in enumerate(table.names) if n not in table.faults}

    def constants(*names: str) -> tuple[float, ...]:
        """Empty unless each of these columns is there and has one value throughout."""
        found = [table.columns[columns[name]] for name in names if name in columns]
        if len(found) < len(names) or not all(
            (c == c[0]).all() and abs(c[0]) < 1e20 for c in found
        ):
            return ()
        return tuple(float(column[0]) for column in found)

    if not (corner := constants("XMORIG", "YMORIG", "ZMORIG")):
        return table
    facts: dict[str, object] = {"origin": corner}
    if count := constants("NX", "NY", "NZ"):
        facts["count"] = tuple(int(n) if n.is_integer() else n for n in count)
    turns = [turn for n in "123" if (turn := constants(f"ANGLE{n}", f"ROTAXIS{n}")) and turn[1]]
    for angle, axis in turns:
        if angle % 360 and axis != _VERTICAL_AXIS:
            raise tilt_error(table.file, f"by {angle:g}° about its axis {axis:g}")
    rotation = sum(angle for angle, _ in turns) % 360
    world = constants("X0", "Y0", "Z0")
    if world and (rotation or world != corner) and turns and {"XC", "YC", "ZC"} <= set(columns):
        facts |= {"origin": world, "rotation": rotation}
        table = _in_world(table, [columns[f"{axis}C"] for axis in "XYZ"], corner, world, rotation)
    return replace(table, grid=stated_grid(table.file, int(table.lines[0]), **facts))


def _in_world(
    table: RawTable,
    axes: list[int],
    corner: tuple[float, ...],
    world: tuple[float, ...],
    rotation: float,
) -> RawTable:
    """A rotated model's centres run along its own axes, unless the export has converted them."""
    centres = np.stack([table.columns[axis] for axis in axes], axis=1)
    grid = Grid((world[0], world[1], world[2]), (1, 1, 1), (1, 1, 1), rotation)
    with np.errstate(all="ignore"):
        as_local, as_world = centres - corner, grid.to_local(centres)

        def misfit(local: np.ndarray) -> tuple[bool, float]:
            return bool((local < 0).any(axis=1).mean() > 0.01), float(np.median(abs(local).sum(1)))

        if misfit(as_world) < misfit(as_local):
            return table
        converted = dict(zip(axes, grid.to_world(as_local).T.copy(), strict=True))
    columns = tuple(converted.get(n, column) for n, column in enumerate(table.columns))
    return replace(table, columns=columns).with_warning(
        f"XC, YC and ZC in {table.file.name} were taken along the model's own axes, turned "
        f"{rotation:g}° clockwise about X0, Y0, Z0. Check the model's position."
    )
