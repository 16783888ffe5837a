"""What project.json holds. It changes only with `FORMAT`, and with a migration."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictFloat, StrictInt, StrictStr

KIND = "Mineplan project"
FORMAT = 1
MANIFEST = "project.json"

Number = Annotated[float, Field(strict=True, gt=-1e15, lt=1e15)]
Length = Annotated[float, Field(strict=True, gt=1e-9, lt=1e15)]
Count = Annotated[int, Field(strict=True, ge=1, lt=2**31)]
Whole = Annotated[int, Field(strict=True, ge=0, lt=2**31)]
Member = StrictStr  # The name of an array in the zip.
Settings = dict[str, Any]  # In the study file's keys.

Bundle = dict[str, Member | StrictInt | StrictFloat | tuple[StrictStr, ...] | None]


class Fault(Exception):
    """What keeps a project from being whole, as a clause."""


class Record(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class GridRecord(Record):
    origin: tuple[Number, Number, Number]
    size: tuple[Length, Length, Length]
    count: tuple[Count, Count, Count]
    rotation: Number
    unit: Literal["m", "ft"]


class TallyRecord(Record):
    name: StrictStr
    known: Annotated[int, Field(strict=True, ge=0)]
    missing: Annotated[int, Field(strict=True, ge=0)]
    low: float
    mean: float
    high: float


class ModelRecord(Record):
    grid: GridRecord
    rock: Member
    tonnes: Member
    listed: Member
    grades: dict[str, Member]
    values: Member | None
    columns: dict[str, Member]
    warnings: tuple[StrictStr, ...]
    has_filled_values: StrictBool
    tallies: tuple[TallyRecord, ...]
    arcs: Member | None


class SourceRecord(Record):
    settings: Settings
    mining_cost: Number | None
    checksum: StrictStr
    metal_units: dict[str, Literal["g/t", "ppm", "%", "oz/t", "oz/ton"]]
    model: Whole


class AccountsRecord(Record):
    tonnes: Member
    ore: Member
    metal: dict[str, Member]
    cash: Member
    overflow: Member
    discounted: Member | None
    feeds: dict[str, Member]
    grade_tonnes: dict[str, Member]


class DesignRecord(Record):
    phase: Member
    phase_blocks: Member
    phases: AccountsRecord
    period: Member | None
    periods: AccountsRecord | None
    capital: Number
    timetable: Bundle | None
    shapes: Bundle | None


class ShellsRecord(Record):
    shell: Member
    factors: Member
    engine: StrictStr
    blocks: Member
    tonnes: Member
    ore: Member
    metal: dict[str, Member]
    etype_value: Member
    expected_value: Member
    npvs: dict[str, Member]


class ResultRecord(Record):
    study: Settings
    model: Whole
    shells: ShellsRecord
    phase_shells: tuple[Whole, ...]
    stochastic: DesignRecord
    conventional: DesignRecord
    analyses: dict[str, Bundle]
    warnings: tuple[StrictStr, ...]


class ScenarioRecord(Record):
    id: Whole
    study: Settings
    result: ResultRecord | None


class CameraRecord(Record):
    focus: tuple[Number, Number, Number]
    span: Length
    bearing: Number
    dip: Annotated[float, Field(strict=True, ge=-90, le=90)]
    orthographic: StrictBool


class ViewpointRecord(Record):
    name: StrictStr
    camera: CameraRecord


class FolderRecord(Record):
    relative: StrictStr | None
    absolute: StrictStr


class ProjectRecord(Record):
    kind: StrictStr
    format: Count
    written_by: StrictStr
    folder: FolderRecord
    scenarios: Annotated[tuple[ScenarioRecord, ...], Field(min_length=1)]
    current_id: Whole
    models: tuple[ModelRecord, ...]
    sources: tuple[SourceRecord, ...]
    viewpoints: tuple[ViewpointRecord, ...]
    notes: tuple[StrictStr, ...]
