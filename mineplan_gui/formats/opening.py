"""Telling what kind of file a planner has handed over."""

from pathlib import Path

from mineplan_gui.formats.guess import guess_study
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.model.study import Study
from mineplan_gui.progress import Progress


def study_for(path: Path, progress: Progress) -> tuple[Study, tuple[str, ...]]:
    """A study file's study, or a first one for a bare block model with notes on its guesses."""
    # Notepad adds .txt to a name unless it is told not to.
    if path.name.lower().endswith((".toml", ".toml.txt")):
        return read_study(path), ()
    return guess_study(path, progress)
