"""Excel and OpenDocument workbooks, whose sheets are read as delimited text is."""

import json
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from mineplan_gui.errors import InputError
from mineplan_gui.formats.tables import excel_child_process
from mineplan_gui.formats.tables.delimited_parser import parse_rows
from mineplan_gui.formats.tables.known_headings import CENTRES, INDICES, find_axes
from mineplan_gui.formats.tables.number_parsing import MARKS
from mineplan_gui.formats.tables.raw_table import PartNeeded, RawTable, choose_part
from mineplan_gui.formats.tables.text_layout import TextLayout, find_layout
from mineplan_gui.parallel.child_processes import start_child
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ReadingSettings

_PATIENCE_SECONDS = 30
_PATIENCE_SECONDS_PER_BYTE = 2e-5


def read_workbook(
    content: bytes, path: Path, reading: ReadingSettings, progress: Progress
) -> RawTable:
    book = _sheets(content, reading.part or "", path, progress)
    if book.get("password"):
        raise InputError("The workbook has a password.", "Save a copy without one.", file=path)
    if not book:
        raise InputError(
            "The workbook is damaged or too large to read, or the file is no workbook.",
            "Delete any stray cells far from the table and save it again, or save it as CSV.",
            file=path,
        )
    mark = MARKS[reading.decimal]
    texts = {name: text.encode(errors="replace") for name, text in book["texts"].items()}
    layouts: dict[str, TextLayout] = {}
    for name, text in texts.items():
        with suppress(InputError):
            layouts[name] = find_layout(text, path, mark, "\t")
    usable = [name for name in book["sheets"] if name in layouts or name not in texts]
    if not usable:
        raise InputError(
            "No sheet has rows of numbers.",
            "Give a block model, with a row for each block. If its cells are formulas, open the "
            "workbook and save it, so that it holds their values.",
            file=path,
        )
    shown = [name for name in layouts if not book["sheets"][name]] or list(layouts)
    likely = [name for name in shown if _places_blocks(layouts[name])] or shown
    name = choose_part(list(book["sheets"]), likely, reading.part, "sheet", path)
    if name not in layouts:
        raise PartNeeded(f'The sheet "{name}" has no rows of numbers.', usable, path)
    table = parse_rows(texts[name], layouts[name], path, mark, progress.part(0.8, 1))
    return replace(table, part=name, parts=tuple(other for other in usable if other != name))


def _places_blocks(layout: TextLayout) -> bool:
    return any(None not in find_axes(layout.names, headings) for headings in (CENTRES, INDICES))


def _sheets(content: bytes, wanted: str, path: Path, progress: Progress) -> dict[str, Any]:
    """Empty if the workbook cannot be read.

    Calamine allocates the whole rectangle around a sheet's cells and aborts if it cannot, so it
    runs in a process of its own, which a cancel can also end.
    """
    deadline = time.monotonic() + _PATIENCE_SECONDS + _PATIENCE_SECONDS_PER_BYTE * len(content)
    with (
        start_child(
            excel_child_process.__name__, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        ) as process,
        ThreadPoolExecutor(1) as pool,
    ):
        try:
            talk = pool.submit(process.communicate, json.dumps(wanted).encode() + b"\n" + content)
            while not wait([talk], timeout=0.1).done and time.monotonic() < deadline:
                progress.report(f"Reading {path.name}")
        finally:
            process.kill()
        output, _ = talk.result()
    return {} if process.returncode else dict(json.loads(output))
