"""The settings panel by itself, worked by mouse and keyboard."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import QLocale, QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QLineEdit,
    QScrollArea,
    QWidget,
)

from mineplan_gui.app.settings.command_dialog import CommandDialog
from mineplan_gui.app.settings.panel import SettingsPanel
from mineplan_gui.app.settings.rows import CutOffRow, HeadingRow
from mineplan_gui.bundled import PAPER_STUDY
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid
from mineplan_gui.settings import study_edits
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.fields import validate
from mineplan_gui.settings.study import Study

EXAMPLE = read_study(PAPER_STUDY)
VALUES = validate(Study, {"model": {"path": "values.txt", "value": 1}})
MODEL = BlockModel(
    Grid((100.0, 200.0, 0.0), (10.0, 10.0, 5.0), (2, 1, 1)),
    np.ones(2, bool),
    np.ones(2),
    np.arange(2),
    {"au": np.ones((3, 2))},
    columns={"sg": np.ones(2), "cu_pct": np.ones(2)},
)
PRICE = "economics.elements.au.price"
RECOVERY = "economics.processes.mill.recovery.au"
MILL = "economics.processes.mill"
Key = Qt.Key


def with_everything(study: Study = EXAMPLE) -> Study:
    """With one of each thing that can be added, so that nearly every setting has a row."""
    study = study_edits.add_zone(study, "oxide", {"angle": 40, "above": 0})
    study = study_edits.add_rock(study, "rock", "fresh")
    sold = {"grade_unit": "%", "price": 1.0, "price_unit": "t"}
    study = study_edits.add_element(study, "cu", "cu", sold, {})
    study = study_edits.add_stockpile(study, "low", {})
    study = study_edits.add_penalty(study, "au", {"cost": 1.0, "product": "au"})
    switched_on = {
        ("economics", "price_factors"): [0.8, 1.2],
        ("economics", "as_waste", "column"): "class",
        ("pit_design",): {},
        ("risk", "price_paths", "simulate"): True,
    }
    return with_values(study, switched_on)


class Desk:
    """A panel whose edits are echoed, as the window does, and a user's hands."""

    def __init__(self, folder: Path) -> None:
        self.panel, self.folder, self.model = SettingsPanel(), folder, MODEL
        self.descriptions: list[str] = []
        self.panel.setLocale(QLocale.c())
        self.panel.edited.connect(self._echo)
        self.show(EXAMPLE)
        self.panel.browser.scope_button.click()  # all settings

    def show(self, study: Study, placeholders: frozenset = frozenset()) -> None:
        self.study, self.placeholders = study, placeholders
        self.panel.show_study(study, self.folder, self.model, placeholders)

    def _echo(self, study: Study, description: str, placeholders: frozenset) -> None:
        self.descriptions.append(description)
        self.show(study, placeholders)

    def type(self, where: str | QWidget, text: str, then: Key | None = Key.Key_Return) -> None:
        box = self.panel.editor(where) if isinstance(where, str) else where
        box.setFocus()
        QTest.keySequence(box, QKeySequence.StandardKey.SelectAll)
        QTest.keyClick(box, Key.Key_Delete)
        QTest.keyClicks(box, text)
        if then is not None:
            QTest.keyClick(box, then)

    def choose(self, where: str | QWidget, text: str) -> None:
        """From a drop-down list, without moving the focus."""
        box = self.panel.editor(where) if isinstance(where, str) else where
        assert box.findText(text) >= 0
        box.setCurrentIndex(box.findText(text))
        box.activated.emit(box.currentIndex())

    def text(self, key: str) -> str:
        return str(self.panel.editor(key).property("text"))

    def problem(self, key: str) -> str:
        return self.panel.row(key).problem.text()

    def boxes(self, key: str) -> list[QLineEdit]:
        boxes = self.panel.row(key).findChildren(QLineEdit)
        return [box for box in boxes if box.isVisible() and box.isEnabled()]

    def click(self, text: str) -> None:
        QApplication.processEvents()
        buttons = self.panel.findChildren(QAbstractButton)
        button = next(b for b in buttons if b.text() == text and b.isVisible())
        QTest.mouseClick(button, Qt.MouseButton.LeftButton, pos=QPoint(8, button.height() // 2))

    def menu(self, key: str, text: str) -> None:
        row = self.panel.row(key)
        assert isinstance(row, HeadingRow)
        row.menu.popup(QPoint(50, 50))
        action = next(action for action in row.menu.actions() if action.text() == text)
        spot = row.menu.actionGeometry(action).center()
        QTest.mouseClick(row.menu, Qt.MouseButton.LeftButton, pos=spot)
        row.menu.close()

    def answer(self, answers: dict[str, str]) -> CommandDialog:
        dialog = next(d for d in self.panel.findChildren(CommandDialog) if d.isVisible())
        for key, text in answers.items():
            self.type(dialog.rows[key].editor.control, text, None)
        QTest.keyClick(dialog.rows[key].editor.control, Key.Key_Return)
        return dialog

    def cut_off(self) -> str:
        row = self.panel.row("economics.processes.mill.(break-even).au")
        assert isinstance(row, CutOffRow)
        return row.value.text()

    @property
    def scroll(self) -> QScrollArea:
        return self.panel.browser.scroll_area
