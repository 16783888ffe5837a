"""The import's settings that name no column, with the same controls as in the settings panel."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QLineEdit, QScrollArea, QWidget

from mineplan_gui.app.importing.field_list import FieldList
from mineplan_gui.app.settings.editors import EditorContext
from mineplan_gui.app.settings.panel_contents import Heading
from mineplan_gui.app.settings.rows import FieldRow, HeadingRow
from mineplan_gui.app.widgets.controls import column
from mineplan_gui.project.importing.draft_settings import Draft
from mineplan_gui.settings.block_model import ModelSettings, ReadingSettings
from mineplan_gui.settings.schema import Key, Kind, Spec, field_spec, specs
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
        self._draft = draft
        self._lists = {title: FieldList(self._enter) for title in _GROUPS}
        self.setWidget(content := QWidget())
        layout = column(content, margins=(6, 0, 6, 0), spacing=3)
        for title, fields in self._lists.items():
            layout.addWidget(HeadingRow(Heading((), title)))
            layout.addWidget(fields)
        layout.addStretch(1)
        self.show_options(draft, context)

    @property
    def rows(self) -> dict[str, FieldRow]:
        """By their keys under [model]."""
        every = (each for fields in self._lists.values() for each in fields.rows.items())
        return {key.removeprefix("model."): row for key, row in every}

    @property
    def wrong(self) -> set[str]:
        return {key for fields in self._lists.values() for key in fields.wrong}

    def show_options(self, draft: Draft, context: EditorContext) -> None:
        self._draft, described = draft, _specs(draft)
        for title, keys in _GROUPS.items():
            shown = (replace(described[k], key=("model", *k.split("."))) for k in keys.split())
            self._lists[title].show_specs(shown, context)
        for row in self.rows.values():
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
        for fields in self._lists.values():
            if row := fields.point_at(setting):
                for line in row.findChildren(QLineEdit):
                    line.setPlaceholderText("needed")
                self.ensureWidgetVisible(row)

    def commit(self) -> None:
        for fields in self._lists.values():
            fields.commit()

    def _enter(self, key: Key, value: Any) -> None:
        self._draft.with_option(key[1:], value)  # an error raised in a slot would not come back
        self.edited.emit(lambda draft: draft.with_option(key[1:], value))


def _specs(draft: Draft) -> dict[str, Spec]:
    found = specs(Study.model_construct(model=draft.options))
    described = {".".join(spec.key[1:]): spec for spec in found if spec.key[0] == "model"}
    # Whether these two apply can change with the draft.
    hidden = {
        "values_as": replace(field_spec(ModelSettings, "values_as"), value=draft.options.values_as),
        "reading.omf_order": replace(field_spec(ReadingSettings, "omf_order"), value="auto"),
    }
    return hidden | described | {"density": replace(described["density"], kind=Kind.NUMBER)}
