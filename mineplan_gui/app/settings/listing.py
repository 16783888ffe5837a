"""Which of the panel's items are the main ones, and which of the others have been changed."""

from collections.abc import Collection, Iterator

from mineplan_gui.app.settings.panel_contents import (
    ELEMENTS,
    STOCKPILES,
    Buttons,
    Heading,
    PanelItem,
    Sections,
)
from mineplan_gui.settings.sales import PRODUCT
from mineplan_gui.settings.schema import Key, Spec, section_title
from mineplan_gui.settings.study import Study

_MINE = "Pit and schedule"
_OF_THE_MINE = {section_title((name,)) for name in ("slopes", "phases", "schedule", "pit_design")}
# They say what to read, so they have no default to differ from.
_OF_THE_FILES = ("path", "grades", "value", "centres", "indices", "sizes", "realization")
_OF_THE_HOLES = ("collars", "surveys", "assays", "geology", "samples", "grades", "columns")


def is_main(item: PanelItem, study: Study, placeholders: Collection[Key]) -> bool:
    """Whether a first mineable plan needs it."""
    match item.key:
        case (
            ("economics", "mining_cost" | "discount_rate" | "initial_capital" | "(values)")
            | ("economics", "elements", _, "price" | "price_unit", *_)
            | ("economics", "processes", _, "cost" | "capacity")
            | ("economics", "processes", _, "recovery", _)
            | ("slopes", "angle")
            | ("phases", "count" | "min_width")
            | ("schedule", "mining_capacity")
            | ("pit_design",)
            | ("pit_design", "bench_height" | "ramp_width" | "ramp_gradient")
        ):
            return True
        case ("economics", "elements", name, "grade_unit"):  # guessed along with the price
            return (*ELEMENTS, name, "price") in placeholders
        case ("economics", "elements", name, "selling_cost"):
            return study.economics.elements[name].is_costly_to_sell
        case ("economics", "elements", name, "product_grade"):
            return study.economics.elements[name].price_unit == PRODUCT
        case ("economics", "processes", _, "(break-even)", _):
            return len(study.economics.elements) == 1
        case ("economics", "processes", _, "mass_yield", _) | ("phases", "tonnes" | "ore_tonnes"):
            return isinstance(item, Spec) and item.value is not None  # in place of a main one
        case ("economics", "(add)"):
            return not study.economics.processes
    return False


def is_changed(item: PanelItem) -> bool:
    """Whether it differs from its default."""
    match item.key:
        case ("model", name, *_) if name in _OF_THE_FILES:
            return False
        case ("model", "drillholes", name, *_) if name in _OF_THE_HOLES:
            return False
        case ("economics", "elements", _, "grade_unit"):
            return False
    if isinstance(item, Heading):
        return item.key[:-1] == STOCKPILES  # it works even with nothing set
    return isinstance(item, Spec) and item.value != item.default


def only(sections: Sections, keys: Collection[Key]) -> Sections:
    """The items with these keys, each under its heading."""
    found = {title: list(_with_headings(items, keys)) for title, items in sections.items()}
    return {title: items for title, items in found.items() if items}


def under_headings(items: list[PanelItem]) -> Iterator[tuple[PanelItem, Heading | None]]:
    heading = None
    for item in items:
        if isinstance(item, Heading):
            heading = item
        elif isinstance(item, Buttons) and item.key[-1] == "(add)":
            heading = None
        yield item, heading


def _with_headings(items: list[PanelItem], keys: Collection[Key]) -> Iterator[PanelItem]:
    headings = {head.key for item, head in under_headings(items) if head and item.key in keys}
    return (item for item in items if item.key in keys or item.key in headings)


def as_one(sections: Sections) -> list[PanelItem]:
    """Those without a heading come first, so that none seems to be under another's."""
    pairs = [pair for items in sections.values() for pair in under_headings(items)]
    return [item for item, _ in sorted(pairs, key=lambda pair: pair[1] is not None)]


def merged(sections: Sections) -> Sections:
    """With one title over the sections of the mine, which have a main setting or two each."""
    found: Sections = {}
    for title, items in sections.items():
        found.setdefault(_MINE if title in _OF_THE_MINE else title, []).extend(items)
    return found
