"""The Help menu's two pages."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QMessageBox, QTextBrowser, QVBoxLayout, QWidget

from mineplan_gui import __version__
from mineplan_gui.app import dialogs
from mineplan_gui.bundled import NOTICES, RESOURCES


def show_guide(parent: QWidget) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle("Quick guide")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    text = QTextBrowser()
    text.document().setDocumentMargin(14)
    text.setMarkdown((RESOURCES / "guide.md").read_text(encoding="utf-8"))
    QVBoxLayout(dialog).addWidget(text)
    dialog.resize(640, 600)
    dialog.show()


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
    dialogs.tell(parent, "About Mineplan", text, QMessageBox.Icon.Information)
