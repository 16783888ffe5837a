"""The line that says that a result's phases are in slivers, and offers a mining width."""

from collections.abc import Callable

from mineplan_gui.app.lazy_imports import about_slivers
from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.widgets.controls import Banner, column, push_button
from mineplan_gui.planning.result import Result
from mineplan_gui.settings.editing import with_values

_Offer = tuple[float, str]  # metres, and why


class WidthOffer(ContextWidget):
    """A banner with a button that sets the mining width and runs. It hides with no offer."""

    def __init__(self, context: Context, run: Callable[[], None]) -> None:
        super().__init__(context)
        self._run = run
        self.button = push_button("", self._accept, "Set the mining width, and run again")
        self.banner = Banner(self.button)
        self._result: Result | None = None
        self._metres = 0.0
        column(self, self.banner)

    def refresh(self) -> None:
        project = self.context.project
        has_width = project is None or project.current.study.phases.min_width is not None
        result = None if has_width else self.context.result
        if result is not self._result:
            self._result = result
            if result is None:
                self.banner.hide()
            # Measuring a large model's widths takes a while.
            self.context.charts.submit(self, lambda _: _offer_for(result), self._show)

    def _show(self, offer: _Offer | None) -> None:
        if offer:
            self._metres, why = offer
            self.button.setText(f"Widen to {self._metres:g} m")
            self.banner.tell(why, is_error=False)
        else:
            self.banner.hide()

    def _accept(self) -> None:
        if project := self.context.project:
            study = with_values(project.current.study, {("phases", "min_width"): self._metres})
            self.context.workspace.edit(study, "Set the mining width")
            self._run()


def _offer_for(result: Result | None) -> _Offer | None:
    return (metres, about_slivers(result)) if result and (metres := result.width_to_offer) else None
