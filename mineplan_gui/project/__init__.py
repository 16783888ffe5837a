"""Scenarios, viewpoints and sweeps over one block model, and the project file."""

from pathlib import Path

SUFFIX = ".mineplan"


def is_bare_model(path: Path) -> bool:
    # Notepad adds .txt to a name unless it is told not to.
    return not path.name.lower().endswith((SUFFIX, ".toml", ".toml.txt"))
