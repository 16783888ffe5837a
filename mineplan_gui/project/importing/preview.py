"""Trying a draft on its files: the model that it gives, or why it gives none."""

from dataclasses import dataclass, replace
from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.formats.drillholes.columns import is_called
from mineplan_gui.formats.model_file import block_files
from mineplan_gui.formats.tables.format_detection import read_table
from mineplan_gui.formats.tables.raw_table import PartNeeded, RawTable
from mineplan_gui.progress import Progress
from mineplan_gui.project.importing.column_guesses import guess_roles
from mineplan_gui.project.importing.draft_settings import Draft
from mineplan_gui.project.importing.hole_guesses import looks_like_holes
from mineplan_gui.project.importing.kept_tables import PARSING_OPTIONS
from mineplan_gui.project.importing.starting_points import placeholders_of
from mineplan_gui.project.input_files import read_source
from mineplan_gui.project.scenarios import Project, Scenario
from mineplan_gui.settings.block_model import ReadingSettings
from mineplan_gui.settings.unit_checks import unit_warnings


class HolesGiven(InputError):
    """A file that was taken for a block model holds drillholes."""

    def __init__(self, file: Path | str | None) -> None:
        remedy = (
            "Use File > New from drillholes in the window, or name the tables under "
            "[model.drillholes] in a study file."
        )
        super().__init__("This holds drillholes, and not a block model.", remedy, file=file)


@dataclass(frozen=True, eq=False)
class ImportPreview:
    """The outcome of trying a draft: either a project or an error. `table` is the first file's."""

    folder: Path
    draft: Draft
    table: RawTable | None = None
    project: Project | None = None
    error: InputError | None = None
    doubts: tuple[str, ...] = ()


def preview(
    folder: Path, draft: Draft, earlier: ImportPreview | None, progress: Progress
) -> ImportPreview:
    """Roles are guessed for a draft that has none, or whose file now shows other columns."""
    tried = ImportPreview(folder, draft)
    try:
        table = _first_table(folder, draft, earlier, progress.part(0.0, 0.5))
        known = earlier and earlier.table and earlier.table.names
        if len(draft.roles) != len(table.columns) or known not in (None, table.names):
            draft = guess_roles(draft, table)
        tried = ImportPreview(folder, draft, table)
        project = _project(folder, draft, table, progress.part(0.5, 1.0))
    except InputError as error:
        return replace(tried, error=error.with_traceback(None))
    doubts = unit_warnings(project.sources[0].model, project.current.study)
    return replace(tried, project=project, doubts=tuple(doubts))


def _first_table(
    folder: Path, draft: Draft, earlier: ImportPreview | None, progress: Progress
) -> RawTable:
    path, reading = block_files(draft.options, folder)[0], draft.options.reading
    if earlier and earlier.table and earlier.table.file == path:
        before = earlier.draft.options.reading
        if all(getattr(before, key) == getattr(reading, key) for key in PARSING_OPTIONS):
            return earlier.table
    try:
        table = read_table(path, reading, progress)
    except PartNeeded as error:
        if all(
            any(is_called(part, kind) for part in error.parts) for kind in ("collars", "assays")
        ):
            raise HolesGiven(path) from None
        raise
    if looks_like_holes(table):
        raise HolesGiven(path)
    return table


def _project(folder: Path, draft: Draft, table: RawTable, progress: Progress) -> Project:
    study = draft.study(table)
    first = block_files(study.model, folder)[0]

    def read(path: Path, reading: ReadingSettings, share: Progress) -> RawTable:
        return table if path == first else read_table(path, reading, share)

    source = read_source(study, folder, progress, read)
    scenario = Scenario(1, study, placeholders_of(study, has_slope=table.arcs is None))
    return Project(folder, (scenario,), 1, (source,), notes=draft.notes(table))
