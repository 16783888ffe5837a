"""Telling what kind of file a planner has handed over."""

from pathlib import Path

from mineplan_gui.formats.guess import guess_study
from mineplan_gui.formats.project import SUFFIX
from mineplan_gui.formats.project.reading import read_project
from mineplan_gui.formats.source import read_source
from mineplan_gui.formats.study_file import blaming, read_study
from mineplan_gui.model.study import Study
from mineplan_gui.planning.project import Project, Scenario, renamed
from mineplan_gui.progress import Progress


def study_for(path: Path, progress: Progress) -> tuple[Study, tuple[str, ...]]:
    """A study file's study, or a first one for a bare block model with notes on its guesses."""
    # Notepad adds .txt to a name unless it is told not to.
    if path.name.lower().endswith((".toml", ".toml.txt")):
        return read_study(path), ()
    return guess_study(path, progress)


def project_for(path: Path, progress: Progress) -> Project:
    """A saved project, or a new one around a study or a bare block model."""
    if path.suffix.lower() == SUFFIX:
        return read_project(path, progress)
    study, notes = study_for(path, progress.part(0.0, 0.1))
    with blaming(path):
        source = read_source(study, path.parent, progress.part(0.1, 1.0))
    scenario = Scenario(1, renamed(study, " ".join(study.name.split()) or path.stem))
    return Project(path.parent, (scenario,), scenario.id, (source,), notes=notes)
