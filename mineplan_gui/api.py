"""Running studies and opening projects from Python."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mineplan_gui.errors import InputError
from mineplan_gui.figures.tables.sweep import SWEEP_FILE, sweep_csv
from mineplan_gui.formats.atomic_write import write_bytes
from mineplan_gui.formats.model_file import input_files, model_of, read_model, source_files
from mineplan_gui.formats.own_phases import own_phases
from mineplan_gui.formats.result_files import check_destination, result_files
from mineplan_gui.formats.simulation_files import SIMULATION_FILES, write_simulation
from mineplan_gui.formats.study_file import (
    blaming,
    read_model_settings,
    read_study_as_typed,
    study_from,
    with_files_read,
)
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from mineplan_gui.project.file.reading import read_project
from mineplan_gui.project.input_files import read_source
from mineplan_gui.project.scenarios import Project, Scenario
from mineplan_gui.project.sweeps.batches import SweepRow
from mineplan_gui.project.sweeps.running import RECORD_FILE, Sweep, run_sweep
from mineplan_gui.project.sweeps.variations import case_count, read_variation
from mineplan_gui.settings.fields import as_plain
from mineplan_gui.settings.study import Study

if TYPE_CHECKING:
    from pandas import DataFrame

_Files = Callable[[Study], Sequence[str]]  # the names of what is written for a study
_FRAME = "blocks"  # what messages call a DataFrame, in place of a file's name


def run_study(
    study: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    blocks: DataFrame | None = None,
    *,
    path: str | os.PathLike[str] | None = None,
) -> Result:
    """Run a study: a TOML file, or a dict of the same keys. Bad input raises `InputError`.

    `blocks` is a DataFrame with a row for each block, in place of `model.path`. A dict's paths are
    relative to the working folder. `path` is another name for `study`. The result's `summary()`
    and `table(name)` are the content of the result files; its other attributes may change.

    >>> from mineplan_gui.bundled import PAPER_STUDY
    >>> phases = run_study(PAPER_STUDY).table("phases")
    >>> values = phases.groupby("design")["value_mean"].sum()
    >>> bool(values["stochastic"] > values["conventional"])
    True
    """
    given = path if study is None else study
    if given is None or (study is not None and path is not None):
        raise TypeError("run_study() takes one study")
    model_path = None if blocks is None else _FRAME
    if isinstance(given, Mapping):
        typed = study_from(as_plain(given), model_path)
        return _run(with_files_read(typed, Path(), Progress()), Path(), blocks)
    file = Path(given)
    settings = _read(file, Progress(), model_path)[0]
    with blaming(file):
        return _run(settings, file.parent, blocks)


def open_project(path: str | os.PathLike[str]) -> dict[str, Result | None]:
    """Each scenario's stored result by its name, or None if it has not been run. Nothing is solved.

    A name that an earlier scenario has too gets a number, as "Base (2)".
    """
    project = read_project(Path(path), Progress())
    names = {scenario.name for scenario in project.scenarios}
    results: dict[str, Result | None] = {}
    for scenario in project.scenarios:
        name, copy = scenario.name, 1
        while name in results or (copy > 1 and name in names):
            copy += 1
            name = f"{scenario.name} ({copy})"
        results[name] = project.results.get(scenario.id)
    return results


def run_study_file(
    path: Path,
    progress: Progress,
    destination: Path | None = None,
    workers: Workers | None = None,
    added: _Files = lambda _: (),
) -> Result:
    """The `destination` of the results and any `added` files is checked before the solve."""
    study, inputs = _read(path, progress)
    with blaming(path):
        if destination is not None:
            check_destination(destination, inputs, (*result_files(study), *added(study)))
        model = model_of(study, path.parent, progress.part(0.0, 0.2))
        return _planned(model, study, path.parent, progress.part(0.2, 1.0), workers)


def run_for_report(
    path: Path,
    progress: Progress,
    destination: Path,
    workers: Workers | None = None,
    added: _Files = lambda _: (),
) -> Project:
    """Like `run_study_file`, but as a project of one scenario, which has the model's checksum."""
    from mineplan_gui.reports.report_files import report_files  # slow to import

    study, inputs = _read(path, progress)
    with blaming(path):
        names = *result_files(study), *report_files(study), *added(study)
        check_destination(destination, inputs, names)
        source = read_source(study, path.parent, progress.part(0.0, 0.2))
        result = _planned(source.model, study, path.parent, progress.part(0.2, 1.0), workers)
    scenario = Scenario(1, study)
    return Project(path.parent, (scenario,), scenario.id, (source,), {scenario.id: result})


def study_inputs(path: Path) -> list[Path]:
    """The files that a study reads."""
    with _expecting_a_study(path):
        return input_files(read_study_as_typed(path), path.parent)


def simulate_study_file(
    path: Path, progress: Progress, destination: Path
) -> tuple[BlockModel, list[str]]:
    """Write its composites and realizations. Gives the model, and the study file's warnings."""
    with _expecting_a_study(path):
        settings, warnings = read_model_settings(path)
    with blaming(path):
        if settings.drillholes is None:
            remedy = "Name their tables. holes.toml, from `mineplan example DIR`, shows how."
            raise InputError("The study has no drillholes.", remedy, setting="model.drillholes")
        inputs = [path, *source_files(settings, path.parent)]
        check_destination(destination, inputs, SIMULATION_FILES)
        model = read_model(settings, path.parent, progress.part(0.0, 0.9))
    write_simulation(model, destination, progress.part(0.9, 1.0))
    return model, warnings


def sweep_study_file(
    path: Path,
    varied: Sequence[str],
    destination: Path,
    workers: Workers,
    tell: Callable[[SweepRow, int], None],
    progress: Progress,
) -> Sweep:
    """`varied` are the texts of `--vary`. `tell` gets each row, and the number of cases."""
    study, inputs = _read(path, progress)
    variations = [read_variation(text, study) for text in varied]
    count, rows = case_count(variations), []
    with blaming(path):
        check_destination(destination, inputs, (SWEEP_FILE, RECORD_FILE))
        source = read_source(study, path.parent, progress)
        surfaces = own_phases(study, source.model, path.parent, progress)
        sweep = Sweep(study, variations, source, path.parent, surfaces)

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


def _run(study: Study, folder: Path, blocks: DataFrame | None) -> Result:
    if blocks is None:
        return _planned(model_of(study, folder, Progress()), study, folder, Progress())
    from pandas import DataFrame

    from mineplan_gui.formats.tables.parquet_and_dataframe import read_frame  # slow to import

    if not isinstance(blocks, DataFrame):
        remedy = "Give one with a row for each block, or name a file in model.path."
        raise InputError("This is not a pandas DataFrame.", remedy, setting=_FRAME)
    model = model_of(study, folder, Progress(), partial(read_frame, blocks), [Path(_FRAME)])
    return _planned(model, study, folder, Progress())


def _planned(
    model: BlockModel,
    study: Study,
    folder: Path,
    progress: Progress,
    workers: Workers | None = None,
) -> Result:
    surfaces = own_phases(study, model, folder, progress.part(0.0, 0.0))
    return run_scenario(model, study, progress, None, workers, surfaces=surfaces)


def _read(
    path: Path, progress: Progress, model_path: str | None = None
) -> tuple[Study, list[Path]]:
    """The study, and the files that its results must not replace."""
    with _expecting_a_study(path):
        typed = read_study_as_typed(path, model_path)
    with blaming(path):
        study = with_files_read(typed, path.parent, progress.part(0.0, 0.0))
    return study, [path, *input_files(typed, path.parent)]


@contextmanager
def _expecting_a_study(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if error.line and not error.setting and ".toml" not in path.name.lower():
            raise InputError(
                "This is not a study file.",
                "Give the .toml file that names the block model and its economics. "
                "`mineplan example DIR` writes one to start from.",
                file=path,
            ) from error
        raise
