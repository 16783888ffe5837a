"""The import's settings that name no column, with the same controls as in the settings panel."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QLineEdit, QScrollArea, QWidget

from mineplan_gui.app.settings.editors import EditorContext
from mineplan_gui.app.settings.panel_contents import Heading
from mineplan_gui.app.settings.rows import FieldRow, HeadingRow
from mineplan_gui.app.widgets.controls import column
from mineplan_gui.errors import InputError
from mineplan_gui.project.importing.draft_settings import Draft
from mineplan_gui.settings.block_model import ModelSettings, ReadingSettings
from mineplan_gui.settings.schema import Kind, Spec, field_spec, specs
from mineplan_gui.settings.study import Study

_GROUPS = {
    "Grid": "grid.size grid.count grid.origin grid.rotation grid.first_index grid.z_down",
    "Units": "units.length density units.density units.tonnage grades_as values_as",
    "Ground": "topography topography_part absent reblock padding",
    "Reading": "reading.stray_rows reading.missing reading.decimal reading.encoding "
    "reading.omf_order",
}


class OptionList(QScrollArea):
    """The import dialog's settings for the grid, the units, the ground and the reading."""

    edited = Signal(object)  # a function from the draft to the edited draft

    def __init__(self, draft: Draft, context: EditorContext) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedWidth(max(310, 46 * self.fontMetrics().averageCharWidth()))
        self.rows: dict[str, FieldRow] = {}
        self.wrong: set[str] = set()
        self._draft = draft
        self.setWidget(content := QWidget())
        layout, described = column(content, margins=(6, 0, 6, 0), spacing=3), _specs(draft)
        for title, keys in _GROUPS.items():
            layout.addWidget(HeadingRow(Heading((), title)))
            for key in keys.split():
                self.rows[key] = row = FieldRow(described[key], context)
                row.editor.entered.connect(partial(self._apply, key))
                row.editor.reverted.connect(partial(self._apply, key))
                layout.addWidget(row)
        layout.addStretch(1)

    def show_options(self, draft: Draft, context: EditorContext) -> None:
        self._draft, described = draft, _specs(draft)
        for key, row in self.rows.items():
            row.load(described[key], context, keep_entry=True)
            row.editor.decorate()
        has_tonnage = bool(draft.columns("tonnage"))
        has_density = bool(draft.columns("density") or draft.options.density)
        self.rows["density"].setVisible(not (has_tonnage or draft.columns("density")))
        self.rows["units.density"].setVisible(has_density and not has_tonnage)
        self.rows["units.tonnage"].setVisible(has_tonnage)
        self.rows["grades_as"].setVisible(bool(draft.elements))
        self.rows["values_as"].setVisible(len(draft.columns("value")) > 1)
        self.rows["topography_part"].setVisible(bool(draft.options.topography))
        self.rows["reading.omf_order"].setVisible(draft.options.may_be_omf)

    def point_at(self, setting: str | None) -> None:
        """Outline the setting that an error asks for."""
        for key, row in self.rows.items():
            is_asked = setting == f"model.{key}"
            row.editor.outline(is_asked or key in self.wrong)
            if is_asked:
                for line in row.findChildren(QLineEdit):
                    line.setPlaceholderText("needed")
                self.ensureWidgetVisible(row)

    def commit(self) -> None:
        for key in self.rows:
            self._apply(key)

    def _apply(self, key: str) -> None:
        row, place = self.rows[key], tuple(key.split("."))
        self.wrong.discard(key)
        row.flag("")
        if not row.editor.pending:
            return
        try:
            value = row.editor.value()
            edited = self._draft.with_option(place, value)
        except InputError as error:
            self.wrong.add(key)
            row.flag(error.advice)
            return
        row.load(_specs(edited)[key], row.editor.context, keep_entry=False)
        self.edited.emit(lambda draft: draft.with_option(place, value))


def _specs(draft: Draft) -> dict[str, Spec]:
    found = specs(Study.model_construct(model=draft.options))
    described = {".".join(spec.key[1:]): spec for spec in found if spec.key[0] == "model"}
    # Whether these two apply can change with the draft.
    hidden = {
        "values_as": replace(field_spec(ModelSettings, "values_as"), value=draft.options.values_as),
        "reading.omf_order": replace(field_spec(ReadingSettings, "omf_order"), value="auto"),
    }
    return hidden | described | {"density": replace(described["density"], kind=Kind.NUMBER)}
