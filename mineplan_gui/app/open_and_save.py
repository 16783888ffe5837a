"""Opening and saving: studies, bare models and projects."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from mineplan_gui.app import dialogs
from mineplan_gui.app.autosave import AUTOSAVE
from mineplan_gui.app.lazy_imports import export_scenario, project_for, write_project
from mineplan_gui.app.state.context import Context
from mineplan_gui.bundled import EXAMPLE_STUDY
from mineplan_gui.errors import InputError
from mineplan_gui.project import SUFFIX, is_bare_model
from mineplan_gui.project.scenarios import Project, placeholder_note

_AFTER_WRITING = "after writing"
_MODELS = (
    "*.csv *.txt *.tsv *.dat *.prn *.asc *.gz *.zip "
    "*.xlsx *.xlsm *.xlsb *.xls *.ods *.parquet *.out *.gsl *.gslib *.omf *.upit"
)
_OPENABLE = (
    f"Projects, studies, block models and drillholes (*{SUFFIX} *.toml {_MODELS});;"
    f"Projects (*{SUFFIX});;Studies (*.toml);;Block models ({_MODELS});;All files (*)"
)


class Documents:
    """The commands that open and save. `commit` applies what is being typed in the settings."""

    def __init__(self, context: Context, parent: QWidget, commit: Callable[[], object]) -> None:
        self._context, self._parent, self._commit = context, parent, commit
        # A file that could not be written is a reason to stay.
        context.error_reported.connect(lambda _: context.files.cancel(_AFTER_WRITING))
        context.error_reported.connect(lambda _: context.exports.cancel(_AFTER_WRITING))

    def choose_and_open(self) -> None:
        preferences = self._context.preferences
        if paths := dialogs.files_to_open(self._parent, "Open", preferences, _OPENABLE):
            self.open(*paths)

    def open(self, path: Path, *others: Path) -> None:
        """What is open stays open until the new file has been read whole.

        Several block models are one model's realizations; a project or study among them wins.
        """
        paths = [each.absolute() for each in (path, *others)]
        documents = [each for each in paths if not is_bare_model(each)]
        if documents or not os.path.exists(path):  # noqa: PTH110 (never raises)
            self.open_without_dialog((documents or paths)[0])
        else:
            self.after_saving(partial(self._import, paths))

    def open_without_dialog(self, path: Path) -> None:
        """A bare block model is read as guessed, without the import dialog."""
        self.after_saving(partial(self._read, path.absolute()))

    def new_from_holes(self) -> None:
        self.after_saving(self._import_holes)

    def make_realizations(self) -> None:
        """More of them, if the open project has its drillholes already."""
        has_holes = (project := self._context.project) and project.current.study.model.drillholes
        self.edit_holes() if has_holes else self.new_from_holes()

    def edit_holes(self) -> None:
        """Change how the open project's realizations are simulated, as one undoable edit."""
        from mineplan_gui.app.drillholes.dialog import HolesDialog

        self._commit()
        if (project := self._context.project) and project.current.study.model.drillholes:
            self._context.solver.cancel()
            HolesDialog(self._context, self._parent, project).open()

    def after_saving(self, then: Callable[[], object]) -> None:
        """Go on once files are written, and unsaved work has been saved or given up."""
        workspace, files = self._context.workspace, self._context.files
        self._commit()
        for writer in (files, self._context.exports):
            if set(writer.keys) - {AUTOSAVE}:
                writer.submit(
                    _AFTER_WRITING,
                    lambda _: None,
                    lambda _: self.after_saving(then),
                    stage="Writing",
                )
                return
        answer = "discard"
        if workspace.is_modified:
            answer = dialogs.ask_to_save(self._parent, workspace.title)
        if answer == "save":
            self.save(then)
        elif answer == "discard":
            then()

    def save(self, then: Callable[[], object] | None = None) -> None:
        if path := self._context.workspace.path:
            self._write(path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Callable[[], object] | None = None) -> None:
        name = self._context.workspace.title
        if path := self._destination("Save project", name, {SUFFIX: "Projects"}):
            self._write(path, then)

    def export_study(self) -> None:
        project = self._context.project
        assert project is not None
        if path := self._destination("Export study", project.current.name, {".toml": "Studies"}):
            work = partial(export_scenario, project, project.current, path)
            done = partial(self._exported, placeholder_note(project.current))
            self._context.files.submit(path, work, done, stage="Exporting")

    def _destination(self, title: str, name: str, kinds: Mapping[str, str]) -> Path | None:
        return dialogs.file_to_save(self._parent, title, self._context.preferences, name, kinds)

    def _exported(self, note: str, paths: tuple[Path, ...]) -> None:
        """A study file does not mark its placeholders, so they are named here."""
        wrote = f"Wrote {' and '.join(map(str, paths))}"
        self._context.message_posted.emit(f"{wrote}. {note}" if note else wrote)

    def _read(self, path: Path) -> None:
        self._context.solver.cancel()
        work, done = partial(project_for, path), partial(self._opened, path, self._edits())
        self._context.solver.submit("open", work, done, stage=f"Opening {path.name}")

    def _import(self, paths: list[Path]) -> None:
        from mineplan_gui.app.importing.dialog import ImportDialog

        self._context.solver.cancel()
        try:
            dialog = ImportDialog(paths, self._context.solver, self._parent)
        except InputError as error:
            self._context.report(error)
            return
        dialog.imported.connect(partial(self._imported, paths[0]))
        dialog.holes_found.connect(partial(self._import_holes, *paths))
        dialog.open()

    def _import_holes(self, *paths: Path) -> None:
        from mineplan_gui.app.drillholes.dialog import HolesDialog

        self._context.solver.cancel()
        dialog = HolesDialog(self._context, self._parent)
        dialog.open()
        dialog.take_files(paths)

    def _imported(self, path: Path, project: Project, took_work: bool) -> None:
        self._context.workspace.open(project, project.current.name, None, is_saved=not took_work)
        self._context.preferences.note_recent(path)

    def _edits(self) -> object:
        project = self._context.project
        return project and (project.scenarios, project.viewpoints)

    def _opened(self, path: Path, given_up: object, project: Project) -> None:
        self._commit()
        if self._edits() != given_up:  # the planner worked on while the file was read
            self.open(path)
            return
        is_project = path.suffix.lower() == SUFFIX
        self._context.solver.cancel()
        title = path.stem if is_project else project.current.name
        self._context.workspace.open(project, title, path if is_project else None)
        if path != EXAMPLE_STUDY:
            self._context.preferences.note_recent(path)

    def _write(self, path: Path, then: Callable[[], object] | None) -> None:
        workspace = self._context.workspace
        project, generation = workspace.project, workspace.generation
        assert project is not None

        def saved(_: None) -> None:
            self._context.preferences.note_recent(path)
            self._context.message_posted.emit(f"Saved {path}")
            if workspace.generation == generation:
                workspace.mark_saved(project, path)
            if then:
                self.after_saving(then)  # the planner may have worked on meanwhile

        self._context.files.cancel(AUTOSAVE)
        work = partial(write_project, project, path)
        self._context.files.submit(path, work, saved, stage=f"Saving {path.name}")
