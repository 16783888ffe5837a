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
# Fusion outlines a box in a darker shade of the window, and fills a handle as it does a button.
_LIGHTER_IN_THE_DARK = {
    "QCheckBox": {_Role.Window: "#C4CBD4", _Role.Base: "#3A4049"},
    "QSlider": {_Role.Button: "#B4BCC6", _Role.Highlight: "#4C9FE6", _Role.Accent: "#4C9FE6"},
}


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
    for role in (_Role.Highlight, _Role.Accent):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(ink.grid))
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(palette)
    for kind, lighter in _LIGHTER_IN_THE_DARK.items():
        own = QPalette(palette)
        for role, colour in lighter.items() if ink is DARK else ():
            for group in (QPalette.ColorGroup.Active, QPalette.ColorGroup.Inactive):
                own.setColor(group, role, QColor(colour))
        QApplication.setPalette(own, kind)  # type: ignore[arg-type]  # the stub wants bytes
    for widget in QApplication.allWidgets():
        if sheet := widget.styleSheet():  # such a widget keeps the colours that it began with
            widget.setStyleSheet(sheet)
    return ink
