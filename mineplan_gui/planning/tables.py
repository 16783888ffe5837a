"""A result's figures as pandas DataFrames, from which its files and tables are all made.

A figure that differs between realizations has a column for each statistic, as `ore_tonnes_p10`.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.model.grid import Grid, round_coordinates
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.economics.block_values import ValuedBlocks
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.phases.pit_by_pit import ShellSet, phase_of_shells
from mineplan_gui.planning.schedule.accounts import Accounts, RiskProfile, strip_ratio
from mineplan_gui.planning.schedule.plan import Schedule
from mineplan_gui.progress import Progress
from mineplan_gui.settings.economics import DUMP, MINE, Economics

if TYPE_CHECKING:
    from pandas import DataFrame

_LEAST_FLOW = 1e-6  # in t; less is rounding


def as_frame(columns: Mapping[str, Any]) -> "DataFrame":
    import pandas  # not before the window has opened

    return pandas.DataFrame(dict(columns))


def phase_frame(designs: Mapping[DesignName, Design]) -> "DataFrame":
    parts = {
        name: {"blocks": design.phase_blocks} | _account_columns(design.phases, "value")
        for name, design in designs.items()
    }
    return _stacked(parts, "phase")


def period_frame(designs: Mapping[DesignName, Design]) -> "DataFrame":
    """Without a schedule it has the same columns, and no rows."""
    parts = {
        name: _account_columns(design.periods or design.phases, "cash_flow")
        for name, design in designs.items()
    }
    frame = _stacked(parts, "period")
    return frame if any(design.periods for design in designs.values()) else frame.iloc[:0]


def timetable_frame(designs: Mapping[DesignName, Design], grid: Grid) -> "DataFrame":
    """The share of each phase's bench that each period mines. `z` is of its blocks' centres."""
    kinds = {"design": str, "phase": np.int64, "z": float, "period": np.int64, "share": float}
    parts: list[dict[str, Any]] = [{name: np.zeros(0, kind) for name, kind in kinds.items()}]
    for name, design in designs.items():
        if schedule := design.schedule:
            z = round_coordinates(grid.origin[2] + (schedule.level + 0.5) * grid.size[2])
            columns = np.full(len(z), name), schedule.phase, z, schedule.period, schedule.share
            parts.append(dict(zip(kinds, columns, strict=True)))
    return _joined(parts)


def flow_frame(
    designs: Mapping[DesignName, Design], economics: Economics, elements: Collection[str]
) -> "DataFrame":
    """What each period delivers from each source to each destination. Realization 0 is e-type."""
    sources = np.array([MINE, *economics.stockpiles])
    destinations = np.array([*_processes_apart(economics), *economics.stockpiles, DUMP])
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


def _processes_apart(economics: Economics) -> list[str]:
    """Their names, marked where one is also that of the mine, the dump or a stockpile."""
    names, taken = economics.process_names, {MINE, DUMP, *economics.stockpiles}
    for place, name in enumerate(names):
        while name in taken or names.count(name) > 1:
            names[place] = name = f"{name} (process)"
    return names


def shell_frame(shells: ShellSet, phase_shells: tuple[int, ...]) -> "DataFrame":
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
        }
    )


def accounts_frame(accounts: Accounts) -> "DataFrame":
    """One design's rows of the phases or periods and then their total, with the feed and its grade.

    The mean grade goes by tonnes, so that a realization with no ore leaves no hole.
    """
    parts = []
    for each in (accounts, accounts.total()):
        profiles = {f"feed_{process}": feed for process, feed in each.feeds.items()}
        profiles["ore_mined"] = each.ore_mined
        profiles |= {f"grade_{element}": each.feed_grade(element) for element in each.grade_tonnes}
        columns = _account_columns(each, "cash") | _by_statistic(profiles)
        for element, amounts in each.grade_tonnes.items():
            ore = np.where(each.ore.mean > 1e-6, each.ore.mean, np.nan)
            columns[f"grade_{element}_mean"] = amounts.mean / ore
        parts.append(columns)
    return as_frame({name: np.append(parts[0][name], parts[1][name]) for name in parts[0]})


def bench_frame(blocks: ValuedBlocks, progress: Progress) -> "DataFrame":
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


def schedule_frame(schedule: Schedule, grid: Grid) -> "DataFrame":
    """The share and the tonnes of each phase's bench that each period mines, by period."""
    columns = {name: getattr(schedule, name) for name in ("period", "phase", "share", "tonnes")}
    frame = as_frame(columns).assign(floor=list(map(grid.elevation, schedule.level.tolist())))
    return frame.sort_values("period", kind="stable")


def quality_frame(design: Design) -> "DataFrame":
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


def realization_frame(design: Design) -> "DataFrame":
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
    }
    return {"tonnes": accounts.tonnes} | _by_statistic(profiles)


def _by_statistic(profiles: Mapping[str, RiskProfile]) -> dict[str, Floats]:
    return {
        f"{name}_{statistic}": values
        for name, profile in profiles.items()
        for statistic, values in profile.statistics().items()
    }


def _joined(parts: Sequence[Mapping[str, Any]]) -> "DataFrame":
    return as_frame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})


def _stacked(parts: Mapping[DesignName, dict[str, Any]], numbering: str) -> "DataFrame":
    """One design's rows after the other's, each numbered from 1."""
    numbered = []
    for name, part in parts.items():
        count = len(part["tonnes"])
        numbered.append({"design": np.full(count, name), numbering: np.arange(1, count + 1)} | part)
    return _joined(numbered)
