"""The pit-by-pit page, on which the conventional phases can be picked by hand."""

from collections.abc import Callable, Iterable

from mineplan_gui.app.pages.charts import PRESS_RUN, ChartPage
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets.controls import plain_label, push_button
from mineplan_gui.figures.charts.pit_by_pit import PitByPit
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.settings.phases import MOST_PHASES


class PitByPitPage(ChartPage):
    """The pit-by-pit graph, with buttons that pick the shells at which phases end."""

    def __init__(self, context: Context, run: Callable[[], None]) -> None:
        super().__init__(context)
        self._run = run
        self.end_phase = push_button("End a phase here", self._toggle_phase)
        self.make_final = push_button("Make it the final pit", self._make_final)
        self.automatic = push_button(
            "Choose for me",
            lambda: self._adopt((), "Choose the phase shells automatically"),
            "Group the shells for the best e-type NPV, up to revenue factor 1",
        )
        self.view.clicked.connect(self._select)
        self.view.double_clicked.connect(self._toggle_phase)
        self.hint = plain_label(faint=True)
        self.lay_out(self.end_phase, self.make_final, self.automatic, self.hint, None)

    def refresh(self) -> None:
        result, shell, picked = self.context.result, self._selected_shell(), self._picked()
        is_final = picked[-1:] == (shell,)
        has_room = len(picked) < MOST_PHASES
        self.end_phase.setText("Remove this phase" if shell in picked else "End a phase here")
        self.end_phase.setEnabled(
            bool(shell) and picked != (shell,) and (has_room or shell in picked)
        )
        self.make_final.setEnabled(bool(shell) and not is_final)
        project = self.context.project
        self.automatic.setEnabled(bool(project and project.current.study.phases.shells))
        if result is None:
            self.hint.clear()
            self.view.show_message(PRESS_RUN)
            return
        if not self._has_same_shells():
            self.hint.setText("Run again before picking shells.")
        elif shell:
            self.hint.setText(f"Shell {shell}, factor {result.shells.factors[shell - 1]:g}")
        else:
            self.hint.setText("Click a shell.")
        chart = PitByPit(result, self.context.viewing.look.dig, picked)
        self.view.show_chart(chart, lambda _: chart, self.context.ink)

    def _has_same_shells(self) -> bool:
        project, result = self.context.project, self.context.result
        factors = project and project.current.study.shells.revenue_factors
        return result is not None and factors == result.study.shells.revenue_factors

    def _selected_shell(self) -> int:
        dig, result = self.context.viewing.look.dig, self.context.result
        if result is None or dig.by != "shell" or not self._has_same_shells():
            return 0
        return min(dig.step or 0, len(result.shells))

    def _picked(self) -> tuple[int, ...]:
        project, result = self.context.project, self.context.result
        if project is None or result is None:
            return ()
        by_hand = project.current.study.phases.shells if self._has_same_shells() else None
        return by_hand or result.phase_shells

    def _select(self, _plot: str, x: float, _y: float) -> None:
        self.context.viewing.select(Dig("shell", max(round(x), 1)))

    def _toggle_phase(self, *_: object) -> None:
        if shell := self._selected_shell():
            shells = set(self._picked()) ^ {shell}
            if 0 < len(shells) <= MOST_PHASES:
                self._adopt(shells, "Pick phase shells")

    def _make_final(self) -> None:
        shell = self._selected_shell()
        self._adopt(
            [*(end for end in self._picked()[:-1] if end < shell), shell], "Pick the final pit"
        )

    def _adopt(self, shells: Iterable[int], description: str) -> None:
        if project := self.context.project:
            study = project.current.study
            phases = study.phases.model_copy(update={"shells": tuple(sorted(shells)) or None})
            self.context.workspace.edit(study.model_copy(update={"phases": phases}), description)
            self._run()
