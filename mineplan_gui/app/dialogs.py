"""Questions, messages and the About box. A user's text in them is always plain."""

import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from mineplan_gui import __version__
from mineplan_gui.app.preferences import CLUSTER_KEY, Preferences
from mineplan_gui.bundled import NOTICES
from mineplan_gui.errors import InputError
from mineplan_gui.parallel.dask_cluster import checked_address

_Role = QMessageBox.ButtonRole
_Icon = QMessageBox.Icon
_ABOUT_CLUSTERS = (
    "Sweeps and analyses of risk can run on a Dask cluster.\n"
    "It gets your block model, so it must be on a trusted network.\n\n"
    "The scheduler's address, as tcp://HOST:PORT. Leave it empty for this computer."
)


def files_to_open(parent: QWidget, title: str, preferences: Preferences, kinds: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, _last_folder(preferences), kinds)
    return [path for name in names if (path := _remembered(name, preferences))]


def dropped_files(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]


def file_name(name: str, suffix: str) -> str:
    """Without the signs that Windows forbids, or the names that it keeps for devices.

    >>> file_name("Aux", ".png"), file_name("Aux pit: 2", ".png")
    ('Aux_.png', 'Aux pit_ 2.png')
    """
    stem = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name).strip(" .")[:100] or "Untitled"
    return re.sub(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)(?= *(\.|$))", r"\1_", stem) + suffix


def file_to_save(
    parent: QWidget, title: str, preferences: Preferences, name: str, kinds: Mapping[str, str]
) -> Path | None:
    """`kinds` has a title for each suffix. A suffix that is typed goes before the kind chosen."""
    filters = {f"{kind} (*{suffix})": suffix for suffix, kind in kinds.items()}
    first = next(iter(kinds))
    suggested = str(Path(_last_folder(preferences)) / file_name(name, first))
    chosen, kind = QFileDialog.getSaveFileName(parent, title, suggested, ";;".join(filters))
    path, suffix = _remembered(chosen, preferences), filters.get(kind, first)
    if path is None or path.suffix.lower() in {suffix, *list(kinds)[1:]}:
        return path
    # The file dialog has asked about replacing only the name as it was typed.
    is_suggested = path.suffix.lower() == first
    path = path.with_suffix(suffix) if is_suggested else path.with_name(path.name + suffix)
    return path if may_replace(parent, path) else None


def may_replace(parent: QWidget, *paths: Path) -> bool:
    """`paths` are in one folder."""
    if not (names := [path.name for path in paths if os.path.lexists(path)]):
        return True
    buttons = {"replace": ("Replace", _Role.DestructiveRole), "": ("Cancel", _Role.RejectRole)}
    text = f"{paths[0].parent} already holds {', '.join(names)}."
    return bool(ask(parent, text, "Replace them?" if names[1:] else "Replace it?", buttons))


def folder_to_fill(parent: QWidget, title: str, preferences: Preferences) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, _last_folder(preferences))
    return Path(name) if name else None


def _last_folder(preferences: Preferences) -> str:
    is_from_terminal = bool(sys.stdin and sys.stdin.isatty())
    return preferences.text("folder", str(Path.cwd() if is_from_terminal else Path.home()))


def _remembered(name: str, preferences: Preferences) -> Path | None:
    if name:
        preferences.set("folder", str(Path(name).parent))
    return Path(name) if name else None


def ask_for_name(parent: QWidget, title: str, suggested: str) -> str:
    name, accepted = QInputDialog.getText(parent, title, "Name:", text=suggested)
    return " ".join(name.split()) if accepted else ""


def choose_cluster_address(parent: QWidget, preferences: Preferences) -> None:
    text, label = preferences.cluster_address or "", _ABOUT_CLUSTERS
    while True:
        text, accepted = QInputDialog.getText(parent, "Cluster", label, text=text)
        try:
            if accepted:
                preferences.set(CLUSTER_KEY, text.strip() and checked_address(text))
            return
        except InputError as error:
            label = f"{_ABOUT_CLUSTERS}\n\nThat is not such an address. {error.remedy}"


def ask_to_save(parent: QWidget, title: str) -> str:
    buttons = {
        "save": ("&Save", _Role.AcceptRole),
        "discard": ("Do&n't save", _Role.DestructiveRole),
        "": ("Cancel", _Role.RejectRole),
    }
    return ask(parent, f'Save the changes to "{title}"?', "Otherwise they are lost.", buttons)


def ask_to_recover(parent: QWidget, title: str) -> str:
    buttons = {
        "recover": ("&Recover", _Role.AcceptRole),
        "discard": ("&Discard", _Role.DestructiveRole),
        "": ("Ask me next time", _Role.RejectRole),
    }
    text = f'Mineplan closed before "{title}" was saved.'
    return ask(parent, text, "A copy of the work was kept.", buttons)


def ask(parent: QWidget, text: str, more: str, buttons: Mapping[str, tuple[str, _Role]]) -> str:
    """The key of the button pressed. The first button is the default."""
    box = _message_box(parent, _Icon.Question, f"{text}\n\n{more}")
    keys = {box.addButton(label, role): key for key, (label, role) in buttons.items()}
    box.setDefaultButton(next(iter(keys)))
    box.exec()
    answer = next((key for button, key in keys.items() if button is box.clickedButton()), "")
    box.deleteLater()
    return answer


def tell(
    parent: QWidget | None, title: str, text: str, icon: _Icon, details: str = ""
) -> QMessageBox:
    box = _message_box(parent, icon, text)
    box.setWindowTitle(title)
    box.setDetailedText(details)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box


def _message_box(parent: QWidget | None, icon: _Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "Mineplan", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def show_about(parent: QWidget, data_folder: Path) -> None:
    licences = (
        f"Their licences, and how to get Qt's source or replace it, are in {NOTICES}"
        if NOTICES
        else "Each is installed as a Python package of its own."
    )
    text = (
        f"Mineplan {__version__}\n\n"
        "Open pit and phase design over all simulated realizations of an orebody, after Asad and "
        "Dimitrakopoulos (2012), beside the conventional Lerchs-Grossmann design.\n\n"
        "MIT licence. Unrelated to Hexagon's MinePlan.\n\n"
        "It uses Qt and PySide6, © The Qt Company Ltd. and others, under the GNU LGPL version 3, "
        f"and other open-source libraries. {licences}\n\n"
        f"Preferences, autosaves and the log are in {data_folder}"
    )
    tell(parent, "About Mineplan", text, _Icon.Information)
