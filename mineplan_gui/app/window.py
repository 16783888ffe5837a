"""The main window. It only assembles: state is in the context, and behaviour in the parts."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QIcon,
    QResizeEvent,
)
from PySide6.QtWidgets import (
    QMainWindow,
    QMenu,
    QTabWidget,
    QToolButton,
    QWidget,
)

from mineplan_gui.app import commands, dialogs, menus
from mineplan_gui.app.actions import Actions
from mineplan_gui.app.autosave import Autosave
from mineplan_gui.app.background_worker import GarbageCollector
from mineplan_gui.app.camera_controls import CameraControls
from mineplan_gui.app.dock_layout import DockLayout
from mineplan_gui.app.exporting.files import Exports
from mineplan_gui.app.exporting.pictures import Pictures
from mineplan_gui.app.open_and_save import Documents
from mineplan_gui.app.pages.charts import GradeTonnagePage, RiskPage, SchedulePage
from mineplan_gui.app.pages.drillholes import DrillholesPage
from mineplan_gui.app.pages.pit_by_pit import PitByPitPage
from mineplan_gui.app.pages.pit_design import PitDesignPage
from mineplan_gui.app.pages.risk_analysis import AnalysisPage
from mineplan_gui.app.pages.sections import SectionPage
from mineplan_gui.app.pages.view_3d import ScenePage
from mineplan_gui.app.panels.block_details import BlockPanel
from mineplan_gui.app.panels.comparison_picker import ComparisonPicker
from mineplan_gui.app.panels.dig_slider import DigBar
from mineplan_gui.app.panels.scenario_list import ScenarioList
from mineplan_gui.app.panels.status_line import StatusLine
from mineplan_gui.app.panels.tables import TablesPanel
from mineplan_gui.app.panels.view_settings import ViewSettingsPanel
from mineplan_gui.app.preferences import Preferences
from mineplan_gui.app.scenario_runner import ScenarioRunner
from mineplan_gui.app.settings.panel import SettingsPanel
from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.state.viewing import Preset
from mineplan_gui.app.sweep_and_check_commands import SweepAndCheckCommands
from mineplan_gui.app.widgets import controls
from mineplan_gui.app.widgets.chart_view import ChartView
from mineplan_gui.app.widgets.controls import Banner, IconButton
from mineplan_gui.app.widgets.theme_and_icons import apply_theme
from mineplan_gui.bundled import RESOURCES
from mineplan_gui.errors import InputError
from mineplan_gui.project.scenarios import Project, placeholder_note
from mineplan_gui.settings.economics import Economics
from mineplan_gui.settings.schema import Key
from mineplan_gui.settings.study import Study

_FIRST_SIZE = QSize(1600, 960)
_FRAME = QSize(20, 50)  # room for the borders and title bar, which are not known before showing


class Window(QMainWindow):
    """The main window. `problem_with_3d` is empty where OpenGL works."""

    def __init__(self, preferences: Preferences, problem_with_3d: str = "") -> None:
        super().__init__()
        self.setWindowIcon(QIcon(str(RESOURCES / "icon.svg")))
        self.setAcceptDrops(True)
        self._garbage = GarbageCollector(self)
        self.context = context = Context(preferences, self)
        context.ink = apply_theme(context.theme)
        self.runner = ScenarioRunner(context)
        self.documents = Documents(context, self, lambda: self.settings.commit())
        self.autosave = Autosave(context)
        self.sweep_and_check = SweepAndCheckCommands(context, self, self.runner.run_current)
        self.commands = Actions(self)
        self._shown_block: int | None = None
        self._shown_generation = 0
        self._may_close = False
        self._shown_error: InputError | None = None
        self._first_economics: list[Economics] = []  # while the import's guesses are news
        self._told = ""

        self._add_pages(problem_with_3d)
        self._add_docks()
        self._add_commands()
        self._add_menus_and_bars()
        self.commands.paint_icons()

        self.settings.edited.connect(self._edit)
        self.analysis.answered.connect(self.tables.show_answer)
        context.error_reported.connect(self._show_error)
        self.runner.problem_cleared.connect(self.settings.clear_run_error)
        self.runner.problem_cleared.connect(self._drop_passing_error)
        context.changed.connect(self._follow)
        for worker in context.workers:
            worker.changed.connect(self.commands.refresh)
        context.solver.changed.connect(self.scene.schedule_refresh)
        self._restore_layout()
        self._follow()

    @property
    def is_idle(self) -> bool:
        """Whether all work is done and all that is in sight is up to date."""
        return not (
            any(worker.is_busy for worker in self.context.workers)
            or any(part.is_refresh_due for part in self.findChildren(ContextWidget))
            or any(view.is_redraw_due for view in self.findChildren(ChartView))
            or self.runner.is_waiting
        )

    def after_commit(self, run: Callable[[], object]) -> Callable[[], None]:
        """`run`, once what is being typed in the settings has been applied and found valid."""

        def when_valid() -> None:
            if self._commit_settings():
                self._drop_passing_error()
                run()

        return when_valid

    def show_preset(self, preset: Preset) -> None:
        self.pages.setCurrentWidget(self.scene)
        if self.context.viewing.view.mode == "difference":
            self.context.viewing.change(mode="pair")
        self.context.viewing.apply(preset)

    def rename_scenario(self) -> None:
        self.docks.reveal("scenarios")
        self.scenarios.rename()

    def use_theme(self, name: str) -> None:
        self.context.theme, self.context.ink = name, apply_theme(name)
        self.context.preferences.set("theme", name)
        self.commands.paint_icons()
        self.context.changed.emit()

    def find_setting(self) -> None:
        self.docks.reveal("settings")
        self.settings.search()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.docks.place_view()
        self.commands.refresh()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if dialogs.dropped_files(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := dialogs.dropped_files(event):
            event.acceptProposedAction()
            # A question asked during the drop would hold up the program that it came from.
            QTimer.singleShot(0, self, lambda: self.documents.open(*paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._may_close:
            self.settings.commit()
            self.documents.after_saving(self._allow_closing)
        if self._may_close:
            self.shut_down()
        event.setAccepted(self._may_close)

    def shut_down(self) -> None:
        """In order: save the preferences, stop the threads, then let go of VTK."""
        if self.context.is_closed:
            return
        self._may_close = True
        self.context.preferences.set("geometry", self.saveGeometry())
        self.docks.save()
        self.hide()  # a solver that is being compiled cannot be stopped at once
        self.sweep_and_check.close()
        self.runner.close()
        self.context.close()
        self.autosave.close()
        self.scene.close_view()
        for timer in self.findChildren(QTimer):
            timer.stop()
        self._garbage.close()

    def _allow_closing(self) -> None:
        self._may_close = True
        QTimer.singleShot(0, self, self.close)

    def _add_pages(self, problem_with_3d: str) -> None:
        context = self.context
        self.scene, self.sections = ScenePage(context, problem_with_3d), SectionPage(context)
        self.risk, self.grade_tonnage = RiskPage(context), GradeTonnagePage(context)
        self.pit_by_pit = PitByPitPage(context, self.runner.run_current)
        self.schedule, self.pit_design = SchedulePage(context), PitDesignPage(context)
        self.analysis = AnalysisPage(context, self.after_commit(self.runner.run_current))
        self.drillholes = DrillholesPage(context, self.after_commit(self.documents.edit_holes))
        self.drillholes.checks.shown.connect(self.commands.refresh)
        self.pages = QTabWidget(documentMode=True)
        controls.narrow_tabs(self.pages.tabBar(), padding=10)
        self.pages.addTab(self.scene, "3D")
        self.pages.addTab(self.sections, "Sections")
        self.pages.addTab(self.pit_design, "Design")
        self.pages.addTab(self.schedule, "Schedule")
        self.pages.addTab(self.risk, "Risk profiles")
        self.pages.addTab(self.pit_by_pit, "Pit by pit")
        self.pages.addTab(self.grade_tonnage, "Grade-tonnage")
        self.pages.addTab(self.analysis, "Risk analysis")
        self.pages.addTab(self.drillholes, "Drillholes")
        self.banner, self.assumptions, self.dig_bar = Banner(), Banner(), DigBar(context)
        self.pages.currentChanged.connect(self._turn_page)
        centre, parts = QWidget(), (self.banner, self.assumptions, self.pages, self.dig_bar)
        controls.column(centre, *parts, spacing=0, stretch=self.pages)
        self.setCentralWidget(centre)

    def _add_docks(self) -> None:
        context, run = self.context, self.after_commit(self.runner.run_current)
        self.settings = SettingsPanel()
        self.scenarios = ScenarioList(context, self.runner, self._commit_settings)
        self.tables = TablesPanel(context, run, self.after_commit(self.documents.make_realizations))
        self.view_settings = ViewSettingsPanel(context)
        self.block = BlockPanel(context, run)
        self.docks = DockLayout(
            self,
            context.preferences,
            scenarios=self.scenarios,
            settings=self.settings,
            tables=self.tables,
            warnings=self.tables.concerns,
            view=self.view_settings,
            block=self.block,
        )

    def _add_commands(self) -> None:
        context, runner, after_commit = self.context, self.runner, self.after_commit
        self.camera = CameraControls(context, self.pages, self.scene)
        exports, pictures = Exports(context, self), Pictures(context, self.pages, self.scene)
        for group in (
            commands.file_commands(context, self.documents, runner, after_commit, self.close),
            commands.edit_commands(context.workspace, self.tables.view, self.find_setting),
            commands.export_commands(context, exports, pictures),
            commands.scenario_commands(
                context, runner, self.sweep_and_check, after_commit, self.rename_scenario
            ),
            commands.view_commands(context, self.scene, self.dig_bar, self.show_preset),
            commands.layout_commands(context, self.docks, self.use_theme),
            commands.camera_commands(context, self.camera),
            commands.help_commands(self, context.preferences.folder),
        ):
            self.commands.register(group)

    def _add_menus_and_bars(self) -> None:
        actions = self.commands
        listed = menus.menus(self.context.preferences, self.documents.open, self.camera, self.docks)
        for title, entries in listed.items():
            menu = QMenu(title, self)
            self.menuBar().addMenu(menu)
            actions.fill(menu, entries)
        self.scenarios.offer([actions[name] for name in menus.SCENARIO_EDITS])
        self.comparison_picker = ComparisonPicker(
            self.context, self.runner, [actions[name] for name in menus.MODES]
        )
        bar = self.addToolBar("Toolbar")
        bar.setObjectName("toolbar")
        bar.setMovable(False)
        bar.setIconSize(QSize(20, 20))
        bar.toggleViewAction().setVisible(False)
        for group in menus.TOOLBAR:
            bar.addActions([actions[name] for name in group])
            bar.addSeparator()
        for name in menus.WITH_TEXT:
            if isinstance(button := bar.widgetForAction(actions[name]), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.addWidget(self.comparison_picker)

        camera = IconButton("views", "Standard views and saved viewpoints", lambda: None)
        camera.setText("Camera")
        camera.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        camera.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        camera.setMenu(menu := QMenu(camera))
        actions.fill(menu, menus.camera_menu(self.camera))
        panel = controls.action_button(actions["dock.view"])
        panel.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._camera_buttons = controls.action_button(actions["fit"]), camera
        corner = QWidget()
        corner.setLayout(controls.row(None, *self._camera_buttons, panel, margins=(0, 0, 2, 0)))
        self.pages.setCornerWidget(corner)
        self.status = StatusLine(self.context)
        self.setStatusBar(self.status)

    def _restore_layout(self) -> None:
        if not self.restoreGeometry(self.context.preferences.blob("geometry")):
            room = QGuiApplication.primaryScreen().availableSize()
            self.resize((room - _FRAME).boundedTo(_FIRST_SIZE))
            if self.size() != _FIRST_SIZE:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.docks.restore()
        if self.scene.view is None:
            self.pages.setCurrentWidget(self.sections)

    def _edit(self, study: Study, description: str, placeholders: frozenset[Key]) -> None:
        self.context.workspace.edit(study, description, placeholders)
        if (project := self.context.project) and project.current.study.risk != study.risk:
            self.context.message_posted.emit(
                "The slow analyses of risk are off again. Ask for them when the settings are final."
            )

    def _commit_settings(self) -> bool:
        is_valid = self.settings.commit()
        if not is_valid:
            self.docks.reveal("settings")
            self.context.message_posted.emit(
                "Mend the flagged setting first, or press Esc in it to drop the entry."
            )
        return is_valid

    def _turn_page(self) -> None:
        page = self.pages.currentWidget()
        has_picture = page is self.sections or (page is self.scene and self.scene.view is not None)
        self.dig_bar.setVisible(page in (self.scene, self.sections))
        self.pages.cornerWidget().setVisible(has_picture)
        for button in self._camera_buttons:
            button.setVisible(page is self.scene)
        self.docks.follow_page(has_picture)
        self.view_settings.serve(is_3d=page is not self.sections)
        if page is self.sections:
            page.setFocus()
        self.commands.refresh()

    def _follow(self) -> None:
        workspace, project = self.context.workspace, self.context.project
        self.setWindowTitle(
            f"{workspace.title.replace('[*]', '')}[*] – Mineplan" if project else "Mineplan[*]"
        )
        self.setWindowModified(workspace.is_modified)
        self.settings.setEnabled(project is not None)
        if project:
            study, placeholders = project.current.study, project.current.placeholders
            self.settings.show_study(study, project.folder, self.context.model, placeholders)
        if project and self._shown_generation != workspace.generation:
            self._shown_generation, self._told = workspace.generation, ""
            self.banner.hide()
            self.assumptions.hide()
            self.settings.reset_help()
            unrun = () if project.results else project.scenarios
            self._first_economics = [each.study.economics for each in unrun]
        if project:
            self._tell_assumptions(project)
        # While a changed model is simulated again, its page stays.
        self._offer(self.drillholes, bool(project and project.current.study.model.drillholes))
        self._offer(self.pit_design, bool(self.pit_design.subjects))
        block, self._shown_block = self._shown_block, self.context.viewing.view.block
        if block != self._shown_block:
            self.docks.follow_block(self._shown_block is not None)
        self.commands.refresh()

    def _offer(self, page: QWidget, is_wanted: bool) -> None:
        place = self.pages.indexOf(page)
        if not is_wanted and self.pages.currentIndex() == place:
            self.pages.setCurrentWidget(self.scene if self.scene.view else self.sections)
        if is_wanted != self.pages.isTabVisible(place):
            self.pages.setTabVisible(place, is_wanted)

    def _tell_assumptions(self, project: Project) -> None:
        """The placeholders that are left and, until the economics are edited, what was guessed.

        A result needs the room, so beside one it is a single line, and Notes has the rest.
        """
        if project.current.study.economics not in self._first_economics or project.results:
            self._first_economics = []
        lines = [" ".join(project.notes)] if project.notes and self._first_economics else []
        if note := placeholder_note(project.current):
            brief = f"{note.partition(':')[0]}." if project.results else note
            lines.append(f"{brief} Type over each amber field, or press OK beside it.")
        was_dismissed = self._told and self.assumptions.isHidden()
        if (text := "\n".join(lines)) != self._told and not was_dismissed:
            self._told = text
            self.assumptions.tell(text, is_error=False)
            self.assumptions.setVisible(bool(text))

    def _drop_passing_error(self) -> None:
        """What is wrong with the study stays in sight until it is mended or dismissed."""
        if self.runner.problem is None:
            self.banner.hide()
        elif self.runner.problem is not self._shown_error:
            self._show_error(self.runner.problem)

    def _show_error(self, error: InputError) -> None:
        self._shown_error = error
        self.banner.tell(str(error), is_error=True)
        if self.context.project and error.line is None:
            self.settings.flag(error)
