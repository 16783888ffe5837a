"""Opening a project."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from mineplan_gui.arrays import AnyArray
from mineplan_gui.errors import InputError
from mineplan_gui.model.block_model import BlockModel, Tally
from mineplan_gui.model.grid import Grid
from mineplan_gui.planning.phases.design import Design, PhaseQuality
from mineplan_gui.planning.phases.pit_by_pit import ShellSet
from mineplan_gui.planning.result import Analysis, Result
from mineplan_gui.planning.run import ANALYSES
from mineplan_gui.planning.schedule.accounts import Accounts, RiskProfile
from mineplan_gui.planning.schedule.plan import Schedule
from mineplan_gui.progress import Progress
from mineplan_gui.project import SUFFIX
from mineplan_gui.project.camera import Camera
from mineplan_gui.project.file import schema
from mineplan_gui.project.file.archive import Archive, NotAProject
from mineplan_gui.project.file.consistency_checks import check_project
from mineplan_gui.project.file.migrations import migrate
from mineplan_gui.project.file.model_folder import found_folder
from mineplan_gui.project.scenarios import Project, Scenario, Source, Viewpoint
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.study import Study
from mineplan_gui.settings.validation import S, validate

R = TypeVar("R", bound=schema.Record)
_ANOTHER_COPY = "Open another copy or a backup, or begin again from the study or the block model."


def read_project(path: Path, progress: Progress) -> Project:
    """Nothing is solved, and the model's own files are not needed."""
    progress.report("Opening the project")
    try:
        if path.exists() and not path.is_file():
            raise NotAProject
        with path.open("rb") as stream:
            archive = Archive(stream, path, progress.part(0.0, 0.9))
            record = _record(archive.manifest(), path)
            archive.check_sizes()
            project = _Builder(record, archive, path).project()
        check_project(project, progress)
    except NotAProject as error:
        remedy = f"Choose a {SUFFIX} file that Mineplan saved. If this was one, open a backup."
        raise InputError("This is not a Mineplan project.", remedy, file=path) from error
    except schema.Fault as fault:
        raise InputError(f"The project is damaged: {fault}.", _ANOTHER_COPY, file=path) from fault
    except MemoryError as error:
        cause = "There is not enough memory to open the project."
        raise InputError(cause, "Close other programs.", file=path) from error
    except OSError as error:
        cause = f"The file could not be read ({error.strerror or error})."
        remedy = "Check that it is still there, and that no other program has locked it."
        raise InputError(cause, remedy, file=path) from error
    progress.report("Opening the project", 1.0)
    return project


def _record(manifest: Any, path: Path) -> schema.ProjectRecord:
    if not isinstance(manifest, dict) or manifest.get("kind") != schema.KIND:
        raise NotAProject
    number = manifest.get("format")
    if type(number) is not int or not 1 <= number < 10**6:
        raise schema.Fault("it has no format number")
    if number > schema.FORMAT:
        raise InputError(
            f"The project is in format {number}, and this version reads up to format "
            f"{schema.FORMAT}.",
            "A newer Mineplan is needed to open it.",
            file=path,
        )
    return _validate(schema.ProjectRecord, migrate(manifest))


def _validate(kind: type[R], data: Any) -> R:
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise schema.Fault(f"{key!r:.100} in {schema.MANIFEST} cannot be used") from None


def _settings(kind: type[S], data: schema.StudyKeys, path: Path) -> S:
    try:
        return validate(kind, data)
    except InputError as error:
        raise InputError(
            f"This version cannot use the project's setting {error.setting!r:.100}.",
            "A newer Mineplan may be needed. Otherwise the file is damaged: open a backup.",
            file=path,
        ) from error


def _viewpoint(record: schema.ViewpointRecord) -> Viewpoint:
    seen = record.camera
    camera = Camera(seen.focus, seen.span, seen.bearing, seen.dip, seen.orthographic)
    return Viewpoint(record.name, camera)


class _Builder:
    """Makes a project of a manifest and its arrays, as yet unchecked."""

    def __init__(self, record: schema.ProjectRecord, archive: Archive, path: Path) -> None:
        self._record, self._path = record, path
        self._array = archive.array
        self._models = [self._model(model) for model in record.models]

    def project(self) -> Project:
        record, path = self._record, self._path
        scenarios = tuple(Scenario(s.id, _settings(Study, s.study, path)) for s in record.scenarios)
        return Project(
            folder=found_folder(record.folder, path, scenarios[0].study.model),
            scenarios=scenarios,
            current_id=record.current_id,
            sources=tuple(map(self._source, record.sources)),
            results={s.id: self._result(s.result) for s in record.scenarios if s.result},
            viewpoints=tuple(map(_viewpoint, record.viewpoints)),
            notes=record.notes,
        )

    def _arrays(self, members: Mapping[str, str]) -> dict[str, AnyArray]:
        return {key: self._array(member) for key, member in members.items()}

    def _profiles(self, members: Mapping[str, str]) -> dict[str, RiskProfile]:
        return {key: RiskProfile(rows) for key, rows in self._arrays(members).items()}

    def _model_at(self, index: int) -> BlockModel:
        if index >= len(self._models):
            raise schema.Fault("a block model is missing")
        return self._models[index]

    def _model(self, record: schema.ModelRecord) -> BlockModel:
        grid = record.grid
        return BlockModel(
            grid=Grid(grid.origin, grid.size, grid.count, grid.rotation, grid.unit),
            rock=self._array(record.rock),
            tonnes=self._array(record.tonnes),
            listed=self._array(record.listed),
            grades=self._arrays(record.grades),
            values=None if record.values is None else self._array(record.values),
            columns=self._arrays(record.columns),
            warnings=record.warnings,
            has_filled_values=record.has_filled_values,
            tallies=tuple(Tally(**tally.model_dump()) for tally in record.tallies),
            arcs=None if record.arcs is None else self._array(record.arcs),
        )

    def _source(self, record: schema.SourceRecord) -> Source:
        return Source(
            settings=_settings(ModelSettings, record.settings, self._path),
            mining_cost=record.mining_cost,
            checksum=record.checksum,
            metal_units=record.metal_units,
            model=self._model_at(record.model),
        )

    def _result(self, record: schema.ResultRecord) -> Result:
        return Result(
            study=_settings(Study, record.study, self._path),
            model=self._model_at(record.model),
            shells=self._shells(record.shells),
            phase_shells=record.phase_shells,
            stochastic=self._design(record.stochastic),
            conventional=self._design(record.conventional),
            analyses={name: self._analysis(name, each) for name, each in record.analyses.items()},
            warnings=record.warnings,
        )

    def _flat(self, record: schema.Flat) -> dict[str, Any]:
        """By attribute. How the arrays fit each other is checked later."""
        values = dict(record)
        for name, field in type(record).model_fields.items():
            if kinds := schema.array_kinds(field):
                values[name] = self._array(values[name])
                if values[name].dtype.kind not in kinds:
                    raise schema.Fault(f"{getattr(record, name)!a:.60} is not of the right kind")
        return values

    def _analysis(self, name: str, stored: dict[str, Any]) -> Analysis:
        if name not in schema.ANALYSIS_RECORDS:
            raise schema.Fault(f"the analysis {name!r:.60} is not known")
        return ANALYSES[name](**self._flat(_validate(schema.ANALYSIS_RECORDS[name], stored)))

    def _schedule(self, design: schema.DesignRecord) -> Schedule | None:
        if design.schedule is None and design.period is None:
            return None
        if design.schedule is None or design.period is None:
            raise schema.Fault("half of a schedule is missing")
        values = self._flat(design.schedule)
        # Format 1 lists the entries bench after bench, and each bench's shares add up to one.
        share = np.nan_to_num(values["share"].ravel()).clip(0.0, 1.0)
        bench = (share.cumsum() - share / 2).astype(np.int64)
        return Schedule(bench=bench, cell_period=self._array(design.period), **values)

    def _shells(self, record: schema.ShellsRecord) -> ShellSet:
        return ShellSet(
            shell=self._array(record.shell),
            factors=self._array(record.factors),
            engine=record.engine,
            blocks=self._array(record.blocks),
            tonnes=self._array(record.tonnes),
            ore=self._array(record.ore),
            metal=self._arrays(record.metal),
            etype_value=self._array(record.etype_value),
            expected_value=self._array(record.expected_value),
            npvs=self._arrays(record.npvs),
        )

    def _design(self, record: schema.DesignRecord) -> Design:
        return Design(
            phase=self._array(record.phase),
            phase_blocks=self._array(record.phase_blocks),
            phases=self._accounts(record.phases),
            periods=None if record.periods is None else self._accounts(record.periods),
            capital=record.capital,
            schedule=self._schedule(record),
            quality=PhaseQuality(**self._flat(record.quality)) if record.quality else None,
        )

    def _accounts(self, record: schema.AccountsRecord) -> Accounts:
        discounted = record.discounted
        return Accounts(
            tonnes=self._array(record.tonnes),
            ore=RiskProfile(self._array(record.ore)),
            metal=self._profiles(record.metal),
            feeds=self._profiles(record.feeds),
            grade_tonnes=self._profiles(record.grade_tonnes),
            cash=RiskProfile(self._array(record.cash)),
            overflow=RiskProfile(self._array(record.overflow)),
            discounted=None if discounted is None else RiskProfile(self._array(discounted)),
        )
