"""The warnings that spoil the result in view, each with a button that applies its remedy."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMessageBox

from mineplan_gui.app import dialogs
from mineplan_gui.app.lazy_imports import concerns
from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.widgets.controls import Banner, column, push_button
from mineplan_gui.errors import InputError
from mineplan_gui.figures.setting_labels import with_labels
from mineplan_gui.planning.result import Result
from mineplan_gui.settings.editing import with_values

if TYPE_CHECKING:
    from mineplan_gui.figures.concerns import Concern

_MOST_SHOWN = 3


class ConcernBar(ContextWidget):
    """A banner for each concern. With no remedy or details, it leads to `read_more`."""

    def __init__(
        self, context: Context, run: Callable[[], None], read_more: Callable[[], None]
    ) -> None:
        super().__init__(context)
        self._run, self._read_more = run, read_more
        self.buttons = [push_button("", partial(self._act, n)) for n in range(_MOST_SHOWN)]
        self.banners = [Banner(button) for button in self.buttons]
        self._result: Result | None = None
        self._concerns: Sequence[Concern] = ()
        column(self, *self.banners, spacing=1)

    def refresh(self) -> None:
        result = None if self.context.is_refining else self.context.result
        if result is not self._result:
            self._result = result
            # Measuring a large model's widths takes a while.
            self.context.charts.submit(
                self, lambda _: concerns(result) if result else [], self._show
            )
        self._offer_remedies()

    def _show(self, found: Sequence[Concern]) -> None:
        self._concerns = found
        for banner in self.banners[len(found) :]:
            banner.hide()
        for banner, button, concern in zip(self.banners, self.buttons, found, strict=False):
            banner.tell(concern.text, is_error=False)
            button.setText(concern.remedy.label if concern.remedy else "Read more")
            button.setToolTip("Change this setting, and run again" * bool(concern.remedy))
            # A dock does not ask how high wrapped text is.
            banner.setMinimumHeight(max(banner.heightForWidth(self.width()), 0))
        self._offer_remedies()

    def _offer_remedies(self) -> None:
        """A remedy is for the settings that were run."""
        project = self.context.project
        is_current = project is not None and project.status(project.current) == "current"
        is_current &= self not in self.context.charts.keys  # else they are of an earlier result
        for button, concern in zip(self.buttons, self._concerns, strict=False):
            button.setEnabled(is_current or concern.remedy is None)

    def _act(self, place: int) -> None:
        project, concern = self.context.project, self._concerns[place]
        if concern.details:
            text = with_labels("\n\n".join([concern.text, *concern.details]))
            dialogs.tell(self.window(), "Warning", text, QMessageBox.Icon.Warning)
            return
        if project is None or (remedy := concern.remedy) is None:
            self._read_more()
            return
        try:
            study = with_values(project.current.study, remedy.values)
        except InputError as error:
            self.context.report(error)
            return
        self.context.workspace.edit(study, remedy.label)
        self._run()
