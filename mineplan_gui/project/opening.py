"""Opening any file as a project."""

from pathlib import Path

from mineplan_gui.formats.study_file import blaming, read_study
from mineplan_gui.progress import Progress
from mineplan_gui.project import SUFFIX, is_bare_model
from mineplan_gui.project.file.reading import read_project
from mineplan_gui.project.importing.model_files import first_draft
from mineplan_gui.project.importing.preview import Preview, preview
from mineplan_gui.project.input_files import read_source
from mineplan_gui.project.scenarios import Project, Scenario, with_name


def project_for(path: Path, progress: Progress) -> Project:
    """A saved project, or a new one around a study or a bare block model."""
    if is_bare_model(path):
        return guessed_project(path, progress)[0]
    if path.suffix.lower() == SUFFIX:
        return read_project(path, progress)
    study = read_study(path)
    with blaming(path):
        source = read_source(study, path.parent, progress)
    scenario = Scenario(1, with_name(study, " ".join(study.name.split()) or path.stem))
    return Project(path.parent, (scenario,), scenario.id, (source,))


def guessed_project(path: Path, progress: Progress) -> tuple[Project, Preview]:
    """What the import dialog would give if nothing in it were changed."""
    tried = preview(*first_draft([path]), None, progress)
    if error := tried.error:
        error.file = error.file or path
        if error.setting:
            error.remedy += " Set this in the window's import dialog, or in a study file."
        raise error
    assert tried.project is not None
    return tried.project, tried
