"""The 3D view's layers, each with its visibility and opacity."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QGridLayout

from mineplan_gui.app.context import Context, Follower
from mineplan_gui.app.widgets.controls import Slider
from mineplan_gui.app.widgets.icons import swatch
from mineplan_gui.figures.look import Layer
from mineplan_gui.figures.palette import phase_colour

_FIXED = {"ground": "Topography", "pit": "Pit surface", "blocks": "Blocks", "phases": "All phases"}
_FAINTEST_PERCENT = 5


class LayerRow:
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


class LayerList(Follower):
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
        view, count = self.context.viewing.view, self._phase_count()
        look, is_plain = view.look, view.mode != "difference" or not count
        for number in range(len(self.rows) - len(_FIXED) + 1, count + 1):
            self.rows[number] = LayerRow(self._grid, f"Phase {number}", partial(self._edit, number))
            self.rows[number].box.setIcon(swatch(phase_colour(number)))
        for key, row in self.rows.items():
            if isinstance(key, int):
                row.show(look.phase_layer(key), present=key <= count, usable=is_plain)
        shown = [layer for n in range(1, count + 1) if (layer := look.phase_layer(n)).visible]
        together = Layer(0 < len(shown) == count, shown[0].opacity if shown else 1.0)
        self.rows["phases"].show(together, present=count > 0, usable=is_plain)
        self.rows["ground"].show(look.ground)
        self.rows["pit"].show(look.pit, present=count > 0)
        self.rows["blocks"].show(look.blocks, usable=is_plain)

    def _phase_count(self) -> int:
        return max(
            (subject.steps("phase") for subject in self.context.viewing.subjects()), default=0
        )

    def _edit(self, key: str | int, **change: bool | float) -> None:
        viewing = self.context.viewing
        if isinstance(key, str) and key != "phases":
            viewing.change_look(**{key: replace(getattr(viewing.look, key), **change)})
            return
        layers = [viewing.look.phase_layer(n) for n in range(1, self._phase_count() + 1)]
        viewing.change_look(
            phases=tuple(
                replace(layer, **change) if key in ("phases", number) else layer  # type: ignore[arg-type]
                for number, layer in enumerate(layers, 1)
            )
        )
