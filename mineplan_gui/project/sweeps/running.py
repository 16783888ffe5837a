"""Running a sweep, for the window and the command line, with a record from which it can resume.

The record has a line of JSON for each finished case. Lines are only ever added. One that a crash
has cut short is passed over, and its case run again.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import TypeAdapter, ValidationError

from mineplan_gui import __version__
from mineplan_gui.errors import InputError
from mineplan_gui.formats.study_file import with_files_read
from mineplan_gui.geometry.phase_surfaces import PhaseSurfaces
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.progress import Progress
from mineplan_gui.project.input_files import read_source
from mineplan_gui.project.scenarios import Source
from mineplan_gui.project.sweeps.batches import CaseResult, SweepRow, batches, is_plain, plan_batch
from mineplan_gui.project.sweeps.variations import (
    Values,
    Variation,
    combinations,
    varies_pit_design,
)
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.processes import FEED_SETTINGS
from mineplan_gui.settings.schema import DESIGN_SWITCH
from mineplan_gui.settings.study import Study, metal_units

RECORD_FILE = "sweep-record.jsonl"
_LINE = TypeAdapter(tuple[str, CaseResult])
# The first records were made without these, and their plain cases still hold. A case that uses one,
# or that searches, keeps them in its key, so that it is planned afresh.
_NOT_IN_FIRST_KEYS: dict[str, Any] = {
    "economics": {
        **dict.fromkeys(("stockpiles", "currency", "sustaining_capital", "closure_cost"), True),
        **dict.fromkeys(("tax", "penalties", "as_waste", "class_column"), True),
        "elements": {"__all__": {"product_grade", "payable"}},
        "processes": {"__all__": {*FEED_SETTINGS, "mass_yield"}},
        "rocks": {"__all__": {"processes": {"__all__": {"mass_yield"}}}},
    },
    "phases": {"conventional_pit", "stochastic_pit", "start", "direction"},
    "schedule": {"cut_off", "max_change", "bound"},
}


class Sweep(NamedTuple):
    """A study, what varies in it, and its model, whose paths are relative to `folder`."""

    study: Study
    variations: Sequence[Variation]
    source: Source
    folder: Path
    surfaces: PhaseSurfaces | None = None


class _Case(NamedTuple):
    """One combination of the values, and the study that has them."""

    number: int
    values: Values
    study: Study


def run_sweep(
    sweep: Sweep,
    record: Path,
    workers: Workers,
    deliver: Callable[[SweepRow], None],
    progress: Progress,
) -> None:
    """Deliver each row as it is known. Failures stay out of the record, and so are tried again."""
    progress.report("Listing the cases")
    known, checksum, due = read_record(record), sweep.source.checksum, []
    checksum += sweep.surfaces.checksum if sweep.surfaces else ""
    # Benches and ramps take long and change no other figure, so they are made only to be compared.
    unwanted = {} if varies_pit_design(sweep.variations) else {DESIGN_SWITCH.key: False}
    for number, values in enumerate(combinations(sweep.variations), 1):
        progress.check()
        try:
            varied = with_values(sweep.study, values | unwanted).edited_from(sweep.study)
            study = with_files_read(varied, sweep.folder, progress)
        except InputError as error:
            deliver(SweepRow(number, values, CaseResult.failure(error)))
            continue
        if outcome := known.get(case_key(checksum, study)):
            deliver(SweepRow(number, values, outcome, is_resumed=True))
        else:
            due.append(_Case(number, values, study))

    done = 0
    for cases in _by_model(sweep.source, due):
        part = progress.part(done / len(due), (done + len(cases)) / len(due))
        done += len(cases)
        try:
            model = _source_for(sweep, cases[0].study, part.part(0.0, 0.0)).model
        except InputError as error:
            for case in cases:
                deliver(SweepRow(case.number, case.values, CaseResult.failure(error)))
            continue
        groups = [[cases[n] for n in batch] for batch in batches([case.study for case in cases])]
        items = [[case.study for case in group] for group in groups]
        mine = Mine.of(model, cases[0].study, sweep.surfaces)
        with closing(workers.each(plan_batch, mine, items, "Sweeping", part)) as finished:
            for place, outcomes in finished:
                pairs = list(zip(groups[place], outcomes, strict=True))
                solved = {case_key(checksum, c.study): each for c, each in pairs if each.designs}
                add_to_record(record, solved)
                for case, outcome in pairs:
                    deliver(SweepRow(case.number, case.values, outcome))


def _by_model(source: Source, cases: list[_Case]) -> Iterator[list[_Case]]:
    """A few settings go into the model as it is read, such as the cost of absent waste."""
    groups: dict[str, list[_Case]] = {}
    for case in cases:
        cost = case.study.economics.mining_cost if source.model.has_filled_values else None
        groups.setdefault(repr((cost, metal_units(case.study))), []).append(case)
    yield from groups.values()


def _source_for(sweep: Sweep, study: Study, progress: Progress) -> Source:
    if sweep.source.serves(study):
        return sweep.source
    source = read_source(study, sweep.folder, progress)
    if source.checksum != sweep.source.checksum:
        raise InputError("The model's files have changed.", "Read them again, and sweep again.")
    return source


def case_key(checksum: str, study: Study) -> str:
    """Of all that a case's figures hang on: the program, the model's files and every setting."""
    study = study.model_copy(update={"schedule": study.schedule.for_designs})
    given = partial(study.model_dump, exclude_defaults=True)
    is_as_first = is_plain(study) and given(exclude=_NOT_IN_FIRST_KEYS) == given()
    left_out: dict[str, Any] = {"name": True, "schedule": {"bound"}}
    left_out |= _NOT_IN_FIRST_KEYS if is_as_first else {}
    if study.pit_design is None:
        left_out["pit_design"] = True
    if study.phases.surfaces is None:
        left_out["phases"] = {*left_out.get("phases", ()), "surfaces"}
    settings = study.model_dump(mode="json", exclude=left_out)
    return hashlib.sha256(json.dumps([__version__, checksum, settings]).encode()).hexdigest()


def read_record(path: Path) -> dict[str, CaseResult]:
    with _keeping(path):
        lines = path.read_bytes().splitlines() if path.exists() else []
    outcomes = {}
    for line in lines:
        with suppress(ValidationError):
            key, outcome = _LINE.validate_json(line)
            if len(outcome.designs) == len(DESIGNS):
                outcomes[key] = outcome
    return outcomes


def add_to_record(path: Path, outcomes: Mapping[str, CaseResult]) -> None:
    # The line break comes first, to end whatever a crash has left.
    entries = ((key, each if each.pit_designs else each[:2]) for key, each in outcomes.items())
    lines = "".join(f"\n{json.dumps(entry)}" for entry in entries)
    with _keeping(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as stream:
            stream.write(lines.encode())
            stream.flush()
            os.fsync(stream.fileno())


@contextmanager
def _keeping(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"The record of the sweep cannot be kept ({error.strerror or error}).",
            "Close it in any other program, and check the disk's free space.",
            file=path,
        ) from error
