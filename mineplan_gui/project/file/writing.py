"""Saving a project."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from importlib import metadata
from pathlib import Path
from typing import TypeVar

import numpy as np
from pydantic import ValidationError

from mineplan_gui.arrays import AnyArray
from mineplan_gui.errors import InputError
from mineplan_gui.formats.atomic_write import clearing_drafts, replacing
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.phases.pit_by_pit import ShellSet
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.accounts import Accounts, RiskProfile
from mineplan_gui.progress import Progress
from mineplan_gui.project.file import schema
from mineplan_gui.project.file.archive import write_archive
from mineplan_gui.project.file.consistency_checks import check_project, models_of
from mineplan_gui.project.file.model_folder import folder_record
from mineplan_gui.project.scenarios import Project, Source, Viewpoint
from mineplan_gui.settings.fields import Section
from mineplan_gui.settings.validation import validate

F = TypeVar("F", bound=schema.Flat)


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


def _version() -> str:
    try:
        return metadata.version("mineplan-gui")
    except metadata.PackageNotFoundError:
        return ""


def _settings(section: Section) -> schema.StudyKeys:
    # Defaults are stored too, so that a later change of default leaves the project as it was.
    data = section.model_dump()
    validate(type(section), data)
    return data


def _viewpoint(viewpoint: Viewpoint) -> schema.ViewpointRecord:
    camera = viewpoint.camera
    return schema.ViewpointRecord(
        name=viewpoint.name,
        camera=schema.CameraRecord(
            focus=camera.focus,
            span=camera.span,
            bearing=camera.bearing,
            dip=camera.dip,
            orthographic=camera.orthographic,
        ),
    )


class _Recorder:
    """Makes the manifest, and gathers in `arrays` what it refers to."""

    def __init__(self, project: Project) -> None:
        self.arrays: dict[str, AnyArray] = {}
        self._project = project
        self._models = models_of(project)
        self._names: dict[int, str] = {}

    def record(self, path: Path) -> schema.ProjectRecord:
        project = self._project
        return schema.ProjectRecord(
            kind=schema.KIND,
            format=schema.FORMAT,
            written_by=_version(),
            folder=folder_record(project.folder, path),
            models=tuple(map(self._model, self._models)),
            sources=tuple(map(self._source, project.sources)),
            scenarios=tuple(
                schema.ScenarioRecord(
                    id=scenario.id,
                    study=_settings(scenario.study),
                    result=self._result(project.results.get(scenario.id)),
                )
                for scenario in project.scenarios
            ),
            current_id=project.current_id,
            viewpoints=tuple(map(_viewpoint, project.viewpoints)),
            notes=project.notes,
        )

    def _member(self, array: AnyArray) -> str:
        name = self._names.setdefault(id(array), f"arrays/{len(self._names)}.npy")
        self.arrays[name] = array
        return name

    def _members(self, arrays: Mapping[str, AnyArray]) -> dict[str, str]:
        return {key: self._member(array) for key, array in arrays.items()}

    def _profiles(self, profiles: Mapping[str, RiskProfile]) -> dict[str, str]:
        return {key: self._member(profile.rows) for key, profile in profiles.items()}

    def _flat(self, kind: type[F], thing: object) -> F:
        stored = {}
        for name, field in kind.model_fields.items():
            value = getattr(thing, name)
            plain = value.item() if isinstance(value, np.generic) else value
            stored[field.alias or name] = (
                self._member(value) if schema.array_kinds(field) else plain
            )
        return kind.model_validate(stored)

    def _model(self, model: BlockModel) -> schema.ModelRecord:
        grid = model.grid
        return schema.ModelRecord(
            grid=schema.GridRecord(
                origin=grid.origin,
                size=grid.size,
                count=grid.count,
                rotation=grid.rotation,
                unit=grid.unit,
            ),
            rock=self._member(model.rock),
            tonnes=self._member(model.tonnes),
            listed=self._member(model.listed),
            grades=self._members(model.grades),
            values=None if model.values is None else self._member(model.values),
            columns=self._members(model.columns),
            warnings=model.warnings,
            has_filled_values=model.has_filled_values,
            tallies=tuple(schema.TallyRecord(**asdict(tally)) for tally in model.tallies),
            arcs=None if model.arcs is None else self._member(model.arcs),
        )

    def _source(self, source: Source) -> schema.SourceRecord:
        return schema.SourceRecord(
            settings=_settings(source.settings),
            mining_cost=source.mining_cost,
            checksum=source.checksum,
            metal_units=dict(source.metal_units),
            model=self._models.index(source.model),
        )

    def _result(self, result: Result | None) -> schema.ResultRecord | None:
        if result is None:
            return None
        return schema.ResultRecord(
            study=_settings(result.study),
            model=self._models.index(result.model),
            shells=self._shells(result.shells),
            phase_shells=tuple(map(int, result.phase_shells)),
            stochastic=self._design(result.stochastic),
            conventional=self._design(result.conventional),
            warnings=result.warnings,
            analyses={
                name: self._flat(schema.ANALYSIS_RECORDS[name], each).model_dump(by_alias=True)
                for name, each in result.analyses.items()
            },
        )

    def _shells(self, shells: ShellSet) -> schema.ShellsRecord:
        return schema.ShellsRecord(
            shell=self._member(shells.shell),
            factors=self._member(shells.factors),
            engine=shells.engine,
            blocks=self._member(shells.blocks),
            tonnes=self._member(shells.tonnes),
            ore=self._member(shells.ore),
            metal=self._members(shells.metal),
            etype_value=self._member(shells.etype_value),
            expected_value=self._member(shells.expected_value),
            npvs=self._members(shells.npvs),
        )

    def _design(self, design: Design) -> schema.DesignRecord:
        return schema.DesignRecord(
            phase=self._member(design.phase),
            phase_blocks=self._member(design.phase_blocks),
            phases=self._accounts(design.phases),
            period=None if design.period is None else self._member(design.period),
            periods=None if design.periods is None else self._accounts(design.periods),
            capital=design.capital,
            timetable=self._flat(schema.ScheduleRecord, design.schedule)
            if design.schedule
            else None,
            shapes=self._flat(schema.QualityRecord, design.quality) if design.quality else None,
        )

    def _accounts(self, accounts: Accounts) -> schema.AccountsRecord:
        discounted = accounts.discounted
        return schema.AccountsRecord(
            tonnes=self._member(accounts.tonnes),
            ore=self._member(accounts.ore.rows),
            metal=self._profiles(accounts.metal),
            feeds=self._profiles(accounts.feeds),
            grade_tonnes=self._profiles(accounts.grade_tonnes),
            cash=self._member(accounts.cash.rows),
            overflow=self._member(accounts.overflow.rows),
            discounted=None if discounted is None else self._member(discounted.rows),
        )
