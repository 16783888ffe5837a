"""A workbook's sheets as tab-separated text. Run as a program: workbook in, JSON out.

It imports nothing of Mineplan, so that it starts quickly as a process of its own.
"""

import csv
import io
import json
import re
import sys
from decimal import Decimal
from typing import Any

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

_NUMBER_AS_TEXT = re.compile(r"\s*[-+−]?[\d\s'’]*[.,][\d.,\s]+")
_BREAKS = re.compile(r"[\x00-\x1f]+")


def sheets_of(content: bytes, wanted: str) -> dict[str, Any]:
    """`sheets` has each sheet's name and whether it is hidden; `texts` the wanted one, or all."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except PasswordError:
        return {"password": True}
    hidden = {
        sheet.name: sheet.visible != SheetVisibleEnum.Visible
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }
    named = [name for name in hidden if name.strip().casefold() == wanted.strip().casefold()]
    texts = {name: _text(book.get_sheet_by_name(name)) for name in named or hidden}
    return {"sheets": hidden, "texts": texts}


def _text(sheet: CalamineSheet) -> str:
    rows = sheet.to_python()
    # Beside numbers typed as text, true numbers go without a mark, so that neither is misread.
    unmarked = any(type(c) is str and _NUMBER_AS_TEXT.fullmatch(c) for row in rows for c in row)

    def field(cell: object) -> str:
        if type(cell) is not float:
            return _BREAKS.sub(" ", str(int(cell) if type(cell) is bool else cell))
        written = repr(cell).removesuffix(".0")
        if unmarked and "." in written:
            sign, digits, exponent = Decimal(written).as_tuple()
            return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
        return written

    text = io.StringIO()
    text.write("\n" * (sheet.start or (0, 0))[0])
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(field, row) for row in rows)
    return text.getvalue()


if __name__ == "__main__":
    wanted = json.loads(sys.stdin.buffer.readline())
    sys.stdout.buffer.write(json.dumps(sheets_of(sys.stdin.buffer.read(), wanted)).encode())
