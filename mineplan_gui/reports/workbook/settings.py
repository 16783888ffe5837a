"""The scenarios' settings, side by side."""

from collections.abc import Sequence

import numpy as np

from mineplan_gui.figures.tables.table import PLAIN, Cell, Column, Table, Unit
from mineplan_gui.reports.workbook.stacking import in_order
from mineplan_gui.reports.workbook.subjects import ReportedScenario
from mineplan_gui.settings.schema import specs
from mineplan_gui.settings.setting_text import describe_settings
from mineplan_gui.settings.study import Study

SETTINGS = "Settings"
_Row = tuple[str, str, str, str]  # section, label, unit and key


def settings_table(subjects: Sequence[ReportedScenario]) -> Table:
    """A setting has a row for each unit that it is given in."""
    values = [_values(subject.study) for subject in subjects]
    rows = in_order(values)
    section, label, unit, key = (
        Column(title, PLAIN, [row[place] for row in rows])
        for place, title in enumerate(("Section", "Setting", "Unit", "Key in the study file"))
    )
    columns = [section, label, unit]
    for subject, own in zip(subjects, values, strict=True):
        cells = [own.get(row) for row in rows]
        title = subject.label if len(subjects) > 1 else "Value"
        columns.append(Column(title, PLAIN, cells, row_units=list(map(_every_digit, cells))))
    if len(subjects) > 1:
        differs = ["yes" if len({own.get(row) for own in values}) > 1 else None for row in rows]
        columns.append(Column("Differs", PLAIN, differs))
    return Table(SETTINGS, [*columns, key])


def _values(study: Study) -> dict[_Row, Cell]:
    """The window has settings as text. Those that are one number become that number."""
    return {
        (each.section, each.label, each.unit, each.key): (
            float(each.text.replace(",", "")) if type(spec.value) in (int, float) else each.text
        )
        for each, spec in zip(describe_settings(study), specs(study), strict=True)
    }


def _every_digit(cell: Cell) -> Unit:
    if not isinstance(cell, float):
        return PLAIN
    return Unit(decimals=min(len(np.format_float_positional(cell).partition(".")[2]), 15))
