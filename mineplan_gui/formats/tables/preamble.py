"""What the text above a table's rows states: its grid, its unit of length, its no-data codes."""

import re
from dataclasses import replace

import numpy as np

from mineplan_gui.formats.tables.known_headings import CENTRES, find_axes
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.formats.tables.text_layout import TextLayout
from mineplan_gui.formats.tables.vendor_grid_headers import with_leapfrog_grid, with_micromine_grid
from mineplan_gui.model.units import length_unit_named

_LENGTH_UNIT = re.compile(
    r"(?im)(?:(?:^\W*|[,;(] *|(?:length|distance|coordinates?|linear|model|grid) )units? *[:=]"
    r"|(?:coordinates|lengths|distances|dimensions|units) (?:are )?in) *"
    r"((?:us |survey |international )*[a-z]+)(?![\w/^³])"
)
_CODE = re.compile(
    r"(?i)\b(?:no[ _-]?data|missing|null|absent|undefined|unestimated)"
    r"(?:[ _](?:data|values?|codes?|grades?|flag|is|are|as))*[ \t]*[:=]?[ \t]*"
    r"(-\d+(?:\.\d+)?(?:e[-+]?\d+)?|9{3,}(?:\.\d+)?(?! [a-z])|1(?:\.0*)?e\+?[2-9]\d)(?!\d)"
)
# Other defaults, such as 0 or a density, are meant as they stand.
_DEFAULT_CODE = re.compile(r"-(1(\.0*)?|9+(\.(0*|9+))?)")


def with_preamble(table: RawTable, layout: TextLayout) -> RawTable:
    """Stated codes are blanked in the table's own arrays."""
    table = with_leapfrog_grid(table, layout.preamble)
    table = with_micromine_grid(table, layout.under_header)
    codes = [float(code) for code in _CODE.findall(layout.preamble)]
    defaults = next((row for row in layout.under_header if "default" in row[0].casefold()), [])
    if codes or defaults:
        places = find_axes(table.names, CENTRES)
        for position, column in enumerate(table.columns):
            own = [
                float(f) for f in defaults[position : position + 1] if _DEFAULT_CODE.fullmatch(f)
            ]
            if position not in table.faults and position not in places:
                column[np.isin(column, codes + own)] = np.nan
    units = map(length_unit_named, _LENGTH_UNIT.findall(layout.preamble))
    return replace(table, length_unit=next(filter(None, units), None))
