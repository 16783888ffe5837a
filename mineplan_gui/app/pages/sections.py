"""The page of plans and sections."""

import math

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from mineplan_gui.app.pages.charts import NO_MODEL, ChartPage
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets.controls import Choice, IconButton, Slider, plain_label, push_button
from mineplan_gui.app.widgets.line_drawing_view import LineDrawingView
from mineplan_gui.figures.block_colouring import attributes_of, behind_outlines
from mineplan_gui.figures.charts.key_plan import KEY_PLAN
from mineplan_gui.figures.charts.section import Sections, Zoom
from mineplan_gui.figures.charts.slices import SLICE_NAMES, AnySlice, LineSlice, Slice
from mineplan_gui.figures.hole_colouring import HoleColouring
from mineplan_gui.figures.view_settings import Subject
from mineplan_gui.geometry.section_line import SectionLine
from mineplan_gui.model.grid import Grid
from mineplan_gui.progress import Progress

_Key = Qt.Key
_STEPS: dict[int, int] = {
    _Key.Key_Up: 1,
    _Key.Key_Right: 1,
    _Key.Key_PageUp: 5,
    _Key.Key_Down: -1,
    _Key.Key_Left: -1,
    _Key.Key_PageDown: -5,
}
_USUAL, _PLAN, _ALONG_LINE = 1, 2, 3  # the first two are the grid's axes
_TO_LOOK = "Arrow keys step; the wheel zooms"
_TO_DRAW = "Drag a line across the plan, or click its points and double-click the last."
_TO_ADJUST = (
    "Drag a point to move it, or the line to bend it. Click to add a point, right-click to remove "
    "one. Enter shows the section; Esc cancels."
)


class SectionPage(ChartPage):
    """The page that shows a plan or section through the model and the pits."""

    view: LineDrawingView

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.view = LineDrawingView(context.charts)
        self.view.zoomed.connect(self.schedule_refresh)
        self.view.clicked.connect(self._pick)
        self.view.edited.connect(self._show_controls)
        self.view.finished.connect(self._finish)
        self.setFocusProxy(self.view)
        self.direction = Choice("Direction of the section", SLICE_NAMES, chosen=self._fit)
        self.direction.show_value(_USUAL)
        self.position = Slider("Position of the section", self._move)
        self.slice: AnySlice | None = None
        self._line: SectionLine | None = None  # as drawn; the slider moves it sideways
        self._indices: dict[int, int] = {}
        self._direction_before = _USUAL
        self._generation = 0
        self.draw = push_button("", self._draw_or_finish, "A section along any line in plan")
        self.clear = push_button("Clear line", self._clear)
        self._hint = plain_label(_TO_LOOK, faint=True)
        self._guide = plain_label(wrap=True)
        self._guide.setContentsMargins(8, 0, 8, 2)
        fit = IconButton("fit", "Frame the pits", self._fit)
        controls = self.direction, self.position, self._hint, self.draw, self.clear, fit
        self.lay_out(*controls).insertWidget(1, self._guide)
        self._show_controls()

    def refresh(self) -> None:
        context = self.context
        if self._generation != context.workspace.generation:
            self._generation = context.workspace.generation
            self._indices, self.view.zoom, self._line = {}, Zoom(), None
            self._stop_drawing()
        subjects = context.viewing.drawn()
        self.draw.setEnabled(bool(subjects))
        if not subjects:
            self.slice = None
            self.view.show_message(NO_MODEL)
            return
        grid = subjects[0].model.grid
        subjects = [subject for subject in subjects if subject.model.grid == grid]
        self.slice = cut = self._cut(subjects[0])
        look = behind_outlines(context.viewing.look, subjects[0].model)
        block, zoom, cache = context.viewing.view.block, self.view.zoom, context.chart_cache
        is_drawing = self.view.draft is not None
        line = None if is_drawing else self._moved_line(grid)
        extras = look.surface == "design", line, is_drawing or line is not None

        def make(progress: Progress) -> Sections:
            panels = list(
                zip(subjects, attributes_of(subjects, look, cache, progress), strict=True)
            )
            holes = HoleColouring.of(subjects[0], look, panels[0][1], cache, progress)
            return Sections(panels, cut, look.limits, look.dig, block, zoom, holes, *extras)

        self.view.show_chart((subjects, cut, look, block, zoom, extras), make, context.ink)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, draft = event.key(), self.view.draft
        if step := _STEPS.get(key):
            self.position.setValue(self.position.value() + step)
        elif draft is not None and key in (_Key.Key_Return, _Key.Key_Enter):
            self._finish()
        elif draft is not None and key == _Key.Key_Escape:
            self._cancel()
        elif draft and key in (_Key.Key_Backspace, _Key.Key_Delete):
            self.view.show_draft(draft[:-1])
        else:
            super().keyPressEvent(event)

    def _cut(self, subject: Subject) -> AnySlice:
        """The slice that the controls ask for, with the slider set to match."""
        grid, axis = subject.model.grid, self.direction.value
        if axis == _ALONG_LINE and self._line and (line := self._moved_line(grid)):
            offsets = (Slice(grid, _PLAN, 0).corners - self._line.points.mean(axis=0)) @ line.ahead
            low, high = (math.trunc(each / _step(grid)) for each in (min(offsets), max(offsets)))
            self.position.show_value(self._indices.get(axis, 0), min(low, 0), max(high, 0))
            return LineSlice(grid, line)
        index = min(self._indices.get(axis, subject.middle[axis]), grid.count[axis] - 1)
        if subject.is_provisional:  # the refined phases may have another middle
            self._indices[axis] = index
        self.position.show_value(index, 0, grid.count[axis] - 1)
        return Slice(grid, axis, index)

    def _moved_line(self, grid: Grid) -> SectionLine | None:
        steps = self._indices.get(_ALONG_LINE, 0)
        return self._line.moved_ahead(steps * _step(grid)) if self._line else None

    def _show_controls(self) -> None:
        draft = self.view.draft
        if draft is None:
            self.draw.setText("Adjust line" if self._line else "Draw a line")
        else:
            self.draw.setText("Show section" if self.view.line else "Cancel")
        self.clear.setVisible(bool(self._line if draft is None else draft))
        self.direction.setEnabled(draft is None)
        self._hint.setVisible(draft is None and not self._line)
        self._guide.setVisible(draft is not None)

    def _draw_or_finish(self) -> None:
        if self.view.draft is not None:
            self._finish()
        elif self.slice:
            line = self._moved_line(self.slice.grid)
            self._direction_before = self.direction.value
            self._guide.setText(_TO_ADJUST if line else _TO_DRAW)
            self.view.show_draft(list(line.places) if line else [])
            self._show_direction(_PLAN)

    def _finish(self) -> None:
        if line := self.view.line:
            self._line, self._indices[_ALONG_LINE] = line, 0
            self._stop_drawing()
            self._show_direction(_ALONG_LINE)
        else:
            self._cancel()

    def _cancel(self) -> None:
        self._stop_drawing()
        self._show_direction(self._direction_before if self._line else self._usual_direction())

    def _clear(self) -> None:
        self._line = None
        if self.view.draft is None:
            self._direction_before = self.direction.value
            self._cancel()
        else:
            self._guide.setText(_TO_DRAW)
            self.view.show_draft([])
            self.view.setFocus()

    def _usual_direction(self) -> int:
        return _USUAL if self._direction_before == _ALONG_LINE else self._direction_before

    def _stop_drawing(self) -> None:
        if not self._line and self.direction.value == _ALONG_LINE:
            self.direction.show_value(_USUAL)
        self.direction.offer(SLICE_NAMES | ({_ALONG_LINE: "Along A–A′"} if self._line else {}))
        self.view.show_draft(None)

    def _show_direction(self, direction: int) -> None:
        if self.slice is None or not (self.slice.is_plan and direction == _PLAN):
            self.view.zoom = Zoom()
        self.direction.show_value(direction)
        self.view.setFocus()
        self.schedule_refresh()

    def _fit(self, *_: object) -> None:
        self.view.zoom = Zoom()
        self.view.setFocus()
        self.schedule_refresh()

    def _move(self, index: int) -> None:
        self._indices[self.direction.value] = index
        self.schedule_refresh()

    def _pick(self, plot: str, x: float, y: float) -> None:
        if plot == KEY_PLAN:
            self._draw_or_finish()
        elif self.slice:
            self.context.viewing.change(block=self.slice.cell_at(x, y))


def _step(grid: Grid) -> float:
    """How far a step of the slider moves a line."""
    return min(grid.size[:2])
