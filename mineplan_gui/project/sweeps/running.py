"""Running a sweep from its files: the one path that the window and the command line share."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from mineplan_gui.errors import InputError
from mineplan_gui.formats.study_file import with_files_read
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.progress import Progress
from mineplan_gui.project.input_files import read_source
from mineplan_gui.project.scenarios import Source
from mineplan_gui.project.sweeps.batches import CaseResult, SweepRow, batches, plan_batch
from mineplan_gui.project.sweeps.resume_record import add_to_record, case_key, read_record
from mineplan_gui.project.sweeps.variations import Values, Variation, combinations
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.study import Study, metal_units


class Sweep(NamedTuple):
    """`source` is the study's model, whose paths are relative to `folder`."""

    study: Study
    variations: Sequence[Variation]
    source: Source
    folder: Path


class _Case(NamedTuple):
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
    for number, values in enumerate(combinations(sweep.variations), 1):
        progress.check()
        try:
            study = with_files_read(with_values(sweep.study, values), sweep.folder, progress)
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
        with closing(workers.each(plan_batch, model, items, "Sweeping", part)) as finished:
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
