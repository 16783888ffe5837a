"""Settings that say where a block model is and how to read it."""

import re
from typing import Any, Literal, Self

from pydantic import SerializerFunctionWrapHandler, model_serializer, model_validator

from mineplan_gui.errors import InputError, suggest
from mineplan_gui.model.units import DensityUnit, LengthUnit, TonnageUnit
from mineplan_gui.settings.drillholes import DrillholeSettings, SimulationSettings, by_element
from mineplan_gui.settings.fields import (
    AmountOrColumn,
    Columns,
    Counting,
    Number,
    Paths,
    Positive,
    Section,
    Switch,
    Whole,
    optional,
    setting,
)

DEFAULT_DENSITY = 2.7
_OF_A_FILE = ("grades", "density", "tonnage", "volume", "rock_share", "ore_share")


class GridSettings(Section):
    """The grid, as far as a study or a file states it."""

    origin: tuple[Number, Number, Number] | None = optional(
        "Origin",
        "m",
        "The grid's low corner (not a block's centre): x, y, z. Inferred when left out.",
    )
    size: tuple[Positive, Positive, Positive] | None = optional(
        "Block size",
        "m",
        "A block's size along x, y, z; for sub-blocks, their parents'. Inferred from the "
        "coordinates when left out.",
    )
    count: tuple[Counting, Counting, Counting] | None = optional(
        "Block count",
        "blocks",
        "The number of blocks along x, y, z. Inferred from the coordinates when left out.",
    )
    rotation: Number = setting(
        "Rotation",
        "°",
        "The bearing of the grid's y axis, clockwise from north, about the origin. At 0, it is "
        "what the file states or its centres show.",
        default=0.0,
        ge=-360,
        le=360,
    )
    first_index: Whole | None = optional(
        "First index",
        "",
        "For a file of block indices: the index of the first block, 0 or 1. Left out, it is 0 if "
        "any index is 0, and otherwise 1.",
        ge=0,
        le=1,
    )
    z_down: Switch = setting(
        "z counts down",
        "",
        "The file's z is a depth, or its z index or its rows begin at the top bench. The origin "
        "is still the low corner, as an elevation.",
        default=False,
    )


class UnitSettings(Section):
    """The units of the model's files."""

    length: LengthUnit = setting(
        "Length unit",
        "",
        "The unit of the coordinates, the grid and the topography. Views and exports keep it.",
        default="m",
    )
    tonnage: TonnageUnit = setting(
        "Tonnage unit",
        "",
        "The unit of the block tonnage. Costs, capacities and results are always in tonnes.",
        default="t",
    )
    density: DensityUnit = setting(
        "Density unit", "", "The unit of the density, or of a tonnage factor.", default="t/m3"
    )
    as_stated: Switch = setting(
        "Obey the file's units",
        "",
        "A unit that the file or a heading states takes the place of m, t or t/m3. Left out, this "
        "is on unless the study gives a unit itself.",
        default=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _given_units_stand(cls, data: Any) -> Any:
        return {"as_stated": False} | data if isinstance(data, dict) and data else data


class ReadingSettings(Section):
    """Options for parsing the model's files."""

    part: str | None = optional(
        "Sheet or part",
        "",
        "The workbook's sheet, the archive's file or the OMF element to read, by name. Needed "
        "only where several could be the model.",
    )
    encoding: str | None = optional(
        "Encoding",
        "",
        "The text's encoding, such as utf-8, cp1252 or cp1251. Detected when left out.",
    )
    decimal: Literal["auto", "point", "comma"] = setting(
        "Decimal mark", "", "What 1,500 and 1.500 mean in a text file.", default="auto"
    )
    missing: tuple[Number, ...] | None = optional(
        "Missing codes",
        "",
        "The numbers that stand for a missing value. Left out: −99, −999 and −9999, except among "
        "block values. An empty field, a dash, NA, −1e30, −9966699 and a code that the file states "
        "are always missing.",
    )
    omf_order: Literal["auto", "z_fastest", "x_fastest"] = setting(
        "OMF block order",
        "",
        "The order of the blocks in an OMF file. auto: z fastest, as the format says, unless the "
        "values clearly show otherwise.",
        default="auto",
    )
    stray_rows: Literal["refuse", "drop"] = setting(
        "Stray rows",
        "",
        "What to do with rows that are off the grid or repeat a block. Dropped rows are named "
        "in a warning.",
        default="refuse",
    )


class ModelSettings(Section):
    """A block model's files, the meaning of their columns, and how it is cut and reblocked."""

    path: Paths | None = optional(
        "File",
        "",
        "The block model file, or a list or pattern of files that each hold a realization. "
        "Relative to the study file. With drillholes it may be left out, for a new grid.",
    )
    grades: dict[str, Columns] = setting(
        "Grade columns",
        "",
        "For each element, the columns with its grades, one for each realization: a name, a "
        "pattern such as au_*, a list, or a column's number from 1. With drillholes, they hold "
        "your own estimate, against which the realizations are checked.",
        default={},
    )
    value: Columns | None = optional(
        "Value columns",
        "",
        "For a model of block values rather than grades: the columns with the values, one for "
        "each realization or destination.",
    )
    values_as: Literal["auto", "realizations", "destinations"] = setting(
        "Values are of",
        "",
        "destinations: each block takes the best of its values, such as for the mill and the "
        "waste dump. auto: so if the headings name destinations, and all of those are used.",
        default="auto",
    )
    density: AmountOrColumn | None = optional(
        "Density",
        "t/m³",
        f"A number or a column. With neither density nor tonnage, {DEFAULT_DENSITY} is assumed.",
    )
    tonnage: AmountOrColumn | None = optional(
        "Block tonnage",
        "t",
        "A number or a column, in place of the density. Without a header, name the column by its "
        'place: "column 4".',
    )
    volume: AmountOrColumn | None = optional(
        "Block volume",
        "m³",
        "A column or a number: each row's volume of rock, by which the density is multiplied. "
        "Left out, it is the whole block's.",
    )
    rock_share: AmountOrColumn | None = optional(
        "Share of rock",
        "",
        "A column or a number: the share of each block that is below ground and not yet mined, "
        "which scales its tonnes. It is in percent if it goes above 1.",
    )
    ore_share: AmountOrColumn | None = optional(
        "Share of ore",
        "",
        "A column or a number: the share of each block that has its grades, which are diluted "
        "over the rest. It is in percent if it goes above 1.",
    )
    absent: Literal["auto", "air", "waste"] = setting(
        "Absent cells",
        "",
        "What the cells that the file leaves out are. auto: air above the ground and waste below "
        "it, the ground being each column's highest block, or the nearest such column's.",
        default="auto",
    )
    grades_as: Literal["grades", "metal"] = setting(
        "Columns hold",
        "",
        "metal: the grade columns hold each block's metal (grams for g/t, ppm and ppb, ounces "
        "for oz/t and oz/ton, kg for kg/t, lb for lb/ton, tonnes for %), which is divided by "
        "its tonnes.",
        default="grades",
    )
    centres: Columns | None = optional(
        "Centre columns",
        "",
        "The three columns of the block centres: x, y, z. Found by their names or content when "
        "left out.",
    )
    indices: Columns | None = optional(
        "Index columns",
        "",
        "In place of centres: the three columns of the block indices, x, y, z. They need the "
        "grid's block size.",
    )
    sizes: Columns | None = optional(
        "Size columns",
        "",
        "For sub-blocks: the three columns of each row's size, x, y, z; or one, of its height. "
        "Found by their names when left out.",
    )
    realization: Columns | None = optional(
        "Realization column",
        "",
        "For a file with a row for each block and realization: the column that numbers the "
        "realizations. Found by its name when left out.",
    )
    topography: Paths | None = optional(
        "Topography",
        "",
        "A surface, contours or points: DXF, Surpac, Vulcan, ESRI grid, OBJ, STL, OMF, or a table "
        "of x, y, z. Each block keeps the share of its tonnes that is below this ground.",
    )
    topography_part: str | None = optional(
        "Topography's part",
        "",
        "The OMF element, sheet or packed file that is the ground, by name. Needed only where "
        "several could be.",
    )
    reblock: tuple[Counting, Counting, Counting] | None = optional(
        "Reblock by",
        "blocks",
        "Merge this many blocks along x, y, z into one. Tonnes and metal are kept.",
    )
    padding: Whole = setting(
        "Padding",
        "blocks",
        "Waste blocks added on each of the grid's four sides, for a pit that touches its edge.",
        default=0,
        ge=0,
        le=1000,
    )
    grid: GridSettings = setting("Grid", "", "The grid of blocks.", default=GridSettings())
    units: UnitSettings = setting(
        "Units", "", "The units of the model's files.", default=UnitSettings()
    )
    reading: ReadingSettings = setting(
        "Reading", "", "How the files are read.", default=ReadingSettings()
    )
    drillholes: DrillholeSettings | None = optional(
        "Drillholes", "", "The holes from which the grades are simulated."
    )
    simulation: SimulationSettings | None = optional(
        "Simulation", "", "How the grades are simulated."
    )

    @property
    def elements(self) -> tuple[str, ...]:
        """Those that the model has grades for, read or simulated."""
        return tuple(self.drillholes.grades if self.drillholes else self.grades)

    @model_serializer(mode="wrap")
    def _without_unused_holes(self, dump: SerializerFunctionWrapHandler) -> Any:
        """A sweep's record is keyed on these settings, and released keys have neither."""
        unused = () if self.drillholes else ("drillholes", "simulation")
        return {name: value for name, value in dump(self).items() if name not in unused}

    @property
    def may_be_omf(self) -> bool:
        is_named_so = re.search(r"(?i)\.omf\b", f"{self.path} {self.reading.part}")
        return bool(is_named_so) or self.reading.omf_order != "auto"

    @model_validator(mode="before")
    @classmethod
    def _minelib_brings_values(cls, data: Any) -> Any:
        path = str(data.get("path")).lower() if isinstance(data, dict) else ""
        if (
            path.endswith((".upit", ".upit.gz"))
            and not data.get("grades")
            and data.get("value") is None
        ):
            return data | {"value": "value"}
        return data

    @model_validator(mode="before")
    @classmethod
    def _holes_bring_a_simulation(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.get("drillholes") is None:
            return data
        given = data.get("simulation")
        return data | {"simulation": by_element({} if given is None else given, data["drillholes"])}

    @model_validator(mode="after")
    def _fits_the_holes(self) -> Self:
        if not (self.drillholes and self.simulation):
            if self.simulation:
                cause, remedy = "There are no holes to simulate from.", "Give them."
                raise InputError(cause, remedy, setting="model.drillholes")
            if self.path is None:
                remedy = "Give it: the block model file, or else model.drillholes."
                raise InputError("This is needed.", remedy, setting="model.path")
            return self
        if self.value is not None:
            cause = "Grades are simulated from the holes, so block values cannot be used."
            raise InputError(cause, "Clear it.", setting="model.value")
        for key, names in (("grades", self.grades), ("simulation.cap", self.simulation.cap)):
            for name in names:
                if name not in self.elements:
                    cause = f'The holes have no grades for "{name}".'
                    remedy = suggest(name, self.elements)
                    raise InputError(cause, remedy, setting=f"model.{key}.{name}")
        for name in () if self.path else _OF_A_FILE:
            value = getattr(self, name)
            if value and not isinstance(value, float):
                cause = "This names a column, and there is no block model file."
                raise InputError(cause, "Clear it, or give model.path.", setting=f"model.{name}")
        return self

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if bool(self.elements) == (self.value is not None):
            raise InputError(
                "The model needs either grades or block values, and not both.",
                'Give grades (such as { au = "au_*" }) or value (a column).',
                setting="model.grades" if self.grades else "model.value",
            )
        for one, other in (("density", "tonnage"), ("tonnage", "volume"), ("centres", "indices")):
            if getattr(self, one) is not None and getattr(self, other) is not None:
                cause = f"Both {one} and {other} are given."
                raise InputError(cause, "Keep one.", setting=f"model.{other}")
        for name in ("centres", "indices", "sizes"):
            columns = getattr(self, name)
            count = len(columns) if isinstance(columns, tuple) else 1
            if columns is not None and count not in ((1, 3) if name == "sizes" else (3,)):
                raise InputError(
                    "Three columns are needed.", "List x, y and z.", setting=f"model.{name}"
                )
        if self.ore_share is not None and (self.value is not None or self.grades_as == "metal"):
            cause = "Block values and quantities of metal already allow for the share of ore."
            raise InputError(cause, "Clear it.", setting="model.ore_share")
        for name in ("realization", "topography"):
            if isinstance(getattr(self, name), tuple):
                raise InputError("That is a list.", "Give one.", setting=f"model.{name}")
        return self
