"""Tables of what the processes are fed and what the stockpiles hold."""

from collections.abc import Iterator
from typing import Any

from mineplan_gui.figures.plant import PlantFigures, Scale, plants_of, steers_ore, stockpile_title
from mineplan_gui.figures.shown_designs import one_plan
from mineplan_gui.figures.tables.results import Statistic, about_percentiles
from mineplan_gui.figures.tables.schedule import unscheduled
from mineplan_gui.figures.tables.table import PLAIN, Column, Table, Unit, grade_heading, unit_for
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.figures.wording import titled
from mineplan_gui.model.units import element_label
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.accounts import RiskProfile
from mineplan_gui.planning.tables import accounts_frame

ABOUT_CHANCES = (
    "A chance is the share of the realizations in which a period misses the limit. The start-up "
    "and the last period are allowed to fall short of feed."
)
_CHANCE = Unit("% chance", 0, 0.01)


def feed_table(result: Result, name: DesignName, statistic: Statistic) -> Table:
    """Process by process, then the stockpiles' levels and the chances of missing a limit."""
    title, periods = titled(result, name, "feed"), result.designs[name].periods
    if not (periods and (plant := PlantFigures.of(result, name))):
        return unscheduled(title, result, name)
    numbers, tonnes = range(1, plant.life + 1), unit_for("t", periods.ore.rows)
    columns = [Column.of("Period", PLAIN, numbers)]
    for process in plant.processes:
        for heading, unit, profile, about in _figures_of(plant, process, tonnes):
            columns.append(Column.of(heading, unit, profile.statistics()[statistic], about))
    if len(plant.processes) > 1:
        frame = accounts_frame(periods).iloc[:-1]
        for element, sold in plant.economics.elements.items():
            grades = frame[f"grade_{element}_{statistic}"]
            heading, unit = grade_heading(element, sold.grade_unit, grades)
            columns.append(Column.of(heading, unit, grades, "Of all the feed"))
    for stockpile in plant.stockpiles:
        heading, held = f"In {stockpile_title(stockpile)}", plant.level(stockpile).statistics()
        columns.append(Column.of(heading, tonnes, held[statistic], "At the period's end"))
    for missed, chances in plant.chances().items():
        columns.append(Column.of(missed, _CHANCE, chances, ABOUT_CHANCES))
    keys = [Dig("period", number) for number in numbers]
    return Table(title, columns, about_percentiles(statistic), keys=keys)


def _figures_of(
    plant: PlantFigures, process: str, tonnes: Unit
) -> Iterator[tuple[str, Unit, RiskProfile, str]]:
    """Each with its heading, unit and help."""
    is_alone = len(plant.processes) == 1
    yield f"Feed to {process}", tonnes, plant.feed(process), ""
    if plant.stockpiles:
        for source, feed in plant.feed_by_source(process).items():
            yield f"From {source}" if is_alone else f"To {process} from {source}", tonnes, feed, ""
    where = "" if is_alone else f" at {process}"
    for element in plant.elements(process):
        grades = plant.head_grade(process, element)
        title, unit = grade_heading(element, plant.grade_unit(element), grades.mean)
        yield title + where, unit, grades, "The head grade: the mean of the feed"
    if steers_ore(plant.result.study):
        scale = plant.scale(process)
        cut_offs, about = plant.cut_off(process, scale), about_cut_off(plant, scale)
        yield f"Cut-off{where}", _unit_of(scale, cut_offs.mean), cut_offs, about


def stockpile_table(result: Result) -> Table:
    """Each design's stockpiles over the whole life."""
    plants = plants_of(result)
    if not plants or not result.study.economics.stockpiles:
        return Table("Stockpiles", [], "No schedule has a stockpile.")
    first = next(iter(plants.values()))
    tonnes = unit_for("t", *(plant.flows.stocked.sum(axis=1) for plant in plants.values()))
    scale, has_risk = first.scale(), result.model.realizations > 1
    poorest = [
        each.stocked_from(name, scale) for each in plants.values() for name in each.stockpiles
    ]
    headings = [
        ("Design", PLAIN),
        ("Stockpile", PLAIN),
        ("Takes ore from", _unit_of(scale, poorest)),
        *((title, tonnes) for title in ("Stocked", "Reclaimed", "Most held", "Left")),
        *((f"Left, P{percent}", tonnes) for percent in (10, 90) if has_risk),
    ]
    rows = []
    for name, plant in plants.items():
        for place, stockpile in enumerate(plant.stockpiles):
            flows, level = plant.flows, plant.level(stockpile)
            moved = (RiskProfile(each[..., place]) for each in (flows.stocked, flows.reclaimed))
            rows.append(
                [
                    *(name.capitalize(), stockpile, plant.stocked_from(stockpile, scale)),
                    *(each.mean.sum() for each in moved),
                    *(level.realizations.max(axis=1).mean(), level.mean[-1]),
                    *(level.percentile(percent)[-1] for percent in (10, 90) if has_risk),
                ]
            )
    columns = [
        Column.of(title, unit, cells)
        for (title, unit), cells in zip(headings, zip(*rows, strict=True), strict=True)
        if title != "Design" or not one_plan(result)
    ]
    notes = (
        "Ore goes to the richest stockpile that takes it. " * (len(first.stockpiles) > 1),
        f"{_about_scale(first, scale)} What is left at the end is worth nothing.",
        " Tonnes are means, but for P10 and P90." * has_risk,
    )
    return Table("Stockpiles", columns, "".join(notes))


def about_cut_off(plant: PlantFigures, scale: Scale) -> str:
    return f"The mine sends no ore below the cut-off to the process. {_about_scale(plant, scale)}"


def _about_scale(plant: PlantFigures, scale: Scale) -> str:
    if not scale.element:
        return "Ore is ranked by its margin: what a tonne earns over the cost of processing it."
    usual = ", at the usual cost and recovery of a process" * bool(plant.economics.rocks)
    alone = f"{element_label(scale.element)} alone"
    sentences = {
        f"Cut-offs are grades in the ground{usual}.": True,
        f"At an equivalent grade (eq.), {alone} would earn as much.": scale.is_equivalent,
        "Ore that bears a penalty may need a higher grade.": bool(plant.economics.penalties),
    }
    return " ".join(sentence for sentence, holds in sentences.items() if holds)


def _unit_of(scale: Scale, cut_offs: Any) -> Unit:
    if not scale.element:
        return Unit(scale.unit, 2)
    return grade_heading(scale.element, scale.unit, cut_offs)[1]
