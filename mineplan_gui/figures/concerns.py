"""The few warnings that spoil a result, in a sentence each, with the settings that mend them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mineplan_gui.figures.drillholes.verdict import Level, verdict
from mineplan_gui.figures.shown_designs import shown_designs
from mineplan_gui.figures.tables.findings import money_unit
from mineplan_gui.figures.tables.margins import cost_of_balance
from mineplan_gui.figures.tables.outlook import Outlook
from mineplan_gui.figures.tables.pit_design import design_findings, designed_npv, designed_phases
from mineplan_gui.figures.tables.table import unit_for
from mineplan_gui.formats.blocks.model_assembly import GROUND_IN_DOUBT
from mineplan_gui.model.phrases import count_of
from mineplan_gui.model.units import METRES
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.phases.mining_width import (
    NO_WIDTH,
    USUAL_METRES,
    square_of,
    suggested_width,
)
from mineplan_gui.planning.pit_design.design_warnings import (
    LITTLE_KEPT,
    outrunning_phases,
    share_kept,
    too_steep,
)
from mineplan_gui.planning.pit_design.site_of_mine import bench_height_on
from mineplan_gui.planning.result import MANY_PIECES, Result
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.workability import (
    benches_in_reach,
    has_sharp_peak,
    is_fleet_full,
    most_benches,
    named_periods,
    rock_while_mining,
    starved_periods,
)
from mineplan_gui.planning.warnings import edges_touched, narrowness, padding_to_clear
from mineplan_gui.project.importing.starting_plan import rounded_up
from mineplan_gui.settings.schema import Key

_Shown = Mapping[DesignName, Design]
_MUCH_TOO_NARROW = 0.15
_LARGER_FLEET = 1.25
_HALF_EMPTY, _MOSTLY = 0.6, 0.75
_WHY_RAMPS_COST = (
    "To fit its ramp, each phase takes waste and poor ore that its shell leaves for later, and "
    "that puts off the cash."
)
_COSTLY_BALANCE = 0.05  # of the NPV


@dataclass(frozen=True)
class Remedy:
    """The settings to change, and a button's words for that."""

    label: str
    values: Mapping[Key, Any]


@dataclass(frozen=True)
class Concern:
    """A reason not to rely on a result. Unless it has `details` of its own, the notes say more."""

    text: str
    remedy: Remedy | None = None
    details: Sequence[str] = ()


_BALANCE = Remedy("Balance the schedule", {("schedule", "method"): "balanced"})


def concerns(result: Result, design: DesignName | None = None) -> list[Concern]:
    """Of one design, or else of those that are shown, in the order in which to mend them."""
    if not result.has_pit:
        return []
    shown = {design: result.designs[design]} if design else shown_designs(result)
    finders = (
        *(_out_of_the_model, _slivers, _costly_levelling, _short_of_ore, _plain_cut_off),
        *(_fast_sinking, _peak_of_mining, _floors_without_ramp, _costly_ramps, _steep_walls),
    )
    return [*doubts_of_model(result), *(each for find in finders for each in find(result, shown))]


def _whose(shown: _Shown, names: list[DesignName]) -> str:
    """The end of a sentence; empty where it holds for all that is shown."""
    return f" in the {names[0]} design" if len(names) < len(shown) else ""


def doubts_of_model(result: Result) -> Iterator[Concern]:
    """The gravest, as every figure rests on the model."""
    if any(warning.startswith(GROUND_IN_DOUBT) for warning in result.model.warnings):
        yield Concern(
            f"{GROUND_IN_DOUBT}, and looks wrong. If waste above the ore is missing, the pit is "
            "too rich. Give it a topography, or take the ground as level with the model's top.",
            Remedy("Take it as level", {("model", "absent"): "waste"}),
        )
    if result.model.simulation:
        judged = verdict(result.model, result.study.economics.grade_units)
        if judged.level == Level.UNRELIABLE:
            doubts = [each.sentence for each in judged.judgements if each.level]
            yield Concern(judged.headline, details=doubts)


def _out_of_the_model(result: Result, shown: _Shown) -> Iterator[Concern]:
    edges = {name: edges_touched(result, name) for name in shown}
    if names := [name for name in edges if "side" in edges[name]]:
        blocks = padding_to_clear(result)
        yield Concern(
            f"The pit runs out of the model's side{_whose(shown, names)}, so some of its waste "
            "is not paid for.",
            Remedy(f"Pad the model by {blocks} blocks", {("model", "padding"): blocks}),
        )
    elif names := [name for name in edges if edges[name]]:
        yield Concern(
            f"The pit reaches the model's floor{_whose(shown, names)}, and might go deeper in a "
            "deeper model."
        )


def _slivers(result: Result, shown: _Shown) -> Iterator[Concern]:
    phases, grid = result.study.phases, result.model.grid
    if names := [name for name in shown if result.is_in_slivers(name)]:
        metres = suggested_width(grid)
        remedy = Remedy(f"Widen to {metres:g} m", {("phases", "min_width"): metres})
        text = f"The phases are in slivers{_whose(shown, names)}: {narrowness(result, names)}."
        yield Concern(text, remedy)
    elif phases.min_width is None and square_of(grid, USUAL_METRES) == NO_WIDTH:
        # Blocks are so large that none is narrow, but they may still be scattered.
        pieces = {n: d.quality.pieces.max(initial=0) for n, d in shown.items() if d.quality}
        if names := [n for n in pieces if pieces[n] >= MANY_PIECES and not result.is_own(n)]:
            metres = round(2 * max(grid.size[:2]) * METRES[grid.unit], 3)
            yield Concern(
                f"One phase is in {max(pieces[n] for n in names)} pieces{_whose(shown, names)}.",
                Remedy(f"Widen to {metres:g} m", {("phases", "min_width"): metres}),
            )
    narrow = {name: shown[name].narrow_share for name in shown if not result.is_own(name)}
    if names := [name for name in narrow if narrow[name] > _MUCH_TOO_NARROW]:
        fewer = max(len(shown[name].phases) for name in names) - 1
        may_drop_one = fewer and not (phases.has_limits or phases.shells)
        label = f"Try {count_of(fewer, 'phase')}"
        yield Concern(
            f"{100 * max(narrow.values()):.0f} % of the rock is narrower than the mining width of "
            f"{phases.min_width:g} m{_whose(shown, names)}.",
            Remedy(label, {("phases", "count"): fewer}) if may_drop_one else None,
        )


def _costly_levelling(result: Result, shown: _Shown) -> Iterator[Concern]:
    """Where it turns a gain into a loss, or costs much though nothing calls for it."""
    for name, design in shown.items():
        if design.schedule and (plain := design.schedule.sequential_npv):
            is_needless = design.schedule.sequential_fault is None
            is_costly = plain - design.worth > _COSTLY_BALANCE * abs(plain)
            if design.worth <= 0 < plain or (is_needless and is_costly):
                said = cost_of_balance(result, name, money_unit(result))
                yield Concern(
                    said.replace(":", f"{_whose(shown, [name])}:", 1),
                    Remedy("Mine in sequence", {("schedule", "method"): "sequential"}),
                )
                return


def _short_of_ore(result: Result, shown: _Shown) -> Iterator[Concern]:
    """No schedule mends a plant that is too large for the mine, so that comes alone."""
    if (calendar := Calendar.of(result.study)) is None:
        return
    if concern := _half_empty_plant(result, shown, calendar):
        yield concern
        return
    processes = range(len(result.study.economics.process_names))
    yield from filter(None, (_starved(result, shown, calendar, process) for process in processes))


def _half_empty_plant(result: Result, shown: _Shown, calendar: Calendar) -> Concern | None:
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
        f"capacity{_whose(shown, names)}.",
        _larger_fleet(result, 1 / least) if least else None,
    )


def _starved(result: Result, shown: _Shown, calendar: Calendar, process: int) -> Concern | None:
    places, lacks_trucks = [], False
    for name, design in shown.items():
        if design.schedule and design.periods:
            when = starved_periods(calendar, design.schedule, design.periods, name, process)
            lacks_trucks |= bool(is_fleet_full(calendar, design.periods)[when].any())
            places += [f"{named_periods(when)}{_whose(shown, [name])}"] if when.any() else []
    if not places:
        return None
    # Another schedule needs no capital, so it comes before a larger fleet.
    remedy: Remedy | None = _BALANCE
    if result.study.schedule.method == "balanced":
        remedy = _larger_fleet(result, _LARGER_FLEET) if lacks_trucks else None
    title = result.study.economics.process_names[process]
    return Concern(f"“{title}” is starved of ore in {', and '.join(places)}.", remedy)


def _larger_fleet(result: Result, times: float) -> Remedy | None:
    """None where the planner has given each period its own capacity."""
    if not isinstance(fleet := result.study.schedule.mining_capacity, float | int):
        return None
    larger = rounded_up(times * fleet)
    unit = unit_for("t", larger)
    label = f"Mine up to {larger / unit.divisor:g} {unit.name} a period"
    return Remedy(label, {("schedule", "mining_capacity"): larger})


def _plain_cut_off(result: Result, shown: _Shown) -> Iterator[Concern]:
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


def _fast_sinking(result: Result, shown: _Shown) -> Iterator[Concern]:
    grid, settings = result.model.grid, result.study.schedule
    most = {name: most_benches(d.schedule).max() for name, d in shown.items() if d.schedule}
    limit = benches_in_reach(grid)
    if settings.max_benches is None and (names := [name for name in most if most[name] > limit]):
        method = "npv" if settings.method == "sequential" else settings.method
        yield Concern(
            f"A phase sinks {max(most.values())} benches of {grid.size[2]:g} {grid.unit} in one "
            f"period{_whose(shown, names)}, which few fleets can do.",
            Remedy(
                f"Keep to {limit} a period",
                {("schedule", "max_benches"): limit, ("schedule", "method"): method},
            ),
        )


def _peak_of_mining(result: Result, shown: _Shown) -> Iterator[Concern]:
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
                    f"{_whose(shown, [name])}, against a mean of {unit.with_name(usual)}, so "
                    "most of that fleet would stand idle.",
                    _BALANCE,
                )
                return


def _floors_without_ramp(result: Result, shown: _Shown) -> Iterator[Concern]:
    """Of the final pit."""
    depths = {
        name: final.pit.unreached[:, 3].max()
        for name in shown
        for final in designed_phases(result, name)[-1:]
        if len(final.pit.unreached)
    }
    if depths:
        yield Concern(
            f"No ramp reaches a floor {max(depths.values()):,.0f} {result.model.grid.unit} deep"
            f"{_whose(shown, list(depths))}, though its rock is counted."
        )


def _costly_ramps(result: Result, shown: _Shown) -> Iterator[Concern]:
    kept, ahead, lost = {}, {}, {}
    for name, design in shown.items():
        npv = designed_npv(result, name)
        if npv is not None and design.worth > 0 and npv < LITTLE_KEPT * design.worth:
            lost[name] = npv
        phases = [each.reconciliation for each in designed_phases(result, name)]
        if phases and (share := phases[-1].value_kept) is not None and share < LITTLE_KEPT:
            kept[name] = share
        if outrun := outrunning_phases(phases):
            ahead[name] = outrun[0]
    if lost:
        name, money = next(iter(lost)), money_unit(result)
        yield Concern(
            f"Benches and ramps lower the NPV from {money.with_name(shown[name].worth)} to "
            f"{money.with_name(lost[name])}{_whose(shown, [name])}. A narrower ramp would "
            "lose less.",
            details=[*design_findings(result), _WHY_RAMPS_COST],
        )
    elif kept:
        yield Concern(
            f"Benches and ramps leave {share_kept(min(kept.values()))} of the shell's value"
            f"{_whose(shown, list(kept))}. The NPV is still that of the shell."
        )
    if ahead:
        number = min(ahead.values())
        yield Concern(
            f"With its ramp, phase {number} takes most of phase {number + 1}'s rock"
            f"{_whose(shown, [name for name in ahead if ahead[name] == number])}, so these phase "
            "designs do not follow the schedule."
        )


def _steep_walls(result: Result, shown: _Shown) -> Iterator[Concern]:
    if (settings := result.study.pit_design) is None:
        return
    bench_height = bench_height_on(result.model.grid, settings)
    for name in shown:
        for final in designed_phases(result, name)[-1:]:
            if steep := too_steep(final.pit.walls, bench_height):
                wall, angles = steep
                yield Concern(f"The {wall}{_whose(shown, [name])} stands at {angles}.")
