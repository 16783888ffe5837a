"""Finding each table of holes: its file, and its sheet or member there."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.formats.drillholes.columns import (
    SETTING,
    find_columns,
    has_column,
    is_called,
    lacking,
)
from mineplan_gui.formats.drillholes.row_limit import check_file, within_limit
from mineplan_gui.formats.drillholes.table_kinds import kinds_of
from mineplan_gui.formats.file_patterns import select_file
from mineplan_gui.formats.tables.raw_table import PartNeeded, RawTable, TableReader
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ReadingSettings
from mineplan_gui.settings.drillholes import HoleColumns

_MOST_PARTS = 40
# The table reader speaks of block models.
_REWORDED = {
    r"Give a block model, with a row for each block": "Give a table with a heading and a row for "
    "each collar, survey or interval",
    r"Open the block model first, and then give this as its topography": "Give a table of holes",
    r"a line for each block( or point|, and a file for each realization)": "a line for each row",
    r", or a file for each realization": "",
    r"columns or blocks": "columns or holes",
    r"block model": "table of holes",
}


@contextmanager
def speaking_of_holes(kind: str | None) -> Iterator[None]:
    """Errors of the table reader, in the words and the settings of that table of holes."""
    try:
        yield
    except InputError as error:
        cause, remedy = error.cause, error.remedy
        for old, new in _REWORDED.items():
            cause, remedy = re.sub(old, new, cause), re.sub(old, new, remedy)
        setting = error.setting
        if setting in (None, "model.reading.part"):
            setting = kind and f"{SETTING}.{kind}"
        raise InputError(cause, remedy, file=error.file, line=error.line, setting=setting) from None


def table_file(name: str, kind: str, folder: Path) -> Path:
    return select_file(name, folder, f"{SETTING}.{kind}")


def table_name(table: RawTable) -> str:
    """How a message names the table."""
    return f"{table.file.name} ({table.part})" if table.parts else table.file.name


class TableFile:
    """A file's tables, each read once and only when it is asked for."""

    def __init__(self, path: Path, reading: ReadingSettings, read: TableReader) -> None:
        self.path, self._reading, self._read = path, reading, read
        self._tables: dict[str | None, RawTable | InputError] = {}
        self._parts: list[str] = []

    def every_table(self, progress: Progress) -> list[RawTable]:
        """Those that can be read. If there is none, the first one's error is raised."""
        found = [table for _, table in self._in_turn(None, progress)]
        tables = [table for table in found if isinstance(table, RawTable)]
        if not tables:
            raise next(error for error in found if isinstance(error, InputError))
        return tables

    def choose(
        self, kind: str, given: HoleColumns, wanted: Sequence[str | int], progress: Progress
    ) -> RawTable:
        """The part with the columns of that kind of table, and the `wanted` ones.

        Of several, it is the one that is called after the kind, or else is most like it.
        """

        def fits(table: RawTable) -> bool:
            is_whole = not lacking(find_columns(table, kind, given), kind)
            return is_whole and all(has_column(table, column) for column in wanted)

        fitting: dict[bool, list[RawTable]] = {True: [], False: []}
        called = None
        for name, table in self._in_turn(kind, progress):
            is_so = is_called(name, kind)
            if fitting[True] and not is_so:
                break
            if isinstance(table, RawTable) and fits(table):
                fitting[is_so].append(table)
            elif is_so or len(self._parts) < 2:
                called = called or table
        found = fitting[True] or fitting[False]
        exact = [table for table in found if (table.part or "").casefold() in (kind, kind[:-1])]
        if len(found := exact or found) > 1:
            found = [table for table in found if kinds_of(table, given)[:1] == (kind,)] or found
        if len(found) == 1:
            return within_limit(found[0])
        if not found and isinstance(called, InputError):
            raise called
        if not found and isinstance(called, RawTable):
            return within_limit(called)  # Whoever reads it says what it lacks.
        parts = ", ".join(f'"{part}"' for part in [t.part for t in found] or self._parts[:20])
        raise InputError(
            f"{'Each' if found else 'None'} of {parts} has the columns of the {kind}.",
            f'Name the right one "{kind}", or save it as a file of its own.',
            file=self.path,
        )

    def _in_turn(
        self, kind: str | None, progress: Progress
    ) -> Iterator[tuple[str, RawTable | InputError]]:
        """Each part and its name, those that are called after `kind` first."""
        only = self._table(None, progress)
        if len(self._parts) < 2:
            yield "", only
            return
        # A part that has been read may show others.
        seen: set[str] = set()
        while len(seen) < _MOST_PARTS and (left := [p for p in self._parts if p not in seen]):
            part = min(left, key=lambda part: not (kind and is_called(part, kind)))
            seen.add(part)
            if not isinstance(table := self._table(part, progress), PartNeeded) or not any(
                inner.startswith(f"{part}/") for inner in table.parts
            ):
                yield part, table

    def _table(self, part: str | None, progress: Progress) -> RawTable | InputError:
        if part not in self._tables:
            reading = self._reading.model_copy(update={"part": part})
            table: RawTable | InputError
            try:
                if part is None:
                    check_file(self.path, progress)
                table = self._read(self.path, reading, progress)
                parts = [*filter(None, [table.part if part is None else part]), *table.parts]
                self._tables.setdefault(table.part, table)
            except InputError as error:
                table, parts = error, list(error.parts if isinstance(error, PartNeeded) else ())
            self._tables[part] = table
            self._parts = list(dict.fromkeys([*self._parts, *parts]))
        return self._tables[part]
