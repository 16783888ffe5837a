"""Text files as people save them: packed or not, in any usual encoding, with any line ends."""

import codecs
import locale
import re
from contextlib import suppress
from pathlib import Path

from mineplan_gui.errors import InputError, suggest
from mineplan_gui.formats.compression import is_gzip, unpack_gzip
from mineplan_gui.formats.file_bytes import open_input, read_all
from mineplan_gui.progress import Progress

_SAMPLE_BYTES = 1 << 24
_ENCODING = "model.reading.encoding"
_MARKS = (  # UTF-32 first: its mark begins with that of UTF-16.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1252", "cp1253", "cp1256", "cp932", "cp949", "gb18030"]
_COMMON_HANGUL = set(
    "가각간갈감강개거건검게격결경계고곡골공과관광괴교구국군굴권규그극근금급기"
    "길김나낙난남내너년노농느는능니다단달담당대더덕데도독돌동두드들등디라량레"
    "력련령로록료루류률르를리린립마만망매면명모목몰몽무문물미민밀바박반발방배"
    "백번범법베벽변별보복본봉부북분불브블비사산삼상새색생서석선설성세션소속손"
    "송수순스습승시식신실심아악안암압야약양어업에여역연열염영예오옥온외요용우"
    "운울원월위유육율으은을음의이익인일입자작장재저적전점정제조종주준중증지직"
    "진질차착창채처척천철청체초총최추축출충층치카코크타탄탐태터테토톤통트파판"
    "페편평폐포표품프플피하학한함합항해행험현형호홍화확환활황회획효후흑"
)
_SAVE_AS_TEXT = "Save or export it again as plain text (CSV for a block model), in UTF-8."


def read_text(path: Path, progress: Progress) -> tuple[bytes, str | None]:
    """The file's text, and the code page if one had to be guessed.

    The text is in UTF-8, without a byte-order mark and with line feeds for line ends.
    """
    with open_input(path) as stream:
        read = unpack_gzip if is_gzip(stream) else read_all
        return decode_text(read(stream, path, progress), path)


def decode_text(
    content: bytes, path: Path, encoding: str | None = None
) -> tuple[bytes, str | None]:
    """What `read_text` gives, for a file's content."""
    marks = (codecs.BOM_UTF8, *(mark for mark, _ in _MARKS))
    try:
        if encoding and not content.startswith(marks):
            text, guess = _from_encoding(content, encoding, path), None
        else:
            text, guess = _as_utf8(content)
    except UnicodeError:
        raise InputError("The text is damaged or cut short.", _SAVE_AS_TEXT, file=path) from None
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (position := text.find(b"\0")) >= 0:
        line = text.count(b"\n", 0, position) + 1
        raise InputError("This is not text, or it is damaged.", _SAVE_AS_TEXT, file=path, line=line)
    # Old DOS programs end a file with Ctrl-Z.
    return text.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a"), guess


def _from_encoding(content: bytes, encoding: str, path: Path) -> bytes:
    try:
        return content.decode(encoding).encode()
    except UnicodeDecodeError as error:
        raise InputError(
            f"The text is not in {encoding}.",
            "Give the file's own encoding, or leave the setting out to have it detected.",
            file=path,
            line=content.count(b"\n", 0, error.start) + 1,
            setting=_ENCODING,
        ) from None
    except LookupError, ValueError:
        remedy = suggest(encoding, ["utf-8", "utf-16", "cp1250", *_CODE_PAGES])
        cause = f'"{encoding}" is not a known encoding.'
        raise InputError(cause, remedy, file=path, setting=_ENCODING) from None


def _as_utf8(content: bytes) -> tuple[bytes, str | None]:
    if encoding := _wide_encoding(content):
        return content.decode(encoding).encode(), None
    if not content.isascii():
        try:
            content.decode()
        except UnicodeDecodeError:
            content = content.removeprefix(codecs.BOM_UTF8)
            guess = _likely_encoding(content)
            return content.decode(guess, errors="replace").encode(), guess
    return content, None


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
    words = re.findall(rb"[\x80-\xff][\x40-\xff]*", content[:_SAMPLE_BYTES])[:1000]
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
    if _is_japanese(words):
        return "cp932"
    if re.search(rb"[\x80-\xff]{3}", sample):
        from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

        if _is_korean(sample):
            return "cp949"
        if _is_common_chinese(words):
            return "gb18030"
        if _is_russian(sample):
            return "cp1251"
        if match := from_bytes(sample, cp_isolation=_CODE_PAGES).best():
            return match.encoding
    return "cp1252"


def _is_japanese(words: list[bytes]) -> bool:
    """Kana and common kanji start with bytes that other code pages keep for signs."""
    pair = rb"[\x81-\x9f][\x40-\xfc]"
    whole = [word for word in words if re.fullmatch(rb"(?:%s|[\x40-\x7f])+" % pair, word)]
    return len(whole) > 0.8 * len(words) and any(re.match(2 * pair, word) for word in whole)


def _is_russian(sample: bytes) -> bool:
    """Greek and Arabic have the same bytes, but give few vowels and stray capitals."""
    words = sample.decode("cp1251", errors="replace").split()
    letters = "".join(words).lower()
    is_cased = all(word.islower() or word.istitle() or word.isupper() for word in words)
    vowels = sum(map(letters.count, "аеёиоуыэюя"))
    is_cyrillic = re.fullmatch(r"[\u0430-\u045f_]+", letters)
    return bool(is_cyrillic) and is_cased and vowels > 0.25 * len(letters)


def _is_korean(sample: bytes) -> bool:
    """Hangul has the first half of Chinese's codes. Chinese soon leaves it, or gives rare ones."""
    if not re.fullmatch(rb"(?:[\x20-\x7f]*+[\xb0-\xc8][\xa1-\xfe])++[\x20-\x7f]*", sample):
        return False
    syllables = {letter for letter in sample.decode("cp949") if not letter.isascii()}
    return len(syllables) > 10 or len(syllables & _COMMON_HANGUL) > 0.7 * len(syllables)


def _is_common_chinese(words: list[bytes]) -> bool:
    """Pairs from GB 2312's first level, which Cyrillic, with its lower-case letters, is not."""
    pairs = rb"(?:[\xa1-\xd7][\xa1-\xfe]|[\x40-\x7f])+"
    return sum(bool(re.fullmatch(pairs, word)) for word in words) > 0.8 * len(words)
