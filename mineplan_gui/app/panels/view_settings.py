"""The dock that sets layers, colours, the filter and the cutting plane."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QCheckBox, QFormLayout, QGridLayout, QLabel, QLineEdit, QWidget

from mineplan_gui.app.settings.entry_parsing import decimal_mark, parse_number
from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.widgets.controls import FLUSH, Choice, Slider, plain_label, row
from mineplan_gui.app.widgets.theme_and_icons import swatch
from mineplan_gui.figures import block_colouring
from mineplan_gui.figures.charts.slices import SLICE_NAMES, Slice
from mineplan_gui.figures.palette import phase_colour
from mineplan_gui.figures.view_settings import (
    SEE_THROUGH,
    STEPPINGS,
    Cut,
    Layer,
    Look,
    Subject,
)

_FIXED = {"ground": "Topography", "pit": "Pit surface", "blocks": "Blocks", "phases": "All phases"}
_FAINTEST_PERCENT = 5
_SURFACES = {"design": "Design", "smooth": "Smooth shell", "blocks": "Blocks"}
_PHASE_STYLES = {"solid": "Solids", "shell": "Shells", "outline": "Rims"}
_WITHIN = {"model": "Everywhere", "pit": "In the pit", "unmined": "Not yet dug"}


class LayerRow:
    """One layer's check box and opacity slider."""

    def __init__(self, grid: QGridLayout, title: str, edit: Callable[..., None]) -> None:
        self.box = QCheckBox(title)
        self.box.clicked.connect(lambda checked: edit(visible=checked))
        self.slider = Slider(
            f"Opacity: {title.lower()}", lambda percent: edit(opacity=percent / 100)
        )
        place = grid.rowCount()
        grid.addWidget(self.box, place, 0)
        grid.addWidget(self.slider, place, 1)

    def show(self, layer: Layer, *, present: bool = True, usable: bool = True) -> None:
        self.box.setChecked(layer.visible)
        self.box.setEnabled(usable)
        self.slider.show_value(round(100 * layer.opacity), _FAINTEST_PERCENT, 100)
        self.slider.setEnabled(usable and layer.visible)
        self.box.setVisible(present)
        self.slider.setVisible(present)


class LayerList(ContextWidget):
    """The 3D view's layers: topography, pit surface, blocks and each phase."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        self.rows: dict[str | int, LayerRow] = {
            key: LayerRow(self._grid, title, partial(self._edit, key))
            for key, title in _FIXED.items()
        }

    def refresh(self) -> None:
        view, count = self.context.viewing.view, self.context.viewing.steps("phase")
        look, is_plain = view.look, view.mode != "difference" or not count
        for number in range(len(self.rows) - len(_FIXED) + 1, count + 1):
            self.rows[number] = LayerRow(self._grid, f"Phase {number}", partial(self._edit, number))
            self.rows[number].box.setIcon(swatch(phase_colour(number)))
        for key, layer_row in self.rows.items():
            if isinstance(key, int):
                layer_row.show(look.phase_layer(key), present=key <= count, usable=is_plain)
        shown = [layer for n in range(1, count + 1) if (layer := look.phase_layer(n)).visible]
        together = Layer(0 < len(shown) == count, shown[0].opacity if shown else 1.0)
        self.rows["phases"].show(together, present=count > 0, usable=is_plain)
        self.rows["ground"].show(look.ground)
        self.rows["pit"].show(look.pit, present=count > 0)
        self.rows["blocks"].show(look.blocks, usable=is_plain)

    def _edit(self, key: str | int, **change: bool | float) -> None:
        viewing = self.context.viewing
        if isinstance(key, str) and key != "phases":
            viewing.change_look(**{key: replace(getattr(viewing.look, key), **change)})
            return
        layers = [viewing.look.phase_layer(n) for n in range(1, viewing.steps("phase") + 1)]
        viewing.change_look(
            phases=tuple(
                replace(layer, **change) if key in ("phases", number) else layer  # type: ignore[arg-type]
                for number, layer in enumerate(layers, 1)
            )
        )


class ViewSettingsPanel(ContextWidget):
    """The panel of view settings: colours, filter, layers and cutting plane."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        change = context.viewing.change_look
        self.layers = LayerList(context)
        self.holes = QCheckBox("Drillholes")
        self.holes.setToolTip(
            "Assays, coloured by grade. A section has those within a block of it."
        )
        self.holes.clicked.connect(self._show_holes)
        self.phase_style = Choice("How phases are drawn", _PHASE_STYLES, 8)
        self.phase_style.chosen.connect(lambda style: change(phase_style=style))
        self.surface = Choice("How pits are drawn", letters=8, chosen=context.viewing.draw_as)
        self.within = Choice("Which blocks are drawn", _WITHIN, 8)
        self.within.chosen.connect(lambda within: change(blocks_within=within))
        self.colouring = Choice(
            "What colours the blocks, the pit's walls and the sections",
            letters=8,
            chosen=context.viewing.colour_by,
        )
        self.realization = Slider("Realization", lambda number: change(realization=number - 1))
        self._realization_label = plain_label()
        self.low, self.high = QLineEdit(), QLineEdit()
        for field, name in ((self.low, "lowest"), (self.high, "highest")):
            field.setPlaceholderText(name)
            field.setAccessibleName(f"The {name} value shown")
            field.editingFinished.connect(self._filter)
        self.filter_problem = plain_label("Give numbers, the lower one first.", wrap=True)
        self.filter_problem.setStyleSheet("color: #D64541")
        self.cut_direction = Choice(
            "Direction of the cutting plane",
            {None: "None", **SLICE_NAMES},
            8,
            chosen=self._turn_cut,
        )
        self.cut_position = Slider(
            "Position of the cutting plane", lambda n: self._move_cut(blocks=n)
        )
        self.cut_flipped = QCheckBox("Other side")
        self.cut_flipped.clicked.connect(lambda checked: self._move_cut(flipped=checked))
        self._cut_label = plain_label(faint=True)
        self._shown_limits: block_colouring.FilterLimits = (None, None)
        self._filtered: object = None
        self._is_3d = True
        self._lay_out()

    def serve(self, *, is_3d: bool) -> None:
        """Only the controls that act on the page in sight are shown: 3D, or else the sections."""
        self._is_3d = is_3d
        self.schedule_refresh()

    def refresh(self) -> None:
        subjects, view = self.context.viewing.drawn(), self.context.viewing.view
        self.setEnabled(bool(subjects))
        for widget in (self._layers_heading, self.layers, self._cut_heading, self.cut_direction):
            self._form.setRowVisible(widget, self._is_3d)
        look = self._look()
        has_phases = any(subject.steps("phase") for subject in subjects)
        is_plain = self._is_3d and (view.mode != "difference" or not has_phases)
        self.holes.setChecked(look.holes)
        self.holes.setEnabled(is_plain or not self._is_3d)
        self._form.setRowVisible(self.holes, any(each.model.simulation for each in subjects))
        self.phase_style.show_value(look.phase_style)
        self.phase_style.setEnabled(is_plain and any(layer.visible for layer in look.phases))
        self._form.setRowVisible(self.phase_style, has_phases and self._is_3d)
        self.within.show_value(look.blocks_within)
        self.within.setEnabled(is_plain and look.blocks.visible)
        self._form.setRowVisible(self.within, has_phases and self._is_3d)
        self.colouring.offer(
            {
                key: title
                for each in subjects
                for key, title in block_colouring.colourings(each).items()
                if self._is_3d or key.kind not in STEPPINGS
            }
        )
        self.colouring.show_value(look.colouring)
        self._form.setRowVisible(self.realization, look.colouring.kind == "realization")
        self._show_surface(subjects, is_plain)
        self._show_cut(subjects)
        if subjects:
            count = subjects[0].model.realizations
            self.realization.show_value(look.realization + 1, 1, count)
            self._realization_label.setText(f"No. {min(look.realization + 1, count)}")
            self._ask_for_limits(subjects[0])

    def _look(self) -> Look:
        look, subjects = self.context.viewing.look, self.context.viewing.drawn()
        if not self._is_3d and subjects:
            return block_colouring.behind_outlines(look, subjects[0].model)
        return look

    def _lay_out(self) -> None:
        self._form = form = QFormLayout(self)
        form.setContentsMargins(8, 4, 8, 8)
        form.setVerticalSpacing(4)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow(_heading("Colour"))
        form.addRow(self.colouring)
        form.addRow(self._realization_label, self.realization)
        form.addRow("Filter", row(self.low, plain_label("to"), self.high, margins=FLUSH))
        form.addRow(self.filter_problem)
        form.setRowVisible(self.filter_problem, False)
        self._layers_heading, self._cut_heading = _heading("Layers"), _heading("Cutting plane")
        form.addRow(self._layers_heading)
        form.addRow("Pits as", self.surface)
        form.addRow(self.holes)
        form.setRowVisible(self.holes, False)
        form.addRow(self.layers)
        form.addRow("Phases as", self.phase_style)
        form.addRow("Blocks", self.within)
        form.addRow(self._cut_heading)
        form.addRow(self.cut_direction)
        self._cut_details = QWidget()
        self._cut_details.setLayout(row(self._cut_label, None, self.cut_flipped, margins=FLUSH))
        form.addRow(self.cut_position)
        form.addRow(self._cut_details)

    def _show_surface(self, subjects: list[Subject], is_plain: bool) -> None:
        """Sections take only the designs from this choice, and the difference all but those."""
        look = self.context.viewing.look
        has_designs = any(each.designed_pits for each in subjects)
        has_designs &= is_plain or not self._is_3d
        self.surface.offer({k: v for k, v in _SURFACES.items() if k != "design" or has_designs})
        drawn = {each.surface(look) for each in subjects} if self._is_3d else {look.surface}
        shown = "design" if has_designs and "design" in drawn else "smooth"
        self.surface.show_value("blocks" if look.surface == "blocks" else shown)
        has_choice = self._is_3d and any(each.model.has_one_surface for each in subjects)
        self._form.setRowVisible(self.surface, has_choice or has_designs)

    def _show_holes(self, wanted: bool) -> None:
        """Solid ground would hide them, so in 3D it fades for as long as they are shown."""
        look = self.context.viewing.look
        before, after = (Layer(), SEE_THROUGH) if wanted else (SEE_THROUGH, Layer())
        changes = self._is_3d and look.ground == before and (wanted or not look.blocks.visible)
        self.context.viewing.change_look(holes=wanted, ground=after if changes else look.ground)

    def _ask_for_limits(self, subject: Subject) -> None:
        look, cache = self._look(), self.context.scene_cache
        if (filtered := (subject, look.colouring, look.limits)) != self._filtered:
            self._filtered = filtered
            self.context.scenes.submit(
                self,
                partial(block_colouring.attribute_of, subject, look, cache),
                lambda attribute: self._show_limits(look.limits or attribute.usual_limits),
            )

    def _show_limits(self, limits: block_colouring.FilterLimits) -> None:
        self._shown_limits = limits
        self._form.setRowVisible(self.filter_problem, False)
        for field, limit in zip((self.low, self.high), limits, strict=True):
            text = "" if limit is None else f"{limit:.12g}"
            field.setText(text.replace(".", QLocale.system().decimalPoint()))
            field.setCursorPosition(0)

    def _filter(self) -> None:
        try:
            low, high = (_number(field.text()) for field in (self.low, self.high))
            is_valid = low is None or high is None or low <= high
        except ValueError:
            is_valid = False
        self._form.setRowVisible(self.filter_problem, not is_valid)
        if is_valid and (low, high) != self._shown_limits:
            self.context.viewing.change_look(colouring=self._look().colouring, limits=(low, high))

    def _show_cut(self, subjects: list[Subject]) -> None:
        cut = self.context.viewing.look.cut if subjects else None
        self.cut_direction.show_value(cut and cut.axis)
        for widget in (self.cut_position, self._cut_details):
            self._form.setRowVisible(widget, cut is not None and self._is_3d)
        if cut:
            grid = subjects[0].model.grid
            last = grid.count[cut.axis]
            self.cut_position.show_value(cut.blocks, int(cut.flipped), last - (not cut.flipped))
            self.cut_flipped.setChecked(cut.flipped)
            exposed = min(max(cut.blocks - cut.flipped, 0), last - 1)
            self._cut_label.setText(Slice(grid, cut.axis, exposed).position)

    def _turn_cut(self, axis: int | None) -> None:
        middle = self.context.viewing.drawn()[0].middle
        # Seen from above, it is the top that should go.
        cut = None if axis is None else Cut(axis, middle[axis] + (axis == 2), flipped=axis == 2)
        self.context.viewing.change_look(cut=cut)

    def _move_cut(self, **change: int) -> None:
        if cut := self.context.viewing.look.cut:
            self.context.viewing.change_look(cut=replace(cut, **change))  # type: ignore[arg-type]


def _heading(text: str) -> QLabel:
    label = plain_label(text)
    label.setStyleSheet("font-weight: bold; padding-top: 6px")
    label.setAlignment(Qt.AlignmentFlag.AlignBottom)
    return label


def _number(text: str) -> float | None:
    return parse_number(text, decimal_mark(QLocale.system())) if text.strip() else None
