"""What project.json holds. It changes only with `FORMAT`, and with a migration."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictFloat, StrictInt, StrictStr
from pydantic.fields import FieldInfo

KIND = "Mineplan project"
FORMAT = 1
MANIFEST = "project.json"

BoundedReal = Annotated[float, Field(strict=True, gt=-1e15, lt=1e15)]
Length = Annotated[float, Field(strict=True, gt=1e-9, lt=1e15)]
Count = Annotated[int, Field(strict=True, ge=1, lt=2**31)]
Index = Annotated[int, Field(strict=True, ge=0, lt=2**31)]
Member = StrictStr  # The name of an array in the zip.
StudyKeys = dict[str, Any]  # In the study file's keys.

# In a `Flat` record: a member, and the kinds of NumPy array that it may hold.
FloatArray = Annotated[Member, "f"]
IntArray = Annotated[Member, "iu"]
Real = StrictInt | StrictFloat
Sentences = tuple[StrictStr, ...]


class Fault(Exception):
    """What keeps a project from being whole, as a clause."""


class Record(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class GridRecord(Record):
    origin: tuple[BoundedReal, BoundedReal, BoundedReal]
    size: tuple[Length, Length, Length]
    count: tuple[Count, Count, Count]
    rotation: BoundedReal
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
    settings: StudyKeys
    mining_cost: BoundedReal | None
    checksum: StrictStr
    metal_units: dict[str, Literal["g/t", "ppm", "%", "oz/t", "oz/ton"]]
    model: Index


class AccountsRecord(Record):
    tonnes: Member
    ore: Member
    metal: dict[str, Member]
    cash: Member
    overflow: Member
    discounted: Member | None
    feeds: dict[str, Member]
    grade_tonnes: dict[str, Member]


class Flat(Record):
    """Arrays, numbers and texts, named as the attributes that they store.

    To rename an attribute, give its field the stored key as an alias, and the format stays.
    """


def array_kinds(field: FieldInfo) -> str:
    """Empty for a field that is no array."""
    return "".join(each for each in field.metadata if isinstance(each, str))


class ScheduleRecord(Flat):
    """A `Schedule`, less what its design's record gives."""

    phase: IntArray
    level: IntArray
    period: IntArray
    share: FloatArray
    tonnes: FloatArray
    gap: Real | None
    warnings: Sentences = Field(alias="cautions")


class QualityRecord(Flat):
    """A `PhaseQuality`."""

    bound: FloatArray
    narrow: FloatArray
    pieces: IntArray
    npv_without_width: Real | None
    bound_tonnes: FloatArray = Field(alias="frontier_tonnes")
    bound_values: FloatArray = Field(alias="frontier_values")


class ProbabilityPitRecord(Flat):
    """A `ProbabilityPit`."""

    counts: IntArray
    blocks: IntArray
    tonnes: FloatArray
    values: FloatArray
    own_values: FloatArray
    own_tonnes: FloatArray
    single_value: Real


class CrossValidationRecord(Flat):
    """A `CrossValidation`."""

    fold: IntArray
    sizes: IntArray
    held_out: FloatArray
    in_sample: FloatArray
    problem: Sentences


class SensitivityRecord(Flat):
    """A `Sensitivity`."""

    names: Sentences
    changes: FloatArray
    worths: FloatArray
    notes: Sentences


class MeanCvarBoundRecord(Flat):
    """A `MeanCvarBound`."""

    score: Real = Field(alias="blend")
    bound: Real
    weights: FloatArray
    closure_bound: Real
    closures: StrictInt


class FrontierRecord(Flat):
    """A `MeanCvarFrontier`."""

    weights: FloatArray
    outcomes: FloatArray
    scores: FloatArray = Field(alias="blends")
    bounds: FloatArray
    blocks: IntArray
    tonnes: FloatArray


class PriceScenariosRecord(Flat):
    """A `PriceScenarios`."""

    values: FloatArray
    npvs: FloatArray


class PricePathsRecord(Flat):
    """A `PricePathValues`."""

    factors: FloatArray
    npvs: FloatArray


ANALYSIS_RECORDS: dict[str, type[Flat]] = {
    "probability_pit": ProbabilityPitRecord,
    "cross_validation": CrossValidationRecord,
    "sensitivity": SensitivityRecord,
    "appetite": MeanCvarBoundRecord,
    "frontier": FrontierRecord,
    "price_scenarios": PriceScenariosRecord,
    "price_paths": PricePathsRecord,
}


class DesignRecord(Record):
    phase: Member
    phase_blocks: Member
    phases: AccountsRecord
    period: Member | None
    periods: AccountsRecord | None
    capital: BoundedReal
    schedule: ScheduleRecord | None = Field(alias="timetable")
    quality: QualityRecord | None = Field(alias="shapes")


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
    study: StudyKeys
    model: Index
    shells: ShellsRecord
    phase_shells: tuple[Index, ...]
    stochastic: DesignRecord
    conventional: DesignRecord
    analyses: dict[str, dict[str, Any]]  # each as its entry in `ANALYSIS_RECORDS`
    warnings: tuple[StrictStr, ...]


class ScenarioRecord(Record):
    id: Index
    study: StudyKeys
    result: ResultRecord | None


class CameraRecord(Record):
    focus: tuple[BoundedReal, BoundedReal, BoundedReal]
    span: Length
    bearing: BoundedReal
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
    current_id: Index
    models: tuple[ModelRecord, ...]
    sources: tuple[SourceRecord, ...]
    viewpoints: tuple[ViewpointRecord, ...]
    notes: tuple[StrictStr, ...]
