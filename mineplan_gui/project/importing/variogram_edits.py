"""Editing a variogram by hand: its parts still add up to 1, and its axes are measured again."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from mineplan_gui.geostats.preparation import given_variogram, prepare_domain, with_variogram_chosen
from mineplan_gui.geostats.realizations import Prepared
from mineplan_gui.model.drillholes import Factor, Variogram
from mineplan_gui.progress import Progress
from mineplan_gui.settings.drillholes import SimulationSettings, VariogramSettings
from mineplan_gui.settings.fields import validate

_LEAST_SILL, _LONGEST_RANGE = 0.01, 1e7
PARTS = ("nugget", "sill", "second_sill")


def with_setting(variogram: Variogram, name: str, value: Any) -> Variogram:
    """A new nugget scales both sills, and a new sill takes from the other one, then the nugget.

    >>> model = Variogram(0.2, 0.4, (9, 9, 9), 0.4, (50, 50, 50))
    >>> [parts_of(with_setting(model, *new)) for new in [("nugget", 0.4), ("sill", 0.9)]]
    [(0.4, 0.3, 0.3), (0.1, 0.9, 0.0)]
    """
    if name not in PARTS:
        changed: dict[str, Any] = {name: tuple(value) if isinstance(value, list) else value}
        return replace(variogram, **changed)
    nugget, sill, second = parts_of(variogram)
    if name == "nugget":
        nugget = min(max(value, 0.0), 1 - _LEAST_SILL)
        second = min(round(second * (1 - nugget) / (sill + second), 2), 1 - nugget - _LEAST_SILL)
    elif name == "sill":
        sill = min(max(value, _LEAST_SILL), 1.0)
        nugget = min(nugget, 1 - sill)
        second = 1 - nugget - sill
    else:
        second = min(max(value, 0.0), 1 - _LEAST_SILL)
        nugget = min(nugget, 1 - second - _LEAST_SILL)
    nugget, second = (abs(round(part, 6)) for part in (nugget, second))
    if second and not variogram.second_sill:  # a new structure, which must differ from the first
        longer = [min(2 * each, _LONGEST_RANGE) for each in variogram.ranges]
        variogram = with_setting(variogram, "second_ranges", longer)
    return replace(variogram, nugget=nugget, sill=round(1 - nugget - second, 6), second_sill=second)


def with_range(variogram: Variogram, name: str, axis: int, length: float) -> Variogram:
    """`name` is that of one structure's ranges."""
    ranges = list(getattr(variogram, name))
    ranges[axis] = min(length, _LONGEST_RANGE)
    return with_setting(variogram, name, ranges)


def parts_of(variogram: Variogram) -> tuple[float, float, float]:
    return variogram.nugget, variogram.sill, variogram.second_sill


def as_table(variogram: Variogram) -> dict[str, Any]:
    """As a study file gives it."""
    parts = dict(zip(PARTS, (round(float(part), 6) for part in parts_of(variogram)), strict=True))
    ranges = {name: list(getattr(variogram, name)) for name in ("ranges", "second_ranges")}
    return asdict(variogram) | parts | ranges


def can_be_remeasured(prepared: Prepared, settings: SimulationSettings) -> bool:
    """Whether these settings leave none to be fitted that was given when it was prepared."""
    factors = prepared.simulation.factors
    was_given = (each for each in factors if given_variogram(prepared.settings, each))
    return all(given_variogram(settings, each) for each in was_given)


def remeasured(
    prepared: Prepared, settings: SimulationSettings, known: Sequence[Factor], progress: Progress
) -> tuple[Factor, ...]:
    """The factors under these settings' variograms, with no fitting. Any `known` ones are used."""
    best_drilled: list[Factor] = []
    factors: list[Factor] = []
    for each in prepared.domains:
        wanted = [with_variogram_chosen(f, settings, best_drilled) for f in each.factors]
        best_drilled = best_drilled or wanted
        at_hand = {_lines_of(f): f for f in (*each.factors, *known)}
        if any(_lines_of(f) not in at_hand for f in wanted):
            tables = {f.name: validate(VariogramSettings, as_table(f.variogram)) for f in wanted}
            anew = prepare_domain(
                *(each.domain, prepared.simulation.composites, prepared.model.grid),
                settings.model_copy(update={"variogram": tables}),
                *(wanted[0].variogram, ()),  # every variogram is given, so none stands in
                progress,
            )
            at_hand = {_lines_of(f): f for f in anew.factors} | at_hand
        for factor in wanted:
            found = at_hand[_lines_of(factor)]
            is_same = (found.variogram, found.is_fitted) == (factor.variogram, factor.is_fitted)
            factors.append(found if is_same else replace(factor, measured=found.measured))
    return tuple(factors)


def _lines_of(factor: Factor) -> object:
    """What is measured changes only with the axes, so the dots stay while a model is dragged."""
    return factor.name, factor.variogram.azimuth, factor.variogram.plunge, factor.variogram.roll
