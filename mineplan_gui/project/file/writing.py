"""Saving a project."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from mineplan_gui import __version__
from mineplan_gui.arrays import AnyArray
from mineplan_gui.errors import InputError
from mineplan_gui.formats.atomic_write import clearing_drafts, replacing
from mineplan_gui.progress import Progress
from mineplan_gui.project.file import schema
from mineplan_gui.project.file.archive import write_archive
from mineplan_gui.project.file.consistency_checks import check_project, models_of
from mineplan_gui.project.file.model_folder import folder_record
from mineplan_gui.project.scenarios import Project, Scenario, Source
from mineplan_gui.settings.fields import Section, validate


def write_project(project: Project, path: Path, progress: Progress) -> None:
    """Whatever stops the save, the file at `path` stays as it was."""
    progress.report("Saving the project")
    project = _in_use(project)
    try:
        # A file that would not open must never take the place of one that does.
        check_project(project, progress)
        recorder = _Recorder(project)
        manifest = recorder.record(path).model_dump(by_alias=True)
        with clearing_drafts(path), replacing(path) as stream:
            write_archive(stream, manifest, recorder.arrays, progress.part(0.05, 1.0))
    except (schema.Fault, ValidationError) as error:
        fault = error if isinstance(error, schema.Fault) else "a number or name is out of range"
        raise InputError(
            f"The project was not saved, because it would not open again: {fault}.",
            "Run the scenarios again, or export them as study files to keep their settings.",
            file=path,
        ) from error


def _in_use(project: Project) -> Project:
    ids = [scenario.id for scenario in project.scenarios]
    results = {key: project.results[key] for key in ids if key in project.results}
    serving = {project.source_for(scenario.study) for scenario in project.scenarios}
    solved = {result.model for result in results.values()}
    sources = tuple(each for each in project.sources if each in serving or each.model in solved)
    return replace(project, current_id=project.current.id, sources=sources, results=results)


def _settings(section: Section) -> schema.StudyKeys:
    # Defaults are stored too, so that a later change of default leaves the project as it was.
    data = section.model_dump()
    validate(type(section), data)
    return data


class _Recorder:
    """The maker of the manifest. It gathers in `arrays` what that refers to."""

    def __init__(self, project: Project) -> None:
        self.arrays: dict[str, AnyArray] = {}
        self._project, self._models = project, models_of(project)
        self._names: dict[int, str] = {}

    def record(self, path: Path) -> schema.ProjectRecord:
        project = self._project
        manifest = self._store(
            schema.ProjectRecord,
            project,
            kind=schema.KIND,
            format=schema.FORMAT,
            written_by=__version__,
            folder=folder_record(project.folder, path),
            models=[self._store(schema.ModelRecord, model) for model in self._models],
            sources=list(map(self._source, project.sources)),
            scenarios=list(map(self._scenario, project.scenarios)),
        )
        return schema.ProjectRecord.model_validate(manifest)

    def _source(self, source: Source) -> Any:
        settings, model = _settings(source.settings), self._models.index(source.model)
        return self._store(schema.SourceRecord, source, settings=settings, model=model)

    def _scenario(self, scenario: Scenario) -> dict[str, Any]:
        result, stored = self._project.results.get(scenario.id), None
        if result:
            analyses = result.analyses.items()
            stored = self._store(
                schema.ResultRecord,
                result,
                study=_settings(result.study),
                model=self._models.index(result.model),
                phase_shells=list(map(int, result.phase_shells)),
                analyses={k: self._store(schema.ANALYSIS_RECORDS[k], each) for k, each in analyses},
            )
        return {
            "id": scenario.id,
            "study": _settings(scenario.study),
            "result": stored,
            "placeholders": sorted(scenario.placeholders),
        }

    def _store(self, part: Any, thing: Any, /, **given: Any) -> Any:
        """An array as its member's name, or an object as its record's keys, but for those given."""
        if isinstance(part, str):
            array = thing.rows if part == "profile" else thing
            name = self._names.setdefault(id(array), f"arrays/{len(self._names)}.npy")
            self.arrays[name] = array
            return name
        stored = {}
        for name, field in part.model_fields.items():
            value = given[name] if name in given else getattr(thing, name)
            if name not in given and (inner := schema.part_of(field.rebuild_annotation())):
                value = schema.convert(value, partial(self._store, inner))
            stored[field.alias or name] = value.item() if isinstance(value, np.generic) else value
        part.model_validate(stored)
        return stored
