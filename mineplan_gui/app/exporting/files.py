"""Commands that write reports and data. Their writers are slow to import, so they wait for use."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QWidget

from mineplan_gui.app import dialogs
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets.controls import STYLE_MARGINS, column, plain_label
from mineplan_gui.errors import InputError
from mineplan_gui.figures.palette import layer_colour
from mineplan_gui.figures.shown_designs import design_phrase, design_title
from mineplan_gui.planning import DesignName
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project, Scenario

_Writer = Callable[[Project, Sequence[Scenario], Path, Progress], object]


class Exports:
    """The commands that write reports and data from the project's results."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        self._context, self._parent = context, parent

    def solved(self) -> list[Scenario]:
        project = self._context.project
        return [each for each in project.scenarios if each.id in project.results] if project else []

    def report(self) -> None:
        from mineplan_gui.reports.pdf import write_report

        self._of_scenarios("Export report", {".pdf": "PDF report"}, write_report)

    def workbook(self) -> None:
        from mineplan_gui.reports.workbook import write_workbook

        self._of_scenarios("Export workbook", {".xlsx": "Excel workbook"}, write_workbook)

    def blocks(self) -> None:
        from mineplan_gui.formats.exports.block_model import KINDS, write_blocks

        result = self._context.result
        if result and (path := self._destination("Export block model", "blocks", KINDS)):
            self._context.export(path, partial(write_blocks, result, path))

    def surfaces(self, design: DesignName) -> None:
        from mineplan_gui.formats.exports import surpac
        from mineplan_gui.formats.exports.pit_surfaces import KINDS, write_dxf, write_surfaces

        result = self._context.result
        kinds = {".dxf": "DXF surfaces and bench outlines", **surpac.KINDS, **KINDS}
        path = self._for_design("surfaces", design, kinds)
        if result and path:
            suffix = path.suffix.lower()
            write = partial(write_dxf, layer_colour) if suffix == ".dxf" else write_surfaces
            write = surpac.write_surpac if suffix in surpac.KINDS else write
            self._context.export(path, partial(write, result, design, path))

    def pit_design(self, design: DesignName) -> None:
        from mineplan_gui.formats.exports.pit_designs import KINDS, write_design

        result, path = self._context.result, self._for_design("pit design", design, KINDS)
        if result and path:
            self._context.export(path, partial(write_design, layer_colour, result, design, path))

    def results(self) -> None:
        from mineplan_gui.formats.earlier_designs import earlier_designs
        from mineplan_gui.formats.result_files import (
            check_destination,
            replace_results,
            result_files,
        )
        from mineplan_gui.project.input_files import inputs_of

        result, title = self._context.result, "Folder for the result files"
        folder = dialogs.folder_to_fill(self._parent, title, self._context.preferences)
        project = self._context.project
        if not (project and result and folder):
            return
        inputs, names = list(inputs_of(project)), result_files(result.study)
        try:
            check_destination(folder, inputs, names)
        except InputError as error:
            self._context.report(error)
            return
        paths = [*(folder / name for name in names), *earlier_designs(folder, inputs)]
        if dialogs.may_replace(self._parent, *dict.fromkeys(paths)):
            self._context.export(folder, partial(replace_results, result, folder, inputs))

    def _for_design(self, what: str, design: DesignName, kinds: Mapping[str, str]) -> Path | None:
        if (result := self._context.result) is None:
            return None
        title = f"Export the {what} of {design_phrase(result, design)}"
        path = self._destination(title, f"{design_title(result, design).lower()} {what}", kinds)
        return self._for_surpac(path) if path and path.suffix.lower() == ".dtm" else path

    def _for_surpac(self, chosen: Path) -> Path | None:
        """The file dialog knows neither of a changed name nor of the file of points."""
        from mineplan_gui.formats.exports.surpac import plain_name, points_file
        from mineplan_gui.project.input_files import check_not_an_input

        assert self._context.project is not None
        path = chosen.with_name(plain_name(chosen.name))
        try:
            check_not_an_input(points_file(path), self._context.project)
        except InputError as error:
            self._context.report(error)
            return None
        unasked = [each for each in (path, points_file(path)) if each != chosen]
        return path if dialogs.may_replace(self._parent, *unasked) else None

    def _of_scenarios(self, title: str, kinds: Mapping[str, str], write: _Writer) -> None:
        project, scenarios = self._context.project, self.solved()
        assert project is not None
        if len(scenarios) > 1:
            dialog = ScenarioDialog(self._parent, title, project, scenarios)
            scenarios = dialog.chosen if dialog.exec() else []
            dialog.deleteLater()
        if scenarios:
            name = scenarios[0].name if len(scenarios) == 1 else self._context.workspace.title
            if path := dialogs.file_to_save(
                self._parent, title, self._context.preferences, name, kinds
            ):
                self._context.export(path, partial(write, project, scenarios, path))

    def _destination(self, title: str, what: str, kinds: Mapping[str, str]) -> Path | None:
        assert self._context.project is not None
        name = f"{self._context.project.current.name}, {what}"
        return dialogs.file_to_save(self._parent, title, self._context.preferences, name, kinds)


class ScenarioDialog(QDialog):
    """A dialog that asks which scenarios an export includes."""

    def __init__(
        self, parent: QWidget, title: str, project: Project, scenarios: Sequence[Scenario]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._scenarios, self.list = scenarios, QListWidget()
        for place, scenario in enumerate(scenarios):
            is_stale = project.status(scenario) == "stale"
            self.list.addItem(scenario.name + " (out of date)" * is_stale)
            is_wanted = not is_stale or scenario.id == project.current_id
            state = Qt.CheckState.Checked if is_wanted else Qt.CheckState.Unchecked
            self.list.item(place).setCheckState(state)
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.list.itemChanged.connect(
            lambda: self.buttons.button(standard.Ok).setEnabled(bool(self.chosen))
        )
        prompt = plain_label("Include these scenarios:")
        column(self, prompt, self.list, self.buttons, margins=STYLE_MARGINS)

    @property
    def chosen(self) -> list[Scenario]:
        return [
            scenario
            for place, scenario in enumerate(self._scenarios)
            if self.list.item(place).checkState() == Qt.CheckState.Checked
        ]
