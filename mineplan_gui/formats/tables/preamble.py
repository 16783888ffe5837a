"""What the text above a table's rows states: its grid, units, no-data codes and order of rows."""

import re
from dataclasses import replace

import numpy as np

from mineplan_gui.formats.tables.known_headings import AXES, CENTRES, INDICES, find_axes
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.formats.tables.text_layout import TextLayout
from mineplan_gui.formats.tables.vendor_grid_headers import with_leapfrog_grid, with_micromine_grid
from mineplan_gui.model.units import LengthUnit, length_unit_named

# The subject starts its clause: "search distances in feet" says nothing of the coordinates.
_CLAUSE = (
    r"(?:^[^\w\n]{0,20}|[,;.] {0,20}|[:(] {0,20}(?=coord|unit))"
    r"(?:(?:all|the|model|grid|block|cell|xyz) ){0,3}"
)
_LENGTHS = r"(?:coordinates?|coords|coordenadas|lengths?|distances?|dimensions?|linear)"
_UNIT = r"((?:us |survey |international ){0,3}[^\W\d_]+)(?![\w/^³]| ton)"
_LENGTH_UNIT = re.compile(
    rf"(?im){_CLAUSE}(?:"
    rf"(?:{_LENGTHS}[ _])?(?:units?|unidad(?:es)?)(?: of length)? {{0,20}}(?:[:=,\t]|(?:are )?in )"
    rf"|{_LENGTHS}(?: and \w+)? ?(?:[:=]|(?:are )?in |en )"
    r"|(?:parent )?(?:block|cell) size {0,20}[:=]?[\d x×.,]{1,60}"
    rf') {{0,20}}"?{_UNIT}'
)
_SYSTEMS: dict[str, LengthUnit] = {"imperial": "ft", "metric": "m"}
_SHORT_TONS = re.compile(
    r"(?i)\b(?:tons|tonnages?|mass|weights?|units?)\b[^\n;$/]{0,30}?\b(?:short|us) tons?\b(?! ?/)"
)
_ABSENT = r"(?:no[ _-]?data|missing|null|absent|undefined|unestimated)"
_LINKS = r"(?:[ _](?:data|values?|codes?|grades?|flag|is|are|as|coded|set|to|shown)){0,6}"
_PLAIN_CODE = r"-\d+(?:\.\d+)?(?:e[-+]?\d+)?|9{3,}(?:\.\d+)?(?! [a-z])|1(?:\.0*)?e\+?[2-9]\d"
_CODES = [
    re.compile(rf"(?i)\b{_ABSENT}{_LINKS}[ \t]{{0,20}}[:=,]?[ \t]{{0,20}}({_PLAIN_CODE})(?!\d)"),
    # "Missing: 12" is a count. Any number is a code where the words leave no doubt.
    re.compile(
        rf"(?im)\b(?:no[ _-]?data(?:[ _]value)?|{_ABSENT}(?:[ _]data)?[ _](?:value|code|flag)"
        rf"|{_ABSENT}{_LINKS} (?:as|to))[ \t:=,]{{1,20}}(\d+(?:\.\d+)?)(?=\.?[ \t\r]*(?:$|[,;)]))"
    ),
    re.compile(
        rf"(?i)(?<![\w.-])(-\d+(?:\.\d+)?|9{{2,}}|0) ?(?:=|means|denotes|indicates) ?{_ABSENT}"
    ),
]
# Other defaults, such as 0 or a density, are meant as they stand.
_DEFAULT_CODE = re.compile(r"-(1(\.0*)?|9+(\.(0*|9+))?)")
_FASTEST = re.compile(
    r"(?i)\b([xyz])[ -](?:(?:varies|varying|cycles|cycling|changes|changing|runs) )?fastest"
    r"(?:,? (?:and )?then ([xyz])\b)?"
)


def with_preamble(table: RawTable, layout: TextLayout) -> RawTable:
    """Stated codes are blanked in the table's own arrays."""
    notes = layout.preamble
    table = with_leapfrog_grid(table, notes)
    table = with_micromine_grid(table, layout.under_header)
    warnings = list(table.warnings)
    _blank_codes(table, layout, warnings)
    units = {_SYSTEMS.get(w.lower()) or length_unit_named(w) for w in _LENGTH_UNIT.findall(notes)}
    if len(units := units - {None}) > 1:
        warnings.append(
            f"The notes of {table.file.name} give lengths both in feet and in metres. Check "
            "model.units.length."
        )
    return replace(
        table,
        length_unit=units.pop() if len(units) == 1 else None,
        tonnage_unit="short ton" if _SHORT_TONS.search(notes) else None,
        order=_order(notes),
        warnings=tuple(warnings),
    )


def _blank_codes(table: RawTable, layout: TextLayout, warnings: list[str]) -> None:
    codes = [float(code) for form in _CODES for code in form.findall(layout.preamble)]
    defaults = next((row for row in layout.under_header if "default" in row[0].casefold()), [])
    if not codes and not defaults:
        return
    places = [find_axes(table.names, axes) for axes in (CENTRES, INDICES)]
    if all(None in axes for axes in places) and len(table.columns) > 3:
        # Coordinates that are yet to be found may well be 0 or 99.
        warnings += [
            f"The notes of {table.file.name} give {code:g} as no data, but it was read as a "
            "number. If it is none, give it in model.reading.missing."
            for code in codes
            if 0 <= code < 999
        ]
        codes = [code for code in codes if not 0 <= code < 999]
    for position, column in enumerate(table.columns):
        own = [float(f) for f in defaults[position : position + 1] if _DEFAULT_CODE.fullmatch(f)]
        if position not in table.faults and not any(position in axes for axes in places):
            column[np.isin(column, codes + own)] = np.nan


def _order(notes: str) -> str:
    """The axes, fastest first. After z, the order is z, y, x unless the notes say otherwise."""
    found = _FASTEST.search(notes)
    stated = "".join(filter(None, found.groups())).lower() if found else ""
    return "".join(dict.fromkeys(stated + (AXES[::-1] if stated == "z" else AXES)))
