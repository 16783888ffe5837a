"""How sure each block's place in the pit is."""

from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from mineplan_gui.figures.charts.canvas import grid_and_numbers
from mineplan_gui.figures.palette import DESIGN_COLOURS, Ink
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.risk.topic import Answer, ReportView, Topic
from mineplan_gui.figures.scene.meshes import Scene, build_scene, build_scenes
from mineplan_gui.figures.tables.findings import money_unit
from mineplan_gui.figures.tables.table import (
    PLAIN,
    WHOLE_PERCENT,
    Column,
    Table,
    Unit,
    money_for,
    unit_for,
)
from mineplan_gui.figures.view_settings import Colouring, Dig, Look, design_subjects
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.risk.probability_pit import EVEN, PERCENTS, SURE, ProbabilityPit
from mineplan_gui.planning.schedule.accounts import RiskProfile
from mineplan_gui.progress import Progress

_BY_CONFIDENCE = Look(colouring=Colouring("confidence"), surface="smooth")


def _answer(result: Result) -> Answer | None:
    pit = result.analysis(ProbabilityPit)
    if pit is None:
        return None
    if not pit.blocks[-1]:
        return Answer(["No pit pays in any realization, so there is no wall."])
    if len(pit) == 1:
        return Answer(["The model has one realization, so it cannot say how sure a wall is."])
    money = money_for(result.study.economics.currency, pit.own_values.mean())
    mass = unit_for("t", pit.tonnes)
    money = money_unit(result) if 2 * pit.single_value > pit.own_values.mean() else money
    sentences = [*_findings(result, pit, mass), _information(result, pit, money)]
    if result.study.economics.price_factors:
        sentences.append("These pits are at the study's own prices, without the price scenarios.")
    caption = "A point is the blocks that at least this share of the pits holds. Band: P10 to P90."
    tables = [_by_confidence(pit, money, mass), _of_designs(result, pit, mass)]
    views = [
        ReportView(
            partial(_walls, result),
            "The designs' final walls, by the confidence in the last block mined. Grey rock is in "
            "no realization's pit.",
        ),
        ReportView(
            partial(_pits, result, pit), f"The probability pit at {SURE} % and at {EVEN} %."
        ),
    ]
    return Answer(sentences, partial(_chart, result, pit, money, mass), caption, tables, views)


def _findings(result: Result, pit: ProbabilityPit, mass: Unit) -> list[str]:
    sentences = []
    parts = pit.tonnes_by_certainty(result, np.flatnonzero(result.stochastic.phase))
    if parts.sum():
        sure, _, doubtful = map(WHOLE_PERCENT.with_name, parts / parts.sum())
        sentences.append(
            f"Of the stochastic pit's rock, {sure} is in at least {SURE} % of the {len(pit):,} "
            f"realizations' own pits, and {doubtful} in under half."
        )
    every = f"All of those pits hold {mass.with_name(pit.tonnes[0])}"
    every = every if pit.blocks[0] else "No block is in all of those pits"
    if not sentences:
        every = every.replace("those pits", f"the {len(pit):,} realizations' own pits")
    return [*sentences, f"{every}; together they reach {mass.with_name(pit.tonnes[-1])}."]


def _information(result: Result, pit: ProbabilityPit, money: Unit) -> str:
    basis = "discounted by bench" if result.study.economics.bench_discount else "undiscounted"
    return (
        f"Perfect information is worth {money.with_name(pit.information_value)}, {basis}: own "
        f"pits average {money.with_name(float(pit.own_values.mean()))}, and the best single pit "
        f"{money.with_name(pit.single_value)}."
    )


def _values(pit: ProbabilityPit) -> RiskProfile:
    """A risk profile's first row is the e-type's, which is not shown here."""
    return RiskProfile(np.vstack([np.zeros(len(pit)), pit.values]))


def _by_confidence(pit: ProbabilityPit, money: Unit, mass: Unit) -> Table:
    steps = sorted({len(pit), *map(pit.step_at, PERCENTS)})
    places, values = np.array(steps) - 1, _values(pit)
    holders = [pit.holders(step) for step in steps]
    columns = [
        Column.of("Confidence", WHOLE_PERCENT, np.array(holders) / len(pit)),
        Column.of("Pits", PLAIN, holders, "At least so many of the pits hold each block"),
        Column.of("Blocks", PLAIN, pit.blocks[places]),
        Column.of("Rock", mass, pit.tonnes[places]),
        Column.of("Mean value", money, values.mean[places], "Undiscounted, on all realizations"),
        Column.of("P10", money, values.percentile(10)[places]),
        Column.of("P90", money, values.percentile(90)[places]),
    ]
    return Table("Pits by confidence", columns, keys=[Dig("confidence", step) for step in steps])


def _of_designs(result: Result, pit: ProbabilityPit, mass: Unit) -> Table:
    likely = (pit.steps > 0) & (pit.steps <= pit.step_at(EVEN))
    designs = result.designs.values()
    parts = np.array([pit.tonnes_by_certainty(result, np.flatnonzero(d.phase)) for d in designs])
    shares = [1 - part[0] / part.sum() if part.any() else None for part in parts]
    left = [result.model.tonnes[likely & (design.phase == 0)].sum() for design in designs]
    columns = [
        Column.of("Design", PLAIN, [name.capitalize() for name in DESIGNS]),
        Column.of("Rock", mass, parts.sum(axis=1)),
        Column.of(f"{SURE} % or more", mass, parts[:, 0], "Rock of this confidence"),
        Column.of(f"{EVEN} to {SURE} %", mass, parts[:, 1], "Rock of this confidence"),
        Column.of(f"Under {EVEN} %", mass, parts[:, 2], "Rock of this confidence"),
        Column.of(
            "Uncertain", WHOLE_PERCENT, shares, f"The share of the rock that is under {SURE} %"
        ),
        Column.of("Likely, not mined", mass, left, f"Rock of {EVEN} % or more outside the pit"),
    ]
    return Table("Confidence in each design", columns, colours=[DESIGN_COLOURS[n] for n in DESIGNS])


def _chart(
    result: Result, pit: ProbabilityPit, money: Unit, mass: Unit, figure: Figure, ink: Ink
) -> None:
    rock, worth = figure.subplots(1, 2)
    percents, values = 100 * np.arange(len(pit), 0, -1) / len(pit), _values(pit)
    marker = "o" if len(pit) <= 50 else ""
    rock.plot(percents, pit.tonnes / mass.divisor, marker=marker, markersize=3, color=ink.text)
    worth.plot(percents, values.mean / money.divisor, marker=marker, markersize=3, color=ink.text)
    low, high = (values.percentile(percent) / money.divisor for percent in (10, 90))
    worth.fill_between(percents, low, high, color=ink.faint, alpha=0.2, linewidth=0)
    for name, design in result.designs.items():
        tonnes, value = design.phases.tonnes.sum(), design.phases.cash.mean.sum()
        for axes, level in ((rock, tonnes / mass.divisor), (worth, value / money.divisor)):
            axes.axhline(
                level,
                color=DESIGN_COLOURS[name],
                linestyle="--",
                linewidth=1.2,
                label=name.capitalize(),
            )
    rock.set(title="Size", ylabel=f"Rock ({mass.name})")
    rock.set_ylim(bottom=0)
    rock.legend(loc="best")
    worth.set(title="Mean value, undiscounted", ylabel=f"Value ({money.name})")
    for axes in (rock, worth):
        axes.set(xlabel="Confidence (%)", xlim=(103, 0))
        grid_and_numbers(axes)


def _walls(result: Result, progress: Progress) -> list[Scene]:
    return build_scenes(design_subjects(result), _BY_CONFIDENCE, False, PictureCache(), progress)


def _pits(result: Result, pit: ProbabilityPit, progress: Progress) -> list[Scene]:
    subject = design_subjects(result)[0]
    digs = (Dig("confidence", pit.step_at(percent)) for percent in (SURE, EVEN))
    looks = (replace(_BY_CONFIDENCE, dig=dig) for dig in digs)
    return [build_scene(subject, look, PictureCache(), progress) for look in looks]


PROBABILITY_PIT = Topic(
    "How sure is this wall?",
    "Finds each realization's own best pit, and the share of them that holds each block. You can "
    "then dig and colour by confidence, in 3D and on sections, and see what knowing the orebody "
    "would be worth.",
    _answer,
    {"Find the probability pit": {("risk", "probability_pit"): True}},
)
