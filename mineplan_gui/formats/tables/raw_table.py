"""Columns as a file gives them, and the choice among a file's sheets, members or volumes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.model.coded_columns import is_text
from mineplan_gui.model.phrases import first_few
from mineplan_gui.model.units import LengthUnit, TonnageUnit
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import GridSettings, ReadingSettings

MARK_IN_DOUBT = "may have a decimal comma or a thousands separator"
SET_DECIMAL = 'Set model.reading.decimal to "comma" or "point".'
_LISTED = 20


@dataclass(frozen=True, eq=False)
class RawTable:
    """A table of named columns, as the reader of any format gives it.

    A column is float64 (NaN where a field is empty or says so) or text; `faults` says for each
    text column which row first keeps it from being numbers, and why. `lines` has each row's line
    in the file. A column without a name has "" in `names`.

    `grid` is what the file itself states of its grid, which the study's own settings override.
    `arcs` has rows of a row and a row that it needs, where the file brings its precedence.
    `warnings` tell what was assumed in reading it. `units` has, by column, what a row of units
    under the header says, and `length_unit` and `tonnage_unit` are those that the file states
    elsewhere, as is the `order` of its rows, fastest axis first. Of a file with several sheets,
    members or elements, `part` is the one that was read and `parts` are the others that could be.
    `written` has the text of any column of holes' names, even where they are all numbers.
    `decimal_mark` is the one that the file's text shows, for the numbers among a column's words.
    """

    file: Path
    names: tuple[str, ...]
    columns: tuple[AnyArray, ...]
    lines: Ints
    faults: Mapping[int, tuple[int, str]] = field(default_factory=dict)
    grid: GridSettings = field(default_factory=GridSettings)
    arcs: Ints | None = None
    warnings: tuple[str, ...] = ()
    units: Mapping[int, str] = field(default_factory=dict)
    part: str | None = None
    parts: tuple[str, ...] = ()
    length_unit: LengthUnit | None = None
    tonnage_unit: TonnageUnit | None = None
    order: str = "xyz"
    written: Mapping[int, AnyArray] = field(default_factory=dict)
    decimal_mark: str | None = None

    @property
    def row_count(self) -> int:
        return len(self.lines)

    @property
    def headings(self) -> tuple[str, ...]:
        """The names, each with its unit from the row of units."""
        return tuple(
            f"{name} ({self.units[column]})" if column in self.units else name
            for column, name in enumerate(self.names)
        )

    def label(self, column: int) -> str:
        """How a message names the column."""
        return f'column "{self.names[column]}"' if self.names[column] else f"column {column + 1}"

    def labels(self, columns: Sequence[int]) -> str:
        """How a message names them: a few one by one, and more by the first and the last."""
        *others, last = (self.label(column).removeprefix("column ") for column in columns)
        if len(others) > 3:
            return f"columns {others[0]} to {last}"
        return f"columns {', '.join(others)} and {last}" if others else f"column {last}"

    def numbers(self, column: int, setting: str | None = None) -> Floats:
        if column in self.faults:
            row, why = self.faults[column]
            remedy = (
                "Write a plain number, leave the field empty if it is missing, or delete the row."
            )
            raise self.error(
                f'In {self.label(column)}, "{self.columns[column][row]:.40}" {why}.',
                SET_DECIMAL if why == MARK_IN_DOUBT else remedy,
                "model.reading.decimal" if why == MARK_IN_DOUBT else setting,
                row=row,
            )
        return self.columns[column]

    def error(
        self, cause: str, remedy: str, setting: str | None = None, *, row: int | None = None
    ) -> InputError:
        line = None if row is None else int(self.lines[row])
        return InputError(cause, remedy, file=self.file, line=line, setting=setting)

    def without_blank_rows(self) -> RawTable:
        """A DataFrame keeps the spare rows of the spreadsheet that it was read from."""
        blank = np.ones(self.row_count, bool)
        for column in self.columns:
            blank &= column == "" if is_text(column) else np.isnan(column)
            if not blank.any():
                return self
        if blank.all():
            return self
        faults = {
            place: (row - int(blank[:row].sum()), why) for place, (row, why) in self.faults.items()
        }
        columns = tuple(column[~blank] for column in self.columns)
        written = {place: text[~blank] for place, text in self.written.items()}
        lines = self.lines[~blank]
        return replace(self, columns=columns, lines=lines, faults=faults, written=written)

    def with_column(self, column: int, values: Floats, name: str = "") -> RawTable:
        """In place of that column; or, with a `name`, after the last."""
        columns = (*self.columns[:column], values, *self.columns[column + 1 :])
        return replace(self, columns=columns, names=(*self.names, name)[: len(columns)])

    def with_warning(self, warning: str | None) -> RawTable:
        return replace(self, warnings=(*self.warnings, warning)) if warning else self


TableReader = Callable[[Path, ReadingSettings, Progress], RawTable]


class PartNeeded(InputError):
    """The error that asks for `model.reading.part` to name one of a file's `parts`."""

    def __init__(self, cause: str, parts: Sequence[str], file: Path) -> None:
        remedy = ask_for_part("model.reading.part", parts)
        self.parts = tuple(parts)
        super().__init__(cause, remedy, file=file, setting="model.reading.part")


def ask_for_part(setting: str, parts: Sequence[str]) -> str:
    quoted = [f'"{part}"' for part in parts]
    return f"Set {setting} to one of: {first_few(quoted, _LISTED)}."


def find_part(parts: Sequence[str], wanted: str) -> str | None:
    """The part of that name; letter case and an archive's folders count only to break a tie."""
    if wanted in parts:
        return wanted
    folded = wanted.strip().replace("\\", "/").casefold()
    found = [part for part in parts if f"/{part.strip().casefold()}".endswith(f"/{folded}")]
    return found[0] if len(found) == 1 else None


def choose_part(
    parts: Sequence[str], likely: Sequence[str], wanted: str | None, kind: str, file: Path
) -> str:
    """The wanted part, or else the only likely one."""
    if wanted:
        if (found := find_part(parts, wanted)) is None:
            raise PartNeeded(f'There is no {kind} "{wanted}".', parts, file)
        return found
    if len(likely) != 1:
        raise PartNeeded(f"{len(likely)} {kind}s could be the block model.", likely, file)
    return likely[0]
