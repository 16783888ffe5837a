"""Running a study file from Python."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.figures.tables.sweep import SWEEP_FILE, sweep_csv
from mineplan_gui.formats.atomic_write import write_bytes
from mineplan_gui.formats.model_file import input_files, model_of
from mineplan_gui.formats.result_files import RESULT_FILES, check_destination
from mineplan_gui.formats.study_file import blaming, read_study_as_typed, with_files_read
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from mineplan_gui.project.input_files import read_source
from mineplan_gui.project.scenarios import Project, Scenario
from mineplan_gui.project.sweeps.batches import SweepRow
from mineplan_gui.project.sweeps.resume_record import RECORD_FILE
from mineplan_gui.project.sweeps.running import Sweep, run_sweep
from mineplan_gui.project.sweeps.variations import case_count, read_variation
from mineplan_gui.settings.study import Study


def run_study(path: str | os.PathLike[str]) -> Result:
    """Run the study in a TOML file. Bad input raises `InputError`.

    The result's `summary()` is the content of summary.json; its other attributes may change.

    >>> from mineplan_gui.bundled import EXAMPLE_STUDY
    >>> designs = run_study(EXAMPLE_STUDY).summary()["designs"]
    >>> designs["stochastic"]["expected_value"] > designs["conventional"]["expected_value"]
    True
    """
    return run_study_file(Path(path), Progress())


def run_study_file(
    path: Path, progress: Progress, destination: Path | None = None, workers: Workers | None = None
) -> Result:
    """A `destination` for the results is checked first, so that no solve is wasted on it."""
    study, inputs = _read(path)
    with blaming(path):
        if destination is not None:
            check_destination(destination, inputs)
        model = model_of(study, path.parent, progress.part(0.0, 0.2))
        return run_scenario(model, study, progress.part(0.2, 1.0), None, workers)


def run_for_report(
    path: Path, progress: Progress, destination: Path, workers: Workers | None = None
) -> Project:
    """Like `run_study_file`, but as a project of one scenario, which has the model's checksum."""
    from mineplan_gui.reports.report_files import REPORT_FILES  # slow to import

    study, inputs = _read(path)
    with blaming(path):
        check_destination(destination, inputs, (*RESULT_FILES, *REPORT_FILES))
        source = read_source(study, path.parent, progress.part(0.0, 0.2))
        result = run_scenario(source.model, study, progress.part(0.2, 1.0), None, workers)
    scenario = Scenario(1, study)
    return Project(path.parent, (scenario,), scenario.id, (source,), {scenario.id: result})


def sweep_study_file(
    path: Path,
    varied: Sequence[str],
    destination: Path,
    workers: Workers,
    tell: Callable[[SweepRow, int], None],
    progress: Progress,
) -> Sweep:
    """`varied` are the texts of `--vary`. `tell` gets each row, and the number of cases."""
    study, inputs = _read(path)
    variations = [read_variation(text, study) for text in varied]
    count, rows = case_count(variations), []
    with blaming(path):
        check_destination(destination, inputs, (SWEEP_FILE, RECORD_FILE))
        sweep = Sweep(study, variations, read_source(study, path.parent, progress), path.parent)

    def deliver(row: SweepRow) -> None:
        rows.append(row)
        tell(row, count)

    # First without figures, so that a process that is killed leaves no other sweep's table.
    write_bytes(destination / SWEEP_FILE, sweep_csv(variations, rows))
    try:
        run_sweep(sweep, destination / RECORD_FILE, workers, deliver, progress)
    finally:
        write_bytes(destination / SWEEP_FILE, sweep_csv(variations, rows))
    return sweep


def _read(path: Path) -> tuple[Study, list[Path]]:
    """The study, and the files that its results must not replace."""
    try:
        typed = read_study_as_typed(path)
    except InputError as error:
        if error.line and not error.setting and ".toml" not in path.name.lower():
            raise InputError(
                "This is not a study file.",
                "Give the .toml file that names the block model and its economics. "
                "`mineplan example DIR` writes one to start from.",
                file=path,
            ) from error
        raise
    return with_files_read(typed, path.parent, Progress()), [path, *input_files(typed, path.parent)]
