"""The units that a model's file states, in place of those that the study leaves as they are."""

from collections.abc import Mapping, Sequence

from mineplan_gui.formats.tables import heading_units
from mineplan_gui.formats.tables.heading_units import unit_in
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.settings.block_model import UnitSettings


def units_to_read(
    table: RawTable,
    own: UnitSettings,
    centres: Sequence[int],
    weights: Mapping[str, Sequence[int]],
    warnings: list[str],
) -> UnitSettings:
    """`weights` has the columns of the density or tonnage, by that word."""
    headings = table.headings
    lengths = [unit_in(headings[column], heading_units.LENGTH_UNITS) for column in centres]
    if len(set(lengths) - {None}) > 1:
        warnings.append(
            f"The coordinates of {table.file.name} are headed with different units, and were all "
            f"read in {own.length}. Convert them to one unit (model.units.length)."
        )
        lengths = []
    stated: dict[str, str | None] = {"length": next(filter(None, lengths), table.length_unit)}
    for column in weights.get("density", ()):
        stated["density"] = unit_in(headings[column], heading_units.DENSITY_UNITS)
    for column in weights.get("tonnage", ()):
        stated["tonnage"] = unit_in(headings[column], heading_units.TONNAGE_UNITS)
        stated["tonnage"] = stated["tonnage"] or table.tonnage_unit

    obeyed = {}
    for quantity, unit in stated.items():
        given = getattr(own, quantity)
        if unit is None or unit == given:
            continue
        fact = f"{table.file.name} gives the {quantity} in {unit}"
        if own.as_stated and given == getattr(UnitSettings(), quantity):
            obeyed[quantity] = unit
            warnings.append(f"{fact}, and was read so (model.units.{quantity}).")
        else:
            warnings.append(f"{fact}, but was read in {given}, as model.units.{quantity} says.")
    return own.model_copy(update=obeyed)
