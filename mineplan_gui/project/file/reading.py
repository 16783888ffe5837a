"""Opening a project."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from mineplan_gui.arrays import Ints
from mineplan_gui.errors import InputError
from mineplan_gui.formats.file_bytes import unreadable_file
from mineplan_gui.geometry.phase_surfaces import PhaseSurfaces
from mineplan_gui.geometry.pit_design.designed_pit import DesignedPit, Strings, Walls
from mineplan_gui.model import drillholes
from mineplan_gui.model.block_model import BlockModel, Tally
from mineplan_gui.model.grid import Grid
from mineplan_gui.planning.phases.design import Design, PhaseQuality
from mineplan_gui.planning.phases.pit_by_pit import ShellSet
from mineplan_gui.planning.pit_design.pit_designs import DesignedPhase, DesignedSchedule
from mineplan_gui.planning.pit_design.reconciliation import Reconciliation
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.run import ANALYSES
from mineplan_gui.planning.schedule.accounts import Accounts, Costs, Flows, RiskProfile
from mineplan_gui.planning.schedule.contents import Contents
from mineplan_gui.planning.schedule.plan import Policy, Schedule
from mineplan_gui.progress import Progress
from mineplan_gui.project import SUFFIX
from mineplan_gui.project.camera import Camera
from mineplan_gui.project.file import schema
from mineplan_gui.project.file.archive import Archive, NotAProject
from mineplan_gui.project.file.consistency_checks import check_project
from mineplan_gui.project.file.migrations import migrate
from mineplan_gui.project.file.missing_accounts import with_all_accounts
from mineplan_gui.project.file.model_folder import found_folder
from mineplan_gui.project.scenarios import Project, Scenario, Source, Viewpoint
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.fields import Section, validate
from mineplan_gui.settings.study import Study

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
        project = with_all_accounts(project, progress.part(0.9, 1.0))
    except NotAProject as error:
        remedy = f"Choose a {SUFFIX} file that Mineplan saved. If this was one, open a backup."
        raise InputError("This is not a Mineplan project.", remedy, file=path) from error
    except schema.Fault as fault:
        raise InputError(f"The project is damaged: {fault}.", _ANOTHER_COPY, file=path) from fault
    except MemoryError as error:
        cause = "There is not enough memory to open the project."
        raise InputError(cause, "Close other programs.", file=path) from error
    except OSError as error:
        remedy = "Check that it is still there, and that no other program has locked it."
        raise unreadable_file(path, error, remedy) from error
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


def _validate[R: schema.Record](kind: type[R], data: Any) -> R:
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise schema.Fault(f"{key!r:.100} in {schema.MANIFEST} cannot be used") from None


def _settings[S: Section](kind: type[S], data: schema.StudyKeys, path: Path) -> S:
    try:
        return validate(kind, data)
    except InputError as error:
        raise InputError(
            f"This version cannot use the project's setting {error.setting!r:.100}.",
            "A newer Mineplan may be needed. Otherwise the file is damaged: open a backup.",
            file=path,
        ) from error


class _Builder:
    """The maker of a project from a manifest and its arrays, as yet unchecked."""

    def __init__(self, record: schema.ProjectRecord, archive: Archive, path: Path) -> None:
        self._record, self._path, self._array = record, path, archive.array
        self._models = [self._build(schema.ModelRecord, model) for model in record.models]

    def project(self) -> Project:
        record, path = self._record, self._path
        scenarios = tuple(
            Scenario(s.id, _settings(Study, s.study, path), frozenset(s.placeholders))
            for s in record.scenarios
        )
        return Project(
            folder=found_folder(record.folder, path, scenarios[0].study.model),
            scenarios=scenarios,
            current_id=record.current_id,
            sources=tuple(map(self._source, record.sources)),
            results={s.id: self._result(s.result) for s in record.scenarios if s.result},
            viewpoints=tuple(self._build(type(each), each) for each in record.viewpoints),
            notes=record.notes,
        )

    def _model_at(self, index: int) -> Any:
        if index >= len(self._models):
            raise schema.Fault("a block model is missing")
        return self._models[index]

    def _source(self, record: schema.SourceRecord) -> Source:
        settings = _settings(ModelSettings, record.settings, self._path)
        return Source(
            **self._attributes(record, settings=settings, model=self._model_at(record.model))
        )

    def _result(self, record: schema.ResultRecord) -> Result:
        study, model = _settings(Study, record.study, self._path), self._model_at(record.model)
        analyses = {}
        for name, stored in record.analyses.items():
            if name not in schema.ANALYSIS_RECORDS:
                raise schema.Fault(f"the analysis {name!r:.60} is not known")
            analysis = _validate(schema.ANALYSIS_RECORDS[name], stored)
            analyses[name] = ANALYSES[name](**self._attributes(analysis))
        return Result(**self._attributes(record, study=study, model=model, analyses=analyses))

    def _attributes(self, record: schema.Record, **given: Any) -> dict[str, Any]:
        values = dict(record) | given
        for name, field in type(record).model_fields.items():
            if part := schema.part_of(field.rebuild_annotation()):
                values[name] = schema.convert(values[name], partial(self._build, part))
        return values

    def _build(self, part: Any, stored: Any) -> Any:
        """An array from its member's name, or an object from its record."""
        if not isinstance(part, str):
            return _MAKERS[part](**self._attributes(stored))
        array = self._array(stored)
        if array.dtype.kind not in {"floats": "f", "integers": "iu"}.get(part, array.dtype.kind):
            raise schema.Fault(f"{stored!a:.60} does not hold {part}")
        return RiskProfile(array) if part == "profile" else array


def _design(period: Ints | None, schedule: dict[str, Any] | None, **others: Any) -> Design:
    if schedule is None and period is None:
        return Design(**others)
    if schedule is None or period is None:
        raise schema.Fault("half of a schedule is missing")
    # Format 1 lists the entries bench after bench, and each bench's shares add up to one.
    share = np.nan_to_num(schedule["share"].ravel()).clip(0.0, 1.0)
    bench = (share.cumsum() - share / 2).astype(np.int64)
    return Design(schedule=Schedule(bench=bench, cell_period=period, **schedule), **others)


_MAKERS: dict[type[schema.Record], Callable[..., Any]] = {
    schema.GridRecord: Grid,
    schema.TallyRecord: Tally,
    schema.SamplesRecord: drillholes.Samples,
    schema.FindingRecord: drillholes.Finding,
    schema.PopulationRecord: drillholes.Population,
    schema.VariogramRecord: drillholes.Variogram,
    schema.MeasuredRecord: drillholes.Measured,
    schema.ReproductionRecord: drillholes.Reproduction,
    schema.FactorRecord: drillholes.Factor,
    schema.SimulationRecord: drillholes.Simulation,
    schema.ModelRecord: BlockModel,
    schema.FlowsRecord: Flows,
    schema.CostsRecord: Costs,
    schema.ContentsRecord: Contents,
    schema.AccountsRecord: Accounts,
    schema.PolicyRecord: Policy,
    schema.ScheduleRecord: dict,
    schema.QualityRecord: PhaseQuality,
    schema.DesignRecord: _design,
    schema.ShellsRecord: ShellSet,
    schema.PhaseSurfacesRecord: PhaseSurfaces,
    schema.StringsRecord: Strings,
    schema.WallsRecord: Walls,
    schema.DesignedPitRecord: DesignedPit,
    schema.ReconciliationRecord: Reconciliation,
    schema.DesignedPhaseRecord: DesignedPhase,
    schema.DesignedScheduleRecord: DesignedSchedule,
    schema.CameraRecord: Camera,
    schema.ViewpointRecord: Viewpoint,
}
