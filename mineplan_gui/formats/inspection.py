"""What is understood of a block model, for checking against its source."""

from pathlib import Path
from typing import Any

from mineplan_gui.formats.model_file import read_model
from mineplan_gui.formats.opening import study_for
from mineplan_gui.formats.project import SUFFIX
from mineplan_gui.formats.project.reading import read_project
from mineplan_gui.formats.study_file import blaming
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.study import Study
from mineplan_gui.progress import Progress


def inspect_file(path: Path, progress: Progress) -> dict[str, Any]:
    """`path` is a project, a study or a bare block model."""
    if path.suffix.lower() == SUFFIX:
        project = read_project(path, progress)
        source = project.source_for(project.current.study)
        # A project whose model settings were changed and not yet run holds no model for them.
        model = source.model if source else _read(project.current.study, project.folder, progress)
        names = [scenario.name for scenario in project.scenarios]
        return _facts(model, project.notes) | {"scenarios": names}
    study, guesses = study_for(path, progress)
    with blaming(path):
        return _facts(_read(study, path.parent, progress), guesses)


def _read(study: Study, folder: Path, progress: Progress) -> BlockModel:
    return read_model(study.model, folder, progress, study.economics.mining_cost)


def _facts(model: BlockModel, guesses: tuple[str, ...]) -> dict[str, Any]:
    return model.summary() | {"guesses": list(guesses), "warnings": list(model.warnings)}
