"""What a planner should know about a result before trusting it."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.drillholes import DISTANCE_COLUMN
from mineplan_gui.model.units import element_label
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.economics.block_costs import never_ore_warnings, rock_type_warnings
from mineplan_gui.planning.phases.mining_width import suggested_width
from mineplan_gui.planning.phases.own_walls import own_wall_warnings
from mineplan_gui.planning.phases.steering import steering_warnings
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.contents import missing_columns
from mineplan_gui.progress import Progress
from mineplan_gui.settings.phases import DEFAULT_PHASES
from mineplan_gui.settings.processes import FEED_SETTINGS
from mineplan_gui.settings.study import Study
from mineplan_gui.settings.unit_checks import unit_warnings

FAR_FROM_DATA = "Ore far from data"
_NARROW_SHARE = 0.05
_FILLED_SHARE = 0.05


def warnings_about(result: Result, mine: Mine) -> Iterator[str]:
    yield from result.study.warnings
    yield from result.model.warnings
    if result.model.arcs is not None:
        yield "The model lists which blocks need which, so the slope settings are not used."
    yield from mine.constraints.warnings()
    yield from own_wall_warnings(mine)
    yield from unit_warnings(result.model, result.study)
    economics = result.study.economics
    yield from rock_type_warnings(economics, mine.orebody.rock_types)
    yield from never_ore_warnings(result.model, economics)
    yield from _about_merged_classes(result)
    yield from missing_columns(result.model, economics)
    yield from _about_sales(result.study)
    yield from _about_capital(result)
    yield from _about_plant(result.study)
    if not result.has_pit:
        yield _why_no_pit(result.study)
        return
    for name, design in result.designs.items():
        if not len(design.phases):
            by_hand = result.study.phases.pit_by_hand(name)
            reason = (
                "the shells picked by hand hold no rock"
                if by_hand
                else "nothing pays on the values that it is designed on"
            )
            yield f"The {name} pit is empty: {reason}."
        elif edges := edges_touched(result, name):
            so = (
                "it may cost more than is shown"
                if result.is_own(name)
                else "the true pit may differ"
            )
            yield (
                f"The {name} pit touches the grid's {edges}. Nothing outside the grid is mined or "
                f"paid for, so {so}. {_edge_remedy(result, edges)}"
            )
        yield from design.schedule.warnings if design.schedule else ()
    yield from _about_products(result)
    yield from _about_rates_of_return(result)
    yield from _about_filled_waste(result)
    yield from _about_ore_far_from_data(result, mine)
    yield from _about_phases(result)
    yield from _about_reshaping(result)
    yield from steering_warnings(result.model, result.study.phases, result.designs)


def in_brief(warnings: Iterable[str], model: BlockModel | None) -> list[str]:
    """Each once, and with one note in place of all that name holes and lines."""
    findings = model.simulation.findings if model and model.simulation else ()
    openings = tuple(f"{each.what} {each.action}" for each in findings)
    note = (
        f"In the tables of holes: {' '.join(each.what for each in findings)} The Drillholes page "
        "and the workbook list each by hole and line, with what was done."
    )
    return list(dict.fromkeys(note if each.startswith(openings) else each for each in warnings))


def _about_merged_classes(result: Result) -> Iterator[str]:
    rule, is_reblocked = result.study.economics.as_waste, max(result.study.model.reblock or [1]) > 1
    # Only the reader's own note tells that a model had sub-blocks.
    if rule.codes and (
        is_reblocked or any("regularised" in each for each in result.model.warnings)
    ):
        yield (
            f'A merged block takes the "{rule.column}" of most of its rock and the mean grade of '
            "all of it, so some metal that is never ore may be counted. To rule that out, set "
            "those blocks' grades to 0 in the file."
        )


def _about_sales(study: Study) -> Iterator[str]:
    economics, recoveries = study.economics, study.economics.all_recoveries
    counts = {name for name, recovery in recoveries if any(share for _, share in recovery.curve)}
    counts |= {name for each in economics.processes.values() for name in each.grade_limits}
    for element in study.model.elements:
        if element not in counts and element not in economics.penalties:
            yield f'No process recovers and sells "{element}", so it adds no value.'
    for name, sold in economics.elements.items():
        is_used = any(each.product == name for each in economics.penalties.values()) or any(
            element == name and recovery.product_grade for element, recovery in recoveries
        )
        if sold.product_grade and sold.price_unit == "t" and not is_used:
            yield (
                f"The price of {element_label(name)} is for a tonne of the metal itself, though "
                f"economics.elements.{name}.product_grade is given. If it is the product's price, "
                'choose the price unit "t product".'
            )
    for name, penalty in economics.penalties.items():
        if penalty.product is None and penalty.recovery != 1:
            yield f"economics.penalties.{name}.recovery has no effect until a product is named."


def _about_products(result: Result) -> Iterator[str]:
    pit = max(
        (design.phases.total() for design in result.designs.values()),
        key=lambda each: each.ore.mean[0],
    )
    for name, sold in result.study.economics.elements.items():
        if sold.product_grade and (ore := pit.ore.mean[0]):
            mass_yield = sold.product_tonnes(pit.metal[name].mean[0]) / ore
            if mass_yield > 1 + 1e-9:
                yield (
                    f"A tonne of ore makes {mass_yield:.3g} t of {element_label(name)} product, as "
                    f"the ore is richer than economics.elements.{name}.product_grade. That holds "
                    "only where the price is adjusted pro rata for grade. Otherwise raise that "
                    "grade, or give a mass yield."
                )


def _about_rates_of_return(result: Result) -> Iterator[str]:
    """A late outlay can give a second, lower rate, below which the NPV is negative again."""
    economics = result.study.economics
    has_late_outlay = economics.closure_cost or economics.sustaining_capital
    for name, design in result.designs.items():
        if has_late_outlay and design.periods and design.schedule:
            loses = design.periods.cash.rows.sum(axis=1) < design.capital
            if (loses & (result.returns(name)["irr"].rows[:, 0] > 0)).any():
                yield (
                    f"In some cases the {name} design has a positive IRR and yet never earns back "
                    "all that it spends, as the last outlay comes late. Go by the NPV."
                )


def _about_capital(result: Result) -> Iterator[str]:
    economics = result.study.economics
    if Calendar.of(result.study) is None:
        used = {
            "sustaining_capital": np.any(economics.sustaining_capital),
            "closure_cost": economics.closure_cost,
            "tax": economics.tax.rate,
        }
        for key in filter(used.get, used):
            yield f"economics.{key} has no effect until a mining or process capacity is given."
    elif isinstance(listed := economics.sustaining_capital, tuple):
        for name, design in result.designs.items():
            if design.schedule and any(listed[(life := design.schedule.life) :]):
                yield (
                    f"The {name} schedule ends in period {life}, so the sustaining capital that "
                    "is listed for later periods is not spent."
                )


def _about_plant(study: Study) -> Iterator[str]:
    """Settings that do less than they seem to."""
    economics = study.economics
    if Calendar.of(study) is None:
        used = {"schedule.cut_off": study.schedule.cut_off == "optimised"}
        used["economics.stockpiles"] = bool(economics.stockpiles)
        for name, process in economics.processes.items():
            for key in FEED_SETTINGS:
                used[f"economics.processes.{name}.{key}"] = bool(getattr(process, key))
        for key in filter(used.get, used):
            yield f"{key} has no effect until a mining or process capacity is given."
        return
    for name, process in economics.processes.items():
        for element, grades in process.cut_off.items():
            is_decisive = economics.earns_alone(element) and not economics.rocks
            even = economics.cut_off(name, element) if is_decisive else None
            if even and 0 < np.max(grades) < even:
                yield (
                    f"economics.processes.{name}.cut_off.{element} changes nothing: it is below "
                    f"the break-even grade of {even:.3g}, and rock that does not pay is never fed."
                )


def _about_filled_waste(result: Result) -> Iterator[str]:
    """A planner who zones by rock type would think that all walls follow it."""
    model, zones = result.model, result.study.slopes.zones
    if model.arcs is None and any(zone.column for zone in zones.values()):
        mined = np.flatnonzero((result.stochastic.phase > 0) | (result.conventional.phase > 0))
        if (share := np.mean(model.rows(mined) < 0)) > _FILLED_SHARE:
            yield (
                f"{100 * share:.0f} % of the pits' blocks are waste that the file leaves out. They "
                "have no column, so no slope zone of a column holds them, and walls there keep the "
                "usual angle. Export the waste too, or give the zone by elevation."
            )


def _about_ore_far_from_data(result: Result, mine: Mine) -> Iterator[str]:
    model, shares = result.model, []
    if model.simulation is None:
        return
    far = model.simulation.far_distance
    for name, design in result.designs.items():
        rows = np.flatnonzero(design.phase[model.listed])
        ore = mine.orebody.blocks(model.listed[rows]).forecast(name, Progress()).ore.sum(axis=0)
        if ore.any():
            share = ore[model.columns[DISTANCE_COLUMN][rows] > far].sum() / ore.sum()
            shares.append(f"{100 * share:.0f} % of the {name} pit's")
    if shares:
        yield (
            f"{FAR_FROM_DATA}, more than {far:g} {model.grid.unit} from any composite, is "
            f"{' and '.join(shares)}. Its grades are the least sure. Rock beyond "
            f"{model.simulation.max_distance:g} {model.grid.unit} counts as waste."
        )


def _why_no_pit(study: Study) -> str:
    area, economics = study.slopes.no_mining, study.economics
    restraints = {
        "slopes.no_mining": area.column or area.polygons,
        "economics.as_waste": economics.as_waste.codes,
        "economics.penalties": economics.penalties,
        "economics.bench_discount": economics.bench_discount,
        "economics.price_factors": economics.price_factors,
        "risk.cvar_weight": study.risk.cvar_weight,
    }
    remedy = "Check the prices, the costs and the units of grade."
    if names := ", ".join(name for name, is_set in restraints.items() if is_set):
        return f"No pit pays with these settings. {remedy} A pit is also held back by: {names}."
    cause = "no block's value covers its own mining and that of the rock above it"
    return f"No pit pays: {cause}. {remedy}"


def edges_touched(result: Result, name: DesignName) -> str:
    """The grid's "side", "floor", both or neither. A list of arcs need not follow the grid."""
    if result.model.arcs is not None:
        return ""
    mined = result.designs[name].phase.reshape(result.model.grid.shape)
    side = mined[:, [0, -1]].any() or mined[:, :, [0, -1]].any()
    return " and ".join(["side"] * bool(side) + ["floor"] * bool(mined[0].any()))


def _edge_remedy(result: Result, edges: str) -> str:
    if "side" not in edges:
        return "Extend the model."
    blocks = padding_to_clear(result)
    downward = ", and extend the model downward" if "floor" in edges else ""
    return f"Set model.padding = {blocks} to add enough waste around the model{downward}."


def padding_to_clear(result: Result) -> int:
    """Blocks that clear both pits' walls, were they to rise at the flattest slope to the ground.

    Padding only adds to what a pit must pay for, so no pit grows at depth because of it.
    """
    grid = result.model.grid
    mined = np.any([design.phase for design in result.designs.values()], 0).reshape(grid.shape)
    rock = result.model.rock.reshape(grid.shape)
    at_edge = rock[:, [0, -1]].any(axis=(1, 2)) | rock[:, :, [0, -1]].any(axis=(1, 2))
    # A topography may rise beyond the edge.
    top = len(rock) - 1 if result.study.model.topography else np.flatnonzero(at_edge)[-1]
    flattest = result.study.slopes.flattest
    run = grid.size[2] / math.tan(math.radians(flattest))
    needed = 1
    for axis, seen in enumerate((mined.any(axis=1), mined.any(axis=2))):
        levels, places = np.nonzero(seen)
        reach = np.floor((top - levels) * run / grid.size[axis] + 1e-6)
        room = np.minimum(places, grid.count[axis] - 1 - places)
        needed = max(needed, int((reach - room).max()) + 1)
    return result.study.model.padding + needed


def _about_phases(result: Result) -> Iterator[str]:
    phases, conventional = result.study.phases, result.conventional.phases
    wanted = phases.count or DEFAULT_PHASES
    if not phases.has_limits and 0 < (made := len(result.stochastic.phases)) < wanted:
        yield f"The stochastic pit has too few blocks for {wanted} phases, and has {made}."
    if result.surfaces:
        return
    if not result.phases_are_shells:
        wanted = len(result.phase_shells) if phases.shells else 0 if phases.has_limits else wanted
        if 0 < (made := len(conventional)) < wanted:
            yield f"The conventional pit has too few blocks for {wanted} phases, and has {made}."
        return
    if phases.shells:
        if 0 < len(result.phase_shells) < len(phases.shells):
            yield "Some of the shells picked by hand add no rock, so they make no phase."
    elif phases.has_limits:
        limits = np.array([phases.limits(index) for index in range(len(conventional))])
        sizes = np.column_stack([conventional.tonnes, conventional.ore.etype])
        if over := np.count_nonzero((sizes > limits.reshape(-1, 2) * (1 + 1e-9)).any(axis=1)):
            yield (
                f"The limit per phase is passed by {over} of the conventional phases: the pit "
                "grows by more than that from one shell to the next."
            )
    elif 0 < len(conventional) < wanted:
        yield (
            f"The conventional design has {len(conventional)} of the {wanted} phases asked for: "
            "the shells grow in too few steps to make more without a tiny one."
        )


def narrowness(result: Result, names: list[DesignName]) -> str:
    """The worst of these designs, which are in slivers, for the end of a sentence."""
    qualities = (result.designs[name].quality for name in names)
    pieces = max(each.pieces.max(initial=1) for each in qualities if each)
    scattered = f", and one phase is in {pieces} pieces" if pieces > 2 else ""
    share = max(result.narrow_shares[name] for name in names)
    width = suggested_width(result.model.grid)
    return (
        f"{'up to ' * (len(names) > 1)}{100 * share:.0f} % of the rock is narrower than "
        f"{width:g} m{scattered}"
    )


def _about_reshaping(result: Result) -> Iterator[str]:
    phases = result.study.phases
    for key in ("sizing", "final_pit"):
        if getattr(phases, key) == "npv" and result.stochastic.periods is None:
            yield f'phases.{key} = "npv" has no effect until a mining or process capacity is given.'
    for name in filter(result.is_in_slivers, DESIGNS):
        width = suggested_width(result.model.grid)
        yield (
            f"In the {name} design, the phases are in slivers: {narrowness(result, [name])}. "
            f"Set phases.min_width = {width:g} to make them mineable."
        )
    if phases.min_width and not result.is_widened:
        yield f"One block spans the mining width of {phases.min_width:g} m, so it changes nothing."
    for name, design in result.designs.items():
        if design.narrow_share <= _NARROW_SHARE:
            continue
        if result.is_own(name):
            yield (
                f"In your own phases, {100 * design.narrow_share:.0f} % of the rock is narrower "
                f"than {phases.min_width:g} m. Only the stochastic design is held to that width."
            )
        else:
            yield (
                f"In the {name} design, {100 * design.narrow_share:.0f} % of the rock is still "
                f"narrower than {phases.min_width:g} m. Try fewer phases or a smaller width."
            )
