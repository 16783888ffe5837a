"""What project.json holds. It changes only with `FORMAT`, and with a migration."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictFloat, StrictInt, StrictStr

from mineplan_gui.planning.schedule.plan import GapOf, SequentialFault

KIND = "Mineplan project"
FORMAT = 2
MANIFEST = "project.json"

BoundedReal = Annotated[float, Field(strict=True, gt=-1e15, lt=1e15)]
Length = Annotated[float, Field(strict=True, gt=1e-9, lt=1e15)]
Count = Annotated[int, Field(strict=True, ge=1, lt=2**31)]
Index = Annotated[int, Field(strict=True, ge=0, lt=2**31)]
# An array's name in the zip, with what it holds. A profile's array is its rows.
FloatArray = Annotated[StrictStr, "floats"]
IntArray = Annotated[StrictStr, "integers"]
Member = Annotated[StrictStr, "any"]
Profile = Annotated[StrictStr, "profile"]
StudyKeys = dict[str, Any]  # In the study file's keys.

Real = StrictInt | StrictFloat
Sentences = tuple[StrictStr, ...]


class Fault(Exception):
    """What keeps a project from being whole, as a clause."""


class Record(BaseModel):
    """A part of the manifest. Its fields are named as the attributes that they store.

    To rename an attribute, give its field the stored key as an alias, and the format stays.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class GridRecord(Record):
    """A `Grid`."""

    origin: tuple[BoundedReal, BoundedReal, BoundedReal]
    size: tuple[Length, Length, Length]
    count: tuple[Count, Count, Count]
    rotation: BoundedReal
    unit: Literal["m", "ft"]


class TallyRecord(Record):
    """A `Tally`."""

    name: StrictStr
    known: Annotated[int, Field(strict=True, ge=0)]
    missing: Annotated[int, Field(strict=True, ge=0)]
    low: float
    mean: float
    high: float
    unit: StrictStr


class SamplesRecord(Record):
    """Some `Samples`."""

    names: Member
    hole: IntArray
    starts: FloatArray
    centres: FloatArray
    ends: FloatArray
    lengths: FloatArray
    domains: Member
    grades: dict[str, FloatArray]


class FindingRecord(Record):
    """A `Finding`."""

    what: StrictStr
    action: StrictStr
    file: StrictStr
    holes: Member
    lines: IntArray


class PopulationRecord(Record):
    """A `Population`."""

    element: StrictStr
    domain: StrictStr
    composites: Count
    blocks: Count
    mean: BoundedReal
    highest: BoundedReal
    capped: Index
    metal_lost: BoundedReal
    cell_size: BoundedReal
    declustered_mean: BoundedReal


class VariogramRecord(Record):
    """A `Variogram`."""

    nugget: BoundedReal
    sill: BoundedReal
    ranges: tuple[Length, Length, Length]
    second_sill: BoundedReal
    second_ranges: tuple[Length, Length, Length]
    azimuth: BoundedReal
    plunge: BoundedReal
    roll: BoundedReal
    shape: Literal["spherical", "exponential"]


class MeasuredRecord(Record):
    """A `Measured` variogram."""

    direction: FloatArray
    lags: FloatArray
    gammas: FloatArray
    pairs: IntArray


class ReproductionRecord(Record):
    """A `Reproduction`."""

    data: MeasuredRecord
    lags: FloatArray
    expected: FloatArray
    simulated: FloatArray


class FactorRecord(Record):
    """A `Factor`."""

    element: StrictStr
    domain: StrictStr
    is_mixed: StrictBool
    variogram: VariogramRecord
    is_fitted: StrictBool
    measured: dict[Literal["down the hole", "major", "semi-major", "minor"], MeasuredRecord]
    reproduced: dict[Literal["x", "y", "z"], ReproductionRecord]


class SimulationRecord(Record):
    """A `Simulation`."""

    intervals: SamplesRecord
    composites: SamplesRecord
    findings: tuple[FindingRecord, ...]
    remarks: Sentences
    composite_length: Length
    max_distance: Length
    populations: tuple[PopulationRecord, ...]
    factors: tuple[FactorRecord, ...]
    weights: dict[str, FloatArray]
    held_out: dict[str, FloatArray]
    ranks: dict[str, FloatArray]
    kriged: dict[str, FloatArray]
    kriged_rows: IntArray
    domain_column: StrictStr | None


class ModelRecord(Record):
    """A `BlockModel`."""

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
    simulation: SimulationRecord | None = None
    ground: Member | None = None


class SourceRecord(Record):
    """A `Source`; `model` is a place among the models."""

    settings: StudyKeys
    mining_cost: BoundedReal | None
    checksum: StrictStr
    metal_units: dict[str, Literal["g/t", "ppm", "ppb", "%", "oz/t", "oz/ton", "kg/t", "lb/ton"]]
    model: Index


class FlowsRecord(Record):
    """A schedule's `Flows`."""

    tonnes: FloatArray
    grade_tonnes: dict[str, FloatArray]
    cut_off_margins: FloatArray


class CostsRecord(Record):
    """A schedule's `Costs`."""

    mining: Profile
    processing: Profile
    penalties: Profile
    operating_cash: Profile


class ContentsRecord(Record):
    """A design's `Contents`."""

    phase: IntArray
    classes: Sentences
    rocks: Sentences
    ore: FloatArray
    grade_tonnes: dict[str, FloatArray]
    waste: FloatArray
    turned_away: FloatArray


class AccountsRecord(Record):
    """A design's `Accounts`."""

    tonnes: Member
    ore: Profile
    metal: dict[str, Profile]
    cash: Profile
    overflow: Profile
    discounted: Profile | None
    feeds: dict[str, Profile]
    grade_tonnes: dict[str, Profile]
    flows: FlowsRecord | None
    costs: CostsRecord | None = None


class PolicyRecord(Record):
    """A `Policy`."""

    stock_margins: FloatArray
    feed_targets: FloatArray


class ScheduleRecord(Record):
    """A `Schedule`, less what its design's record gives."""

    phase: IntArray
    level: IntArray
    period: IntArray
    share: FloatArray
    tonnes: FloatArray
    gap: Real | None
    warnings: Sentences = Field(alias="cautions")
    policy: PolicyRecord | None
    gap_of: GapOf = "NPV"
    sequential_npv: Real | None = None
    sequential_fault: SequentialFault | None = None


class QualityRecord(Record):
    """A `PhaseQuality`."""

    bound: FloatArray
    narrow: FloatArray
    pieces: IntArray
    npv_without_width: Real | None
    bound_tonnes: FloatArray = Field(alias="frontier_tonnes")
    bound_values: FloatArray = Field(alias="frontier_values")


class ProbabilityPitRecord(Record):
    """A `ProbabilityPit`."""

    counts: IntArray
    blocks: IntArray
    tonnes: FloatArray
    values: FloatArray
    own_values: FloatArray
    own_tonnes: FloatArray
    single_value: Real


class CrossValidationRecord(Record):
    """A `CrossValidation`."""

    fold: IntArray
    sizes: IntArray
    held_out: FloatArray
    in_sample: FloatArray
    problem: Sentences
    has_searches: bool = False


class SensitivityRecord(Record):
    """A `Sensitivity`."""

    names: Sentences
    changes: FloatArray
    worths: FloatArray
    notes: Sentences


class MeanCvarBoundRecord(Record):
    """A `MeanCvarBound`."""

    score: Real = Field(alias="blend")
    bound: Real
    weights: FloatArray
    closure_bound: Real
    closures: StrictInt


class FrontierRecord(Record):
    """A `MeanCvarFrontier`."""

    weights: FloatArray
    outcomes: FloatArray
    scores: FloatArray = Field(alias="blends")
    bounds: FloatArray
    blocks: IntArray
    tonnes: FloatArray


class PriceScenariosRecord(Record):
    """A `PriceScenarios`."""

    values: FloatArray
    npvs: FloatArray


class PricePathsRecord(Record):
    """A `PricePathValues`."""

    factors: FloatArray
    npvs: FloatArray


class NpvBoundRecord(Record):
    """An `NpvBound`."""

    npv: Real | None
    settled: StrictBool
    warnings: Sentences


class StringsRecord(Record):
    """Some `Strings`."""

    points: FloatArray
    starts: IntArray


class WallsRecord(Record):
    """A designed pit's `Walls`."""

    azimuth: FloatArray
    height: FloatArray
    inter_ramp: FloatArray
    overall: FloatArray
    allowed: FloatArray


class DesignedPitRecord(Record):
    """A `DesignedPit`."""

    points: FloatArray
    triangles: IntArray
    parts: IntArray
    toes: StringsRecord
    crests: StringsRecord
    ramp_edges: StringsRecord
    rim: StringsRecord
    ramps: StringsRecord
    switchbacks: Index
    unreached: FloatArray
    walls: WallsRecord


class ReconciliationRecord(Record):
    """A `Reconciliation`."""

    tonnes: FloatArray
    ore: FloatArray
    metal: dict[str, FloatArray]
    value: FloatArray


class DesignedPhaseRecord(Record):
    """A `DesignedPhase`."""

    pit: DesignedPitRecord
    reconciliation: ReconciliationRecord


class DesignedScheduleRecord(Record):
    """A `DesignedSchedule`."""

    periods: FloatArray
    npvs: FloatArray
    break_even: Real | None


class PitDesignsRecord(Record):
    """A `PitDesigns`."""

    stochastic: tuple[DesignedPhaseRecord, ...]
    conventional: tuple[DesignedPhaseRecord, ...]
    warnings: Sentences
    schedules: tuple[DesignedScheduleRecord, ...] = ()


ANALYSIS_RECORDS: dict[str, type[Record]] = {
    "probability_pit": ProbabilityPitRecord,
    "cross_validation": CrossValidationRecord,
    "sensitivity": SensitivityRecord,
    "appetite": MeanCvarBoundRecord,
    "frontier": FrontierRecord,
    "price_scenarios": PriceScenariosRecord,
    "price_paths": PricePathsRecord,
    "bound": NpvBoundRecord,
    "pit_design": PitDesignsRecord,
}


class DesignRecord(Record):
    """A `Design`; `period` is its schedule's `cell_period`."""

    phase: Member
    phase_blocks: Member
    phases: AccountsRecord
    period: Member | None
    periods: AccountsRecord | None
    capital: BoundedReal
    schedule: ScheduleRecord | None = Field(alias="timetable")
    quality: QualityRecord | None = Field(alias="shapes")
    contents: ContentsRecord | None = None


class ShellsRecord(Record):
    """A `ShellSet`."""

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
    grade_tonnes: dict[str, FloatArray] = {}


class PhaseSurfacesRecord(Record):
    """The planner's own `PhaseSurfaces`."""

    phase: IntArray
    names: Sentences
    part_tonnes: Annotated[float, Field(strict=True, ge=0, lt=1e18)]
    checksum: StrictStr
    warnings: Sentences


class ResultRecord(Record):
    """A `Result`."""

    study: StudyKeys
    model: Index
    shells: ShellsRecord
    phase_shells: tuple[Index, ...]
    stochastic: DesignRecord
    conventional: DesignRecord
    analyses: dict[str, dict[str, Any]]  # each as its entry in `ANALYSIS_RECORDS`
    warnings: tuple[StrictStr, ...]
    surfaces: PhaseSurfacesRecord | None = None


class ScenarioRecord(Record):
    """A `Scenario`, with its result."""

    id: Index
    study: StudyKeys
    result: ResultRecord | None
    placeholders: tuple[Sentences, ...] = ()


class CameraRecord(Record):
    """A `Camera`."""

    focus: tuple[BoundedReal, BoundedReal, BoundedReal]
    span: Length
    bearing: BoundedReal
    dip: Annotated[float, Field(strict=True, ge=-90, le=90)]
    orthographic: StrictBool


class ViewpointRecord(Record):
    """A `Viewpoint`."""

    name: StrictStr
    camera: CameraRecord


class FolderRecord(Record):
    """The folder that the model's paths start from."""

    relative: StrictStr | None
    absolute: StrictStr


class ProjectRecord(Record):
    """The whole manifest."""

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


def part_of(annotation: Any) -> Any:
    """What a field holds, alone or in a dict or tuple: a kind of array, a record, or None."""
    if isinstance(annotation, str) and annotation in ("floats", "integers", "any", "profile"):
        return annotation
    if isinstance(annotation, type) and issubclass(annotation, Record):
        return annotation
    return next(filter(None, map(part_of, get_args(annotation))), None)


def convert(value: Any, change: Callable[[Any], Any]) -> Any:
    """A field's value with each of its parts changed."""
    if isinstance(value, Mapping):
        return {key: change(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return tuple(map(change, value))
    return None if value is None else change(value)
