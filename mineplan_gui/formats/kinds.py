"""Telling by its name what kind of file a planner has handed over."""

from pathlib import Path

from mineplan_gui.formats.project import SUFFIX


def is_bare_model(path: Path) -> bool:
    # Notepad adds .txt to a name unless it is told not to.
    return not path.name.lower().endswith((SUFFIX, ".toml", ".toml.txt"))
