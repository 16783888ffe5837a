"""Settings that name drillholes, and say how realizations are simulated from them."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, Strict, model_validator

from mineplan_gui.errors import InputError
from mineplan_gui.settings.fields import (
    Columns,
    Number,
    Paths,
    Positive,
    Section,
    Whole,
    optional,
    setting,
)

MOST_ELEMENTS = 12
MOST_SIMULATED_REALIZATIONS = 1000
TABLES = ("collars", "surveys", "assays", "geology", "samples")
Range = Annotated[float, Strict(), Field(ge=1e-3, le=1e7)]


class HoleColumns(Section):
    """The headings of the drillhole tables, where they are not found by their names."""

    hole: str | None = optional("Hole column", "", "The heading of the holes' names.")
    x: str | None = optional("Easting column", "", "The heading of a collar's or a sample's x.")
    y: str | None = optional("Northing column", "", "The heading of a collar's or a sample's y.")
    z: str | None = optional("Elevation column", "", "The heading of a collar's or a sample's z.")
    depth: str | None = optional("Depth column", "", "The heading of a survey's depth.")
    azimuth: str | None = optional("Azimuth column", "", "The heading of a survey's azimuth.")
    dip: str | None = optional("Dip column", "", "The heading of a survey's dip.")
    depth_from: str | None = optional("From column", "", "The heading of an interval's start.")
    depth_to: str | None = optional("To column", "", "The heading of an interval's end.")


class DrillholeSettings(Section):
    """The tables of drillholes, and how their intervals are composited."""

    collars: Paths | None = optional(
        "Collars", "", "The table of each hole's name and its collar's x, y and z."
    )
    surveys: Paths | None = optional(
        "Surveys",
        "",
        "The table of azimuths and dips down each hole. Left out, they are taken from the "
        "intervals or the collars, and without any the holes are vertical.",
    )
    assays: Paths | None = optional(
        "Assays", "", "The table of intervals: hole, from, to and grades."
    )
    geology: Paths | None = optional(
        "Geology", "", "A second table of intervals, if the domains are not among the assays."
    )
    samples: Paths | None = optional(
        "Samples", "", "In place of the other tables: one of x, y, z and grades."
    )
    grades: dict[str, Columns] = setting(
        "Assay column", "", "For each element, the column of its assays: a name or a number."
    )
    composite: Positive | None = optional(
        "Composite length",
        "m",
        "The length of the composites. Left out, it is the height of a block.",
        ge=0.01,
    )
    unassayed: Literal["ignore", "zero"] = setting(
        "Unassayed lengths",
        "",
        "ignore: lengths without an assay say nothing. zero: they are barren, as where only "
        "visibly mineralised core was sampled.",
        default="ignore",
    )
    dips: Literal["auto", "negative down", "positive down", "all down"] = setting(
        "Dips",
        "",
        "Which sign of dip points downward. auto: worked out from the dips, and stated.",
        default="auto",
    )
    columns: HoleColumns = setting(
        "Headings", "", "Headings that are not found by their names.", default=HoleColumns()
    )

    @property
    def tables(self) -> dict[str, str]:
        """The file of each table that is given."""
        return {name: file for name in TABLES if (file := getattr(self, name))}

    @model_validator(mode="after")
    def _has_one_set_of_tables(self) -> Self:
        def refuse(name: str, cause: str, remedy: str) -> None:
            raise InputError(cause, remedy, setting=f"model.drillholes.{name}")

        for name, file in self.tables.items():
            if not isinstance(file, str):
                refuse(name, "That is a list.", "Give one file.")
            if self.samples and name != "samples":
                refuse(name, f"Both samples and {name} are given.", "Keep one.")
        for name in () if self.samples else ("collars", "assays"):
            if name not in self.tables:
                refuse(name, "This is needed.", "Give collars and assays, or else samples.")
        if not 1 <= len(self.grades) <= MOST_ELEMENTS:
            remedy = f'Give 1 to {MOST_ELEMENTS}, such as {{ cu = "Cu_pct" }}.'
            refuse("grades", f"{len(self.grades)} elements are given.", remedy)
        for element, column in self.grades.items():
            if isinstance(column, tuple):
                refuse(f"grades.{element}", "That is a list.", "Give one column.")
        return self


class VariogramSettings(Section):
    """A variogram of normal scores: a nugget, and one or two structures on the same axes."""

    nugget: Number = setting(
        "Nugget", "", "The nugget and the sills are scaled to add up to 1.", default=0.0, ge=0
    )
    sill: Number = setting("Sill", "", "The first structure's own part of the sill.", gt=0)
    ranges: tuple[Range, Range, Range] = setting(
        "Ranges", "m", "The first structure's ranges along the major, semi-major and minor axes."
    )
    second_sill: Number = setting(
        "Second sill", "", "The second structure's own part of the sill.", default=0.0, ge=0
    )
    second_ranges: tuple[Range, Range, Range] | None = optional(
        "Second ranges", "m", "The second structure's ranges along the same axes."
    )
    azimuth: Number = setting(
        "Azimuth",
        "°",
        "The major axis's bearing, clockwise from north.",
        default=0.0,
        ge=-360,
        le=360,
    )
    plunge: Number = setting(
        "Plunge", "°", "The major axis's angle below the horizontal.", default=0.0, ge=-90, le=90
    )
    roll: Number = setting(
        "Roll",
        "°",
        "The turn about the major axis. Looking along that, a positive roll lowers the right side.",
        default=0.0,
        ge=-180,
        le=180,
    )
    shape: Literal["spherical", "exponential"] = setting(
        "Shape",
        "",
        "Of both structures. An exponential one reaches 95 % of its sill at its range.",
        default="spherical",
    )

    @model_validator(mode="after")
    def _has_whole_structures(self) -> Self:
        if self.second_sill and not self.second_ranges:
            raise ValueError("There is a second sill without ranges. Give second_ranges.")
        return self


class SimulationSettings(Section):
    """How realizations are simulated from the composites."""

    realizations: Whole = setting(
        "Realizations",
        "",
        "How many to simulate. More of them leave the earlier ones as they are.",
        default=20,
        ge=1,
        le=MOST_SIMULATED_REALIZATIONS,
    )
    seed: Whole = setting(
        "Seed", "", "The same seed gives the same realizations.", default=1, ge=0, le=2**32 - 1
    )
    max_distance: Positive | None = optional(
        "Farthest from data",
        "m",
        "Blocks further than this from every composite are waste. Left out, it follows the "
        "spacing of the holes.",
    )
    cap: dict[str, Positive] = setting(
        "Cap",
        "grade",
        "For each element, the grade to which higher composites are cut.",
        default={},
    )
    domain: str | None = optional(
        "Domain column",
        "",
        "The holes' column of domains, such as rock types. Each is simulated from its own "
        "composites alone.",
    )
    block_domain: str | None = optional(
        "Blocks' domain column",
        "",
        "The block model's column of domains. Left out, it is the one of the same name or with "
        "the same codes; without any, a block takes the domain of the nearest composite.",
    )
    variogram: dict[str, VariogramSettings] = setting(
        "Variograms",
        "",
        'By element, as "cu", or by element and domain, as "cu in oxide". Fitted when left out.',
        default={},
    )


def by_element(simulation: Any, drillholes: Any) -> Any:
    """The table of `model.simulation`, where a lone cap or variogram is for every element.

    >>> by_element({"cap": 5.0}, {"grades": {"cu": "Cu_pct"}})
    {'cap': {'cu': 5.0}}
    """
    grades = drillholes.get("grades") if isinstance(drillholes, dict) else None
    if not isinstance(simulation, dict) or not isinstance(grades, dict):
        return simulation
    cap, variogram = simulation.get("cap"), simulation.get("variogram")
    if cap is not None and not isinstance(cap, dict):
        simulation = simulation | {"cap": dict.fromkeys(grades, cap)}
    if isinstance(variogram, dict) and not all(isinstance(v, dict) for v in variogram.values()):
        simulation = simulation | {"variogram": dict.fromkeys(grades, variogram)}
    return simulation
