"""Light and dark, alike on every platform, and sharp icons that take the theme's colour."""

import tomllib
from functools import cache

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from mineplan_gui.bundled import RESOURCES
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
_SIZES = (16, 20, 32, 40, 64)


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


def icon(name: str, colour: str = "") -> QIcon:
    """In the theme's present text colour, unless another is given."""
    return _icon(name, colour or QApplication.palette().color(QPalette.ColorRole.Text).name())


@cache
def swatch(colour: str) -> QIcon:
    pixmap = QPixmap(48, 48)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.fillRect(6, 6, 36, 36, QColor(colour))
    made = QIcon(pixmap)
    made.addPixmap(pixmap, QIcon.Mode.Selected)
    return made


@cache
def _icon(name: str, colour: str) -> QIcon:
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">'
        f'<path d="{_paths()[name]}" fill="none" stroke="{colour}" stroke-width="1.7" '
        'stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    renderer, made = QSvgRenderer(QByteArray(svg.encode())), QIcon()
    for size in _SIZES:
        for mode, opacity in ((QIcon.Mode.Normal, 1.0), (QIcon.Mode.Disabled, 0.3)):
            pixmap = QPixmap(size, size)
            pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(pixmap) as painter:
                painter.setOpacity(opacity)
                renderer.render(painter)
            made.addPixmap(pixmap, mode)
    return made


@cache
def _paths() -> dict[str, str]:
    return tomllib.loads((RESOURCES / "icons.toml").read_text(encoding="utf-8"))
