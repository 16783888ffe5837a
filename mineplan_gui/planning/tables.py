"""A result's figures as pandas DataFrames, from which its files and tables are all made.

A figure that differs between realizations has a column for each statistic, as `ore_tonnes_p10`.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.model.grid import Grid, round_coordinates
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.economics.block_values import ValuedBlocks
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.phases.pit_by_pit import ShellSet, phase_of_shells
from mineplan_gui.planning.schedule.accounts import Accounts, RiskProfile, strip_ratio
from mineplan_gui.planning.schedule.contents import HEADINGS
from mineplan_gui.planning.schedule.plan import Schedule
from mineplan_gui.planning.schedule.statement import Statement
from mineplan_gui.progress import Progress
from mineplan_gui.settings.economics import DUMP, MINE, Economics
from mineplan_gui.settings.study import Study

if TYPE_CHECKING:
    from pandas import DataFrame

_LEAST_FLOW = 1e-6  # in t; less is rounding
_STATEMENT_KEYS: dict[str, type] = {"design": str, "realization": np.int64, "period": np.int64}


def as_frame(columns: Mapping[str, Any]) -> DataFrame:
    import pandas  # not before the window has opened

    return pandas.DataFrame(dict(columns))


def phase_frame(designs: Mapping[DesignName, Design]) -> DataFrame:
    parts = {
        name: {"blocks": design.phase_blocks} | _account_columns(design.phases, "value")
        for name, design in designs.items()
    }
    return _stacked(parts, "phase")


def period_frame(designs: Mapping[DesignName, Design]) -> DataFrame:
    """Without a schedule it has the same columns, and no rows."""
    parts = {
        name: _account_columns(design.periods or design.phases, "cash_flow")
        for name, design in designs.items()
    }
    frame = _stacked(parts, "period")
    return frame if any(design.periods for design in designs.values()) else frame.iloc[:0]


def timetable_frame(designs: Mapping[DesignName, Design], grid: Grid) -> DataFrame:
    """The share of each phase's bench that each period mines. `z` is of its blocks' centres."""
    kinds = {"design": str, "phase": np.int64, "z": float, "period": np.int64, "share": float}
    parts = []
    for name, design in designs.items():
        if schedule := design.schedule:
            z = round_coordinates(grid.origin[2] + (schedule.level + 0.5) * grid.size[2])
            columns = np.full(len(z), name), schedule.phase, z, schedule.period, schedule.share
            parts.append(columns)
    return typed_frame(kinds, parts)


def flow_frame(
    designs: Mapping[DesignName, Design], economics: Economics, elements: Collection[str]
) -> DataFrame:
    """What each period delivers from each source to each destination. Realization 0 is e-type."""
    sources = np.array([MINE, *economics.stockpiles])
    destinations = np.array(destination_names(economics))
    nothing, parts = np.zeros((0, 0, 0, 0)), []
    for name, design in designs.items():
        flows = design.periods.flows if design.periods else None
        tonnes = flows.tonnes if flows else nothing
        row, period, source, destination = moved = np.nonzero(tonnes > _LEAST_FLOW)
        part = {
            "design": np.full(len(row), name),
            "realization": row,
            "period": period + 1,
            "source": sources[source],
            "destination": destinations[destination],
            "tonnes": tonnes[moved],
        }
        for element in elements:
            contained = flows.grade_tonnes[element] if flows else nothing
            part[f"grade_{element}"] = contained[moved] / tonnes[moved]
        parts.append(part)
    return _joined(parts)


def cash_flow_frame(designs: Mapping[DesignName, Design], study: Study) -> DataFrame:
    """Each design's statement in each realization, from period 0. Realization 0 is e-type."""
    lines, parts = _statement_columns(study), []
    for name, design in designs.items():
        for row in range(len(design.phases.cash.rows) if design.schedule else 0):
            statement = design.statement(study, row or "etype")
            assert statement is not None
            count = len(statement.times)
            keys = np.full(count, name), np.full(count, row), np.arange(count)
            parts.append([*keys, *(line(statement) for line in lines.values())])
    return typed_frame(_STATEMENT_KEYS | dict.fromkeys(lines, float), parts)


def _statement_columns(study: Study) -> dict[str, Callable[[Statement], Floats]]:
    def each(
        prefix: str, line: Callable[[Statement, str], Floats], names: Iterable[str]
    ) -> dict[str, Callable[[Statement], Floats]]:
        return {f"{prefix}_{name}": partial(_of_element, line, name) for name in names}

    sold = study.economics.elements
    return {
        "tonnes": attrgetter("rock"),
        "ore_mined_tonnes": attrgetter("ore_mined"),
        "waste_tonnes": attrgetter("waste"),
        "reclaimed_tonnes": attrgetter("reclaimed"),
        "ore_fed_tonnes": attrgetter("feed"),
        **each("grade", Statement.head_grade, study.model.elements),
        **each("metal", lambda statement, name: statement.metal[name], sold),
        **each("payable", Statement.paid_metal, sold),
        **each("product", Statement.product, [n for n in sold if sold[n].product_grade]),
        **each("revenue", lambda statement, name: statement.sales[name], sold),
        "revenue": attrgetter("revenue"),
        "selling_cost": attrgetter("selling"),
        "penalties": attrgetter("penalties"),
        "royalty": attrgetter("royalty"),
        "mining_cost": attrgetter("mining"),
        "processing_cost": attrgetter("processing"),
        "rehandling_cost": attrgetter("rehandling"),
        "fixed_cost": attrgetter("fixed"),
        "operating_cash_flow": attrgetter("operating_cash"),
        "initial_capital": attrgetter("initial_capital"),
        "sustaining_capital": attrgetter("sustaining_capital"),
        "closure_cost": attrgetter("closure"),
        "cash_flow_before_tax": attrgetter("before_tax"),
        "depreciation": attrgetter("depreciation"),
        "losses_carried_forward": attrgetter("losses"),
        "tax": attrgetter("tax"),
        "cash_flow": attrgetter("after_tax"),
        "cumulative_cash_flow": lambda statement: statement.after_tax.cumsum(),
        "discount_factor": attrgetter("discounts"),
        "discounted_cash_flow": attrgetter("discounted"),
        "cumulative_discounted_cash_flow": lambda statement: statement.discounted.cumsum(),
    }


def _of_element(
    line: Callable[[Statement, str], Floats], name: str, statement: Statement
) -> Floats:
    return line(statement, name)


def contents_frame(designs: Mapping[DesignName, Design], economics: Economics) -> DataFrame:
    """Each design's ore and waste by phase, class, rock type and destination."""
    destinations, parts = destination_names(economics), []
    for name, design in designs.items():
        assert design.contents is not None
        listing = design.contents.by(*HEADINGS)
        phase, classes, rocks, places = ([each[n] for each in listing.labels] for n in range(4))
        profiles = {"ore_tonnes": listing.ore}
        profiles |= {f"grade_{element}": listing.grade(element) for element in listing.grade_tonnes}
        profiles |= {f"contained_{e}": listing.metal(e, s) for e, s in economics.elements.items()}
        profiles |= {"waste_tonnes": listing.waste, "turned_away_tonnes": listing.turned_away}
        keys = {
            "design": np.full(len(phase), name),
            "phase": np.array(phase, np.int64),
            "class": np.array(classes, str),
            "rock": np.array(rocks, str),
            "destination": np.array(destinations)[np.array(places, np.intp)],
        }
        parts.append(keys | _by_statistic(profiles))
    return _joined(parts)


def destination_names(economics: Economics) -> list[str]:
    """The processes, the stockpiles and the dump."""
    return [*_processes_apart(economics), *economics.stockpiles, DUMP]


def _processes_apart(economics: Economics) -> list[str]:
    """Their names, marked where one is also that of the mine, the dump or a stockpile."""
    names, taken = economics.process_names, {MINE, DUMP, *economics.stockpiles}
    for place, name in enumerate(names):
        while name in taken or names.count(name) > 1:
            names[place] = name = f"{name} (process)"
    return names


def shell_frame(shells: ShellSet, phase_shells: tuple[int, ...]) -> DataFrame:
    numbers = np.arange(1, len(shells) + 1)
    npvs = dict.fromkeys(("best", "specified", "worst"), np.nan) | shells.npvs
    return as_frame(
        {
            "shell": numbers,
            "factor": shells.factors,
            "phase": phase_of_shells(numbers, phase_shells).astype(np.int64),
            "blocks": shells.blocks,
            "tonnes": shells.tonnes,
            "ore_tonnes": shells.ore,
            "waste_tonnes": np.maximum(shells.tonnes - shells.ore, 0.0),
            "strip_ratio": strip_ratio(shells.tonnes, shells.ore),
            **{f"metal_{element}": metal for element, metal in shells.metal.items()},
            "etype_value": shells.etype_value,
            "expected_value": shells.expected_value,
            **{f"npv_{case}": amounts for case, amounts in npvs.items()},
            **{f"grade_{element}": shells.head_grade(element) for element in shells.grade_tonnes},
        }
    )


def accounts_frame(accounts: Accounts) -> DataFrame:
    """One design's rows of the phases or periods and then their total, with each process's feed."""
    parts = []
    for each in (accounts, accounts.total()):
        profiles = {f"feed_{process}": feed for process, feed in each.feeds.items()}
        profiles["ore_mined"] = each.ore_mined
        parts.append(_account_columns(each, "cash") | _by_statistic(profiles))
    return as_frame({name: np.append(parts[0][name], parts[1][name]) for name in parts[0]})


def bench_frame(blocks: ValuedBlocks, progress: Progress) -> DataFrame:
    """As `accounts_frame`, by bench from the top, with each one's `floor` and `blocks`."""
    grid = blocks.model.grid
    levels, bench = np.unique(-grid.levels(blocks.cells), return_inverse=True)
    rows = []
    for appraisal in blocks.appraisals(progress):
        ore = appraisal.ore(blocks.tonnes).sum(axis=0)
        amounts = ore, appraisal.values, *(ore * grades for grades in appraisal.grades.values())
        rows.append([np.bincount(bench, each, len(levels)) for each in amounts])
    ores, cash, *contained = map(RiskProfile, np.array(rows, float).transpose(1, 0, 2))
    grade_tonnes = dict(zip(blocks.economics.elements, contained, strict=True))
    tonnes = np.bincount(bench, blocks.tonnes, len(levels)).astype(float)
    accounts = Accounts(tonnes, ores, {}, cash, RiskProfile(0 * ores.rows), None, {}, grade_tonnes)
    return accounts_frame(accounts).assign(
        floor=[*(grid.elevation(-level) for level in levels), np.nan],
        blocks=[*np.bincount(bench), len(bench)],
    )


def schedule_frame(schedule: Schedule, grid: Grid) -> DataFrame:
    """The share and the tonnes of each phase's bench that each period mines, by period."""
    columns = {name: getattr(schedule, name) for name in ("period", "phase", "share", "tonnes")}
    frame = as_frame(columns).assign(floor=list(map(grid.elevation, schedule.level.tolist())))
    return frame.sort_values("period", kind="stable")


def quality_frame(design: Design) -> DataFrame:
    """By phase: how near its cumulative value comes to the bound, and how mineable it is."""
    assert design.quality is not None
    quality, values = design.quality, design.phases.cash.mean.cumsum()
    return as_frame(
        {
            "tonnes": design.phases.tonnes,
            "cumulative_value": values,
            "cumulative_bound": quality.bound,
            "shortfall": np.maximum(quality.bound - values, 0.0),
            "pieces": quality.pieces,
            "narrow_tonnes": quality.narrow,
        }
    )


def realization_frame(design: Design) -> DataFrame:
    """The whole pit in each realization; `npv` is there if the design has one."""
    total = design.phases.total()
    profiles = {"ore_tonnes": total.ore, "waste_tonnes": total.waste, "value": total.cash}
    profiles |= {f"metal_{element}": metal for element, metal in total.metal.items()}
    profiles |= {"npv": npv} if (npv := design.npv) else {}
    columns = {name: profile.realizations[:, 0] for name, profile in profiles.items()}
    return as_frame({"tonnes": total.tonnes[0], **columns})


def _account_columns(accounts: Accounts, cash_name: str) -> dict[str, Any]:
    blank = RiskProfile(np.full(accounts.cash.rows.shape, np.nan))
    # The fixed first word keeps an element's name from being read as a spreadsheet formula.
    profiles = {
        "ore_tonnes": accounts.ore,
        "waste_tonnes": accounts.waste,
        "strip_ratio": accounts.strip_ratio,
        **{f"metal_{element}": metal for element, metal in accounts.metal.items()},
        cash_name: accounts.cash,
        "discounted_cash_flow": accounts.discounted or blank,
        "overflow_tonnes": accounts.overflow if accounts.discounted else blank,
        **{f"grade_{element}": accounts.feed_grade(element) for element in accounts.grade_tonnes},
    }
    return {"tonnes": accounts.tonnes} | _by_statistic(profiles)


def _by_statistic(profiles: Mapping[str, RiskProfile]) -> dict[str, Floats]:
    return {
        f"{name}_{statistic}": values
        for name, profile in profiles.items()
        for statistic, values in profile.statistics().items()
    }


def typed_frame(kinds: Mapping[str, type], parts: Iterable[Iterable[Any]]) -> DataFrame:
    """Each part has an array for each of the columns `kinds`, which exist even with no rows."""
    empty: list[Any] = [np.zeros(0, kind) for kind in kinds.values()]
    return _joined([dict(zip(kinds, part, strict=True)) for part in (empty, *parts)])


def _joined(parts: Sequence[Mapping[str, Any]]) -> DataFrame:
    return as_frame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})


def _stacked(parts: Mapping[DesignName, dict[str, Any]], numbering: str) -> DataFrame:
    """One design's rows after the other's, each numbered from 1."""
    numbered = []
    for name, part in parts.items():
        count = len(part["tonnes"])
        numbered.append({"design": np.full(count, name), numbering: np.arange(1, count + 1)} | part)
    return _joined(numbered)
