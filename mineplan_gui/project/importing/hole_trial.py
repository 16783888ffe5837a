"""Trying a draft of drillholes on its files, stage by stage, keeping what an edit leaves true."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import IntEnum

from mineplan_gui.errors import InputError
from mineplan_gui.formats.drillholes.reading import read_holes
from mineplan_gui.formats.drillholes.table_files import TableFile, table_file
from mineplan_gui.formats.model_file import block_files, checksum, prepare_simulation, source_files
from mineplan_gui.formats.tables.raw_table import RawTable, TableReader
from mineplan_gui.geostats.hole_tables import HoleTables
from mineplan_gui.geostats.realizations import Prepared, simulate
from mineplan_gui.model.drillholes import Factor
from mineplan_gui.model.units import LengthUnit
from mineplan_gui.progress import Progress
from mineplan_gui.project.importing import hole_defaults
from mineplan_gui.project.importing.hole_draft import HoleDraft
from mineplan_gui.project.importing.hole_guesses import ColumnChoices, guess_columns
from mineplan_gui.project.importing.kept_tables import stamp
from mineplan_gui.project.importing.starting_plan import with_starting_plan
from mineplan_gui.project.importing.starting_points import placeholders_of
from mineplan_gui.project.importing.variogram_edits import can_be_remeasured, remeasured
from mineplan_gui.project.input_files import in_own_length_unit
from mineplan_gui.project.scenarios import Project, Scenario, Source
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.drillholes import HoleColumns, VariogramSettings
from mineplan_gui.settings.fields import validate

# By stage, where reading and preparing end on the progress bar.
_ENDS = ((1.0, 1.0), (0.2, 1.0), (0.1, 1.0), (0.05, 0.35))
_ANY_VARIOGRAM = VariogramSettings(sill=1.0, ranges=(1.0, 1.0, 1.0))
_OF_A_VARIOGRAM = "model.simulation.variogram."


class Stage(IntEnum):
    """How far a trial goes."""

    READ = 0
    LAID_OUT = 1  # blocks and composites, without waiting for the variograms
    FITTED = 2
    SIMULATED = 3


@dataclass(frozen=True, eq=False)
class HoleTrial:
    """What a draft has given so far, and the `error` that stopped it. `draft` has the guesses.

    `prepared` may have other variograms than the draft, and `factors` has the draft's. Each
    `…_from` is what its part depends on, by which a later trial knows whether it still holds.
    """

    draft: HoleDraft
    error: InputError | None = None
    choices: ColumnChoices | None = None
    headings: tuple[str, ...] = ()  # of all the tables of holes
    choices_from: object = None
    holes: HoleTables | None = None
    holes_from: object = None
    block_table: RawTable | None = None
    prepared: Prepared | None = None
    prepared_from: object = None
    factors: tuple[Factor, ...] = ()
    source: Source | None = None

    @property
    def length_unit(self) -> LengthUnit | None:
        """The one in use, which the files may have stated."""
        if self.prepared and self.draft.value(("path",)):
            return self.prepared.model.grid.unit
        return self.holes.length_unit if self.holes else None

    def has_realizations_of(self, draft: HoleDraft) -> bool:
        with suppress(InputError):
            return self.source is not None and self.source.settings == draft.settings()
        return False

    def labelled_source(self) -> Source:
        assert self.source
        return in_own_length_unit(self.source)

    def project(self, progress: Progress) -> Project:
        """A new one, with placeholders and a starting plan as a block model gets them."""
        source = self.labelled_source()
        study = self.draft.study().model_copy(update={"model": source.settings})
        scenario = Scenario(1, study, placeholders_of(study, has_slope=True))
        source = replace(source, mining_cost=study.economics.mining_cost)
        project = Project(self.draft.folder, (scenario,), 1, (source,), notes=self.draft.notes())
        return with_starting_plan(project, progress)


def try_draft(
    draft: HoleDraft, stage: Stage, earlier: HoleTrial, read: TableReader, progress: Progress
) -> HoleTrial:
    """Parts beyond `stage` are left as `earlier` has them, and may be out of date."""
    trial = replace(earlier, draft=draft, error=None)
    try:
        for further in _stages(trial, stage, read, progress):
            trial = further
    except InputError as error:
        name = (error.setting or "").removeprefix(_OF_A_VARIOGRAM)
        if name in (trial.draft.value(("simulation", "variogram")) or {}):  # its domain is gone
            draft = trial.draft.with_value(("simulation", "variogram", name), None)
            return try_draft(draft, stage, trial, read, progress)
        return replace(trial, error=error.with_traceback(None))
    return trial


def _stages(
    trial: HoleTrial, stage: Stage, read: TableReader, progress: Progress
) -> Iterator[HoleTrial]:
    """Each part is cleared before it is made anew, so that an error leaves nothing stale."""
    draft, ends = trial.draft, _ENDS[stage]
    before, first = trial, progress.part(0.0, ends[0])
    yield (trial := replace(trial, choices=None, choices_from=None, holes=None, holes_from=None))
    draft = hole_defaults.with_tables_guessed(draft, first.part(0.0, 0.5), read)
    yield (trial := replace(trial, draft=draft))
    trial = _with_choices(trial, before, read, first.part(0.5, 0.7))
    assert trial.choices
    yield (trial := replace(trial, draft=hole_defaults.with_elements_guessed(draft, trial.choices)))
    yield (trial := _with_holes(trial, before, read, first.part(0.7, 1.0)))
    if stage is Stage.READ:
        return
    yield (trial := replace(trial, block_table=None, prepared=None, factors=()))
    settings = trial.draft.settings()
    for path in block_files(settings, draft.folder)[:1]:
        table = read(path, settings.reading, first.part(1.0, 1.0))
        draft = hole_defaults.with_blocks_guessed(trial.draft, table)
        yield (trial := replace(trial, draft=draft, block_table=table))
        settings = draft.settings()
    digest = ""
    if stage is Stage.SIMULATED:
        digest, source = checksum(settings, draft.folder, progress), trial.source
        if source and (source.settings, source.checksum) == (settings, digest):
            kept = before.prepared
            is_its_own = kept and kept.settings == settings.simulation
            if kept and is_its_own and before.prepared_from == _state(settings, draft):
                yield replace(trial, prepared=kept, factors=kept.simulation.factors)
            return
        yield (trial := replace(trial, source=None))
    yield (trial := _prepared(trial, before, stage, read, progress.part(*ends)))
    if stage is Stage.SIMULATED:
        assert trial.prepared
        model = simulate(trial.prepared, progress.part(ends[1], 1.0))
        yield replace(trial, source=Source(settings, None, digest, model))


def _with_choices(
    trial: HoleTrial, before: HoleTrial, read: TableReader, progress: Progress
) -> HoleTrial:
    draft = trial.draft
    files = {kind: table_file(name, kind, draft.folder) for kind, name in draft.tables.items()}
    headings = validate(HoleColumns, draft.value(("drillholes", "columns")) or {})
    state = files, list(map(stamp, files.values())), draft.reading, headings
    if state == before.choices_from:
        return replace(trial, choices=before.choices, choices_from=state)
    choices = guess_columns(files, progress, read, draft.reading, headings)
    names: list[str] = []
    for path in dict.fromkeys(files.values()):
        with suppress(InputError):  # reading the holes says it better
            tables = TableFile(path, draft.reading, read).every_table(progress)
            names += [n or f"column {c + 1}" for t in tables for c, n in enumerate(t.names)]
    return replace(trial, choices=choices, headings=(*dict.fromkeys(names),), choices_from=state)


def _with_holes(
    trial: HoleTrial, before: HoleTrial, read: TableReader, progress: Progress
) -> HoleTrial:
    settings = trial.draft.settings()
    assert settings.simulation
    state = (
        *(trial.choices_from, settings.drillholes, settings.simulation.domain),
        *(settings.units, settings.path is None),
    )
    holes = before.holes if state == before.holes_from else None
    holes = holes or read_holes(settings, trial.draft.folder, progress, read)
    return replace(trial, holes=holes, holes_from=state)


def _prepared(
    trial: HoleTrial, before: HoleTrial, stage: Stage, read: TableReader, progress: Progress
) -> HoleTrial:
    """Until it is to be simulated, edited variograms are only measured again."""
    draft, settings, prepared = trial.draft, trial.draft.settings(), before.prepared
    wanted = settings.simulation
    assert wanted
    state = _state(settings, draft)
    if prepared and state == before.prepared_from:
        if prepared.settings == wanted:
            return replace(trial, prepared=prepared, factors=prepared.simulation.factors)
        if stage < Stage.SIMULATED and can_be_remeasured(prepared, wanted):
            factors = remeasured(prepared, wanted, before.factors, progress)
            return replace(trial, prepared=prepared, factors=factors)
        if stage is Stage.LAID_OUT:
            return replace(trial, prepared=prepared)
    if stage is Stage.LAID_OUT:
        unfitted = {"variogram": dict.fromkeys(settings.elements, _ANY_VARIOGRAM)}
        settings = settings.model_copy(update={"simulation": wanted.model_copy(update=unfitted)})
    prepared = prepare_simulation(settings, draft.folder, progress, read)
    factors = prepared.simulation.factors if stage > Stage.LAID_OUT else ()
    return replace(trial, prepared=prepared, prepared_from=state, factors=factors)


def _state(settings: ModelSettings, draft: HoleDraft) -> object:
    """All that the blocks and the composites depend on."""
    assert settings.simulation
    later = {"variogram": {}, "realizations": 1, "seed": 0}
    earlier = settings.model_copy(
        update={"simulation": settings.simulation.model_copy(update=later)}
    )
    return earlier, draft.folder, list(map(stamp, source_files(settings, draft.folder)))
