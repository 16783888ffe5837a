"""The commands that solve without a display, and what they print as they go."""

import atexit
import gc
import signal
import sys
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from threading import current_thread, main_thread

from mineplan_gui.api import (
    run_for_report,
    run_study_file,
    simulate_study_file,
    study_inputs,
    sweep_study_file,
)
from mineplan_gui.errors import InputError
from mineplan_gui.figures.drillholes.selection import record_of
from mineplan_gui.figures.drillholes.tables import populations_table
from mineplan_gui.figures.drillholes.verdict import verdict
from mineplan_gui.figures.summary import headline
from mineplan_gui.figures.tables.findings import comparison_text
from mineplan_gui.figures.tables.pit_design import CAVEAT, design_findings, has_designs
from mineplan_gui.figures.tables.sweep import SWEEP_FILE, sweep_text
from mineplan_gui.formats.exports import pit_designs
from mineplan_gui.formats.exports.surpac import SURPAC_FILES, write_both_designs
from mineplan_gui.formats.result_files import replace_results
from mineplan_gui.parallel.dask_cluster import Cluster, workers_at
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.progress import Progress
from mineplan_gui.project.sweeps.batches import SweepRow
from mineplan_gui.settings.study import Study


def run(
    study: Path, folder: Path, with_report: bool, with_surpac: bool, scheduler: str | None
) -> None:
    def added(settings: Study) -> tuple[str, ...]:
        designs = pit_designs.SURPAC_FILES if settings.pit_design else ()
        return (*SURPAC_FILES, *designs) if with_surpac else ()

    with _working(scheduler) as (workers, progress):
        inputs = study_inputs(study)
        if with_report:
            from mineplan_gui.reports.report_files import write_deliverables  # slow to import

            project = run_for_report(study, progress, folder, workers, added)
            result = project.results[project.current_id]
        else:
            result = run_study_file(study, progress, folder, workers, added)
        left_out = replace_results(result, folder, inputs, progress)
        if with_report:
            left_out += write_deliverables(project, folder, progress)
        if with_surpac:
            write_both_designs(result, folder, progress)
            if result.study.pit_design:
                pit_designs.write_both_for_surpac(result, folder, progress)
    for warning in (*result.warnings, *left_out):
        _say(f"Warning: {warning}")
    if result.model.simulation:
        print(f"\n{verdict(result.model).headline}")
    print(f"\n{comparison_text(result)}\n\n{textwrap.fill(headline(result), 100)}")
    if has_designs(result):
        print("", textwrap.fill(" ".join([*design_findings(result), CAVEAT]), 100), sep="\n")
    if result.analyses.keys() - {"bound", "pit_design"}:
        from mineplan_gui.figures.risk.all_topics import answers_text  # brings Matplotlib

        print(answers_text(result))
    print(f"\nThe results are in {folder}")


def simulate(study: Path, folder: Path) -> None:
    with _working(None) as (_, progress):
        model, warnings = simulate_study_file(study, progress, folder)
    for warning in (*warnings, *model.warnings):
        _say(f"Warning: {warning}")
    print("", *record_of(model).remarks, "", populations_table(model).as_text(), sep="\n")
    print("", *verdict(model).sentences, sep="\n")
    print(f"\nThe composites and realizations are in {folder}")


def sweep(study: Path, varied: Sequence[str], folder: Path, scheduler: str | None) -> None:
    rows: list[SweepRow] = []

    def tell(row: SweepRow, count: int) -> None:
        rows.append(row)
        if not row.is_resumed:
            how = "done." if row.outcome.designs else f"failed: {row.outcome.message}"
            _say(f"[{len(rows)}/{count}] Case {row.case} {how}")

    with _working(scheduler) as (workers, progress):
        swept = sweep_study_file(study, varied, folder, workers, tell, progress)
    failed = sum(not row.outcome.designs for row in rows)
    if failed == len(rows):
        raise InputError("No case could be run.", "Each row says why.", file=folder / SWEEP_FILE)
    for warning in (*swept.study.warnings, *swept.source.model.warnings):
        _say(f"Warning: {warning}")
    table = sweep_text(swept.variations, rows, swept.study, swept.source.model.realizations)
    print(f"\n{table}\n\nThe table is in {folder / SWEEP_FILE}")


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


@contextmanager
def _working(scheduler: str | None) -> Iterator[tuple[Workers, Progress]]:
    """A cluster is tried first, so that no solve is wasted on a wrong address."""
    atexit.register(gc.freeze)  # collecting Numba's many objects would only delay the exit
    stages: set[str] = set()

    def say_once(stage: str, _fraction: float) -> None:
        if stage not in stages:
            stages.add(stage)
            _say(stage)

    progress = Progress(say_once)
    with workers_at(scheduler) as workers, _cancelling_on_interrupt(progress):
        if isinstance(workers, Cluster):
            workers.connect(progress)
        yield workers, progress


@contextmanager
def _cancelling_on_interrupt(progress: Progress) -> Iterator[None]:
    """Numba may swallow a KeyboardInterrupt or turn it into another error, so cancel as well."""
    if current_thread() is not main_thread():
        yield
        return
    interrupted = False

    def interrupt(_signal: int, _frame: object) -> None:
        nonlocal interrupted
        interrupted = True
        progress.cancel()
        raise KeyboardInterrupt

    usual = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except Exception:
        if interrupted:
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, usual)
