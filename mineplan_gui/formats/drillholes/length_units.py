"""The units of length that the tables of holes state, and their conversion to one."""

from collections.abc import Mapping, Sequence

from mineplan_gui.formats.drillholes.open_table import OpenTable
from mineplan_gui.formats.tables.heading_units import LENGTH_UNITS, unit_in
from mineplan_gui.model.units import METRES, LengthUnit
from mineplan_gui.settings.block_model import ModelSettings

_DEPTHS = {
    "assays": ("depth_from", "depth_to", "length"),
    "samples": ("depth_from", "depth_to", "length"),
    "geology": ("depth_from", "depth_to", "length"),
    "surveys": ("depth",),
    "collars": ("hole_depth",),
}
_WORDS = {"m": "metres", "ft": "feet"}


def convert_lengths(tables: Mapping[str, OpenTable], settings: ModelSettings) -> LengthUnit:
    """Set each table's scales, and give the unit in which all will then be.

    Depths that state no unit are in that of the other depths, or else of the coordinates.
    """
    placed = tables.get("collars") or tables["samples"]
    unit, level = settings.units.length, _stated(placed, ("x", "y")) or _stated(placed, ("z",))
    if level and level != unit and settings.units.as_stated and settings.path is None:
        unit = level
        placed.notes.remarks.append(f"Lengths are in {_WORDS[unit]}, as {placed.name} states.")
    # Elevations in feet go with map coordinates in metres too.
    level = _stated(placed, ("x", "y")) or unit
    _convert(placed, ("x", "y"), "eastings and northings", level, unit)
    _convert(placed, ("z",), "elevations", _stated(placed, ("z",)) or level, unit)
    stated = {kind: _stated(tables[kind], _DEPTHS[kind]) for kind in _DEPTHS if kind in tables}
    usual = next(filter(None, stated.values()), level)
    for kind, own in stated.items():
        _convert(tables[kind], _DEPTHS[kind], "depths", own or usual, unit)
    return unit


def _stated(table: OpenTable, roles: Sequence[str]) -> LengthUnit | None:
    headings = [table.raw.headings[table.columns[role]] for role in roles if table.has(role)]
    units = (unit_in(heading, LENGTH_UNITS) for heading in headings)
    return next(filter(None, units), table.raw.length_unit)


def _convert(
    table: OpenTable, roles: Sequence[str], what: str, own: LengthUnit, unit: LengthUnit
) -> None:
    if own == unit or not any(map(table.has, roles)):
        return
    table.scales |= dict.fromkeys(roles, METRES[own] / METRES[unit])
    how = (
        "are in" if _stated(table, roles) else "state no unit, were taken like the others to be in"
    )
    table.notes.remarks.append(
        f"The {what} of {table.name} {how} {_WORDS[own]}, and were converted to {_WORDS[unit]}."
    )
