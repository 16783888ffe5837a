"""Light and dark, alike on every platform."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from mineplan_gui.figures.palette import DARK, LIGHT, Ink

THEMES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}
ACCENT = "#1F6FB5"
_Role = QPalette.ColorRole
# Window, button and alternate rows.
_SURFACES = {LIGHT: ("#F3F4F6", "#FAFBFC", "#F7F8FA"), DARK: ("#282C33", "#343942", "#23272D")}


def apply_theme(name: str) -> Ink:
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    ink = DARK if name == "dark" or (name != "light" and system_is_dark) else LIGHT
    window, button, alternate = _SURFACES[ink]
    palette = QPalette(QColor(button), QColor(window))
    colours = {
        ink.paper: (_Role.Base, _Role.ToolTipBase),
        ink.text: (_Role.Text, _Role.WindowText, _Role.ButtonText, _Role.ToolTipText),
        ink.faint: (_Role.PlaceholderText,),
        ACCENT: (_Role.Highlight, _Role.Accent, _Role.Link),
        alternate: (_Role.AlternateBase,),
    }
    for colour, roles in colours.items():
        for role in roles:
            palette.setColor(role, QColor(colour))
    palette.setColor(_Role.HighlightedText, QColor("white"))
    disabled = QColor(ink.faint)
    disabled.setAlpha(150)
    for role in (_Role.Text, _Role.WindowText, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, disabled)
    palette.setColor(QPalette.ColorGroup.Disabled, _Role.Base, QColor(window))
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(palette)
    for widget in QApplication.allWidgets():
        if sheet := widget.styleSheet():  # such a widget keeps the colours that it began with
            widget.setStyleSheet(sheet)
    return ink
