"""Naming settings in a message as the window does, and not as the study file does."""

import re
from typing import get_origin

from mineplan_gui.model.units import element_label
from mineplan_gui.settings.fields import Section, subsection
from mineplan_gui.settings.study import Study

_KEY = re.compile(r"(?<![\w./\\])[a-z]+(\.[a-z_]+)+(?![\w/\\])( = (?=\d))?")
_OF_OWNER = re.compile(
    r"\beconomics\.(?P<table>processes|stockpiles|elements|penalties)\.(?P<owner>[^.]+)\.(?P<name>[a-z_]+)"
    r"(\.(?P<element>\w+))?(?P<equals> = (?=\d))?"
)


def with_labels(text: str) -> str:
    """The text with each setting's key replaced by its label in the settings panel.

    >>> with_labels("Set model.padding = 15, or check model.units.length in model.csv.")
    'Set "Padding" to 15, or check "Length unit" in model.csv.'
    >>> with_labels("Lower economics.processes.Mill 2.cut_off.au.")
    'Lower "Cut-off by hand (Mill 2, Au)".'
    """

    def label(found: re.Match[str]) -> str:
        title = _TITLES.get(found[0].removesuffix(" = "))
        return found[0] if title is None else f'"{title}"' + " to " * bool(found[2])

    def owned_label(found: re.Match[str]) -> str:
        title = _TITLES.get(f"economics.{found['table']}.*.{found['name']}")
        owner, element = found.group("owner", "element")
        if found["table"] in ("elements", "penalties"):
            owner, element = None, owner
        owners = ", ".join(filter(None, (owner, element and element_label(element))))
        return f'"{title} ({owners})"' + " to " * bool(found["equals"]) if title else found[0]

    return _KEY.sub(label, _OF_OWNER.sub(owned_label, text))


def _titles(kind: type[Section]) -> dict[str, str]:
    titles = {}
    for name, field in kind.model_fields.items():
        titles[name] = field.title or name
        if inner := subsection(field.annotation):
            at = name + ".*" * (get_origin(field.annotation) is dict)
            titles |= {f"{at}.{key}": title for key, title in _titles(inner).items()}
    return titles


_TITLES = _titles(Study)
