"""What the panel lists for a study, section by section, without the widgets."""

from collections.abc import Iterable
from dataclasses import dataclass

from mineplan_gui.app.settings import add_remove_commands, wording
from mineplan_gui.app.settings.add_remove_commands import StudyCommand
from mineplan_gui.app.settings.editors import EditorContext
from mineplan_gui.model.units import element_label
from mineplan_gui.settings.sales import PRODUCT
from mineplan_gui.settings.schema import (
    FURTHER_ECONOMICS,
    PLANT,
    SALES,
    ZONES,
    Key,
    Spec,
    editable_specs,
    section_title,
)
from mineplan_gui.settings.study import Study

ELEMENTS = ("economics", "elements")
PROCESSES = ("economics", "processes")
STOCKPILES = ("economics", "stockpiles")
ROCKS = ("economics", "rocks")
PENALTIES = ("economics", "penalties")
# The further economics, less the currency and the royalty, which come first.
_FURTHER_GROUPS = {
    "Later capital and fixed costs": "sustaining_capital closure_cost fixed_cost",
    "Tax": "tax",
    "Mining": "dilution ore_loss depth_cost depth_from mining_cost_column bench_discount",
    "Uncertain prices": "price_factors price_weights",
    "Blocks that are never ore": "as_waste",
    "Classes and rock types": "class_column rock_column",
}
# An action without a command is shown greyed.
OfferedCommands = tuple[tuple[str, StudyCommand | None], ...]


@dataclass(frozen=True)
class Heading:
    """The title of a group of settings, such as a process, with its menu of commands."""

    key: Key
    text: str
    remark: str = ""
    actions: OfferedCommands = ()


@dataclass(frozen=True)
class Buttons:
    """A line of buttons, each for a command."""

    key: Key
    actions: OfferedCommands


@dataclass(frozen=True)
class CutOffItem:
    """The place of the break-even cut-off of an element in a process."""

    key: Key
    process: str
    element: str


@dataclass(frozen=True)
class Note:
    """A paragraph of explanation among the settings."""

    key: Key
    text: str


PanelItem = Spec | Heading | Buttons | CutOffItem | Note
Sections = dict[str, list[PanelItem]]  # by title


def outline(study: Study, model_facts: str, context: EditorContext) -> Sections:
    """Each section's items, under its title. An item's key is unique."""
    by_section: dict[str, list[Spec]] = {}
    specs = editable_specs(study)
    if context.model and context.model.realizations == 1:
        specs = _for_one_realization(specs, study)
    for spec in specs:
        by_section.setdefault(_section(spec, study), []).append(spec)
    sections: Sections = {}
    for title, fields in by_section.items():
        if title == FURTHER_ECONOMICS:
            sections[title] = _further_economics(study, fields)
        elif title == SALES:
            sections[title] = _sales(study, fields, context)
        elif title == PLANT:
            sections[title] = _plant(study, fields)
        elif title == ZONES:
            sections[title] = _zones(study, fields)
        elif fields[0].key[0] == "economics":
            sections[title] = _economics(study, fields)
        elif fields[0].key[0] == "pit_design":
            sections[title] = _pit_design(study, fields)
        elif fields[0].key[0] == "model":
            sections[title] = _model(study, fields, model_facts)
        else:
            sections[title] = [*fields]
    return sections


def _for_one_realization(specs: list[Spec], study: Study) -> list[Spec]:
    """One plan is picked among the shells, unless the study asks for two designs."""
    if study.hedges or study.phases.surfaces or study.phases.stochastic_pit:
        return specs
    return [wording.for_one_plan(spec) for spec in specs if spec.key[-1] != "stochastic_pit"]


def _section(spec: Spec, study: Study) -> str:
    """An element's terms of sale are folded away, but for the grade that its price is for."""
    match spec.key:
        case ("economics", "elements", _, "payable"):
            return SALES
        case ("economics", "elements", name, "product_grade"):
            if study.economics.elements[name].price_unit != PRODUCT:
                return SALES
    return section_title(spec.key)


def _under(key: Key, fields: list[Spec]) -> list[Spec]:
    return [spec for spec in fields if spec.key[: len(key)] == key]


def _economics(study: Study, fields: list[Spec]) -> list[PanelItem]:
    graded, economics = bool(study.model.elements), study.economics
    items: list[PanelItem] = [spec for spec in fields if spec.key[:2] not in (ELEMENTS, PROCESSES)]
    if not graded:
        text = "The model's block values already hold prices, costs and recoveries."
        items.insert(0, Note(("economics", "(values)"), text))
    for name in dict.fromkeys([*economics.elements, *study.model.elements]):
        items += [_element_heading(study, name), *_under((*ELEMENTS, name), fields)]
    for name in economics.processes:
        key = (*PROCESSES, name)
        removable = len(economics.processes) > 1 or not graded
        actions = (
            ("Rename…", add_remove_commands.rename_process(name)),
            ("Remove", add_remove_commands.remove_process(name) if removable else None),
        )
        items += [Heading(key, name, "process", actions), *_under(key, fields)]
        items += [CutOffItem((*key, "(break-even)", e), name, e) for e in economics.elements]
    adders: OfferedCommands = (
        (("Add element…", add_remove_commands.add_element(study)),) if graded else ()
    )
    if graded or not economics.processes:
        adders += (("Add process…", add_remove_commands.add_process(study)),)
    return [*items, Buttons(("economics", "(add)"), adders)] if adders else items


def _sales(study: Study, fields: list[Spec], context: EditorContext) -> list[PanelItem]:
    items: list[PanelItem] = []
    for name in study.economics.elements:
        # The element's own key is that of its heading under Economics.
        heading = Heading((*ELEMENTS, name, "payable", "(heading)"), element_label(name), "as sold")
        items += [heading, *_under((*ELEMENTS, name), fields)]
    for name in study.economics.penalties:
        key = (*PENALTIES, name)
        removal = ("Remove", add_remove_commands.remove_entry(key, "the penalty on"))
        items += [Heading(key, element_label(name), "penalty", (removal,)), *_under(key, fields)]
        if name not in study.economics.elements:
            text = wording.grade_range(context.model, name, context.mark)
            items.append(Note((*key, "(grades)"), text))
    adder = ("Add penalty…", add_remove_commands.add_penalty(study, context.model))
    return [*items, Buttons((*PENALTIES, "(add)"), (adder,))]


def _plant(study: Study, fields: list[Spec]) -> list[PanelItem]:
    items: list[PanelItem] = []
    for name in study.economics.processes:
        # The process's own key is that of its heading under Economics.
        heading = Heading((*PROCESSES, name, "min_feed", "(heading)"), name, "process")
        items += [heading, *_under((*PROCESSES, name), fields)]
    for name in study.economics.stockpiles:
        key = (*STOCKPILES, name)
        actions = (
            ("Rename…", add_remove_commands.rename_stockpile(name)),
            ("Remove", add_remove_commands.remove_entry(key, "stockpile")),
        )
        items += [Heading(key, name, "stockpile", actions), *_under(key, fields)]
    if study.stocks_little:
        text = (
            "With a break-even cut-off, little is stocked: only a richer realization's overflow, "
            'and ore below a cut-off by hand. Set "Cut-off" to Optimised, under Schedule, to let '
            "the mine dig ahead."
        )
        items.append(Note((*STOCKPILES, "(idle)"), text))
    adder = ("Add stockpile…", add_remove_commands.add_stockpile(study))
    return [*items, Buttons((*STOCKPILES, "(add)"), (adder,))]


def _further_economics(study: Study, fields: list[Spec]) -> list[PanelItem]:
    if not study.economics.as_waste.column:
        fields = [spec for spec in fields if spec.key[1:] != ("as_waste", "values")]
    grouped = {"rocks", *" ".join(_FURTHER_GROUPS.values()).split()}
    items: list[PanelItem] = [spec for spec in fields if spec.key[1] not in grouped]
    for title, names in _FURTHER_GROUPS.items():
        if group := [
            each for name in names.split() for each in _under(("economics", name), fields)
        ]:
            items += [Heading((*group[0].key, "(heading)"), title), *group]
    items += _entries(ROCKS, study.economics.rocks, "rock type", fields)
    if study.model.elements:
        items.append(
            Buttons((*ROCKS, "(add)"), (("Add rock type…", add_remove_commands.add_rock(study)),))
        )
    return items


def _zones(study: Study, fields: list[Spec]) -> list[PanelItem]:
    zones, area = ("slopes", "zones"), ("slopes", "no_mining")
    items: list[PanelItem] = []
    for name in study.slopes.zones:
        key = (*zones, name)
        actions = (
            ("Rename…", add_remove_commands.rename_zone(name)),
            ("Remove", add_remove_commands.remove_zone(name)),
        )
        items += [Heading(key, name, "slope zone", actions), *_under(key, fields)]
    return [
        *items,
        Buttons((*zones, "(add)"), (("Add slope zone…", add_remove_commands.add_zone(study)),)),
        Heading(area, "No mining"),
        *_under(area, fields),
    ]


def _pit_design(study: Study, fields: list[Spec]) -> list[PanelItem]:
    items: list[PanelItem] = [spec for spec in fields if not spec.owners]
    for name in study.slopes.zones if study.pit_design else ():
        key = ("pit_design", "zones", name)
        items += [Heading(key, name, "slope zone"), *_under(key, fields)]
    return items


def _entries(table: Key, names: Iterable[str], kind: str, fields: list[Spec]) -> list[PanelItem]:
    items: list[PanelItem] = []
    for name in names:
        key = (*table, name)
        removal = ("Remove", add_remove_commands.remove_entry(key, kind))
        items += [Heading(key, name, kind, (removal,)), *_under(key, fields)]
    return items


def _element_heading(study: Study, name: str) -> Heading:
    priced = name in study.economics.elements
    is_needed = len(study.economics.elements) == 1 or study.risk.price_paths.element == name
    spare = not (priced and is_needed)
    if priced:
        stop = add_remove_commands.remove_element(name, keep_grades=True)
        pricing = ("Stop pricing", stop if spare else None)
    else:
        pricing = ("Give a price…", add_remove_commands.add_element(study, name))
    actions = (
        ("Rename…", add_remove_commands.rename_element(name)),
        pricing,
        ("Remove", add_remove_commands.remove_element(name) if spare else None),
    )
    remark = "element" if priced else "not priced"
    return Heading((*ELEMENTS, name), element_label(name), remark, actions)


def _about_variograms(study: Study) -> str:
    edited = len(study.model.simulation.variogram) if study.model.simulation else 0
    but = f", but for {edited} set by hand" * bool(edited)
    return f"The variograms are fitted{but}. To change them, use File > Edit the simulation."


def _model(study: Study, fields: list[Spec], facts: str) -> list[PanelItem]:
    groups: list[PanelItem] = []
    for name in ("grid", "units", "reading"):
        groups += [Heading(("model", name), name.capitalize()), *_under(("model", name), fields)]
    notes: list[PanelItem] = [
        Note(("model", "(shared)"), "The model is shared by all scenarios."),
        Note(("model", "(facts)"), facts),
    ]
    if study.model.drillholes:
        holes, simulation = (_under(("model", n), fields) for n in ("drillholes", "simulation"))
        return [
            *notes,
            Heading(("model", "drillholes"), "Drillholes"),
            *holes,
            Heading(("model", "simulation"), "Simulation"),
            *simulation,
            Note(("model", "simulation", "(variograms)"), _about_variograms(study)),
            Heading(("model", "path", "(heading)"), "Blocks"),
            *(spec for spec in fields if spec not in (*groups, *holes, *simulation)),
            *groups,
        ]
    data = [spec for spec in fields if spec.key[1] in ("path", "grades", "value")]
    switch = (
        ("Use block values instead…", add_remove_commands.use_values())
        if study.model.elements
        else ("Use grades instead…", add_remove_commands.use_grades(study))
    )
    return [
        *notes,
        *data,
        Buttons(("model", "(switch)"), (switch,)),
        *(spec for spec in fields if spec not in groups and spec not in data),
        *groups,
    ]
