"""The editor for files whose order matters."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QToolButton, QWidget

from mineplan_gui.app.settings.editors import Editor, Texts, choose_files, side_by_side
from mineplan_gui.app.widgets.controls import column, take_any_width
from mineplan_gui.formats.file_patterns import natural_key

_MOST_ROWS_SHOWN = 8


class FileListEditor(Editor):
    """A list of files, out of sight while empty, with buttons that add, move and remove them."""

    def build(self) -> None:
        add = self._button("Add files…", "Add files to the end of the list", self._add)
        self.beside = side_by_side([add, QWidget()])
        self.list = self.watch(QListWidget())
        self.list.setTextElideMode(Qt.TextElideMode.ElideLeft)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        take_any_width(self.list)
        self.up = self._button("Earlier", "Move it up the list", partial(self._move, -1))
        self.down = self._button("Later", "Move it down the list", partial(self._move, 1))
        self.remove = self._button("Remove", "Take it off the list", partial(self._move, None))
        self.below = QWidget()
        buttons = side_by_side([self.up, self.down, QWidget(), self.remove])
        column(self.below, self.list, buttons, spacing=2)
        self.list.currentRowChanged.connect(self._offer_moves)
        # Queued, so that the list is not refilled under the box that is being typed in.
        self.list.itemChanged.connect(self.entered, Qt.ConnectionType.QueuedConnection)

    def texts(self) -> Texts:
        return tuple(self.list.item(row).text() for row in range(self.list.count()))

    def saved_texts(self) -> Texts:
        value = self.spec.value
        return (value,) if isinstance(value, str) else tuple(value or ())

    def fill(self, texts: Texts) -> None:
        assert self.below is not None
        row = self.list.currentRow()
        self.list.blockSignals(True)
        self.list.clear()
        self.list.addItems(texts)
        for item in map(self.list.item, range(len(texts))):
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        self.list.setCurrentRow(min(row, len(texts) - 1))
        self.list.blockSignals(False)
        rows = max(self.list.sizeHintForRow(0), 0) * min(len(texts), _MOST_ROWS_SHOWN)
        self.list.setFixedHeight(rows + 2 * self.list.frameWidth())
        self.below.setHidden(not texts)
        self._offer_moves()

    def parsed(self) -> Any:
        names = [text.strip() for text in self.texts() if text.strip()]
        return names[0] if len(names) == 1 else names or None

    def _button(self, text: str, tip: str, pressed: Any) -> QToolButton:
        button = self.watch(QToolButton())
        button.setText(text)
        button.setToolTip(tip)
        button.clicked.connect(lambda: pressed())
        return button

    def _offer_moves(self) -> None:
        row = self.list.currentRow()
        self.up.setEnabled(row > 0)
        self.down.setEnabled(0 <= row < self.list.count() - 1)
        self.remove.setEnabled(row >= 0)

    def _add(self) -> None:
        chosen = choose_files(self.list, "Choose a surface for each phase", self.spec, self.context)
        self.fill(tuple(dict.fromkeys([*self.texts(), *sorted(chosen, key=natural_key)])))
        self.entered.emit()

    def _move(self, step: int | None) -> None:
        """With no step, off the list."""
        names, row = list(self.texts()), self.list.currentRow()
        name = names.pop(row)
        if step is not None:
            names.insert(row + step, name)
            self.list.setCurrentRow(row + step)
        self.fill(tuple(names))
        self.entered.emit()
