"""Text files as people save them: packed or not, in any usual encoding, with any line ends."""

import codecs
import gzip
import locale
import re
import zlib
from contextlib import suppress
from pathlib import Path

from mineplan_gui.errors import InputError, suggest
from mineplan_gui.formats.memory import require_memory
from mineplan_gui.progress import Progress

_CHUNK_BYTES = 1 << 24
_MEMORY_PER_TEXT_BYTE = 3
_MARKS = (  # UTF-32 first: its mark begins with that of UTF-16.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"PK\x03\x04": "an Excel workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"PAR1": "a Parquet file",
    b"\x84\x83\x82\x81": "an OMF file",
}
_CODE_PAGES = ["cp1251", "cp1252", "cp1253", "cp1256", "cp932", "cp949", "gb18030"]
_SAVE_AS_TEXT = "Save or export it again as plain text (CSV for a block model), in UTF-8."


def read_utf8(path: Path, progress: Progress) -> bytes:
    """The file's text in UTF-8, without a byte-order mark and with line feeds for line ends."""
    content = _unpacked(path, progress)
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise InputError(
                f"This is {kind}, which this version does not read.", _SAVE_AS_TEXT, file=path
            )
    try:
        text = _as_utf8(content)
    except UnicodeError:
        raise InputError("The text is damaged or cut short.", _SAVE_AS_TEXT, file=path) from None
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (position := text.find(b"\0")) >= 0:
        line = text.count(b"\n", 0, position) + 1
        raise InputError("This is not text, or it is damaged.", _SAVE_AS_TEXT, file=path, line=line)
    # Old DOS programs end a file with Ctrl-Z.
    return text.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")


def no_such_file(path: Path, setting: str | None = None) -> InputError:
    remedy = "Check the name and the folder."
    with suppress(OSError, ValueError):
        near = suggest(path.name, sorted(entry.name for entry in path.parent.iterdir()))
        remedy = near if near.endswith("?") else remedy
    return InputError("There is no such file.", remedy, file=path, setting=setting)


def _unpacked(path: Path, progress: Progress) -> bytes:
    chunks: list[bytes] = []
    try:
        with path.open("rb") as raw:
            stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            while chunk := stream.read(_CHUNK_BYTES):
                progress.check()
                chunks.append(chunk)
                require_memory(
                    _MEMORY_PER_TEXT_BYTE * sum(map(len, chunks)),
                    "Reading the file",
                    "Close other programs, or export fewer columns or blocks.",
                    file=path,
                )
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise no_such_file(path) from None
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(
            "The packed file is damaged or cut short.", "Copy or pack it again.", file=path
        ) from None
    except OSError as error:
        raise InputError(
            f"The file could not be read ({error.strerror or error}).",
            "Give a file that you may read, not a folder, and close it in any other program.",
            file=path,
        ) from error
    return b"".join(chunks)


def _as_utf8(content: bytes) -> bytes:
    if encoding := _wide_encoding(content):
        return content.decode(encoding).encode()
    if not content.isascii():
        try:
            content.decode()
        except UnicodeDecodeError:
            content = content.removeprefix(codecs.BOM_UTF8)
            return content.decode(_likely_encoding(content), errors="replace").encode()
    return content


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside each digit and Latin letter.
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _likely_encoding(content: bytes) -> str:
    """Numbers are the same in every code page, so a wrong guess can only garble a name."""
    words = re.findall(rb"[\x80-\xff][\x40-\xff]*", content[:_CHUNK_BYTES])[:1000]
    sample = b" ".join(words)
    letters = re.sub(r"[\x00-\x7f]", "", sample.decode(errors="replace"))
    if letters.count("\ufffd") < len(letters) / 4:
        return "utf-8"  # With a stray byte.
    # A few names are too little for statistics, so a Windows machine's own code page comes first.
    own = locale.getencoding().lower()
    if own.startswith("cp") and own not in ("cp1252", "cp65001"):
        with suppress(UnicodeError, LookupError):
            sample.decode(own)
            return own
    if re.search(rb"[\x80-\xff]{3}", sample):
        from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

        if _is_common_chinese(words):
            return "gb18030"
        if match := from_bytes(sample, cp_isolation=_CODE_PAGES).best():
            return match.encoding
    return "cp1252"


def _is_common_chinese(words: list[bytes]) -> bool:
    """Pairs from GB 2312's first level, which Cyrillic, with its lower-case letters, is not."""
    pairs = rb"(?:[\xa1-\xd7][\xa1-\xfe]|[\x40-\x7f])+"
    return sum(bool(re.fullmatch(pairs, word)) for word in words) > 0.8 * len(words)
