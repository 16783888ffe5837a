"""The files that a project reads, which no export may replace."""

import os
from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.planning.project import Project


def inputs_of(project: Project) -> list[Path]:
    from mineplan_gui.formats.source import input_files  # brings Arrow

    return [file for each in project.scenarios for file in input_files(each.study, project.folder)]


def check_not_an_input(path: Path, project: Project) -> None:
    if os.path.lexists(path) and os.path.realpath(path) in map(
        os.path.realpath, inputs_of(project)
    ):
        raise InputError("A scenario reads this file.", "Choose another name.", file=path)
