"""The tables of conceptual designs: against their shells, and their ramps and walls."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.palette import phase_colour
from mineplan_gui.figures.shown_designs import shown_designs
from mineplan_gui.figures.tables.findings import money_unit, tonnes_unit, whole_metal_heading
from mineplan_gui.figures.tables.line_table import LineTable, Style
from mineplan_gui.figures.tables.outlook import Outlook
from mineplan_gui.figures.tables.results import Statistic
from mineplan_gui.figures.tables.table import PERCENT, PLAIN, Cell, Column, Table, Unit, unit_for
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.figures.wording import named, titled
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.pit_design.pit_designs import DesignedPhase, PitDesigns
from mineplan_gui.planning.pit_design.reconciliation import (
    DESIGN,
    GAINED,
    LOST,
    SHELL,
    Reconciliation,
)
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.accounts import RiskProfile

CAVEAT = (
    "These are conceptual designs, which an engineer finishes. A schedule or NPV is of the shells' "
    "phases, unless it is said to be with benches and ramps."
)
_PARTS = {
    SHELL: ("Shell", "The pit of whole blocks that the design follows."),
    GAINED: ("Gained", "What the design mines outside the shell. Its value is mostly a cost."),
    LOST: ("Lost", "What the design leaves in the shell."),
    DESIGN: ("Design", "Shell + gained − lost."),
}
_ABOUT_KEPT = "The design as a share of the shell."
_ANGLE = Unit("°", 1)
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


def designed_phases(result: Result | None, name: DesignName) -> tuple[DesignedPhase, ...]:
    designs = result.analysis(PitDesigns) if result else None
    return designs.phases(name) if designs else ()


def designed_npv(result: Result, name: DesignName) -> float | None:
    """The mean NPV of the designed phases, scheduled as the shells are."""
    outlook = Outlook.with_ramps(result, name)
    return None if outlook is None else outlook.worth


def has_designs(result: Result | None) -> bool:
    return result is not None and any(designed_phases(result, n) for n in shown_designs(result))


def design_findings(result: Result) -> list[str]:
    """What each final pit's design keeps, and what its designed phases earn."""
    sentences, money = [], money_unit(result)
    for name in shown_designs(result):
        for final in designed_phases(result, name)[-1:]:
            value = RiskProfile(final.reconciliation.value).mean
            worth, against = (money.with_name(value[part]) for part in (DESIGN, SHELL))
            kept = f"is worth {worth} against its shell's {against}"
            if min(value[[DESIGN, SHELL]]) > 0:
                share = PERCENT.with_name(float(_kept(value)))
                kept = f"keeps {share} of its shell's value ({worth} of {against})"
            more = float(np.nan_to_num(_kept(final.reconciliation.tonnes) - 1))
            rock = f"{PERCENT.with_name(abs(more))} {'more' if more >= 0 else 'less'} rock"
            pit = _pit_words(result, name)
            sentences.append(f"The {pit}'s design {kept}, with {rock}.")
        if (npv := designed_npv(result, name)) is not None:
            sentences.append(
                f"With benches and ramps, its phases give an NPV of {money.with_name(npv)}, "
                f"against {money.with_name(result.designs[name].worth)} for the shells."
            )
    return sentences


def reconciliation_table(result: Result, name: DesignName, statistic: Statistic = "mean") -> Table:
    """The final pit. Percentiles are of each column alone."""
    titles, units, rows = [], [], []
    for final in designed_phases(result, name)[-1:]:
        for title, unit, amounts in _figures(result, final.reconciliation):
            own = RiskProfile(np.column_stack([amounts, _kept(amounts)])).statistics()[statistic]
            titles.append(unit.heading(title))
            units.append(unit)
            is_known = statistic == "etype" or np.isfinite(_kept(amounts[1:])).all()
            kept = _kept(own) if statistic == "mean" else own[-1] if is_known else np.nan
            rows.append([*own[:-1], kept])
    cells = np.array(rows, float).reshape(-1, len(_PARTS) + 1).T
    columns = [Column("Figure", PLAIN, titles)]
    for part, (title, about) in _PARTS.items():
        columns.append(Column(title, PLAIN, cells[part].tolist(), about, units))
    columns.append(Column("Share kept", PERCENT, cells[-1].tolist(), _ABOUT_KEPT))
    note = "By part blocks and undiscounted, with ore at the break-even cut-off."
    return Table(titled(result, name, "final pit against its shell"), columns, note)


def reconciliation_with_ranges(result: Result, name: DesignName) -> Table:
    """The means, each over its range across the realizations. Rock has no range."""
    mean, low, high = (reconciliation_table(result, name, each) for each in ("mean", "p10", "p90"))
    has_ranges = result.model.realizations > 1
    lines: list[tuple[int, Style]] = []
    for row in range(mean.row_count):
        lines += [(row, "plain"), (row, "memo")] if row and has_ranges else [(row, "plain")]

    def cell(place: int, row: int, style: Style) -> Cell:
        if style == "plain":
            return mean.columns[place].cells[row]
        ends = [each.columns[place].text(row) for each in (low, high)]
        return " to ".join(dict.fromkeys(ends)) if place else "P10 to P90"

    columns = [
        replace(
            column,
            cells=[cell(place, *line) for line in lines],
            row_units=[column.unit_at(row) for row, _ in lines if column.row_units],
        )
        for place, column in enumerate(mean.columns)
    ]
    note = "Means of the realizations. " * has_ranges + mean.note
    return LineTable(mean.title, columns, note, styles=[style for _, style in lines])


def phase_designs_table(result: Result, name: DesignName) -> Table:
    phases = designed_phases(result, name)
    numbers = range(1, len(phases) + 1)
    tonnes, ore, value = (
        np.reshape(amounts, (-1, len(_PARTS)))
        for amounts in (
            [each.reconciliation.tonnes for each in phases],
            [RiskProfile(each.reconciliation.ore).mean for each in phases],
            [RiskProfile(each.reconciliation.value).mean for each in phases],
        )
    )
    mass, money = tonnes_unit(result), money_unit(result)
    columns = [Column.of("Phase", PLAIN, numbers)]
    figures = ("rock", mass, tonnes), ("ore", mass, ore), ("value", money, value)
    for figure, unit, amounts in figures:
        for part in (SHELL, DESIGN):
            columns.append(Column.of(f"{_PARTS[part][0]} {figure}", unit, amounts[:, part]))
    columns.append(Column.of("Value kept", PERCENT, _kept(value), _ABOUT_KEPT))
    return Table(
        titled(result, name, "designs by phase"),
        columns,
        "Each row is the whole pit at the end of its phase"
        + ", as a mean of the realizations" * (result.model.realizations > 1)
        + ".",
        keys=[Dig("phase", number) for number in numbers],
        colours=list(map(phase_colour, numbers)),
    )


def designed_schedule_table(result: Result, name: DesignName) -> Table:
    """The designed phases by period, from the initial capital to the NPV."""
    title, designs = (
        titled(result, name, "schedule with benches and ramps"),
        result.analysis(PitDesigns),
    )
    if not (schedule := designs and designs.schedule(name)):
        return Table(title, [], "Nothing is scheduled.")
    capital = result.designs[name].capital
    rows = np.vstack([[0.0, 0.0, -capital, -capital], schedule.periods])[int(not capital) :]
    rock, ore, cash, discounted = rows.T
    mass, money = unit_for("t", rock), money_unit(result)
    columns = [
        Column.of("Period", PLAIN, range(int(not capital), len(schedule.periods) + 1)),
        Column.of("Rock", mass, rock),
        Column.of("Ore fed", mass, ore),
        Column.of("Cash flow", money, cash),
        Column.of("Discounted", money, discounted),
        Column.of("NPV so far", money, discounted.cumsum()),
    ]
    means = " Figures are means of the realizations." * (result.model.realizations > 1)
    return Table(title, columns, f"A block goes with the first phase that takes half of it.{means}")


def realizations_table(result: Result, name: DesignName) -> Table:
    """Every phase in every realization."""
    phases, count = designed_phases(result, name), result.model.realizations
    first = int(count == 1)  # the e-type of one realization is that realization
    cases = ["E-type", *range(1, count + 1)][first:]
    columns = [
        Column.of("Phase", PLAIN, np.repeat(np.arange(len(phases)) + 1, len(cases))),
        Column.of("Realization", PLAIN, cases * len(phases)),
    ]
    for alike in zip(*(_figures(result, each.reconciliation) for each in phases), strict=True):
        (title, unit, _), amounts = alike[0], np.concatenate([each[2][first:] for each in alike])
        for part, (words, _) in _PARTS.items():
            columns.append(Column.of(f"{title}, {words.lower()}", unit, amounts[:, part]))
    note = "Each row is the whole pit at the end of its phase."
    return Table(titled(result, name, "designs by realization"), columns, note)


def ramps_table(result: Result, name: DesignName, phase: int | None = None) -> Table:
    """Of the pit at the end of a phase, or of the final pit."""
    pits = [each.pit for each in designed_phases(result, name)[:phase][-1:]]
    ramps = [line for pit in pits for line in pit.ramps]
    length = Unit(result.model.grid.unit)
    feet, exits = (np.reshape([line[end] for line in ramps], (-1, 3)) for end in (0, -1))
    runs = np.array([np.hypot(*np.diff(line[:, :2], axis=0).T).sum() for line in ramps])
    rises = exits[:, 2] - feet[:, 2]
    columns = [
        Column.of("Ramp", PLAIN, range(1, len(ramps) + 1)),
        Column.of("Foot", length, feet[:, 2], "The elevation at which it starts."),
        Column.of("Length", length, runs, "Of its centre line in plan, from its foot to the exit."),
        Column.of("Rise", length, rises),
        Column.of("Mean gradient", PERCENT, rises / np.where(runs > 0, runs, np.nan)),
        Column.of("Exit easting", length, exits[:, 0]),
        Column.of("Exit northing", length, exits[:, 1]),
        Column.of("Exit elevation", length, exits[:, 2]),
    ]
    notes = [] if ramps else ["This pit has no ramp."]
    for pit in pits:
        if ramps:
            notes.append(f"Switchbacks in the pit: {pit.switchbacks or 'none'}.")
        if len(np.unique(exits, axis=0)) < len(exits):
            notes.append("Ramps that join are each measured to the exit.")
        if len(pit.unreached):
            places = pit.unreached[:, :3]
            floors = (f"{z:,.0f} {length.name} ({x:,.0f} E, {y:,.0f} N)" for x, y, z in places)
            notes.append(f"Floors that no ramp reaches: {'; '.join(floors)}.")
    return Table(f"Ramps of the {_pit_words(result, name, phase)}", columns, " ".join(notes))


def walls_table(result: Result, name: DesignName, phase: int | None = None) -> Table:
    """Of the pit at the end of a phase, or of the final pit."""
    found = [each.pit.walls for each in designed_phases(result, name)[:phase][-1:]]
    rows = [(w.azimuth, w.height, w.inter_ramp, w.overall, w.allowed) for w in found]
    azimuth, height, inter_ramp, overall, allowed = rows[0] if rows else np.zeros((5, 0))
    columns = [
        Column("Wall", PLAIN, [_COMPASS[round(each / 45) % 8] for each in azimuth.tolist()]),
        Column.of("Height", Unit(result.model.grid.unit), height),
        Column.of("Inter-ramp", _ANGLE, inter_ramp, "Of its steepest benches, toe to toe."),
        Column.of("Overall", _ANGLE, overall, "From its lowest toe to the rim, over any ramps."),
        Column.of("Study's slope", _ANGLE, allowed),
        Column.of("Overall − study's", replace(_ANGLE, signed=True), overall - allowed),
    ]
    note = "The highest wall on each side of the pit. A plus is steeper than the study's slope."
    return Table(f"Walls of the {_pit_words(result, name, phase)}", columns, note)


def _pit_words(result: Result, name: DesignName, phase: int | None = None) -> str:
    return named(result, name, "final pit" if phase is None else f"pit at phase {phase}")


def _figures(result: Result, figures: Reconciliation) -> Iterator[tuple[str, Unit, Floats]]:
    """Each with a row for the e-type model and for each realization."""
    yield "Rock", tonnes_unit(result), np.tile(figures.tonnes, (len(figures.value), 1))
    yield "Ore", tonnes_unit(result), figures.ore
    for element, metal in figures.metal.items():
        yield *whole_metal_heading(result, element), metal
    yield "Value", money_unit(result), figures.value


def _kept(amounts: Floats) -> Floats:
    """A share of nothing, or of a loss, means nothing."""
    shell = amounts[..., SHELL]
    return amounts[..., DESIGN] / np.where(shell > 0, shell, np.nan)
