"""The warnings that spoil the result in view, each with a button that applies its remedy."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMessageBox, QPushButton

from mineplan_gui.app import dialogs
from mineplan_gui.app.lazy_imports import concerns
from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.widgets.controls import Banner, column, keep_text_whole, push_button
from mineplan_gui.errors import InputError
from mineplan_gui.figures.setting_labels import with_labels
from mineplan_gui.model.phrases import count_of
from mineplan_gui.planning.result import Result
from mineplan_gui.settings.editing import with_values

if TYPE_CHECKING:
    from mineplan_gui.figures.concerns.concern import Concern

_FIRST_SHOWN = 2  # more would take the pictures' room on a small screen


class ConcernBar(ContextWidget):
    """A banner for each concern: the first few, and the rest on request.

    One with no remedy or details leads to `read_more`.
    """

    def __init__(
        self, context: Context, run: Callable[[], None], read_more: Callable[[], None]
    ) -> None:
        super().__init__(context)
        self._run, self._read_more = run, read_more
        self.buttons: list[QPushButton] = []
        self.banners: list[Banner] = []
        self.more = push_button("", self._fold_or_unfold)  # its owner finds it a place
        self.more.hide()
        self._result: Result | None = None
        self._concerns: Sequence[Concern] = ()
        self._dismissed: set[int] = set()
        self._shows_all = False
        self._column = column(self, spacing=1)
        keep_text_whole(self)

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
        self._concerns, self._dismissed, self._shows_all = found, set(), False
        for place in range(len(self.banners), len(found)):
            self.buttons.append(push_button("", partial(self._act, place)))
            self.banners.append(Banner(self.buttons[place]))
            self.banners[place].dismissed.connect(partial(self._dismiss, place))
            self._column.addWidget(self.banners[place])
        for button, concern in zip(self.buttons, found, strict=False):
            button.setText(concern.remedy.label if concern.remedy else "Read more")
            button.setToolTip("Change this setting, and run again" * bool(concern.remedy))
        self._arrange()
        self._offer_remedies()

    def _arrange(self) -> None:
        left = [place for place in range(len(self._concerns)) if place not in self._dismissed]
        shown = left if self._shows_all else left[:_FIRST_SHOWN]
        for place, banner in enumerate(self.banners):
            if place in shown:
                banner.tell(self._concerns[place].text, is_error=False)
            else:
                banner.hide()
        rest = count_of(len(left) - _FIRST_SHOWN, "more warning")
        self.more.setText("Show fewer" if self._shows_all else f"Show {rest}")
        self.more.setVisible(len(left) > _FIRST_SHOWN)

    def _fold_or_unfold(self) -> None:
        self._shows_all = not self._shows_all
        self._arrange()

    def _dismiss(self, place: int) -> None:
        self._dismissed.add(place)
        self._arrange()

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
