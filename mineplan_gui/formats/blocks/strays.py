"""Rows that fit no block: gathered, so that one message names them all."""

from dataclasses import dataclass, field

import numpy as np

from mineplan_gui.arrays import Ints
from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks.places import Triple
from mineplan_gui.formats.blocks.wording import counted, listed, named_lines
from mineplan_gui.formats.tables.table import Table

SETTING = "model.reading.stray_rows"
# More than this share of the rows is a wrong grid, not slips of the hand.
_MOST_SHARE = 0.05


@dataclass
class Strays:
    table: Table
    axes: Triple
    may_drop: bool
    dropped: int = 0
    _found: list[tuple[Ints, str, str]] = field(default_factory=list)

    def are_few(self, rows: Ints) -> bool:
        total = self.table.row_count
        return len(rows) <= min(max(3, _MOST_SHARE * total), total / 2)

    def add(self, rows: Ints, fault: str, hint: str = "") -> None:
        """`rows` ascend, and `fault` is said of the first of them."""
        if len(rows):
            self._found.append((rows, fault, hint))

    def error(self, rows: Ints, fault: str, remedy: str, setting: str | None) -> InputError:
        place = listed(self.table.columns[axis][rows[0]] for axis in self.axes)
        cause = f"The block at ({place.replace('nan', '?')}) {fault}."
        if len(rows) > 1:
            cause += f" See also {named_lines(self.table.lines[rows[1:]])}."
        return self.table.error(int(rows[0]), cause, remedy, setting)

    def settle(self, warnings: list[str]) -> None:
        """Refuse the rows found so far, or say that they were dropped."""
        if not self._found:
            return
        rows = np.unique(np.concatenate([found[0] for found in self._found]))
        _, fault, hint = min(self._found, key=lambda found: found[0][0])
        self._found.clear()
        if not self.may_drop:
            them = "the row" if len(rows) == 1 else "the rows"
            remedy = f"Correct {them}, or set {SETTING} to drop {them}. {hint}".strip()
            raise self.error(rows, fault, remedy, SETTING)
        self.dropped += len(rows)
        warnings.append(
            f"Dropped {counted(len(rows), 'stray row')} of {self.table.file.name}: "
            f"{named_lines(self.table.lines[rows])}."
        )
