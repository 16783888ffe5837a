"""What the dialog's steps share: settings at the left, and what they give at the right."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, ClassVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QScrollArea, QWidget

from mineplan_gui.app.importing.field_list import FieldList
from mineplan_gui.app.settings.editors import EditorContext
from mineplan_gui.app.settings.entry_parsing import decimal_mark
from mineplan_gui.app.settings.widgets import FoldingSection, HelpArea
from mineplan_gui.app.settings.wording import help_text, help_title
from mineplan_gui.app.widgets.controls import column, row, scrolling
from mineplan_gui.project.importing.hole_draft import HoleDraft
from mineplan_gui.project.importing.hole_trial import HoleTrial, Stage
from mineplan_gui.settings.schema import Key, Spec

# Applies a change to the draft, or raises `InputError`.
Edit = Callable[[Callable[[HoleDraft], HoleDraft]], None]


class Step(QWidget):
    """One page of the dialog. It needs the draft to be tried as far as its `stage`."""

    title: ClassVar[str]
    stage: ClassVar[Stage]

    def __init__(self, edit: Edit) -> None:
        super().__init__()
        self._edit = edit
        self.draft, self.length_unit = HoleDraft(), "m"
        self.context = EditorContext(decimal_mark(self.locale()))
        self.lists: list[FieldList] = []
        self._folds: dict[FieldList, FoldingSection] = {}
        self._settings = scrolling(QWidget(), sideways=False)
        self._help = HelpArea(self._settings)
        self._settings.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.side = QWidget()

    def show_trial(self, draft: HoleDraft, trial: HoleTrial) -> None:
        """The trial may be of an earlier draft, while this one is being tried."""
        self.draft = draft
        given = draft.value(("units", "length")) or "m"
        is_stated = draft.value(("units", "as_stated")) is not False
        self.length_unit = (is_stated and trial.length_unit) or given
        self.context = replace(self.context, folder=draft.folder)

    def mark_current(self, *, is_current: bool) -> None:
        """Say whether the trial in sight is of the draft as it now is."""

    def order_tabs(self) -> None:
        """As they are laid out, and not as they were made."""
        for earlier, later in pairwise(_tab_stops(self)):
            QWidget.setTabOrder(earlier, later)

    def control(self, setting: str) -> QWidget:
        """By its dotted key."""
        return next(
            each.rows[setting] for each in self.lists if setting in each.rows
        ).editor.control

    def point_at(self, setting: str | None) -> bool:
        """Outline the setting that an error asks for; False if it is not here."""
        is_here = False
        for each in self.lists:
            if field := each.point_at(setting):
                is_here = True
                if each in self._folds:
                    self._folds[each].header.setChecked(True)
                if self._settings.isAncestorOf(field):
                    self._settings.ensureWidgetVisible(field)
        return is_here

    def commit(self) -> bool:
        """Apply what is being typed. False if an entry is wrong."""
        for each in self.lists:
            each.commit()
        return not any(each.wrong for each in self.lists)

    def _lay_out(self, left: Iterable[QWidget | QLayout], right: QWidget) -> None:
        content = QWidget()
        column(content, *left, None, margins=(8, 0, 8, 0), spacing=6)
        self._settings.setWidget(content)
        column(self.side, self._settings, self._help, spacing=0, stretch=self._settings)
        self.side.setFixedWidth(max(340, 50 * self.fontMetrics().averageCharWidth()))
        self.setLayout(row(self.side, right, margins=(0, 10, 0, 0), spacing=10, stretch=right))

    def _new_list(self, enter: Callable[[Key, Any], object] | None = None) -> FieldList:
        self.lists.append(FieldList(enter or self._set))
        self.lists[-1].focused.connect(self._explain)
        return self.lists[-1]

    def _explain(self, spec: Spec) -> None:
        self._help.explain(help_title(spec), help_text(spec, self.context.mark))

    def _folded(self, title: str, fields: FieldList) -> FoldingSection:
        self._folds[fields] = section = FoldingSection(title, fields)
        return section

    def _set(self, key: Key, value: Any) -> None:
        self._edit(lambda draft: draft.with_value(key[1:], value))

    def _spec(self, *key: str, **changes: Any) -> Spec:
        return replace(self.draft.spec(key, self.length_unit), **changes)

    def _specs(self, keys: str) -> list[Spec]:
        return [self._spec(*key.split(".")) for key in keys.split()]


def _tab_stops(part: QWidget | QLayout | None) -> Iterator[QWidget]:
    if isinstance(part, QLayout):
        for item in filter(None, map(part.itemAt, range(part.count()))):
            yield from _tab_stops(item.widget() or item.layout())
    elif isinstance(part, QScrollArea):
        yield from _tab_stops(part.widget())
    elif part and part.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield part
    elif part:
        yield from _tab_stops(part.layout())
