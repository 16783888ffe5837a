"""The slider that digs the pit, by phase, shell, period or confidence."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent

from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.widgets import controls
from mineplan_gui.app.widgets.controls import Choice, IconButton, Slider
from mineplan_gui.figures.view_settings import WAYS_TO_DIG, Dig, Stepping, Subject, share_of_pits
from mineplan_gui.planning.risk.probability_pit import EVEN, ProbabilityPit

_PLAY_MS = 6000
_STEP_MS = (80, 700)


class DigBar(ContextWidget):
    """The slider and play button that step through the mining of the pit."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.by = Choice("What the slider steps through", chosen=self._dig_by)
        self.play = IconButton("run", "Play the dig", self.toggle_play)
        self.slider = Slider("How far the pit is dug", self._dig_to)
        self.label = controls.plain_label()
        self.label.setMinimumWidth(
            self.fontMetrics().horizontalAdvance("At least 88.8 % (88 of 88 pits)")
        )
        self.whole = controls.push_button("Whole pit", lambda: self._dig_to(None))
        self._player = QTimer(self)
        self._player.timeout.connect(self._play_on)
        self.setLayout(
            controls.row(
                controls.plain_label("Dig by"),
                self.by,
                self.play,
                self.slider,
                self.label,
                self.whole,
            )
        )

    def refresh(self) -> None:
        viewing = self.context.viewing
        dig, subjects = viewing.look.dig, viewing.drawn()
        steps = viewing.steps(dig.by)
        ways = [by for by in WAYS_TO_DIG if by == "phase" or viewing.steps(by)]
        self.by.offer({by: by.capitalize() for by in ways})
        self.by.show_value(dig.by)
        self.setEnabled(any(map(viewing.steps, ways)))
        self.slider.setEnabled(steps > 0)
        self.play.setEnabled(steps > 0)
        result = next((subject.result for subject in subjects if subject.result), None)
        is_by_shell = dig.by == "shell"
        whole = result.phase_shells[-1] if is_by_shell and result and result.phase_shells else steps
        self.slider.show_value(whole if dig.step is None else dig.step, 0, steps)
        text = f"{dig.by.capitalize()} {dig.step} of {steps}"
        if is_by_shell and result and dig.step and dig.step <= len(result.shells):
            text += f", factor {result.shells.factors[dig.step - 1]:g}"
        if dig.by == "confidence" and dig.step and (pit := _finest_probability(subjects)):
            text = f"At least {share_of_pits(pit, pit.holders(dig.step))}"
        self.label.setText(
            "" if not steps else {None: "Ultimate pit", 0: "Nothing dug"}.get(dig.step, text)
        )
        self.whole.setEnabled(dig.step is not None)

    @property
    def is_playing(self) -> bool:
        return self._player.isActive()

    def toggle_play(self) -> None:
        dig = self.context.viewing.look.dig
        if self.is_playing or not (steps := self.context.viewing.steps(dig.by)):
            self._stop()
            return
        if dig.step in (None, steps):
            self._dig_to(0)
        self._player.start(min(max(_PLAY_MS // steps, _STEP_MS[0]), _STEP_MS[1]))
        self.play.show_icon("pause")

    def step(self, change: int) -> None:
        self.slider.setValue(self.slider.value() + change)

    def hideEvent(self, event: QHideEvent) -> None:
        self._stop()

    def _dig_by(self, by: Stepping) -> None:
        """No step of confidence is a design, so that dig starts half way."""
        pit = _finest_probability(self.context.viewing.drawn()) if by == "confidence" else None
        self.context.viewing.select(Dig(by, pit.step_at(EVEN) if pit else None))

    def _dig_to(self, step: int | None) -> None:
        self.context.viewing.select(Dig(self.context.viewing.look.dig.by, step))

    def _play_on(self) -> None:
        dig = self.context.viewing.look.dig
        if dig.step is None or dig.step >= self.context.viewing.steps(dig.by):
            self._stop()
        elif not (self.context.scenes.is_busy or self.context.charts.is_busy):  # skip no step
            self._dig_to(dig.step + 1)

    def _stop(self) -> None:
        self._player.stop()
        self.play.show_icon("run")


def _finest_probability(subjects: list[Subject]) -> ProbabilityPit | None:
    return max((each.probability for each in subjects if each.probability), key=len, default=None)
