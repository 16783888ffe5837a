"""The files that a project reads: reading its model, and keeping outputs off them."""

import os
from dataclasses import replace
from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.formats.model_file import checksum, input_files, model_of
from mineplan_gui.formats.tables.format_detection import read_table
from mineplan_gui.formats.tables.raw_table import TableReader
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project, Source
from mineplan_gui.settings.study import Study, metal_units


def read_source(
    study: Study, folder: Path, progress: Progress, read: TableReader = read_table
) -> Source:
    model, digest = model_of(study, folder, progress, read), checksum(study.model, folder, progress)
    return Source(study.model, study.economics.mining_cost, digest, model, metal_units(study))


def in_own_length_unit(source: Source) -> Source:
    """With the files' own unit of length in its settings, which are then labelled by it."""
    settings, unit = source.settings, source.model.grid.unit
    if unit == settings.units.length:
        return source
    units = settings.units.model_copy(update={"length": unit})
    return replace(source, settings=settings.model_copy(update={"units": units}))


def inputs_of(project: Project) -> list[Path]:
    return [file for each in project.scenarios for file in input_files(each.study, project.folder)]


def check_not_an_input(path: Path, project: Project) -> None:
    if os.path.lexists(path) and os.path.realpath(path) in map(
        os.path.realpath, inputs_of(project)
    ):
        raise InputError("A scenario reads this file.", "Choose another name.", file=path)
