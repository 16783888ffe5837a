"""The third step: each fitted variogram, which may be dragged or typed into another shape."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QWidget

from mineplan_gui.app.drillholes.step import Edit, Step
from mineplan_gui.app.drillholes.variogram_view import VariogramView
from mineplan_gui.app.settings.widgets import Paragraph
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets import controls
from mineplan_gui.app.widgets.controls import FLUSH, Choice, plain_label, push_button
from mineplan_gui.figures.drillholes.tables import ANGLES
from mineplan_gui.model.drillholes import Factor, Variogram
from mineplan_gui.model.units import element_label
from mineplan_gui.project.importing.hole_draft import HoleDraft
from mineplan_gui.project.importing.hole_trial import HoleTrial, Stage
from mineplan_gui.project.importing.variogram_edits import PARTS, with_setting
from mineplan_gui.settings.drillholes import VariogramSettings
from mineplan_gui.settings.schema import Key, Spec, field_spec

_HANDLES = (
    "Drag N for the nugget, 1 for the first structure's range and sill, and 2 for the "
    "second's range."
)
_MIXED = (
    "To keep their correlation, the elements are simulated as uncorrelated mixtures of their "
    "scores. This one follows {} most."
)


class VariogramsStep(Step):
    """The step in which the variograms are looked at, by element and domain."""

    title, stage = "Variograms", Stage.FITTED

    def __init__(self, edit: Edit, context: Context) -> None:
        super().__init__(edit)
        self._window, self._factors = context, dict[str, Factor]()
        self.factor = Choice("Element and domain", letters=12, chosen=self._turn)
        self.fit = push_button("F&it again", lambda: self._store(None))
        self.state, self.mixed = Paragraph(), plain_label(faint=True, wrap=True)
        self.state.setMinimumHeight(2 * self.fontMetrics().lineSpacing())  # the fields stay put
        self._fields = self._new_list(self._enter)
        self.view = VariogramView(context.charts)
        self.view.dragged.connect(self._show_numbers)
        self.view.dropped.connect(self._store)
        hint = plain_label(_HANDLES, wrap=True)
        controls.column(right := QWidget(), hint, self.view, self.mixed, stretch=self.view)
        top = controls.row(self.factor, self.fit, margins=FLUSH, stretch=self.factor)
        angles = plain_label(ANGLES, faint=True, wrap=True)
        self._lay_out([top, self.state, self._fields, angles], right)

    def show_trial(self, draft: HoleDraft, trial: HoleTrial) -> None:
        super().show_trial(draft, trial)
        self._factors = {each.name: each for each in trial.factors}
        self._show_factor()

    def _turn(self, _: object) -> None:
        self._fields.drop_entries()
        self._show_factor()

    def _show_factor(self) -> None:
        self.factor.offer(
            {
                name: replace(each, element=element_label(each.element)).name
                + " (by hand)" * bool(self.draft.variogram(each))
                for name, each in self._factors.items()
            }
        )
        factor = self._factors.get(self.factor.value)
        self.side.setVisible(factor is not None)
        self.mixed.setVisible(bool(factor and factor.is_mixed))
        if factor is None or not self.isVisible():
            self.view.show_message("The variograms appear here once they are fitted.")
            return
        given = self.draft.variogram(factor)
        self.fit.setEnabled(given is not None)
        borrowed = "Too few composites to fit: that of the best drilled domain, or a usual one."
        fitted = "Fitted, and tuned on held-out holes. It can be left as it is."
        self.state.setText("Set by hand." if given else fitted if factor.is_fitted else borrowed)
        self.mixed.setText(_MIXED.format(element_label(factor.element)))
        self.view.show_factor(factor, given or factor.variogram, self.length_unit, self._window.ink)
        if self.view.variogram:
            self._show_numbers(self.view.variogram)

    def _show_numbers(self, variogram: Variogram) -> None:
        names = [
            n
            for n in VariogramSettings.model_fields
            if n != "second_ranges" or variogram.second_sill
        ]
        self._fields.show_specs((self._number(name, variogram) for name in names), self.context)

    def _number(self, name: str, variogram: Variogram) -> Spec:
        spec, value = field_spec(VariogramSettings, name), getattr(variogram, name)
        if name in PARTS:
            about = "Its share of the whole sill. The other shares change to leave a total of 1."
            return replace(
                spec, value=round(value, 4), bounds=(*spec.bounds, ("le", 1)), help=about
            )
        unit = self.length_unit if spec.unit == "m" else spec.unit
        return replace(spec, value=value, unit=unit, optional=False, when_empty="")

    def _enter(self, key: Key, value: Any) -> None:
        if self.view.variogram:
            self._store(with_setting(self.view.variogram, key[0], value))

    def _store(self, variogram: Variogram | None) -> None:
        if factor := self._factors.get(self.factor.value):
            every = list(self._factors.values())
            self._edit(lambda draft: draft.with_variogram(factor, variogram, every))
            self._show_factor()
