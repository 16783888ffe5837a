"""The pit-by-pit page, on which a design's final pit can be picked by hand."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from mineplan_gui.app.pages.charts import PRESS_RUN, ChartPage
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets.controls import Choice, plain_label, push_button, take_any_width
from mineplan_gui.figures.charts.pit_by_pit import PitByPit, phase_ends, shells_that_end_phases
from mineplan_gui.figures.shown_designs import one_plan
from mineplan_gui.figures.tables.table import unit_for
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.phases.pit_by_pit import PitGraph, stochastic_graph
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.phases import MOST_PHASES, Phases
from mineplan_gui.settings.schema import Key

_FINDING = "Finding the stochastic design's nested pits"


class PitByPitPage(ChartPage):
    """The pit-by-pit graph of the design in hand, with buttons that pick its pits.

    The conventional graph comes with a result. The stochastic one is worked out when first seen.
    """

    def __init__(self, context: Context, run: Callable[[], None]) -> None:
        super().__init__(context)
        self._run = run
        designs = {name: name.capitalize() for name in DESIGNS}
        self.design = Choice("Whose graph is shown", designs, chosen=context.viewing.take_design)
        self.make_final = push_button("Make it the final pit", self._make_final)
        self.end_phase = push_button("End a phase here", self._toggle_phase)
        self.automatic = push_button(
            "Choose for me", self._leave_to_search, "Forget what was picked for this design"
        )
        self.resume = push_button("Draw the graph", self._resume)
        self.hint = plain_label(faint=True)
        take_any_width(self.hint)
        self._graphs: WeakKeyDictionary[Result, PitGraph] = WeakKeyDictionary()
        self._asked: Result | None = None
        self._drawn_for: object = None
        self._stochastic_pit = 0  # a shell is selected in all the views, but this only here
        self.view.clicked.connect(self._select)
        self.view.double_clicked.connect(self._toggle_phase)
        buttons = self.make_final, self.end_phase, self.automatic, self.resume
        self.lay_out(self.design, *buttons, self.hint, stretch=self.hint)
        context.graphs.changed.connect(self.schedule_refresh)

    def refresh(self) -> None:
        result, graph = self._result, self._graph
        is_wanted = result is not None and graph is None
        if result and is_wanted and result is not self._asked:
            self._work_out(result)
        elif not is_wanted and self._asked:
            self._asked = None
            self.context.graphs.cancel(self)
        is_stopped = is_wanted and self not in self.context.graphs.keys
        self.design.show_value(self._design)
        self.design.setVisible(result is not None and not one_plan(result))
        self.resume.setVisible(is_stopped)
        self._offer_picks()
        self.hint.setText(self._hint(result, graph) if result and graph else "")
        self.hint.setToolTip(self.hint.text())
        context, side = self.context, self.context.viewing.side
        shown = context.workspace.generation, context.project and context.project.current_id, side
        if result and graph:
            self._drawn_for = shown
            title = context.viewing.title_of(side)
            chart = PitByPit(result, Dig("shell", self._marked), self._flagged, graph, title)
            self.view.show_chart(chart, lambda _: chart, context.ink)
        elif result is None:
            self.view.show_message(PRESS_RUN)
        elif is_stopped:
            self.view.show_message("The stochastic design's nested pits have not been found.")
        elif shown != self._drawn_for or self.view.picture is None:  # else a rerun would flicker
            self.view.show_message(f"{_FINDING}…")

    @property
    def _design(self) -> DesignName:
        """One plan is read on the shells, as planners are used to."""
        result = self._result
        if result and one_plan(result):
            return "stochastic" if result.study.phases.stochastic_pit else "conventional"
        return self.context.viewing.side.design

    @property
    def _result(self) -> Result | None:
        project, side = self.context.project, self.context.viewing.side
        return project.results.get(side.scenario_id or project.current_id) if project else None

    @property
    def _graph(self) -> PitGraph | None:
        if (result := self._result) is None:
            return None
        return self._graphs.get(result) if self._design == "stochastic" else result.shells.graph

    @property
    def _phases(self) -> Phases | None:
        """The settings that a pick would change; None while the graph is not of those."""
        project, result = self.context.project, self._result
        if project is None or result is None or result is not self.context.result:
            return None
        study = project.current.study
        same_shells = study.shells.revenue_factors == result.study.shells.revenue_factors
        has_shells = same_shells and not (study.phases.surfaces or result.surfaces)
        return study.phases if has_shells or self._design == "stochastic" else None

    @property
    def _marked(self) -> int:
        dig = self.context.viewing.look.dig
        if self._design == "stochastic":
            return self._stochastic_pit
        return dig.step or 0 if dig.by == "shell" else 0

    @property
    def _selected(self) -> int:
        """The marked pit, if it can be picked."""
        graph = self._graph
        return min(self._marked, len(graph.tonnes)) if graph and self._phases else 0

    @property
    def _flagged(self) -> tuple[int, ...]:
        """The shells that end the conventional phases, where whole shells do."""
        result, phases = self._result, self._phases
        if result is None or self._design == "stochastic":
            return ()
        return (phases.shells if phases else None) or shells_that_end_phases(result)

    @property
    def _picked(self) -> tuple[int, ...]:
        """Those that a pick starts from: the flagged ones, or else the nearest to the flags."""
        result, graph = self._result, self._graph
        if self._flagged or result is None or graph is None or self._design == "stochastic":
            return self._flagged
        return tuple(sorted({round(end) for end in phase_ends(result, graph)}))

    def _offer_picks(self) -> None:
        pit, picked, graph = self._selected, self._picked, self._graph
        by_hand = self._phases and self._phases.pit_by_hand(self._design)
        self.make_final.setEnabled(bool(pit and graph and graph.tonnes[pit - 1] and pit != by_hand))
        self.automatic.setEnabled(bool(by_hand))
        self.end_phase.setVisible(self._design == "conventional")
        self.end_phase.setText("Remove this phase" if pit in picked else "End a phase here")
        has_room = len(picked) < MOST_PHASES
        self.end_phase.setEnabled(bool(pit) and picked != (pit,) and (has_room or pit in picked))

    def _hint(self, result: Result, graph: PitGraph) -> str:
        if result is not self.context.result:
            return "Select this scenario to pick its pits."
        if result.is_own(graph.design):
            return "Your own surfaces are the conventional design, so no shell can be picked."
        if self._phases is None:
            return "Run again before picking shells."
        if not (pit := self._selected):
            return "Click a pit." if graph.design == "stochastic" else "Click a shell."
        tonnes = unit_for("t", graph.tonnes).with_name(float(graph.tonnes[pit - 1]))
        if graph.design == "stochastic":
            return f"Pit {pit}, {tonnes}"
        return f"Shell {pit}, factor {result.shells.factors[pit - 1]:g}, {tonnes}"

    def _work_out(self, result: Result) -> None:
        def work(progress: Progress) -> PitGraph:
            mine = Mine.of(result.model, result.study)
            return stochastic_graph(mine, result.stochastic.phase, progress)

        self._asked = result
        keep = partial(self._graphs.__setitem__, result)
        self.context.graphs.submit(self, work, keep, stage=_FINDING)

    def _resume(self) -> None:
        self._asked = None
        self.schedule_refresh()

    def _select(self, _plot: str, x: float, _y: float) -> None:
        if self._design == "stochastic":
            self._stochastic_pit = max(round(x), 1)
            self.schedule_refresh()
        else:
            self.context.viewing.select(Dig("shell", max(round(x), 1)))

    def _toggle_phase(self, *_: object) -> None:
        if self._design == "conventional" and (shell := self._selected):
            shells = set(self._picked) ^ {shell}
            if 0 < len(shells) <= MOST_PHASES:
                self._pick_shells(shells, "Pick phase shells")

    def _make_final(self) -> None:
        pit, phases = self._selected, self._phases
        if self._design == "conventional" and phases and phases.shells:
            earlier = (end for end in phases.shells[:-1] if end < pit)
            self._pick_shells([*earlier, pit], "Pick the final pit")
        else:
            self._adopt({f"{self._design}_pit": pit}, "Pick the final pit")

    def _leave_to_search(self) -> None:
        names = (
            ["stochastic_pit"] if self._design == "stochastic" else ["shells", "conventional_pit"]
        )
        self._adopt(dict.fromkeys(names), "Choose the pits automatically")

    def _pick_shells(self, shells: Iterable[int], description: str) -> None:
        self._adopt({"shells": sorted(shells)}, description)

    def _adopt(self, phases: dict[str, Any], description: str) -> None:
        if project := self.context.project:
            values: dict[Key, Any] = {("phases", name): pick for name, pick in phases.items()}
            self.context.workspace.edit(with_values(project.current.study, values), description)
            self._run()
