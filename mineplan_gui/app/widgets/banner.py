"""A strip that tells of a problem without stopping the planner."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from mineplan_gui.app.widgets.controls import IconButton, plain_label, row
from mineplan_gui.model.labels import with_labels

_TINTS = {True: "214, 69, 65", False: "230, 159, 0"}


class Banner(QFrame):
    def __init__(self, *, dismissable: bool = True) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._label = plain_label(wrap=True)
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        buttons = [IconButton("close", "Dismiss", self.hide)] if dismissable else []
        layout = row(self._label, *buttons, margins=(10, 4, 4, 4))
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.is_error = False
        self.hide()

    @property
    def text(self) -> str:
        return "" if self.isHidden() else self._label.text()

    def tell(self, text: str, *, is_error: bool) -> None:
        self.is_error, tint = is_error, _TINTS[is_error]
        style = f"background: rgba({tint}, 45); border-left: 4px solid rgb({tint});"
        self.setStyleSheet(f"#banner {{ {style} }}")
        self._label.setText(with_labels(text))
        self.show()
