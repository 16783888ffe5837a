"""What a result rests on: its assumptions, the method, and what reproduces it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import tomli_w

from mineplan_gui import __version__
from mineplan_gui.figures.plant import steers_ore
from mineplan_gui.figures.tables.findings import GRADE_CONTROL
from mineplan_gui.figures.tables.model_totals import model_sentences, tally_table
from mineplan_gui.figures.tables.table import PLAIN, Column, Table, readable
from mineplan_gui.model.units import element_label
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.content_builder import CODE_LETTERS, Story
from mineplan_gui.settings.economics import Economics
from mineplan_gui.settings.fields import as_written
from mineplan_gui.settings.schema import specs
from mineplan_gui.settings.setting_text import describe_settings
from mineplan_gui.settings.study import Study
from mineplan_gui.solver.closures import ENGINE_NAMES

# The model's other settings only say how to read its file.
_ASSUMED_OF_MODEL = (
    "path",
    "grades",
    "value",
    "density",
    "tonnage",
    "absent",
    "topography",
    "reblock",
    "drillholes",
    "simulation",
)
_TELLING_WHEN_EMPTY = ("capacity", "mining_capacity", "mining_cost", "count", "density")
_METHOD = {
    "Realizations": "Assays are composited by length, capped where the assumptions say so, "
    "declustered and turned into normal scores, in each domain apart. Blocks are then simulated "
    "directly, on a random path, from the nearby composites and the blocks already drawn (Boucher "
    "and Dimitrakopoulos, 2009). Rock too far from every composite is waste. The contacts of "
    "domains, the histograms and the variograms are taken as known, so the true risk is wider.",
    "Block value": "A block goes to the process that pays best, and is ore if that pays at all. "
    "So it can be ore in one realization and waste in the next. Its e-type value is the value of "
    "its mean grade; its expected value is the mean of its values. With fixed recoveries and no "
    "penalties, that is never less. Where a model brings block values in place of grades, the two "
    "are the same.",
    "Sales": "Revenue is the price of the payable share of what is recovered. A recovery or mass "
    "yield that varies with grade is read at the grade that is fed. A product's tonnes are the "
    "metal recovered over the product's grade. A penalty is charged block by block, on the grade "
    "above its threshold. Ore from a stockpile is recovered and charged at its mean grades.",
    "Never ore": "The blocks that the assumptions mark as never ore are mined as waste, whatever "
    "their grade, in the design of the pits as in their valuation.",
    "Conventional design": "The most valuable pit that the slopes allow is found on e-type values, "
    "once for each revenue factor. These nested shells are grouped into phases.",
    "The planner's own design": "Where the assumptions name surfaces, those are the conventional "
    "design. A block belongs to the first phase whose surface lies below its centre. No search "
    "moves these walls, and they are valued as drawn, even where they are steeper than the "
    "study's slopes.",
    "Stochastic design": "The pit is the one of the highest expected value over all realizations, "
    "and over the price scenarios if there are any; with a weight on CVaR, it is chosen for that "
    "blend of mean and CVaR. "
    "Its phases are nested pits, found by charging for each tonne mined until a phase meets its "
    "target. This follows Asad and Dimitrakopoulos (2012), Journal of the Southern African "
    "Institute of Mining and Metallurgy 112(7).",
    "Search for phases": "The walls of both designs, unless one is the planner's own, are then "
    "moved by the same search, each for the NPV that its own planner would expect, within the "
    "sizes, mining width and order that the assumptions ask for. It finds good phases, not proven "
    "best ones.",
    "Schedule": "Periods keep within the capacities. Each design is scheduled on what its own "
    "planner would believe: the e-type model for the conventional design, all the realizations for "
    "the stochastic one. The plan is then fixed and valued in every realization. "
    "NPV is its discounted cash flow, less any initial capital.",
    "Capital and closure": "Initial capital is spent at time zero, sustaining capital in the "
    "periods that the mine runs, and closure in the last of them. They count in cash flow and NPV, "
    "and not in block values or the phases' own figures.",
    "Tax": "Tax is on revenue less operating costs, royalty, closure and depreciation, with losses "
    "carried forward, in each realization on its own. Depreciation is a straight line: of initial "
    "capital from period 1, and of sustaining capital from the period after it is spent. The last "
    "period takes what is left. NPV, IRR and payback are after tax unless they say otherwise. Tax "
    "does not enter block values.",
    "Cut-offs": "Each process takes the ore of the best margins that the period offers it, within "
    "its capacity and any cut-off by hand or grade limit. With an optimised cut-off a period may "
    "mine more ore than the processes take, so that the rate of mining sets the cut-off. Where ore "
    "goes never depends on the grades of later periods.",
    "Stockpiles": "A stockpile is perfectly mixed, and gives ore back at its mean grades from the "
    "period after the ore arrived. Rehandling is paid on what is reclaimed. Periods may follow in "
    "which nothing is mined, and what is left at the end is worth nothing. Stocked ore is not "
    "waste.",
    "Bound on NPV": "Each period's capacities are given prices, those of a process in each "
    "realization. The best plan at those prices, block by block, is a maximum closure, and no plan "
    "that keeps the capacities is worth more. The prices are found by the method of Bienstock and "
    "Zuckerberg.",
    "Pit designs": "Each phase, with those before it, is drawn as faces, berms and a ramp, whose "
    "route is searched for value. These designs are conceptual: an engineer finishes them. They "
    "are reconciled with their shells by part blocks, undiscounted. Schedules and NPVs are those "
    "of the shells.",
    "Limits": f"{GRADE_CONTROL} Only the orebody is uncertain, outside any price scenarios or "
    "paths: costs and slopes are taken as known. "
    "The pits that are scheduled are made of whole blocks, with no ramps or berms added, and the "
    "cash flows hold only the costs that the assumptions list.",
}


def assumptions(story: Story, chapter: Chapter) -> None:
    study, model = chapter.result.study, chapter.result.model
    story.heading("Assumptions")
    guesses = (f"Guessed when the model was imported: {note}" for note in chapter.project.notes)
    story.bullets([*model_sentences(model), *_cut_offs(study), *guesses])
    story.table(_settings(study))
    title = "The model's data" + ", as read" * (model.simulation is None)
    story.table(replace(tally_table(model, study), title=title))


def _cut_offs(study: Study) -> Iterator[str]:
    economics = study.economics
    alone = ", each element alone" * (len(economics.elements) > 1)
    alone += ", before penalties" * bool(economics.penalties)
    for process in economics.processes:
        grades = [
            f"{readable(grade)} {element.grade_unit} {element_label(name)}"
            for name, element in economics.elements.items()
            if (grade := economics.cut_off(process, name)) is not None
        ]
        if grades:
            yield f"Break-even cut-off ({process}{alone}): {'; '.join(grades)}."


def _settings(study: Study) -> Table:
    groups: list[str] = []
    labels, values = [], []
    for spec, setting in zip(specs(study), describe_settings(study), strict=True):
        if spec.key[0] == "model" and spec.key[1] not in _ASSUMED_OF_MODEL:
            continue
        if spec.value is None and spec.key[-1] not in _TELLING_WHEN_EMPTY:
            continue
        if spec.key[-1] == "price_unit":  # the price shows it
            continue
        groups.append("" if setting.section in groups else setting.section)
        labels.append(setting.label)
        is_amount = setting.text[:1].isdigit() and setting.unit not in ("", "phases")
        space = " " * (setting.unit != "°")
        unit = f" ({setting.unit})" if re.search(r"[a-z;]", setting.text) else space + setting.unit
        values.append(setting.text + unit * is_amount)
    columns = {"Group": groups, "Setting": labels, "Value": values}
    return Table("Settings", [Column.of(title, PLAIN, cells) for title, cells in columns.items()])


def method(story: Story, chapters: Sequence[Chapter]) -> None:
    studies = [chapter.result.study for chapter in chapters]
    terms = [study.economics for study in studies]
    is_used = {
        "Realizations": any(study.model.drillholes for study in studies),
        "Sales": any(map(_has_terms_of_sale, terms)),
        "Never ore": any(each.as_waste.codes for each in terms),
        "Capital and closure": any(each.sustaining_capital or each.closure_cost for each in terms),
        "Tax": any(each.tax.rate for each in terms),
        "Cut-offs": any(map(steers_ore, studies)),
        "Stockpiles": any(study.economics.stockpiles for study in studies),
        "Conventional design": not all(study.phases.surfaces for study in studies),
        "The planner's own design": any(study.phases.surfaces for study in studies),
        "Pit designs": any(study.pit_design for study in studies),
        "Search for phases": any(study.phases.moves_walls for study in studies),
        "Bound on NPV": any(study.schedule.bound for study in studies),
    }
    for term, text in _METHOD.items():
        if is_used.get(term, True):
            story.term(term, text)


def _has_terms_of_sale(economics: Economics) -> bool:
    sold = economics.elements.values()
    return not economics.is_linear or any(each.payable < 1 or each.product_grade for each in sold)


def reproduction(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    story.heading("Reproducing this result")
    made_by = (
        f"This report was written by Mineplan {__version__}. "
        f"The shells were solved by {ENGINE_NAMES[result.shells.engine]}."
    )
    source = next((each for each in chapter.project.sources if each.model is result.model), None)
    if source and source.checksum:
        lead = f"{made_by} The SHA-256 checksum of the model's files, end to end, is:"
        story.code(lead, [source.checksum])
    else:
        story.text(f"{made_by} The project no longer holds the checksum of this result's model.")
    if result.surfaces:
        story.code("That of the phase surfaces' files is:", [result.surfaces.checksum])
    story.code(
        "Save these settings as study.toml, in the folder that their paths start from:",
        _study_lines(chapter.as_run.study),
    )
    story.code("Then run:", ["mineplan run study.toml --out results --report"])


def _study_lines(study: Study) -> Iterator[str]:
    """TOML, set more tightly than a study file."""
    data = as_written(study)
    sections = {key: value for key, value in data.items() if isinstance(value, dict)}
    yield from _assignments({key: data[key] for key in data if key not in sections}, "")
    for name, section in sections.items():
        yield f"[{name}]"
        yield from _assignments(section, "")


def _assignments(table: dict[str, Any], prefix: str) -> Iterator[str]:
    """A table goes on one line if it fits, and a list on as few as hold it."""
    for key, value in table.items():
        name = prefix + _key_text(key)
        line = f"{name} = {_value_text(value)}"
        if len(line) <= CODE_LETTERS or not isinstance(value, dict | list | tuple):
            yield line
        elif isinstance(value, dict):
            yield from _assignments(value, f"{name}.")
        else:
            line = f"{name} = ["
            for item in map(_value_text, value):
                if len(line) + len(item) + 3 > CODE_LETTERS:
                    yield line
                    line = ""
                line += f" {item},"
            yield f"{line}]"


def _key_text(key: str) -> str:
    return tomli_w.dumps({key: 0}).rpartition(" = ")[0]


def _value_text(value: Any) -> str:
    if isinstance(value, dict):
        pairs = ", ".join(f"{_key_text(key)} = {_value_text(each)}" for key, each in value.items())
        return f"{{{pairs}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value_text, value))}]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").removesuffix("\n")
