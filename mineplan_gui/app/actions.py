"""Commands as data, from which the actions, menus and shortcuts are built."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from mineplan_gui.app.widgets.theme_and_icons import icon

# A command's id, None for a separator, or a submenu: its title with its entries or what fills it.
Filler = Callable[[QMenu], None]
Entry = str | None | tuple[str, "Sequence[Entry] | Filler"]


@dataclass(frozen=True)
class Command:
    """Something that the planner can ask for: its text, keys and icon, and when it is enabled."""

    text: str | Callable[[], str]
    run: Callable[[], object]
    keys: str = ""
    icon: str = ""
    tip: str = ""
    enabled: Callable[[], object] = lambda: True
    checked: Callable[[], object] | None = None
    icon_colour: str = ""
    offered: Callable[[], object] = lambda: True  # else it is out of sight


class Actions(dict[str, QAction]):
    """The window's Qt actions by command id, kept in step with their commands."""

    def __init__(self, window: QWidget) -> None:
        super().__init__()
        self._window = window
        self._commands: dict[str, Command] = {}

    def register(self, commands: Mapping[str, Command]) -> None:
        self._commands |= commands
        for name, command in commands.items():
            self[name] = action = QAction(self._window)
            action.setShortcuts(QKeySequence.listFromString(command.keys) if command.keys else [])
            action.setCheckable(command.checked is not None)
            action.setIconVisibleInMenu(command.checked is None)
            action.triggered.connect(lambda _checked=False, chosen=command: self._run(chosen))
            self._window.addAction(action)

    def refresh(self) -> None:
        for name, command in self._commands.items():
            action = self[name]
            action.setText(command.text if isinstance(command.text, str) else command.text())
            action.setVisible(bool(command.offered()))
            action.setEnabled(bool(command.enabled()))
            action.setChecked(bool(command.checked and command.checked()))
            keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            action.setToolTip((command.tip or action.iconText()) + f" ({keys})" * bool(keys))

    def paint_icons(self) -> None:
        for name, command in self._commands.items():
            if command.icon:
                self[name].setIcon(icon(command.icon, command.icon_colour))

    def fill(self, menu: QMenu, entries: Sequence[Entry] | Filler) -> None:
        if callable(entries):
            menu.aboutToShow.connect(menu.clear)
            menu.aboutToShow.connect(lambda: entries(menu))
            return
        menu.aboutToShow.connect(self.refresh)
        for entry in entries:
            if entry is None:
                menu.addSeparator()
            elif isinstance(entry, str):
                menu.addAction(self[entry])
            else:
                submenu = QMenu(entry[0], menu)
                menu.addMenu(submenu)
                self.fill(submenu, entry[1])

    def _run(self, command: Command) -> None:
        command.run()
        self.refresh()
