"""The face of the settings panel: the search box, the rows in sight, the help and the foot."""

from collections.abc import Mapping
from enum import Enum, auto
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from mineplan_gui.app.settings import listing
from mineplan_gui.app.settings.panel_contents import Sections
from mineplan_gui.app.settings.rows import FieldRow, PanelRow
from mineplan_gui.app.settings.search import Found, SearchIndex
from mineplan_gui.app.settings.widgets import (
    INDENT,
    MUTED,
    HelpArea,
    LinkButton,
    Paragraph,
    SectionHeader,
    rule,
    scroll_to,
    set_mark,
)
from mineplan_gui.app.widgets.controls import column, push_button, row, scrolling
from mineplan_gui.settings.schema import FURTHER_ECONOMICS, PLANT, SALES, ZONES, Key

_FOLDED = (SALES, PLANT, FURTHER_ECONOMICS, ZONES, "Risk", "Model")
_UNSETTLED, _UNUSED = "Still to settle", "Not in this study"


class Scope(Enum):
    """Which settings are listed while nothing is searched for."""

    MAIN = auto()
    CHANGED = auto()
    ALL = auto()


class SettingsBrowser(QWidget):
    """Lists the panel's rows: the main ones, the changed ones, all, or those that a search finds.

    Urgent rows are in every list. A row that has been listed stays until another list is asked
    for, so that none vanishes under the planner's hand.
    """

    def __init__(self) -> None:
        super().__init__()
        self._scope, self._query = Scope.MAIN, ""
        self._sections: Sections = {}
        self._rows: Mapping[Key, PanelRow] = {}
        self._main: set[Key] = set()
        self._changed: set[Key] = set()  # of the others
        self._urgent: set[Key] = set()
        self._once_urgent: set[Key] = set()
        self._kept: set[Key] = set()
        self._index: SearchIndex | None = None  # made at the first search
        self._found = Found()
        self._folded_of_all = set(_FOLDED)
        self._folded: set[str] = set()
        self._headers: dict[str, SectionHeader] = {}
        self._hints: dict[Key, Paragraph] = {}
        self._lines: list[QWidget] = []

        self.search_box = QLineEdit(placeholderText="Search settings", clearButtonEnabled=True)
        self.search_box.setAccessibleName("Search settings")
        self.search_box.textChanged.connect(self._search)
        self.search_box.returnPressed.connect(self._go_to_best)
        self.content = QWidget()
        self._column = column(self.content, margins=(0, 0, 0, 4), spacing=3)
        self._column.addStretch()
        self.message = self._paragraph()
        self.scroll_area = scrolling(self.content, sideways=False)
        self.scroll_area.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.help = HelpArea(self.scroll_area)
        self.scope_button = push_button("All settings", self._switch_scope)
        self.changed_button = LinkButton("List the other settings that differ from their defaults")
        self.changed_button.clicked.connect(lambda: self._turn_to(Scope.CHANGED))
        margins = (INDENT, 3, INDENT, 3)
        top = row(self.search_box, margins=margins)
        foot = row(self.scope_button, None, self.changed_button, margins=margins)
        parts = (top, self.scroll_area, self.help, rule(), foot)
        column(self, *parts, spacing=0, stretch=self.scroll_area)

    def show_rows(
        self, sections: Sections, rows: Mapping[Key, PanelRow], main: set[Key], urgent: set[Key]
    ) -> None:
        if self._query and self._kept:
            self._kept |= rows.keys() - self._rows.keys()  # what a found command has added
        self._sections, self._rows, self._main = sections, dict(rows), main
        items = (item for each in sections.values() for item in each)
        self._changed = {item.key for item in items if listing.is_changed(item)} - main
        for each in rows.values():
            each.column.setContentsMargins(INDENT, 0, INDENT, 0)
        self._index = None
        self._find()
        self._urgent = urgent
        self._arrange()

    def insist_on(self, urgent: set[Key]) -> None:
        if urgent != self._urgent:
            self._urgent = urgent
            self._arrange()

    def forget_listed(self) -> None:
        self._kept, self._once_urgent = set(), set()

    def search(self, text: str) -> None:
        self.search_box.setFocus()
        self.search_box.setText(text)
        self.search_box.selectAll()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Only keys that no setting had a use for come here."""
        if event.key() == Qt.Key.Key_Escape and self.search_box.text():
            self.search("")
        elif event.key() == Qt.Key.Key_Down and self.search_box.hasFocus():
            self._go_to_best()
        else:
            super().keyPressEvent(event)

    def _switch_scope(self) -> None:
        self._turn_to(Scope.MAIN if self._offers_main else Scope.ALL)

    @property
    def _offers_main(self) -> bool:
        return self._scope is not Scope.MAIN and not self._query

    def _turn_to(self, scope: Scope) -> None:
        self.scope_button.setFocus()  # applies what is being typed, before its row is hidden
        self._scope = scope
        self.search_box.clear()
        self._search()

    def _search(self) -> None:
        self._query = self.search_box.text().strip()
        self._find()
        self._folded = self._folded_of_all if self._lists_all else set()
        self.forget_listed()
        self._arrange()
        self.scroll_area.verticalScrollBar().setValue(0)

    def _find(self) -> None:
        self._found = Found()
        if self._query:
            self._index = self._index or SearchIndex(self._sections)
            self._found = self._index.find(self._query)

    @property
    def _lists_main(self) -> bool:
        return self._scope is Scope.MAIN and not self._query

    @property
    def _lists_all(self) -> bool:
        return self._scope is Scope.ALL and not self._query

    def _go_to_best(self) -> None:
        ranks = self._found.ranks
        for key in sorted(filter(ranks.__contains__, self._rows), key=ranks.__getitem__):
            found = self._rows[key]
            if found.isVisible() and (stops := found.tab_stops()):
                first = found.editor.control if isinstance(found, FieldRow) else stops[0]
                first.setFocus(Qt.FocusReason.TabFocusReason)
                scroll_to(self.scroll_area, found)
                return

    def _fold(self, title: str) -> None:
        self._headers[title].setFocus()
        self._folded ^= {title}
        self._once_urgent = set()
        self._arrange()

    def _listed(self) -> Sections:
        sections, ranks = self._sections, self._found.ranks
        if self._lists_all:
            return sections
        if self._lists_main:
            self._kept |= self._main | self._urgent
            return listing.merged(listing.only(sections, self._kept))
        self._kept |= set(ranks) if self._query else self._changed
        listed = listing.only(sections, self._kept)
        if () in ranks:
            listed[_UNUSED] = []  # only its hint is under it

        def best(title: str) -> int:
            keys = [item.key for item in listed[title]] or [()]
            return min((ranks[key] for key in keys if key in ranks), default=0)

        listed = {title: listed[title] for title in sorted(listed, key=best)}
        shown = {item.key for items in listed.values() for item in items}
        if unsettled := listing.as_one(listing.only(sections, self._once_urgent - shown)):
            listed[_UNSETTLED] = [item for item in unsettled if item.key not in shown]
        return listed

    def _arrange(self) -> None:
        self._once_urgent |= self._urgent
        listed, lines = self._listed(), list[QWidget]()
        if text := self._what_is_missing():
            self.message.setText(text)
            lines.append(self.message)
        for title, items in listed.items():
            header = self._header(title)
            header.setChecked(title not in self._folded)
            header.show_changed(self._lists_all * sum(i.key in self._changed for i in items))
            lines.append(header)
            if title in self._folded:
                items = listing.only({title: items}, self._once_urgent).get(title, [])
            elif not items:
                lines += self._hint(())
            for item in items:
                lines += [self._rows[item.key], *self._hint(item.key)]
        self._show_lines(lines)
        self._show_changes()
        self.scope_button.setText("Main settings" if self._offers_main else "All settings")

    def _show_changes(self) -> None:
        for key, each in self._rows.items():
            set_mark(each, "changed", key in self._changed and not self._lists_main)
        count = len(self._changed - self._kept if self._lists_main else self._changed)
        self.changed_button.setText(f"{count} {'more ' * self._lists_main}changed")
        self.changed_button.setVisible(count > 0 and (self._lists_main or self._lists_all))

    def _what_is_missing(self) -> str:
        if self._query and not self._found.ranks:
            return f'No setting matches "{self._query:.60}". Try fewer or other words.'
        if self._scope is Scope.CHANGED and not self._query:
            return "These differ from their defaults." if self._changed else "None is changed."
        return ""

    def _show_lines(self, lines: list[QWidget]) -> None:
        if lines == self._lines:
            return
        for gone in set(self._lines) - set(lines):
            self._column.removeWidget(gone)
            gone.hide()
        self._lines, stops = lines, list[QWidget]([self.search_box])
        for place, line in enumerate(lines):
            if self._column.indexOf(line) != place:
                self._column.removeWidget(line)
                self._column.insertWidget(place, line)
                line.show()
            if not isinstance(line, Paragraph):
                stops += line.tab_stops() if isinstance(line, PanelRow) else [line]
        for earlier, later in pairwise([*stops, self.scope_button, self.changed_button]):
            QWidget.setTabOrder(earlier, later)

    def _header(self, title: str) -> SectionHeader:
        if title not in self._headers:
            self._headers[title] = SectionHeader(title)
            self._headers[title].clicked.connect(partial(self._fold, title))
        return self._headers[title]

    def _hint(self, key: Key) -> list[QWidget]:
        if key not in self._found.hints:
            return []
        if key not in self._hints:
            self._hints[key] = self._paragraph()
        self._hints[key].setText(self._found.hints[key])
        return [self._hints[key]]

    def _paragraph(self) -> Paragraph:
        paragraph = Paragraph()
        paragraph.setParent(self.content)
        paragraph.hide()
        paragraph.setForegroundRole(MUTED)
        paragraph.setContentsMargins(INDENT, 2, INDENT, 2)
        return paragraph
