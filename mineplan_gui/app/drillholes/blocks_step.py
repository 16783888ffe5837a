"""The second step: the blocks to simulate, and how the assays are composited and capped."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from mineplan_gui.app.drillholes.step import Edit, Step
from mineplan_gui.app.settings.panel_contents import Heading
from mineplan_gui.app.settings.rows import HeadingRow
from mineplan_gui.app.widgets import controls
from mineplan_gui.app.widgets.controls import FLUSH, Banner, plain_label, push_button
from mineplan_gui.app.widgets.table_view import TableView
from mineplan_gui.figures.drillholes.tables import populations_table
from mineplan_gui.figures.setting_labels import with_labels
from mineplan_gui.figures.tables.table import Table
from mineplan_gui.geostats.realizations import Prepared
from mineplan_gui.model.phrases import by, count_of
from mineplan_gui.model.units import element_label
from mineplan_gui.project.importing.cap_advice import cut_made, suggested_cut
from mineplan_gui.project.importing.hole_draft import HoleDraft
from mineplan_gui.project.importing.hole_trial import HoleTrial, Stage
from mineplan_gui.settings.schema import Kind, Spec
from mineplan_gui.settings.setting_text import number_text

_OF_THE_GRID = "grid.origin grid.count grid.rotation"
_OF_THE_FILE = (
    "absent rock_share ore_share volume centres indices sizes grid.first_index grid.z_down "
    "units.density units.tonnage reading.part reading.stray_rows reblock padding"
)


class BlocksStep(Step):
    """The step in which a new grid is sized, or the planner's own block model is named."""

    title, stage = "Blocks", Stage.LAID_OUT

    def __init__(self, edit: Edit) -> None:
        super().__init__(edit)
        self._blocks, self._composites, self._more = (self._new_list() for _ in range(3))
        self._shown: object = None
        self.facts = plain_label(wrap=True, selectable=True)
        self.warnings = Banner(dismissable=False)
        self.caps = QWidget()
        self.cap_buttons: dict[str, QPushButton] = {}
        self.populations = TableView()
        self.populations.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._note = plain_label(faint=True, wrap=True)
        parts = self.facts, self.warnings, self.caps, self.populations, self._note
        self._results = QWidget()
        self._column = controls.column(self._results, *parts, None, spacing=10)
        left = (
            *(HeadingRow(Heading((), "Blocks")), self._blocks),
            *(HeadingRow(Heading((), "Composites")), self._composites),
            self._folded("More on the blocks", self._more),
        )
        self._lay_out(left, controls.scrolling(self._results, sideways=False))

    def show_trial(self, draft: HoleDraft, trial: HoleTrial) -> None:
        super().show_trial(draft, trial)
        prepared, has_file = trial.prepared, bool(draft.value(("path",)))
        table = trial.block_table if has_file else None
        is_reshaped = draft.value(("reblock",)) or draft.value(("padding",))
        context = replace(
            self.context,
            columns=tuple(filter(None, table.names)) if table else (),
            grid=prepared.model.grid if prepared and not is_reshaped else None,
        )
        self._blocks.show_specs(self._of_blocks(has_file=has_file), context)
        self._composites.show_specs(self._of_composites(trial, has_file=has_file), context)
        more = f"grid.size {_OF_THE_GRID} {_OF_THE_FILE}" if has_file else _OF_THE_GRID
        more += " topography_part" * bool(draft.value(("topography",)))
        self._more.show_specs(self._specs(more), context)
        units = {name: draft.grade_unit(name) for name in draft.assays}
        if self.isVisible() and (prepared, units) != self._shown:
            self._shown = prepared, units
            self._show_prepared(trial, units)

    def mark_current(self, *, is_current: bool) -> None:
        self._results.setEnabled(is_current)

    def point_at(self, setting: str | None) -> bool:
        return super().point_at("model.grid.size" if setting == "model.grid" else setting)

    def _of_blocks(self, *, has_file: bool) -> list[Spec]:
        if has_file:
            estimates = (self._spec("grades", name) for name in self.draft.assays)
            return [*self._specs("path density tonnage"), *estimates, *self._specs("topography")]
        ground = "none" if "samples" in self.draft.tables else "through the collars"
        return [
            *self._specs("path grid.size"),
            self._spec("density", kind=Kind.NUMBER),
            self._spec("topography", when_empty=ground),
        ]

    def _of_composites(self, trial: HoleTrial, *, has_file: bool) -> list[Spec]:
        domain = self._spec("simulation", "domain", kind=Kind.COLUMN, is_of_holes=True)
        offered = tuple(each.heading for each in trial.choices.domains) if trial.choices else ()
        lengths = self._specs("drillholes.composite simulation.max_distance")
        if trial.prepared:
            record = trial.prepared.simulation
            for place, used in enumerate((record.composite_length, record.max_distance)):
                if lengths[place].value is None:
                    text = number_text(used, self.context.mark)
                    lengths[place] = replace(lengths[place], when_empty=text)
        return [
            replace(domain, choices=("", *offered) if offered else ()),
            *self._specs("simulation.block_domain" * bool(has_file and domain.value)),
            *lengths,
            *(self._spec("simulation", "cap", name) for name in self.draft.assays),
        ]

    def _show_prepared(self, trial: HoleTrial, units: Mapping[str, str]) -> None:
        prepared, caps = trial.prepared, QWidget()
        self._column.replaceWidget(self.caps, caps)
        self.caps.hide()
        self.caps.deleteLater()
        self.caps, self.cap_buttons = caps, {}
        table, facts, warnings = Table("Composites", []), [], []
        if prepared:
            model, record = prepared.model, prepared.simulation
            table, warnings = populations_table(model, units), [*model.warnings]
            del warnings[: len(record.findings)]  # the first step shows those
            told = trial.holes.remarks if trial.holes else ()
            facts = [each for each in record.remarks if each not in told]
            if self.draft.value(("path",)):
                grid = model.grid
                facts.insert(
                    0, f"Your model has {by(grid.count)} blocks of {by(grid.size)} {grid.unit}."
                )
            blocks = sum(len(each.domain.rows) for each in prepared.domains)
            facts.append(
                f"{count_of(blocks, 'block')} within {record.max_distance:,g} {model.grid.unit} "
                "of a composite will be simulated. All other rock is waste."
            )
            lines = controls.column(caps, spacing=4)
            for name in record.composites.grades:
                self._add_cap(lines, prepared, name, units.get(name, ""))
        self.facts.setText(with_labels("\n".join(facts)))
        self.warnings.tell("\n".join(warnings), is_error=False)
        self.warnings.setVisible(bool(warnings))
        self.populations.show_table(table)
        self.populations.setVisible(bool(prepared))
        height = self.populations.horizontalHeader().sizeHint().height()
        height += self.populations.horizontalScrollBar().sizeHint().height() // 2
        self.populations.setFixedHeight(height + self.populations.verticalHeader().length() + 8)
        self._note.setText(table.note)

    def _add_cap(self, lines: QVBoxLayout, prepared: Prepared, name: str, unit: str) -> None:
        record, cap = prepared.simulation, prepared.settings.cap.get(name)
        if (cut := cut_made(record, name, cap) if cap else suggested_cut(record, name)) is None:
            return
        label, grade = element_label(name), f"{number_text(cut.cap)} {unit}"
        takes = (
            f"{count_of(cut.composites, 'composite')} and {100 * cut.metal_lost:.1f} % of the metal"
        )
        text = plain_label(f"The {label} cap of {grade} cuts {takes}.", wrap=True)
        line = controls.row(text, margins=FLUSH, stretch=text)
        if not cap:
            highest = max(each.highest for each in record.populations if each.element == name)
            text.setText(
                f"{label} has outliers, up to {number_text(float(f'{highest:.3g}'))} {unit}. "
                f"A cap of {grade} would cut {takes}."
            )
            use = partial(self._set, ("model", "simulation", "cap", name), cut.cap)
            self.cap_buttons[name] = push_button(f"Cap at {grade}", use)
            line.addWidget(self.cap_buttons[name])
        lines.addLayout(line)
