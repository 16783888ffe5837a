"""How the first bytes of a file show its format. None of these may hold of a block table."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import PurePath

from mineplan_gui.formats.omf_project import OMF_MARK
from mineplan_gui.formats.surfaces import vulcan

_NUMBER = r"[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?+"
_DXF = re.compile(r"\s*+(?:999[ \t]*+\n.*+\n\s*+)*+0\s++SECTION")
_DATE = re.compile(r"[^,]*+, *+\d{1,4}[-/. ]\w{1,9}[-/. ]+\d{1,4}")
_RECORD = re.compile(rf"\s*+(\d++)\s*+((?:,\s*+{_NUMBER}\s*+){{3}})(?:,|$)")
_ZEROS = r"[ \t]*+0(?:[ \t]*+,[ \t]*+0\.?0*+)++[ \t,]*+"
_STRINGS_END = re.compile(rf"(?i)\n(?:{_ZEROS}\s*+)?END[\s,\x1a]*+\Z")
_BLANK_AXIS = re.compile(r"\s*+0(?:\s*+,\s*+0\.?0*+){6}[\s,]*+")
_OBJ_VERTEX = re.compile(r"(?m)^[ \t]*+v(?:[ \t]++[-+.,\deE]++){3}")
_OBJ_START = re.compile(r"\s*+(?:#|(?:v|vn|vt|o|g|s|mtllib|usemtl)(?:\s|$))")


@dataclass(frozen=True)
class Start:
    """The first bytes of a file of `size` bytes, and its last where those are at hand."""

    head: bytes
    size: int
    name: str
    tail: bytes = b""

    @property
    def suffix(self) -> str:
        return PurePath(self.name).suffix.lower()

    @cached_property
    def text(self) -> str:
        """Good for digits and Latin letters, whatever the encoding."""
        is_wide = self.head.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = self.head.decode("utf-16" if is_wide else "utf-8-sig", "replace")
        return re.sub(r"\r+\n?", "\n", text)

    @cached_property
    def lines(self) -> list[str]:
        """Those that are whole and not blank."""
        lines = self.text.split("\n")
        return [
            line for line in lines[: None if self.size <= len(self.head) else -1] if line.strip()
        ]

    @property
    def has_rows_of_numbers(self) -> bool:
        row = r"(?m)(?:^|[ \t,;|])(?:[-+.\d]++[ \t,;|]++){2}[-+.\d]"
        return "\0" not in self.text and bool(re.search(row, self.text))


def is_dxf(start: Start) -> bool:
    is_dwg = re.match(rb"AC10\d\d\0", start.head)
    return bool(is_dwg or start.head.startswith(b"AutoCAD Binary DXF") or _DXF.match(start.text))


def is_omf(start: Start) -> bool:
    return start.head.startswith(OMF_MARK)


def is_00t(start: Start) -> bool:
    """Vulcan may pack a block model as it does a triangulation, and then only the name tells."""
    is_packed = start.head.startswith(vulcan.PACKED_MARK) and start.suffix != ".bmf"
    return is_packed or vulcan.is_plain_00t(start.head, start.size)


def is_esri_grid(start: Start) -> bool:
    keywords = re.findall(r"(?im)^[ \t]*+([a-z_]++)[ \t,;=:]++[-+.\dn]", "\n".join(start.lines[:8]))
    words = {word.lower() for word in keywords}
    return {"ncols", "nrows"} <= words or {"north", "south", "rows", "cols"} <= words


def is_text_stl(start: Start) -> bool:
    facet = r"(?i)\s*+solid.*+\s*+(?:color .*+\s*+)?(?:facet\s++normal|endsolid)"
    return "\0" not in start.text and bool(re.match(facet, start.text))


def is_binary_stl(start: Start) -> bool:
    count = int.from_bytes(start.head[80:84], "little")
    return count > 0 and start.size == 84 + 50 * count and b"\0" in start.head


def is_obj(start: Start) -> bool:
    """Nothing but its own kinds of line comes before the first vertex."""
    if not (vertex := _OBJ_VERTEX.search(start.text)):
        return False
    above = start.text[: vertex.start()].split("\n")
    return all(_OBJ_START.match(line) for line in above if line.strip())


def is_dtm(start: Start) -> bool:
    if re.search(r"(?im)^[ \t]*+TRISOLATION[ \t]*+,[ \t]*+\d", start.text):
        return True
    # Its own strings may fill the head. They have no axis above them, as a string file's do.
    title = r"(?i)[^\n,\0]*\.str *(?:,.*)?\n"
    if not (found := re.match(title, start.text)):
        return False
    rest = start.text[found.end() :]
    record = _RECORD.match(rest.partition("\n")[0])
    return rest.startswith("\0\0") or bool(
        record and (int(record[1][:9]) or start.suffix == ".dtm")
    )


def is_strings(start: Start) -> bool:
    """A title, an axis numbered 0, then records. A table with an index can begin much alike."""
    title, axis, *rows = (*start.lines, "", "")[: max(len(start.lines), 2)]
    if re.match(r"[^\n\0]*+\n *+0 *+,[^\n\0]*+\n\0\0", start.text):
        return True
    if _ends_as_strings(start):
        return True
    is_blank = _BLANK_AXIS.fullmatch(axis) and title.count(",") < 6
    is_blank = is_blank or (start.suffix == ".str" and bool(re.fullmatch(_ZEROS, axis)))
    if not (re.match(r"\s*+0\s*+,", axis) and (is_blank or _DATE.match(title))):
        return False
    records = [record for row in rows if (record := _RECORD.match(row))]
    ends_are_blank = not any(re.search("[1-9]", r[2]) for r in records if not r[1].strip("0"))
    changes = sum("0" != a[1] != b[1] != "0" for a, b in pairwise(records))
    return start.suffix == ".str" or (ends_are_blank and 2 * changes < len(records) - 1)


def _ends_as_strings(start: Start) -> bool:
    """Whatever the header is like, records that come to an END are no table."""
    is_whole = start.size <= len(start.head)
    # Without its zeros, UTF-16 reads as Latin letters.
    tail = start.text if is_whole else start.tail.replace(b"\0", b"").decode("latin-1")
    if not (end := _STRINGS_END.search(tail)) or not any(map(_RECORD.match, start.lines[:4])):
        return False
    has_break = "0" in end[0] or any(re.fullmatch(_ZEROS, line) for line in start.lines)
    return has_break or start.suffix == ".str"
