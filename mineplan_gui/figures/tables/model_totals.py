"""A block model's grid and totals, for checking against the program that made it."""

from collections.abc import Iterable

import numpy as np

from mineplan_gui.figures.tables.table import PLAIN, Column, Table, Unit, readable
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.units import element_label
from mineplan_gui.settings.study import Study


def model_sentences(model: BlockModel) -> list[str]:
    grid, facts = model.grid, model.summary()
    origin = "; ".join(f"{number:,.12g}" for number in grid.origin)
    turned = f", with y on a bearing of {grid.rotation:g}°" * bool(grid.rotation)
    waste = facts["blocks"] - len(model.listed)
    return [
        f"Grid: {_by(grid.count)} blocks of {_by(grid.size)} {grid.unit}, from {origin}{turned}.",
        f"Rock: {facts['blocks']:,} blocks"
        + f" ({len(model.listed):,} with data, {waste:,} filled in as waste)" * bool(waste)
        + f", {facts['tonnes']:,.0f} t, {model.realizations:,} realization"
        + ("s." if model.realizations > 1 else "."),
        *_about_simulation(model),
    ]


def _about_simulation(model: BlockModel) -> list[str]:
    if (record := model.simulation) is None:
        return []
    blocks = np.count_nonzero(model.is_simulated)
    return [
        f"Simulated: {blocks:,} blocks within {record.max_distance:,g} {model.grid.unit} of a "
        "composite. The other rock is waste."
    ]


def tally_table(model: BlockModel, study: Study) -> Table:
    """The numbers as the files have them, over all realizations; or as they were simulated."""
    tallies = model.tallies
    units = study.model.units.model_dump() | {each.name: each.unit for each in tallies if each.unit}
    names = {name: element_label(name) for name in model.grades} | {
        "value": f"Value ({study.economics.currency})",
        "density": f"Density ({units['density']})",
        "tonnage": f"Tonnage ({units['tonnage']})",
        "volume": f"Volume ({units.get('volume') or f'{model.grid.unit}³'})",
        "rock_share": "Share of rock",
        "ore_share": "Share of ore",
    }
    for name, element in study.economics.elements.items():
        unit = element.grade_unit
        if study.model.grades_as == "metal":
            unit_of_metal = "t" if unit == "%" else unit.split("/")[0] if "/" in unit else "g"
            names[name] = f"{element_label(name)} ({unit_of_metal} a block)"
        else:
            names[name] = f"{element_label(name)} ({unit})"

    def figures(title: str, values: Iterable[float]) -> Column:
        numbers = list(values)
        units = [Unit(decimals=len(readable(n).partition(".")[2])) for n in numbers]
        return Column(title, PLAIN, numbers, row_units=units)

    return Table(
        "Totals",
        [
            Column("Column", PLAIN, [names.get(tally.name, tally.name) for tally in tallies]),
            figures("Lowest", (tally.low for tally in tallies)),
            figures("Mean", (tally.mean for tally in tallies)),
            figures("Highest", (tally.high for tally in tallies)),
            Column.of("Numbers", PLAIN, (tally.known for tally in tallies)),
            Column.of("Missing", PLAIN, (tally.missing for tally in tallies)),
        ],
    )


def _by(numbers: Iterable[float]) -> str:
    return " × ".join(f"{number:,.6g}" for number in numbers)
