"""Naming settings in a message as the window does, and not as the study file does."""

import re
from functools import cache, lru_cache
from itertools import pairwise

from mineplan_gui.model.units import element_label
from mineplan_gui.settings.schema import ANY_NAME, Key, Spec, every_setting
from mineplan_gui.settings.setting_text import choice_text
from mineplan_gui.settings.study import Study

_SECTIONS = "|".join(Study.model_fields)
# A column may be called as a setting is, so a key's last part counts only where it is asked for.
_START = re.compile(
    rf"(?<![\w./\\\[])(?P<section>{_SECTIONS})\.(?=[a-z])"
    r"|(?:\b(?:[Gg]ive|[Ss]et|[Rr]aise|[Ll]ower|[Ww]iden|higher)|\bA) (?P<bare>[a-z]+(_[a-z]+)+)"
    r"(?!\.?[\w/\\])"
)
_INNER_NAME = rf"(?:(?!\b(?:{_SECTIONS})\.[a-z]).)+?"
_DOT = r"\.(?![a-z_]+\b)"  # within a name, and not before a key that was mistyped
# Only an error's place ends in the name of a process or a zone.
_PLACE_NAME = rf"(?:[^.:\n]|{_DOT})+(?=: )"
_WORD = rf'(?:[^\s.,;:()"]|{_DOT}(?=\w))++'
_END = r"(?!\.?[\w/\\])"
_VALUES = re.compile(r'(?P<sign> = | to )(?:(?=\d)|(?P<words>"[^"]+"(?:(?:, | or )"[^"]+")*))')
_NAMED_BY_USER = ("processes", "stockpiles", "rocks", "zones", "variogram")


def with_labels(text: str, study: Study | None = None) -> str:
    """The text with settings by their labels in the panel, and choices in its words.

    The study tells where a key ends whose element has a space in its name.

    >>> with_labels("Set model.padding = 15, or check model.units.length in model.csv.")
    'Set "Padding" to 15, or check "Length unit" in model.csv.'
    >>> with_labels("Lower economics.processes.Mill No. 2.cut_off.au.")
    'Lower "Cut-off by hand (Mill No. 2, Au)".'
    >>> with_labels('phases.sizing = "npv" has no effect.')
    '"Phase sizes" set to "Best NPV" has no effect.'
    """
    elements = tuple(study.model.elements) if study else ()
    said, done = "", 0
    for start in _START.finditer(text):
        if start.start() < done or not (found := _key_at(text, start, elements)):
            continue
        key, match = found
        setting = every_setting()[key]
        said += f'{text[done : match.start()]}"{_label(key, match.groups())}"'
        done = match.end()
        if isinstance(setting, Spec) and (values := _VALUES.match(text, done)):
            is_asked = text[: match.start()].lower().endswith("set ") or values["sign"] == " to "
            said += (" to " if is_asked else " set to ") + _in_words(values["words"], setting)
            done = values.end()
    return said + text[done:]


def _key_at(
    text: str, start: re.Match[str], elements: tuple[str, ...]
) -> tuple[Key, re.Match[str]] | None:
    if bare := start["bare"]:
        key = next((key for key in every_setting() if key[-1] == bare), None)
        match = re.compile(bare).match(text, start.start("bare"))
        return (key, match) if key and match else None
    for key in _longest_first(start["section"]):
        is_near = text.startswith(key[1], start.end())  # few patterns need be compiled
        if is_near and (match := _pattern(key, elements).match(text, start.start())):
            return key, match
    return None


@cache
def _longest_first(section: str) -> list[Key]:
    keys = (key for key in every_setting() if key[0] == section and key[1:])
    return sorted(keys, key=len, reverse=True)


@lru_cache(512)
def _pattern(key: Key, elements: tuple[str, ...]) -> re.Pattern[str]:
    parts = [f"({_INNER_NAME})" if part == ANY_NAME else part for part in key]
    if key[-1] == ANY_NAME:
        if key[-2] in _NAMED_BY_USER:
            names = [_PLACE_NAME, _WORD]
        else:
            names = [*map(re.escape, sorted(elements, key=len, reverse=True)), _WORD]
        parts[-1] = f"({'|'.join(names)})"
    return re.compile(r"\.".join(parts) + _END)


def _label(key: Key, names: tuple[str, ...]) -> str:
    setting = every_setting()[key]
    title = setting.title if isinstance(setting, Spec) else setting
    tables = [table for table, part in pairwise(key) if part == ANY_NAME]
    owners = [
        name if table in _NAMED_BY_USER else element_label(name)
        for table, name in zip(tables, names, strict=False)
    ]
    return f"{title} ({', '.join(owners)})" if owners else title


def _in_words(values: str | None, spec: Spec) -> str:
    def shown(found: re.Match[str]) -> str:
        return f'"{choice_text(spec, found[1])}"' if found[1] in spec.choices else found[0]

    return re.sub(r'"([^"]+)"', shown, values or "")
