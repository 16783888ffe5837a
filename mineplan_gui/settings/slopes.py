"""Pit wall angles, and the ground that may not be mined."""

from typing import Annotated, Any, Self

from pydantic import PlainValidator, field_validator, model_validator

from mineplan_gui.model.units import Angles
from mineplan_gui.settings.by_column import ByColumn, Codes
from mineplan_gui.settings.fields import (
    AS_GIVEN,
    Counting,
    Number,
    Section,
    is_list,
    is_number,
    optional,
    setting,
)

Angle = float | Angles
Outlines = tuple[tuple[tuple[float, float], ...], ...]
MOST_VERTICES = 20_000
FURTHEST_VERTEX = 1e9
FLATTEST_DEGREES = 5.0
MOST_ZONES = 30


def _degrees(value: Any) -> float:
    if not is_number(value) or not FLATTEST_DEGREES <= value <= 90:
        raise ValueError(
            f"{value!r} is no slope angle. Give degrees from the horizontal, "
            f"from {FLATTEST_DEGREES:g} to 90."
        )
    return float(value)


def _angle(value: Any) -> Angle:
    if not is_list(value):
        return _degrees(value)
    by_azimuth: dict[float, float] = {}
    for pair in value:
        if not (is_list(pair) and len(pair) == 2 and is_number(pair[0])):
            raise ValueError("Give one angle, or pairs such as [[0, 45], [180, 40]].")
        azimuth, degrees = float(pair[0]), _degrees(pair[1])
        if by_azimuth.setdefault(azimuth % 360, degrees) != degrees:
            raise ValueError(f"Azimuth {azimuth % 360:g} has two angles. Keep one.")
    return tuple(sorted(by_azimuth.items()))


def _by_azimuth(angle: Angle) -> Angles:
    return angle if isinstance(angle, tuple) else ((0.0, angle),)


_ABOUT_CODES = (
    "What the column holds in these blocks: a number, a name or a list of them, in any letter "
    "case. Left out, it is any number but 0, or yes."
)


def _polygons(value: Any) -> str | Outlines:
    def is_vertex(pair: Any) -> bool:
        is_pair = is_list(pair) and len(pair) == 2
        return is_pair and all(is_number(n) and abs(n) < FURTHEST_VERTEX for n in pair)

    if isinstance(value, str) and value.strip():
        return value
    outlines: Any = value if is_list(value) else [None]
    if not all(is_list(each) and len(each) > 2 and all(map(is_vertex, each)) for each in outlines):
        raise ValueError("Give a file's name, or outlines such as [[[0, 0], [90, 0], [90, 60]]].")
    if sum(map(len, outlines)) > MOST_VERTICES:
        raise ValueError(f"The limit is {MOST_VERTICES:,} vertices. Simplify the outlines.")
    return tuple(tuple((float(x), float(y)) for x, y in each) for each in outlines)


class NoMining(ByColumn):
    """The ground that may not be mined, marked by a column or by outlines in plan."""

    column: str | None = optional(
        "No-mining column",
        "",
        "The model's column that marks blocks that may not be mined. All that lies under their "
        "slopes stays too.",
    )
    values: Codes | None = optional("No-mining values", "", _ABOUT_CODES)
    polygons: Annotated[str | Outlines, PlainValidator(_polygons), AS_GIVEN] | None = optional(
        "No-mining polygons",
        "",
        "A file of closed outlines, hatches or surfaces (DXF, Surpac, Vulcan, ESRI grid, OBJ, STL "
        "or OMF), or the outlines themselves as lists of [x, y]. No block that lies even partly "
        "under one is mined.",
    )


class Zone(ByColumn):
    """Blocks with a slope of their own: those that meet all of the conditions given."""

    column: str | None = optional("Column", "", "The model's column that marks the zone's blocks.")
    values: Codes | None = optional("Column's values", "", _ABOUT_CODES)
    above: Number | None = optional(
        "Above elevation", "", "The zone has only blocks whose centre is at this z or above it."
    )
    below: Number | None = optional(
        "Below elevation", "", "The zone has only blocks whose centre is below this z."
    )
    angle: Annotated[Angle, PlainValidator(_angle), AS_GIVEN] = setting(
        "Slope angle",
        "°",
        f"The wall angle in this zone, {FLATTEST_DEGREES:g} to 90: one number, or pairs of azimuth "
        "and angle. A block in several zones takes the one with the flattest angle.",
    )

    @model_validator(mode="after")
    def _has_blocks(self) -> Self:
        if self.column is None and self.above is None and self.below is None:
            raise ValueError("Say where the zone is: give a column, or above or below.")
        if self.above is not None and self.below is not None and self.above >= self.below:
            raise ValueError(
                f"No block is both above {self.above:g} and below {self.below:g}. Swap the two."
            )
        return self

    @property
    def by_azimuth(self) -> Angles:
        return _by_azimuth(self.angle)


class Slopes(Section):
    """The pit's wall angles, overall and by zone, and the ground that may not be mined."""

    angle: Annotated[Angle, PlainValidator(_angle), AS_GIVEN] = setting(
        "Slope angle",
        "°",
        f"The overall wall angle from the horizontal, {FLATTEST_DEGREES:g} to 90: one number, or "
        "pairs of azimuth and angle. The azimuth points from the pit's floor to the wall, "
        "clockwise from north; angles between azimuths are interpolated linearly.",
        default=45.0,
    )
    benches: Counting | None = optional(
        "Pattern height",
        "benches",
        "Left out, the slope holds over the model's full height. A shorter pattern is quicker "
        "and matches published benchmarks, but lets high walls stand a little too steep.",
    )
    zones: dict[str, Zone] = setting(
        "Zones", "", "Parts of the model with slopes of their own.", default={}
    )
    no_mining: NoMining = setting(
        "No mining", "", "The ground that may not be mined.", default=NoMining()
    )

    @field_validator("zones")
    @classmethod
    def _not_too_many(cls, zones: dict[str, Zone]) -> dict[str, Zone]:
        if len(zones) > MOST_ZONES:
            raise ValueError(f"The limit is {MOST_ZONES} zones. Join those with like angles.")
        return zones

    @property
    def by_azimuth(self) -> Angles:
        """Outside every zone."""
        return _by_azimuth(self.angle)

    @property
    def flattest(self) -> float:
        walls = (self.by_azimuth, *(zone.by_azimuth for zone in self.zones.values()))
        return min(angle for angles in walls for _, angle in angles)
