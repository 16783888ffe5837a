"""What is understood of a block model, for checking against its source."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from mineplan_gui.formats.model_file import model_of
from mineplan_gui.progress import Progress
from mineplan_gui.project import SUFFIX, is_bare_model
from mineplan_gui.project.opening import guessed_project, project_for
from mineplan_gui.project.scenarios import Project
from mineplan_gui.settings.unit_checks import unit_warnings


def inspect_file(path: Path, progress: Progress) -> dict[str, Any]:
    """`path` is a project, a study or a bare block model."""
    if is_bare_model(path):
        project, tried = guessed_project(path, progress)
        assert tried.table is not None
        roles = zip(tried.table.names, tried.draft.roles, strict=True)
        columns = [{"name": name, "role": role.title.lower()} for name, role in roles]
        return _facts(project, progress) | {"columns": columns}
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
    return model.summary() | {
        "blocks_with_data": len(model.listed),
        "totals": [asdict(tally) for tally in model.tallies],
        "guesses": list(project.notes),
        "warnings": [*model.warnings, *unit_warnings(model, study)],
    }
