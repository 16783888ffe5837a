"""The help on the focused setting, at the panel's foot."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from mineplan_gui.app.settings.inputs import Caption, Paragraph

_LINES = 4
_OPENING = ("Help", "Click a setting to read about it. Enter applies; Esc goes back.")


class HelpArea(QWidget):
    """Its height is fixed, so that the fields do not move as the focus does."""

    def __init__(self) -> None:
        super().__init__()
        self.title = Caption(_OPENING[0], bold=True)
        self.text = Paragraph(_OPENING[1])
        self.text.setAlignment(Qt.AlignmentFlag.AlignTop)
        scroll = QScrollArea()
        scroll.setWidget(self.text)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setFixedHeight(_LINES * self.fontMetrics().lineSpacing() + 2)
        rule = QFrame()
        rule.setFrameStyle(QFrame.Shape.HLine | QFrame.Shadow.Sunken)
        self.title.setContentsMargins(8, 2, 8, 0)
        self.text.setContentsMargins(8, 0, 8, 0)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 4)
        layout.setSpacing(2)
        for widget in (rule, self.title, scroll):
            layout.addWidget(widget)

    def explain(self, title: str, text: str) -> None:
        self.title.setText(title)
        self.text.setText(text)

    def reset(self) -> None:
        self.explain(*_OPENING)
