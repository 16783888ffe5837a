"""The dock of tables."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu, QPushButton, QTabBar, QWidget

from mineplan_gui.app.pages.charts import PRESS_RUN, STILL_REFINING
from mineplan_gui.app.panels.concern_bar import ConcernBar
from mineplan_gui.app.panels.summary import SummaryPanel
from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.widgets.controls import (
    Choice,
    column,
    narrow_tabs,
    plain_entry,
    plain_label,
    row,
)
from mineplan_gui.app.widgets.table_view import TableView
from mineplan_gui.figures.notes import scenario_notes
from mineplan_gui.figures.setting_labels import with_labels
from mineplan_gui.figures.shown_designs import one_plan
from mineplan_gui.figures.tables import pit_design, results
from mineplan_gui.figures.tables.contents import contents_table, grouping_hint, groupings
from mineplan_gui.figures.tables.feed import feed_table, stockpile_table
from mineplan_gui.figures.tables.findings import comparison_table
from mineplan_gui.figures.tables.scenarios import scenario_table
from mineplan_gui.figures.tables.statement import cases, statement_table
from mineplan_gui.figures.tables.table import Table
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project

if TYPE_CHECKING:
    from mineplan_gui.figures.risk.topic import Answer

TABS = (
    "Summary",
    "Comparison",
    "Phases",
    "Contents",
    "Quality",
    "Periods",
    "Cash flow",
    "Feed",
    "Stockpiles",
    "Shells",
    "Benches",
    "Design",
    "Scenarios",
    "Notes",
    "Answer",
)
_OF_ONE_DESIGN = ("Phases", "Periods", "Feed", "Benches")
_OF_EITHER_DESIGN = (*_OF_ONE_DESIGN, "Contents", "Quality", "Cash flow", "Design", "Scenarios")
_STATISTICS = results.STATISTICS | {"mean": "Mean"}
_DESIGN_TABLES = ("Against the shell", "By phase", "Ramps", "Walls", "Schedule")
_ONLY_SHELLS = "The stochastic design has no shells. Its nested pits are on the Pit by pit page."
_Maker = Callable[[Progress], Table]


class TablesPanel(ContextWidget):
    """The panel of result tables, with a tab for each."""

    def __init__(
        self, context: Context, run: Callable[[], None], simulate: Callable[[], None]
    ) -> None:
        super().__init__(context)
        self.tabs = QTabBar(documentMode=True, expanding=False, drawBase=False)
        narrow_tabs(self.tabs, padding=8)
        for name in TABS:
            self.tabs.addTab(name)
        self.tabs.setTabVisible(TABS.index("Answer"), False)
        self._answer: Answer | None = None
        self._tab_before = 0
        refresh = self.schedule_refresh
        self.answer_table = Choice("Which table", letters=9, chosen=refresh)
        self.design = Choice(
            "Design",
            {name: name.capitalize() for name in DESIGNS},
            chosen=context.viewing.take_design,
        )
        self.statistic = Choice("Which figures", _STATISTICS, chosen=refresh)
        self.case = Choice("Which case", chosen=refresh)
        self.grouping = Choice("What to list by", chosen=refresh)
        self.design_table = Choice("Which table", dict(enumerate(_DESIGN_TABLES)), chosen=refresh)
        self.scenario_menu = QMenu(self)
        self.scenario_menu.aboutToShow.connect(self._list_scenarios)
        self._scenario_button = QPushButton("Compare")
        self._scenario_button.setMenu(self.scenario_menu)
        self._left_out: set[tuple[int, int]] = set()
        self.note = plain_label(wrap=True, selectable=True)
        self.note.setContentsMargins(8, 5, 8, 5)
        self.view = TableView()
        self.view.picked.connect(context.viewing.select)
        self._inputs: object = None
        self._noted: Project | None = None
        self._notes: tuple[str, ...] = ()
        self.tabs.currentChanged.connect(refresh)
        self.concerns = ConcernBar(context, run, self._turn_to_notes)
        bar = row(self.tabs, self.concerns.more, margins=(0, 0, 0, 1), stretch=self.tabs)
        # Beside the tabs, these would push Notes out of sight on a small screen.
        choices = self.design, self.statistic, self.case, self.grouping, self.design_table
        buttons = self.answer_table, self._scenario_button
        below = row(self.note, None, *choices, *buttons, margins=(0, 0, 4, 0))
        below.setStretchFactor(self.note, 1000)
        self.summary = SummaryPanel(context, simulate)
        self._table = QWidget()
        column(self._table, below, self.view, spacing=0, stretch=self.view)
        layout = column(self, self.concerns, bar, self.summary, self._table, spacing=0)
        for part in (self.summary, self._table):
            layout.setStretchFactor(part, 1)
        self._table.hide()

    def show_answer(self, answer: Answer | None) -> None:
        """An answer about risk has a tab for as long as it is in sight."""
        place, is_new = TABS.index("Answer"), answer is not self._answer
        self._answer = answer
        if answer and is_new:
            if self.tabs.currentIndex() != place:
                self._tab_before = self.tabs.currentIndex()
            self.answer_table.offer({n: table.title for n, table in enumerate(answer.tables)})
            self.tabs.setTabVisible(place, True)
            self.tabs.setCurrentIndex(place)
        elif answer is None:
            if self.tabs.currentIndex() == place:
                self.tabs.setCurrentIndex(self._tab_before)
            self.tabs.setTabVisible(place, False)
        self.schedule_refresh()

    def refresh(self) -> None:
        project, result = self.context.project, self.context.result
        if project is not self._noted:  # a change of view leaves the project as it is
            self._noted = project
            self._notes = tuple(scenario_notes(project, project.current)) if project else ()
        notes = self._notes
        is_scheduled = bool(result and result.has_schedule)
        has_stock = bool(result and is_scheduled and result.study.economics.stockpiles)
        wanted = {"Cash flow": is_scheduled, "Feed": is_scheduled, "Stockpiles": has_stock}
        wanted["Design"] = pit_design.has_designs(result)
        for name, is_wanted in wanted.items():
            self.tabs.setTabVisible(TABS.index(name), is_wanted)
        tab = TABS[self.tabs.currentIndex()]
        self.tabs.setTabText(TABS.index("Notes"), f"Notes ({len(notes)})" if notes else "Notes")
        plan = one_plan(result) if result else None
        self.tabs.setTabText(TABS.index("Comparison"), "Totals" if plan else "Comparison")
        # Seen together even for a moment, the two would push the dock up for good.
        going, coming = (
            (self._table, self.summary) if tab == "Summary" else (self.summary, self._table)
        )
        going.hide()
        coming.show()
        is_of_shells = tab == "Shells"  # only the conventional design has them
        has_design = is_of_shells or tab in _OF_EITHER_DESIGN
        self.design.setVisible(has_design and result is not None and not plan)
        self.design.setEnabled(not is_of_shells)
        self.design.setToolTip(_ONLY_SHELLS if is_of_shells else "Design")
        in_hand = plan or self.context.viewing.side.design
        self.design.show_value("conventional" if is_of_shells else in_hand)
        is_uncertain = result is not None and result.model.realizations > 1
        self.statistic.setVisible(tab in _OF_ONE_DESIGN and is_uncertain)
        self.case.setVisible(tab == "Cash flow" and is_uncertain)
        self.grouping.setVisible(tab == "Contents" and result is not None)
        self.design_table.setVisible(tab == "Design")
        if result:
            self.case.offer(cases(result) | {"mean": "Mean"})
            self.grouping.offer({by: f"By {words}" for by, words in groupings(result).items()})
        self._scenario_button.setVisible(tab == "Scenarios")
        self.answer_table.setVisible(tab == "Answer" and self.answer_table.count() > 1)
        inputs, make = self._request(tab, result, notes)
        if (tab, inputs) != self._inputs:
            self._inputs = tab, inputs
            self.context.charts.submit(self, make, self._show)
        self.view.select_key(self.context.viewing.look.dig)

    def _turn_to_notes(self) -> None:
        self.tabs.setCurrentIndex(TABS.index("Notes"))

    def _request(
        self, tab: str, result: Result | None, notes: tuple[str, ...]
    ) -> tuple[object, _Maker]:
        """What the table depends on, and how a worker makes it."""
        project, generation = self.context.project, self.context.workspace.generation
        if tab == "Notes":
            return notes, lambda _: Table.of_text(
                "Notes", notes, "" if notes else "There is nothing to warn of."
            )
        if tab == "Answer":
            answer, place = self._answer, self.answer_table.value
            words = answer.sentences if answer else ()
            table = answer.tables[place] if answer and place is not None else Table(tab, [])
            note = " ".join([*words, table.note])
            return (id(answer), place, note), lambda _: replace(table, note=note)
        if tab == "Scenarios" and project:
            chosen = [
                each for each in project.scenarios if (generation, each.id) not in self._left_out
            ]
            design = self.context.viewing.side.design
            return (project, chosen, design), lambda _: scenario_table(project, chosen, design)
        if self.context.is_refining:  # an earlier run's figures are not of the pits in view
            return STILL_REFINING, lambda _: Table(tab, [], STILL_REFINING)
        if result is None:
            return bool(project), lambda _: Table(tab, [], PRESS_RUN if project else "")
        inputs = result, self.design.value, self.statistic.value
        if tab == "Benches":
            dig = self.context.viewing.look.dig
            return (inputs, dig), partial(results.bench_table, *inputs, dig)
        if tab == "Design":
            dig = self.context.viewing.look.dig
            phase = dig.step or None if dig.by == "phase" else None
            chosen_table = result, self.design.value, self.design_table.value, phase
            return chosen_table, lambda _: _design_table(*chosen_table)
        if tab == "Cash flow":
            of_case = result, self.design.value, self.case.value
            return of_case, lambda _: statement_table(*of_case)
        if tab == "Contents":
            grouped = result, self.design.value, self.grouping.value
            return grouped, lambda _: _with_hint(contents_table(*grouped), result)
        makers: dict[str, _Maker] = {
            "Summary": lambda _: comparison_table(result),  # for Copy table
            "Comparison": lambda _: comparison_table(result),
            "Phases": lambda _: results.phase_table(*inputs),
            "Quality": lambda _: results.quality_table(*inputs[:2]),
            "Periods": lambda _: results.period_table(*inputs),
            "Feed": lambda _: feed_table(*inputs),
            "Stockpiles": lambda _: stockpile_table(result),
            "Shells": lambda _: results.shell_table(result),
        }
        return inputs, makers[tab]

    def _show(self, table: Table) -> None:
        # A line that breaks after the sign makes a loss read as a gain.
        note = re.sub(r"(?<!\w)-(?=\S)", "-\N{WORD JOINER}", table.note)
        self.note.setText(re.sub(r"(?<=\d) (?=[kM]\b)", "\N{NO-BREAK SPACE}", note))
        self.note.setVisible(bool(table.note))
        self.view.show_table(table)
        self.view.select_key(self.context.viewing.look.dig)

    def _list_scenarios(self) -> None:
        self.scenario_menu.clear()
        for scenario in self.context.project.scenarios if self.context.project else ():
            key = self.context.workspace.generation, scenario.id
            action = self.scenario_menu.addAction(plain_entry(scenario.name))
            action.setCheckable(True)
            action.setChecked(key not in self._left_out)
            action.triggered.connect(partial(self._toggle_scenario, key))

    def _toggle_scenario(self, key: tuple[int, int], *_: object) -> None:
        self._left_out ^= {key}
        self.schedule_refresh()


def _design_table(result: Result, name: DesignName, which: int, phase: int | None) -> Table:
    """`which` is a place in `_DESIGN_TABLES`. The dock shows no titles, so the note gets it."""
    makers: list[Callable[[Result, DesignName], Table]] = [
        pit_design.reconciliation_with_ranges,
        pit_design.phase_designs_table,
        partial(pit_design.ramps_table, phase=phase),
        partial(pit_design.walls_table, phase=phase),
        pit_design.designed_schedule_table,
    ]
    table = makers[which](result, name)
    return replace(table, note=f"{table.title}. {table.note}")


def _with_hint(contents: Table, result: Result) -> Table:
    hint = with_labels(grouping_hint(result)) if contents.columns else ""
    return replace(contents, note=f"{contents.note} {hint}".strip())
