"""A result's tables: phases (the paper's Tables I and II), periods, shells and benches."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.findings import money_unit, tonnes_unit
from mineplan_gui.figures.palette import phase_colour
from mineplan_gui.figures.tables.table import PLAIN, RATIO, Column, Table, Unit, unit_for
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.economics.block_values import EconomicModel
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.accounts import Accounts, RiskProfile, strip_ratio
from mineplan_gui.progress import Progress
from mineplan_gui.solver.closures import ENGINE_NAMES

Statistic = Literal["mean", "etype", "p10", "p50", "p90"]
STATISTICS: dict[Statistic, str] = {
    "mean": "Mean of the realizations",
    "etype": "E-type model",
    "p10": "P10 (low)",
    "p50": "P50 (median)",
    "p90": "P90 (high)",
}
NO_SCHEDULE = "There is no schedule until a mining or process capacity is given."


def phase_table(result: Result, name: DesignName, statistic: Statistic) -> Table:
    design = result.designs[name]
    numbers = range(1, len(design.phases) + 1)
    columns = [Column.of("Phase", PLAIN, [*numbers, "Total"])]
    if name == "conventional" and result.phases_are_shells:
        ends = result.phase_shells
        starts = [1, *(end + 1 for end in ends)]
        spans = [f"{a}–{b}" if a < b else str(b) for a, b in zip(starts, ends, strict=False)]
        columns.append(Column.of("Shells", PLAIN, [*spans, None]))
    columns.append(Column.of("Blocks", PLAIN, [*design.phase_blocks, design.phase_blocks.sum()]))
    columns += _account_columns(result, design.phases, statistic, "Value")
    return Table(
        f"{name.capitalize()} phases",
        columns,
        _notes(design.periods, statistic),
        has_total=True,
        keys=[*(Dig("phase", number) for number in numbers), Dig()],
        colours=[*map(phase_colour, numbers), None],
    )


def period_table(result: Result, name: DesignName, statistic: Statistic) -> Table:
    periods, title = result.designs[name].periods, f"{name.capitalize()} schedule"
    if periods is None:
        return Table(title, [], NO_SCHEDULE)
    numbers = range(1, len(periods) + 1)
    turned_away = _with_total(periods, statistic, lambda accounts: accounts.overflow)
    overflow = Column.of(
        "Overflow",
        unit_for("t", turned_away),
        turned_away,
        "Ore that a full process turned away, to its next best destination",
    )
    return Table(
        title,
        [
            Column.of("Period", PLAIN, [*numbers, "Total"]),
            *_account_columns(result, periods, statistic, "Cash flow"),
            overflow,
        ],
        _notes(periods, statistic),
        has_total=True,
        keys=[*(Dig("period", number) for number in numbers), Dig()],
    )


def _notes(periods: Accounts | None, statistic: Statistic) -> str:
    notes = [_about_percentiles(statistic)]
    overflow = float(periods.overflow.total().statistics()[statistic][0]) if periods else 0.0
    if overflow >= 0.5:
        notes.append(
            f"A full process turns away {unit_for('t', overflow).with_name(overflow)} of ore. "
            "Periods bear this overflow and phases do not, so their totals differ."
        )
    return " ".join(notes).strip()


def _about_percentiles(statistic: Statistic) -> str:
    if statistic in ("mean", "etype"):
        return ""
    return "Each figure is its own percentile over the realizations, so they do not add up."


def _with_total(
    accounts: Accounts, statistic: Statistic, figure: Callable[[Accounts], RiskProfile | None]
) -> Floats:
    spreads = [figure(accounts), figure(accounts.total())]
    return np.concatenate([spread.statistics()[statistic] for spread in spreads if spread])


def _account_columns(
    result: Result, accounts: Accounts, statistic: Statistic, cash_title: str
) -> list[Column]:
    def read(figure: Callable[[Accounts], RiskProfile | None]) -> Floats:
        return _with_total(accounts, statistic, figure)

    def metal_column(element: str) -> Column:
        metal = read(lambda part: part.metal[element])
        unit = unit_for(result.study.economics.elements[element].price_unit, metal[:-1])
        return Column.of(element, unit, metal, "Recovered metal")

    tonnes, money = tonnes_unit(result), money_unit(result)
    rock, ore = np.append(accounts.tonnes, accounts.tonnes.sum()), read(lambda part: part.ore)
    # The ratio of the means agrees with its row; the mean of the ratios would not.
    strip = strip_ratio(rock, ore) if statistic == "mean" else read(lambda part: part.strip_ratio)
    columns = [
        Column.of("Rock", tonnes, rock, "Ore and waste"),
        Column.of("Ore", tonnes, ore),
        Column.of("Waste", tonnes, read(lambda part: part.waste)),
        Column.of("Strip ratio", RATIO, strip, "Tonnes of waste per tonne of ore"),
        *map(metal_column, accounts.metal),
        Column.of(cash_title, money, read(lambda part: part.cash), "Undiscounted"),
    ]
    if accounts.discounted:
        discounted = read(lambda part: part.discounted)
        help_text = "Cash flow as scheduled, less any overflow. The total is the NPV."
        columns.append(Column.of("Discounted", money, discounted, help_text))
    return columns


def shell_table(result: Result) -> Table:
    shells, ends = result.shells, result.phase_shells
    numbers = range(1, len(shells) + 1)
    phases = [int(p) + 1 if p < len(ends) else None for p in np.searchsorted(ends, numbers)]
    tonnes, money = unit_for("t", shells.tonnes), unit_for("$", shells.expected_value)
    decimals = max(len(f"{factor:g}".partition(".")[2]) for factor in shells.factors)
    cases = {
        "best": ("Best", "Best-case NPV: mined shell by shell"),
        "specified": ("Specified", "Specified-case NPV: mined by the conventional phases"),
        "worst": ("Worst", "Worst-case NPV: mined bench by bench"),
    }
    values = [("Value", shells.etype_value, "Undiscounted, on the e-type model")]
    if result.model.realizations > 1 and result.model.grades:
        values.append(("Mean", shells.expected_value, "Undiscounted mean of the realizations"))
    values += [(cases[case][0], npvs, cases[case][1]) for case, npvs in shells.npvs.items()]
    about_phases = "The conventional phases began as these groups of shells, and were reshaped. "
    about_npvs = "Best, specified and worst are NPVs. " if shells.npvs else ""
    strip = strip_ratio(shells.tonnes, shells.ore)
    return Table(
        "Shells",
        [
            Column.of("Shell", PLAIN, numbers),
            Column.of("Factor", Unit("", max(decimals, 2)), shells.factors, "Revenue factor"),
            Column.of("Phase", PLAIN, phases, "The conventional phase that mines this shell"),
            Column.of("Rock", tonnes, shells.tonnes),
            Column.of("Ore", tonnes, shells.ore),
            Column.of("Strip", replace(RATIO, name=""), strip, "Tonnes of waste per tonne of ore"),
            *(Column.of(title, money, amounts, about) for title, amounts, about in values),
        ],
        f"Whole pits at the study's prices, on the e-type model. {about_npvs}"
        f"{'' if result.phases_are_shells else about_phases}"
        f"Solved by {ENGINE_NAMES[shells.engine]}.",
        keys=[Dig("shell", number) for number in numbers],
        colours=[phase_colour(phase) if phase else None for phase in phases],
    )


def bench_table(
    result: Result, name: DesignName, statistic: Statistic, dig: Dig, progress: Progress
) -> Table:
    """The benches of the selected phase or shell, or of the whole pit, from the top."""
    design, model = result.designs[name], result.model
    if dig.step and dig.by == "shell":
        subject = f"shell {dig.step}"
        mined = (result.shells.shell > 0) & (result.shells.shell <= dig.step)
    elif dig.step and dig.by == "phase":
        subject, mined = f"{name} phase {dig.step}", design.phase == dig.step
    else:
        subject, mined = f"the whole {name} pit", design.phase > 0
    blocks = EconomicModel(model, result.study.economics).blocks(np.flatnonzero(mined))
    levels, bench = np.unique(-model.grid.levels(blocks.cells), return_inverse=True)

    def by_bench(amounts: Floats) -> Floats:
        return np.append(np.bincount(bench, amounts, len(levels)), amounts.sum())

    def read(cases: Iterable[Any]) -> Floats:
        return RiskProfile(np.array(cases)).statistics()[statistic]

    ore, value = [], []
    contained: dict[str, list[Floats]] = {element: [] for element in blocks.economics.elements}
    for case in blocks.appraisals(progress):
        case_ore = case.ore(blocks.tonnes).sum(axis=0)
        ore.append(by_bench(case_ore))
        value.append(by_bench(case.values))
        for element, amounts in contained.items():
            amounts.append(by_bench(case_ore * case.grades[element]))
    rock, ores = by_bench(blocks.tonnes), np.array(ore)
    tonnes = unit_for("t", rock[:-1])
    with np.errstate(invalid="ignore"):
        grades = {
            element: read(amounts) / read(ores)
            if statistic == "mean"
            else read(np.array(amounts) / ores)
            for element, amounts in contained.items()
        }
    strip = strip_ratio(rock, read(ores)) if statistic == "mean" else read(strip_ratio(rock, ores))
    elevations = [model.grid.elevation(-level) for level in levels]
    decimals = 0 if all(round(height, 6) % 1 == 0 for height in elevations) else 2
    return Table(
        f"Benches of {subject}",
        [
            Column.of(
                "Bench",
                Unit(model.grid.unit, decimals),
                [*elevations, "Total"],
                "Elevation of its floor",
            ),
            Column.of("Blocks", PLAIN, by_bench(np.ones(len(bench)))),
            Column.of("Rock", tonnes, rock),
            Column.of("Ore", tonnes, read(ores)),
            Column.of("Waste", tonnes, read(np.maximum(rock - ores, 0.0))),
            Column.of("Strip ratio", RATIO, strip),
            *(
                Column.of(
                    element,
                    Unit(blocks.economics.elements[element].grade_unit, 3),
                    grade,
                    "Grade of the ore",
                )
                for element, grade in grades.items()
            ),
            Column.of("Value", unit_for("$", read(value)[:-1]), read(value), "Undiscounted"),
        ],
        f"Benches of {subject}. {_about_percentiles(statistic)}".strip(),
        has_total=True,
    )
