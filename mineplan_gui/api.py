"""Running a study file from Python."""

import os
from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.formats.results import check_destination
from mineplan_gui.formats.source import model_of, read_source, source_files
from mineplan_gui.formats.study_file import blaming, read_study
from mineplan_gui.model.study import Study
from mineplan_gui.planning.project import Project, Scenario
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.risk.running import run_scenario
from mineplan_gui.progress import Progress


def run_study(path: str | os.PathLike[str]) -> Result:
    """Run the study in a TOML file. Bad input raises `InputError`.

    The result's `summary()` is the content of summary.json; its other attributes may change.

    >>> from mineplan_gui.bundled import EXAMPLE_STUDY
    >>> designs = run_study(EXAMPLE_STUDY).summary()["designs"]
    >>> designs["stochastic"]["expected_value"] > designs["conventional"]["expected_value"]
    True
    """
    return run_study_file(Path(path), Progress())


def run_study_file(path: Path, progress: Progress, destination: Path | None = None) -> Result:
    """A `destination` for the results is checked first, so that no solve is wasted on it."""
    study = _read(path)
    with blaming(path):
        if destination is not None:
            check_destination(destination, [path, *source_files(study.model, path.parent)])
        model = model_of(study, path.parent, progress.part(0.0, 0.2))
        return run_scenario(model, study, progress.part(0.2, 1.0))


def run_for_report(path: Path, progress: Progress, destination: Path) -> Project:
    """Like `run_study_file`, but as a project of one scenario, which has the model's checksum."""
    from mineplan_gui.reports.deliverables import check_deliverables  # slow to import

    study = _read(path)
    with blaming(path):
        inputs = [path, *source_files(study.model, path.parent)]
        check_destination(destination, inputs)
        check_deliverables(destination, inputs)
        source = read_source(study, path.parent, progress.part(0.0, 0.2))
        result = run_scenario(source.model, study, progress.part(0.2, 1.0))
    scenario = Scenario(1, study)
    return Project(path.parent, (scenario,), scenario.id, (source,), {scenario.id: result})


def _read(path: Path) -> Study:
    try:
        return read_study(path)
    except InputError as error:
        if error.line and not error.setting and ".toml" not in path.name.lower():
            raise InputError(
                "This is not a study file.",
                "Give the .toml file that names the block model and its economics. "
                "`mineplan example DIR` writes one to start from.",
                file=path,
            ) from error
        raise
