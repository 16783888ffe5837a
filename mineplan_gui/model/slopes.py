"""Pit wall angles."""

from typing import Annotated, Any

from pydantic import PlainValidator

from mineplan_gui.model.fields import AS_GIVEN, Counting, Section, is_list, is_number, setting

Angle = float | tuple[tuple[float, float], ...]
FLATTEST_DEGREES = 5.0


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


class Slopes(Section):
    angle: Annotated[Angle, PlainValidator(_angle), AS_GIVEN] = setting(
        "Slope angle",
        "°",
        f"The overall wall angle from the horizontal, {FLATTEST_DEGREES:g} to 90: one number, or "
        "pairs of azimuth and angle. The azimuth points from the pit's floor to the wall, "
        "clockwise from north; angles between azimuths are interpolated linearly.",
        default=45.0,
    )
    benches: Counting | None = setting(
        "Pattern height",
        "benches",
        "Left out, the slope holds over the model's full height. A shorter pattern is quicker "
        "and matches published benchmarks, but lets high walls stand a little too steep.",
        default=None,
    )

    @property
    def by_azimuth(self) -> tuple[tuple[float, float], ...]:
        return self.angle if isinstance(self.angle, tuple) else ((0.0, self.angle),)
