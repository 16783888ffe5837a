"""Concerns about the schedule: its feed, its rate of mining and what it costs."""

from collections.abc import Iterator

import numpy as np

from mineplan_gui.figures.concerns.concern import Concern, Remedy, Shown, whose
from mineplan_gui.figures.tables.findings import money_unit
from mineplan_gui.figures.tables.margins import cost_of_balance
from mineplan_gui.figures.tables.outlook import Outlook
from mineplan_gui.figures.tables.table import unit_for
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.pit_design.pit_designs import PitDesigns
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.workability import (
    benches_in_reach,
    has_sharp_peak,
    is_far_below_usual,
    is_fleet_full,
    most_benches,
    named_periods,
    rock_while_mining,
    starved_periods,
)
from mineplan_gui.project.importing.starting_plan import rounded_up

_LARGER_FLEET = 1.25
_HALF_EMPTY, _MOSTLY = 0.6, 0.75
_COSTLY_BALANCE = 0.05  # of the NPV
_BALANCE = Remedy("Balance the schedule", {("schedule", "method"): "balanced"})


def _costly_levelling(result: Result, shown: Shown) -> Iterator[Concern]:
    """Where it turns a gain into a loss, or costs much though nothing calls for it."""
    for name, design in shown.items():
        if design.schedule and (plain := design.schedule.sequential_npv):
            is_needless = design.schedule.sequential_fault is None
            is_costly = plain - design.worth > _COSTLY_BALANCE * abs(plain)
            said = cost_of_balance(result, name, money_unit(result))
            if said and (design.worth <= 0 < plain or (is_needless and is_costly)):
                yield Concern(
                    said.replace(":", f"{whose(shown, [name])}:", 1),
                    Remedy("Mine in sequence", {("schedule", "method"): "sequential"}),
                )
                return


def _short_of_ore(result: Result, shown: Shown) -> Iterator[Concern]:
    """No schedule mends a plant that is too large for the mine, so that comes alone."""
    if (calendar := Calendar.of(result.study)) is None:
        return
    if concern := _half_empty_plant(result, shown, calendar):
        yield concern
        return
    processes = range(len(result.study.economics.process_names))
    yield from filter(None, (_starved(result, shown, calendar, process) for process in processes))


def _half_empty_plant(result: Result, shown: Shown, calendar: Calendar) -> Concern | None:
    """Between the first period and the last, while the fleet mostly does all that it can."""
    shares: dict[DesignName, float] = {}
    for name, design in shown.items():
        if (periods := design.periods) and len(periods) > 2:
            room = calendar.capacities[1 : len(periods) - 1, 1:].sum()
            if 0 < room < np.inf and is_fleet_full(calendar, periods)[1:-1].mean() > _MOSTLY:
                shares[name] = float(periods.ore.believed(name)[1:-1].sum() / room)
    if not (names := [name for name in shares if shares[name] < _HALF_EMPTY]):
        return None
    least = min(shares.values())
    return Concern(
        f"The mine cannot keep up with the plant, which runs at {100 * least:.0f} % of its "
        f"capacity{whose(shown, names)}.",
        _larger_fleet(result, 1 / least) if least else None,
    )


def _starved(result: Result, shown: Shown, calendar: Calendar, process: int) -> Concern | None:
    places, lacks_trucks = [], False
    for name, design in shown.items():
        if design.schedule and design.periods:
            when = starved_periods(calendar, design.schedule, design.periods, name, process)
            lacks_trucks |= bool(is_fleet_full(calendar, design.periods)[when].any())
            places += [f"{named_periods(when)}{whose(shown, [name])}"] if when.any() else []
    if not places:
        return None
    # Another schedule needs no capital, so it comes before a larger fleet.
    remedy: Remedy | None = _BALANCE
    if result.study.schedule.method == "balanced":
        remedy = _larger_fleet(result, _LARGER_FLEET) if lacks_trucks else None
    title = result.study.economics.process_names[process]
    return Concern(f"“{title}” is starved of ore in {', and '.join(places)}.", remedy)


def _starved_as_designed(result: Result, shown: Shown) -> Iterator[Concern]:
    """Ramps move the stripping, so the designed phases may starve a plant that the shells feed."""
    designs, calendar = result.analysis(PitDesigns), Calendar.of(result.study)
    for name in shown:
        if not (designs and calendar and (schedule := designs.schedule(name))):
            continue
        rock, feed = schedule.periods.T[:2]
        capacities = calendar.capacities[: len(feed), 1:].sum(axis=1)
        is_running = (np.cumsum(feed) > feed) & np.append(rock[1:] > 0, False)
        when = is_running & np.isfinite(capacities) & is_far_below_usual(feed, capacities)
        if when.any():
            is_balanced = result.study.schedule.method == "balanced"
            yield Concern(
                f"With benches and ramps, the plant is starved of ore in {named_periods(when)}"
                f"{whose(shown, [name])}.",
                _larger_fleet(result, _LARGER_FLEET) if is_balanced else _BALANCE,
            )
            return


def _larger_fleet(result: Result, times: float) -> Remedy | None:
    """None where the planner has given each period its own capacity."""
    if not isinstance(fleet := result.study.schedule.mining_capacity, float | int):
        return None
    larger = rounded_up(times * fleet)
    unit = unit_for("t", larger)
    label = f"Mine up to {larger / unit.divisor:g} {unit.name} a period"
    return Remedy(label, {("schedule", "mining_capacity"): larger})


def _plain_cut_off(result: Result, shown: Shown) -> Iterator[Concern]:
    """Where the best design hardly pays, and a fleet with time to spare could dig ahead."""
    name = max(shown, key=lambda each: shown[each].worth)
    calendar, periods = Calendar.of(result.study), shown[name].periods
    if not (calendar and periods) or result.study.schedule.cut_off == "optimised":
        return
    outlook = Outlook.of(result, name)
    if (outlook.worth <= 0 or outlook.is_thin) and not is_fleet_full(calendar, periods)[:-1].all():
        yield Concern(
            f"The plan {'hardly pays' if outlook.worth > 0 else 'does not pay'}"
            f"{' as designed' * outlook.has_ramps} at a break-even cut-off. An optimised one feeds "
            "richer ore first, and may add NPV.",
            Remedy("Optimise the cut-off", {("schedule", "cut_off"): "optimised"}),
        )


def _fast_sinking(result: Result, shown: Shown) -> Iterator[Concern]:
    grid, settings = result.model.grid, result.study.schedule
    most = {name: most_benches(d.schedule).max() for name, d in shown.items() if d.schedule}
    limit = benches_in_reach(grid)
    if settings.max_benches is None and (names := [name for name in most if most[name] > limit]):
        method = "npv" if settings.method == "sequential" else settings.method
        yield Concern(
            f"A phase sinks {max(most.values())} benches of {grid.size[2]:g} {grid.unit} in one "
            f"period{whose(shown, names)}, which few fleets can do.",
            Remedy(
                f"Keep to {limit * grid.size[2]:g} {grid.unit} a period",
                {("schedule", "max_benches"): limit, ("schedule", "method"): method},
            ),
        )


def _peak_of_mining(result: Result, shown: Shown) -> Iterator[Concern]:
    """Unless the planner has shaped the rate of mining."""
    settings = result.study.schedule
    is_shaped = settings.max_change is not None or isinstance(settings.mining_capacity, tuple)
    if is_shaped or settings.method == "balanced":
        return
    for name, design in shown.items():
        if design.schedule and design.periods:
            rock = rock_while_mining(design.schedule, design.periods)
            if has_sharp_peak(rock):
                peak, usual = float(rock.max()), float(rock.mean())
                unit = unit_for("t", peak)
                yield Concern(
                    f"Mining peaks at {unit.with_name(peak)} in period {rock.argmax() + 1}"
                    f"{whose(shown, [name])}, against a mean of {unit.with_name(usual)}, so "
                    "most of that fleet would stand idle.",
                    _BALANCE,
                )
                return


# In the order in which to mend them.
FINDERS = (
    _costly_levelling,
    _short_of_ore,
    _starved_as_designed,
    _plain_cut_off,
    _fast_sinking,
    _peak_of_mining,
)
