"""The question of how large a picture should be, and where it should go."""

from collections.abc import Mapping

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QSpinBox, QWidget

from mineplan_gui.app.preferences import Preferences
from mineplan_gui.app.widgets.controls import Choice, plain_label, row

Size = tuple[int, int]
_SIZES: dict[Size | None, str] = {
    (1280, 720): "Small (1280 × 720)",
    (1920, 1080): "Slide (1920 × 1080)",
    (3840, 2160): "4K (3840 × 2160)",
    (3508, 2480): "A4 page at 300 dpi (3508 × 2480)",
    None: "Another size",
}
_SMALLEST, _LARGEST = 320, 8000


class SizeDialog(QDialog):
    """`answer` is the key of the button pressed. The size is remembered under `purpose`."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        buttons: Mapping[str, str],
        preferences: Preferences,
        purpose: str,
        usual: Size,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.answer = ""
        self.sizes = Choice("Size", _SIZES)
        self.sides = [QSpinBox(minimum=_SMALLEST, maximum=_LARGEST, suffix=" px") for _ in "wh"]
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.buttons.rejected.connect(self.reject)
        for key, text in buttons.items():
            button = self.buttons.addButton(text, QDialogButtonBox.ButtonRole.AcceptRole)
            button.clicked.connect(lambda _checked=False, key=key: self._finish(key))
        form = QFormLayout(self)
        form.addRow("Size", self.sizes)
        pixels = row(self.sides[0], plain_label("×"), self.sides[1], None, margins=(0, 0, 0, 0))
        form.addRow("Pixels", pixels)
        form.addRow(plain_label("On white, with the legend and the scenario's name.", faint=True))
        form.addRow(self.buttons)
        self._preferences, self._key = preferences, f"{purpose} size"
        width, _, height = preferences.text(self._key, "").partition("x")
        self._fill(
            (int(width), int(height))
            if (width + height).isdecimal() and width and height
            else usual
        )
        self.sizes.chosen.connect(self._fill)
        for side in self.sides:
            side.valueChanged.connect(self._name_size)

    @property
    def pixels(self) -> Size:
        return self.sides[0].value(), self.sides[1].value()

    def _fill(self, size: Size | None) -> None:
        for side, pixels in zip(self.sides, size or self.pixels, strict=True):
            side.setValue(min(pixels, _LARGEST))
        if size:
            self._name_size()

    def _name_size(self) -> None:
        self.sizes.show_value(self.pixels if self.pixels in _SIZES else None)

    def _finish(self, answer: str) -> None:
        self.answer = answer
        self._preferences.set(self._key, "{}x{}".format(*self.pixels))
        self.accept()
