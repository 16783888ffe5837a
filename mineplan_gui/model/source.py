"""Settings that say where a block model is and how to read it."""

from typing import Literal, Self

from pydantic import model_validator

from mineplan_gui.errors import InputError
from mineplan_gui.model.fields import (
    AmountOrColumn,
    Columns,
    Counting,
    Number,
    Paths,
    Positive,
    Section,
    setting,
)

DEFAULT_DENSITY = 2.7


class GridSettings(Section):
    origin: tuple[Number, Number, Number] | None = setting(
        "Origin",
        "m",
        "The grid's low corner (not a block's centre): x, y, z. Inferred when left out.",
        default=None,
    )
    size: tuple[Positive, Positive, Positive] | None = setting(
        "Block size",
        "m",
        "A block's size along x, y, z. Inferred from the coordinates when left out.",
        default=None,
    )
    count: tuple[Counting, Counting, Counting] | None = setting(
        "Block count",
        "blocks",
        "The number of blocks along x, y, z. Inferred from the coordinates when left out.",
        default=None,
    )
    rotation: Number = setting(
        "Rotation",
        "°",
        "The bearing of the grid's y axis, clockwise from north, about the origin.",
        default=0.0,
        ge=-360,
        le=360,
    )


class ModelSettings(Section):
    path: Paths = setting(
        "File",
        "",
        "The block model file, or a list or pattern of files that each hold a realization. "
        "Relative to the study file.",
    )
    grades: dict[str, Columns] = setting(
        "Grade columns",
        "",
        "For each element, the columns with its grades, one for each realization: a name, a "
        "pattern such as au_*, a list, or a column's number from 1.",
        default={},
    )
    value: Columns | None = setting(
        "Value columns",
        "",
        "For a model of block values rather than grades: the columns with the values, one for "
        "each realization.",
        default=None,
    )
    density: AmountOrColumn | None = setting(
        "Density",
        "t/m³",
        f"A number or a column. With neither density nor tonnage, {DEFAULT_DENSITY} is assumed.",
        default=None,
    )
    tonnage: AmountOrColumn | None = setting(
        "Block tonnage", "t", "A number or a column, in place of the density.", default=None
    )
    absent: Literal["auto", "air", "waste"] = setting(
        "Absent cells",
        "",
        "What the cells that the file leaves out are. auto: air above the ground and waste below "
        "it, the ground being each column's highest block, or the nearest such column's.",
        default="auto",
    )
    grid: GridSettings = setting("Grid", "", "The grid of blocks.", default=GridSettings())

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if bool(self.grades) == (self.value is not None):
            raise InputError(
                "The model needs either grades or block values, and not both.",
                'Give grades (such as { au = "au_*" }) or value (a column).',
                setting="model.grades" if self.grades else "model.value",
            )
        if self.density is not None and self.tonnage is not None:
            raise InputError(
                "Both density and tonnage are given.", "Keep one.", setting="model.tonnage"
            )
        return self
