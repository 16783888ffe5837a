"""Opening any file as a project, and telling what was understood of its block model."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mineplan_gui.bundled import EXAMPLE_STUDY, PAPER_STUDY
from mineplan_gui.formats.model_file import model_of, read_model
from mineplan_gui.formats.study_file import (
    blaming,
    is_only_of_holes,
    read_model_settings,
    read_study,
)
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.progress import Progress
from mineplan_gui.project import SUFFIX, is_bare_model
from mineplan_gui.project.file.reading import read_project
from mineplan_gui.project.importing.draft_settings import first_draft
from mineplan_gui.project.importing.preview import ImportPreview, preview
from mineplan_gui.project.importing.starting_plan import with_starting_plan
from mineplan_gui.project.input_files import in_own_length_unit, read_source
from mineplan_gui.project.scenarios import Project, Scenario, placeholder_note, with_name
from mineplan_gui.settings.unit_checks import unit_warnings


def project_for(path: Path, progress: Progress) -> Project:
    """A saved project, or a new one around a study or a bare block model."""
    if is_bare_model(path):
        project = guessed_project(path, progress.part(0.0, 0.7))[0]
        return with_starting_plan(project, progress.part(0.7, 1.0))
    if path.suffix.lower() == SUFFIX:
        return read_project(path, progress)
    study = read_study(path, progress.part(0.0, 0.0))
    with blaming(path):
        source = in_own_length_unit(read_source(study, path.parent, progress))
    study = study.model_copy(update={"model": source.settings})
    scenario = Scenario(1, with_name(study, " ".join(study.name.split()) or path.stem))
    others = [Scenario(2, read_study(PAPER_STUDY))] if path == EXAMPLE_STUDY else []
    return Project(path.parent, (scenario, *others), scenario.id, (source,))


def guessed_project(path: Path, progress: Progress) -> tuple[Project, ImportPreview]:
    """What the import dialog would show if nothing in it were changed. No pit is solved."""
    tried = preview(*first_draft([path]), None, progress)
    if error := tried.error:
        error.file = error.file or path
        if error.setting:
            error.remedy += " Set this in the window's import dialog, or in a study file."
        raise error
    assert tried.project is not None
    return tried.project, tried


def inspect_file(path: Path, progress: Progress) -> dict[str, Any]:
    """`path` is a project, a study or a bare block model."""
    if is_bare_model(path):
        project, tried = guessed_project(path, progress)
        assert tried.table is not None
        roles = zip(tried.table.names, tried.draft.roles, strict=True)
        columns = [{"name": name, "role": role.title.lower()} for name, role in roles]
        return _facts(project, progress) | {"columns": columns}
    if path.suffix.lower() != SUFFIX and is_only_of_holes(path):
        settings, warnings = read_model_settings(path)
        with blaming(path):
            return _model_facts(read_model(settings, path.parent, progress), [], warnings, [])
    project = project_for(path, progress)
    if path.suffix.lower() == SUFFIX:
        return _facts(project, progress) | {"scenarios": [s.name for s in project.scenarios]}
    return _facts(project, progress)


def _facts(project: Project, progress: Progress) -> dict[str, Any]:
    study = project.current.study
    if source := project.source_for(study):
        model = source.model
    else:  # the project's model settings were changed, and not yet run
        model = model_of(study, project.folder, progress)
    guesses = [*project.notes, *filter(None, [placeholder_note(project.current)])]
    return _model_facts(model, guesses, study.warnings, unit_warnings(model, study))


def _model_facts(
    model: BlockModel, guesses: list[str], of_study: Sequence[str], of_units: Iterable[str]
) -> dict[str, Any]:
    return model.summary() | {
        "blocks_with_data": len(model.listed),
        "totals": [asdict(tally) for tally in model.tallies],
        "guesses": [*guesses, *(model.simulation.remarks if model.simulation else ())],
        "warnings": [*of_study, *model.warnings, *of_units],
    }
