"""The benches and ramps that turn pit shells into conceptual designs."""

from pydantic import field_validator

from mineplan_gui.settings.fields import Number, Section, optional, setting
from mineplan_gui.settings.slopes import FURTHEST_VERTEX

_FLATTEST_FACE, _STEEPEST_FACE, _WIDEST_BERM = 20, 89, 100


class ZoneBenches(Section):
    """The benches of one slope zone, where they differ from the rest."""

    face_angle: Number | None = optional(
        "Face angle",
        "°",
        "Of the bench faces in this slope zone. Left out, it is as elsewhere.",
        ge=_FLATTEST_FACE,
        le=_STEEPEST_FACE,
    )
    berm_width: Number | None = optional(
        "Berm width",
        "m",
        "Of the berms in this slope zone. Left out, it is as elsewhere.",
        ge=0,
        le=_WIDEST_BERM,
    )


class PitDesign(Section):
    """Benches, berms and ramps for each phase of both designs. Its presence asks for them."""

    bench_height: Number | None = optional(
        "Bench height",
        "m",
        "From toe to crest. Left out, it is the blocks' height, or the multiple or even part of "
        "it that lies between 5 and 15 m.",
        ge=2,
        le=60,
    )
    face_angle: Number = setting(
        "Face angle",
        "°",
        "Of each bench's face, from the horizontal.",
        default=70.0,
        ge=_FLATTEST_FACE,
        le=_STEEPEST_FACE,
    )
    berm_width: Number | None = optional(
        "Berm width",
        "m",
        "The level catch bench between one face and the next. Left out, it makes the wall "
        "between ramps 5° steeper than the study's slope, which leaves room for the ramp.",
        ge=0,
        le=_WIDEST_BERM,
    )
    ramp_width: Number = setting(
        "Ramp width",
        "m",
        "The haul road's whole width, with its windrow and drain.",
        default=25.0,
        ge=4,
        le=80,
    )
    ramp_gradient: Number = setting(
        "Ramp gradient",
        "fraction",
        "The steepest that the ramp may be, on the inside of a bend too, as a fraction: 0.10 "
        "is 10 %.",
        default=0.10,
        ge=0.03,
        le=0.25,
    )
    exit: tuple[Number, Number] | None = optional(
        "Ramp exit",
        "m",
        "Where the ramp is to leave the pit, or as near as it can: x, y in the model's "
        "coordinates. Left out, the exit goes where the ramp costs least.",
    )
    zones: dict[str, ZoneBenches] = setting(
        "Zones", "", "Other faces and berms, by the name of a slope zone.", default={}
    )

    @field_validator("exit")
    @classmethod
    def _on_earth(cls, place: tuple[float, float] | None) -> tuple[float, float] | None:
        if place and max(map(abs, place)) >= FURTHEST_VERTEX:
            raise ValueError("Give the x and y of a place near the pit.")
        return place

    @field_validator("zones")
    @classmethod
    def _that_differ(cls, zones: dict[str, ZoneBenches]) -> dict[str, ZoneBenches]:
        """So that setting a zone's angle and clearing it again leaves the study as it was."""
        return {name: benches for name, benches in zones.items() if benches != ZoneBenches()}
