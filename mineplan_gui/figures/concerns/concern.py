"""A reason not to rely on a result, with the settings that mend it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from mineplan_gui.planning import DesignName
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.settings.schema import Key

Shown = Mapping[DesignName, Design]


@dataclass(frozen=True)
class Remedy:
    """The settings to change, and a button's words for that."""

    label: str
    values: Mapping[Key, Any]


@dataclass(frozen=True)
class Concern:
    """A reason not to rely on a result. Unless it has `details` of its own, the notes say more."""

    text: str
    remedy: Remedy | None = None
    details: Sequence[str] = ()


def whose(shown: Shown, names: list[DesignName]) -> str:
    """The end of a sentence; empty where it holds for all that is shown."""
    return f" in the {names[0]} design" if len(names) < len(shown) else ""
