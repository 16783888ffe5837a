"""The list of scenarios."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTreeWidget, QTreeWidgetItem

from mineplan_gui.app.scenario_runner import ScenarioRunner
from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.widgets.controls import action_button, column, plain_tip, row
from mineplan_gui.app.widgets.theme_and_icons import swatch
from mineplan_gui.figures.shown_designs import design_phrase, one_plan, shown_as
from mineplan_gui.figures.summary import measure
from mineplan_gui.figures.tables.findings import money_unit
from mineplan_gui.figures.wording import after_tax
from mineplan_gui.project.scenarios import Project, Scenario

_ID = Qt.ItemDataRole.UserRole
_COLOURS = {"current": "#009E73", "stale": "#E69F00", "not run": "#9AA3AD"}
_ROWS_SHOWN = (2, 7)


class ScenarioList(ContextWidget):
    """The list of scenarios, each with its status or its value.

    `may_leave` applies what is being typed, and says whether all of it was valid.
    """

    def __init__(
        self, context: Context, runner: ScenarioRunner, may_leave: Callable[[], bool]
    ) -> None:
        super().__init__(context)
        self._runner, self._may_leave = runner, may_leave
        self.tree = tree = QTreeWidget(columnCount=2)
        tree.header().setSectionsMovable(False)
        tree.itemDelegate().closeEditor.connect(self.schedule_refresh)
        tree.setRootIsDecorated(False)
        tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # copies differ at the end
        tree.setAccessibleName("Scenarios")
        tree.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        tree.header().setStretchLastSection(False)
        tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        tree.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        tree.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        tree.currentItemChanged.connect(self._select)
        tree.itemDoubleClicked.connect(self.rename)
        tree.itemChanged.connect(self._renamed)
        self._layout = column(self, tree, margins=(4, 0, 4, 0), spacing=0)
        context.solver.changed.connect(self.schedule_refresh)

    def offer(self, actions: Sequence[QAction]) -> None:
        self.tree.addActions(actions)
        self._layout.addLayout(row(*map(action_button, actions), None, margins=(0, 1, 0, 1)))

    def rename(self) -> None:
        if item := self.tree.currentItem():
            self.tree.editItem(item, 0)

    def refresh(self) -> None:
        project, tree = self.context.project, self.tree
        scenarios = project.scenarios if project else ()
        with QSignalBlocker(tree):
            while tree.topLevelItemCount() > len(scenarios):
                tree.takeTopLevelItem(len(scenarios))
            for place, scenario in enumerate(scenarios):
                assert project is not None
                item = tree.topLevelItem(place) or QTreeWidgetItem(tree)
                self._fill(item, project, scenario)
                if scenario.id == project.current_id:
                    tree.setCurrentItem(item)
        self._label_columns(project)
        rows = min(max(len(scenarios), _ROWS_SHOWN[0]), _ROWS_SHOWN[1])
        around = tree.header().sizeHint().height() + 2 * tree.frameWidth() + 2
        tree.setFixedHeight(rows * max(tree.sizeHintForRow(0), 18) + around)
        self.setFixedHeight(self._layout.sizeHint().height())

    def _label_columns(self, project: Project | None) -> None:
        found = [project.results.get(each.id) for each in project.scenarios] if project else []
        results = [result for result in found if result]
        scheduled = {result.has_schedule for result in results}
        title = f"NPV{after_tax(*(result.study for result in results))}"
        title = "" if not results else title if all(scheduled) else "NPV or value"
        title = "Value" if scheduled == {False} else title
        if not all(map(one_plan, results)):
            design = self.context.viewing.side.design
            title = f"{design.capitalize()} {title.replace('Value', 'value')}"
        self.tree.setHeaderLabels(["Name", title])

    def _fill(self, item: QTreeWidgetItem, project: Project, scenario: Scenario) -> None:
        status, result = project.status(scenario), project.results.get(scenario.id)
        text, tip = {"stale": "out of date"}.get(status, status), ""
        if status == "current" and result:
            design = shown_as(result, self.context.viewing.side.design)
            text = money_unit(result).with_name(result.designs[design].worth)
            tip = f"The {measure(result)} of {design_phrase(result, design)}"
        # Any change to a cell resets what is being typed in it.
        is_editing = self.tree.state() == QAbstractItemView.State.EditingState
        if not (is_editing and item.data(0, _ID) == scenario.id == project.current_id):
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            item.setData(0, _ID, scenario.id)
            item.setText(0, scenario.name)
            item.setToolTip(0, plain_tip(scenario.name))
            item.setIcon(0, swatch(_COLOURS[status]))
        item.setText(1, self._runner.state_of(scenario) or text)
        item.setToolTip(1, tip)
        item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)

    def _select(self, item: QTreeWidgetItem | None) -> None:
        if item and self._may_leave():
            self.context.workspace.select(item.data(0, _ID))
        self.schedule_refresh()

    def _renamed(self, item: QTreeWidgetItem) -> None:
        self.context.workspace.rename_scenario(item.data(0, _ID), item.text(0))
        self.schedule_refresh()
