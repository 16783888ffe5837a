"""Finding settings by their words, and the way to those that a study does not use yet."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate

from mineplan_gui.app.settings import wording
from mineplan_gui.app.settings.listing import under_headings
from mineplan_gui.app.settings.panel_contents import (
    Buttons,
    CutOffItem,
    Heading,
    PanelItem,
    Sections,
)
from mineplan_gui.settings.schema import ANY_NAME, Key, Spec, every_setting
from mineplan_gui.settings.setting_text import choice_text

_BY_LABEL, _BY_NAME, _BY_SECTION, _BY_HELP, _NOT_FOUND = range(5)
_MOST_NAMED = 4
_FOR_HOLES = "For grades simulated from drillholes (File > New from drillholes)"
_FOR_GRADES = ("model.(switch)", "For a model of grades")
# How a setting comes into use: the start of its key, the row that brings it, and the words.
# The first that fits counts, and one without a row fits any study.
_WAYS_IN = (
    ("pit_design.zones", "slopes.zones.(add)", 'For a slope zone, with "Design the pits" on'),
    ("pit_design", "pit_design", "Switch this on to set"),
    ("slopes.zones", "slopes.zones.(add)", "Add a slope zone to set"),
    ("economics.stockpiles", "economics.stockpiles.(add)", "Add a stockpile to set"),
    ("economics.stockpiles", "economics.(add)", "Add a process, and then a stockpile, to set"),
    ("economics.penalties", "economics.penalties.*.product", "Name a product here to set"),
    ("economics.penalties", "economics.penalties.(add)", "Add a penalty to set"),
    ("economics.rocks", "economics.rocks.(add)", "Add a rock type to set"),
    ("economics.as_waste", "economics.as_waste.column", "Name a column here to set"),
    ("economics.elements", "economics.price_factors", "With these and two elements, each has"),
    ("economics.processes.*.mass_yield", "economics.elements.*.product_grade", "Give this to set"),
    ("economics.processes.*.capacity", "economics.(add)", "Add a process to set"),
    ("economics.processes.*.min_feed", "economics.(add)", "Add a process to set"),
    ("economics", *_FOR_GRADES),
    ("risk.price_paths.element", "risk.price_paths.table", "With two elements, paths also have"),
    *(
        (f"risk.price_paths.{name}", "risk.price_paths.simulate", "Switch this on to set")
        for name in ("count", "volatility", "reversion", "seed")
    ),
    *(
        (f"risk.price_paths.{name}", "risk.price_paths.table", "Name a file here to set")
        for name in ("given_as", "layout", "sheet", "decimal")
    ),
    ("risk.price_paths", "risk.price_paths.table", "Clear this to set"),
    ("risk.price_paths", *_FOR_GRADES),
    ("phases.stochastic_pit", "", "For a model of several realizations"),
    ("phases", "phases.surfaces", "Clear these to set"),
    ("model.simulation", "model.simulation.seed", "See File > Edit the simulation for"),
    ("model.drillholes", "model.simulation.seed", "See File > Edit the simulation for"),
    ("model.simulation", "", _FOR_HOLES),
    ("model.drillholes", "", _FOR_HOLES),
    ("model.value", "model.(switch)", "For a model of block values"),
    ("model.values_as", "model.(switch)", "For a model of block values"),
    ("model.grades", *_FOR_GRADES),
    ("", "", "Not for this kind of model"),
)


@dataclass
class Found:
    """What a search found. An empty key stands for settings that no row leads to."""

    ranks: dict[Key, int] = field(default_factory=dict)  # the lowest is the best
    hints: dict[Key, str] = field(default_factory=dict)  # what else a row leads to


class SearchIndex:
    """The words of a study's items, and of the settings that it has no row for."""

    def __init__(self, sections: Sections) -> None:
        self._sections = [
            {item.key: _texts(item, heading, title) for item, heading in under_headings(items)}
            for title, items in sections.items()
        ]
        items = [item for each in sections.values() for item in each]
        keys = [item.key for item in items]
        self._unused = [
            (spec.title, _indexed(spec.title, _names(key, spec), "", spec.help), _way_in(key, keys))
            for key, spec in _unused([item.key for item in items if isinstance(item, Spec)])
        ]

    def find(self, query: str) -> Found:
        """The items in which every word of the query begins a word."""
        wanted, found = [f" {_stem(word)}" for word in _words(query) or [query]], Found()
        for section in self._sections:
            ranks = {key: _rank(wanted, texts) for key, texts in section.items()}
            # "stockpile" asks for stockpiles, and not for all of "Cut-offs, feed and stockpiles".
            is_named = min(ranks.values(), default=_NOT_FOUND) < _BY_SECTION
            left_out = (_NOT_FOUND, _BY_SECTION) if is_named else (_NOT_FOUND,)
            found.ranks |= {key: rank for key, rank in ranks.items() if rank not in left_out}
        unused = [(_rank(wanted, texts), title, way) for title, texts, way in self._unused]
        titles: dict[Key, dict[str, list[str]]] = {}
        for rank, title, (row, words) in sorted(unused, key=lambda each: each[0]):
            if rank != _NOT_FOUND:
                titles.setdefault(row, {}).setdefault(words, []).append(title)
                found.ranks[row] = min(rank, found.ranks.get(row, rank))
        for row, ways in titles.items():
            found.hints[row] = " ".join(f"{words}: {_few(each)}." for words, each in ways.items())
        return found


def _unused(in_use: list[Key]) -> Iterator[tuple[Key, Spec]]:
    settings = every_setting()
    for key, spec in settings.items():
        is_setting = key[1:] and (*key, ANY_NAME) not in settings
        if isinstance(spec, Spec) and is_setting and not any(_is_like(k, key) for k in in_use):
            yield key, spec


def _way_in(key: Key, rows: list[Key]) -> tuple[Key, str]:
    for start, way, words in _WAYS_IN:
        if f"{'.'.join(key)}.".startswith(start and f"{start}."):
            if not way:
                return (), words
            if row := next((row for row in rows if _is_like(row, way.split("."))), None):
                return row, words
    raise AssertionError(key)


def _is_like(key: Key, pattern: Key | list[str]) -> bool:
    return len(key) == len(pattern) and all(
        wanted in (part, ANY_NAME) for part, wanted in zip(key, pattern, strict=True)
    )


def _texts(item: PanelItem, heading: Heading | None, section: str) -> list[str]:
    names = f"{heading.text} {heading.remark}" if heading else ""
    match item:
        case Spec():
            label = f"{item.label} {wording.row_title(item)}"
            names += f" {_names(item.key, item)}"
            return _indexed(label, names, section, wording.help_text(item, "."))
        case Heading() | Buttons() if item.actions:
            commands = " ".join(text for text, _ in item.actions)
            return _indexed(commands, f"{names} {' '.join(item.key)}", section, "")
        case CutOffItem():
            return _indexed(f"break-even cut-off {item.element}", names, section, "")
    return []


def _indexed(label: str, names: str, section: str, about: str) -> list[str]:
    """For each rank, the words that give it, each after a space. "cutoff" finds "cut-off" too."""
    texts = (label, names, section, about)
    return list(accumulate(" ".join(["", *_words(f"{t} {t.replace('-', '')}")]) for t in texts))


def _rank(wanted: list[str], texts: list[str]) -> int:
    ranks = (rank for rank, text in enumerate(texts) if all(word in text for word in wanted))
    return next(ranks, _NOT_FOUND)


def _names(key: Key, spec: Spec) -> str:
    """Its key, its choices, and the title of its table, by which a note may name it."""
    table = every_setting().get(key[:2], "")
    choices = (choice_text(spec, choice) for choice in spec.choices)
    return " ".join((*key, *choices, table if isinstance(table, str) else table.title))


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def _stem(word: str) -> str:
    """So that "royalties" finds "Royalty", and "penalty" finds "penalties"."""
    return re.sub(r"(?<=\w{3})(ies|y|(?<=ss)es|(?<=x)es|(?<!s)s)$", "", word)


def _few(titles: Iterable[str]) -> str:
    names = list(dict.fromkeys(titles))
    more = len(names) - _MOST_NAMED
    return "; ".join(names[:_MOST_NAMED]) + f"; and {more} more" * (more > 0)
