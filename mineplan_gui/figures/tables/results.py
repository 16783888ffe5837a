"""A result's tables: phases (the paper's Tables I and II), periods, shells, benches and quality."""

from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from mineplan_gui.figures.palette import phase_colour
from mineplan_gui.figures.plant import steers_ore
from mineplan_gui.figures.shown_designs import shown_designs
from mineplan_gui.figures.tables.findings import money_unit, tonnes_unit, width_cost
from mineplan_gui.figures.tables.table import (
    PERCENT,
    PLAIN,
    RATIO,
    Column,
    Table,
    Unit,
    grade_heading,
    metal_heading,
    money_for,
    unit_for,
)
from mineplan_gui.figures.view_settings import Dig, Stepping
from mineplan_gui.figures.wording import (
    after_tax,
    beyond_block_values,
    named,
    period_charges,
    titled,
)
from mineplan_gui.model.phrases import listed
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.economics.block_values import EconomicModel
from mineplan_gui.planning.phases.mining_width import square_of
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.accounts import strip_ratio
from mineplan_gui.planning.tables import accounts_frame, bench_frame, quality_frame, shell_frame
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study
from mineplan_gui.solver.closures import ENGINE_NAMES

if TYPE_CHECKING:
    from pandas import DataFrame

Statistic = Literal["mean", "etype", "p10", "p50", "p90"]
STATISTICS: dict[Statistic, str] = {
    "mean": "Mean of the realizations",
    "etype": "E-type model",
    "p10": "P10 (low)",
    "p50": "P50 (median)",
    "p90": "P90 (high)",
}
NO_SCHEDULE = "There is no schedule until a mining or process capacity is given."
_ABOUT_GRADE = "The head grade: the mean of the ore, with any dilution"
_ABOUT_FEED_GRADE = "The head grade: the mean of the ore that is fed, with any dilution"


def phase_table(result: Result, name: DesignName, statistic: Statistic) -> Table:
    design = result.designs[name]
    columns = []
    if name == "conventional" and result.phases_are_shells:
        ends = result.phase_shells
        starts = [1, *(end + 1 for end in ends)]
        spans = [f"{a}–{b}" if a < b else str(b) for a, b in zip(starts, ends, strict=False)]
        columns.append(Column.of("Shells", PLAIN, [*spans, None]))
    elif name == "conventional" and result.surfaces:
        columns.append(Column.of("Your surface", PLAIN, [*result.surfaces.names, None]))
    columns.append(Column.of("Blocks", PLAIN, [*design.phase_blocks, design.phase_blocks.sum()]))
    columns += _account_columns(result, name, statistic, by_period=False)
    note = _notes(result, name, statistic, by_period=False)
    return _numbered_table("phase", titled(result, name, "phases"), columns, note)


def period_table(result: Result, name: DesignName, statistic: Statistic) -> Table:
    periods, title = result.designs[name].periods, titled(result, name, "schedule")
    if periods is None:
        return Table(title, [], NO_SCHEDULE)
    columns = _account_columns(result, name, statistic, by_period=True)
    return _numbered_table(
        "period", title, columns, _notes(result, name, statistic, by_period=True)
    )


def _numbered_table(by: Stepping, title: str, columns: list[Column], note: str) -> Table:
    """The columns have a row for each phase or period, and then the total."""
    numbers = range(1, len(columns[0].cells))
    first = Column.of(by.capitalize(), PLAIN, [*numbers, "Total"])
    keys = [*(Dig(by, number) for number in numbers), Dig()]
    colours = [*map(phase_colour, numbers), None] if by == "phase" else ()
    return Table(title, [first, *columns], note, has_total=True, keys=keys, colours=colours)


def _notes(result: Result, name: DesignName, statistic: Statistic, by_period: bool) -> str:
    design, notes = result.designs[name], [about_percentiles(statistic)]
    periods, npv = design.periods, design.npv
    overflow = float(periods.overflow.total().statistics()[statistic][0]) if periods else 0.0
    if periods and steers_ore(result.study):
        notes.append(
            "Phases count all the ore that pays; periods count only what is fed or stocked."
        )
    elif overflow >= 0.5:
        notes.append(
            f"A full process turns away {unit_for('t', overflow).with_name(overflow)} of ore. "
            "Periods bear this overflow and phases do not, so their totals differ."
        )
    if by_period and (charges := listed(period_charges(result.study.economics))):
        notes.append(f"Cash flow is after {charges}.")
    if npv and (left_out := _left_out_of_total(result, name, by_period)):
        amount = money_unit(result).with_name(float(npv.statistics()[statistic][0]))
        taxed = after_tax(result.study)
        notes.append(f"The discounted total is before {left_out}: the NPV{taxed} is {amount}.")
    return " ".join(notes).strip()


def overflow_meaning(study: Study) -> str:
    if not steers_ore(study):
        return "ore that a full process turns away, to its next best destination"
    return (
        "ore that its best process turns away, when full or on purpose, to its next best "
        f"destination{', which may be a stockpile' * bool(study.economics.stockpiles)}"
    )


def _left_out_of_total(result: Result, name: DesignName, by_period: bool) -> str:
    """What stands between a table's discounted total and the NPV."""
    design = result.designs[name]
    if design.schedule and not by_period:
        return listed(beyond_block_values(result.study.economics))
    return "initial capital" * bool(design.capital)


def about_percentiles(statistic: Statistic) -> str:
    if statistic in ("mean", "etype"):
        return ""
    return "Each figure is its own percentile over the realizations, so they do not add up."


def _rock_columns(
    frame: DataFrame, statistic: Statistic, tonnes: Unit, ore_title: str = "Ore"
) -> list[Column]:
    rock, ore = frame["tonnes"], frame[f"ore_mined_{statistic}"]
    # The ratio of the means agrees with its row; the mean of the ratios would not.
    of_means = strip_ratio(rock.to_numpy(), ore.to_numpy())
    strip = of_means if statistic == "mean" else frame[f"strip_ratio_{statistic}"]
    return [
        Column.of("Rock", tonnes, rock, "Ore and waste"),
        Column.of(ore_title, tonnes, ore),
        Column.of("Waste", tonnes, frame[f"waste_tonnes_{statistic}"]),
        Column.of("Strip ratio", RATIO, strip, "Tonnes of waste per tonne of ore"),
    ]


def _grade_columns(study: Study, frame: DataFrame, suffix: str, about: str) -> list[Column]:
    """The head grade of each element that is sold."""
    columns = []
    for element, sold in study.economics.elements.items():
        grades = frame[f"grade_{element}{suffix}"]
        columns.append(Column.of(*grade_heading(element, sold.grade_unit, grades), grades, about))
    return columns


def _account_columns(
    result: Result, name: DesignName, statistic: Statistic, by_period: bool
) -> list[Column]:
    design, money = result.designs[name], money_unit(result)
    accounts = design.periods if by_period and design.periods is not None else design.phases
    frame = accounts_frame(accounts)
    tonnes, has_stock = tonnes_unit(result), by_period and result.study.economics.stockpiles
    columns = _rock_columns(frame, statistic, tonnes, "Ore mined" if has_stock else "Ore")
    if has_stock:
        about = "From the mine and the stockpiles"
        columns.append(Column.of("Ore fed", tonnes, frame[f"ore_tonnes_{statistic}"], about))
    about = _ABOUT_FEED_GRADE if by_period else _ABOUT_GRADE
    columns += _grade_columns(result.study, frame, f"_{statistic}", about)
    for element, sold in result.study.economics.elements.items():
        metal = frame[f"metal_{element}_{statistic}"]
        heading = metal_heading(element, sold, metal.iloc[:-1])
        columns.append(Column.of(*heading, metal, "What the processes recover"))
    title, about = "Cash flow" if by_period else "Value", "Undiscounted"
    if charges := listed(period_charges(result.study.economics)):
        about += f", {'after' if by_period else 'before'} {charges}"
    columns.append(Column.of(title, money, frame[f"cash_{statistic}"], about))
    if accounts.discounted:
        left_out = _left_out_of_total(result, name, by_period)
        total = f"before {left_out}" if left_out else f"the NPV{after_tax(result.study)}"
        about = f"Cash flow as scheduled, less any overflow. The total is {total}."
        columns.append(
            Column.of("Discounted", money, frame[f"discounted_cash_flow_{statistic}"], about)
        )
    if by_period:
        overflow = frame[f"overflow_tonnes_{statistic}"]
        about = overflow_meaning(result.study).capitalize()
        columns.append(Column.of("Overflow", unit_for("t", overflow), overflow, about))
    return columns


def shell_table(result: Result) -> Table:
    shells, frame = result.shells, shell_frame(result.shells, result.phase_shells)
    # One plan may be the other method's, whose phases have nothing to do with the shells.
    is_phased = "conventional" in shown_designs(result)
    phases = [phase or None for phase in frame["phase"] * is_phased]
    their_phases = named(result, "conventional", "phases")
    on_etype = ", on the e-type model" * (result.model.realizations > 1)
    tonnes, taxed = unit_for("t", frame["tonnes"]), after_tax(result.study)
    money = money_for(result.study.economics.currency, frame["expected_value"])
    decimals = max(len(f"{factor:g}".partition(".")[2]) for factor in frame["factor"])
    values = [("Value", "etype_value", f"Undiscounted{on_etype}")]
    if result.model.realizations > 1 and result.model.grades:
        values.append(("Mean", "expected_value", "Undiscounted mean of the realizations"))
    if shells.npvs:
        specified = f"Specified-case NPV{taxed}: mined by the {their_phases}"
        values += [
            ("Best", "npv_best", f"Best-case NPV{taxed}: mined shell by shell"),
            *[("Specified", "npv_specified", specified)] * is_phased,
            ("Worst", "npv_worst", f"Worst-case NPV{taxed}: mined bench by bench"),
        ]
    about_npvs = f"Best{', specified' * is_phased} and worst are NPVs{taxed}. " * bool(shells.npvs)
    about_phase = f"The {named(result, 'conventional', 'phase')} that mines this shell"
    strip = frame["strip_ratio"]
    return Table(
        titled(result, "conventional", "shells"),
        [
            Column.of("Shell", PLAIN, frame["shell"]),
            Column.of("Factor", Unit("", max(decimals, 2)), frame["factor"], "Revenue factor"),
            *[Column.of("Phase", PLAIN, phases, about_phase)] * is_phased,
            Column.of("Rock", tonnes, frame["tonnes"]),
            Column.of("Ore", tonnes, frame["ore_tonnes"]),
            Column.of("Strip", replace(RATIO, name=""), strip, "Tonnes of waste per tonne of ore"),
            *_grade_columns(result.study, frame, "", _ABOUT_GRADE),
            *(Column.of(title, money, frame[key], about) for title, key, about in values),
        ],
        f"The {named(result, 'conventional', 'shells')}, as whole pits at the study's prices"
        f"{on_etype}. {about_npvs}"
        f"{_phases_and_shells(result)}Solved by {ENGINE_NAMES[shells.engine]}.",
        keys=[Dig("shell", number) for number in frame["shell"]],
        colours=[phase_colour(phase) if phase else None for phase in phases],
    )


def _phases_and_shells(result: Result) -> str:
    """Empty where the phases are just groups of the shells."""
    phases = f"The {named(result, 'conventional', 'phases')}"
    if "conventional" not in shown_designs(result):
        return f"{phases} are not made from these shells. "
    if result.surfaces:
        return f"{phases} are your own surfaces, not these shells. "
    reshaped = f"{phases} began as these groups of shells, and were reshaped. "
    return "" if result.phases_are_shells else reshaped


def bench_table(
    result: Result, name: DesignName, statistic: Statistic, dig: Dig, progress: Progress
) -> Table:
    """The benches of the selected phase or shell, or of the whole pit, from the top."""
    design, model = result.designs[name], result.model
    if dig.step and dig.by == "shell":
        subject = named(result, "conventional", f"shell {dig.step}")
        mined = (result.shells.shell > 0) & (result.shells.shell <= dig.step)
    elif dig.step and dig.by == "phase":
        subject, mined = named(result, name, f"phase {dig.step}"), design.phase == dig.step
    else:
        subject, mined = f"the whole {named(result, name, 'pit')}", design.phase > 0
    blocks = EconomicModel(model, result.study.economics).blocks(np.flatnonzero(mined))
    frame = bench_frame(blocks, progress)
    floors, values = frame["floor"].iloc[:-1], frame[f"cash_{statistic}"]
    money = money_for(result.study.economics.currency, values.iloc[:-1])
    height = Unit(model.grid.unit, 0 if (floors.round(6) % 1 == 0).all() else 2)
    columns = [
        Column.of("Bench", height, [*floors, "Total"], "Elevation of its floor"),
        Column.of("Blocks", PLAIN, frame["blocks"]),
        *_rock_columns(frame, statistic, unit_for("t", frame["tonnes"].iloc[:-1])),
        *_grade_columns(result.study, frame, f"_{statistic}", _ABOUT_GRADE),
        Column.of("Value", money, values, "Undiscounted"),
    ]
    note = f"Benches of {subject}. {about_percentiles(statistic)}".strip()
    return Table(f"Benches of {subject}", columns, note, has_total=True)


def quality_table(result: Result, name: DesignName) -> Table:
    design, title = result.designs[name], titled(result, name, "phase quality")
    count = len(design.phases)
    if not count:
        return Table(title, [], "This design has no pit.")
    if design.quality is None:
        return Table(title, [], "Run the study again to measure its phases.")
    money, frame = money_unit(result), quality_frame(design)
    values, bound, left = frame["cumulative_value"], frame["cumulative_bound"], frame["shortfall"]
    columns = [
        Column.of("Value so far", money, [*values, None], "Of this phase and all before it"),
        Column.of("Bound", money, [*bound, None], "No pit of these tonnes is worth more"),
        Column.of("Shortfall", money, [*left, None], "The most that could have been left behind"),
        Column.of("Reached", PERCENT, [*values / bound.where(bound > 0), None], "Of the bound"),
        Column.of(
            "Pieces",
            PLAIN,
            [*frame["pieces"], frame["pieces"].sum()],
            "Parts of the phase that do not touch, even at a corner",
        ),
    ]
    mean = " means of the realizations, and" * (result.model.realizations > 1)
    notes = [
        f"Values are{mean} undiscounted. No pit of the same tonnes can be worth more than "
        "the (Lagrangian) bound, and often none can reach it."
    ]
    if result.is_own(name):
        notes.append("Your own phases can pass it where they break the study's slopes or limits.")
    if width := result.study.phases.min_width:
        along_y, along_x = square_of(result.model.grid, width)
        frame.loc[count] = frame.sum()
        narrow = frame["narrow_tonnes"] / frame["tonnes"]
        columns.append(Column.of("Too narrow", PERCENT, narrow, "Of the phase's tonnes"))
        notes.append(
            f"For a width of {width:g} m, rock is too narrow where no square of {along_x} × "
            f"{along_y} blocks of its phase covers it on its bench."
        )
        if cost := width_cost(result, name):
            notes.append(f"The width {cost}.")
    return _numbered_table("phase", title, columns, " ".join(notes))
